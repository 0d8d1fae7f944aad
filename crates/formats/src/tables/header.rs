//! Finding the header: in which row, and with which delimiter or on which sheet.

use super::numbers::is_number;
use super::{Cell, Content, Layout, Notation, Options, Table, invalid, merges, unit};
use std::io::{self, Read, Seek};
use std::ops::ControlFlow::{Break, Continue};

/// The header is looked for among this many rows, not counting empty ones.
const HEAD: usize = 50;

/// That a row is the header. The fields are in order of weight.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Likelihood {
    wanted: usize,
    is_words: bool,
    width: usize,
    /// No row below is wider.
    holds_rows: bool,
}

/// The first of those that score highest.
fn best<K: Ord>(count: usize, score: impl Fn(usize) -> K) -> Option<usize> {
    (0..count).rev().max_by_key(|&index| score(index))
}

/// The table with its header, but with nothing known of its rows.
pub fn find(source: &mut (impl Read + Seek), options: Options) -> io::Result<Table> {
    let (mut readings, mut errors) = (Vec::new(), Vec::new());
    for layout in Layout::candidates(source, options.sheet)? {
        readings.extend(reading(layout, source, options).map_err(|error| errors.push(error)));
    }
    let index = best(readings.len(), |index| match readings[index] {
        // Being wide makes a delimiter likelier, but not a sheet.
        (Table { layout: Layout::Sheet(_), .. }, Likelihood { wanted: wanted @ 1.., .. }) => {
            Likelihood { wanted, ..Likelihood::default() }
        }
        (_, likelihood) => likelihood,
    });
    let Some((mut table, likelihood)) = index.map(|index| readings.remove(index)) else {
        return Err(errors.into_iter().next().unwrap_or_else(|| invalid("it has no sheet that is visible")));
    };
    match &table.layout {
        Layout::Json(..) if table.skipped == 0 => {}
        _ if table.skipped == 0 => return Err(invalid("it is empty")),
        _ if likelihood.wanted == 0 && !likelihood.is_words => {
            return Err(invalid("it has no header row that names its columns"));
        }
        Layout::Sheet(sheet) if readings.iter().any(|other| other.1.wanted > 0) => {
            let name = &sheet.name;
            table.warnings.push(format!("several sheets have columns for this script, and only `{name}` is read"));
        }
        _ => {}
    }
    Ok(table)
}

fn reading(layout: Layout, source: &mut (impl Read + Seek), options: Options) -> io::Result<(Table, Likelihood)> {
    let (mut head, mut merged) = (Vec::<Vec<Cell>>::new(), Vec::new());
    let read = layout.records(source, &mut |record| {
        let cells = match record.content {
            Content::Cells(cells) => cells,
            // It may be a title, with the header still to come.
            Content::Broken(why) if matches!(layout, Layout::Delimited(..)) => vec![Cell::Unusable(why)],
            _ => return Break(()),
        };
        head.push(cells);
        merged.push(record.merged);
        if head.len() < HEAD { Continue(()) } else { Break(()) }
    });
    // A fault further down must not rule out the right delimiter. It is met again when the rows are counted.
    read.or_else(|error| if head.is_empty() { Err(error) } else { Ok(()) })?;
    let likelihood = |index: usize| Likelihood {
        wanted: head[index].iter().filter(|cell| matches!(cell, Cell::Text(text) if (options.is_wanted)(text))).count(),
        is_words: !head[index].iter().any(is_numeric),
        width: head[index].len(),
        holds_rows: head[index..].iter().all(|row| row.len() <= head[index].len()),
    };
    let index = best(head.len(), |index| Likelihood { holds_rows: false, ..likelihood(index) });
    let (columns, skipped) = index.map_or((Vec::new(), 0), |index| {
        // A heading may be merged down from the row above, but names one column only.
        let (mut rows, mut above) = (head[index..].to_vec(), merged[index].clone());
        above.iter_mut().for_each(|merged| merged.columns.end = merged.columns.start + 1);
        merges::fill(&mut rows[0], &above, usize::MAX);
        let (columns, rows) = headings(&rows);
        (columns, index + rows)
    });
    let notation = Notation::new(options.decimal, matches!(layout, Layout::Delimited(_, b';')) && columns.len() > 1);
    let table = Table { columns, row_count: 0, notation, warnings: Vec::new(), layout, skipped };
    Ok((table, index.map(likelihood).unwrap_or_default()))
}

fn is_numeric(cell: &Cell) -> bool {
    matches!(cell, Cell::Formatted(_)) || is_number(&cell.to_text())
}

/// Those of the first row, with the units that the second may hold, and how many rows that makes.
fn headings(rows: &[Vec<Cell>]) -> (Vec<String>, usize) {
    let text = |row: usize, column: usize| {
        rows.get(row).and_then(|cells| cells.get(column)).map_or(String::new(), Cell::to_text)
    };
    let mut headings: Vec<String> = rows[0].iter().map(Cell::to_text).collect();
    let below =
        (0..headings.len()).map(|column| (column, text(1, column).trim_matches(['(', ')', '[', ']', '-']).to_owned()));
    let units: Vec<(usize, String)> = below.filter(|(_, name)| !name.is_empty()).collect();
    let is_unit = |(column, name): &(usize, String)| {
        unit(name).is_some() && rows.iter().skip(2).filter_map(|row| row.get(*column)).any(is_numeric)
    };
    let is_text = |cell: &Cell| matches!(cell, Cell::Text(_)) || cell.is_blank();
    let could_be_units = rows.get(1).is_some_and(|row| row.len() <= headings.len() && row.iter().all(is_text));
    if !could_be_units || !units.iter().all(is_unit) {
        return (headings, 1);
    }
    for (column, name) in units {
        if !headings[column].ends_with([')', ']']) {
            headings[column] += &format!(" ({name})");
        }
    }
    (headings, 2)
}
