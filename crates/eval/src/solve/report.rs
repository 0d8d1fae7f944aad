//! The record of a `solve`, and its diagnostics.

use super::branch::Loss;
use super::{Constraint, Model, Record, Status};
use crate::{Evaluator, Program, Tag, wording};
use quadra_solver::{Conflict, ConstraintId, Miss, Unit};
use quadra_syntax::Diagnostic;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// No more constraints than this are underlined.
const MOST_LABELS: usize = 12;

pub(super) fn record(ev: &Evaluator, model: &Arc<Model>) -> Record {
    let solution = &model.solution;
    let (status, conflict) = match solution.status() {
        quadra_solver::Status::Solved => (Status::Solved, &[][..]),
        quadra_solver::Status::Conflict(conflict) => (Status::Conflict, &conflict.constraints[..]),
        quadra_solver::Status::Unsolved(_) => (Status::Unsolved, &[][..]),
    };
    Record {
        tag: model.tag,
        owner: ev.frame.owner,
        status,
        dof: solution.dof(),
        redundant: tags(&ev.program, &model.constraints, model.redundant()),
        conflict: tags(&ev.program, &model.constraints, conflict),
        binding: tags(&ev.program, &model.constraints, &solution.binding()),
        numeric_blocks: solution.numeric_blocks(),
        model: model.clone(),
        is_compiled: ev.compiled.as_ref().is_some_and(|compiled| std::ptr::eq(compiled.model(), &**model)),
    }
}

/// The statements that gave these constraints, each once, in source order.
pub(super) fn tags(program: &Program, all: &[Constraint], constraints: &[ConstraintId]) -> Vec<Tag> {
    let mut seen = FxHashSet::default();
    let mut tags: Vec<Tag> = constraints.iter().map(|&id| all[id].tag).filter(|&tag| seen.insert(tag)).collect();
    tags.sort_by_cached_key(|tag| program.order(tag.span));
    tags
}

pub(super) fn diagnose(ev: &mut Evaluator, record: &Record) {
    let model = &record.model;
    let mut diagnostic = match model.solution.status() {
        quadra_solver::Status::Solved if matches!(model.loss, Some(Loss::TooFar)) => {
            Diagnostic::warning("the parameters are too far from their defaults for the hinges' turns to be counted")
                .at(model.tag.span)
                .help("drive the first hinge with `angle = ...`, or move the defaults nearer")
        }
        quadra_solver::Status::Solved if model.solution.changed_sides() || model.loss.is_some() => {
            Diagnostic::warning("no answer keeps all the sides that the guesses show, so this one changes a side")
                .at(model.tag.span)
                .help("if it is the answer that you want, move the guesses nearer to it")
        }
        quadra_solver::Status::Solved if model.strayed.is_empty() => return,
        quadra_solver::Status::Solved => on_another_side(ev, model),
        quadra_solver::Status::Conflict(conflict) => in_conflict(ev, record, conflict),
        quadra_solver::Status::Unsolved(constraints) => {
            let tags = tags(&ev.program, &model.constraints, constraints);
            let error = Diagnostic::error(format!("{} is unsolved: the iteration did not converge", subject(model)));
            let error = error.at(model.tag.span).help("give guesses that are nearer to the answer, if there is one");
            tags.iter().take(MOST_LABELS).fold(error, |error, tag| error.label(tag.span, "not met"))
        }
    };
    if let Some(Loss::Ends(Some(values))) = &model.loss {
        diagnostic.message += &format!("; the branch that is drawn ends at {values}");
    }
    ev.report(diagnostic);
}

fn subject(model: &Model) -> String {
    model.tag.label.map_or("this `solve`".into(), |name| format!("`{name}`"))
}

fn on_another_side(ev: &mut Evaluator, model: &Model) -> Diagnostic {
    let tags = tags(&ev.program, &model.constraints, &model.strayed);
    let names = wording::listed(tags.iter().map(|&tag| ev.name_of(tag)).collect::<Vec<_>>(), "and");
    Diagnostic::note(format!("the answer of {} is not on the side that its guesses show, for {names}", subject(model)))
        .at(tags.last().map_or(model.tag.span, |tag| tag.span))
        .help("the guesses may be too rough to show the figure; move them nearer to the answer that you want")
}

fn in_conflict(ev: &mut Evaluator, record: &Record, conflict: &Conflict) -> Diagnostic {
    let (model, count) = (&record.model, conflict.constraints.len());
    let names: Vec<String> = record.conflict.iter().map(|&tag| ev.name_of(tag)).collect();
    let names = wording::listed(&names, "and");
    let claim = match (count, record.conflict.len()) {
        (0, _) => format!("the figures of {} cannot exist", subject(model)),
        (1, _) => format!("the constraint {names} cannot hold"),
        (2, 2) => format!("the constraints {names} cannot both hold"),
        (count, statements) if count == statements => format!("the constraints {names} cannot all hold"),
        (count, _) => format!("{count} of the constraints from {names} cannot all hold"),
    };
    let by = match conflict.miss {
        Some(miss) => Some(format!(": {} by {}", if count == 1 { "it misses" } else { "they miss" }, amount(miss))),
        None => conflict.collapses.then(|| ": a line would have no length, or a radius would be 0".into()),
    };
    let last = conflict.miss.map(|miss| model.constraints[miss.constraint].tag).or(record.conflict.last().copied());
    let help = match (count, conflict.minimal) {
        (0, _) => "a radius must be more than 0, and an arc's ends equally far from its centre",
        (1, _) => "change its dimension, or free more of what it binds with `~`",
        (_, true) => {
            "change one of them, or put `off` before it; if one only repeats the others roughly, add `within` and a tolerance"
        }
        (_, false) => "there are too many to try one by one, so some of these may have no part in it",
    };
    let error = Diagnostic::error(claim + by.as_deref().unwrap_or(""))
        .at(last.map_or(model.tag.span, |tag| tag.span))
        .help(help);
    let others = record.conflict.iter().filter(|&&tag| Some(tag) != last).take(MOST_LABELS);
    others.fold(error, |error, tag| error.label(tag.span, "conflicts with this"))
}

fn amount(miss: Miss) -> String {
    let number = wording::number(format!("{:.5e}", miss.amount).parse().unwrap_or(miss.amount));
    match miss.unit {
        Unit::Length => format!("{number} mm"),
        Unit::Degrees | Unit::Sine => format!("{number} degrees"),
        Unit::Other => number,
    }
}
