//! Hinges, sliders and ball joints: how two parts may move against each other, and the number that says how far.

use quadra_geometry::Vec3;
use quadra_geometry::tolerance::ANGULAR;

use super::expr::Expr;
use super::figure::{Figure, Line};
use super::joint::same_direction;
use super::op::{Function, Op};
use super::relation::{Alignment, Fact, Relation, Unit};
use super::system::Body;
use super::vector::Vector;

/// Where a joint takes hold of a part: a point, an axis through it, and a direction square to that. Both are of unit
/// length.
#[derive(Clone, Debug)]
pub struct Mount {
    pub origin: Vector,
    pub axis: Vector,
    pub across: Vector,
    is_carried: bool,
}

impl Mount {
    /// `carrier` is the part that it moves with, if any.
    pub fn new([origin, axis, across]: [Vec3; 3], carrier: Option<&Body>) -> Mount {
        let direction = |v: Vec3| carrier.map_or_else(|| v.into(), |body| body.direction(&v.into()));
        let origin = carrier.map_or_else(|| origin.into(), |body| body.point(&origin.into()));
        Mount { origin, axis: direction(axis), across: direction(across), is_carried: carrier.is_some() }
    }

    /// How far this is turned about the axis of `base`, from -180 to 180.
    pub fn angle_on(&self, base: &Mount) -> Expr {
        self.across.dot(&base.axis.wedge(&base.across)).atan2(&self.across.dot(&base.across))
    }

    /// How far this stands along the axis of `base`.
    pub fn travel_on(&self, base: &Mount) -> Expr {
        self.origin.minus(&base.origin).dot(&base.axis)
    }

    /// Its axis is along that of `base`, in the sense that the guess shows.
    fn in_line_with(&self, base: &Mount) -> Relation {
        let is_opposed = self.axis.guess().dot(&base.axis.guess()) < -ANGULAR;
        same_direction(&self.axis, &base.axis.times(if is_opposed { -1.0 } else { 1.0 }))
    }

    fn joined(&self, base: &Mount, relation: Relation) -> Relation {
        let size = self.origin.reach().max(base.origin.reach());
        Relation { joint: self.is_carried && base.is_carried, ..relation }.sized(size)
    }
}

impl Relation {
    /// `part` stands `offset` along the axis of `base`, with the two axes in line.
    pub fn hinge(part: &Mount, base: &Mount, offset: &Expr) -> Relation {
        let seat = Figure::Point(base.origin.plus(&base.axis.times(offset)));
        part.joined(base, part.in_line_with(base).and(Relation::on(&part.origin, &seat)))
    }

    /// `part` stands anywhere on the axis of `base`, turned about it by `degrees`.
    pub fn slider(part: &Mount, base: &Mount, degrees: &Expr) -> Relation {
        let rail = Figure::Line(Line::along(base.origin.clone(), base.axis.clone()));
        let guided = part.in_line_with(base).and(Relation::on(&part.origin, &rail));
        part.joined(base, guided.and(Relation::turned(part, base, degrees)))
    }

    pub fn ball_joint(part: &Mount, base: &Mount) -> Relation {
        part.joined(base, Relation::on(&part.origin, &Figure::Point(base.origin.clone())))
    }

    /// `part` is turned by `degrees` about the axis of `base`, give or take whole turns.
    pub fn turned(part: &Mount, base: &Mount, degrees: &Expr) -> Relation {
        let (sin, cos) = (degrees.apply(Function::Sin), degrees.apply(Function::Cos));
        let wanted = base.across.times(cos).plus(&base.axis.wedge(&base.across).times(sin));
        let alignment = Alignment { directions: [part.across.clone(), wanted], either_sense: false };
        Relation::of(Expr::new(Op::Winding, [part.angle_on(base) - degrees]), Unit::Degrees)
            .with(Fact::Aligned(alignment))
    }
}
