//! The tree-walking interpreter.

mod blocks;
mod calls;
mod expressions;
mod members;
mod memos;
mod names;
mod operators;
mod parameters;
mod scope;
mod statements;
mod store;

pub(crate) use blocks::{Order, misplaced};
pub(crate) use calls::Arguments;
pub use calls::Closure;
pub(crate) use memos::Memo;
pub use parameters::Setting;
pub(crate) use scope::Env;

use crate::{Effects, Error, Program, Result, Tag, limits, solve, steps};
use quadra_syntax::ast::Ident;
use quadra_syntax::{Diagnostic, Name, Script, Span};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The state of a session.
pub struct Evaluator {
    pub(crate) program: Arc<Program>,
    pub(crate) settings: Vec<(Name, Setting)>,
    /// What is added to each number of the parameters that are off nominal, in order.
    pub(crate) deviations: Vec<(Name, f64)>,
    /// Whether a `solve` may start from the plan that it had in the last evaluation.
    pub(crate) keeps_plans: bool,
    /// The parameter that is being compiled for.
    pub(crate) dragged: Option<solve::Dragged>,
    /// It answers for its `solve`.
    pub(crate) compiled: Option<solve::Compiled>,
    pub(crate) branches: solve::Branches,
    pub(crate) memos: store::Store,
    /// An expression that is being evaluated on its own, for messages to quote.
    pub(crate) input: Option<Arc<Script>>,
    pub(crate) cancel: Arc<AtomicBool>,
    /// Why the evaluation stopped, once it has.
    pub(crate) halt: Option<Diagnostic>,
    pub(crate) frame: Frame,
    /// The definitions under evaluation, outermost first.
    pending: Vec<Ident>,
    pub(crate) work: u64,
    next_look: u64,
    depth: usize,
    call_depth: usize,
    /// How many unknown names have had a search for the nearest known one.
    searches: usize,
}

/// What belongs to the top-level statement under evaluation. No other sees it, which keeps each pure.
#[derive(Default)]
pub(crate) struct Frame {
    pub effects: Effects,
    /// The innermost definition under evaluation.
    pub owner: Option<Name>,
    pub steps: steps::State,
    pub solve: solve::State,
    reads: memos::Reads,
    /// The calls under way, outermost first.
    calls: Vec<(Span, Name)>,
}

/// Work between looks at the flag that cancels.
const LOOK_EVERY: u64 = 1024;
/// How many calls a diagnostic keeps.
const CALLS_KEPT: usize = 6;

impl Evaluator {
    pub(crate) fn new(program: Arc<Program>) -> Evaluator {
        Evaluator {
            program,
            settings: Vec::new(),
            deviations: Vec::new(),
            keeps_plans: true,
            dragged: None,
            compiled: None,
            branches: solve::Branches::default(),
            memos: store::Store::default(),
            input: None,
            cancel: Arc::default(),
            halt: None,
            frame: Frame::default(),
            pending: Vec::new(),
            work: 0,
            next_look: 0,
            depth: 0,
            call_depth: 0,
            searches: 0,
        }
    }

    pub(crate) fn restart(&mut self) {
        (self.work, self.next_look, self.searches, self.halt) = (0, 0, 0, None);
        self.memos.restart(&self.program);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// Counts work against [`limits::WORK`], and fails if that is used up or the evaluation was cancelled.
    #[inline]
    pub fn spend(&mut self, work: usize, span: Span) -> Result<()> {
        self.work += work as u64;
        if self.work < self.next_look { Ok(()) } else { self.look_up(span) }
    }

    #[cold]
    fn look_up(&mut self, span: Span) -> Result<()> {
        let halt = if self.is_cancelled() {
            Diagnostic::error("the evaluation was stopped")
        } else if self.work > limits::WORK {
            Diagnostic::error(format!("the script takes more than {} million operations", limits::WORK / 1_000_000))
                .help("look for a function that calls itself more than once, or for loops within loops")
        } else {
            self.next_look = self.work + LOOK_EVERY;
            return Ok(());
        };
        if self.halt.is_none() {
            self.halt = Some(self.with_calls(halt.at(span)));
        }
        Err(Error::Halted)
    }

    /// Like [`Evaluator::spend`], for work that is slow however small it counts: always looks at the flag.
    pub fn pause(&mut self, span: Span) -> Result<()> {
        self.look_up(span)
    }

    /// Records a note, a warning, or an error after which evaluation goes on.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        let diagnostic = self.with_calls(diagnostic);
        self.frame.effects.add(diagnostic);
    }

    fn with_calls(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        self.frame.calls.iter().rev().for_each(|&call| add_call(&mut diagnostic, call));
        diagnostic
    }

    /// The name of a step or a constraint, for a message.
    pub fn name_of(&self, tag: Tag) -> String {
        tag.quote(&self.program)
    }

    pub(crate) fn source(&self, span: Span) -> Option<&str> {
        self.program.source(span).or_else(|| self.input.as_ref()?.source(span))
    }

    /// The innermost definition under evaluation.
    pub(crate) fn defining(&self) -> Option<Ident> {
        self.pending.last().copied()
    }

    /// The text of an expression, for a message.
    pub fn quote(&self, span: Span) -> String {
        match self.source(span) {
            Some(text) if text.len() <= 48 && !text.contains('\n') => format!("`{text}`"),
            _ => "this".into(),
        }
    }

    /// Runs `work` in a frame of its own, in which its fault is reported.
    pub(crate) fn framed<T>(
        &mut self,
        owner: Option<Name>,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> (Option<T>, Frame) {
        let outer = std::mem::replace(&mut self.frame, Frame { owner, ..Frame::default() });
        let result = work(self);
        let mut frame = std::mem::replace(&mut self.frame, outer);
        let value = result.map_err(|error| {
            if let Error::Fault(fault) = error {
                frame.effects.diagnostics.push(*fault);
            }
        });
        (value.ok(), frame)
    }

    /// The error for reaching `ident`'s definition, from `span`, while it is being evaluated.
    fn cycle(&mut self, ident: Ident, span: Span) -> Error {
        let start = self.pending.iter().rposition(|pending| pending.span == ident.span).unwrap_or(0);
        self.frame.effects.cycle = self.pending[start..].iter().map(|member| member.span).collect();
        let mut names: Vec<&str> =
            self.pending[start..].iter().chain([&ident]).map(|ident| ident.name.as_str()).collect();
        if names.len() > 12 {
            names.splice(8..names.len() - 3, ["..."]);
        }
        let error = Error::new(format!("`{}` depends on itself: {}", ident.name, names.join(" -> "))).at(span);
        match names.len() {
            2 => error.help("a definition cannot be updated: give the new value a name of its own"),
            _ => {
                error.label(ident.span, "the cycle starts here").help("one of these must be defined without the others")
            }
        }
    }
}

/// Keeps the innermost calls and the outermost, and of a recursion only one call.
fn add_call(diagnostic: &mut Diagnostic, call: (Span, Name)) {
    if !diagnostic.calls.contains(&call) {
        diagnostic.calls.truncate(CALLS_KEPT - 1);
        diagnostic.calls.push(call);
    }
}
