//! The REPL, through pipes.

use crate::harness::{Done, Folder, assert_near, in_project};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

const STACK: &str = "# A stack\nparam lift = 2 in 0..9  # How far up\n\na = block(4, 4, 4)\nb = block(2, 2, 2)

s = a + b where {  # the steps
    # first go up
    up: move b by translate(0, 0, lift)  # by the parameter
    turn: move b by rotate(90)
}
measure c = s.b.center
output s
";

/// Runs lines on a script, then saves it. Returns what was printed, and the saved text.
fn edit(script: &str, lines: &str) -> (Done, String) {
    let folder = Folder::with("m.csg", script);
    let done = folder.piped(&["repl", "m.csg"], format!("{lines}\n:save\n"));
    (done, folder.read("m.csg"))
}

#[track_caller]
fn assert_edit(script: &str, lines: &str, wanted: &str) {
    let (done, text) = edit(script, lines);
    assert_eq!((done.status, text.as_str()), (0, wanted), "{lines}: {done:?}");
}

#[test]
fn piped_input_prints_values_and_nothing_else() {
    let done = Folder::new().piped(&["repl"], "\u{feff}a = [1,\r\n 2]\r\nb = 3\n  # note\n  * 2\n\na * b; \"é\"\n");
    assert_eq!((done.status, done.out.as_str(), done.err.as_str()), (0, "[6, 12]\n\"é\"\n", ""));
}

#[test]
fn a_script_piped_in_is_saved_as_it_was() {
    assert_edit("", STACK, &STACK.replace("\n\n", "\n"));
}

#[test]
fn edits_keep_comments_and_layout() {
    let up = "    # first go up\n    up: move b by translate(0, 0, lift)  # by the parameter\n";
    let turn = "    turn: move b by rotate(90)\n";
    let cases = [
        (":attach s axis X  # new", turn, format!("{turn}    axis X  # new\n")),
        (":insert s 1 axis X", up, format!("    axis X\n{up}")),
        (":insert s 3 axis X", turn, format!("{turn}    axis X\n")),
        (":replace s up axis X", "up: move b by translate(0, 0, lift)", "axis X".into()),
        (":remove s 1", up, "    # first go up\n".into()),
        (":reorder s 1 2", &format!("{up}{turn}"), format!("{turn}{up}")),
        (":reorder s turn 1", &format!("{up}{turn}"), format!("{turn}{up}")),
        (":off s 2", "turn:", "off turn:".into()),
        (":off s 2\n:on s 2", "turn:", "turn:".into()),
        (":set lift 0.5cm", "lift = 2", "lift = 0.5cm".into()),
        ("b = sphere(1)", "block(2, 2, 2)", "sphere(1)".into()),
        ("s = a - b", "a + b", "a - b".into()),
        (":delete c\noutput s", "measure c = s.b.center\n", String::new()),
    ];
    for (lines, old, new) in cases {
        assert_edit(STACK, lines, &STACK.replace(old, &new));
        assert_edit(&STACK.replace('\n', "\r\n"), lines, &STACK.replace(old, &new).replace('\n', "\r\n"));
    }
}

#[test]
fn steps_on_one_line_stay_on_it() {
    let script = |steps: &str| format!("a = sphere(1)\ns = a{steps}  # mine");
    let two = " where { axis X; axis Y }";
    let cases = [
        ("", ":attach s axis X", " where {\n  axis X\n}"),
        (" where {}", ":attach s axis X", " where {\n  axis X\n}"),
        (" where { axis X }", ":attach s axis Y", two),
        (" where { axis Y }", ":insert s 1 axis X", two),
        (" where { axis Y; axis X }", ":reorder s 2 1", two),
        (" where { axis X }", ":attach s axis Y # why", " where { axis X\n  axis Y # why\n}"),
        (two, ":remove s 2", " where { axis X }"),
        (two, ":remove s 1\n:remove s 1", ""),
    ];
    for (old, lines, new) in cases {
        assert_edit(&script(old), lines, &script(new));
    }
}

