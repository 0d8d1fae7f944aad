//! OpenSCAD's trees in, and its programs out.

use crate::harness::{Folder, assert_near, run_json};
use serde_json::{Value as Json, json};
use std::f64::consts::PI;
use std::process::Command;

fn model(tree: &str) -> Json {
    let report = run_json(tree, &[]);
    assert_eq!((&report["ok"], &report["outputs"][0]["name"]), (&json!(true), &json!("model")), "{tree}\n{report}");
    report["outputs"][0].clone()
}

fn imported(tree: &str) -> String {
    let done = Folder::with("a.csg", tree).quadra(&["import", "a.csg"]);
    assert_eq!(done.status, 0, "{done:?}");
    done.out.split_once("\n\n").unwrap().1.into()
}

/// A `multmatrix` as OpenSCAD prints it, to six digits, for a motion in Quadra's words.
fn multmatrix(motion: &str, child: &str) -> String {
    let script =
        format!("o = [0, 0, 0] at {motion}\nx = X at {motion} - o\ny = Y at {motion} - o\nz = Z at {motion} - o");
    let report = quadra::Script::new("motion.csg", &script).run();
    let columns = ["x", "y", "z", "o"].map(|name| report.numbers(name).unwrap());
    let printed = |entry: f64| if entry.abs() < 1e-13 { 0.0 } else { format!("{entry:.5e}").parse().unwrap() };
    let rows = [0, 1, 2].map(|row| format!("{:?}", columns.each_ref().map(|column| printed(column[row]))));
    format!("multmatrix([{}, [0, 0, 0, 1]]) {{\n{child}\n}}\n", rows.join(", "))
}

#[test]
fn every_node_has_its_volume() {
    let flat =
        |shape: &str| format!("linear_extrude(height = 1, center = false, scale = [1, 1], $fn = 0) {{ {shape} }}");
    let polygon = |rest: &str| flat(&format!("polygon(points = {rest}, convexity = 1);"));
    let ring = |arguments: &str, x: f64| {
        format!("rotate_extrude({arguments}) multmatrix([[1, 0, 0, {x}], [0, 1, 0, 0], [0, 0, 1, 9]]) square(1);")
    };
    let cases = [
        ("cube(size = [1, 2, 3], center = true);".into(), 6.0),
        ("sphere($fn = 6, $fa = 12, $fs = 2, r = 3);".into(), 36.0 * PI),
        ("cylinder($fn = 13, h = 2, r1 = 1, r2 = 1, center = false);".into(), 2.0 * PI),
        ("cylinder($fn = 0, h = 3, r1 = 2, r2 = 0, center = true);".into(), 4.0 * PI),
        ("cylinder($fn = 12, h = 2, r1 = 1, r2 = 1, center = false);".into(), 6.0),
        ("cylinder($fn = 4, h = 3, r1 = 0, r2 = 2, center = true);".into(), 8.0),
        ("cylinder($fn = 4, h = 3, r1 = 2, r2 = 1, center = false);".into(), 14.0),
        ("difference() { cube(3); cube(1); cube(0); group(); }".into(), 26.0),
        ("intersection() { cube(2); render(convexity = 1) { color([1, 0, 0, 0.5]) { cube(2, true); } } }".into(), 1.0),
        ("union() { cube(1); intersection() { cube(5); group(); } difference() { group(); cube(5); } }".into(), 1.0),
        ("multmatrix([[1, 0.5, 0, 0], [0, 2, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]) { sphere(r = 3); }".into(), 72.0 * PI),
        (flat("difference() { square(size = [4, 4], center = true); circle($fn = 0, r = 1); }"), 16.0 - PI),
        (flat("color([1, 0, 0, 1]) circle($fn = 4, r = 1);"), 2.0),
        (flat(&multmatrix("rotate(60, X)", "circle(r = 2);")), 2.0 * PI),
        (polygon("[[0, 0], [4, 0], [4, 0], [0, 3], [0, 0]], paths = undef"), 6.0),
        (polygon("[[0, 0], [2, 2], [2, 0], [0, 2]]"), 2.0),
        (polygon("[[0, 0], [4, 0], [4, 4], [0, 4], [0, 0], [1, 1], [1, 3], [3, 3], [3, 1], [1, 1]]"), 12.0),
        (polygon("[[1, 1], [2, 1], [1, 2], [0, 0], [6, 0], [0, 6]], paths = [[0, 1, 2], [3, 4, 5]]"), 17.5),
        (
            polygon(
                "[[0, 0], [4, 0], [4, 4], [0, 4], [2, 2], [6, 2], [6, 6], [2, 6]], paths = [[0, 1, 2, 3], [4, 5, 6, 7]]",
            ),
            24.0,
        ),
        (ring("angle = 360, $fn = 0", 1.0), 3.0 * PI),
        (ring("angle = -90, $fn = 0", -2.0), 0.75 * PI),
        (ring("angle = 360, $fn = 4", 1.0), 6.0),
        (ring("angle = 180, $fn = 4", 0.0), 1.0),
    ];
    for (tree, volume) in cases {
        let got = model(&tree)["volume"].as_f64().unwrap();
        assert!((got - volume).abs() < 1e-7 * volume, "{tree}: {got}, not {volume}");
    }
}

