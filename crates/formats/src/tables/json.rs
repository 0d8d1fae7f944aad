//! Tables in JSON: a list of rows, a row on each line, or OpenSCAD's parameter sets.

use super::{Cell, Content, Formatted, Record, Visit, invalid, is_remark};
use serde::de::{Deserializer, Error, SeqAccess, Visitor};
use serde_json::{Map, Value as Json};
use std::fmt;
use std::io::{self, BufRead, BufReader, Read};

#[derive(Clone, Copy, Debug)]
pub enum Form {
    List,
    Lines,
    /// Parameter sets, a list of rows under some key, or one row. This form alone is read whole.
    Object,
}

impl Form {
    /// `None` if the text that starts so is not JSON.
    pub fn of(head: &str) -> Option<Form> {
        let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty() && !is_remark(line));
        let mut marks = lines.clone().flat_map(str::chars).filter(|c| !c.is_whitespace());
        let whole = match [marks.next()?, marks.next()?] {
            ['[', '{' | '[' | ']'] => Form::List,
            ['{', '"' | '}'] => Form::Object,
            ['[', '"'] => Form::Lines,
            _ => return None,
        };
        let (first, second) = (lines.next()?, lines.next());
        let is_row = |line: &str| serde_json::from_str::<Map<String, Json>>(line).is_ok();
        let has_rows = second
            .is_some_and(|second| is_row(first) || !first.ends_with('[') && first.starts_with('{') && is_row(second));
        Some(if has_rows { Form::Lines } else { whole })
    }
}

pub fn records(text: impl Read, form: Form, visit: Visit<Record>) -> io::Result<()> {
    let (text, not_json) = (BufReader::new(text), |error| invalid(format!("it is not valid JSON: {error}")));
    match form {
        Form::Lines => lines(text, visit),
        Form::Object => {
            let rows = rows_of(serde_json::from_reader(text).map_err(not_json)?);
            let _ = rows.into_iter().try_for_each(|content| visit(Record::new(None, content)));
            Ok(())
        }
        Form::List => {
            let (mut reader, mut items) =
                (serde_json::Deserializer::from_reader(text), Items { visit, is_stopped: false });
            let read = reader.deserialize_seq(&mut items).and_then(|()| reader.end());
            if items.is_stopped { Ok(()) } else { read.map_err(not_json) }
        }
    }
}

fn lines(text: impl BufRead, visit: Visit<Record>) -> io::Result<()> {
    for (line, number) in text.lines().zip(1..) {
        let content = match line?.trim().trim_end_matches(',') {
            line if line.is_empty() || is_remark(line) => continue,
            line => serde_json::from_str(line).map(content).unwrap_or_else(|error| {
                Content::Broken(format!("the line is not valid JSON: {}", error.to_string().replace("line 1 ", "")))
            }),
        };
        if visit(Record::new(Some(number), content)).is_break() {
            break;
        }
    }
    Ok(())
}

fn rows_of(mut object: Map<String, Json>) -> Vec<Content> {
    if let Some(Json::Object(sets)) = object.get_mut("parameterSets").map(Json::take) {
        let row = |(name, set): (String, Json)| match parameter_set(set) {
            Content::Members(mut members) if members.iter().all(|member| member.0 != "name") => {
                members.insert(0, ("name".into(), Cell::text(&name)));
                Content::Members(members)
            }
            other => other,
        };
        return sets.into_iter().map(row).collect();
    }
    let mut lists =
        object.values_mut().filter_map(Json::as_array_mut).filter(|list| list.first().is_some_and(Json::is_object));
    match (lists.next(), lists.next()) {
        (Some(rows), None) => rows.drain(..).map(content).collect(),
        _ => vec![content(Json::Object(object))],
    }
}

/// OpenSCAD writes every value as a string, and means each space in it.
fn parameter_set(set: Json) -> Content {
    let Json::Object(members) = set else { return content(set) };
    let exact = |value: Json| match value {
        Json::String(text) if text.trim() != text => Cell::Verbatim(text),
        other => cell(other),
    };
    Content::Members(members.into_iter().map(|(key, value)| (key, exact(value))).collect())
}

fn content(row: Json) -> Content {
    match row {
        Json::Object(members) => Content::Members(members.into_iter().map(|(key, value)| (key, cell(value))).collect()),
        Json::Array(items) => Content::Cells(items.into_iter().map(cell).collect()),
        Json::Null => Content::Cells(Vec::new()),
        _ => Content::Broken("a row must be a JSON object".into()),
    }
}

pub fn cell(value: Json) -> Cell {
    match value {
        Json::Null => Cell::Empty,
        Json::Bool(truth) => Cell::Bool(truth),
        Json::Number(exact) => match exact.as_f64() {
            // A long serial number has more digits than fit.
            Some(number) if !exact.is_f64() && number.abs() > 1e15 => {
                Cell::Formatted(Box::new(Formatted { number, shown: exact.to_string(), suffix: String::new() }))
            }
            number => number.map_or(Cell::Empty, Cell::Number),
        },
        Json::String(text) if text.is_empty() => Cell::Verbatim(text),
        Json::String(text) => Cell::text(&text),
        Json::Array(items) => Cell::List(items.into_iter().map(cell).collect()),
        Json::Object(_) => Cell::Unusable("a JSON object".into()),
    }
}

/// Hands on each item of a list as it is parsed.
struct Items<'a> {
    visit: Visit<'a, Record>,
    is_stopped: bool,
}

impl<'de> Visitor<'de> for &mut Items<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of rows")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            self.is_stopped = (self.visit)(Record::new(None, content(item))).is_break();
            if self.is_stopped {
                return Err(A::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}
