//! The built-ins, when an argument depends on an unknown.

use super::motion::Placement;
use super::symbolic::{self, Form, Home};
use super::{dragged, operators, parts};
use crate::builtins::Call;
use crate::{Error, Result, Value};
use quadra_solver::{Circle, Expr, Face, Figure, Function, Line, Plane, Relation, Vector};

/// Sees every call to a built-in first. `None` leaves it to the built-in.
#[inline]
pub(crate) fn call(call: &mut Call) -> Result<Option<Value>> {
    if call.ev.dragged.is_some()
        && let Some(resized) = dragged::call(call)?
    {
        return Ok(Some(resized));
    }
    let is_resized = || *call.function.name == *"distance" && call.ev.dragged.is_some();
    let moves = call.ev.frame.solve.open.as_deref().is_some_and(|open| open.is_step || is_resized());
    if moves || call.values().any(Value::is_symbolic) { symbolic_call(call) } else { Ok(None) }
}

fn symbolic_call(call: &mut Call) -> Result<Option<Value>> {
    let name = call.function.name.as_str();
    if matches!(name, "len" | "concat" | "reverse") || super::constraints::is_one(name) {
        return Ok(None);
    }
    let mut arguments = Arguments::new(call)?;
    if let Some(joint) = parts::joint(&mut arguments)? {
        return Ok(Some(joint));
    }
    if !arguments.call.values().any(|value| value.is_symbolic() || arguments.moves(value)) {
        return Ok(None);
    }
    let home = arguments.home;
    if let Some(number) = arguments.mathematics(name)? {
        return Ok(Some(Form::Number(number).value(home)));
    }
    arguments.geometry(name)
}

/// A call's arguments as formulas and figures, by position.
pub(super) struct Arguments<'a, 'b> {
    pub call: &'a mut Call<'b>,
    pub home: Home,
}

impl<'a, 'b> Arguments<'a, 'b> {
    pub fn new(call: &'a mut Call<'b>) -> Result<Arguments<'a, 'b>> {
        call.spend(10 + call.values().map(Value::size).sum::<usize>())?;
        Ok(Arguments { home: operators::home(call.ev, call.values())?, call })
    }

