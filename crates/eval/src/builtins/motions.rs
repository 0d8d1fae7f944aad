//! Motions.

use super::{Builtin, Call};
use crate::value::{Move, Plane};
use crate::{Result, Value};
use quadra_geometry::{Motion, Vec3};

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "translate(x?, y?, z = 0)",
        doc: "A shift by three distances, or by one vector. A distance given by name may stand alone, as in `translate(z = 5)`.",
        example: "check [1, 0, 0] at translate(1, 2, 3) == [2, 2, 3]",
        run: translate,
    },
    Builtin {
        signature: "rotate(angle, axis = Z)",
        doc: "A right-handed rotation about a line, or about a vector through the origin.",
        example: "check X at rotate(90) == Y",
        run: |call| Move::new(Motion::rotation_degrees(call.get("angle")?, &call.get("axis")?)),
    },
    Builtin {
        signature: "mirror(plane)",
        doc: "The reflection in a plane or a flat face.",
        example: "check [1, 2, 3] at mirror(plane([0, 0, 0], X)) == [-1, 2, 3]",
        run: |call| {
            let plane: Plane = call.get("plane").map_err(|error| {
                error.help("for the plane through the origin, write `mirror(plane([0, 0, 0], normal))`")
            })?;
            Move::new(Motion::mirror(plane.point, plane.normal))
        },
    },
    Builtin {
        signature: "scale(k)",
        doc: "A scaling about the origin, by one factor or by one for each axis.",
        example: "check [1, 1, 1] at scale([1, 2, 3]) == [1, 2, 3]",
        run: scale,
    },
];

fn translate(call: &mut Call) -> Result<Value> {
    let shift = match ["x", "y", "z"].map(|name| call.is_given(name)) {
        [_, false, false] if !call.is_named("x") => {
            call.get("x").map_err(|error| error.help("write `translate(x, y, z)` or `translate(vector)`"))?
        }
        _ => Vec3::new(call.optional("x")?.unwrap_or(0.0), call.optional("y")?.unwrap_or(0.0), call.get("z")?),
    };
    call.spend(16)?;
    Move::new(Motion::translation(shift))
}

fn scale(call: &mut Call) -> Result<Value> {
    let factors = match call.value("k") {
        Value::Number(factor) => Some(Vec3::repeat(*factor)),
        value => match value.as_list().and_then(|list| list.numbers()).as_deref() {
            Some(&[x, y]) => Some(Vec3::new(x, y, 1.0)),
            Some(&[x, y, z]) => Some(Vec3::new(x, y, z)),
            _ => None,
        },
    };
    match factors.ok_or_else(|| call.mismatch("k", "a number, or a list of three"))? {
        factors if factors.iter().any(|&factor| factor == 0.0) => {
            Err(call.error("k", "a scale of 0 would leave nothing"))
        }
        factors => Move::new(Motion::scaling(factors)),
    }
}
