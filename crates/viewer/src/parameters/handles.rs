//! What each parameter does to the model, found by nudging it. So it may reach a size or a gap through any formula.

use super::Slider;
use crate::Snapshot;
use crate::snapshot::pieces;
use quadra_eval::{Session, Setting, Value};
use quadra_geometry::{Motion, Surface, Vec3};
use quadra_solid::{Instance, Model, Primitive, Shape};
use quadra_syntax::Name;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Each costs an evaluation.
const MOST_PARAMETERS: usize = 48;
/// Of a slider's range.
const NUDGE: f64 = 1e-4;
/// Between two handles, as a share of the size of the later one's primitive.
const ELBOW_ROOM: f64 = 0.12;
/// In millimetres for each unit of a parameter: anything less is rounding.
const LEAST_RATE: f64 = 1e-4;

/// A place on a primitive that is found again when its size changes.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Spot {
    Face(usize),
    /// Of a cylinder or cone: 0 at the bottom, and 1 at the top.
    Rim(usize),
    /// Where a round face reaches furthest along x.
    Flank(usize),
}

impl Spot {
    /// The likeliest to be seen come first.
    fn all(primitive: &Primitive) -> impl Iterator<Item = Spot> {
        let faces = 0..primitive.faces().len();
        let is_frustum = matches!(primitive.shape(), Shape::Frustum { .. });
        let rims = [Spot::Rim(1), Spot::Rim(0)].into_iter().filter(move |_| is_frustum);
        rims.chain(faces.clone().rev().map(Spot::Face)).chain(faces.map(Spot::Flank))
    }

    /// Its point and outward direction, in the primitive's own frame.
    fn on(self, primitive: &Primitive) -> Option<(Vec3, Vec3)> {
        match (self, primitive.shape()) {
            (Spot::Rim(end), Shape::Frustum { radii }) => {
                let height = [primitive.bounds().low.z, primitive.bounds().high.z][end];
                Some((Vec3::new(radii[end], 0.0, height), Vec3::x()))
            }
            (Spot::Rim(_), _) | (_, Shape::Halfspace | Shape::Filler(_)) => None,
            (Spot::Face(index) | Spot::Flank(index), _) => {
                let face = primitive.faces().get(index)?;
                match (self, face.surface) {
                    (Spot::Face(_), Surface::Plane { point, normal }) => Some((point, normal)),
                    (Spot::Face(_), _) | (_, Surface::Plane { .. }) => None,
                    _ => Some((face.bounds.center() + Vec3::x() * face.bounds.size().x / 2.0, Vec3::x())),
                }
            }
        }
    }

    fn placed(self, instance: &Instance) -> Option<(Vec3, Vec3)> {
        let (point, direction) = self.on(&instance.primitive)?;
        Some((instance.motion.point(point), instance.motion.normal(direction)))
    }
}

/// An arrow on the model that drags a parameter.
#[derive(Clone, Debug)]
pub struct Handle {
    pub name: Name,
    pub part: usize,
    instance: usize,
    spot: Spot,
    /// How far it goes for each unit of the parameter.
    pub velocity: Vec3,
}

impl Handle {
    /// Where it is, also after the parameters have moved on.
    pub fn point(&self, snapshot: &Snapshot) -> Option<Vec3> {
        let instance = snapshot.scene.parts.get(self.part)?.model().instances().get(self.instance)?;
        Some(self.spot.placed(instance)?.0)
    }
}

#[derive(Default)]
pub struct Holds {
    pub handles: Vec<Handle>,
    /// The parameters that only pose the parts, as a crank's angle does, each with a part that it moves.
    pub drivers: Vec<(Name, usize)>,
}

/// The parts' models with one parameter at another value.
pub fn models_at(session: &mut Session, name: Name, value: f64, cancel: &Arc<AtomicBool>) -> Option<Vec<Arc<Model>>> {
    session.set(name, Some(Setting::Value(Value::Number(value))));
    let evaluation = session.evaluate();
    session.set(name, None);
    let pieces = pieces(&quadra_document::shown_outputs(&evaluation, None)).ok()?;
    pieces.iter().map(|piece| piece.shape.model(cancel).ok()).collect()
}

pub fn find(session: &mut Session, snapshot: &Snapshot, sliders: &[(Name, Slider)], cancel: &Arc<AtomicBool>) -> Holds {
    session.set_program(snapshot.program().clone());
    session.cancel_on(cancel.clone());
    let mut holds = Holds::default();
    for &(name, Slider { value, range: [low, high], .. }) in sliders.iter().take(MOST_PARAMETERS) {
        let step = NUDGE * (high - low);
        let step = if value + step > high { -step } else { step };
        let Some(models) = models_at(session, name, value + step, cancel).filter(|_| step != 0.0) else { continue };
        let old = snapshot.scene.parts.iter().map(|part| part.model().instances());
        let parts: Vec<_> = old.zip(models.iter().map(|model| model.instances())).collect();
        if models.len() == snapshot.scene.parts.len() && parts.iter().all(|(old, new)| old.len() == new.len()) {
            Nudge { name, step, parts }.add_to(&mut holds);
        }
    }
    holds
}

