//! Placing edges to an eighth of a pixel, by tracing along the links between neighbouring pixels that differ.

use quadra_geometry::Vec2;
use smallvec::SmallVec;

use crate::body::Body;
use crate::grid::{Grid, Sample, TILE, Tile, center};
use crate::light::{Lighting, Rgba};
use crate::{Quality, Viewport, trace};

/// The samples along a link.
const STEPS: usize = 8;
/// How dark a line is between tangent faces, at a sharp crease, and where one thing passes before another.
const FAINT: f32 = 0.22;
const CREASE: f32 = 0.92;
const CONTOUR: f32 = 1.0;

/// Where a line crosses a link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stroke {
    /// From 0 at the first pixel's centre to 1 at the second's.
    pub at: f32,
    pub darkness: f32,
    /// It has the background on one side.
    pub is_outline: bool,
}

/// What the half of a link that lies in a pixel sees, other than what the pixel's centre does.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Foreign {
    pub share: f32,
    /// Its colour, times its share.
    pub color: Rgba,
}

/// From a pixel's centre to the next one's, to the right (axis 0) or below (axis 1).
pub(crate) struct Link {
    pub first: [u16; 2],
    pub axis: u8,
    pub halves: [Foreign; 2],
    pub strokes: SmallVec<[Stroke; 2]>,
}

impl Link {
    #[inline]
    pub fn ends(&self) -> [(usize, usize); 2] {
        let ([x, y], axis) = (self.first.map(usize::from), usize::from(self.axis));
        [(x, y), (x + 1 - axis, y + axis)]
    }

    #[inline]
    fn point(&self, share: f64) -> Vec2 {
        let [from, to] = self.ends().map(|(x, y)| center(x, y));
        from + (to - from) * share
    }
}

pub(crate) struct Linker<'a> {
    pub bodies: &'a [Body<'a>],
    pub viewport: &'a Viewport,
    pub grid: &'a Grid,
    pub lighting: &'a Lighting,
    pub quality: Quality,
}

/// A sample, and its place on a link.
type Stop<'a> = (f64, &'a Sample);

impl Linker<'_> {
    /// The links that start in a tile and that an edge crosses.
    pub fn links(&self, tile: &Tile) -> Vec<Link> {
        let mut links = self.doubtful(tile);
        let steps = if self.quality == Quality::Draft { 0 } else { STEPS };
        let pixels = links.iter().flat_map(|link| (0..steps).map(|step| link.point(share(step))));
        let samples = trace::samples(self.bodies, self.viewport, pixels, false);
        for (number, link) in links.iter_mut().enumerate() {
            self.follow(link, &samples[number * steps..][..steps]);
        }
        links.retain(|link| !link.strokes.is_empty() || link.halves.iter().any(|half| half.share > 0.0));
        links
    }

    fn doubtful(&self, tile: &Tile) -> Vec<Link> {
        let (mut links, size) = (Vec::new(), self.viewport.size());
        let (x, y) = (tile.columns.start, tile.rows.start);
        if [(x, y), (x + TILE, y), (x, y + TILE)].iter().all(|&(x, y)| self.grid.around(x, y).is_empty()) {
            return links;
        }
        for y in tile.rows.clone() {
            let (row, below) = (self.grid.row(x, y), self.grid.row(x, y + 1));
            for (i, x) in tile.columns.clone().enumerate() {
                let right = row.get(i + 1).unwrap_or_else(|| self.grid.at(x + 1, y));
                for (axis, next, second) in [(0, (x + 1, y), right), (1, (x, y + 1), &below[i])] {
                    let first = &row[i];
                    let pixels = || [center(x, y), center(next.0, next.1)];
                    let differs = (first.is_near_detail | second.is_near_detail | !is_alike(first, second))
                        || (!first.is_flat && self.is_apart(pixels, [first, second], 1.0));
                    if differs && next.0 < size.width() && next.1 < size.height() {
                        let (halves, strokes) = Default::default();
                        links.push(Link { first: [x as u16, y as u16], axis, halves, strokes });
                    }
                }
            }
        }
        links
    }

    fn follow(&self, link: &mut Link, between: &[Sample]) {
        let ends = link.ends().map(|(x, y)| self.grid.at(x, y));
        let inner = between.iter().enumerate().map(|(step, sample)| (share(step), sample));
        let mut last: Stop = (0.0, ends[0]);
        for stop in inner.chain([(1.0, ends[1])]) {
            link.strokes.extend(self.stroke(link, last, stop));
            last = stop;
        }
        for (half, samples) in between.chunks_exact(STEPS / 2).enumerate() {
            let is_foreign = |step: &usize| !is_alike(&samples[*step], ends[half]);
            if (0..STEPS / 2).any(|step| is_foreign(&step)) {
                let place = |step: usize| link.point(share(half * STEPS / 2 + step));
                let colors = self.lighting.colors(std::array::from_fn(|step| (&samples[step], place(step), 1.0)));
                for step in (0..STEPS / 2).filter(is_foreign) {
                    link.halves[half].share += 1.0 / STEPS as f32;
                    link.halves[half].color += colors[step] / STEPS as f32;
                }
            }
        }
    }

    #[inline]
    fn stroke(&self, link: &Link, (from, a): Stop, (to, b): Stop) -> Option<Stroke> {
        let darkness = if a.is_on_sheet_of(b) && a.is_flat {
            return None;
        } else if a.part != b.part || self.is_apart(|| [link.point(from), link.point(to)], [a, b], to - from) {
            CONTOUR
        } else if a.sheet == b.sheet {
            return None;
        } else {
            crease(a, b)
        };
        Some(Stroke { at: ((from + to) / 2.0) as f32, darkness, is_outline: a.is_hit() != b.is_hit() })
    }

    /// Whether two samples, `spacing` pixels apart, cannot be neighbours on a smooth surface. There each lies within
    /// about that spacing of the other's tangent plane, even at a silhouette.
    #[inline]
    fn is_apart(&self, pixels: impl Fn() -> [Vec2; 2], [a, b]: [&Sample; 2], spacing: f64) -> bool {
        let depth = f64::from(a.depth);
        let allowed = 2.0 * spacing * self.viewport.pixel_size(depth) + 4e-7 * depth.abs();
        if f64::from(a.depth - b.depth).abs() < allowed {
            return false;
        }
        let pixels = pixels();
        let chord = self.viewport.seen(pixels[0], depth) - self.viewport.seen(pixels[1], f64::from(b.depth));
        [a, b].iter().any(|sample| chord.dot(&sample.normal.cast()).abs() > allowed)
    }
}

#[inline]
fn share(step: usize) -> f64 {
    (step as f64 + 0.5) / STEPS as f64
}

#[inline]
fn is_alike(a: &Sample, b: &Sample) -> bool {
    a.is_on_sheet_of(b) && a.color == b.color
}

/// The darkness of the line between two faces that meet. It grows with their angle, so fine facets are not drawn.
fn crease(a: &Sample, b: &Sample) -> f32 {
    let angle = (a.normal - b.normal).norm();
    let (least, start) = if a.is_flat && b.is_flat { (0.0, 0.02) } else { (FAINT, 0.15) };
    if a.is_flat && b.is_flat && angle < 1e-5 {
        // Parallel planes are a step, however low.
        return CREASE;
    }
    least + (CREASE - least) * ((angle - start) / 0.35).clamp(0.0, 1.0)
}
