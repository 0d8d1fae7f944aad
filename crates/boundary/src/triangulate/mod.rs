//! Triangulating a region of the plane, given as directed edges that have it on their left.

mod halfedges;
mod sweep;

use quadra_geometry::Vec2;

pub(crate) use halfedges::{Halfedges, is_in_circle, thickness, without_slivers};
pub(crate) use sweep::triangles as swept;

/// Sides that turn by less than this angle are in line, when outlines are searched for clashes.
const IN_LINE: f64 = 1e-11;

/// Positive if three points turn left. Its sign is exact.
#[inline]
fn turn(points: [Vec2; 3]) -> f64 {
    let [a, b, c] = points.map(|point| robust::Coord { x: point.x, y: point.y });
    robust::orient2d(a, b, c)
}

/// The pairs of edges that cross, overlap, or touch other than at a point that they share.
pub(crate) fn clashes(points: &[Vec2], edges: &[[u32; 2]]) -> Vec<[usize; 2]> {
    let span = |edge: usize| {
        let [a, b] = edges[edge].map(|end| points[end as usize]);
        [a.inf(&b), a.sup(&b)]
    };
    let mut order: Vec<usize> = (0..edges.len()).collect();
    order.sort_unstable_by(|&a, &b| span(a)[0].x.total_cmp(&span(b)[0].x));
    let (mut found, ends) = (Vec::new(), |edge: usize| edges[edge].map(|end| end as usize));
    for (rank, &a) in order.iter().enumerate() {
        let beside = order[rank + 1..].iter().take_while(|&&b| span(b)[0].x <= span(a)[1].x);
        let near = beside.filter(|&&b| span(b)[0].y <= span(a)[1].y && span(a)[0].y <= span(b)[1].y);
        found.extend(near.filter(|&&b| clash(points, ends(a), ends(b))).map(|&b| [a, b]));
    }
    found
}

fn clash(points: &[Vec2], a: [usize; 2], b: [usize; 2]) -> bool {
    let side = |[from, to]: [usize; 2], point: usize| {
        let (along, offset) = (points[to] - points[from], points[point] - points[from]);
        let area = along.perp(&offset);
        if area.abs() <= IN_LINE * along.norm() * offset.norm() { 0.0 } else { area.signum() }
    };
    match [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(i, j)| a[i] == b[j]) {
        Some((i, j)) => {
            side(a, b[1 - j]) == 0.0 && (points[a[1 - i]] - points[a[i]]).dot(&(points[b[1 - j]] - points[a[i]])) > 0.0
        }
        None => side(a, b[0]) * side(a, b[1]) <= 0.0 && side(b, a[0]) * side(b, a[1]) <= 0.0,
    }
}
