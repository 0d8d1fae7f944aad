//! A solid flattened for computing: placed primitives, their distinct surfaces, and one formula over these.

mod merge;
mod tangencies;
mod term;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use quadra_geometry::tolerance::Tolerance;
use quadra_geometry::{Aabb, Motion, Vec3};
use smallvec::SmallVec;

use crate::primitive::SIZES;
use crate::{Blend, Chart, Color, Formula, Measures, Primitive, Probe, Sheet, Solid, SolidError, Window, Zone};

/// The most primitives in one solid, counting each use.
pub const MAX_PRIMITIVES: u64 = 1_000_000;
/// The most faces that its primitives may have between them.
pub const MAX_FACES: u64 = 10_000_000;
const MAX_NODES: u64 = 20_000_000;
/// Formulas are walked recursively. Chains of any length stay shallow; only second operands within second operands nest.
const MAX_DEPTH: u64 = 500;

/// Half-spaces that enclose nothing within this many times the size of the rest count as unbounded.
const HORIZON: f64 = 1e4;
/// Bounds that were found by sampling are grown by this share, so that no face lies on the extent's border.
const MARGIN: f64 = 1e-3;

/// One use of a primitive.
#[derive(Clone, Debug)]
pub struct Instance {
    pub primitive: Arc<Primitive>,
    pub motion: Motion,
    pub color: Option<Color>,
    /// It lies under an odd number of subtractions.
    pub subtracted: bool,
    /// Holds it, in place.
    pub bounds: Aabb,
    /// For each face, then each divider: its sheet, and whether that has inside and outside the other way round.
    sheets: SmallVec<[(u32, bool); 6]>,
}

impl Instance {
    /// Past its faces, the numbers are those of its dividers.
    pub fn sheet_of(&self, face: usize) -> u32 {
        self.sheets[face].0
    }

    /// The sheets that divide it within, as where a face ends and a tangent one begins.
    pub fn dividers(&self) -> impl Iterator<Item = u32> + '_ {
        self.sheets[self.primitive.faces().len()..].iter().map(|sheet| sheet.0)
    }
}

/// A face of an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Patch {
    pub instance: u32,
    pub face: u32,
}

/// Faces that agree within the tolerance lie on one sheet, so a formula sees them as exactly coincident.
#[derive(Clone, Debug)]
pub struct Model {
    instances: Vec<Instance>,
    /// Those that are not subtracted.
    added: Vec<usize>,
    sheets: Vec<Sheet>,
    patches: Vec<SmallVec<[Patch; 2]>>,
    tangencies: tangencies::Tangencies,
    formula: Formula,
    boxes: Vec<Aabb>,
    extent: Aabb,
    is_bounded: bool,
    tolerance: Tolerance,
    cancel: Option<Arc<AtomicBool>>,
    /// With the area on each sheet.
    pub(crate) measured: OnceLock<(Measures, Vec<f64>)>,
}

impl Model {
    pub fn new(solid: &Solid) -> Result<Model, SolidError> {
        crate::timing::timed("merging faces", || Model::flattened(solid))
    }

    fn flattened(solid: &Solid) -> Result<Model, SolidError> {
        let counts = [
            (solid.primitive_count(), "primitives", MAX_PRIMITIVES),
            (solid.face_count(), "faces", MAX_FACES),
            (solid.node_count(), "operations", MAX_NODES),
        ];
        if let Some((_, what, limit)) = counts.into_iter().find(|(count, _, limit)| count > limit) {
            return Err(SolidError::TooLarge { what, limit });
        }
        let (instances, term) = term::flatten(solid);
        if !instances.iter().all(is_in_range) {
            return Err(SolidError::OutOfRange);
        }
        if term.depth > MAX_DEPTH {
            return Err(SolidError::TooLarge { what: "levels of Booleans within Booleans", limit: MAX_DEPTH });
        }
        if term.bounds.is_bounded() {
            let extent = term.bounds;
            return Ok(Model::within(instances, &term, extent, extent.diagonal()));
        }
        // Half-spaces may still enclose a finite region: see whether the solid reaches the walls of a vast room.
        let landmarks = instances.iter().fold(Aabb::EMPTY, |all, instance| all.union(&landmark(instance)));
        let size = Tolerance::of(&landmarks).size;
        let room = Aabb::around(landmarks.center(), Vec3::repeat(HORIZON * size));
        let walls = Primitive::block(room.size(), true, Blend::Sharp).map_err(|_| SolidError::OutOfRange)?;
        let walls = Solid::primitive(walls).moved(&Motion::translation(room.center()));
        let (clipped, clipped_term) = term::flatten(&Solid::intersection(vec![solid.clone(), walls]));
        let reached = Model::within(clipped, &clipped_term, room, size).bounds()?;
        let inner = room.grown(-size);
        if reached.is_empty() || (inner.contains(reached.low) && inner.contains(reached.high)) {
            let extent = reached.grown(MARGIN * reached.diagonal());
            return Ok(Model::within(instances, &term, extent, extent.diagonal()));
        }
        Ok(Model { is_bounded: false, ..Model::within(instances, &term, landmarks.grown(size), size) })
    }