    pub fn name(&self, position: usize) -> &'static str {
        self.call.function.parameters[position].name.as_str()
    }

    pub fn value(&self, position: usize) -> &Value {
        self.call.values().nth(position).unwrap_or(&Value::NIL)
    }

    pub fn is_given(&self, position: usize) -> bool {
        !matches!(self.value(position), Value::Nil(_))
    }

    pub fn mismatch(&self, position: usize, wanted: &str) -> Error {
        self.call.mismatch(self.name(position), wanted)
    }

    /// Whether it is a face or a solid that the open `solve` moves, or a face that a dragged parameter sizes.
    fn moves(&self, value: &Value) -> bool {
        let ev = &*self.call.ev;
        ev.frame.solve.open.as_deref().is_some_and(|open| open.moves(value) || dragged::radius(ev, value).is_some())
    }

    pub fn number(&self, position: usize) -> Result<Expr> {
        symbolic::number(self.value(position)).ok_or_else(|| self.mismatch(position, "a number"))
    }

    fn vector(&self, position: usize) -> Result<Vector> {
        symbolic::vector(self.value(position)).ok_or_else(|| self.mismatch(position, "a list of numbers"))
    }

    pub fn point(&mut self, position: usize) -> Result<Vector> {
        match self.figure(position) {
            Ok(Figure::Point(point)) => Ok(point),
            _ => Err(self.mismatch(position, "a point")),
        }
    }

    fn point_of(&mut self, position: usize, dimensions: std::ops::RangeInclusive<usize>) -> Result<Vector> {
        let wanted =
            if *dimensions.end() == 2 { "a point of 2 numbers" } else { "a point or a vector of 2 or 3 numbers" };
        let point = self.point(position).ok().filter(|point| dimensions.contains(&point.dimension()));
        point.ok_or_else(|| self.mismatch(position, wanted))
    }

    /// A flat face counts as its plane, a sphere as its centre, and any other face as its axis.
    pub fn figure(&mut self, position: usize) -> Result<Figure> {
        if matches!(self.value(position), Value::Face(_)) {
            return Ok(self.face(position)?.core());
        }
        let figure = symbolic::figure(self.value(position));
        let figure = figure.ok_or_else(|| self.mismatch(position, "a point, a line, a circle, a plane or a face"))?;
        if let (Figure::Point(point), Some(open)) = (&figure, self.call.ev.frame.solve.open.as_deref_mut()) {
            open.system.note_point(point);
        }
        Ok(figure)
    }

    /// A point, line or plane stands in for one.
    pub fn face(&mut self, position: usize) -> Result<Face> {
        let face = match self.value(position) {
            Value::Face(_) => {
                let value = self.value(position).clone();
                self.call.ev.frame.solve.open.iter_mut().for_each(|open| open.note_face(&value));
                let carrier = self.call.ev.frame.solve.open.as_deref().and_then(|open| open.carrier(&value));
                let feature = crate::steps::feature(self.call, self.name(position))?;
                let face = Face::new(&feature, carrier);
                let radius = dragged::radius(self.call.ev, &value);
                if let Some((radius, open)) = radius.as_ref().zip(self.call.ev.frame.solve.open.as_deref_mut()) {
                    open.system.keep_positive(radius);
                }
                Some(radius.into_iter().fold(face, Face::with_radius))
            }
            Value::Shape(_) => {
                let error = self.mismatch(position, "a face");
                return Err(error.map(|fault| quadra_syntax::Diagnostic { help: None, ..fault }).help(
                    "inside `solve`, whole solids have no relation: name the faces that meet, as in `ball.surface`",
                ));
            }
            _ => self.figure(position).ok().and_then(|figure| Face::of(&figure)),
        };
        face.ok_or_else(|| self.mismatch(position, "a face, a point, a line or a plane"))
    }

    /// A vector, a directed line, or a normal or axis.
    pub fn direction(&mut self, position: usize) -> Result<Line> {
        match (self.figure(position), self.value(position)) {
            (Ok(Figure::Point(vector)), Value::List(_)) => Ok(Line::to_point(vector)),
            (Ok(Figure::Line(line)), _) => Ok(line),
            (Ok(Figure::Plane(plane)), _) => Ok(Line::along(plane.point, plane.normal)),
            _ => {
                Err(self
                    .mismatch(position, "a direction: a vector, a line, a plane, or a face with a normal or an axis"))
            }
        }
    }

    /// The numbers of `min` and `max`.
    fn numbers(&self) -> Result<Vector> {
        let all = self.value(0).as_list().filter(|list| list.len() == 1 && list[0].as_list().is_some());
        symbolic::vector(all.map_or(self.value(0), |list| &list[0])).ok_or_else(|| self.mismatch(0, "numbers"))
    }

    fn mathematics(&mut self, name: &str) -> Result<Option<Expr>> {
        let of = |function: Function| Ok::<_, Error>(self.number(0)?.apply(function));
        Ok(Some(match name {
            "sin" => of(Function::Sin)?,
            "cos" => of(Function::Cos)?,
            "tan" => of(Function::Sin)? / of(Function::Cos)?,
            "asin" => of(Function::Asin)?,
            "acos" => of(Function::Acos)?,
            "atan" => self.number(0)?.atan2(&1.0.into()),
            "atan2" => self.number(0)?.atan2(&self.number(1)?),
            "sqrt" => of(Function::Sqrt)?,
            "cbrt" => self.number(0).map(|x| &x / (&x * &x).pow(&(1.0 / 3.0).into()))?,
            "hypot" => [self.number(0)?, self.number(1)?].into_iter().collect::<Vector>().norm(),
            "exp" => of(Function::Exp)?,
            "log" if self.is_given(1) => of(Function::Ln)? / self.number(1)?.apply(Function::Ln),
            "ln" | "log" => of(Function::Ln)?,
            "log10" => of(Function::Ln)? / std::f64::consts::LN_10,
            "abs" => self.number(0)?.abs(),
            "min" => self.numbers()?.0.into_iter().reduce(|a, b| a.min(&b)).unwrap_or(Expr::ZERO),
            "max" => self.numbers()?.0.into_iter().reduce(|a, b| a.max(&b)).unwrap_or(Expr::ZERO),
            "clamp" => self.number(0)?.max(&self.number(1)?).min(&self.number(2)?),
            "norm" => self.vector(0)?.norm(),
            "dot" => match (self.vector(0)?, self.vector(1)?) {
                (u, v) if u.dimension() == v.dimension() => u.dot(&v),
                _ => return Err(Error::new("`dot` needs vectors of one length")),
            },
            "distance" => self.distance()?,
            "angle" if self.is_given(2) => {
                let (a, corner, c) = (self.point(0)?, self.point(1)?, self.point(2)?);
                Line::through(corner.clone(), a).angle_to(&Line::through(corner, c))
            }
            "angle" => self.direction(0)?.angle_to(&self.direction(1)?),
            "slope" => match self.figure(0) {
                Ok(Figure::Line(line)) => line.slope(),
                _ => return Err(self.mismatch(0, "a line")),
            },
            _ => return Ok(None),
        }))
    }

    fn distance(&mut self) -> Result<Expr> {
        let found = match (self.value(0), self.value(1)) {
            (Value::Face(_), _) | (_, Value::Face(_)) => self.face(0)?.distance(&self.face(1)?),
            _ => {
                let (a, b) = (self.figure(0)?, self.figure(1)?);
                same_space(&a, &b)?;
                a.distance(&b)
            }
        };
        found.ok_or_else(|| {
            let [a, b] = [0, 1].map(|position| self.value(position).kind());
            Error::new(format!("inside `solve`, there is no `distance` between {a} and {b}"))
                .help("measure between their centres or axes; or, for faces, write `touch(a, b, gap = ...)`")
        })
    }

    fn geometry(&mut self, name: &str) -> Result<Option<Value>> {
        let home = self.home;
        let form = match name {
            "sum" => return self.sum().map(Some),
            "unit" => return symbolic::vector_value(Line::to_point(self.vector(0)?).direction, home).map(Some),
            "cross" => {
                let (u, v) = (self.point_of(0, 2..=3)?, self.point_of(1, 2..=3)?);
                return symbolic::vector_value(u.padded(3).wedge(&v), home).map(Some);
            }
            "line" => Form::Line(Box::new(self.line()?)),
            "plane" => Form::Plane(Box::new(Plane::new(
                self.point_of(0, 2..=3)?.padded(3),
                self.point_of(1, 2..=3)?.padded(3).unit(),
            ))),
            "circle" => Form::Circle(Box::new(self.circle()?)),
            "arc" => {
                let points = [self.point_of(0, 2..=2)?, self.point_of(1, 2..=2)?, self.point_of(2, 2..=2)?];
                round_arc(&mut self.call.ev.frame.solve.open("an arc that is not solved yet")?.system, points)
            }
            "translate" | "rotate" | "mirror" | "scale" => Form::Motion(Box::new(self.motion(name)?)),
            "centroid" | "volume" | "area" => return parts::measure(self.call),
            _ => return Err(self.unsupported()),
        };
        Ok(Some(form.value(home)))
    }

    fn sum(&mut self) -> Result<Value> {
        let items = self.value(0).as_list().ok_or_else(|| self.mismatch(0, "a list"))?.clone();
        let add = |sum, item: &Value| {
            self.call.ev.binary(quadra_syntax::ast::BinaryOp::Add, sum, item.clone(), self.call.span)
        };
        items[1..].iter().try_fold(items[0].clone(), add)
    }

    fn line(&mut self) -> Result<Line> {
        let (from, to) = (self.point(0)?, self.point(1)?);
        let dimension = from.dimension().max(to.dimension()).max(2);
        same_space(&Figure::Point(from.clone()), &Figure::Point(to.clone()))?;
        let line = Line::through(from.padded(dimension), to.padded(dimension));
        if line.span().0.iter().all(|x| x.known() == Some(0.0)) {
            return Err(Error::new("a line needs two different points, but these are the same"));
        }
        Ok(line)
    }

    fn circle(&mut self) -> Result<Circle> {
        let center = if self.is_given(0) { self.point_of(0, 2..=2)? } else { Vector::default().padded(2) };
        let radius = match (self.value(1).is_symbolic(), self.value(2).is_symbolic()) {
            (true, _) if !self.is_given(2) => self.number(1)?,
            (_, true) if !self.is_given(1) => self.number(2)? / 2.0,
            _ => self.call.radius()?.into(),
        };
        self.call.ev.frame.solve.open("a circle that is not solved yet")?.system.keep_positive(&radius);
        Ok(Circle { center, radius })
    }

    fn motion(&mut self, name: &str) -> Result<Placement> {
        Ok(match name {
            "translate" if self.value(0).as_list().is_some() && !self.is_given(1) => {
                Placement::translation(&self.point_of(0, 2..=3)?)
            }
            "translate" => {
                let coordinate = |axis: usize| if self.is_given(axis) { self.number(axis) } else { Ok(Expr::ZERO) };
                Placement::translation(&(0..3).map(coordinate).collect::<Result<Vector>>()?)
            }
            "scale" => Placement::scaling(&self.number(0)?),
            "mirror" => match self.figure(0) {
                Ok(Figure::Plane(plane)) => Placement::mirror(&plane),
                _ => return Err(self.mismatch(0, "a plane or a flat face")),
            },
            _ => match self.figure(1) {
                Ok(Figure::Line(axis)) => Placement::rotation(&self.number(0)?, &axis),
                Ok(Figure::Point(along)) => {
                    Placement::rotation(&self.number(0)?, &Line::through(Vector::default().padded(3), along))
                }
                _ => return Err(self.mismatch(1, "an axis")),
            },
        })
    }

    #[cold]
    fn unsupported(&self) -> Error {
        let position = self.call.values().position(|value| value.is_symbolic() || self.moves(value)).unwrap_or(0);
        let (function, span) = (self.call.function.name, self.call.span_of(self.name(position)));
        match self.value(position).is_symbolic() {
            true => Error::new(format!("`{function}` cannot take what is not solved yet"))
                .help("call it after the block, on the block's members, as in `s.width`"),
            false => Error::new(format!("`{function}` cannot take a part while `solve` is moving it"))
                .help("relate its faces, points and axes; call this in a later step"),
        }
        .at(span)
    }
}

