//! A step that is being put together from picked faces, and its solutions.

use crate::{Problem, Snapshot};
use quadra_document::steps::Steps;
use quadra_document::{Draft, words};
use quadra_eval::value::describe_motion;
use quadra_eval::{Disk, Error, Program, Result, Session};
use quadra_geometry::Surface;
use quadra_render::FaceId;
use quadra_syntax::{Name, Script};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub const METHODS: [&str; 7] = ["mate", "coaxial", "touch", "slide", "turn", "align", "grow"];
const MOST_SOLUTIONS: usize = 8;

/// What the next click picks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Slot {
    Feature,
    #[default]
    Handle,
    Target,
    Axis,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Picked {
    pub face: FaceId,
    /// From its output.
    pub path: String,
    owner: Name,
    /// What the owner's steps write for its primitive. The owner itself is no operand.
    operand: Option<String>,
    word: String,
    surface: Surface,
}

impl Picked {
    pub(crate) fn new(snapshot: &Snapshot, id: FaceId) -> Result<Picked> {
        let found = snapshot.path(id).zip(snapshot.face(id).zip(snapshot.output_of(id)));
        let is_blend = snapshot.face(id).is_some_and(|(instance, _)| instance.primitive.as_filler().is_some());
        let (path, ((_, face), (output, _))) = found.ok_or_else(|| {
            let help = if is_blend {
                "give its blend a label in the script"
            } else {
                "give its primitive a name in the script"
            };
            Error::new("this face has no path, so no step can name it").help(help)
        })?;
        let (owner, mut operand, mut word) =
            (Name::new(&output.name), snapshot.operand_path(id), face.name.to_string());
        // A blend's face is `neck[0]` of the solid that it blends.
        if is_blend {
            let parts = operand.as_ref().and_then(|path| path.rsplit_once('.'));
            word = parts.map_or(word, |parts| parts.1.into());
            operand = parts.map(|parts| parts.0.into());
        }
        Ok(Picked { face: id, path, owner, operand, word, surface: face.surface })
    }

    /// What the steps of `owner` write for it.
    fn within(&self, owner: Name) -> String {
        let operand = self.operand.as_ref().filter(|_| self.owner == owner);
        operand.map_or(self.path.clone(), |operand| format!("{operand}.{}", self.word))
    }

