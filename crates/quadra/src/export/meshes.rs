//! Meshing the outputs, once, for all the files that need it.

use super::Job;
use super::bodies::{Body, bodies, in_order, pinched};
use quadra_boundary::{MAX_TRIANGLES, Mesh, MeshError};
use quadra_eval::{Error, Result, wording};
use quadra_formats::MeshPart;
use quadra_solid::Model;
use quadra_solid::timing::timed;
use quadra_syntax::Diagnostic;
use rayon::prelude::*;
use std::io::{self, Write};
use std::sync::Arc;

/// Solids are worked on this many at a time, so that the limit on triangles stops a vast assembly early.
const BATCH: usize = 8;

pub struct Meshed {
    pub name: String,
    /// The name of the output that it is, or is a part of.
    pub output: String,
    pub model: Arc<Model>,
    pub mesh: Mesh,
}

impl Job<'_> {
    pub(super) fn write_meshes(
        &mut self,
        out: &mut dyn Write,
        format: fn(&[MeshPart], &mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        if self.meshes.is_empty() {
            self.meshes = self.meshed()?;
        }
        let parts: Vec<MeshPart> =
            self.meshes.iter().map(|Meshed { name, model, mesh, .. }| MeshPart { name, model, mesh }).collect();
        timed("writing", || format(&parts, out)).map_err(|error| Error::new(wording::io_error(&error)))
    }

    fn meshed(&mut self) -> Result<Vec<Meshed>> {
        let (bodies, cancel, tolerance) = (bodies(self.outputs)?, self.cancel, self.options.tolerance);
        // A vast assembly is refused before any of it is meshed.
        let mut expected = 0.0;
        for some in bodies.chunks(BATCH).filter(|_| bodies.len() > 1) {
            let estimate = |body: &Body| {
                Ok(Mesh::estimate(&*body.shape.topology(cancel).map_err(|error| error.at(body.span))?, tolerance))
            };
            expected += in_order(some.par_iter().map(estimate))?.iter().sum::<f64>();
            if expected > MAX_TRIANGLES as f64 {
                return Err(refusal(&some[0], MeshError::TooManyTriangles));
            }
        }
        let mesh = |body: &Body| {
            let (model, topology) =
                (body.shape.model(cancel)?, body.shape.topology(cancel).map_err(|error| error.at(body.span))?);
            let mesh = Mesh::of(&model, &topology, tolerance).map_err(|error| refusal(body, error))?;
            Ok(Meshed { name: body.name.clone(), output: body.output.name.clone(), model, mesh })
        };
        let (mut all, mut triangles) = (Vec::new(), 0);
        for some in bodies.chunks(BATCH) {
            for (body, meshed) in some.iter().zip(in_order(some.par_iter().map(mesh))?) {
                // The mesh Boolean has no estimate.
                triangles += meshed.mesh.triangles.len() as u64;
                if triangles > MAX_TRIANGLES {
                    return Err(refusal(body, MeshError::TooManyTriangles));
                }
                self.warnings.extend(caveats(&body.name, &meshed.mesh, tolerance).map(|warning| warning.at(body.span)));
                all.push(meshed);
            }
        }
        Ok(all)
    }
}

fn refusal(body: &Body, error: MeshError) -> Error {
    let help = match &error {
        MeshError::Solid(error) => return Error::from(error.clone()).at(body.span),
        MeshError::TooManyTriangles => "give a larger --tolerance",
        MeshError::Wrong(_) => {
            "a mesh file holds about 7 digits: a wall thinner than a millionth of its distance from the origin is lost. \
             Move the part to the origin, or thicken it"
        }
    };
    Error::new(format!("for `{}`, {error}", body.name)).at(body.span).help(help)
}

fn caveats(name: &str, mesh: &Mesh, tolerance: f64) -> impl Iterator<Item = Diagnostic> {
    let empty = mesh
        .triangles
        .is_empty()
        .then(|| Diagnostic::warning(format!("`{name}` is empty, so its mesh has no triangles")));
    let coarse = (mesh.rounding > 2.0 * tolerance).then(|| {
        let error = format!("{:.1e}", mesh.rounding / 2.0);
        Diagnostic::warning(format!(
            "`{name}` reaches so far from the origin that a mesh file rounds its points by up to {error} mm"
        ))
        .help("that is more than --tolerance; move the part nearer to the origin, or allow more")
    });
    [empty, pinched(name, &mesh.pinches, 8.0 * mesh.rounding), coarse].into_iter().flatten()
}
