//! Opens a `solve`, gathers its unknowns and constraints, and closes it.

use super::branch::{self, Course, Trace};
use super::functions::round_arc;
use super::model::{Constraint, Model, Unknown};
use super::pose::{Pose, Tracker};
use super::symbolic::{self, Form, Home, Reading, Statement};
use super::{compiled, dragged, operators, report};
use crate::interpreter::{Env, Order, misplaced};
use crate::shape::{Face, Instance};
use crate::value::{List, Record as Definitions, in_space};
use crate::{Effects, Error, Evaluator, Result, Tag, Value};
use quadra_geometry::{Motion, Vec3};
use quadra_solver::{Body, Effort, Figure, Relation, Solution, Status, System, Vector};
use quadra_syntax::ast::{Block, Expr, Stmt, StmtKind};
use quadra_syntax::{Name, Span};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Of those that one equation reads, so many are kept to show where it is.
const MOST_FACES: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Purpose<'a> {
    Block,
    /// A step that moves these parts.
    Step(&'a [Instance]),
    /// A step again, with its parts held where they stand.
    Check,
}

/// A `solve` that is being read.
#[derive(Default)]
pub(super) struct Open {
    pub home: Home,
    pub system: System,
    /// Whether the step methods state relations.
    pub is_step: bool,
    /// Whether the guess after a `~` is being evaluated.
    pub is_guessing: bool,
    pub tracker: Tracker,
    /// The constraint that is being evaluated, unless it is a definition that is.
    pub statement: Option<Tag>,
    /// The angles that hinges have made unknown.
    pub hinges: Vec<(quadra_solver::Expr, Tag)>,
    pub parts: Vec<(Instance, Body)>,
    pub part_index: FxHashMap<Instance, usize>,
    pub unknowns: Vec<Unknown>,
    pub constraints: Vec<Constraint>,
    pub skipped: Vec<Tag>,
    /// The faces that the statement under way has read.
    pub faces: Vec<Face>,
}

impl Open {
    fn new(ev: &Evaluator, purpose: Purpose, start: Option<Pose>) -> Open {
        static HOMES: AtomicU64 = AtomicU64::new(symbolic::ANYWHERE + 1);
        let mut open = Open {
            home: HOMES.fetch_add(1, Ordering::Relaxed),
            system: dragged::first_system(ev),
            is_step: !matches!(purpose, Purpose::Block),
            tracker: Tracker::new(start),
            ..Open::default()
        };
        if let Purpose::Step(instances) = purpose {
            open.take_parts(instances);
        }
        open
    }

    pub fn add(&mut self, value: &Value, tag: Tag) -> Result<()> {
        let Statement { relation, kind, operands } = match (value, Form::of(value)) {
            (_, Some(Form::Constraint(statement))) => (**statement).clone(),
            (Value::List(list), _) if symbolic::vector(value).is_none() => {
                return list.iter().try_for_each(|item| crate::with_stack(|| self.add(item, tag)));
            }
            (Value::Bool(holds), _) => Statement::equation(Relation::decided(*holds)),
            // What an `if` with no `else` gives.
            (Value::Nil(None), _) => return Ok(()),
            // It was stated when it was made.
            (_, Some(Form::Joint(_))) => return Ok(()),
            (Value::Motion(_), _) => {
                return Err(Error::new("this is a motion, not a constraint").help(
                    "`touch`, `mate`, `coaxial` and `align` state relations between the parts that a `solve` step lists",
                ));
            }
            _ => {
                return Err(value
                    .mismatch("a statement in `solve` needs a constraint")
                    .help("write an equation with `==`, or define a name with `=`"));
            }
        };
        self.system.add(relation);
        let read = self.faces.iter().filter(|_| operands.is_empty());
        let faces = read.map(|face| face.moved(&Motion::IDENTITY)).collect::<Result<_>>()?;
        self.constraints.push(Constraint { tag, kind, operands, faces });
        Ok(())
    }

