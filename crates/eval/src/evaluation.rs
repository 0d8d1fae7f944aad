//! What one evaluation of a program found.

use crate::interpreter::Memo;
use crate::program::MAIN;
use crate::{Program, Shape, Value, solve, steps};
use quadra_syntax::ast::StmtKind;
use quadra_syntax::{Diagnostic, Name, Severity, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Which step or constraint something is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tag {
    pub label: Option<Name>,
    /// The whole statement.
    pub span: Span,
}

impl Tag {
    /// For programs: the label, or else `line:column`.
    pub fn name(&self, program: &Program) -> String {
        match (self.label, program.locate(self.span).map(|location| location.position())) {
            (Some(label), _) => label.to_string(),
            (None, Some(position)) => format!("{}:{}", position.line, position.column),
            (None, None) => "here".into(),
        }
    }

    /// For people: the label, or else the start of its text. Neither the REPL nor the window shows lines and columns.
    pub fn quote(&self, program: &Program) -> String {
        match (self.label, program.source(self.span)) {
            (None, Some(text)) => crate::wording::abridged(text),
            _ => self.name(program),
        }
    }

    /// Like [`Tag::quote`], but a `solve` step is only its head, as in `solve coupler, rocker`.
    pub fn title(&self, program: &Program) -> String {
        let quoted = self.quote(program);
        let head = quoted.split_once(" {").map(|(head, _)| head).filter(|head| head.starts_with("solve "));
        head.map_or_else(|| quoted.clone(), str::to_owned)
    }
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Name,
    /// The whole statement.
    pub span: Span,
    pub value: Value,
    pub default: Value,
    pub range: Option<(f64, f64)>,
    pub choices: Option<Vec<Value>>,
    pub tolerance: Option<f64>,
}

impl Parameter {
    /// The comment after the statement.
    pub fn help<'a>(&self, program: &'a Program) -> Option<&'a str> {
        program.script().comment_after(program.script().range(self.span)?.end)
    }
}

#[derive(Clone, Debug)]
pub struct Output {
    pub name: String,
    pub span: Span,
    /// Bounded, and within the limit on primitives.
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub struct Check {
    pub message: String,
    pub ok: bool,
    pub span: Span,
}

/// All that evaluating one top-level statement gives, besides its value.
#[derive(Debug, Default)]
pub struct Effects {
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    pub notes: Vec<Diagnostic>,
    pub steps: Vec<steps::Record>,
    /// The steps of inner solids that its own steps broke.
    pub undone: Vec<steps::Record>,
    pub solves: Vec<solve::Record>,
    pub checks: Vec<Check>,
    pub outputs: Vec<Output>,
    pub parameter: Option<Box<Parameter>>,
    /// The names that it looked for and did not find, each with where.
    pub unknown: Vec<(Name, Span)>,
    /// If it found a cycle of definitions, the name of each where it is defined.
    pub cycle: Vec<Span>,
}

impl Effects {
    pub(crate) fn add(&mut self, diagnostic: Diagnostic) {
        if diagnostic.severity == Severity::Note { &mut self.notes } else { &mut self.diagnostics }.push(diagnostic);
    }

    /// Whether a report would show anything of it, were it in a used file.
    pub(crate) fn has_news(&self) -> bool {
        self.diagnostics.len() + self.notes.len() + self.steps.len() + self.solves.len() + self.checks.len() > 0
    }
}

/// Cheap to clone, and independent of the session that made it.
#[derive(Clone, Debug)]
pub struct Evaluation {
    pub(crate) program: Arc<Program>,
    /// The main script's statements in order, then those of other files that were needed.
    pub(crate) memos: Vec<Arc<Memo>>,
    /// Errors that belong to no statement.
    pub(crate) errors: Vec<Diagnostic>,
    pub(crate) computed: usize,
    pub(crate) cancelled: bool,
}

impl Evaluation {
    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn is_ok(&self) -> bool {
        self.errors.is_empty()
            && self.effects().flat_map(|effects| &effects.diagnostics).all(|d| d.severity != Severity::Error)
    }

    /// Syntax errors and others that belong to no statement.
    pub fn general_errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    pub fn was_cancelled(&self) -> bool {
        self.cancelled
    }

    /// If it was cancelled, where in the main script the first statement is that it did not finish.
    pub fn unfinished(&self) -> Option<std::ops::Range<usize>> {
        self.program.script().items().get(self.main().count()).filter(|_| self.cancelled).map(|item| item.range.clone())
    }

    /// How many top-level statements had to be computed, and not merely kept.
    pub fn computed(&self) -> usize {
        self.computed
    }

