//! The parts that a `solve` step moves, and the relations of the step methods between them.

use super::block::Open;
use super::constraints::stated;
use super::functions::Arguments;
use super::{pose, symbolic};
use crate::builtins::Call;
use crate::shape::Instance;
use crate::{Error, Result, Value};
use quadra_geometry::Vec3;
use quadra_solver::{Body, Expr, Figure, Line, Misfit, Relation};
use quadra_syntax::Name;

impl Open {
    /// Makes each instance's pose an unknown.
    pub(super) fn take_parts(&mut self, instances: &[Instance]) {
        for instance in instances {
            if self.part_index.contains_key(instance) {
                continue;
            }
            // Bounds taken in the part's own frame give the same pivot however it is turned.
            let placement = instance.placement();
            let own = instance.shape().moved(&placement.inverse()).map(|shape| shape.solid().rough_bounds());
            let (center, radius) = match own.ok().filter(|bounds| bounds.diagonal().is_finite() && !bounds.is_empty()) {
                Some(bounds) => (bounds.center(), placement.vector(bounds.high - bounds.low).norm() / 2.0),
                None => (Vec3::zeros(), 0.0),
            };
            let points = self.tracker.start_part(instance, placement.point(center), radius);
            let body = self.system.body(points[0], radius);
            self.tracker.follow_part(&body, points);
            self.part_index.insert(instance.clone(), self.parts.len());
            self.parts.push((instance.clone(), body));
        }
    }

    /// Moves the parts to where they start from, or with `back` to where they stood.
    pub(super) fn lift_parts(&self, back: bool) -> Result<()> {
        let lifts = self.tracker.lifts.iter().map(|lift| if back { lift.inverse() } else { *lift });
        let moves = self.parts.iter().map(|part| &part.0).zip(lifts);
        if self.tracker.is_guided() { pose::move_each(moves.collect()) } else { Ok(()) }
    }

    /// The part that a face or a solid moves with: the innermost, where one lies within another.
    pub(super) fn carrier(&self, value: &Value) -> Option<&Body> {
        carrier(&self.parts, &self.part_index, value)
    }

    /// Whether it is a face or a solid, or a list of them, of which something moves.
    pub(super) fn moves(&self, value: &Value) -> bool {
        match value {
            Value::List(list) => list.has_shapes() && list.iter().any(|item| self.moves(item)),
            Value::Shape(shape) if self.carrier(value).is_none() => {
                shape.live().is_some_and(|whole| self.parts.iter().any(|(part, _)| part.is_within(whole)))
            }
            _ => self.carrier(value).is_some(),
        }
    }

    /// A point, normal or axis of something that moves. `None` for anything else.
    pub(super) fn member(&self, value: &Value, word: Name) -> Result<Option<Value>> {
        if self.parts.is_empty() || !matches!(&*word, "center" | "apex" | "normal" | "axis") {
            return Ok(None);
        }
        let Some(body) = self.carrier(value) else { return Ok(None) };
        let moved = match value.member(word)?.as_ref().and_then(symbolic::figure) {
            Some(Figure::Point(normal)) if *word == *"normal" => Figure::Point(body.direction(&normal)),
            Some(Figure::Point(point)) => Figure::Point(body.point(&point)),
            Some(Figure::Line(axis)) => {
                let mut moved = Line::along(body.point(&axis.from), body.direction(&axis.direction));
                moved.to = body.point(&axis.to);
                Figure::Line(moved)
            }
            _ => return Ok(None),
        };
        symbolic::figure_value(moved, self.home).map(Some)
    }
}

#[expect(clippy::mutable_key_type, reason = "an instance hashes by identity")]
pub(super) fn carrier<'a>(
    parts: &'a [(Instance, Body)],
    index: &rustc_hash::FxHashMap<Instance, usize>,
    value: &Value,
) -> Option<&'a Body> {
    let instance = match value {
        Value::Face(face) => face.instance(),
        Value::Shape(shape) => shape.instance(),
        _ => None,
    };
    instance.filter(|_| !parts.is_empty())?.ancestry().iter().find_map(|above| Some(&parts[*index.get(above)?].1))
}

/// `centroid`, `volume` or `area` of something that moves.
pub(super) fn measure(call: &mut Call) -> Result<Option<Value>> {
    let open = call.ev.frame.solve.open.as_deref();
    let solid = call.values().next().unwrap_or(&Value::NIL);
    let Some((body, home)) = open.and_then(|open| Some((open.carrier(solid)?.clone(), open.home))) else {
        return Err(Error::new(format!(
            "`{}` cannot measure this while `solve` is moving a part of it",
            call.function.name
        )));
    };
    let measured = (call.function.builtin.run)(call)?;
    symbolic::vector(&measured).map_or(Ok(measured), |point| symbolic::vector_value(body.point(&point), home)).map(Some)
}

