//! Dragging a figure, or a part that a `solve` step places, within the constraints.

use super::edits::elsewhere;
use super::{Figure, Form, Sketch, words};
use crate::{Snapshot, sight};
use quadra_document::Draft;
use quadra_document::steps::Steps;
use quadra_eval::shape::Instance;
use quadra_eval::solve::{Drag, Position, Standing};
use quadra_eval::value::describe_motion;
use quadra_eval::{Error, Result, Value};
use quadra_geometry::{Line, Motion, Vec3};
use quadra_render::FaceId;
use quadra_syntax::Name;
use std::sync::Arc;

/// The pointer gives only a line of sight, so the target is moved along it this many times, to where the grip can go.
const AIMS: usize = 6;

enum Held {
    Figure(Figure),
    Part(Instance),
}

pub struct Grip {
    snapshot: Arc<Snapshot>,
    sketch: Sketch,
    held: Held,
    /// Where it was taken hold of and where that is now, in the frame of the `solve`.
    start: Vec3,
    point: Vec3,
    /// From the picture into that frame.
    inward: Motion,
    /// Made at the first move, since that takes a while.
    drag: Option<Drag>,
}

/// The part that a face moves with, if a `solve` among its output's steps leaves that free.
pub fn free_part(snapshot: &Snapshot, face: FaceId) -> Option<(&Sketch, Instance)> {
    let owner = Name::new(&snapshot.output_of(face)?.0.name);
    let mut sketches = snapshot.sketches.iter().rev().filter(|sketch| sketch.owner == Some(owner)).peekable();
    sketches.peek()?;
    let path = snapshot.operand_path(face)? + ".";
    sketches.find_map(|sketch| {
        let parts = sketch.model.motions(sketch.model.position()).map(|(part, _)| part);
        let part = parts.filter(|part| path.starts_with(&(part.path() + "."))).max_by_key(|part| part.path().len())?;
        let standing = sketch.model.standing_of(&sketch.model.objects_of(&part.shape().into()));
        (standing == Standing::Free).then(|| (sketch, part.clone()))
    })
}

impl Grip {
    pub fn of_figure(snapshot: &Arc<Snapshot>, sketch: &Sketch, figure: &Figure, point: Vec3) -> Grip {
        Grip::new(snapshot, sketch, Held::Figure(figure.clone()), point, Motion::IDENTITY)
    }

    pub fn of_part(snapshot: &Arc<Snapshot>, face: FaceId, point: Vec3) -> Option<Grip> {
        let (sketch, part) = free_part(snapshot, face)?;
        let Value::Shape(owner) = snapshot.evaluation.value(sketch.owner?)? else { return None };
        Some(Grip::new(snapshot, sketch, Held::Part(part), point, owner.placement().inverse()))
    }

    fn new(snapshot: &Arc<Snapshot>, sketch: &Sketch, held: Held, point: Vec3, inward: Motion) -> Grip {
        let start = inward.point(point);
        Grip { snapshot: snapshot.clone(), sketch: sketch.clone(), held, start, point: start, inward, drag: None }
    }

    pub fn name(&self) -> String {
        match &self.held {
            Held::Figure(figure) => figure.key.clone(),
            Held::Part(part) => part.path(),
        }
    }

    /// Brings the grip as near to the line of sight as the constraints allow, and writes that as the guess.
    pub fn pull(&mut self, ray: &Line) -> Result<Draft> {
        let mut drag = self
            .drag
            .take()
            .or_else(|| self.take_hold())
            .filter(|drag| drag.freedoms() > 0)
            .ok_or_else(|| Error::new(format!("the constraints leave `{}` no freedom there", self.name())))?;
        let ray = self.inward.line(ray);
        let position = match &self.held {
            Held::Figure(figure) if figure.dimension == 2 => {
                drag.to(sight::on_plane(&ray, Vec3::zeros(), Vec3::z()).unwrap_or(self.start).xy().as_slice())
            }
            _ => self.aim(&mut drag, &ray),
        };
        self.drag = Some(drag);
        match self.held {
            Held::Figure(_) => self.sketch.guessing(self.snapshot.program().script(), &position),
            Held::Part(_) => self.moves(&position),
        }
    }

