//! The forms that a table can have, and telling them from its content.

use super::text::Charset;
use super::{Cell, Content, Record, Visit, delimited, invalid, json, text, xlsx};
use std::io::{self, Read, Seek};
use std::ops::ControlFlow::Continue;

#[derive(Clone, Debug)]
pub enum Layout {
    Delimited(Charset, u8),
    Json(Charset, json::Form),
    Sheet(xlsx::Sheet),
}

impl Layout {
    /// The ways in which the file could be meant, likeliest first.
    pub fn candidates(source: &mut (impl Read + Seek), sheet: Option<&str>) -> io::Result<Vec<Layout>> {
        let mut start = Vec::new();
        source.rewind()?;
        source.by_ref().take(4096).read_to_end(&mut start)?;
        match &start[..] {
            [b'P', b'K', 3, 4, ..] => return Ok(xlsx::sheets(source, sheet)?.into_iter().map(Layout::Sheet).collect()),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                return Err(invalid("it is an old .xls workbook, or has a password; save it as plain .xlsx or .csv"));
            }
            _ if sheet.is_some() => return Err(invalid("it is no .xlsx workbook, so it has no sheets")),
            _ => {}
        }
        let charset = text::charset(&start, source)?;
        let head = text::head(source, charset)?;
        Ok(match json::Form::of(&head) {
            Some(form) => vec![Layout::Json(charset, form)],
            None => delimited::delimiters(&head).into_iter().map(|byte| Layout::Delimited(charset, byte)).collect(),
        })
    }

    pub fn charset(&self) -> Option<Charset> {
        match self {
            Layout::Delimited(charset, _) | Layout::Json(charset, _) => Some(*charset),
            Layout::Sheet(_) => None,
        }
    }

    /// Visits each record that is not empty.
    pub fn records(&self, source: &mut (impl Read + Seek), visit: Visit<Record>) -> io::Result<()> {
        let visit = &mut |mut record: Record| {
            if let Content::Cells(cells) = &mut record.content {
                while cells.pop_if(|cell| *cell == Cell::Empty).is_some() {}
                if cells.iter().all(Cell::is_blank) {
                    return Continue(());
                }
            }
            visit(record)
        };
        source.rewind()?;
        match self {
            Layout::Delimited(charset, delimiter) => {
                delimited::records(text::decoded(source, *charset), *delimiter, visit)
            }
            Layout::Json(Charset::Guessed, form) => {
                json::records(text::decoded(source, Charset::Guessed), *form, visit)
                    .map_err(|error| invalid(format!("{error}; nor is it UTF-8, so save it as that")))
            }
            Layout::Json(charset, form) => json::records(text::decoded(source, *charset), *form, visit),
            Layout::Sheet(sheet) => xlsx::records(source, sheet, visit),
        }
    }
}
