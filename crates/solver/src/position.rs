//! Where all the unknowns stand.

use quadra_geometry::{Mat3, Motion, Vec3};

use crate::model::expr::Expr;
use crate::model::system::{Body, motion_of};
use crate::model::vector::Vector;

/// A value for each unknown of a [`System`](crate::System).
#[derive(Clone, Debug, PartialEq)]
pub struct Position {
    pub(crate) values: Vec<f64>,
}

impl Position {
    pub(crate) fn new(values: Vec<f64>) -> Position {
        Position { values }
    }

    /// `formula` is in the unknowns of the same system.
    pub fn number(&self, formula: &Expr) -> f64 {
        formula.value(&self.values) + 0.0
    }

    pub fn point(&self, point: &Vector) -> Vec<f64> {
        point.0.iter().map(|coordinate| self.number(coordinate)).collect()
    }

    /// From where the part stood to where it stands.
    pub fn motion(&self, body: &Body) -> Motion {
        if let Some(images) = &body.drive {
            let [x, y, z, shift] = images.each_ref().map(|image| Vec3::from_fn(|i, _| self.number(&image.at(i))));
            return Motion { linear: Mat3::from_columns(&[x, y, z]), shift };
        }
        motion_of(body.pivot, &body.pose.iter().map(|variable| self.number(variable)).collect::<Vec<_>>())
    }
}
