//! `-o x.png`, its flags, and picking.

use crate::harness::{Folder, assert_near, run_json};
use serde_json::json;

const PLATE: &str = "base = block(60, 40, 10)
                     holes = [cylinder(5, 6) at translate(x, 20, 4) for x in [15, 45]]
                     plate = base - holes
                     pin = color(cylinder(3, 20) at translate(15, 20, 4), \"red\")
                     both = assembly(pin, plate)
                     output both";
/// A millimetre to a pixel, with the middle of the plate at 50, 30.
const FROM_ABOVE: [&str; 6] = ["--size", "100x60", "--view", "top", "--ortho", "60"];

struct Picture {
    size: (u32, u32),
    bytes: Vec<u8>,
    messages: String,
}

impl Picture {
    fn of(script: &str, flags: &[&str]) -> Picture {
        let folder = Folder::with("model.csg", script);
        let done = folder.quadra(&[&["run", "model.csg", "-o", "model.png"], flags].concat());
        assert_eq!(done.status, 0, "{done:?}");
        let file = std::io::Cursor::new(std::fs::read(folder.path("model.png")).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        Picture { size: (info.width, info.height), bytes, messages: done.err }
    }

    fn at(&self, x: usize, y: usize) -> [u8; 4] {
        self.bytes.as_chunks().0[y * self.size.0 as usize + x]
    }

    fn covered(&self) -> f64 {
        self.bytes.chunks(4).map(|pixel| f64::from(pixel[3]) / 255.0).sum()
    }
}

#[test]
fn the_default_picture_is_fitted_on_white() {
    let picture = Picture::of(PLATE, &[]);
    assert_eq!((picture.size, picture.at(0, 0)), ((1024, 768), [255; 4]));
    assert_ne!(picture.at(512, 384), [255; 4]);
}

#[test]
fn an_orthographic_view_is_to_scale_and_parts_have_their_colours() {
    let picture = Picture::of(PLATE, &[&FROM_ABOVE[..], &["--background", "transparent"]].concat());
    assert!((picture.covered() - 60.0 * 40.0).abs() < 2.0, "{}", picture.covered());
    let (pin, brass) = (picture.at(35, 30), picture.at(50, 30));
    assert!(pin[0] > 200 && pin[1] < 80 && brass[1] > 140, "{pin:?} {brass:?}");
}

#[test]
fn a_camera_sees_in_perspective() {
    // The near face is 20 mm square and 100 mm away, where the picture is 200 tan 15° high.
    let flags = ["--camera", "-110,0,0,0,0,0", "--size", "200x200", "--background", "transparent"];
    let picture = Picture::of("cube = block(20, 20, 20, center = true); output cube", &flags);
    assert!((picture.covered().sqrt() - 20.0 / 15f64.to_radians().tan()).abs() < 0.15);
}

#[test]
fn a_section_removes_the_side_towards_the_camera() {
    let cone = "peak = cone(20, 0, 20); output peak";
    let area = |flags: &[&str]| {
        let view = ["--size", "100x100", "--ortho", "50", "--background", "transparent"];
        Picture::of(cone, &[&view, flags].concat()).covered() / 4.0 / std::f64::consts::PI
    };
    assert!((area(&["--view", "top", "--section", "z"]) - 400.0).abs() < 1.0);
    assert!((area(&["--view", "bottom", "--section", "z"]) - 100.0).abs() < 1.0);
    assert!((area(&["--view", "bottom", "--section", "z=5"]) - 225.0).abs() < 1.0);
    assert!((area(&["--view", "top", "--section", "0,0,15,0,0,-1"]) - 25.0).abs() < 1.0);
}

#[test]
fn an_empty_solid_gives_a_blank_picture_and_a_warning() {
    let picture = Picture::of("none = sphere(1) - sphere(2); output none", &["--size", "4x3", "--background", "navy"]);
    assert_eq!(picture.bytes, [[0, 0, 128, 255]; 12].concat());
    assert!(picture.messages.contains("`none` is empty, so the picture is blank"), "{}", picture.messages);
    assert!(Picture::of(PLATE, &["--camera", "0,0,50,0,0,60"]).messages.contains("nothing is in view"));
}

#[test]
fn flags_that_make_no_picture_are_refused() {
    let folder = Folder::with("model.csg", PLATE);
    for (flag, value, message) in [
        ("--size", "0x10", "at least 1 pixel"),
        ("--size", "100000x100000", "at most 16384"),
        ("--size", "-4x3", "width and height"),
        ("--camera", "1,2,3,1,2,3", "no direction"),
        ("--camera", "1,2,3", "six numbers"),
        ("--ortho", "0", "height of the view"),
        ("--view", "up", "iso, top"),
        ("--background", "bleu", "\"blue\""),
        ("--section", "0,0,0,0,0,0", "normal is zero"),
        ("--section", "z=nan", "must be numbers"),
        ("--pick", "1024,0", "outside a picture"),
    ] {
        let done = folder.quadra(&["run", "model.csg", "-o", "model.png", flag, value]);
        assert!(done.status == 2 && done.err.contains(message), "{done:?}");
    }
    assert_eq!(folder.list(), ["model.csg"]);
}

#[test]
fn picks_are_paths_that_a_script_can_use() {
    let pick = |flags: &[&str]| run_json(PLATE, &[&FROM_ABOVE, flags].concat())["picks"].as_array().unwrap().clone();
    let picks = pick(&["--pick", "35,30"]);
    let paths: Vec<&str> = picks.iter().map(|pick| pick["path"].as_str().unwrap()).collect();
    assert_eq!(paths, ["both.pin.top", "both.pin.bottom", "both.plate.holes[0].bottom", "both.plate.base.bottom"]);
    assert_near(&picks[0]["point"], json!([15.5, 19.5, 24]), 1e-3);
    let measured = run_json(format!("{PLATE}\nmeasure z = [{}.center.z]", paths.join(".center.z, ")), &[]);
    assert_near(&measured["measures"]["z"], json!([24, 4, 4, 0]), 1e-9);

    let hidden = pick(&["--pick", "65,30", "--pick-hidden"]);
    assert_eq!((&hidden[1]["path"], &hidden[1]["active"]), (&json!("both.plate.holes[1].top"), &json!(false)));
    assert!(pick(&["--pick", "0,0"]).is_empty());
}

#[test]
fn a_blend_is_picked_by_its_label_and_its_end_as_the_face_that_it_is_flush_with() {
    let picked = |label: &str, camera: &str| {
        let script = format!(
            "plate = block(40, 30, 5)\nwall = block(4, 30, 15)
body = plate + wall where {{ {label} fillet(8, wall.right, plate.top) }}\noutput body"
        );
        let flags = ["run", "m.csg", "--camera", camera, "--size", "101x101", "--pick", "50,50"];
        let out = Folder::with("m.csg", script).quadra(&flags).out;
        let names =
            out.lines().filter_map(|line| Some(line.strip_prefix("pick")?.split(" at ").next()?.trim().to_owned()));
        names.collect::<Vec<_>>()
    };
    assert_eq!(picked("root:", "60,15,62,4,15,6")[0], "body.root[0]");
    assert_eq!(picked("", "60,15,62,4,15,6")[0], "an unnamed fillet");
    assert_eq!(picked("root:", "5,-90,6,5,0,6"), ["body.plate.front", "body.plate.back"]);
}
