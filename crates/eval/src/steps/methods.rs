//! The built-in methods: functions of a handle and a target that return a motion for the handle.

use super::arguments::{body, directed, ends, feature, is_subtracted};
use super::claim::{Bond, Claim, Intent};
use super::messages;
use super::pick::Pick;
use crate::builtins::{Builtin, Call};
use crate::value::Move;
use crate::{Result, Value};
use quadra_geometry::contact::{self, Feature, Fit, Pair, Path, Relation};
use quadra_geometry::{Line, Motion, Vec3};
use quadra_proximity::{Body, Scene};
use smallvec::smallvec;
use std::sync::Arc;

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "touch(handle, target, gap = 0, inside?, pick?)",
        doc: "The shortest translation that makes two faces tangent, or brings two whole solids into contact. `gap` is left between them. `inside` puts both on one side of the tangent plane, and is true by default if just one is subtracted. `pick` chooses another solution.",
        example: "a = sphere(1)\nb = sphere(2) at translate(9, 0, 0)\npair = a + b where { touch(a.surface, b.surface) }\ncheck pair.a.center == [6, 0, 0]",
        run: touch,
    },
    Builtin {
        signature: "slide(handle, target, along?, gap = 0, inside?, pick?)",
        doc: "The shortest translation along an axis that makes two faces tangent, or brings two whole solids into contact. The axis is by default the current one.",
        example: "a = sphere(3)\nb = sphere(2) at translate(9, 3, 0)\npair = a + b where { slide(a.surface, b.surface, along = X) }\ncheck pair.a.center == [5, 0, 0]",
        run: |call| travel(call, Path::Slide(axis(call, "along")?.direction)),
    },
    Builtin {
        signature: "turn(handle, target, about?, gap = 0, inside?, pick?, angle?)",
        doc: "The smallest rotation about an axis that makes two faces tangent, or brings two whole solids into contact. The axis is by default the current one. With `angle`, it sets the angle between their directions instead.",
        example: "arm = block(20, 2, 2)\npin = cylinder(1, 2) at translate(-3, 10, 0)\njoint = arm + pin where { turn(arm.back, pin.side, about = Z, pick = \"forward\") }\ncheck joint.arm.right.normal == Y",
        run: |call| match axis(call, "about")? {
            axis if call.is_given("angle") => turn_to_angle(call, axis),
            axis => travel(call, Path::Turn(axis)),
        },
    },
    Builtin {
        signature: "align(handle, target, angle = 0)",
        doc: "The least twist about the handle's pivot that sets the angle between two normals or axes.",
        example: "pin = cylinder(1, 5)\nlying = pin where { align(pin.side, X) }\ncheck lying.top.center == [5, 0, 0]",
        run: align,
    },
    Builtin {
        signature: "mate(handle, target, gap = 0, inside?)",
        doc: "The least twist, then the shortest translation, that makes two faces touch over a plane or along a whole line. It centres nothing.",
        example: "base = block(9, 9, 2)\nlid = block(9, 9, 1) at rotate(20, X)\nbox = base + lid where { mate(lid.bottom, base.top) }\ncheck box.lid.top.center.z == 3",
        run: mate,
    },
    Builtin {
        signature: "coaxial(handle, target, flip = false)",
        doc: "The least twist, then the shortest translation, that puts the handle on the target's axis. Either sense will do, and `flip` takes the other. The handle may be a point.",
        example: "shaft = cylinder(2, 30)\nhub = cylinder(6, 4) at translate(9, 9, 5)\nwheel = shaft + hub where { coaxial(hub.side, shaft.side) }\ncheck wheel.hub.bottom.center == [0, 0, 5]",
        run: coaxial,
    },
    Builtin {
        signature: "grow(handle, target, about?, gap = 0, inside?, pick?)",
        doc: "The uniform scaling about a point that makes two faces tangent. The point is by default the handle's pivot.",
        example: "wall = block(1, 9, 9, center = true) at translate(5, 0, 0)\nball = sphere(1)\nroom = wall + ball where { grow(ball.surface, wall.left) }\ncheck room.ball.radius == 4.5",
        run: |call| {
            let pivot = feature(call, "handle")?.pivot;
            feature(call, "target")?;
            travel(call, Path::Grow(call.optional("about")?.unwrap_or(pivot)))
        },
    },
];

/// Work counted for one method on faces.
const WORK: usize = 50;
/// The cosine past which a twist counts as half a turn: within about 8° of it.
const REVERSED: f64 = -0.99;

/// A method's problem, from which each of its solutions becomes a value.
struct Problem {
    bond: Bond,
    /// The current axis after a step that it makes.
    axis: Option<Line>,
    turns_over: bool,
}

