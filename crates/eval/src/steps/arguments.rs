//! The handle and the target of a method.

use super::claim::{End, FaceAt};
use crate::builtins::Call;
use crate::shape::{Face, Instance};
use crate::{Error, Evaluator, Result, Shape, Value, wording};
use quadra_geometry::contact::Feature;
use quadra_geometry::{Line, Surface, Vec3};
use quadra_proximity::Body;
use quadra_solid::{Primitive, Solid};
use std::sync::Arc;

/// How many points and lines a step remembers the source of, and how many solids it keeps ready.
const REMEMBERED: usize = 16;

impl Face {
    /// As the methods take it. `None` if an uneven scale has left it no longer round, or it never was.
    pub fn feature(&self) -> Option<Feature> {
        (!self.is_general()).then_some(())?;
        let (local, bounds) = (self.local(), self.primitive().bounds());
        let bare = Feature::of(local.surface);
        let pivot = local.center.or(local.axis.map(|axis| axis.point)).unwrap_or(bare.pivot);
        let direction = local.axis.map(|axis| axis.direction).or(bare.direction);
        let (middle, size) =
            if bounds.is_bounded() { (local.bounds.center(), bounds.diagonal()) } else { (pivot, 0.0) };
        Feature { concave: local.concave, pivot, direction, middle, size, ..bare }.moved(&self.placement())
    }
}

/// A point or a line is only numbers, so this notes which instance `member` was read from.
#[inline]
pub(crate) fn note_source(ev: &mut Evaluator, owner: &Value, member: &Value) {
    let Some(sources) = &mut ev.frame.steps.sources else { return };
    let instance = match owner {
        Value::Shape(shape) => shape.live(),
        Value::Face(face) => face.shape().live(),
        _ => None,
    };
    if let Some(instance) =
        instance.filter(|_| matches!(member, Value::Line(_) | Value::List(_)) && !member.has_shapes())
    {
        if sources.len() == REMEMBERED {
            sources.remove(0);
        }
        sources.push((member.clone(), instance.clone(), instance.placement()));
    }
}

/// The argument as a face, a point, a line or a plane. A vector is a point.
pub(crate) fn feature(call: &Call, name: &str) -> Result<Feature> {
    let value = call.value(name);
    let found = match value {
        Value::Face(face) => {
            let uneven = || {
                let why = match face.is_general() {
                    true => "is no plane, cylinder, cone, sphere or torus",
                    false => "has been scaled unevenly, so it is no longer round",
                };
                let error = call.error(name, format!("{} {why}", subject(call, name)));
                error.help("`touch`, `slide`, `turn` and `clearance` can still take its whole solid")
            };
            return face.feature().ok_or_else(uneven);
        }
        Value::Plane(plane) => Some(Feature::of(Surface::Plane { point: plane.point, normal: plane.normal })),
        Value::Line(line) => line.in_space().as_ref().map(Feature::line),
        _ => value.get::<Vec3>().map(Feature::point),
    };
    found.ok_or_else(|| mismatch(call, name, "a face, a point, a line or a plane"))
}

fn mismatch(call: &Call, name: &str, need: &str) -> Error {
    let error = call.mismatch(name, need);
    let Value::Shape(shape) = call.value(name) else { return error };
    let members = shape.member_names().into_iter().filter(|word| *word != "radius");
    error.help(format!("name a part of it: it has {}", wording::listed(members, "and")))
}

/// The argument as something with an axis or a normal. A vector is the line along it through the origin.
pub(super) fn directed(call: &Call, name: &str) -> Result<(Feature, Line)> {
    let feature = match call.value(name) {
        Value::List(list) if !list.has_shapes() => Feature::line(&call.get(name)?),
        Value::Face(_) | Value::Plane(_) | Value::Line(_) => feature(call, name)?,
        _ => return Err(mismatch(call, name, "a vector, a line, or a face with an axis or a normal")),
    };
    let no_axis = || {
        let error =
            call.error(name, format!("{} is a {}, which has no axis or normal", subject(call, name), feature.kind()));
        error.help("use a flat face, the side of a cylinder or cone, a torus, a line or a vector")
    };
    Ok((feature, feature.axis().ok_or_else(no_axis)?))
}

