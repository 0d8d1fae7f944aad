//! `quadra fmt`

use super::FAILED;
use crate::Diagnostic;
use crate::console::{print, show, show_placeless};
use crate::files::{self, unreadable};
use quadra_eval::{Disk, Error, Location};
use quadra_formats::openscad::is_openscad;
use quadra_syntax::{Script, decode, encode_like, format};
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scripts; `-` is standard input, which is laid out to standard output
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Change nothing: list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

pub fn main(arguments: &Arguments) -> ExitCode {
    let mut status = 0;
    for path in &expanded(&arguments.files) {
        match format_file(path, arguments.check) {
            Ok(true) if arguments.check => {
                let _ = print(&format!("{}\n", path.display()));
                status = FAILED;
            }
            Ok(_) => {}
            Err(diagnostic) => {
                show(&[diagnostic]);
                status = FAILED;
            }
        }
    }
    ExitCode::from(status)
}

/// Windows's shells leave `*.csg` for the program to expand.
#[cfg(windows)]
fn expanded(files: &[PathBuf]) -> Vec<PathBuf> {
    let options = glob::MatchOptions { case_sensitive: false, ..Default::default() };
    let matching = |file: &PathBuf| {
        let pattern = file.to_str().filter(|name| name.contains(['*', '?']))?.replace('[', "[[]");
        Some(glob::glob_with(&pattern, options).ok()?.flatten().collect::<Vec<_>>()).filter(|found| !found.is_empty())
    };
    files.iter().flat_map(|file| matching(file).unwrap_or_else(|| vec![file.clone()])).collect()
}

#[cfg(not(windows))]
fn expanded(files: &[PathBuf]) -> Vec<PathBuf> {
    files.to_vec()
}

/// Says whether the layout was not the right one.
fn format_file(path: &Path, only_check: bool) -> Result<bool, Diagnostic> {
    let is_piped = path == Path::new("-");
    let old =
        if is_piped { Disk::read_bytes(io::stdin()) } else { std::fs::File::open(path).and_then(Disk::read_bytes) };
    let old = old.map_err(|error| placeless(unreadable(path, &error)))?;
    let new = laid_out(path, &old)?;
    let written = match is_piped {
        _ if only_check => Ok(()),
        true => print(&new),
        false if new == old => Ok(()),
        false => files::write(path, &new),
    };
    written.map(|()| new != old).map_err(placeless)
}

fn laid_out(path: &Path, bytes: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    let text = decode(bytes);
    if is_openscad(&text) {
        let note = format!("{} is a file of OpenSCAD's, and is left as it is", path.display());
        show_placeless(&quadra_syntax::Diagnostic::warning(note));
        return Ok(bytes.to_owned());
    }
    if encode_like(&text, bytes) != bytes {
        let error = Error::new(format!("{} has bytes that are not text, which would be lost", path.display()));
        return Err(placeless(error.help("save it as UTF-8")));
    }
    let script = Arc::new(Script::parse(text));
    let locate = |span| Some(Location { path, script: &script, range: script.range(span)? });
    format(&script).map(|text| encode_like(&text, bytes)).map_err(|error| Diagnostic::locating(&error, locate))
}

fn placeless(error: Error) -> Diagnostic {
    match error {
        Error::Fault(fault) => Diagnostic::placeless(&fault),
        Error::Reported | Error::Halted => unreachable!("nothing is evaluated"),
    }
}
