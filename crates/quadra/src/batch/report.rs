//! The report, a line for each row, and what is said meanwhile on standard error.

use super::cells::quoted;
use super::screen::Screen;
use super::{Outcome, Plot, Status, Task};
use crate::Script;
use crate::atomic::Staged;
use crate::console::{complain, print_if_read};
use crate::files::unwritable;
use indicatif::{ProgressBar, ProgressStyle};
use quadra_eval::{Error, Result, wording};
use serde_json::{Map, Value as Json};
use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

/// More bad rows than this are named in the report alone.
const MOST_SHOWN: u64 = 20;
/// The same for rows with a note, which is often the same in all of them.
const MOST_NOTED: u64 = 3;
const OWN_COLUMNS: [&str; 4] = ["row", "name", "status", "message"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Csv,
    Json,
    /// In columns, for a terminal.
    Table,
}

impl Form {
    pub fn of(path: &Path) -> Result<Form> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "csv" => Ok(Form::Csv),
            Some(extension) if extension == "json" => Ok(Form::Json),
            _ => Err(Error::new(format!("cannot tell in what format to write {}", path.display()))
                .help("end the report's name with `.csv` or `.json`")),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// For each status.
    counts: [u64; 3],
    kept: u64,
}

pub struct Writer {
    form: Form,
    /// `None` for standard output.
    file: Option<(PathBuf, Staged)>,
    /// The heading of each value of an outcome. A parameter called `name` has none, being the row's name.
    headings: Vec<Option<String>>,
    screen: Option<Screen>,
    pub plot: Option<Plot>,
    progress: ProgressBar,
    /// How many rows have been named on standard error for a note.
    noted: u64,
    tally: Tally,
    /// Whether the reader of standard output has gone away, as `head` does.
    pub is_unread: bool,
}

impl Writer {
    pub fn new(script: &Script, form: Form, path: Option<&Path>, row_count: u64) -> Result<Writer> {
        let heading = |kind: &str, name: &str| match (kind, name) {
            ("param", "name") => None,
            _ if OWN_COLUMNS.contains(&name) => Some(format!("{kind}.{name}")),
            _ => Some(name.to_owned()),
        };
        let parameters = script.parameter_names().map(|name| heading("param", &name));
        let headings = parameters.chain(script.measure_names().map(|name| heading("measure", &name))).collect();
        let open = |path: &Path| {
            let staged = path.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| Staged::new(path));
            Ok::<_, Error>((path.to_owned(), staged.map_err(|error| unwritable(path, &error))?))
        };
        let style = ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} rows, {eta} left");
        let progress = ProgressBar::new(row_count).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let mut writer = Writer {
            form,
            file: path.map(open).transpose()?,
            headings,
            screen: None,
            plot: None,
            progress,
            noted: 0,
            tally: Tally::default(),
            is_unread: false,
        };
        let all_headings: Vec<String> =
            writer.line(Default::default(), &[]).into_iter().map(|pair| pair.0.into()).collect();
        let opening = match form {
            Form::Csv => all_headings.join(",") + "\n",
            Form::Json => "[".into(),
            Form::Table => {
                writer.screen = Some(Screen::new(all_headings));
                String::new()
            }
        };
        writer.write(&opening)?;
        writer.progress.tick();
        Ok(writer)
    }

    /// It shows only if standard error is a terminal.
    pub fn progress(&self) -> ProgressBar {
        self.progress.clone()
    }

    /// Each column's heading and value.
    fn line(&self, own: [Json; 4], values: &[Json]) -> Vec<(&str, Json)> {
        let values = values.iter().cloned().chain(std::iter::repeat(Json::Null));
        let mut line: Vec<(&str, Json)> = OWN_COLUMNS.into_iter().zip(own).collect();
        line.splice(
            2..2,
            self.headings.iter().zip(values).filter_map(|(heading, value)| Some((heading.as_deref()?, value))),
        );
        line
    }

    pub fn rows(&mut self, rows: &[(Task, Outcome)]) -> Result<()> {
        let mut text = String::new();
        for (task, outcome) in rows {
            let notes = [&outcome.message].into_iter().chain(&task.remarks).filter(|note| !note.is_empty());
            let message = notes.map(String::as_str).collect::<Vec<_>>().join("; ");
            let own = [task.row.into(), task.name.as_str().into(), outcome.status.word().into(), message.into()];
            let line = self.line(own, &outcome.values).into_iter();
            text += &match self.form {
                Form::Csv => line.map(|pair| csv_cell(pair.1)).collect::<Vec<_>>().join(",") + "\n",
                Form::Json => {
                    let object: Map<String, Json> = line.map(|(heading, value)| (heading.to_owned(), value)).collect();
                    format!("{}\n{}", if self.tally.total() == 0 { "" } else { "," }, Json::Object(object))
                }
                Form::Table => {
                    let row = line.map(|pair| pair.1).collect();
                    self.screen.as_mut().map(|screen| screen.add(row)).unwrap_or_default()
                }
            };
            self.plot.iter_mut().for_each(|plot| plot.add(task, outcome));
            self.tally.counts[outcome.status as usize] += 1;
            self.tally.kept += u64::from(outcome.is_kept);
            let is_on_screen = || self.file.is_none() && io::stdout().is_terminal();
            let has_note = outcome.status == Status::Ok && outcome.message.contains("note: ");
            self.noted += u64::from(has_note);
            let is_named =
                outcome.status != Status::Ok && self.tally.bad() <= MOST_SHOWN || has_note && self.noted <= MOST_NOTED;
            if is_named && !is_on_screen() {
                self.progress.suspend(|| complain(&complaint(task, outcome)));
            }
        }
        self.write(&text)
    }

    fn write(&mut self, text: &str) -> Result<()> {
        if let Some((path, file)) = &mut self.file {
            return file.write_all(text.as_bytes()).map_err(|error| unwritable(path, &error));
        }
        self.is_unread |= !self.progress.suspend(|| print_if_read(text.as_bytes()))?;
        Ok(())
    }

    pub fn tally(&self) -> Tally {
        self.tally
    }

    /// Takes the progress bar away, and prints any rows that were held back.
    pub fn flush(&mut self) -> Result<()> {
        self.progress.finish_and_clear();
        let held = self.screen.as_mut().map(Screen::flush).unwrap_or_default();
        self.write(&held)
    }

    /// Puts the report and the plot in their places. Without this, earlier ones stay as they were.
    pub fn finish(mut self) -> Result<()> {
        self.write(if self.form == Form::Json { "\n]\n" } else { "" })?;
        self.file.map_or(Ok(()), |(path, file)| file.commit().map_err(|error| unwritable(&path, &error)))?;
        self.plot.map_or(Ok(()), |plot| plot.write())
    }
}

