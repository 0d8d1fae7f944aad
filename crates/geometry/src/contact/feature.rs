//! What a method takes as its handle or target.

use crate::{Line, Motion, Surface, Vec3, perpendicular, reject};

/// A face's whole surface with what the methods need to know of its primitive, or a point, line or plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Feature {
    /// A point is a sphere of no radius, and a line a cylinder of none.
    pub surface: Surface,
    /// The primitive lies on the surface's natural outside, as behind a fillet.
    pub concave: bool,
    /// The centre of twists. It lies on the plane or the axis.
    pub pivot: Vec3,
    /// The normal out of the primitive, or the axis from its bottom to its top.
    pub direction: Option<Vec3>,
    /// The unit x and y of the primitive, which settle free choices.
    pub frame: [Vec3; 2],
    /// The middle of the primitive. A cone counts as being as wide as it is there.
    pub middle: Vec3,
    /// How large the primitive is, or 0 if it has no bounds.
    pub size: f64,
}

impl Feature {
    /// The bare surface, pivoting on the point that places it.
    pub fn of(surface: Surface) -> Feature {
        let (pivot, axis) = surface.anchor();
        let direction = (!matches!(surface, Surface::Sphere { .. })).then_some(axis);
        Feature { surface, concave: false, pivot, direction, frame: [Vec3::x(), Vec3::y()], middle: pivot, size: 0.0 }
    }

    pub fn point(center: Vec3) -> Feature {
        Feature::of(Surface::Sphere { center, radius: 0.0 })
    }

    pub fn line(line: &Line) -> Feature {
        Feature::of(Surface::Cylinder { point: line.point, axis: line.direction, radius: 0.0 })
    }

    /// The word for it in messages.
    pub fn kind(&self) -> &'static str {
        match self.surface {
            Surface::Sphere { radius: 0.0, .. } => "point",
            Surface::Cylinder { radius: 0.0, .. } => "line",
            surface => surface.kind(),
        }
    }

    /// Whether it holds straight lines, along which it can be mated.
    pub fn is_ruled(&self) -> bool {
        !matches!(self.surface, Surface::Sphere { .. } | Surface::Torus { .. })
    }

    /// Its axis or normal, through the pivot.
    pub fn axis(&self) -> Option<Line> {
        self.direction.map(|direction| Line { point: self.pivot, direction })
    }

    /// `None` if the motion leaves it no longer round.
    pub fn moved(&self, motion: &Motion) -> Option<Feature> {
        let flat = matches!(self.surface, Surface::Plane { .. });
        let turned = |direction: Vec3| motion.vector(direction).normalize();
        let pivot = motion.point(self.pivot);
        let direction = self.direction.map(|old| if flat { motion.normal(old) } else { turned(old) });
        let surface = match self.surface {
            Surface::Sphere { radius: 0.0, .. } => Surface::Sphere { center: pivot, radius: 0.0 },
            Surface::Cylinder { radius: 0.0, .. } => Surface::Cylinder { point: pivot, axis: direction?, radius: 0.0 },
            surface => surface.moved(motion)?,
        };
        let size = self.size * motion.uniform_scale().unwrap_or_else(|| motion.determinant().abs().cbrt());
        let (frame, middle) = (self.frame.map(turned), motion.point(self.middle));
        Some(Feature { surface, concave: self.concave, pivot, direction, frame, middle, size })
    }

    /// The largest length that it is made of.
    pub(super) fn extent(&self) -> f64 {
        self.size.max(match self.surface {
            Surface::Plane { .. } => 0.0,
            Surface::Cylinder { radius, .. } | Surface::Sphere { radius, .. } => radius,
            Surface::Cone { apex, sin, .. } => (self.pivot - apex).norm() * sin,
            Surface::Torus { major, minor, .. } => major.abs() + minor,
        })
    }

    /// The direction square to `axis` that a free choice takes: the primitive's x, else its y.
    pub(super) fn across(&self, axis: Vec3) -> Vec3 {
        let usable = self.frame.iter().find_map(|&direction| reject(direction, axis).try_normalize(1e-6));
        usable.unwrap_or_else(|| perpendicular(axis))
    }
}
