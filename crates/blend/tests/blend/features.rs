//! Blends that meet other features. They keep their shape, and those cut them.

use super::*;

/// An angle whose inner edge runs along y, at x = 0 and z = 0.
fn angle() -> Solid {
    Solid::union(vec![block([45.0, 30.0, 5.0], [-5.0, 0.0, -5.0]), block([5.0, 30.0, 30.0], [-5.0, 0.0, 0.0])])
}

const ANGLE: f64 = 45.0 * 150.0 + 4500.0;

/// The height of a concave fillet, at a distance from its wall.
fn height(radius: f64, x: f64) -> f64 {
    radius - (radius * radius - (radius - x.min(radius)).powi(2)).sqrt()
}

/// What such a fillet has above a disc.
fn above_disc(radius: f64, x: f64, disc: f64) -> f64 {
    integral(|a| height(radius, x + disc * a.sin()) * 2.0 * (disc * a.cos()).powi(2), [-PI / 2.0, PI / 2.0])
}

#[test]
fn a_hole_stays_open_however_far_its_tool_reaches() {
    for length in [5.0, 5.3, 40.0] {
        let drilled = Solid::difference(angle(), rod(2.0, length, [4.0, 15.0, -5.0]));
        let wanted = ANGLE - PI * 4.0 * 5.0 + SPANDREL * 64.0 * 30.0 - above_disc(8.0, 4.0, 2.0);
        assert_volume(&fillet(&drilled, near([0.0, 3.0, 0.0]), 8.0), wanted);
    }
}

#[test]
fn a_low_boss_is_covered() {
    let studded = Solid::union(vec![angle(), block([1.0, 4.0, 0.5], [1.0, 10.0, 0.0])]);
    assert_volume(&fillet(&studded, near([0.0, 3.0, 0.0]), 8.0), ANGLE + SPANDREL * 64.0 * 30.0);
}

#[test]
fn the_bore_of_a_pipe_that_stands_in_a_fillet_stays_empty() {
    let pipe = Solid::difference(rod(3.0, 20.0, [4.0, 15.0, 0.0]), rod(2.0, 20.0, [4.0, 15.0, 0.01]));
    let wanted = ANGLE + PI * (9.0 * 20.0 - 4.0 * 19.99) + SPANDREL * 64.0 * 30.0 - above_disc(8.0, 4.0, 3.0);
    assert_volume(&fillet(&Solid::union(vec![angle(), pipe]), near([0.0, 3.0, 0.0]), 8.0), wanted);
}

#[test]
fn a_plate_behind_a_thin_one_is_not_touched() {
    let plates = Solid::union(vec![block([30.0, 20.0, 2.0], [0.0, 0.0, 8.0]), block([30.0, 20.0, 7.0], [0.0; 3])]);
    let chamfered = try_blend(&plates, near([15.0, 0.0, 10.0]), Size::Chamfer([6.0; 2])).unwrap();
    assert_volume(&chamfered, 600.0 * 9.0 - 30.0 * (18.0 - 8.0));
}

#[test]
fn a_boss_at_a_rounded_edge_keeps_its_footing() {
    let part = Solid::union(vec![block([30.0, 20.0, 10.0], [0.0; 3]), block([6.0, 8.0, 5.0], [12.0, 1.0, 10.0])]);
    let under = integral(|y| height(4.0, y), [1.0, 4.0]) * 6.0;
    assert_volume(&fillet(&part, near([3.0, 0.0, 10.0]), 4.0), 6240.0 - SPANDREL * 16.0 * 30.0 + under);
}

#[test]
fn a_fillet_runs_on_under_a_shallow_notch() {
    let notched = Solid::difference(block([60.0, 20.0, 10.0], [0.0; 3]), block([40.0, 0.5, 0.5], [10.0, 0.0, 9.5]));
    let along = Choice { along: Some(Vec3::x()), ..Choice::default() };
    let is_outer = |patch: quadra_solid::Patch| patch.instance == 0;
    let rounded = fillet(&notched, Choice { sides: [Some(&is_outer); 2], ..along }, 4.0);
    assert_volume(&rounded, 12000.0 - 4.0 * SPANDREL * 16.0 * 60.0);
}

#[test]
fn one_edge_of_two_in_a_line_ends_at_the_notch_between_them() {
    let notched = Solid::difference(block([30.0, 20.0, 10.0], [0.0; 3]), block([1.0, 20.0, 6.0], [10.0, 0.0, 4.0]));
    assert_volume(&fillet(&notched, near([3.0, 0.0, 10.0]), 4.0), 6000.0 - 120.0 - SPANDREL * 16.0 * 10.0);
}

