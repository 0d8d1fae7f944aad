//! Operators.

use super::Evaluator;
use crate::shape::{Op, Shape};
use crate::value::{List, Move};
use crate::{Error, Result, Value, limits, solve, wording};
use quadra_syntax::Span;
use quadra_syntax::ast::{BinaryOp, UnaryOp};
use std::cmp::Ordering;

/// The Boolean that `op` means between these values, if it means one.
pub fn boolean(op: BinaryOp, left: &Value, right: &Value) -> Option<Op> {
    Op::of(op).filter(|_| left.is_operand() || right.is_operand())
}

impl Evaluator {
    /// A term of a Boolean.
    pub(super) fn operand(&mut self, value: &Value, op: Op, span: Span) -> Result<Shape> {
        self.spend(2 * value.size(), span)?;
        Shape::operand(value).ok_or_else(|| {
            let error = value.not_solid(&format!("{} needs solids", op.noun())).at(span);
            match value {
                Value::Motion(_) if op == Op::Intersection => error.help(CHAINED_MOTIONS),
                Value::Motion(_) => error.help("to move a solid, write `solid at motion`"),
                Value::Number(_) if op == Op::Intersection => error.help("to scale a solid, write `solid at scale(k)`"),
                Value::List(list) if list.numbers().is_some() => {
                    error.help("to move a solid, write `solid at translate(vector)`")
                }
                _ => error,
            }
        })
    }

    pub(crate) fn unary(&mut self, op: UnaryOp, operand: Value, span: Span) -> Result<Value> {
        match (op, operand) {
            (UnaryOp::Minus, Value::Number(number)) => Ok(Value::Number(0.0 - number)),
            (_, operand) if operand.is_symbolic() => solve::unary(self, op, operand, span),
            (UnaryOp::Not, operand) => Ok(Value::Bool(!operand.is_true())),
            (UnaryOp::Minus, Value::Motion(motion)) => Move::new(motion.map.inverse()),
            (UnaryOp::Minus, none @ Value::Nil(Some(_))) => Ok(none),
            (_, Value::List(list)) if !list.has_shapes() => {
                self.spend(10 + 2 * list.len(), span)?;
                List::try_from_iter(list.iter().map(|item| self.unary(op, item.clone(), span))).map(Value::List)
            }
            (UnaryOp::Plus, number @ Value::Number(_)) => Ok(number),
            (_, operand) => {
                let error = operand.mismatch("a sign needs a number, a vector or a motion");
                Err(if operand.has_shapes() {
                    error.help("to subtract on a new line, put a space after the `-`")
                } else {
                    error
                })
            }
        }
    }

    /// Any operator but a Boolean of solids. For `and` and `or`, `left` did not settle the matter.
    pub(crate) fn binary(&mut self, op: BinaryOp, left: Value, right: Value, span: Span) -> Result<Value> {
        use BinaryOp::*;
        match (op, &left, &right) {
            (And | Or, Value::Symbolic(_), _) => solve::binary(self, op, left, right, span),
            (Or, Value::Nil(Some(_)), Value::Nil(None)) => Ok(left),
            (And | Or, ..) => Ok(right),
            (_, Value::Number(a), Value::Number(b)) if op != At => numbers(op, *a, *b),
            _ if left.is_symbolic() || right.is_symbolic() => solve::binary(self, op, left, right, span),
            (Equal | NotEqual, ..) => {
                self.spend(left.size().min(right.size()), span)?;
                Ok(Value::Bool(left.equals(&right) == (op == Equal)))
            }
            (At, _, Value::Motion(motion)) => {
                self.spend(25 * left.size(), span)?;
                left.moved(&motion.map)
            }
            (At, ..) => Err(not_a_motion(&right)),
            (Multiply, Value::Motion(first), Value::Motion(second)) => {
                self.spend(20, span)?;
                first.then(second)
            }
            // A method built from others has no motion if one of them has none.
            (Multiply, Value::Nil(_), Value::Motion(_) | Value::Nil(_)) => Ok(left),
            (Multiply, Value::Motion(_), Value::Nil(_)) => Ok(right),
            (Add, Value::Text(a), Value::Text(b)) => {
                self.spend((a.len() + b.len()) / 8, span)?;
                Value::text([a.as_str(), b].concat())
            }
            (Less | LessOrEqual | Greater | GreaterOrEqual, Value::Text(a), Value::Text(b)) => {
                Ok(compare(op, a.cmp(b)))
            }
            (Add | Subtract | Multiply | Divide, Value::List(_), Value::List(_))
            | (Multiply | Divide, Value::List(_), Value::Number(_))
            | (Multiply, Value::Number(_), Value::List(_)) => self.item_by_item(op, &left, &right, span),
            _ => Err(mismatch(op, &left, &right)),
        }
    }

