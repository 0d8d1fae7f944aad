mod closed_forms;
mod features;
mod oracle;
mod properties;
mod refusals;

use std::f64::consts::PI;
use std::sync::Arc;

use quadra_blend::{BlendError, Choice, Size};
use quadra_boundary::{Boundary, Mesh, Method};
use quadra_geometry::{Line, Motion, Vec2, Vec3};
use quadra_solid::{Blend, Model, Outline, Place, Primitive, Solid};
use quadra_topology::Topology;

/// What a fillet of radius 1 takes from a square corner's section, and how far its centroid is from each face.
const SPANDREL: f64 = 1.0 - PI / 4.0;
const CENTROID: f64 = (10.0 - 3.0 * PI) / (12.0 - 3.0 * PI);

fn block(size: [f64; 3], corner: [f64; 3]) -> Solid {
    at(Solid::primitive(Primitive::block(size.into(), false, Blend::Sharp).unwrap()), corner)
}

fn rod(radius: f64, height: f64, foot: [f64; 3]) -> Solid {
    at(Solid::primitive(Primitive::cylinder(radius, height, false, [Blend::Sharp; 2]).unwrap()), foot)
}

fn prism(corners: &[[f64; 2]], height: f64) -> Solid {
    let corners: Vec<Vec2> = corners.iter().map(|&corner| corner.into()).collect();
    Solid::primitive(
        Primitive::extrusion(Outline::polygon(&corners, |_| Blend::Sharp).unwrap(), height, false).unwrap(),
    )
}

fn below(point: Vec3, normal: Vec3) -> Solid {
    Solid::primitive(Primitive::halfspace(point, normal.normalize()))
}

fn at(solid: Solid, shift: [f64; 3]) -> Solid {
    solid.moved(&Motion::translation(shift.into()))
}

fn turn(degrees: f64, axis: Vec3) -> Motion {
    Motion::rotation_degrees(degrees, &Line::new(Vec3::zeros(), axis).unwrap())
}

/// The edge that is nearest to a point, and those that continue it.
fn near(point: [f64; 3]) -> Choice<'static> {
    Choice { near: Some(point.into()), ..Choice::default() }
}

fn try_blend(solid: &Solid, choice: Choice, size: Size) -> Result<Solid, BlendError> {
    quadra_blend::blend(solid, &choice, size, &Arc::default()).map(|blended| blended.solid)
}

fn fillet(solid: &Solid, choice: Choice, radius: f64) -> Solid {
    try_blend(solid, choice, Size::Fillet(radius)).unwrap()
}

/// Once its faces, its STEP curves and its mesh have all been found to agree with its measures.
fn volume(solid: &Solid) -> f64 {
    let model = Arc::new(Model::new(solid).unwrap());
    let topology = Topology::of(model.clone());
    Boundary::of(topology.as_ref().unwrap()).unwrap();
    assert_eq!(Mesh::of(&model, &topology, 0.01).unwrap().method, Method::ExactBoundary);
    model.measures().unwrap().volume
}

#[track_caller]
fn assert_volume(solid: &Solid, wanted: f64) {
    let got = volume(solid);
    assert!((got - wanted).abs() <= 1e-8 * wanted, "{got}, not {wanted}");
}

fn is_in(model: &Model, point: Vec3) -> bool {
    model.classify(point) == Place::In
}

/// By Simpson's rule.
fn integral(f: impl Fn(f64) -> f64, [from, to]: [f64; 2]) -> f64 {
    let step = (to - from) / 2000.0;
    (0..2000).map(|k| from + step * f64::from(k)).map(|x| f(x) + 4.0 * f(x + step / 2.0) + f(x + step)).sum::<f64>()
        * step
        / 6.0
}
