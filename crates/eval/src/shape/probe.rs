//! Whether a tool has any volume in common with a part, at a small share of the cost of measuring either.
//!
//! Their boxes overlap. A point that lies in both says yes, and the first point tried mostly does. Only a few
//! small cases that are still open are measured. All work is rationed, and once that is spent the answer is unknown.

use super::Op;
use quadra_geometry::tolerance::Tolerance;
use quadra_geometry::{Aabb, Vec3};
use quadra_solid::{Blend, Model, Node, Operation, Primitive, Shape, Solid};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::rc::Rc;

/// Points tried for one tool. They find a chamfer that fills a few hundredths of its box.
const SAMPLES: usize = 96;
/// Nodes that one run may visit, at some tens of nanoseconds each.
const WORK: usize = 10_000;
/// What it costs to start on a tool.
const WORK_PER_TOOL: usize = 20;
/// Primitives that may be measured at once, and in all. A measure takes about a millisecond.
const MOST_MEASURED: usize = 12;
const MOST_MEASURED_IN_ALL: usize = 32;
/// How many terms, or runs of terms, share a box.
const RUN: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Overlap {
    Some,
    /// Their boxes are apart.
    Apart,
    /// Their boxes only touch.
    Touching,
    /// Their boxes overlap, but they do not.
    Hollow,
    Unknown,
}

/// The terms of a Boolean, with a box around each run of them, each run of runs, and so on. Terms that a loop made
/// one after another lie near each other, so that serves as a bounding tree, and needs no sorting.
pub(super) struct Runs {
    terms: Vec<(Op, Solid)>,
    /// The first level has a box for each term, outside which it changes nothing.
    levels: Vec<Vec<Aabb>>,
}

impl Runs {
    pub fn of_terms(terms: Vec<(Op, Solid)>) -> Runs {
        let reach =
            |(op, solid): &(Op, Solid)| if *op == Op::Intersection { Aabb::EVERYTHING } else { solid.rough_bounds() };
        let mut levels: Vec<Vec<Aabb>> = vec![terms.iter().map(reach).collect()];
        while let Some(last) = levels.last().filter(|last| last.len() > RUN) {
            levels.push(last.chunks(RUN).map(|run| run.iter().fold(Aabb::EMPTY, |all, one| all.union(one))).collect());
        }
        Runs { terms, levels }
    }

    fn of_boolean(operation: Operation, operands: &[Solid]) -> Runs {
        let op = match operation {
            Operation::Union => Op::Union,
            Operation::Difference => Op::Difference,
            Operation::Intersection => Op::Intersection,
        };
        let ops = std::iter::once(Op::Union).chain(std::iter::repeat(op));
        Runs::of_terms(ops.zip(operands.iter().cloned()).collect())
    }

    /// Whether no other term's box meets that of this one.
    pub fn is_alone(&self, index: usize) -> bool {
        let own = self.levels[0][index];
        let own = own.grown(Tolerance::of(&own).length);
        self.last_near(&own, self.terms.len()) == Some(index) && self.last_near(&own, index).is_none()
    }

    /// The last term before `end` that bears on a region.
    fn last_near(&self, region: &Aabb, end: usize) -> Option<usize> {
        self.search(self.levels.len() - 1, 0..RUN, region, end)
    }

    fn search(&self, level: usize, run: Range<usize>, region: &Aabb, end: usize) -> Option<usize> {
        let count = end.div_ceil(RUN.pow(level as u32));
        let mut near =
            (run.start..run.end.min(count)).rev().filter(|&index| self.levels[level][index].overlaps(region));
        match level {
            0 => near.next(),
            _ => near.find_map(|index| self.search(level - 1, index * RUN..(index + 1) * RUN, region, end)),
        }
    }
}

/// Its methods give `None` once the work is spent, and the default has none. The solids that it is shown must outlive it.
#[derive(Default)]
pub(super) struct Probe {
    work_left: usize,
    measures_left: usize,
    models: FxHashMap<*const Primitive, Option<Model>>,
    booleans: FxHashMap<*const Node, Rc<Runs>>,
}

impl Probe {
    pub fn new() -> Probe {
        Probe { work_left: WORK, measures_left: MOST_MEASURED_IN_ALL, ..Probe::default() }
    }

    /// Whether it has work left for another tool.
    pub fn is_fresh(&mut self) -> bool {
        self.spend(WORK_PER_TOOL).is_some()
    }

    /// Of `tool` with the terms before `end`, which lie within `bounds`.
    pub fn overlap(&mut self, tool: &Solid, terms: &Runs, end: usize, bounds: &Aabb) -> Overlap {
        let common = tool.rough_bounds().intersection(bounds);
        let found = (common.is_bounded() && !common.is_empty()).then(|| self.search(tool, terms, end, &common));
        found.flatten().unwrap_or(Overlap::Unknown)
    }

