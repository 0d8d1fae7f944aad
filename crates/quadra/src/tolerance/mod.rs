//! How the measures and checks of a script respond to the tolerances of its parameters.
//!
//! Every figure comes from evaluating the whole script, steps and solves too, at some deviation from nominal.

mod json;
mod plot;
mod spread;
mod summary;
mod trial;

pub use json::json;
pub use plot::plot;
pub use spread::Distribution;
pub use summary::summary;

use crate::{Report, Script};
use rayon::prelude::*;
use spread::Spread;
use std::sync::atomic::{AtomicU64, Ordering};
use trial::{Bench, Input, Trial};

/// The step of the differences, as a share of the tolerance: small against curvature, large against rounding.
const STEP: f64 = 1.0 / 64.0;
/// With up to this many inputs, every combination of their limits is tried.
const MOST_FOR_ALL_CORNERS: usize = 10;
/// A solve is good to about this share of its dimensions.
const NOISE: f64 = 1e-12;
/// Samples under way at once.
const ROUND: u64 = 4096;

#[derive(Clone, Copy)]
pub struct Sampling {
    pub samples: u64,
    pub seed: u64,
    pub distribution: Distribution,
}

pub struct Analysis {
    sampling: Sampling,
    inputs: Vec<Input>,
    measures: Vec<Measure>,
    checks: Vec<Check>,
    /// Parts that cannot be made at all, for an error such as a step with no solution.
    errors: Failures,
    first_error: Option<String>,
    /// How many sampled parts have no error, and pass every check.
    good: u64,
}

/// A measure that is a number, or one coordinate of one.
struct Measure {
    name: String,
    nominal: f64,
    /// For each input. `None` if no part can be made on either side of nominal.
    sensitivities: Vec<Option<f64>>,
    /// The least and the greatest that were found at the limits.
    worst: [f64; 2],
    spread: Option<Spread>,
}

struct Check {
    message: String,
    span: quadra_syntax::Span,
    failures: Failures,
}

#[derive(Clone, Copy, Default)]
struct Failures {
    at_limits: bool,
    samples: u64,
}

impl Analysis {
    /// `nominal` is the script's own report, with no error. `None` if no parameter has a tolerance. `drawn` counts
    /// the sampled parts as they are begun.
    pub fn of(script: &Script, nominal: &Report, sampling: Sampling, drawn: &AtomicU64) -> Option<Analysis> {
        let bench = Bench::new(script, &nominal.evaluation);
        if bench.inputs.is_empty() {
            return None;
        }
        let mut analysis = Analysis {
            sampling,
            inputs: bench.inputs.clone(),
            measures: measures(&bench),
            checks: Vec::new(),
            errors: Failures::default(),
            first_error: None,
            good: 0,
        };
        nominal.evaluation.checks().iter().for_each(|check| _ = analysis.failures_of(check));
        analysis.try_limits(&bench);
        analysis.sample(&bench, drawn);
        Some(analysis)
    }

    /// A check is known by its place, since its message may vary.
    fn failures_of(&mut self, check: &quadra_eval::Check) -> &mut Failures {
        let index = self.checks.iter().position(|known| known.span == check.span).unwrap_or_else(|| {
            self.checks.push(Check { message: check.message.clone(), span: check.span, failures: Failures::default() });
            self.checks.len() - 1
        });
        &mut self.checks[index].failures
    }

    fn count(&mut self, trial: &Trial, note: fn(&mut Failures)) {
        trial.failed.iter().for_each(|check| note(self.failures_of(check)));
        if let Some(error) = &trial.error {
            note(&mut self.errors);
            self.first_error.get_or_insert_with(|| error.clone());
        }
    }

