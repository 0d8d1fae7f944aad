//! Blends whose volumes are known.

use quadra_blend::Convexity;

use super::*;

fn all() -> Choice<'static> {
    Choice::default()
}

#[test]
fn a_block_with_every_edge_rounded_has_steiners_volume() {
    let (a, b, c, r) = (24.0, 14.0, 4.0, 3.0);
    let wanted = a * b * c + 2.0 * r * (a * b + b * c + c * a) + PI * r * r * (a + b + c) + 4.0 / 3.0 * PI * r.powi(3);
    assert_volume(&fillet(&block([30.0, 20.0, 10.0], [0.0; 3]), all(), r), wanted);
}

#[test]
fn fillets_may_use_up_every_face() {
    assert_volume(&fillet(&block([4.0, 4.0, 10.0], [0.0; 3]), all(), 2.0), PI * 4.0 * 6.0 + 4.0 / 3.0 * PI * 8.0);
    assert_volume(&fillet(&rod(3.0, 6.0, [0.0; 3]), all(), 3.0), 4.0 / 3.0 * PI * 27.0);
}

/// At a corner, each two prisms share a third of the size cubed, and all three share a quarter.
#[test]
fn three_chamfers_meet_in_a_point() {
    let chamfered = try_blend(&block([10.0; 3], [0.0; 3]), all(), Size::Chamfer([2.0; 2])).unwrap();
    assert_volume(&chamfered, 1000.0 - 12.0 * 10.0 * 2.0 + 8.0 * (3.0 * 8.0 / 3.0 - 8.0 / 4.0));
}

#[test]
fn a_boss_gains_and_loses_by_pappus() {
    let part = Solid::union(vec![block([40.0, 40.0, 5.0], [-20.0, -20.0, -5.0]), rod(8.0, 12.0, [0.0; 3])]);
    let rounded = fillet(&fillet(&part, near([8.0, 0.0, 0.0]), 3.0), near([8.0, 0.0, 12.0]), 2.0);
    let ring = |r: f64, sense: f64| SPANDREL * r * r * 2.0 * PI * (8.0 + sense * CENTROID * r);
    assert_volume(&rounded, 8000.0 + PI * 64.0 * 12.0 + ring(3.0, 1.0) - ring(2.0, -1.0));
}

/// At each height the section is the outline moved inwards, with its corners sharp.
#[test]
fn fillets_round_a_top_meet_in_outer_and_inner_mitres() {
    let angle = prism(&[[0.0, 0.0], [30.0, 0.0], [30.0, 10.0], [10.0, 10.0], [10.0, 25.0], [0.0, 25.0]], 8.0);
    let top = |patch: quadra_solid::Patch| patch.face == 1;
    let lost = |a: f64| {
        let inset = 2.0 * (1.0 - a.cos());
        (110.0 * inset - 4.0 * inset * inset) * 2.0 * a.cos()
    };
    assert_volume(
        &fillet(&angle, Choice { sides: [Some(&top), None], ..all() }, 2.0),
        450.0 * 8.0 - integral(lost, [0.0, PI / 2.0]),
    );
}

/// Its length is that through its centroid.
#[test]
fn a_fillet_ends_on_a_slanted_face() {
    let cut = Solid::intersection(vec![
        block([50.0, 20.0, 10.0], [0.0; 3]),
        below(Vec3::x() * 30.0, Vec3::new(1.0, -0.5, 0.0)),
    ]);
    assert_volume(
        &fillet(&cut, near([15.0, 0.0, 10.0]), 4.0),
        7000.0 - SPANDREL * 16.0 * (30.0 + 0.5 * 4.0 * CENTROID),
    );
}

