//! Operators and members, on values that depend on unknowns.

use super::motion::Placement;
use super::symbolic::{self, ANYWHERE, Form, Home, Statement, is_foreign};
use crate::interpreter::Env;
use crate::value::List;
use crate::{Error, Evaluator, Result, Value};
use quadra_solver::{Expr, Relation};
use quadra_syntax::Span;
use quadra_syntax::ast::{self, BinaryOp, ExprKind, Ident, UnaryOp};

/// The open `solve`, in which all of `values` must be at home.
pub(super) fn home<'a>(ev: &Evaluator, values: impl IntoIterator<Item = &'a Value>) -> Result<Home> {
    let home = ev.frame.solve.open.as_ref().map_or(ANYWHERE, |open| open.home);
    if values.into_iter().any(|value| is_foreign(value, home)) {
        return Err(Error::new("this depends on an unknown of another `solve`").help(
            "each `solve` is finished by itself: to share unknowns, write a function that returns the constraints",
        ));
    }
    Ok(home)
}

/// An operator on a symbolic value, or on a list that holds one.
pub(crate) fn unary(ev: &mut Evaluator, op: UnaryOp, operand: Value, span: Span) -> Result<Value> {
    let home = home(ev, [&operand])?;
    match (op, &operand, Form::of(&operand)) {
        (UnaryOp::Not, ..) => {
            Err(Error::new("`not` cannot depend on an unknown").help("to skip a constraint, put `off` before it"))
        }
        (_, Value::List(list), _) => {
            List::try_from_iter(list.iter().map(|item| ev.unary(op, item.clone(), span))).map(Value::List)
        }
        (UnaryOp::Plus, _, Some(Form::Number(_))) => Ok(operand),
        (UnaryOp::Minus, _, Some(Form::Number(formula))) => Ok(Form::Number(-formula).value(home)),
        (UnaryOp::Minus, _, Some(Form::Motion(motion))) => Ok(Form::Motion(Box::new(motion.inverse()?)).value(home)),
        _ => Err(operand.mismatch("a sign needs a number, a vector or a motion")),
    }
}

/// An operator, `at` among them, with a symbolic value on either side.
pub(crate) fn binary(ev: &mut Evaluator, op: BinaryOp, left: Value, right: Value, span: Span) -> Result<Value> {
    use BinaryOp::*;
    let home = home(ev, [&left, &right])?;
    ev.spend(2 * (left.size() + right.size()), span)?;
    match op {
        Equal => return Ok(constraint(Statement::equation(equation(&left, &right)?), home)),
        And if matches!(Form::of(&left), Some(Form::Constraint(_))) => {
            return List::new(vec![left, right]).map(Value::List);
        }
        And | Or => return Err(Error::new(format!("`{}` cannot choose by what is not solved yet", op.symbol()))),
        LessOrEqual | GreaterOrEqual if matches!(Form::of(&left), Some(Form::Constraint(_))) => {
            return Err(Error::new("comparisons do not chain").help("write `a <= b and b <= c`"));
        }
        LessOrEqual | GreaterOrEqual if ev.frame.solve.open.is_some() => {
            let [less, more] = if op == LessOrEqual { [&left, &right] } else { [&right, &left] }.map(|side| {
                symbolic::number(side).ok_or_else(|| side.mismatch(&format!("`{}` needs a number", op.symbol())))
            });
            let relation = Relation::at_most(&less?, &more?);
            return Ok(constraint(Statement { kind: op.symbol(), ..Statement::equation(relation) }, home));
        }
        NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => {
            return Err(Error::new(format!("`{}` cannot compare what is not solved yet", op.symbol()))
                .help("only `==`, `<=` and `>=` state constraints, since an answer may lie on its limit"));
        }
        At => return Placement::of(&right).ok_or_else(|| right.mismatch("`at` needs a motion"))?.moved(&left, home),
        _ => {}
    }
    if let Some((a, b)) = symbolic::number(&left).zip(symbolic::number(&right)) {
        return Ok(Form::Number(arithmetic(op, a, b)?).value(home));
    }
    if let (Multiply, Some(first), Some(second)) = (op, Placement::of(&left), Placement::of(&right)) {
        return Ok(Form::Motion(Box::new(first.then(&second))).value(home));
    }
    match (op, left.as_list(), right.as_list()) {
        (Add | Subtract | Multiply | Divide, Some(_), Some(_)) => ev.item_by_item(op, &left, &right, span),
        (Multiply | Divide, Some(_), None) if symbolic::number(&right).is_some() => {
            ev.item_by_item(op, &left, &right, span)
        }
        (Multiply, None, Some(_)) if symbolic::number(&left).is_some() => ev.item_by_item(op, &left, &right, span),
        _ => Err(Error::new(format!("`{}` does not work on {} and {}", op.symbol(), left.kind(), right.kind()))),
    }
}

fn arithmetic(op: BinaryOp, a: Expr, b: Expr) -> Result<Expr> {
    Ok(match op {
        BinaryOp::Divide | BinaryOp::Remainder if b.known() == Some(0.0) => return Err(Error::new("division by zero")),
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        BinaryOp::Divide => a / b,
        BinaryOp::Remainder => &a - (&a / &b).floor() * b,
        _ => a.pow(&b),
    })
}

pub(super) fn constraint(statement: Statement, home: Home) -> Value {
    Form::Constraint(Box::new(statement)).value(home)
}

