//! One script, run for each row of a table or a sweep.
//!
//! Rows are read and given their files in order, on one thread; made on all the others; and reported in order.
//! Only a window of them is in memory at once, and what must be known of all of them is on disk.

mod cells;
mod columns;
mod index;
mod pattern;
mod planner;
mod plot;
mod report;
mod rows;
mod screen;
mod source;
mod state;
mod sweep;
mod worker;

pub use pattern::Pattern;
pub use plot::Plot;
pub use report::{Form, Writer};
pub use rows::{Rows, Shard};
pub use source::Source;
pub use state::State;
pub use sweep::Sweep;
pub use worker::Maker;

use quadra_eval::{Error, Result, Value, wording};
use serde_json::Value as Json;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::mpsc;

/// Handing over rows in bundles keeps cheap ones from costing less than the handing over.
const LARGEST_BUNDLE: u64 = 128;
/// For each thread. This many can finish while one slow row holds up the report.
const BUNDLES_AHEAD: usize = 16;

/// A row, ready to be made.
pub struct Task {
    /// From 1.
    row: u64,
    /// In the table.
    line: Option<u64>,
    name: String,
    /// For each parameter, unless it keeps its default.
    values: Vec<Option<Value>>,
    paths: Vec<PathBuf>,
    remarks: Vec<String>,
    /// Why it cannot be made.
    fault: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Ok,
    /// A check did.
    Failed,
    Error,
}

/// What making a row gave.
pub struct Outcome {
    /// The parameters, then the measures.
    values: Vec<Json>,
    status: Status,
    message: String,
    /// It was taken from an earlier run.
    is_kept: bool,
}

impl Status {
    const ALL: [Status; 3] = [Status::Ok, Status::Failed, Status::Error];

    fn word(self) -> &'static str {
        match self {
            Status::Ok => "ok",
            Status::Failed => "failed",
            Status::Error => "error",
        }
    }
}

/// Makes and reports every row, or stops early once the maker is cancelled.
pub fn run(mut rows: Rows, maker: &Maker, threads: &rayon::ThreadPool, writer: &mut Writer) -> Result<()> {
    let thread_count = threads.current_num_threads();
    let bundle_size = (rows.count() / (64 * thread_count as u64)).clamp(1, LARGEST_BUNDLE) as usize;
    let progress = writer.progress();
    let make = |task: Task| maker.make(&task).inspect(|_| progress.inc(1)).map(|outcome| (task, outcome));
    threads.in_place_scope_fifo(|scope| {
        let mut under_way: VecDeque<mpsc::Receiver<Vec<(Task, Outcome)>>> = VecDeque::new();
        let mut hand_over = |bundle: Vec<Task>, most_left: usize| {
            let (sender, receiver) = mpsc::channel();
            scope.spawn_fifo(move |_| drop(sender.send(bundle.into_iter().map_while(make).collect())));
            under_way.push_back(receiver);
            while let Some(first) = under_way.front() {
                let done = if under_way.len() > most_left { first.recv().ok() } else { first.try_recv().ok() };
                match done {
                    _ if maker.cancel.load(Ordering::Relaxed) => return Err(Error::Halted),
                    // With no file to write and nobody to tell, there is no point in going on.
                    _ if writer.is_unread && writer.plot.is_none() && maker.state.is_none() => {
                        return Err(Error::Halted);
                    }
                    Some(done) => writer.rows(&done)?,
                    None => break,
                }
                under_way.pop_front();
            }
            Ok(())
        };
        let mut bundle = Vec::new();
        let read = rows.each(&mut |task| {
            bundle.push(task);
            match bundle.len() < bundle_size {
                true => Ok(()),
                false => hand_over(std::mem::take(&mut bundle), BUNDLES_AHEAD * thread_count),
            }
        });
        read.and_then(|()| hand_over(bundle, 0)).inspect_err(|_| maker.cancel.store(true, Ordering::Relaxed))
    })
}

fn scratch_error(error: std::io::Error) -> Error {
    Error::new(format!("cannot use a temporary file: {}", wording::io_error(&error)))
}
