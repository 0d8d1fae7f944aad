mod closed_forms;
mod misleading_samples;
mod outlines;
mod random_trees;
mod scale;

use quadra_geometry::{Line, Motion, Vec2, Vec3};
use quadra_solid::{Blend, Measures, Model, Primitive, Solid};

fn block(x: f64, y: f64, z: f64) -> Solid {
    Solid::primitive(Primitive::block(Vec3::new(x, y, z), false, Blend::Sharp).unwrap())
}

/// Centred on the origin.
fn rod(radius: f64, height: f64) -> Solid {
    Solid::primitive(Primitive::cylinder(radius, height, true, [Blend::Sharp; 2]).unwrap())
}

fn ball(radius: f64) -> Solid {
    Solid::primitive(Primitive::sphere(radius).unwrap())
}

fn shift(x: f64, y: f64, z: f64) -> Motion {
    Motion::translation(Vec3::new(x, y, z))
}

fn turn(degrees: f64, axis: [f64; 3]) -> Motion {
    Motion::rotation_degrees(degrees, &Line::new(Vec3::zeros(), axis.into()).unwrap())
}

fn points(coordinates: &[[f64; 2]]) -> Vec<Vec2> {
    coordinates.iter().map(|&point| point.into()).collect()
}

fn measures(solid: &Solid) -> Measures {
    Model::new(solid).unwrap().measures().unwrap()
}

#[track_caller]
fn assert_near(got: f64, want: f64) {
    assert!((got - want).abs() <= 1e-9 * want.abs(), "got {got}, want {want}");
}

/// In place, and after a motion that leaves no coordinate exact.
#[track_caller]
fn assert_measures(solid: &Solid, volume: f64, area: f64) {
    for motion in [Motion::IDENTITY, turn(33.0, [1.0, 2.0, 3.0]).then(&shift(0.1, 7.3, -2.9))] {
        let got = measures(&solid.moved(&motion));
        assert_near(got.volume, volume);
        assert_near(got.area, area);
    }
}
