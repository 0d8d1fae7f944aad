//! A formula as seen from one sheet: the active zone of its faces.

use crate::Formula;

/// The solid's formula just inside a sheet and just outside it. The boundary is where they differ.
#[derive(Clone, Debug)]
pub struct Sides {
    pub inner: Formula,
    pub outer: Formula,
}

impl Sides {
    /// `None` if they are the same, so that there is no boundary.
    pub fn new(mut beside: impl FnMut(bool) -> Formula) -> Option<Sides> {
        let sides = Sides { inner: beside(true), outer: beside(false) };
        (sides.inner != sides.outer).then_some(sides)
    }

    pub fn map(&self, prune: impl Fn(&Formula, bool) -> Formula) -> Option<Sides> {
        Sides::new(|inside| prune(if inside { &self.inner } else { &self.outer }, inside))
    }

    /// The other sheets that they depend on, in order.
    pub fn sheets(&self) -> Vec<u32> {
        Formula::sheets_of([&self.inner, &self.outer])
    }

    /// Whether the solid is inside the sheet at a point, if that is on the boundary.
    #[inline]
    pub fn orientation(&self, inside: &mut impl FnMut(u32) -> bool) -> Option<bool> {
        let inner = self.inner.holds(inside);
        (inner != self.outer.holds(inside)).then_some(inner)
    }
}
