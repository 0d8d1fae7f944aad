//! Sheets of a workbook, a cell at a time.

use super::merges::Merges;
use super::number_format::NumberFormat;
use super::{Cell, Content, MAX_COLUMNS, Record, Visit, invalid};
use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Style, Xlsx, XlsxError};
use rustc_hash::FxHashSet;
use std::io::{self, Read, Seek};

fn damaged(error: XlsxError) -> io::Error {
    invalid(format!("it is no sound .xlsx workbook ({error}); save it as .xlsx or .csv"))
}

/// What must be known of a sheet before its cells are read.
#[derive(Clone, Debug)]
pub struct Sheet {
    pub name: String,
    /// From the top down.
    merges: Vec<Dimensions>,
    /// The cells whose formulas were saved without their results.
    unevaluated: FxHashSet<(u32, u32)>,
}

/// The sheet that is asked for, or else all that are visible and sound.
pub fn sheets(source: impl Read + Seek, wanted: Option<&str>) -> io::Result<Vec<Sheet>> {
    let mut workbook = Xlsx::new(source).map_err(damaged)?;
    let surveyed = names(&workbook, wanted)?.into_iter().map(|name| survey(&mut workbook, name).map_err(damaged));
    let (sound, broken): (Vec<_>, Vec<_>) = surveyed.partition(Result::is_ok);
    if sound.is_empty() { broken } else { sound }.into_iter().collect()
}

fn survey(workbook: &mut Xlsx<impl Read + Seek>, name: String) -> Result<Sheet, XlsxError> {
    let mut merges = workbook.merge_cells_by_sheet_name(&name)?;
    merges.sort_by_key(|range| range.start);
    let (mut reader, mut unevaluated) = (workbook.worksheet_cells_reader(&name)?, FxHashSet::default());
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        unevaluated.extend((cell.formula.is_some() && cell.value == DataRef::Empty).then_some(cell.pos));
    }
    Ok(Sheet { name, merges, unevaluated })
}

fn names(workbook: &Xlsx<impl Read + Seek>, wanted: Option<&str>) -> io::Result<Vec<String>> {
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

pub fn records(source: impl Read + Seek, sheet: &Sheet, visit: Visit<Record>) -> io::Result<()> {
    let mut workbook = Xlsx::new(source).map_err(damaged)?;
    let mut reader = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
    let formats: Vec<Option<NumberFormat>> = reader.styles().iter().map(format_of).collect();
    let (mut row, mut cells, mut merges) = (0, Vec::new(), Merges::new(&sheet.merges));
    loop {
        let next = reader.next_cell_with_style_id().map_err(damaged)?;
        if next.as_ref().is_none_or(|(next, _)| next.get_position().0 != row) {
            let merged = merges.over(row, &cells);
            let record = Record::new(Some(u64::from(row) + 1), Content::Cells(std::mem::take(&mut cells)));
            if visit(Record { merged, ..record }).is_break() {
                return Ok(());
            }
        }
        let Some((next, style)) = next else { return Ok(()) };
        let (position, column) = (next.get_position(), next.get_position().1 as usize);
        if column >= MAX_COLUMNS {
            return Err(invalid("it has a cell beyond the last column that a sheet can have"));
        }
        row = position.0;
        cells.resize(cells.len().max(column + 1), Cell::Empty);
        cells[column] = match sheet.unevaluated.contains(&position) {
            true => Cell::Unusable("a formula that was saved without its result".into()),
            false => cell(next.get_value(), formats.get(style).and_then(Option::as_ref)),
        };
    }
}

/// `None` for the general format.
fn format_of(style: &Style) -> Option<NumberFormat> {
    let format = style.number_format.as_ref()?;
    Some(NumberFormat::parse(match format.format_id {
        // These two follow the reader's own country.
        Some(14) => ISO_DATE,
        Some(22) => "yyyy-mm-dd hh:mm",
        _ => Some(format.format_code.as_str()).filter(|code| *code != "General")?,
    }))
}

const ISO_DATE: &str = "yyyy-mm-dd";
/// The days from 1900 to the end of 9999, which is as far as a spreadsheet's dates go.
const LAST_DAY: f64 = 2_958_466.0;

fn cell(value: &DataRef, format: Option<&NumberFormat>) -> Cell {
    let number = |number: f64| format.map_or(Cell::Number(number), |format| format.number(number));
    match value {
        DataRef::Empty => Cell::Empty,
        DataRef::Int(whole) => number(*whole as f64),
        DataRef::Float(real) if real.is_finite() => number(*real),
        DataRef::Float(other) => Cell::Unusable(other.to_string()),
        DataRef::String(text) => Cell::text(text),
        DataRef::SharedString(text) => Cell::text(text),
        DataRef::Bool(truth) => Cell::Bool(*truth),
        DataRef::DateTime(date) if date.is_datetime() && (0.0..LAST_DAY).contains(&date.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            let parts = [year, month.into(), day.into(), hour.into(), minute.into(), second.into()];
            format.unwrap_or(&NumberFormat::parse(ISO_DATE)).date(parts)
        }
        DataRef::DateTimeIso(date) => Cell::Date(date.trim_end_matches("T00:00:00").into()),
        DataRef::DateTime(_) | DataRef::DurationIso(_) => Cell::Unusable("a length of time".into()),
        DataRef::Error(error) => Cell::Unusable(format!("the error {error}")),
    }
}
