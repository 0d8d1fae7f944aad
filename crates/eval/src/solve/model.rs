//! A closed `solve`, for whoever shows it or edits it: its unknowns, figures and constraints, and how to move them.

use super::block::Open;
use super::pose::{self, Tracker};
use super::symbolic::{self, Form, Home, Reading};
use crate::interpreter::Env;
use crate::shape::{Face, Instance};
use crate::{Result, Tag, Value};
use quadra_geometry::{Motion, Vec3};
use quadra_solver::{Body, ConstraintId, Drag, Figure, ObjectId, Position, Solution, Status, Vector};
use quadra_syntax::{Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

/// How many solutions [`Model::next_solution`] goes round.
const MOST_SOLUTIONS: usize = 64;

/// One evaluation of a `~`.
#[derive(Clone)]
pub struct Unknown {
    /// With the `~`.
    pub span: Span,
    /// Without it.
    pub guess: Span,
    pub objects: Range<ObjectId>,
    /// Symbolic: see [`Model::read`].
    pub value: Value,
    pub(super) env: Env,
}

impl Unknown {
    /// What the variable of a loop, or the parameter of a function, was when it was made.
    pub fn variable(&self, name: Name) -> Option<&Value> {
        self.env.variables().find(|variable| variable.0 == name).map(|variable| &variable.1)
    }

    /// The names of those, innermost first.
    pub fn variables(&self) -> impl Iterator<Item = Name> {
        self.env.variables().map(|variable| variable.0)
    }
}

impl fmt::Debug for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Unknown").field("span", &self.span).field("objects", &self.objects).finish_non_exhaustive()
    }
}

#[derive(Clone, Debug)]
pub struct Constraint {
    /// Of the statement that gave it, which may have given others too.
    pub tag: Tag,
    /// The built-in that made it, or `==`.
    pub kind: &'static str,
    /// The figures and faces that a built-in was given, each with where it is written. See [`Model::read`].
    pub operands: Vec<(Value, Span)>,
    /// Of an equation, which has no operands: the first few faces that its statement read.
    pub faces: Vec<Face>,
}

/// How a figure or a constraint stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// A figure that cannot move, or a constraint that holds and is needed.
    Fixed,
    /// A figure that can move.
    Free,
    /// A constraint that holds, and adds nothing.
    Redundant,
    /// One of the constraints that cannot all hold or did not converge, or a figure that they bind.
    Conflict,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub tag: Tag,
    /// It is a step that moves parts, and no block.
    pub is_step: bool,
    pub unknowns: Vec<Unknown>,
    /// A [`ConstraintId`] is a place in this list.
    pub constraints: Vec<Constraint>,
    /// The statements that are `off`.
    pub skipped: Vec<Tag>,
    /// Symbolic: see [`Model::read`].
    pub definitions: Vec<(Name, Value)>,
    pub(super) parts: Vec<(Instance, Body)>,
    pub(super) part_index: FxHashMap<Instance, usize>,
    pub(super) solution: Solution,
    pub(super) tracker: Tracker,
    /// The angles that hinges have made unknown.
    pub(super) hinges: Vec<(quadra_solver::Expr, Tag)>,
    /// Why the answer that the guesses show could not be kept, if it could not.
    pub(super) loss: Option<super::branch::Loss>,
    /// The constraints of a side that the answer has and the guesses do not show.
    pub(super) strayed: Vec<ConstraintId>,
    home: Home,
    redundant: OnceLock<Vec<ConstraintId>>,
    free: OnceLock<Vec<ObjectId>>,
}

impl Model {
    /// The `redundant` constraints are found beforehand, while the search for them can still be cancelled.
    pub(super) fn new(
        tag: Tag,
        open: Open,
        definitions: Vec<(Name, Value)>,
        mut solution: Solution,
        redundant: Vec<ConstraintId>,
    ) -> Model {
        let Open { home, is_step, parts, part_index, unknowns, constraints, skipped, tracker, hinges, .. } = open;
        let (redundant, free) = (redundant.into(), OnceLock::new());
        solution.ignore_cancel();
        Model {
            tag,
            is_step,
            unknowns,
            constraints,
            skipped,
            definitions,
            parts,
            part_index,
            solution,
            tracker,
            hinges,
            loss: None,
            strayed: Vec::new(),
            home,
            redundant,
            free,
        }
    }

