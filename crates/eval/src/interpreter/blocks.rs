//! Statements between braces.

use super::Evaluator;
use super::scope::{Env, Names};
use crate::{Error, Result, Tag, Value};
use quadra_syntax::Name;
use quadra_syntax::ast::{Block, Expr, ExprKind, Stmt, StmtKind};
use std::sync::Arc;

/// When a block's definitions are evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// When first needed, and at the latest when reached.
    Free,
    /// Exactly when reached, as among steps.
    Written,
}

/// Is given each statement that [`Evaluator::walk`] has no meaning for, and each that is `off`.
pub type Visit<'a> = dyn FnMut(&mut Evaluator, &Stmt, Tag, &Env) -> Result<()> + 'a;

impl Evaluator {
    /// Runs the definitions, checks, loops and conditions of a `where` or `solve` block, and passes on the rest.
    /// Returns the environment that holds the block's definitions.
    pub(crate) fn walk(&mut self, block: &Arc<Block>, env: &Env, order: Order, visit: &mut Visit) -> Result<Env> {
        self.walk_under(None, block, env, order, visit)
    }

    /// The label of a loop or a condition stands for the statements in it that have none.
    fn walk_under(
        &mut self,
        label: Option<Name>,
        block: &Arc<Block>,
        env: &Env,
        order: Order,
        visit: &mut Visit,
    ) -> Result<Env> {
        let env = env.with_block(block, order);
        for (index, statement) in block.statements.iter().enumerate() {
            let tag = Tag { label: statement.label.map(|label| label.name).or(label), span: statement.span };
            match &statement.kind {
                _ if statement.off => visit(self, statement, tag, &env)?,
                StmtKind::For { variable, items, body } => {
                    for item in self.items(items, &env)?.iter() {
                        self.spend(2, statement.span)?;
                        let env = env.with_variable(variable.name, item.clone());
                        crate::with_stack(|| self.walk_under(tag.label, body, &env, order, visit))?;
                    }
                }
                StmtKind::Expr(Expr { kind: ExprKind::If(branches, otherwise), .. }) => {
                    if let Some(body) = self.choose(branches, otherwise, &env)? {
                        crate::with_stack(|| self.walk_under(tag.label, body, &env, order, visit))?;
                    }
                }
                _ if self.run_common(index, statement, &env)? => {}
                _ => visit(self, statement, tag, &env)?,
            }
        }
        Ok(env)
    }

    /// Runs a statement that every kind of block allows, and says whether it was one.
    fn run_common(&mut self, index: usize, statement: &Stmt, env: &Env) -> Result<bool> {
        match (&statement.kind, env.scopes().next()) {
            (StmtKind::Define(ident, _), Some((_, Names::Defined(_, slots, _)))) => {
                if slots[index].value.get().is_none() {
                    self.define(*ident, statement, &slots[index], ident.span, env)?;
                }
            }
            (StmtKind::Check { condition, message }, _) => self.check(condition, message.as_ref(), env)?,
            (StmtKind::Function(_), _) => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Each name that `block` defines, with its value in the environment that [`Evaluator::walk`] returned.
    pub(crate) fn definitions(&mut self, block: &Block, env: &Env) -> Result<Vec<(Name, Value)>> {
        let defined = block.statements.iter().filter(|statement| !statement.off).filter_map(Stmt::defines);
        defined.map(|ident| Ok((ident.name, self.lookup(ident.name, ident.span, env)?))).collect()
    }

    pub(super) fn choose<'a>(
        &mut self,
        branches: &'a [(Expr, Arc<Block>)],
        otherwise: &'a Option<Arc<Block>>,
        env: &Env,
    ) -> Result<Option<&'a Arc<Block>>> {
        for (condition, block) in branches {
            if self.condition(condition, env)? {
                return Ok(Some(block));
            }
        }
        Ok(otherwise.as_ref())
    }