#[test]
fn marks_choose_what_counts() {
    let volume = |tree: &str| model(tree)["volume"].clone();
    assert_near(&volume("difference() {\n%\tcube(9);\n*\tcube(8);\ncube(3);\n#\tcube(1);\n}\n"), 26, 1e-9);
    assert_near(&volume("#cube(size = [1, 2, 3], center = false);\n"), 6, 1e-9);
    assert_near(&volume("%#group() {\n#\thull() { cube(5); }\n}\n/* a note */ cube(2); // another"), 8, 1e-9);
    let root =
        format!("cube(9);\n*group() {{ !cube(7); }}\nhull() {{ {} }}", multmatrix("scale(3)", "!cube(2); !cube(5);"));
    assert_near(&volume(&root), 8, 1e-9);
}

#[test]
fn a_quadra_script_is_not_taken_for_one() {
    for start in
        ["# cube(size = 1);\n", "#cube(1);\n", "check(1 < 2);\n", "fn f(x) {\n return x\n}\n", "if_wide = true;\n"]
    {
        assert_eq!(run_json(format!("{start}part = block(1, 1, 1);\noutput part;"), &[])["outputs"][0]["name"], "part");
    }
}

#[test]
fn what_cannot_be_read_is_named_with_its_line() {
    let cases = [
        ("hull() { cube(1); }", "`hull` is not supported"),
        ("import(file = \"a\\\");.stl\", timestamp = 0);", "`import` is not supported"),
        ("linear_extrude(height = 1, twist = 5) square(1);", "`twist`"),
        ("linear_extrude(height = 1, scale = [1, 2]) square(1);", "`scale`"),
        ("rotate_extrude(file = \"a.dxf\");", "`file`"),
        ("circle(r = 1);", "not extruded"),
        ("linear_extrude(height = 1) cube(7);", "where a 2D shape is needed"),
        ("rotate_extrude() circle(r = 1);", "crosses the axis"),
        ("multmatrix([[inf, nan, nan, 0], [0, 1, 0, 0], [0, 0, 1, 0]]) cube(1);", "finite numbers"),
        ("linear_extrude(height = 1) polygon([[0, 0], [1, 0], [0, 1]], [[0, 1, 3]]);", "a point that it lacks"),
        ("sphere(r = 1e+40);", "1e30"),
        ("translate([1, 0, 0]) cube(1);", "`translate` is not supported"),
        ("cube(size = [1, 2 3]);", "expected `,` or `]`"),
        ("group() { cube(1);", "ends inside this `group`"),
    ];
    for (node, cause) in cases {
        let folder = Folder::with("a.csg", format!("cube(1);\n\n\t{node}\n"));
        let report = folder.quadra(&["run", "a.csg", "--json", "-o", "a.stl"]).json();
        let error = &report["diagnostics"][0];
        assert!(error["line"] == 3 && error["message"].as_str().unwrap().contains(cause), "{node}: {report}");
        assert_eq!(folder.quadra(&["import", "a.csg", "-o", "b.csg"]).status, 1);
        assert_eq!(folder.list(), ["a.csg"]);
    }
}

#[test]
fn matrices_come_back_as_the_motions_that_made_them() {
    let motions = [
        "rotate(30)",
        "rotate(180, X)",
        "rotate(-22.5, Y) at translate(1, 2, 3)",
        "rotate(360 * 3 / 7)",
        "rotate(10, X) at rotate(20, Y) at rotate(-60)",
        "rotate(90, X) at rotate(90)",
        "rotate(45, X) at rotate(atan2(1, sqrt(2)), Y)",
        "rotate(40, [1, 2, 3])",
        "rotate(0.01)",
        "mirror(plane([0, 0, 0], Y))",
        "mirror(plane([0, 0, 0], [1, 2, 0]))",
        "scale(2.5) at rotate(17)",
        "scale([1, 2, 3]) at rotate(50, X)",
        "scale(1 / 3)",
        "translate(100 / 27, 12.345, 5 * sqrt(2))",
        "translate(25 * cos(360 / 7), 25 * sin(360 / 7))",
        "matrix([[1, 0, 0.5], [0, 1, 0], [0, 0, 1]])",
    ];
    for motion in motions {
        let script = imported(&multmatrix(motion, "cube(1);"));
        assert_eq!(script, format!("block1 = block(1, 1, 1)\nmodel = block1 at {motion}\noutput model\n"));
    }
}

