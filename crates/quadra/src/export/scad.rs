//! The outputs as an OpenSCAD program.

use super::Job;
use super::bodies::{Body, bodies};
use quadra_eval::{Error, Result, wording};
use quadra_formats::openscad::{self, Part};
use std::io::Write;
use std::path::Path;

pub fn write(job: &mut Job, out: &mut dyn Write) -> Result<()> {
    let bodies = bodies(job.outputs)?;
    let part = |Body { shape, span, .. }: &Body| {
        let solid = shape.solid();
        let bounds =
            Some(solid.rough_bounds()).filter(|rough| rough.is_bounded()).map_or_else(|| shape.bounds(job.cancel), Ok);
        Ok((solid, bounds.map_err(|error| error.at(*span))?))
    };
    let parts = bodies.iter().map(|body| part(body).map(|(solid, bounds)| Part { name: &body.name, solid, bounds }));
    let parts: Vec<Part> = parts.collect::<Result<_>>()?;
    let mut text = Vec::new();
    let written = openscad::write(&parts, job.options.tolerance, &mut text);
    let sealed = written.and_then(|()| out.write_all(&text)).and_then(|()| out.write_all(seal(&text).as_bytes()));
    sealed.map_err(|error| Error::new(wording::io_error(&error)))
}

/// The last line of a program, by which we know it as ours and unchanged.
fn seal(program: &[u8]) -> String {
    format!("// Checksum {:016x}\n", xxhash_rust::xxh3::xxh3_64(program))
}

/// Whether the file is an OpenSCAD program that someone wrote or changed, and so could not be made again.
pub fn is_source(path: &Path) -> bool {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("scad")) {
        return false;
    }
    let Ok(mut bytes) = std::fs::read(path) else { return path.exists() };
    // Git may have changed its line ends.
    bytes.retain(|&byte| byte != b'\r');
    let (program, last_line) = bytes.split_at(bytes.len().saturating_sub(seal(b"").len()));
    !bytes.is_empty() && last_line != seal(program).as_bytes()
}
