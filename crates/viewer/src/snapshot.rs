//! One evaluation, made ready to be shown.

use crate::figures::part::{PrimitiveId, Site, primitive_of};
use crate::figures::{Form, MOST_SKETCHES, Sketch};
use quadra_eval::shape::{Operands, face_meant, unnamed_face};
use quadra_eval::{Error, Evaluation, Output, Program, Result, Session, Shape, Value, wording};
use quadra_geometry::Aabb;
use quadra_render::{FaceId, Part, Scene};
use quadra_solid::{Face, Instance, Patch};
use quadra_syntax::{Diagnostic, Name, Severity};
use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub is_error: bool,
    pub message: String,
    pub help: Option<String>,
    /// `file:line`
    pub place: Option<String>,
}

impl Problem {
    pub(crate) fn new(diagnostic: &Diagnostic, program: &Program) -> Problem {
        let place = diagnostic.span.and_then(|span| program.locate(span)).map(|location| {
            format!("{}:{}", location.path.file_name().unwrap_or_default().display(), location.position().line)
        });
        let Diagnostic { message, help, severity, .. } = diagnostic.clone();
        Problem { is_error: severity == Severity::Error, message, help, place }
    }

    /// `None` for an error that has been reported already.
    pub(crate) fn of(error: Error, program: &Program) -> Option<Problem> {
        if let Error::Fault(fault) = error { Some(Problem::new(&fault, program)) } else { None }
    }
}

/// An output, or a part of one that is an assembly.
pub(crate) struct Piece {
    pub name: String,
    pub shape: Shape,
    pub output: usize,
    /// The number, within the output, of its first primitive.
    first: u64,
}

pub(crate) fn pieces(outputs: &[Output]) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    for (index, output) in outputs.iter().enumerate() {
        let parts = match output.shape.parts()? {
            Some(parts) => {
                parts.into_iter().map(|part| (format!("{}.{}", output.name, part.name), part.shape)).collect()
            }
            None => vec![(output.name.clone(), output.shape.clone())],
        };
        let mut first = 0;
        for (name, shape) in parts {
            let count = shape.solid().primitive_count();
            pieces.push(Piece { name, shape, output: index, first });
            first += count;
        }
    }
    Ok(pieces)
}

pub struct Snapshot {
    pub evaluation: Evaluation,
    pub scene: Scene,
    pub problems: Vec<Problem>,
    pub(crate) sketches: Vec<Sketch>,
    /// Of the mechanisms that are drawn.
    sites: Vec<Site>,
    pub(crate) outputs: Vec<Output>,
    /// One for each part of the scene.
    pub(crate) pieces: Vec<Piece>,
    /// It has no errors but failed checks.
    pub(crate) is_sound: bool,
}

impl Snapshot {
    /// `staged` is the solid whose steps are being scrubbed. `None` if `cancel` was set meanwhile.
    pub fn take(
        session: &mut Session,
        program: Arc<Program>,
        staged: Option<Name>,
        cancel: &Arc<AtomicBool>,
    ) -> Option<Snapshot> {
        session.cancel_on(cancel.clone());
        session.set_program(program.clone());
        let evaluation = session.evaluate();
        let (diagnostics, checks) = (evaluation.diagnostics(), evaluation.checks());
        let is_check = |raw: &Diagnostic| checks.iter().any(|check| !check.ok && Some(check.span) == raw.span);
        let mut is_sound = diagnostics.iter().all(|raw| raw.severity != Severity::Error || is_check(raw));
        let mut problems: Vec<_> = diagnostics.iter().map(|raw| Problem::new(raw, &program)).collect();
        let mut outputs = quadra_document::shown_outputs(&evaluation, staged);
        let (pieces, scene) = scene_of(&outputs, cancel).unwrap_or_else(|error| {
            problems.extend(Problem::of(error, &program));
            (outputs, is_sound) = (Vec::new(), false);
            Default::default()
        });
        problems.sort_by_key(|problem| !problem.is_error);
        let (sketches, sites) = Default::default();
        let mut snapshot = Snapshot { evaluation, scene, problems, sketches, sites, outputs, pieces, is_sound };
        let steps = snapshot.evaluation.solves().into_iter().take(MOST_SKETCHES).filter(|record| record.model.is_step);
        let owners: HashSet<Name> = steps.filter_map(|record| record.owner).collect();
        snapshot.sites = owners.into_iter().filter_map(|owner| Site::of(&snapshot, owner)).collect();
        snapshot.sketches = Sketch::all(&snapshot);
        (!cancel.load(Ordering::Relaxed)).then_some(snapshot)
    }

    pub fn program(&self) -> &Arc<Program> {
        self.evaluation.program()
    }

    /// Whether it should be shown in place of `good`. An error that spares the solids does not hold them back.
    pub(crate) fn supersedes(&self, good: &Snapshot) -> bool {
        let is_kept = |old: &Output| self.outputs.iter().any(|new| new.name == old.name);
        self.is_sound || (!self.outputs.is_empty() && good.outputs.iter().all(is_kept))
    }

    /// In the order of the scene's parts.
    pub fn part_names(&self) -> impl Iterator<Item = &str> {
        self.pieces.iter().map(|piece| piece.name.as_str())
    }

    pub(crate) fn bounds(&self) -> Aabb {
        self.scene.bounds()
    }

    pub(crate) fn site(&self, owner: Name) -> Option<&Site> {
        self.sites.iter().find(|site| site.owner == owner)
    }

