//! Polynomials on the range from −1 to 1, through values at Chebyshev's points.

use std::f64::consts::PI;
use std::ops::{Add, Mul, Sub};

/// With this degree, a twentieth of a turn of a smooth curve is followed to thirteen digits.
const DEGREE: usize = 10;
pub(super) const NODES: usize = DEGREE + 1;

/// A number or a vector.
pub(super) trait Term:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self>
{
}

impl<T: Copy + Default + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Term for T {}

/// Its coefficients, from the constant upwards.
#[derive(Clone, Debug)]
pub(super) struct Polynomial<T>([T; NODES]);

/// Rising from −1 to 1.
pub(super) fn node(rank: usize) -> f64 {
    -(PI * rank as f64 / DEGREE as f64).cos()
}

impl<T: Term> Polynomial<T> {
    /// Through a value at each node. Going by way of Chebyshev's series keeps the rounding error small.
    pub fn through(values: [T; NODES]) -> Polynomial<T> {
        let mut basis = [[0.0; NODES]; NODES];
        (basis[0][0], basis[1][1]) = (1.0, 1.0);
        for k in 2..NODES {
            basis[k] = std::array::from_fn(|i| if i > 0 { 2.0 * basis[k - 1][i - 1] } else { 0.0 } - basis[k - 2][i]);
        }
        let (weight, middle) = (|rank: usize| if rank.is_multiple_of(DEGREE) { 0.5 } else { 1.0 }, values[DEGREE / 2]);
        let mut terms = [T::default(); NODES];
        for (k, basis) in basis.iter().enumerate() {
            let share = |rank: usize| weight(rank) * (PI * (k * (DEGREE - rank)) as f64 / DEGREE as f64).cos();
            let sum = (0..NODES).fold(T::default(), |sum, rank| sum + (values[rank] - middle) * share(rank));
            for (term, factor) in terms.iter_mut().zip(basis) {
                *term = *term + sum * (factor * weight(k) * 2.0 / DEGREE as f64);
            }
        }
        Polynomial(terms).plus(middle)
    }

    /// Its value, and its first two derivatives.
    #[inline(always)]
    pub fn at(&self, x: f64) -> [T; 3] {
        let [mut value, mut slope, mut bend] = [self.0[DEGREE], T::default(), T::default()];
        for &term in self.0[..DEGREE].iter().rev() {
            (bend, slope, value) = (bend * x + slope, slope * x + value, value * x + term);
        }
        [value, slope, bend * 2.0]
    }

    /// From −1 to `x`.
    pub fn integral(&self, x: f64) -> T {
        let from_zero =
            |x: f64| (0..NODES).rev().fold(T::default(), |sum, k| (sum + self.0[k] * (1.0 / (k + 1) as f64)) * x);
        from_zero(x) - from_zero(-1.0)
    }

    pub fn mapped(&self, linear: impl Fn(T) -> T) -> Polynomial<T> {
        Polynomial(self.0.map(linear))
    }

    pub fn plus(mut self, constant: T) -> Polynomial<T> {
        self.0[0] = self.0[0] + constant;
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_a_short_arc_with_its_derivatives_and_its_integral() {
        let sine = Polynomial::through(std::array::from_fn(|rank| (1.0 + 0.2 * node(rank)).sin()));
        let ([value, slope, bend], angle) = (sine.at(0.37), 1.074_f64);
        assert!((value - angle.sin()).abs() < 1e-14);
        assert!((slope - 0.2 * angle.cos()).abs() < 1e-13 && (bend + 0.04 * angle.sin()).abs() < 1e-12);
        assert!((sine.integral(0.37) - 5.0 * (0.8_f64.cos() - angle.cos())).abs() < 1e-14);
    }
}
