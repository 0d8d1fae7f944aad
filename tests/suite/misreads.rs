//! What could be read in more than one way, and what other programs must be able to read.

use crate::harness::{Folder, assert_near, run_json};
use serde_json::json;
use std::collections::HashMap;

const MISSED: &str = "param x = 5\nplate = block(9, 9, 2)\npart = plate - sphere(1) at translate(x, 5)\noutput part\n";

#[test]
fn a_note_is_shown_and_fails_no_run() {
    let folder = Folder::with("m.csg", MISSED);
    let done = folder.quadra(&["run", "m.csg", "-D", "x=20", "--strict", "-o", "m.stl"]);
    assert!(done.status == 0 && done.err.contains("note: the cut by") && folder.path("m.stl").exists(), "{done:?}");
    let report = run_json(MISSED, &["-D", "x=20", "--strict"]);
    let note = &report["notes"][0];
    assert_eq!(
        json!([report["ok"], report["diagnostics"], note["severity"], note["line"]]),
        json!([true, [], "note", 3])
    );
    assert_eq!(run_json(MISSED, &[])["notes"], json!([]));
    let done = folder.quadra(&["batch", "m.csg", "--sweep", "x=5,20", "--strict", "-o", "{x}.stl", "--json"]);
    assert_eq!((done.status, &done.json()[0]["message"]), (0, &json!("")));
    assert!(done.err.starts_with("row 2: note: the cut by"), "{done:?}");
}

#[test]
fn a_fraction_of_an_inch_is_warned_of_wherever_it_is_typed() {
    let folder = Folder::with("m.csg", MISSED);
    folder.write("lib.csg", "thin = 1/8in");
    folder.write("user.csg", "use \"lib.csg\"\nmeasure t = thin");
    let set = folder.quadra(&["run", "m.csg", "-D", "x=1/4in", "--strict"]);
    assert!(set.status == 1 && set.err.contains("1in / 4"), "{set:?}");
    assert!(folder.quadra(&["run", "user.csg"]).err.contains("1in / 8"));
    let typed = folder.piped(&["repl", "m.csg"], "3/4in\n:set x 1/2in\ny = 5/8in\n").err;
    assert!(["3in / 4", "1in / 2", "5in / 8"].iter().all(|meant| typed.contains(meant)), "{typed}");
}

#[test]
fn a_stray_byte_garbles_nothing_else_and_is_pointed_at() {
    for mark in ["", "\u{feff}"] {
        let script = [mark.as_bytes(), "measure t = \"Größe\"\nmeasure u = \"caf".as_bytes(), b"\xe9\""].concat();
        let report = run_json(&script, &[]);
        assert_eq!(report["measures"], json!({"t": "Größe", "u": "café"}));
        let warning = &report["diagnostics"][0];
        assert_eq!(json!([warning["severity"], warning["line"], warning["column"]]), json!(["warning", 2, 17]));
        let folder = Folder::with("lib.csg", &script);
        folder.write("user.csg", "use \"lib.csg\"");
        for arguments in [["run", "user.csg"], ["repl", "lib.csg"]] {
            assert!(folder.quadra(&arguments).err.contains("stray byte 0xE9"), "{arguments:?}");
        }
    }
    let in_comments = run_json(["# Länge\n# caf".as_bytes(), b"\xe9\nx = 1"].concat(), &["--strict"]);
    assert!(in_comments["ok"] == true && in_comments["notes"][0]["message"].as_str().unwrap().contains("line 2"));
}

#[test]
fn a_string_in_a_code_page_is_shown_as_it_is_read() {
    let western = run_json(b"t = \"Gr\xf6\xdfe\"", &["--strict"]);
    assert!(western["ok"] == true && western["notes"][0]["message"].as_str().unwrap().ends_with("\"Größe\""));
    // "Длина" in Windows-1251
    assert_eq!(run_json(b"t = \"\xc4\xeb\xe8\xed\xe0\"", &[])["diagnostics"][0]["severity"], "warning");
    assert_eq!(run_json(b"t = 1 # \xc4\xeb\xe8\xed\xe0", &[])["notes"], json!([]));
}

fn shifted(x: impl std::fmt::Display, child: &str) -> String {
    format!("multmatrix([[1, 0, 0, {x}], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]) {{ {child} }}\n")
}