    /// Each primitive of an output, with its number there.
    pub(crate) fn primitives_of(&self, output: usize) -> impl Iterator<Item = (PrimitiveId, u64)> {
        let pieces = self.pieces.iter().zip(&self.scene.parts).zip(0..);
        pieces.filter(move |((piece, _), _)| piece.output == output).flat_map(|((piece, part), number)| {
            (0..part.model().instances().len() as u32)
                .map(move |index| ([number, index], piece.first + u64::from(index)))
        })
    }

    pub(crate) fn primitive(&self, [part, instance]: PrimitiveId) -> Option<&Instance> {
        self.scene.parts.get(part as usize)?.model().instances().get(instance as usize)
    }

    pub(crate) fn face(&self, id: FaceId) -> Option<(&Instance, &Face)> {
        let instance = self.primitive(primitive_of(id))?;
        Some((instance, instance.primitive.faces().get(id.patch.face as usize)?))
    }

    /// A face's plane, axis or centre.
    pub(crate) fn form(&self, id: FaceId) -> Option<Form> {
        let (output, primitive) = self.output_of(id)?;
        Some(Form::of(&Value::Face(output.shape.face_at(primitive, id.patch.face as usize)?))?.0)
    }

    /// The drawn face that is this one, where that stands.
    pub(crate) fn find(&self, face: &quadra_eval::shape::Face) -> Option<FaceId> {
        let placement = face.placement();
        let is_it = |instance: &Instance| {
            let apart = (instance.motion.shift - placement.shift).amax() / (1.0 + placement.shift.amax());
            Arc::ptr_eq(&instance.primitive, face.primitive())
                && apart + (instance.motion.linear - placement.linear).amax() < 1e-6
        };
        self.scene.parts.iter().zip(0..).find_map(|(part, number)| {
            let instance = part.model().instances().iter().position(is_it)? as u32;
            Some(FaceId { part: number, patch: Patch { instance, face: face.index() as u32 } })
        })
    }

    /// The output that a face belongs to, and the number there of its primitive.
    pub(crate) fn output_of(&self, id: FaceId) -> Option<(&Output, u64)> {
        let piece = self.pieces.get(id.part as usize)?;
        Some((&self.outputs[piece.output], piece.first + u64::from(id.patch.instance)))
    }

    /// What a script writes for a face, unless its primitive has no name in some Boolean.
    pub fn path(&self, id: FaceId) -> Option<String> {
        let (output, primitive) = self.face(id).and(self.output_of(id))?;
        Some(format!("{}{}", output.name, output.shape.path_to_face(primitive, id.patch.face as usize)?))
    }

    /// Its path, or else words for it.
    pub(crate) fn describe(&self, id: FaceId) -> Option<String> {
        let (instance, _) = self.face(id)?;
        self.path(id).or_else(|| Some(unnamed_face(&instance.primitive, id.patch.face as usize)))
    }

    /// The face that users take a drawn one for: the end of a blend is part of the face that it is flush with.
    pub(crate) fn meant(&self, id: FaceId) -> FaceId {
        self.scene
            .parts
            .get(id.part as usize)
            .map_or(id, |part| FaceId { patch: face_meant(part.model(), id.patch), ..id })
    }

    /// What the steps of a face's output write for its primitive, such as `holes[2]` or `lever.arm`.
    pub(crate) fn operand_path(&self, id: FaceId) -> Option<String> {
        let (output, primitive) = self.output_of(id)?;
        let Value::Shape(owner) = self.evaluation.value(Name::new(&output.name))? else { return None };
        let face = Operands::new(owner).instance().shape().face_at(primitive, id.patch.face as usize)?;
        // What has no path is described in several words.
        Some(face.instance()?.path()).filter(|path| !path.is_empty() && !path.contains(' '))
    }

    /// It may take a while to find the cuts that remove nothing.
    pub(crate) fn notes(&self) -> Vec<Problem> {
        let cuts = self.evaluation.idle_cuts(&self.outputs);
        self.evaluation.notes().into_iter().chain(&cuts).map(|raw| Problem::new(raw, self.program())).collect()
    }

    /// The parts of assemblies that overlap, by their places in the scene, each pair with a warning.
    pub(crate) fn clashes(&self) -> Vec<([usize; 2], Problem)> {
        let (mut clashes, mut first) = (Vec::new(), 0);
        for assembly in self.pieces.chunk_by(|a, b| a.output == b.output) {
            let solids: Vec<_> = assembly.iter().map(|piece| piece.shape.solid()).collect();
            for found in quadra_proximity::interference(&solids).unwrap_or_default() {
                let [a, b] = found.parts.map(|part| &assembly[part].name);
                let volume = wording::number(format!("{:.3e}", found.volume).parse().unwrap_or(found.volume));
                let message = format!("`{a}` and `{b}` interfere: they share {volume} mm³");
                let problem = Problem { is_error: false, message, help: None, place: None };
                clashes.push((found.parts.map(|part| first + part), problem));
            }
            first += assembly.len();
        }
        clashes
    }
}

fn scene_of(outputs: &[Output], cancel: &Arc<AtomicBool>) -> Result<(Vec<Piece>, Scene)> {
    let pieces = pieces(outputs)?;
    let part = |(number, piece): (usize, &Piece)| Ok(Part::new(piece.shape.model(cancel)?, number)?);
    let parts = pieces.iter().enumerate().map(part).collect::<Result<_>>()?;
    Ok((pieces, Scene { parts, section: None }))
}
