//! Meshes, STEP and sections from the command line.

use crate::harness::{Folder, assert_python, run_json};
use serde_json::Value as Json;

fn messages(report: &Json) -> Vec<&str> {
    report["diagnostics"].as_array().unwrap().iter().map(|note| note["message"].as_str().unwrap()).collect()
}

#[test]
fn the_report_says_how_a_mesh_was_made() {
    let report =
        run_json("cube = block(1, 1, 1)\negg = sphere(1) at scale([1, 2, 3])\noutput cube, egg", &["-o", "both.3mf"]);
    assert_eq!(report["outputs"][0]["mesh"], serde_json::json!({"method": "boundary", "triangles": 12}));
    assert_eq!(report["outputs"][1]["mesh"]["method"], "boolean");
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
fn a_refused_step_names_the_faces_and_leaves_every_file_alone() {
    let folder = Folder::with(
        "part.csg",
        "slab = block(9, 9, 2)\nvoid = sphere(1) at translate(4, 4, 1)\npart = slab - void\noutput part",
    );
    folder.write("part.step", "earlier");
    let done = folder.quadra(&["run", "part.csg", "-o", "part.stl", "-o", "part.step", "--json"]);
    let report = done.json();
    let refusal = messages(&report).into_iter().find(|message| message.contains("no exact boundary")).unwrap();
    assert!(
        ["pinched", "at [4, 4, ", "`part.void.surface`", "`part.slab."].iter().all(|words| refusal.contains(words)),
        "{refusal}"
    );
    assert_eq!((done.status, folder.read("part.step"), folder.path("part.stl").exists()), (1, "earlier".into(), false));
    let egg = run_json("egg = sphere(1) at scale([1, 2, 3])\noutput egg", &["-o", "egg.step"]);
    assert!(messages(&egg)[0].contains("scaled unevenly"), "{egg}");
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
