//! Drawing parts at random, and describing what they measure.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::f64::consts::TAU;

/// Of a normal distribution, the share that lies more than three standard deviations below the mean.
const TAIL: f64 = 0.001_35;
const BINS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Distribution {
    /// The tolerance is three standard deviations
    Normal,
    /// Any value within the tolerance is as likely as any other
    Uniform,
}

impl Distribution {
    pub fn name(self) -> &'static str {
        match self {
            Distribution::Normal => "normal",
            Distribution::Uniform => "uniform",
        }
    }

    /// Deviations, as shares of the tolerances. Each part has a stream of its own, so no thread waits for another.
    pub fn draw(self, seed: u64, part: u64, count: usize) -> Vec<f64> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(part);
        let one = |_| {
            let (u, v): (f64, f64) = (random.random(), random.random());
            match self {
                Distribution::Normal => (-2.0 * (1.0 - u).ln()).sqrt() * (TAU * v).cos() / 3.0,
                Distribution::Uniform => 2.0 * u - 1.0,
            }
        };
        (0..count).map(one).collect()
    }
}

pub struct Spread {
    pub count: usize,
    pub mean: f64,
    pub deviation: f64,
    pub median: f64,
    /// The least and the greatest.
    pub range: [f64; 2],
    /// Between these lie 99.73% of the values.
    pub middle: [f64; 2],
    /// Counts in equal bins over the range. There is just one if the values are all alike.
    pub histogram: Vec<usize>,
}

impl Spread {
    pub fn of(mut values: Vec<f64>) -> Option<Spread> {
        values.sort_by(f64::total_cmp);
        let (low, high, count) = (*values.first()?, *values.last()?, values.len());
        let at = |share: f64| values[(share * (count - 1) as f64).round() as usize];
        let mean = at(0.5) + values.iter().map(|value| value - at(0.5)).sum::<f64>() / count as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let bins = if high - low > 1e-12 * low.abs() { BINS } else { 1 };
        let mut histogram = vec![0; bins];
        values
            .iter()
            .for_each(|value| histogram[(((value - low) / (high - low) * bins as f64) as usize).min(bins - 1)] += 1);
        Some(Spread {
            count,
            mean,
            deviation: (squares / (count - 1).max(1) as f64).sqrt(),
            median: at(0.5),
            range: [low, high],
            middle: [at(TAIL), at(1.0 - TAIL)],
            histogram,
        })
    }

    /// Where each bin starts, and where the last ends.
    pub fn edges(&self) -> Vec<f64> {
        let ([low, high], bins) = (self.range, self.histogram.len());
        (0..=bins).map(|edge| low + (high - low) * edge as f64 / bins as f64).collect()
    }
}