/// The arm's sides are tangent to the boss, and trim the ring to a half that comes to two points.
#[test]
fn a_fillet_runs_out_where_its_arm_is_tangent_to_the_boss() {
    let part = Solid::union(vec![rod(10.0, 12.0, [0.0; 3]), block([30.0, 20.0, 5.0], [0.0, -10.0, 0.0])]);
    // The radius from the boss goes with the square of the parameter, which smooths the start of the arcsine.
    let ring =
        |u: f64| height(3.0, 3.0 * u * u) * 2.0 * (10.0 + 3.0 * u * u) * (10.0 / (10.0 + 3.0 * u * u)).asin() * 6.0 * u;
    let wanted = PI * 100.0 * 12.0 + (600.0 - PI * 50.0) * 5.0 + integral(ring, [0.0, 1.0]);
    assert_volume(&fillet(&part, near([10.0, 0.0, 5.0]), 3.0), wanted);
}

/// Its seam is convex on the outside and concave on the inside, and both fillets dwindle where it changes.
#[test]
fn a_mitred_pipe_is_rounded_on_both_sides_of_its_seam() {
    let mitre = below(Vec3::z() * 20.0, Vec3::new(1.0, 0.0, 1.0));
    let arm = at(rod(8.0, 40.0, [0.0; 3]).moved(&turn(90.0, Vec3::y())), [-10.0, 0.0, 20.0]);
    let elbow = Solid::union(vec![
        Solid::intersection(vec![rod(8.0, 30.0, [0.0; 3]), mitre.clone()]),
        Solid::difference(arm, mitre),
    ]);
    let rounded = fillet(&elbow, Choice::default(), 2.0);
    volume(&rounded);
    // At a square corner, a fillet's surface is 0.293 of its radius from each face.
    let is_in = |x: f64, z: f64| is_in(&Model::new(&rounded).unwrap(), Vec3::new(x, 0.0, z));
    assert_eq!(
        [is_in(-7.42, 27.42), is_in(-7.41, 27.41), is_in(8.58, 11.42), is_in(8.59, 11.41)],
        [false, true, true, false]
    );
}

#[test]
fn a_general_fillet_may_be_mirrored_scaled_and_sheared() {
    let post = at(rod(5.0, 30.0, [0.0; 3]).moved(&turn(20.0, Vec3::y())), [0.0, 0.0, -5.0]);
    let rounded =
        fillet(&Solid::union(vec![block([40.0, 40.0, 10.0], [-20.0, -20.0, -10.0]), post]), near([6.0, 0.0, 0.0]), 2.0);
    let plain = volume(&rounded);
    for factors in [[-1.0, 1.0, 1.0], [3.0; 3], [1.0, -2.0, 0.5]].map(Vec3::from) {
        assert_volume(
            &rounded.moved(&turn(30.0, Vec3::x()).then(&Motion::scaling(factors))),
            plain * factors.product().abs(),
        );
    }
    assert_volume(&Solid::union(vec![rounded.clone(), rounded]), plain);
}

/// A step of 3 with two fillets of 2 becomes two arcs. The first stays where it is, so the second's centre is 1 below its own.
#[test]
fn a_fillet_rolls_on_to_the_fillet_below_it() {
    let step =
        Solid::union(vec![block([40.0, 20.0, 5.0], [-20.0, 0.0, -5.0]), block([20.0, 20.0, 3.0], [-20.0, 0.0, 0.0])]);
    let rounded = fillet(&fillet(&step, near([0.0, 10.0, 0.0]), 2.0), near([0.0, 10.0, 3.0]), 2.0);
    // The two arcs are alike, so they enclose as much as a sharp step midway between their centres.
    assert_volume(&rounded, 4000.0 + 60.0 * (20.0 + 2.0 - 15f64.sqrt() / 2.0));
}

#[test]
fn a_stub_is_rounded_all_over_where_its_foot_runs_off_the_wall() {
    let (radius, stub) = (2.15_f64, block([20.0, 8.0, 8.0], [4.0, 10.0, 3.0]));
    let part = fillet(&Solid::union(vec![block([8.0, 30.0, 13.8], [0.0; 3]), stub]), Choice::default(), radius);
    volume(&part);
    // Its tip is half of a rounded box, which is a smaller box and all that is within the radius of it.
    let (side, length) = (8.0 - 2.0 * radius, 2.0 * (8.0 - radius));
    let rounded = side * side * length
        + 2.0 * radius * (side * side + 2.0 * side * length)
        + PI * radius.powi(2) * (2.0 * side + length)
        + 4.0 / 3.0 * PI * radius.powi(3);
    assert_volume(&Solid::difference(part, below(Vec3::x() * 16.0, Vec3::x())), rounded / 2.0);
}
