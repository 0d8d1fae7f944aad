//! From cells to the values of parameters. A cell is only ever read as data.

use quadra_eval::value::List;
use quadra_eval::{Session, Value};
use quadra_formats::tables::{Cell, Notation, NumberError, unit};
use quadra_syntax::{Name, Script};
use std::sync::Arc;

const YES: [&str; 15] =
    ["true", "yes", "y", "t", "on", "1", "x", "wahr", "ja", "vrai", "oui", "verdadero", "sí", "vero", "waar"];
const NO: [&str; 13] = ["false", "no", "n", "f", "off", "0", "falsch", "nein", "faux", "non", "falso", "onwaar", "nee"];

pub struct Parameter {
    pub name: Name,
    /// It decides what kind of value a cell must hold. Where it is `nil`, the cell itself does.
    default: Value,
    expression: Arc<Script>,
}

/// How the numbers in a column are written.
#[derive(Clone, Copy)]
pub struct Reading {
    pub notation: Notation,
    /// The size of the unit of those that name none.
    pub unit: f64,
}

impl Parameter {
    pub fn new(name: Name, session: &mut Session) -> Parameter {
        let expression = Arc::new(Script::parse_expression(name.as_str()));
        Parameter { name, default: session.evaluate_expression(&expression).0.unwrap_or(Value::NIL), expression }
    }

    /// Its value with the session's settings, for which nothing but what it depends on is computed.
    pub fn value(&self, session: &mut Session) -> Option<Value> {
        session.evaluate_expression(&self.expression).0
    }

    /// `None` for an empty cell.
    pub fn read(&self, cell: &Cell, reading: Reading) -> Result<Option<Value>, String> {
        let is_given = if matches!(self.default, Value::Text(_)) { *cell != Cell::Empty } else { !cell.is_blank() };
        let value = is_given.then(|| reading.value(cell, &self.default)).transpose();
        value.map_err(|complaint| format!("`{}` {complaint}", self.name))
    }
}

/// Cut short, for a message.
pub fn quoted(text: &str) -> String {
    let end = text.floor_char_boundary(60);
    format!("`{}{}`", text[..end].replace(char::is_control, " "), if end < text.len() { "…" } else { "" })
}

impl Reading {
    fn value(&self, cell: &Cell, like: &Value) -> Result<Value, String> {
        let value = match (like, cell) {
            (_, Cell::Unusable(what)) => return Err(format!("needs a value, but its cell holds {what}")),
            (_, Cell::Date(date)) => return Err(format!("needs a value, but its cell holds a date, {}", quoted(date))),
            (Value::Text(_), Cell::List(_) | Cell::Empty) => None,
            (Value::Text(_), _) | (Value::Nil(_), Cell::Verbatim(_)) => Some(Value::Text(cell.to_text().into())),
            (_, Cell::Verbatim(text)) => return self.value(&Cell::text(text), like),
            (_, Cell::Formatted(cell)) => {
                let reading = Reading { unit: unit(&cell.suffix).unwrap_or(self.unit), ..*self };
                return reading.value(&Cell::Number(cell.number), like);
            }
            (Value::Bool(_), _) => truth(&cell.to_text()),
            (Value::Number(_) | Value::Nil(_), Cell::Number(number)) => {
                Some(number * self.unit).filter(|number| number.is_finite()).map(Value::Number)
            }
            (Value::Number(_), Cell::Text(text)) => self.number(text)?,
            (Value::List(_) | Value::Nil(_), Cell::List(items)) => self.list(items)?,
            (Value::List(_), Cell::Text(text)) => self.list_in(text)?,
            (Value::Nil(_), Cell::Bool(truth)) => Some(Value::Bool(*truth)),
            (Value::Nil(_), Cell::Text(text)) => match text.to_lowercase().as_str() {
                word @ ("true" | "false" | "yes" | "no") => truth(word),
                _ if text.starts_with('[') => self.list_in(text)?,
                _ => self.number(text)?.or_else(|| Some(Value::Text(text.clone().into()))),
            },
            _ => None,
        };
        let kind = match like {
            Value::List(_) => "a list such as [1, 2]",
            Value::Nil(_) => "a value",
            _ => like.kind(),
        };
        value.ok_or_else(|| format!("needs {kind}, but its cell holds {}", quoted(&cell.to_text())))
    }

    pub fn number(&self, text: &str) -> Result<Option<Value>, String> {
        match self.notation.read(text, self.unit) {
            Err(NumberError::Ambiguous) => Err(format!(
                "is {}, whose mark could start the decimals or group the thousands; \
                 give `--decimal comma` or `--decimal point`",
                quoted(text)
            )),
            read => Ok(read.ok().map(Value::Number)),
        }
    }

    fn list(&self, items: &[Cell]) -> Result<Option<Value>, String> {
        let items: Vec<Value> = items.iter().map(|item| self.value(item, &Value::NIL)).collect::<Result<_, _>>()?;
        Ok(List::new(items).ok().map(Value::List))
    }

    /// JSON, or numbers parted by semicolons or else commas, with or without brackets.
    fn list_in(&self, text: &str) -> Result<Option<Value>, String> {
        if let Some(Cell::List(items)) = Cell::parse_list(text) {
            return self.list(&items);
        }
        let bracketed = |[open, close]: [char; 2]| text.strip_prefix(open)?.strip_suffix(close);
        let inner = [['[', ']'], ['(', ')']].into_iter().find_map(bracketed).unwrap_or(text);
        let items = inner.split(if inner.contains(';') { ';' } else { ',' }).map(|item| self.number(item));
        Ok(items.collect::<Result<Option<Vec<Value>>, _>>()?.and_then(|items| List::new(items).ok()).map(Value::List))
    }
}

fn truth(word: &str) -> Option<Value> {
    let word = word.to_lowercase();
    let is_true = YES.contains(&word.as_str());
    (is_true || NO.contains(&word.as_str())).then_some(Value::Bool(is_true))
}