pub(super) fn is_joint(name: &str) -> bool {
    matches!(name, "touch" | "mate" | "coaxial" | "align")
}

/// The relation that `touch`, `mate`, `coaxial` or `align` states inside a `solve`. `None` for any other call.
pub(super) fn joint(arguments: &mut Arguments) -> Result<Option<Value>> {
    let name = arguments.call.function.name.as_str();
    if !is_joint(name) {
        return Ok(None);
    }
    let number = |arguments: &Arguments, name: &str| {
        symbolic::number(arguments.call.value(name)).ok_or_else(|| arguments.call.mismatch(name, "a number"))
    };
    let inside =
        |arguments: &Arguments| Ok::<_, Error>(arguments.call.optional("inside")?.unwrap_or(lie_inside(arguments)));
    let relation = match name {
        "touch" if arguments.call.is_given("pick") => {
            return Err(arguments.call.error("pick", "`pick` has no meaning inside `solve`").help(
                "the guess picks the solution: move the part near to where it should be, in a step before this one",
            ));
        }
        "touch" => {
            return touch(arguments, inside(arguments)?, &number(arguments, "gap")?)
                .map(|r| Some(stated(arguments, r)));
        }
        "mate" => {
            Relation::mate(&arguments.face(0)?, &arguments.face(1)?, inside(arguments)?, &number(arguments, "gap")?)
        }
        "coaxial" => {
            // Once it has been turned over, a part is not to be turned over again.
            let is_over = arguments.call.ev.frame.solve.open.as_ref().is_some_and(|open| open.tracker.is_guided());
            Relation::coaxial(
                &arguments.face(0)?,
                &directed(arguments, 1)?,
                arguments.call.get::<bool>("flip")? && !is_over,
            )
        }
        _ => {
            let angle = number(arguments, "angle")?;
            if angle.known().is_some_and(|angle| !(0.0..=180.0).contains(&angle)) {
                return Err(arguments.call.error("angle", "the angle between two directions is from 0 to 180"));
            }
            Relation::align(&directed(arguments, 0)?, &directed(arguments, 1)?, &angle)
        }
    };
    relation.map(|relation| Some(stated(arguments, relation))).map_err(|miss| impossible(arguments, miss))
}

/// Where a direction is wanted, a vector is the line along it through the origin.
fn directed(arguments: &mut Arguments, position: usize) -> Result<quadra_solver::Face> {
    let along = symbolic::vector(arguments.value(position)).map(|along| Line::through(Vec3::zeros().into(), along));
    match along {
        Some(line) => {
            quadra_solver::Face::of(&Figure::Line(line)).ok_or_else(|| arguments.mismatch(position, "a direction"))
        }
        None => arguments.face(position),
    }
}

/// By default material meets material: they lie on one side just when one of them is subtracted.
pub(super) fn lie_inside(arguments: &Arguments) -> bool {
    let is_subtracted = |position| matches!(arguments.value(position), Value::Face(face) if face.is_subtracted());
    is_subtracted(0) != is_subtracted(1)
}

pub(super) fn touch(arguments: &mut Arguments, inside: bool, gap: &Expr) -> Result<Relation> {
    let (handle, target) = (arguments.face(0)?, arguments.face(1)?);
    let mut scratch = quadra_solver::System::default();
    let system = arguments.call.ev.frame.solve.open.as_deref_mut().map_or(&mut scratch, |open| &mut open.system);
    Relation::touch(system, &handle, &target, inside, gap).map_err(|miss| impossible(arguments, miss))
}

fn impossible(arguments: &Arguments, miss: Misfit) -> Error {
    let (call, function) = (&*arguments.call, arguments.call.function.name);
    let [handle, target] = [0, 1].map(|position| call.ev.quote(call.span_of(arguments.name(position))));
    match miss {
        Misfit::NoDirection => {
            Error::new(format!("`{function}` needs an axis or a normal, and a point or a sphere has none"))
        }
        Misfit::NotRuled => Error::new(format!("{handle} and {target} cannot meet over a plane or along a line"))
            .help("`mate` is for planes, cylinders and cones; write `touch` for contact at a point"),
        Misfit::NoRoom => Error::new(format!("{handle} and {target} cannot touch on that side, wherever they stand"))
            .help("look at their sizes, at `gap` and at `inside`"),
    }
}
