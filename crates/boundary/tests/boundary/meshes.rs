//! Meshes, judged by counting edges and by the exact measures.

use std::collections::HashMap;

use quadra_boundary::{Mesh, MeshError, Method};
use quadra_solid::{Primitive, Solid};
use quadra_topology::{Cause, TopologyError};

use super::*;

fn judge(model: &Model, mesh: &Mesh, tolerance: f64) -> Result<(), String> {
    let mut edges: HashMap<[u32; 2], u32> = HashMap::new();
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.corners;
        [[a, b], [b, c], [c, a]].into_iter().for_each(|edge| *edges.entry(edge).or_default() += 1);
        let points = mesh.points(triangle).map(|point| point.map(|x| f64::from(x as f32)));
        if (points[1] - points[0]).cross(&(points[2] - points[0])).norm() == 0.0 {
            return Err("a triangle is collapsed".into());
        }
        let [a, b, c] = points;
        let error = [a, (a + b) / 2.0, (b + c) / 2.0, (c + a) / 2.0, (a + b + c) / 3.0]
            .map(|point| model.sheet(triangle.sheet).level(point).abs());
        if error.iter().any(|&error| error > tolerance) {
            return Err(format!("a triangle is {error:?} from its surface"));
        }
    }
    if edges.iter().any(|(&[a, b], &count)| count != 1 || edges.get(&[b, a]) != Some(&1)) {
        return Err("an edge does not join two triangles".into());
    }
    let (exact, (volume, area)) = (model.measures().unwrap(), mesh.size());
    let is_right =
        (volume - exact.volume).abs() <= tolerance * exact.area && (area - exact.area).abs() <= 0.02 * exact.area;
    if is_right { Ok(()) } else { Err("the volume or area is wrong".into()) }
}

type Mesher = fn(&Arc<Model>, f64) -> Result<Mesh, MeshError>;

fn by_boundary(model: &Arc<Model>, tolerance: f64) -> Result<Mesh, MeshError> {
    Mesh::of(model, &Topology::of(model.clone()), tolerance)
}

fn by_boolean(model: &Arc<Model>, tolerance: f64) -> Result<Mesh, MeshError> {
    Mesh::by_boolean(model, tolerance, Cause::OpenEdges.into())
}

fn check_mesher(usual: u64, mesher: Mesher) {
    check_trees(usual, |_, model| {
        let tolerance = 0.01_f64.max(2e-4 * model.tolerance().size);
        judge(model, &mesher(model, tolerance).map_err(|error| error.to_string())?, tolerance)
    });
}

#[test]
fn random_trees_give_closed_meshes_within_tolerance() {
    check_mesher(25, by_boundary);
}

#[test]
fn the_mesh_boolean_alone_gives_closed_meshes_within_tolerance() {
    check_mesher(10, by_boolean);
}

#[test]
fn outlines_with_every_kind_of_corner_give_closed_meshes() {
    for (seed, outline) in seeds(40).filter_map(|seed| Some((seed, quadra_samples::bulging_outline(seed)?))) {
        for primitive in [Primitive::extrusion(outline.clone(), 3.0, false), Primitive::revolution(outline, 90.0)] {
            let model = Arc::new(Model::new(&Solid::primitive(primitive.unwrap())).unwrap());
            let mesh = by_boundary(&model, 0.02).unwrap();
            assert_eq!(judge(&model, &mesh, 0.02), Ok(()), "seed {seed}");
        }
    }
}

/// A skin across the hole, or a crack around the plug, would change the number of handles.
#[test]
fn flush_faces_leave_no_skin_at_any_size() {
    let spun = |x: f64, degrees| {
        Tree::Leaf(Leaf::Cylinder(2.0, 3.0))
            .at(Step::Rotate(degrees, [0.0, 0.0, 1.0]))
            .at(Step::Translate([x, 5.0, 0.0]))
    };
    let drilled = [4.0, 10.0, 16.0]
        .into_iter()
        .fold(Tree::Leaf(Leaf::Block([20.0, 10.0, 3.0])), |plate, x| plate.with(Operation::Difference, spun(x, 0.0)));
    let plugged = tilted(drilled).with(
        Operation::Union,
        spun(10.0, 7.0).at(Step::Rotate(11.0, [1.0, 2.0, 3.0])).at(Step::Rotate(22.0, [1.0, 2.0, 3.0])),
    );
    for (scale, mesher) in
        [5e-5, 1.0, 5e3].into_iter().flat_map(|scale| [by_boundary as Mesher, by_boolean].map(|mesher| (scale, mesher)))
    {
        let mesh = mesher(&model(&plugged.clone().at(Step::Scale([scale; 3]))), 0.05).unwrap();
        let handles = 1 - (2 * mesh.vertices.len() as i64 - mesh.triangles.len() as i64) / 4;
        assert_eq!((handles, mesh.pinches.len()), (2, 0), "at scale {scale}, by {:?}", mesh.method);
    }
}

#[test]
fn a_lens_thinner_than_the_tolerance_is_not_pinched() {
    let lens = Tree::Leaf(Leaf::Sphere(10.0))
        .with(Operation::Intersection, placed(Leaf::Block([4.0; 3]), [-2.0, -2.0, 9.997]));
    let mesh = by_boundary(&model(&tilted(lens)), 0.01).unwrap();
    assert!(mesh.pinches.is_empty() && mesh.size().0 > 0.0, "{:?}", mesh.pinches);
}

