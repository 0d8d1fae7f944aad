//! `quadra import`

use crate::Script;
use crate::console::{Progress, print, show, show_placeless};
use crate::files::{self, unreadable};
use quadra_eval::{Disk, Error, Files, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A .csg file that OpenSCAD has exported
    file: PathBuf,
    /// The Quadra script to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub fn main(Arguments { file, output }: &Arguments) -> Result<()> {
    let text = Disk.read(file).map_err(|error| unreadable(file, &error))?;
    if !quadra_formats::openscad::is_openscad(&text) {
        let error = Error::new(format!("{} is not a tree that OpenSCAD has exported", file.display()));
        return Err(error.help("make one with `openscad -o part.csg part.scad`; a Quadra script needs no importing"));
    }
    if output.as_ref().is_some_and(|output| Disk.identity(output) == Disk.identity(file)) {
        return Err(Error::new("the script would replace the file that it is made from").help("give `-o` another name"));
    }
    let progress = Progress::start();
    progress.stage("translating");
    let script = Script::new(file, &text);
    let report = script.run();
    drop(progress);
    show(&report.diagnostics());
    if !report.is_ok() {
        return Err(Error::Reported);
    }
    let name = file.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, " ");
    let text = format!("# Imported from {name}, a file of OpenSCAD's.\n\n{}", script.program.script().text());
    let Some(path) = output else { return print(&text) };
    if path.is_file() && !Disk.read(path).is_ok_and(|old| old.is_empty() || old == text) {
        show_placeless(&files::back_up(path)?);
    }
    files::write(path, &text)
}