    fn within(mut instances: Vec<Instance>, term: &term::Term, extent: Aabb, size: f64) -> Model {
        let nearby = || {
            let bounds = instances.iter().map(|instance| instance.bounds);
            bounds.filter(|bounds| bounds.is_bounded() && bounds.overlaps(&extent))
        };
        // Solids that only touch have an intersection of no size, which must not set the tolerance.
        let size = nearby().map(|bounds| bounds.diagonal()).reduce(f64::min).map_or(size, |least| size.max(least));
        let reach = nearby().fold(extent.reach(), |reach, bounds| reach.max(bounds.reach()));
        let mut tolerance = Tolerance::new(if size > 0.0 { size } else { 1.0 }, reach);
        // A fitted blend may dip into the faces that it is tangent to, and must still count as only touching them.
        let error = |instance: &Instance| Some(instance.primitive.as_filler()?.error() * instance.motion.linear.norm());
        tolerance.noise =
            instances.iter().filter_map(error).fold(tolerance.noise, |noise, error| noise.max(4.0 * error));
        let (sheets, patches) = merge::sheets(&mut instances, &extent, &tolerance);
        let (formula, boxes) = term::compile(term, &instances, 4.0 * tolerance.length);
        let added = (0..instances.len()).filter(|&index| !instances[index].subtracted).collect();
        Model {
            tangencies: tangencies::of(&instances, &patches),
            instances,
            added,
            sheets,
            patches,
            formula,
            boxes,
            extent,
            is_bounded: true,
            tolerance,
            cancel: None,
            measured: OnceLock::new(),
        }
    }

