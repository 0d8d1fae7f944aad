//! The report as a table for people, in columns and with few digits.

use serde_json::Value as Json;
use std::time::{Duration, Instant};
use unicode_width::UnicodeWidthStr;

/// The first rows are held back, to see how wide the columns must be, until there are this many or this long has passed.
const MOST_HELD: usize = 100;
const LONGEST_HOLD: Duration = Duration::from_secs(1);
const DIGITS: usize = 6;
/// A longer value is cut short, unless it is the message.
const WIDEST: usize = 40;
/// A number that is less than this share of the largest in its row is rounding error.
const NOISE: f64 = 1e-15;

pub struct Screen {
    headings: Vec<String>,
    held: Vec<Vec<Json>>,
    since: Instant,
    /// Empty until the headings are printed.
    columns: Vec<Column>,
}

struct Column {
    width: usize,
    is_numeric: bool,
}

impl Screen {
    pub fn new(headings: Vec<String>) -> Screen {
        Screen { headings, held: Vec::new(), since: Instant::now(), columns: Vec::new() }
    }

    /// Returns the lines to print now.
    pub fn add(&mut self, row: Vec<Json>) -> String {
        self.held.push(row);
        let waits = self.columns.is_empty() && self.held.len() < MOST_HELD && self.since.elapsed() < LONGEST_HOLD;
        if waits { String::new() } else { self.flush() }
    }

    /// The lines that are held back.
    pub fn flush(&mut self) -> String {
        let held = std::mem::take(&mut self.held);
        let mut lines: Vec<Vec<String>> = held.iter().map(|row| cells(row)).collect();
        if self.columns.is_empty() {
            let column = |index: usize| Column { width: 0, is_numeric: held.iter().any(|row| row[index].is_number()) };
            self.columns = (0..self.headings.len()).map(column).collect();
            lines.insert(0, self.headings.clone());
        }
        for line in &lines {
            self.columns.iter_mut().zip(line).for_each(|(column, cell)| column.width = column.width.max(cell.width()));
        }
        let padded = |(column, cell): (&Column, &String)| {
            let space = " ".repeat(column.width - cell.width());
            if column.is_numeric { format!("{space}{cell}  ") } else { format!("{cell}{space}  ") }
        };
        let text = |line: &Vec<String>| {
            self.columns.iter().zip(line).map(padded).collect::<String>().trim_end().to_owned() + "\n"
        };
        lines.iter().map(text).collect()
    }
}

fn cells(row: &[Json]) -> Vec<String> {
    let largest = row.iter().filter_map(Json::as_f64).fold(0.0, |most: f64, number| most.max(number.abs()));
    let cell = |(index, value): (usize, &Json)| {
        let text = shown(value, NOISE * largest).replace(char::is_control, " ");
        match text.char_indices().nth(WIDEST).filter(|_| index + 1 < row.len()) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text,
        }
    };
    row.iter().enumerate().map(cell).collect()
}

/// With numbers below `noise` as 0.
pub fn shown(value: &Json, noise: f64) -> String {
    let list = |items: Vec<String>| items.join(", ");
    match value {
        Json::Null => String::new(),
        Json::String(text) => text.clone(),
        Json::Number(number) if number.is_f64() => {
            let number = number.as_f64().filter(|number| number.abs() >= noise).unwrap_or(0.0);
            let digits = DIGITS.max(number.abs().log10().ceil().min(15.0) as usize);
            quadra_eval::wording::number(format!("{number:.*e}", digits - 1).parse().unwrap_or(number))
        }
        Json::Array(items) => format!("[{}]", list(items.iter().map(|item| shown(item, noise)).collect())),
        Json::Object(members) => {
            list(members.iter().map(|(name, member)| format!("{name} = {}", shown(member, noise))).collect())
        }
        _ => value.to_string(),
    }
}