fn complaint(task: &Task, outcome: &Outcome) -> String {
    let name = Some(&task.name).filter(|name| **name != task.row.to_string()).map(|name| format!(", {}", quoted(name)));
    let line = task.line.map(|line| format!(", on line {line}"));
    let message = outcome.message.replace(char::is_control, " ");
    format!("row {}{}{}: {message}\n", task.row, name.unwrap_or_default(), line.unwrap_or_default())
}

fn csv_cell(value: Json) -> String {
    let text = match value {
        Json::Null => return String::new(),
        Json::Number(_) | Json::Bool(_) => return value.to_string(),
        Json::String(text) => text,
        other => other.to_string(),
    };
    // Some spreadsheets part cells at semicolons whatever the quotes, so a formula could start after one too.
    let (mut safe, mut may_start_cell) = (String::new(), true);
    for c in text.chars().map(|c| if c.is_control() && c != '\n' { ' ' } else { c }) {
        if may_start_cell && matches!(c, '=' | '+' | '-' | '@' | '＝' | '＋' | '－' | '＠') {
            safe.insert(safe.trim_end_matches(|c: char| c != '\n' && (c.is_whitespace() || c == '"')).len(), '\'');
        }
        may_start_cell = matches!(c, ';' | '\n') || may_start_cell && (c.is_whitespace() || c == '"');
        safe.push(c);
    }
    if safe.contains([',', ';', '"', '\n']) { format!("\"{}\"", safe.replace('"', "\"\"")) } else { safe }
}

impl Tally {
    pub fn total(&self) -> u64 {
        self.counts.iter().sum()
    }

    pub fn bad(&self) -> u64 {
        self.total() - self.counts[Status::Ok as usize]
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [ok, failed, errors] = self.counts;
        write!(f, "{}: {ok} ok", wording::count(self.total() as usize, "row"))?;
        let others =
            [(failed, ", ", "failed a check"), (errors, ", ", "with an error"), (self.kept, "; ", "kept from before")];
        others
            .iter()
            .filter(|other| other.0 > 0)
            .try_for_each(|(count, mark, words)| write!(f, "{mark}{count} {words}"))
    }
}
