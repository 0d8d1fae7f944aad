//! Chaining the coedges on one side of a sheet into loops.

use std::f64::consts::TAU;

use quadra_geometry::{Vec3, perpendicular};
use quadra_solid::{Curve, zeros};
use smallvec::SmallVec;

use super::{Half, Layer};
use crate::evaluator::within;
use crate::{Cause, Path, TopologyError};

/// Edges are compared where they have gone this share of their own reach, or of a radius, from the vertex.
const ORDERING_REACH: f64 = 0.2;

/// Whether an edge is at the upper pole, and its angle about the vertex.
type Bearing = (bool, f64);

impl Layer<'_> {
    /// For each half, the one that follows it.
    pub(super) fn successors(&self, halves: &[Half]) -> Result<Vec<u32>, TopologyError> {
        let by_vertex = |end: usize| {
            let mut sorted: SmallVec<[(u32, u32); 16]> =
                halves.iter().map(|half| self.ends(half)[end]).zip(0..).collect();
            sorted.sort_unstable();
            sorted
        };
        let (leaving, arriving, mut next) = (by_vertex(0), by_vertex(1), vec![0; halves.len()]);
        let same = |a: &(u32, u32), b: &(u32, u32)| a.0 == b.0;
        for (leaving, arriving) in leaving.chunk_by(same).zip(arriving.chunk_by(same)) {
            let vertex = leaving[0].0.min(arriving[0].0);
            let is_matched = leaving[0].0 == arriving[0].0 && leaving.len() == arriving.len();
            if is_matched && leaving.len() == 1 {
                next[arriving[0].1 as usize] = leaving[0].1;
            } else if !is_matched || !self.pair_corners(halves, vertex, [leaving, arriving], &mut next) {
                return Err(self.wireframe.fault_at(vertex, Cause::OpenEdges));
            }
        }
        Ok(next)
    }

    /// Where several loops pass a vertex, each half that leaves it is paired with the next anticlockwise, which must
    /// arrive: the face lies between them. False if they do not alternate.
    fn pair_corners(&self, halves: &[Half], vertex: u32, ends: [&[(u32, u32)]; 2], next: &mut [u32]) -> bool {
        let vertex = &self.wireframe.vertices[vertex as usize];
        let (center, sheet) = (vertex.point, self.evaluator.model.sheet(self.domain.sheet));
        let all = || (0..2).flat_map(|end| ends[end].iter().map(move |own| (end, own.1)));
        let edge_end = |(end, half): (usize, u32)| {
            let half = &halves[half as usize];
            (self.edge(half), if half.is_left { end } else { 1 - end })
        };
        let is_pole = self.domain.is_pole(vertex);
        // Edges do not cross, so they leave any small circle about the vertex in the same order.
        let reach_of = |(edge, _): (&crate::Edge, usize)| match edge.path {
            Path::Conic(Curve::Ellipse { u, v, .. }) => (edge.middle() - center).norm().min(u.norm().min(v.norm())),
            _ => (edge.middle() - center).norm(),
        };
        let least_radius = if is_pole { f64::INFINITY } else { sheet.least_radius(center) };
        let least_radius =
            if sheet.tips().is_empty() { least_radius.max(self.evaluator.touching) } else { least_radius };
        let reach = ORDERING_REACH * all().map(edge_end).map(reach_of).fold(least_radius, f64::min);
        let normal = sheet.normal(center);
        let across = perpendicular(normal);
        // A horn torus has both its poles at one vertex, and the edges at each are ordered apart.
        let angle = |own: (usize, u32)| {
            let (edge, end) = edge_end(own);
            let point = self.point_at_distance(edge, end, center, reach);
            if is_pole {
                let place = self.domain.chart.coordinates(point);
                let is_upper = self.domain.chart.is_doubly_curved() && place.y > 0.0;
                return (is_upper, if is_upper { place.x } else { -place.x }.rem_euclid(TAU));
            }
            (false, (point - center).dot(&normal.cross(&across)).atan2((point - center).dot(&across)))
        };
        // A seam both arrives and leaves at one angle, with face on both sides: the arrival comes first.
        let mut around: SmallVec<[(Bearing, usize, u32); 8]> = all().map(|own| (angle(own), own.0, own.1)).collect();
        around.sort_unstable_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)).then(b.1.cmp(&a.1)));
        around.chunk_by_mut(|a, b| a.0.0 == b.0.0).all(|around| {
            let first = around.iter().position(|own| own.1 == 0).unwrap_or(0);
            around.rotate_left(first);
            around.chunks(2).all(|corner| {
                let &[(_, 0, leaving), (_, 1, arriving)] = corner else { return false };
                next[arriving as usize] = leaving;
                true
            })
        })
    }

    /// The point of an edge, between one end and its middle, that is so far from `center`.
    fn point_at_distance(&self, edge: &crate::Edge, end: usize, center: Vec3, distance: f64) -> Vec3 {
        let beyond = |u: f64| (edge.path.at(u) - center).norm() - distance;
        let [near, far] = [edge.range[end], within(edge.range, 0.5)].map(|u| (u, beyond(u)));
        edge.path.at(if near.1 < 0.0 && far.1 > 0.0 { zeros::between(beyond, near, far) } else { far.0 })
    }
}

/// The halves of each loop, one loop after another, and where each ends. Those with no successor are left out.
pub(super) fn loops(next: &[u32]) -> (Vec<u32>, SmallVec<[usize; 2]>) {
    let (mut order, mut ends) = (Vec::with_capacity(next.len()), SmallVec::new());
    let mut is_taken: SmallVec<[bool; 32]> = next.iter().map(|&next| next == u32::MAX).collect();
    for first in 0..next.len() {
        let (mut half, start) = (first, order.len());
        while !std::mem::replace(&mut is_taken[half], true) {
            order.push(half as u32);
            half = next[half] as usize;
        }
        ends.extend((order.len() > start).then_some(order.len()));
    }
    (order, ends)
}
