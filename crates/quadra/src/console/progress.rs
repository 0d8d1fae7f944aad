//! A line on the terminal that says what a long run is doing.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// Quicker work shows nothing.
const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

type Stage = Box<dyn Fn() -> String + Send>;

/// Dropping it clears the line.
pub struct Progress(Option<(Sender<Stage>, JoinHandle<()>)>);

impl Progress {
    pub fn start() -> Progress {
        let (sender, stages) = mpsc::channel::<Stage>();
        let draw = move || {
            let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}").expect("a valid template");
            let line = ProgressBar::hidden().with_style(style);
            let mut stage: Stage = Box::new(String::new);
            loop {
                match stages.recv_timeout(TICK) {
                    Ok(next) => stage = next,
                    Err(RecvTimeoutError::Disconnected) => return line.finish_and_clear(),
                    Err(RecvTimeoutError::Timeout) if line.elapsed() < DELAY => {}
                    Err(RecvTimeoutError::Timeout) => {
                        if line.is_hidden() {
                            line.set_draw_target(ProgressDrawTarget::stderr());
                        }
                        line.set_message(stage());
                        line.tick();
                    }
                }
            }
        };
        let drawer = std::io::stderr().is_terminal().then(|| thread::Builder::new().spawn(draw).ok()).flatten();
        Progress(drawer.map(|drawer| (sender, drawer)))
    }

    pub fn stage(&self, words: impl Into<String>) {
        let words = words.into();
        self.changing_stage(move || words.clone());
    }

    /// One whose words are asked for each time that the line is drawn.
    pub fn changing_stage(&self, words: impl Fn() -> String + Send + 'static) {
        if let Some((sender, _)) = &self.0 {
            let _ = sender.send(Box::new(words));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, drawer)) = self.0.take() {
            drop(sender);
            let _ = drawer.join();
        }
    }
}