#[test]
fn a_bad_line_changes_nothing_and_fails_the_run() {
    let lines = [
        ":attach s move b by",
        ":attach s move b by 5",
        ":attach s axis X }; t = a where {",
        ":attach nothing axis X",
        ":attach lift axis X",
        ":insert s 4 axis X",
        ":remove s 0",
        ":reorder s 1",
        ":set lift 10",
        ":set lift true",
        ":set lift 1 in 0..2",
        ":set a 1",
        ":frobnicate",
        ":load absent.csg",
        ":undo",
        "b = sphere(-1)",
        "b = s",
        "b = (",
        "s = 5",
        "move b by rotate(1)",
        "use \"absent.csg\"",
        "s.nothing",
    ];
    for line in lines {
        let (done, text) = edit(STACK, &format!("{line}\n:steps s\ns.b.center"));
        assert!(done.status == 1 && text == STACK && done.err.starts_with("error: "), "{line}: {done:?}");
        assert!(done.out.ends_with("[-1, 1, 3]\nsaved m.csg\n"), "{line}: {done:?}");
    }
}

#[test]
fn undo_and_redo_cover_every_edit() {
    let edits =
        ":attach s axis X\n:reorder s 3 1\n:set lift 3\nb = sphere(1)\nd = 1\n:off s 2\n:delete c\n:remove s 1\n";
    let (_, edited) = edit(STACK, edits);
    assert_edit(STACK, &format!("{edits}{}", ":undo\n".repeat(8)), STACK);
    assert_edit(STACK, &format!("{edits}{}{}", ":undo\n".repeat(8), ":redo\n".repeat(8)), &edited);

    let folder = Folder::with("other.csg", "x = 2\n");
    let done = folder.piped(&["repl"], "x = 1\n:load other.csg\nx\n:undo\nx\n:save\n");
    assert_eq!(done.out, "loaded other.csg\n2\nundid load other.csg\n1\n");
    assert!(done.err.contains("no file yet") && folder.read("other.csg") == "x = 2\n");
}

#[test]
fn an_edit_shows_what_moved() {
    let (done, _) = edit(STACK, ":set lift 5");
    assert!(done.out.contains("c = [-1, 1, 6] (was [-1, 1, 3])\ns.b moved by translate(0, 0, 3)\n"), "{done:?}");
}

#[test]
fn a_name_may_be_used_before_it_is_defined() {
    let done = Folder::new().piped(&["repl"], "measure m = 2 * w\nw = 4\n");
    assert_eq!((done.status, done.out.as_str()), (0, "`m` is waiting for `w`\nm = 8\n`m` is no longer waiting\n"));
}

#[test]
fn a_redefinition_that_strands_steps_says_which_and_drops_none() {
    let (done, text) = edit(STACK, "s = a + sphere(1)\n:steps s");
    assert_eq!(text, STACK.replace("a + b", "a + sphere(1)"));
    assert!(done.out.contains("step 1 of s is stranded") && done.out.contains("step 2 of s is stranded"), "{done:?}");
    assert!(done.out.contains("2  failed  turn:"), "{done:?}");
}

#[test]
fn a_stage_is_seen_and_exported_but_not_saved() {
    let folder = Folder::with("m.csg", format!("{STACK}check c.x < 0\n"));
    let done = folder.piped(
        &["repl", "m.csg"],
        ":steps s 1\nc\n:export one.stl\n:save copy.csg\n:steps s all\nc\n:export all.stl\n",
    );
    assert!(done.status == 0 && done.out.contains("2  later") && done.out.contains("\n[1, 1, 3]\n"), "{done:?}");
    assert!(done.out.contains("\n[-1, 1, 3]\n") && folder.read("copy.csg") == folder.read("m.csg"));
    let least_x = |name| {
        let bytes = std::fs::read(folder.path(name)).unwrap();
        bytes[84..]
            .chunks(50)
            .map(|facet| f32::from_le_bytes(facet[12..16].try_into().unwrap()))
            .fold(f32::MAX, f32::min)
    };
    assert_eq!([least_x("one.stl"), least_x("all.stl")], [0.0, -2.0]);
}

