//! Up to eight bundles at once: where their rays pass through sheets, and sets of those rays, as bits.

use fearless_simd::{f64x8, prelude::*};
use quadra_geometry::{Surface, Vec3};
use quadra_solid::{Curve, Sheet};

use super::bundle::{Bundle, Rays};
use super::surfaces::{Lines, Vectors};
use super::torus::Torus;
use crate::Viewport;
use crate::lanes::{LANES, Triple, members};

/// In bundles.
pub(super) const WIDTH: usize = 8;

/// A number for each ray.
pub(super) type Depths<S> = [f64x8<S>; WIDTH];
/// A bit for each ray, so a byte for each bundle.
pub(super) type Mask = u64;
/// Where each ray enters the inside of a sheet, and where it leaves.
pub(super) type Passage<S> = [Depths<S>; 2];

pub(super) struct Packet<S: Simd> {
    simd: S,
    lines: [Lines<S>; WIDTH],
    count: usize,
    /// The rays that are traced.
    pub rays: Mask,
}

impl<S: Simd> Packet<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zero = Triple::splat(simd, Vec3::zeros());
        Packet { simd, lines: [Lines { origin: zero, step: zero }; WIDTH], count: 0, rays: 0 }
    }

    #[inline(always)]
    pub fn load(&mut self, viewport: &Viewport, chosen: &[Rays], bundles: &[Bundle]) {
        (self.count, self.rays) = (chosen.len(), 0);
        for (number, (rays, lines)) in chosen.iter().zip(&mut self.lines).enumerate() {
            *lines = Lines::new(self.simd, viewport, &bundles[rays.bundle()].run);
            self.rays |= Mask::from(rays.lanes) << (LANES * number);
        }
    }

    /// The rays for which `depths` lie within a passage. Its start counts if `with_start`, and else its end does.
    #[inline(always)]
    pub fn between(&self, [from, to]: &Passage<S>, depths: &Depths<S>, with_start: bool) -> Mask {
        let mut found = 0;
        for i in 0..self.count.min(WIDTH) {
            let is_between = if with_start {
                from[i].simd_le(depths[i]) & depths[i].simd_lt(to[i])
            } else {
                from[i].simd_lt(depths[i]) & depths[i].simd_le(to[i])
            };
            found |= is_between.to_bitmask() << (LANES * i);
        }
        found
    }

    /// Fills `passages`, truly at least between the depths of `range`.
    #[inline(always)]
    pub fn pass(&self, sheet: &Sheet, range: [f64; 2], passages: &mut [Passage<S>]) {
        if !sheet.is_natural() {
            return self.pass_singly(sheet, range, passages);
        }
        let (anchor, axis) = sheet.surface.anchor();
        let (anchor, axis) = (Vectors::splat(self.simd, anchor), Vectors::splat(self.simd, axis));
        for (i, lines) in self.lines.iter().enumerate().take(self.count) {
            let lines = lines.measured_from(anchor);
            [passages[0][0][i], passages[0][1][i]] = match sheet.surface {
                Surface::Plane { .. } => lines.plane(axis),
                Surface::Sphere { radius, .. } => lines.ball(radius),
                Surface::Cylinder { radius, .. } => lines.across(axis).ball(radius),
                Surface::Cone { sin, cos, .. } => lines.cone(axis, sin / cos, range[0]),
                Surface::Torus { major, minor, .. } => {
                    let [first, second] = Torus { axis, major, minor }.pass(&lines, range);
                    [passages[1][0][i], passages[1][1][i]] = second;
                    first
                }
            };
        }
    }

    #[inline(never)]
    fn pass_singly(&self, sheet: &Sheet, range: [f64; 2], passages: &mut [Passage<S>]) {
        passages.fill([[f64x8::splat(self.simd, f64::INFINITY); WIDTH]; 2]);
        for (bundle, lane) in members(self.rays).map(|ray| (ray / LANES, ray % LANES)) {
            let Lines { origin, step } = &self.lines[bundle];
            let [origin, direction] = [origin, step].map(|of| Vec3::new(of.x[lane], of.y[lane], of.z[lane]));
            let cut = sheet.cut(&Curve::Line { origin, direction }, range);
            let starts_inside = cut.levels.iter().find(|level| level.abs() > sheet.noise).is_some_and(|l| *l < 0.0);
            let depths = starts_inside.then_some(f64::NEG_INFINITY).into_iter().chain(cut.crossings);
            for (end, depth) in passages.iter_mut().flatten().zip(depths) {
                end[bundle][lane] = depth;
            }
        }
    }
}

/// How many times a line can pass through the inside of a sheet.
pub(super) fn passages_through(sheet: &Sheet) -> usize {
    sheet.traits().degree.div_ceil(2)
}
