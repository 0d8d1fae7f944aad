//! Triangulating a region of the plane, given as directed edges that have it on their left.

use quadra_geometry::Vec2;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

/// Anticlockwise triangles whose border is exactly `edges`. Points on no edge are used if they lie inside.
/// `None` if the edges cross or do not close, or two points coincide.
pub(crate) fn region(points: &[Vec2], edges: &[[usize; 2]]) -> Option<Vec<[usize; 3]>> {
    if let Some(fan) = convex_fan(points, edges) {
        return Some(fan);
    }
    let vertices = points.iter().map(|point| spade::mitigate_underflow(Point2::new(point.x, point.y))).collect();
    let mut crosses = false;
    let delaunay = ConstrainedDelaunayTriangulation::<Point2<f64>>::try_bulk_load_cdt(vertices, edges.to_vec(), |_| {
        crosses = true
    })
    .ok()?;
    if crosses || delaunay.num_vertices() != points.len() {
        return None;
    }
    let mut is_border = vec![false; delaunay.num_directed_edges()];
    let mut pending = Vec::with_capacity(edges.len());
    for edge in edges {
        let [from, to] = edge.map(FixedVertexHandle::from_index);
        let handle = delaunay.get_edge_from_neighbors(from, to)?;
        if std::mem::replace(&mut is_border[handle.index()], true) {
            return None;
        }
        pending.push(handle.face());
    }
    let mut is_reached = vec![false; delaunay.num_all_faces()];
    let mut triangles = Vec::with_capacity(points.len());
    while let Some(face) = pending.pop() {
        if std::mem::replace(&mut is_reached[face.index()], true) {
            continue;
        }
        let face = face.as_inner()?;
        triangles.push(face.vertices().map(|vertex| vertex.index()));
        for side in face.adjacent_edges().into_iter().filter(|side| !is_border[side.index()]) {
            if is_border[side.rev().index()] {
                return None;
            }
            pending.push(side.rev().face());
        }
    }
    Some(triangles)
}

/// Most regions are one small convex loop, which needs no search.
fn convex_fan(points: &[Vec2], edges: &[[usize; 2]]) -> Option<Vec<[usize; 3]>> {
    if points.len() != edges.len() || !(3..=4).contains(&edges.len()) {
        return None;
    }
    let next = |from: usize| edges.iter().find(|edge| edge[0] == from).map(|edge| edge[1]);
    let (b, c) = (next(0)?, next(next(0)?)?);
    let d = next(c)?;
    let turns_left = |[a, b, c]: [usize; 3]| (points[b] - points[a]).perp(&(points[c] - points[a])) > 0.0;
    if edges.len() == 3 {
        return (d == 0).then(|| vec![[0, b, c]]);
    }
    let is_convex = next(d)? == 0 && [[0, b, c], [b, c, d], [c, d, 0], [d, 0, b]].into_iter().all(turns_left);
    is_convex.then(|| vec![[0, b, c], [0, c, d]])
}
