//! Whether a loop goes round a place in its chart.

use quadra_geometry::{Aabb, Vec2};

use crate::sampling::Sample;
use crate::{Domain, Path};

/// A path, and the range of it that a side of the polygon stands for.
type Arc<'a> = (&'a Path, [f64; 2]);

/// A stretch between two samples strays from its chord by less than this share of the chord's length.
const BULGE: f64 = 0.3;
/// After this many halvings a chord is as good as its arc.
const DEEPEST: u32 = 24;

/// A loop as a polygon in its chart, which is refined wherever it matters.
#[derive(Default)]
pub(crate) struct Polygon<'a> {
    /// Each corner, with the curve and the parameters of the side that leaves it, unless that is straight.
    corners: Vec<(Vec2, Option<Arc<'a>>)>,
}

impl<'a> Polygon<'a> {
    /// Adds an edge by its samples and their places, both in the order of the loop.
    pub fn add(&mut self, path: &'a Path, samples: &[Sample], places: &[Vec2]) {
        let arcs = samples.windows(2).map(|step| (!path.is_line()).then_some((path, [step[0].u, step[1].u])));
        self.corners.extend(places.iter().copied().zip(arcs.chain([None])));
    }

    fn sides(&self) -> impl Iterator<Item = ([Vec2; 2], Option<(&'a Path, [f64; 2])>)> + '_ {
        self.corners.iter().zip(self.corners.iter().cycle().skip(1)).map(|(from, to)| ([from.0, to.0], from.1))
    }

    /// With z = 0.
    pub fn bounds(&self) -> Aabb {
        self.sides().fold(Aabb::EMPTY, |all, (ends, arc)| all.union(&reach(ends, arc.is_some())))
    }

    /// How many times it goes anticlockwise round `place`.
    pub fn winding(&self, domain: &Domain, place: Vec2) -> i32 {
        self.sides().map(|(ends, arc)| crossings(domain, place, ends, arc, DEEPEST)).sum()
    }
}

fn reach([from, to]: [Vec2; 2], is_curved: bool) -> Aabb {
    Aabb::of_points([from.push(0.0), to.push(0.0)]).grown(if is_curved { BULGE * (to - from).norm() } else { 0.0 })
}

/// With the ray from `place` towards greater `t`: 1 going up, and −1 going down.
fn crossings(domain: &Domain, place: Vec2, [from, to]: [Vec2; 2], arc: Option<(&Path, [f64; 2])>, depth: u32) -> i32 {
    if let Some((path, [start, end])) = arc.filter(|_| depth > 0 && reach([from, to], true).contains(place.push(0.0))) {
        let u = (start + end) / 2.0;
        let middle = domain.place_near(path.at(u), (from + to) / 2.0);
        return crossings(domain, place, [from, middle], Some((path, [start, u])), depth - 1)
            + crossings(domain, place, [middle, to], Some((path, [u, end])), depth - 1);
    }
    let is_left = (to - from).perp(&(place - from)) > 0.0;
    match (from.y <= place.y, to.y <= place.y) {
        (true, false) => i32::from(is_left),
        (false, true) => -i32::from(!is_left),
        _ => 0,
    }
}
