//! A tile's colours: lit samples, blended where an edge crosses a pixel, with the lines inked over them.

use quadra_solid::Color;

use crate::grid::{Grid, Sample, TILE, Tile, Tiles, center};
use crate::light::{Lighting, Rgba, SRGB};
use crate::links::{Foreign, Link, Stroke};
use crate::occlusion::Occlusion;

/// How many pixels along its row or column a stroke is felt.
const REACH: usize = 3;
/// More lines than this within reach are a crowd.
const CROWD: f32 = 2.4;
/// The share of a surface's light that the darkest line leaves.
const INK: f32 = 0.03;

pub(crate) struct Painter<'a> {
    pub grid: &'a Grid,
    pub links: &'a Tiles<Link>,
    pub occlusion: Option<&'a Occlusion<'a>>,
    pub lighting: &'a Lighting,
    pub background: Color,
    /// In pixels.
    pub line_width: f32,
}

/// What a pixel knows of the edges that cross its row, or its column.
#[derive(Clone, Copy, Default)]
struct Arm {
    foreign: Foreign,
    /// The one that would darken it most.
    line: Line,
    claim: f32,
    /// The darkness of all the strokes within reach.
    crowd: f32,
}

#[derive(Clone, Copy, Default)]
struct Line {
    distance: f32,
    half_width: f32,
    darkness: f32,
    is_outline: bool,
}

impl Line {
    #[inline]
    fn ink(&self) -> f32 {
        self.darkness * (self.half_width + 0.5 - self.distance).clamp(0.0, 1.0)
    }
}

impl Painter<'_> {
    /// Paints a tile of `band`, which holds the picture's rows from the tile's first.
    pub fn paint(&self, tile: &Tile, band: &mut [Color]) {
        let (left, top, width) = (tile.columns.start, tile.rows.start, band.len() / tile.rows.len());
        let around = [(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)].map(|(x, y): (isize, isize)| {
            self.links.around(left.wrapping_add_signed(x * TILE as isize), top.wrapping_add_signed(y * TILE as isize))
        });
        if self.grid.around(left, top).is_empty() && around.iter().all(|links| links.is_empty()) {
            return;
        }
        let mut arms = [[Arm::default(); 2]; TILE * TILE];
        around.into_iter().flatten().for_each(|link| self.spread(link, tile, &mut arms));
        for (y, (line, arms)) in tile.rows.clone().zip(band.chunks_mut(width).zip(arms.chunks(TILE))) {
            let quads = line[tile.columns.clone()].chunks_mut(4).zip(self.grid.row(left, y).as_chunks().0);
            for (quad, (colors, samples)) in quads.enumerate() {
                self.paint_four((left + 4 * quad, y), samples, &arms[4 * quad..][..4], colors);
            }
        }
    }

    #[inline]
    fn paint_four(&self, (x, y): (usize, usize), samples: &[Sample; 4], arms: &[[Arm; 2]], colors: &mut [Color]) {
        let is_near_edge = |i: usize| arms[i].iter().any(|arm| arm.claim + arm.foreign.share > 0.0);
        if !(0..4).any(|i| samples[i].is_hit() || is_near_edge(i)) {
            return;
        }
        let open = [0, 1, 2, 3].map(|i| {
            let occlusion = self.occlusion.filter(|_| i < colors.len() && samples[i].is_hit());
            occlusion.map_or(1.0, |occlusion| occlusion.at(&samples[i], x + i, y))
        });
        let lit = self.lighting.colors([0, 1, 2, 3].map(|i| (&samples[i], center(x + i, y), open[i])));
        for (i, pixel) in colors.iter_mut().enumerate() {
            let color = if is_near_edge(i) { at_edge(lit[i], open[i], &arms[i]) } else { lit[i] };
            *pixel = over(SRGB.encode(color), self.background);
        }
    }

    /// Tells the pixels of a tile that are in line with a link about it.
    #[inline]
    fn spread(&self, link: &Link, tile: &Tile, arms: &mut [[Arm; 2]]) {
        let (axis, (x, y)) = (usize::from(link.axis), link.ends()[0]);
        let (start, along, line, across) =
            if axis == 0 { (x, &tile.columns, y, &tile.rows) } else { (y, &tile.rows, x, &tile.columns) };
        if !across.contains(&line) {
            return;
        }
        for place in (start + 1).saturating_sub(REACH).max(along.start)..(start + 1 + REACH).min(along.end) {
            let (x, y) = if axis == 0 { (place, line) } else { (line, place) };
            let arm = &mut arms[y % TILE * TILE + x % TILE][axis];
            if let Some(half) = link.halves.get(place.wrapping_sub(start)) {
                arm.foreign.share += half.share;
                arm.foreign.color += half.color;
            }
            link.strokes.iter().for_each(|stroke| self.offer(arm, stroke, place as f32 - start as f32));
        }
    }

    #[inline]
    fn offer(&self, arm: &mut Arm, &Stroke { at, darkness, is_outline }: &Stroke, place: f32) {
        // Only the solid is inked, so an outline's inner half is the whole line, and the silhouette stays true.
        let half_width = self.line_width * if is_outline { 1.0 } else { 0.5 };
        let line = Line { distance: (place - at).abs(), half_width, darkness, is_outline };
        let claim = line.darkness * (half_width + 0.5 - 0.7 * line.distance).max(0.0) + 1e-3 / (1.0 + line.distance);
        if claim > arm.claim {
            (arm.line, arm.claim) = (line, claim);
        }
        arm.crowd += line.darkness;
    }
}

