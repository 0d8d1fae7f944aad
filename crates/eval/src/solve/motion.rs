//! Motions that depend on unknowns, and what any motion does to a figure that does.

use super::symbolic::{self, Form, Home};
use crate::value::{List, Record};
use crate::{Error, Result, Value};
use quadra_geometry::{Motion, Vec3};
use quadra_solver::{Circle, Expr, Figure, Function, Line, Plane, Vector};

/// An affine map whose entries are formulas.
#[derive(Clone, Debug)]
pub(super) struct Placement {
    pub columns: [Vector; 3],
    pub shift: Vector,
    /// The factor on lengths, if it keeps shapes.
    scale: Option<Expr>,
}

impl From<Motion> for Placement {
    fn from(motion: Motion) -> Placement {
        let columns = [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| motion.vector(axis).into());
        Placement { columns, shift: motion.shift.into(), scale: motion.uniform_scale().map(Expr::from) }
    }
}

impl Placement {
    pub fn of(value: &Value) -> Option<Placement> {
        match (value, Form::of(value)) {
            (Value::Motion(motion), _) => Some(motion.map.into()),
            (_, Some(Form::Motion(placement))) => Some((**placement).clone()),
            _ => None,
        }
    }

    pub fn translation(shift: &Vector) -> Placement {
        Placement { shift: shift.padded(3), ..Motion::IDENTITY.into() }
    }

    pub fn scaling(factor: &Expr) -> Placement {
        let still = Placement::from(Motion::IDENTITY);
        Placement { columns: still.columns.map(|column| column.times(factor)), scale: Some(factor.clone()), ..still }
    }

    pub fn rotation(degrees: &Expr, axis: &Line) -> Placement {
        let (sin, cos, along) = (degrees.apply(Function::Sin), degrees.apply(Function::Cos), axis.direction.padded(3));
        Placement::about(&axis.from, |v| {
            let kept = along.times(along.dot(v));
            kept.plus(&v.minus(&kept).times(&cos)).plus(&along.wedge(v).times(&sin))
        })
    }

    pub fn mirror(plane: &Plane) -> Placement {
        Placement::about(&plane.point, |v| v.minus(&plane.normal.times(plane.normal.dot(v) * 2.0)))
    }

    /// The isometry that leaves `center` where it is.
    fn about(center: &Vector, map: impl Fn(&Vector) -> Vector) -> Placement {
        let still = Placement::from(Motion::IDENTITY);
        let linear = Placement { columns: still.columns.each_ref().map(map), ..still };
        Placement { shift: center.padded(3).minus(&linear.direction(center)), ..linear }
    }

    fn direction(&self, vector: &Vector) -> Vector {
        (0..3).fold(Vector::default(), |sum, axis| sum.plus(&self.columns[axis].times(vector.at(axis))))
    }

    /// A point of the plane stays one if the motion keeps the plane.
    fn point(&self, point: &Vector) -> Vector {
        let mut moved = self.direction(point).plus(&self.shift);
        let keeps_plane =
            [&self.columns[0], &self.columns[1], &self.shift].iter().all(|v| v.at(2).known() == Some(0.0));
        moved.0.truncate(if point.dimension() == 2 && keeps_plane { 2 } else { 3 });
        moved
    }

    pub fn then(&self, next: &Placement) -> Placement {
        let scale = self.scale.as_ref().zip(next.scale.as_ref()).map(|(a, b)| a * b);
        Placement {
            columns: self.columns.each_ref().map(|column| next.direction(column)),
            shift: next.point(&self.shift),
            scale,
        }
    }

    pub fn inverse(&self) -> Result<Placement> {
        let scale = self.even_scale()?;
        let row = |axis: usize| self.columns.iter().map(|column| column.at(axis) / (scale * scale)).collect();
        let linear =
            Placement { columns: [0, 1, 2].map(row), shift: Vector::default(), scale: Some(Expr::from(1.0) / scale) };
        Ok(Placement { shift: linear.direction(&self.shift).times(-1.0), ..linear })
    }

    pub fn is_rigid(&self) -> bool {
        self.scale.as_ref().and_then(Expr::known).is_some_and(|scale| (scale - 1.0).abs() < 1e-12)
    }

    pub fn rotation_part(&self) -> Placement {
        Placement { shift: Vec3::zeros().into(), ..self.clone() }
    }

    fn even_scale(&self) -> Result<&Expr> {
        self.scale
            .as_ref()
            .ok_or_else(|| Error::new("only points and lines that are not solved yet can be scaled unevenly"))
    }

    fn in_plane(&self, point: &Vector) -> Result<Vector> {
        Some(self.point(point))
            .filter(|moved| moved.dimension() == 2)
            .ok_or_else(|| Error::new("a circle or an arc must stay in the x-y plane"))
    }

    /// `value at self`
    pub fn moved(&self, value: &Value, home: Home) -> Result<Value> {
        if let Some([center, from, to]) = symbolic::arc_points(value) {
            self.even_scale()?;
            let mirrored = self.columns[0].guess().cross(&self.columns[1].guess()).z < 0.0;
            let (from, to) = if mirrored { (to, from) } else { (from, to) };
            return Ok(
                symbolic::arc_form([self.in_plane(&center)?, self.in_plane(&from)?, self.in_plane(&to)?]).value(home)
            );
        }
        let figure = match (symbolic::figure(value), value) {
            (Some(Figure::Point(point)), _) if (2..=3).contains(&point.dimension()) => {
                Figure::Point(self.point(&point))
            }
            (Some(Figure::Line(line)), _) if line.dimension() <= 3 => {
                Figure::Line(Line::through(self.point(&line.from), self.point(&line.to)))
            }
            (Some(Figure::Circle(circle)), _) => Figure::Circle(Circle {
                center: self.in_plane(&circle.center)?,
                radius: circle.radius * self.even_scale()?,
            }),
            (Some(Figure::Plane(plane)), _) => Figure::Plane(Plane::new(
                self.point(&plane.point),
                self.direction(&plane.normal).over(self.even_scale()?),
            )),
            (None, Value::List(list)) => {
                return List::try_from_iter(list.iter().map(|item| self.moved(item, home))).map(Value::List);
            }
            (_, Value::Record(record)) => return moved_record(record, |member| self.moved(member, home)),
            (_, Value::Shape(_) | Value::Face(_)) => {
                return Err(Error::new("a solid cannot be moved by a motion that is not solved yet")
                    .help("move it after the block, or let a step place it: `a + b where { solve b { ... } }`"));
            }
            _ => return Err(value.mismatch("`at` needs a point or other geometry to move")),
        };
        symbolic::figure_value(figure, home)
    }
}

/// A solved block with its geometry moved. Its numbers, and whatever else has no place, stay as they are.
pub(crate) fn moved_record(record: &Record, mut moved: impl FnMut(&Value) -> Result<Value>) -> Result<Value> {
    let members = record.members().iter().map(|(name, member)| {
        Ok((*name, if has_place(member) { crate::with_stack(|| moved(member))? } else { member.clone() }))
    });
    Record::value(members.collect::<Result<_>>()?)
}

fn has_place(value: &Value) -> bool {
    match (symbolic::figure(value), value) {
        (Some(Figure::Point(point)), _) => (2..=3).contains(&point.dimension()),
        (None, Value::List(list)) => list.iter().all(has_place),
        (figure, _) => figure.is_some() || matches!(value, Value::Record(_) | Value::Shape(_) | Value::Face(_)),
    }
}
