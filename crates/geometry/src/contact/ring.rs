//! A torus as a ring of balls: it is tangent to a surface where one ball is, and that ball's distance is stationary.

use super::envelope::{Envelope, Spine};
use super::meeting::{Extent, Meetings, Setting, ball_on_rod, between_balls, circle_about};
use super::path::Path;
use super::roots::{periodic_brackets, root_between};
use crate::tolerance::ANGULAR;
use crate::{Aabb, Vec3, perpendicular, reject};
use std::f64::consts::PI;

/// The circle of a ring's centres.
struct Circle {
    center: Vec3,
    radius: f64,
    x: Vec3,
    y: Vec3,
}

impl Circle {
    fn new(ring: &Envelope, radius: f64, x: Vec3) -> Circle {
        Circle { center: ring.center, radius, x, y: ring.axis.cross(&x) }
    }

    /// The point and its unit tangent.
    fn at(&self, angle: f64) -> (Vec3, Vec3) {
        let (sin, cos) = angle.sin_cos();
        (self.center + (self.x * cos + self.y * sin) * self.radius, self.y * cos - self.x * sin)
    }
}

/// The distance to a spine from a point, taken on the point's own side of the axis (`side` 1) or across it (−1).
struct Sheet<'a> {
    of: &'a Envelope,
    side: f64,
}

struct Sample {
    distance: f64,
    gradient: Vec3,
    /// The unit vector from the axis, on the sheet's side.
    radial: Vec3,
    /// The gradient is smooth this near the point, and turns by at most the reciprocal for each unit moved.
    smooth_within: f64,
}

impl Sheet<'_> {
    fn at(&self, point: Vec3) -> Sample {
        let (offset, axis) = (point - self.of.center, self.of.axis);
        // Near the axis, one rejection leaves rounding error as long as its result.
        let across = reject(reject(offset, axis), axis);
        let width = across.norm();
        let radial = if width > 0.0 { across * (self.side / width) } else { perpendicular(axis) };
        let toward = |from: Vec3, limit: f64| {
            let distance = from.norm();
            let gradient = if distance > 0.0 { from / distance } else { axis };
            Sample { distance, gradient, radial, smooth_within: distance.min(limit) }
        };
        match self.of.spine {
            Spine::Rod { sin, cos } => {
                let gradient = radial * cos - axis * sin;
                Sample { distance: offset.dot(&gradient), gradient, radial, smooth_within: width }
            }
            Spine::Ring { major } => toward(offset - radial * major, width),
            Spine::Ball | Spine::Flat => toward(offset, f64::INFINITY),
        }
    }
}

