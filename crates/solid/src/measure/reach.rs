//! How far a strip reaches in a direction: at a crest of its surface, along one of its edges, or at one of its ends.

use std::f64::consts::PI;

use quadra_geometry::{Vec2, Vec3};

use super::strips::Strip;
use super::sweep::{Cell, Intervals};
use crate::{Curve, eased, zeros};

/// Samples across a strip. A peak between them is then climbed.
const STEPS: usize = 12;
/// A strip's ends are singular, so the reach there is extrapolated from this far in.
const INSET: f64 = 4e-4;
/// That is trusted only if it also foretells a sample at this share of the inset.
const CLOSER: f64 = 0.1;

/// The boundary on one curve of a strip.
struct Sample {
    curve: Curve,
    intervals: Intervals,
}

impl Sample {
    fn reach(&self, direction: Vec3) -> f64 {
        let reaches = self.intervals.iter().map(|interval| self.curve.reach(direction, interval.range));
        reaches.fold(f64::NEG_INFINITY, f64::max)
    }

    /// Of one end of one interval, if there are as many as the strip has. From curve to curve that is smooth.
    fn reach_of_edge(&self, strip: &Strip, edge: usize, direction: Vec3) -> f64 {
        if self.intervals.len() != strip.intervals.len() {
            return self.reach(direction);
        }
        self.curve.at(self.intervals[edge / 2].range[edge % 2]).dot(&direction)
    }
}

pub(super) struct Sampled<'a> {
    sampler: Sampler<'a>,
    across: [Sample; STEPS + 1],
    ends: [[Sample; 4]; 2],
}

impl<'a> Sampled<'a> {
    pub fn new(cell: &'a Cell, strip: &'a Strip) -> Sampled<'a> {
        let sampler = Sampler { cell, strip, speeds: cell.chart.speeds(&cell.window) };
        let near = |end: f64| [CLOSER, 1.0, 2.0, 3.0].map(|steps| sampler.at_share((end - steps * INSET).abs()));
        Sampled { across: std::array::from_fn(|i| sampler.at_share(share_at(i))), ends: [0.0, 1.0].map(near), sampler }
    }

    /// At least `known`, short of which nothing is refined.
    pub fn reach(&self, direction: Vec3, known: f64) -> f64 {
        let Sampler { cell, strip, .. } = self.sampler;
        let length = cell.model.tolerance().length;
        let mut best = self.across.iter().map(|sample| sample.reach(direction)).fold(known, f64::max);
        best = self.crests(direction).map(|t| self.sampler.at(t).reach(direction)).fold(best, f64::max);
        if !cell.chart.is_flat() && !cell.chart.is_revolved() {
            // A tube's crest has no closed form.
            let highest = (0..=STEPS)
                .max_by(|&a, &b| self.across[a].reach(direction).total_cmp(&self.across[b].reach(direction)));
            let around = highest.map_or([0, STEPS], |i| [i.saturating_sub(1), (i + 1).min(STEPS)]).map(share_at);
            best = best.max(zeros::peak(|share| self.sampler.at_share(share).reach(direction), around));
        }
        for end in &self.ends {
            let [closer, a, b, c] = end.each_ref().map(|sample| sample.reach(direction));
            let parabola = |at: f64| a + (at - 1.0) * (b - a + (at - 2.0) * (a - 2.0 * b + c) / 2.0);
            best = best.max(if (parabola(CLOSER) - closer).abs() <= 4.0 * length { parabola(0.0) } else { closer });
        }
        for edge in 0..2 * strip.intervals.len() {
            let values = self.across.each_ref().map(|sample| sample.reach_of_edge(strip, edge, direction));
            for i in 0..=STEPS {
                let (before, after, inner) = (i.saturating_sub(1), (i + 1).min(STEPS), i.clamp(1, STEPS - 1));
                let bend = (values[inner - 1] - 2.0 * values[inner] + values[inner + 1]).abs();
                let rise = bend.max(values[i] - values[before].min(values[after]));
                if values[i] >= values[before].max(values[after]) && values[i] + rise > best + length / 4.0 {
                    let reach = |share: f64| self.sampler.at_share(share).reach_of_edge(strip, edge, direction);
                    best = best.max(zeros::peak(reach, [share_at(before), share_at(after)]));
                }
            }
        }
        best
    }

    /// The strip's values of `t` whose meridians lean most towards the direction, or away from it.
    fn crests(&self, direction: Vec3) -> impl Iterator<Item = f64> {
        let (chart, [from, to]) = (self.sampler.cell.chart, self.sampler.strip.range);
        let local = chart.to_world.linear.tr_mul(&direction);
        let first = from + (local.y.atan2(local.x) - from).rem_euclid(PI);
        [first, first + PI]
            .into_iter()
            .filter(move |&t| chart.is_doubly_curved() && chart.is_revolved() && t > from && t < to)
    }
}

fn share_at(step: usize) -> f64 {
    (step as f64 / STEPS as f64).clamp(INSET, 1.0 - INSET)
}

struct Sampler<'a> {
    cell: &'a Cell<'a>,
    strip: &'a Strip,
    speeds: Vec2,
}

impl Sampler<'_> {
    fn at_share(&self, share: f64) -> Sample {
        self.at(eased(self.strip.range, share).0)
    }

    fn at(&self, t: f64) -> Sample {
        let (Sampler { cell, strip, speeds }, tolerance) = (self, self.cell.model.tolerance());
        // Where another sheet touches the whole curve, the boundary is the limit of that on the curves beside it.
        let inwards = (strip.range[0] + strip.range[1]) / 2.0 - t;
        let steps = std::iter::successors(Some(1e3 * tolerance.noise), |step| Some(4.0 * step));
        let beside =
            steps.take_while(|&step| step < 1e5 * tolerance.length).map(|step| t + (step / speeds.x).copysign(inwards));
        let clear = [t].into_iter().chain(beside).find(|&t| !cell.is_in_doubt(&cell.chart.curve(t))).unwrap_or(t);
        let mut intervals = cell.intervals(clear, &cell.chart.curve(clear));
        // A sliver between sheets that all but coincide is no part of the solid.
        let is_wide = |[from, to]: [f64; 2]| (to - from) * speeds.y > tolerance.length;
        intervals.retain(|interval| {
            is_wide(interval.range)
                || strip.intervals.iter().any(|known| known.ends == interval.ends && is_wide(known.range))
        });
        Sample { curve: cell.chart.curve(t), intervals }
    }
}
