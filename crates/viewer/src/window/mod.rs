//! The window. It passes input to a [`crate::Workbench`], and paints what that gives.

mod app;
mod bars;
mod canvas;
mod figures;
mod host;
mod parameters;
mod steps;
mod style;

use host::{Host, Role};
use quadra_document::Shared;
use quadra_eval::{Error, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Sender, channel};

/// What a key or a button does.
type Command = fn(&mut crate::Workbench);

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Shows a document until its window is closed. Only the main thread may call it.
pub fn show(document: &Shared) -> Result<()> {
    Host::default().show(document, Role::Owner, &mut || {})
}

/// Opens the window from another thread.
pub struct Remote {
    requests: Sender<Sender<Result<()>>>,
    is_open: Arc<AtomicBool>,
}

impl Remote {
    /// Returns once the window is up, or with the reason why it cannot be. Says whether it is a new one.
    pub fn open(&self) -> Result<bool> {
        if self.is_open.load(Ordering::Relaxed) {
            return Ok(false);
        }
        let (reply, answer) = channel();
        let answer = self.requests.send(reply).ok().and_then(|()| answer.recv().ok());
        answer.unwrap_or_else(|| Err(Error::new("the window has stopped"))).map(|()| true)
    }
}

/// Runs `work` on a new thread, and keeps this one for a window that `work` may open: on macOS only the main thread
/// can have one. The window closes when `work` ends. Until it is asked for, no graphics code runs.
pub fn beside<T: Send>(document: &Shared, work: impl FnOnce(Remote) -> T + Send) -> T {
    let (requests, asked) = channel();
    let is_open = Arc::new(AtomicBool::new(false));
    let remote = Remote { requests, is_open: is_open.clone() };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let worker = thread.spawn_scoped(scope, || work(remote)).expect("a thread can be started");
        let mut host = Host::default();
        for reply in asked {
            let shown = host.show(document, Role::Guest { is_over: &|| worker.is_finished() }, &mut || {
                is_open.store(true, Ordering::Relaxed);
                let _ = reply.send(Ok(()));
            });
            is_open.store(false, Ordering::Relaxed);
            let _ = reply.send(shown);
        }
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