impl Setting<'_> {
    /// The meetings of a ring with a rod or another ring.
    pub fn of_ring(&self, ring: &Envelope, major: f64, b: &Envelope, found: &mut Meetings) {
        let circle = Circle::new(ring, major, self.handle.across(ring.axis));
        let in_line = reject(ring.center - b.center, b.axis).norm() <= self.tolerance.length;
        let coaxial = ring.axis.cross(&b.axis).norm() <= ANGULAR && in_line;
        let brackets =
            if coaxial { Default::default() } else { periodic_brackets(|angle| both_sides(&circle, angle, b)) };
        for side in [1.0, -1.0] {
            let sheet = Sheet { of: b, side };
            let slope = |angle: f64| {
                let (point, tangent) = circle.at(angle);
                sheet.at(point).gradient.dot(&tangent)
            };
            let mut add = |angle: f64, extent| self.at_station(ring, circle.at(angle), &sheet, extent, found);
            let mut ends: smallvec::SmallVec<[_; 16]> = brackets.iter().map(|&angle| (angle, slope(angle))).collect();
            if coaxial || [0.4, 1.9, 3.1, 5.3].iter().all(|&angle| slope(angle).abs() <= ANGULAR) {
                add(0.0, circle_about(ring));
                add(PI, circle_about(ring));
                continue;
            }
            // The two ends are one point, and must agree on the sign of a slope that is zero there.
            let last = ends.len() - 1;
            ends[last].1 = ends[0].1;
            for pair in ends.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0)) {
                add(root_between(slope, pair[0], pair[1]), Extent::Point);
            }
        }
    }

    /// The meetings of the ring's ball at `center` whose normals are square to the ring.
    fn at_station(
        &self,
        ring: &Envelope,
        (center, tangent): (Vec3, Vec3),
        sheet: &Sheet,
        extent: Extent,
        found: &mut Meetings,
    ) {
        let (ball, b, sample) = (ring.ball_at(center), sheet.of, sheet.at(center));
        let offset = center - b.center;
        let singular = 10.0 * self.tolerance.length;
        let mut radials = smallvec::SmallVec::<[Vec3; 2]>::new();
        let mut extent = extent;
        if reject(offset, b.axis).norm() > singular {
            radials.push(sample.radial);
        } else {
            // On the axis every side is as near as the next, and only the ring's own direction chooses.
            let lean = match b.spine {
                Spine::Rod { sin, cos } => sin / cos * b.axis.dot(&tangent),
                Spine::Ring { major } => offset.dot(&tangent) / major,
                Spine::Ball | Spine::Flat => return,
            };
            let across = reject(tangent, b.axis);
            // A ring that grazes the axis does so at a double root, which is known to only half the digits.
            if across.norm().max(lean.abs()) <= 1e-6 {
                radials.push(self.handle.across(b.axis) * sheet.side);
                extent = circle_about(b);
            } else if lean.abs() <= across.norm() {
                let (forward, share) = (across.normalize(), lean / across.norm());
                radials.push(forward * share + b.axis.cross(&forward) * sheet.side * (1.0 - share * share).sqrt());
            }
        }
        for radial in radials {
            match b.spine {
                Spine::Rod { sin, cos } => found.push(ball_on_rod(&ball, b, radial * cos - b.axis * sin, extent)),
                Spine::Ring { major } => {
                    let other = b.ball_at(b.center + radial * major);
                    let apart = (center - other.center).try_normalize(singular);
                    let crossing = || tangent.cross(&b.axis.cross(&radial)).try_normalize(ANGULAR);
                    let (normal, extent) = match apart.or_else(crossing) {
                        Some(normal) => (normal, extent),
                        None if extent == Extent::Point => (self.handle.across(tangent), extent),
                        None => (radial, Extent::Whole),
                    };
                    found.extend([normal, -normal].map(|normal| between_balls(&ball, &other, normal, extent)));
                }
                Spine::Ball | Spine::Flat => {}
            }
        }
    }
}

/// A polynomial in the sine and cosine of `angle` that is zero wherever the distance is stationary on either sheet.
fn both_sides(circle: &Circle, angle: f64, b: &Envelope) -> f64 {
    let (point, tangent) = circle.at(angle);
    let offset = point - b.center;
    let across = reject(offset, b.axis);
    let (even, odd) = match b.spine {
        Spine::Rod { sin, cos } => (sin * b.axis.dot(&tangent), cos),
        Spine::Ring { major } => (offset.dot(&tangent), major),
        Spine::Ball | Spine::Flat => (offset.dot(&tangent), 0.0),
    };
    even * even * across.norm_squared() - (odd * across.dot(&tangent)).powi(2)
}

/// A box of angles round the ring and amounts of travel, each as its middle and half its width.
#[derive(Clone, Copy)]
struct Cell {
    angle: (f64, f64),
    amount: (f64, f64),
}

/// Cells stop splitting at this share of the ring's radius.
const FINEST: f64 = 1.0 / 48.0;