    /// It asks for the pointer's two freedoms, or for one where sliding along itself would be no change.
    fn take_hold(&self) -> Option<Drag> {
        match &self.held {
            Held::Figure(figure) => {
                let freedoms = if figure.form.point().is_some() || figure.objects.len() > 1 { 2 } else { 1 };
                self.sketch.model.drag(&figure.value, self.start, freedoms, &[])
            }
            Held::Part(part) => self.sketch.model.drag_part(part, self.start, 2, &[]),
        }
    }

    fn aim(&mut self, drag: &mut Drag, ray: &Line) -> Position {
        let (mut position, mut guess) = (self.sketch.model.position().clone(), self.point);
        for _ in 0..AIMS {
            position = drag.to((guess - ray.offset_of(guess)).as_slice());
            let point = self.point_at(&position).unwrap_or(self.point);
            // Where its way runs towards the eye each move gains little, so look ahead along that way.
            let step = point - std::mem::replace(&mut self.point, point);
            guess = point + step * sight::along(ray, point, step).unwrap_or(0.0).clamp(-1.0, 3.0);
        }
        position
    }

    fn point_at(&self, position: &Position) -> Option<Vec3> {
        let model = &self.sketch.model;
        match &self.held {
            Held::Figure(figure) => Some(Form::of(&model.read(&figure.value, position).ok()?)?.0.foot(self.point)),
            Held::Part(part) => {
                let motion = |position| Some(model.motions(position).find(|(each, _)| *each == part)?.1);
                Some(motion(model.position())?.inverse().then(&motion(position)?).point(self.start))
            }
        }
    }

    /// A step's guess is where its parts stand, so each gets a `move` before it. A later drag rewrites that one.
    fn moves(&self, position: &Position) -> Result<Draft> {
        let (owner, model) = (self.sketch.owner.ok_or_else(elsewhere)?, &self.sketch.model);
        let original = self.snapshot.program().script();
        let old = Steps::of(original, owner)?.all();
        let mut solve = old
            .iter()
            .position(|step| step.span == model.tag.span)
            .ok_or_else(|| Error::new("only a `solve` that is itself a step of a top-level solid can be dragged"))?;
        let is_guess = |index: &usize| old[*index].label.is_some_and(|label| label.name.starts_with("guess"));
        let guesses: Vec<usize> = (0..solve).rev().take_while(is_guess).collect();
        let records = self.snapshot.evaluation.steps();
        let (mut draft, mut namer) = (Draft::unchanged(original), words::Namer::new(original.text()));
        for (part, motion) in model.motions(position) {
            let earlier = guesses.iter().find_map(|&index| {
                let record = records.iter().find(|record| record.tag.span == old[index].span)?;
                Some((index, record.tag.label?, record.motion?)).filter(|_| record.moved == [part.clone()])
            });
            let script = original.reparse(draft.text.as_str());
            let steps = Steps::of(&script, owner)?;
            let step = |label: &str, motion| format!("{label}: move {} by {}", part.path(), self.written(motion));
            if let Some((index, label, first)) = earlier {
                draft = steps.replace(index, &step(&label, first.then(&motion)));
            } else if self.written(motion) != self.written(Motion::IDENTITY) {
                draft = steps.insert(solve, &step(&namer.like("guess"), motion));
                solve += 1;
            }
        }
        Ok(draft)
    }

    /// Rounding noise would otherwise be written as a scale, or as a slanted axis.
    fn written(&self, motion: Motion) -> String {
        let text = words::rounded(&describe_motion(&motion), self.snapshot.bounds().diagonal() / 10.0);
        let text = text.replace("scale(1) * ", "").replace(", [0, 0, 1])", ", Z)").replace(", [0, 0, -1])", ", -Z)");
        let turn = text.strip_prefix("rotate(0,").and_then(|rest| rest.split_once(" * "));
        turn.map_or(text.clone(), |(_, shift)| shift.to_owned())
    }
}
