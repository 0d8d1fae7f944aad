//! Loops that pass no place twice.
//!
//! A face that touches itself has one loop through the same place twice. Readers sort a loop's edges again by where they
//! end, and may then take the wrong turn there. So such a loop is written as two that touch.

use std::f64::consts::PI;

use quadra_geometry::Vec2;
use quadra_topology::sampling::{self, COARSEST_STEP};
use quadra_topology::{Coedge, Face, Sets, Topology};
use rustc_hash::FxHashMap;

/// The loops of one face, the outer one first.
pub type Wires = Vec<Vec<Coedge>>;

/// Of each face.
pub(super) fn of(topology: &Topology, face: &Face) -> Wires {
    let mut wires = Wires::new();
    for coedges in topology.loops(face) {
        let is_outer = wires.is_empty();
        wires.extend(simple_loops(topology, face, coedges));
        if is_outer && wires.len() > 1 {
            let areas = wires.iter().map(|wire| area(topology, face, wire)).zip(0..);
            let outer = areas.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |outer| outer.1);
            wires.swap(0, outer);
        }
    }
    wires
}

/// For each of the topology's vertices, the one that stands for it. Where two of these loops touch, they share one:
/// a reader takes two vertices at one place of a face for a crossing.
pub(super) fn vertices(topology: &Topology, wires: &[Wires]) -> Vec<u32> {
    let mut same = Sets::new(topology.vertices().len());
    for wire in wires.iter().flatten() {
        for (arriving, leaving) in wire.iter().zip(wire.iter().cycle().skip(1)) {
            same.join(topology.ends(arriving)[1], topology.ends(leaving)[0]);
        }
    }
    (0..topology.vertices().len() as u32).map(|vertex| same.find(vertex)).collect()
}

fn simple_loops(topology: &Topology, face: &Face, coedges: &[Coedge]) -> Wires {
    let start = |coedge: &Coedge| topology.ends(coedge)[0];
    let (mut wires, mut open, mut passed) =
        (Wires::new(), Vec::<Coedge>::new(), FxHashMap::<u32, Vec<usize>>::default());
    for coedge in coedges {
        let earlier = passed.entry(topology.site(start(coedge))).or_default();
        let is_same_place = |rank: &&usize| {
            open.get(**rank).is_some_and(|other| {
                topology.site(start(other)) == topology.site(start(coedge)) && is_at(topology, face, [other, coedge])
            })
        };
        if let Some(&rank) = earlier.iter().find(is_same_place) {
            wires.push(open.split_off(rank));
        }
        earlier.push(open.len());
        open.push(*coedge);
    }
    wires.push(open);
    wires
}

/// Whether two coedges that leave one site do so from one place in the chart. A seam or a pole is at several.
fn is_at(topology: &Topology, face: &Face, coedges: [&Coedge; 2]) -> bool {
    let (domain, vertex) = (topology.domain(face), &topology.vertices()[topology.ends(coedges[0])[0] as usize]);
    let [a, b] = coedges.map(|coedge| places(topology, face, coedge)[0]);
    !domain.is_pole(vertex) && (0..2).all(|k| !domain.wraps()[k] || (a[k] - b[k]).abs() < PI)
}

/// Along a coedge, in its own direction.
fn places(topology: &Topology, face: &Face, coedge: &Coedge) -> Vec<Vec2> {
    let (domain, mut places) = (topology.domain(face), Vec::new());
    let limit = [(
        domain,
        Vec2::new(COARSEST_STEP, if domain.chart.is_doubly_curved() { COARSEST_STEP } else { f64::INFINITY }),
    )];
    let limits = if domain.chart.is_flat() { &[][..] } else { &limit };
    let samples = sampling::fine(topology.edge(coedge), limits, topology.vertices(), f64::INFINITY);
    topology.add_places(face, coedge, &samples, &mut places);
    if !face.faces_out {
        places.reverse();
    }
    places
}

/// Roughly, in the chart. It is positive for an outer loop.
fn area(topology: &Topology, face: &Face, wire: &[Coedge]) -> f64 {
    let corners: Vec<Vec2> = wire.iter().flat_map(|coedge| places(topology, face, coedge)).collect();
    let twice: f64 = corners.iter().zip(corners.iter().cycle().skip(1)).map(|(from, to)| from.perp(to)).sum();
    if face.faces_out { twice / 2.0 } else { -twice / 2.0 }
}
