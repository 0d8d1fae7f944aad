//! Pictures of a script's outputs, and the faces under their pixels.

mod options;
pub mod pick;

pub use options::Options;

use crate::export::Job;
use crate::export::bodies::{Body, bodies};
use quadra_eval::{Error, Output, Result, wording};
use quadra_render::{FaceId, Part, Scene, Style, Viewport};
use quadra_solid::{Face, Instance};
use quadra_syntax::Diagnostic;
use rayon::prelude::*;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Outputs, posed for a picture.
struct Shot<'a> {
    /// One for each part of the scene.
    bodies: Vec<Body<'a>>,
    scene: Scene,
    viewport: Viewport,
}

impl<'a> Shot<'a> {
    fn new(outputs: &'a [Output], options: &Options, cancel: &Arc<AtomicBool>) -> Result<Shot<'a>> {
        let bodies = bodies(outputs)?;
        let models = bodies.iter().map(|body| body.shape.model(cancel).map_err(|error| error.at(body.span)));
        let models = models.collect::<Result<Vec<_>>>()?.into_par_iter().enumerate();
        let parts = models.map(|(number, model)| Part::new(model, number)).collect::<std::result::Result<_, _>>()?;
        let mut scene = Scene { parts, section: None };
        let viewport = options.pose(&mut scene).map_err(|error| Error::new(error.to_string()))?;
        Ok(Shot { bodies, scene, viewport })
    }

    fn face(&self, FaceId { part, patch }: FaceId) -> (&Instance, &Face) {
        let instance = &self.scene.parts[part as usize].model().instances()[patch.instance as usize];
        (instance, &instance.primitive.faces()[patch.face as usize])
    }

    fn path(&self, FaceId { part, patch }: FaceId) -> Option<String> {
        self.bodies[part as usize].path(patch, 0)
    }

    fn is_empty(&self, output: &Output) -> bool {
        let mut parts = self.scene.parts.iter().zip(&self.bodies);
        parts.all(|(part, body)| !std::ptr::eq(body.output, output) || part.bounds().is_empty())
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
