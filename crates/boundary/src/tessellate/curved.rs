//! Triangulating a curved face to within a tolerance.
//!
//! A cylinder or cone needs few points besides those of its edges. A doubly curved face gets rows of them, along
//! parallels. Any triangle that still strays too far is flipped or split.

use quadra_geometry::{Vec2, Vec3};
use quadra_solid::{Chart, Meridian, Model, Sheet};
use quadra_topology::sampling::{COARSEST_STEP, chord_angle, whole_steps};

use super::outline::Outline;
use crate::triangulate::{self, Halfedges, is_in_circle, thickness};

/// On a doubly curved face, the sags along a row and across it add up.
pub(super) const EACH_WAY: f64 = 0.495;
/// A row keeps this share of a step away from the face's edges, across and along itself.
const CLEARANCE: Vec2 = Vec2::new(0.5, 0.3);
/// A triangle this thin in steps of the chart may fold over in space, and is flipped if that helps.
const THIN: f64 = 0.1;
/// Refining may take this many rounds for each triangle that it starts with, or this many in all for a small face.
const ALLOWANCE: (usize, usize) = (400, 100_000);

pub(super) struct Curved<'a> {
    pub model: &'a Model,
    pub sheet: &'a Sheet,
    pub chart: &'a Chart,
    /// The most that a triangle should span of `t` and of `s`.
    pub pace: Vec2,
    pub tolerance: f64,
}

