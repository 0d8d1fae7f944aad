//! Where along its travel a ring is tangent to another envelope.
//!
//! Boxes of angle round the ring and amount of travel are halved until each is known to hold no tangency, or none but
//! one that Newton's method has found. What stays in doubt, as at a graze, is handed on as short ranges of travel.

use super::envelope::{Envelope, Spine};
use super::local::Local;
use super::path::Path;
use super::ring::{Circle, Sample, Sheet};
use crate::tolerance::ANGULAR;
use crate::{Aabb, Vec3, perpendicular, reject};
use std::f64::consts::{PI, TAU};

/// Cells stop splitting at this share of the ring's radius.
const FINEST: f64 = 1.0 / 48.0;
/// In cells of this share, derivatives tell more than bounds on them.
const SMALL: f64 = 1.0 / 8.0;

/// Between them they hold every amount at which the two are tangent.
#[derive(Default)]
pub(super) struct Swept {
    pub tangencies: Vec<Tangency>,
    /// Each as its middle and half its width.
    pub ranges: Vec<(f64, f64)>,
}

/// A simple one, found to rounding error.
pub(super) struct Tangency {
    pub amount: f64,
    /// The centre of the ball that touches, and the ring's direction there, before any travel.
    pub station: (Vec3, Vec3),
    /// Of the sheet that it touches.
    pub side: f64,
    angle: f64,
    local: Local,
}

/// An interval, with the sine and cosine of its middle if it is one of angles.
#[derive(Clone, Copy)]
struct Span {
    middle: f64,
    half: f64,
    sin_cos: (f64, f64),
}

impl Span {
    fn new(middle: f64, half: f64) -> Span {
        Span { middle, half, sin_cos: middle.sin_cos() }
    }

    fn halves(&self, is_angle: bool) -> [Span; 2] {
        let (half, (sin, cos)) = (self.half / 2.0, self.sin_cos);
        let (rise, run) = if is_angle { half.sin_cos() } else { (0.0, 1.0) };
        let toward = |sense: f64| {
            let sin_cos = (sin * run + sense * cos * rise, cos * run - sense * sin * rise);
            Span { middle: self.middle + sense * half, half, sin_cos }
        };
        [toward(-1.0), toward(1.0)]
    }
}

#[derive(Clone, Copy)]
struct Cell {
    angle: Span,
    amount: Span,
}

/// One ball of the ring at one amount of travel.
struct Pose {
    unmoved: Vec3,
    point: Vec3,
    tangent: Vec3,
    velocity: Vec3,
    sample: Sample,
}

pub(super) fn sweep(ring: &Envelope, major: f64, b: &Envelope, path: &Path, focus: [Aabb; 2], size: f64) -> Swept {
    let circle = Circle::new(ring, major, perpendicular(ring.axis));
    // How far from its spine `b` can be touched, unless the ring changes size.
    let excess = (ring.radius - b.radius).abs() + 1e-9 * size;
    let [low, high] = match (path, b.spine) {
        (Path::Slide(along), Spine::Ball | Spine::Ring { .. }) => {
            let reach = |axis: Vec3, major: f64| major * along.cross(&axis).norm();
            let other = if let Spine::Ring { major } = b.spine { reach(b.axis, major) } else { 0.0 };
            let reach = reach(ring.axis, major) + excess + other;
            [-reach, reach].map(|end| (b.center - ring.center).dot(along) + end)
        }
        _ => path.range(size),
    };
    let has_far_side = match b.spine {
        Spine::Ring { major } => excess >= major || matches!(path, Path::Grow(_)),
        spine => spine != Spine::Ball,
    };
    let whole = Cell { angle: Span::new(0.0, PI), amount: Span::new((low + high) / 2.0, (high - low) / 2.0) };
    // Of a vast ring only a short arc may matter.
    let radius = major.min(8.0 * focus[0].diagonal());
    let focus = Some(focus).filter(|focus| *focus != [Aabb::EVERYTHING; 2]);
    let mut swept = Swept::default();
    for &side in if has_far_side { &[1.0, -1.0][..] } else { &[1.0] } {
        let sheet = Sheet { of: b, side };
        Sweep { ring, circle: &circle, sheet, path, focus, radius, slack: 1e-9 * size }.search(whole, &mut swept);
    }
    swept.ranges.sort_by(|a, b| a.0.total_cmp(&b.0));
    swept.ranges.dedup();
    swept
}

