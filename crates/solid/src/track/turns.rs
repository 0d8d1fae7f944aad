//! Where the level of a tube turns along a line or an ellipse. Between two such places it crosses zero once at most.

use super::Tube;
use crate::Curve;
use crate::sheet::Parameters;

/// Near a tube, samples are this share of its reach apart, or of its spine's radius if that is less.
const NEAR_STEP: f64 = 0.6;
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
    /// How far it is from all of the tube, at least.
    clearance: f64,
}

impl Tube {
    /// Adds those within a range, in order.
    pub(crate) fn turns(&self, curve: &Curve, [from, to]: [f64; 2], noise: f64, turns: &mut Parameters) {
        let (speed, widest) = match *curve {
            Curve::Line { direction, .. } => (direction.norm(), f64::INFINITY),
            Curve::Ellipse { u, v, .. } => (u.norm().max(v.norm()), WIDEST_ANGLE),
        };
        let near = NEAR_STEP * self.track.reach.min(1.0 / self.track.curvature);
        let mut last = self.sample(curve, from);
        while last.s < to {
            let step = (near.max(NEAR_STEP * last.clearance) / speed).min(widest).max((to - from) / MOST_SAMPLES);
            let next = self.sample(curve, (last.s + step).max(last.s.next_up()).min(to));
            if (last.slope < 0.0) != (next.slope < 0.0) {
                turns.push(self.turn_between(curve, [last, next], noise));
            }
            last = next;
        }
    }

    fn sample(&self, curve: &Curve, s: f64) -> Sample {
        let point = curve.at(s);
        let place = self.track.nearest(point);
        let (level, gradient) = self.level_at(&place, point);
        let clearance = (point - place.of(&place.piece.spine)[0]).norm() - self.reach();
        Sample { s, level, slope: gradient.dot(&curve.velocity(s)), clearance }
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
