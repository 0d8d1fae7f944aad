//! Meshing the outputs, once, for all the files that need it.

use super::Job;
use super::bodies::{Body, bodies, pinched};
use quadra_boundary::{MAX_TRIANGLES, Mesh, MeshError};
use quadra_eval::{Error, Result, wording};
use quadra_formats::MeshPart;
use quadra_solid::Model;
use quadra_syntax::Diagnostic;
use rayon::prelude::*;
use std::io::{self, Write};
use std::sync::Arc;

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
        format(&parts, out).map_err(|error| Error::new(wording::io_error(&error)))
    }

    fn meshed(&mut self) -> Result<Vec<Meshed>> {
        let (mut all, mut triangles) = (Vec::new(), 0);
        let (cancel, tolerance) = (self.cancel, self.options.tolerance);
        let mesh = |body: &Body| {
            let model = body.shape.model(cancel)?;
            let mesh = Mesh::of(&model, tolerance).map_err(|error| refusal(body, error))?;
            Ok(Meshed { name: body.name.clone(), output: body.output.name.clone(), model, mesh })
        };
        // A few at a time, so that the limit on triangles stops a vast assembly before memory does.
        for some in bodies(self.outputs)?.chunks(8) {
            for (body, meshed) in some.iter().zip(some.par_iter().map(mesh).collect::<Vec<Result<_>>>()) {
                let meshed = meshed?;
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
