//! The REPL: each line becomes an edit to a [`Document`], or a question about it.

mod changes;
mod commands;
pub mod completion;
mod editing;
mod files;
pub mod help;
mod helper;
mod input;
mod listings;
mod piped;
mod solving;
mod terminal;

pub use piped::run as run_piped;
pub use terminal::run as run_in_terminal;

use crate::Diagnostic;
use crate::cli::view::Opener;
use crate::console::{Style, complain, print};
use crate::document::{Document, Draft, Shared, statements, steps::Steps};
use crate::report::{Facts, render_all, summary};
use quadra_eval::{Error, Evaluation, Location, Output, Program, Result, Session, Value, wording};
use quadra_syntax::ast::{Stmt, StmtKind};
use quadra_syntax::{Script, Severity, Span};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Repl {
    /// For `:view`.
    pub opener: Option<Opener>,
    document: Shared,
    session: Session,
    /// The last evaluation that ran to its end.
    evaluation: Evaluation,
    /// Set by Ctrl-C.
    cancel: Arc<AtomicBool>,
    /// Puts a question to the user. Piped input has no one to ask.
    ask: Option<fn(&str) -> bool>,
    /// Comment lines, which go into the script with the next new statement.
    heading: String,
    /// Whether some line has shown an error.
    has_failed: bool,
    is_done: bool,
}

impl Repl {
    pub fn new(document: Shared, cancel: Arc<AtomicBool>) -> Repl {
        let mut session = Session::new(Document::untitled().program().clone());
        session.cancel_on(cancel.clone());
        let evaluation = session.evaluate();
        Repl {
            opener: None,
            document,
            session,
            evaluation,
            cancel,
            ask: None,
            heading: String::new(),
            has_failed: false,
            is_done: false,
        }
    }