#[test]
fn any_rotation_becomes_exactly_rigid_and_stays_within_its_digits() {
    for i in (1..40).map(f64::from) {
        let flip = if i % 3.0 == 0.0 { "mirror(plane([0, 0, 0], [1, 0.3, 0.77])) at " } else { "" };
        let motion = format!("{flip}rotate({}, [{}, {}, 1])", i * 37.123_457, (i * 1.7).sin() * 3.0, (i * 2.3).cos());
        let tree = multmatrix(&motion, "cube([1, 2, 3]);");
        let moved =
            quadra::Script::new("a.csg", &format!("{}v = volume(model)\nc = centroid(model)", imported(&tree))).run();
        let meant = quadra::Script::new("b.csg", &format!("c = [0.5, 1, 1.5] at {motion}")).run();
        assert_near(&json!(moved.number("v")), 6, 1e-11);
        assert_near(&json!(moved.numbers("c")), json!(meant.numbers("c")), 1e-5);
    }
}

/// The same quarter turn, reached in one step and in three, leaves no skin.
#[test]
fn faces_that_were_meant_to_be_flush_are() {
    let thrice = (0..3).fold("cube([10, 10, 5]);".into(), |child: String, _| multmatrix("rotate(30, X)", &child));
    let rest = model(&format!("difference() {{ {} {thrice} }}", multmatrix("rotate(90, X)", "cube(10);")));
    assert_near(&json!([rest["volume"], rest["area"]]), json!([500, 400]), 1e-8);
}

#[test]
fn import_names_each_distinct_branch_once() {
    let hole = "cylinder($fn = 0, $fa = 12, $fs = 2, h = 5, r1 = 2, r2 = 2, center = false);";
    let holes = ["translate(5, 5)", "translate(15, 5)"].map(|place| multmatrix(place, hole)).concat();
    let tree = format!("color([1, 0.5, 0, 1]) {{ group() {{ difference() {{ cube([20, 10, 5]); {holes} }} }} }}");
    let script = "block1 = block(20, 10, 5)
cylinder1 = cylinder(r = 2, h = 5)
cut1 = block1 - cylinder1 at translate(5, 5) - cylinder1 at translate(15, 5)
model = color(cut1, \"#ff8000\")
output model
";
    assert_eq!(imported(&tree), script);
    let folder = Folder::with("a.csg", &tree);
    assert!(folder.quadra(&["import", "a.csg", "-o", "./a.csg"]).err.contains("would replace"));
    assert_eq!(folder.quadra(&["import", "a.csg", "-o", "b.csg"]).status, 0);
    assert_near(&folder.quadra(&["run", "b.csg", "--json"]).json()["outputs"][0]["volume"], 1000.0 - 40.0 * PI, 1e-6);
    assert!(folder.quadra(&["import", "b.csg"]).err.contains("needs no importing"));
}

#[test]
fn an_editor_opens_the_translation_and_leaves_the_original() {
    let tree = "cube(size = [1, 2, 3], center = false);\n";
    let folder = Folder::with("a.csg", tree);
    let done = folder.piped(&["repl", "a.csg"], "volume(model) + 100\nx = 1\n:save\n:save b.csg\n");
    assert!(done.out.contains("106") && done.err.contains("is OpenSCAD's"), "{done:?}");
    assert!(folder.read("a.csg") == tree && folder.read("b.csg").starts_with("model = block(1, 2, 3)"));
    folder.write("c.csg", "cube(1);\nhull() { cube(1); }");
    assert!(folder.quadra(&["repl", "c.csg"]).err.contains("c.csg, line 2: OpenSCAD's `hull` is not supported"));
}

#[test]
fn deep_trees_need_no_deep_stack() {
    let step = "multmatrix([[1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 0]]) { group() {\n";
    let tree = format!("{}cube(2);{}", step.repeat(20_000), "}}".repeat(20_000));
    assert_near(&model(&tree)["centroid"], json!([20_001, 1, 1]), 1e-6);
}

/// Has OpenSCAD turn one file into another. False if it is not installed.
fn openscad(folder: &Folder, from: &str, to: &str) -> bool {
    let done = Command::new("openscad").args(["-o", to, from]).current_dir(folder.path("")).output();
    let Ok(done) = done.inspect_err(|_| eprintln!("skipped: OpenSCAD is not installed")) else { return false };
    let said = String::from_utf8_lossy(&done.stderr);
    assert!(
        done.status.success() && !said.contains("WARNING") && !said.contains("ERROR"),
        "{said}\n{}",
        folder.read(from)
    );
    true
}

/// Asserts that the mesh of an ASCII STL has the volume and centroid of a solid, as far as `tolerance` allows.
#[track_caller]
fn assert_same_solid(stl: &str, solid: &Json, tolerance: f64, what: &str) {
    let corners = stl.lines().filter_map(|line| line.trim().strip_prefix("vertex "));
    let corners: Vec<Vec<f64>> = corners.map(|line| line.split(' ').map(|x| x.parse().unwrap()).collect()).collect();
    let (mut volume, mut moment) = (0.0, [0.0; 3]);
    for [a, b, c] in corners.as_chunks().0 {
        let part =
            (0..3).map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])).sum::<f64>()
                / 6.0;
        volume += part;
        (0..3).for_each(|i| moment[i] += part * (a[i] + b[i] + c[i]) / 4.0);
    }
    let [exact, area] = ["volume", "area"].map(|name| solid[name].as_f64().unwrap());
    assert!((volume - exact).abs() <= tolerance * area, "{what}: OpenSCAD has {volume}, Quadra {exact}");
    assert_near(&solid["centroid"], json!(moment.map(|sum| sum / volume)), 2.0 * tolerance);
}

