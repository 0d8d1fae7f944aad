//! A script that is being edited. The REPL and the viewer change a model only by changing this text.
//!
//! The functions in [`statements`], [`steps`] and [`solving`] turn a wish into a [`Draft`], which leaves all other
//! text as it was. [`Document::propose`] parses a draft so that it can be evaluated and judged, and
//! [`Document::commit`] makes it the document's text, as one step to undo.
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

pub mod atomic;
mod draft;
mod file;
mod history;
pub mod recovery;
pub mod solving;
pub mod statements;
pub mod steps;
pub mod words;

pub use draft::Draft;
pub use file::{Overwrite, plain};

use history::{Change, History};
use quadra_eval::{Disk, Evaluation, Output, Program, Value};
use quadra_syntax::{Name, Script, Span};
use recovery::Journal;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What a document with no file is called in messages.
const UNTITLED: &str = "untitled.csg";

/// The file that a document belongs to.
#[derive(Clone, Debug, Default, PartialEq)]
struct Origin {
    path: Option<PathBuf>,
    /// The file's text when it was last read or written. `None` if there was no such file.
    saved: Option<String>,
}

/// A solid whose steps are run only up to one of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stage {
    pub owner: Name,
    /// How many steps run.
    pub steps: usize,
}

pub struct Document {
    origin: Origin,
    program: Arc<Program>,
    history: History,
    /// With the program in which the later steps are off.
    stage: Option<(Stage, Arc<Program>)>,
    journal: Journal,
}

/// One document for several threads. A thread that follows it compares [`Document::shown`] with the one it last saw.
#[derive(Clone)]
pub struct Shared(Arc<Mutex<Document>>);

impl Shared {
    pub fn new(document: Document) -> Shared {
        Shared(Arc::new(Mutex::new(document)))
    }

    /// Hold it only briefly, and never while evaluating.
    pub fn lock(&self) -> MutexGuard<'_, Document> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A parsed draft.
pub struct Proposal {
    pub program: Arc<Program>,
    base: Arc<Program>,
}

impl Document {
    fn new(origin: Origin) -> Document {
        let program = origin.program(origin.saved.as_deref().unwrap_or_default());
        Document { origin, program, history: History::default(), stage: None, journal: Journal::default() }
    }

    pub fn untitled() -> Document {
        Document::new(Origin::default())
    }

    pub fn path(&self) -> Option<&Path> {
        self.origin.path.as_deref()
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn script(&self) -> &Arc<Script> {
        self.program.script()
    }

    /// The program to evaluate and draw: the document's own, unless a stage is set.
    pub fn shown(&self) -> &Arc<Program> {
        self.stage.as_ref().map_or(&self.program, |stage| &stage.1)
    }

    pub fn stage(&self) -> Option<Stage> {
        self.stage.as_ref().map(|stage| stage.0)
    }

    /// A stage is no edit: it is not saved, and the next edit ends it.
    pub fn set_stage(&mut self, stage: Option<Stage>) -> quadra_eval::Result<()> {
        let staged = |stage: Stage| {
            steps::stop_after(self.script(), stage.owner, stage.steps)
                .map(|draft| (stage, self.propose(&draft).program))
        };
        self.stage = stage.map(staged).transpose()?;
        Ok(())
    }

    /// Whether there is work that has not been saved.
    pub fn is_modified(&self) -> bool {
        self.script().text() != self.origin.saved.as_deref().unwrap_or_default()
    }

    /// Parses a draft that was made from this document's script, and changes nothing.
    pub fn propose(&self, draft: &Draft) -> Proposal {
        Proposal { program: Arc::new(self.program.edited(&draft.text, &Disk)), base: self.program.clone() }
    }

    /// Keeps a proposal for recovery while it is evaluated, which may take long enough for the process to be killed.
    /// Unless it is then committed, call [`Document::keep_journal`].
    pub fn foresee(&mut self, proposal: &Proposal) {
        self.journal.follow(&self.origin, proposal.program.script());
    }

    /// Brings the journal to the document's own text.
    pub fn keep_journal(&mut self) {
        self.journal.follow(&self.origin, self.program.script());
    }

    /// Refuses, and returns false, if the document has changed since the proposal was made.
    #[must_use]
    pub fn commit(&mut self, proposal: Proposal, description: &str) -> bool {
        let is_current = Arc::ptr_eq(&proposal.base, &self.program);
        if is_current {
            self.change(proposal.program, None, description);
        }
        is_current
    }

    /// Returns the description of the change that was undone, if there was one.
    pub fn undo(&mut self) -> Option<String> {
        let change = self.history.done.pop()?;
        let change = self.reverse(change);
        Some(self.history.undone.push_mut(change).description.clone())
    }

    pub fn redo(&mut self) -> Option<String> {
        let change = self.history.undone.pop()?;
        let change = self.reverse(change);
        Some(self.history.done.push_mut(change).description.clone())
    }

    /// Why unsaved work could not be kept for recovery, the first time that happens.
    pub fn take_journal_failure(&mut self) -> Option<std::io::Error> {
        self.journal.failure.take()
    }

    /// Ends the editing on purpose, so that nothing is left to recover.
    pub fn close(&mut self) {
        self.journal.discard();
    }

    fn change(&mut self, program: Arc<Program>, origin: Option<Origin>, description: &str) {
        if origin.is_some() || program.script().text() != self.script().text() {
            let back = self.replace(program, origin, description.to_owned());
            self.history.record(back);
        } else {
            (self.program, self.stage) = (program, None);
        }
    }

    /// Applies a change from the history, and returns the one that takes it back.
    fn reverse(&mut self, change: Change) -> Change {
        let text = change.splice.applied_to(self.script().text());
        let program = match &change.origin {
            Some(origin) => origin.program(&text),
            None => Arc::new(self.program.edited(&text, &Disk)),
        };
        self.replace(program, change.origin, change.description)
    }

    /// Returns the change that takes this one back.
    fn replace(&mut self, program: Arc<Program>, origin: Option<Origin>, description: String) -> Change {
        let old = std::mem::replace(&mut self.program, program);
        let origin = origin.map(|origin| std::mem::replace(&mut self.origin, origin));
        if origin.is_some() {
            self.journal.discard();
        }
        self.keep_journal();
        let splice = history::Splice::between(self.script().text(), old.script().text());
        self.stage = None;
        Change { splice, origin, description }
    }
}

impl Origin {
    fn program(&self, text: &str) -> Arc<Program> {
        Arc::new(Program::new(self.path.as_deref().unwrap_or(Path::new(UNTITLED)), text, &Disk))
    }
}

/// What to show of a script that is being edited: its outputs. While it has none, the `staged` solid, or else the
/// last one defined.
pub fn shown_outputs(evaluation: &Evaluation, staged: Option<Name>) -> Vec<Output> {
    let outputs: Vec<Output> = evaluation.outputs().cloned().collect();
    if !outputs.is_empty() {
        return outputs;
    }
    let defined = evaluation.program().script().statements().filter_map(|statement| Some(statement.defines()?.name));
    let names: Vec<_> = defined.chain(staged).collect();
    let solid = names.into_iter().rev().find_map(|name| match evaluation.value(name)? {
        Value::Shape(shape) if !shape.is_profile() => {
            Some(Output { name: name.to_string(), span: Span::NOWHERE, shape: shape.clone() })
        }
        _ => None,
    });
    solid.into_iter().collect()
}