/// The argument as a whole solid. A plane or a flat face stands for all that lies behind it.
pub(crate) fn body(call: &mut Call, name: &str) -> Result<Arc<Body>> {
    call.spend(1000)?;
    call.ev.pause(call.span)?;
    let Some(shape) = call.value(name).get::<Shape>().map(|shape| shape.now()) else {
        let Surface::Plane { point, normal } = feature(call, name)?.surface else {
            let error = call.error(
                name,
                format!("`{}` cannot take a whole solid together with {}", call.function.name, call.value(name).kind()),
            );
            return Err(error.help("give two solids, a solid and a flat face, or two faces"));
        };
        let outward = if is_subtracted(call.value(name)) { -normal } else { normal };
        return Ok(Arc::new(Body::new(&Solid::primitive(Primitive::halfspace(point, outward)), None)?));
    };
    let ready = &mut call.ev.frame.steps.bodies;
    let body = match ready.iter().position(|(known, _)| known.is_same(&shape)) {
        Some(position) => ready.remove(position).1,
        None => Arc::new(Body::new(&shape.solid(), Some(call.ev.cancel.clone()))?),
    };
    if ready.len() == REMEMBERED {
        ready.remove(0);
    }
    ready.push((shape, body.clone()));
    if body.is_empty() { Err(call.error(name, format!("{} is empty", subject(call, name)))) } else { Ok(body) }
}

pub(super) fn is_subtracted(value: &Value) -> bool {
    matches!(value, Value::Face(face) if face.is_subtracted())
}

/// Where the handle and the target came from.
pub(super) fn ends(call: &Call) -> [End; 2] {
    let [handle, mut target] = ["handle", "target"].map(|name| end(call, name));
    if target.anchor.is_none() && target.face.is_none() && !call.value("target").has_shapes() {
        // A target worked out from another part's points follows that part.
        let is_other =
            |instance: &Instance| handle.anchor.as_ref().is_none_or(|(own, _)| own.operand() != instance.operand());
        let source = call.ev.frame.steps.sources.iter().flatten().rfind(|(_, instance, _)| is_other(instance));
        target.anchor = source.map(|(_, instance, placement)| (instance.clone(), *placement));
    }
    [handle, target]
}

fn end(call: &Call, name: &str) -> End {
    let (value, span) = (call.value(name), call.span_of(name));
    let of_shape = |shape: &Shape, face| {
        let anchor = shape.instance().map(|instance| (instance.clone(), instance.placement()));
        End { span, anchor, is_own: shape.live().is_some(), face }
    };
    match value {
        Value::Shape(shape) => of_shape(shape, None),
        Value::Face(face) => {
            let (primitive, index) = (face.primitive().clone(), face.index());
            of_shape(
                face.shape(),
                Some(FaceAt { primitive, index, placement: face.placement(), subtracted: face.is_subtracted() }),
            )
        }
        _ => {
            let source = call.ev.frame.steps.sources.iter().flatten().rfind(|(known, ..)| is_identical(known, value));
            End {
                span,
                anchor: source.map(|(_, instance, placement)| (instance.clone(), *placement)),
                is_own: source.is_some(),
                face: None,
            }
        }
    }
}

/// Equal numbers are not enough: two parts that touch have equal points.
fn is_identical(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Line(a), Value::Line(b)) => Arc::ptr_eq(a, b),
        (Value::List(a), Value::List(b)) => std::ptr::eq::<[Value]>(&**a, &**b),
        _ => false,
    }
}

/// The argument as it is written, or else its role.
pub(super) fn subject(call: &Call, name: &str) -> String {
    super::messages::quoted(call.ev, call.span_of(name), name)
}
