//! Profiles: shapes whose leaves are outlines in the x-y plane. Sweeping one keeps its tree, and so its paths.

use super::{Kind, Node, Placed, Shape};
use crate::value::{Circle, keeps_plane};
use crate::{Error, Result};
use quadra_geometry::{Mat3, Motion, Vec2};
use quadra_solid::{Blend, Outline, Primitive};
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// What a shape's leaves are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// It has none, and goes with either.
    Empty,
    Solid,
    Profile,
    Mixed,
}

impl Form {
    pub fn of(kind: &Kind, children: &[Shape]) -> Form {
        match kind {
            Kind::Primitive(_) => Form::Solid,
            Kind::Outline(_) => Form::Profile,
            _ => children.iter().fold(Form::Empty, |all, child| match (all, child.0.node.form) {
                (Form::Empty, form) | (form, Form::Empty) => form,
                (all, form) if all == form => all,
                _ => Form::Mixed,
            }),
        }
    }
}

/// Makes the solid of one outline, given where that stands in the plane.
pub type Sweep<'a> = dyn FnMut(&Outline, &Motion) -> Result<Shape> + 'a;

impl Shape {
    pub fn of_outline(outline: Outline) -> Shape {
        Shape::new(Kind::Outline(Arc::new(outline)), SmallVec::new())
    }

    pub(super) fn of_circle(circle: &Circle) -> Shape {
        Shape::of_outline(Outline::circle(circle.center, circle.radius))
    }

    pub fn is_profile(&self) -> bool {
        self.0.node.form == Form::Profile
    }

    /// Whether it can be extruded.
    pub(crate) fn has_no_solids(&self) -> bool {
        matches!(self.0.node.form, Form::Profile | Form::Empty)
    }

    /// Whether it is one outline, under whatever names and motions.
    pub(crate) fn is_outline(&self) -> bool {
        self.0.node.chain().any(|node| matches!(node.kind, Kind::Outline(_)))
    }

    /// The same tree, with a solid for each outline.
    pub(crate) fn swept(&self, sweep: &mut Sweep) -> Result<Shape> {
        let now = self.now();
        now.0.node.swept(&now.0.motion, sweep)
    }

    /// A swept Boolean, with the faces that all its operands share. `envelope` has them, and adds nothing to the solid.
    pub(crate) fn with_envelope(self, envelope: Primitive) -> Shape {
        Shape::new(Kind::Swept, smallvec![self, Shape::of_primitive(envelope)])
    }
}

impl Node {
    fn swept(&self, motion: &Motion, sweep: &mut Sweep) -> Result<Shape> {
        if let Kind::Outline(outline) = &self.kind {
            check_planar(motion)?;
            return sweep(outline, motion);
        }
        let child = |child: &Shape| {
            let solid = crate::with_stack(|| child.0.node.swept(&child.0.motion.then(motion), sweep))?;
            Ok(solid.edited(|placed: &mut Placed| placed.veiled = child.0.veiled))
        };
        let children = self.children.iter().map(child).collect::<Result<_>>()?;
        Ok(Shape::new(self.kind.clone(), children).with_cuts(self.cuts.clone()))
    }
}

pub(super) fn check_planar(motion: &Motion) -> Result<()> {
    if keeps_plane(motion) {
        return Ok(());
    }
    Err(Error::new("a profile must stay in the x-y plane").help("extrude or revolve it first, then move the solid"))
}

/// The outline where `motion` puts it. `None` if its arcs would no longer be round.
pub(crate) fn placed(outline: &Outline, motion: &Motion) -> Option<Outline> {
    let (x, y) = (motion.linear.column(0).xy(), motion.linear.column(1).xy());
    let keeps_circles = (x.norm() - y.norm()).abs() <= 1e-11 * x.norm() && x.dot(&y).abs() <= 1e-11 * x.norm_squared();
    (keeps_circles || !outline.has_arcs()).then(|| outline.mapped(|point| motion.point(point.push(0.0)).xy()))
}

/// What `motion` does in the plane, leaving heights as they are.
pub(crate) fn planar_part(motion: &Motion) -> Motion {
    let m = &motion.linear;
    Motion {
        linear: Mat3::new(m.m11, m.m12, 0.0, m.m21, m.m22, 0.0, 0.0, 0.0, 1.0),
        shift: motion.shift.xy().push(0.0),
    }
}

/// Anticlockwise from `low`.
pub(crate) fn rectangle_corners(low: Vec2, high: Vec2) -> [Vec2; 4] {
    [low, Vec2::new(high.x, low.y), high, Vec2::new(low.x, high.y)]
}

pub(crate) fn rectangle(low: Vec2, high: Vec2) -> Option<Outline> {
    Outline::polygon(&rectangle_corners(low, high), |_| Blend::Sharp).ok()
}
