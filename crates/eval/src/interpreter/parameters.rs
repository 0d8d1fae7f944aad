//! Parameters: what overrides them, and what they are held to.

use super::{Env, Evaluator};
use crate::program::MAIN;
use crate::value::{List, compare};
use crate::{Error, Parameter, Result, Value, wording};
use quadra_syntax::ast::{Allowed, Expr, ExprKind, Param};
use quadra_syntax::{Diagnostic, Script, Span};
use std::iter::Peekable;
use std::mem::discriminant;

/// What overrides a parameter.
#[derive(Clone, Debug)]
pub enum Setting {
    /// As typed after `-D`: an expression, or plain text if the default is a string.
    Typed(String),
    Value(Value),
}

impl Evaluator {
    pub(super) fn parameter(&mut self, param: &Param, span: Span, env: &Env) -> Result<Value> {
        let (name, default) = (param.name.name, self.eval(&param.default, env)?);
        let setting = self.settings.iter().find(|(set, _)| *set == name && env.module == MAIN);
        let value = match setting.map(|(_, setting)| setting.clone()) {
            None => default.clone(),
            Some(Setting::Value(value)) => value,
            Some(Setting::Typed(text)) => self.typed(&text, &default, param.name.span, env).map_err(|error| {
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
        let is_held = is_nominal && !self.branches.is_on_the_way();
        let allowed = if is_held { self.constrain(&mut parameter, param, env) } else { Ok(()) };
        let value = parameter.value.clone();
        self.frame.effects.parameter = Some(Box::new(parameter));
        allowed.map(|()| if env.module == MAIN { crate::solve::dragged(self, name, value) } else { value })
    }

    fn typed(&mut self, text: &str, default: &Value, span: Span, env: &Env) -> Result<Value> {
        let script = Script::parse_expression(text);
        match script.expression() {
            Some(Expr { kind: ExprKind::Text(quoted), .. }) => Ok(Value::Text(quoted.clone())),
            _ if matches!(default, Value::Text(_)) => Value::text(text.into()),
            Some(expr) => {
                script.remarks().for_each(|remark| self.report(Diagnostic { span: Some(span), ..remark.clone() }));
                self.eval(expr, env)
            }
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