    pub fn note_face(&mut self, value: &Value) {
        if let Value::Face(face) = value
            && self.faces.len() < MOST_FACES
            && !self.faces.iter().any(|known| known.is_same(face))
        {
            self.faces.push(face.clone());
        }
    }

    pub fn unknown_number(&mut self, guess: f64) -> quadra_solver::Expr {
        let number = self.system.number(self.tracker.start(&[guess])[0]);
        self.tracker.formulas.push(number.clone());
        number
    }

    fn unknown_point(&mut self, guess: &[f64]) -> Vector {
        let point = self.system.point(&self.tracker.start(guess));
        self.tracker.formulas.extend(point.0.iter().cloned());
        point
    }

    /// An unknown of the same kind as the plain value `guess`, or a list of them.
    fn unknown(&mut self, guess: &Value) -> Result<Value> {
        let (system, tracker) = (&mut self.system, &mut self.tracker);
        let space = |point: &[f64]| {
            in_space(point)
                .ok_or_else(|| Error::new("an unknown line lies in the plane or in space").help("write `line(~p, ~q)`"))
        };
        let figure = match guess {
            Value::Number(number) => return Ok(Form::Number(self.unknown_number(*number)).value(self.home)),
            Value::List(list) => {
                return match list.numbers() {
                    Some(point) => symbolic::vector_value(self.unknown_point(&point), self.home),
                    None => List::try_from_iter(list.iter().map(|item| self.unknown(item))).map(Value::List),
                };
            }
            Value::Line(line) => {
                let [from, to] = [&line.from, &line.to].map(|end| space(&tracker.start(end)));
                // Its ends stay as far apart as they were written.
                let (from, to) = (from?, to?);
                let spare = if tracker.is_guided() {
                    (to - from) * (1.0 - line.length() / (to - from).norm()) / 2.0
                } else {
                    Vec3::zeros()
                };
                Figure::Line(system.line(from + spare, to - spare, line.from.len()))
            }
            Value::Circle(circle) => {
                let start = tracker.start(&[circle.center.x, circle.center.y, circle.radius]);
                Figure::Circle(system.circle(&start[..2], start[2]))
            }
            Value::Plane(plane) => {
                let [point, normal] = [plane.point, plane.normal].map(|v| Vec3::from_vec(tracker.start(v.as_slice())));
                Figure::Plane(system.plane(point, normal.normalize()))
            }
            Value::Arc(arc) => {
                let points = [arc.center, arc.from, arc.to].map(|point| self.unknown_point(point.as_slice()));
                return Ok(round_arc(&mut self.system, points).value(self.home));
            }
            Value::Shape(_) => {
                return Err(Error::new("a solid cannot be an unknown")
                    .help("to place it by constraints, write a step: `a + b where { solve b { ... } }`"));
            }
            Value::Record(_) => {
                return Err(Error::new("a solved block cannot be an unknown")
                    .help("to place it as one figure, write `figure at rotate(~0) at translate(~[0, 0])`"));
            }
            _ => return Err(guess.mismatch("`~` needs a number, a point, a line, a circle, an arc or a plane")),
        };
        let value = symbolic::figure_value(figure, self.home)?;
        self.tracker.formulas.extend(symbolic::formulas(&value));
        Ok(value)
    }
}

/// `~guess`
pub(crate) fn unknown(ev: &mut Evaluator, guess: &Expr, span: Span, env: &Env) -> Result<Value> {
    let was_guessing = std::mem::replace(&mut ev.frame.solve.open("`~`")?.is_guessing, true);
    let start = ev.eval(guess, env);
    ev.frame.solve.open("`~`")?.is_guessing = was_guessing;
    let start = start?;
    ev.spend(10 * start.size(), span)?;
    dragged::check_guess(ev, &start)?;
    let start = Reading { position: None, home: operators::home(ev, [&start])? }.value(&start)?;
    let open = ev.frame.solve.open("`~`")?;
    let first = open.system.object_count();
    let value = open.unknown(&start).map_err(|error| error.at(guess.span))?;
    let objects = first..open.system.object_count();
    open.unknowns.push(Unknown { span, guess: guess.span, objects, value: value.clone(), env: env.clone() });
    Ok(value)
}

