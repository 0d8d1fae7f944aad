//! Solids that meet themselves in a point or along a line.

use super::*;

fn cube(shift: [f64; 3]) -> Tree {
    placed(Leaf::Block([4.0; 3]), shift)
}

#[test]
fn cubes_that_share_an_edge_or_a_corner_each_keep_their_own() {
    for shift in [[4.0, 4.0, 0.0], [4.0; 3]] {
        let topology = topology(&tilted(cube([0.0; 3]).with(Union, cube(shift))).solid());
        assert_eq!((counts(&topology), euler_characteristic(&topology)), ([16, 24, 12], 4));
        assert!(!topology.pinches().is_empty());
    }
}

#[test]
fn pockets_that_share_an_edge_have_an_edge_for_each_wedge_between_them() {
    let plate = Tree::Leaf(Leaf::Block([12.0, 12.0, 6.0]));
    let topology = topology(&plate.with(Difference, cube([2.0; 3])).with(Difference, cube([6.0, 6.0, 2.0])).solid());
    let is_shared =
        |edge: &&quadra_topology::Edge| (edge.middle() - quadra_geometry::Vec3::new(6.0, 6.0, 4.0)).norm() < 1e-9;
    assert_eq!((topology.edges().iter().filter(is_shared).count(), euler_characteristic(&topology)), (2, 2));
    assert_volume(&topology, 864.0 - 128.0);
}

#[test]
fn pinches_are_found_and_cusps_are_not_taken_for_them() {
    let pinches = |operation, other: Tree| topology(&cube([0.0; 3]).with(operation, other).solid()).pinches().to_vec();
    let at = |operation, other: Tree, place: [f64; 2]| {
        let found = pinches(operation, other.clone());
        let is_there = found.iter().all(|point| (point.xy() - Vec2::from(place)).norm() < 1e-5);
        assert!(!found.is_empty() && is_there, "{other}: {found:?}");
    };
    at(Union, cube([4.0, 4.0, 0.0]), [4.0, 4.0]);
    at(Union, cube([4.0; 3]), [4.0, 4.0]);
    at(Union, placed(Leaf::Sphere(1.0), [1.0, 2.0, 5.0]), [1.0, 2.0]);
    at(Union, placed(Leaf::Cone(0.0, 1.0, 2.0), [1.0, 2.0, 4.0]), [1.0, 2.0]);
    at(Difference, placed(Leaf::Cylinder(1.0, 4.0), [1.0, 2.0, 0.0]), [0.0, 2.0]);
    assert!(pinches(Union, placed(Leaf::Cylinder(2.0, 4.0), [2.0, 2.0, 4.0])).is_empty());
    assert!(pinches(Union, placed(Leaf::Cylinder(2.0, 4.0), [4.0, 2.0, 0.0])).is_empty());
}

/// The collars' curves of intersection end at (0, 5, 16), where all four surfaces are tangent.
#[test]
fn collars_on_posts_that_touch_meet_at_one_vertex_below() {
    let post = |y: f64| {
        placed(Leaf::Cylinder(5.0, 20.0), [0.0, y, 0.0]).with(Union, placed(Leaf::Torus(5.0, 2.0), [0.0, y, 18.0]))
    };
    let topology = topology(&post(0.0).with(Union, post(10.0)).solid());
    let gaps = topology.vertices().iter().map(|own| (own.point - quadra_geometry::Vec3::new(0.0, 5.0, 16.0)).norm());
    let nearby: Vec<f64> = gaps.filter(|&gap| gap < 0.1).collect();
    assert!(!nearby.is_empty() && nearby.iter().all(|&gap| gap < 1e-6), "{nearby:?}");
}
