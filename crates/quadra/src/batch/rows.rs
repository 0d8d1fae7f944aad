//! The rows of a job: those of the table, each taken with every combination of the sweeps.

use super::cells::{Parameter, Reading, quoted};
use super::index::Index;
use super::worker::Worker;
use super::{Pattern, Sweep, Task, columns, scratch_error};
use crate::Script;
use quadra_eval::{Error, Result, Value, wording};
use quadra_formats::tables::{self, Cell, Decimal, Row, Table};
use quadra_syntax::Diagnostic;
use std::fs::File;
use std::io::{self, BufReader};
use std::ops::ControlFlow;
use std::path::{Component, Path, PathBuf};
use std::str::FromStr;

/// Every `count`th row, from row `number`.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub number: u64,
    pub count: u64,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Shard, &'static str> {
        let numbers = text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
        let shard = numbers.map(|(number, count)| Shard { number, count });
        shard.filter(|shard| (1..=shard.count).contains(&shard.number)).ok_or("write it as I/N, with I from 1 to N")
    }
}

/// A table that has been surveyed.
pub struct Source {
    path: PathBuf,
    file: BufReader<File>,
    table: Table,
}

impl Source {
    /// `-` is standard input.
    pub fn open(path: &Path, script: &Script, sheet: Option<&str>, decimal: Option<Decimal>) -> Result<Source> {
        let names = names(script);
        let options =
            tables::Options { is_wanted: &|heading| columns::matching(heading, &names).is_some(), sheet, decimal };
        let survey = || {
            let mut file = BufReader::new(rereadable(path)?);
            Ok(Source { table: Table::survey(&mut file, options)?, path: path.to_owned(), file })
        };
        survey().map_err(|error| crate::cli::unreadable(path, &error))
    }
}

/// A table is read more than once, so what comes through a pipe is first put in a file.
fn rereadable(path: &Path) -> io::Result<File> {
    let mut stream: Box<dyn io::Read> = match path.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ if path.is_file() => return File::open(path),
        _ => Box::new(File::open(path)?),
    };
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut stream, &mut copy)?;
    Ok(copy)
}

/// What a column may be: the parameters in order, then `name` unless that is one of them.
fn names(script: &Script) -> Vec<&'static str> {
    let mut names: Vec<&str> = script.parameter_names().map(|name| name.as_str()).collect();
    if !names.contains(&"name") {
        names.push("name");
    }
    names
}

/// What fills a field of a pattern.
#[derive(Clone, Copy, PartialEq)]
enum Filler {
    Row,
    Name,
    Parameter(usize),
    Column(usize),
}

pub struct Rows {
    source: Option<Source>,
    planner: Planner,
    shard: Shard,
    total: u64,
    pub warnings: Vec<Diagnostic>,
}

/// Turns a row into a task.
struct Planner {
    parameters: Vec<Parameter>,
    /// Each with the parameter that it sets.
    columns: Vec<(usize, Reading, usize)>,
    sweeps: Vec<(Sweep, usize)>,
    name: Filler,
    patterns: Vec<(Pattern, Vec<Filler>)>,
    /// For each file, the first row that has it.
    claims: Index,
    /// For the defaults that patterns ask for.
    worker: Worker,
}

