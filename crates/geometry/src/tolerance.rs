//! The one tolerance policy: what counts as equal, relative to the size of the model.

use crate::Aabb;

/// Lengths closer than this share of the model's size are equal.
pub const RELATIVE: f64 = 1e-9;
/// Directions closer than this many radians are parallel.
pub const ANGULAR: f64 = 1e-9;
/// What a chain of motions may lose to rounding, as a share of the largest coordinate.
const ROUNDING: f64 = 2e-14;

/// The tolerances of one model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    /// The diagonal of the model's bounds.
    pub size: f64,
    /// Surfaces and points closer than this are the same.
    pub length: f64,
    /// A distance below this is rounding error: surfaces that overlap by less only touch.
    pub noise: f64,
}

impl Tolerance {
    /// For a model `size` across, no coordinate of which is larger than `reach`.
    pub fn new(size: f64, reach: f64) -> Tolerance {
        let noise = ROUNDING * size.max(reach);
        Tolerance { size, length: (RELATIVE * size).max(16.0 * noise), noise }
    }

    /// For a model within `bounds`. One with no extent, or no end, counts as 1 mm across.
    pub fn of(bounds: &Aabb) -> Tolerance {
        let size = bounds.diagonal();
        if size > 0.0 && size.is_finite() { Tolerance::new(size, bounds.reach()) } else { Tolerance::new(1.0, 1.0) }
    }
}
