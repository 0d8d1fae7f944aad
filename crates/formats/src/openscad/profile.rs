//! Where a 2D shape lies, which decides how OpenSCAD revolves it.

use super::design::{Design, Form, Id};
use quadra_geometry::{Aabb, Motion, Vec2, Vec3};
use quadra_solid::{Blend, Model, Operation, Outline, Primitive, Solid};
use rustc_hash::FxHashMap;

pub struct Flat {
    /// Takes no account of what is subtracted.
    pub rough: Aabb,
    kind: Kind,
}

enum Kind {
    Polygon(Vec<Vec2>),
    Circle(f64),
    Moved(Box<Motion>),
    Boolean,
}

impl Flat {
    pub fn polygon(corners: Vec<Vec2>) -> Flat {
        Flat { rough: Aabb::of_points(corners.iter().map(|corner| corner.push(0.0))), kind: Kind::Polygon(corners) }
    }

    pub fn circle(radius: f64) -> Flat {
        Flat { rough: Aabb::around(Vec3::zeros(), Vec3::new(radius, radius, 0.0)), kind: Kind::Circle(radius) }
    }

    pub fn moved(&self, motion: &Motion) -> Flat {
        Flat { rough: self.rough.moved(motion), kind: Kind::Moved(Box::new(*motion)) }
    }

    /// `None` if there are no operands.
    pub fn boolean<'a>(operation: Operation, operands: impl Iterator<Item = &'a Flat>) -> Option<Flat> {
        let rough = operands.map(|operand| operand.rough).reduce(|a, b| match operation {
            Operation::Union => a.union(&b),
            Operation::Difference => a,
            Operation::Intersection => a.intersection(&b),
        });
        Some(Flat { rough: rough?, kind: Kind::Boolean })
    }
}

/// The box of what is left of a profile after its subtractions. `None` if the kernel cannot tell.
pub fn tight_bounds(design: &Design, profile: Id) -> Option<Aabb> {
    let mut slabs: FxHashMap<Id, Solid> = FxHashMap::default();
    for id in super::script::inner_first(design, profile) {
        let piece = &design.pieces[id];
        let mut operands: Vec<Solid> = piece.form.operands().iter().map(|operand| slabs[operand].clone()).collect();
        let slab = |outline| Primitive::extrusion(outline, 1.0, true).ok().map(Solid::primitive);
        let solid = match (&piece.flat.as_ref()?.kind, &piece.form) {
            (Kind::Polygon(corners), _) => slab(Outline::polygon(corners, |_| Blend::Sharp).ok()?)?,
            (Kind::Circle(radius), _) => slab(Outline::circle(Vec2::zeros(), *radius))?,
            (Kind::Moved(motion), _) => operands.pop()?.moved(motion),
            (Kind::Boolean, Form::Boolean(operation, _)) => Solid::boolean(*operation, operands),
            (Kind::Boolean, _) => return None,
        };
        slabs.insert(id, solid);
    }
    Model::new(&slabs[&profile]).ok()?.bounds().ok()
}
