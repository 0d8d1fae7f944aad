//! `solve` blocks and steps. The interpreter hands over here whatever touches an unknown.
//!
//! While a `solve` is open, such values are [`Symbolic`]: formulas, figures and constraints for the solver. When it
//! closes, they are solved and become plain values again, and a [`Model`] keeps what the REPL and the viewer need.

mod block;
mod branch;
mod compiled;
pub(crate) mod constraints;
mod dragged;
mod explain;
mod functions;
pub(crate) mod joints;
mod model;
mod motion;
mod operators;
mod parts;
mod pose;
mod report;
mod symbolic;
mod watch;

pub(crate) use block::{block, step, unknown};
pub(crate) use branch::Branches;
pub use compiled::Compiled;
pub(crate) use dragged::{Dragged, dragged, drive};
pub use explain::{graphviz, plan_text};
pub(crate) use functions::{call, gap_to_circle};
pub use model::{Constraint, Model, Standing, Unknown};
pub(crate) use motion::moved_record;
pub(crate) use operators::{binary, member, unary, within};
pub use quadra_solver::{ConstraintId, Drag, ObjectId, Position};
pub use symbolic::Symbolic;
pub(crate) use watch::Watch;

use crate::{Error, Result, Tag};
use quadra_syntax::ast::Stmt;
use quadra_syntax::{ItemId, Name};
use std::collections::VecDeque;
use std::sync::Arc;

/// The `solve` that is open, if any. Each top-level statement starts with none.
#[derive(Default)]
pub struct State {
    open: Option<Box<block::Open>>,
    /// The statement, unless it is an expression on its own.
    item: Option<ItemId>,
    /// The solves of this statement's last evaluation, whose plans may serve again.
    earlier: VecDeque<Arc<Model>>,
    way: branch::Progress,
}

impl State {
    pub(crate) fn begin(&mut self, statement: &Stmt, earlier: &[Record]) {
        self.item = Some(statement.span.item);
        self.earlier = earlier.iter().map(|record| record.model.clone()).collect();
    }

    /// Whether the guess after a `~` is being evaluated.
    pub(crate) fn is_guessing(&self) -> bool {
        self.open.as_ref().is_some_and(|open| open.is_guessing)
    }

    /// `what` is the word that needs one.
    fn open(&mut self, what: &str) -> Result<&mut block::Open> {
        self.open.as_deref_mut().ok_or_else(|| {
            Error::new(format!("{what} means something only inside `solve`"))
                .help("put the unknowns and their constraints in a block: `s = solve { x = ~1; x * x == 2 }`")
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Solved,
    Conflict,
    Unsolved,
}

/// What became of one `solve`.
#[derive(Clone, Debug)]
pub struct Record {
    /// Its label is the name of its definition, or of its step.
    pub tag: Tag,
    pub owner: Option<Name>,
    pub status: Status,
    pub dof: usize,
    /// In source order. A statement that gave several constraints is here once.
    pub redundant: Vec<Tag>,
    pub conflict: Vec<Tag>,
    /// The inequalities and limits that the answer only just meets.
    pub binding: Vec<Tag>,
    pub numeric_blocks: usize,
    pub model: Arc<Model>,
    /// The answer came from a [`Compiled`] model.
    pub is_compiled: bool,
}
