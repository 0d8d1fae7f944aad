//! Finding the visible face at points of the screen, by Rossignac's method.
//!
//! The space under the points is a cell, and the formula is pruned to it. A cell that is all in or all out is done.
//! One where the answer changes is halved, the nearer half first, until few faces cross it. What is then left of the
//! formula is the active zone of those faces, against which their points are classified (`leaf`).

mod cell;
mod leaf;
mod packet;
mod sampler;

use quadra_geometry::{Aabb, Vec2};
use quadra_solid::Formula;

pub(crate) use cell::Cell;
use leaf::Leaf;
use sampler::Sampler;

use crate::Viewport;
use crate::body::Body;
use crate::grid::Sample;

/// A cell is halved while it has more pairs of a ray and a sheet than this.
const PAIRS: usize = 512;
/// Or more sheets than this, as each is compared with the others.
const MOST_SHEETS: usize = 16;
/// A cell no more pixels across than this is never halved.
const SMALLEST: f64 = 1.0 / 64.0;
/// What is narrower than this many pixels may lie between their centres.
const DETAIL: f64 = 1.5;
/// In pixels. Round sizes in a square view would put rays exactly on edges, and within faces.
pub(crate) const NUDGE: Vec2 = Vec2::new(1.37e-4, 0.83e-4);

#[derive(Clone, Copy)]
struct Hit {
    depth: f64,
    body: u32,
    sheet: u32,
    instance: u32,
}

struct Ray {
    pixel: Vec2,
    /// Only a face nearer than this can show.
    limit: f64,
    hit: Option<Hit>,
    /// It passes near something narrower than a pixel.
    passes_detail: bool,
}

impl Ray {
    #[inline]
    fn stop(&mut self, hit: Hit, body: &Body) {
        // Of flush faces the one written first shows, however the formula happens to order them.
        if self.hit.is_some_and(|known| known.depth == hit.depth && known.instance < hit.instance) {
            return;
        }
        // A later part must be clearly nearer, or coincident faces of two parts would flicker.
        self.limit = hit.depth - 64.0 * body.model.tolerance().length;
        self.hit = Some(hit);
    }
}

/// What is seen at each of `pixels`, which should lie close together. With `seek_detail`, they are pixels' centres,
/// and the samples tell whether something may lie between them.
pub(crate) fn samples(
    bodies: &[Body],
    viewport: &Viewport,
    pixels: impl Iterator<Item = Vec2>,
    seek_detail: bool,
) -> Vec<Sample> {
    let ray = |pixel| Ray { pixel: pixel + NUDGE, limit: f64::INFINITY, hit: None, passes_detail: false };
    let mut rays: Vec<Ray> = pixels.map(ray).collect();
    let mut chosen: Vec<u32> = (0..rays.len() as u32).collect();
    let (area, mut leaf) = (outline(&rays, &chosen, [f64::NEG_INFINITY, f64::INFINITY]), Leaf::default());
    for body in bodies.iter().filter(|body| body.span.grown(1.0).overlaps(&area)) {
        let span = Aabb { low: area.low.xy().push(body.span.low.z), high: area.high.xy().push(body.span.high.z) };
        let mut tracer = Tracer { body, viewport, rays: &mut rays, leaf: &mut leaf };
        tracer.unhidden(&body.formula, &mut chosen, span, seek_detail);
    }
    let mut sampler = Sampler { bodies, viewport, known: None };
    rays.iter().map(|ray| sampler.sample(ray)).collect()
}

struct Tracer<'a> {
    body: &'a Body<'a>,
    viewport: &'a Viewport,
    rays: &'a mut [Ray],
    leaf: &'a mut Leaf,
}

