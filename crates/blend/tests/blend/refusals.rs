//! Blends that cannot be made.

use quadra_blend::Fault;

use super::*;

fn refusal(solid: &Solid, choice: Choice, size: Size) -> (Fault, Option<f64>) {
    match try_blend(solid, choice, size) {
        Err(BlendError::Edge { fault, largest, .. }) => (fault, largest.map(Size::most)),
        other => panic!("{:?}", other.map(|_| "it was made")),
    }
}

#[test]
fn a_ball_that_fits_nowhere_gives_the_largest_that_does() {
    let (slab, post) = (block([30.0, 20.0, 7.0], [0.0; 3]), rod(5.0, 20.0, [0.0; 3]));
    assert_eq!(refusal(&slab, Choice::default(), Size::Fillet(6.0)), (Fault::TooShort, Some(3.5)));
    assert_eq!(refusal(&slab, near([15.0, 0.0, 7.0]), Size::Fillet(100.0)), (Fault::OffFaces, Some(20.0)));
    assert_eq!(refusal(&post, near([5.0, 0.0, 20.0]), Size::Fillet(6.0)), (Fault::NoRoom, Some(5.0)));
    assert_eq!(refusal(&post, near([5.0, 0.0, 20.0]), Size::Chamfer([6.0; 2])), (Fault::NoRoom, Some(5.0)));
}

#[test]
fn a_chamfer_cannot_end_where_pipes_of_one_size_are_tangent() {
    let tee =
        Solid::union(vec![rod(5.0, 40.0, [0.0, 0.0, -20.0]).moved(&turn(90.0, Vec3::y())), rod(5.0, 20.0, [0.0; 3])]);
    assert_eq!(refusal(&tee, near([5.0, 0.0, 5.0]), Size::Chamfer([1.0; 2])), (Fault::Flattens, None));
}

#[test]
fn a_chamfer_cannot_reach_far_under_a_general_one() {
    let post = at(rod(5.0, 20.0, [0.0; 3]).moved(&turn(13.9, Vec3::y())), [18.0, 8.0, 4.0]);
    let part = Solid::union(vec![block([40.0, 18.2, 8.0], [0.0; 3]), post]);
    let (fault, largest) = refusal(&part, Choice::default(), Size::Chamfer([1.91; 2]));
    assert_eq!(fault, Fault::Overlaps);
    // The post is 3 from the plate's side, so chamfers of up to half that do not meet.
    assert!(largest.unwrap() >= 1.49);
}

#[test]
fn a_ball_has_no_edge_and_a_speck_of_a_fillet_is_too_small() {
    let ball = Solid::primitive(Primitive::sphere(1.0).unwrap());
    assert!(
        matches!(try_blend(&ball, Choice::default(), Size::Fillet(0.1)), Err(BlendError::NoEdge(edges)) if edges.is_empty())
    );
    assert!(matches!(
        try_blend(&rod(5.0, 20.0, [0.0; 3]), Choice::default(), Size::Fillet(1e-9)),
        Err(BlendError::TooSmall(_))
    ));
}
