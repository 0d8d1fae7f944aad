//! `quadra tolerance`

use super::{FAILED, Many, fail};
use crate::console::{Progress, print, show};
use crate::report;
use crate::tolerance::{self, Analysis, Distribution, Sampling};
use crate::{Report, Script};
use clap::value_parser;
use quadra_eval::{Error, Result, wording};
use serde_json::json;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    many: Many,
    /// How many parts to draw at random
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = value_parser!(u64).range(1..=10_000_000))]
    samples: u64,
    /// The same seed draws the same parts
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// How each parameter scatters
    #[arg(long, value_enum, default_value_t = Distribution::Normal)]
    distribution: Distribution,
    /// Show a histogram of this measure or, with no name, of each
    #[arg(long, value_name = "MEASURE", num_args = 0..=1, default_missing_value = "")]
    histogram: Vec<String>,
    /// Draw the spread of each measure with its limits, in this .svg file; `--histogram` narrows it to some
    #[arg(long, value_name = "FILE", value_parser = super::many::svg_file)]
    plot: Option<PathBuf>,
    /// Print the report as one JSON object, also on failure
    #[arg(long)]
    json: bool,
}

pub fn main(arguments: &Arguments) -> ExitCode {
    let script = match arguments.many.open() {
        Ok(script) => script,
        Err(error) => return fail(error, arguments.json, FAILED),
    };
    let progress = Progress::start();
    let drawn = Arc::new(AtomicU64::new(0));
    let (counter, samples) = (drawn.clone(), arguments.samples);
    progress.changing_stage(move || match counter.load(Ordering::Relaxed) {
        0 => "trying the limits".into(),
        count => format!("{count} of {samples} parts"),
    });
    let mut nominal = script.run();
    let analysis = arguments.analyse(&script, &nominal, &drawn);
    drop(progress);
    let analysis = nominal.note(analysis);
    let has_histogram = |name: &str| arguments.histogram.iter().any(|wanted| covers(wanted, name));
    if let Some((path, analysis)) = arguments.plot.as_ref().zip(analysis.as_ref()) {
        let svg = tolerance::plot(analysis, &script, &|name| arguments.histogram.is_empty() || has_histogram(name));
        let nothing = || Error::new(format!("{} is not written: no measure is a number", path.display()));
        nominal.note(svg.ok_or_else(nothing).and_then(|svg| crate::files::write(path, svg)));
    }
    let (diagnostics, notes) = (nominal.diagnostics(), nominal.notes());
    let printed = if arguments.json {
        let mut object = analysis.map_or(json!({}), |analysis| tolerance::json(&analysis, &has_histogram));
        object["ok"] = nominal.is_ok().into();
        object["diagnostics"] = diagnostics.iter().map(report::json::diagnostic).collect();
        object["notes"] = notes.iter().map(report::json::diagnostic).collect();
        print(&format!("{object}\n"))
    } else {
        show(&[diagnostics, notes].concat());
        analysis.map_or(Ok(()), |analysis| print(&tolerance::summary(&analysis, &has_histogram)))
    };
    match printed {
        Ok(()) => ExitCode::from(if nominal.is_ok() { 0 } else { FAILED }),
        Err(error) => fail(error, false, FAILED),
    }
}

/// Whether `name` is the measure `wanted`, or a part of it such as `tip.x`. An empty word stands for all.
fn covers(wanted: &str, name: &str) -> bool {
    name.strip_prefix(wanted).is_some_and(|rest| wanted.is_empty() || rest.is_empty() || rest.starts_with(['.', '[']))
}

impl Arguments {
    fn analyse(&self, script: &Script, nominal: &Report, drawn: &AtomicU64) -> Result<Analysis> {
        if nominal.errors_beyond_checks().next().is_some() {
            return Err(Error::Reported);
        }
        let names: Vec<&str> = script.measure_names().map(|name| name.as_str()).collect();
        let is_known = |wanted: &str| wanted.is_empty() || names.iter().any(|name| covers(name, wanted));
        if let Some(wanted) = self.histogram.iter().find(|wanted| !is_known(wanted)) {
            let help = wording::it_has(wanted, &names);
            return Err(Error::new(format!("the script has no measure `{wanted}`")).help(help));
        }
        let sampling = Sampling { samples: self.samples, seed: self.seed, distribution: self.distribution };
        self.many
            .threads()?
            .install(|| Analysis::of(script, nominal, sampling, drawn))
            .ok_or_else(|| Error::new("no parameter has a tolerance").help("give one as in `param width = 80 +- 0.1`"))
    }
}
