//! The object that `--json` prints. Its fields are a promise to users: add to them, but never change one.

use super::{Diagnostic, Facts, Report};
use quadra_eval::{Program, Tag, Value, solve, steps};
use serde_json::{Map, Value as Json, json};

pub fn report(report: &Report, facts: &[Facts]) -> Json {
    let (evaluation, program) = (&report.evaluation, report.evaluation.program());
    json!({
        "ok": report.is_ok(),
        "params": members(evaluation.parameters().map(|parameter| (parameter.name.as_str(), &parameter.value))),
        "measures": members(evaluation.measures().map(|(name, value)| (name.as_str(), value))),
        "outputs": array(facts, |facts| output(facts, report)),
        "steps": array(evaluation.steps(), |record| step(record, program)),
        "solves": array(evaluation.solves(), |record| solved(record, program)),
        "checks": array(evaluation.checks(), |check| json!({"message": check.message, "ok": check.ok})),
        "diagnostics": array(&report.diagnostics(), diagnostic),
        "notes": array(&report.notes(), diagnostic),
    })
}

/// For a run that failed before there was a script to evaluate.
pub fn failure(error: &Diagnostic) -> Json {
    json!({
        "ok": false, "params": {}, "measures": {}, "outputs": [], "steps": [], "solves": [], "checks": [],
        "diagnostics": [diagnostic(error)], "notes": [],
    })
}

/// Solids, faces and functions have no form in JSON, and are described in a string.
pub fn value(of: &Value) -> Json {
    match of {
        Value::Nil(_) => Json::Null,
        Value::Bool(truth) => json!(truth),
        Value::Number(value) => number(*value),
        Value::Text(text) => json!(**text),
        Value::List(list) => array(list.iter(), value),
        Value::Record(record) => members(record.members().iter().map(|(name, value)| (name.as_str(), value))),
        Value::Line(_) | Value::Plane(_) | Value::Circle(_) | Value::Arc(_) => {
            let member = |word: &str| Some((word.to_owned(), value(&of.member(quadra_syntax::Name::new(word)).ok()??)));
            Json::Object(of.member_names().into_iter().filter_map(member).collect())
        }
        _ => json!(of.to_string()),
    }
}

/// A whole number is written as one: `80`, not `80.0`.
fn number(value: f64) -> Json {
    if value.fract() == 0.0 && value.abs() < 1e15 { json!(value as i64) } else { json!(value) }
}

pub fn numbers(values: &[f64]) -> Json {
    array(values, |&value| number(value))
}

fn array<T>(items: impl IntoIterator<Item = T>, convert: impl FnMut(T) -> Json) -> Json {
    Json::Array(items.into_iter().map(convert).collect())
}

fn members<'a>(members: impl Iterator<Item = (&'a str, &'a Value)>) -> Json {
    Json::Object(members.map(|(name, member)| (name.to_owned(), value(member))).collect::<Map<_, _>>())
}

fn output(facts: &Facts, report: &Report) -> Json {
    let Facts { name, measures, bounds, parts, interference } = facts;
    let mut object = json!({
        "name": name,
        "volume": number(measures.volume),
        "area": number(measures.area),
        "centroid": measures.centroid.map(|centroid| numbers(centroid.as_slice())),
        "bounds": (!bounds.is_empty()).then(|| [numbers(bounds.low.as_slice()), numbers(bounds.high.as_slice())]),
        "inertia": array(measures.inertia.as_slice().chunks(3), numbers),
    });
    let meshes: Vec<_> = report.meshed.iter().filter(|mesh| mesh.0 == *name).collect();
    if !meshes.is_empty() {
        let cause = meshes.iter().find_map(|mesh| match &mesh.1 {
            quadra_boundary::Method::ExactBoundary => None,
            quadra_boundary::Method::MeshBoolean(cause) => Some(cause),
        });
        let triangles: usize = meshes.iter().map(|mesh| mesh.2).sum();
        object["mesh"] =
            json!({"method": if cause.is_none() { "boundary" } else { "boolean" }, "triangles": triangles});
        if let Some(cause) = cause {
            object["mesh"]["cause"] = cause.to_string().into();
        }
    }
    if let Some(parts) = parts {
        object["parts"] = array(parts, |(name, volume)| json!({"name": name, "volume": number(*volume)}));
        object["interference"] =
            array(interference, |(parts, volume)| json!({"parts": parts, "volume": number(*volume)}));
    }
    object
}

fn step(record: &steps::Record, program: &Program) -> Json {
    let (status, broken_by) = match record.status {
        steps::Status::Holds => ("holds", None),
        steps::Status::Broken(by) => ("broken", Some(by.name(program))),
        steps::Status::Failed => ("failed", None),
        steps::Status::Off => ("off", None),
    };
    json!({
        "name": record.tag.name(program),
        "owner": record.owner.map(|owner| owner.as_str()),
        "line": program.locate(record.tag.span).map(|location| location.position().line),
        "status": status,
        "broken_by": broken_by,
    })
}

fn solved(record: &solve::Record, program: &Program) -> Json {
    let names = |tags: &[Tag]| array(tags, |tag| json!(tag.name(program)));
    json!({
        "name": record.tag.name(program),
        "status": match record.status {
            solve::Status::Solved => "solved",
            solve::Status::Conflict => "conflict",
            solve::Status::Unsolved => "unsolved",
        },
        "dof": record.dof,
        "redundant": names(&record.redundant),
        "conflict": names(&record.conflict),
        "binding": names(&record.binding),
        "numeric_blocks": record.numeric_blocks,
    })
}

pub fn diagnostic(diagnostic: &Diagnostic) -> Json {
    json!({
        "severity": diagnostic.severity_word(),
        "message": diagnostic.message(),
        "help": diagnostic.help(),
        "file": diagnostic.file().map(|file| file.to_string_lossy()),
        "line": diagnostic.line(),
        "column": diagnostic.column(),
    })
}
