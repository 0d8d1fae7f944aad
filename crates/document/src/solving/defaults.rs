//! A new default for a parameter. Guesses are read at the defaults, so they may have to move with it.

use super::{Change, Solve};
use crate::draft::{Draft, Edit, place};
use crate::statements::{definition, set_parameter};
use quadra_eval::solve::{Record, Status};
use quadra_eval::{Disk, Error, Evaluation, Program, Result, Session, Setting};
use quadra_syntax::Name;
use std::sync::Arc;

/// Answers further apart than this share of the figure are on different branches. A guess is written more finely.
const APART: f64 = 1e-3;
/// New guesses for one `solve` can upset another. So many rounds of them are tried.
const MOST_ROUNDS: usize = 4;

pub struct NewDefault {
    pub draft: Draft,
    /// No guesses could be written that keep every figure on its branch, so the draft has none.
    pub changes_branch: bool,
}

impl NewDefault {
    /// What to tell the user, after saying what was set.
    pub fn remark(&self) -> Option<&'static str> {
        self.changes_branch.then_some("a `solve` now takes another branch, and its guesses could not be moved for you")
    }
}

/// Like [`set_parameter`], but each `solve` keeps the answer that `-D` would give it, by new guesses if need be.
/// The `session` is left with some other program.
pub fn set_default(session: &mut Session, program: &Arc<Program>, name: Name, value: &str) -> Result<NewDefault> {
    let script = program.script();
    let plain = set_parameter(script, name, value)?;
    session.set_program(program.clone());
    session.set(name, Some(Setting::Typed(value.into())));
    let followed = session.evaluate();
    session.set(name, None);
    let (wanted, mut draft) = (followed.solves(), plain.clone());
    let (mut edits, mut moved, mut changes_branch) = (Vec::new(), Vec::new(), None);
    for _ in 0..MOST_ROUNDS {
        session.set_program(Arc::new(program.edited(&draft.text, &Disk)));
        let written = session.evaluate();
        if followed.was_cancelled() || written.was_cancelled() {
            return Err(Error::Halted);
        }
        let (found, all) = (written.solves(), 0..wanted.len());
        let is_lost = |&index: &usize| is_lost(wanted[index], found.get(index).copied());
        // Guesses that show the wrong side, but happen to lead to the right one, are moved too.
        let misleads = |&index: &usize| {
            wanted[index].model.is_as_drawn() && found.get(index).is_some_and(|found| !found.model.is_as_drawn())
        };
        changes_branch.get_or_insert(all.clone().any(|index| is_lost(&index)));
        let due: Vec<usize> = all.filter(|index| is_lost(index) || misleads(index)).collect();
        if due.is_empty() {
            return Ok(NewDefault { draft, changes_branch: false });
        }
        let guesses = due.iter().filter(|index| !moved.contains(*index)).map(|&i| guesses(&followed, wanted[i]));
        let Ok(guesses) = guesses.collect::<Result<Vec<_>>>() else { break };
        edits.extend(guesses.into_iter().flatten());
        moved.extend(due);
        match with_default(&Solve { script, evaluation: &followed, record: wanted[0] }, name, value, edits.clone()) {
            Ok(next) if next.text != draft.text => draft = next,
            _ => break,
        }
    }
    Ok(NewDefault { draft: plain, changes_branch: changes_branch == Some(true) })
}

fn is_lost(wanted: &Record, found: Option<&Record>) -> bool {
    let is_same = |found: &Record| found.status == Status::Solved && found.model.distance_from(&wanted.model) <= APART;
    wanted.status == Status::Solved && !found.is_some_and(is_same)
}

/// The edits that make its answer its guess.
fn guesses(evaluation: &Evaluation, record: &Record) -> Result<Vec<Edit>> {
    let solve = Solve { script: evaluation.program().script(), evaluation, record };
    let change = Change { is_forced: true, ..solve.settling(&solve.all_objects()) };
    solve.rewriting(record.model.position(), &change)
}

/// The focus stays on the parameter.
fn with_default(solve: &Solve, name: Name, value: &str, mut edits: Vec<Edit>) -> Result<Draft> {
    let (script, statement) = (solve.script, definition(solve.script, name)?);
    let focus = set_parameter(script, name, value)?.focus;
    let earlier = edits.iter().filter(|edit| edit.0.end <= focus.start).cloned().collect();
    let start = focus.start + solve.edited(earlier)?.text.len() - script.text().len();
    edits.extend(statement.value().map(|default| (place(script, default.span), value.to_owned())));
    Ok(Draft { focus: start..start + focus.len(), ..solve.edited(edits)? })
}
