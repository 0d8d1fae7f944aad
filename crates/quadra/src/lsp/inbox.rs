//! The editor's messages, and evaluation that gives way to them.

use lsp_server::{Connection, Message};
use quadra_eval::{Evaluation, Session};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// An evaluation may always take this long, and after that looks this often for a reason to stop.
const PATIENCE: Duration = Duration::from_millis(250);
const STACK: usize = 16 << 20;

const EDIT: &str = "textDocument/didChange";
/// What an evaluation must not keep waiting.
const URGENT: [&str; 6] =
    [EDIT, "textDocument/didClose", "textDocument/formatting", "$/cancelRequest", "shutdown", "exit"];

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
        let cancel = Arc::new(AtomicBool::new(false));
        session.cancel_on(cancel.clone());
        let (sender, result) = mpsc::channel();
        std::thread::scope(|scope| {
            let work = move || drop(sender.send(session.evaluate()));
            std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).ok()?;
            loop {
                match result.recv_timeout(PATIENCE) {
                    Err(mpsc::RecvTimeoutError::Timeout) => {
                        cancel.store(self.holds(&URGENT) || self.is_closed, Ordering::Relaxed);
                    }
                    done => return done.ok().filter(|evaluation| !evaluation.was_cancelled()),
                }
            }
        })
    }
}
