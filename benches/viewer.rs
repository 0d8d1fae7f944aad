//! The time from a slider's move to new geometry, and to its first picture, beside starting from the text each time.

use quadra_document::{Document, Shared};
use quadra_eval::{Disk, Program, Session};
use quadra_syntax::Name;
use quadra_viewer::{Snapshot, Workbench};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

const MOVES: u32 = 60;
/// Each script, with the parameter to slide.
const CASES: [(&str, &str); 7] = [
    ("../scripts/bracket.csg", "width"),
    ("viewer/twenty-holes.csg", "bore"),
    ("viewer/twenty-fillets.csg", "radius"),
    ("solving/holes.csg", "first"),
    ("../scripts/four-bar.csg", "crank_angle"),
    ("../scripts/four-bar.csg", "crank_length"),
    ("../scripts/slot.csg", "left_land"),
];

struct Slide {
    bench: Workbench,
    woken: Receiver<()>,
}

impl Slide {
    fn wait_for(&mut self, is_done: impl Fn(&Workbench) -> bool) {
        self.bench.update();
        while !is_done(&self.bench) {
            let _ = self.woken.recv_timeout(Duration::from_millis(100));
            self.bench.update();
        }
    }

    /// As in a steady drag, the last move's fine picture is under way when the next move comes.
    fn time(&mut self, name: Name, value: f64) -> [Duration; 2] {
        let (old, start) = (self.bench.shown().clone(), Instant::now());
        self.bench.slide(name, value);
        self.wait_for(|bench| !Arc::ptr_eq(bench.shown(), &old));
        let geometry = start.elapsed();
        assert!(!self.bench.is_stale(), "the script fails at {name} = {value}");
        self.wait_for(|bench| bench.picture().is_some_and(|picture| Arc::ptr_eq(&picture.snapshot, bench.shown())));
        [geometry, start.elapsed()]
    }
}

fn afresh(path: &Path, text: &str) -> Duration {
    let start = Instant::now();
    let program = Arc::new(Program::new(path, text, &Disk));
    std::hint::black_box(Snapshot::take(&mut Session::new(program.clone()), program, None, &Arc::default()));
    start.elapsed()
}

fn summary(times: impl Iterator<Item = Duration>) -> String {
    let mut times: Vec<f64> = times.map(|time| time.as_secs_f64() * 1e3).collect();
    times.sort_by(f64::total_cmp);
    format!("{:.2} ms ({:.2})", times[times.len() / 2], times[times.len() - 1])
}

fn main() {
    println!(
        "| Script | Slider | Compiled | To geometry | To a picture | Geometry from the text |\n|---|---|---|---|---|---|"
    );
    for (file, name) in CASES {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
        let document = Document::open(&path).expect("the script can be read");
        let (text, (wake, woken)) = (document.script().text().to_owned(), channel());
        let mut slide = Slide { bench: Workbench::new(Shared::new(document), move || _ = wake.send(())), woken };
        slide.wait_for(|bench| !bench.controls().is_empty() && !bench.is_busy());
        let control = slide.bench.controls().iter().find(|control| *control.name == *name);
        let [low, high] = control.and_then(|control| control.slider()).expect("the script has that slider").range;
        let values = (0..MOVES).map(|index| low + (high - low) * (f64::from(index) + 0.37) / f64::from(MOVES));
        let times: Vec<_> = values.map(|value| slide.time(Name::new(name), value)).collect();
        slide.wait_for(|bench| !bench.is_busy());
        let compiled = if slide.bench.sketches().iter().any(|sketch| sketch.record.is_compiled) { "yes" } else { "no" };
        let [geometry, picture] = [0, 1].map(|column| summary(times.iter().map(|row| row[column])));
        let cold = summary((0..MOVES).map(|_| afresh(&path, &text)));
        println!(
            "| {} | `{name}` | {compiled} | {geometry} | {picture} | {cold} |",
            path.file_name().unwrap_or_default().display()
        );
    }
}
