//! `quadra import`

use super::{FAILED, complain, fail, print, unreadable};
use crate::Script;
use crate::atomic::Staged;
use crate::export::unwritable;
use crate::report::{Style, render_all};
use quadra_eval::{Disk, Error, Files, Result};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Arguments {
    /// A .csg file that OpenSCAD has exported
    file: PathBuf,
    /// The Quadra script to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub fn main(arguments: &Arguments) -> ExitCode {
    import(arguments).map_or_else(|error| fail(error, false, FAILED), |()| ExitCode::SUCCESS)
}

fn import(Arguments { file, output }: &Arguments) -> Result<()> {
    let text = Disk.read(file).map_err(|error| unreadable(file, &error))?;
    if !quadra_formats::openscad::is_openscad(&text) {
        let error = Error::new(format!("{} is not a tree that OpenSCAD has exported", file.display()));
        return Err(error.help("make one with `openscad -o part.csg part.scad`; a Quadra script needs no importing"));
    }
    if output.as_ref().is_some_and(|output| Disk.identity(output) == Disk.identity(file)) {
        return Err(Error::new("the script would replace the file that it is made from").help("give `-o` another name"));
    }
    let script = Script::new(file, &text);
    let report = script.run();
    complain(&render_all(&report.diagnostics(), Style::of(&std::io::stderr())));
    if !report.is_ok() {
        return Err(Error::Reported);
    }
    let name = file.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, " ");
    let text = format!("# Imported from {name}, a file of OpenSCAD's.\n\n{}", script.program.script().text());
    let Some(path) = output else { return print(&text).map_err(|error| unwritable(Path::new("the script"), &error)) };
    let written = Staged::new(path).and_then(|mut file| file.write_all(text.as_bytes()).and_then(|()| file.commit()));
    written.map_err(|error| unwritable(path, &error))
}
