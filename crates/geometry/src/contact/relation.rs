//! What a method leaves true of its handle and target, and how far it is from true later.

use super::{Feature, Fit, Pair};
use crate::angle_between;
use crate::tolerance::ANGULAR;
use std::f64::consts::PI;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Tangent(Fit),
    /// Tangent over a plane or along a whole line.
    Mated(Fit),
    /// Their directions make this angle.
    Angle(f64),
    /// The handle's axis, or its centre, lies on the target's axis.
    Coaxial,
}

/// How far a relation is from holding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Deviation {
    Angle(f64),
    Length(f64),
    /// No shift at all would restore it.
    Lost,
}

/// Later motions add their rounding, so a relation holds within this many times the tolerance that made it.
pub(super) const LEEWAY: f64 = 10.0;

impl Relation {
    /// `None` if it holds.
    pub fn deviation(&self, handle: &Feature, target: &Feature) -> Option<Deviation> {
        let fit = if let Relation::Tangent(fit) | Relation::Mated(fit) = self { *fit } else { Fit::default() };
        let pair = Pair::new(handle, target, fit);
        let between = handle.direction.zip(target.direction).map(|(from, to)| angle_between(from, to));
        let tilt = match self {
            Relation::Tangent(_) => pair.tilt_needed(None),
            Relation::Mated(_) => pair.mating_angles().map_or(0.0, |(from, to, angles)| {
                angles.iter().map(|angle| (angle_between(from, to) - angle).abs()).fold(PI, f64::min)
            }),
            Relation::Angle(wanted) => between.map_or(0.0, |angle| (angle - wanted).abs()),
            Relation::Coaxial => between.map_or(0.0, |angle| angle.min(PI - angle)),
        };
        if tilt > ANGULAR {
            return Some(Deviation::Angle(tilt));
        }
        let apart = match self {
            Relation::Tangent(_) | Relation::Mated(_) => pair.nearest().map(|contact| contact.shift.norm()),
            Relation::Angle(_) => Some(0.0),
            Relation::Coaxial => target.axis().map(|axis| axis.offset_of(handle.pivot).norm()),
        };
        apart.map_or(Some(Deviation::Lost), |apart| {
            (apart > LEEWAY * pair.tolerance.length).then_some(Deviation::Length(apart))
        })
    }
}
