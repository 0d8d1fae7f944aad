//! `quadra batch`

use super::{FAILED, Many, USAGE, fail};
use crate::batch::{self, Form, Maker, Pattern, Plot, Rows, Shard, Source, State, Sweep, Writer};
use crate::console::{complain, show, show_placeless};
use crate::{Script, export, picture};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};
use quadra_eval::{Disk, Error, Files, Result};
use quadra_formats::tables::Decimal;
use serde_json::{Map, Value as Json, json};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// As a shell reports a process that Ctrl-C has ended.
const INTERRUPTED: u8 = 130;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    many: Many,
    /// A table of parameters: CSV, TSV, JSON, JSON Lines, xlsx or OpenSCAD's parameter sets; `-` is standard input
    #[arg(required_unless_present = "sweeps")]
    table: Option<PathBuf>,
    /// Take a parameter through evenly spaced values, or through a list `a,b,c`; several give every combination
    #[arg(long = "sweep", value_name = "NAME=FIRST..LAST:COUNT")]
    sweeps: Vec<Sweep>,
    /// Write each row's outputs to this file, with `{row}`, `{name}` and `{column}` filled in
    #[arg(short, long = "output", value_name = "PATTERN")]
    outputs: Vec<String>,
    /// Write the report to this .csv or .json file, and not to standard output
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long, conflicts_with = "report")]
    json: bool,
    /// Draw each measure against the first swept parameter, in this .svg file
    #[arg(long, value_name = "FILE", value_parser = super::many::svg_file)]
    plot: Option<PathBuf>,
    /// Do only every Nth row, from row I
    #[arg(long, value_name = "I/N", default_value = "1/1", hide_default_value = true)]
    shard: Shard,
    /// Keep the rows that an earlier run finished, unless their script, values or files have changed
    #[arg(long)]
    resume: bool,
    /// The workbook's sheet to read [default: the one with most columns for the script]
    #[arg(long, value_name = "NAME", requires = "table")]
    sheet: Option<String>,
    /// The table's decimal mark, where its numbers leave that open
    #[arg(long, value_name = "MARK", value_parser = decimal(), requires = "table")]
    decimal: Option<Decimal>,
    /// Write just the output of this name
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// Make a warning an error of its row
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    export: export::Options,
}

fn decimal() -> impl TypedValueParser<Value = Decimal> {
    PossibleValuesParser::new(["point", "comma"])
        .map(|word| if word == "point" { Decimal::Point } else { Decimal::Comma })
}

pub fn main(arguments: &Arguments, typed: &ArgMatches) -> ExitCode {
    let patterns = arguments.outputs.iter().map(|text| Pattern::new(text)).collect::<Result<Vec<_>>>();
    let (patterns, form) = match patterns.and_then(|patterns| Ok((patterns, arguments.form()?))) {
        Ok(checked) => checked,
        Err(error) => return fail(error, false, USAGE),
    };
    arguments.run(&patterns, form, typed).unwrap_or_else(|error| fail(error, false, FAILED))
}

impl Arguments {
    fn form(&self) -> Result<Form> {
        match &self.report {
            None if self.json => Ok(Form::Json),
            None => Ok(if std::io::stdout().is_terminal() { Form::Table } else { Form::Csv }),
            Some(path) if self.table.iter().any(|table| Disk.identity(table) == Disk.identity(path)) => {
                Err(Error::new("the report would replace the table").help("give `--report` another name"))
            }
            Some(path) => Form::of(path),
        }
    }

    fn run(&self, patterns: &[Pattern], form: Form, typed: &ArgMatches) -> Result<ExitCode> {
        let script = self.many.open()?;
        if !script.can_start() {
            show(&script.run().diagnostics());
            return Err(Error::Reported);
        }
        let source = self.table.as_ref().map(|path| Source::open(path, &script, self.sheet.as_deref(), self.decimal));
        let rows = Rows::new(&script, source.transpose()?, &self.sweeps, patterns, self.shard)?;
        if let Some(pattern) = patterns.iter().find(|pattern| pattern.fields.is_empty() && rows.total() > 1) {
            let error = Error::new(format!("every row would write the same file, {}", pattern.text()));
            return Ok(fail(error.help("put `{name}` or `{row}` in its name"), false, USAGE));
        }
        let plot = self.plot.clone().map(|path| Plot::new(path, &script, &self.sweeps)).transpose()?;
        rows.warnings.iter().for_each(show_placeless);
        let folder = patterns.first().map(Pattern::folder).or(self.report.as_deref().and_then(Path::parent));
        let job = self.job(&script, typed);
        let state = folder.map(|folder| State::open(folder, &self.many.file, &job, self.shard, self.resume));
        let maker = Maker {
            script: &script,
            options: &self.export,
            only: self.only.as_deref(),
            is_strict: self.strict,
            state: state.transpose()?,
            cancel: cancelled_by_ctrl_c(),
            idle: Default::default(),
        };
        let mut writer = Writer::new(&script, form, self.report.as_deref(), rows.count())?;
        writer.plot = plot;
        let ran = batch::run(rows, &maker, &self.many.threads()?, &mut writer);
        let tally = writer.tally();
        writer.flush()?;
        if let Some(Error::Fault(fault)) = maker.state.as_ref().and_then(State::failure) {
            show_placeless(
                &quadra_syntax::Diagnostic::warning(&fault.message).help("`--resume` will do some rows again"),
            );
        }
        let status = ExitCode::from(if tally.bad() == 0 { 0 } else { FAILED });
        if let Err(Error::Halted) = ran {
            if writer.is_unread && writer.plot.is_none() && maker.state.is_none() {
                return Ok(status);
            }
            let advice = if maker.state.is_some() { "; the same command with `--resume` finishes the job" } else { "" };
            complain(&format!("stopped{advice}\n"));
            return Ok(ExitCode::from(INTERRUPTED));
        }
        ran.and_then(|()| writer.finish())?;
        complain(&format!("{tally}\n"));
        Ok(status)
    }

    /// All that bears on every row. Journals hold its hash, so a change in its form makes them useless.
    fn job(&self, script: &Script, typed: &ArgMatches) -> Json {
        let texts: Vec<&str> = script.program.files().map(|(_, file)| file.text()).collect();
        json!([texts, self.many.settings, self.only, self.strict, self.export.tolerance, picture_flags(typed)])
    }
}

/// Those that were given, if any. They are taken as typed, since that is the same in every release.
fn picture_flags(typed: &ArgMatches) -> Option<Map<String, Json>> {
    let mut given = Map::new();
    for flag in picture::Options::augment_args(Command::new("")).get_arguments() {
        let id = flag.get_id().as_str();
        if typed.value_source(id) == Some(ValueSource::CommandLine) {
            given.insert(flag.get_long()?.into(), typed.get_raw(id)?.map(|word| word.to_string_lossy()).collect());
        }
    }
    given.sort_keys();
    (!given.is_empty()).then_some(given)
}

/// The first Ctrl-C lets the rows under way stop cleanly. A second does not wait for them.
fn cancelled_by_ctrl_c() -> Arc<AtomicBool> {
    let cancel = Arc::new(AtomicBool::new(false));
    let flag = cancel.clone();
    let _ = ctrlc::set_handler(move || {
        if flag.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
    });
    cancel
}
