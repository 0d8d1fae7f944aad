//! From where rays stopped to what they see there.

use fearless_simd::{f32x8, f64x8, mask64x8, prelude::*, u32x8};
use quadra_geometry::Vec3;
use quadra_solid::Color;

use super::Sight;
use super::bundle::Bundle;
use super::surfaces::{Lines, Vectors, normals};
use crate::body::Body;
use crate::lanes::{Triple, members};
use crate::samples::{CUT, FLAT, NOTHING, ODD, Samples};

pub(super) struct Sampler<'a> {
    sight: &'a Sight<'a>,
    /// Neighbouring rays mostly hit the same few. Each has its place by its surface.
    recent: [Option<Hit<'a>>; 32],
}

/// An instance's faces on one surface, or the section's.
#[derive(Clone, Copy)]
struct Hit<'a> {
    body: &'a Body<'a>,
    surface: u32,
    instance: u32,
    /// The face and the paint, if they are the same all over and the surface is not stretched.
    even: Option<[u32; 2]>,
}

impl<'a> Sampler<'a> {
    pub fn new(sight: &'a Sight<'a>) -> Self {
        Sampler { sight, recent: [None; _] }
    }

    /// Fills in `samples`, which are empty.
    #[inline(always)]
    pub fn sample<S: Simd>(&mut self, simd: S, bundle: &Bundle, samples: &mut Samples) {
        samples.near_detail = bundle.near_detail;
        let (surfaces, instances) = (u32x8::simd_from(simd, bundle.surface), u32x8::simd_from(simd, bundle.instance));
        let mut left = surfaces.simd_ne(NOTHING).to_bitmask();
        if left == 0 {
            return;
        }
        let (lines, depth) = (Lines::new(simd, self.sight.viewport, &bundle.run), bundle.depth.simd_into(simd));
        let (points, mut normal) = (lines.at(depth), Vectors::splat(simd, Vec3::zeros()));
        let (mut faces, mut paints) = (u32x8::splat(simd, 0), u32x8::splat(simd, FLAT));
        let mut uneven = 0;
        while let Some(first) = members(left).next() {
            let hit = self.hit(bundle.surface[first], bundle.instance[first]);
            let same = surfaces.simd_eq(hit.surface) & instances.simd_eq(hit.instance);
            left &= !same.to_bitmask();
            let Some([face, paint]) = hit.even else {
                uneven |= same.to_bitmask();
                continue;
            };
            let surface = &hit.body.sheet(hit.sheet()).surface;
            normal = normals(simd, surface, points).or(mask64x8::from(same), normal);
            (faces, paints) = (same.select(face.simd_into(simd), faces), same.select(paint.simd_into(simd), paints));
        }
        normal = (normal * -1.0).or(normal.dot(lines.step).simd_gt(0.0), normal);
        for (part, axis) in samples.normal.iter_mut().zip(self.sight.viewport.camera().axes()) {
            *part = narrowed(normal.dot(Triple::splat(simd, axis))).into();
        }
        (samples.depth, samples.surface) = (narrowed(depth).into(), bundle.surface);
        (samples.face, samples.paint) = (faces.into(), paints.into());
        members(uneven).for_each(|lane| self.sample_singly(bundle, lane, samples));
    }

    #[inline(never)]
    fn sample_singly(&mut self, bundle: &Bundle, lane: usize, samples: &mut Samples) {
        let (hit, viewport) = (self.hit(bundle.surface[lane], bundle.instance[lane]), self.sight.viewport);
        let ([origin, step], body) = (viewport.ray(bundle.run.at(lane)), hit.body);
        let point = origin + step * bundle.depth[lane];
        let normal = body.sheet(hit.sheet()).normal(point);
        let normal = if normal.dot(&step) > 0.0 { -normal } else { normal };
        for (part, axis) in samples.normal.iter_mut().zip(viewport.camera().axes()) {
            part[lane] = normal.dot(&axis) as f32;
        }
        let outward = if body.is_inverted { -normal } else { normal };
        samples.paint[lane] =
            hit.paint(body.even_color(hit.owner()).unwrap_or_else(|| body.color_under(point, outward)));
        samples.face[lane] = hit.sole_face().unwrap_or_else(|| {
            let patch = body.model.face_on(hit.instance, hit.sheet(), point);
            body.model.patches(hit.sheet()).partition_point(|&other| Some(other) < patch) as u32
        });
    }

    #[inline(always)]
    fn hit(&mut self, surface: u32, instance: u32) -> Hit<'a> {
        let places = self.recent.len();
        match &mut self.recent[surface as usize % places] {
            Some(known) if (known.surface, known.instance) == (surface, instance) => *known,
            place => *place.insert(Hit::new(Body::with_surface(self.sight.bodies, surface), surface, instance)),
        }
    }
}

impl<'a> Hit<'a> {
    fn new(body: &'a Body<'a>, surface: u32, instance: u32) -> Self {
        let hit = Hit { body, surface, instance, even: None };
        let color = body.even_color(hit.owner()).filter(|_| body.sheet(hit.sheet()).is_natural());
        Hit { even: color.zip(hit.sole_face()).map(|(color, face)| [face, hit.paint(color)]), ..hit }
    }

    #[inline]
    fn sheet(&self) -> u32 {
        self.surface - self.body.first_surface
    }

    /// The section belongs to no instance.
    fn owner(&self) -> Option<u32> {
        (!self.body.is_section(self.sheet())).then_some(self.instance)
    }

    /// The number of its face among those on the sheet, unless it has several there.
    fn sole_face(&self) -> Option<u32> {
        let Some(instance) = self.owner() else { return Some(0) };
        let patches = self.body.model.patches(self.sheet());
        let first = patches.partition_point(|patch| patch.instance < instance).min(patches.len() - 1);
        patches.get(first + 1).is_none_or(|second| second.instance != instance).then_some(first as u32)
    }

    fn paint(&self, [red, green, blue, _]: Color) -> u32 {
        let flags = [
            (FLAT, self.body.sheet(self.sheet()).is_plane()),
            (CUT, self.owner().is_none()),
            (ODD, !self.body.number.is_multiple_of(2)),
        ];
        flags.iter().filter(|flag| flag.1).fold(u32::from_le_bytes([red, green, blue, 0]), |paint, flag| paint | flag.0)
    }
}

#[inline(always)]
fn narrowed<S: Simd>(numbers: f64x8<S>) -> f32x8<S> {
    let (low, high) = numbers.split();
    low.narrow(high)
}
