//! Signs that a table may not mean what it is taken to. Each kind is warned of once.

use super::Cell;
use encoding_rs::{Encoding, WINDOWS_1252};
use std::collections::BTreeSet;

const TOTALS: [&str; 8] = ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totale"];

#[derive(Default)]
pub struct Doubts {
    is_encoding_guessed: bool,
    garbled: Option<String>,
    total: Option<String>,
    unheaded: BTreeSet<usize>,
}

impl Doubts {
    pub fn new(encoding: Option<&'static Encoding>) -> Doubts {
        Doubts { is_encoding_guessed: encoding == Some(WINDOWS_1252), ..Doubts::default() }
    }

    pub fn observe(&mut self, row: u64, cells: &[Cell], headings: &[String]) {
        for (column, cell) in cells.iter().enumerate().filter(|(_, cell)| **cell != Cell::Empty) {
            self.unheaded.extend(headings[column].is_empty().then_some(column));
            let Cell::Text(text) = cell else { continue };
            if self.is_encoding_guessed && self.garbled.is_none() && is_garbled(text) {
                let start: String = text.chars().take(30).collect();
                let advice = "if that is wrong, save it as UTF-8";
                self.garbled = Some(format!(
                    "the table is not UTF-8, and as Windows-1252 its row {row} reads `{start}`; {advice}"
                ));
            }
            if column == 0 && self.total.is_none() && TOTALS.iter().any(|word| word.eq_ignore_ascii_case(text)) {
                self.total =
                    Some(format!("the table's row {row}, `{text}`, looks like a sum, but is taken for a part"));
            }
        }
    }

    pub fn warnings(self) -> impl Iterator<Item = String> {
        let unheaded =
            self.unheaded.into_iter().map(|column| format!("column {} has no heading, so it is ignored", column + 1));
        self.garbled.into_iter().chain(self.total).chain(unheaded)
    }
}

/// Western words seldom have three accented letters in a row, nor the pairs that UTF-8 would turn into.
fn is_garbled(text: &str) -> bool {
    let mut runs = text.split(|c: char| c.is_ascii()).map(|run| (run, run.chars().count()));
    runs.any(|(run, length)| {
        length > 2 || length == 2 && run.starts_with(['Â', 'Ã']) && !run.ends_with(char::is_uppercase)
    })
}
