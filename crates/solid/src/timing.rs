//! Stage timers: where a run's time goes. They cost nothing until they are switched on.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

static IS_ON: AtomicBool = AtomicBool::new(false);
static TOTALS: Mutex<Vec<(&'static str, Duration)>> = Mutex::new(Vec::new());

/// For the rest of the process.
pub fn switch_on() {
    IS_ON.store(true, Ordering::Relaxed);
}

/// Does `work`, and adds its wall time to that of the stage.
pub fn timed<T>(stage: &'static str, work: impl FnOnce() -> T) -> T {
    if !IS_ON.load(Ordering::Relaxed) {
        return work();
    }
    let start = Instant::now();
    let result = work();
    if let Ok(mut totals) = TOTALS.lock() {
        match totals.iter_mut().find(|total| total.0 == stage) {
            Some(total) => total.1 += start.elapsed(),
            None => totals.push((stage, start.elapsed())),
        }
    }
    result
}

/// Each stage's time since the last call, in the order in which they first ended.
pub fn take() -> Vec<(&'static str, Duration)> {
    TOTALS.lock().map(|mut totals| std::mem::take(&mut *totals)).unwrap_or_default()
}
