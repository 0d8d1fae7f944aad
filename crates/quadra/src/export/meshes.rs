//! Meshing the outputs, once, for all the files that need it.

use super::Job;
use quadra_boundary::{MAX_TRIANGLES, Mesh, MeshError};
use quadra_eval::{Error, Output, Result, Shape, wording};
use quadra_formats::MeshPart;
use quadra_solid::Model;
use quadra_syntax::{Diagnostic, Span};
use rayon::prelude::*;
use std::io::{self, Write};
use std::sync::Arc;

/// An output, or one part of an assembly.
pub struct Body {
    pub name: String,
    pub span: Span,
    pub shape: Shape,
}

pub struct Meshed {
    pub name: String,
    pub model: Arc<Model>,
    pub mesh: Mesh,
}

/// The most pinches that a warning lists.
const PLACES_SHOWN: usize = 3;

/// Parts go by their own names, unless there are several outputs.
pub fn bodies(outputs: &[Output]) -> Result<Vec<Body>> {
    let mut bodies = Vec::new();
    for Output { name, span, shape } in outputs {
        let prefix = if outputs.len() > 1 { format!("{name}.") } else { String::new() };
        match shape.parts()? {
            None => bodies.push(Body { name: name.clone(), span: *span, shape: shape.clone() }),
            Some(parts) => {
                bodies.extend(parts.into_iter().map(|part| Body {
                    name: format!("{prefix}{}", part.name),
                    span: *span,
                    shape: part.shape,
                }));
            }
        }
    }
    Ok(bodies)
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
            self.meshes.iter().map(|Meshed { name, model, mesh }| MeshPart { name, model, mesh }).collect();
        format(&parts, out).map_err(|error| Error::new(wording::io_error(&error)))
    }

    fn meshed(&mut self) -> Result<Vec<Meshed>> {
        let (mut all, mut triangles) = (Vec::new(), 0);
        let (cancel, tolerance) = (self.cancel, self.options.tolerance);
        let mesh = |body: &Body| {
            let model = body.shape.model(cancel)?;
            let mesh = Mesh::of(&model, tolerance).map_err(|error| refusal(body, error))?;
            Ok(Meshed { name: body.name.clone(), model, mesh })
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
    let pinched = (!mesh.pinches.is_empty()).then(|| {
        let place = |point: &quadra_geometry::Vec3| {
            let digits = 10f64.powf((8.0 * mesh.rounding).log10().ceil());
            wording::vector(point.map(|x| (x / digits).round() * digits).as_slice())
        };
        let mut places: Vec<String> = mesh.pinches.iter().take(PLACES_SHOWN).map(place).collect();
        places.extend(
            mesh.pinches.len().checked_sub(PLACES_SHOWN + 1).map(|more| wording::count(more + 1, "other place")),
        );
        let (last, rest) = (places.pop().unwrap_or_default(), places.join(", "));
        let places = if rest.is_empty() { last } else { format!("{rest} and {last}") };
        Diagnostic::warning(format!("`{name}` is pinched to a point or a line at {places}"))
            .help("the mesh is closed, but a real part would have no thickness there: overlap the solids, or part them")
    });
    let coarse = (mesh.rounding > 2.0 * tolerance).then(|| {
        let error = format!("{:.1e}", mesh.rounding / 2.0);
        Diagnostic::warning(format!(
            "`{name}` reaches so far from the origin that a mesh file rounds its points by up to {error} mm"
        ))
        .help("that is more than --tolerance; move the part nearer to the origin, or allow more")
    });
    [empty, pinched, coarse].into_iter().flatten()
}