    /// The value of a top-level name of the main script, if it has one.
    pub fn value(&self, name: Name) -> Option<&Value> {
        self.memo(name)?.value.as_ref()
    }

    pub fn parameters(&self) -> impl Iterator<Item = &Parameter> {
        self.main().filter_map(|memo| memo.effects.parameter.as_deref())
    }

    pub fn measures(&self) -> impl Iterator<Item = (Name, &Value)> {
        self.main().filter_map(|memo| match &memo.statement.kind {
            StmtKind::Measure(ident, _) => Some((ident.name, memo.value.as_ref()?)),
            _ => None,
        })
    }

    pub fn outputs(&self) -> impl Iterator<Item = &Output> {
        let mut seen = FxHashSet::default();
        self.effects().flat_map(|effects| &effects.outputs).filter(move |output| seen.insert(&output.name))
    }

    /// A step that an outer step undid, in any use of its solid, is broken.
    pub fn steps(&self) -> Vec<&steps::Record> {
        let mut undone = FxHashMap::default();
        for step in self.effects().flat_map(|effects| &effects.undone) {
            undone.entry(step.serial).or_insert(step);
        }
        let all = self.in_source_order(|effects| &effects.steps, |step| Some(step.tag.span));
        all.into_iter().map(|step| undone.get(&step.serial).copied().unwrap_or(step)).collect()
    }

    pub fn solves(&self) -> Vec<&solve::Record> {
        self.in_source_order(|effects| &effects.solves, |solve| Some(solve.tag.span))
    }

    pub fn checks(&self) -> Vec<&Check> {
        self.in_source_order(|effects| &effects.checks, |check| Some(check.span))
    }

    /// In source order. One that a loop or several calls gave more than once is here once.
    pub fn diagnostics(&self) -> Vec<&Diagnostic> {
        let mut seen = FxHashSet::default();
        let all = self
            .errors
            .iter()
            .chain(self.program.doubts.iter().filter(|doubt| doubt.severity != Severity::Note))
            .chain(self.in_source_order(|effects| &effects.diagnostics, |diagnostic| diagnostic.span));
        all.filter(|diagnostic| seen.insert((diagnostic.span, &diagnostic.message))).collect()
    }

    /// Like [`Evaluation::diagnostics`], for the advice that evaluating gave.
    pub fn notes(&self) -> Vec<&Diagnostic> {
        let mut seen = FxHashSet::default();
        let doubts = self.program.doubts.iter().filter(|doubt| doubt.severity == Severity::Note);
        let all = doubts.chain(self.in_source_order(|effects| &effects.notes, |note| note.span));
        all.filter(|note| seen.insert((note.span, &note.message))).collect()
    }

    /// The names that are used but not defined, each with a place where it is used.
    pub fn unknown_names(&self) -> impl Iterator<Item = (Name, Span)> {
        self.effects().flat_map(|effects| &effects.unknown).copied()
    }

    /// What evaluating the top-level definition `name` gave, in the order in which it happened.
    pub fn effects_of(&self, name: Name) -> Option<&Effects> {
        self.memo(name).map(|memo| &memo.effects)
    }

    /// The top-level statements whose result is not the one that they had in `earlier`, each with its effects.
    pub fn changed_since<'a>(
        &'a self,
        earlier: &Evaluation,
    ) -> Vec<(&'a quadra_syntax::ast::Stmt, Option<&'a Value>, &'a Effects)> {
        let (old, new) = crate::differing(&earlier.memos, &self.memos, Arc::ptr_eq);
        let old: FxHashSet<*const Memo> = old.iter().map(Arc::as_ptr).collect();
        let changed = new.iter().filter(|memo| !old.contains(&Arc::as_ptr(memo)));
        changed.map(|memo| (&*memo.statement, memo.value.as_ref(), &memo.effects)).collect()
    }

    fn memo(&self, name: Name) -> Option<&Arc<Memo>> {
        self.memos.get(*self.program.modules[MAIN].names.get(&name)?).filter(|memo| memo.module == MAIN)
    }

    fn main(&self) -> impl Iterator<Item = &Arc<Memo>> {
        self.memos.iter().take_while(|memo| memo.module == MAIN)
    }

    fn effects(&self) -> impl Iterator<Item = &Effects> {
        self.memos.iter().map(|memo| &memo.effects)
    }

    fn in_source_order<T>(&self, pick: fn(&Effects) -> &Vec<T>, span: fn(&T) -> Option<Span>) -> Vec<&T> {
        let mut all: Vec<&T> = self.effects().flat_map(pick).collect();
        all.sort_by_cached_key(|item| self.program.order(span(item)?));
        all
    }
}
