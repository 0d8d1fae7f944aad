//! Going to a definition, finding its uses, and renaming it.

use super::names::Names;
use super::workspace::Document;
use super::{Answer, Cursor, Server, text};
use quadra_eval::{Disk, Evaluation, Files, Location, Program, Session};
use quadra_syntax::ast::{ExprKind, StmtKind};
use quadra_syntax::{Script, Severity, Span};
use serde_json::{Map, Value as Json, json};
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

fn names_in(document: &Document) -> Names<'_> {
    Names::of(document.program()).follow_paths(document.evaluation.as_ref())
}

/// The word at the cursor, and its definition.
fn meaning_at(document: &Document, offset: usize) -> Option<(Span, Location<'_>)> {
    let (names, program) = (names_in(document), document.program());
    let word = names.at(program.script(), offset)?.word.span;
    Some((word, program.locate(*names.meanings.get(&word)?)?))
}

pub fn definition(server: &mut Server, cursor: Cursor, _: &Json) -> Answer {
    let document = &server.workspace[cursor.uri];
    let used_file = || {
        let (program, script) = (document.program(), document.program().script());
        let item = script.items().iter().find(|item| item.range.contains(&cursor.offset))?;
        let used = program.used_by(item.statement.as_ref()?)?;
        let (path, script) = program.files().find(|file| std::sync::Arc::ptr_eq(file.1, used))?;
        Some(Location { path, script, range: 0..0 })
    };
    let found = meaning_at(document, cursor.offset).map(|(_, definition)| definition).or_else(used_file);
    Ok(found.map_or(Json::Null, |location| server.workspace.location(&location)))
}

/// The same for a place in whichever program it is seen.
fn key(location: &Location) -> (PathBuf, usize) {
    (Disk.identity(location.path), location.range.start)
}

/// Each word that means `definition`, in the open scripts and those that they use, in order.
fn mentions<'a>(server: &'a Server, definition: &Location) -> BTreeMap<(PathBuf, usize), Location<'a>> {
    let (wanted, mut found) = (key(definition), BTreeMap::new());
    for document in server.workspace.documents() {
        let (names, program) = (names_in(document), document.program());
        let is_wanted = |location: Location| location.range == definition.range && key(&location) == wanted;
        let Some(own) = names.definitions.keys().find(|&&span| program.locate(span).is_some_and(is_wanted)) else {
            continue;
        };
        let words = names.meanings.iter().filter(|(_, meaning)| *meaning == own);
        found.extend(words.filter_map(|(&word, _)| program.locate(word)).map(|location| (key(&location), location)));
    }
    found
}

pub fn references(server: &mut Server, cursor: Cursor, params: &Json) -> Answer {
    let Some((_, definition)) = meaning_at(&server.workspace[cursor.uri], cursor.offset) else { return Ok(Json::Null) };
    let mut found = mentions(server, &definition);
    if params["context"]["includeDeclaration"] == false {
        found.remove(&key(&definition));
    }
    Ok(found.values().map(|location| server.workspace.location(location)).collect())
}

const NOT_OURS: &str = "only a name that a script defines can be renamed";

pub fn prepare_rename(server: &mut Server, cursor: Cursor, _: &Json) -> Answer {
    let document = &server.workspace[cursor.uri];
    let word =
        meaning_at(document, cursor.offset).and_then(|(word, _)| document.program().locate(word)).ok_or(NOT_OURS)?;
    Ok(text::range(word.script, word.range))
}

pub fn rename(server: &mut Server, cursor: Cursor, params: &Json) -> Answer {
    let new = params["newName"].as_str().unwrap_or_default();
    if !is_name(new) {
        return Err(format!("`{new}` cannot be a name"));
    }
    let document = &server.workspace[cursor.uri];
    if !document.program().errors().is_empty() {
        return Err("mend the syntax errors first: they may hide uses of the name".into());
    }
    let (_, definition) = meaning_at(document, cursor.offset).ok_or(NOT_OURS)?;
    let (mut changes, mut texts) = (Map::new(), BTreeMap::<PathBuf, String>::new());
    let found: Vec<_> = mentions(server, &definition).into_iter().collect();
    for file in found.chunk_by(|a, b| a.0.0 == b.0.0) {
        let ((identity, _), first) = &file[0];
        let mut text = first.script.text().to_owned();
        file.iter().rev().for_each(|(_, word)| text.replace_range(word.range.clone(), new));
        texts.insert(identity.clone(), text);
        let edits = file
            .iter()
            .map(|(_, word)| json!({ "range": text::range(word.script, word.range.clone()), "newText": new }));
        changes.insert(server.workspace.uri_of(first.path), edits.collect());
    }
    try_out(server, &texts).map_err(|reason| format!("cannot rename it to `{new}`: {reason}"))?;
    Ok(json!({ "changes": changes }))
}

fn is_name(text: &str) -> bool {
    let script = Script::parse(text);
    let is_whole = |span| script.source(span) == Some(text);
    script.errors().is_empty()
        && script.statements().any(|statement| matches!(&statement.kind, StmtKind::Expr(expr) if matches!(expr.kind, ExprKind::Name(_)) && is_whole(expr.span)))
}

/// Fails if, with these new texts of files, some word of an open script would mean another thing, or something break.
fn try_out(server: &mut Server, texts: &BTreeMap<PathBuf, String>) -> Result<(), String> {
    let mut files = server.workspace.files();
    files.0.extend(texts.iter().map(|(identity, text)| (identity.clone(), text.as_str())));
    for document in server.workspace.documents() {
        let old = document.program();
        if !old.files().any(|(path, _)| texts.contains_key(&Disk.identity(path))) {
            continue;
        }
        let new = Program::new(old.path(), &files.read(old.path()).unwrap_or_default(), &files);
        if new.errors().len() > old.errors().len() || links(&new) != links(old) {
            return Err("that name is taken".into());
        }
        let after = server.inbox.evaluate(&mut Session::new(new.into()));
        let (before, after) = document.evaluation.as_ref().zip(after).ok_or("the script changed meanwhile")?;
        if let Some(error) = errors(&after).last().filter(|_| errors(&after).len() > errors(before).len()) {
            return Err(format!("afterwards, {error}"));
        }
    }
    Ok(())
}

fn errors(evaluation: &Evaluation) -> Vec<&str> {
    let all = evaluation.diagnostics().into_iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
    all.map(|diagnostic| diagnostic.message.as_str()).collect()
}

/// For each bare name in turn, which word defines it.
fn links(program: &Program) -> Vec<Option<usize>> {
    let names = Names::of(program);
    let words = || names.mentions.iter().map(|mention| mention.word.span);
    let numbers: HashMap<Span, usize> = words().zip(0..).collect();
    words().map(|word| numbers.get(names.meanings.get(&word)?).copied()).collect()
}
