//! `solid where { steps }`: the steps run one at a time, and each sees where the earlier ones left things.

mod movers;

use crate::interpreter::{Env, Order, misplaced};
use crate::shape::{Instance, Operands};
use crate::value::Move;
use crate::{Error, Evaluator, Result, Shape, Tag, Value, solve};
use quadra_geometry::{Line, Motion, Vec3};
use quadra_syntax::ast::{Block, Expr, Stmt, StmtKind};
use quadra_syntax::{Diagnostic, Name};
use std::sync::Arc;

/// What methods need to know about the steps that they are called from.
pub struct State {
    /// The current axis.
    pub axis: Line,
}

impl Default for State {
    fn default() -> State {
        State { axis: Line { point: Vec3::zeros(), direction: Vec3::z() } }
    }
}

/// What a method meant by the motion that it returned.
#[derive(Clone, Debug, Default)]
pub struct Intent {
    /// The current axis after a step that makes this motion.
    pub axis: Option<Line>,
}

impl Intent {
    /// Of this motion followed by `next`.
    pub fn then(&self, next: &Intent) -> Intent {
        Intent { axis: next.axis.or(self.axis) }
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
}

/// The steps of one solid, under way.
struct Run {
    owner: Shape,
    operands: Vec<Name>,
    records: Vec<Record>,
}

pub(crate) fn run(ev: &mut Evaluator, solid: &Expr, block: &Arc<Block>, env: &Env) -> Result<Value> {
    let value = ev.eval(solid, env)?;
    let shape =
        Shape::operand(&value).ok_or_else(|| value.not_solid("`where` needs a solid before it").at(solid.span))?;
    let operands = Operands::new(&shape);
    let mut run = Run { owner: operands.owner().clone(), operands: operands.names(), records: Vec::new() };
    let outer = std::mem::take(&mut ev.frame.steps);
    let walked = ev.walk(block, &env.with_operands(operands), Order::Written, &mut |ev, statement, tag, env| {
        run.visit(ev, statement, tag, env)
    });
    ev.frame.steps = outer;
    let failed = run.records.iter().any(|record| record.status == Status::Failed);
    ev.frame.effects.steps.append(&mut run.records);
    walked?;
    if failed { Err(Error::Reported) } else { Ok(run.owner.settled().into()) }
}

impl Run {
    /// After a step fails, the others still run, so that one run shows all that an edit has stranded.
    fn visit(&mut self, ev: &mut Evaluator, statement: &Stmt, tag: Tag, env: &Env) -> Result<()> {
        ev.spend(30, statement.span)?;
        let mut record = Record { tag, owner: ev.frame.owner, status: Status::Off, moved: Vec::new(), motion: None };
        let mut result = Ok(());
        if !statement.off {
            result = self.step(ev, statement, &mut record, env);
            record.status = if result.is_ok() { Status::Holds } else { Status::Failed };
        }
        self.records.push(record);
        match result.map_err(|error| error.at(statement.span)) {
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
                self.apply(
                    ev,
                    &*motion_of(&value, "`by` needs a motion").map_err(|error| error.at(motion.span))?,
                    record,
                )
            }
            StmtKind::Expr(call) => {
                let value = ev.eval(call, env)?;
                record.moved = self.handle_operand(ev, call, env)?;
                self.apply(ev, &*motion_of(&value, "a step needs a motion")?, record)
            }
            StmtKind::Axis(expr) => {
                let value = ev.eval(expr, env)?;
                ev.frame.steps.axis = value
                    .get()
                    .ok_or_else(|| value.mismatch("`axis` needs a line, or a vector that is not zero").at(expr.span))?;
                Ok(())
            }
            StmtKind::Solve { targets, body } => {
                record.moved = self.targets(ev, targets, env)?;
                solve::step(ev, &record.moved, body, record.tag, env)
            }
            _ => Err(misplaced(statement)),
        }
    }

    fn apply(&mut self, ev: &mut Evaluator, motion: &Move, record: &mut Record) -> Result<()> {
        Instance::move_all(&record.moved, &motion.map)?;
        record.motion = Some(motion.map);
        if let Some(axis) = motion.intent.axis {
            ev.frame.steps.axis = axis;
        }
        Ok(())
    }
}

fn motion_of(value: &Value, need: &str) -> Result<Arc<Move>> {
    match value {
        Value::Motion(motion) => Ok(motion.clone()),
        Value::Nil(Some(reason)) => Err(Diagnostic { span: None, ..(**reason).clone() }.into()),
        Value::Nil(None) => {
            Err(Error::new("this step has no motion: its value is nil").help("give it a fallback with `or`"))
        }
        other => Err(other.mismatch(need)),
    }
}
