//! `quadra run`: its flags, its files and its exit status.

use crate::harness::{Folder, assert_near, in_project, run_json};
use serde_json::json;

const PLATE: &str = "param width = 10 in 5..50\nparam grade = \"soft\" in [\"soft\", \"very hard\"]
plate = block(width, 2, 3)\nlid = block(1, 1, 1)\nmeasure size = volume(plate)
check width < 40, \"too wide\"\noutput plate, lid\n";

#[test]
fn json_has_the_same_fields_whatever_goes_wrong() {
    let folder = Folder::with("plate.csg", PLATE);
    folder.write("broken.csg", "a = (");
    let runs: [(&[&str], i32); 7] = [
        (&["plate.csg"], 0),
        (&["plate.csg", "-D", "width=45"], 1),
        (&["broken.csg"], 1),
        (&["absent.csg"], 1),
        (&["plate.csg", "-o", "plate.xyz"], 2),
        (&["plate.csg", "-D", "width"], 2),
        (&["plate.csg", "--tolerance", "-1"], 2),
    ];
    for (arguments, status) in runs {
        let done = folder.quadra(&[&["run", "--json"], arguments].concat());
        let report = done.json();
        let fields: Vec<&String> = report.as_object().unwrap().keys().collect();
        assert_eq!(
            fields,
            ["ok", "params", "measures", "outputs", "steps", "solves", "checks", "diagnostics", "notes"]
        );
        assert_eq!((done.status, &report["ok"], done.err.as_str()), (status, &json!(status == 0), ""), "{arguments:?}");
        assert_eq!(report["diagnostics"].as_array().unwrap().len(), usize::from(status != 0));
    }
}

#[test]
fn a_failed_check_still_reports_everything_else() {
    let report = run_json(PLATE, &["-D", "width=4.5cm", "-D", "grade=very hard"]);
    assert_eq!(report["params"], json!({"width": 45, "grade": "very hard"}));
    assert_eq!(report["checks"], json!([{"message": "too wide", "ok": false}]));
    let diagnostic = json!({"severity": "error", "message": "check failed: too wide", "help": "`width` is 45", "file": "model.csg", "line": 6, "column": 7});
    assert_eq!(report["diagnostics"], json!([diagnostic]));
    let plate = &report["outputs"][0];
    assert_near(&json!([report["measures"]["size"], plate["volume"], plate["area"]]), [270, 270, 462], 1e-9);
    assert_near(&plate["bounds"], [[0, 0, 0], [45, 2, 3]], 1e-12);
    assert_near(&plate["inertia"][0], [270.0 * 13.0 / 12.0, 0.0, 0.0], 1e-7);
}

#[test]
fn bad_settings_say_what_is_wrong() {
    let cases = [
        ("width=51", "outside its range 5..50"),
        ("widht=9", "did you mean `width`"),
        ("width=true", "must be a number"),
        ("width=1+", "expected a value"),
        ("width=", "expected a value"),
        ("width=12,5", "written with a point"),
        ("width=wide", "`wide` is not defined"),
        ("grade=medium", "not among its choices"),
        ("lid=1", "write `param lid"),
    ];
    for (setting, words) in cases {
        let done = Folder::with("plate.csg", PLATE).quadra(&["run", "plate.csg", "-D", setting]);
        assert!(done.status == 1 && done.err.contains(words), "{setting}: {}", done.err);
    }
}

#[test]
fn only_picks_one_output() {
    assert_eq!(run_json(PLATE, &["--only", "lid"])["outputs"][0]["name"], "lid");
    assert_eq!(
        run_json(PLATE, &["--only", "lids"])["diagnostics"][0]["help"],
        "did you mean `lid`? It has `plate` and `lid`"
    );
}

