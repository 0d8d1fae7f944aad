//! `quadra animate`

use super::{FAILED, Many, USAGE, fail};
use crate::animate::{Film, Format, Motion, Subject, report};
use crate::batch::Sweep;
use crate::console::{print, show};
use crate::{Script, files, picture};
use indicatif::{ProgressBar, ProgressStyle};
use quadra_eval::{Error, Result, wording};
use std::path::PathBuf;
use std::process::ExitCode;

/// Every frame's solids are kept until the camera is placed.
const MOST_FRAMES: u64 = 10_000;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    many: Many,
    /// The parameter that moves: COUNT frames from FIRST to LAST, or one for each of A,B,C
    #[arg(long, value_name = "NAME=FIRST..LAST:COUNT")]
    sweep: Sweep,
    /// Write the motion to this .gif, .png or .apng file
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Take just the output of this name
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// Draw the path of this point, given as an expression
    #[arg(long, value_name = "POINT", allow_hyphen_values = true)]
    trace: Vec<String>,
    /// Report the least clearance between these two parts, and where it occurs
    #[arg(long, value_name = "A,B", value_parser = pair)]
    clearance: Vec<[String; 2]>,
    /// Frames in a second
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..=50))]
    fps: u16,
    /// Print the report as one JSON object, also on failure
    #[arg(long)]
    json: bool,
    /// Fail on interference and on warnings too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    picture: picture::Options,
}

/// Splits at the comma that is within no brackets.
fn pair(text: &str) -> std::result::Result<[String; 2], &'static str> {
    let mut depth = 0;
    let is_divide = |letter: char| {
        depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        letter == ',' && depth == 0
    };
    match text.split(is_divide).map(str::trim).collect::<Vec<_>>()[..] {
        [a, b] if !a.is_empty() && !b.is_empty() => Ok([a.into(), b.into()]),
        _ => Err("name two parts, as in crank,frame"),
    }
}

pub fn main(arguments: &Arguments) -> ExitCode {
    match arguments.check() {
        Ok(format) => arguments.run(format).unwrap_or_else(|error| fail(error, arguments.json, FAILED)),
        Err(error) => fail(error, arguments.json, USAGE),
    }
}

impl Arguments {
    fn check(&self) -> Result<Option<Format>> {
        let name = &self.sweep.name;
        if self.sweep.count() > MOST_FRAMES {
            return Err(Error::new(format!("an animation can have at most {MOST_FRAMES} frames")));
        }
        if self.many.settings.iter().any(|(set, _)| set == name) {
            return Err(Error::new(format!("`{name}` is both swept and set with `-D`")));
        }
        self.output.as_deref().map(Format::of).transpose()
    }

    fn run(&self, format: Option<Format>) -> Result<ExitCode> {
        let script = self.many.open()?;
        self.check_name(&script)?;
        let subject = Subject::new(&script, &self.sweep, self.only.as_deref(), &self.trace, &self.clearance);
        let style = ProgressStyle::with_template("{wide_bar} {msg}, {eta} left").expect("a valid template");
        let progress = ProgressBar::new(self.sweep.count() * (1 + u64::from(format.is_some()))).with_style(style);
        let made = self.many.threads()?.install(|| {
            let motion = Motion::study(&subject, format.is_some(), &progress)?;
            if let Some((path, format)) = self.output.as_ref().zip(format).filter(|_| motion.has_any_frame()) {
                files::write(path, Film::new(&motion, &self.picture, &progress)?.encode(format, self.fps)?)?;
            }
            Ok::<_, Error>(motion)
        });
        progress.finish_and_clear();
        let motion = made?;
        let (is_ok, written) = (motion.is_ok(self.strict), self.output.as_deref().filter(|_| motion.has_any_frame()));
        if self.json {
            print(&format!("{}\n", report::json(&motion, is_ok)))?;
        } else {
            print(&report::summary(&motion, written))?;
            show(&[motion.diagnostics(), motion.notes()].concat());
        }
        Ok(ExitCode::from(if is_ok { 0 } else { FAILED }))
    }

    /// A script that cannot be read says so itself, in its first frame.
    fn check_name(&self, script: &Script) -> Result<()> {
        let (wanted, names) =
            (&self.sweep.name, script.parameter_names().map(|name| name.as_str()).collect::<Vec<_>>());
        if names.contains(&wanted.as_str()) || !script.program.errors().is_empty() {
            return Ok(());
        }
        Err(Error::new(format!("the script has no parameter `{wanted}`")).help(wording::it_has(wanted, &names)))
    }
}