#[test]
fn a_stretched_solid_is_meshed_from_its_boundary() {
    let drilled =
        Tree::Leaf(Leaf::Sphere(4.0)).with(Operation::Difference, placed(Leaf::Cylinder(1.0, 9.0), [1.0, 0.0, -4.5]));
    let model = model(&tilted(drilled).at(Step::Scale([3.0, 1.0, -0.5])));
    let mesh = by_boundary(&model, 0.01).unwrap();
    assert_eq!((judge(&model, &mesh, 0.01), mesh.method), (Ok(()), Method::ExactBoundary));
}

#[test]
fn the_mesh_boolean_keeps_the_reason_for_it() {
    let cause = TopologyError::from(Cause::OpenEdges);
    let mesh = Mesh::of(&model(&Tree::Leaf(Leaf::Sphere(1.0))), &Err(cause.clone()), 0.01).unwrap();
    assert_eq!(mesh.method, Method::MeshBoolean(cause));
}

#[test]
fn the_number_of_triangles_is_foretold() {
    for leaf in [Leaf::Sphere(20.0), Leaf::Torus(30.0, 4.0), Leaf::Cylinder(40.0, 3.0)] {
        let model = model(&Tree::Leaf(leaf));
        let share = Mesh::estimate(&Topology::of(model.clone()), 0.01)
            / by_boundary(&model, 0.01).unwrap().triangles.len() as f64;
        assert!((0.7..1.05).contains(&share), "{share}");
    }
}

/// One curve on the ring is traced in steps that shrink near a tangency, and are thinned out.
#[test]
fn an_edge_keeps_the_tolerance_where_its_samples_were_thinned() {
    use Operation::{Difference, Union};
    let posts = Tree::Leaf(Leaf::Cone(4.0, 2.0, 8.0))
        .with(Difference, turned(Leaf::Cylinder(2.0, 12.0), 180.0, 0, [0.0, -2.0, 0.0]))
        .with(Union, turned(Leaf::Cylinder(6.0, 10.0), -90.0, 0, [-2.0, 2.0, -2.0]));
    let ring = turned(Leaf::Block([4.0, 8.0, 4.0]), 180.0, 0, [2.0, 0.0, 2.0])
        .with(Union, turned(Leaf::Torus(6.0, 2.0), 180.0, 0, [2.0, 0.0, 2.0]))
        .with(Union, placed(Leaf::Sphere(4.0), [2.0, 2.0, 0.0]));
    let model = model(&posts.with(Union, ring).at(Step::Rotate(59.386_053_834_956_14, [1.0, 2.0, 3.0])));
    judge(&model, &by_boundary(&model, 0.01).unwrap(), 0.01).unwrap();
}

/// The cone's curve on the bore touches the bore's rim, and places their vertex a little way along that.
#[test]
fn an_arc_keeps_the_tolerance_up_to_a_vertex_that_a_tangency_moved() {
    use Operation::{Difference, Union};
    let tool = turned(Leaf::Torus(4.0, 2.0), -90.0, 0, [2.0, 2.0, 0.0])
        .with(Difference, turned(Leaf::Cylinder(2.0, 6.0), 180.0, 0, [0.0, 2.0, 2.0]))
        .with(Union, turned(Leaf::Cylinder(6.0, 6.0), 90.0, 1, [-2.0, 0.0, 0.0]))
        .with(Union, placed(Leaf::Block([8.0, 4.0, 8.0]), [2.0, 2.0, 0.0]));
    let tilt = Step::Rotate(62.533_483_065_733_87, [1.0, 2.0, 3.0]);
    let cone = turned(Leaf::Cone(6.0, 0.0, 6.0), -90.0, 1, [0.0, 2.0, 0.0]).with(Difference, tool).at(tilt);
    let model = model(&cone.with(Difference, placed(Leaf::Cylinder(2.0, 10.0), [-2.0, 2.0, 2.0]).at(tilt)));
    judge(&model, &by_boundary(&model, 0.01).unwrap(), 0.01).unwrap();
}

/// The first search loses a stretch of the rings' curve, which is too long to be sewn over.
#[test]
fn a_lost_stretch_of_a_curve_is_traced_again() {
    use Operation::{Difference, Union};
    let block = turned(Leaf::Block([6.0, 8.0, 6.0]), -90.0, 1, [2.0, 0.0, 2.0])
        .with(Union, placed(Leaf::Cone(4.0, 0.0, 6.0), [2.0; 3]));
    let first = turned(Leaf::Torus(6.0, 3.0), -90.0, 0, [0.0, 0.0, -2.0])
        .with(Union, block)
        .with(Difference, turned(Leaf::Cone(6.0, 2.0, 8.0), 180.0, 1, [0.0, 0.0, 2.0]));
    let second = turned(Leaf::Cylinder(6.0, 12.0), -90.0, 0, [0.0, 0.0, -2.0])
        .with(Union, placed(Leaf::Torus(6.0, 2.0), [2.0; 3]))
        .with(Union, turned(Leaf::Block([4.0, 12.0, 12.0]), -90.0, 0, [-2.0; 3]));
    let tilt = Step::Rotate(84.561_580_832_131_09, [1.0, 2.0, 3.0]);
    let model = model(&first.at(tilt).with(Union, second.at(tilt)));
    judge(&model, &by_boundary(&model, 0.01).unwrap(), 0.01).unwrap();
}
