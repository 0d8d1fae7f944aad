//! What `quadra animate` prints. The JSON's fields are a promise to users: add to them, but never change one.

use super::{Approach, Fault, Kind, Motion, Range};
use crate::report::json;
use quadra_eval::{Value, wording};
use quadra_formats::tables::Cell;
use quadra_geometry::Vec3;
use serde_json::{Value as Json, json};
use std::path::Path;

impl Fault {
    /// In a few words.
    pub(super) fn describe(&self) -> String {
        let name = &self.names[0];
        match self.kind {
            Kind::Interference => format!("{} interfere", self.names.join(" and ")),
            Kind::Check => format!("check failed: {name}"),
            Kind::NoSolution => format!("`{name}` has no solution"),
            Kind::Error | Kind::Warning => name.clone(),
        }
    }
}

pub(super) fn text(value: &Cell) -> String {
    if let Cell::Number(number) = value { wording::number(short(*number)) } else { value.to_text() }
}

fn short(number: f64) -> f64 {
    format!("{number:.6e}").parse().unwrap_or(number)
}

/// To five digits of its largest coordinate.
fn place(point: Vec3) -> String {
    let decimals = (4.0 - point.amax().max(1e-6).log10().floor()).max(0.0) as usize;
    wording::vector(point.map(|x| format!("{x:.decimals$}").parse().unwrap_or(x) + 0.0).as_slice())
}

pub fn summary(motion: &Motion, written: Option<&Path>) -> String {
    let Motion { name, frames, .. } = motion;
    let span = |first: &Cell, last: &Cell| match first == last {
        true => format!("{name} = {}", text(first)),
        false => format!("{name} = {} to {}", text(first), text(last)),
    };
    let count = wording::count(frames.len(), "frame");
    let mut rows = vec![("sweep", format!("{}, in {count}", span(&frames[0].value, &frames[frames.len() - 1].value)))];
    for Range { fault, ends: [first, last], .. } in &motion.ranges {
        let heading = match fault.kind {
            Kind::Interference => "overlap",
            Kind::Warning => "warning",
            Kind::Check | Kind::NoSolution | Kind::Error => "fails",
        };
        rows.push((heading, format!("{}: {}", span(first, last), fault.describe())));
    }
    if motion.ranges.is_empty() {
        rows.push(("ok", "every frame has a solution, passes its checks, and has no interference".into()));
    }
    for approach in &motion.approaches {
        let ([a, b], at) = (&approach.parts, span(&approach.at, &approach.at));
        let gap = wording::number(short(approach.distance));
        rows.push(("gap", format!("{a} and {b} come within {gap} mm, at {at}")));
        if let Some([on_a, on_b]) = approach.points.map(|points| points.map(place)) {
            rows.push(("", format!("between {on_a} on {a} and {on_b} on {b}")));
        }
    }
    rows.extend(written.map(|path| ("wrote", path.display().to_string())));
    rows.iter().map(|(heading, text)| format!("{heading:<8}{text}\n")).collect()
}

fn value(cell: &Cell) -> Json {
    if let Cell::Number(number) = cell { json::value(&Value::Number(*number)) } else { json!(cell.to_text()) }
}

pub fn json(motion: &Motion, is_ok: bool) -> Json {
    let range = |Range { fault, ends, frames }: &Range| {
        let kind = match fault.kind {
            Kind::Interference => "interference",
            Kind::Check => "check",
            Kind::NoSolution => "no_solution",
            Kind::Error => "error",
            Kind::Warning => "warning",
        };
        let parts = (fault.kind == Kind::Interference).then_some(&fault.names);
        let (from, to, message) = (value(&ends[0]), value(&ends[1]), fault.describe());
        json!({"kind": kind, "from": from, "to": to, "frames": frames, "parts": parts, "message": message})
    };
    let trace = |(index, point): (usize, &String)| {
        let path = motion.frames.iter().map(|frame| frame.points[index].map(|point| json::numbers(point.as_slice())));
        json!({"point": point, "path": path.collect::<Vec<_>>()})
    };
    let gaps = motion.approaches.iter().map(|Approach { parts, distance, at, points }| {
        let points = points.map(|points| points.map(|point| json::numbers(point.as_slice())));
        json!({"parts": parts, "least": distance, "at": value(at), "points": points})
    });
    json!({
        "ok": is_ok,
        "parameter": motion.name,
        "values": motion.frames.iter().map(|frame| value(&frame.value)).collect::<Json>(),
        "ranges": motion.ranges.iter().map(range).collect::<Json>(),
        "clearances": gaps.collect::<Json>(),
        "traces": motion.traces.iter().enumerate().map(trace).collect::<Json>(),
        "diagnostics": motion.diagnostics().iter().map(json::diagnostic).collect::<Json>(),
        "notes": motion.notes().iter().map(json::diagnostic).collect::<Json>(),
    })
}
