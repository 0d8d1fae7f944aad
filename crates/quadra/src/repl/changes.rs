//! What an edit did: whether it was at fault, and what moved and broke.

use super::{Repl, say};
use crate::Diagnostic;
use crate::document::steps::Steps;
use crate::report::summary;
use quadra_eval::steps::Status;
use quadra_eval::value::describe_motion;
use quadra_eval::{Effects, Evaluation, Program, Shape, Value, wording};
use quadra_geometry::Motion;
use quadra_syntax::ast::{Stmt, StmtKind};
use quadra_syntax::{Diagnostic as Raw, Name, Severity, Span};
use std::collections::HashSet;
use std::ops::Range;

/// Of each kind of news, only this many lines are shown.
const MOST_LINES: usize = 8;

/// The errors that lie in what an edit wrote. A name that is not defined yet is none, nor is a check that is false.
pub fn faults<'a>(old: &Program, before: &Evaluation, after: &'a Evaluation, focus: &Range<usize>) -> Vec<&'a Raw> {
    let program = after.program();
    let in_focus = |span: Span| {
        program.script().range(span).is_some_and(|range| range.start < focus.end && range.start >= focus.start)
    };
    if !program.errors().is_empty() {
        let is_worse = program.errors().len() > old.errors().len()
            || program.errors().iter().any(|error| error.span.is_some_and(in_focus));
        return program.errors().iter().filter(|_| is_worse).collect();
    }
    let mut faults = Vec::new();
    for (statement, _, effects) in after.changed_since(before) {
        for error in effects.diagnostics.iter().filter(|error| is_fault(error, effects)) {
            let places = error.span.into_iter().chain(error.calls.iter().map(|call| call.0));
            // A conflict or a cycle points at only one of its members.
            let labels = error.labels.iter().map(|label| label.0).filter(|label| label.item == statement.span.item);
            if places.chain(labels).chain(effects.cycle.iter().copied()).any(in_focus) {
                faults.push(error);
            }
        }
    }
    faults
}

fn is_fault(error: &Raw, effects: &Effects) -> bool {
    let is_check = || effects.checks.iter().any(|check| !check.ok && Some(check.span) == error.span);
    error.severity == Severity::Error && !is_waiting(error, effects) && !is_check()
}

fn is_waiting(error: &Raw, effects: &Effects) -> bool {
    effects.unknown.iter().any(|unknown| Some(unknown.1) == error.span)
}

pub fn waiting_for(evaluation: &Evaluation) -> Vec<Name> {
    let mut seen = HashSet::new();
    evaluation.unknown_names().map(|unknown| unknown.0).filter(|&name| seen.insert(name)).collect()
}

/// What has become of a step, from the worst of its records. `None` if it has none.
pub fn status<'a>(records: impl Iterator<Item = &'a quadra_eval::steps::Record>, step: &Stmt) -> Option<Status> {
    let statuses = records.filter(|record| step.span.contains(record.tag.span)).map(|record| record.status);
    statuses.max_by_key(|status| match status {
        Status::Off => 0,
        Status::Holds => 1,
        Status::Broken(_) => 2,
        Status::Failed => 3,
    })
}

impl Repl {
    /// Evaluates the document after a change that needed no judging, and shows what came of it.
    pub(super) fn follow(&mut self) -> quadra_eval::Result<()> {
        let before = self.evaluation.clone();
        self.refresh()?;
        self.show_changes(&before, &(0..0));
        Ok(())
    }

