//! The outputs as an OpenSCAD program.

use super::Job;
use super::bodies::{Body, bodies};
use quadra_eval::{Error, Result, wording};
use quadra_formats::openscad::{self, Part};
use std::io::Write;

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
    openscad::write(&parts, job.options.tolerance, out).map_err(|error| Error::new(wording::io_error(&error)))
}
