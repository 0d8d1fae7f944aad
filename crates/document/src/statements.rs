//! Edits to top-level statements.

use super::draft::{Draft, Tail, place, removal, replace_statement};
use quadra_eval::{Error, Result, wording};
use quadra_syntax::ast::{Expr, ExprKind, Stmt, StmtKind};
use quadra_syntax::tokens::significant;
use quadra_syntax::{Item, Name, Script};

/// The statement that defines `name`.
pub fn definition(script: &Script, name: Name) -> Result<&Stmt> {
    let found = script.items().iter().find(|item| item.defines == Some(name));
    found.and_then(|item| item.statement.as_deref()).ok_or_else(|| {
        let names = script.items().iter().filter_map(|item| Some(item.defines?.as_str()));
        let error = Error::new(format!("`{name}` is not defined"));
        wording::nearest(&name, names)
            .into_iter()
            .fold(error, |error, nearest| error.help(format!("did you mean `{nearest}`?")))
    })
}

/// Enters a statement of `input` with its comment. A definition replaces the one of its name, and keeps that one's
/// steps if it brings none. Anything else is added at the end, under `heading`, unless it is there already.
pub fn enter(script: &Script, input: &Script, statement: &Stmt, heading: &str) -> Draft {
    let range = place(input, statement.span);
    let (code, tail) = (&input.text()[range.clone()], Tail::after(input.text(), range.end));
    let comment = if tail.has_comment { &input.text()[range.end..tail.end] } else { "" };
    let old = script.items().iter().find(|item| match statement.defines() {
        Some(ident) => defines(script, item, ident.name),
        None => script.text()[item.range.clone()] == *code,
    });
    let Some(old) = old else {
        let end = script.text().len();
        let gap = if end == 0 || script.text().ends_with(['\n', '\r']) { "" } else { "\n" };
        return Draft::replacing(script, end..end, &format!("{gap}{heading}{code}{comment}\n"));
    };
    let old_value = old.statement.as_ref().and_then(|old| old.value());
    match (old_value.and_then(before_steps), statement.value()) {
        (Some(solid), Some(new))
            if super::steps::list_in(new).is_none() && !matches!(statement.kind, StmtKind::Param(_)) =>
        {
            let mut edits = vec![(old.range.start..place(script, solid.span).end, code.to_owned())];
            let (focus, after) =
                (old.range.start..old.range.start + code.len(), Tail::after(script.text(), old.range.end));
            edits.extend(
                (tail.has_comment && after.next_line.is_some()).then(|| (old.range.end..after.end, comment.to_owned())),
            );
            Draft { focus, ..Draft::replacing_all(script, edits) }
        }
        _ => replace_statement(script, old.range.clone(), &format!("{code}{comment}")),
    }
}

/// Even a statement with a syntax error is known by its first words, so that it can be typed again.
fn defines(script: &Script, item: &Item, name: Name) -> bool {
    match &item.statement {
        Some(_) => item.defines == Some(name),
        None => {
            let mut words = significant(&script.text()[item.range.clone()]).map(|token| token.text);
            words.find(|word| !["param", "measure", "fn"].contains(word)) == Some(&name)
        }
    }
}

/// The solid to which a value's steps belong, if it has steps.
fn before_steps(value: &Expr) -> Option<&Expr> {
    match &value.kind {
        ExprKind::Where(solid, _) => before_steps(solid).or(Some(solid)),
        _ => None,
    }
}

/// Takes out the definition of a name, or else the statement that covers a line.
pub fn delete(script: &Script, name_or_line: &str) -> Result<Draft> {
    let range = match name_or_line.parse::<usize>() {
        Ok(line) => {
            let covers = |item: &&Item| {
                (script.position(item.range.start).line..=script.position(item.range.end).line).contains(&line)
            };
            script
                .items()
                .iter()
                .find(covers)
                .ok_or_else(|| Error::new(format!("there is no statement on line {line}")))?
                .range
                .clone()
        }
        Err(_) => place(script, definition(script, Name::new(name_or_line))?.span),
    };
    Ok(Draft::replacing(script, removal(script.text(), range), "").blameless())
}

/// Gives a parameter a new default, written as `value`. Its range, tolerance and help stay.
pub fn set_parameter(script: &Script, name: Name, value: &str) -> Result<Draft> {
    let statement = definition(script, name)?;
    let StmtKind::Param(param) = &statement.kind else {
        return Err(Error::new(format!("`{name}` is not a parameter")).help(format!("redefine it with `{name} = ...`")));
    };
    let draft = Draft::replacing(script, place(script, param.default.span), value);
    let old = place(script, statement.span);
    Ok(Draft { focus: old.start..old.end + draft.text.len() - script.text().len(), ..draft })
}

/// A string as a script writes it.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
