//! Top-level statements.

use super::{Closure, Env, Evaluator, misplaced};
use crate::program::ModuleId;
use crate::{Check, Error, Output, Result, Shape, Value};
use quadra_syntax::Diagnostic;
use quadra_syntax::ast::{BinaryOp, Expr, ExprKind, Link, Stmt, StmtKind};
use std::sync::Arc;

impl Evaluator {
    pub(super) fn top_level(&mut self, module: ModuleId, statement: &Arc<Stmt>) -> Result<Value> {
        let env = &Env::top(module);
        match &statement.kind {
            _ if statement.off || statement.label.is_some() => Err(misplaced(statement)),
            StmtKind::Define(_, expr) | StmtKind::Measure(_, expr) => self.eval(expr, env),
            StmtKind::Param(param) => self.parameter(param, statement.span, env),
            StmtKind::Function(function) => Ok(Closure::value(function, env)),
            StmtKind::Use { .. } => {
                let used = self.program.modules[module].uses.iter().find(|(using, _)| Arc::ptr_eq(using, statement));
                used.map(|&(_, module)| Value::Module(module)).ok_or(Error::Reported)
            }
            StmtKind::Check { condition, message } => self.check(condition, message.as_ref(), env).map(|()| Value::NIL),
            StmtKind::Output(exprs) => self.outputs(exprs, env).map(|()| Value::NIL),
            _ => {
                let respelled = self.source(statement.span).and_then(quadra_syntax::respelled);
                Err(respelled.into_iter().fold(misplaced(statement), Error::help))
            }
        }
    }

    pub(super) fn check(&mut self, condition: &Expr, message: Option<&Expr>, env: &Env) -> Result<()> {
        let (verdict, help) = self.verdict(condition, env)?;
        if !matches!(verdict, Value::Bool(_) | Value::Nil(_) | Value::Motion(_)) {
            return Err(verdict.mismatch("`check` needs a condition").at(condition.span));
        }
        let message = match message {
            Some(expr) => self.eval(expr, env)?.plain_text(),
            None => self.program.source(condition.span).unwrap_or("check").to_owned(),
        };
        let ok = verdict.is_true();
        self.spend(if ok { 8 } else { 80 } + message.len() / 4, condition.span)?;
        if !ok {
            self.report(Diagnostic {
                help,
                ..Diagnostic::error(format!("check failed: {message}")).at(condition.span)
            });
        }
        self.frame.effects.checks.push(Check { message, ok, span: condition.span });
        Ok(())
    }

    /// The value of a condition and, if it is a comparison that fails, what its sides came to.
    fn verdict(&mut self, condition: &Expr, env: &Env) -> Result<(Value, Option<String>)> {
        use BinaryOp::*;
        let ExprKind::Chain(first, links) = &condition.ungrouped().kind else {
            return Ok((self.eval(condition, env)?, None));
        };
        let [link @ Link { op: Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, .. }] = &links[..]
        else {
            return Ok((self.eval(condition, env)?, None));
        };
        let sides = [(&**first, self.eval(first, env)?), (&link.operand, self.eval(&link.operand, env)?)];
        let verdict = self
            .binary(link.op, sides[0].1.clone(), sides[1].1.clone(), condition.span)
            .map_err(|error| error.at(condition.span))?;
        let computed = sides
            .iter()
            .filter(|(expr, _)| !verdict.is_true() && !matches!(expr.kind, ExprKind::Number(_) | ExprKind::Text(_)));
        let facts: Vec<String> =
            computed.map(|(expr, value)| format!("{} is {value}", self.quote(expr.span))).collect();
        Ok((verdict, Some(facts.join(", and ")).filter(|facts| !facts.is_empty())))
    }

    fn outputs(&mut self, exprs: &[Expr], env: &Env) -> Result<()> {
        for expr in exprs {
            match self.output(expr, env).map_err(|error| error.at(expr.span)) {
                Ok(output) => self.frame.effects.outputs.push(output),
                Err(Error::Fault(fault)) => self.report(*fault),
                Err(Error::Reported) => {}
                Err(Error::Halted) => return Err(Error::Halted),
            }
        }
        Ok(())
    }

    fn output(&mut self, expr: &Expr, env: &Env) -> Result<Output> {
        let value = self.eval(expr, env)?;
        let shape = Shape::operand(&value).ok_or_else(|| {
            let error = value.mismatch("`output` needs a solid or an assembly");
            if matches!(value, Value::Number(_) | Value::List(_)) {
                error.help("to report a value, write `measure name = ...`")
            } else {
                error
            }
        })?;
        shape.check_bounded(&self.quote(expr.span))?;
        let name = match expr.kind {
            ExprKind::Name(name) => name.to_string(),
            _ => self.program.source(expr.span).unwrap_or("output").split_whitespace().collect::<Vec<_>>().join(" "),
        };
        Ok(Output { name, span: expr.span, shape })
    }
}