impl Rows {
    pub fn new(
        script: &Script,
        source: Option<Source>,
        sweeps: &[Sweep],
        patterns: &[Pattern],
        shard: Shard,
    ) -> Result<Rows> {
        let (names, mut worker) = (names(script), Worker::new(script));
        let parameters: Vec<Parameter> =
            script.parameter_names().map(|name| Parameter::new(name, &mut worker.session)).collect();
        let table = source.as_ref().map(|source| &source.table);
        let headings = table.map_or(&[][..], |table| &table.columns);
        let with_fillers = |pattern: &Pattern| {
            let fillers = pattern.fields.iter().map(|field| filler(&field.name, &names, headings));
            Ok((pattern.clone(), fillers.collect::<Result<Vec<_>>>()?))
        };
        let patterns: Vec<_> = patterns.iter().map(with_fillers).collect::<Result<_>>()?;
        let mut warnings: Vec<_> = table.iter().flat_map(|table| &table.warnings).map(Diagnostic::warning).collect();
        let is_used = |column| patterns.iter().any(|(_, fillers)| fillers.contains(&Filler::Column(column)));
        let assigned = columns::assign(headings, &names, is_used, &mut warnings)?;
        let name = match parameters.iter().position(|parameter| parameter.name.as_str() == "name") {
            Some(index) => Filler::Parameter(index),
            None => assigned[parameters.len()].map_or(Filler::Row, |(column, _)| Filler::Column(column)),
        };
        let column_of = |index: usize| {
            assigned[index]
                .zip(table)
                .map(|((column, unit), table)| (column, Reading { notation: table.notation, unit }, index))
        };
        let columns: Vec<_> = (0..parameters.len()).filter_map(column_of).collect();
        let sweeps = swept(sweeps, &names[..parameters.len()], columns.iter().map(|column| column.2).collect())?;
        let counts = sweeps.iter().map(|(sweep, _)| sweep.count());
        let total = counts.into_iter().try_fold(table.map_or(1, |table| table.row_count), u64::checked_mul);
        let total = total.ok_or_else(|| Error::new("the sweeps have more combinations than can be counted"))?;
        warnings.extend((total == 0).then(|| Diagnostic::warning("the table has no rows")));
        let claims = Index::new(total.saturating_mul(patterns.len() as u64)).map_err(scratch_error)?;
        let planner = Planner { parameters, columns, sweeps, name, patterns, claims, worker };
        Ok(Rows { source, planner, shard, total, warnings })
    }

    /// Of all shards together.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// Of this shard.
    pub fn count(&self) -> u64 {
        self.total.saturating_sub(self.shard.number - 1).div_ceil(self.shard.count)
    }

    pub fn each(&mut self, visit: &mut dyn FnMut(Task) -> Result<()>) -> Result<()> {
        let Rows { source, planner, shard, .. } = self;
        let (combinations, mut number) = (planner.sweeps.iter().map(|(sweep, _)| sweep.count()).product(), 0);
        let mut expand = |row: &Row| {
            (0..combinations).try_for_each(|combination| {
                number += 1;
                match (number - 1) % shard.count + 1 == shard.number {
                    true => visit(planner.task(number, row, combination)),
                    false if planner.patterns.is_empty() => Ok(()),
                    // The rows of other shards claim their files here too, so that all shards agree who has each.
                    false => {
                        planner.task(number, row, combination);
                        Ok(())
                    }
                }
            })
        };
        let Some(Source { path, file, table }) = source else {
            return expand(&Row { line: None, cells: Ok(Vec::new()) });
        };
        let mut result = Ok(());
        let read = table.rows(file, &mut |row| {
            result = expand(&row);
            if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        read.map_err(|error| crate::cli::unreadable(path, &error)).and(result)
    }
}

fn filler(field: &str, names: &[&str], headings: &[String]) -> Result<Filler> {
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

/// Each sweep with its parameter. `taken` are those that are already set.
fn swept(sweeps: &[Sweep], names: &[&str], mut taken: Vec<usize>) -> Result<Vec<(Sweep, usize)>> {
    let with_parameter = |sweep: &Sweep| {
        let index = names.iter().position(|name| *name == sweep.name).ok_or_else(|| {
            let help = if names.is_empty() {
                "it has none at all".into()
            } else {
                wording::choices(&sweep.name, "it has", names)
            };
            Error::new(format!("the script has no parameter `{}`", sweep.name)).help(help)
        })?;
        if taken.contains(&index) {
            return Err(Error::new(format!("`{}` is swept, but a column or another sweep sets it too", sweep.name)));
        }
        taken.push(index);
        Ok((sweep.clone(), index))
    };
    sweeps.iter().map(with_parameter).collect()
}

impl Planner {
    fn task(&mut self, number: u64, row: &Row, mut combination: u64) -> Task {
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

fn identity(path: &Path) -> u128 {
    use unicode_normalization::UnicodeNormalization;
    let path: PathBuf = path.components().filter(|part| *part != Component::CurDir).collect();
    let text = path.to_string_lossy();
    let ignores_case = cfg!(any(windows, target_os = "macos"));
    let text = if ignores_case { text.to_lowercase().nfc().collect() } else { text };
    xxhash_rust::xxh3::xxh3_128(text.as_bytes())
}
