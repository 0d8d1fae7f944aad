//! A piece of the view volume, to which a formula is pruned.

use quadra_geometry::{Aabb, Vec3};
use quadra_solid::{Formula, Probe, Zone};

use crate::Viewport;
use crate::body::Body;

pub(crate) struct Cell<'a> {
    body: &'a Body<'a>,
    pub zone: Zone,
    /// The zone's spread across each axis and the line of sight.
    widths: Vec3,
}

impl<'a> Cell<'a> {
    /// It holds all that lies within `span`, whose x and y are pixel coordinates and whose z is depth.
    pub fn new(body: &'a Body, viewport: &Viewport, span: &Aabb) -> Cell<'a> {
        let (middle, half) = (span.center(), (span.high - span.low) / 2.0);
        let ([origin, step], [right, up, _]) = (viewport.ray(middle.xy()), viewport.camera().axes());
        let pitch = viewport.pixel_size(span.high.z);
        let half = [right * half.x * pitch, up * half.y * pitch, step * half.z];
        let widths = half[0].cross(&half[2]).abs() + half[1].cross(&half[2]).abs();
        Cell { body, zone: Zone::new(origin + step * middle.z, half), widths }
    }

    pub fn prune(&self, formula: &Formula) -> Formula {
        formula.pruned(self.body.model.boxes(), self)
    }
}

impl Probe for Cell<'_> {
    /// A long, slanted cell has a large box, so its outline along each axis is tested too.
    #[inline]
    fn meets(&self, bounds: &Aabb) -> bool {
        if !self.zone.bounds().overlaps(bounds) {
            return false;
        }
        let (sight, half) = (self.zone.half[2], (bounds.high - bounds.low) / 2.0);
        let apart = (bounds.center() - self.zone.center).cross(&sight).abs();
        let spread = half.yzx().component_mul(&sight.zxy().abs()) + half.zxy().component_mul(&sight.yzx().abs());
        (apart - spread - self.widths).max() <= 0.0
    }

    #[inline]
    fn inside(&self, sheet: u32) -> Option<bool> {
        self.body.sheet(sheet).side_of(&self.zone, 2.0 * self.body.model.tolerance().length)
    }
}
