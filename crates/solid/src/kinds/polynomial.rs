//! A surface's equation along a line or an ellipse. Coefficients run from the constant upwards.

use std::f64::consts::{PI, TAU};

use polycool::Poly;
use quadra_geometry::Vec3;

use crate::sheet::Parameters;

/// Turning points only bracket crossings, so they need not be exact.
pub(super) const ROOT_ERROR: f64 = 1e-12;
/// An ellipse whose axes are this nearly square and equal, as a share of their square, is a circle.
const ROUND: f64 = 1e-13;

/// With x the tangent of the half angle, an ellipse is `rational(x) / WEIGHT(x)`.
pub(super) const WEIGHT: [f64; 3] = [1.0, 0.0, 1.0];

pub(super) fn rational([center, u, v]: [Vec3; 3]) -> [Vec3; 3] {
    [center + u, v * 2.0, center - u]
}

pub(super) fn is_circle(u: Vec3, v: Vec3) -> bool {
    u.dot(&v).abs() + (u.norm_squared() - v.norm_squared()).abs() < ROUND * u.norm_squared()
}

/// `mean + cos · cos s + sin · sin s`.
#[derive(Clone, Copy)]
pub(crate) struct Sinusoid {
    pub mean: f64,
    pub cos: f64,
    pub sin: f64,
}

impl Sinusoid {
    /// The squared distance from the origin along a circle, less `radius` squared.
    pub(super) fn of_distance([center, u, v]: [Vec3; 3], radius: f64) -> Option<Sinusoid> {
        is_circle(u, v).then(|| Sinusoid {
            mean: center.norm_squared() + u.norm_squared() - radius * radius,
            cos: 2.0 * center.dot(&u),
            sin: 2.0 * center.dot(&v),
        })
    }

    /// Its crests and troughs within a range of one turn at most.
    pub fn turns(&self, [from, to]: [f64; 2], turns: &mut Parameters) {
        let first = from + (self.sin.atan2(self.cos) - from).rem_euclid(PI);
        turns.extend((0..3).map(|k| first + PI * f64::from(k)).filter(|s| *s < to));
    }

    /// Its first zero after `from` at which it rises, or else falls.
    pub fn zero(&self, from: f64, is_rising: bool) -> f64 {
        let half = (-self.mean / (self.cos * self.cos + self.sin * self.sin).sqrt()).acos();
        from + (self.sin.atan2(self.cos) + if is_rising { -half } else { half } - from).rem_euclid(TAU)
    }
}

/// The vertex of `linear · s + quadratic · s²`, if it is within the range.
pub(super) fn vertex(linear: f64, quadratic: f64, [from, to]: [f64; 2]) -> Option<f64> {
    Some(-linear / (2.0 * quadratic)).filter(|s| *s > from && *s < to)
}

/// Where `offset + s · direction` leaves or enters a ball about the origin.
pub(super) fn chord_end(offset: Vec3, direction: Vec3, radius: f64, is_leaving: bool) -> f64 {
    let speed_squared = direction.norm_squared();
    let nearest = -offset.dot(&direction) / speed_squared;
    let half_chord = ((radius * radius - (offset + direction * nearest).norm_squared()) / speed_squared).sqrt();
    if is_leaving { nearest + half_chord } else { nearest - half_chord }
}

pub(super) fn quartic_turns(quartic: [f64; 5], limit: f64) -> Parameters {
    Parameters::from_slice(&Poly::new(quartic).deriv().roots_between(-limit, limit, ROOT_ERROR))
}

#[inline]
pub(super) fn square([a, b, c]: &[Vec3; 3]) -> [f64; 5] {
    [a.dot(a), 2.0 * a.dot(b), b.dot(b) + 2.0 * a.dot(c), 2.0 * b.dot(c), c.dot(c)]
}

#[inline]
pub(super) fn times<const N: usize>(a: &[f64], b: &[f64]) -> [f64; N] {
    let mut product = [0.0; N];
    for (i, a) in a.iter().enumerate() {
        b.iter().enumerate().for_each(|(j, b)| product[i + j] += a * b);
    }
    product
}

#[inline]
pub(super) fn plus<const N: usize>(a: [f64; N], b: [f64; N], factor: f64) -> [f64; N] {
    std::array::from_fn(|i| a[i] + factor * b[i])
}
