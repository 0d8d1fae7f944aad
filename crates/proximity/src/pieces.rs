//! Covering an edge that is no line or circle with pieces, each short enough for a circle to hug it.

use crate::edges::{Skeleton, within};
use crate::element::{Element, Shape, tangent};
use quadra_geometry::Surface;
use quadra_solid::Model;
use quadra_topology::Edge;

/// A piece turns by no more than about this many radians from its middle to either end.
const TURN: f64 = 0.35;
/// At its ends, its circle is off the edge's direction by no more than this.
const STRAY: f64 = 0.06;
/// Each smooth stretch of the edge starts as this many pieces,
const FEWEST: usize = 4;
/// and each of those is halved this many times at most.
const DEEPEST: u32 = 8;
/// A piece reaches this many times as far as its ends, so that neighbours overlap and no contact falls between them.
const OVERLAP: f64 = 1.8;

pub(crate) fn cover(model: &Model, edge: &Edge, skeleton: &mut Skeleton) {
    // On a pinch there are more sheets than two, and those that cross most steeply place the edge best.
    let normal = |sheet: u32| model.sheet(sheet).normal(edge.middle());
    let pairs = edge.uses.iter().flat_map(|a| edge.uses.iter().map(|b| [a.sheet, b.sheet]));
    let steepness = |&[a, b]: &[u32; 2]| normal(a).cross(&normal(b)).norm();
    let Some(sheets) = pairs.filter(|pair| pair[0] < pair[1]).max_by(|a, b| steepness(a).total_cmp(&steepness(b)))
    else {
        return;
    };
    for ends in edge.path.joints(edge.range).windows(2) {
        for step in 0..FEWEST {
            let range = [step, step + 1].map(|end| within([ends[0], ends[1]], end as f64 / FEWEST as f64));
            add_pieces(model, edge, Shape::Seam(sheets), range, DEEPEST, skeleton);
        }
    }
}

fn add_pieces(model: &Model, edge: &Edge, shape: Shape, range: [f64; 2], depth: u32, skeleton: &mut Skeleton) {
    let middle = within(range, 0.5);
    let (point, ends) = (edge.path.at(middle), range.map(|u| (edge.path.at(u), edge.path.direction(u))));
    let reach = OVERLAP * (ends[0].0 - point).norm().max((ends[1].0 - point).norm());
    // Where the sheets are tangent no circle hugs the edge, and the faces answer for it.
    let Some(piece) = Element::piece(model, shape, point, reach) else { return };
    let is_gentle = !matches!(piece.feature.surface, Surface::Torus { major, .. } if reach > TURN * major);
    let is_hugged =
        ends.iter().all(|(end, ahead)| ahead.cross(&tangent(&piece.feature, *end)).norm() < STRAY / OVERLAP);
    if (is_gentle && is_hugged) || depth == 0 {
        skeleton.middles.push(point);
        return skeleton.edges.push(piece);
    }
    for half in [[range[0], middle], [middle, range[1]]] {
        add_pieces(model, edge, shape, half, depth - 1, skeleton);
    }
}