/// `solve { ... }`
pub(crate) fn block(ev: &mut Evaluator, block: &Arc<Block>, span: Span, env: &Env) -> Result<Value> {
    let model = solve(ev, Purpose::Block, block, Tag { label: ev.frame.owner, span }, env)?;
    let place = |name: &Name| block.names.get(name).map_or(span, |&index| block.statements[index].span);
    let read = |(name, value): &(Name, Value)| {
        Ok((*name, model.read(value, model.position()).map_err(|error| error.at(place(name)))?))
    };
    Definitions::value(model.definitions.iter().map(read).collect::<Result<_>>()?)
}

/// `solve a, b { ... }`
pub(crate) fn step(
    ev: &mut Evaluator,
    parts: &[Instance],
    block: &Arc<Block>,
    tag: Tag,
    env: &Env,
) -> Result<Arc<Model>> {
    let solved = solve(ev, Purpose::Step(parts), block, tag, env);
    dragged::end_drive(ev);
    let model = solved?;
    let owner = parts.first().and_then(|part| part.ancestry().pop());
    for (part, motion) in model.moves(model.position(), |_| true) {
        // A compiled model has the instances of another evaluation.
        let foreign = owner.as_ref().filter(|owner| !owner.is_related(part));
        Instance::move_all(&[foreign.map_or_else(|| part.clone(), |owner| owner.descend(&part.route()))], &motion)?;
    }
    Ok(model)
}

/// The block's unknowns and constraints, and its definitions. They start from a pose, if there is one.
pub(super) fn read(
    ev: &mut Evaluator,
    purpose: Purpose,
    block: &Arc<Block>,
    env: &Env,
    start: Option<Pose>,
) -> Result<(Open, Vec<(Name, Value)>)> {
    let mut open = Box::new(Open::new(ev, purpose, start));
    // A joint takes its side from where the parts stand, so they stand at their start while it is read.
    open.lift_parts(false)?;
    dragged::take_driven(ev, &mut open)?;
    let outer = ev.frame.solve.open.replace(open);
    let definitions = ev.walk(block, env, Order::Free, &mut visit).and_then(|env| ev.definitions(block, &env));
    let open = std::mem::replace(&mut ev.frame.solve.open, outer).ok_or(Error::Reported)?;
    open.lift_parts(true)?;
    Ok((*open, definitions?))
}

/// Finds the block's answer, and reports what became of it. It fails unless that is a solution.
fn solve(ev: &mut Evaluator, purpose: Purpose, block: &Arc<Block>, tag: Tag, env: &Env) -> Result<Arc<Model>> {
    let model = match compiled::answer(ev, tag) {
        Some(model) => model,
        None => Arc::new(work_out(ev, purpose, block, tag, env)?),
    };
    ev.pause(tag.span)?;
    let record = report::record(ev, &model);
    report::diagnose(ev, &record);
    ev.frame.effects.solves.push(record);
    if *model.solution.status() == Status::Solved { Ok(model) } else { Err(Error::Reported) }
}

/// How many diagnostics, checks, steps and solves there are.
fn news(all: &Effects) -> [usize; 4] {
    [all.diagnostics.len(), all.checks.len(), all.steps.len(), all.solves.len()]
}

