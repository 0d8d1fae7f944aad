//! A thread that does only the latest of the jobs that it is given.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// Tells whoever shows the workbench that there is something new.
pub type Wake = Arc<dyn Fn() + Send + Sync>;
/// A job's second argument is set when its result is no longer wanted.
type Job<State> = Box<dyn FnOnce(&mut State, &Arc<AtomicBool>) + Send>;

const STACK_BYTES: usize = 16 << 20;

pub struct Worker<State>(Arc<Desk<State>>);

struct Desk<State> {
    tray: Mutex<Tray<State>>,
    filled: Condvar,
    cancel: Arc<AtomicBool>,
}

struct Tray<State> {
    next: Option<Job<State>>,
    is_running: bool,
    is_closed: bool,
}

impl<State> Desk<State> {
    fn tray(&self) -> MutexGuard<'_, Tray<State>> {
        self.tray.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self) -> Option<Job<State>> {
        let waited = self.filled.wait_while(self.tray(), |tray| tray.next.is_none() && !tray.is_closed);
        let mut tray = waited.unwrap_or_else(PoisonError::into_inner);
        let job = tray.next.take().filter(|_| !tray.is_closed)?;
        tray.is_running = true;
        self.cancel.store(false, Ordering::Relaxed);
        Some(job)
    }
}

impl<State: Send + 'static> Worker<State> {
    pub fn new(mut state: State, wake: Wake) -> Worker<State> {
        let tray = Mutex::new(Tray { next: None, is_running: false, is_closed: false });
        let desk = Arc::new(Desk { tray, filled: Condvar::new(), cancel: Arc::default() });
        let own = desk.clone();
        let work = move || {
            while let Some(job) = own.take() {
                // A fault in one job must not take the window, and the unsaved work, with it.
                let _ = catch_unwind(AssertUnwindSafe(|| job(&mut state, &own.cancel)));
                own.tray().is_running = false;
                wake();
            }
        };
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).expect("a thread can be started");
        Worker(desk)
    }

    /// Lets the running job end, so that a stream of jobs still gives results.
    pub fn queue(&self, job: impl FnOnce(&mut State, &Arc<AtomicBool>) + Send + 'static) {
        self.0.tray().next = Some(Box::new(job));
        self.0.filled.notify_one();
    }

    /// Drops the waiting job, and asks the running one to stop.
    pub fn interrupt(&self) {
        let mut tray = self.0.tray();
        tray.next = None;
        self.0.cancel.store(tray.is_running, Ordering::Relaxed);
    }

    pub fn is_busy(&self) -> bool {
        let tray = self.0.tray();
        tray.is_running || tray.next.is_some()
    }
}

impl<State> Drop for Worker<State> {
    fn drop(&mut self) {
        self.0.tray().is_closed = true;
        self.0.cancel.store(true, Ordering::Relaxed);
        self.0.filled.notify_one();
    }
}
