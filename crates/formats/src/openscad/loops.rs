//! Taking closed paths apart into loops that neither touch nor cross themselves.

use quadra_geometry::{Aabb, Vec2, tolerance};
use quadra_solid::{Blend, Outline};
use rustc_hash::FxHashMap;

/// Edges are compared in pairs, so their number is limited where paths do meet.
const MAX_EDGES: usize = 30_000;

/// Where a loop lies in the even-odd filling of the loops before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    InVoid,
    InMaterial,
    Across,
}

pub struct Loop {
    /// Indices of points.
    pub corners: Vec<usize>,
    pub standing: Standing,
}

/// The loops, largest first. Points are added where paths cross. `None` if there are too many edges.
pub fn simple(points: &mut Vec<Vec2>, paths: Vec<Vec<usize>>) -> Option<Vec<Loop>> {
    let outline =
        |path: &[usize]| Outline::polygon(&path.iter().map(|&i| points[i]).collect::<Vec<_>>(), |_| Blend::Sharp);
    if let [path] = &paths[..]
        && outline(path).is_ok()
    {
        return Some(vec![Loop { corners: path.clone(), standing: Standing::InVoid }]);
    }
    let bounds = Aabb::of_points(points.iter().map(|point| point.push(0.0)));
    let mut plane = Plane { near: 4.0 * tolerance::Tolerance::of(&bounds).length, points };
    let mut loops: Vec<(f64, Vec<usize>)> = Vec::new();
    for corners in plane.with_meetings(&paths)?.iter().flat_map(|path| untangled(path)) {
        let origin = plane.points[corners[0]];
        let area = plane.edges(&corners).map(|[a, b]| (a - origin).perp(&(b - origin))).sum::<f64>().abs();
        loops.extend((area > plane.near * plane.near).then_some((area, corners)));
    }
    loops.sort_by(|a, b| b.0.total_cmp(&a.0));
    let standing = |index: usize| {
        let mut within = loops[..index].iter().map(|larger| plane.is_within(&loops[index].1, &larger.1));
        match within.try_fold(false, |is_odd, is_within| Some(is_odd != is_within?)) {
            None => Standing::Across,
            Some(true) => Standing::InMaterial,
            Some(false) => Standing::InVoid,
        }
    };
    Some((0..loops.len()).map(|index| Loop { corners: loops[index].1.clone(), standing: standing(index) }).collect())
}

/// Pinches off a loop each time that the path comes back to a point.
fn untangled(path: &[usize]) -> Vec<Vec<usize>> {
    let (mut loops, mut open, mut positions) = (Vec::new(), Vec::new(), FxHashMap::default());
    for &point in path.iter().chain(path.first()) {
        if let Some(&position) = positions.get(&point) {
            let closed: Vec<usize> = open.split_off(position);
            closed.iter().for_each(|point| _ = positions.remove(point));
            loops.extend((closed.len() > 2).then_some(closed));
        }
        positions.insert(point, open.len());
        open.push(point);
    }
    loops
}

struct Plane<'a> {
    points: &'a mut Vec<Vec2>,
    /// Points closer than this are one.
    near: f64,
}

fn around(path: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    path.iter().zip(path.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

impl Plane<'_> {
    fn edges(&self, path: &[usize]) -> impl Iterator<Item = [Vec2; 2]> {
        around(path).map(|ends| ends.map(|end| self.points[end]))
    }

    fn is_on(&self, point: Vec2, [from, to]: [Vec2; 2]) -> bool {
        let share = ((point - from).dot(&(to - from)) / (to - from).norm_squared()).clamp(0.0, 1.0);
        (from.lerp(&to, share) - point).norm_squared() <= self.near * self.near
    }

    /// The first point that is at this place.
    fn find(&self, place: Vec2) -> Option<usize> {
        self.points.iter().position(|point| (point - place).amax() <= self.near)
    }

    /// The paths, with a corner wherever an edge meets another, and one index for each place.
    fn with_meetings(&mut self, paths: &[Vec<usize>]) -> Option<Vec<Vec<usize>>> {
        if self.points.len().max(paths.iter().map(Vec::len).sum()) > MAX_EDGES {
            return None;
        }
        let first: Vec<usize> = (0..self.points.len()).map(|i| self.find(self.points[i]).unwrap_or(i)).collect();
        let edges: Vec<[usize; 2]> =
            paths.iter().flat_map(|path| around(path)).map(|ends| ends.map(|i| first[i])).collect();
        let mut stops: Vec<Vec<usize>> = edges.iter().map(|edge| vec![edge[0]]).collect();
        let mut room = 2 * MAX_EDGES - edges.len();
        for (i, &edge) in edges.iter().enumerate() {
            for (j, &other) in edges[..i].iter().enumerate() {
                for point in self.meetings(edge, other) {
                    for index in [i, j].into_iter().filter(|&index| !edges[index].contains(&point)) {
                        room = room.checked_sub(1)?;
                        stops[index].push(point);
                    }
                }
            }
        }
        for along in &mut stops {
            let start = self.points[along[0]];
            along.sort_by(|&a, &b| (self.points[a] - start).norm().total_cmp(&(self.points[b] - start).norm()));
        }
        let mut stops = stops.into_iter();
        Some(paths.iter().map(|path| stops.by_ref().take(path.len()).flatten().collect()).collect())
    }

    fn meetings(&mut self, edge: [usize; 2], other: [usize; 2]) -> Vec<usize> {
        let ([a, b], [c, d]) = (edge.map(|end| self.points[end]), other.map(|end| self.points[end]));
        if (a.inf(&b) - c.sup(&d)).max().max((c.inf(&d) - a.sup(&b)).max()) > self.near {
            return Vec::new();
        }
        let ends = [(edge[0], [c, d]), (edge[1], [c, d]), (other[0], [a, b]), (other[1], [a, b])];
        let mut found: Vec<usize> =
            ends.into_iter().filter(|&(end, line)| self.is_on(self.points[end], line)).map(|end| end.0).collect();
        let [s, t] = [d - c, b - a].map(|along| (c - a).perp(&along) / (b - a).perp(&(d - c)));
        if found.is_empty() && (0.0..1.0).contains(&s) && (0.0..1.0).contains(&t) {
            let crossing = a.lerp(&b, s);
            found.push(self.find(crossing).unwrap_or_else(|| {
                self.points.push(crossing);
                self.points.len() - 1
            }));
        }
        found
    }

    /// `None` if the loop runs both inside and outside the larger one. They meet only at corners.
    fn is_within(&self, smaller: &[usize], larger: &[usize]) -> Option<bool> {
        let middles = self.edges(smaller).map(|[from, to]| (from + to) / 2.0);
        let mut sides = middles.filter(|&point| !self.edges(larger).any(|edge| self.is_on(point, edge))).map(|point| {
            let passes = |[a, b]: &[Vec2; 2]| {
                (a.y > point.y) != (b.y > point.y) && ((b - a).perp(&(point - a)) > 0.0) == (b.y > a.y)
            };
            self.edges(larger).filter(passes).count() % 2 == 1
        });
        let first = sides.next().unwrap_or(true);
        sides.all(|side| side == first).then_some(first)
    }
}