#[test]
fn openscad_renders_what_is_written_for_it() {
    let solids = [
        ("wedge(4, 5, 6) at mirror(plane([1, 0, 0], [1, 1, 0]))", 1e-4),
        ("block(4, 6, 8, chamfer = 1) at rotate(20, X)", 1e-4),
        ("(block(9, 9, 9) - halfspace(plane([4, 4, 4], [1, 2, 3]))) at scale([1, 2, 1])", 1e-4),
        (
            "halfspace(plane([1, 1, 1], [1, 1, 1])) - [halfspace(plane([0, 0, 0], n)) for n in [X, Y, Z]] - union([])",
            1e-4,
        ),
        ("block(4, 6, 8, round = 1.5)", 0.05),
        ("(base where { fillet(2, base.top); chamfer(1, base.bottom) }) at scale([1, 2, 1]) - boss", 0.05),
        (
            "color(boss + sphere(3) at translate(0.5, 4, 3) where { fillet(1, boss.side, only = \"concave\") }, \"red\")",
            0.05,
        ),
        ("color(sphere(2), \"red\") at scale([1, 3, 1])", 0.05),
        ("torus(4, 1) at translate(1, 2, 3)", 0.05),
        ("cone(3, 1, 4, center = true)", 0.05),
        ("cylinder(3, 4, round = [1, 0], chamfer = [0, 1])", 0.05),
        ("revolve(polygon([[0, 0], [4, 0], [0, 3]], round = [0, 0.5, 0]), 100)", 0.05),
        ("extrude(rectangle(8, 6, round = 2) - circle([3, 3], 1), 2, center = true)", 0.05),
        (
            "base + boss where { mate(boss.bottom, base.right); slide(boss.side, base.top, along = Z, inside = true) }",
            0.05,
        ),
    ];
    for (solid, tolerance) in solids {
        let script =
            format!("base = block(5, 8, 9)\nboss = cylinder(2, 4) at translate(0, 4, 3)\npart = {solid}\noutput part");
        let folder = Folder::with("a.csg", script);
        let report = folder.quadra(&["run", "a.csg", "--json", "-o", "a.scad", "--tolerance", "0.05"]).json();
        assert_eq!(report["ok"], true, "{report}");
        if openscad(&folder, "a.scad", "a.stl") {
            assert_same_solid(&folder.read("a.stl"), &report["outputs"][0], tolerance, solid);
        }
    }
}

/// With few facets the solid is the very one that OpenSCAD renders, so the two must agree to its digits.
#[test]
fn faceted_shapes_stand_where_openscad_puts_them() {
    let programs = [
        "intersection() { cube(9); rotate_extrude($fn = 5) translate([3, 1]) circle(1); }",
        "intersection() { cube(9); rotate_extrude($fn = 3) translate([-3, 1]) square(2); }",
        "rotate_extrude(angle = -100, $fn = 12) translate([1, 0]) square(2);",
        "rotate_extrude(angle = 200, $fn = 6) translate([-3, 0]) square(2);",
        "intersection() { cube(9); rotate([10, 20, 30]) cylinder(h = 8, r1 = 4, r2 = 1, center = true, $fn = 5); }",
        "mirror([1, 2, 0]) linear_extrude(2) polygon([for (i = [0:4]) 5 * [cos(144 * i), sin(144 * i)] + [1, 0]]);",
    ];
    for program in programs {
        let folder = Folder::with("a.scad", program);
        if openscad(&folder, "a.scad", "a.csg") && openscad(&folder, "a.scad", "a.stl") {
            assert_same_solid(&folder.read("a.stl"), &model(&folder.read("a.csg")), 1e-4, program);
        }
    }
}