fn work_out(ev: &mut Evaluator, purpose: Purpose, block: &Arc<Block>, tag: Tag, env: &Env) -> Result<Model> {
    let key = branch::reach(ev, tag);
    let (before, reached) = (news(&ev.frame.effects), ev.frame.solve.way.reached.clone());
    let start = ev.branches.start(key);
    let (mut open, mut definitions) = read(ev, purpose, block, env, start)?;
    ev.pause(tag.span)?;
    if ev.branches.is_on_the_way() {
        let solution = branch::solve_on_the_way(ev, key, &mut open);
        // Nobody is told what is redundant there.
        return Ok(Model::new(tag, open, definitions, solution, Vec::new()));
    }
    let changed = branch::changed_parameters(ev)?;
    if let Some(dragged) = &mut ev.dragged {
        let gives_solids = !open.is_step && definitions.iter().any(|(_, value)| value.has_shapes());
        if gives_solids || news(&ev.frame.effects) != before || !changed.is_empty() {
            dragged.must_read(tag);
        }
    }
    let earlier = ev.frame.solve.earlier.pop_front().filter(|model| model.tag.span == tag.span);
    let is_as_drawn = changed.is_empty() || ev.dragged.is_some();
    let effort = if is_as_drawn { Effort::Diagnosis } else { Effort::Glance };
    let (mut solution, mut loss) = (open.solve(ev, effort, earlier.as_deref()), None);
    let mut strayed = if changed.is_empty() && ev.dragged.is_none() { solution.strayed() } else { Vec::new() };
    if !is_as_drawn {
        let read_again = |ev: &mut Evaluator, start: Option<Pose>| {
            // The last reading is taken back, so that nothing in it is reported twice.
            let (effects, [diagnostics, checks, steps, solves]) = (&mut ev.frame.effects, before);
            effects.diagnostics.truncate(diagnostics);
            effects.checks.truncate(checks);
            effects.steps.truncate(steps);
            effects.solves.truncate(solves);
            ev.frame.solve.way.reached.clone_from(&reached);
            if !matches!(purpose, Purpose::Block) {
                ev.frame.steps.forget_stated();
            }
            read(ev, purpose, block, env, start)
        };
        let mut best = Trace::new(&open, solution);
        strayed = branch::strayed(ev, key, &best);
        let mut course = branch::course(ev, key, &changed, &best);
        if let Course::Between(waypoints) = &course {
            (open, definitions) = read_again(ev, Some(waypoints.pose()))?;
            let solution = open.solve(ev, effort, None);
            let guided = Trace::new(&open, solution);
            if waypoints.lead_to(&guided) {
                best = guided;
            } else {
                (open, definitions) = read_again(ev, None)?;
                course = branch::walked(ev, key, &changed, &best);
            }
        }
        solution = best.solution;
        match course {
            Course::Direct | Course::Between(_) => {}
            Course::Lost(why) => loss = Some(why),
            Course::From(pose) => {
                (open, definitions) = read_again(ev, Some(pose))?;
                solution = open.solve(ev, Effort::Diagnosis, None);
            }
        }
    }
    let solution = solution.insisted();
    ev.pause(tag.span)?;
    ev.spend(solution.effort() / 4, tag.span)?;
    let redundant = solution.redundant();
    let mut model = Model::new(tag, open, definitions, solution, redundant);
    (model.loss, model.strayed) = (loss, strayed);
    Ok(model)
}

impl Open {
    /// The plan of an `earlier` model is kept, if it still fits.
    pub fn solve(&mut self, ev: &Evaluator, effort: Effort, earlier: Option<&Model>) -> Solution {
        let mut system = std::mem::take(&mut self.system);
        system.cancel_on(ev.cancel.clone());
        system.effort = effort;
        match earlier {
            Some(model) => model.solution.update(system),
            None => system.solve(),
        }
    }
}

fn visit(ev: &mut Evaluator, statement: &Stmt, tag: Tag, env: &Env) -> Result<()> {
    match &statement.kind {
        _ if statement.off => ev.frame.solve.open("`off`")?.skipped.push(tag),
        StmtKind::Expr(expr) => {
            let open = ev.frame.solve.open("a constraint")?;
            (open.faces, open.statement) = (Vec::new(), Some(tag));
            let value = operators::stated(ev, expr, env)?;
            ev.frame.solve.open("a constraint")?.statement = None;
            let added =
                operators::home(ev, [&value]).and_then(|_| ev.frame.solve.open("a constraint")?.add(&value, tag));
            added.map_err(|error| error.at(expr.span))?;
        }
        _ => return Err(misplaced(statement)),
    }
    Ok(())
}
