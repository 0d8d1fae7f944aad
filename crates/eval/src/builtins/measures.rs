//! Measures of solids, from their true surfaces.

use super::{Builtin, Call};
use crate::value::List;
use crate::{Result, Shape, Value};
use quadra_geometry::Vec3;
use quadra_solid::{Measures, Place};

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "volume(solid)",
        doc: "The volume, in cubic millimetres.",
        example: "check round(volume(cylinder(1, 10)), 6) == 31.415927",
        run: |call| Ok(measures(call)?.volume.into()),
    },
    Builtin {
        signature: "area(solid)",
        doc: "The area of a solid's boundary, or of a profile, in square millimetres.",
        example: "check area(block(1, 2, 3)) == 22",
        run: |call| {
            let (shape, dimension) = solid_or_slab(call)?;
            let measures = shape.measures(&call.ev.cancel)?;
            Ok(if dimension == 2 { measures.volume } else { measures.area }.into())
        },
    },
    Builtin {
        signature: "centroid(solid)",
        doc: "The centre of mass of a solid or a profile, at even density.",
        example: "check centroid(block(2, 4, 6)) == [1, 2, 3]",
        run: |call| {
            let (shape, dimension) = solid_or_slab(call)?;
            shape
                .measures(&call.ev.cancel)?
                .centroid
                .map(|centroid| centroid.as_slice()[..dimension].into())
                .ok_or_else(|| call.error("solid", "this solid is empty, so it has no centroid"))
        },
    },
    Builtin {
        signature: "inertia(solid)",
        doc: "The inertia tensor about the centroid, at unit density, as three rows. Its off-diagonal terms are minus the products of inertia.",
        example: "check inertia(block(1, 2, 3))[2][2] == 2.5",
        run: |call| rows(measures(call)?.inertia.column_iter().map(|row| row.into_owned()), 3),
    },
    Builtin {
        signature: "bounds(solid)",
        doc: "The lowest and the highest corner of the smallest upright box around a solid or a profile.",
        example: "check bounds(sphere(2)) == [[-2, -2, -2], [2, 2, 2]]",
        run: |call| {
            let (shape, dimension) = solid_or_slab(call)?;
            match shape.bounds(&call.ev.cancel)? {
                bounds if bounds.is_empty() => Err(call.error("solid", "this solid is empty, so it has no bounds")),
                bounds => rows([bounds.low, bounds.high], dimension),
            }
        },
    },
    Builtin {
        signature: "classify(solid, point)",
        doc: "Whether a point is `\"in\"` the solid, `\"on\"` its boundary or `\"out\"`.",
        example: "check classify(sphere(2), [0, 0, 2]) == \"on\"",
        run: |call| {
            Ok(Value::from(match solid(call)?.model(&call.ev.cancel)?.classify(call.get("point")?) {
                Place::In => "in",
                Place::On => "on",
                Place::Out => "out",
            }))
        },
    },
];

fn solid(call: &mut Call) -> Result<Shape> {
    call.spend(100)?;
    call.ev.pause(call.span)?;
    call.get("solid")
}

/// The solid, or a slab 1 thick that stands for the profile; and the dimension of what was given.
fn solid_or_slab(call: &mut Call) -> Result<(Shape, usize)> {
    match Shape::operand(call.value("solid")).filter(Shape::is_profile) {
        Some(profile) => Ok((super::profiles::slab(call, &profile)?, 2)),
        None => Ok((solid(call)?, 3)),
    }
}

fn measures(call: &mut Call) -> Result<Measures> {
    solid(call)?.measures(&call.ev.cancel)
}

fn rows(rows: impl IntoIterator<Item = Vec3>, dimension: usize) -> Result<Value> {
    List::try_from_iter(rows.into_iter().map(|row| Ok(row.as_slice()[..dimension].into()))).map(Value::List)
}
