//! CSV and its relatives.

use super::{Cell, Content, Record, Visit, invalid};
use std::collections::VecDeque;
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
    let text = Recorder { text: text.chain(&b"\n"[..]).chain(LAST.as_bytes()), kept: VecDeque::new(), taken: 0 };
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text);
    let (mut record, mut raw) = (csv::StringRecord::new(), Vec::new());
    while reader.read_record(&mut record)? && record.as_slice() != LAST {
        // The record's own position is that of the empty lines before it.
        let last_line = reader.position().line() - record.as_slice().matches('\n').count() as u64;
        if record.as_slice().ends_with(LAST) {
            return Err(invalid(format!("a quote on line {last_line} is never closed; {QUOTES}")));
        }
        let end = reader.position().byte();
        reader.get_mut().take_until(end, &mut raw);
        let mut read = Record::new(Some(last_line - 1), Content::Cells(record.iter().map(cell).collect()));
        if raw.contains(&b'"') {
            check_quotes(String::from_utf8_lossy(&raw).trim_matches('\n'), char::from(delimiter), &mut read)?;
        }
        if visit(read).is_break() {
            break;
        }
    }
    Ok(())
}

const QUOTES: &str = "a cell that starts with a quote must be put in quotes, with its own doubled: \"\"\"big\"";

/// The CSV reader takes a quote at the start of a cell to run to the next quote, wherever that is. A typed one can so
/// swallow cells and rows up to some inch mark.
fn check_quotes(raw: &str, delimiter: char, record: &mut Record) -> io::Result<()> {
    let (first_line, Content::Cells(cells)) = (record.line.unwrap_or(1), &mut record.content) else { return Ok(()) };
    let mut rest = raw;
    for cell in cells {
        let quoted = quoted_length(rest);
        let end = rest[quoted..].find(delimiter).map_or(rest.len(), |length| quoted + length);
        let line = first_line + raw[..raw.len() - rest.len()].matches('\n').count() as u64;
        let last_line = line + rest[..quoted].matches('\n').count() as u64;
        let is_stray = quoted > 0 && Cell::text(&rest[quoted..end]) != Cell::Empty;
        if is_stray && last_line > line {
            let fault = format!("a quote on line {line} runs on into the middle of a cell on line {last_line}");
            return Err(invalid(format!("{fault}; {QUOTES}")));
        } else if is_stray && rest[..quoted].contains(delimiter) {
            record.content = Content::Broken(format!("a quote runs on into the middle of a later cell; {QUOTES}"));
            break;
        } else if is_stray {
            *cell = Cell::text(&rest[..end]);
        } else if last_line > line && are_rows(raw, delimiter) {
            let fault = format!("lines {line} to {last_line} look like rows, but quotes make them one");
            record.doubt = Some(format!("{fault}; {QUOTES}"));
        }
        rest = rest.get(end + 1..).unwrap_or_default();
    }
    Ok(())
}

/// Of the quoted text that a cell starts with, if it does.
fn quoted_length(text: &str) -> usize {
    let mut length = 0;
    while let Some(inside) = text[length..].strip_prefix('"') {
        length += inside.find('"').map_or(inside.len() + 1, |close| close + 2);
    }
    length
}

/// Whether the lines would each be a row, were there no quotes.
fn are_rows(raw: &str, delimiter: char) -> bool {
    let mut widths = raw.lines().filter(|line| !line.is_empty()).map(|line| line.split(delimiter).count());
    widths.next().is_some_and(|first| first > 1 && widths.all(|other| other == first))
}

/// Keeps what is read, so that a record can be seen as it was written.
struct Recorder<R> {
    text: R,
    kept: VecDeque<u8>,
    /// How many bytes came before those kept.
    taken: u64,
}

impl<R> Recorder<R> {
    fn take_until(&mut self, end: u64, bytes: &mut Vec<u8>) {
        bytes.clear();
        bytes.extend(self.kept.drain(..(end - self.taken) as usize));
        self.taken = end;
    }
}

impl<R: Read> Read for Recorder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.text.read(buffer)?;
        self.kept.extend(&buffer[..count]);
        Ok(count)
    }
}

/// After a space, as in `a, "b"`, quotes are still quotes to the person who typed them.
fn cell(field: &str) -> Cell {
    let quoted = field.strip_prefix(' ').and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
    Cell::text(quoted.unwrap_or(field))
}
