//! Values that depend on unknowns: how they come from plain values, and become plain again.

use super::motion::Placement;
use crate::value::{self, CircularArc, List, Move, Record};
use crate::{Error, Result, Value};
use quadra_geometry::{Motion, Vec2, Vec3};
use quadra_solver::{Circle, Expr, Figure, Line, Plane, Position, Relation, Vector};
use quadra_syntax::{Name, Span};
use std::sync::Arc;

/// Tells one `solve` from another.
pub(super) type Home = u64;
/// Of what depends only on a dragged parameter, and so belongs in any `solve`.
pub(super) const ANYWHERE: Home = 0;

/// A value that depends on unknowns.
#[derive(Debug)]
pub struct Symbolic {
    pub(super) home: Home,
    pub(super) form: Form,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Number(Expr),
    Line(Box<Line>),
    Circle(Box<Circle>),
    /// Its circle, and its ends.
    Arc(Box<(Circle, [Vector; 2])>),
    Plane(Box<Plane>),
    Motion(Box<Placement>),
    Constraint(Box<Statement>),
    Joint(Box<super::joints::Joint>),
}

/// A constraint as a value.
#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub relation: Relation,
    /// The built-in that made it, or its operator.
    pub kind: &'static str,
    /// The figures and faces that a built-in was given.
    pub operands: Vec<(Value, Span)>,
}

impl Statement {
    pub fn equation(relation: Relation) -> Statement {
        Statement { relation, kind: "==", operands: Vec::new() }
    }
}

impl Symbolic {
    /// What it is called in messages.
    pub fn kind(&self) -> &'static str {
        match self.form {
            Form::Number(_) => "a number that is not solved yet",
            Form::Line(_) => "a line that is not solved yet",
            Form::Circle(_) => "a circle that is not solved yet",
            Form::Arc(_) => "an arc that is not solved yet",
            Form::Plane(_) => "a plane that is not solved yet",
            Form::Motion(_) => "a motion that is not solved yet",
            Form::Constraint(_) => "a constraint",
            Form::Joint(_) => "a joint",
        }
    }
}

impl Form {
    pub fn value(self, home: Home) -> Value {
        match self {
            Form::Number(number) if number.known().is_some() => number.guess().into(),
            form => Value::Symbolic(Arc::new(Symbolic { home, form })),
        }
    }

    pub fn of(value: &Value) -> Option<&Form> {
        if let Value::Symbolic(symbolic) = value { Some(&symbolic.form) } else { None }
    }
}

pub(super) fn vector_value(vector: Vector, home: Home) -> Result<Value> {
    List::try_from_iter(vector.0.into_iter().map(|x| Ok(Form::Number(x).value(home)))).map(Value::List)
}

/// Whether `value` has an unknown of some `solve` other than `home`.
pub(super) fn is_foreign(value: &Value, home: Home) -> bool {
    match value {
        Value::Symbolic(symbolic) => symbolic.home != home && symbolic.home != ANYWHERE,
        Value::List(list) => list.is_symbolic() && list.iter().any(|item| is_foreign(item, home)),
        Value::Record(record) => record.members().iter().any(|member| is_foreign(&member.1, home)),
        _ => false,
    }
}

pub(super) fn number(value: &Value) -> Option<Expr> {
    match (value, Form::of(value)) {
        (Value::Number(number), _) => Some((*number).into()),
        (_, Some(Form::Number(formula))) => Some(formula.clone()),
        _ => None,
    }
}

pub(super) fn vector(value: &Value) -> Option<Vector> {
    value.as_list().filter(|list| !list.is_empty())?.iter().map(number).collect()
}

fn known(coordinates: &[f64]) -> Vector {
    coordinates.iter().copied().collect()
}

/// An arc counts as its whole circle.
pub(super) fn figure(value: &Value) -> Option<Figure> {
    let circle = |center: Vec2, radius: f64| Circle { center: known(center.as_slice()), radius: radius.into() };
    Some(match value {
        Value::List(_) => Figure::Point(vector(value)?),
        Value::Line(line) => Figure::Line(Line::through(known(&line.from), known(&line.to))),
        Value::Plane(plane) => Figure::Plane(Plane::new(plane.point.into(), plane.normal.into())),
        Value::Circle(whole) => Figure::Circle(circle(whole.center, whole.radius)),
        Value::Arc(arc) => Figure::Circle(circle(arc.center, arc.radius())),
        _ => match Form::of(value)? {
            Form::Line(line) => Figure::Line((**line).clone()),
            Form::Circle(circle) => Figure::Circle((**circle).clone()),
            Form::Arc(arc) => Figure::Circle(arc.0.clone()),
            Form::Plane(plane) => Figure::Plane((**plane).clone()),
            _ => return None,
        },
    })
}

