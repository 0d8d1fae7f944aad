//! The formats that keep true surfaces and curves: STEP, and sections as SVG and DXF.

use super::Job;
use super::bodies::{Body, bodies, in_order, joined, pinched, place};
use quadra_boundary::{Boundary, Section};
use quadra_eval::shape::{face_meant, unnamed_face};
use quadra_eval::{Error, Result, wording};
use quadra_formats::step::{self, StepPart};
use quadra_formats::{Axes, Drawing};
use quadra_geometry::Aabb;
use quadra_solid::timing::timed;
use quadra_solid::{Model, Patch};
use quadra_syntax::Diagnostic;
use quadra_topology::{Cause, TopologyError};
use rayon::prelude::*;
use std::io::{self, Write};

/// Exact files are given to someone else to make, so they are never approximated.
const ADVICE: &str =
    "faces that all but touch are the usual cause: move one a little; a mesh can still be written, as .stl or .3mf";

impl Job<'_> {
    pub(super) fn write_step(&mut self, out: &mut dyn Write) -> Result<()> {
        let (bodies, cancel) = (bodies(self.outputs)?, self.cancel);
        let evaluate = |body: &Body| Ok((body.shape.model(cancel)?, body.shape.topology(cancel)?));
        let evaluated = in_order(bodies.par_iter().map(evaluate))?;
        let boundaries = in_order(bodies.par_iter().zip(&evaluated).map(|(body, (model, topology))| {
            let boundary = (**topology).as_ref().map_err(Clone::clone).and_then(Boundary::of);
            boundary.map_err(|error| refusal(body, model, 0, &error))
        }))?;
        let namers: Vec<_> = bodies
            .iter()
            .zip(&evaluated)
            .map(|(body, (model, _))| move |patch| step_name(body, model, patch))
            .collect();
        let mut parts = Vec::new();
        for ((body, boundary), path_of) in bodies.iter().zip(&boundaries).zip(&namers) {
            let model = boundary.topology.model();
            let pinches = quadra_boundary::distinct(boundary.topology.pinches().to_vec(), model);
            let warning = pinched(&body.name, &pinches, 1e-6 * model.tolerance().size);
            self.warnings.extend(warning.map(|warning| warning.at(body.span)));
            if boundary.lumps.is_empty() {
                self.warnings
                    .push(Diagnostic::warning(format!("`{}` is empty, so it is left out", body.name)).at(body.span));
            } else {
                parts.push(StepPart { name: &body.name, boundary, path_of });
            }
        }
        let name = if let [only] = self.outputs { &only.name } else { "assembly" };
        timed("writing", || step::write(name, &parts, out)).map_err(|error| Error::new(wording::io_error(&error)))
    }

    pub(super) fn write_section(
        &mut self,
        out: &mut dyn Write,
        format: fn(&[Drawing], Axes, &mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let bodies = bodies(self.outputs)?;
        let bounds = self
            .outputs
            .iter()
            .try_fold(Aabb::EMPTY, |all, output| output.shape.bounds(self.cancel).map(|bounds| all.union(&bounds)))?;
        let (point, normal) = self.options.picture.drawing_plane(&bounds);
        let cut = |body: &Body| {
            let behind = Section::behind(&body.shape.solid(), point, normal)?.with_cancel(self.cancel.clone());
            Section::of(&behind).map_err(|error| refusal(body, &behind, 1, &error))
        };
        let sections = bodies.iter().map(cut).collect::<Result<Vec<Section>>>()?;
        if sections.iter().all(|section| section.loops.is_empty()) {
            let help = "choose a plane with `--section`. The drawing is of what lies just behind it, so for a bottom face go a little higher";
            self.warnings.push(Diagnostic::warning("the plane cuts nothing, so the drawing is empty").help(help));
        }
        let drawings: Vec<Drawing> =
            bodies.iter().zip(&sections).map(|(body, section)| Drawing { name: &body.name, section }).collect();
        format(&drawings, Axes::facing(normal), out).map_err(|error| Error::new(wording::io_error(&error)))
    }
}

/// A face's path or, for a blend's face that has none, the kind of blend.
fn step_name(body: &Body, model: &Model, patch: Patch) -> Option<String> {
    let patch = face_meant(model, patch);
    let primitive = &model.instances()[patch.instance as usize].primitive;
    body.path(patch, 0).or_else(|| primitive.as_filler().map(|_| primitive.kind().into()))
}

/// `extra` is the number of the model's instances that come before the body's own.
fn refusal(body: &Body, model: &Model, extra: u32, error: &TopologyError) -> Error {
    if let Cause::Solid(error) = &error.cause {
        return Error::from(error.clone()).at(body.span);
    }
    let face = |&sheet: &u32| {
        let own = model.patches(sheet).iter().copied().filter(|patch| patch.instance >= extra);
        let is_near = |patch: &Patch| {
            error.place.is_some_and(|place| {
                model.instances()[patch.instance as usize].bounds.grown(model.tolerance().length).contains(place)
            })
        };
        let patch = face_meant(model, own.clone().find(is_near).or(own.clone().next())?);
        let primitive = &model.instances()[patch.instance as usize].primitive;
        let unnamed = || unnamed_face(primitive, patch.face as usize);
        Some(body.path(patch, extra).map_or_else(unnamed, |path| format!("`{path}`")))
    };
    let faces = joined(error.sheets.iter().filter_map(face).collect());
    let at = error.place.map(|point| format!(", at {}", place(point, 1e-6 * model.tolerance().size)));
    let message = format!(
        "`{}` has no exact boundary: {error}{}{}",
        body.name,
        at.unwrap_or_default(),
        faces.map_or(String::new(), |faces| format!(", on {faces}"))
    );
    Error::new(message).at(body.span).help(ADVICE)
}
