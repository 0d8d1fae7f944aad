//! What to show for the place under the pointer: a value, help, and what became of the step or the solve.

use super::names::{Definition, Mention, Names, Role};
use super::{Answer, Cursor, Server, text};
use crate::repl::help::KEYWORDS;
use crate::report::summary;
use quadra_eval::builtins::{self, CONSTANTS};
use quadra_eval::value::describe_motion;
use quadra_eval::{Evaluation, Program, Value, steps, wording};
use quadra_syntax::ast::{Stmt, StmtKind};
use quadra_syntax::tokens::{Kind, tokens};
use quadra_syntax::{Name, Span};
use serde_json::{Value as Json, json};

/// Characters of a value or a definition.
const LONGEST: usize = 400;

pub fn describe(server: &mut Server, cursor: Cursor, _: &Json) -> Answer {
    let document = &server.workspace[cursor.uri];
    let (program, evaluation) = (document.program(), document.evaluation.as_ref());
    let names = Names::of(program).follow_paths(evaluation);
    let mention = names.at(program.script(), cursor.offset);
    let mut paragraphs = match mention {
        Some(mention) => on_name(mention, &names, program, evaluation),
        None => Vec::from_iter(on_keyword(&document.text, cursor.offset)),
    };
    if let Some(evaluation) = evaluation {
        let is_here = |span| program.script().range(span).is_some_and(|range| range.contains(&cursor.offset));
        paragraphs.extend(on_step(evaluation, is_here).into_iter().chain(on_solve(evaluation, is_here)));
    }
    if paragraphs.is_empty() {
        return Ok(Json::Null);
    }
    let mut hover = json!({ "contents": { "kind": "markdown", "value": paragraphs.join("\n\n") } });
    if let Some(word) = mention.and_then(|mention| program.locate(mention.word.span)) {
        hover["range"] = text::range(word.script, word.range);
    }
    Ok(hover)
}

fn code(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(LONGEST)];
    format!("```csg\n{shown}{}\n```", if shown.len() < text.len() { " ..." } else { "" })
}

fn on_name(mention: &Mention, names: &Names, program: &Program, evaluation: Option<&Evaluation>) -> Vec<String> {
    let word = mention.word;
    let value = evaluation.and_then(|evaluation| match mention.role {
        Role::Member(base) => names.value_of(base, evaluation)?.member(word.name).ok()?,
        _ => names.value_named(word, evaluation),
    });
    let value = value.filter(|value| !matches!(value, Value::Function(_) | Value::Module(_)));
    let mut paragraphs = Vec::from_iter(value.map(|value| code(&format!("{} = {value}", word.name))));
    match (names.definition_of(word.span), mention.role) {
        (Some(Definition::Statement(statement)), _) => {
            let adds_to_value = paragraphs.is_empty() || matches!(statement.kind, StmtKind::Param(_));
            let first_line = program.source(statement.span).and_then(|source| source.lines().next());
            paragraphs.extend(first_line.filter(|_| adds_to_value).map(|line| code(line.trim_end_matches([' ', '{']))));
            paragraphs.extend(comment_on(statement, program));
        }
        (None, Role::Name(_)) => paragraphs.extend(on_builtin(word.name)),
        _ => {}
    }
    paragraphs
}

/// The comment after a statement or, for a function, those on the lines above it.
fn comment_on(statement: &Stmt, program: &Program) -> Option<String> {
    let place = program.locate(statement.span)?;
    let above = || {
        let lines = place.script.text()[..place.range.start].trim_end_matches([' ', '\t']).lines().rev();
        let words = lines.map_while(|line| line.trim().strip_prefix('#')).map(str::trim);
        words.map(String::from).reduce(|below, line| format!("{line} {below}"))
    };
    let after = place.script.comment_after(place.range.end).map(String::from);
    after.or_else(|| matches!(statement.kind, StmtKind::Function(_)).then(above)?)
}

fn on_builtin(name: Name) -> Option<String> {
    let function = builtins::pages().iter().find(|page| *page.name() == *name);
    let constant = || CONSTANTS.iter().find(|constant| *constant.0 == *name).map(|constant| constant.1.into());
    function.map(|page| format!("{}\n\n{}", code(page.signature), page.doc)).or_else(constant)
}

fn on_keyword(text: &str, offset: usize) -> Option<String> {
    let word = tokens(text).find(|token| token.range.contains(&offset)).filter(|token| token.kind == Kind::Word)?;
    KEYWORDS.iter().find(|keyword| keyword.0 == word.text).map(|(_, form, doc)| format!("{}\n\n{doc}", code(form)))
}

/// Of a step that ran several times, the first that went wrong speaks for all.
fn on_step(evaluation: &Evaluation, is_here: impl Fn(Span) -> bool) -> Option<String> {
    let (program, mut runs) = (evaluation.program(), evaluation.steps());
    let innermost =
        runs.iter().map(|step| step.tag.span).filter(|&span| is_here(span)).max_by_key(|span| span.start)?;
    runs.retain(|step| step.tag.span == innermost);
    let step = runs.iter().find(|step| step.status != steps::Status::Holds).or(runs.first())?;
    let status = match step.status {
        steps::Status::Holds => "**holds**".into(),
        steps::Status::Broken(later) => format!("is **broken** by `{}`", later.quote(program)),
        steps::Status::Failed => "**failed**".into(),
        steps::Status::Off => "is **off**".into(),
    };
    let detail = match (runs.len(), &step.motion) {
        (1, Some(motion)) => format!(" Its motion is `{}`.", describe_motion(motion)),
        (1, None) => match step.faces {
            Some(count @ 1..) => format!(" It makes {}.", wording::count(count, "face")),
            _ => String::new(),
        },
        (count, _) => format!(" It is reached {count} times."),
    };
    Some(format!("Step `{}` {status}.{detail}", step.tag.quote(program)))
}

fn on_solve(evaluation: &Evaluation, is_here: impl Fn(Span) -> bool) -> Option<String> {
    let record = evaluation.solves().into_iter().rfind(|record| is_here(record.tag.span))?;
    let standings = [
        (&record.conflict, " This constraint is in the conflict."),
        (&record.redundant, " This constraint is redundant."),
    ];
    let standing =
        standings.iter().find(|(tags, _)| tags.iter().any(|tag| is_here(tag.span))).map_or("", |found| found.1);
    Some(format!("`{}`: {}.{standing}", record.tag.title(evaluation.program()), summary::solved(record)))
}
