//! Writing outputs to files, in the format that each file's extension picks.

pub mod bodies;
mod exact;
mod meshes;
mod scad;

use crate::atomic::Staged;
pub use crate::atomic::unwritable;
use crate::picture;
use quadra_eval::{Error, Output, Result, wording};
use quadra_syntax::Diagnostic;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

type Writer = fn(&mut Job, &mut dyn Write) -> Result<()>;

/// Each extension, with the function that writes it.
const FORMATS: &[(&str, Writer)] = &[
    ("stl", |job, out| job.write_meshes(out, quadra_formats::stl::write)),
    ("3mf", |job, out| job.write_meshes(out, quadra_formats::three_mf::write)),
    ("obj", |job, out| job.write_meshes(out, quadra_formats::obj::write)),
    ("glb", |job, out| job.write_meshes(out, quadra_formats::glb::write)),
    ("step", |job, out| job.write_step(out)),
    ("stp", |job, out| job.write_step(out)),
    ("svg", |job, out| job.write_section(out, quadra_formats::svg::write)),
    ("dxf", |job, out| job.write_section(out, quadra_formats::dxf::write)),
    ("png", picture::png),
    ("scad", scad::write),
];

/// The flags that shape exported files.
#[derive(clap::Args, Clone, Debug)]
pub struct Options {
    /// How far a mesh may lie from the true surface, in millimetres
    #[arg(long, value_name = "MM", default_value_t = TOLERANCE, value_parser = positive, allow_negative_numbers = true)]
    pub tolerance: f64,
    #[command(flatten)]
    pub picture: picture::Options,
}

const TOLERANCE: f64 = 0.01;

impl Default for Options {
    fn default() -> Options {
        Options { tolerance: TOLERANCE, picture: picture::Options::default() }
    }
}

fn positive(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0).ok_or("it must be a number above 0")
}

/// What the files of one export share.
pub struct Job<'a> {
    /// At least one.
    pub outputs: &'a [Output],
    pub options: &'a Options,
    pub cancel: &'a Arc<AtomicBool>,
    pub warnings: Vec<Diagnostic>,
    /// Empty until a file needs them.
    pub meshes: Vec<meshes::Meshed>,
}

/// Fails if no format has this file's extension.
pub fn check_format(path: &Path) -> Result<()> {
    writer(path).map(drop)
}

fn writer(path: &Path) -> Result<Writer> {
    let extension = path.extension().unwrap_or_default();
    let format = FORMATS.iter().find(|format| extension.eq_ignore_ascii_case(format.0));
    format.map(|format| format.1).ok_or_else(|| {
        let known = wording::listed(FORMATS.iter().map(|format| format!(".{}", format.0)), "or");
        Error::new(format!("cannot tell in what format to write {}", path.display()))
            .help(format!("end its name with {known}"))
    })
}

/// Files that are written in full, but not yet in their places.
pub struct Written(Vec<(PathBuf, Staged)>);

impl Job<'_> {
    pub fn write(&mut self, paths: &[PathBuf]) -> Result<Written> {
        // A folder that is missing is found before any time goes into meshing.
        let staged =
            paths.iter().map(|path| Ok((path.clone(), Staged::new(path).map_err(|error| unwritable(path, &error))?)));
        let mut files: Vec<(PathBuf, Staged)> = staged.collect::<Result<_>>()?;
        for (path, file) in &mut files {
            writer(path)?(self, file).map_err(|error| {
                error.map(|fault| Diagnostic {
                    message: format!("cannot write {}: {}", path.display(), fault.message),
                    ..fault
                })
            })?;
            file.flush().map_err(|error| unwritable(path, &error))?;
        }
        Ok(Written(files))
    }
}

impl Written {
    /// Returns a note on each source file of which it kept a copy.
    pub fn commit(self) -> Result<Vec<Diagnostic>> {
        let sources = self.0.iter().filter(|(path, _)| scad::is_source(path));
        let notes = sources.map(|(path, _)| crate::files::back_up(path)).collect::<Result<_>>()?;
        self.0.into_iter().try_for_each(|(path, file)| file.commit().map_err(|error| unwritable(&path, &error)))?;
        Ok(notes)
    }
}
