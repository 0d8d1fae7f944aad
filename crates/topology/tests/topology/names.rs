//! The names of merged faces, and the edges between named faces.

use quadra_solid::Patch;

use super::*;

/// The instances whose faces name each face at a height, by rising area.
fn names_at(topology: &Topology, z: f64) -> Vec<Vec<u32>> {
    let faces = topology.faces().iter().zip(0..);
    let mut level: Vec<_> =
        faces.filter(|own| topology.domain(own.0).chart.is_flat() && topology.point_on(own.0).z == z).collect();
    level.sort_by(|a, b| a.0.area.total_cmp(&b.0.area));
    level.iter().map(|own| topology.names(own.1).iter().map(|patch| patch.instance).collect()).collect()
}

#[test]
fn a_merged_face_keeps_all_its_names_and_no_others() {
    // An L of two bars with a plug hidden in one, and a post that stands apart within the L's box.
    let bars = Tree::Leaf(Leaf::Block([20.0, 4.0, 3.0])).with(Union, Tree::Leaf(Leaf::Block([4.0, 20.0, 3.0])));
    let plugged = bars.with(Union, placed(Leaf::Cylinder(1.0, 3.0), [12.0, 2.0, 0.0]));
    let all = plugged.with(Union, placed(Leaf::Cylinder(2.0, 3.0), [12.0, 12.0, 0.0]));
    assert_eq!(names_at(&topology(&all.solid()), 3.0), [vec![3], vec![0, 1, 2]]);
}

#[test]
fn a_cut_that_ends_flush_does_not_name_the_face_around_it() {
    let plate =
        Tree::Leaf(Leaf::Block([10.0, 10.0, 3.0])).with(Difference, placed(Leaf::Cylinder(2.0, 3.0), [5.0, 5.0, 0.0]));
    assert_eq!(names_at(&topology(&plate.solid()), 3.0), [[0]]);
}

#[test]
fn the_edges_between_two_faces_are_found_by_any_of_their_names() {
    let plates = Tree::Leaf(Leaf::Block([10.0, 10.0, 3.0]))
        .with(Union, placed(Leaf::Block([10.0, 10.0, 3.0]), [10.0, 0.0, 0.0]));
    let topology = topology(&plates.with(Union, placed(Leaf::Cylinder(2.0, 6.0), [5.0, 5.0, 0.0])).solid());
    let face = |instance: u32, word: &'static str| {
        let face = topology.model().instances()[instance as usize].primitive.face_index(word, None).unwrap() as u32;
        move |patch: Patch| patch == Patch { instance, face }
    };
    let heights =
        |edges: Vec<u32>| edges.iter().map(|&edge| topology.edges()[edge as usize].middle().z).collect::<Vec<_>>();
    // The boss stands on the first plate, but both tops are one face.
    assert_eq!(heights(topology.edges_between(face(2, "side"), face(1, "top"))), [3.0]);
    assert_eq!(heights(topology.edges_between(face(2, "side"), |_| true)).len(), 2);
    assert_eq!(topology.edges_between(face(2, "top"), face(0, "top")), [0; 0]);
}
