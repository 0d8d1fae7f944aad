//! Shapes whose parts can be counted, and whose volumes have closed forms.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use quadra_geometry::{Motion, Vec3};
use quadra_solid::SolidError;
use quadra_topology::Cause;

use super::*;

#[test]
fn faces_on_one_surface_merge() {
    let cube = |x| placed(Leaf::Block([2.0; 3]), [x, 0.0, 0.0]);
    assert_eq!(counts(&topology(&tilted(cube(0.0).with(Union, cube(2.0)).with(Union, cube(3.0))).solid())), [8, 12, 6]);
    let drum = |z| placed(Leaf::Cylinder(1.0, 2.0), [0.0, 0.0, z]);
    // The third edge is the seam.
    assert_eq!(counts(&topology(&tilted(drum(0.0).with(Union, drum(2.0))).solid())), [2, 3, 3]);
}

#[test]
fn a_rounded_block_has_only_smooth_edges() {
    let topology = topology(&tilted(Tree::Leaf(Leaf::RoundedBlock([6.0, 8.0, 10.0], 1.0))).solid());
    assert_eq!(counts(&topology), [24, 48, 26]);
    assert!(topology.edges().iter().all(|edge| edge.is_smooth(topology.model())));
    assert_volume(&topology, 400.0 + 58.0 * PI / 3.0);
}

#[test]
fn a_chamfered_block_has_eighteen_faces() {
    let block = Primitive::block(Vec3::new(6.0, 8.0, 10.0), false, Blend::Chamfer(1.0)).unwrap();
    assert_eq!(counts(&topology(&Solid::primitive(block))), [32, 48, 18]);
}

#[test]
fn each_hole_through_a_plate_is_a_handle() {
    let holes = (1..=5).map(|i| placed(Leaf::Cylinder(1.0, 3.0), [4.0 * f64::from(i), 5.0, 0.0]));
    let plate = holes.fold(Tree::Leaf(Leaf::Block([24.0, 10.0, 3.0])), |plate, hole| plate.with(Difference, hole));
    let topology = topology(&tilted(plate).solid());
    assert_eq!(euler_characteristic(&topology), 2 - 2 * 5);
    assert_volume(&topology, 720.0 - 15.0 * PI);
}

#[test]
fn an_island_in_a_groove_is_a_face_of_its_own() {
    let disc = |radius| placed(Leaf::Cylinder(radius, 1.0), [5.0, 5.0, 2.0]);
    let grooved = Tree::Leaf(Leaf::Block([10.0, 10.0, 3.0])).with(Difference, disc(4.0).with(Difference, disc(3.0)));
    let topology = topology(&grooved.with(Difference, disc(1.0)).solid());
    let on_top = topology.faces().iter().filter(|face| topology.point_on(face).z == 3.0);
    let mut areas: Vec<f64> = on_top.map(|face| face.area).collect();
    areas.sort_by(f64::total_cmp);
    assert!(areas.len() == 2 && (areas[0] - 8.0 * PI).abs() + (areas[1] - 100.0 + 16.0 * PI).abs() < 1e-9, "{areas:?}");
}

#[test]
fn a_pin_and_its_mirror_image_are_one_pin_at_any_tilt() {
    let half = Solid::primitive(Primitive::cylinder(5.0, 15.0, false, [Blend::Sharp, Blend::Round(1.0)]).unwrap());
    let bore = Solid::primitive(Primitive::cylinder(2.0, 15.0, false, [Blend::Sharp; 2]).unwrap());
    // By Pappus: each rounding takes away the spandrel of a unit square, whose centroid is this far from the axis.
    let pin = 750.0 * PI - 2.0 * TAU * (1.0 - PI / 4.0) * (4.0 + 2.0 / (3.0 * (4.0 - PI)));
    for (half, faces, volume) in [(half.clone(), 5, pin), (Solid::difference(half, bore), 6, pin - 120.0 * PI)] {
        let whole = Solid::union(vec![half.clone(), half.moved(&Motion::mirror(Vec3::zeros(), Vec3::z()))]);
        for (x, y) in (0..36).map(|i| (f64::from(i / 6) * 17.0 + 10.0, f64::from(i % 6) * 15.0)) {
            let topology = topology(&whole.moved(&Step::Rotate(x, X).motion().then(&Step::Rotate(y, Y).motion())));
            assert_eq!(topology.faces().len(), faces, "tilted by {x} and {y}");
            assert_volume(&topology, volume);
        }
    }
}