impl Problem {
    fn of_faces(relation: Relation, handle: Feature, target: Feature) -> Problem {
        Problem { bond: Bond::Faces { relation, features: [handle, target] }, axis: target.axis(), turns_over: false }
    }

    fn of_solids(gap: f64, bodies: [Arc<Body>; 2]) -> Problem {
        Problem { bond: Bond::Solids { gap, bodies }, axis: None, turns_over: false }
    }

    fn keeping_axis(self) -> Problem {
        Problem { axis: None, ..self }
    }

    fn solution(&self, call: &Call, motion: Motion, solutions: Option<usize>) -> Result<Value> {
        let (bond, turns_over) = (self.bond.clone(), self.turns_over);
        let claim = Arc::new(Claim { bond, motion: Some(motion), ends: ends(call), turns_over });
        Move { map: motion, intent: Intent { axis: self.axis, solutions, claims: smallvec![(claim, motion)] } }
            .into_value()
    }
}

/// Among the relations of a `solve` step, a method makes no motion. This keeps its claim, so that the step can be broken.
#[inline]
pub(crate) fn note_stated(call: &mut Call) {
    if call.ev.frame.steps.stated.is_some()
        && let Some(claim) = stated(call)
    {
        call.ev.frame.steps.stated.get_or_insert_default().push(Arc::new(claim));
    }
}

fn stated(call: &mut Call) -> Option<Claim> {
    let relation = match call.function.name.as_str() {
        "touch" => Relation::Tangent(pair(call).ok()?.fit),
        "mate" => Relation::Mated(pair(call).ok()?.fit),
        "align" => Relation::Angle(angle(call).ok()?),
        "coaxial" => Relation::Coaxial,
        _ => return None,
    };
    let features = [feature(call, "handle").ok()?, feature(call, "target").ok()?];
    Some(Claim { bond: Bond::Faces { relation, features }, motion: None, ends: ends(call), turns_over: false })
}

fn axis(call: &Call, name: &str) -> Result<Line> {
    if call.is_given(name) { Ok(directed(call, name)?.1) } else { Ok(call.ev.frame.steps.axis) }
}

fn pair(call: &mut Call) -> Result<Pair> {
    call.spend(WORK)?;
    let by_default = is_subtracted(call.value("handle")) != is_subtracted(call.value("target"));
    let fit = Fit { inside: call.optional("inside")?.unwrap_or(by_default), gap: call.get("gap")? };
    Ok(Pair::new(&feature(call, "handle")?, &feature(call, "target")?, fit))
}

/// The gap and the two solids, if either argument is a whole solid.
fn solids(call: &mut Call) -> Result<Option<(f64, [Arc<Body>; 2])>> {
    if !call.value("handle").has_shapes() && !call.value("target").has_shapes() {
        return Ok(None);
    }
    let gap: f64 = call.get("gap")?;
    if gap < 0.0 {
        return Err(call
            .error("gap", "the gap between whole solids cannot be negative")
            .help("to overlap two parts, name the faces that meet"));
    }
    if call.optional("inside")? == Some(true) {
        return Err(call
            .error("inside", "whole solids can only meet material to material")
            .help("leave out `inside`, or name the faces that meet"));
    }
    Ok(Some((gap, [body(call, "handle")?, body(call, "target")?])))
}

fn angle(call: &Call) -> Result<f64> {
    match call.get("angle")? {
        degrees @ 0.0..=180.0 => Ok(f64::to_radians(degrees)),
        degrees => Err(call.error(
            "angle",
            format!(
                "the angle between two directions is from 0 to 180, but this is {}",
                crate::wording::number(degrees)
            ),
        )),
    }
}

fn touch(call: &mut Call) -> Result<Value> {
    let (pick, along) = (Pick::of(call)?, call.ev.frame.steps.axis.direction);
    let (problem, shifts, pair) = match solids(call)? {
        Some((gap, bodies)) => {
            let shift = Scene::new(&bodies[0], &bodies[1], gap).touch()?;
            (Problem::of_solids(gap, bodies), Vec::from_iter(shift), None)
        }
        None => {
            let pair = pair(call)?;
            let shifts = pair.touch().iter().map(|contact| contact.shift).collect();
            (Problem::of_faces(Relation::Tangent(pair.fit), pair.handle, pair.target), shifts, Some(pair))
        }
    };
    let chosen = pick.among_shifts(&shifts, along);
    pick.value(
        chosen.iter().map(|&shift| problem.solution(call, Motion::translation(shift), Some(shifts.len()))),
        || match pair {
            _ if !shifts.is_empty() => messages::not_picked(call, pick, shifts.len()),
            Some(pair) => messages::no_contact(call, &pair, None, pair.why_no_touch()),
            None => messages::solids_never_meet(call, None, pick),
        },
    )
}

