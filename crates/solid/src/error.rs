//! What can go wrong in making and measuring solids.

use thiserror::Error;

/// A primitive's argument that makes no solid.
#[derive(Clone, Debug, Error, PartialEq)]
#[error("{message}")]
pub struct ShapeError {
    /// The argument at fault, by its name in the language.
    pub argument: &'static str,
    pub message: String,
}

impl ShapeError {
    pub(crate) fn unless(
        fine: bool,
        argument: &'static str,
        message: impl FnOnce() -> String,
    ) -> Result<(), ShapeError> {
        if fine { Ok(()) } else { Err(ShapeError { argument, message: message() }) }
    }
}

#[derive(Clone, Debug, Error, PartialEq)]
pub enum SolidError {
    #[error("the solid has more than {limit} {what}")]
    TooLarge { what: &'static str, limit: u64 },
    #[error("the solid is unbounded")]
    Unbounded,
    #[error("the solid is scaled or moved beyond the range that can be computed with (1e-30 to 1e30 mm)")]
    OutOfRange,
    #[error("the solid's faces do not close up, so it cannot be measured: a feature is too fine for its size")]
    Inconsistent,
    #[error("interrupted")]
    Cancelled,
}

/// A number as a message shows it: no rounding noise, and no string of zeros.
pub(crate) fn shown(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-6..1e12).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}
