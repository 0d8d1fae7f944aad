//! `solve` blocks and steps. The interpreter hands over here whatever touches an unknown.

use crate::builtins::Call;
use crate::interpreter::{Env, Order, misplaced};
use crate::shape::Instance;
use crate::value::Record as Definitions;
use crate::{Error, Evaluator, Result, Tag, Value};
use quadra_syntax::ast::{BinaryOp, Block, Expr, Ident, UnaryOp};
use quadra_syntax::{Name, Span};
use std::sync::Arc;

/// A value that depends on unknowns.
#[derive(Debug)]
pub enum Symbolic {}

impl Symbolic {
    /// What it is called in messages.
    pub fn kind(&self) -> &'static str {
        match *self {}
    }
}

/// The `solve` that is open, if any. Each top-level statement starts with none.
#[derive(Default)]
pub struct State {}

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
    pub redundant: Vec<Tag>,
    pub conflict: Vec<Tag>,
    pub numeric_blocks: usize,
}

fn unavailable() -> Error {
    Error::new("unknowns cannot be solved for in this version")
}

/// `solve { ... }`
pub(crate) fn block(ev: &mut Evaluator, block: &Arc<Block>, _span: Span, env: &Env) -> Result<Value> {
    let env = ev.walk(block, env, Order::Free, &mut |_, statement, _, _| Err(misplaced(statement)))?;
    Definitions::value(ev.definitions(block, &env)?)
}

/// `solve a, b { ... }`
pub(crate) fn step(_ev: &mut Evaluator, _parts: &[Instance], _block: &Arc<Block>, _tag: Tag, _env: &Env) -> Result<()> {
    Err(unavailable())
}

/// `~guess`
pub(crate) fn unknown(_ev: &mut Evaluator, _guess: &Expr, _span: Span, _env: &Env) -> Result<Value> {
    Err(unavailable())
}

/// `constraint within tolerance`
pub(crate) fn within(_ev: &mut Evaluator, _constraint: &Expr, _tolerance: &Expr, _env: &Env) -> Result<Value> {
    Err(unavailable())
}

/// An operator on a symbolic value, or on a list that holds one.
pub(crate) fn unary(_ev: &mut Evaluator, _op: UnaryOp, _operand: Value, _span: Span) -> Result<Value> {
    Err(unavailable())
}

/// An operator, `at` among them, with a symbolic value on either side.
pub(crate) fn binary(_ev: &mut Evaluator, _op: BinaryOp, _left: Value, _right: Value, _span: Span) -> Result<Value> {
    Err(unavailable())
}

/// Sees every `value.word` first. `None` leaves it to the interpreter.
#[inline]
pub(crate) fn member(_ev: &mut Evaluator, _value: &Value, _word: Ident) -> Result<Option<Value>> {
    Ok(None)
}

/// Sees every call to a built-in first. `None` leaves it to the built-in.
#[inline]
pub(crate) fn call(_call: &mut Call) -> Result<Option<Value>> {
    Ok(None)
}