    pub(super) fn show_changes(&mut self, before: &Evaluation, focus: &Range<usize>) {
        let (after, mut news) = (&self.evaluation, News::default());
        let mut has_diagnostics = !after.general_errors().is_empty();
        let mut names = Vec::new();
        for (statement, value, effects) in after.changed_since(before) {
            has_diagnostics |= !effects.diagnostics.is_empty() || !effects.notes.is_empty();
            let name = statement.defines().map(|ident| ident.name);
            names.extend(name);
            let old = name.and_then(|name| before.effects_of(name));
            news.note_waiting(statement, effects, old, after.program(), focus);
            if let Some(name) = name {
                news.note_value(statement, name, before.value(name), value);
                news.note_solve(name, old, effects);
                news.note_steps(name, (before.program(), old), (after.program(), effects));
            }
        }
        for lines in [news.values, news.moves, news.steps, news.waiting] {
            lines.iter().take(MOST_LINES).for_each(|line| say(line));
            if lines.len() > MOST_LINES {
                say(&format!("... and {} more", lines.len() - MOST_LINES));
            }
        }
        let mut shown = if has_diagnostics { new_diagnostics(before, after) } else { Vec::new() };
        shown.extend(self.placed(&new_idle_cuts(&names, before, after)));
        self.show(&shown);
    }
}

#[derive(Default)]
struct News {
    values: Vec<String>,
    moves: Vec<String>,
    steps: Vec<String>,
    waiting: Vec<String>,
}

impl News {
    fn note_value(&mut self, statement: &Stmt, name: Name, old: Option<&Value>, new: Option<&Value>) {
        match (old, new, &statement.kind) {
            (Some(old), Some(new), StmtKind::Measure(..)) if old.to_string() == new.to_string() => {}
            (Some(old), Some(new), StmtKind::Measure(..)) => self.values.push(format!("{name} = {new} (was {old})")),
            (None, Some(new), StmtKind::Measure(..)) => self.values.push(format!("{name} = {new}")),
            (Some(Value::Shape(old)), Some(Value::Shape(new)), _) => self.moves.extend(moves(name, old, new)),
            _ => {}
        }
    }

    fn note_solve(&mut self, name: Name, old: Option<&Effects>, new: &Effects) {
        let standing = |effects: &Effects| match &effects.solves[..] {
            [record] => Some(summary::solved(record)),
            _ => None,
        };
        if let Some(standing) = standing(new).filter(|new| Some(new) != old.and_then(standing).as_ref()) {
            self.values.push(format!("{name}: {standing}"));
        }
    }

    /// Steps are known across the edit by their text.
    fn note_steps(
        &mut self,
        owner: Name,
        (old_program, old): (&Program, Option<&Effects>),
        (program, new): (&Program, &Effects),
    ) {
        let is_sound =
            |effects: &Effects| effects.steps.iter().all(|record| matches!(record.status, Status::Holds | Status::Off));
        let Some(old) = old.filter(|old| !is_sound(old) || !is_sound(new)) else { return };
        let (Ok(old_steps), Ok(steps)) = (Steps::of(old_program.script(), owner), Steps::of(program.script(), owner))
        else {
            return;
        };
        for (index, step) in steps.all().iter().enumerate() {
            let text = program.source(step.span).unwrap_or_default();
            let same = old_steps.all().iter().find(|old| old_program.source(old.span) == Some(text));
            let verdict = match (same.and_then(|same| status(old.steps.iter(), same)), status(new.steps.iter(), step)) {
                (Some(Status::Holds | Status::Broken(_)), Some(Status::Failed)) => "is stranded, and is kept",
                (Some(Status::Broken(_) | Status::Failed), Some(Status::Holds)) => "holds again",
                _ => continue,
            };
            self.steps.push(format!("step {} of {owner} {verdict}: {}", index + 1, super::brief(text)));
        }
    }