    fn search(&mut self, tool: &Solid, terms: &Runs, end: usize, common: &Aabb) -> Option<Overlap> {
        for point in samples(common) {
            if self.holds(tool, point)? && self.terms_hold(terms, end, point)? {
                return Some(Overlap::Some);
            }
        }
        let pair = [self.near(tool, common)?, self.terms_near(terms, end, common)?];
        let count = pair.iter().map(Solid::primitive_count).sum::<u64>() as usize;
        self.measures_left = self.measures_left.checked_sub(count).filter(|_| count <= MOST_MEASURED)?;
        Some(if quadra_proximity::interference(&pair).ok()?.is_empty() { Overlap::Hollow } else { Overlap::Some })
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work_left = self.work_left.checked_sub(work)?;
        Some(())
    }

    fn runs(&mut self, solid: &Solid, operation: Operation) -> Rc<Runs> {
        let build = || Rc::new(Runs::of_boolean(operation, solid.node().operands()));
        self.booleans.entry(solid.node()).or_insert_with(build).clone()
    }

    fn holds(&mut self, solid: &Solid, point: Vec3) -> Option<bool> {
        self.spend(1)?;
        if !solid.rough_bounds().contains(point) {
            return Some(false);
        }
        crate::with_stack(|| match solid.node() {
            Node::Primitive(primitive) => self.primitive_holds(solid, primitive, point),
            Node::Moved(inner, motion) => self.holds(inner, motion.inverse().point(point)),
            Node::Painted(inner, _) => self.holds(inner, point),
            Node::Boolean(operation, operands) => {
                let runs = self.runs(solid, *operation);
                self.terms_hold(&runs, operands.len(), point)
            }
        })
    }

    /// The last term that has a say at the point decides.
    fn terms_hold(&mut self, runs: &Runs, mut end: usize, point: Vec3) -> Option<bool> {
        while let Some(index) = runs.last_near(&Aabb { low: point, high: point }, end) {
            self.spend(runs.levels.len())?;
            match (runs.terms[index].0, self.holds(&runs.terms[index].1, point)?) {
                (Op::Union, true) => return Some(true),
                (Op::Difference, true) | (Op::Intersection, false) => return Some(false),
                _ => end = index,
            }
        }
        Some(false)
    }

    /// For a point within its box.
    fn primitive_holds(&mut self, solid: &Solid, primitive: &Primitive, point: Vec3) -> Option<bool> {
        match *primitive.shape() {
            Shape::Block { blend: Blend::Sharp } => Some(true),
            Shape::Sphere { radius } => Some(point.norm() < radius),
            Shape::Frustum { radii: [bottom, top] } => {
                let share = (point.z - primitive.bounds().low.z) / primitive.bounds().size().z;
                Some(point.xy().norm() < bottom + (top - bottom) * share)
            }
            Shape::Halfspace => Some(primitive.faces()[0].surface.level(point) < 0.0),
            _ => {
                let faces = primitive.faces().len();
                let is_known = self.models.contains_key(&std::ptr::from_ref(primitive));
                self.spend(if is_known { 1 + faces / 4 } else { 40 * faces })?;
                let model = self.models.entry(primitive).or_insert_with(|| Model::new(solid).ok()).as_ref()?;
                Some(model.formula().holds(&mut |sheet| model.sheet(sheet).level(point) < 0.0))
            }
        }
    }

    /// A solid that is the same within a region, without the primitives that do not reach it.
    fn near(&mut self, solid: &Solid, region: &Aabb) -> Option<Solid> {
        self.spend(4)?;
        if !solid.rough_bounds().overlaps(region) {
            return Some(Solid::empty());
        }
        crate::with_stack(|| match solid.node() {
            Node::Primitive(_) => Some(solid.clone()),
            Node::Moved(inner, motion) => Some(self.near(inner, &region.moved(&motion.inverse()))?.moved(motion)),
            Node::Painted(inner, _) => self.near(inner, region),
            Node::Boolean(operation, operands) => {
                let runs = self.runs(solid, *operation);
                self.terms_near(&runs, operands.len(), region)
            }
        })
    }

    fn terms_near(&mut self, runs: &Runs, end: usize, region: &Aabb) -> Option<Solid> {
        let indices = std::iter::successors(runs.last_near(region, end), |&last| runs.last_near(region, last));
        let indices: Vec<usize> = indices.take(MOST_MEASURED + 1).collect();
        if indices.len() > MOST_MEASURED {
            return None;
        }
        indices.into_iter().rev().try_fold(Solid::empty(), |so_far, index| {
            let (op, term) = (runs.terms[index].0, self.near(&runs.terms[index].1, region)?);
            Some(match op {
                Op::Union => Solid::union(vec![so_far, term]),
                Op::Difference => Solid::difference(so_far, term),
                Op::Intersection => Solid::intersection(vec![so_far, term]),
            })
        })
    }
}

/// Points that fill a box evenly, from near its middle, and that no face at a round number passes through. The steps
/// are the inverse powers of the root of x⁴ = x + 1, which makes this Roberts's low-discrepancy sequence.
fn samples(bounds: &Aabb) -> impl Iterator<Item = Vec3> {
    const START: Vec3 = Vec3::new(0.531_273_9, 0.472_918_3, 0.518_364_7);
    const STEP: Vec3 = Vec3::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9);
    let (low, size) = (bounds.low, bounds.size());
    (0..SAMPLES).map(move |count| low + (START + STEP * count as f64).map(f64::fract).component_mul(&size))
}