#[inline]
fn at_edge(own: Rgba, open: f32, arms: &[Arm; 2]) -> Rgba {
    let (line, crowd) = (nearest_line(arms), arms[0].crowd.max(arms[1].crowd));
    let mut color = blend(own, open, arms);
    if line.is_outline && crowd <= 1.0 {
        // A lone outline's distance tells how much of the pixel is covered, more smoothly than the samples do.
        let covered = (0.5 + if own.w > 0.0 { line.distance } else { -line.distance }).clamp(0.0, 1.0);
        color = (color.xyz() * (covered / color.w.max(1e-6))).push(covered);
    }
    // Lines that crowd together fade, or fine detail would be all ink.
    let ink = line.ink() * (CROWD / crowd).min(1.0).powi(2);
    // Squared, so that a line looks as wide where it falls between two pixels as where it fills one.
    (color.xyz() * (1.0 - ink * (1.0 - INK.sqrt())).powi(2)).push(color.w)
}

/// Each arm is a line of samples through the pixel. The one that crosses the edge more squarely counts for more.
#[inline]
fn blend(own: Rgba, open: f32, arms: &[Arm; 2]) -> Rgba {
    let total = arms[0].foreign.share + arms[1].foreign.share;
    let along = |Foreign { share, color }: Foreign| {
        (own * (1.0 - share) + (color.xyz() * open).push(color.w)) * (share / total)
    };
    if total > 0.0 { along(arms[0].foreign) + along(arms[1].foreign) } else { own }
}

#[inline]
fn nearest_line([Arm { line: a, .. }, Arm { line: b, .. }]: &[Arm; 2]) -> Line {
    if a.half_width != b.half_width || (a.darkness - b.darkness).abs() > 0.3 {
        return if a.ink() > b.ink() { *a } else { *b };
    }
    // They are taken for one straight line, whose distance follows from where it crosses the row and the column.
    let distance = a.distance * b.distance / (a.distance.powi(2) + b.distance.powi(2) + 1e-12).sqrt();
    Line { distance, ..if a.distance < b.distance { *a } else { *b } }
}

/// One colour laid over another, as a program that shows a transparent PNG would do it.
#[inline]
pub(crate) fn over(top: Color, under: Color) -> Color {
    match top[3] {
        255 => top,
        0 => under,
        alpha => {
            let weights = [255 * u32::from(alpha), u32::from(255 - alpha) * u32::from(under[3])];
            let total = weights[0] + weights[1];
            let mix =
                |k: usize| (weights[0] * u32::from(top[k]) + weights[1] * u32::from(under[k]) + total / 2) / total;
            [mix(0), mix(1), mix(2), (total + 127) / 255].map(|channel| channel as u8)
        }
    }
}
