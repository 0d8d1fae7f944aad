//! The constraint network: objects that own freedoms, and constraints that take them away.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use nalgebra::UnitQuaternion;
use quadra_geometry::{Motion, Vec3};

use super::expr::Expr;
use super::figure::{Circle, Line, Plane, foot};
use super::op::{Op, rotation};
use super::relation::{Equation, Relation, Role, Unit};
use super::vector::Vector;

/// Objects are numbered from 0 in the order of their making.
pub type ObjectId = usize;
/// Constraints are numbered from 0 in the order of their adding.
pub type ConstraintId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObjectKind {
    Number,
    Point,
    Line,
    Circle,
    Plane,
    /// A rigid part.
    Body,
    /// A known number that can be changed after solving.
    Dimension,
    /// Where along a surface a contact lies. Its freedom is not the user's.
    Contact,
    /// Scaffolding for a construction, left unplaced if it is of no use.
    Helper,
}

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub kind: ObjectKind,
    pub variables: Range<u32>,
    /// The point about which a line, plane or body turns.
    pub pivot: Vec3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Variable {
    pub guess: f64,
    pub object: u32,
    /// The variables of a group are placed together: an object, or numbers used as one point's coordinates.
    pub group: u32,
    /// For a part of a unit vector or quaternion, how far a unit change moves the object; else 0.
    pub lever: f64,
}

/// Unknowns and the constraints on them.
#[derive(Clone, Debug, Default)]
pub struct System {
    pub(crate) objects: Vec<Object>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) constraints: Vec<Relation>,
    pub(crate) innate: Vec<Innate>,
    pub(crate) cancel: Option<Arc<AtomicBool>>,
    pub effort: Effort,
}

/// How much is done when the guesses do not lead straight to an answer. Short of a diagnosis, failure is "unsolved".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    /// Nothing.
    Glance,
    /// Other solutions of earlier steps are tried, and other starts.
    Search,
    /// After that search, a conflict is looked for.
    #[default]
    Diagnosis,
}

/// What a figure requires of itself, as a direction requires unit length.
#[derive(Clone, Debug)]
pub(crate) struct Innate {
    pub equation: Equation,
    /// The user may state it too, and is then not to be told that it is redundant: so it gives way.
    pub implied: bool,
}

impl System {
    /// While `flag` is true, solving and diagnosis give up as soon as they can, and what they say means nothing.
    /// The solution heeds it until [`Solution::ignore_cancel`](crate::Solution::ignore_cancel).
    pub fn cancel_on(&mut self, flag: Arc<AtomicBool>) {
        self.cancel = Some(flag);
    }

    pub fn object_count(&self) -> usize {
        self.objects.len()
    }

    pub fn constraint_count(&self) -> usize {
        self.constraints.len()
    }

    pub fn kind(&self, object: ObjectId) -> ObjectKind {
        self.objects[object].kind
    }

