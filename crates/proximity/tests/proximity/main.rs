//! Whole solids against closed forms, and on random poses against their exact shared volume.

mod known;
mod random;

use quadra_geometry::{Line, Motion, Vec3};
use quadra_proximity::Body;
use quadra_solid::{Blend, Primitive, Solid};

fn block(low: [f64; 3], size: [f64; 3]) -> Solid {
    at(&Solid::primitive(Primitive::block(size.into(), false, Blend::Sharp).unwrap()), low)
}

fn cylinder(radius: f64, height: f64) -> Solid {
    Solid::primitive(Primitive::cylinder(radius, height, true, [Blend::Sharp; 2]).unwrap())
}

fn sphere(radius: f64) -> Solid {
    Solid::primitive(Primitive::sphere(radius).unwrap())
}

fn at(solid: &Solid, shift: [f64; 3]) -> Solid {
    solid.moved(&Motion::translation(shift.into()))
}

fn turned(solid: &Solid, degrees: f64, direction: Vec3) -> Solid {
    solid.moved(&Motion::rotation_degrees(degrees, &Line::new(Vec3::zeros(), direction).unwrap()))
}

fn body(solid: &Solid) -> Body {
    Body::new(solid, None).unwrap()
}