impl Tracer<'_> {
    /// The depth test for a whole cell: only the rays that reach it go on.
    fn unhidden(&mut self, formula: &Formula, chosen: &mut [u32], mut span: Aabb, seek_detail: bool) {
        let count = partition(chosen, |ray| self.rays[ray].limit > span.low.z);
        if count < chosen.len() {
            span = outline(self.rays, &chosen[..count], [span.low.z, span.high.z]);
        }
        self.cell(formula, &mut chosen[..count], span, seek_detail);
    }

    fn cell(&mut self, formula: &Formula, chosen: &mut [u32], span: Aabb, mut seek_detail: bool) {
        if chosen.is_empty() || span.is_empty() {
            return;
        }
        let rim = Vec2::repeat(if seek_detail { 0.5 } else { 0.0 }).push(0.0);
        let cell = Cell::new(self.body, self.viewport, &Aabb { low: span.low - rim, high: span.high + rim });
        let formula = cell.prune(formula);
        if formula.as_constant().is_some() {
            return;
        }
        // In pixels, or in what tolerance and rounding allow if that is coarser. Cells are best twice as deep as wide.
        let (pitch, size) = (self.viewport.pixel_size(span.high.z), span.high - span.low);
        let unit = pitch.max(1024.0 * self.body.model.tolerance().length).max(1e-12 * span.center().z.abs());
        let sides = (size.xy() * pitch).push(size.z / 2.0) / unit;
        let most = if sides.max() <= SMALLEST { usize::MAX } else { (PAIRS / chosen.len()).clamp(1, MOST_SHEETS) };
        let is_leaf = self.leaf.load(self.body, &formula, most);
        let has_detail = || {
            if is_leaf { self.leaf.has_detail(self.body, cell.zone.center, DETAIL * pitch) } else { sides.max() < 2.0 }
        };
        if seek_detail && has_detail() {
            chosen.iter().for_each(|&ray| self.rays[ray as usize].passes_detail = true);
            seek_detail = false;
        }
        if is_leaf {
            for packet in chosen.chunks(packet::WIDTH) {
                self.leaf.trace(self.body, self.viewport, [span.low.z, span.high.z], packet, self.rays);
            }
        } else {
            self.halves(&formula, chosen, span, sides.imax(), seek_detail);
        }
    }

    fn halves(&mut self, formula: &Formula, chosen: &mut [u32], span: Aabb, axis: usize, seek_detail: bool) {
        let middle = span.center()[axis];
        if axis == 2 {
            // They overlap, so that rounding loses no face between them.
            let (mut front, mut back) = (span, span);
            let overlap = 1e-4 * (span.high.z - span.low.z);
            (front.high.z, back.low.z) = (middle + overlap, middle - overlap);
            self.cell(formula, chosen, front, seek_detail);
            return self.unhidden(formula, chosen, back, seek_detail);
        }
        let count = partition(chosen, |ray| self.rays[ray].pixel[axis] < middle);
        let (first, second) = chosen.split_at_mut(count);
        for half in [first, second] {
            self.cell(formula, half, outline(self.rays, half, [span.low.z, span.high.z]), seek_detail);
        }
    }
}

/// The span of some rays, between two depths.
fn outline(rays: &[Ray], chosen: &[u32], [near, far]: [f64; 2]) -> Aabb {
    let (mut low, mut high) = (Vec2::repeat(f64::INFINITY), Vec2::repeat(f64::NEG_INFINITY));
    for &ray in chosen {
        let pixel = rays[ray as usize].pixel;
        low = low.zip_map(&pixel, |least, x| if x < least { x } else { least });
        high = high.zip_map(&pixel, |most, x| if x > most { x } else { most });
    }
    Aabb { low: low.push(near), high: high.push(far) }
}

/// Moves the rays that pass a test to the front, and counts them.
#[inline]
fn partition(chosen: &mut [u32], passes: impl Fn(usize) -> bool) -> usize {
    let mut count = 0;
    for at in 0..chosen.len() {
        let passed = passes(chosen[at] as usize);
        chosen.swap(at, count);
        count += usize::from(passed);
    }
    count
}