/// An arc, with the system seeing to it that its ends are equally far from its centre.
pub(super) fn round_arc(system: &mut quadra_solver::System, points: [Vector; 3]) -> Form {
    let [from, to] = [&points[1], &points[2]].map(|end| quadra_solver::distance(end, &points[0]));
    system.imply(Relation::equal(&to, &from));
    system.keep_positive(&from);
    symbolic::arc_form(points)
}

/// The distance from a known circle or arc to a known point, line or other circle of its plane.
pub(crate) fn gap_to_circle(a: &Value, b: &Value) -> Option<f64> {
    let (a, b) = (symbolic::figure(a)?, symbolic::figure(b)?);
    let has_circle = [&a, &b].iter().any(|figure| matches!(figure, Figure::Circle(_)));
    Some(a.distance(&b).filter(|_| has_circle && a.dimension() == b.dimension())?.known()?.max(0.0))
}

/// The plane lies in space, but no other dimensions mix.
pub(super) fn same_space(a: &Figure, b: &Figure) -> Result<()> {
    let [a, b] = [a, b].map(Figure::dimension);
    if a == b || (a.min(b), a.max(b)) == (2, 3) {
        return Ok(());
    }
    Err(Error::new(format!("these have {a} and {b} coordinates, so they are not in one space")))
}
