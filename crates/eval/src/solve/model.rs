//! A closed `solve`, for whoever shows it or edits it: its unknowns, figures and constraints, and how to move them.

use super::block::Open;
use super::symbolic::{self, Form, Home, Reading};
use crate::shape::Instance;
use crate::{Error, Result, Tag, Value};
use quadra_geometry::{Motion, Vec3};
use quadra_solver::{Body, ConstraintId, Drag, Figure, ObjectId, Position, Solution, Status, Vector};
use quadra_syntax::{Name, Span};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::OnceLock;

/// How many solutions [`Model::next_solution`] goes round.
const MOST_SOLUTIONS: usize = 64;

/// One evaluation of a `~`.
#[derive(Clone, Debug)]
pub struct Unknown {
    /// With the `~`. To freeze the unknown, replace this by [`Model::text`].
    pub span: Span,
    /// Without it.
    pub guess: Span,
    pub objects: Range<ObjectId>,
    /// Symbolic: see [`Model::read`].
    pub value: Value,
}

#[derive(Clone, Debug)]
pub struct Constraint {
    /// Of the statement that gave it, which may have given others too.
    pub tag: Tag,
    /// The built-in that made it, or `==`.
    pub kind: &'static str,
    /// The figures and faces that a built-in was given, each with where it is written. See [`Model::read`].
    pub operands: Vec<(Value, Span)>,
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
    home: Home,
    redundant: OnceLock<Vec<ConstraintId>>,
    free: OnceLock<Vec<ObjectId>>,
}

impl Model {
    /// Makes the diagnoses that every solve reports, while they can still be cancelled.
    pub(super) fn new(tag: Tag, open: Open, definitions: Vec<(Name, Value)>, mut solution: Solution) -> Model {
        let Open { home, parts, part_index, unknowns, constraints, skipped, .. } = open;
        let (redundant, free) = (solution.redundant().into(), OnceLock::new());
        solution.ignore_cancel();
        Model { tag, unknowns, constraints, skipped, definitions, parts, part_index, solution, home, redundant, free }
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

    /// Each part of a `solve` step, with the motion from where it stood before the step to `position`.
    pub fn motions<'a>(&'a self, position: &'a Position) -> impl Iterator<Item = (&'a Instance, Motion)> {
        self.parts.iter().map(|(instance, body)| (instance, position.motion(body)))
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
        if any_in(self.free.get_or_init(|| self.solution.free_objects())) { Standing::Free } else { Standing::Fixed }
    }

    /// The solution after this one, in an order that does not depend on the guesses: so writing each back in turn
    /// goes round them all. `None` if there is no other.
    pub fn next_solution(&self) -> Option<Position> {
        self.solution.next(MOST_SOLUTIONS)
    }

    /// Takes hold of a point, or of a line, circle or plane at its point nearest to `grip`. It is given as many of
    /// `freedoms` as it has, by moving as few objects as can be, and none of the `frozen`.
    pub fn drag(&self, figure: &Value, grip: Vec3, freedoms: usize, frozen: &[ObjectId]) -> Option<Drag> {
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
        Some(self.solution.drag(&handle, freedoms, frozen))
    }

    /// Likewise for the part that `instance` moves with, by its point that now stands at `grip`.
    pub fn drag_part(&self, instance: &Instance, grip: Vec3, freedoms: usize, frozen: &[ObjectId]) -> Option<Drag> {
        let body = super::parts::carrier(&self.parts, &self.part_index, &instance.shape().into())?;
        let own = self.position().motion(body).inverse().point(grip);
        Some(self.solution.drag(&body.point(&own.into()), freedoms, frozen))
    }

    /// An unknown's value at `position`, as it can be written after `~`.
    pub fn text(&self, unknown: &Unknown, position: &Position) -> Result<String> {
        Ok(literal(&self.read(&unknown.value, position)?))
    }

    /// The edits that make `position` the guess: for each unknown whose guess would change, the span of
    /// that and its new text. It fails if one that has moved shares its `~` with others, as in a loop.
    pub fn new_guesses(&self, position: &Position) -> Result<Vec<(Span, String)>> {
        let mut uses: FxHashMap<Span, usize> = FxHashMap::default();
        self.unknowns.iter().for_each(|unknown| *uses.entry(unknown.span).or_default() += 1);
        let mut edits = Vec::new();
        for unknown in &self.unknowns {
            let text = self.text(unknown, position)?;
            if uses[&unknown.span] > 1 && text != self.text(unknown, self.position())? {
                let error =
                    Error::new("this `~` makes several unknowns, so their guesses cannot be rewritten one by one");
                return Err(error.at(unknown.span).help("list the guesses, as in `p = [~[0, 0], ~[5, 1]]`"));
            }
            let guess = Reading { position: None, home: self.home }.value(&unknown.value)?;
            if uses[&unknown.span] == 1 && text != literal(&guess) {
                edits.push((unknown.guess, text));
            }
        }
        Ok(edits)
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

/// In full, however long a list it is.
fn literal(value: &Value) -> String {
    match value.as_list().filter(|list| list.len() > 3 || list.numbers().is_none()) {
        Some(list) => format!("[{}]", list.iter().map(literal).collect::<Vec<_>>().join(", ")),
        None => value.to_string(),
    }
}