/// Rounding a convex solid's every edge gives its inset body grown by the radius, whose volume Steiner's formula has.
#[test]
fn a_ball_rolls_along_the_ridge_that_an_oblong_pyramids_tip_becomes() {
    let (half, height, r) = (Vec2::new(12.0, 8.0), 10.0, 1.5);
    let side = |k: usize, sense: f64| below(Vec3::z() * height, Vec3::ith(k, sense * height) + Vec3::z() * half[k]);
    let base = block([24.0, 16.0, 11.0], [-12.0, -8.0, 0.0]);
    let pyramid = Solid::intersection(vec![base, side(0, 1.0), side(0, -1.0), side(1, 1.0), side(1, -1.0)]);
    // The inset body is a hipped roof.
    let lean = half.map(|own| (own / height).atan());
    let tips = lean.map(|lean| height - r / lean.sin() - r);
    let (foot, rise) = (tips.component_mul(&lean.map(f64::tan)), tips.y.min(tips.x));
    let (long, short) = if tips.x > tips.y { (0, 1) } else { (1, 0) };
    let ridge = foot[long] - rise * lean[long].tan();
    let volume = 2.0 * foot[short] * rise * (2.0 * foot[long] + ridge) / 3.0;
    let area = 4.0 * foot.x * foot.y
        + 2.0 * (foot[long] + ridge) * rise / lean[short].cos()
        + 2.0 * foot[short] * rise / lean[long].cos();
    let hip = Vec3::new(foot[long] - ridge, foot[short], rise).norm();
    // Each edge's length, times the angle between the normals of its faces.
    let eaves = 4.0 * foot.y * (PI / 2.0 + lean.x) + 4.0 * foot.x * (PI / 2.0 + lean.y);
    let bends = eaves + 4.0 * hip * (lean.x.sin() * lean.y.sin()).acos() + 2.0 * ridge * (PI - 2.0 * lean[short]);
    assert_volume(&fillet(&pyramid, all(), r), volume + area * r + bends * r * r / 2.0 + 4.0 / 3.0 * PI * r.powi(3));
}

#[test]
fn a_fillet_of_a_rods_own_radius_turns_a_slanted_end_into_a_dome() {
    let slanted =
        Solid::intersection(vec![rod(5.0, 40.0, [0.0; 3]), below(Vec3::z() * 20.0, Vec3::new(3.0, 0.0, 4.0))]);
    assert_volume(
        &fillet(&slanted, near([0.0, 5.0, 20.0]), 5.0),
        PI * 25.0 * (20.0 - 5.0 / 0.8) + 2.0 / 3.0 * PI * 125.0,
    );
}

/// The concave fillet comes first, and the convex ones run round it as quarter rings.
#[test]
fn fillets_roll_round_the_one_that_differs() {
    let angle = Solid::union(vec![block([40.0, 20.0, 8.0], [0.0; 3]), block([8.0, 20.0, 30.0], [0.0; 3])]);
    let first = fillet(&angle, Choice { only: Some(Convexity::Concave), ..all() }, 2.0);
    // Its inset outline is 36 by 26 and 4 thick, with an inner corner of radius 4.
    let (area, perimeter) = (36.0 * 4.0 + 22.0 * 4.0 + SPANDREL * 16.0, 2.0 * 62.0 - 8.0 + 2.0 * PI);
    let grown = |d: f64| area + perimeter * d + PI * d * d;
    let wanted = grown(2.0) * 16.0 + 2.0 * integral(|a| grown(2.0 * a.cos()) * 2.0 * a.cos(), [0.0, PI / 2.0]);
    assert_volume(&fillet(&angle, all(), 2.0), wanted);
    assert_volume(&fillet(&first, all(), 2.0), wanted);
}

/// The rounded rod is its inset rod grown by the radius. The inset rim is an ellipse.
#[test]
fn a_general_fillet_has_steiners_volume() {
    let (slope, r): (f64, f64) = (0.5, 2.0);
    let slanted =
        Solid::intersection(vec![rod(8.0, 40.0, [0.0; 3]), below(Vec3::z() * 20.0, Vec3::new(slope, 0.0, 1.0))]);
    let (inner, secant) = (8.0 - r, slope.hypot(1.0));
    let height = 20.0 - r * secant - r;
    let area = PI * inner * inner * (1.0 + secant) + 2.0 * PI * inner * height;
    let rim = integral(|a| inner * (slope * a.sin()).hypot(1.0) * (slope * a.cos() / secant).acos(), [0.0, 2.0 * PI]);
    let bends = rim + 2.0 * PI * inner * PI / 2.0 + 2.0 * PI * height;
    assert_volume(
        &fillet(&slanted, all(), r),
        PI * inner * inner * height + area * r + bends * r * r / 2.0 + 4.0 / 3.0 * PI * 8.0,
    );
}
