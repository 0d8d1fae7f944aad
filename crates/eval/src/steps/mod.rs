//! `solid where { steps }`: the steps run one at a time, and each sees where the earlier ones left things.
//!
//! A method returns a motion that carries a claim about its handle and target. The step that makes the motion adds the
//! claim to a graph, which is measured again when the steps end and is kept with the solid for outer steps to undo.

mod arguments;
mod blends;
mod claim;
mod cover;
mod graph;
mod messages;
mod methods;
mod movers;
mod off_face;
mod pick;

pub(crate) use arguments::{body, feature, note_source};
pub use blends::Blend;
pub(crate) use blends::{ALL as BLENDS, Labels};
pub use claim::Intent;
pub(crate) use graph::Relations;
pub(crate) use methods::{ALL as METHODS, note_stated};

use crate::interpreter::{Env, Order, misplaced};
use crate::shape::{Instance, Operands};
use crate::value::Move;
use crate::{Error, Evaluator, Result, Shape, Tag, Value, solve};
use graph::Graph;
use quadra_geometry::{Line, Motion, Vec3};
use quadra_proximity::Body;
use quadra_syntax::ast::{Block, Expr, Stmt, StmtKind};
use quadra_syntax::{Diagnostic, Name, Span};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// What methods need to know about the steps that they are called from.
pub struct State {
    /// The current axis.
    pub axis: Line,
    /// Among steps, the points and lines just read from instances, with where those stood.
    sources: Option<Vec<(Value, Instance, Motion)>>,
    /// Within a `solve` step, the claims that its methods have stated.
    stated: Option<Vec<Arc<claim::Claim>>>,
    /// The whole solids that methods took last, the latest last.
    bodies: Vec<(Shape, Arc<Body>)>,
}

impl State {
    /// For a `solve` step that is read again.
    pub(crate) fn forget_stated(&mut self) {
        self.stated.iter_mut().for_each(Vec::clear);
    }
}

