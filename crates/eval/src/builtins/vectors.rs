//! Vectors of any dimension.

use super::{Builtin, Call};
use crate::value::{Coordinates, List, norm};
use crate::{Error, Result};
use quadra_geometry::Vec3;

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "dot(u, v)",
        doc: "The dot product of two vectors of one dimension.",
        example: "check dot([1, 2], [3, 4]) == 11",
        run: |call| match (vector(call, "u")?, vector(call, "v")?) {
            (u, v) if u.len() == v.len() => Ok(u.iter().zip(&v).map(|(u, v)| u * v).sum::<f64>().into()),
            (u, v) => Err(Error::new(format!(
                "`dot` needs vectors of one length, but these have {} and {} items",
                u.len(),
                v.len()
            ))),
        },
    },
    Builtin {
        signature: "cross(u, v)",
        doc: "The cross product, a vector in space. A vector of the plane counts as having z = 0.",
        example: "check cross(X, Y) == Z",
        run: |call| Ok(call.get::<Vec3>("u")?.cross(&call.get::<Vec3>("v")?).into()),
    },
    Builtin {
        signature: "norm(v)",
        doc: "The length of a vector.",
        example: "check norm([3, 4]) == 5",
        run: |call| Ok(norm(&vector(call, "v")?).into()),
    },
    Builtin {
        signature: "unit(v)",
        doc: "The vector of length 1 in the direction of `v`.",
        example: "check unit([0, 5, 0]) == Y",
        run: |call| {
            let v = vector(call, "v")?;
            match norm(&v) {
                0.0 => Err(call.error("v", "a vector of no length has no direction")),
                length => Ok(List::of_numbers(v.iter().map(|x| x / length)).into()),
            }
        },
    },
];

fn vector(call: &mut Call, name: &str) -> Result<Coordinates> {
    let vector: Coordinates = call.get(name)?;
    call.spend(2 * vector.len())?;
    Ok(vector)
}