    /// Changes a dimension of the solution in place.
    pub(super) fn set(&mut self, dimension: &quadra_solver::Expr, value: f64) {
        self.solution.set(dimension, value);
        (self.redundant, self.free) = Default::default();
    }

    /// The answer. If there is none, what could not be placed stands at its guess.
    pub fn position(&self) -> &Position {
        self.solution.position()
    }

    /// The size of the figure.
    pub fn extent(&self) -> f64 {
        self.solution.extent()
    }

    /// Whether it has an answer, with the sides that its guesses show.
    pub fn is_as_drawn(&self) -> bool {
        let is_solved = *self.solution.status() == Status::Solved;
        is_solved && self.loss.is_none() && self.strayed.is_empty() && !self.solution.changed_sides()
    }

    /// How far its answer is from that of the same `solve` in another evaluation, as a share of the figure.
    pub fn distance_from(&self, other: &Model) -> f64 {
        let ([own, others], parts) = ([self, other].map(|of| of.tracker.pose(of.position())), self.tracker.lifts.len());
        let shift = own.without_arms(parts).distance(&others.without_arms(parts)) / self.extent();
        shift.max(own.turn_since(&others, parts).to_radians())
    }

    /// Whether it is plainly on the branch of an `earlier` answer, from which only a dimension has changed.
    pub fn is_like(&self, earlier: &Model) -> bool {
        let change = self.solution.change(&self.solution.choices(), &earlier.solution.branch());
        change.flipped.is_none() && change.turn <= super::branch::ALIKE
    }

    /// How many steps of the plan the last evaluation had to carry out.
    pub fn steps_done(&self) -> usize {
        self.solution.steps_done()
    }

    /// A definition, an unknown or an operand as a plain value, at `position`.
    pub fn read(&self, value: &Value, position: &Position) -> Result<Value> {
        match super::parts::carrier(&self.parts, &self.part_index, value) {
            Some(body) => value.moved(&position.motion(body)),
            None => Reading { position: Some(position), home: self.home }.value(value),
        }
    }

    /// An unknown as a plain value, at its guess.
    pub fn guess(&self, unknown: &Unknown) -> Result<Value> {
        Reading { position: None, home: self.home }.value(&unknown.value)
    }

    /// The parts that a `solve` step lists.
    pub fn parts(&self) -> impl Iterator<Item = (&Instance, ObjectId)> {
        self.parts.iter().filter(|(_, body)| !body.is_driven()).map(|(instance, body)| (instance, body.object))
    }

    /// From where a part stood before the step to `position`.
    pub fn motion(&self, part: &Instance, position: &Position) -> Motion {
        let Some(&index) = self.part_index.get(part) else { return Motion::IDENTITY };
        let onwards = position.motion(&self.parts[index].1);
        self.tracker.lifts.get(index).filter(|_| self.tracker.is_guided()).map_or(onwards, |lift| lift.then(&onwards))
    }

    /// The moves that bring the wanted parts to `position`, when they are made in this order.
    pub fn moves(&self, position: &Position, is_wanted: impl Fn(ObjectId) -> bool) -> Vec<(&Instance, Motion)> {
        let wanted = self.parts().filter(|part| is_wanted(part.1));
        pose::in_turn(wanted.map(|(part, _)| (part, self.motion(part, position))).collect())
    }

    /// The numbers, points, lines, circles, arcs and planes among the definitions, each with its path, as `p[2]`.
    pub fn figures(&self) -> Vec<(String, Value)> {
        let mut figures = Vec::new();
        self.definitions.iter().for_each(|(name, value)| gather(name.to_string(), value, &mut figures));
        figures
    }

    /// The objects that a figure, a face or a solid depends on.
    pub fn objects_of(&self, value: &Value) -> Vec<ObjectId> {
        match super::parts::carrier(&self.parts, &self.part_index, value) {
            Some(body) => vec![body.object],
            None => self.solution.system().objects_in(&symbolic::formulas(value)),
        }
    }

    /// The objects that a constraint binds.
    pub fn bound_by(&self, constraint: ConstraintId) -> Vec<ObjectId> {
        self.solution.system().bound_by(constraint)
    }

    pub(super) fn redundant(&self) -> &[ConstraintId] {
        self.redundant.get_or_init(|| self.solution.redundant())
    }

    fn at_fault(&self) -> &[ConstraintId] {
        match self.solution.status() {
            Status::Solved => &[],
            Status::Conflict(conflict) => &conflict.constraints,
            Status::Unsolved(constraints) => constraints,
        }
    }

