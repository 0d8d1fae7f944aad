//! `quadra animate`: its files, and what it finds between the frames.

use crate::harness::{Done, Folder, assert_near};
use serde_json::json;

/// A ball that passes a post, 3 mm from it at the nearest, and then runs through a wall.
const PASSING: &str = "param x = 0
    ball = sphere(2) at translate(x, 0)
    post = cylinder(1, 8, center = true) at translate(13.3, 6)
    wall = block(4, 10, 10) at translate(31, -5, -5)
    check x < 47.5, \"too far\"
    scene = assembly(ball, post, wall)
    output scene";

fn animate(folder: &Folder, arguments: &str) -> Done {
    folder.quadra(
        &[&["animate", "model.csg", "--size", "120x90"][..], &arguments.split(' ').collect::<Vec<_>>()].concat(),
    )
}

/// Each frame as it is seen, with its delay.
fn gif_frames(folder: &Folder, name: &str) -> Vec<(Vec<[u8; 4]>, u16)> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let decoder = options.read_info(std::fs::File::open(folder.path(name)).unwrap()).unwrap();
    let mut screen = vec![[0; 4]; 120 * 90];
    let paint = |frame: Result<gif::Frame, _>| {
        let frame = frame.unwrap();
        let pixels = screen.iter_mut().zip(frame.buffer.as_chunks::<4>().0);
        pixels.filter(|(_, new)| new[3] > 0).for_each(|(old, new)| *old = *new);
        (screen.clone(), frame.delay)
    };
    decoder.into_iter().map(paint).collect()
}

#[test]
fn ranges_and_the_least_clearance_are_found_between_the_frames() {
    let done = animate(&Folder::with("model.csg", PASSING), "--sweep x=0..50:11 --clearance ball,post --json");
    let report = done.json();
    let [overlap, check] = &report["ranges"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!([&overlap["parts"], &check["message"]], [&json!(["ball", "wall"]), &json!("check failed: too far")]);
    assert_near(&json!([overlap["from"], overlap["to"], check["from"], check["to"]]), json!([29, 37, 47.5, 50]), 2e-3);
    assert_near(&report["clearances"][0]["least"], 3, 1e-6);
    assert_near(&report["clearances"][0]["at"], 13.3, 0.02);
    assert_near(&report["clearances"][0]["points"], json!([[13.3, 2, 0], [13.3, 5, 0]]), 0.02);
    assert_eq!((done.status, &report["ok"]), (1, &json!(false)));
}

#[test]
fn notes_are_given_once_and_a_solve_is_named_as_it_is_written() {
    let text = "param x = 0
        ball = sphere(2) - sphere(1) at translate(9, 0); post = sphere(1)
        scene = assembly(ball, post) where { solve post { distance(post.center, [x, 0, 0]) == 5; post.center == [5, 0, 0] } }
        output scene";
    let folder = Folder::with("model.csg", text);
    let report = animate(&folder, "--sweep x=0,10,3 --strict --json").json();
    assert_eq!(report["ranges"][0]["message"], "`solve post` has no solution");
    let [note] = &report["notes"].as_array().unwrap()[..] else { panic!("{report}") };
    assert!(note["message"].as_str().unwrap().contains("removes nothing"), "{note}");
    let done = animate(&folder, "--sweep x=0,10 --strict");
    assert!(done.status == 0 && done.err.contains("removes nothing"), "{done:?}");
}

#[test]
fn interference_fails_only_a_strict_run() {
    let folder = Folder::with("model.csg", PASSING);
    let done = animate(&folder, "--sweep x=0,33");
    assert!(done.status == 0 && done.out.contains("overlap x = 33: ball and wall interfere"), "{done:?}");
    assert_eq!(animate(&folder, "--sweep x=0,33 --strict").status, 1);
}

#[test]
fn a_gif_has_every_frame_from_one_camera_with_the_faulty_ones_marked() {
    let folder = Folder::with("model.csg", PASSING);
    animate(&folder, "--sweep x=-20..40:7 --view top --fps 30 -o turn.gif");
    let frames = gif_frames(&folder, "turn.gif");
    let is_marked: Vec<bool> = frames.iter().map(|(pixels, _)| pixels[0] != [255; 4]).collect();
    assert_eq!(is_marked, [false, false, false, false, false, true, false]);
    assert_eq!(frames.iter().take(3).map(|frame| frame.1).sum::<u16>(), 10);
    // The ball's whole way is 64 mm long, and fills nine tenths of the width.
    let left_edge = |frame: usize| (0..120).find(|x| frames[frame].0[45 * 120 + x] != [255; 4]).unwrap() as f64;
    assert_near(&json!([left_edge(0), left_edge(2)]), json!([6.0, 6.0 + 108.0 * 20.0 / 64.0]), 2.0);
}

#[test]
fn a_frame_with_no_solution_is_kept_and_a_path_is_drawn() {
    let text =
        "param x = 0; s = solve { y = ~3; x * x + y * y == 25 }; dot = sphere(1) at translate(x, s.y); output dot";
    let folder = Folder::with("model.csg", text);
    let report = animate(&folder, "--sweep x=0..8:5 --trace [x,s.y] --view top --json -o arc.png").json();
    assert_eq!([&report["ranges"][0]["kind"], &report["ranges"][0]["frames"]], [&json!("no_solution"), &json!([3, 4])]);
    assert_near(&report["ranges"][0]["from"], 5, 2e-3);
    assert_near(&report["traces"][0]["path"][2], json!([4, 3, 0]), 1e-9);
    let file = std::io::BufReader::new(std::fs::File::open(folder.path("arc.png")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    assert_eq!(reader.info().animation_control.unwrap().num_frames, 5);
    let mut pixels = vec![0; 120 * 90 * 4];
    reader.next_frame(&mut pixels).unwrap();
    assert!(pixels.as_chunks::<4>().0.iter().filter(|&&pixel| pixel == [216, 27, 96, 255]).count() > 50);
}

#[test]
fn mistakes_are_named_and_leave_the_old_file() {
    let folder = Folder::with("model.csg", PASSING);
    folder.write("old.gif", "old");
    for (arguments, status, words) in [
        ("--sweep y=0..1:2 -o old.gif", 1, "no parameter `y`"),
        ("--sweep x=0..1:2 -o old.mp4", 2, "`.gif`"),
        ("--sweep x=0..1:2 -D x=3 -o old.gif", 2, "both swept and set"),
        ("--sweep x=0..1:99999999 -o old.gif", 2, "at most"),
        ("--sweep x=0..1:2 --clearance ball,pots -o old.gif", 1, "`post`"),
        ("--sweep x=0..1:2 --trace scene.ball -o old.gif", 1, "needs a point"),
        ("--sweep x=0..1:2 --trace nowhere -o old.gif", 1, "`nowhere` is not defined"),
        ("--sweep x=0..1:2 --only other -o old.gif", 1, "no output `other`"),
    ] {
        let done = animate(&folder, arguments);
        assert!(done.status == status && done.err.contains(words), "{arguments}: {done:?}");
    }
    folder.write("model.csg", "param x = (");
    assert_eq!(animate(&folder, "--sweep x=0..1:2 -o old.gif").status, 1);
    assert_eq!(folder.read("old.gif"), "old");
}
