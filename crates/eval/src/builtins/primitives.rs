//! Primitives.

use super::{Builtin, Call};
use crate::value::Plane;
use crate::{Result, Shape, Value};
use quadra_geometry::{Vec2, Vec3, degrees};
use quadra_solid::{Blend, Primitive, ShapeError};

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "block(x, y, z, center = false, round = 0, chamfer = 0)",
        doc: "A box with a corner at the origin, or its middle there. Its faces are `left` and `right` (x), `front` and `back` (y), `bottom` and `top`. `round` or `chamfer` blends every edge, and adds the faces `edge[i]` and, if round, `corner[i]`.",
        example: "check volume(block(2, 3, 4)) == 24",
        run: |call| primitive(call, Primitive::block(size(call)?, call.get("center")?, blend(call)?)),
    },
    Builtin {
        signature: "wedge(x, y, z)",
        doc: "The half of a block under its x-z diagonal, with its right angle along the y axis. Its faces are `left`, `bottom`, `front`, `back` and `slope`.",
        example: "check volume(wedge(2, 3, 4)) == 12",
        run: |call| primitive(call, Primitive::wedge(size(call)?)),
    },
    Builtin {
        signature: "cylinder(r?, h, center = false, d?, round = 0, chamfer = 0)",
        doc: "A cylinder standing on the origin along +z, by its radius `r` or its diameter `d`. Its faces are `side`, `bottom` and `top`, and it has `.axis` and `.radius`. `round` or `chamfer` blends both rims, or each as a list `[bottom, top]`, and adds the faces `bottom_rim` and `top_rim`.",
        example: "check cylinder(d = 8, h = 10).top.center == [0, 0, 10]",
        run: |call| {
            primitive(call, Primitive::cylinder(call.radius()?, call.get("h")?, call.get("center")?, rims(call)?))
        },
    },
    Builtin {
        signature: "cone(r1, r2, h, center = false)",
        doc: "A cone standing on the origin along +z, with radius `r1` below and `r2` above. One of them may be 0. Its faces are `side`, `bottom` and `top`, and it has `.axis` and `.apex`.",
        example: "check cone(4, 2, 5).apex == [0, 0, 10]",
        run: |call| {
            primitive(call, Primitive::cone([call.get("r1")?, call.get("r2")?], call.get("h")?, call.get("center")?))
        },
    },
    Builtin {
        signature: "prism(sides, r?, h, center = false, d?, flats?, round = 0, chamfer = 0)",
        doc: "A regular prism standing on the origin along +z, with a corner towards +x. Give its radius `r` or diameter `d` across the corners, or `flats`, the diameter of the circle within it. Its faces are `bottom`, `top` and `side[i]`, and it has `.axis`. `round` or `chamfer` blends its upright edges, as `corner[i]`.",
        example: "nut = prism(6, flats = 10, h = 5)\ncheck nut.side[1].center == [0, 5, 2.5]",
        run: prism,
    },
    Builtin {
        signature: "sphere(r?, d?)",
        doc: "A ball about the origin, by its radius `r` or its diameter `d`. Its face is `surface`, and it has `.radius`.",
        example: "check sphere(d = 10).radius == 5",
        run: |call| primitive(call, Primitive::sphere(call.radius()?)),
    },
    Builtin {
        signature: "torus(major, minor)",
        doc: "A ring about the z axis, whose tube has radius `minor` and runs at `major` from the axis. Its face is `surface`, and it has `.axis`.",
        example: "check torus(10, 2).axis.direction == Z",
        run: |call| primitive(call, Primitive::torus(call.get("major")?, call.get("minor")?)),
    },
    Builtin {
        signature: "halfspace(plane)",
        doc: "All that lies behind the normal of a plane or a flat face. Its face is `surface`. It has no end, so cut with it.",
        example: "dome = sphere(5) - halfspace(plane([0, 0, 0], Z))\ncheck classify(dome, [0, 0, -1]) == \"out\"",
        run: |call| {
            let plane: Plane = call.get("plane")?;
            primitive(call, Ok(Primitive::halfspace(plane.point, plane.normal)))
        },
    },
];

fn prism(call: &mut Call) -> Result<Value> {
    let sides: f64 = call.get("sides")?;
    let radius = match (call.is_given("flats"), call.is_given("r") || call.is_given("d")) {
        (true, true) => return Err(call.error("flats", "give only one of `r`, `d` and `flats`")),
        (true, false) => call.positive("flats")? / 2.0 / degrees::sin_cos(180.0 / sides).1,
        (false, _) => call.radius()?,
    };
    primitive(call, Primitive::prism(sides, radius, call.get("h")?, call.get("center")?, blend(call)?))
}

fn blend(call: &Call) -> Result<Blend> {
    Blend::new(call.get("round")?, call.get("chamfer")?).map_err(|error| call.refused(error))
}

fn rims(call: &Call) -> Result<[Blend; 2]> {
    let sizes = |name: &str| {
        let pair = call.value(name).get::<f64>().map(Vec2::repeat).or_else(|| call.value(name).get());
        pair.ok_or_else(|| call.mismatch(name, "a number, or a list `[bottom, top]`,"))
    };
    let (round, chamfer) = (sizes("round")?, sizes("chamfer")?);
    let rim = |end: usize| Blend::new(round[end], chamfer[end]).map_err(|error| call.refused(error));
    Ok([rim(0)?, rim(1)?])
}

fn size(call: &Call) -> Result<Vec3> {
    Ok(Vec3::new(call.get("x")?, call.get("y")?, call.get("z")?))
}

pub(super) fn primitive(call: &mut Call, made: std::result::Result<Primitive, ShapeError>) -> Result<Value> {
    let primitive = made.map_err(|error| call.refused(error))?;
    call.spend(20 * primitive.faces().len())?;
    Ok(Shape::of_primitive(primitive).into())
}
