//! Near a cusp, the chords of two edges may cross. They get more points until they do not.

use quadra_geometry::Vec3;
use quadra_solid::zeros;
use quadra_topology::Topology;

use super::Polylines;
use super::outline::Outline;
use crate::triangulate;

/// A point is put beside another only if that is this share of a chord from the chord's ends.
const APART: f64 = 1e-3;

/// Edges and parameters at which to add samples, so that an outline might no longer cross itself. Also a point near
/// the trouble.
pub(super) fn samples(outline: &Outline, topology: &Topology, polylines: &Polylines) -> (Vec<(u32, f64)>, Vec3) {
    let path = |edge: u32| &topology.edges()[edge as usize].path;
    let curved = |side: usize| {
        let (edge, step) = outline.origins[side].filter(|origin| !path(origin.0).is_line())?;
        Some((edge, [step, step + 1].map(|step| polylines.samples(edge)[step as usize])))
    };
    let halved = |side: usize| curved(side).map(|(edge, [from, to])| (edge, (from.u + to.u) / 2.0));
    // Two edges that run close together cannot cross if their points stand side by side.
    let beside = |side: usize, node: u32| {
        let (edge, [from, to]) = curved(side)?;
        let chord = to.point - from.point;
        let ahead = |point: Vec3| (point - outline.nodes[node as usize].point).dot(&chord) / chord.norm_squared();
        let [first, last] = [from, to].map(|end| (end.u, ahead(end.point)));
        (first.1 < -APART && last.1 > APART).then(|| (edge, zeros::between(|u| ahead(path(edge).at(u)), first, last)))
    };
    let parted = |&[a, b]: &[usize; 2]| {
        let matched =
            [(a, b), (b, a)].into_iter().flat_map(|(own, other)| outline.sides[other].map(|node| beside(own, node)));
        let matched: Vec<(u32, f64)> = matched.flatten().collect();
        if matched.is_empty() { [a, b].into_iter().filter_map(halved).collect() } else { matched }
    };
    let clashes = triangulate::clashes(&outline.places, &outline.sides);
    let place = outline.nodes[clashes.first().map_or(0, |first| outline.sides[first[0]][0] as usize)].point;
    match clashes.is_empty() {
        // A small loop may lie wholly between a chord and its arc.
        true => ((0..outline.sides.len()).filter_map(halved).collect(), place),
        false => (clashes.iter().flat_map(parted).collect(), place),
    }
}