/// `left == right`, over numbers, vectors, or lists of them.
fn equation(left: &Value, right: &Value) -> Result<Relation> {
    if let Some((a, b)) = symbolic::number(left).zip(symbolic::number(right)) {
        return Ok(Relation::equal(&a, &b));
    }
    match (left.as_list(), right.as_list()) {
        (Some(a), Some(b)) if a.len() == b.len() => {
            a.iter().zip(b.iter()).try_fold(Relation::default(), |all, (a, b)| Ok(all.and(equation(a, b)?)))
        }
        (Some(a), Some(b)) => Err(Error::new(format!(
            "`==` needs vectors of one length, but these have {} and {} items",
            a.len(),
            b.len()
        ))),
        _ => {
            let error = Error::new(format!("`==` cannot make {} equal to {}", left.kind(), right.kind()));
            let are_figures = [left, right].iter().all(|side| symbolic::figure(side).is_some());
            Err(if are_figures { error.help("for lines, circles and planes, write `coincident(a, b)`") } else { error })
        }
    }
}

/// Like any expression, but `a == b` over numbers or vectors is a constraint even where both sides are known.
pub(super) fn stated(ev: &mut Evaluator, expr: &ast::Expr, env: &Env) -> Result<Value> {
    let ExprKind::Chain(first, links) = &expr.ungrouped().kind else { return ev.eval(expr, env) };
    let [ast::Link { op: BinaryOp::Equal, operand, .. }] = &links[..] else { return ev.eval(expr, env) };
    let (left, right) = (ev.eval(first, env)?, ev.eval(operand, env)?);
    binary(ev, BinaryOp::Equal, left, right, expr.span).map_err(|error| error.at(expr.span))
}

/// `constraint within tolerance`. Outside a `solve`, that is true or false.
pub(crate) fn within(ev: &mut Evaluator, constraint: &ast::Expr, tolerance: &ast::Expr, env: &Env) -> Result<Value> {
    let (value, amount) = (stated(ev, constraint, env)?, ev.eval(tolerance, env)?);
    let amount: f64 = amount.get().ok_or_else(|| amount.mismatch("`within` needs a number").at(tolerance.span))?;
    if amount < 0.0 {
        return Err(Error::new("a tolerance cannot be negative").at(tolerance.span));
    }
    loosened(ev, &value, amount).map_err(|error| error.at(constraint.span))
}

fn loosened(ev: &Evaluator, value: &Value, tolerance: f64) -> Result<Value> {
    match (value, Form::of(value)) {
        (_, Some(Form::Constraint(statement))) => {
            let relation = statement.relation.clone().within(tolerance);
            Ok(verdict(ev, Statement { relation, ..(**statement).clone() }, home(ev, [value])?))
        }
        (Value::List(list), _) => {
            List::try_from_iter(list.iter().map(|item| loosened(ev, item, tolerance))).map(Value::List)
        }
        (Value::Bool(_), _) => Ok(value.clone()),
        _ => Err(value.mismatch("`within` needs a constraint before it")),
    }
}

/// The constraint; or, where no `solve` is open, whether it holds.
pub(super) fn verdict(ev: &Evaluator, statement: Statement, home: Home) -> Value {
    match ev.frame.solve.open.is_none().then(|| statement.relation.holds()).flatten() {
        Some(holds) => holds.into(),
        None => constraint(statement, home),
    }
}

/// Sees every `value.word` first. `None` leaves it to the interpreter.
#[inline]
pub(crate) fn member(ev: &mut Evaluator, value: &Value, word: Ident) -> Result<Option<Value>> {
    if ev.dragged.is_some()
        && let Some(radius) = super::dragged::member(ev, value, word.name)?
    {
        return Ok(Some(radius));
    }
    match (value, ev.frame.solve.open.as_deref_mut()) {
        (Value::Symbolic(symbolic), _) => of_symbolic(&symbolic.form, &word.name, symbolic.home),
        (Value::Shape(_) | Value::Face(_), Some(open)) => {
            open.note_face(value);
            open.member(value, word.name)
        }
        _ => Ok(None),
    }
}

pub(super) fn of_symbolic(form: &Form, word: &str, home: Home) -> Result<Option<Value>> {
    let vector = match (form, word) {
        (Form::Line(line), "from") => &line.from,
        (Form::Line(line), "to") => &line.to,
        (Form::Line(line), "direction") => &line.direction,
        (Form::Plane(plane), "point") => &plane.point,
        (Form::Plane(plane), "normal") => &plane.normal,
        (Form::Circle(circle), "center") => &circle.center,
        (Form::Arc(arc), "center") => &arc.0.center,
        (Form::Arc(arc), "from") => &arc.1[0],
        (Form::Arc(arc), "to") => &arc.1[1],
        (Form::Motion(motion), "translation") => &motion.shift,
        (Form::Circle(circle), "radius") => return Ok(Some(Form::Number(circle.radius.clone()).value(home))),
        (Form::Arc(arc), "radius") => return Ok(Some(Form::Number(arc.0.radius.clone()).value(home))),
        (Form::Arc(arc), "sweep" | "length") => {
            let sweep = arc.0.sweep(&arc.1[0], &arc.1[1]);
            let measure = if word == "sweep" { sweep } else { sweep * (&arc.0.radius * 1f64.to_radians()) };
            return Ok(Some(Form::Number(measure).value(home)));
        }
        (Form::Joint(joint), _) if word == joint.word() => {
            return Ok(Some(Form::Number(joint.value.clone()).value(home)));
        }
        (Form::Motion(motion), "rotation") => {
            return Ok(Some(Form::Motion(Box::new(motion.rotation_part())).value(home)));
        }
        _ => return Ok(None),
    };
    symbolic::vector_value(vector.clone(), home).map(Some)
}
