//! Members and indices.

use super::{Env, Evaluator};
use crate::value::whole;
use crate::{Error, Result, Value, solve, wording};
use quadra_syntax::Span;
use quadra_syntax::ast::{Expr, ExprKind, Ident};

impl Evaluator {
    /// `value.word`, where `span` is that of the value.
    pub(crate) fn member(&mut self, value: &Value, span: Span, word: Ident) -> Result<Value> {
        if let Some(member) = solve::member(self, value, word)? {
            return Ok(member);
        }
        let found = match value {
            Value::Module(module) => self.global(*module, word.name, word.span)?,
            _ => value.member(word.name).map_err(|error| error.at(word.span))?,
        };
        let member = found.ok_or_else(|| self.no_member(value, span, word))?;
        crate::steps::note_source(self, value, &member);
        if member.has_shapes() {
            self.spend(25 * member.size(), word.span)?;
        }
        Ok(member)
    }

    pub(super) fn index(&mut self, base: &Expr, index: &Expr, env: &Env) -> Result<Value> {
        let (value, position) = match &base.kind {
            // One item of a list of operands is reached without making the list.
            ExprKind::Member(owner, word) => {
                let (value, position) = (self.eval(owner, env)?, self.eval(index, env)?);
                if let (Value::Shape(shape), Value::Number(position)) = (&value, &position)
                    && let Some(item) = whole(*position).and_then(|position| shape.member_item(word.name, position))
                {
                    return Ok(item);
                }
                (self.member(&value, owner.span, *word)?, position)
            }
            _ => (self.eval_all(base, env)?, self.eval(index, env)?),
        };
        let Value::List(list) = &value else {
            return Err(value
                .mismatch(&format!("{} must be a list to take an index", self.quote(base.span)))
                .at(base.span));
        };
        let Value::Number(position) = position else {
            return Err(position.mismatch("an index must be a number").at(index.span));
        };
        whole(position).and_then(|position| list.item(position)).ok_or_else(|| {
            let (name, items) = (self.quote(base.span), wording::count(list.len(), "item"));
            let error = Error::new(format!("{name} has {items}, so there is none at {}", wording::number(position)))
                .at(index.span);
            match list.len() {
                0 => error,
                length => error.help(format!("an index is a whole number, here from 0 to {}", length - 1)),
            }
        })
    }

    #[cold]
    fn no_member(&mut self, value: &Value, span: Span, word: Ident) -> Error {
        let subject = self.quote(span);
        let words: Vec<&str> = match value {
            Value::Shape(shape) => return shape.no_member(&subject, word.name).at(word.span),
            Value::Nil(Some(_)) => return value.mismatch(&format!("{subject} needs a value")).at(span),
            Value::Module(module) => self.program.names_in(*module).map(|name| name.as_str()).collect(),
            _ => value.member_names(),
        };
        let error = Error::new(format!("{subject} is {}, which has no `{}`", value.kind(), word.name)).at(word.span);
        match value {
            Value::List(list) if list.numbers().is_none() => {
                error.help(format!("take one item first, as in `[0].{}`", word.name))
            }
            Value::Blend(blend) => error.help(blend.usage()),
            _ if words.is_empty() => error,
            _ => error.help(wording::choices(&word.name, "it has", &words)),
        }
    }
}
