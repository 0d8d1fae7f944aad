//! Zeros of a function of one variable that can only be sampled.

pub use quadra_geometry::contact::root_between as between;

/// A step is halved down to this share of itself. Zeros that are closer are one, as far as rounding can show.
const FINEST: f64 = 1e-9;

/// Where a piecewise smooth function crosses or touches zero, given its `values` at even steps over `range`.
///
/// A step is halved while its second difference could hide a zero, so a narrow dip between samples is found from
/// the bend that it puts in them. Values within `noise` of zero have no sign, and `NaN` means "not defined here".
/// A touch may be reported more than once, and a jump as a zero.
pub fn all(f: impl FnMut(f64) -> f64, range: [f64; 2], values: &[f64], noise: f64, found: &mut Vec<f64>) {
    search(f, range, values, noise, found, |_| {});
}

/// The same for a function that is dear, and of which few zeros are wanted. Each step gets a small allowance of its own.
pub fn few(f: impl FnMut(f64) -> f64, range: [f64; 2], values: &[f64], noise: f64, found: &mut Vec<f64>) {
    search(f, range, values, noise, found, |samples_left| *samples_left = SAMPLES_FOR_A_STEP);
}

/// These bound the work on a function that is all noise. Closing in on one dip takes about forty samples.
const MOST_SAMPLES: u32 = 4000;
const SAMPLES_FOR_A_STEP: u32 = 60;

fn search(
    f: impl FnMut(f64) -> f64,
    range: [f64; 2],
    values: &[f64],
    noise: f64,
    found: &mut Vec<f64>,
    allow: impl Fn(&mut u32),
) {
    let steps = values.len() - 1;
    let step = (range[1] - range[0]) / steps as f64;
    let bend_at = |i: usize| {
        let i = i.clamp(1, steps - 1);
        (values[i - 1] - 2.0 * values[i] + values[i + 1]).abs()
    };
    let mut search = Search { f, noise, finest: step * FINEST, samples_left: MOST_SAMPLES, found };
    for i in 0..steps {
        let [a, b] = [i, i + 1].map(|i| (range[0] + step * i as f64, values[i]));
        let bend = bend_at(i).max(bend_at(i + 1));
        if !search.is_flat(a.1, b.1, bend) {
            allow(&mut search.samples_left);
            search.step(a, b, bend);
        }
    }
}

struct Search<'a, F> {
    f: F,
    noise: f64,
    finest: f64,
    samples_left: u32,
    found: &'a mut Vec<f64>,
}

impl<F: FnMut(f64) -> f64> Search<'_, F> {
    fn is_flat(&self, a: f64, b: f64, bend: f64) -> bool {
        a.abs().max(b.abs()).max(bend / 4.0) <= self.noise
    }

    fn step(&mut self, a: (f64, f64), b: (f64, f64), bend: f64) {
        let crosses = (a.1 < 0.0) != (b.1 < 0.0);
        let middle = (a.0 + b.0) / 2.0;
        if (a.1 + b.1).is_nan() || (!crosses && a.1.abs().min(b.1.abs()) > bend) {
            return;
        }
        let is_spent = b.0 - a.0 < self.finest || self.samples_left == 0 || self.is_flat(a.1, b.1, bend);
        if crosses && (is_spent || (b.1 - a.1).abs() > 2.0 * bend) {
            self.found.push(between(&mut self.f, a, b));
        } else if is_spent {
            self.found.push(if a.1.abs() < b.1.abs() { a.0 } else { b.0 });
        } else {
            self.samples_left -= 1;
            let sample = (middle, (self.f)(middle));
            if self.is_flat(a.1, b.1, 4.0 * sample.1.abs()) {
                return self.found.push(middle);
            }
            let bend = (a.1 - 2.0 * sample.1 + b.1).abs().max(bend / 6.0);
            self.step(a, sample, bend);
            self.step(sample, b, bend);
        }
    }
}

/// The greatest value of a function with one peak in the range, by golden sections.
pub fn peak(f: impl FnMut(f64) -> f64, range: [f64; 2]) -> f64 {
    summit(f, range).1
}

/// Where that peak is, and its height.
pub fn summit(mut f: impl FnMut(f64) -> f64, [mut from, mut to]: [f64; 2]) -> (f64, f64) {
    const GOLDEN: f64 = 0.381_966_011_250_105;
    let mut best = from + GOLDEN * (to - from);
    let mut highest = f(best);
    for _ in 0..32 {
        let x = if best - from > to - best { best - GOLDEN * (best - from) } else { best + GOLDEN * (to - best) };
        let value = f(x);
        let loser = if value > highest { std::mem::replace(&mut best, x) } else { x };
        highest = highest.max(value);
        if loser < best { from = loser } else { to = loser }
    }
    (best, highest)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn zeros_of(f: impl Fn(f64) -> f64) -> Vec<f64> {
        let values: Vec<f64> = (0..=8).map(|i| f(f64::from(i) / 8.0)).collect();
        let mut found = Vec::new();
        all(&f, [0.0, 1.0], &values, 1e-14, &mut found);
        found.dedup_by(|a, b| (*a - *b).abs() < 1e-6);
        found
    }

    #[test]
    fn finds_a_dip_far_narrower_than_the_samples() {
        for dip in [zeros_of(|x| (x - 0.317).abs() - 1e-5), zeros_of(|x| (x - 0.317).powi(2) - 1e-10)] {
            assert_eq!(dip.len(), 2);
            assert!((dip[0] - 0.31699).abs() < 1e-12 && (dip[1] - 0.31701).abs() < 1e-12, "{dip:?}");
        }
    }

    #[test]
    fn finds_a_touch_but_not_a_near_miss() {
        let touch = zeros_of(|x| (x - 0.6).powi(2));
        assert!(touch.len() == 1 && (touch[0] - 0.6).abs() < 1e-6, "{touch:?}");
        assert_eq!(zeros_of(|x| (x - 0.6).powi(2) + 1e-9), [0.0; 0]);
    }

    #[test]
    fn climbs_to_a_peak() {
        assert!((peak(f64::sin, [1.0, 2.0]) - 1.0).abs() < 1e-13);
    }
}
