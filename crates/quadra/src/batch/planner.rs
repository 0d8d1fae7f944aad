//! Turning a row into a task: its values, its name, and the files that it alone may write.

use super::cells::{Parameter, Reading, quoted};
use super::index::Index;
use super::worker::Worker;
use super::{Pattern, Sweep, Task, columns};
use quadra_eval::{Error, Result, Value, wording};
use quadra_formats::tables::{Cell, Row};
use std::path::{Component, Path, PathBuf};
use unicode_normalization::UnicodeNormalization;

/// What fills a field of a pattern.
#[derive(Clone, Copy, PartialEq)]
pub enum Filler {
    Row,
    Name,
    Parameter(usize),
    Column(usize),
}

pub fn filler(field: &str, names: &[&str], headings: &[String]) -> Result<Filler> {
    let headings: Vec<&str> = headings.iter().map(String::as_str).collect();
    let among = |names: &[&str]| columns::matching(field, names).map(|found| found.indices[0]);
    match (field, among(names), among(&headings)) {
        ("row", ..) => Ok(Filler::Row),
        (_, Some(index), _) => Ok(if names[index] == "name" { Filler::Name } else { Filler::Parameter(index) }),
        (_, _, Some(column)) => Ok(Filler::Column(column)),
        _ => Err(Error::new(format!("`{{{field}}}` in the output pattern is no parameter or column"))
            .help(wording::choices(field, "a field can be", &[&["row"], names].concat()))),
    }
}

pub struct Planner {
    pub parameters: Vec<Parameter>,
    /// Each with the parameter that it sets.
    pub columns: Vec<(usize, Reading, usize)>,
    pub sweeps: Vec<(Sweep, usize)>,
    pub name: Filler,
    pub patterns: Vec<(Pattern, Vec<Filler>)>,
    /// For each file, the first row that has it.
    pub claims: Index,
    /// For the defaults that patterns ask for.
    pub worker: Worker,
}

impl Planner {
    pub fn task(&mut self, number: u64, row: &Row, mut combination: u64) -> Task {
        let cells = row.cells.as_deref().unwrap_or_default();
        let (mut values, mut faults) = (vec![None; self.parameters.len()], Vec::from_iter(row.cells.clone().err()));
        let mut set = |index: usize, cell: &Cell, reading| match self.parameters[index].read(cell, reading) {
            Ok(value) => values[index] = value,
            Err(fault) => faults.push(fault),
        };
        for &(column, reading, index) in &self.columns {
            set(index, cells.get(column).unwrap_or(&Cell::Empty), reading);
        }
        for (sweep, index) in self.sweeps.iter().rev() {
            set(*index, &sweep.cell(combination % sweep.count()), Reading { notation: Sweep::notation(), unit: 1.0 });
            combination /= sweep.count();
        }
        if let Filler::Column(column) = self.name
            && let Some(Cell::Unusable(what)) = cells.get(column)
        {
            faults.push(format!("the row needs a name, but its cell holds {what}"));
        }
        let fault = (!faults.is_empty()).then(|| faults.join("; "));
        let mut task = Task {
            row: number,
            line: row.line,
            name: String::new(),
            values,
            paths: Vec::new(),
            remarks: Vec::new(),
            fault,
        };
        task.name = self.text(self.name, &task, cells).unwrap_or_else(|| number.to_string());
        if task.fault.is_none() {
            task.fault = (0..self.patterns.len()).try_for_each(|pattern| self.claim(pattern, &mut task, cells)).err();
        }
        task
    }

    fn text(&mut self, filler: Filler, task: &Task, cells: &[Cell]) -> Option<String> {
        let text = match filler {
            Filler::Row => task.row.to_string(),
            Filler::Name => task.name.clone(),
            Filler::Column(column) => cells.get(column).filter(|cell| !matches!(cell, Cell::Unusable(_)))?.to_text(),
            Filler::Parameter(index) => {
                let default = || self.parameters[index].value(self.worker.with(&task.values));
                task.values[index].clone().or_else(default).as_ref().map(Value::plain_text)?
            }
        };
        Some(text).filter(|text| !text.is_empty())
    }

    /// Gives the task its file of one pattern, unless an earlier row has that.
    fn claim(&mut self, pattern: usize, task: &mut Task, cells: &[Cell]) -> std::result::Result<(), String> {
        let mut texts = Vec::new();
        for (field, filler) in self.patterns[pattern].1.clone().into_iter().enumerate() {
            texts.push(self.text(filler, task, cells).ok_or_else(|| {
                format!(
                    "the file's name needs {}, which has no value",
                    quoted(&self.patterns[pattern].0.fields[field].name)
                )
            })?);
        }
        let path = self.patterns[pattern].0.fill(&texts, &mut task.remarks)?;
        let (key, failed) =
            (identity(&path), |error| format!("cannot use a temporary file: {}", wording::io_error(&error)));
        if let Some(first) = self.claims.get(key).map_err(failed)? {
            return Err(format!("{} is also the file of row {first}", path.display()));
        }
        task.paths.push(path);
        self.claims.insert(key, task.row).map_err(failed)
    }
}

/// The same for all paths that the file system takes for one.
fn identity(path: &Path) -> u128 {
    let path: PathBuf = path.components().filter(|part| *part != Component::CurDir).collect();
    let text = path.to_string_lossy();
    let ignores_case = cfg!(any(windows, target_os = "macos"));
    let text = if ignores_case { text.to_lowercase().nfc().collect() } else { text };
    xxhash_rust::xxh3::xxh3_128(text.as_bytes())
}
