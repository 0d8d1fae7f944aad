//! Motions as values, and what they do to other values.

use super::{List, Value, figures};
use crate::steps::Intent;
use crate::{Error, Result, Shape};
use quadra_geometry::{Motion, Vec3};
use std::sync::Arc;

/// A motion, with what the methods that made it meant by it.
#[derive(Clone, Debug)]
pub struct Move {
    pub map: Motion,
    pub intent: Intent,
}

impl Move {
    /// A plain motion. Fails if it cannot be undone.
    #[expect(clippy::new_ret_no_self, reason = "a motion is only ever wanted as a value")]
    pub fn new(map: Motion) -> Result<Value> {
        Move { map, intent: Intent::default() }.into_value()
    }

    pub fn into_value(self) -> Result<Value> {
        check_invertible(&self.map)?;
        Ok(Value::Motion(Arc::new(self)))
    }

    /// This motion, then `next`.
    pub fn then(&self, next: &Move) -> Result<Value> {
        Move { map: self.map.then(&next.map), intent: self.intent.then(&next.map, &next.intent) }.into_value()
    }

    pub(super) fn member(&self, word: &str) -> Option<Value> {
        match word {
            "rotation" => Move::new(Motion { shift: Vec3::zeros(), ..self.map }).ok(),
            "translation" => Some(self.map.shift.into()),
            _ => None,
        }
    }
}

pub(crate) fn check_invertible(motion: &Motion) -> Result<()> {
    if motion.is_finite() && motion.determinant().is_normal() {
        return Ok(());
    }
    Err(Error::new("this motion moves or scales too far for its numbers to stay finite"))
}

impl Value {
    /// `self at motion`
    pub fn moved(&self, motion: &Motion) -> Result<Value> {
        Ok(match self {
            Value::Shape(shape) => Value::Shape(shape.moved(motion)?),
            Value::Face(face) => Value::Face(face.moved(motion)?),
            Value::Line(line) => line.moved(motion)?.into(),
            Value::Plane(plane) => plane.moved(motion)?.into(),
            Value::Circle(circle) => {
                let label = circle.label().cloned();
                match circle.moved(motion) {
                    Ok(moved) => Value::Circle(super::NamedCircle::new(moved, label)),
                    // Scaled unevenly, it is no longer a circle, but still a profile.
                    Err(error) => Shape::operand(self).and_then(|shape| shape.moved(motion).ok()).ok_or(error)?.into(),
                }
            }
            Value::Arc(arc) => arc.moved(motion)?.into(),
            Value::List(list) => match list.numbers().filter(|point| !point.is_empty()) {
                Some(point) => figures::moved_point(&point, motion)?[..].into(),
                None => {
                    let moved = list.iter().map(|item| crate::with_stack(|| item.moved(motion)));
                    Value::List(list.with_items(List::try_from_iter(moved)?))
                }
            },
            Value::Record(record) => crate::solve::moved_record(record, |member| member.moved(motion))?,
            Value::Motion(_) => {
                return Err(
                    Error::new("a motion cannot be moved").help("to do one motion after another, write `m1 * m2`")
                );
            }
            _ => return Err(self.mismatch("`at` needs a solid, a face, a point or other geometry to move")),
        })
    }
}
