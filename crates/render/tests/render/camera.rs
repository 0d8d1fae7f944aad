use quadra_geometry::Vec2;
use quadra_render::{Section, ViewError};

use super::*;

#[test]
fn z_is_up_and_y_is_when_looking_along_z() {
    let (x, y, z) = (Vec3::x(), Vec3::y(), Vec3::z());
    let expected =
        [(View::Top, x, y), (View::Bottom, -x, y), (View::Front, x, z), (View::Right, y, z), (View::Back, -x, z)];
    for (view, right, up) in expected {
        assert_eq!(Camera::new(view).axes()[..2], [right, up], "{view:?}");
    }
    assert_eq!(Camera::looking(z * 5.0, Vec3::zeros()).unwrap().axes(), [x, y, -z]);
}

#[test]
fn a_perspective_view_is_thirty_degrees_high() {
    let camera = Camera::looking(Vec3::new(0.0, -10.0, 0.0), Vec3::zeros()).unwrap();
    let viewport = Viewport::new(camera, Size::new(400, 200).unwrap());
    let point = Vec3::new(0.0, 10.0, 20.0 * 15f64.to_radians().tan());
    assert!((viewport.project(point).unwrap() - Vec2::new(200.0, 0.0)).norm() < 1e-10);
    assert!((viewport.unproject(Vec2::new(200.0, 0.0), 20.0) - point).norm() < 1e-10);
    assert_eq!(viewport.project(Vec3::new(0.0, -11.0, 0.0)), None);
}

#[test]
fn zooming_holds_a_point_and_panning_carries_it() {
    for projection in [Projection::Perspective, Projection::Orthographic] {
        let (mut camera, point) = (Camera::new(View::Iso), Vec3::new(10.0, 25.0, -7.0));
        camera.projection = projection;
        let shown = |camera, point| Viewport::new(camera, Size::default()).project(point).unwrap();
        let before = shown(camera, point);
        camera.zoom(3.0, point);
        assert!((shown(camera, point) - before).norm() < 1e-9);
        let target = camera.target;
        camera.pan(Vec2::new(0.25, 0.125));
        assert!((shown(camera, target) - Vec2::new(512.0 + 192.0, 384.0 + 96.0)).norm() < 1e-9);
    }
}

#[test]
fn orbiting_stops_at_the_pole() {
    let mut camera = Camera::new(View::Front);
    let is_at = |camera: Camera, view| (0..3).all(|k| (camera.axes()[k] - Camera::new(view).axes()[k]).norm() < 1e-12);
    camera.orbit(90f64.to_radians(), 0.0);
    assert!(is_at(camera, View::Right));
    camera.orbit(-90f64.to_radians(), 5.0);
    assert!(is_at(camera, View::Top));
}

#[test]
fn a_fitted_view_is_filled_and_centred() {
    let ball = placed(Primitive::sphere(3e-3).unwrap(), [1.0, 2.0, 3.0]);
    let notched = Solid::difference(block([50.0, 50.0, 5.0], [0.0; 3]), block([40.0, 40.0, 5.0], [10.0, 0.0, 0.0]));
    for solid in [block([300.0, 20.0, 5.0], [1e4, 0.0, 0.0]), cylinder(10.0, 60.0, [0.0; 3]), ball, notched] {
        let scene = scene(&[solid]);
        for projection in [Projection::Perspective, Projection::Orthographic] {
            let mut camera = Camera::new(View::Iso);
            camera.projection = projection;
            let viewport = fitted(&scene, camera, 200, 100);
            let frame = scene.draw(&viewport, &CLEAR);
            let drawn = || pixels(&viewport).filter(|&(x, y)| frame.depth(x, y).is_some());
            let gaps = |place: fn((usize, usize)) -> usize, last: usize| {
                [drawn().map(place).min().unwrap(), last - drawn().map(place).max().unwrap()]
            };
            let ([left, right], [top, bottom]) = (gaps(|p| p.0, 199), gaps(|p| p.1, 99));
            assert!(left.min(right) >= 7 && top.min(bottom) >= 3, "{left} {right} {top} {bottom}");
            assert!(left.max(right) <= 14 || top.max(bottom) <= 8, "{left} {right} {top} {bottom}");
        }
    }
}

#[test]
fn a_fitted_view_leaves_room_for_a_hair() {
    let mast = scene(&[Solid::union(vec![block([20.0; 3], [-10.0; 3]), cylinder(1e-3, 100.0, [0.0; 3])])]);
    let tip = fitted(&mast, Camera::new(View::Iso), 200, 100).project(Vec3::z() * 100.0).unwrap();
    assert!((0.0..15.0).contains(&tip.y), "{tip}");
}

#[test]
fn requests_that_make_no_picture_are_refused() {
    assert_eq!(Size::new(0, 10), Err(ViewError::NoPixels));
    assert_eq!(Size::new(usize::MAX, usize::MAX), Err(ViewError::TooManyPixels));
    assert_eq!(Size::new(10_000, 10_000), Err(ViewError::TooManyPixels));
    assert_eq!(Camera::looking(Vec3::x(), Vec3::x()), Err(ViewError::NoDirection));
    assert_eq!(Camera::looking(Vec3::x() * f64::NAN, Vec3::x()), Err(ViewError::OutOfRange));
    assert_eq!(Camera::new(View::Top).with_height(0.0), Err(ViewError::Height));
    assert_eq!(Section::new(Vec3::x(), Vec3::zeros()), Err(ViewError::NoNormal));
}
