//! Between values and Rust's types.

use super::{Circle, CircularArc, Coordinates, Line, List, Plane, Value, in_space};
use crate::shape::{Face, Shape};
use quadra_geometry::{Motion, Surface, Vec2, Vec3};
use std::sync::Arc;

/// A type that a built-in can ask for.
pub trait FromValue: Sized {
    /// What it is called in messages: "a number".
    const WANTED: &str;

    fn from_value(value: &Value) -> Option<Self>;
}

impl Value {
    #[inline]
    pub fn get<T: FromValue>(&self) -> Option<T> {
        T::from_value(self)
    }
}

macro_rules! from_value {
    ($($type:ty, $wanted:literal, $($pattern:pat => $result:expr),+;)*) => {$(
        impl FromValue for $type {
            const WANTED: &str = $wanted;

            #[inline]
            fn from_value(value: &Value) -> Option<Self> {
                match value {
                    $($pattern => $result,)+
                    _ => None,
                }
            }
        }
    )*};
}

from_value! {
    bool, "true or false", Value::Bool(truth) => Some(*truth);
    f64, "a number", Value::Number(number) => Some(*number);
    usize, "a whole number from 0 up", Value::Number(number) => super::whole(*number);
    Arc<String>, "a string", Value::Text(text) => Some(text.clone());
    List, "a list", Value::List(list) => Some(list.clone());
    Coordinates, "a list of numbers", Value::List(list) => list.numbers();
    Vec2, "a point of 2 numbers", Value::List(list) => list.numbers().filter(|x| x.len() == 2 || x.get(2..) == Some(&[0.0])).map(|x| Vec2::new(x[0], x[1]));
    Vec3, "a point or a vector of 2 or 3 numbers", Value::List(list) => in_space(&list.numbers()?);
    Arc<Line>, "a line", Value::Line(line) => Some(line.clone());
    Circle, "a circle", Value::Circle(circle) => Some(**circle);
    Motion, "a motion", Value::Motion(motion) => Some(motion.map);
    Face, "a face", Value::Face(face) => Some(face.clone());
    Shape, "a solid", Value::Shape(shape) => (!shape.is_profile()).then(|| shape.clone()),
        list @ Value::List(_) => Shape::operand(list).filter(|shape| !shape.is_profile());
    Plane, "a plane or a flat face", Value::Plane(plane) => Some(**plane), Value::Face(face) => match face.surface()? {
        Surface::Plane { normal, .. } => Some(Plane { point: face.pivot(), normal }),
        _ => None,
    };
    quadra_geometry::Line, "an axis: a line, or a vector that is not zero",
        Value::Line(line) => line.in_space(),
        Value::Face(face) => face.axis()?.in_space(),
        Value::List(list) => Line::new(smallvec::smallvec![0.0; list.len()], list.numbers()?).ok()?.in_space();
}

macro_rules! into_value {
    ($($type:ty, $name:ident => $value:expr;)*) => {$(
        impl From<$type> for Value {
            fn from($name: $type) -> Value {
                $value
            }
        }
    )*};
}

into_value! {
    bool, truth => Value::Bool(truth);
    f64, number => Value::Number(number + 0.0);
    &str, text => Value::Text(Arc::new(text.to_owned()));
    &[f64], point => Value::List(List::of_numbers(point.iter().copied()));
    Vec2, point => point.as_slice().into();
    Vec3, point => point.as_slice().into();
    List, list => Value::List(list);
    Line, line => Value::Line(Arc::new(line));
    Plane, plane => Value::Plane(Arc::new(plane));
    Circle, circle => Value::Circle(super::NamedCircle::new(circle, None));
    CircularArc, arc => Value::Arc(Arc::new(arc));
    Shape, shape => Value::Shape(shape);
    Face, face => Value::Face(face);
}
