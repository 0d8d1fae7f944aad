//! The lights of a studio that moves with the camera, and sRGB.

use std::sync::LazyLock;

use nalgebra::Vector4;
use quadra_geometry::Vec2;
use quadra_solid::Color;

use crate::grid::{Sample, Seen};
use crate::{Projection, Viewport};

/// Linear light, multiplied by its opacity.
pub(crate) type Rgba = Vector4<f32>;

/// Levels of linear light in the table that encodes it. With fewer, some dark sRGB values would be skipped.
const LEVELS: usize = 8192;

pub(crate) struct Srgb {
    linear: [f32; 256],
    encoded: [u8; LEVELS],
}

pub(crate) static SRGB: LazyLock<Srgb> = LazyLock::new(|| {
    let linear = |x: f32| if x <= 0.04045 { x / 12.92 } else { ((x + 0.055) / 1.055).powf(2.4) };
    let encoded = |x: f32| if x <= 0.003_130_8 { x * 12.92 } else { 1.055 * x.powf(1.0 / 2.4) - 0.055 };
    Srgb {
        linear: std::array::from_fn(|i| linear(i as f32 / 255.0)),
        encoded: std::array::from_fn(|i| (255.0 * encoded(i as f32 / (LEVELS - 1) as f32)).round() as u8),
    }
});

impl Srgb {
    #[inline]
    fn decode(&self, color: [u8; 3]) -> Seen {
        Seen::from(color.map(|channel| self.linear[usize::from(channel)]))
    }

    /// With opacity apart, as PNG has it.
    #[inline]
    pub fn encode(&self, color: Rgba) -> Color {
        let scale = (LEVELS - 1) as f32 / color.w.max(1e-6);
        let channel = |x: f32| self.encoded[((x * scale + 0.5) as u32 as usize).min(LEVELS - 1)];
        [channel(color.x), channel(color.y), channel(color.z), (color.w * 255.0 + 0.5) as u8]
    }
}

pub(crate) struct Lighting<'a> {
    viewport: &'a Viewport,
    srgb: &'a Srgb,
    /// The key light is a lamp near enough to shade across a flat face.
    lamp: Seen,
    /// The distance between the lines that hatch a section, in pixels.
    hatch: f32,
}

impl<'a> Lighting<'a> {
    pub fn new(viewport: &'a Viewport) -> Lighting<'a> {
        let hatch = (viewport.size().extent().min() as f32 / 70.0).max(8.0);
        Lighting { viewport, srgb: &SRGB, lamp: Seen::new(-0.42, 0.66, -0.62) * 2.2, hatch }
    }

    /// The colour of a sample that sees the share `open` of the sky.
    #[inline]
    pub fn color(&self, sample: &Sample, pixel: Vec2, open: f32) -> Rgba {
        if !sample.is_hit() {
            return Rgba::zeros();
        }
        let (camera, normal) = (self.viewport.camera(), sample.normal);
        // From the target, in heights of the view.
        let place = self.viewport.seen(pixel, camera.distance()).xy().cast::<f32>() / camera.height() as f32;
        let to_eye = match camera.projection {
            Projection::Perspective => (-place * crate::camera::SPREAD as f32).push(-1.0).normalize(),
            Projection::Orthographic => -Seen::z(),
        };
        let to_lamp = (self.lamp - place.push(0.0)).normalize();
        let wrapped = |cosine: f32| ((cosine + 0.15) / 1.15).max(0.0);
        let key = wrapped(normal.dot(&to_lamp));
        let fill = wrapped(normal.dot(&Seen::new(0.84, -0.05, -0.54)));
        let sky = 0.5 + 0.5 * normal.y;
        let facing = normal.dot(&to_eye).max(0.0);
        let direct = Seen::new(0.80, 0.77, 0.72) * key * (0.4 + 0.6 * key) + Seen::new(0.13, 0.14, 0.16) * fill;
        let ambient = Seen::repeat(0.13 + 0.17 * sky + 0.08 * facing);
        let light = direct * (0.35 + 0.65 * open) + ambient * open;
        let mirror = normal.dot(&(to_lamp + to_eye).normalize()).max(0.0).powi(16);
        let gloss = (0.07 * mirror + 0.20 * mirror.powi(5) + 0.10 * (1.0 - facing).powi(4) * sky) * open;
        let mut albedo = self.srgb.decode(sample.color);
        if sample.face().is_none() {
            albedo = self.hatched(albedo, pixel, sample.part);
        }
        albedo.component_mul(&light).add_scalar(gloss).map(|x| x.min(1.0)).push(1.0)
    }

    /// A cut face is paler than its part, and ruled. Parts in turn lean opposite ways, as on a drawing.
    fn hatched(&self, albedo: Seen, pixel: Vec2, part: u32) -> Seen {
        let along = (pixel.x + if part.is_multiple_of(2) { pixel.y } else { -pixel.y }) as f32;
        let gap = (along.rem_euclid(self.hatch) - self.hatch / 2.0).abs() * std::f32::consts::FRAC_1_SQRT_2;
        let rule = (0.5 + self.hatch / 20.0 - gap).clamp(0.0, 1.0);
        albedo.lerp(&Seen::repeat(1.0), 0.35).lerp(&(albedo * 0.45), rule)
    }
}