    /// Long computations on the model end with [`SolidError::Cancelled`] once `flag` is set.
    pub fn with_cancel(self, flag: Arc<AtomicBool>) -> Model {
        Model { cancel: Some(flag), ..self }
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// In the depth-first order of the solid's primitives.
    pub fn instances(&self) -> &[Instance] {
        &self.instances
    }

    pub fn sheets(&self) -> &[Sheet] {
        &self.sheets
    }

    #[inline]
    pub fn sheet(&self, sheet: u32) -> &Sheet {
        &self.sheets[sheet as usize]
    }

    /// The faces on a sheet, in order. A sheet with none only divides a primitive, and bounds nothing.
    pub fn patches(&self, sheet: u32) -> &[Patch] {
        &self.patches[sheet as usize]
    }

    /// True inside the solid.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// The boxes of the formula's guards.
    pub fn boxes(&self) -> &[Aabb] {
        &self.boxes
    }

    /// A box that holds the solid if it is bounded, and otherwise the places where something happens.
    pub fn extent(&self) -> Aabb {
        self.extent
    }

    pub fn is_bounded(&self) -> bool {
        self.is_bounded
    }

    pub fn tolerance(&self) -> &Tolerance {
        &self.tolerance
    }

    /// What is left of `formula` within `zone`.
    pub fn pruned(&self, formula: &Formula, zone: &Zone) -> Formula {
        formula.pruned(&self.boxes, &ZoneProbe { model: self, zone, on: None })
    }

    /// What is left of `formula` on the part of `sheet` within `zone`: just inside the sheet, or just outside.
    pub fn pruned_beside(&self, formula: &Formula, zone: &Zone, sheet: u32, inside: bool) -> Formula {
        formula.pruned(&self.boxes, &ZoneProbe { model: self, zone, on: Some((sheet, inside)) })
    }

    /// One instance alone as a formula, which may be pruned like the model's.
    pub fn instance_formula(&self, instance: usize) -> Formula {
        term::region(&self.instances, instance)
    }

    /// The corners of a slanted box that holds what of a face lies within the extent.
    pub fn hull(&self, patch: Patch) -> Option<[Vec3; 8]> {
        self.hull_within(patch, &self.extent)
    }

    /// The same within any box.
    pub fn hull_within(&self, patch: Patch, extent: &Aabb) -> Option<[Vec3; 8]> {
        let instance = &self.instances[patch.instance as usize];
        let own = instance.primitive.faces()[patch.face as usize].bounds;
        let extent = extent.grown(self.tolerance.length);
        let placed = own.moved(&instance.motion);
        if placed.diagonal() > 4.0 * extent.diagonal() {
            return placed.overlaps(&extent).then(|| placed.intersection(&extent).corners());
        }
        placed.overlaps(&extent).then(|| own.corners().map(|corner| instance.motion.point(corner)))
    }

    /// A box that holds all of the boundary that lies on a sheet.
    pub fn sheet_bounds(&self, sheet: u32) -> Aabb {
        let of_patch = |&patch: &Patch| {
            let hull = Aabb::of_points(self.hull(patch).into_iter().flatten());
            hull.intersection(&self.instances[patch.instance as usize].bounds.grown(self.tolerance.noise))
        };
        self.patches(sheet).iter().map(of_patch).fold(Aabb::EMPTY, |all, bounds| all.union(&bounds))
    }

    /// Coordinates on a sheet, square to the first primitive that has a face there.
    pub fn chart(&self, sheet: u32) -> Chart {
        let (placed, first) = (self.sheet(sheet), self.patches(sheet).first());
        let Some(patch) = first.filter(|_| placed.is_natural()) else { return Chart::new(placed, Vec3::x()) };
        let instance = &self.instances[patch.instance as usize];
        let own_axis = instance.primitive.faces()[patch.face as usize].surface.anchor().1;
        Chart::new(placed, instance.motion.vector(Vec3::ith(own_axis.iamin(), 1.0)))
    }

    /// A window of `chart` that holds all of the boundary that lies on the sheet, if any can.
    pub fn window(&self, sheet: u32, chart: &Chart) -> Option<Window> {
        let mut corners = self.patches(sheet).iter().filter_map(|&patch| self.hull(patch)).flatten().peekable();
        corners.peek()?;
        Some(chart.window_over(corners)).filter(|window| window.size().min() > 0.0)
    }

    /// Whether the solid is inside `sheet` at a point on it, if that point is on the boundary.
    pub fn orientation(&self, formula: &Formula, sheet: u32, point: Vec3) -> Option<bool> {
        let [inner, outer] = [true, false].map(|side| {
            formula.holds(&mut |other| if other == sheet { side } else { self.sheet(other).level(point) < 0.0 })
        });
        (inner != outer).then_some(inner)
    }

    /// What is left of the model's formula at one point.
    pub fn formula_at(&self, point: Vec3, reach: f64) -> Formula {
        self.pruned(&self.formula, &Zone::of_box(&Aabb::around(point, Vec3::repeat(reach))))
    }

    /// The faces that put `point`, which lies on `sheet`, on the boundary. `formula` is the model's, pruned or not.
    pub fn faces_at(&self, formula: &Formula, sheet: u32, point: Vec3) -> Vec<Patch> {
        let instances = formula.instances_at(sheet, &mut |other| self.sheet(other).level(point) < 0.0);
        instances.into_iter().filter_map(|instance| self.face_on(instance, sheet, point)).collect()
    }

    /// The colour of the boundary on `sheet` at or near `point`. An unpainted cut shows the colour of what it cuts.
    pub fn color_near(&self, sheet: u32, near: Vec3) -> Option<Color> {
        let point = self.sheet(sheet).projected(near);
        let formula = self.formula_at(point, 0.0);
        let face = self.faces_at(&formula, sheet, point).first().or(self.patches(sheet).first()).copied();
        let owner = face.map(|face| &self.instances[face.instance as usize]);
        if let Some(owner) = owner.filter(|owner| owner.color.is_some() || !owner.subtracted) {
            return owner.color;
        }
        let holds =
            |index: usize| self.instance_formula(index).holds(&mut |other| self.sheet(other).level(point) < 0.0);
        let is_cut = |&index: &usize| self.instances[index].bounds.contains(point) && holds(index);
        self.added.iter().copied().find(is_cut).and_then(|index| self.instances[index].color)
    }

    /// Of an instance's faces on a sheet, the one nearest to `point`.
    pub fn face_on(&self, instance: u32, sheet: u32, point: Vec3) -> Option<Patch> {
        let (patches, placed) = (self.patches(sheet), &self.instances[instance as usize]);
        let own = &patches[patches.partition_point(|patch| patch.instance < instance)..];
        let own = &own[..own.partition_point(|patch| patch.instance == instance)];
        if own.len() < 2 {
            return own.first().copied();
        }
        let local = placed.motion.inverse().point(point);
        let gap = |patch: &Patch| placed.primitive.gap_to_face(patch.face as usize, local);
        own.iter().copied().min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }
}

/// Where an instance is: its bounds, or the point of a half-space's plane.
fn landmark(instance: &Instance) -> Aabb {
    if instance.primitive.bounds().is_bounded() {
        return instance.bounds;
    }
    Aabb::of_points(instance.primitive.faces().iter().map(|face| instance.motion.point(face.surface.anchor().0)))
}

fn is_in_range(instance: &Instance) -> bool {
    let scales = instance.motion.linear.column_iter().map(|column| column.norm());
    let size = instance.primitive.bounds().diagonal();
    instance.motion.is_finite()
        && instance.motion.inverse().is_finite()
        && landmark(instance).reach() <= 4.0 * SIZES.end()
        && scales.into_iter().all(|scale| scale * size >= *SIZES.start())
}

struct ZoneProbe<'a> {
    model: &'a Model,
    zone: &'a Zone,
    on: Option<(u32, bool)>,
}

impl Probe for ZoneProbe<'_> {
    #[inline]
    fn meets(&self, bounds: &Aabb) -> bool {
        self.zone.meets(bounds)
    }

    #[inline]
    fn inside(&self, sheet: u32) -> Option<bool> {
        match self.on {
            Some((on, inside)) if on == sheet => Some(inside),
            _ => (self.model.sheet(sheet).side_of(self.zone, 2.0 * self.model.tolerance.length))
                .or_else(|| self.model.tangencies.get(&[self.on?.0, sheet]).copied()),
        }
    }
}
