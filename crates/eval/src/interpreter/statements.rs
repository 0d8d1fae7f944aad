//! Top-level statements.

use super::{Closure, Env, Evaluator, misplaced};
use crate::program::{MAIN, ModuleId};
use crate::value::{List, compare};
use crate::{Check, Error, Output, Parameter, Result, Shape, Value, wording};
use quadra_syntax::ast::{Allowed, BinaryOp, Expr, ExprKind, Param, Stmt, StmtKind};
use quadra_syntax::{Diagnostic, Script, Span};
use std::iter::Peekable;
use std::mem::discriminant;
use std::sync::Arc;

/// What overrides a parameter.
#[derive(Clone, Debug)]
pub enum Setting {
    /// As typed after `-D`: an expression, or plain text if the default is a string.
    Typed(String),
    Value(Value),
}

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
            _ => Err(misplaced(statement)),
        }
    }

    fn parameter(&mut self, param: &Param, span: Span, env: &Env) -> Result<Value> {
        let (name, default) = (param.name.name, self.eval(&param.default, env)?);
        let setting = self.settings.iter().find(|(set, _)| *set == name && env.module == MAIN);
        let value = match setting.map(|(_, setting)| setting.clone()) {
            None => default.clone(),
            Some(Setting::Value(value)) => value,
            Some(Setting::Typed(text)) => self.typed(&text, &default, env).map_err(|error| {
                error.map(|fault| {
                    let message = format!("cannot set `{name}` to `{text}`: {}", fault.message);
                    Diagnostic { help: fault.help, ..Diagnostic::error(message).at(param.name.span) }
                })
            })?,
        };
        if discriminant(&value) != discriminant(&default) && !matches!(default, Value::Nil(_)) {
            let kind = if matches!(default, Value::List(_)) { "a list" } else { default.kind() };
            return Err(value.mismatch(&format!("`{name}` must be {kind}, like its default")).at(param.default.span));
        }
        let is_nominal = self.deviations.is_empty() || env.module != MAIN;
        let amounts = self.deviations.iter().filter(|deviation| deviation.0 == name).map(|deviation| deviation.1);
        let value = if is_nominal { value } else { deviated(&value, &mut amounts.peekable())? };
        let mut parameter = Parameter { name, span, value, default, range: None, choices: None, tolerance: None };
        let allowed = if is_nominal { self.constrain(&mut parameter, param, env) } else { Ok(()) };
        let value = parameter.value.clone();
        self.frame.effects.parameter = Some(Box::new(parameter));
        allowed.map(|()| if env.module == MAIN { crate::solve::dragged(self, name, value) } else { value })
    }

    fn typed(&mut self, text: &str, default: &Value, env: &Env) -> Result<Value> {
        let script = Script::parse_expression(text);
        match script.expression() {
            Some(Expr { kind: ExprKind::Text(quoted), .. }) => Ok(Value::Text(quoted.clone())),
            _ if matches!(default, Value::Text(_)) => Value::text(text.into()),
            Some(expr) => self.eval(expr, env),
            None => Err(script.errors().first().cloned().map_or(Error::Reported, Error::from)),
        }
    }

    /// Fills in the range, choices and tolerance, and holds the value to them.
    fn constrain(&mut self, parameter: &mut Parameter, param: &Param, env: &Env) -> Result<()> {
        if let Some(expr) = &param.tolerance {
            let tolerance = self.number(expr, "a tolerance", env)?;
            if tolerance < 0.0 {
                return Err(Error::new("a tolerance cannot be negative").at(expr.span));
            }
            parameter.tolerance = Some(tolerance);
        }
        let (name, value) = (parameter.name, &parameter.value);
        match &param.allowed {
            Some(Allowed::Range(first, last)) => {
                let (low, high) = (self.number(first, "a range", env)?, self.number(last, "a range", env)?);
                parameter.range = Some((low, high));
                let range = format!("{}..{}", wording::number(low), wording::number(high));
                let numbers =
                    value.get::<f64>().map(|number| smallvec::smallvec![number]).or_else(|| value.as_list()?.numbers());
                let span = first.span.to(last.span);
                match numbers {
                    _ if low > high => {
                        Err(Error::new(format!("the range {range} is empty")).help("write the smaller end first"))
                    }
                    None => Err(value.mismatch("a range is for a number")),
                    Some(numbers) if numbers.iter().all(|&x| compare(low, x).is_le() && compare(x, high).is_le()) => {
                        Ok(())
                    }
                    Some(_) => Err(Error::new(format!("`{name}` is {value}, outside its range {range}"))),
                }
                .map_err(|error| error.at(span))
            }
            Some(Allowed::Choices(expr)) => {
                let choices = self.eval(expr, env)?;
                let choices = choices
                    .as_list()
                    .ok_or_else(|| choices.mismatch("`in` needs a range `a..b` or a list").at(expr.span))?;
                parameter.choices = Some(choices.to_vec());
                if choices.iter().any(|choice| choice.equals(value)) {
                    return Ok(());
                }
                let error = Error::new(format!("`{name}` is {value}, which is not among its choices")).at(expr.span);
                Err(error.help(format!("it can be {}", wording::listed(choices.iter(), "or"))))
            }
            None => Ok(()),
        }
    }

    fn number(&mut self, expr: &Expr, what: &str, env: &Env) -> Result<f64> {
        let value = self.eval(expr, env)?;
        value.get().ok_or_else(|| value.mismatch(&format!("{what} needs a number")).at(expr.span))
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
        let [
            link @ quadra_syntax::ast::Link {
                op: Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, ..
            },
        ] = &links[..]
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

/// The value with an amount added to each of its numbers in turn.
fn deviated(value: &Value, amounts: &mut Peekable<impl Iterator<Item = f64>>) -> Result<Value> {
    match value {
        Value::Number(number) => match number + amounts.next().unwrap_or(0.0) {
            sum if sum.is_finite() => Ok(Value::Number(sum)),
            _ => Err(Error::new("with its tolerance, this is not a finite number")),
        },
        Value::List(list) if amounts.peek().is_some() => {
            List::try_from_iter(list.iter().map(|item| deviated(item, amounts))).map(Value::List)
        }
        _ => Ok(value.clone()),
    }
}
