//! Each mesh format, read back by someone else's reader.

use std::f64::consts::PI;
use std::io::{self, Cursor, Write};
use std::process::Command;
use std::sync::Arc;

use quadra_boundary::Mesh;
use quadra_formats::{MeshPart, glb, obj, stl, three_mf};
use quadra_geometry::{Motion, Vec3};
use quadra_solid::{Blend, Model, Primitive, Solid};
use quadra_topology::Topology;
use serde_json::{Value, json};

const AWKWARD: &str = "lid \"é\" <&>\n# v 0 0 0\\";
const VOLUMES: [f64; 2] = [2000.0, 1000.0 - 40.0 * PI];

/// Two cubes of different colours that share an edge, and an unpainted cube with a hole.
fn written(write: fn(&[MeshPart], &mut dyn Write) -> io::Result<()>) -> Vec<u8> {
    let at = |solid: &Solid, x, y| solid.moved(&Motion::translation(Vec3::new(x, y, 0.0)));
    let cube = Solid::primitive(Primitive::block(Vec3::repeat(10.0), false, Blend::Sharp).unwrap());
    let hole = Solid::primitive(Primitive::cylinder(2.0, 10.0, false, [Blend::Sharp; 2]).unwrap());
    let pinched = Solid::union(vec![cube.painted([255, 0, 0, 255]), at(&cube, 10.0, 10.0).painted([0, 0, 255, 255])]);
    let drilled = at(&Solid::difference(cube, at(&hole, 5.0, 5.0)), 30.0, 0.0);
    let models = [pinched, drilled, Solid::empty()].map(|solid| Arc::new(Model::new(&solid).unwrap()));
    let meshes = models.each_ref().map(|model| Mesh::of(model, &Topology::of(model.clone()), 0.001).unwrap());
    let parts =
        [0, 1, 2].map(|i| MeshPart { name: ["base", AWKWARD, "nothing"][i], model: &models[i], mesh: &meshes[i] });
    let mut bytes = Vec::new();
    write(&parts, &mut bytes).unwrap();
    bytes
}

#[track_caller]
fn assert_volume(triangles: impl Iterator<Item = [[f32; 3]; 3]>, want: f64) {
    let corners = triangles.map(|triangle| triangle.map(|corner| Vec3::from(corner.map(f64::from))));
    let got: f64 = corners.map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum();
    assert!((got - want).abs() < 0.13, "volume {got}, not {want}");
}

#[test]
fn stl_is_closed() {
    let mesh = stl_io::read_stl(&mut Cursor::new(written(stl::write))).unwrap();
    assert_volume(mesh.faces.iter().map(|face| face.vertices.map(|i| mesh.vertices[i].0)), VOLUMES[0] + VOLUMES[1]);
    let mut edges: Vec<[usize; 2]> =
        mesh.faces.iter().flat_map(|face| [0, 1, 2].map(|k| [face.vertices[k], face.vertices[(k + 1) % 3]])).collect();
    let mut reversed: Vec<[usize; 2]> = edges.iter().map(|&[a, b]| [b, a]).collect();
    edges.sort_unstable();
    reversed.sort_unstable();
    assert_eq!(edges, reversed);
}

#[test]
fn obj_has_an_object_for_each_part() {
    let no_materials = |_: &_| Err(tobj::LoadError::OpenFileFailed);
    let (objects, _) =
        tobj::load_obj_buf(&mut Cursor::new(written(obj::write)), &Default::default(), no_materials).unwrap();
    assert_eq!([&objects[0].name, &objects[1].name], ["base", "lid_\"é\"_<&>___v_0_0_0_"]);
    for (tobj::Model { mesh, .. }, volume) in objects.iter().zip(VOLUMES) {
        let corner = |i: u32| [0, 1, 2].map(|k| mesh.positions[3 * i as usize + k]);
        assert_volume(mesh.indices.chunks(3).map(|face| [face[0], face[1], face[2]].map(corner)), volume);
    }
}

#[test]
fn glb_has_names_colours_and_metres() {
    let file = gltf::Gltf::from_slice(&written(glb::write)).unwrap();
    assert_eq!(file.nodes().map(|node| node.name().unwrap()).collect::<Vec<_>>(), ["base", AWKWARD]);
    for (node, volume) in file.nodes().zip(VOLUMES) {
        assert_eq!(node.transform().matrix()[2], [0.0, 0.001, 0.0, 0.0], "z in millimetres becomes y in metres");
        let mut triangles = Vec::new();
        for primitive in node.mesh().unwrap().primitives() {
            let reader = primitive.reader(|_| file.blob.as_deref());
            let points: Vec<[f32; 3]> = reader.read_positions().unwrap().collect();
            let corners: Vec<[f32; 3]> =
                reader.read_indices().unwrap().into_u32().map(|i| points[i as usize]).collect();
            triangles.extend(corners.chunks(3).map(|corners| [corners[0], corners[1], corners[2]]));
            assert!(
                reader
                    .read_normals()
                    .unwrap()
                    .all(|normal| (Vec3::from(normal.map(f64::from)).norm() - 1.0).abs() < 1e-6)
            );
        }
        assert_volume(triangles.into_iter(), volume);
    }
    let colors: Vec<_> =
        file.materials().map(|material| material.pbr_metallic_roughness().base_color_factor()).collect();
    assert_eq!(colors[..2], [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]]);
}

#[test]
fn three_mf_is_manifold_even_where_the_solid_is_pinched() {
    if !Command::new("python3").args(["-c", "import lib3mf"]).output().is_ok_and(|output| output.status.success()) {
        return writeln!(io::stderr(), "skipped: reading 3MF back needs `pip install lib3mf`").unwrap();
    }
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&written(three_mf::write)).unwrap();
    let output = Command::new("python3").arg("tests/formats/read_3mf.py").arg(file.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let read: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((&read["unit"], &read["warnings"]), (&json!("MilliMeter"), &json!(0)));
    let parts = read["parts"].as_array().unwrap();
    let facts: Vec<Value> = parts.iter().map(|part| json!([part["name"], part["manifold"], part["colors"]])).collect();
    assert_eq!(
        facts,
        [json!(["base", true, [[0, 0, 255, 255], [255, 0, 0, 255]]]), json!([AWKWARD.replace('\n', " "), true, []])]
    );
    for (part, volume) in parts.iter().zip(VOLUMES) {
        assert_volume(serde_json::from_value::<Vec<_>>(part["triangles"].clone()).unwrap().into_iter(), volume);
    }
}
