//! The faces in a cell that is divided no further: their points are depth-tested, then classified.

use std::ops::Range;

use fearless_simd::{f64x8, mask32x8, mask64x8, prelude::*, u32x8};
use quadra_geometry::{Surface, Vec3};
use quadra_solid::{Formula, Op, Sheet, children};
use smallvec::SmallVec;

use super::bundle::{Bundle, Rays};
use super::packet::{Depths, Mask, Packet, Passage, WIDTH, passages_through};
use crate::Viewport;
use crate::body::Body;
use crate::lanes::LANES;

/// A sheet that crosses the cell.
struct Crossing {
    sheet: u32,
    /// Whether the solid can begin where a ray enters the sheet, and where one leaves it.
    can_begin: [bool; 2],
    /// The instance that names it, if only one does.
    owner: Option<u32>,
    passages: Range<usize>,
}

/// Room to work in, kept from one cell to the next.
pub(super) struct Leaf<S: Simd> {
    simd: S,
    crossings: Vec<Crossing>,
    /// The formula, with the numbers of crossings in place of sheets.
    ops: Vec<Op>,
    passages: Vec<Passage<S>>,
    packet: Packet<S>,
}

impl<S: Simd> Leaf<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Leaf { simd, crossings: Vec::new(), ops: Vec::new(), passages: Vec::new(), packet: Packet::new(simd) }
    }

    /// Takes up a pruned formula, unless it names more than `most` sheets.
    pub fn load(&mut self, body: &Body, formula: &Formula, most: usize) -> bool {
        self.crossings.clear();
        self.ops.clear();
        let mut conditions_end = 0;
        for (at, &op) in formula.ops().iter().enumerate() {
            if let Op::Choice { .. } = op {
                conditions_end = conditions_end.max(at + 1 + formula.ops()[at + 1].span());
            }
            let Op::Side { sheet, inside, instance } = op else {
                self.ops.push(op);
                continue;
            };
            let number = self.number(body, sheet, instance);
            if number >= most {
                return false;
            }
            let crossing = &mut self.crossings[number];
            crossing.owner = crossing.owner.filter(|&owner| owner == instance);
            if body.has_faces_on(sheet) {
                crossing.can_begin[0] |= inside || at < conditions_end;
                crossing.can_begin[1] |= !inside || at < conditions_end;
            }
            self.ops.push(Op::Side { sheet: number as u32, inside, instance });
        }
        true
    }

    fn number(&mut self, body: &Body, sheet: u32, instance: u32) -> usize {
        self.crossings.iter().position(|crossing| crossing.sheet == sheet).unwrap_or_else(|| {
            let start = self.crossings.last().map_or(0, |last| last.passages.end);
            let passages = start..start + passages_through(body.sheet(sheet));
            if self.passages.len() < passages.end {
                self.passages.resize(passages.end, [[f64x8::splat(self.simd, 0.0); WIDTH]; 2]);
            }
            self.crossings.push(Crossing { sheet, can_begin: [false; 2], owner: Some(instance), passages });
            self.crossings.len() - 1
        })
    }

    /// Whether something near `point` may be narrower than `width`: it has a small radius, or lies between two faces
    /// that are back to back, or face to face.
    pub fn has_detail(&self, body: &Body, point: Vec3, width: f64) -> bool {
        let mut faces = SmallVec::<[(Vec3, f64); 16]>::new();
        for crossing in self.crossings.iter().filter(|crossing| crossing.can_begin != [false; 2]) {
            let (sheet, earlier) = (body.sheet(crossing.sheet), faces.len());
            let (normal, level) = (sheet.normal(point), sheet.level(point));
            let senses = [1.0, -1.0].into_iter().zip(crossing.can_begin).filter(|sense| sense.1);
            faces.extend(senses.map(|(sense, _)| (normal * sense, level * sense)));
            let encloses = |a: &(Vec3, f64), b: &(Vec3, f64)| a.0.dot(&b.0) < -0.995 && (a.1 + b.1).abs() < width;
            let (others, own) = faces.split_at(earlier);
            if 2.0 * radius(sheet, point) < width || own.iter().any(|a| others.iter().any(|b| encloses(a, b))) {
                return true;
            }
        }
        false
    }

    /// Stops each of the `chosen` rays, at most a packet of them, at the first face between two depths. It must be
    /// nearer by `margin` than what the ray has hit.
    pub fn trace(
        &mut self,
        body: &Body,
        viewport: &Viewport,
        range: [f64; 2],
        margin: f64,
        chosen: &[Rays],
        bundles: &mut [Bundle],
    ) {
        let simd = self.simd;
        simd.vectorize(
            #[inline(always)]
            || {
                self.packet.load(viewport, chosen, bundles);
                for crossing in &self.crossings {
                    self.packet.pass(body.sheet(crossing.sheet), range, &mut self.passages[crossing.passages.clone()]);
                }
                let mut open = [[f64x8::splat(simd, range[0]); WIDTH]; 2];
                for (limit, rays) in open[1].iter_mut().zip(chosen) {
                    *limit = (f64x8::simd_from(simd, bundles[rays.bundle()].depth) - margin).min(range[1]);
                }
                let mut stops = Stops { simd, chosen, bundles, open, found: Vec::new() };
                for crossing in &self.crossings {
                    self.stop_at(crossing, body.first_surface + crossing.sheet, &mut stops);
                }
            },
        );
    }

    #[inline(always)]
    fn stop_at(&self, crossing: &Crossing, surface: u32, stops: &mut Stops<S>) {
        for passage in &self.passages[crossing.passages.clone()] {
            for (depths, can_begin) in passage.iter().zip(crossing.can_begin) {
                if !can_begin {
                    continue;
                }
                let nearer = self.packet.rays & self.packet.between(&stops.open, depths, true);
                // The first point beyond which the solid lies is on its boundary, so one side of it is enough.
                let mut good = self.holds::<true>(&self.ops, depths, nearer);
                if good == 0 {
                    continue;
                } else if let Some(instance) = crossing.owner {
                    stops.stop(good, depths, surface, instance);
                    continue;
                }
                // Of flush faces the one written first shows, however the formula happens to order them.
                stops.found.clear();
                self.attribute(&self.ops, depths, good, &mut stops.found);
                stops.found.sort_unstable();
                for number in 0..stops.found.len() {
                    let (instance, rays) = stops.found[number];
                    stops.stop(rays & good, depths, surface, instance);
                    good &= !rays;
                }
            }
        }
    }

    /// Of the rays `among`, those for which a formula holds just beyond `depths`, or just before.
    #[inline(always)]
    fn holds<const BEYOND: bool>(&self, mut ops: &[Op], depths: &Depths<S>, among: Mask) -> Mask {
        while let Op::Guard { .. } = ops[0] {
            ops = &ops[1..];
        }
        match ops[0] {
            _ if among == 0 => 0,
            // Depths are compared, not points. So all the sheets agree on the order of the crossings, and no ray slips
            // between two faces.
            Op::Side { sheet, inside, .. } => {
                let mut within = 0;
                for passage in &self.passages[self.crossings[sheet as usize].passages.clone()] {
                    within |= self.packet.between(passage, depths, BEYOND);
                }
                among & if inside { within } else { !within }
            }
            Op::Constant(value) => among * Mask::from(value),
            _ => self.holds_by_children::<BEYOND>(ops, depths, among),
        }
    }

    fn holds_by_children<const BEYOND: bool>(&self, ops: &[Op], depths: &Depths<S>, among: Mask) -> Mask {
        self.simd.vectorize(
            #[inline(always)]
            || {
                if let Op::Choice { .. } = ops[0] {
                    let (condition, rest) = ops[1..].split_at(ops[1].span());
                    let chosen = self.holds::<BEYOND>(condition, depths, among);
                    return self.holds::<BEYOND>(rest, depths, chosen)
                        | self.holds::<BEYOND>(&rest[rest[0].span()..], depths, among & !chosen);
                }
                let (is_any, mut undecided) = (matches!(ops[0], Op::Any { .. }), among);
                for child in children(ops) {
                    let held = self.holds::<BEYOND>(child, depths, undecided);
                    undecided = if is_any { undecided & !held } else { held };
                    if undecided == 0 {
                        break;
                    }
                }
                if is_any { among & !undecided } else { undecided }
            },
        )
    }

    /// Where faces coincide, finds for each ray the instances whose active zone holds its point: the ones by which the
    /// formula changes there.
    fn attribute(&self, ops: &[Op], depths: &Depths<S>, among: Mask, found: &mut Vec<(u32, Mask)>) {
        match ops[0] {
            _ if among == 0 => {}
            Op::Side { instance, .. } => found.push((instance, among)),
            Op::Guard { .. } => self.attribute(&ops[1..], depths, among, found),
            _ => children(ops).for_each(|child| {
                let changed = self.simd.vectorize(
                    #[inline(always)]
                    || self.holds::<true>(child, depths, among) ^ self.holds::<false>(child, depths, among),
                );
                self.attribute(child, depths, changed, found);
            }),
        }
    }
}