fn translation(tree: &str) -> String {
    Folder::with("a.csg", tree).quadra(&["import", "a.csg"]).out
}

#[test]
fn five_digits_that_openscad_prints_stay_as_they_are() {
    let tree: String =
        (10_000..100_000).step_by(25).map(|digits| format!("sphere({});", f64::from(digits) / 100.0)).collect();
    for evidence in ["", "cube(0.123456);"] {
        let script = translation(&format!("{tree}{evidence}"));
        assert!(script.contains("(r = 103.75)") && !script.contains("sqrt") && !script.contains('/'));
    }
    assert!(translation("cube([3.4641, 1, 1]);").contains("block(3.4641,"));
    assert!(translation("cube([3.4641, 1.73205, 1]);").contains("block(2 * sqrt(3), sqrt(3),"));
}

#[test]
fn a_guess_never_parts_faces_that_the_printed_numbers_join() {
    for (start, length, end) in
        [(2.0, 103.75, 105.75), (2.0, 7.07107, 9.07107), (0.01, 33.3333, 33.3433), (1.2, 16.1205, 17.3205)]
    {
        let flat = |shape: &str| format!("linear_extrude(height = 10) {{ {shape} }}");
        let corners = format!("polygon([[0, 0], [{length}, 0], [{length}, 10], [0, 10]]);");
        for first in [format!("cube([{length}, 10, 10]);"), flat(&format!("square([{length}, 10]);")), flat(&corners)] {
            let pair = shifted(start, &first) + &shifted(end, "cube([5, 20, 10]);");
            let turned =
                format!("multmatrix([[0.866025, -0.5, 0, 0], [0.5, 0.866025, 0, 0], [0, 0, 1, 0]]) {{ {pair} }}");
            for tree in [pair, turned] {
                // Two boxes, less both sides of the 10 by 10 face that they share.
                assert_near(&run_json(&tree, &[])["outputs"][0]["area"], 200.0 + 40.0 * length + 700.0 - 200.0, 1e-6);
            }
        }
    }
    let kept = shifted(2, "cube([7.07107, 1, 1]);")
        + &shifted(9.07107, "cube([1, 33.3333, 1]);")
        + &shifted(50, "cube(16.6667);");
    assert!(translation(&kept).contains("block(50 / 3,"), "a guess that has no part in it stays");
}

#[test]
fn facets_are_counted_as_openscad_counts_them() {
    let polygon = |sides: f64, r: f64| sides / 2.0 * r * r * (std::f64::consts::TAU / sides).sin();
    let cases = [
        ("$fn = 1", 10.0, polygon(3.0, 10.0)),
        ("$fn = 2.5", 10.0, polygon(3.0, 10.0)),
        ("$fn = 0, $fa = 60, $fs = 2", 10.0, polygon(6.0, 10.0)),
        ("$fn = 0, $fa = 50, $fs = 2", 10.0, polygon(8.0, 10.0)),
        ("$fn = 0, $fa = 120, $fs = 2", 10.0, polygon(5.0, 10.0)),
        ("$fn = 0, $fa = 30, $fs = 2", 2.0, polygon(7.0, 2.0)),
        ("$fn = 0, $fa = 29, $fs = 2", 10.0, std::f64::consts::PI * 100.0),
        ("$fn = 50, $fa = 60, $fs = 2", 10.0, std::f64::consts::PI * 100.0),
    ];
    for (settings, r, area) in cases {
        for tree in [
            format!("cylinder({settings}, h = 1, r = {r});"),
            format!("linear_extrude(1) circle({settings}, r = {r});"),
            format!("rotate_extrude({settings}) square([{r}, 1]);"),
        ] {
            assert_near(&run_json(&tree, &[])["outputs"][0]["volume"], area, 1e-6);
        }
    }
}

#[test]
fn a_profile_is_revolved_on_the_side_where_its_subtractions_leave_it() {
    for (whole, cut, middle) in [(-8, -8, 1.0), (-2, 0, -1.0)] {
        let profile =
            format!("difference() {{ {} {} }}", shifted(whole, "square([10, 1]);"), shifted(cut, "square([8, 1]);"));
        let solid = &run_json(format!("rotate_extrude(angle = 90) {{ {profile} }}"), &[])["outputs"][0];
        assert_near(&solid["volume"], std::f64::consts::PI, 1e-8);
        // The centroid of a quarter disc is 4r / 3π from each straight side.
        let offset = middle * 8.0 / (3.0 * std::f64::consts::PI);
        assert_near(&solid["centroid"], json!([offset, offset, 0.5]), 1e-8);
    }
}