    pub fn standing_of_constraint(&self, constraint: ConstraintId) -> Standing {
        match (self.at_fault().binary_search(&constraint), self.redundant().binary_search(&constraint)) {
            (Ok(_), _) => Standing::Conflict,
            (_, Ok(_)) => Standing::Redundant,
            _ => Standing::Fixed,
        }
    }

    /// Of whatever depends on these objects.
    pub fn standing_of(&self, objects: &[ObjectId]) -> Standing {
        let any_in = |list: &[ObjectId]| objects.iter().any(|object| list.binary_search(object).is_ok());
        if self.at_fault().iter().any(|&constraint| any_in(&self.bound_by(constraint))) {
            return Standing::Conflict;
        }
        if any_in(self.free()) { Standing::Free } else { Standing::Fixed }
    }

    fn free(&self) -> &[ObjectId] {
        self.free.get_or_init(|| self.solution.free_objects())
    }

    /// The free objects whose places depend on the guesses for these, with those of these that are free.
    pub fn tied_to(&self, objects: &[ObjectId]) -> FxHashSet<ObjectId> {
        let is_free = |object: &ObjectId| self.free().binary_search(object).is_ok();
        let mut neighbours: FxHashMap<ObjectId, Vec<ObjectId>> = FxHashMap::default();
        for constraint in 0..self.constraints.len() {
            let bound: Vec<_> = self.bound_by(constraint).into_iter().filter(is_free).collect();
            for pair in bound.windows(2) {
                neighbours.entry(pair[0]).or_default().push(pair[1]);
                neighbours.entry(pair[1]).or_default().push(pair[0]);
            }
        }
        let (mut tied, mut pending) = (FxHashSet::default(), objects.to_vec());
        while let Some(object) = pending.pop() {
            if is_free(&object) && tied.insert(object) {
                pending.extend(neighbours.remove(&object).unwrap_or_default());
            }
        }
        tied
    }

    /// The solution after this one, in an order that does not depend on the guesses: so writing each back in turn
    /// goes round them all. `None` if there is no other.
    pub fn next_solution(&self) -> Option<Position> {
        self.solution.next(MOST_SOLUTIONS)
    }

    /// Takes hold of a point, or of a line, circle or plane at its point nearest to `grip`. It is given as many of
    /// `freedoms` as it has, by moving as few objects as can be.
    pub fn drag(&self, figure: &Value, grip: Vec3, freedoms: usize) -> Option<Drag> {
        let position = self.position();
        let now = |vector: &Vector| Vec3::from_column_slice(&position.point(&vector.padded(3))[..3]);
        let handle = match symbolic::figure(figure)? {
            Figure::Point(point) => point,
            Figure::Line(line) => {
                line.from.plus(&line.direction.times((grip - now(&line.from)).dot(&now(&line.direction))))
            }
            Figure::Circle(circle) => {
                let outward = (grip - now(&circle.center)).xy().try_normalize(0.0)?;
                circle.center.plus(&outward.iter().copied().collect::<Vector>().times(&circle.radius))
            }
            Figure::Plane(plane) => {
                let along = Vector::from(now(&plane.normal));
                Vector::from(grip).minus(&along.times(plane.level(&grip.into()) / plane.normal.dot(&along)))
            }
        };
        Some(self.solution.drag(&handle, freedoms))
    }

    /// Likewise for the part that `instance` moves with, by its point that now stands at `grip`.
    pub fn drag_part(&self, instance: &Instance, grip: Vec3, freedoms: usize) -> Option<Drag> {
        let body = super::parts::carrier(&self.parts, &self.part_index, &instance.shape().into())?;
        let own = self.position().motion(body).inverse().point(grip);
        Some(self.solution.drag(&body.point(&own.into()), freedoms))
    }
}

fn gather(path: String, value: &Value, figures: &mut Vec<(String, Value)>) {
    let is_point = |list: &crate::value::List| list.len() <= 8 && symbolic::vector(value).is_some();
    match value {
        Value::List(list) if !is_point(list) => {
            list.iter().enumerate().for_each(|(index, item)| gather(format!("{path}[{index}]"), item, figures));
        }
        Value::Record(record) => {
            record.members().iter().for_each(|(name, item)| gather(format!("{path}.{name}"), item, figures))
        }
        _ if symbolic::figure(value).is_some() || matches!(Form::of(value), Some(Form::Number(_))) => {
            figures.push((path, value.clone()));
        }
        _ => {}
    }
}
