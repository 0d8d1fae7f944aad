//! Calls.

use super::scope::{Bindings, Names};
use super::{Env, Evaluator, add_call};
use crate::builtins::Argument;
use crate::{Error, Result, Value, library, limits, wording};
use quadra_syntax::ast::{self, Expr, ExprKind};
use quadra_syntax::{Diagnostic, Name, Span};
use smallvec::SmallVec;
use std::fmt;
use std::sync::Arc;

/// A script's function, with the names that it can see.
pub struct Closure {
    pub definition: Arc<ast::Function>,
    env: Env,
}

impl Closure {
    pub(crate) fn value(definition: &Arc<ast::Function>, env: &Env) -> Value {
        Value::Function(Arc::new(Closure { definition: definition.clone(), env: env.clone() }))
    }
}

impl fmt::Debug for Closure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.definition.name.name.fmt(f)
    }
}

impl Drop for Closure {
    /// Functions that hold functions can form a chain of any length.
    fn drop(&mut self) {
        if let Some(scope) = self.env.scope.take() {
            crate::with_stack(|| drop(scope));
        }
    }
}

pub(crate) type Arguments = SmallVec<[Argument; 4]>;

impl Evaluator {
    pub(super) fn call_expression(
        &mut self,
        callee: &Expr,
        arguments: &[ast::Argument],
        span: Span,
        env: &Env,
    ) -> Result<Value> {
        let function = self.function(callee, env)?;
        let mut values = Arguments::new();
        for argument in arguments {
            values.push(Argument {
                name: argument.name,
                value: self.eval(&argument.value, env)?,
                span: argument.value.span,
            });
        }
        match &function {
            // Nobody can see the library's text, so its errors point at the call.
            Value::Function(closure) if closure.env.module == library::MODULE => {
                self.call_closure(closure, values, span).map_err(|error| {
                    error.map(|fault| {
                        Diagnostic { span: fault.span.filter(|&span| !library::holds(span)), ..fault }.at(span)
                    })
                })
            }
            Value::Function(closure) => self.call_closure(closure, values, span),
            Value::Builtin(builtin) => builtin.call(self, values, span),
            other => Err(other
                .mismatch(&format!("{} must be a function to be called", self.quote(callee.span)))
                .at(callee.span)),
        }
    }

    /// The value of the part of a call that comes before its parentheses.
    pub(crate) fn function(&mut self, callee: &Expr, env: &Env) -> Result<Value> {
        match callee.kind {
            ExprKind::Name(name) => self.callee(name, callee.span, env),
            _ => self.eval(callee, env),
        }
    }

    fn call_closure(&mut self, closure: &Closure, arguments: Arguments, span: Span) -> Result<Value> {
        let name = closure.definition.name.name;
        if self.call_depth >= limits::CALL_DEPTH {
            let error = Error::new(format!("calls to `{name}` are nested more than {} deep", limits::CALL_DEPTH));
            return Err(error.help("a function that calls itself needs a case in which it does not"));
        }
        self.spend(8, span)?;
        let env = self.bind(closure, arguments, span)?;
        let value = self.entered(span, name, |this| this.eval(&closure.definition.body, &env))?;
        Ok(value.veiled())
    }

    fn entered<T>(&mut self, span: Span, name: Name, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.call_depth += 1;
        self.frame.calls.push((span, name));
        let result = work(self);
        self.frame.calls.pop();
        self.call_depth -= 1;
        result.map_err(|mut error| {
            if let Error::Fault(fault) = &mut error {
                add_call(fault, (span, name));
            }
            error
        })
    }

    fn bind(&mut self, closure: &Closure, arguments: Arguments, span: Span) -> Result<Env> {
        let ast::Function { name, parameters, .. } = &*closure.definition;
        let names = parameters.iter().map(|(ident, _)| ident.name);
        let given =
            Argument::arrange(arguments, name.name, names).map_err(|error| error.label(name.span, "defined here"))?;
        let mut bindings = Bindings::new();
        for ((parameter, default), given) in parameters.iter().zip(given) {
            let value = match (given, default) {
                (Some((value, _)), _) => value,
                // A default sees the parameters before it.
                (None, Some(default)) => {
                    let env = closure.env.with(Names::Bound(bindings.clone()));
                    self.entered(span, name.name, |this| this.eval(default, &env))?
                }
                (None, None) => {
                    let all = wording::listed(parameters.iter().map(|(ident, _)| ident.name), "and");
                    let error = Error::new(format!("`{}` needs a value for `{}`", name.name, parameter.name));
                    return Err(error.label(name.span, "defined here").help(format!("it takes {all}")));
                }
            };
            bindings.push((parameter.name, value));
        }
        Ok(closure.env.with(Names::Bound(bindings)))
    }
}