impl Curved<'_> {
    /// `None` if the outline crosses itself.
    pub fn triangles(&self, outline: &mut Outline) -> Option<Vec<[u32; 3]>> {
        let [low, high] = outline.bounds();
        // Squashed along the rulings, a cylinder's or cone's triangles span as little angle as they can.
        let (unit, rows) = match self.chart.meridian {
            Meridian::Round { major, minor } => {
                (self.pace, self.add_rows(outline, [low.y, high.y], Some(major + minor)))
            }
            Meridian::Tracked { is_round: true } => (self.pace, self.add_rows(outline, [low.y, high.y], None)),
            Meridian::None | Meridian::Straight { .. } | Meridian::Tracked { is_round: false } => {
                (Vec2::new(self.pace.x, 2.0 * (high.y - low.y)), Vec::new())
            }
        };
        let mut scaled: Vec<Vec2> = outline.places.iter().map(|place| place.component_div(&unit)).collect();
        let triangles = triangulate::swept(&scaled, &outline.sides, &rows)?;
        let is_doubtful = |&number: &u32| {
            let triangle = triangles[number as usize];
            thickness(triangle.map(|node| scaled[node as usize])).0 < THIN * THIN
                || self.flaw(outline, triangle).is_some()
        };
        let mut pending: Vec<u32> = (0..triangles.len() as u32).filter(is_doubtful).collect();
        if pending.is_empty() {
            return Some(triangles);
        }
        let allowance = (ALLOWANCE.0 * triangles.len()).max(ALLOWANCE.1);
        let mut mesh = Halfedges::new(triangles, scaled.len());
        let mut settled = Vec::new();
        for _ in (0..allowance).take_while(|_| !self.model.is_cancelled()) {
            // All flips come first, since a sliver along a straight border would be split right beside a node.
            if let Some(number) = pending.pop() {
                match (0..3).find_map(|k| mesh.flip_if(3 * number + k, &scaled, is_in_circle)) {
                    Some(pair) => pending.extend(pair),
                    None => settled.push(number),
                }
                continue;
            }
            let Some(number) = settled.pop() else { return Some(mesh.triangles) };
            let triangle = mesh.triangles[number as usize];
            // An edge's own chords are as they were sampled.
            let Some(flaw) =
                self.flaw(outline, triangle).filter(|flaw| flaw.is_none_or(|k| !mesh.is_border(3 * number + k)))
            else {
                continue;
            };
            let [a, b, c] = [0, 1, 2].map(|k| outline.places[triangle[(flaw.unwrap_or(0) as usize + k) % 3] as usize]);
            let place = if flaw.is_some() { (a + b) / 2.0 } else { (a + b + c) / 3.0 };
            let node = outline.add_inner(place, self.chart.point(place.x, place.y));
            scaled.push(place.component_div(&unit));
            match flaw {
                Some(side) => pending.extend(mesh.split_side(3 * number + side, node)),
                None => pending.extend(mesh.split_triangle(number, node)),
            }
        }
        None
    }

    /// If a triangle must be split: the side in whose middle, or `None` for its own middle. Its gap from the sheet is
    /// all but a quadratic, which the gaps at the middles of its sides determine.
    #[inline]
    fn flaw(&self, outline: &Outline, triangle: [u32; 3]) -> Option<Option<u32>> {
        let [a, b, c] = triangle.map(|node| outline.nodes[node as usize].point);
        // Written out, so that the three square roots overlap.
        let sheet = self.sheet;
        let gaps =
            Vec3::new(sheet.distance((a + b) / 2.0), sheet.distance((b + c) / 2.0), sheet.distance((c + a) / 2.0));
        if gaps.amax() > self.tolerance {
            return Some(Some(gaps.iamax() as u32));
        }
        let weights = gaps.map(|gap| gap * (gaps.sum() - 2.0 * gap));
        if weights.min() > 0.0 && 4.0 * gaps.product().abs() > self.tolerance * weights.sum() {
            return Some(None);
        }
        (0..3).find(|&k| outline.is_chord(triangle[k], triangle[(k + 1) % 3])).map(|k| Some(k as u32))
    }

    /// Adds rows of nodes between two values of `s`, and returns the segments along them. `widest` is the greatest
    /// distance from the axis, if there is one.
    fn add_rows(&self, outline: &mut Outline, [low, high]: [f64; 2], widest: Option<f64>) -> Vec<[u32; 2]> {
        let count = whole_steps((high - low) / self.pace.y).max(1.0);
        let step = (high - low) / count;
        // Where each side comes near a row, and whether it crosses that.
        let mut blocks: Vec<(u32, [f64; 2], bool)> = Vec::new();
        for side in &outline.sides {
            let [from, to] =
                side.map(|node| outline.places[node as usize]).map(|place| Vec2::new(place.x, (place.y - low) / step));
            let (first, last) =
                ((from.y.min(to.y) - CLEARANCE.y).ceil().max(1.0), (from.y.max(to.y) + CLEARANCE.y).min(count - 1.0));
            for row in (first as u32..=last.max(0.0) as u32).map(f64::from) {
                let shares = [-CLEARANCE.y, CLEARANCE.y]
                    .map(|offset| ((row + offset - from.y) / (to.y - from.y)).clamp(0.0, 1.0));
                let [a, b] =
                    if from.y == to.y { [from.x, to.x] } else { shares.map(|share| from.x + (to.x - from.x) * share) };
                blocks.push((row as u32, [a.min(b), a.max(b)], (from.y <= row) != (to.y <= row)));
            }
        }
        blocks.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])));
        let (mut segments, error) = (Vec::new(), EACH_WAY * self.tolerance / self.chart.greatest_scale());
        for blocks in blocks.chunk_by(|a, b| a.0 == b.0).filter(|_| !self.model.is_cancelled()) {
            let s = low + step * f64::from(blocks[0].0);
            // Nearer the axis a parallel is shorter, and more of its bend lies within the sheet.
            let radius = [s - step, s, s + step].map(|s| self.chart.profile(s).x).into_iter().fold(0.0, f64::max);
            let pace = widest.map_or(0.0, |widest| chord_angle(radius * radius / widest, error));
            let pace = pace.clamp(self.pace.x.min(COARSEST_STEP), COARSEST_STEP);
            let (parallel, mut is_inside, mut reached) = (self.chart.parallel(s), false, f64::NEG_INFINITY);
            for &(_, [from, to], crosses) in blocks {
                let steps = if is_inside { whole_steps((from - reached) / pace) } else { 0.0 };
                let width = (from - reached) / steps;
                for rank in (1..steps.max(0.0) as u32).filter(|_| steps > 2.0 && width > CLEARANCE.x * pace) {
                    let t = reached + width * f64::from(rank);
                    let node = outline.add_inner(
                        Vec2::new(t, s),
                        parallel.map_or_else(|| self.chart.point(t, s), |parallel| parallel.at(t)),
                    );
                    segments.extend((rank > 1).then_some([node - 1, node]));
                }
                (is_inside, reached) = (is_inside != crosses, reached.max(to));
            }
        }
        segments
    }
}