    fn note_waiting(
        &mut self,
        statement: &Stmt,
        new: &Effects,
        old: Option<&Effects>,
        program: &Program,
        focus: &Range<usize>,
    ) {
        let names = |effects: &Effects| {
            let mut seen = HashSet::new();
            effects.unknown.iter().map(|unknown| unknown.0).filter(|&name| seen.insert(name)).collect::<Vec<_>>()
        };
        let (waiting, waited) = (names(new), old.map(names).unwrap_or_default());
        if waiting.is_empty() && waited.is_empty() {
            return;
        }
        let range = program.script().range(statement.span).unwrap_or_default();
        let is_edited = range.start < focus.end && focus.start < range.end;
        let subject = statement.defines().map_or_else(
            || super::brief(program.source(statement.span).unwrap_or_default()),
            |ident| ident.name.to_string(),
        );
        if waiting.is_empty() {
            self.waiting.push(format!("`{subject}` is no longer waiting"));
        } else if is_edited || (waiting != waited && statement.defines().is_some()) {
            let hint = |name: &Name| {
                let span = new.unknown.iter().find(|unknown| unknown.0 == *name)?.1;
                let help = new.diagnostics.iter().find(|error| error.span == Some(span))?.help.as_ref()?;
                Some(format!("\n  `{name}` is not defined: {help}"))
            };
            let hints: String = waiting.iter().take(MOST_LINES).filter_map(hint).collect();
            let way_back =
                if is_edited && !hints.is_empty() { "\n  if that was a slip, `:undo` takes it back" } else { "" };
            self.waiting
                .push(format!("`{subject}` is waiting for {}{hints}{way_back}", wording::listed(waiting, "and")));
        }
    }
}

/// A line for each operand that stands elsewhere than it did.
fn moves(owner: Name, old: &Shape, new: &Shape) -> Vec<String> {
    let moved = |old: &Value, new: &Value| {
        let [old, new] = [old, new]
            .map(|value| value.get::<Shape>().and_then(|shape| shape.face_at(0, 0)).map(|face| face.placement()));
        let motion: Motion = old?.inverse().then(&new?);
        let is_still = (motion.linear - Motion::IDENTITY.linear).amax() < 1e-9 && motion.shift.amax() < 1e-9;
        (!is_still).then_some(motion)
    };
    let lines =
        new.operand_names().into_iter().filter_map(|name| match (old.member(name).ok()??, new.member(name).ok()??) {
            (Value::List(old), Value::List(new)) => {
                match old.iter().zip(new.iter()).filter_map(|(old, new)| moved(old, new)).count() {
                    0 => None,
                    count => Some(format!("{count} of {owner}.{name} moved")),
                }
            }
            (old, new) => Some(format!("{owner}.{name} moved by {}", describe_motion(&moved(&old, &new)?))),
        });
    lines.collect()
}

/// The notes on cuts that remove nothing, in the solids of these names, that were not due before.
fn new_idle_cuts(names: &[Name], before: &Evaluation, after: &Evaluation) -> Vec<Raw> {
    let cuts = |evaluation: &Evaluation| {
        let solid = |name: &Name| Some(super::output(name, evaluation.value(*name)?.get()?));
        evaluation.idle_cuts(&names.iter().filter_map(solid).collect::<Vec<_>>())
    };
    let mut new = cuts(after);
    let old = if new.is_empty() { Vec::new() } else { cuts(before) };
    new.retain(|note| old.iter().all(|old| old.message != note.message));
    new
}

/// The errors, warnings and notes that were not there before, but for those about names that are not defined yet.
fn new_diagnostics(before: &Evaluation, after: &Evaluation) -> Vec<Diagnostic> {
    let mut found = [after.diagnostics(), after.notes()].concat();
    let key = |program: &Program, raw: &Raw| {
        (raw.message.clone(), raw.help.clone(), raw.span.and_then(|span| program.source(span)).map(String::from))
    };
    let old: HashSet<_> =
        before.diagnostics().into_iter().chain(before.notes()).map(|raw| key(before.program(), raw)).collect();
    let waiting: HashSet<Span> = after.unknown_names().map(|unknown| unknown.1).collect();
    found.retain(|raw| {
        !old.contains(&key(after.program(), raw)) && !raw.span.is_some_and(|span| waiting.contains(&span))
    });
    found.into_iter().map(|raw| Diagnostic::new(raw, after.program())).collect()
}
