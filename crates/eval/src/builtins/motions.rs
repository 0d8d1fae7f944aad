//! Motions.

use super::{Builtin, Call};
use crate::value::{Move, Plane};
use crate::{Result, Value};
use quadra_geometry::{Mat3, Motion, Vec3};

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
    Builtin {
        signature: "matrix(rows)",
        doc: "Any affine map that can be undone, such as a shear, by its three rows. A fourth number in each row is the shift. A fourth row may be `[0, 0, 0, 1]`.",
        example: "check [0, 0, 2] at matrix([[1, 0, 0.5], [0, 1, 0], [0, 0, 1]]) == [1, 0, 2]",
        run: matrix,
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

fn matrix(call: &mut Call) -> Result<Value> {
    let row = |row: &Value| match *row.as_list()?.numbers()? {
        [x, y, z] => Some([x, y, z, 0.0]),
        [x, y, z, shift] => Some([x, y, z, shift]),
        _ => None,
    };
    let rows: Option<Vec<[f64; 4]>> = call.value("rows").as_list().and_then(|rows| rows.iter().map(row).collect());
    let Some(rows @ ([_, _, _] | [_, _, _, [0.0, 0.0, 0.0, 1.0]])) = rows.as_deref() else {
        return Err(call.mismatch("rows", "three rows of three or four numbers"));
    };
    let linear = Mat3::from_fn(|row, column| rows[row][column]);
    let motion = Motion { linear, shift: Vec3::from_fn(|row, _| rows[row][3]) };
    if motion.determinant().abs() <= 1e-14 * linear.column_iter().map(|column| column.norm()).product::<f64>() {
        return Err(call.error("rows", "this matrix would flatten what it moves"));
    }
    Move::new(motion)
}