#[test]
fn next_goes_round_the_solutions_of_a_step() {
    // Balls of radii 3 and 2, with centres 3 apart in z, touch where they are 4 apart in x.
    let script = "a = sphere(3) at translate(2, 0, 0)\nb = sphere(2) at translate(0, 0, 3)
s = a + b where { slide(a.surface, b.surface, along = X) }\n";
    let (done, text) = edit(script, ":next s 1\ns.a.center");
    assert!(done.out.contains("\n[-4, 0, 0]\n") && text.contains("along = X, pick = 1)"), "{done:?}");
    assert!(edit(script, ":next s 1\n:next s 1\ns.a.center").0.out.contains("\n[4, 0, 0]\n"));
}

#[test]
fn unknowns_are_frozen_freed_and_flipped_in_the_text() {
    let script = "t = solve {\n  a = [0, 0]\n  b = [~2, 0]  # on the axis\n  c = ~[1, 3]
  distance(a, b) == 3; distance(a, c) == 4; distance(b, c) == 5\n}\n";
    assert_edit(script, ":freeze t.b", &script.replace("~2", "3"));
    assert_edit(script, ":free t.a", &script.replace("[0, 0]", "~[0, 0]"));
    assert_edit(script, ":free t.b.y", &script.replace("~2, 0", "~2, ~0"));
    let (done, text) = edit(script, ":freeze t.b\n:next t\n:free t.a\n:undo\n:dof t\n:plan t");
    assert!(done.status == 0 && text.contains("c = ~[0, -4]") && done.out.contains("no freedom left"), "{done:?}");
}

#[test]
fn every_listed_face_is_a_path_that_works() {
    let script =
        "pin = cylinder(1, 2)\nrow = [pin at translate(3 * i, 0) for i in range(2)]\nbase = block(9, 9, 9) - row
kit = base + pin + pin at rotate(90, X) + row[1] + sphere(1)\n";
    let (done, _) = edit(script, ":faces kit");
    let paths: Vec<&str> =
        done.out.lines().filter(|line| line.starts_with("kit")).filter_map(|line| line.split(' ').next()).collect();
    let sides: Vec<&str> = paths.iter().copied().filter(|path| path.ends_with("side")).collect();
    assert_eq!(
        sides,
        ["kit.base.row[0].side", "kit.base.row[1].side", "kit.pin[0].side", "kit.pin[1].side", "kit.row[1].side"]
    );
    assert!(done.out.contains("no path leads to 2 primitives"));
    assert_eq!(edit(script, &paths.join("\n")).0.status, 0);
}

#[test]
fn saving_elsewhere_keeps_used_files_in_reach() {
    let folder = Folder::with("lib.csg", "w = 7\n");
    folder.write("sub/keep", "");
    assert_eq!(folder.piped(&["repl"], "use \"lib.csg\"\nmeasure m = w\n:save sub/m.csg\n").status, 0);
    assert_near(&folder.quadra(&["run", "sub/m.csg", "--json"]).json()["measures"]["m"], 7, 0.0);
}

