//! Sorting edges into loops and faces, one side of one sheet at a time.
//!
//! Seams make every sheet a flat domain (`seams`, `domain`). In it, coedges are chained into loops (`chains`). A loop
//! with a positive area (`integrals`) is the outside of a face, and any other is a hole in the least such loop around it
//! (`winding`). A sheet has one seam for all its faces, so those that it only cut in two are then joined again.

mod chains;
mod domain;
mod integrals;
mod seams;
mod winding;

use std::f64::consts::TAU;

use quadra_geometry::{Aabb, Vec2};
use rayon::prelude::*;
use smallvec::SmallVec;

pub use domain::{Domain, unwrapped};
pub(crate) use winding::Polygon;

use crate::bvh::Bvh;
use crate::evaluator::{Evaluator, OFF_MIDDLE, within};
use crate::sampling::{self, Sample};
use crate::{Cause, Coedge, Edge, Face, Loop, Sets, TopologyError, Wireframe};
use integrals::Integrals;

/// A side of an edge, directed so that its face is on the left in the chart.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Half {
    pub edge: u32,
    pub is_left: bool,
    pub turns: [i8; 2],
}

/// The faces on one sheet. Their parts are numbered from 0.
#[derive(Default)]
pub(crate) struct SheetFaces {
    pub faces: Vec<Face>,
    pub loops: Vec<Loop>,
    pub coedges: Vec<Coedge>,
}

/// One side of a sheet.
struct Layer<'a> {
    evaluator: &'a Evaluator<'a>,
    wireframe: &'a Wireframe,
    domain: &'a Domain,
    faces_out: bool,
}

struct Ring {
    /// Its stretch of the halves in the order of their loops.
    span: std::ops::Range<usize>,
    integrals: Integrals,
    /// The same for all the loops of one face.
    face: u32,
}

impl Evaluator<'_> {
    /// For each domain.
    pub(crate) fn faces(&self, wireframe: &Wireframe, domains: &[Domain]) -> Result<Vec<SheetFaces>, TopologyError> {
        let layer_of = |side: &crate::Use| 2 * side.sheet as usize + usize::from(side.faces_out);
        let mut starts = vec![0_u32; 2 * self.model.sheets().len() + 1];
        wireframe.edges.iter().flat_map(|edge| &edge.uses).for_each(|side| starts[layer_of(side)] += 1);
        (1..starts.len()).for_each(|layer| starts[layer] += starts[layer - 1]);
        let mut halves = vec![Half::default(); starts[starts.len() - 1] as usize];
        for (number, edge) in wireframe.edges.iter().enumerate().rev() {
            for side in &edge.uses {
                starts[layer_of(side)] -= 1;
                halves[starts[layer_of(side)] as usize] =
                    Half { edge: number as u32, is_left: side.is_left, turns: [0; 2] };
            }
        }
        let of_domain = |domain: &Domain| {
            let mut found = SheetFaces::default();
            self.unless_cancelled()?;
            for (layer, faces_out) in (2 * domain.sheet as usize..).zip([false, true]) {
                let own = &halves[starts[layer] as usize..starts[layer + 1] as usize];
                if !own.is_empty() {
                    Layer { evaluator: self, wireframe, domain, faces_out }.add_faces(own.to_vec(), &mut found)?;
                }
            }
            Ok(found)
        };
        // Collected in order first, so that the error does not depend on the threads.
        domains.par_iter().with_min_len(8).map(of_domain).collect::<Vec<_>>().into_iter().collect()
    }
}

impl Half {
    /// Adds the places of its edge's samples, in its own direction and its own turn of the chart.
    pub fn add_places(
        &self,
        domain: &Domain,
        edge: &Edge,
        vertices: &[crate::Vertex],
        samples: &[Sample],
        places: &mut Vec<Vec2>,
    ) {
        let first = places.len();
        domain.add_places(edge, edge.ends.map(|end| &vertices[end as usize]), self.is_left, samples, places);
        if self.turns != [0; 2] {
            let shift = Vec2::from(self.turns.map(f64::from)) * TAU;
            places[first..].iter_mut().for_each(|place| *place += shift);
        }
        if !self.is_left {
            places[first..].reverse();
        }
    }