    /// Runs one command, or one or more statements.
    fn enter(&mut self, input: &str) {
        self.cancel.store(false, Ordering::Relaxed);
        let input = input.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}').trim_end();
        if input.starts_with('#') {
            self.heading += &format!("{input}\n");
            return;
        }
        let result = match input.strip_prefix(':') {
            Some(command) => commands::run(self, command),
            None => commands::refuse_bare(self, input).and_then(|()| self.statements(input)),
        };
        self.heading.clear();
        self.settle(result);
    }

    /// Shows what went wrong, if anything did.
    fn settle(&mut self, result: Result<()>) {
        match result {
            Ok(()) => {}
            Err(Error::Fault(fault)) => self.show(&[Diagnostic::new(&fault, self.session.program())]),
            Err(Error::Reported) => self.has_failed = true,
            Err(Error::Halted) => {
                self.has_failed = true;
                complain("stopped; the script is kept, and `:undo` takes back the last edit\n");
            }
        }
        let failure = self.document.lock().take_journal_failure();
        if let Some(error) = failure {
            complain(&format!("warning: unsaved work cannot be kept for recovery: {}\n", wording::io_error(&error)));
        }
    }

    fn statements(&mut self, input: &str) -> Result<()> {
        let input = self.parsed(Script::parse(input))?;
        input.statements().try_for_each(|statement| match &statement.kind {
            StmtKind::Expr(expr) if statement.label.is_none() && !statement.off => {
                self.print_value(input.source(expr.span).unwrap_or_default())
            }
            _ => self.statement(&input, statement),
        })
    }

    fn statement(&mut self, input: &Script, statement: &Stmt) -> Result<()> {
        let script = self.script();
        let draft = statements::enter(&script, input, statement, &std::mem::take(&mut self.heading));
        let name = statement.defines().map(|ident| ident.name);
        let steps_in = |script: &Script| {
            let steps = name.and_then(|name| Steps::of(script, name).ok()).map_or(&[][..], |steps| steps.all());
            steps.iter().filter_map(|step| script.source(step.span).map(String::from)).collect::<Vec<_>>()
        };
        let mut dropped = steps_in(&script);
        self.edit(draft, input.source(statement.span).unwrap_or_default())?;
        let kept = steps_in(&self.script());
        dropped.retain(|step| !kept.contains(step));
        if !dropped.is_empty() {
            say(&format!(
                "the new definition replaces {}; `:undo` brings back the old one",
                wording::count(dropped.len(), "step")
            ));
        }
        Ok(())
    }

    /// Shows the syntax errors in what was typed, if it has any.
    fn parsed(&mut self, input: Script) -> Result<Arc<Script>> {
        let input = Arc::new(input);
        self.show_about(&input, input.errors());
        if input.errors().is_empty() { Ok(input) } else { Err(Error::Reported) }
    }

    fn value_of(&mut self, expression: &str) -> Result<Value> {
        let input = self.parsed(Script::parse_expression(expression))?;
        let program = self.document.lock().shown().clone();
        if !program.errors().is_empty() {
            return Err(
                Error::new("nothing can be evaluated while the script has syntax errors").help("`:errors` shows them")
            );
        }
        self.session.set_program(program);
        let (value, effects) = self.session.evaluate_expression(&input);
        self.check_cancel()?;
        self.show_about(&input, &effects.diagnostics);
        self.show_about(&input, &effects.notes);
        value.ok_or_else(|| match changes::waiting_for(&self.evaluation) {
            _ if effects.diagnostics.iter().any(|raw| raw.severity == Severity::Error) => Error::Reported,
            names if names.is_empty() => {
                Error::new("this needs a definition that has an error").help("`:errors` shows it")
            }
            names => Error::new(format!(
                "this has no value yet: the script is waiting for {}",
                wording::listed(names, "and")
            )),
        })
    }

    fn print_value(&mut self, expression: &str) -> Result<()> {
        let value = self.value_of(expression)?;
        let note = match &value {
            Value::Nil(Some(reason)) => format!(": {}", reason.message),
            // One that cannot be measured, such as a half-space, is still a solid.
            Value::Shape(shape) => Facts::of(&output(expression, shape.clone()), &self.cancel)
                .map_or(String::new(), |facts| format!(": {}", summary::measured(&facts))),
            _ => String::new(),
        };
        self.check_cancel()?;
        say(&format!("{value}{note}"));
        Ok(())
    }

    fn check_cancel(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(Error::Halted) } else { Ok(()) }
    }

    fn script(&self) -> Arc<Script> {
        self.document.lock().script().clone()
    }

    /// Brings the evaluation up to date with the document, which another thread may have changed too.
    fn refresh(&mut self) -> Result<()> {
        let program = self.document.lock().shown().clone();
        self.evaluate(program)
    }

    fn evaluate(&mut self, program: Arc<Program>) -> Result<()> {
        if !Arc::ptr_eq(&program, self.evaluation.program()) {
            self.session.set_program(program);
            self.evaluation = Some(self.session.evaluate()).filter(|new| !new.was_cancelled()).ok_or(Error::Halted)?;
        }
        Ok(())
    }

    /// An edit ends the stage, and what it changes is told against the whole model, not against that stage.
    fn look_past_stage(&mut self) {
        let whole = Some(self.document.lock())
            .filter(|document| document.stage().is_some())
            .map(|document| document.program().clone());
        if let Some(program) = whole {
            let _ = self.evaluate(program);
        }
    }

    /// Makes an edit unless it is at fault itself, and shows what came of it.
    fn edit(&mut self, draft: Draft, description: &str) -> Result<()> {
        let faults = self.try_edit(&draft, description)?;
        self.show(&faults);
        if faults.is_empty() { Ok(()) } else { Err(Error::Reported) }
    }

    /// Like [`Repl::edit`], but returns the faults for which the edit was refused.
    fn try_edit(&mut self, draft: &Draft, description: &str) -> Result<Vec<Diagnostic>> {
        self.look_past_stage();
        let (proposal, before) = {
            let mut document = self.document.lock();
            let proposal = document.propose(draft);
            document.foresee(&proposal);
            (proposal, document.program().clone())
        };
        self.session.set_program(proposal.program.clone());
        let after = self.session.evaluate();
        let faults = changes::faults(&before, &self.evaluation, &after, &draft.focus);
        let is_made = faults.is_empty() && self.document.lock().commit(proposal, description);
        self.document.lock().keep_journal();
        if !faults.is_empty() {
            return Ok(faults.into_iter().map(|fault| Diagnostic::new(fault, after.program())).collect());
        }
        if !is_made {
            return Err(Error::new("the script was changed elsewhere meanwhile, so this edit was not made"));
        }
        if after.was_cancelled() {
            return Err(Error::Halted);
        }
        let before = std::mem::replace(&mut self.evaluation, after);
        self.show_changes(&before, &draft.focus);
        Ok(Vec::new())
    }

    /// The errors, the warnings and the notes.
    fn diagnostics(&self) -> Vec<Diagnostic> {
        let cuts = self.evaluation.idle_cuts(&self.shown_outputs());
        self.placed(self.evaluation.diagnostics().into_iter().chain(self.evaluation.notes()).chain(&cuts))
    }

    fn placed<'a>(&self, raw: impl IntoIterator<Item = &'a quadra_syntax::Diagnostic>) -> Vec<Diagnostic> {
        raw.into_iter().map(|raw| Diagnostic::new(raw, self.evaluation.program())).collect()
    }

    fn shown_outputs(&self) -> Vec<Output> {
        crate::document::shown_outputs(&self.evaluation, self.document.lock().stage().map(|stage| stage.owner))
    }

    fn show(&mut self, diagnostics: &[Diagnostic]) {
        self.has_failed |= diagnostics.iter().any(Diagnostic::is_error);
        let style = if self.ask.is_some() { Style::of(&std::io::stderr()) } else { Style::Plain };
        complain(&render_all(diagnostics, style));
    }

    /// Shows diagnostics that may point into `input` as well as into the script.
    fn show_about(&mut self, input: &Arc<Script>, diagnostics: &[quadra_syntax::Diagnostic]) {
        let program = self.session.program().clone();
        let in_input = |span| Some(Location { path: Path::new("input"), script: input, range: input.range(span)? });
        let locate = |span| in_input(span).or_else(|| program.locate(span));
        self.show(&diagnostics.iter().map(|diagnostic| Diagnostic::locating(diagnostic, locate)).collect::<Vec<_>>());
    }
}

fn say(text: &str) {
    let _ = print(&format!("{text}\n"));
}

/// The first line of `text`, cut short if it is long.
fn brief(text: &str) -> String {
    const MOST: usize = 72;
    let line = text.lines().next().unwrap_or_default().trim_end();
    let shown: String = line.chars().take(MOST).collect();
    if shown.len() < text.trim_end().len() { shown + " ..." } else { shown }
}

/// A solid that no `output` statement names.
fn output(name: &str, shape: quadra_eval::Shape) -> Output {
    Output { name: name.to_owned(), span: Span::NOWHERE, shape }
}
