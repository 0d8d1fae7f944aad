//! Edits to the unknowns of a `solve` block.

use super::draft::{Draft, place};
use super::statements::definition;
use super::steps::Steps;
use quadra_eval::solve::Record;
use quadra_eval::value::describe_motion;
use quadra_eval::{Error, Result};
use quadra_syntax::ast::{Expr, ExprKind};
use quadra_syntax::{Script, Span};

/// The expression that a path such as `sketch.p[2]` or `sketch.a.x` leads to, through lists that are written out.
pub fn written_at<'a>(script: &'a Script, path: &Expr) -> Result<&'a Expr> {
    let not_written = || {
        Error::new("this path leads to nothing that is written out in a `solve` block").help(
            "name one of its definitions, as in `sketch.a`, or an item of a list written there, as in `sketch.a.x`",
        )
    };
    let (base, key) = match &path.kind {
        ExprKind::Name(name) => return definition(script, *name)?.value().ok_or_else(not_written),
        ExprKind::Member(base, word) => (base, ["x", "y", "z"].iter().position(|axis| **axis == *word.name)),
        ExprKind::Index(base, index) => match index.kind {
            ExprKind::Number(index) => (base, quadra_eval::value::whole(index)),
            _ => return Err(not_written()),
        },
        _ => return Err(not_written()),
    };
    let found = match (&written_at(script, base)?.ungrouped().kind, &path.kind) {
        (ExprKind::Solve(block), ExprKind::Member(_, word)) => {
            block.names.get(&word.name).and_then(|&index| block.statements[index].value())
        }
        (ExprKind::List(items), _) => key.and_then(|key| items.get(key)),
        (ExprKind::Unknown(_), _) => {
            let error = Error::new("this is part of one unknown, which can only be frozen or freed whole");
            return Err(error.help("to treat its coordinates apart, write it as `[~1, ~2]`"));
        }
        _ => None,
    };
    found.ok_or_else(not_written)
}

/// Replaces each unknown that is written within `span` by its solved value.
pub fn freeze(script: &Script, span: Span, solves: &[&Record]) -> Result<Draft> {
    let mut edits: Vec<(Span, String)> = Vec::new();
    for model in solves.iter().map(|record| &record.model) {
        for unknown in model.unknowns.iter().filter(|unknown| span.contains(unknown.span)) {
            edits.push((unknown.span, model.text(unknown, model.position())?));
        }
    }
    edits.sort_by_key(|edit| edit.0.start);
    if edits.windows(2).any(|pair| pair[0].0.end > pair[1].0.start) {
        let error = Error::new("one `~` here makes several unknowns, so they cannot be frozen one by one");
        return Err(error.help("list the guesses, as in `p = [~[0, 0], ~[5, 1]]`"));
    }
    for (span, text) in &mut edits {
        // A sign binds less tightly than the `~` that it replaces.
        if text.starts_with('-') && script.text()[place(script, *span).end..].trim_start().starts_with('^') {
            *text = format!("({text})");
        }
    }
    let draft = Some(edits).filter(|edits| !edits.is_empty()).and_then(|edits| Draft::rewriting(script, edits));
    draft.ok_or_else(|| Error::new("there is no unknown here to freeze").help("an unknown is written with `~`"))
}

/// Makes a fixed number or figure an unknown, with what was written as its guess.
pub fn free(script: &Script, expr: &Expr) -> Result<Draft> {
    let range = place(script, expr.span);
    let old = &script.text()[range.clone()];
    let new = match &expr.kind {
        ExprKind::Solve(_) => return Err(Error::new("name one definition of the block to free, as in `sketch.a`")),
        ExprKind::List(items)
            if old.contains('~') || items.iter().any(|item| matches!(item.kind, ExprKind::List(_))) =>
        {
            let fixed = items.iter().filter(|item| script.source(item.span).is_some_and(|text| !text.contains('~')));
            let edits: Vec<_> = fixed.map(|item| (place(script, item.span), guess(script, item))).collect();
            return if edits.is_empty() { Err(already_free()) } else { Ok(Draft::replacing_all(script, edits)) };
        }
        _ if old.contains('~') => return Err(already_free()),
        _ => guess(script, expr),
    };
    Ok(Draft::replacing(script, range, &new))
}

fn already_free() -> Error {
    Error::new("this is an unknown already")
}

fn guess(script: &Script, expr: &Expr) -> String {
    let text = &script.text()[place(script, expr.span)];
    match expr.kind {
        ExprKind::Chain(..) | ExprKind::If(..) => format!("~({text})"),
        _ => format!("~{text}"),
    }
}

/// Makes a `solve` take its next solution, by new guesses. The guess of a step is where its parts stand, so it gets
/// `move` steps before it.
pub fn next_solution(script: &Script, record: &Record) -> Result<Draft> {
    let position = record.model.next_solution().ok_or_else(|| Error::new("no other solution was found"))?;
    let moves: Vec<String> = record
        .model
        .motions(&position)
        .map(|(part, motion)| format!("move {} by {}", part.path(), describe_motion(&motion)))
        .collect();
    if !moves.is_empty() {
        let steps = record.owner.and_then(|owner| Steps::of(script, owner).ok());
        let found =
            steps.and_then(|steps| Some((steps.all().iter().position(|step| step.span == record.tag.span)?, steps)));
        let (index, steps) =
            found.ok_or_else(|| Error::new("this `solve` is not among the steps of a top-level definition"))?;
        return Ok(steps.insert(index, &moves.join("\n")));
    }
    let draft = Draft::rewriting(script, record.model.new_guesses(&position)?);
    draft.ok_or_else(|| Error::new("some of its guesses are written in another file"))
}