/// Each part's primitives, before and after a parameter has grown by `step`.
struct Nudge<'a> {
    name: Name,
    step: f64,
    parts: Vec<(&'a [Instance], &'a [Instance])>,
}

/// Scores a spot of a primitive, before and after, and gives its velocity.
type Rate<'a> = fn(&Nudge<'a>, &Instance, &Instance, Spot) -> Option<(f64, Vec3)>;

impl<'a> Nudge<'a> {
    fn add_to(&self, holds: &mut Holds) {
        let sizing = self.best(&holds.handles, Nudge::resized);
        let is_pose = sizing.is_none() && self.parts.iter().all(|(old, new)| self.is_rigid(old, new));
        let moves = |part: &usize| {
            let (old, new) = self.parts[*part];
            old.iter().zip(new).any(|(old, new)| self.differ(&old.motion, &new.motion))
        };
        holds.drivers.extend((0..self.parts.len()).filter(|_| is_pose).filter(moves).map(|part| (self.name, part)));
        holds.handles.extend(sizing.or_else(|| self.best(&holds.handles, Nudge::shifted)));
    }

    /// Clear of the other handles if it can be, and at least not on one.
    fn best(&self, taken: &[Handle], rate: Rate<'a>) -> Option<Handle> {
        let place = |other: &Handle| Some(other.spot.placed(&self.parts[other.part].0[other.instance])?.0);
        let taken: Vec<Vec3> = taken.iter().filter_map(place).collect();
        [ELBOW_ROOM, 1e-6].into_iter().find_map(|room| self.first(&taken, room, rate))
    }

    /// On the first primitive with a spot that `rate` scores and that has `room`, the highest scoring such spot.
    fn first(&self, taken: &[Vec3], room: f64, rate: Rate<'a>) -> Option<Handle> {
        self.parts.iter().enumerate().find_map(|(part, (old, new))| {
            old.iter().zip(*new).enumerate().find_map(|(instance, (old, new))| {
                let is_clear = |(point, _): (Vec3, Vec3)| {
                    taken.iter().all(|other| (other - point).norm() > room * old.bounds.diagonal())
                };
                let clear = Spot::all(&old.primitive).filter(|spot| spot.placed(old).is_some_and(is_clear));
                let rated = clear.filter_map(|spot| Some((spot, rate(self, old, new, spot)?)));
                let (spot, (_, velocity)) =
                    rated.reduce(|best, next| if next.1.0 > 1.01 * best.1.0 { next } else { best })?;
                Some(Handle { name: self.name, part, instance, spot, velocity })
            })
        })
    }

    /// How fast a spot moves outwards or inwards as its primitive's size changes, and its velocity.
    fn resized(&self, old: &Instance, new: &Instance, spot: Spot) -> Option<(f64, Vec3)> {
        let rate = |(from, outward): (Vec3, Vec3), (to, _): (Vec3, Vec3)| (to - from).dot(&outward) / self.step;
        let own =
            Some(rate(spot.on(&old.primitive)?, spot.on(&new.primitive)?)).filter(|own| own.abs() > LEAST_RATE)?;
        let (outward, seen) = (spot.placed(old)?.1, rate(spot.placed(old)?, spot.placed(new)?));
        // Of faces that move alike, the outermost is the one that the size is measured to.
        let ((point, normal), bounds) = (spot.on(&old.primitive)?, old.primitive.bounds());
        let bonus = 0.2 * (point - bounds.center()).dot(&normal) / bounds.diagonal();
        // A step may hold that very face still, and then the rest of the primitive moves.
        Some((own.abs() * (1.0 + bonus), outward * if seen.abs() > 0.2 * own.abs() { seen } else { own }))
    }

    /// How squarely a spot leads a primitive that slides, as it does when a gap grows, and its velocity.
    fn shifted(&self, old: &Instance, new: &Instance, spot: Spot) -> Option<(f64, Vec3)> {
        let velocity = (new.motion.shift - old.motion.shift) / self.step;
        let turns = (new.motion.linear - old.motion.linear).amax() > 1e-6 * self.step.abs();
        let way = velocity.try_normalize(LEAST_RATE).filter(|_| !turns)?;
        Some((1.0 + spot.placed(old)?.1.dot(&way), velocity))
    }

    fn is_rigid(&self, old: &[Instance], new: &[Instance]) -> bool {
        let (Some(from), Some(to)) = (old.first(), new.first()) else { return true };
        let motion = from.motion.inverse().then(&to.motion);
        old.iter().zip(new).all(|(old, new)| !self.differ(&old.motion.then(&motion), &new.motion))
    }

    fn differ(&self, a: &Motion, b: &Motion) -> bool {
        (a.shift - b.shift).amax().max((a.linear - b.linear).amax()) > LEAST_RATE * self.step.abs()
    }
}