    fn try_limits(&mut self, bench: &Bench) {
        let count = self.inputs.len();
        let mut corners: Vec<Vec<f64>> = alone(count, 1.0).collect();
        if count <= MOST_FOR_ALL_CORNERS {
            let corner =
                |bits: usize| (0..count).map(|input| if bits >> input & 1 == 0 { -1.0 } else { 1.0 }).collect();
            corners.extend((0..1 << count).map(corner));
        } else {
            for (measure, sense) in self.measures.iter().flat_map(|measure| [(measure, -1.0), (measure, 1.0)]) {
                corners
                    .push(measure.sensitivities.iter().map(|slope| sense * slope.map_or(0.0, f64::signum)).collect());
            }
        }
        for trial in bench.run(corners.into_par_iter()) {
            self.count(&trial, |failures| failures.at_limits = true);
            for (Measure { worst, .. }, value) in self.measures.iter_mut().zip(&trial.values) {
                *worst = value.map_or(*worst, |value| [worst[0].min(value), worst[1].max(value)]);
            }
        }
    }

    fn sample(&mut self, bench: &Bench, drawn: &AtomicU64) {
        let Sampling { samples, seed, distribution } = self.sampling;
        let mut values = vec![Vec::new(); self.measures.len()];
        for first in (0..samples).step_by(ROUND as usize) {
            let numbers = (first..samples.min(first + ROUND))
                .into_par_iter()
                .inspect(|_| _ = drawn.fetch_add(1, Ordering::Relaxed));
            for trial in bench.run(numbers.map(|number| distribution.draw(seed, number, bench.inputs.len()))) {
                self.count(&trial, |failures| failures.samples += 1);
                self.good += u64::from(trial.failed.is_empty() && trial.error.is_none());
                values.iter_mut().zip(trial.values).for_each(|(all, value)| all.extend(value));
            }
        }
        self.measures.iter_mut().zip(values).for_each(|(measure, values)| measure.spread = Spread::of(values));
    }

    fn share(&self, count: u64) -> f64 {
        count as f64 / self.sampling.samples as f64
    }

    /// How far each input, at its limit, moves the measure, to first order.
    fn effects(&self, measure: &Measure) -> Vec<f64> {
        let effect = |(slope, input): (&Option<f64>, &Input)| slope.unwrap_or(0.0).abs() * input.tolerance;
        measure.sensitivities.iter().zip(&self.inputs).map(effect).collect()
    }

    /// How much a measure varies, between the limits or among the samples.
    fn scatter(&self, measure: &Measure) -> f64 {
        let sampled = measure.spread.as_ref().map_or(0.0, |spread| spread.range[1] - spread.range[0]);
        sampled.max(measure.worst[1] - measure.worst[0])
    }

    /// Below this, a value of a measure is only the rounding error of the parameters, and stands for 0.
    fn noise(&self) -> f64 {
        NOISE * self.inputs.iter().fold(0.0, |most: f64, input| most.max(input.nominal.abs() + input.tolerance))
    }

    fn root_sum_square(&self, measure: &Measure) -> f64 {
        self.effects(measure).into_iter().fold(0.0, f64::hypot)
    }
}

/// Each input by itself, first down and then up by this share of its tolerance.
fn alone(count: usize, share: f64) -> impl Iterator<Item = Vec<f64>> {
    let moved = move |input: usize, by: f64| (0..count).map(|other| if other == input { by } else { 0.0 }).collect();
    (0..count).flat_map(move |input| [moved(input, -share), moved(input, share)])
}

fn measures(bench: &Bench) -> Vec<Measure> {
    let trials = bench.run(alone(bench.inputs.len(), STEP).collect::<Vec<_>>().into_par_iter());
    let measure = |(index, (name, nominal)): (usize, &(String, f64))| {
        let slope = |(pair, input): (&[Trial], &Input)| {
            let [below, above] = [&pair[0], &pair[1]].map(|trial| trial.values[index]);
            let steps = f64::from(u8::from(below.is_some()) + u8::from(above.is_some()));
            let rise = above.unwrap_or(*nominal) - below.unwrap_or(*nominal);
            let rise = if rise.abs() < 1e-13 * nominal.abs().max(input.nominal.abs()) { 0.0 } else { rise };
            (steps > 0.0).then(|| rise / (steps * STEP * input.tolerance))
        };
        let sensitivities = trials.chunks(2).zip(&bench.inputs).map(slope).collect();
        Measure { name: name.clone(), nominal: *nominal, sensitivities, worst: [*nominal; 2], spread: None }
    };
    bench.measures.iter().enumerate().map(measure).collect()
}
