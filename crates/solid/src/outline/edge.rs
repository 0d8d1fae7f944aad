//! One line or arc of an outline.

use std::f64::consts::{FRAC_PI_2, TAU};

use quadra_geometry::Vec2;

use super::{OutlineError, Piece, corners_of, place};
use crate::FaceName;
use crate::error::shown;

/// An arc's extreme within this many quarter turns of its end is that end, and makes no piece of its own.
const AT_END: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub name: FaceName,
    pub from: Vec2,
    pub to: Vec2,
    /// Of an arc.
    pub center: Option<Vec2>,
    /// The angle that an arc turns through, positive if anticlockwise. Zero for a line.
    pub sweep: f64,
}

impl Edge {
    pub(crate) fn line(name: FaceName, from: Vec2, to: Vec2) -> Edge {
        Edge { name, from, to, center: None, sweep: 0.0 }
    }

    pub(crate) fn arc(name: FaceName, center: Vec2, from: Vec2, to: Vec2, sweep: f64) -> Edge {
        Edge { name, from, to, center: Some(center), sweep }
    }

    pub(super) fn of_piece(index: usize, piece: &Piece, tolerance: f64) -> Result<Edge, OutlineError> {
        let name = FaceName::indexed("side", index);
        let (Piece::Line { from, to } | Piece::Arc { from, to, .. }) = *piece;
        let is_closed = (to - from).norm() <= tolerance;
        let no_length = || OutlineError::at(&[index], format!("piece {index}, at {}, has no length", place(from)));
        let Piece::Arc { center, .. } = *piece else {
            return if is_closed { Err(no_length()) } else { Ok(Edge::line(name, from, to)) };
        };
        let (start, end) = (from - center, to - center);
        if (start.norm() - end.norm()).abs() > tolerance {
            let (start, end) = (shown(start.norm()), shown(end.norm()));
            let message = format!("the ends of the arc in piece {index} are {start} and {end} mm from its centre");
            return Err(OutlineError::at(&[index], message).with_help("both ends must be equally far from it".into()));
        }
        let sweep = if is_closed { TAU } else { start.perp(&end).atan2(start.dot(&end)).rem_euclid(TAU) };
        if start.norm() <= tolerance { Err(no_length()) } else { Ok(Edge::arc(name, center, from, to, sweep)) }
    }

    pub(super) fn reversed(&self) -> Edge {
        Edge { from: self.to, to: self.from, sweep: -self.sweep, ..*self }
    }

    /// Zero for a line.
    pub fn radius(&self) -> f64 {
        self.center.map_or(0.0, |center| (self.from - center).norm())
    }

    /// The point at `share` of the way along.
    pub fn at(&self, share: f64) -> Vec2 {
        match self.center {
            None => self.from.lerp(&self.to, share),
            Some(center) => center + turned(self.from - center, self.sweep * share),
        }
    }

    /// The unit tangent at `share` of the way along.
    pub fn direction(&self, share: f64) -> Vec2 {
        match self.center {
            None => (self.to - self.from).normalize(),
            Some(center) => left_of((self.at(share) - center).normalize()) * self.sweep.signum(),
        }
    }

    pub(crate) fn bounds(&self) -> [Vec2; 2] {
        if self.center.is_none() {
            return [self.from.inf(&self.to), self.from.sup(&self.to)];
        }
        corners_of(self.quadrant_stops())
    }

    /// Its ends and, between them in order, the points where an arc is level or upright.
    pub(super) fn quadrant_stops(&self) -> Vec<Vec2> {
        let mut stops = vec![self.from];
        if let Some(center) = self.center {
            let (start, sense) = (self.from - center, self.sweep.signum());
            let quarters = sense * start.y.atan2(start.x) / FRAC_PI_2;
            let (first, last) = (quarters + AT_END, quarters + self.sweep.abs() / FRAC_PI_2 - AT_END);
            for quarter in first.ceil() as i32..=last.floor() as i32 {
                let (sin, cos) = quadra_geometry::degrees::sin_cos(90.0 * sense * f64::from(quarter));
                stops.push(center + Vec2::new(cos, sin) * self.radius());
            }
        }
        stops.push(self.to);
        stops
    }

    /// How far `point` is from the edge.
    pub(crate) fn distance(&self, point: Vec2) -> f64 {
        let Some(center) = self.center else {
            let along = self.to - self.from;
            return (self.at(((point - self.from).dot(&along) / along.norm_squared()).clamp(0.0, 1.0)) - point).norm();
        };
        let (start, offset) = (self.from - center, point - center);
        let angle = (start.perp(&offset).atan2(start.dot(&offset)) * self.sweep.signum()).rem_euclid(TAU);
        if angle <= self.sweep.abs() {
            (offset.norm() - self.radius()).abs()
        } else {
            (point - self.from).norm().min((point - self.to).norm())
        }
    }

    /// The signed area between the edge and `origin`, and its first moment about there.
    pub(super) fn fan(&self, origin: Vec2) -> (f64, Vec2) {
        let (from, to) = (self.from - origin, self.to - origin);
        let triangle = from.perp(&to) / 2.0;
        let moment = (from + to) * triangle / 3.0;
        let Some(center) = self.center else { return (triangle, moment) };
        let segment = self.radius().powi(2) * (self.sweep - self.sweep.sin()) / 2.0;
        let bulge = (self.at(0.5) - center).normalize() * (to - from).norm().powi(3) / 12.0 * self.sweep.signum();
        (triangle + segment, moment + (center - origin) * segment + bulge)
    }
}

pub(super) fn left_of(vector: Vec2) -> Vec2 {
    Vec2::new(-vector.y, vector.x)
}

fn turned(vector: Vec2, angle: f64) -> Vec2 {
    vector * angle.cos() + left_of(vector) * angle.sin()
}
