//! Values in words.

use super::Value;
use crate::wording::{number, vector};
use quadra_geometry::{Mat3, Motion, Vec3};
use std::fmt::{self, Display, Formatter};

/// Of a longer list, only this many items are shown.
const MOST_ITEMS: usize = 100;

impl Value {
    /// "a number"
    pub fn kind(&self) -> &'static str {
        match self {
            Value::Nil(_) => "nil",
            Value::Bool(_) => "true or false",
            Value::Number(_) => "a number",
            Value::Text(_) => "a string",
            Value::List(list) if list.has_shapes() => "a list of solids",
            Value::List(list) if (2..=3).contains(&list.len()) && list.numbers().is_some() => "a vector",
            Value::List(_) => "a list",
            Value::Line(_) => "a line",
            Value::Plane(_) => "a plane",
            Value::Circle(_) => "a circle",
            Value::Arc(_) => "an arc",
            Value::Motion(_) => "a motion",
            Value::Blend(blend) if matches!(**blend, crate::steps::Blend::Label(_)) => "a blend's label",
            Value::Blend(_) => "a blend",
            Value::Shape(shape) => shape.kind(),
            Value::Face(face) => face.kind(),
            Value::Function(_) | Value::Builtin(_) => "a function",
            Value::Module(_) => "a used file",
            Value::Record(_) => "a solved block",
            Value::Symbolic(symbolic) => symbolic.kind(),
        }
    }

    /// The value itself if it is short and plain, and else its kind.
    pub fn description(&self) -> String {
        match self {
            Value::Bool(_) | Value::Number(_) => self.to_string(),
            Value::Text(text) if text.len() <= 40 => format!("the string {self}"),
            Value::List(list) if self.size() <= 6 && !list.has_shapes() => self.to_string(),
            _ => self.kind().into(),
        }
    }

    /// As it is displayed, but a string without its quotes.
    pub fn plain_text(&self) -> String {
        match self {
            Value::Text(text) => text.to_string(),
            _ => self.to_string(),
        }
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Value::Bool(truth) => write!(f, "{truth}"),
            Value::Number(value) => f.write_str(&number(*value)),
            Value::Text(text) => write!(f, "{text:?}"),
            Value::List(list) => match list.numbers().filter(|_| list.len() <= 3) {
                Some(point) => f.write_str(&vector(&point)),
                None => crate::with_stack(|| joined(f, ["[", "]"], list.iter())),
            },
            Value::Line(line) => write!(f, "line({}, {})", vector(&line.from), vector(&line.to)),
            Value::Plane(plane) => {
                write!(f, "plane({}, {})", vector(plane.point.as_slice()), vector(plane.normal.as_slice()))
            }
            Value::Circle(circle) => {
                write!(f, "circle({}, {})", vector(circle.center.as_slice()), number(circle.radius))
            }
            Value::Arc(arc) => {
                joined(f, ["arc(", ")"], [arc.center, arc.from, arc.to].iter().map(|point| vector(point.as_slice())))
            }
            Value::Motion(motion) => f.write_str(&describe_motion(&motion.map)),
            Value::Shape(shape) => shape.fmt(f),
            Value::Face(face) => face.fmt(f),
            Value::Function(closure) => {
                let parameters = closure.definition.parameters.iter().map(|(ident, _)| ident.name);
                joined(f, [&format!("fn {}(", closure.definition.name.name), ")"], parameters)
            }
            Value::Builtin(function) => write!(f, "fn {}", function.builtin.signature),
            Value::Record(record) => {
                joined(f, ["{", "}"], record.members.iter().map(|(name, value)| format!("{name} = {value}")))
            }
            Value::Nil(_) | Value::Blend(_) | Value::Module(_) | Value::Symbolic(_) => f.write_str(self.kind()),
        }
    }
}

fn joined(
    f: &mut Formatter,
    [open, close]: [&str; 2],
    items: impl ExactSizeIterator<Item = impl Display>,
) -> fmt::Result {
    let hidden = items.len().saturating_sub(MOST_ITEMS);
    f.write_str(open)?;
    for (index, item) in items.take(MOST_ITEMS).enumerate() {
        write!(f, "{}{item}", if index == 0 { "" } else { ", " })?;
    }
    if hidden > 0 {
        write!(f, ", and {hidden} more")?;
    }
    f.write_str(close)
}

/// A motion as a script could write it, where it keeps shapes: a scale, then a rotation, then a translation.
pub fn describe_motion(motion: &Motion) -> String {
    let mut factors = Vec::new();
    let diagonal = motion.linear.diagonal();
    match motion.uniform_scale().map(|scale| scale.copysign(motion.determinant())) {
        Some(scale) if scale > 0.0 || motion.linear != Mat3::from_diagonal(&diagonal) => {
            factors.extend((scale != 1.0).then(|| format!("scale({})", number(scale))));
            factors.extend(describe_rotation(&(motion.linear / scale)));
        }
        _ if motion.linear == Mat3::from_diagonal(&diagonal) => {
            factors.push(format!("scale({})", vector(diagonal.as_slice())))
        }
        _ => factors.push("an uneven scale".into()),
    }
    if motion.shift.amax() > 1e-12 || factors.is_empty() {
        let shift = motion.shift.map(|x| if x.abs() < 1e-12 { 0.0 } else { x });
        factors.push(format!("translate({})", vector(shift.as_slice()).trim_matches(['[', ']'])));
    }
    factors.join(" * ")
}

fn describe_rotation(turn: &Mat3) -> Option<String> {
    let skew = Vec3::new(turn.m32 - turn.m23, turn.m13 - turn.m31, turn.m21 - turn.m12) / 2.0;
    let cos = (turn.trace() - 1.0) / 2.0;
    let angle = skew.norm().atan2(cos).to_degrees();
    // Near a half turn the skew part vanishes, and the symmetric part gives the axis.
    let outer = (turn + turn.transpose()) / 2.0 - Mat3::identity() * cos;
    let column = outer.column(outer.diagonal().imax()).into_owned();
    let axis = if cos > 0.0 { skew } else { column * 1f64.copysign(column.dot(&skew) + 0.0) }.normalize();
    let main = axis.iamax();
    (angle > 1e-10).then(|| match axis[main].abs() > 1.0 - 1e-14 {
        true => format!("rotate({}, {})", number(angle.copysign(axis[main])), ["X", "Y", "Z"][main]),
        false => format!("rotate({}, {})", number(angle), vector(axis.as_slice())),
    })
}
