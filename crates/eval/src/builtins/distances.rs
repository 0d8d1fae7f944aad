//! Distances and angles between geometry, and the clearance between solids.

use super::{Builtin, Call, degrees};
use crate::steps::{body, feature};
use crate::value::{Coordinates, norm};
use crate::{Error, Result, Value};
use quadra_geometry::contact;
use quadra_proximity::Scene;

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "distance(a, b)",
        doc: "The least distance between two points, lines, circles, planes or faces. Lines have no ends, an arc counts as its circle, and a face as its whole surface, so things that cross are 0 apart.",
        example: "check distance([0, 0], [3, 4]) == 5\ncheck distance(cylinder(2, 1).side, [5, 0, 40]) == 3",
        run: distance,
    },
    Builtin {
        signature: "angle(a, b, c?)",
        doc: "The angle between two directions, from 0 to 180. A direction is a vector, a directed line, or the normal or axis of a plane or a face. Given three points, it is the angle at `b`.",
        example: "check angle(X, [1, 1, 0]) == 45\ncheck angle([1, 0], [0, 0], [0, 7]) == 90",
        run: angle,
    },
    Builtin {
        signature: "clearance(a, b)",
        doc: "The least distance between two solids, on their true surfaces. It is 0 if they touch or overlap. A plane or a flat face stands for all that lies behind it.",
        example: "check clearance(sphere(1), block(2, 2, 2) at translate(3, 4, 0)) == 4",
        run: |call| {
            let (a, b) = (body(call, "a")?, body(call, "b")?);
            Ok(Scene::new(&a, &b, 0.0).clearance()?.unwrap_or(0.0).into())
        },
    },
];

fn distance(call: &mut Call) -> Result<Value> {
    if let Some(name) = ["a", "b"].into_iter().find(|name| call.value(name).has_shapes()) {
        let error = call.mismatch(name, "a point, a line, a plane or a face");
        return Err(error.help("between solids, use `clearance(a, b)`"));
    }
    if let [Some(a), Some(b)] = ["a", "b"].map(|name| flat(call.value(name))) {
        return between_flats(call, a, b).map(Value::from);
    }
    call.spend(50)?;
    if let Some(gap) = crate::solve::gap_to_circle(call.value("a"), call.value("b")) {
        return Ok(gap.into());
    }
    Ok(contact::distance(&feature(call, "a")?, &feature(call, "b")?).into())
}

/// A point, or a line with its direction, in any dimension.
type Flat = (Coordinates, Option<Coordinates>);

fn flat(value: &Value) -> Option<Flat> {
    match value {
        Value::Line(line) => Some((line.from.clone(), Some(line.direction()))),
        _ => Some((value.get()?, None)),
    }
}

/// What is left of the way from one to the other, when all that runs along either is taken out.
fn between_flats(call: &Call, a: Flat, b: Flat) -> Result<f64> {
    let mut across = difference(call, &a.0, &b.0)?;
    let length = norm(&across);
    let mut square: Vec<Coordinates> = Vec::new();
    for mut direction in a.1.into_iter().chain(b.1) {
        direction.resize(across.len(), 0.0);
        square.iter().for_each(|earlier| take_out(&mut direction, earlier));
        if let size @ quadra_geometry::tolerance::ANGULAR.. = norm(&direction) {
            direction.iter_mut().for_each(|x| *x /= size);
            take_out(&mut across, &direction);
            square.push(direction);
        }
    }
    let left = norm(&across);
    Ok(if square.len() == across.len() || left < 1e-15 * length { 0.0 } else { left })
}

fn take_out(vector: &mut Coordinates, unit: &[f64]) {
    let along: f64 = vector.iter().zip(unit).map(|(a, b)| a * b).sum();
    vector.iter_mut().zip(unit).for_each(|(x, u)| *x -= along * u);
}

/// `a − b`. A point of the plane is also one of space.
fn difference(call: &Call, a: &[f64], b: &[f64]) -> Result<Coordinates> {
    let (least, most) = (a.len().min(b.len()), a.len().max(b.len()));
    if least != most && (least, most) != (2, 3) {
        return Err(Error::new(format!(
            "`{}` needs things of one dimension, but these have {} and {} coordinates",
            call.function.name,
            a.len(),
            b.len()
        )));
    }
    Ok((0..most).map(|i| a.get(i).unwrap_or(&0.0) - b.get(i).unwrap_or(&0.0)).collect())
}

fn angle(call: &mut Call) -> Result<Value> {
    let direction = |name: &str| {
        let (vector, fault) = match call.value(name) {
            _ if call.is_given("c") => (
                difference(call, &call.get::<Coordinates>(name)?, &call.get::<Coordinates>("b")?)?,
                "this point is the corner `b` itself",
            ),
            Value::Line(line) => (line.direction(), ""),
            Value::Plane(plane) => (plane.normal.as_slice().into(), ""),
            Value::Face(face) => match face.axis().map(|axis| axis.direction()) {
                Some(axis) => (axis, ""),
                None => (
                    face.feature().and_then(|feature| feature.direction).iter().flatten().copied().collect(),
                    "a sphere has no axis or normal",
                ),
            },
            other => (
                other.get().ok_or_else(|| call.mismatch(name, "a vector, a line, a plane or a face"))?,
                "this vector is zero",
            ),
        };
        match norm(&vector) {
            0.0 => Err(call.error(name, format!("{fault}, so it gives no direction to take an angle from"))),
            length => Ok(vector.iter().map(|x| x / length).collect::<Coordinates>()),
        }
    };
    let (u, v) = (direction("a")?, direction(if call.is_given("c") { "c" } else { "b" })?);
    let opposite: Coordinates = v.iter().map(|x| -x).collect();
    // Unlike the arc cosine, this keeps its digits near 0 and 180.
    Ok(degrees(2.0 * norm(&difference(call, &u, &v)?).atan2(norm(&difference(call, &u, &opposite)?))).into())
}