    /// The objects that `formulas` depend on, in order.
    pub fn objects_in<'a>(&self, formulas: impl IntoIterator<Item = &'a Expr>) -> Vec<ObjectId> {
        self.owners(formulas.into_iter().flat_map(Expr::variables))
    }

    /// The objects that a constraint binds, in order.
    pub fn bound_by(&self, constraint: ConstraintId) -> Vec<ObjectId> {
        self.objects_in(self.constraints[constraint].equations.iter().map(|equation| &equation.residual))
    }

    /// Leaves out what the solver made for itself.
    pub(crate) fn owners(&self, variables: impl IntoIterator<Item = u32>) -> Vec<ObjectId> {
        let owners = variables.into_iter().filter_map(|variable| self.variables.get(variable as usize));
        let mut objects: Vec<_> = owners.map(|variable| variable.object as usize).collect();
        objects.retain(|&object| !matches!(self.kind(object), ObjectKind::Contact | ObjectKind::Helper));
        objects.sort_unstable();
        objects.dedup();
        objects
    }

    pub fn add(&mut self, relation: Relation) -> ConstraintId {
        self.constraints.push(relation);
        self.constraints.len() - 1
    }

    /// Adds a relation that a figure's own shape needs, as an arc needs its ends equally far from its centre.
    /// It is never reported, as redundant or otherwise.
    pub fn imply(&mut self, relation: Relation) {
        let open = relation.equations.into_iter().filter(|equation| equation.residual.known().is_none());
        self.innate.extend(open.map(|equation| Innate { equation, implied: true }));
    }

    /// Requires a length, such as a radius, to stay above zero.
    pub fn keep_positive(&mut self, length: &Expr) {
        if length.known().is_none() {
            self.require(length.clone(), Unit::Length, Role::Span);
        }
    }

    fn require(&mut self, residual: Expr, unit: Unit, role: Role) {
        self.innate.push(Innate { equation: Equation::new(residual, unit, role), implied: false });
    }

    /// Helpers are made last, and afresh for each set of constraints.
    pub(crate) fn drop_helpers(&mut self) {
        while let Some(helper) = self.objects.pop_if(|object| object.kind == ObjectKind::Helper) {
            self.variables.truncate(helper.variables.start as usize);
        }
        self.innate.retain(|innate| innate.equation.role != Role::Hint);
    }

    /// Notes that `point` is used as one, so that unknown numbers among its coordinates are placed together.
    pub fn note_point(&mut self, point: &Vector) {
        let mut group = None;
        for node in point.0.iter().filter_map(Expr::node) {
            if let Op::Variable(index) = node.op
                && let Some(variable) = self.variables.get_mut(index as usize)
                && self.objects[variable.object as usize].kind == ObjectKind::Number
            {
                variable.group = *group.get_or_insert(variable.group);
            }
        }
    }

    /// Makes an object whose first `turning.0` variables are a unit vector with the lever `turning.1`.
    pub(crate) fn object(&mut self, kind: ObjectKind, pivot: Vec3, guesses: &[f64], turning: (usize, f64)) -> Vector {
        let (object, first) = (self.objects.len() as u32, self.variables.len() as u32);
        self.objects.push(Object { kind, variables: first..first + guesses.len() as u32, pivot });
        let variables: Vector = (first..).zip(guesses).map(|(index, &guess)| Expr::variable(index, guess)).collect();
        self.variables.extend(guesses.iter().enumerate().map(|(i, &guess)| {
            let lever = if i < turning.0 { turning.1.max(f64::MIN_POSITIVE) } else { 0.0 };
            Variable { guess, object, group: object, lever }
        }));
        if turning.0 > 0 {
            let direction: Vector = variables.0[..turning.0].iter().collect();
            let role = if kind == ObjectKind::Helper { Role::Hint } else { Role::Counted };
            self.require(direction.norm() - 1.0, Unit::Sine, role);
        }
        variables
    }

    pub fn number(&mut self, guess: f64) -> Expr {
        self.object(ObjectKind::Number, Vec3::zeros(), &[guess], (0, 0.0)).at(0)
    }

    /// A known number that [`Solution::set`](crate::Solution::set) can change.
    pub fn dimension(&mut self, value: f64) -> Expr {
        self.object(ObjectKind::Dimension, Vec3::zeros(), &[value], (0, 0.0)).at(0)
    }

    pub fn point(&mut self, guess: &[f64]) -> Vector {
        self.object(ObjectKind::Point, Vec3::zeros(), guess, (0, 0.0))
    }

    pub fn circle(&mut self, center: &[f64], radius: f64) -> Circle {
        let mut center = self.object(ObjectKind::Circle, Vec3::zeros(), &[center, &[radius]].concat(), (0, 0.0));
        let radius = center.0.pop().unwrap_or(Expr::ZERO);
        self.keep_positive(&radius);
        Circle { center, radius }
    }

    /// In the plane or in space, through two distinct points. Its `from` and `to` stay as far apart as these.
    pub fn line(&mut self, from: Vec3, to: Vec3, dimension: usize) -> Line {
        self.line_of(ObjectKind::Line, from, to, dimension)
    }

    pub(crate) fn line_of(&mut self, kind: ObjectKind, from: Vec3, to: Vec3, dimension: usize) -> Line {
        let (middle, half) = ((from + to) / 2.0, (to - from).norm() / 2.0);
        let mut guesses = (to - from).try_normalize(0.0).unwrap_or(Vec3::x()).as_slice()[..dimension].to_vec();
        guesses.resize(if dimension == 2 { 3 } else { 6 }, 0.0);
        let variables = self.object(kind, middle, &guesses, (dimension, half));
        let direction: Vector = variables.0[..dimension].iter().collect();
        let moment: Vector = variables.0[dimension..].iter().collect();
        if dimension == 3 {
            self.require(direction.dot(&moment), Unit::Length, Role::Counted);
        }
        let origin: Vector = middle.iter().take(dimension).copied().collect();
        if kind == ObjectKind::Helper {
            // Nothing reads a helper's ends.
            let (from, to) = Default::default();
            return Line { from, to, span: direction.clone(), direction, origin, moment };
        }
        let (center, reach) = (origin.plus(&foot(&direction, &moment)), direction.times(half));
        Line { from: center.minus(&reach), to: center.plus(&reach), span: direction.clone(), direction, origin, moment }
    }

    /// `normal` has unit length.
    pub fn plane(&mut self, point: Vec3, normal: Vec3) -> Plane {
        let mut normal = self.object(ObjectKind::Plane, point, &[normal.x, normal.y, normal.z, 0.0], (3, 0.0));
        let (offset, origin) = (normal.0.pop().unwrap_or(Expr::ZERO), Vector::from(point));
        Plane { point: origin.plus(&normal.times(&offset)), normal, origin, offset }
    }

    /// A rigid part about `pivot`, reaching `radius` from it. Its guess is where it stands.
    pub fn body(&mut self, pivot: Vec3, radius: f64) -> Body {
        self.object(ObjectKind::Body, pivot, &[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], (4, 2.0 * radius));
        self.body_of(self.objects.len() - 1)
    }

    pub(crate) fn body_of(&self, object: ObjectId) -> Body {
        let Object { variables, pivot, .. } = &self.objects[object];
        let pose = variables.clone().map(|index| Expr::variable(index, self.variables[index as usize].guess));
        Body { object, pivot: *pivot, pose: pose.collect(), drive: None }
    }
}

