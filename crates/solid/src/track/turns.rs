//! Where the level of a tube turns along a line or an ellipse. Between two such places it crosses zero once at most.

use super::Tube;
use crate::Curve;
use crate::sheet::Parameters;

/// Samples are this share of their clearance apart. Near a tube, it is of the sleeve's radius there, or of the spine's.
const NEAR_STEP: f64 = 0.6;
/// A step whose mean slope differs from that of its ends by this share may hide two turns. It is halved, at most so often.
const UNEVEN: (f64, u32) = (0.1, 4);
/// However small an ellipse is, they are no further apart than this angle.
const WIDEST_ANGLE: f64 = 0.5;
/// However long a curve runs beside a tube, it gets no more.
const MOST_SAMPLES: f64 = 2000.0;
/// A turn is placed until its level is known to this share of itself, or to the noise.
const PRECISION: f64 = 1e-4;
const MOST_STEPS: usize = 40;

#[derive(Clone, Copy)]
struct Sample {
    s: f64,
    level: f64,
    /// Of the level, by `s`.
    slope: f64,
    /// A distance over which the level is not likely to turn twice.
    stride: f64,
}

impl Tube {
    /// Adds those within a range, in order.
    pub(crate) fn turns(&self, curve: &Curve, [from, to]: [f64; 2], noise: f64, turns: &mut Parameters) {
        let (speed, widest) = match *curve {
            Curve::Line { direction, .. } => (direction.norm(), f64::INFINITY),
            Curve::Ellipse { u, v, .. } => (u.norm().max(v.norm()), WIDEST_ANGLE),
        };
        let mut last = self.sample(curve, from);
        while last.s < to {
            let step = (last.stride / speed).min(widest).max((to - from) / MOST_SAMPLES);
            let next = self.sample(curve, (last.s + step).max(last.s.next_up()).min(to));
            self.turns_between(curve, [last, next], noise, UNEVEN.1, turns);
            last = next;
        }
    }

    fn turns_between(&self, curve: &Curve, [a, b]: [Sample; 2], noise: f64, depth: u32, turns: &mut Parameters) {
        let (width, steepest) = (b.s - a.s, a.slope.abs().max(b.slope.abs()));
        let surprise = (b.level - a.level - (a.slope + b.slope) * width / 2.0).abs();
        let may_cross = a.level.abs().min(b.level.abs()) < width * curve.velocity(a.s).norm();
        if depth > 0 && may_cross && surprise > (UNEVEN.0 * steepest * width).max(noise) {
            let middle = self.sample(curve, a.s + width / 2.0);
            [[a, middle], [middle, b]]
                .into_iter()
                .for_each(|half| self.turns_between(curve, half, noise, depth - 1, turns));
        } else if (a.slope < 0.0) != (b.slope < 0.0) {
            turns.push(self.turn_between(curve, [a, b], noise));
        }
    }

    fn sample(&self, curve: &Curve, s: f64) -> Sample {
        let point = curve.at(s);
        let place = self.track.nearest(point);
        let (level, gradient) = self.level_at(&place, point);
        let clearance = (point - place.of(&place.piece.spine)[0]).norm() - self.reach();
        // Where a fillet dwindles, its sleeve is no guide.
        let radius =
            self.radius().unwrap_or_else(|| place.of(&place.piece.sleeve_radius)[0].max(self.track.reach / 8.0));
        let stride = NEAR_STEP * clearance.max(radius.min(1.0 / self.track.curvature));
        Sample { s, level, slope: gradient.dot(&curve.velocity(s)), stride }
    }

    /// A smooth turn is found by the secant of the slopes, and a kink where the two tangents cross.
    fn turn_between(&self, curve: &Curve, [mut a, mut b]: [Sample; 2], noise: f64) -> f64 {
        let mut best = if a.slope.abs() < b.slope.abs() { a } else { b };
        for step in 0..MOST_STEPS {
            let width = b.s - a.s;
            let is_beyond = |other: &Sample| (other.level > best.level) == (a.slope > 0.0);
            if best.slope.abs() * width <= (PRECISION * best.level.abs()).max(noise / 16.0) {
                break;
            }
            let along = match step % 3 {
                2 => (b.level - a.level - b.slope * width) / (a.slope - b.slope),
                _ => width * a.slope / (a.slope - b.slope),
            };
            let next = self.sample(curve, a.s + if along > 0.0 && along < width { along } else { width / 2.0 });
            best = if step == 0 || is_beyond(&next) || (next.level - best.level).abs() <= noise { next } else { best };
            if (next.slope < 0.0) == (a.slope < 0.0) { a = next } else { b = next }
        }
        best.s
    }
}
