//! The editor's messages, and evaluation that gives way to them.

use lsp_server::{Connection, Message};
use quadra_eval::{Evaluation, Session};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// An evaluation may always take this long. After that it looks every so often for a reason to stop.
const PATIENCE: Duration = Duration::from_millis(150);
const LOOK_EVERY: Duration = Duration::from_millis(20);
const STACK: usize = 16 << 20;

const EDIT: &str = "textDocument/didChange";
const URGENT: [&str; 7] = [
    EDIT,
    "textDocument/didClose",
    "textDocument/completion",
    "textDocument/formatting",
    "$/cancelRequest",
    "shutdown",
    "exit",
];

/// Whether an evaluation must not keep this waiting.
pub fn is_urgent(method: &str) -> bool {
    URGENT.contains(&method)
}

pub struct Inbox {
    connection: Connection,
    waiting: VecDeque<Message>,
    is_closed: bool,
}

impl Inbox {
    pub fn new(connection: Connection) -> Inbox {
        Inbox { connection, waiting: VecDeque::new(), is_closed: false }
    }

    pub fn next(&mut self) -> Option<Message> {
        self.waiting.pop_front().or_else(|| self.connection.receiver.recv().ok())
    }

    /// An editor that has gone is noticed in reading.
    pub fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }

    /// Whether the text is about to change again.
    pub fn has_edit(&mut self) -> bool {
        self.holds(&[EDIT])
    }

    fn holds(&mut self, methods: &[&str]) -> bool {
        self.is_closed = loop {
            match self.connection.receiver.try_recv() {
                Ok(message) => self.waiting.push_back(message),
                Err(error) => break error.is_disconnected(),
            }
        };
        self.waiting.iter().any(|message| match message {
            Message::Request(request) => methods.contains(&request.method.as_str()),
            Message::Notification(note) => methods.contains(&note.method.as_str()),
            Message::Response(_) => false,
        })
    }

    /// `None` if something urgent came first. The session keeps what was finished by then.
    pub fn evaluate(&mut self, session: &mut Session) -> Option<Evaluation> {
        let evaluation = evaluate_until(session, || self.holds(&URGENT) || self.is_closed);
        evaluation.filter(|evaluation| !evaluation.was_cancelled())
    }
}

/// As much as can be evaluated while someone is typing.
pub fn evaluate_briefly(session: &mut Session) -> Option<Evaluation> {
    evaluate_until(session, || true)
}

fn evaluate_until(session: &mut Session, mut must_stop: impl FnMut() -> bool) -> Option<Evaluation> {
    let cancel = Arc::new(AtomicBool::new(false));
    session.cancel_on(cancel.clone());
    let (sender, result) = mpsc::channel();
    std::thread::scope(|scope| {
        let work = move || drop(sender.send(session.evaluate()));
        std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).ok()?;
        let mut wait = PATIENCE;
        loop {
            match result.recv_timeout(std::mem::replace(&mut wait, LOOK_EVERY)) {
                Err(mpsc::RecvTimeoutError::Timeout) => cancel.store(must_stop(), Ordering::Relaxed),
                done => return done.ok(),
            }
        }
    })
}
