//! Errors and warnings, as an editor wants them.

use super::text;
use super::workspace::Workspace;
use quadra_eval::{Evaluation, Program};
use quadra_syntax::{Diagnostic, Severity};
use serde_json::{Value as Json, json};

/// Editors slow down under more.
const MOST: usize = 200;

pub fn of(evaluation: &Evaluation, workspace: &Workspace) -> Vec<Json> {
    let cuts = evaluation.idle_cuts(&evaluation.outputs().cloned().collect::<Vec<_>>());
    let all = [evaluation.diagnostics(), evaluation.notes(), cuts.iter().collect()].concat();
    all.iter().take(MOST).map(|diagnostic| convert(diagnostic, evaluation.program(), workspace)).collect()
}

/// A fault in a used file is shown at the call that led there, or else at the `use`.
fn convert(diagnostic: &Diagnostic, program: &Program, workspace: &Workspace) -> Json {
    let script = program.script();
    let elsewhere = diagnostic.span.filter(|&span| script.range(span).is_none());
    let using = elsewhere.and_then(|span| {
        let mut uses = script.statements().filter_map(|statement| Some((statement.span, program.used_by(statement)?)));
        uses.find(|(_, used)| used.range(span).is_some()).map(|(using, _)| using)
    });
    let mut places = diagnostic.span.into_iter().chain(diagnostic.calls.iter().map(|call| call.0)).chain(using);
    let range = places.find_map(|span| script.range(span)).unwrap_or(0..0);

    let calls = diagnostic.calls.iter().map(|(span, name)| (*span, format!("in `{name}`, called from here")));
    let notes =
        elsewhere.map(|span| (span, "it arises here".into())).into_iter().chain(diagnostic.labels.clone()).chain(calls);
    let related = notes.filter_map(|(span, text)| {
        Some(json!({ "location": workspace.location(&program.locate(span)?), "message": text }))
    });
    let help = diagnostic.help.as_ref().map_or(String::new(), |help| format!("\nhelp: {help}"));
    json!({
        "range": text::range(script, range),
        "severity": match diagnostic.severity {
            Severity::Error => 1,
            Severity::Warning => 2,
            Severity::Note => 3,
        },
        "source": "quadra",
        "message": format!("{}{help}", diagnostic.message),
        "relatedInformation": related.collect::<Vec<_>>(),
    })
}
