//! The real window, under Xvfb. Things are found on it by their colours, and on the model by the viewer's own camera.

use crate::harness::{Folder, in_project};
use crate::screen::{HEIGHT, Process, Screen, Spot, skip, wait_for};
use quadra_document::{Document, Shared};
use quadra_render::{Size, Viewport};
use quadra_viewer::Workbench;
use quadra_viewer::overlay::colors;
use std::io::{Read, Write};
use std::process::Stdio;

const FILE: &str = "model.csg";
/// Of the part of a slider's rail before its knob.
const RAIL: [u8; 4] = [144, 209, 255, 255];
const NO_ADAPTER: &str = "no graphics adapter";

struct Window {
    process: Process,
    screen: Screen,
}

impl Window {
    /// `None` if the test must be skipped.
    fn open(text: &str, command: &str, input: &str) -> Option<Window> {
        let screen = Screen::new(Folder::with(FILE, text))?;
        let mut command = screen.command(&[command, FILE]);
        let mut process =
            Process(command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap());
        process.0.stdin.as_ref()?.write_all(input.as_bytes()).unwrap();
        let (mut errors, (complain, complaints)) = (process.0.stderr.take()?, std::sync::mpsc::channel());
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = errors.read(&mut bytes) {
                let _ = complain.send(String::from_utf8_lossy(&bytes[..count]).into_owned());
            }
        });
        let mut said = String::new();
        let is_up = wait_for("the window", || {
            said.extend(complaints.try_iter());
            assert!(said.contains(NO_ADAPTER) || !said.contains("panicked") && !said.contains("cannot open"), "{said}");
            screen.title().map(|_| true).or(said.contains(NO_ADAPTER).then_some(false))
        });
        let window = if is_up { Window { process, screen } } else { return skip("it needs a graphics adapter") };
        window.focus();
        Some(window)
    }

    fn focus(&self) {
        wait_for("the window", || self.screen.try_to("search --onlyvisible --name Quadra windowfocus"));
        self.settle();
    }

    /// Until the light in the status bar has been green for a while.
    fn settle(&self) {
        let mut greens = 0;
        wait_for("the window to settle", || {
            let is_green = self.screen.find(colors::TARGET).iter().any(|&[x, y]| x < 30 && y > HEIGHT - 30);
            greens = if is_green { greens + 1 } else { 0 };
            (greens == 4).then_some(())
        });
    }

    /// The corners of the picture.
    fn canvas(&self) -> [Spot; 2] {
        let background = self.screen.find(colors::BACKGROUND);
        let is_inside = |pair: &&[Spot]| pair[0][1] == pair[40][1] && pair[0][0] + 40 == pair[40][0];
        let mut runs = background.windows(41).filter(is_inside);
        [runs.next().unwrap()[0], runs.next_back().unwrap()[40].map(|last| last + 1)]
    }

    /// Where the points of the saved model are on the screen, before the view has been moved.
    fn projection(&self) -> impl Fn([f64; 3]) -> Spot + use<> {
        let [low, high] = self.canvas();
        let mut bench = Workbench::new(Shared::new(Document::open(&self.screen.folder.path(FILE)).unwrap()), || {});
        bench.resize(Size::new(high[0] - low[0], high[1] - low[1]).unwrap(), 0.1);
        let viewport: Viewport = wait_for("a camera", || {
            bench.update();
            (!bench.bounds().is_empty()).then(|| bench.viewport())
        });
        move |point| {
            let at = viewport.project(point.into()).unwrap();
            [low[0] + at.x.round() as usize, low[1] + at.y.round() as usize]
        }
    }

    /// The left end of each patch of a colour in the side panel, from the top down.
    fn in_panel(&self, color: [u8; 4]) -> Vec<Spot> {
        let ([[_, top], [left, _]], mut spots) = (self.canvas(), self.screen.find(color));
        spots.retain(|&[x, y]| x > left && y > top);
        let patches = spots.chunk_by(|a, b| b[1] <= a[1] + 1);
        patches.map(|patch| [patch.iter().map(|spot| spot[0]).min().unwrap(), patch[patch.len() / 2][1]]).collect()
    }

    /// Saves the edit that is being made, and gives the file's text.
    #[track_caller]
    fn save(&self) -> String {
        let shows = |title: &str| self.screen.title().filter(|shown| shown == title);
        wait_for("an edit", || shows("model.csg* - Quadra"));
        self.screen.act("key ctrl+s");
        wait_for("the file to be saved", || shows("model.csg - Quadra"));
        self.settle();
        self.screen.folder.read(FILE)
    }

    fn ends_well(&mut self) -> bool {
        wait_for("the process to end", || self.process.0.try_wait().unwrap()).success()
    }
}

const LOOSE: &str = "param size = 10 in 5..20 # Of the cube
base = block(60, 40, 10)
cube = block(size, size, size) at translate(10, 15, 30)
part = base + cube where {
  move cube by translate(5, 0, 0)
}
output part
";

