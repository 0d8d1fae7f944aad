//! The compiled model for a parameter that is being dragged.
//!
//! The script is evaluated once with the parameter as a symbol. If that reaches nothing but the constraints of one
//! `solve`, a move needs no evaluation at all: it redoes the steps of that plan which lie downstream of the symbol.

use super::Model;
use super::symbolic::{ANYWHERE, Form};
use crate::{Evaluator, Program, Setting, Value};
use quadra_solver::{Expr, Status, System};
use quadra_syntax::Name;
use quadra_syntax::ast::StmtKind;
use std::sync::Arc;

pub struct Compiled {
    model: Model,
    dimension: Expr,
}

/// The symbol for a dragged parameter: the first variable of every system.
fn symbol(system: &mut System, value: f64) -> Expr {
    system.dimension(value)
}

/// What a `solve` starts with.
pub(super) fn first_system(ev: &Evaluator) -> System {
    let mut system = System::default();
    ev.dragged.inspect(|&(_, value)| _ = symbol(&mut system, value));
    system
}

/// The value of the parameter `name`, or the symbol for it if it is being compiled for.
pub(crate) fn dragged(ev: &Evaluator, name: Name, value: Value) -> Value {
    match ev.dragged {
        Some((dragged, number)) if dragged == name => {
            Form::Number(symbol(&mut System::default(), number)).value(ANYWHERE)
        }
        _ => value,
    }
}

impl Compiled {
    /// For the number parameter `name`, which now has `value`. `None` unless it is read by the constraints of one
    /// `solve` and by nothing else but checks and measures. Then evaluate again instead: that keeps the plans too.
    pub fn new(program: Arc<Program>, settings: &[(Name, Setting)], name: Name, value: f64) -> Option<Compiled> {
        let mut session = crate::Session::new(program);
        settings.iter().for_each(|(name, setting)| session.set(*name, Some(setting.clone())));
        session.evaluator.dragged = Some((name, value));
        let evaluation = session.evaluate();
        let reports = |kind: &StmtKind| matches!(kind, StmtKind::Check { .. } | StmtKind::Measure(..));
        let is_sound = evaluation.memos.iter().all(|memo| memo.value.is_some() || reports(&memo.statement.kind));
        let solves = evaluation.solves();
        let mut reading = solves.iter().map(|record| &record.model).filter(|model| model.solution.reads_dimension());
        let model = reading.next().filter(|_| is_sound && evaluation.errors.is_empty() && reading.next().is_none())?;
        Some(Compiled { model: Model::clone(model), dimension: symbol(&mut System::default(), value) })
    }

    /// Moves the parameter, and says whether the constraints can hold there. Later steps are not run again.
    pub fn set(&mut self, value: f64) -> bool {
        self.model.set(&self.dimension, value);
        *self.model.solution.status() == Status::Solved
    }

    /// As of the last move.
    pub fn model(&self) -> &Model {
        &self.model
    }
}
