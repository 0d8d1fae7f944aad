//! CSV and its relatives.

use super::{Cell, Content, Record, Visit, invalid};
use std::io::{self, Read};

/// Put after the text. If it does not come out as a record of its own, a quote was left open and swallowed it.
const LAST: &str = "\u{0}end";

/// The one that a first line such as `sep=;` names, or else all that are in use.
pub fn delimiters(head: &str) -> Vec<u8> {
    match head.lines().next().unwrap_or_default().trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] => vec![*delimiter],
        _ => b",;\t|".to_vec(),
    }
}

pub fn records(text: impl Read, delimiter: u8, visit: Visit<Record>) -> io::Result<()> {
    let text = text.chain(&b"\n"[..]).chain(LAST.as_bytes());
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text);
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record)? && record.as_slice() != LAST {
        // The record's own position is that of the empty lines before it.
        let last_line = reader.position().line() - record.as_slice().matches('\n').count() as u64;
        if record.as_slice().ends_with(LAST) {
            return Err(invalid(format!("a quote on line {last_line} is never closed")));
        }
        if visit(Record { line: Some(last_line - 1), content: Content::Cells(record.iter().map(cell).collect()) })
            .is_break()
        {
            break;
        }
    }
    Ok(())
}

/// After a space, as in `a, "b"`, quotes are still quotes to the person who typed them.
fn cell(field: &str) -> Cell {
    let quoted = field.strip_prefix(' ').and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
    Cell::text(quoted.unwrap_or(field))
}