#[test]
fn a_step_is_picked_attached_and_reordered_and_a_slider_dragged() {
    let Some(mut window) = Window::open(LOOSE, "view", "") else { return };
    let (screen, place) = (&window.screen, window.projection());
    screen.act("key s");
    // The second click goes through the cube's front to its bottom.
    [[20.0, 15.0, 32.0], [20.0, 15.0, 32.0], [50.0, 5.0, 10.0]]
        .into_iter()
        .for_each(|point| screen.click(place(point)));
    screen.act("key Return key v");
    let (old, new) = ("  move cube by translate(5, 0, 0)\n", "  mate(cube.bottom, base.top)\n");
    assert_eq!(window.save(), LOOSE.replace(old, &format!("{old}{new}")));

    let [[x, first], [_, second]] = window.in_panel(colors::TARGET)[..] else { panic!("two steps should hold") };
    screen.drag(&[[x + 60, second], [x + 60, second - 8], [x + 60, first - 4]]);
    let reordered = LOOSE.replace(old, &format!("{new}{old}"));
    assert_eq!(window.save(), reordered);

    let [x, y] = window.in_panel(RAIL)[0];
    screen.drag(&[[x + 40, y], [x + 80, y], [x + 200, y]]);
    assert_eq!(window.save(), reordered.replace("size = 10", "size = 20"));
    screen.act("key ctrl+z");
    assert_eq!(window.save(), reordered);
    screen.act("key ctrl+q");
    assert!(window.ends_well());
}

#[test]
fn the_four_bar_is_turned_by_its_crank() {
    let text = std::fs::read_to_string(in_project("scripts/four-bar.csg")).unwrap();
    let Some(window) = Window::open(&text, "view", "") else { return };
    let place = window.projection();
    let on_crank = |degrees: f64| place([9.0 * degrees.to_radians().cos(), 9.0 * degrees.to_radians().sin(), 8.0]);
    window.screen.drag(&[50.0, 80.0, 110.0, 140.0].map(on_crank));
    let saved = window.save();
    assert!((137..=143).any(|angle| saved == text.replace("angle = 50", &format!("angle = {angle}"))), "{saved}");
}

#[test]
fn a_four_bar_of_points_is_dragged_within_its_constraints() {
    let text = "s = solve {\n  a = [0, 0]; d = [40, 0]\n  b = ~[0, 20]\n  c = ~[40, 20]
  distance(a, b) == 20; distance(b, c) == 40; distance(c, d) == 20\n}\nmeasure tip = s.c\n";
    let Some(window) = Window::open(text, "view", "") else { return };
    let place = window.projection();
    window.screen.drag(&[[0.0, 20.0, 0.0], [6.0, 19.0, 0.0], [12.0, 16.0, 0.0]].map(place));
    assert!(!window.save().contains("~[0, 20]"));
    let report = window.screen.folder.quadra(&["run", FILE, "--json"]).json();
    crate::harness::assert_near(&report["measures"]["tip"], [52.0, 16.0], 0.2);
}

#[test]
fn a_distance_is_picked_and_typed() {
    let text = "param at_first = [0, 0]\ns = solve {\n  a = at_first\n  b = ~[30, 40]\n}\n";
    let Some(window) = Window::open(text, "view", "") else { return };
    let (screen, place) = (&window.screen, window.projection());
    screen.click(place([0.0, 0.0, 0.0]));
    screen.act("keydown shift");
    screen.click(place([30.0, 40.0, 0.0]));
    screen.act("keyup shift");
    // The text fields are the distance's and the parameter's.
    let [x, y] = wait_for("two fields", || Some(window.in_panel(colors::PAPER)).filter(|fields| fields.len() == 2))[0];
    screen.click([x + 80, y]);
    screen.act("key ctrl+a 2 5 Return");
    assert_eq!(window.save(), text.replace("\n}", "\n  distance(a, b) == 25\n}"));
}

#[test]
fn the_window_follows_the_repl_which_outlives_it() {
    let Some(mut window) = Window::open(LOOSE, "repl", ":view\n") else { return };
    let mut input = window.process.0.stdin.take().unwrap();
    let background = |window: &Window| window.screen.find(colors::BACKGROUND).len();
    let before = background(&window);
    writeln!(input, ":set size 20").unwrap();
    assert_eq!(window.save(), LOOSE.replace("size = 10", "size = 20"));
    assert_ne!(background(&window), before);
    window.screen.act("key ctrl+q");
    wait_for("the window to close", || window.screen.title().is_none().then_some(()));
    writeln!(input, ":set size 6\n:view").unwrap();
    window.focus();
    assert_eq!(window.save(), LOOSE.replace("size = 10", "size = 6"));
    drop(input);
    assert!(window.ends_well());
}

#[test]
fn a_file_that_is_renamed_over_is_shown() {
    let Some(window) = Window::open(LOOSE, "view", "") else { return };
    window.screen.folder.write("new", LOOSE.replace("  move", "  move cube by rotate(9)\n  move"));
    std::fs::rename(window.screen.folder.path("new"), window.screen.folder.path(FILE)).unwrap();
    wait_for("both steps", || (window.in_panel(colors::TARGET).len() == 2).then_some(()));
}

#[test]
fn with_no_adapter_it_points_to_a_picture() {
    let Some(screen) = Screen::new(Folder::with(FILE, LOOSE)) else { return };
    let output = screen.command(&["view", FILE]).env("WGPU_BACKEND", "dx12").output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && said.contains(NO_ADAPTER) && said.contains("-o part.png"), "{said}");
}

#[test]
fn with_no_display_it_points_to_a_picture() {
    let mut command = Folder::new().command(&["view", "scripts/bracket.csg"]);
    let headless = command
        .current_dir(in_project(""))
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY")
        .env_remove("WAYLAND_SOCKET");
    let output = headless.output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && said.contains("no display") && said.contains("-o part.png"), "{said}");
}
