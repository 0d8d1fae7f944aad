//! A virtual screen with a window of Quadra on it, worked by xdotool and read from the server's frame buffer.

use crate::harness::Folder;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub const WIDTH: usize = 1280;
pub const HEIGHT: usize = 800;
const PATIENCE: Duration = Duration::from_secs(90);

pub type Spot = [usize; 2];

/// Ends with the test, however that ends.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Screen {
    _server: Process,
    display: String,
    pub folder: Folder,
}

/// Tries again and again until `attempt` gives something.
#[track_caller]
pub fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

impl Screen {
    /// `None`, and it says so, if a tool is missing.
    pub fn new(folder: Folder) -> Option<Screen> {
        let has_xdotool = Command::new("xdotool").arg("version").output().is_ok();
        let mut server = Command::new("Xvfb");
        server.args([
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-noreset",
            "-screen",
            "0",
            &format!("{WIDTH}x{HEIGHT}x24"),
            "-fbdir",
        ]);
        server.arg(folder.path("")).stdout(Stdio::piped()).stderr(Stdio::null());
        let Some(mut server) = has_xdotool.then(|| server.spawn().ok().map(Process)).flatten() else {
            return skip("it needs Xvfb and xdotool");
        };
        let number = BufReader::new(server.0.stdout.take()?).lines().next().expect("Xvfb starts").unwrap();
        Some(Screen { _server: server, display: format!(":{number}"), folder })
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.folder.command(arguments);
        command.env("DISPLAY", &self.display).env_remove("WAYLAND_DISPLAY").env("WINIT_X11_SCALE_FACTOR", "1");
        command
    }

    /// The words are xdotool's commands. Gives what they print, if they succeed.
    pub fn try_to(&self, words: &str) -> Option<String> {
        let output = Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &self.display).output().unwrap();
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }

    pub fn act(&self, words: &str) {
        assert!(self.try_to(words).is_some(), "xdotool {words}");
    }

    /// The title of Quadra's window, while there is one.
    pub fn title(&self) -> Option<String> {
        self.try_to("search --onlyvisible --name Quadra getwindowname")
    }

    pub fn click(&self, [x, y]: Spot) {
        self.act(&format!("mousemove {x} {y} click 1"));
    }

    pub fn drag(&self, spots: &[Spot]) {
        let moves: Vec<String> = spots.iter().map(|[x, y]| format!("mousemove {x} {y} sleep 0.1")).collect();
        self.act(&format!("{} mousedown 1 {} mouseup 1", moves[0], moves[1..].join(" ")));
    }

    /// Every pixel of this colour, row by row.
    pub fn find(&self, [red, green, blue, _]: [u8; 4]) -> Vec<Spot> {
        let file = std::fs::read(self.folder.path("Xvfb_screen0")).unwrap();
        let pixels = file[file.len() - 4 * WIDTH * HEIGHT..].chunks(4).enumerate();
        pixels
            .filter(|(_, pixel)| pixel[..3] == [blue, green, red])
            .map(|(index, _)| [index % WIDTH, index / WIDTH])
            .collect()
    }
}

/// Written past the test harness, which would hide it.
pub fn skip<T>(reason: &str) -> Option<T> {
    use std::io::Write;
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    let _ = writeln!(std::io::stderr(), "skipped {test}: {reason}");
    None
}
