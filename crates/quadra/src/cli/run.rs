//! `quadra run`

use super::{FAILED, USAGE, fail};
use crate::console::{Progress, complain, print, show};
use crate::files::unreadable;
use crate::picture::pick::{self, Picked};
use crate::report::{Facts, json, plan, summary};
use crate::{Report, Script, export};
use quadra_eval::{Error, wording};
use quadra_solid::timing::{self, timed};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Arguments {
    /// The script
    file: PathBuf,
    /// Set a parameter to an expression, or to plain text if its default is a string
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
    /// Write the outputs to this file, in the format of its extension
    #[arg(short, long = "output", value_name = "OUT")]
    outputs: Vec<PathBuf>,
    /// Take just the output of this name
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// Print the report as one JSON object, also on failure
    #[arg(long)]
    json: bool,
    /// Print how each `solve` was solved, step by step, and the freedoms that it leaves
    #[arg(long, conflicts_with = "json")]
    plan: bool,
    /// Write the plans of the solves to this file, for Graphviz
    #[arg(long, value_name = "FILE")]
    plan_graph: Option<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Print how long each stage took, on standard error
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    export: export::Options,
    #[command(flatten)]
    picking: pick::Arguments,
}

pub fn setting(text: &str) -> Result<(String, String), &'static str> {
    let split = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
    split.map(|(name, value)| (name.trim().to_owned(), value.to_owned())).ok_or("write it as NAME=VALUE")
}

pub fn open(file: &Path, settings: &[(String, String)]) -> Result<Script, Error> {
    let script = Script::open(file).map_err(|error| unreadable(file, &error))?;
    Ok(settings.iter().fold(script, |script, (name, value)| script.with(name, value)))
}

pub fn main(arguments: &Arguments) -> ExitCode {
    let formats = arguments.outputs.iter().try_for_each(|path| export::check_format(path));
    if let Err(error) = formats.and_then(|()| arguments.picking.check(&arguments.export.picture)) {
        return fail(error, arguments.json, USAGE);
    }
    // With this thread in the pool, no stage has to hand its work over and wait. It fails only if there is a pool.
    let _ = rayon::ThreadPoolBuilder::new().use_current_thread().build_global();
    if arguments.timings {
        timing::switch_on();
    }
    let progress = Progress::start();
    progress.stage("evaluating");
    let script = match timed("reading", || open(&arguments.file, &arguments.settings)) {
        Ok(script) => script,
        Err(error) => {
            drop(progress);
            return fail(error, arguments.json, FAILED);
        }
    };
    let mut report = timed("evaluating", || script.run());
    report.strict = arguments.strict;
    if let Some(name) = &arguments.only {
        report.keep_only(name);
    }
    progress.stage("measuring");
    // A run that is after a file does not wait for measures that nobody asked for.
    let facts = if arguments.json || arguments.outputs.is_empty() { report.measure() } else { Vec::new() };
    let picks = arguments.picking.pick(&mut report, &arguments.export.picture);
    progress.stage(format!("making {}", wording::listed(arguments.outputs.iter().map(|path| path.display()), "and")));
    report.write(&arguments.outputs, &arguments.export);
    if let Some(path) = &arguments.plan_graph {
        let written = plan::write_graph(&report.evaluation.solves(), report.evaluation.program(), path);
        report.note(written);
    }
    drop(progress);
    let printed = match arguments.json {
        true => {
            let mut object = json::report(&report, &facts);
            if let Some(picks) = &picks {
                object["picks"] = pick::json(picks);
            }
            print(&format!("{object}\n"))
        }
        false => print_summary(&report, &facts, picks.as_deref(), arguments),
    };
    for (stage, time) in timing::take() {
        complain(&format!("{stage:<24}{:>10.1} ms\n", 1e3 * time.as_secs_f64()));
    }
    let status = match printed {
        Ok(()) => ExitCode::from(if report.is_ok() { 0 } else { FAILED }),
        Err(error) => fail(error, false, FAILED),
    };
    // The process is about to end, and taking a large model apart would only delay that.
    std::mem::forget((script, report));
    status
}

fn print_summary(
    report: &Report,
    facts: &[Facts],
    picks: Option<&[Picked]>,
    arguments: &Arguments,
) -> Result<(), Error> {
    let mut rows = summary::report(report, facts);
    rows.extend(picks.into_iter().flat_map(pick::rows));
    let diagnostics = [report.diagnostics(), report.notes()].concat();
    if report.is_ok() {
        rows.extend(arguments.outputs.iter().map(|path| ("wrote", path.display().to_string())));
        if rows.is_empty() {
            rows.push(("ok", "the script has no `output` or `measure`".into()));
        }
    }
    print(&rows.iter().map(|(heading, text)| format!("{heading:<8}{text}\n")).collect::<String>())?;
    if arguments.plan {
        print(&plan::text(&report.evaluation))?;
    }
    if !diagnostics.is_empty() {
        complain(if rows.is_empty() { "" } else { "\n" });
        show(&diagnostics);
    }
    if !report.is_ok() && diagnostics.iter().all(|diagnostic| !diagnostic.is_error()) {
        complain("\nerror: with `--strict`, a warning fails the run\n");
    }
    Ok(())
}
