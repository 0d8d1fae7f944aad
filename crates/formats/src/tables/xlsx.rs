//! Sheets of a workbook, a cell at a time.

use super::{Cell, Content, MAX_COLUMNS, Record, Visit, invalid};
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use std::io::{self, Read, Seek};

fn damaged(error: XlsxError) -> io::Error {
    invalid(format!("it is no sound .xlsx workbook ({error}); save it as .xlsx or .csv"))
}

/// The sheet that is asked for, or else all that are visible.
pub fn sheets(source: impl Read + Seek, wanted: Option<&str>) -> io::Result<Vec<String>> {
    let workbook = Xlsx::new(source).map_err(damaged)?;
    let all = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let Some(wanted) = wanted else {
        return Ok(all
            .filter(|sheet| sheet.visible == SheetVisible::Visible)
            .map(|sheet| sheet.name.clone())
            .collect());
    };
    let names: Vec<&str> = all.map(|sheet| sheet.name.as_str()).collect();
    match names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase()) {
        Some(&name) => Ok(vec![name.into()]),
        None => Err(invalid(format!("it has no sheet `{wanted}`, only `{}`", names.join("`, `")))),
    }
}

pub fn records(source: impl Read + Seek, sheet: &str, visit: Visit<Record>) -> io::Result<()> {
    let mut workbook = Xlsx::new(source).map_err(damaged)?;
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut row, mut cells) = (0, Vec::new());
    loop {
        let next = reader.next_cell_with_formula_metadata().map_err(damaged)?;
        if next.as_ref().is_none_or(|next| next.pos.0 != row) {
            let record = Record { line: Some(u64::from(row) + 1), content: Content::Cells(std::mem::take(&mut cells)) };
            if visit(record).is_break() {
                return Ok(());
            }
        }
        let Some(next) = next else { return Ok(()) };
        let column = next.pos.1 as usize;
        if column >= MAX_COLUMNS {
            return Err(invalid("it has a cell beyond the last column that a sheet can have"));
        }
        row = next.pos.0;
        cells.resize(cells.len().max(column + 1), Cell::Empty);
        cells[column] = cell(next.value, next.formula.is_some());
    }
}

fn cell(value: DataRef, has_formula: bool) -> Cell {
    match value {
        DataRef::Empty if has_formula => Cell::Unusable("a formula that was saved without its result".into()),
        DataRef::Empty => Cell::Empty,
        DataRef::Int(number) => Cell::Number(number as f64),
        DataRef::Float(number) if number.is_finite() => Cell::Number(number),
        DataRef::Float(number) => Cell::Unusable(number.to_string()),
        DataRef::String(text) => Cell::text(&text),
        DataRef::SharedString(text) => Cell::text(text),
        DataRef::Bool(truth) => Cell::Bool(truth),
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => Cell::Unusable("a date".into()),
        DataRef::Error(error) => Cell::Unusable(format!("the error {error}")),
    }
}
