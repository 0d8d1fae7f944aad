//! Soft shadows in holes and corners, estimated from the depth buffer at every second pixel.

use rayon::prelude::*;

use crate::Viewport;
use crate::grid::{Grid, Sample, Seen, center};

/// How far a surface shades another, as a share of the picture's shorter side.
const RADIUS: f32 = 0.06;
const TAPS: usize = 8;
/// Each point of a 4 × 4 block looks in other directions, and the blur gathers exactly one block.
const BLUR: [f32; 5] = [0.5, 1.0, 1.0, 1.0, 0.5];

#[derive(Clone, Copy)]
struct Point {
    /// In heights of the view. The background is far off, with no normal and no pitch.
    place: Seen,
    normal: Seen,
    /// The width of a pixel there, in the same units.
    pitch: f32,
}

pub(crate) struct Occlusion<'a> {
    viewport: &'a Viewport,
    width: usize,
    height: usize,
    points: Vec<Point>,
    open: Vec<f32>,
}

impl<'a> Occlusion<'a> {
    pub fn new(grid: &Grid, viewport: &'a Viewport) -> Occlusion<'a> {
        let (width, height) = (viewport.size().width().div_ceil(2), viewport.size().height().div_ceil(2));
        let mut occlusion = Occlusion { viewport, width, height, points: Vec::new(), open: Vec::new() };
        let point = |i: usize| (2 * (i % width), 2 * (i / width));
        occlusion.points =
            (0..width * height).into_par_iter().map(point).map(|(x, y)| occlusion.point(grid.at(x, y), x, y)).collect();
        let radius = RADIUS * width.min(height) as f32;
        let patterns: [_; 16] = std::array::from_fn(|turn| pattern(turn, radius));
        occlusion.update(|this, x, y| this.estimate(x, y, &patterns[y % 4 * 4 + x % 4], radius));
        for (across, down) in [(1, 0), (0, 1)] {
            occlusion.update(|this, x, y| {
                let tap = |(i, &weight): (usize, &f32)| {
                    ((x + i * across).wrapping_sub(2 * across), (y + i * down).wrapping_sub(2 * down), weight)
                };
                this.mean(&this.points[y * width + x], BLUR.iter().enumerate().map(tap))
            });
        }
        occlusion
    }

    /// The share of the sky that the sample at a pixel sees.
    #[inline]
    pub fn at(&self, sample: &Sample, x: usize, y: usize) -> f32 {
        let (left, top) = (x / 2, y / 2);
        let (right, bottom) = (x.div_ceil(2).min(self.width - 1), y.div_ceil(2).min(self.height - 1));
        let taps = [(left, top), (right, top), (left, bottom), (right, bottom)];
        let [a, b, c, d] = taps.map(|(x, y)| self.open[y * self.width + x]);
        if (a - b).abs() + (a - c).abs() + (a - d).abs() < 0.04 {
            return (a + b + c + d) / 4.0;
        }
        self.mean(&self.point(sample, x, y), taps.into_iter().map(|(x, y)| (x, y, 1.0)))
    }

    #[inline]
    fn point(&self, sample: &Sample, x: usize, y: usize) -> Point {
        if !sample.is_hit() {
            return Point { place: Seen::repeat(1e15), normal: Seen::zeros(), pitch: 0.0 };
        }
        let (depth, scale) = (f64::from(sample.depth), self.viewport.camera().height().recip());
        let place = (self.viewport.seen(center(x, y), depth) * scale).cast();
        Point { place, normal: sample.normal, pitch: (self.viewport.pixel_size(depth) * scale) as f32 }
    }

    #[inline]
    fn index(&self, x: usize, y: usize) -> Option<usize> {
        (x < self.width && y < self.height).then(|| y * self.width + x)
    }

    fn update(&mut self, value: impl Fn(&Self, usize, usize) -> f32 + Sync) {
        let mut open = vec![1.0; self.points.len()];
        open.par_chunks_mut(self.width).zip(self.points.par_chunks(self.width)).enumerate().for_each(|(y, row)| {
            for (x, (open, _)) in row.0.iter_mut().zip(row.1).enumerate().filter(|(_, (_, p))| p.pitch > 0.0) {
                *open = value(self, x, y);
            }
        });
        self.open = open;
    }

    #[inline]
    fn estimate(&self, x: usize, y: usize, pattern: &[(isize, isize); TAPS], radius: f32) -> f32 {
        let here = &self.points[y * self.width + x];
        let falloff = (4.0 * radius * here.pitch).powi(-2);
        let mut hidden = 0.0;
        for &(right, down) in pattern {
            if let Some(other) = self.index(x.wrapping_add_signed(right), y.wrapping_add_signed(down)) {
                let towards = self.points[other].place - here.place;
                let squared = towards.norm_squared() + 1e-20;
                let rise = towards.dot(&here.normal) / squared.sqrt();
                hidden += (rise - 0.08).max(0.0) / (1.0 + squared * falloff);
            }
        }
        1.0 / (1.0 + 5.5 * hidden / TAPS as f32)
    }

    /// The mean of the taps that lie on much the same surface as `here`.
    #[inline]
    fn mean(&self, here: &Point, taps: impl Iterator<Item = (usize, usize, f32)>) -> f32 {
        let (mut sum, mut total, reach) = (1e-6, 1e-6, 3.0 * here.pitch);
        for (x, y, weight) in taps {
            let Some(index) = self.index(x, y).filter(|&index| self.points[index].pitch > 0.0) else { continue };
            let other = &self.points[index];
            let is_alike =
                (other.normal.dot(&here.normal) > 0.8) & ((other.place - here.place).dot(&here.normal).abs() < reach);
            let weight = if is_alike { weight } else { 1e-3 };
            sum += weight * self.open[index];
            total += weight;
        }
        sum / total
    }
}

/// One of 16 spirals, which together fill a disc, more densely towards its middle.
fn pattern(turn: usize, radius: f32) -> [(isize, isize); TAPS] {
    const GOLDEN_ANGLE: f32 = 2.399_963;
    const SCATTER: [usize; 16] = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];
    std::array::from_fn(|tap| {
        let reach = 1.0 + radius * ((tap * 16 + turn * 7 % 16) as f32 / (16 * TAPS) as f32).powf(1.3);
        let (sin, cos) = (tap as f32 * GOLDEN_ANGLE + SCATTER[turn] as f32 * std::f32::consts::TAU / 16.0).sin_cos();
        ((reach * cos).round() as isize, (reach * sin).round() as isize)
    })
}
