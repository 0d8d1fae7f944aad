//! Expressions.

use super::{Env, Evaluator, operators};
use crate::shape::{Op, Shape};
use crate::value::List;
use crate::{Error, Result, Value, limits, solve, steps};
use quadra_syntax::ast::{BinaryOp, Clause, Expr, ExprKind, Link};

impl Evaluator {
    pub(crate) fn eval(&mut self, expr: &Expr, env: &Env) -> Result<Value> {
        match self.eval_all(expr, env)? {
            Value::List(list) if list.is_repeated_name() => Err(self.ambiguous(expr, &list)),
            value => Ok(value),
        }
    }

    /// Like [`Evaluator::eval`], but a name that is used more than once gives the list of its uses.
    pub(crate) fn eval_all(&mut self, expr: &Expr, env: &Env) -> Result<Value> {
        self.spend(1, expr.span)?;
        if let ExprKind::Number(number) = expr.kind {
            return Ok(Value::Number(number));
        }
        self.depth += 1;
        let value = match self.depth % 8 {
            0 => self.eval_deep(expr, env),
            _ => self.eval_kind(expr, env),
        };
        self.depth -= 1;
        value.map_err(|error| error.at(expr.span))
    }

    #[inline(never)]
    fn eval_deep(&mut self, expr: &Expr, env: &Env) -> Result<Value> {
        if self.depth > limits::DEPTH {
            return Err(Error::new(format!("more than {} expressions are waiting on one another here", limits::DEPTH)));
        }
        crate::with_stack(|| self.eval_kind(expr, env))
    }

    fn eval_kind(&mut self, expr: &Expr, env: &Env) -> Result<Value> {
        match &expr.kind {
            ExprKind::Nil => Ok(Value::NIL),
            ExprKind::Bool(truth) => Ok(Value::Bool(*truth)),
            ExprKind::Number(number) => Ok(Value::Number(*number)),
            ExprKind::Text(text) => Ok(Value::Text(text.clone())),
            ExprKind::Name(name) => self.lookup(*name, expr.span, env),
            ExprKind::List(items) => self.list(items, expr, env),
            ExprKind::Comprehension(item, clauses) => {
                let mut items = Vec::new();
                self.comprehend(item, clauses, env, &mut items)?;
                List::new(items).map(Value::List)
            }
            ExprKind::Group(inner) => self.eval_all(inner, env),
            ExprKind::Unary(op, operand) => {
                let operand = self.eval(operand, env)?;
                self.unary(*op, operand, expr.span)
            }
            ExprKind::Unknown(guess) => solve::unknown(self, guess, expr.span, env),
            ExprKind::Chain(first, links) => self.chain(first, links, env),
            ExprKind::Within(constraint, tolerance) => solve::within(self, constraint, tolerance, env),
            ExprKind::Call(callee, arguments) => self.call_expression(callee, arguments, expr.span, env),
            ExprKind::Index(base, index) => self.index(base, index, env),
            ExprKind::Member(base, word) => {
                let value = self.eval(base, env)?;
                self.member(&value, base.span, *word)
            }
            ExprKind::If(branches, otherwise) => match self.choose(branches, otherwise, env)? {
                Some(block) => self.block_value(block, env),
                None => Ok(Value::NIL),
            },
            ExprKind::Block(block) => self.block_value(block, env),
            ExprKind::Solve(block) => solve::block(self, block, expr.span, env),
            ExprKind::Where(solid, block) => steps::run(self, solid, block, env),
        }
    }

    fn list(&mut self, items: &[Expr], whole: &Expr, env: &Env) -> Result<Value> {
        self.spend(10 + items.len(), whole.span)?;
        List::try_from_iter(items.iter().map(|item| self.eval(item, env))).map(Value::List)
    }

    fn comprehend(&mut self, item: &Expr, clauses: &[Clause], env: &Env, items: &mut Vec<Value>) -> Result<()> {
        let mut clauses = clauses.iter();
        while let Some(clause) = clauses.next() {
            match clause {
                Clause::If(condition) if self.condition(condition, env)? => {}
                Clause::If(_) => return Ok(()),
                Clause::For(variable, source) => {
                    for value in self.items(source, env)?.iter() {
                        let env = env.with_variable(variable.name, value.clone());
                        self.spend(1, source.span)?;
                        crate::with_stack(|| self.comprehend(item, clauses.as_slice(), &env, items))?;
                    }
                    return Ok(());
                }
            }
        }
        List::check_length(items.len() as f64 + 1.0)?;
        items.push(self.eval(item, env)?);
        Ok(())
    }

    /// What a `for` runs over.
    pub(super) fn items(&mut self, source: &Expr, env: &Env) -> Result<List> {
        match self.eval(source, env)? {
            Value::List(list) => Ok(list),
            count @ Value::Number(_) => {
                Err(count.mismatch("`for` needs a list").at(source.span).help("to count, write `range(n)`"))
            }
            other => Err(other.mismatch("`for` needs a list").at(source.span)),
        }
    }

    pub(super) fn condition(&mut self, expr: &Expr, env: &Env) -> Result<bool> {
        match self.eval(expr, env)? {
            Value::Symbolic(_) => Err(Error::new("a condition cannot depend on an unknown").at(expr.span)),
            value => Ok(value.is_true()),
        }
    }

    fn chain(&mut self, first: &Expr, links: &[Link], env: &Env) -> Result<Value> {
        let (mut left, mut span) = (self.eval(first, env)?, first.span);
        // The terms of a Boolean are gathered, so that it is one node however many it has.
        let mut terms: Vec<(Op, Shape)> = Vec::new();
        for link in links {
            let settled = match link.op {
                BinaryOp::Or => left.is_true(),
                BinaryOp::And => !left.is_true(),
                _ => false,
            };
            if settled && !matches!(left, Value::Symbolic(_)) {
                break;
            }
            let right = self.eval(&link.operand, env)?;
            let blame = |error: Error| error.at(span.to(link.operand.span));
            match operators::boolean(link.op, &left, &right)
                .filter(|_| terms.is_empty())
                .or_else(|| Op::of(link.op).filter(|_| !terms.is_empty()))
            {
                Some(op) => {
                    self.spend(40, link.span)?;
                    if terms.is_empty() {
                        terms.push((Op::Union, self.operand(&left, op, span)?));
                    }
                    terms.push((op, self.operand(&right, op, link.operand.span)?));
                }
                None if !terms.is_empty() => {
                    return Err(blame(Error::new(format!("`{}` does not work on solids", link.op.symbol()))));
                }
                None => left = self.binary(link.op, left, right, span.to(link.operand.span)).map_err(blame)?,
            }
            span = span.to(link.operand.span);
        }
        let Some(count) = terms.len().checked_sub(1) else { return Ok(left) };
        Ok(Shape::boolean(terms)?.written_as(&links[links.len() - count..]).into())
    }

    #[cold]
    fn ambiguous(&self, expr: &Expr, uses: &List) -> Error {
        let path = self.source(expr.span).unwrap_or("name");
        let choices = crate::wording::listed((0..uses.len()).map(|index| format!("{path}[{index}]")), "or");
        let error =
            Error::new(format!("`{path}` could mean any of {} solids, as the name is used more than once", uses.len()));
        error.at(expr.span).help(format!("say which: {choices}"))
    }
}