#[test]
fn a_smooth_outline_has_a_face_for_each_side() {
    let point = |i: u32| {
        let angle = TAU * f64::from(i) / 20_000.0;
        Vec2::new(angle.cos(), angle.sin()) * (50.0 + 3.0 * (40.0 * angle + 0.3).sin())
    };
    let topology =
        Topology::of(Model::new(&prism(&(0..20_000).map(point).collect::<Vec<_>>(), Blend::Sharp)).unwrap().into())
            .unwrap();
    assert_eq!((counts(&topology), topology.pinches().len()), ([40_000, 60_000, 20_002], 0));
    assert_volume(&topology, 5.0 * PI * (2500.0 + 4.5));
}

/// The top edge is y = 10 + k·x³ near x = 0, in steps so short that a side and the next but one share a sheet.
#[test]
fn an_outline_closes_around_an_inflection() {
    for (step, k) in [(0.0013, 1e-3), (0.0013, 5e-3), (0.0035, 1e-3), (0.0035, 1.0)] {
        let top = (-40..=40).rev().map(|i| step * (f64::from(i) + 0.5)).map(|x| Vec2::new(x, 10.0 + k * x * x * x));
        let base = [[-50.0, 10.0], [-50.0, -90.0], [50.0, -90.0], [50.0, 10.0]].map(Vec2::from);
        let points: Vec<Vec2> = top
            .chain(base)
            .map(|point| Vec2::new(0.8 * point.x - 0.6 * point.y, 0.6 * point.x + 0.8 * point.y))
            .collect();
        let twice: f64 = points.iter().zip(points.iter().cycle().skip(1)).map(|(a, b)| a.perp(b)).sum();
        assert_volume(&topology(&prism(&points, Blend::Sharp)), 2.5 * twice);
    }
}

#[test]
fn sides_that_are_nearly_in_line_are_no_pinch() {
    for turn in [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, -1e-5, -1e-7] {
        let points = [(0.0, 0.0), (30.0, 7.0), (30.01, 7.01), (30.02 - 0.01 * turn, 7.02 + 0.01 * turn), (9.0, 40.0)];
        let topology = topology(&prism(&points.map(|(x, y)| Vec2::new(x, y)), Blend::Sharp));
        assert_eq!((counts(&topology), topology.pinches().len()), ([10, 15, 7], 0), "turning by {turn}");
    }
}

#[test]
fn a_gear_has_a_face_for_each_side_and_each_small_rounding() {
    let corner = |i: u32| {
        let (sin, cos) = (0.36 * f64::from(i)).to_radians().sin_cos();
        Vec2::new(cos, sin) * if i % 4 < 2 { 100.0 } else { 98.0 }
    };
    let topology = topology(&prism(&(0..1000).map(corner).collect::<Vec<_>>(), Blend::Round(0.05)));
    assert_eq!((topology.faces().len(), topology.pinches().len()), (2002, 0));
}

#[test]
fn a_notch_that_misses_the_end_by_millionths_leaves_no_specks() {
    for miss in [0.0, 1e-7, 1e-6, 5e-6, 3e-5, -1e-6, -5e-6, -3e-5] {
        let notch = placed(Leaf::Cylinder(0.5, 2.0), [miss, 0.5, 0.0]);
        let topology = topology(&tilted(Tree::Leaf(Leaf::Block([6.0, 1.0, 2.0])).with(Difference, notch)).solid());
        assert_eq!((topology.faces().len(), topology.pinches().len()), (6, 0), "missing by {miss}");
        assert_volume(&topology, 12.0 - PI / 4.0 - 2.0 * miss);
    }
}

