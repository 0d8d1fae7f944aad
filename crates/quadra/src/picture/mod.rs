//! Pictures of a script's outputs, and the faces under their pixels.

mod options;
pub mod pick;

pub use options::Options;

use crate::export::Job;
use quadra_eval::{Error, Output, Result, wording};
use quadra_render::{FaceId, Part, Scene, Style, Viewport};
use quadra_solid::{Face, Instance};
use quadra_syntax::Diagnostic;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Outputs, posed for a picture. Each solid, and each part of an assembly, is a part of the scene.
struct Shot<'a> {
    scene: Scene,
    viewport: Viewport,
    /// For each part, its output and the number there of its first primitive.
    origins: Vec<(&'a Output, u64)>,
}

impl<'a> Shot<'a> {
    fn new(outputs: &'a [Output], options: &Options, cancel: &Arc<AtomicBool>) -> Result<Shot<'a>> {
        let (mut scene, mut origins) = (Scene::default(), Vec::new());
        for output in outputs {
            let shapes = match output.shape.parts()? {
                Some(parts) => parts.into_iter().map(|part| part.shape).collect(),
                None => vec![output.shape.clone()],
            };
            let mut first = 0;
            for shape in shapes {
                let model = shape.model(cancel).map_err(|error| error.at(output.span))?;
                origins.push((output, first));
                first += model.instances().len() as u64;
                scene.parts.push(Part::new(model, scene.parts.len())?);
            }
        }
        let viewport = options.pose(&mut scene).map_err(|error| Error::new(error.to_string()))?;
        Ok(Shot { scene, viewport, origins })
    }

    fn face(&self, FaceId { part, patch }: FaceId) -> (&Instance, &Face) {
        let instance = &self.scene.parts[part as usize].model().instances()[patch.instance as usize];
        (instance, &instance.primitive.faces()[patch.face as usize])
    }

    /// What a script writes for a face, unless its primitive has no name in some Boolean.
    fn path(&self, face: FaceId) -> Option<String> {
        let (output, first) = self.origins[face.part as usize];
        let operands = output.shape.path_to(first + u64::from(face.patch.instance))?;
        Some(format!("{}{operands}.{}", output.name, self.face(face).1.name))
    }

    fn is_empty(&self, output: &Output) -> bool {
        let mut parts = self.scene.parts.iter().zip(&self.origins);
        parts.all(|(part, origin)| !std::ptr::eq(origin.0, output) || part.bounds().is_empty())
    }
}

pub fn png(job: &mut Job, out: &mut dyn Write) -> Result<()> {
    let options = &job.options.picture;
    let shot = Shot::new(job.outputs, options, job.cancel)?;
    let style = Style { background: options.background(), ..Style::default() };
    let frame = shot.scene.draw_unless(&shot.viewport, &style, job.cancel).ok_or(Error::Halted)?;
    for output in job.outputs.iter().filter(|output| shot.is_empty(output)) {
        let result = if frame.is_blank() { "the picture is blank" } else { "it is not in the picture" };
        job.warnings.push(Diagnostic::warning(format!("`{}` is empty, so {result}", output.name)).at(output.span));
    }
    if frame.is_blank() && !shot.scene.bounds().is_empty() {
        let help = match shot.scene.section {
            Some(_) => "the camera looks past the solid, or the section cuts all of it away",
            None => "leave out `--camera` and `--ortho` for a view that fits the solid",
        };
        job.warnings.push(Diagnostic::warning("nothing is in view, so the picture is blank").help(help));
    }
    frame.png().and_then(|bytes| out.write_all(&bytes)).map_err(|error| Error::new(wording::io_error(&error)))
}