impl Default for State {
    fn default() -> State {
        State {
            axis: Line { point: Vec3::zeros(), direction: Vec3::z() },
            sources: None,
            stated: None,
            bodies: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Holds,
    /// This later step undid its relation.
    Broken(Tag),
    Failed,
    Off,
}

/// What became of one step. A step in a loop has one for each time round.
#[derive(Clone, Debug)]
pub struct Record {
    pub tag: Tag,
    /// The definition that the steps belong to.
    pub owner: Option<Name>,
    pub status: Status,
    /// What it moved, and by how much.
    pub moved: Vec<Instance>,
    pub motion: Option<Motion>,
    /// How many solutions are worth asking `pick` for. Those of a slide or a turn of whole solids are not counted.
    pub solutions: Option<usize>,
    /// If it is a blend, how many faces it made.
    pub faces: Option<usize>,
    /// Tells it from every other.
    pub(crate) serial: u64,
}

static SERIALS: AtomicU64 = AtomicU64::new(0);

/// The steps of one solid, under way.
struct Run {
    owner: Instance,
    operands: Vec<Name>,
    block: Arc<Block>,
    records: Vec<Record>,
    graph: Graph,
    solves: solve::Watch,
    blends: Vec<blends::Waiting>,
    labels: Labels,
    first_failure: Option<Span>,
}

pub(crate) fn run(ev: &mut Evaluator, solid: &Expr, block: &Arc<Block>, env: &Env) -> Result<Value> {
    let value = ev.eval(solid, env)?;
    let shape =
        Shape::operand(&value).ok_or_else(|| value.not_solid("`where` needs a solid before it").at(solid.span))?;
    let mut operands = Operands::new(&shape);
    (operands.definition, operands.labels.steps) = (ev.defining(), Some(block.clone()));
    let mut run = Run {
        owner: operands.instance().clone(),
        operands: operands.names(),
        block: block.clone(),
        records: Vec::new(),
        graph: Graph::default(),
        solves: solve::Watch::default(),
        blends: Vec::new(),
        labels: operands.labels.clone(),
        first_failure: None,
    };
    let outer = std::mem::replace(&mut ev.frame.steps, State { sources: Some(Vec::new()), ..State::default() });
    let walked = ev.walk(block, &env.with_operands(operands), Order::Written, &mut |ev, statement, tag, env| {
        run.visit(ev, statement, tag, env)
    });
    let inner = std::mem::replace(&mut ev.frame.steps, outer);
    // Nobody sees the warnings of a trial on the way to a branch.
    let checks_faces = run.first_failure.is_none() && !ev.branches.is_on_the_way();
    let relations = walked.and_then(|_| std::mem::take(&mut run.graph).finish(ev, &mut run.records, checks_faces));
    std::mem::take(&mut run.solves).finish(ev, &mut run.records);
    let outer = std::mem::replace(&mut ev.frame.steps, inner);
    let solid = relations.and_then(|relations| run.blended(ev, run.owner.shape().settled_with(relations), &shape));
    ev.frame.steps = outer;
    ev.frame.effects.steps.append(&mut run.records);
    solid.and_then(|solid| if run.first_failure.is_some() { Err(Error::Reported) } else { Ok(solid.into()) })
}

impl Run {
    /// After a step fails, the others still run, so that one run shows all that an edit has stranded.
    fn visit(&mut self, ev: &mut Evaluator, statement: &Stmt, tag: Tag, env: &Env) -> Result<()> {
        ev.spend(30, statement.span)?;
        let (owner, serial) = (ev.frame.owner, SERIALS.fetch_add(1, Ordering::Relaxed));
        let mut record = Record {
            tag,
            owner,
            status: Status::Off,
            moved: Vec::new(),
            motion: None,
            solutions: None,
            faces: None,
            serial,
        };
        let mut result = Ok(());
        if !statement.off {
            result = self.step(ev, statement, &mut record, env);
            record.status = if result.is_ok() { Status::Holds } else { Status::Failed };
            ev.frame.steps.sources.iter_mut().for_each(Vec::clear);
        }
        if result.is_ok() && !record.moved.is_empty() {
            self.solves.moved(ev, self.records.len(), tag);
        }
        if record.status != Status::Holds {
            self.labels.declare_idle(tag.label);
        }
        self.records.push(record);
        self.first_failure = self.first_failure.or(result.is_err().then_some(statement.span));
        match result.map_err(|error| error.at(statement.span)) {
            // A later `solve` would be compiled for parts that are not in their places.
            Err(error) if ev.dragged.is_some() => return Err(error),
            Err(Error::Fault(fault)) => ev.report(*fault),
            Err(Error::Halted) => return Err(Error::Halted),
            Err(Error::Reported) | Ok(()) => {}
        }
        Ok(())
    }

    fn step(&mut self, ev: &mut Evaluator, statement: &Stmt, record: &mut Record, env: &Env) -> Result<()> {
        match &statement.kind {
            StmtKind::Move { targets, motion } => {
                record.moved = self.targets(ev, targets, env)?;
                let value = ev.eval(motion, env)?;
                let value = solve::drive(ev, value, &record.moved, statement, &self.block)?;
                let motion = self.motion_of(&value, "`by` needs a motion").map_err(|error| error.at(motion.span))?;
                self.apply(ev, &motion, record)
            }
            StmtKind::Expr(call) => {
                let value = ev.eval(call, env)?;
                // A method's empty list says that it has no solution, which must not pass in silence.
                if blends::is_blend(&value) && !movers::is_method(call) {
                    record.faces = Some(0);
                    self.defer(value, record.tag, env);
                    return Ok(());
                }
                record.moved = self.handle_operand(ev, call, env)?;
                self.apply(ev, &*self.motion_of(&value, "a step needs a motion")?, record)
            }
            StmtKind::Axis(expr) => {
                let value = ev.eval(expr, env)?;
                let axis = if let Value::Face(face) = &value {
                    face.feature().and_then(|face| face.axis())
                } else {
                    value.get()
                };
                let need = "`axis` needs a line, a vector that is not zero, or a face with an axis or a normal";
                ev.frame.steps.axis = axis.ok_or_else(|| value.mismatch(need).at(expr.span))?;
                Ok(())
            }
            StmtKind::Solve { targets, body } => {
                record.moved = self.targets(ev, targets, env)?;
                self.solve(ev, body, record, env)
            }
            _ => Err(misplaced(statement)),
        }
    }

    fn solve(&mut self, ev: &mut Evaluator, body: &Arc<Block>, record: &Record, env: &Env) -> Result<()> {
        let number = self.records.len();
        self.graph.before_moving(&record.moved, number);
        let before: Vec<Motion> = record.moved.iter().map(Instance::placement).collect();
        ev.frame.steps.stated = Some(Vec::new());
        let solved = solve::step(ev, &record.moved, body, record.tag, env);
        let stated = ev.frame.steps.stated.take().unwrap_or_default();
        self.solves.add(self.records.len(), &*solved?, body, env);
        for (instance, before) in record.moved.iter().zip(before) {
            self.graph.note_move(instance, number, before.inverse().then(&instance.placement()));
        }
        self.graph.add_stated(stated, record, number, &self.owner);
        Ok(())
    }

    fn apply(&mut self, ev: &mut Evaluator, motion: &Move, record: &mut Record) -> Result<()> {
        let number = self.records.len();
        self.graph.before_moving(&record.moved, number);
        Instance::move_all(&record.moved, &motion.map)?;
        record.moved.iter().for_each(|instance| self.graph.note_move(instance, number, motion.map));
        (record.motion, record.solutions) = (Some(motion.map), motion.intent.solutions);
        self.graph.add(&motion.intent, record, number, &self.owner);
        if let Some(axis) = motion.intent.axis {
            ev.frame.steps.axis = axis;
        }
        Ok(())
    }

    fn motion_of(&self, value: &Value, need: &str) -> Result<Arc<Move>> {
        match value {
            Value::Motion(motion) => Ok(motion.clone()),
            Value::Nil(Some(reason)) => {
                let error = Error::from(Diagnostic { span: None, ..(**reason).clone() });
                Err(self
                    .first_failure
                    .iter()
                    .fold(error, |error, &span| error.label(span, "this failed first, which may be why")))
            }
            Value::Nil(None) => {
                Err(Error::new("this step has no motion: its value is nil").help("give it a fallback with `or`"))
            }
            Value::List(list) if matches!(list.first(), Some(Value::Motion(_))) => {
                Err(value.mismatch(need).help("take one, as in `[0]`"))
            }
            other => Err(other.mismatch(need)),
        }
    }
}
