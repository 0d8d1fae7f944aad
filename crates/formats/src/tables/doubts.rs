//! Signs that a table may not mean what it is taken to. Each kind is warned of once.

use super::text::Charset;
use super::{Cell, unit};
use quadra_syntax::is_garbled;
use std::collections::BTreeSet;

const TOTALS: [&str; 8] = ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totale"];

#[derive(Default)]
pub struct Doubts {
    is_encoding_guessed: bool,
    garbled: Option<String>,
    total: Option<String>,
    record: Option<String>,
    suffix: Option<String>,
    unheaded: BTreeSet<usize>,
}

impl Doubts {
    pub fn new(charset: Option<Charset>) -> Doubts {
        let strays = "the table is UTF-8 but for some stray bytes, which are read as Windows-1252; look over its text";
        let garbled = (charset == Some(Charset::Patched)).then(|| strays.into());
        Doubts { is_encoding_guessed: charset == Some(Charset::Guessed), garbled, ..Doubts::default() }
    }

    /// One that the reader of the file had about a record.
    pub fn add(&mut self, doubt: Option<String>) {
        self.record = self.record.take().or(doubt);
    }

    /// `are_values` says which columns set parameters.
    pub fn observe(&mut self, row: u64, cells: &[Cell], headings: &[String], are_values: &[bool]) {
        for (column, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.is_blank()) {
            self.unheaded.extend(headings[column].is_empty().then_some(column));
            if let Cell::Formatted(cell) = cell
                && are_values[column]
                && self.suffix.is_none()
                && !cell.suffix.is_empty()
                && unit(&cell.suffix).is_none()
            {
                self.suffix = Some(format!(
                    "the table's row {row} shows `{}`, which is in no unit of length or angle; as a number it is {}",
                    cell.shown, cell.number
                ));
            }
            let Cell::Text(text) = cell else { continue };
            if self.is_encoding_guessed && self.garbled.is_none() && !text.is_ascii() && is_garbled(text) {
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
        self.garbled.into_iter().chain(self.record).chain(self.suffix).chain(self.total).chain(unheaded)
    }
}
