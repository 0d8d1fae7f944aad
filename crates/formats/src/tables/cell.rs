//! What one cell of a table holds.

use super::json;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Cell {
    #[default]
    Empty,
    /// Trimmed, and not empty.
    Text(String),
    /// A JSON string that is empty, or whose spaces count. To anything but a string, it is its trimmed text.
    Verbatim(String),
    Number(f64),
    /// A number that its format shows in another way, such as `007` or `2.00 in`.
    Formatted(Box<Formatted>),
    /// A date or a time, as it is shown. It can name a row, but is no value.
    Date(String),
    Bool(bool),
    List(Vec<Cell>),
    /// Something that is no value, such as "a JSON object".
    Unusable(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Formatted {
    pub number: f64,
    pub shown: String,
    /// The words that the format puts after the digits.
    pub suffix: String,
}

impl Cell {
    /// Whether it holds nothing but space.
    pub fn is_blank(&self) -> bool {
        match self {
            Cell::Verbatim(text) => Cell::text(text) == Cell::Empty,
            cell => *cell == Cell::Empty,
        }
    }

    pub fn text(text: &str) -> Cell {
        match text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}' | '\u{1a}')) {
            "" => Cell::Empty,
            text => Cell::Text(text.into()),
        }
    }

    /// A list as JSON writes it.
    pub fn parse_list(text: &str) -> Option<Cell> {
        serde_json::from_str(text).ok().map(json::cell).filter(|cell| matches!(cell, Cell::List(_)))
    }

    /// As it would be typed.
    pub fn to_text(&self) -> String {
        match self {
            Cell::Empty => String::new(),
            Cell::Text(text) | Cell::Verbatim(text) | Cell::Date(text) | Cell::Unusable(text) => text.clone(),
            Cell::Formatted(formatted) => formatted.shown.clone(),
            Cell::Number(number) => number.to_string(),
            Cell::Bool(truth) => truth.to_string(),
            Cell::List(items) => format!("[{}]", items.iter().map(Cell::to_text).collect::<Vec<_>>().join(", ")),
        }
    }
}
