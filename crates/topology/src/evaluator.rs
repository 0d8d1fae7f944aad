//! What all the stages share: the model, and the tolerances that they judge it by.

use quadra_geometry::Vec3;
use quadra_solid::{Model, Sheet, SolidError};

/// Sheets that meet at a smaller angle than this are told apart by their curvature. With less, the sign of the angle
/// would be rounding error near a tangency; with more, faces that really cross would be ordered wrongly.
pub(crate) const TANGENT: f64 = 1e-6;
/// A crossing at a smaller slope than this is placed too poorly to be called sharp.
pub(crate) const SHALLOW: f64 = 1e-3;
/// A share of the way along a range at which to test it. The very middle is often where something touches.
pub(crate) const OFF_MIDDLE: f64 = 0.437;
/// A probe is this share of a radius long. It then rises hundreds of tolerances above a tangent plane.
const PROBE: f64 = 1e-3;
/// A radius of fewer tolerances than this is that of a tip, where curvature means nothing.
const TIP: f64 = 1e3;

/// How closely curves with no closed form are searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tracing {
    /// How often the window of the swept sheet is halved first.
    pub halvings: u32,
    /// Sweep the sheet that comes later in the usual order.
    pub sweeps_other: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Evaluator<'a> {
    pub model: &'a Model,
    /// Surfaces that overlap by less than this only touch.
    pub touching: f64,
    pub tracing: Tracing,
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a Model) -> Evaluator<'a> {
        Evaluator { model, touching: model.tolerance().length, tracing: Tracing::default() }
    }

    pub fn size(&self) -> f64 {
        self.model.tolerance().size
    }

    /// A curve that stays this near to a sheet lies on it. Each of the curve's own sheets may be out by `touching`.
    pub fn on_sheet(&self) -> f64 {
        2.0 * self.touching
    }

    /// A step from `point` that is short beside the sheets' radii there, yet long enough to show their curvature.
    pub fn probe_step<'s>(&self, point: Vec3, sheets: impl IntoIterator<Item = &'s Sheet>) -> f64 {
        PROBE * self.least_radius(point, sheets)
    }

    /// Of the sheets at a point, leaving out tips. It is at most the model's size.
    pub fn least_radius<'s>(&self, point: Vec3, sheets: impl IntoIterator<Item = &'s Sheet>) -> f64 {
        let radii = sheets.into_iter().map(|sheet| sheet.least_radius(point));
        radii.filter(|&radius| radius > TIP * self.touching).fold(self.size(), f64::min)
    }

    /// Whether the solid is inside a sheet at a point on it, if that point is on the boundary.
    pub fn orientation(&self, sheet: u32, point: Vec3) -> Option<bool> {
        self.model.orientation(&self.model.formula_at(point, 0.0), sheet, point)
    }

    pub fn unless_cancelled(&self) -> Result<(), SolidError> {
        if self.model.is_cancelled() { Err(SolidError::Cancelled) } else { Ok(()) }
    }
}

/// The value at a share of the way through a range.
#[inline]
pub(crate) fn within([from, to]: [f64; 2], share: f64) -> f64 {
    from + share * (to - from)
}