/// Short ranges of travel, as middle and half width, that hold every amount at which the moving ring is tangent to `b`.
///
/// A cell is dropped only when bounds on the distance, or on its slope round the ring, show that it holds no zero.
pub(super) fn tangent_ranges(
    ring: &Envelope,
    major: f64,
    b: &Envelope,
    path: &Path,
    focus: [Aabb; 2],
    size: f64,
) -> Vec<(f64, f64)> {
    let circle = Circle::new(ring, major, perpendicular(ring.axis));
    // How far from its spine `b` can be touched, unless the ring changes size.
    let excess = (ring.radius - b.radius).abs() + 1e-9 * size;
    let [low, high] = match (path, b.spine) {
        (Path::Slide(along), Spine::Ball | Spine::Ring { .. }) => {
            let reach = major + excess + if let Spine::Ring { major } = b.spine { major } else { 0.0 };
            [-reach, reach].map(|end| (b.center - ring.center).dot(along) + end)
        }
        _ => path.range(size),
    };
    let has_far_side = match b.spine {
        Spine::Ring { major } => excess >= major || matches!(path, Path::Grow(_)),
        spine => spine != Spine::Ball,
    };
    let mut ranges = Vec::new();
    let mut cells = Vec::new();
    for &side in if has_far_side { &[1.0, -1.0][..] } else { &[1.0] } {
        let sweep = Sweep { ring, circle: &circle, sheet: Sheet { of: b, side }, path, focus, slack: 1e-9 * size };
        cells.push(Cell { angle: (0.0, PI), amount: ((low + high) / 2.0, (high - low) / 2.0) });
        while let Some(cell) = cells.pop() {
            let halves = |(middle, half): (f64, f64)| [-0.5, 0.5].map(|sense| (middle + sense * half, half / 2.0));
            match sweep.coarseness(cell) {
                None => {}
                Some([round, along]) if round.max(along) <= FINEST => ranges.push(cell.amount),
                Some([round, along]) if round > along => {
                    cells.extend(halves(cell.angle).map(|angle| Cell { angle, ..cell }))
                }
                Some(_) => cells.extend(halves(cell.amount).map(|amount| Cell { amount, ..cell })),
            }
        }
    }
    ranges.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranges.dedup();
    ranges
}

struct Sweep<'a> {
    ring: &'a Envelope,
    circle: &'a Circle,
    sheet: Sheet<'a>,
    path: &'a Path,
    /// The parts of the ring and of the other that matter.
    focus: [Aabb; 2],
    slack: f64,
}

impl Sweep<'_> {
    /// How much changes across the cell in each of its directions, in ring radii. `None` if it holds no tangency.
    fn coarseness(&self, cell: Cell) -> Option<[f64; 2]> {
        let ((angle, half_angle), (amount, half)) = (cell.angle, cell.amount);
        let (b, scale, motion) = (self.sheet.of, self.path.scale(amount), self.path.motion(amount));
        let (unmoved, tangent) = self.circle.at(angle);
        let (point, tangent) = (motion.point(unmoved), motion.vector(tangent) / scale);
        let velocity = self.path.velocity(amount, point);
        let reach = self.ring.radius.abs() + self.circle.radius * half_angle + self.slack;
        let moved_reach = reach * self.path.scale(amount + half) + velocity.norm() * half;
        if !self.focus[0].grown(reach).contains(unmoved) || !self.focus[1].grown(moved_reach).contains(point) {
            return None;
        }
        let sample = self.sheet.at(point);
        let (swell, spin) = match self.path {
            Path::Slide(_) => (0.0, 0.0),
            Path::Turn(_) => (0.0, half),
            Path::Grow(_) => (self.ring.radius, 0.0),
        };
        let excess = self.ring.radius * scale - b.radius;
        let is_rod = matches!(b.spine, Spine::Rod { .. });
        let (value, swell) = if is_rod {
            (sample.distance + excess, swell)
        } else {
            (sample.distance - excess.abs(), -swell * excess.signum())
        };

        let round = self.circle.radius * self.path.scale(amount + half) * half_angle;
        let straight = if is_rod && spin == 0.0 { reject(velocity, b.axis) } else { velocity };
        let along = straight.norm() * half;
        let bending = |moved: f64| {
            if moved < sample.smooth_within { (moved / (sample.smooth_within - moved)).min(2.0) } else { 2.0 }
        };
        let (bent, slope) = (bending(round + along), sample.gradient.dot(&tangent).abs());
        let kink = if !is_rod && excess.abs() <= swell.abs() * half { 2.0 * swell.abs() } else { 0.0 };
        let rate = ((sample.gradient.dot(&velocity) + swell).abs() + kink) * half;
        let change_along = (rate + along * (bending(along) + spin)).min((velocity.norm() + swell.abs()) * half);
        let change_round = round * (slope + bent + half_angle + spin).min(1.0);
        if value.abs() > change_along + change_round + self.slack || slope > bent + half_angle + spin + ANGULAR {
            return None;
        }
        // Of a vast ring only a short arc may matter.
        let radius = self.circle.radius.min(8.0 * self.focus[0].diagonal()) * scale;
        let travelled = (change_along / radius).max((along / radius).min(bending(along))).max(spin);
        let resolved = half <= 1e-12 * amount.abs() || change_along.max(along) <= self.slack;
        Some([half_angle * self.circle.radius * scale / radius, if resolved { 0.0 } else { travelled }])
    }
}
