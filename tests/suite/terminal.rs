//! The REPL and `quadra run`, through a real pseudo-terminal.

use crate::harness::Folder;
use nix::poll::{PollFd, PollFlags, poll};
use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::process::Child;

/// Rustyline turns on bracketed paste each time that it starts to read a line.
const READING: &str = "\x1b[?2004h";

struct Terminal {
    child: Child,
    line: File,
    /// What has been shown since the last thing that was waited for.
    screen: Vec<u8>,
}

impl Terminal {
    fn start(folder: &Folder, arguments: &[&str]) -> Terminal {
        let mut terminal = Terminal::open(folder, arguments, "");
        terminal.expect(READING);
        terminal
    }

    fn open(folder: &Folder, arguments: &[&str], no_color: &str) -> Terminal {
        let pty = openpty(&Winsize { ws_row: 50, ws_col: 160, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
        let end = || pty.slave.try_clone().unwrap();
        let mut command = folder.command(arguments);
        let child = command
            .env("TERM", "xterm")
            .env("NO_COLOR", no_color)
            .stdin(end())
            .stdout(end())
            .stderr(end())
            .spawn()
            .unwrap();
        Terminal { child, line: pty.master.into(), screen: Vec::new() }
    }

    fn press(&mut self, keys: &str) {
        self.line.write_all(keys.as_bytes()).unwrap();
    }

    /// Waits for `text`, and returns what was shown before it.
    #[track_caller]
    fn expect(&mut self, text: &str) -> String {
        loop {
            if let Some(start) = self.screen.windows(text.len()).position(|window| window == text.as_bytes()) {
                let rest = self.screen.split_off(start + text.len());
                return String::from_utf8_lossy(&std::mem::replace(&mut self.screen, rest)[..start]).into_owned();
            }
            let mut bytes = [0; 4096];
            let is_ready = poll(&mut [PollFd::new(self.line.as_fd(), PollFlags::POLLIN)], 60_000u16).unwrap() > 0;
            let count = if is_ready { self.line.read(&mut bytes).unwrap_or(0) } else { 0 };
            assert!(count > 0, "never saw {text:?} in {:?}", String::from_utf8_lossy(&self.screen));
            self.screen.extend(&bytes[..count]);
        }
    }

    /// Types keys and Enter, and returns what was shown before the next prompt.
    fn enter(&mut self, keys: &str) -> String {
        self.press(&format!("{keys}\r"));
        self.expect("\x1b[?2004l");
        self.expect(READING)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

const PART: &str = "plate = block(9, 9, 1)\npegs = [cylinder(1, 3)]\nbracket = plate + pegs\n";

#[test]
fn tab_completes_commands_names_paths_arguments_and_files() {
    let folder = Folder::with("part.csg", PART);
    let mut terminal = Terminal::start(&folder, &["repl"]);
    assert!(terminal.enter(":lo\tpar\t").contains("loaded part.csg"));
    assert!(terminal.enter("bra\t.pe\t[0].to\t.ce\t").contains("[0, 0, 3]"));
    assert!(terminal.enter("cyl\t(1, 4, center\ttrue).top.center").contains("[0, 0, 2]"));
    assert!(
        terminal
            .enter(":att\tbra\t move plat\t by translate(peg\t[0].to\t.ce\t)")
            .contains("bracket.plate moved by translate(0, 0, 3)")
    );
}

#[test]
fn typing_shows_colours_and_signatures_and_takes_several_lines() {
    let mut terminal = Terminal::start(&Folder::new(), &["repl"]);
    terminal.press("torus(");
    terminal.expect("\x1b[34mtorus\x1b[0m(");
    terminal.expect("torus(major, minor)");
    assert!(terminal.enter("5,\r1).axis.direction").contains("[0, 0, 1]"));
}

#[test]
fn a_long_run_says_what_it_is_doing() {
    let slow =
        "fn slow(n) = if n == 0 { volume(torus(3, 1) - sphere(3)) } else { slow(n - 1) + slow(n - 1) }\nx = slow(40)";
    Terminal::open(&Folder::with("m.csg", slow), &["run", "m.csg"], "").expect("s evaluating");
}

#[test]
fn no_color_turns_off_every_colour() {
    let folder = Folder::with("m.csg", "a = (the_end");
    let is_coloured = |shown: &str| {
        shown
            .split("\x1b[")
            .skip(1)
            .any(|code| code.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').starts_with('m'))
    };
    for (arguments, last) in [
        (&["run", "m.csg"][..], "m.csg"),
        (&["fmt", "m.csg"], "m.csg"),
        (&["repl", "m.csg"], "m.csg:"),
        (&["--help"], "batch"),
    ] {
        for no_color in ["", "1"] {
            let shown = Terminal::open(&folder, arguments, no_color).expect(last);
            assert_eq!(is_coloured(&shown), no_color.is_empty(), "{arguments:?}: {shown:?}");
        }
    }
}

#[test]
fn history_outlasts_the_session() {
    let folder = Folder::new();
    Terminal::start(&folder, &["repl"]).enter("6 * 7");
    assert!(Terminal::start(&folder, &["repl"]).enter("\x1b[A").contains("42"));
}

#[test]
fn quitting_with_unsaved_work_asks_first() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&folder, &["repl", "new.csg"]);
    terminal.enter("x = 4");
    terminal.press("\x04");
    terminal.expect("Quit without saving? [y/N]");
    terminal.enter("");
    assert!(terminal.enter("x + 1").contains('5'));
    terminal.enter(":quit");
    terminal.press("y\r");
    assert!(terminal.child.wait().unwrap().success());
    assert!(!folder.path("new.csg").exists() && folder.piped(&["repl", "new.csg"], "").err.is_empty());
}

#[test]
fn ctrl_c_stops_an_evaluation_and_keeps_the_work() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&folder, &["repl", "m.csg"]);
    terminal.enter("fn slow(n) = if n == 0 { volume(torus(3, 1) - sphere(3)) } else { slow(n - 1) + slow(n - 1) }");
    terminal.press("\"begun\"; x = slow(40)\r");
    terminal.expect("\x1b[?2004l");
    terminal.expect("begun");
    // The terminal is not the process's controlling one, so it cannot turn the key into the signal.
    kill(Pid::from_raw(terminal.child.id() as i32), Signal::SIGINT).unwrap();
    assert!(terminal.expect(READING).contains("stopped"));
    terminal.enter(":save");
    assert!(folder.read("m.csg").ends_with("x = slow(40)\n"));
    assert!(terminal.enter(":undo").contains("undid x = slow(40)"));
}

#[test]
fn a_batch_prints_a_table() {
    let folder = Folder::with("m.csg", "param n = 1\nmeasure third = n / 3\nmeasure none = 0.1 + 0.2 - 0.3");
    let shown = Terminal::open(&folder, &["batch", "m.csg", "--sweep", "n=1,100"], "1").expect("2 rows: 2 ok");
    let lines = [
        "row  name    n     third  none  status  message",
        "  1  1       1  0.333333     0  ok",
        "  2  2     100   33.3333     0  ok",
    ];
    assert!(shown.contains(&lines.join("\r\n")), "{shown}");
}

#[test]
fn a_long_tolerance_run_counts_its_parts() {
    let folder = Folder::with("m.csg", "param r = 3 +- 0.1\nmeasure v = volume(torus(r, 1) - sphere(3))");
    Terminal::open(&folder, &["tolerance", "m.csg", "--samples", "9999999"], "").expect(" of 9999999 parts");
}