/// Where the rays of a packet have stopped.
struct Stops<'a, S: Simd> {
    simd: S,
    chosen: &'a [Rays],
    bundles: &'a mut [Bundle],
    /// The depths between which a face would still show.
    open: Passage<S>,
    /// Room for [`Leaf::attribute`].
    found: Vec<(u32, Mask)>,
}

impl<S: Simd> Stops<'_, S> {
    #[inline(always)]
    fn stop(&mut self, stopped: Mask, depths: &Depths<S>, surface: u32, instance: u32) {
        let simd = self.simd;
        for (i, rays) in self.chosen.iter().enumerate().take(WIDTH) {
            let (lanes, bundle) = (stopped >> (LANES * i), &mut self.bundles[rays.bundle()]);
            let (wide, narrow) = (mask64x8::from_bitmask(simd, lanes), mask32x8::from_bitmask(simd, lanes));
            self.open[1][i] = wide.select(depths[i], self.open[1][i]);
            bundle.depth = wide.select(depths[i], bundle.depth.simd_into(simd)).into();
            bundle.surface = narrow.select(u32x8::splat(simd, surface), bundle.surface.simd_into(simd)).into();
            bundle.instance = narrow.select(u32x8::splat(simd, instance), bundle.instance.simd_into(simd)).into();
        }
    }
}

/// The sheet's least radius near a point, roughly.
fn radius(sheet: &Sheet, point: Vec3) -> f64 {
    if sheet.tube().is_some() {
        return sheet.least_radius(point);
    }
    let shrink =
        sheet.stretch().map_or(1.0, |stretch| stretch.linear.column_iter().map(|c| c.norm()).fold(f64::MAX, f64::min));
    match sheet.surface {
        Surface::Cylinder { radius, .. } | Surface::Sphere { radius, .. } | Surface::Torus { minor: radius, .. } => {
            radius * shrink
        }
        Surface::Cone { apex, axis, sin, cos } if sheet.stretch().is_none() => (point - apex).dot(&axis) * sin / cos,
        Surface::Plane { .. } | Surface::Cone { .. } => f64::INFINITY,
    }
}