    fn axis_member(&self) -> &'static str {
        if let Surface::Plane { .. } = self.surface { ".normal" } else { ".axis" }
    }

    /// The outermost operand that holds this face and not `other`.
    fn apart_from(&self, other: Option<&Picked>) -> Option<String> {
        let own: Vec<&str> = self.operand.as_ref()?.split('.').collect();
        let others = other.filter(|other| other.owner == self.owner).and_then(|other| other.operand.as_ref());
        let shared = others.map_or(0, |others| others.split('.').zip(&own).take_while(|(a, b)| a == *b).count());
        own.get(..=shared).map(|path| path.join("."))
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Axis {
    #[default]
    Current,
    /// `X`, `Y` or `Z`.
    World(&'static str),
    /// The axis or the normal of a face.
    Of(Picked),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Recipe {
    pub slot: Slot,
    /// What moves besides the handle's operand.
    pub feature: Vec<Picked>,
    pub handle: Option<Picked>,
    pub target: Option<Picked>,
    /// `None` for the one that suits the two faces.
    pub method: Option<&'static str>,
    pub axis: Axis,
    /// An expression for the gap, or for the angle of `align`. It may be empty.
    pub amount: String,
    pub inside: Option<bool>,
    pub flip: bool,
}

/// One way to make a step, with the model that results.
pub struct Solution {
    pub motion: String,
    pub snapshot: Arc<Snapshot>,
}

impl Recipe {
    pub fn method(&self) -> &'static str {
        use Surface::{Cone, Cylinder, Plane, Torus};
        let surfaces = self.handle.as_ref().zip(self.target.as_ref()).map(|(a, b)| (a.surface, b.surface));
        self.method.unwrap_or(match surfaces {
            None
            | Some(
                (Plane { .. }, Plane { .. } | Cylinder { .. } | Cone { .. })
                | (Cylinder { .. } | Cone { .. }, Plane { .. }),
            ) => "mate",
            Some((Cylinder { .. } | Cone { .. } | Torus { .. }, Cylinder { .. } | Cone { .. } | Torus { .. })) => {
                "coaxial"
            }
            Some(_) => "touch",
        })
    }

    /// Whether the method has a parameter of this name.
    pub fn takes(&self, parameter: &str) -> bool {
        let function = quadra_eval::builtins::functions().iter().find(|function| *function.name == *self.method());
        function.is_some_and(|function| function.parameters.iter().any(|each| *each.name == *parameter))
    }

    /// The name of the method's parameter for an axis, if it has one.
    pub fn axis_parameter(&self) -> Option<&'static str> {
        [("slide", "along"), ("turn", "about")].into_iter().find(|row| row.0 == self.method()).map(|row| row.1)
    }

    pub fn amount_parameter(&self) -> Option<&'static str> {
        ["gap", "angle"].into_iter().find(|parameter| self.takes(parameter))
    }

    /// Puts a face in a slot, and goes on to the next that is empty.
    pub(crate) fn fill(&mut self, slot: Slot, picked: Picked) {
        match slot {
            Slot::Feature => {
                match self.feature.iter().position(|old| old.operand == picked.operand) {
                    Some(index) => drop(self.feature.remove(index)),
                    None => self.feature.push(picked),
                }
                return;
            }
            Slot::Handle => self.handle = Some(picked),
            Slot::Target => self.target = Some(picked),
            Slot::Axis => self.axis = Axis::Of(picked),
        }
        self.slot = if self.handle.is_none() { Slot::Handle } else { Slot::Target };
    }

    /// The operands that move, the handle's first.
    pub fn movers(&self) -> Vec<String> {
        let owner = self.handle.as_ref().map(|handle| handle.owner);
        let picks =
            self.handle.iter().chain(&self.feature).filter(|picked| owner.is_none_or(|owner| owner == picked.owner));
        let mut movers = Vec::new();
        for mover in picks.filter_map(|picked| picked.apart_from(self.target.as_ref())) {
            if !movers.contains(&mover) {
                movers.push(mover);
            }
        }
        movers
    }

    /// The solid that gets the step, and the step, which takes solution `pick`. `None` until both faces are picked.
    pub fn step(&self, pick: usize) -> Option<Result<(Name, String)>> {
        let (handle, target) = self.handle.as_ref().zip(self.target.as_ref())?;
        let owner = handle.owner;
        if handle.operand.is_none() {
            let error = Error::new(format!("`{owner}` has no operand that a step could move"));
            return Some(Err(error.help("put both solids in one Boolean or `assembly`, and output that")));
        }
        if handle.apart_from(Some(target)).is_none() {
            return Some(Err(Error::new("both faces are of one primitive, so neither can move to the other")));
        }
        let mut arguments = vec![handle.within(owner), target.within(owner)];
        let axis = match &self.axis {
            Axis::Current => None,
            Axis::World(axis) => Some(axis.to_string()),
            Axis::Of(face) => Some(face.within(owner) + face.axis_member()),
        };
        let amount = Some(self.amount.trim()).filter(|amount| !amount.is_empty());
        arguments.extend(self.axis_parameter().zip(axis).map(|(name, axis)| format!("{name} = {axis}")));
        arguments.extend(self.amount_parameter().zip(amount).map(|(name, amount)| format!("{name} = {amount}")));
        arguments.extend(self.inside.filter(|_| self.takes("inside")).map(|inside| format!("inside = {inside}")));
        arguments.extend((self.flip && self.takes("flip")).then(|| "flip = true".into()));
        arguments.extend((pick > 0).then(|| format!("pick = {pick}")));
        let call = format!("{}({})", self.method(), arguments.join(", "));
        Some(Ok(match &self.movers()[..] {
            [only] if !only.contains('.') => (owner, call),
            movers => (owner, format!("move {} by {call}", movers.join(", "))),
        }))
    }

    /// The script with the step put in before the one at `place`, or last.
    pub(crate) fn draft(&self, script: &Script, place: Option<usize>, pick: usize) -> Result<Draft> {
        let (owner, step) = self.step(pick).unwrap_or_else(|| Err(Error::new("pick a handle and a target first")))?;
        let steps = Steps::of(script, owner)?;
        Ok(steps.insert(place.unwrap_or(steps.all().len()), &step))
    }

    pub(crate) fn owner(&self) -> Option<Name> {
        self.handle.as_ref().map(|handle| handle.owner)
    }
}

/// Tries the step with each `pick`. If the first fails, so does this, with the reason.
pub fn solutions(
    session: &mut Session,
    (program, place): (&Program, Option<usize>),
    recipe: &Recipe,
    cancel: &Arc<AtomicBool>,
) -> std::result::Result<Vec<Solution>, Option<Problem>> {
    let (mut found, mut count) = (Vec::new(), 1);
    while found.len() < count {
        let draft = recipe.draft(program.script(), place, found.len()).map_err(|error| Problem::of(error, program))?;
        let edited = Arc::new(program.edited(&draft.text, &Disk));
        let snapshot = Snapshot::take(session, edited.clone(), recipe.owner(), cancel).ok_or(None)?;
        let is_new = |span| edited.script().range(span).is_some_and(|range| draft.focus.contains(&range.start));
        let record = snapshot.evaluation.steps().into_iter().find(|record| is_new(record.tag.span));
        let Some(motion) = record.and_then(|record| record.motion).filter(|_| !snapshot.pieces.is_empty()) else {
            // The step is on no line of the script yet.
            let reason = snapshot.problems.first().map(|problem| Problem { place: None, ..problem.clone() });
            return if found.is_empty() { Err(reason) } else { Ok(found) };
        };
        if recipe.takes("pick") {
            count = record.and_then(|record| record.solutions).unwrap_or(1).min(MOST_SOLUTIONS);
        }
        let motion = words::rounded(&describe_motion(&motion), snapshot.bounds().diagonal());
        found.push(Solution { motion, snapshot: Arc::new(snapshot) });
    }
    Ok(found)
}
