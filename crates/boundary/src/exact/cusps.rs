//! Opening the cusps of faces.
//!
//! A spline is only near its edge. Where it is tangent to another edge of its face, it may cross that one just beside
//! their vertex, and a reader that tries to mend this ruins the face. So the spline's last stretch is bent away from the
//! other edge, by less than the accuracy that is promised.

use quadra_geometry::{Vec3, reject};
use quadra_solid::zeros;
use quadra_topology::{Coedge, Topology};

use super::Geometry;

/// Edges that leave a vertex within this angle of each other make a cusp.
const SHARP: f64 = 0.03;
/// They are compared this share of the shorter one's reach from the vertex.
const APART: f64 = 0.05;
/// A spline is moved by this share of the model's size,
const OPENING: f64 = 6e-8;
/// over about this share. The angle is then twenty times the error of its direction.
const REACH: f64 = 4e-4;
/// Edges that also bend alike stay close for longer. They are moved as far as they are within this many openings.
const CLOSE: f64 = 4.0;

/// An edge, and which of its ends.
type End = (u32, usize);

struct Opening {
    /// A unit vector away from the other edge.
    direction: Vec3,
    reach: f64,
}

pub(super) fn open(topology: &Topology, curves: &mut [Geometry]) {
    let is_spline = |coedge: &Coedge| matches!(curves[coedge.edge as usize], Geometry::Spline(_));
    let mut moves: Vec<(End, Opening)> = Vec::new();
    for face in topology.faces().iter().filter(|face| topology.loops(face).flatten().any(is_spline)) {
        let edges = topology.loops(face).flatten().filter(|coedge| topology.edge(coedge).seam.is_none());
        let site = |&(edge, end): &End| topology.site(topology.edges()[edge as usize].ends[end]);
        let mut ends: Vec<End> = edges.flat_map(|coedge| [(coedge.edge, 0), (coedge.edge, 1)]).collect();
        ends.sort_unstable_by_key(|end| (site(end), *end));
        for around in ends.chunk_by(|a, b| site(a) == site(b)) {
            let pairs = around.iter().flat_map(|&own| around.iter().map(move |&other| [own, other]));
            moves.extend(
                pairs.filter(|pair| pair[0] != pair[1]).filter_map(|pair| Some((pair[0], away(topology, pair)?))),
            );
        }
    }
    moves.sort_by_key(|own| own.0);
    let size = topology.model().tolerance().size;
    for same in moves.chunk_by(|a, b| a.0 == b.0) {
        let (edge, end) = same[0].0;
        let direction = same.iter().map(|own| own.1.direction).sum::<Vec3>().try_normalize(0.1);
        let reach = same.iter().map(|own| own.1.reach).fold(0.0, f64::max);
        if let (Geometry::Spline(spline), Some(direction)) = (&mut curves[edge as usize], direction) {
            spline.bend_end(end, reach, direction * OPENING * size);
        }
    }
}

/// If two edges leave a vertex in a cusp, how to move the first away from the second.
fn away(topology: &Topology, pair: [End; 2]) -> Option<Opening> {
    let edges = pair.map(|(edge, end)| (&topology.edges()[edge as usize], end));
    let center = topology.vertices()[edges[0].0.ends[edges[0].1] as usize].point;
    let distance = APART * edges.map(|own| (own.0.middle() - center).norm()).into_iter().fold(f64::INFINITY, f64::min);
    let offset_at = |distance: f64| {
        edges.map(|(edge, end)| {
            let beyond = |u: f64| (edge.path.at(u) - center).norm() - distance;
            let [near, far] = [edge.range[end], (edge.range[0] + edge.range[1]) / 2.0].map(|u| (u, beyond(u)));
            edge.path.at(if near.1 < 0.0 { zeros::between(beyond, near, far) } else { near.0 }) - center
        })
    };
    let close = offset_at(distance / 8.0);
    (close[0].angle(&close[1]) < SHARP).then_some(())?;
    let gap_at = |distance: f64| {
        let [own, other] = offset_at(distance);
        reject(own - other, close[0].normalize())
    };
    let size = topology.model().tolerance().size;
    let mut reaches = std::iter::successors(Some(REACH * size), |reach| Some(1.5 * reach));
    let reach = reaches.find(|&reach| APART * reach > distance || gap_at(reach).norm() > CLOSE * OPENING * size)?;
    let compared = reach.max(distance).min(distance / APART);
    Some(Opening { direction: gap_at(compared).try_normalize(0.0)?, reach })
}