/// The unknown motion of a rigid part: a turn about its pivot, then a shift.
#[derive(Clone, Debug)]
pub struct Body {
    pub object: ObjectId,
    pub(crate) pivot: Vec3,
    /// A quaternion, then the shift.
    pub(crate) pose: Vec<Expr>,
    /// In place of a pose, the images of the three axes and of the origin.
    pub(crate) drive: Option<Box<[Vector; 4]>>,
}

impl Body {
    /// A part that the [`System::dimension`] `object` moves, by a rigid map that at the guess does nothing.
    pub fn driven(object: ObjectId, [x, y, z]: [Vector; 3], shift: Vector) -> Body {
        Body { object, pivot: Vec3::zeros(), pose: Vec::new(), drive: Some(Box::new([x, y, z, shift])) }
    }

    pub fn is_driven(&self) -> bool {
        self.drive.is_some()
    }

    /// Where a direction of the part goes.
    pub fn direction(&self, direction: &Vector) -> Vector {
        if let Some(images) = &self.drive {
            return (0..3).fold(Vector::default(), |sum, axis| sum.plus(&images[axis].times(direction.at(axis))));
        }
        let args = || self.pose[..4].iter().cloned().chain((0..3).map(|i| direction.at(i)));
        (0..3).map(|k| Expr::new(Op::Rotated(k), args())).collect()
    }

    /// Where a point of the part goes.
    pub fn point(&self, point: &Vector) -> Vector {
        if let Some(images) = &self.drive {
            return self.direction(point).plus(&images[3]);
        }
        let pivot = Vector::from(self.pivot);
        self.direction(&point.minus(&pivot)).plus(&self.pose[4..].iter().collect::<Vector>().plus(&pivot))
    }

    /// The pose of `follower` once this body has carried it along.
    pub(crate) fn carry(&self, follower: &Body) -> Vec<Expr> {
        let parts = |body: &Body| (body.pose[0].clone(), body.pose[1..4].iter().collect::<Vector>());
        let ((a, u), (b, v)) = (parts(self), parts(follower));
        let imaginary = v.times(&a).plus(&u.times(&b)).plus(&u.wedge(&v));
        let pivot = Vector::from(follower.pivot);
        let shift = self.point(&pivot.plus(&follower.pose[4..].iter().collect())).minus(&pivot);
        std::iter::once(a * b - u.dot(&v)).chain(imaginary.0).chain(shift.0).collect()
    }
}

/// The motion that the seven numbers of a pose stand for.
pub(crate) fn motion_of(pivot: Vec3, pose: &[f64]) -> Motion {
    // Rounding would leave faces a hair off square after a quarter turn.
    let tidy = |entry: f64| if (entry - entry.round()).abs() < 2e-15 { entry.round() + 0.0 } else { entry };
    let linear = rotation(pose).to_rotation_matrix().into_inner().map(tidy);
    Motion::about(pivot, linear).then(&Motion::translation(Vec3::from_column_slice(&pose[4..7])))
}

pub(crate) fn set_rotation(pose: &mut [f64], turn: UnitQuaternion<f64>) {
    pose[..4].copy_from_slice(&[turn.w, turn.i, turn.j, turn.k]);
}
