//! Drawing a scene, and the picture that results.

use std::sync::atomic::{AtomicBool, Ordering};

use quadra_geometry::Aabb;
use quadra_solid::Color;
use rayon::prelude::*;

use crate::body::Body;
use crate::grid::{self, Grid, Sample, TILE, Tile, Tiles};
use crate::light::Lighting;
use crate::links::Linker;
use crate::occlusion::Occlusion;
use crate::paint::{Painter, over};
use crate::{FaceId, Scene, Viewport, trace};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quality {
    /// One sample for each pixel, and no soft shadows: for a view that is moving.
    Draft,
    #[default]
    Fine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    /// It may be transparent.
    pub background: Color,
    pub quality: Quality,
}

impl Default for Style {
    fn default() -> Style {
        Style { background: [255; 4], quality: Quality::Fine }
    }
}

/// A picture, with the depth and the face at the centre of each pixel. Its lists run row by row from the top.
pub struct Frame {
    viewport: Viewport,
    colors: Vec<Color>,
    grid: Grid,
    is_blank: bool,
}

impl Scene {
    /// The same for any number of threads.
    pub fn draw(&self, viewport: &Viewport, style: &Style) -> Frame {
        self.frame(viewport, style, &AtomicBool::new(false))
    }

    /// Gives up within a tile's work once `cancel` is set.
    pub fn draw_unless(&self, viewport: &Viewport, style: &Style, cancel: &AtomicBool) -> Option<Frame> {
        Some(self.frame(viewport, style, cancel)).filter(|_| !cancel.load(Ordering::Relaxed))
    }

    fn frame(&self, viewport: &Viewport, style: &Style, cancel: &AtomicBool) -> Frame {
        let is_wanted = || !cancel.load(Ordering::Relaxed);
        let (size, is_fine) = (viewport.size(), style.quality == Quality::Fine);
        let (bodies, lighting) = (&Body::all(self, viewport), &Lighting::new(viewport));
        let grid = Tiles::new(size, |tile| if is_wanted() { samples(bodies, viewport, tile, is_fine) } else { vec![] });
        let linker = Linker { bodies, viewport, grid: &grid, lighting, quality: style.quality };
        let links = &Tiles::new(size, |tile| if is_wanted() { linker.links(tile) } else { Vec::new() });
        let occlusion = (is_fine && is_wanted()).then(|| Occlusion::new(&grid, viewport));
        let line_width = (size.extent().min() as f32 / 720.0).clamp(0.9, 2.2);
        let background = style.background;
        let painter = Painter { grid: &grid, links, occlusion: occlusion.as_ref(), lighting, background, line_width };
        let mut colors = vec![[0; 4]; size.width() * size.height()];
        colors.par_chunks_mut(size.width() * TILE).with_max_len(1).enumerate().for_each(|(row, band)| {
            band.fill(background);
            for left in (0..size.width()).step_by(TILE).take_while(|_| is_wanted()) {
                painter.paint(&grid::tile(size, left, row * TILE), band);
            }
        });
        let is_blank = links.is_empty() && size.pixels().all(|(x, y)| !grid.at(x, y).is_hit());
        Frame { viewport: *viewport, colors, grid, is_blank }
    }
}

fn samples(bodies: &[Body], viewport: &Viewport, tile: &Tile, seek_detail: bool) -> Vec<Sample> {
    let corner = |x: usize, y: usize, depth| grid::center(x, y).push(depth);
    let low = corner(tile.columns.start, tile.rows.start, f64::NEG_INFINITY);
    let area = Aabb { low, high: corner(tile.columns.end, tile.rows.end, f64::INFINITY) }.grown(1.0);
    if !bodies.iter().any(|body| body.span.overlaps(&area)) {
        return Vec::new();
    }
    let samples = trace::samples(bodies, viewport, tile.centers(), seek_detail);
    if samples.iter().any(|sample| sample.is_hit() || sample.is_near_detail) { samples } else { Vec::new() }
}

impl Frame {
    pub fn viewport(&self) -> &Viewport {
        &self.viewport
    }

    /// In sRGB, not multiplied by their opacity.
    pub fn colors(&self) -> &[Color] {
        &self.colors
    }

    /// Nothing of the scene is in view.
    pub fn is_blank(&self) -> bool {
        self.is_blank
    }

    /// As [`Viewport::depth`] measures it. `None` on the background, and beyond the picture.
    pub fn depth(&self, x: usize, y: usize) -> Option<f64> {
        Some(f64::from(self.grid.at(x, y).depth)).filter(|depth| depth.is_finite())
    }

    /// Infinite on the background.
    pub fn depths(&self) -> Vec<f32> {
        self.samples().map(|sample| sample.depth).collect()
    }

    /// `None` also where the section cuts a part.
    pub fn face(&self, x: usize, y: usize) -> Option<FaceId> {
        self.grid.at(x, y).face()
    }

    /// The colours, with each face under the tint that it is given, if any. A tint's opacity is its strength.
    pub fn tinted(&self, mut tint: impl FnMut(FaceId) -> Option<Color>) -> Vec<Color> {
        let tinted = |(sample, &color): (&Sample, &Color)| {
            sample.face().and_then(&mut tint).map_or(color, |tint| over(tint, color))
        };
        self.samples().zip(&self.colors).map(tinted).collect()
    }

    /// The bytes of a PNG file.
    pub fn png(&self) -> std::io::Result<Vec<u8>> {
        let (mut bytes, size) = (Vec::new(), self.viewport.size());
        let mut encoder = png::Encoder::new(&mut bytes, size.width() as u32, size.height() as u32);
        encoder.set_color(png::ColorType::Rgba);
        // Tight packing halves the file, but runs on one thread: for a large picture it would outlast the drawing.
        let is_small = self.colors.len() <= 400_000;
        encoder.set_compression(if is_small { png::Compression::Balanced } else { png::Compression::Fast });
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.colors.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }

    fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.viewport.size().pixels().map(|(x, y)| self.grid.at(x, y))
    }
}