pub(super) fn figure_value(figure: Figure, home: Home) -> Result<Value> {
    Ok(match figure {
        Figure::Point(point) => return vector_value(point, home),
        Figure::Line(line) => Form::Line(Box::new(line)),
        Figure::Circle(circle) => Form::Circle(Box::new(circle)),
        Figure::Plane(plane) => Form::Plane(Box::new(plane)),
    }
    .value(home))
}

/// The centre and the two ends.
pub(super) fn arc_points(value: &Value) -> Option<[Vector; 3]> {
    match (value, Form::of(value)) {
        (Value::Arc(arc), _) => Some([arc.center, arc.from, arc.to].map(|point| known(point.as_slice()))),
        (_, Some(Form::Arc(arc))) => Some([arc.0.center.clone(), arc.1[0].clone(), arc.1[1].clone()]),
        _ => None,
    }
}

pub(super) fn arc_form([center, from, to]: [Vector; 3]) -> Form {
    Form::Arc(Box::new((Circle { radius: quadra_solver::distance(&from, &center), center }, [from, to])))
}

/// The formulas that `value` is made of.
pub(super) fn formulas(value: &Value) -> Vec<Expr> {
    let vectors = match (Form::of(value), figure(value)) {
        (Some(Form::Number(formula)), _) => return vec![formula.clone()],
        (Some(Form::Arc(_)), _) => arc_points(value).into_iter().flatten().collect(),
        (_, Some(Figure::Point(point))) => vec![point],
        (_, Some(Figure::Line(line))) => vec![line.from, line.to],
        (_, Some(Figure::Circle(circle))) => vec![circle.center, [circle.radius].into_iter().collect()],
        (_, Some(Figure::Plane(plane))) => vec![plane.point, plane.normal],
        _ => Vec::new(),
    };
    vectors.into_iter().flat_map(|vector| vector.0).collect()
}

/// Gives each formula a value.
pub(super) struct Reading<'a> {
    /// `None` for the first guesses.
    pub position: Option<&'a Position>,
    pub home: Home,
}

impl Reading<'_> {
    fn number(&self, formula: &Expr) -> Result<f64> {
        let number = self.position.map_or(formula.guess(), |position| position.number(formula));
        let place = if self.position.is_some() { "solution" } else { "guess" };
        number
            .is_finite()
            .then_some(number)
            .ok_or_else(|| Error::new(format!("this is not a finite number at the {place}")))
    }

    fn point(&self, point: &Vector) -> Result<value::Coordinates> {
        point.0.iter().map(|x| self.number(x)).collect()
    }

    fn in_space(&self, point: &Vector) -> Result<Vec3> {
        Ok(Vec3::from_column_slice(&self.point(&point.padded(3))?[..3]))
    }

    /// `value` with no unknown left in it. A constraint, which holds by then, is `true`.
    pub fn value(&self, value: &Value) -> Result<Value> {
        let form = match value {
            Value::List(list) if list.is_symbolic() || list.iter().any(|item| matches!(item, Value::Record(_))) => {
                let items = List::try_from_iter(list.iter().map(|item| crate::with_stack(|| self.value(item))))?;
                return Ok(list.with_items(items).into());
            }
            Value::Record(record) => {
                let members = record.members().iter().map(|(name, member)| Ok((*name, self.value(member)?)));
                return Record::value(members.collect::<Result<_>>()?);
            }
            Value::Symbolic(symbolic) if !is_foreign(value, self.home) => &symbolic.form,
            _ => return Ok(value.clone()),
        };
        let flat = |point: &Vector| self.in_space(point).map(|point| point.xy());
        Ok(match form {
            Form::Number(formula) => self.number(formula)?.into(),
            Form::Line(line) => value::Line::new(self.point(&line.from)?, self.point(&line.to)?)?.into(),
            Form::Circle(circle) => {
                value::Circle { center: flat(&circle.center)?, radius: self.number(&circle.radius)? }.into()
            }
            Form::Arc(arc) => {
                CircularArc { center: flat(&arc.0.center)?, from: flat(&arc.1[0])?, to: flat(&arc.1[1])? }.into()
            }
            Form::Plane(plane) => {
                value::Plane { point: self.in_space(&plane.point)?, normal: self.in_space(&plane.normal)?.normalize() }
                    .into()
            }
            Form::Motion(placement) => {
                let [x, y, z] = placement.columns.each_ref().map(|column| self.in_space(column));
                let linear = quadra_geometry::Mat3::from_columns(&[x?, y?, z?]);
                Move::new(Motion { linear, shift: self.in_space(&placement.shift)? })?
            }
            Form::Constraint(_) => true.into(),
            Form::Joint(joint) => Record::value(vec![(Name::new(joint.word()), self.number(&joint.value)?.into())])?,
        })
    }
}
