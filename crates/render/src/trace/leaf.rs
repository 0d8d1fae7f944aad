//! The faces in a cell that is divided no further: their points are depth-tested, then classified.

use std::ops::Range;

use quadra_geometry::{Surface, Vec3};
use quadra_solid::{Formula, Op, Sheet, children};
use smallvec::SmallVec;
use wide::f64x4;

use super::packet::{Depths, Mask, Packet, Passage, members};
use super::{Hit, Ray};
use crate::Viewport;
use crate::body::Body;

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
#[derive(Default)]
pub(super) struct Leaf {
    crossings: Vec<Crossing>,
    /// The formula, with the numbers of crossings in place of sheets.
    ops: Vec<Op>,
    passages: Vec<Passage>,
    packet: Packet,
}

impl Leaf {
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
            let passages = start..start + Packet::passages_through(body.sheet(sheet));
            self.passages.resize(self.passages.len().max(passages.end), Passage::NONE);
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

    /// Stops each of the `chosen` rays, at most a packet of them, at the first face between two depths.
    pub fn trace(&mut self, body: &Body, viewport: &Viewport, range: [f64; 2], chosen: &[u32], rays: &mut [Ray]) {
        self.packet.load(viewport, chosen.len(), |ray| rays[chosen[ray] as usize].pixel);
        for crossing in &self.crossings {
            self.packet.pass(body.sheet(crossing.sheet), range, &mut self.passages[crossing.passages.clone()]);
        }
        let mut limits: Depths = [f64x4::splat(range[1]); _];
        for (ray, &index) in chosen.iter().enumerate() {
            limits[ray / 4].as_mut_array()[ray % 4] = rays[index as usize].limit.min(range[1]);
        }
        let near = f64x4::splat(range[0]);
        for crossing in &self.crossings {
            for passage in &self.passages[crossing.passages.clone()] {
                for end in (0..2).filter(|&end| crossing.can_begin[end]) {
                    let depths = &passage.ends[end];
                    let nearer = self.packet.such_that(|q| near.simd_le(depths[q]) & depths[q].simd_lt(limits[q]));
                    // The first point beyond which the solid lies is on its boundary, so one side of it is enough.
                    let good = self.holds(&self.ops, depths, true, nearer);
                    let mut record = |found: Mask, instance: u32| {
                        for ray in members(found) {
                            let depth = depths[ray / 4].as_array()[ray % 4];
                            limits[ray / 4].as_mut_array()[ray % 4] = depth;
                            let hit = Hit { depth, body: body.number, sheet: crossing.sheet, instance };
                            rays[chosen[ray] as usize].stop(hit, body);
                        }
                    };
                    match crossing.owner {
                        Some(instance) => record(good, instance),
                        None => self.attribute(&self.ops, depths, good, &mut record),
                    }
                }
            }
        }
    }

    /// Of the rays `among`, those for which a formula holds just beyond `depths`, or just before.
    fn holds(&self, ops: &[Op], depths: &Depths, beyond: bool, among: Mask) -> Mask {
        let holds = |ops, among| if among == 0 { 0 } else { self.holds(ops, depths, beyond, among) };
        match ops[0] {
            _ if among == 0 => 0,
            Op::Constant(value) => among * Mask::from(value),
            Op::Side { sheet, inside, .. } => {
                let within = self.within(&self.crossings[sheet as usize], depths, beyond);
                among & if inside { within } else { !within }
            }
            Op::All { .. } => children(ops).fold(among, |left, child| holds(child, left)),
            Op::Any { .. } => children(ops).fold(0, |found, child| found | holds(child, among & !found)),
            Op::Guard { .. } => holds(&ops[1..], among),
            Op::Choice { .. } => {
                let (condition, rest) = ops[1..].split_at(ops[1].span());
                let chosen = holds(condition, among);
                holds(rest, chosen) | holds(&rest[rest[0].span()..], among & !chosen)
            }
        }
    }

    /// Depths are compared, not points. So all the sheets agree on the order of the crossings, and no ray slips between two faces.
    #[inline]
    fn within(&self, crossing: &Crossing, depths: &Depths, beyond: bool) -> Mask {
        self.passages[crossing.passages.clone()].iter().fold(0, |within, Passage { ends: [enter, leave] }| {
            within
                | if beyond {
                    self.packet.such_that(|q| enter[q].simd_le(depths[q]) & depths[q].simd_lt(leave[q]))
                } else {
                    self.packet.such_that(|q| enter[q].simd_lt(depths[q]) & depths[q].simd_le(leave[q]))
                }
        })
    }

    /// Where faces coincide, finds for each ray those whose active zone holds its point: the ones by which the formula
    /// changes there.
    fn attribute(&self, ops: &[Op], depths: &Depths, among: Mask, record: &mut impl FnMut(Mask, u32)) {
        match ops[0] {
            _ if among == 0 => {}
            Op::Side { instance, .. } => record(among, instance),
            Op::Guard { .. } => self.attribute(&ops[1..], depths, among, record),
            _ => children(ops).for_each(|child| {
                let changed = self.holds(child, depths, true, among) ^ self.holds(child, depths, false, among);
                self.attribute(child, depths, changed, record);
            }),
        }
    }
}

/// The sheet's least radius near a point, roughly.
fn radius(sheet: &Sheet, point: Vec3) -> f64 {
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