fn travel(call: &mut Call, path: Path) -> Result<Value> {
    let pick = Pick::of(call)?;
    if let Some((gap, bodies)) = solids(call)? {
        let amounts = Scene::new(&bodies[0], &bodies[1], gap).travel(&path, pick.sense(), pick.needs())?;
        let problem = Problem::of_solids(gap, bodies);
        let solutions = pick
            .among_amounts(&amounts, &path)
            .into_iter()
            .map(|amount| problem.solution(call, path.motion(amount), None));
        return pick.value(solutions, || match pick {
            Pick::Index(_) if !amounts.is_empty() => messages::not_picked(call, pick, amounts.len()),
            _ => messages::solids_never_meet(call, Some(&path), pick),
        });
    }
    let pair = pair(call)?;
    let problem = Problem::of_faces(Relation::Tangent(pair.fit), pair.handle, pair.target).keeping_axis();
    let amounts = pair.first_travels(&path, pick.sense(), pick.needs());
    // A search that found enough may have stopped short of more.
    let count = if amounts.len() == pick.needs() { amounts.len() + 1 } else { amounts.len() };
    picked(call, pick, &problem, &path, (&amounts, count), || {
        messages::no_contact(call, &pair, Some(&path), pair.why_no_travel(&path))
    })
}

fn turn_to_angle(call: &mut Call, axis: Line) -> Result<Value> {
    if let Some(name) = ["gap", "inside"].into_iter().find(|name| call.is_given(name)) {
        return Err(call.error(name, format!("a turn to an `angle` makes no contact, so it takes no `{name}`")));
    }
    call.spend(WORK)?;
    let (handle, target, angle) = (directed(call, "handle")?, directed(call, "target")?, angle(call)?);
    let problem = Problem::of_faces(Relation::Angle(angle), handle.0, target.0).keeping_axis();
    let (from, to) = (handle.1.direction, target.1.direction);
    let why = || messages::angle_out_of_reach(call, &axis, angle, contact::angles_within_reach(from, to, &axis));
    let turns = contact::turns_to_angle(from, to, &axis, angle);
    picked(call, Pick::of(call)?, &problem, &Path::Turn(axis), (&turns, turns.len()), why)
}

fn picked(
    call: &Call,
    pick: Pick,
    problem: &Problem,
    path: &Path,
    (amounts, count): (&[f64], usize),
    why_none: impl FnOnce() -> quadra_syntax::Diagnostic,
) -> Result<Value> {
    let solutions = pick
        .among_amounts(amounts, path)
        .into_iter()
        .map(|amount| problem.solution(call, path.motion(amount), Some(count)));
    pick.value(
        solutions,
        || if amounts.is_empty() { why_none() } else { messages::not_picked(call, pick, amounts.len()) },
    )
}

fn align(call: &mut Call) -> Result<Value> {
    call.spend(WORK)?;
    let ((handle, from), (target, to), angle) = (directed(call, "handle")?, directed(call, "target")?, angle(call)?);
    let motion = contact::twist(&handle, from.direction, to.direction, angle);
    Problem::of_faces(Relation::Angle(angle), handle, target).solution(call, motion, Some(1))
}

fn mate(call: &mut Call) -> Result<Value> {
    let pair = pair(call)?;
    if let Some((name, round)) =
        [("handle", pair.handle), ("target", pair.target)].into_iter().find(|(_, feature)| !feature.is_ruled())
    {
        let error = call.error(name, format!("a {} cannot touch anything over a plane or along a line", round.kind()));
        return Err(error.help("`mate` takes planes, cylinders, cones and lines; for this, use `touch`"));
    }
    match pair.mate() {
        Ok(motion) => {
            let is_reversed = |normal: Vec3| normal.dot(&motion.vector(normal)) < REVERSED;
            let turns_over = !call.is_given("inside")
                && !pair.fit.inside
                && [pair.handle.kind(), pair.target.kind()] == ["plane"; 2]
                && pair.handle.axis().is_some_and(|axis| is_reversed(axis.direction));
            let problem = Problem::of_faces(Relation::Mated(pair.fit), pair.handle, pair.target);
            Problem { turns_over, ..problem }.solution(call, motion, Some(1))
        }
        Err(miss) => Ok(Value::nil_because(messages::no_contact(call, &pair, None, miss))),
    }
}

fn coaxial(call: &mut Call) -> Result<Value> {
    call.spend(WORK)?;
    let (handle, (target, axis)) = (feature(call, "handle")?, directed(call, "target")?);
    let motion = contact::coaxial(&handle, &axis, call.get("flip")?);
    Problem::of_faces(Relation::Coaxial, handle, target).solution(call, motion, Some(1))
}
