//! Tables as people save them: delimited text, JSON, JSON Lines, xlsx and OpenSCAD's parameter sets.
//!
//! The form is told from the content. A table is read in passes and never held, so its size does not matter.

mod cell;
mod delimited;
mod doubts;
mod header;
mod json;
mod layout;
mod merges;
mod number_format;
mod numbers;
mod text;
mod xlsx;

pub use cell::{Cell, Formatted};
pub use numbers::{Decimal, Notation, NumberError, unit};

use doubts::Doubts;
use layout::Layout;
use std::io::{self, Read, Seek};
use std::ops::ControlFlow::{self, Continue};

/// As many as a spreadsheet has.
const MAX_COLUMNS: usize = 16_384;

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Its line in the file or its row in the sheet, where the form has those.
    pub line: Option<u64>,
    /// One for each column, or why the row cannot be read.
    pub cells: Result<Vec<Cell>, String>,
}

#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// Whether a heading is one that the caller has a use for. Those show which row is the header.
    pub is_wanted: &'a dyn Fn(&str) -> bool,
    pub sheet: Option<&'a str>,
    pub decimal: Option<Decimal>,
}

/// What one pass over a table finds.
#[derive(Debug)]
pub struct Table {
    pub columns: Vec<String>,
    pub row_count: u64,
    pub notation: Notation,
    pub warnings: Vec<String>,
    layout: Layout,
    /// How many records come before the first row.
    skipped: usize,
}

/// A row as the file has it.
struct Record {
    line: Option<u64>,
    content: Content,
    /// Its cells that are merged with an earlier one, and so are empty in `content`.
    merged: Vec<merges::Merged>,
    /// Why it may not be what its author meant.
    doubt: Option<String>,
}

impl Record {
    fn new(line: Option<u64>, content: Content) -> Record {
        Record { line, content, merged: Vec::new(), doubt: None }
    }
}

enum Content {
    Cells(Vec<Cell>),
    Members(Vec<(String, Cell)>),
    Broken(String),
}

type Visit<'a, T> = &'a mut dyn FnMut(T) -> ControlFlow<()>;

fn invalid(message: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message.to_string())
}

/// A comment, or the fence around a table that was copied from Markdown.
fn is_remark(line: &str) -> bool {
    line == "#" || ["# ", "// ", "```"].iter().any(|start| line.starts_with(start))
}

impl Table {
    pub fn survey(source: &mut (impl Read + Seek), options: Options) -> io::Result<Table> {
        let mut table = header::find(source, options)?;
        table.count(source, options)?;
        Ok(table)
    }

    /// Counts the rows, gathers the members that JSON objects have, and sees how numbers are written.
    fn count(&mut self, source: &mut (impl Read + Seek), options: Options) -> io::Result<()> {
        let (mut columns, mut notation, mut row_count) = (self.columns.clone(), self.notation, 0);
        // A name such as `1.5` says nothing about the numbers.
        let is_telling = |heading: &str| (options.is_wanted)(heading) && !heading.eq_ignore_ascii_case("name");
        let mut tells: Vec<bool> = columns.iter().map(|heading| is_telling(heading)).collect();
        let mut doubts = Doubts::new(self.layout.charset());
        self.body(source, &mut |record| {
            for (key, _) in if let Content::Members(members) = &record.content { &members[..] } else { &[] } {
                if self.skipped == 0 && !columns.contains(key) && columns.len() < MAX_COLUMNS {
                    tells.push(is_telling(key));
                    columns.push(key.clone());
                }
            }
            row_count += 1;
            doubts.add(record.doubt);
            let cells = aligned(record.content, &columns).unwrap_or_default();
            doubts.observe(row_count, &cells, &columns, &tells);
            for (cell, &tells) in cells.iter().zip(&tells) {
                if let (Cell::Text(text), true) = (cell, tells) {
                    notation.observe(text);
                }
            }
            Continue(())
        })?;
        self.warnings.extend(doubts.warnings());
        (self.columns, self.notation, self.row_count) = (columns, notation, row_count);
        Ok(())
    }

    /// The records below the header, but for comments and repeats of the header.
    fn body(&self, source: &mut (impl Read + Seek), visit: Visit<Record>) -> io::Result<()> {
        let (mut seen, mut header, mut header_end) = (0, Vec::new(), None);
        self.layout.records(source, &mut |mut record| {
            seen += 1;
            header_end = if seen <= self.skipped { record.line } else { header_end };
            match &record.content {
                Content::Cells(cells) if seen <= self.skipped => header.push(cells.clone()),
                Content::Broken(_) if seen <= self.skipped => {}
                Content::Cells(cells) if cells.len() > 1 && header.contains(cells) => {}
                Content::Cells(cells) if matches!(&cells[..], [Cell::Text(text)] if is_remark(text)) => {}
                _ => {
                    record.merged.retain(|merged| Some(merged.line) > header_end);
                    if let Content::Cells(cells) = &mut record.content {
                        merges::fill(cells, &record.merged, self.columns.len());
                    }
                    return visit(record);
                }
            }
            Continue(())
        })
    }

    /// `source` is the one that was surveyed.
    pub fn rows(&self, source: &mut (impl Read + Seek), visit: Visit<Row>) -> io::Result<()> {
        self.body(source, &mut |record| visit(Row { line: record.line, cells: aligned(record.content, &self.columns) }))
    }
}

fn aligned(content: Content, columns: &[String]) -> Result<Vec<Cell>, String> {
    match content {
        Content::Broken(why) => Err(why),
        Content::Cells(cells) if cells.len() > columns.len() => Err(format!(
            "the row has {} cells, but the header only {}; a cell with a comma in it needs quotes",
            cells.len(),
            columns.len()
        )),
        Content::Cells(mut cells) => {
            cells.resize(columns.len(), Cell::Empty);
            Ok(cells)
        }
        Content::Members(members) => {
            let mut cells = vec![Cell::Empty; columns.len()];
            for (key, cell) in members {
                let column = columns.iter().position(|heading| *heading == key);
                cells[column.ok_or_else(|| format!("the table has no column `{key}`"))?] = cell;
            }
            Ok(cells)
        }
    }
}
