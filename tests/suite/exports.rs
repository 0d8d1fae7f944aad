//! Meshes, STEP and sections from the command line.

use crate::harness::{Folder, assert_python, run_json};
use quadra_eval::{Disk, Program, Session, Value};
use quadra_syntax::Name;
use serde_json::Value as Json;
use std::sync::Arc;

fn messages(report: &Json) -> Vec<&str> {
    report["diagnostics"].as_array().unwrap().iter().map(|note| note["message"].as_str().unwrap()).collect()
}

#[test]
fn the_report_says_how_a_mesh_was_made() {
    let report =
        run_json("cube = block(1, 1, 1)\negg = sphere(1) at scale([1, 2, 3])\noutput cube, egg", &["-o", "both.3mf"]);
    assert_eq!(report["outputs"][0]["mesh"], serde_json::json!({"method": "boundary", "triangles": 12}));
    assert_eq!(report["outputs"][1]["mesh"]["method"], "boundary");
}

#[test]
fn a_pinched_mesh_is_written_with_a_warning() {
    let report = run_json("pair = block(4, 4, 1) + sphere(1) at translate(1, 3, 2)\noutput pair", &["-o", "pair.stl"]);
    assert_eq!(
        (&report["ok"], messages(&report)),
        (&true.into(), vec!["`pair` is pinched to a point or a line at [1, 3, 1]"])
    );
}

#[test]
fn too_many_triangles_are_refused() {
    let report = run_json("ball = sphere(1000)\noutput ball", &["-o", "ball.stl", "--tolerance", "1e-6"]);
    assert!(report["ok"] == false && messages(&report)[0].contains("more than 20000000 triangles"), "{report}");
}

#[test]
fn a_vast_assembly_is_refused_for_its_triangles() {
    let report = run_json(
        "balls = assembly([sphere(100) at translate(300 * i, 0) for i in range(2000)])\noutput balls",
        &["-o", "balls.stl"],
    );
    assert!(report["ok"] == false && messages(&report)[0].contains("more than 20000000 triangles"), "{report}");
}

#[test]
fn a_pinched_solid_is_written_as_step_with_the_warning_that_its_mesh_has() {
    let script = "slab = block(9, 9, 3)\nvoid = sphere(1) at translate(4, 4, 2)\npart = slab - void\noutput part";
    for file in ["part.stl", "part.step"] {
        let report = run_json(script, &["-o", file]);
        assert_eq!(
            (&report["ok"], messages(&report)),
            (&true.into(), vec!["`part` is pinched to a point or a line at [4, 4, 3]"])
        );
    }
}

#[test]
fn timings_name_each_stage() {
    let folder = Folder::with("part.csg", "part = block(9, 9, 2) - cylinder(1, 2)\noutput part");
    let done = folder.quadra(&["run", "part.csg", "-o", "part.stl", "--timings"]);
    for stage in ["evaluating", "finding edges", "building faces", "triangulating", "writing"] {
        assert!(done.err.lines().any(|line| line.starts_with(stage) && line.ends_with(" ms")), "{}", done.err);
    }
}

#[test]
fn a_shape_gives_the_edges_between_two_of_its_named_faces() {
    let text = "plate = block(20, 20, 3)\nboss = cylinder(4, 9) at translate(10, 10)\npart = plate + boss\na = part.boss.side\nb = part.plate.top";
    let evaluation = Session::new(Arc::new(Program::new("part.csg".as_ref(), text, &Disk))).evaluate();
    let [Value::Shape(part), Value::Face(a), Value::Face(b)] =
        ["part", "a", "b"].map(|name| evaluation.value(Name::new(name)).unwrap())
    else {
        panic!("they are a solid and two faces")
    };
    let (edges, topology) =
        (part.edges_between([a, b], &Arc::default()).unwrap(), part.topology(&Arc::default()).unwrap());
    let middles: Vec<_> =
        edges.iter().map(|&edge| (*topology).as_ref().unwrap().edges()[edge as usize].middle()).collect();
    assert!(
        matches!(middles[..], [middle] if middle.z == 3.0 && ((middle.x - 10.0).hypot(middle.y - 10.0) - 4.0).abs() < 1e-12)
    );
}

#[test]
fn files_do_not_depend_on_the_number_of_threads() {
    let folder = Folder::with(
        "part.csg",
        "part = torus(9, 3) - [sphere(2) at translate(9, 0, 2) at rotate(12 * i) for i in range(30)]\noutput part",
    );
    let written = |threads: &str| {
        let arguments = ["run", "part.csg", "--json", "-o", "part.obj", "-o", "part.step", "--tolerance", "0.1"];
        let report = folder.command(&arguments).env("RAYON_NUM_THREADS", threads).output().unwrap().stdout;
        (report, folder.read("part.obj"), folder.read("part.step"))
    };
    assert!(written("1") == written("5"));
}

#[test]
fn open_cascade_reads_step_as_it_was_meant() {
    assert_python("cadquery", &[], "tests/suite/step_peer.py");
}

#[test]
fn other_programs_read_sections() {
    assert_python("ezdxf, svgelements", &[], "tests/suite/sections_peer.py");
}
