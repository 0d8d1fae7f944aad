//! The lights of a studio that moves with the camera, and sRGB.

use std::sync::LazyLock;

use nalgebra::Vector4;
use quadra_geometry::Vec2;
use quadra_solid::Color;
use wide::f32x4;

use crate::camera::SPREAD;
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

/// From the target, in heights of the view. The key light is a lamp near enough to shade across a flat face.
const LAMP: Seen = Seen::new(-1.1, 1.25, -1.85);
const FILL: Seen = Seen::new(0.86, -0.12, -0.50);

pub(crate) struct Lighting {
    srgb: &'static Srgb,
    /// The picture's middle, and a pixel's share of its height.
    middle: Vec2,
    pitch: f64,
    /// How far the line of sight turns over that height.
    spread: f32,
    /// The distance between the lines that hatch a section, in pixels.
    hatch: f32,
}

impl Lighting {
    pub fn new(viewport: &Viewport) -> Lighting {
        let extent = viewport.size().extent();
        let spread = if viewport.camera().projection == Projection::Perspective { SPREAD as f32 } else { 0.0 };
        let hatch = (extent.min() as f32 / 70.0).max(8.0);
        Lighting { srgb: &SRGB, middle: extent / 2.0, pitch: extent.y.recip(), spread, hatch }
    }

    /// The colours of up to four samples, each at a point of the screen and open to a share of the sky.
    #[inline]
    pub fn colors(&self, samples: [(&Sample, Vec2, f32); 4]) -> [Rgba; 4] {
        let mut parts = [[0.0; 4]; 6];
        for (i, (sample, pixel, open)) in samples.into_iter().enumerate() {
            let place = (pixel - self.middle) * self.pitch;
            (parts[0][i], parts[1][i], parts[5][i]) = (place.x as f32, -place.y as f32, open);
            (parts[2][i], parts[3][i], parts[4][i]) = (sample.normal.x, sample.normal.y, sample.normal.z);
        }
        let [x, y, normal @ .., open] = parts.map(f32x4::from_array);
        let [key, rest, gloss] = self.light([x, y], normal, open).map(f32x4::to_array);
        std::array::from_fn(|i| {
            let (sample, pixel, _) = samples[i];
            let albedo = self.srgb.decode(sample.color);
            if !sample.is_hit() {
                return Rgba::zeros();
            } else if sample.face().is_none() {
                return (self.hatched(albedo, pixel, sample.part) * (0.8 + 0.3 * key[i])).push(1.0);
            }
            let light = Seen::new(1.0, 0.97, 0.92) * key[i] + Seen::new(0.96, 0.99, 1.04) * rest[i];
            albedo.component_mul(&light).add_scalar(gloss[i]).push(1.0)
        })
    }

    /// The warm light of the lamp, the cool light of the fill and the sky, and what the surface mirrors.
    #[inline]
    fn light(&self, [x, y]: [f32x4; 2], normal: [f32x4; 3], open: f32x4) -> [f32x4; 3] {
        let dot = |a: [f32x4; 3], b: [f32x4; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let unit = |vector: [f32x4; 3]| {
            let scale = 1.0 / dot(vector, vector).sqrt();
            vector.map(|part| part * scale)
        };
        let positive = |value: f32x4| value.fast_max(f32x4::ZERO);
        let squared = |value: f32x4, times: usize| (0..times).fold(value, |power, _| power * power);
        let to_eye = unit([x * -self.spread, y * -self.spread, -f32x4::ONE]);
        let to_lamp = unit([LAMP.x - x, LAMP.y - y, f32x4::splat(LAMP.z)]);
        let halfway = unit([0, 1, 2].map(|k| to_eye[k] + to_lamp[k]));
        // Broad lights reach a little way round the side.
        let key = positive(dot(normal, to_lamp) * 0.87 + 0.13);
        let fill = positive(dot(normal, [FILL.x, FILL.y, FILL.z].map(f32x4::splat)) * 0.87 + 0.13);
        let (sky, facing) = (0.5 + 0.5 * normal[1], positive(dot(normal, to_eye)));
        let mirror = squared(positive(dot(normal, halfway)), 4);
        // A tall soft box beside the lamp draws a band of light down upright cylinders.
        let band = squared(positive(1.0 - squared(normal[0] - 1.3 * halfway[0], 1)), 5);
        let gloss = 0.04 * mirror + 0.22 * squared(mirror, 3) + 0.035 * band + 0.12 * squared(1.0 - facing, 2) * sky;
        let lit = 0.3 + 0.7 * open;
        let rest = 0.17 * fill * lit + (0.10 + 0.27 * sky + 0.06 * facing) * open;
        [key * (0.40 + 0.36 * key + 0.12 * band) * lit, rest, gloss * open]
    }

    /// A cut face is paler than its part, evenly lit, and ruled. Parts in turn lean opposite ways, as on a drawing.
    fn hatched(&self, albedo: Seen, pixel: Vec2, part: u32) -> Seen {
        let along = (pixel.x + if part.is_multiple_of(2) { pixel.y } else { -pixel.y }) as f32;
        let gap = (along.rem_euclid(self.hatch) - self.hatch / 2.0).abs() * std::f32::consts::FRAC_1_SQRT_2;
        let rule = (0.5 + self.hatch / 20.0 - gap).clamp(0.0, 1.0);
        albedo.lerp(&Seen::repeat(1.0), 0.3).lerp(&(albedo * 0.45), rule)
    }
}
