//! Triangulating a region of the plane, given as directed edges that have it on their left.

use quadra_geometry::Vec2;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

/// Anticlockwise triangles whose border is exactly the edges given.
#[derive(Default)]
pub(crate) struct Filling {
    pub triangles: Vec<[usize; 3]>,
    /// For each edge, the number of the connected piece that it borders.
    pub pieces: Vec<usize>,
    /// Where each piece's triangles end.
    ends: Vec<usize>,
}

impl Filling {
    /// Records the piece of the next edge. A piece is numbered by its first edge, and is whole by then.
    pub fn note_edge(&mut self, piece: usize) {
        self.ends.extend((piece == self.pieces.len()).then_some(self.triangles.len()));
        self.pieces.push(piece);
    }

    /// In the order of the pieces' numbers.
    pub fn triangles_by_piece(&self) -> impl Iterator<Item = &[[usize; 3]]> {
        [0].iter().chain(&self.ends).zip(&self.ends).map(|(&from, &to)| &self.triangles[from..to])
    }
}

/// Points on no edge are used if they lie inside. `None` if the edges cross or do not close, or two points coincide.
pub(crate) fn region(points: &[Vec2], edges: &[[usize; 2]]) -> Option<Filling> {
    match convex_fan(points, edges) {
        Some(triangles) => Some(Filling { ends: vec![triangles.len()], triangles, pieces: vec![0; edges.len()] }),
        None => Delaunay::new(points, edges)?.filling(edges),
    }
}

/// A constrained Delaunay triangulation, to which points can be added.
pub(crate) struct Delaunay(ConstrainedDelaunayTriangulation<Point2<f64>>);

fn vertex(point: &Vec2) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(point.x, point.y))
}

impl Delaunay {
    pub fn new(points: &[Vec2], edges: &[[usize; 2]]) -> Option<Delaunay> {
        // Points on a circle or a grid tie in every test, and ties take exact arithmetic, which is many times slower.
        let reach = 2e-14 * points.iter().map(|point| point.amax()).fold(0.0, f64::max);
        let shaken = |(index, point): (usize, &Vec2)| {
            let bits = (index as u64 + 1).pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            vertex(
                &(point
                    + Vec2::new(f64::from((bits >> 32) as i32), f64::from(bits as i32))
                        * (reach / f64::from(i32::MAX))),
            )
        };
        let (vertices, mut crosses) = (points.iter().enumerate().map(shaken).collect(), false);
        let inner =
            ConstrainedDelaunayTriangulation::try_bulk_load_cdt(vertices, edges.to_vec(), |_| crosses = true).ok()?;
        (!crosses && inner.num_vertices() == points.len()).then_some(Delaunay(inner))
    }

    /// Whether the point was new. It then has the next number. `near` is a point close to it.
    pub fn insert(&mut self, point: Vec2, near: usize) -> bool {
        let count = self.0.num_vertices();
        self.0.insert_with_hint(vertex(&point), FixedVertexHandle::from_index(near)).is_ok()
            && self.0.num_vertices() > count
    }

    pub fn filling(&self, edges: &[[usize; 2]]) -> Option<Filling> {
        let mut is_border = vec![false; self.0.num_directed_edges()];
        let mut seeds = Vec::with_capacity(edges.len());
        for edge in edges {
            let [from, to] = edge.map(FixedVertexHandle::from_index);
            let handle = self.0.get_edge_from_neighbors(from, to)?;
            if std::mem::replace(&mut is_border[handle.index()], true) {
                return None;
            }
            seeds.push(handle.face());
        }
        let mut piece_of = vec![usize::MAX; self.0.num_all_faces()];
        let (mut filling, mut pending) = (Filling::default(), Vec::new());
        for (number, seed) in seeds.into_iter().enumerate() {
            pending.push(seed);
            while let Some(face) = pending.pop() {
                if piece_of[face.index()] != usize::MAX {
                    continue;
                }
                piece_of[face.index()] = number;
                let face = face.as_inner()?;
                filling.triangles.push(face.vertices().map(|vertex| vertex.index()));
                for side in face.adjacent_edges().into_iter().filter(|side| !is_border[side.index()]) {
                    if is_border[side.rev().index()] {
                        return None;
                    }
                    pending.push(side.rev().face());
                }
            }
            filling.note_edge(piece_of[seed.index()]);
        }
        Some(filling)
    }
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
        return (d == 0 && turns_left([0, b, c])).then(|| vec![[0, b, c]]);
    }
    let is_convex = next(d)? == 0 && [[0, b, c], [b, c, d], [c, d, 0], [d, 0, b]].into_iter().all(turns_left);
    is_convex.then(|| vec![[0, b, c], [0, c, d]])
}

/// The pairs of edges that cross, overlap, or touch other than at a point that they share.
pub(crate) fn clashes(points: &[Vec2], edges: &[[usize; 2]]) -> Vec<[usize; 2]> {
    let span = |edge: usize| {
        let [a, b] = edges[edge].map(|end| points[end]);
        [a.inf(&b), a.sup(&b)]
    };
    let mut order: Vec<usize> = (0..edges.len()).collect();
    order.sort_unstable_by(|&a, &b| span(a)[0].x.total_cmp(&span(b)[0].x));
    let mut found = Vec::new();
    for (rank, &a) in order.iter().enumerate() {
        let beside = order[rank + 1..].iter().take_while(|&&b| span(b)[0].x <= span(a)[1].x);
        let near = beside.filter(|&&b| span(b)[0].y <= span(a)[1].y && span(a)[0].y <= span(b)[1].y);
        found.extend(near.filter(|&&b| clash(points, edges[a], edges[b])).map(|&b| [a, b]));
    }
    found
}

fn clash(points: &[Vec2], a: [usize; 2], b: [usize; 2]) -> bool {
    let side = |[from, to]: [usize; 2], point: usize| {
        let (along, offset) = (points[to] - points[from], points[point] - points[from]);
        let area = along.perp(&offset);
        if area.abs() <= 1e-11 * along.norm() * offset.norm() { 0.0 } else { area.signum() }
    };
    match [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(i, j)| a[i] == b[j]) {
        Some((i, j)) => {
            side(a, b[1 - j]) == 0.0 && (points[a[1 - i]] - points[a[i]]).dot(&(points[b[1 - j]] - points[a[i]])) > 0.0
        }
        None => side(a, b[0]) * side(a, b[1]) <= 0.0 && side(b, a[0]) * side(b, a[1]) <= 0.0,
    }
}