    pub(crate) fn item_by_item(&mut self, op: BinaryOp, left: &Value, right: &Value, span: Span) -> Result<Value> {
        let length = match (left, right) {
            (Value::List(a), Value::List(b)) if a.len() != b.len() => {
                let error = format!(
                    "`{}` needs vectors of one length, but these have {} and {} items",
                    op.symbol(),
                    a.len(),
                    b.len()
                );
                return Err(Error::new(error).help("to join two lists, write `concat(a, b)`"));
            }
            (Value::List(list), _) | (_, Value::List(list)) => list.len(),
            _ => 0,
        };
        self.spend(10 + 2 * length, span)?;
        let item = |value: &Value, index: usize| value.as_list().map_or(value, |list| &list[index]).clone();
        List::try_from_iter(
            (0..length).map(|index| crate::with_stack(|| self.binary(op, item(left, index), item(right, index), span))),
        )
        .map(Value::List)
    }
}

const CHAINED_MOTIONS: &str = "`at` binds more tightly than `*`: write `a at m1 at m2`";

fn numbers(op: BinaryOp, a: f64, b: f64) -> Result<Value> {
    let result = match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        BinaryOp::Divide => a / b,
        BinaryOp::Remainder => match a % b {
            rest if rest != 0.0 && (rest < 0.0) != (b < 0.0) => rest + b,
            rest => rest,
        },
        BinaryOp::Power => a.powf(b),
        _ => return Ok(compare(op, crate::value::compare(a, b))),
    };
    // Adding zero turns -0 into 0.
    if result.is_finite() { Ok(Value::Number(result + 0.0)) } else { Err(not_finite(op, a, b, result)) }
}

#[cold]
fn not_finite(op: BinaryOp, a: f64, b: f64, result: f64) -> Error {
    let sum = format!("{} {} {}", wording::number(a), op.symbol(), wording::number(b));
    Error::new(match op {
        BinaryOp::Divide | BinaryOp::Remainder if b == 0.0 => format!("division by zero: {sum}"),
        BinaryOp::Power if a == 0.0 => format!("division by zero: {sum}"),
        _ if result.is_nan() => format!("{sum} is not a real number"),
        _ => format!("{sum} is too large to be a finite number"),
    })
}

fn compare(op: BinaryOp, order: Ordering) -> Value {
    Value::Bool(match op {
        BinaryOp::Less => order.is_lt(),
        BinaryOp::LessOrEqual => order.is_le(),
        BinaryOp::Greater => order.is_gt(),
        BinaryOp::GreaterOrEqual => order.is_ge(),
        BinaryOp::NotEqual => order.is_ne(),
        _ => order.is_eq(),
    })
}

fn not_a_motion(value: &Value) -> Error {
    let error = value.mismatch("`at` needs a motion");
    match value {
        Value::List(list) if list.numbers().is_some() => error.help(format!("write `at translate({value})`")),
        _ => error,
    }
}

fn mismatch(op: BinaryOp, left: &Value, right: &Value) -> Error {
    if let Some(none) = [left, right].into_iter().find(|value| matches!(value, Value::Nil(Some(_)))) {
        return none.mismatch(&format!("`{}` needs a value", op.symbol()));
    }
    let error = Error::new(format!("`{}` does not work on {} and {}", op.symbol(), left.kind(), right.kind()));
    match (op, left, right) {
        (BinaryOp::Multiply, _, Value::Motion(_)) => error.help(CHAINED_MOTIONS),
        (BinaryOp::Add, Value::Motion(_), Value::Motion(_)) => {
            error.help("to do one motion after another, write `m1 * m2`")
        }
        (BinaryOp::Add, Value::Text(_), _) | (BinaryOp::Add, _, Value::Text(_)) => {
            error.help("`str(x)` makes text of any value")
        }
        (BinaryOp::Less | BinaryOp::LessOrEqual | BinaryOp::Greater | BinaryOp::GreaterOrEqual, Value::Bool(_), _) => {
            error.help("comparisons do not chain: write `a < b and b < c`")
        }
        _ => error,
    }
}

impl Value {
    /// A string, unless it is too long.
    pub fn text(text: String) -> Result<Value> {
        if text.len() > limits::LENGTH {
            return Err(Error::new(format!("a string may hold at most {} bytes", limits::LENGTH)));
        }
        Ok(Value::Text(text.into()))
    }
}
