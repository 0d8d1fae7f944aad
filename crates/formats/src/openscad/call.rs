//! Reading the arguments of a node.

use super::Note;
use super::design::Id;
use super::parse::{Node, Value};
use std::f64::consts::TAU;

/// Arguments that only steer OpenSCAD's facets and preview.
const IGNORED: [&str; 3] = ["convexity", "slices", "segments"];
/// A circle with more sides than this is meant to be round.
const MOST_SIDES: f64 = 12.0;
/// OpenSCAD's defaults for `$fa` and `$fs`, and the least that it allows for either.
const DEFAULT_ANGLE: f64 = 12.0;
const DEFAULT_SIZE: f64 = 2.0;
const LEAST_SIZE: f64 = 0.01;

/// A node with its arguments matched to its parameters, and with what its children made.
pub struct Call<'a> {
    node: &'a Node<'a>,
    arguments: Vec<(&'a str, &'a Value)>,
    pub children: &'a [Option<Id>],
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        if let Value::Number(number) = *self { number.is_finite().then_some(number) } else { None }
    }

    pub fn list<T>(&self, item: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
        if let Value::List(items) = self { items.iter().map(item).collect() } else { None }
    }

    pub fn numbers<const N: usize>(&self) -> Option<[f64; N]> {
        self.list(Value::number)?.try_into().ok()
    }
}

impl<'a> Call<'a> {
    pub fn new(node: &'a Node<'a>, parameters: &[&'a str], children: &'a [Option<Id>]) -> Result<Call<'a>, Note> {
        let mut call = Call { node, arguments: Vec::new(), children };
        for (position, (name, value)) in node.arguments.iter().enumerate() {
            match name.or(parameters.get(position).copied()) {
                Some(name) if parameters.contains(&name) || IGNORED.contains(&name) || name.starts_with('$') => {
                    call.arguments.push((name, value));
                }
                Some(name) => return Err(call.error(&format!("with `{name}` is not supported"))),
                None => return Err(call.error("has too many arguments")),
            }
        }
        Ok(call)
    }

    pub fn error(&self, rest: &str) -> Note {
        Note::new(&self.node.place, format!("`{}` {rest}", self.node.name))
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        let given = self.arguments.iter().rfind(|argument| argument.0 == name);
        given.map(|argument| argument.1).filter(|value| **value != Value::Undefined)
    }

    pub fn read<T>(&self, name: &str, what: &str, read: impl Fn(&Value) -> Option<T>) -> Result<Option<T>, Note> {
        let wrong = || self.error(&format!("needs {what} for `{name}`"));
        self.get(name).map(|value| read(value).ok_or_else(wrong)).transpose()
    }

    pub fn number(&self, name: &str) -> Result<Option<f64>, Note> {
        self.read(name, "a finite number", Value::number)
    }

    /// One for each axis, which are 1 unless given.
    pub fn sizes<const N: usize>(&self, name: &str) -> Result<[f64; N], Note> {
        let sizes = |value: &Value| value.number().map(|size| [size; N]).or_else(|| value.numbers());
        Ok(self.read(name, &format!("{N} finite numbers"), sizes)?.unwrap_or([1.0; N]))
    }

    /// `end` is "1" or "2" for the bottom or top of a cylinder.
    pub fn radius(&self, end: &str) -> Result<f64, Note> {
        let given = |end| Ok(self.number(&format!("d{end}"))?.map(|d| d / 2.0).or(self.number(&format!("r{end}"))?));
        Ok(given(end)?.or(given("")?).unwrap_or(1.0))
    }

    pub fn is_centered(&self) -> bool {
        self.get("center") == Some(&Value::Bool(true))
    }

    /// The argument to add to the call in Quadra.
    pub fn centering(&self) -> &'static str {
        if self.is_centered() { ", center = true" } else { "" }
    }

    /// Whether the author asked for so few facets that they are meant. A small circle also has few by default, but
    /// is meant to be round.
    pub fn has_few_facets(&self) -> bool {
        match self.setting("$fn", 0.0) {
            ..=0.0 => 360.0 / self.setting("$fa", DEFAULT_ANGLE) <= MOST_SIDES,
            count => count.floor() <= MOST_SIDES,
        }
    }

    /// How many sides OpenSCAD gives a circle of this radius, if they are meant.
    pub fn sides(&self, radius: f64) -> Option<f64> {
        self.has_few_facets().then(|| match self.setting("$fn", 0.0) {
            ..=0.0 => {
                let by_size = TAU * radius / self.setting("$fs", DEFAULT_SIZE).max(LEAST_SIZE);
                (360.0 / self.setting("$fa", DEFAULT_ANGLE)).min(by_size).max(5.0).ceil()
            }
            count => count.floor().max(3.0),
        })
    }

    fn setting(&self, name: &str, default: f64) -> f64 {
        let given = self.get(name).and_then(Value::number).unwrap_or(default);
        if name == "$fa" { given.max(LEAST_SIZE) } else { given }
    }
}