    pub fn add_to<'a>(&self, polygon: &mut Polygon<'a>, domain: &Domain, edge: &'a Edge, vertices: &[crate::Vertex]) {
        let (mut samples, mut places) = (sampling::rough(edge, domain, vertices), Vec::new());
        self.add_places(domain, edge, vertices, &samples, &mut places);
        if !self.is_left {
            samples.reverse();
        }
        polygon.add(&edge.path, &samples, &places);
    }
}

impl<'a> Layer<'a> {
    fn edge(&self, half: &Half) -> &'a Edge {
        &self.wireframe.edges[half.edge as usize]
    }

    /// The vertex that a half leaves, and the one that it reaches.
    fn ends(&self, half: &Half) -> [u32; 2] {
        let [from, to] = self.edge(half).ends;
        if half.is_left { [from, to] } else { [to, from] }
    }

    fn add_places(&self, half: &Half, samples: &[Sample], places: &mut Vec<Vec2>) {
        half.add_places(self.domain, self.edge(half), &self.wireframe.vertices, samples, places);
    }

    fn add_faces(&self, mut halves: Vec<Half>, found: &mut SheetFaces) -> Result<(), TopologyError> {
        let mut next = self.successors(&halves)?;
        let (mut order, mut rings) = self.rings(&halves, &next);
        self.nest(&halves, &order, &mut rings)?;
        if rings.len() > 1 && !self.domain.chart.is_flat() {
            let mut faces = vec![0; halves.len()];
            rings
                .iter()
                .for_each(|ring| order[ring.span.clone()].iter().for_each(|&half| faces[half as usize] = ring.face));
            if self.remove_needless_seams(&mut halves, &mut next, &mut faces) {
                (order, rings) = self.rings(&halves, &next);
                rings.iter_mut().for_each(|ring| ring.face = faces[order[ring.span.start] as usize]);
            }
        }
        rings.sort_by(|a, b| a.face.cmp(&b.face).then(b.integrals.area.total_cmp(&a.integrals.area)));
        for face in rings.chunk_by(|a, b| a.face == b.face) {
            self.add_face(face, &halves, &order, found);
        }
        Ok(())
    }

    /// The halves in the order of their loops, and those loops, each as a face of its own.
    fn rings(&self, halves: &[Half], next: &[u32]) -> (Vec<u32>, SmallVec<[Ring; 2]>) {
        let (order, ends) = chains::loops(next);
        let spans = [0].iter().chain(&ends).zip(&ends).map(|(&from, &to)| from..to);
        let ring = |(span, face): (std::ops::Range<usize>, u32)| Ring {
            integrals: self.integrals(order[span.clone()].iter().map(|&half| halves[half as usize])),
            span,
            face,
        };
        let rings = spans.zip(0..).map(ring).collect();
        (order, rings)
    }

    /// Puts each hole in the least loop around it.
    fn nest(&self, halves: &[Half], order: &[u32], rings: &mut [Ring]) -> Result<(), TopologyError> {
        // A loop that is alone may be a sliver whose area has no sign.
        let least = if rings.len() == 1 {
            -self.evaluator.touching * self.evaluator.size() - rings[0].integrals.doubt
        } else {
            0.0
        };
        let (outers, holes): (SmallVec<[usize; 4]>, SmallVec<[usize; 4]>) =
            (0..rings.len()).partition(|&ring| rings[ring].integrals.area >= least);
        if holes.is_empty() {
            return Ok(());
        }
        let polygon = |&ring: &usize| {
            let mut polygon = Polygon::default();
            for half in order[rings[ring].span.clone()].iter().map(|&half| &halves[half as usize]) {
                half.add_to(&mut polygon, self.domain, self.edge(half), &self.wireframe.vertices);
            }
            polygon
        };
        let polygons: Vec<Polygon> = outers.iter().map(polygon).collect();
        let bvh = Bvh::of(polygons.iter().map(Polygon::bounds));
        for hole in holes {
            let edge = self.edge(&halves[order[rings[hole].span.start] as usize]);
            let point = edge.path.at(within(edge.range, OFF_MIDDLE));
            let (place, mut around) = (self.domain.place(point), SmallVec::<[usize; 4]>::new());
            bvh.overlapping(&Aabb::of_points([place.push(0.0)]), 0, |outer| around.push(outer as usize));
            around.sort_by(|&a, &b| rings[outers[a]].integrals.area.total_cmp(&rings[outers[b]].integrals.area));
            // The largest needs no test, and is the dearest to test.
            let outer = around
                .iter()
                .find(|&outer| Some(outer) == around.last() || polygons[*outer].winding(self.domain, place) != 0);
            let outer = outer.ok_or_else(|| TopologyError::at(Cause::TangledFace, point, [self.domain.sheet]))?;
            rings[hole].face = outers[*outer] as u32;
        }
        Ok(())
    }

    /// Joins the faces on the two sides of a seam, unless they are the two ends of one face that goes right round.
    /// `faces` has the face of each half. Returns whether any seam went.
    fn remove_needless_seams(&self, halves: &mut [Half], next: &mut [u32], faces: &mut [u32]) -> bool {
        let mut previous = vec![0; next.len()];
        next.iter().zip(0..).for_each(|(&next, half)| previous[next as usize] = half);
        let (mut sets, mut any) = (Sets::new(halves.len()), false);
        // The two halves of a seam are next to each other.
        for first in (1..halves.len()).map(|second| second - 1) {
            let (pair, second) = ([first, first + 1], first + 1);
            let Some(axis) = self.edge(&halves[first]).seam.filter(|_| halves[first].edge == halves[second].edge)
            else {
                continue;
            };
            let [a, b] = pair.map(|half| {
                let mut turns = halves[half].turns;
                turns[usize::from(axis)] += i8::from(halves[half].is_left == (axis == 0));
                (sets.find(faces[half]), turns)
            });
            if a.0 != b.0 {
                for (half, _) in halves.iter_mut().zip(faces.iter()).filter(|(_, face)| sets.find(**face) == b.0) {
                    half.turns = [0, 1].map(|k| half.turns[k].wrapping_add(a.1[k].wrapping_sub(b.1[k])));
                }
                sets.join(a.0, b.0);
            } else if a.1 != b.1 {
                continue;
            }
            let links = [(first, second), (second, first)].map(|(from, to)| (previous[from], next[to]));
            for (from, to) in links
                .into_iter()
                .filter(|link| !pair.contains(&(link.0 as usize)) && !pair.contains(&(link.1 as usize)))
            {
                (next[from as usize], previous[to as usize]) = (to, from);
            }
            (next[first], next[second], any) = (u32::MAX, u32::MAX, true);
        }
        faces.iter_mut().for_each(|face| *face = sets.find(*face));
        any
    }

    fn add_face(&self, rings: &[Ring], halves: &[Half], order: &[u32], found: &mut SheetFaces) {
        let (first_loop, mut total) = (found.loops.len() as u32, Integrals::default());
        for ring in rings {
            let (first, owner) = (found.coedges.len(), found.loops.len() as u32);
            let coedge =
                |Half { edge, is_left, turns }| Coedge { edge, is_forward: is_left == self.faces_out, turns, owner };
            found.coedges.extend(order[ring.span.clone()].iter().map(|&half| coedge(halves[half as usize])));
            if !self.faces_out {
                found.coedges[first..].reverse();
            }
            found
                .loops
                .push(Loop { face: found.faces.len() as u32, coedges: first as u32..found.coedges.len() as u32 });
            total += ring.integrals;
        }
        let volume = total.flux * self.domain.chart.to_world.determinant() / if self.faces_out { 3.0 } else { -3.0 };
        found.faces.push(Face {
            sheet: self.domain.sheet,
            faces_out: self.faces_out,
            area: total.area,
            doubt: total.doubt,
            volume,
            domain: 0,
            loops: first_loop..found.loops.len() as u32,
        });
    }
}