#[test]
fn a_straight_pipe_may_overlap_its_bend_by_millionths() {
    for overlap in [0.0, 1e-6, 5e-6, 3e-5, 2e-4] {
        let bend = Tree::Leaf(Leaf::Ring(4.0, 4.0, 2.0, 6.0, 90.0));
        let straight =
            Tree::Leaf(Leaf::Cylinder(2.0, 10.0)).at(Step::Rotate(90.0, X)).at(Step::Translate([8.0, overlap, 2.0]));
        let topology = topology(&tilted(bend.with(Union, straight)).solid());
        assert_eq!((topology.faces().len(), topology.pinches().len()), (4, 0), "overlapping by {overlap}");
        assert_volume(&topology, 4.0 * PI * (4.0 * PI + 10.0 - overlap));
    }
}

#[test]
fn a_fan_of_blocks_is_one_prism() {
    let blade = |i: u32| {
        placed(Leaf::Block([1.0, 20.0, 3.0]), [-0.5, 0.0, 0.0])
            .at(Step::Rotate(3.0 * f64::from(i), [0.0, 0.0, 1.0]))
            .solid()
    };
    // Each blade shows its end and a little of both sides.
    assert_eq!(counts(&topology(&Solid::union((0..120).map(blade).collect()))), [720, 1080, 362]);
}

#[test]
fn a_curve_through_an_apex_has_a_vertex_there() {
    let cut =
        Tree::Leaf(Leaf::Cone(4.0, 0.0, 4.0)).with(Intersection, placed(Leaf::Cylinder(2.0, 6.0), [2.0, 0.0, 0.0]));
    let topology = topology(&cut.solid());
    assert!(topology.vertices().iter().any(|vertex| (vertex.point - Vec3::z() * 4.0).norm() < 1e-6));
    // The integral of 4 − r over the disc r ≤ 4 cos θ.
    assert_volume(&topology, 16.0 * PI - 256.0 / 9.0);
}

/// A quarter of the cone is in the block, and the block's edge leaves it through the apex.
#[test]
fn an_edge_along_the_axis_of_a_cone_runs_on_past_its_apex() {
    for degrees in [0.0, 15.133_723_816_004_911, 33.0, 55.182_411_255_910_84, 71.0] {
        let tree = Tree::Leaf(Leaf::Block([8.0, 12.0, 12.0])).with(Difference, Tree::Leaf(Leaf::Cone(6.0, 0.0, 6.0)));
        assert_volume(&topology(&tree.at(Step::Rotate(degrees, [1.0, 2.0, 3.0])).solid()), 1152.0 - 18.0 * PI);
    }
}

#[test]
fn a_ring_with_no_hole_keeps_its_two_poles_apart() {
    assert_volume(&topology(&tilted(Tree::Leaf(Leaf::Ring(4.0, 4.0, 2.0, 0.0, 180.0))).solid()), 8.0 * PI * PI);
}

#[test]
fn stretched_solids_have_topologies() {
    let rod = Tree::Leaf(Leaf::Cylinder(1.0, 9.0)).at(Step::Translate([0.0, 0.0, -4.5]));
    let bead = Tree::Leaf(Leaf::Sphere(3.0)).with(Difference, rod);
    let shapes = [
        (bead, 4.0 / 3.0 * PI * 8.0_f64.powf(1.5)),
        (Tree::Leaf(Leaf::Torus(4.0, 1.0)), 8.0 * PI * PI),
        (Tree::Leaf(Leaf::Cone(3.0, 0.0, 4.0)), 12.0 * PI),
    ];
    for (tree, volume) in shapes {
        assert_volume(&topology(&tilted(tilted(tree).at(Step::Scale([2.0, -0.5, 3.0]))).solid()), 3.0 * volume);
    }
}

#[test]
fn it_can_be_cancelled() {
    let model =
        Model::new(&Tree::Leaf(Leaf::Block([1.0; 3])).solid()).unwrap().with_cancel(Arc::new(AtomicBool::new(true)));
    assert_eq!(Topology::of(model.into()).unwrap_err().cause, Cause::Solid(SolidError::Cancelled));
}
