//! The steps of each solid, with what became of them.

use crate::Snapshot;
use quadra_document::Document;
use quadra_document::steps::Steps;
use quadra_eval::steps::{Record, Status};
use quadra_syntax::Name;
use quadra_syntax::ast::Stmt;

#[derive(Clone, Debug, PartialEq)]
pub enum State {
    Holds,
    /// By the step of this name.
    Broken(String),
    Failed,
    Off,
    /// It comes after the stage that is shown, moves nothing, or is yet to be evaluated.
    Idle,
}

#[derive(Clone, Debug)]
pub struct Row {
    /// On one line.
    pub text: String,
    pub state: State,
}

#[derive(Clone, Debug)]
pub struct List {
    pub owner: Name,
    pub rows: Vec<Row>,
    /// How many of them are run.
    pub stage: usize,
}

/// The text is the document's own, so that an edit shows at once. The states follow when it has been evaluated.
pub fn lists(document: &Document, latest: &Snapshot) -> Vec<List> {
    let (script, evaluated) = (document.script(), latest.program().script());
    let records = latest.evaluation.steps();
    let list = |statement: &Stmt| {
        let owner = statement.defines()?.name;
        let steps = Steps::within(script, statement).ok()?.all();
        let seen = latest.program().definition(owner).and_then(|seen| Steps::within(evaluated, seen).ok());
        let seen = seen.map_or(&[][..], |seen| seen.all());
        let row = |(index, step): (usize, &Stmt)| {
            let text = script.source(step.span).unwrap_or_default();
            let same = seen.get(index).filter(|seen| evaluated.source(seen.span) == Some(text));
            let state =
                if step.off { State::Off } else { same.map_or(State::Idle, |step| state(step, &records, latest)) };
            let text = if step.off { text.trim_start_matches("off") } else { text };
            Row { text: text.split_whitespace().collect::<Vec<_>>().join(" "), state }
        };
        let stage = document.stage().filter(|stage| stage.owner == owner).map_or(steps.len(), |stage| stage.steps);
        (!steps.is_empty()).then(|| List { owner, rows: steps.iter().enumerate().map(row).collect(), stage })
    };
    script.statements().filter_map(|statement| list(statement)).collect()
}

/// Of a loop, the worst of its steps.
fn state(step: &Stmt, records: &[&Record], latest: &Snapshot) -> State {
    let statuses = records.iter().filter(|record| step.span.contains(record.tag.span)).map(|record| record.status);
    let worst = statuses.max_by_key(|status| match status {
        Status::Off => 0,
        Status::Holds => 1,
        Status::Broken(_) => 2,
        Status::Failed => 3,
    });
    match worst {
        Some(Status::Holds) => State::Holds,
        Some(Status::Broken(by)) => State::Broken(by.quote(latest.program())),
        Some(Status::Failed) => State::Failed,
        Some(Status::Off) | None => State::Idle,
    }
}