struct Sweep<'a> {
    ring: &'a Envelope,
    circle: &'a Circle,
    sheet: Sheet<'a>,
    path: &'a Path,
    /// The parts of the ring and of the other that matter, if not all.
    focus: Option<[Aabb; 2]>,
    /// What the size of cells is a share of.
    radius: f64,
    slack: f64,
}

impl Sweep<'_> {
    fn search(&self, whole: Cell, swept: &mut Swept) {
        let (mut cells, mut found) = (Vec::with_capacity(64), Vec::new());
        cells.push(whole);
        while let Some(cell) = cells.pop() {
            let pose = self.pose(&cell);
            let Some([round, along]) = self.coarseness(&cell, &pose) else { continue };
            let is_small = round.max(along) <= SMALL && !matches!(self.path, Path::Grow(_));
            let Some(finest) = (if is_small { self.examine(&cell, &pose, &mut found) } else { Some(FINEST) }) else {
                continue;
            };
            if round.max(along) <= finest {
                swept.ranges.push((cell.amount.middle, cell.amount.half));
            } else if round > along {
                cells.extend(cell.angle.halves(true).map(|angle| Cell { angle, ..cell }));
            } else {
                cells.extend(cell.amount.halves(self.turns()).map(|amount| Cell { amount, ..cell }));
            }
        }
        swept.tangencies.append(&mut found);
    }

    /// Looks for a small cell's tangency. `None` if it holds none but those `found`; else how finely to split it.
    fn examine(&self, cell: &Cell, pose: &Pose, found: &mut Vec<Tangency>) -> Option<f64> {
        let (local, half) = (self.local(cell, pose), [cell.angle.half, cell.amount.half]);
        if local.is_clear(&self.sheet, half, self.slack) {
            return None;
        }
        let apart = |known: &Tangency| self.apart(known, cell.angle.middle, cell.amount.middle);
        let is_within = |known: &Tangency, halves: f64| (0..2).all(|i| apart(known)[i] <= halves * half[i]);
        if !found.iter().any(|known| is_within(known, 1.5)) {
            found.extend(self.converge(cell, local));
        }
        let is_alone =
            |known: &Tangency| known.local.is_regular(&self.sheet, [0, 1].map(|i| apart(known)[i] + half[i]));
        // Beside a simple tangency, a few more halvings settle it.
        let finest = if found.iter().any(|known| is_within(known, 8.0)) { FINEST / 64.0 } else { FINEST };
        (!found.iter().any(is_alone)).then_some(finest)
    }

    fn turns(&self) -> bool {
        matches!(self.path, Path::Turn(_))
    }

    #[inline]
    fn turned(&self, cell: &Cell, vector: Vec3) -> Vec3 {
        let (Path::Turn(axis), (sin, cos)) = (self.path, cell.amount.sin_cos) else { return vector };
        vector + reject(vector, axis.direction) * (cos - 1.0) + axis.direction.cross(&vector) * sin
    }

    /// At the middle of the cell.
    #[inline]
    fn pose(&self, cell: &Cell) -> Pose {
        let ((unmoved, tangent), amount) = (self.circle.toward(cell.angle.sin_cos), cell.amount.middle);
        let point = match self.path {
            Path::Slide(direction) => unmoved + direction * amount,
            Path::Grow(center) => center + (unmoved - center) * (1.0 + amount),
            Path::Turn(axis) => axis.point + self.turned(cell, unmoved - axis.point),
        };
        let tangent = self.turned(cell, tangent);
        Pose { unmoved, point, tangent, velocity: self.path.velocity(amount, point), sample: self.sheet.at(point) }
    }

    /// How far the ball stands off the sheet, and the share of a growth in its radius that this gains.
    fn height(&self, pose: &Pose, scale: f64) -> (f64, f64) {
        let excess = self.ring.radius * scale - self.sheet.of.radius;
        let sense = if let Spine::Rod { .. } = self.sheet.of.spine { 1.0 } else { -excess.signum() };
        (pose.sample.distance + sense * excess, sense)
    }

    /// How much changes across the cell in each of its directions, in ring radii. `None` if it holds no tangency.
    #[inline]
    fn coarseness(&self, cell: &Cell, pose: &Pose) -> Option<[f64; 2]> {
        let (half_angle, Span { middle: amount, half, .. }) = (cell.angle.half, cell.amount);
        let (b, scale, Pose { velocity, sample, .. }) = (self.sheet.of, self.path.scale(amount), pose);
        let (speed, round) = (velocity.norm(), self.circle.radius * self.path.scale(amount + half) * half_angle);
        if let Some([on_ring, on_other]) = &self.focus {
            let reach = self.ring.radius.abs() + self.circle.radius * half_angle + self.slack;
            let moved_reach = reach * self.path.scale(amount + half) + speed * half;
            if !on_ring.grown(reach).contains(pose.unmoved) || !on_other.grown(moved_reach).contains(pose.point) {
                return None;
            }
        }
        let (height, sense) = self.height(pose, scale);
        let (swell, spin) = match self.path {
            Path::Slide(_) => (0.0, 0.0),
            Path::Turn(_) => (0.0, half),
            Path::Grow(_) => (self.ring.radius * sense, 0.0),
        };
        let is_rod = matches!(b.spine, Spine::Rod { .. });
        let along = half * if is_rod && spin == 0.0 { reject(*velocity, b.axis).norm() } else { speed };
        let bending = |moved: f64| {
            if moved < sample.smooth_within { (moved / (sample.smooth_within - moved)).min(2.0) } else { 2.0 }
        };
        let (bent, slope) = (bending(round + along), sample.gradient.dot(&pose.tangent).abs());
        let turning = bent + half_angle + spin;
        if slope > turning + ANGULAR {
            return None;
        }
        let has_kink = !is_rod && (self.ring.radius * scale - b.radius).abs() <= swell.abs() * half;
        let kink = if has_kink { 2.0 * swell.abs() } else { 0.0 };
        let rate = ((sample.gradient.dot(velocity) + swell).abs() + kink) * half;
        let bent_along = bending(along);
        let change_along = (rate + along * (bent_along + spin)).min((speed + swell.abs()) * half);
        let change_round = round * (slope + turning).min(1.0);
        if height.abs() > change_along + change_round + self.slack {
            return None;
        }
        let per_radius = (self.radius * scale).recip();
        let travelled = (change_along * per_radius).max((along * per_radius).min(bent_along)).max(spin);
        let resolved = half <= 1e-12 * amount.abs() || change_along.max(along) <= self.slack;
        Some([half_angle * self.circle.radius * scale * per_radius, if resolved { 0.0 } else { travelled }])
    }

    /// For a slide or a turn.
    fn local(&self, cell: &Cell, pose: &Pose) -> Local {
        let Pose { unmoved, tangent, velocity, sample, .. } = *pose;
        let radius = self.circle.radius;
        let inward = self.turned(cell, self.ring.center - unmoved) * radius.recip();
        let spun = if let Path::Turn(axis) = self.path { axis.direction.cross(&tangent) } else { Vec3::zeros() };
        Local {
            height: self.height(pose, 1.0).0,
            slope: sample.gradient.dot(&tangent),
            rate: sample.gradient.dot(&velocity),
            bend: self.sheet.curving(&sample, tangent, tangent) * radius + sample.gradient.dot(&inward),
            drift: self.sheet.curving(&sample, tangent, velocity) + sample.gradient.dot(&spun),
            speed: velocity.norm(),
            spin: f64::from(self.turns()),
            radius,
            sample,
        }
    }

    /// The simple tangency that Newton's method leads to from the middle of the cell, if it stays close.
    fn converge(&self, cell: &Cell, mut local: Local) -> Option<Tangency> {
        let (mut angle, mut amount) = (cell.angle.middle, cell.amount.middle);
        for _ in 0..8 {
            let step = local.step();
            (angle, amount) = (angle + step[0], amount + step[1]);
            let stays = |value: f64, span: &Span| (value - span.middle).abs() <= 1.5 * span.half;
            if !(stays(angle, &cell.angle) && stays(amount, &cell.amount)) {
                return None;
            }
            let here = Cell { angle: Span::new(angle, 0.0), amount: Span::new(amount, 0.0) };
            local = self.local(&here, &self.pose(&here));
            // The error after a step is about its square.
            if local.moved(step.map(f64::abs)) <= 1e-9 * local.sample.smooth_within.min(self.radius) {
                let station = self.circle.toward(here.angle.sin_cos);
                let is_simple = local.is_regular(&self.sheet, [FINEST / 64.0 * self.radius / self.circle.radius, 0.0]);
                return is_simple.then_some(Tangency { amount, station, side: self.sheet.side, angle, local });
            }
        }
        None
    }

    /// How far that place is from the tangency, in angle and in amount.
    fn apart(&self, known: &Tangency, angle: f64, amount: f64) -> [f64; 2] {
        let short = |angle: f64| if angle > PI { (TAU - angle).abs() } else { angle };
        let amount = (amount - known.amount).abs();
        [short((angle - known.angle).abs()), if self.turns() { short(amount) } else { amount }]
    }
}