    /// The value of a function's body, or of a branch of an `if`.
    pub(super) fn block_value(&mut self, block: &Arc<Block>, env: &Env) -> Result<Value> {
        self.run_to_value(block, env, true)?.ok_or_else(|| {
            Error::new("this block gives no value").at(block.span).help("end it with a value, or with `return value`")
        })
    }

    /// Runs up to a `return`. If the block is in `tail` position, a last expression does as well.
    fn run_to_value(&mut self, block: &Arc<Block>, env: &Env, tail: bool) -> Result<Option<Value>> {
        let env = env.with_block(block, Order::Free);
        for (index, statement) in block.statements.iter().enumerate() {
            let tail = tail && index + 1 == block.statements.len();
            let value = match &statement.kind {
                _ if statement.off || statement.label.is_some() => return Err(misplaced(statement)),
                StmtKind::Return(expr) => Some(self.eval(expr, &env)?),
                StmtKind::Expr(expr) if tail => Some(self.eval(expr, &env)?),
                StmtKind::Expr(Expr { kind: ExprKind::If(branches, otherwise), .. }) => {
                    match self.choose(branches, otherwise, &env)? {
                        Some(body) => crate::with_stack(|| self.run_to_value(body, &env, false))?,
                        None => None,
                    }
                }
                _ if self.run_common(index, statement, &env)? => None,
                _ => return Err(misplaced(statement)),
            };
            if value.is_some() {
                // The order of definitions is free, so those after the last `return` count too.
                if matches!(statement.kind, StmtKind::Return(_)) {
                    self.run_after_return(block, index + 1, &env)?;
                }
                return Ok(value);
            }
        }
        Ok(None)
    }

    fn run_after_return(&mut self, block: &Block, first: usize, env: &Env) -> Result<()> {
        for (index, statement) in block.statements.iter().enumerate().skip(first) {
            if statement.off || !self.run_common(index, statement, env)? {
                return Err(Error::new("this is never reached, since it follows `return`").at(statement.span));
            }
        }
        Ok(())
    }
}

/// The error for a statement in a place that has no meaning for it.
pub fn misplaced(statement: &Stmt) -> Error {
    const STEP: &str = "write `a + b where { ... }`";
    let only = |what: &str, place: &str| Error::new(format!("{what} belongs {place}"));
    let at_top = |keyword: &str| only(keyword, "at the top level of a script");
    let error = match &statement.kind {
        StmtKind::Measure(..) => at_top("`measure`"),
        StmtKind::Param(_) => at_top("`param`"),
        StmtKind::Use { .. } => at_top("`use`"),
        StmtKind::Output(_) => at_top("`output`"),
        StmtKind::Move { .. } => {
            only("`move`", "among the steps of a solid").help(format!("{STEP}, or place it with `a at motion`"))
        }
        StmtKind::Axis(_) => only("`axis`", "among the steps of a solid").help(STEP),
        StmtKind::Solve { .. } => only("`solve` over parts", "among the steps of a solid").help(STEP),
        StmtKind::Return(_) => only("`return`", "in the body of a function"),
        _ if statement.off => {
            only("`off`", "before a step or a constraint").help("to skip this statement, make it a comment with `#`")
        }
        _ if statement.label.is_some() => {
            only("a label", "before a step or a constraint").help("a name is defined with `=`")
        }
        StmtKind::For { .. } => {
            only("a `for` statement", "among steps or constraints").help("to make a list, write `[f(x) for x in xs]`")
        }
        StmtKind::Expr(Expr { kind: ExprKind::If(..), .. }) => Error::new("the value of this `if` is not used")
            .help("to choose a value, write `name = if c { a } else { b }`"),
        StmtKind::Expr(Expr { kind: ExprKind::Call(callee, _), .. }) if matches!(callee.kind, ExprKind::Name(name) if matches!(name.as_str(), "fillet" | "chamfer")) => {
            Error::new("this value is not used").help(crate::builtins::BLEND_IS_A_STEP)
        }
        _ => Error::new("this value is not used")
            .help("give it a name with `name = ...`; to export a solid, add `output name`"),
    };
    error.at(statement.span)
}
