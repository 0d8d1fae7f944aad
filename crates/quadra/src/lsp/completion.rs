//! What may be typed at the cursor: the REPL's completions, and the names of the scopes around it.

use super::names::Names;
use super::{Answer, Cursor, Server, inbox, text};
use crate::repl::completion::in_statement;
use crate::repl::help::KEYWORDS;
use quadra_eval::{Evaluation, Program, Session, builtins};
use quadra_syntax::Name;
use quadra_syntax::tokens::{Kind, is_word_character, significant, tokens};
use serde_json::{Value as Json, json};
use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

/// The protocol's kinds of completion.
const FUNCTION: u8 = 3;
const FIELD: u8 = 5;
const VARIABLE: u8 = 6;
const KEYWORD: u8 = 14;
/// Slow statements that one completion passes over. Each costs a short wait.
const MOST_SKIPPED: usize = 2;

pub fn list(server: &mut Server, cursor: Cursor, _: &Json) -> Answer {
    let document = &server.workspace[cursor.uri];
    let (program, line) = (document.program().clone(), text::line_around(&document.text, cursor.offset));
    let (script, text) = (program.script(), program.script().text());
    if tokens(&text[line.start..cursor.offset])
        .last()
        .is_some_and(|token| matches!(token.kind, Kind::Text | Kind::Comment))
    {
        return Ok(json!([]));
    }
    let start = text[..cursor.offset].trim_end_matches(is_word_character).len();
    let statement =
        script.items().iter().rfind(|item| item.range.start <= start).filter(|item| line.start <= item.range.end);
    let before = &text[statement.map_or(line.start, |item| item.range.start)..start];
    let mut words = significant(before).map(|token| token.text);
    let owner = words.next().filter(|_| words.any(|word| word == "where")).map(Name::new);
    let is_member = before.trim_end().ends_with('.') && !before.trim_end().ends_with("..");

    let mended = without(server, cursor.uri, line);
    let mut found = if is_member { Vec::new() } else { locals(mended.as_deref().unwrap_or(&program), start) };
    // After the dots of a range, a value starts afresh.
    let before = if is_member { before } else { before.trim_end().trim_end_matches('.') };
    found.extend(
        values(server, cursor.uri, mended).iter().flat_map(|evaluation| in_statement(before, owner, evaluation)),
    );
    let mut seen = HashSet::new();
    found.retain(|word| seen.insert(word.clone()));
    Ok(found.iter().enumerate().map(|(rank, word)| item(word, rank, is_member)).collect())
}

/// If the script has an error, and parses with this line blank, that program. A half-typed line would stop it all.
fn without(server: &Server, uri: &str, line: Range<usize>) -> Option<Arc<Program>> {
    let document = &server.workspace[uri];
    if document.evaluation.as_ref().is_some_and(Evaluation::is_ok) {
        return None;
    }
    Some(blanked(server, document.program(), line)).filter(|program| program.errors().is_empty())
}

/// The evaluations that know most about the present text, and that can be had at once.
fn values(server: &mut Server, uri: &str, mended: Option<Arc<Program>>) -> Vec<Evaluation> {
    let Some(document) = server.workspace.get_mut(uri) else { return Vec::new() };
    let (own, mut found) = (document.program().clone(), Vec::new());
    let mut next = mended.or_else(|| (document.evaluation.is_none() && own.errors().is_empty()).then(|| own.clone()));
    while let Some(program) = next.take().filter(|_| found.len() <= MOST_SKIPPED) {
        let Some(document) = server.workspace.get_mut(uri) else { break };
        document.session.set_program(program.clone());
        let evaluation = inbox::evaluate_briefly(&mut document.session);
        document.session.set_program(own.clone());
        // A slow statement is left out, so that those after it have values too.
        let slow = evaluation.as_ref().and_then(Evaluation::unfinished);
        next = slow.map(|slow| blanked(server, &program, slow));
        found.extend(evaluation);
    }
    if found.first().is_none_or(Evaluation::was_cancelled) {
        let document = &server.workspace[uri];
        found.extend(document.last_sound.clone().or_else(|| document.evaluation.clone()));
    }
    // Even a script with syntax errors has names, and the built-ins.
    if found.is_empty() && !own.errors().is_empty() {
        found.push(Session::new(own).evaluate());
    }
    found
}

fn blanked(server: &Server, program: &Program, range: Range<usize>) -> Arc<Program> {
    let mut text = program.script().text().to_owned();
    text.replace_range(range.clone(), &" ".repeat(range.len()));
    program.edited(&text, &server.workspace.files()).into()
}

fn locals(program: &Program, offset: usize) -> Vec<String> {
    let is_here = |span| program.script().range(span).is_some_and(|range| (range.start..=range.end).contains(&offset));
    Names::of(program).locals.iter().rev().filter(|local| is_here(local.1)).map(|local| local.0.to_string()).collect()
}

fn item(word: &str, rank: usize, is_member: bool) -> Json {
    let mut item =
        json!({ "label": word, "kind": if is_member { FIELD } else { VARIABLE }, "sortText": format!("{rank:06}") });
    let function = builtins::pages()
        .iter()
        .find(|page| page.name() == word)
        .map(|page| (FUNCTION, page.signature, page.doc.as_str()));
    let keyword = KEYWORDS.iter().find(|keyword| keyword.0 == word).map(|&(_, form, doc)| (KEYWORD, form, doc));
    if let Some((kind, form, doc)) = function.or(keyword).filter(|_| !is_member) {
        item["kind"] = kind.into();
        item["detail"] = form.into();
        item["documentation"] = json!({ "kind": "markdown", "value": doc });
    }
    item
}