/// A REPL that has taken in `lines`, and is waiting for more.
fn started(folder: &Folder, lines: &str) -> std::process::Child {
    let mut command = folder.command(&["repl", "m.csg"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    writeln!(child.stdin.as_mut().unwrap(), "{lines}\n\"ready\"").unwrap();
    assert!(BufReader::new(child.stdout.as_mut().unwrap()).lines().any(|line| line.unwrap() == "\"ready\""));
    child
}

#[test]
fn a_file_that_changed_on_disk_is_overwritten_only_on_request() {
    for (command, status, wanted) in
        [(":save", 1, "x = 3\n"), (":save ./m.csg", 1, "x = 3\n"), (":save!", 0, "x = 2\n")]
    {
        let folder = Folder::with("m.csg", "x = 1\n");
        let mut child = started(&folder, "x = 2");
        folder.write("m.csg", "x = 3\n");
        writeln!(child.stdin.as_mut().unwrap(), "{command}").unwrap();
        assert_eq!(
            (child.wait_with_output().unwrap().status.code(), folder.read("m.csg").as_str()),
            (Some(status), wanted)
        );
    }
}

#[test]
fn work_is_recovered_after_a_kill() {
    let folder = Folder::with("m.csg", "x = 1\n");
    let mut child = started(&folder, "x = 2  # é\ny = 5\nz = 6\n:undo");
    assert!(folder.piped(&["repl", "m.csg"], "").err.is_empty(), "live work is not abandoned");
    child.kill().unwrap();
    child.wait().unwrap();
    let done = folder.piped(&["repl", "m.csg"], ":recover\n:save\n");
    assert!(done.status == 0 && done.err.contains("left unsaved work"), "{done:?}");
    assert_eq!(folder.read("m.csg"), "x = 2  # é\ny = 5\n");
    assert!(folder.piped(&["repl", "m.csg"], "").err.is_empty());
}

/// The fixture's last line is cut short, as by a kill.
#[test]
fn a_journal_of_version_1_is_read() {
    let folder = Folder::new();
    let here = serde_json::json!(folder.path("").canonicalize().unwrap()).to_string();
    let journal = std::fs::read_to_string(in_project("tests/fixtures/recovery-1.jsonl")).unwrap();
    folder.write(".state/recovery/work-1.jsonl", journal.replace("\"FOLDER\"", &here));
    folder.piped(&["repl"], ":recover\n:save m.csg\n");
    assert_eq!(folder.read("m.csg"), "côte = 25\nb = côte * 2\n");
}

#[test]
fn every_builtin_has_help() {
    let lines: String = quadra_eval::builtins::names().map(|name| format!(":help {name}\n")).collect();
    let done = Folder::new().piped(&["repl"], lines);
    assert!(
        done.status == 0
            && quadra_eval::builtins::functions().iter().all(|function| done.out.contains(function.builtin.signature))
    );
}

#[test]
fn every_path_that_is_printed_works_in_a_step() {
    let script = "p = block(9, 9, 2)\nh = cylinder(1, 5)\npegs = [prism(3, 1, 2)]\nbody = p + pegs\nm = body - h - h\n";
    let listed = edit(script, ":faces m\n:faces h at translate(1, 0)  # moved").0.out;
    let paths: Vec<&str> = listed.lines().filter_map(|line| Some(line.split_once("  a ")?.0.trim())).collect();
    assert_eq!(paths.len(), 6 + 5 + 3 + 3 + 3, "{listed}");
    for path in paths {
        let attach = if path.starts_with('m') { format!(":attach m align({path}, [1, 2, 3])") } else { String::new() };
        let done = edit(script, &format!("{path}\n{attach}")).0;
        assert!(
            done.status == 0 && done.out.matches(" moved").count() == usize::from(!attach.is_empty()),
            "{path}: {done:?}"
        );
    }
}

#[test]
fn a_slip_gets_its_hint_at_once() {
    let cases = [
        (":attach s mtae(b.bottom, a.top)", "did you mean `mate`?"),
        (":attach s slide(b.left, a.right, along = x)", "did you mean `X`?"),
        ("c = later + 1\nd = cube(10)", "`block(x, y, z)`"),
        (":attach s mtae(b.top, a.top)\n:attach s slide(b.left, a.right, along = x)", "did you mean `X`?"),
        (":attach mate(b.bottom, a.top)", "`:attach s mate(b.bottom, a.top)`"),
        (":attach move b by rotate(5)", "needs the name of the solid first"),
        (":insert 1 axis X", "needs the name of the solid first"),
        (":replace s mate(b.bottom, a.top)", "needs a step's number or label"),
        ("help", "`:help [TOPIC]`"),
        ("exit", "`:quit`"),
        ("quit()", "`:quit`"),
        ("save part.csg", "`:save [FILE]`"),
        ("help = 7\nhelp * 6", "42"),
        ("hole = sphere(1)\nm = a - hole\n:attach m move hole by translate(9, 0)", "this step leaves it there"),
    ];
    for (lines, hint) in cases {
        let done = edit(STACK, lines).0;
        assert!(done.out.contains(hint) || done.err.contains(hint), "{lines}: {done:?}");
    }
}

#[test]
fn a_line_of_openscad_takes_no_other_with_it() {
    for line in ["/* hi */", "// hi (there", "y = 1 /* hi */", "include <x>", "use <x.scad>", "/* a\n * b\n */"] {
        let (done, text) = edit("", &format!("a = 1\n{line}\nb = 2"));
        assert_eq!((done.status, text.as_str()), (1, "a = 1\nb = 2\n"), "{line}: {done:?}");
    }
}

const WALL: &str = "plate = block(40, 30, 5)\nwall = block(4, 30, 15)\nbody = plate + wall\n";

#[test]
fn blends_are_attached_reordered_and_switched_off() {
    let lines = ":attach body root: fillet(3, wall.right, plate.top)\n:attach body chamfer(1, wall.top, along = Y)
:attach body fillet(1, wall.top, plate.bottom)\n:reorder body root 2\n:steps body\n:off body root\nvolume(body)";
    let (done, text) = edit(WALL, lines);
    let steps = "where {\n  chamfer(1, wall.top, along = Y)\n  off root: fillet(3, wall.right, plate.top)\n}\n";
    assert!(text.ends_with(steps) && done.err.contains("there is no edge"), "{text}{done:?}");
    let listing = "  1  holds   chamfer(1, wall.top, along = Y)\n             made 2 faces\n  2  holds   root:";
    assert!(done.out.contains(listing) && done.out.contains("\n7170\n"), "{done:?}");
}

#[test]
fn edges_and_faces_are_listed_by_paths_that_include_blends() {
    let rows = |step: &str, command: &str| -> Vec<String> {
        let (done, _) = edit(WALL, &format!(":attach body {step}\n{command}"));
        done.out.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
    };
    let count =
        |rows: &[String], words: &[&str]| rows.iter().filter(|row| words.iter().all(|word| row.contains(word))).count();
    let sharp = rows("axis X", ":edges body");
    assert_eq!((count(&sharp, &["convex"]), count(&sharp, &["concave"])), (17, 1));
    assert_eq!(count(&sharp, &["body.plate.top", "body.wall.right", "concave along Y 30 long near [4, 15, 5]"]), 1);
    let (labelled, bare) = ("root: fillet(2, only = \"concave\")", "fillet(2, only = \"concave\")");
    assert_eq!(count(&rows(labelled, ":edges body"), &["body.root[0]", "convex circular 3.1416 long"]), 2);
    assert_eq!(count(&rows(bare, ":edges body"), &["an unnamed fillet", "body.plate.front"]), 1);
    let faces = rows(labelled, ":faces body");
    assert_eq!((count(&faces, &["root"]), count(&faces, &["body.root[0] a cylindrical face", "radius 2"])), (1, 1));
    assert_eq!(count(&rows(bare, ":faces body"), &["no path leads to 1 blend face"]), 1);
    // `body.wall[0]` would be no path to it.
    assert_eq!(count(&rows(&format!("wall: {bare}"), ":faces body"), &["no path leads to 1 blend face"]), 1);
}
