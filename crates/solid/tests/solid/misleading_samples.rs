//! Solids on which a sweep's samples can miss something. Two different sweeps of each must agree.

use quadra_samples::{Leaf, Step, Tree};
use quadra_solid::Operation::{Difference, Intersection, Union};

use super::random_trees::sweeps_agree;

const X: [f64; 3] = [1.0, 0.0, 0.0];
const Y: [f64; 3] = [0.0, 1.0, 0.0];
const Z: [f64; 3] = [0.0, 0.0, 1.0];

/// Turned by each of these degrees about its axis, and then moved.
fn placed(leaf: Leaf, turns: &[(f64, [f64; 3])], shift: [f64; 3]) -> Tree {
    let turned = turns.iter().fold(Tree::Leaf(leaf), |tree, &(degrees, axis)| tree.at(Step::Rotate(degrees, axis)));
    turned.at(Step::Translate(shift))
}

fn check(tree: Tree, tilt: f64, scale: f64) {
    sweeps_agree(&tree.at(Step::Rotate(tilt, [1.0, 2.0, 3.0])).at(Step::Scale([scale; 3]))).unwrap();
}

#[test]
fn a_speck_of_a_sphere_lies_between_samples() {
    let wedge = placed(Leaf::Wedge([4.0, 10.0, 6.0]), &[(-90.0, X)], [0.0, 0.0, -2.0]);
    let cut = wedge.with(Intersection, placed(Leaf::Sphere(6.0), &[(86.537_037, Z), (90.0, Y)], [0.0, -2.0, 2.0]));
    let hollow = placed(Leaf::Sphere(4.0), &[(3.889_595, Z), (-90.0, Y)], [-2.0, 0.0, -2.0])
        .with(Difference, placed(Leaf::Sphere(2.0), &[(109.454_004, Z), (180.0, Y)], [-2.0, 0.0, 2.0]));
    let tree = placed(Leaf::Ring(4.0, 4.0, 2.0, 0.0, 180.0), &[(-90.0, X)], [2.0, 0.0, 0.0])
        .with(Difference, cut)
        .with(Difference, placed(Leaf::Block([4.0, 8.0, 8.0]), &[], [2.0, 0.0, 0.0]))
        .with(Union, placed(Leaf::Sphere(4.0), &[(61.197_160, Z)], [-2.0, 2.0, 0.0]));
    check(tree.with(Union, hollow), 67.710_765, 1000.0);
}

#[test]
fn a_corner_falls_just_short_of_the_end_of_a_strip() {
    let cone = placed(Leaf::Cone(6.0, 2.0, 8.0), &[(-90.0, X)], [0.0, 2.0, 0.0])
        .at(Step::Scale([0.5, 2.0, 1.0]))
        .with(Difference, placed(Leaf::Block([8.0, 6.0, 12.0]), &[], [0.0, 2.0, 0.0]))
        .with(Difference, placed(Leaf::Block([8.0, 10.0, 8.0]), &[(-90.0, Y)], [0.0, 2.0, 0.0]));
    let ball = placed(Leaf::Sphere(4.0), &[(90.0, Y)], [0.0, 2.0, 0.0]).at(Step::Scale([-1.0, 1.0, -1.0]));
    let cap = placed(Leaf::Block([4.0, 6.0, 8.0]), &[(-90.0, Y)], [-2.0, 2.0, -2.0]).with(Intersection, ball);
    let ring = placed(Leaf::Torus(6.0, 2.0), &[(-90.0, X)], [-2.0, -2.0, 0.0]);
    check(cone.with(Intersection, ring.with(Union, cap)), 40.917_855, 1.0);
}

#[test]
fn crossed_rods_are_cut_to_a_cusp() {
    let blocks = placed(Leaf::Block([10.0, 10.0, 4.0]), &[], [0.0, -2.0, 0.0])
        .with(Union, placed(Leaf::RoundedBlock([8.0, 12.0, 8.0], 2.0), &[(90.0, Y)], [2.0, -2.0, 0.0]));
    let tree = placed(Leaf::Cylinder(4.0, 12.0), &[(168.866_073, Z), (90.0, Y)], [-2.0, -2.0, 2.0])
        .with(Intersection, placed(Leaf::Cylinder(2.0, 8.0), &[(43.563_378, Z), (90.0, X)], [-2.0, -2.0, 2.0]))
        .with(Difference, placed(Leaf::Cone(4.0, 2.0, 4.0), &[(37.213_512, Z)], [2.0, 0.0, -2.0]))
        .with(Difference, blocks)
        .with(Difference, placed(Leaf::Ring(4.0, 4.0, 2.0, 2.0, 360.0), &[], [2.0, -2.0, 0.0]));
    check(tree, 26.971_799, 0.001);
}

#[test]
fn curves_on_a_cone_set_out_from_where_the_level_of_a_torus_turns() {
    let rod = placed(Leaf::Cylinder(2.0, 10.0), &[], [0.0, -2.0, 0.0]).at(Step::Scale([1.0, 1.0, 2.0]));
    let rings = placed(Leaf::Cone(6.0, 0.0, 8.0), &[(-90.0, X)], [0.0, 2.0, 2.0])
        .with(Union, rod)
        .with(Union, placed(Leaf::Torus(4.0, 2.0), &[], [2.0, 2.0, 0.0]))
        .with(Difference, placed(Leaf::Torus(4.0, 2.0), &[(90.0, X)], [0.0, 2.0, 0.0]))
        .with(Union, placed(Leaf::Torus(6.0, 2.0), &[], [0.0, 0.0, -2.0]));
    let cone = |shift| placed(Leaf::Cone(4.0, 0.0, 4.0), &[(-90.0, X)], shift);
    check(rings.with(Intersection, cone([-2.0; 3]).with(Difference, cone([2.0, -2.0, 0.0]))), 27.143_171, 1.0);
}

#[test]
fn curves_on_a_rounded_drum_set_out_from_where_the_level_of_a_torus_turns() {
    let tree = placed(Leaf::Torus(6.0, 2.0), &[(20.512_531, Z), (90.0, X)], [2.0, 0.0, -2.0])
        .with(Difference, placed(Leaf::Sphere(6.0), &[(0.537_305, Z)], [2.0; 3]))
        .with(Union, placed(Leaf::Block([6.0, 10.0, 8.0]), &[(90.0, Y)], [2.0, -2.0, 0.0]))
        .with(Difference, placed(Leaf::Sphere(2.0), &[(131.177_761, Z), (-90.0, Y)], [2.0, -2.0, 0.0]))
        .with(Intersection, placed(Leaf::Ring(4.0, 12.0, 2.0, 0.0, 360.0), &[], [0.0, -2.0, 0.0]));
    check(tree, 35.598_013, 1000.0);
}