#[test]
fn steps_are_listed_in_source_order_under_their_owner() {
    let script = "outer = inner + b where {\n  up: move b by translate(0, 0, 1)\n}\nb = sphere(1)
inner = b where { off move b by translate(1, 0) }";
    let wanted = json!([
        {"name": "up", "owner": "outer", "line": 2, "status": "holds", "broken_by": null},
        {"name": "5:19", "owner": "inner", "line": 5, "status": "off", "broken_by": null},
    ]);
    assert_eq!(run_json(script, &[])["steps"], wanted);
}

#[test]
fn an_assembly_names_its_parts_by_their_paths() {
    let script = "pin = block(1, 1, 1)\npegs = [pin at translate(2 * i, 5) for i in range(2)]\nlid = block(1, 1, 2)
hinge = assembly(lid) at translate(0, 9)
kit = assembly(pin, color(pin at translate(3, 0), \"red\"), pegs, hinge, block(1, 1, 3) at translate(9, 0))\noutput kit";
    let kit = &run_json(script, &[])["outputs"][0];
    let names: Vec<&str> = kit["parts"].as_array().unwrap().iter().map(|part| part["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["pin[0]", "pin[1]", "pegs[0]", "pegs[1]", "hinge.lid", "part 6"]);
    assert_near(&kit["volume"], 9, 1e-9);
}

#[test]
fn a_script_means_the_same_however_it_was_saved() {
    let clean = "größe = 5 - 2  # façade\nmeasure côté = größe\n  * 2\ncheck größe > 1, \"é\"\n";
    let utf16: Vec<u8> = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = clean.chars().map(|c| c as u8).collect();
    let texts = [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace(' ', "\u{a0}").replace('-', "\u{2212}").replace("\"é\"", "“é”"),
        clean.replacen('ö', "o\u{308}", 1),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, latin]) {
        let report = run_json(&bytes, &[]);
        assert_eq!(
            (&report["measures"], &report["checks"][0]["message"]),
            (&json!({"côté": 6}), &json!("é")),
            "{report}"
        );
    }
}

#[test]
fn an_error_in_a_used_file_shows_that_file_and_the_call() {
    let folder = Folder::with("main.csg", "use \"lib/rods.csg\"\n\npart = rod(-2)\n");
    folder.write("lib/rods.csg", "use \"sizes.csg\" as sizes\nfn rod(r) = cylinder(r, sizes.long)\n");
    folder.write("lib/sizes.csg", "long = 9\n");
    let error = folder.quadra(&["run", "main.csg"]).err;
    for words in
        ["rods.csg:2:22", "fn rod(r) = cylinder(r, sizes.long)", "but is -2", "in `rod`, called from main.csg:3"]
    {
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn the_bracket_is_written_as_binary_stl() {
    let folder = Folder::new();
    let script = in_project("scripts/bracket.csg");
    let done = folder.quadra(&["run", script.to_str().unwrap(), "-D", "width=120", "-o", "bracket.stl"]);
    assert!(done.status == 0 && done.out.contains("wrote   bracket.stl"), "{done:?}");
    let bytes = std::fs::read(folder.path("bracket.stl")).unwrap();
    assert_eq!(bytes.len(), 84 + 50 * u32::from_le_bytes(bytes[80..84].try_into().unwrap()) as usize);
}

#[test]
fn a_failed_run_writes_nothing() {
    let folder = Folder::with("plate.csg", PLATE);
    folder.write("old.stl", "earlier");
    for failure in [["-D", "width=45"], ["-o", "no/such/folder.stl"], ["--only", "base"]] {
        let done = folder.quadra(&[&["run", "plate.csg", "-o", "old.stl", "-o", "new.stl"][..], &failure].concat());
        assert_eq!((done.status, folder.read("old.stl")), (1, "earlier".into()), "{done:?}");
        assert_eq!(folder.list(), ["old.stl", "plate.csg"]);
    }
}

#[test]
fn a_script_with_no_command_gets_a_tip() {
    let done = Folder::new().quadra(&["part.csg"]);
    assert!(done.status == 2 && done.err.contains("write `quadra run part.csg`"), "{done:?}");
}
