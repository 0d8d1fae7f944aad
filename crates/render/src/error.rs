//! What can be wrong with a request for a picture.

use thiserror::Error;

use crate::Size;

#[derive(Clone, Copy, Debug, Error, PartialEq)]
pub enum ViewError {
    #[error("a picture must be at least 1 pixel wide and high")]
    NoPixels,
    #[error(
        "a picture can have at most {} pixels on a side, and {} million in all",
        Size::MAX_SIDE,
        Size::MAX_PIXELS / 1_000_000
    )]
    TooManyPixels,
    #[error("the camera has no direction: its eye is at the point that it looks at")]
    NoDirection,
    #[error("the height of the view must be between 1e-30 and 1e30 mm")]
    Height,
    #[error("the section plane has no direction: its normal is zero")]
    NoNormal,
    #[error("coordinates must be numbers between -1e30 and 1e30")]
    OutOfRange,
}

pub(crate) fn in_range<'a>(mut numbers: impl Iterator<Item = &'a f64>) -> Result<(), ViewError> {
    if numbers.all(|number| number.abs() <= 1e30) { Ok(()) } else { Err(ViewError::OutOfRange) }
}
