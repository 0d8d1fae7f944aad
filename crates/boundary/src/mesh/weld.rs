//! Rounding a mesh to 32-bit floats without leaving a collapsed triangle. Every step keeps it closed.

use quadra_geometry::Vec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Soup, Triangle};
use quadra_topology::Sets;

const ROUNDS: usize = 12;
/// Later rounds undo only what is thinner than this share of the limit, lest a thin part be eaten away bit by bit.
const COLLAPSED: f64 = 1e-3;

/// Nothing thinner than `least` is left, where that can be helped. Also returns whether no collapsed triangle can be.
pub(super) fn welded(mut soup: Soup, least: f64) -> (Soup, bool) {
    for vertex in &mut soup.vertices {
        *vertex = vertex.map(|x| if x.abs() < least / 32.0 { 0.0 } else { f64::from(x as f32) });
    }
    let mut sets = Sets::new(soup.vertices.len());
    let (mut is_stuck, mut before) = (false, usize::MAX);
    for round in 0..ROUNDS {
        let least = if round < ROUNDS / 2 && !is_stuck { least } else { least * COLLAPSED };
        let slivers: Vec<Triangle> = soup
            .triangles
            .par_iter()
            .with_min_len(4096)
            .copied()
            .filter(|t| sliver(&soup.vertices, t, least).is_some())
            .collect();
        if slivers.is_empty() {
            return (soup, true);
        }
        is_stuck |= slivers.len() >= std::mem::replace(&mut before, slivers.len());
        for (a, b) in slivers.iter().flat_map(|triangle| sides(triangle.corners)) {
            if (soup.vertices[a as usize] - soup.vertices[b as usize]).norm() < least {
                sets.join(a, b);
            }
        }
        soup.triangles
            .iter_mut()
            .for_each(|triangle| triangle.corners = triangle.corners.map(|corner| sets.find(corner)));
        soup.triangles.retain(|triangle| sides(triangle.corners).all(|(a, b)| a != b));
        Flipper::new(&mut soup, least).run();
        cancel_pairs(&mut soup.triangles);
    }
    (soup, false)
}

pub(super) fn sides([a, b, c]: [u32; 3]) -> impl Iterator<Item = (u32, u32)> {
    [(a, b), (b, c), (c, a)].into_iter()
}

/// If the triangle is lower than `least`, its corners with the longest side first.
pub(super) fn sliver(vertices: &[Vec3], triangle: &Triangle, least: f64) -> Option<[u32; 3]> {
    let [a, b, c] = triangle.corners.map(|corner| vertices[corner as usize]);
    let lengths = Vec3::new((b - a).norm_squared(), (c - b).norm_squared(), (a - c).norm_squared());
    ((b - a).cross(&(c - a)).norm_squared() <= least * least * lengths.max())
        .then(|| [0, 1, 2].map(|k| triangle.corners[(lengths.imax() + k) % 3]))
}

/// Two triangles on the same corners, back to back, are a skin with nothing in it.
fn cancel_pairs(triangles: &mut Vec<Triangle>) {
    let mut unmatched: FxHashMap<[u32; 3], usize> =
        FxHashMap::with_capacity_and_hasher(triangles.len(), Default::default());
    let mut is_cancelled = vec![false; triangles.len()];
    for (index, triangle) in triangles.iter().enumerate() {
        let mut corners = triangle.corners;
        corners.rotate_left((0..3).min_by_key(|&k| triangle.corners[k]).unwrap_or(0));
        match unmatched.remove(&[corners[0], corners[2], corners[1]]) {
            Some(other) => (is_cancelled[index], is_cancelled[other]) = (true, true),
            None => drop(unmatched.insert(corners, index)),
        }
    }
    let mut flags = is_cancelled.into_iter();
    triangles.retain(|_| flags.next() == Some(false));
}

/// Removes a sliver whose third corner lies on its longest side, by splitting the triangle across that side there.
struct Flipper<'a> {
    soup: &'a mut Soup,
    least: f64,
    /// The triangles at each corner of a sliver.
    around: FxHashMap<u32, SmallVec<[usize; 8]>>,
    pending: Vec<usize>,
}

impl<'a> Flipper<'a> {
    fn new(soup: &'a mut Soup, least: f64) -> Flipper<'a> {
        let is_sliver = |&index: &usize| sliver(&soup.vertices, &soup.triangles[index], least).is_some();
        let pending: Vec<usize> = (0..soup.triangles.len()).filter(is_sliver).collect();
        let corners = pending.iter().flat_map(|&index| soup.triangles[index].corners);
        let mut around: FxHashMap<u32, SmallVec<[usize; 8]>> =
            corners.map(|corner| (corner, SmallVec::new())).collect();
        for (index, triangle) in soup.triangles.iter().enumerate().filter(|_| !pending.is_empty()) {
            for corner in triangle.corners {
                around.entry(corner).and_modify(|list| list.push(index));
            }
        }
        Flipper { soup, least, around, pending }
    }

    fn run(mut self) {
        for _ in 0..64 {
            // The longest go first, so that a stack of slivers is peeled from the outside.
            let mut queue: Vec<(f64, usize)> =
                std::mem::take(&mut self.pending).into_iter().map(|i| (self.base(i), i)).collect();
            queue.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            queue.dedup();
            queue.into_iter().for_each(|(_, index)| self.flip(index));
        }
    }

    fn base(&self, index: usize) -> f64 {
        let vertices = &self.soup.vertices;
        let lengths = sides(self.soup.triangles[index].corners)
            .map(|(a, b)| (vertices[a as usize] - vertices[b as usize]).norm());
        lengths.fold(0.0, f64::max)
    }

    fn flip(&mut self, index: usize) {
        let Soup { vertices, triangles } = &mut *self.soup;
        let Some([a, b, c]) = sliver(vertices, &triangles[index], self.least) else { return };
        let is_short = |end: u32| (vertices[end as usize] - vertices[c as usize]).norm() < self.least;
        let Some(nearby) = self.around.get(&a).or(self.around.get(&b)).filter(|_| !is_short(a) && !is_short(b)) else {
            return;
        };
        let across = |&other: &usize| {
            let corners = triangles[other].corners;
            (0..3).find(|&k| (corners[k], corners[(k + 1) % 3]) == (b, a)).map(|k| (other, corners[(k + 2) % 3]))
        };
        let Some((other, d)) = nearby.iter().find_map(across).filter(|&(_, d)| d != c) else { return };
        let sheet = triangles[other].sheet;
        triangles[index] = Triangle { corners: [c, a, d], sheet };
        triangles[other] = Triangle { corners: [b, c, d], sheet };
        for (corner, triangle) in [(d, index), (c, other)] {
            self.around.entry(corner).and_modify(|list| list.push(triangle));
        }
        self.pending.extend([index, other]);
    }
}