/// The groups of one record of a DXF file, from its group 0.
struct Record<'a>(&'a [(u32, &'a str)]);

impl<'a> Record<'a> {
    fn kind(&self) -> &'a str {
        self.0[0].1
    }

    fn get(&self, code: u32) -> Option<&'a str> {
        self.0.iter().find(|group| group.0 == code).map(|group| group.1)
    }
}

/// Lenient readers put in what is missing, so this looks at the groups themselves.
#[test]
fn a_dxf_has_all_that_autocad_requires() {
    let script =
        "Lid = sphere(2)\nlid = block(1, 1, 1)\nDefpoints = sphere(1)\nkit = assembly(Lid, lid, Defpoints)\noutput kit";
    let folder = Folder::with("m.csg", script);
    assert_eq!(folder.quadra(&["run", "m.csg", "-o", "m.dxf", "--section", "z=0.5"]).status, 0);
    let text = folder.read("m.dxf");
    let lines: Vec<&str> = text.lines().collect();
    let groups: Vec<(u32, &str)> = lines.chunks(2).map(|pair| (pair[0].trim().parse().unwrap(), pair[1])).collect();
    let records: Vec<Record> = groups.chunk_by(|_, next| next.0 != 0).map(Record).collect();
    let of = |kind: &'static str| records.iter().filter(move |record| record.kind() == kind);
    let names = |kind| of(kind).map(|record| record.get(2).unwrap()).collect::<Vec<_>>();
    assert_eq!(names("SECTION"), ["HEADER", "CLASSES", "TABLES", "BLOCKS", "ENTITIES", "OBJECTS"]);
    assert_eq!(
        names("TABLE"),
        ["VPORT", "LTYPE", "LAYER", "STYLE", "VIEW", "UCS", "APPID", "DIMSTYLE", "BLOCK_RECORD"]
    );
    assert_eq!(names("LTYPE"), ["ByBlock", "ByLayer", "Continuous"]);
    assert_eq!(names("LAYER"), ["0", "Lid", "lid (2)", "Defpoints (2)"]);
    assert_eq!([names("STYLE"), names("DIMSTYLE"), names("APPID")], [["Standard"], ["Standard"], ["ACAD"]]);
    assert!(names("BLOCK") == ["*Model_Space", "*Paper_Space"] && names("BLOCK") == names("BLOCK_RECORD"));
    assert!(of("LTYPE").all(|line| [3, 72, 73, 40].iter().all(|&code| line.get(code).is_some())));
    let variable = |name| groups[groups.iter().position(|group| *group == (9, name)).unwrap() + 1].1;
    assert_eq!([variable("$ACADVER"), variable("$DWGCODEPAGE")], ["AC1021", "ANSI_1252"]);

    let (mut kinds, seed) =
        (HashMap::from([("0", "nothing")]), u32::from_str_radix(variable("$HANDSEED"), 16).unwrap());
    for record in
        records.iter().filter(|record| !["SECTION", "ENDSEC", "ENDTAB", "CLASS", "EOF"].contains(&record.kind()))
    {
        let handle = record.get(if record.kind() == "DIMSTYLE" { 105 } else { 5 }).unwrap();
        assert!(kinds.insert(handle, record.kind()).is_none() && u32::from_str_radix(handle, 16).unwrap() < seed);
        assert!(record.get(330).is_some(), "{} has no owner", record.kind());
    }
    assert!(groups.iter().all(|(code, handle)| ![330, 340, 350, 390].contains(code) || kinds.contains_key(handle)));
    for (kind, code, target) in
        [("LAYER", 390, "ACDBPLACEHOLDER"), ("BLOCK_RECORD", 340, "LAYOUT"), ("CIRCLE", 330, "BLOCK_RECORD")]
    {
        assert!(of(kind).count() > 1 && of(kind).all(|record| kinds[record.get(code).unwrap()] == target), "{kind}");
    }
    let root = of("DICTIONARY").next().unwrap();
    assert!(
        root.get(330) == Some("0")
            && ["ACAD_GROUP", "ACAD_PLOTSTYLENAME"].iter().all(|name| root.0.contains(&(3, name)))
    );
}
