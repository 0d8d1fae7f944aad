//! Iteration, for the blocks that no closed form reaches, and rank.

pub mod block;
pub mod dense;
pub mod nearest;
pub mod newton;
pub mod rank;
pub mod sparse;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// Infinite if any entry is not a number.
pub fn largest(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |most, x| if x.is_nan() { f64::INFINITY } else { most.max(x.abs()) })
}

/// `a + factor * b`.
pub fn plus(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}

/// Numbers from -1 to 1 with no pattern to them, the same every time for a seed.
pub fn scatter(seed: usize, count: usize) -> Vec<f64> {
    let draw = |i: usize| crate::model::expr::combine(seed, [i as u64]);
    (0..count).map(|i| (draw(i) >> 11) as f64 / (1u64 << 52) as f64 - 1.0).collect()
}
