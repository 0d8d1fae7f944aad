//! Lines, planes, circles and arcs.

use super::{Builtin, Call};
use crate::value::{Circle, CircularArc, Coordinates, Line, Plane, norm};
use crate::{Error, Result, Value, wording};
use quadra_geometry::{Vec2, Vec3};
use std::sync::Arc;

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "line(from, to)",
        doc: "The directed line through two points of any dimension. It has `.from`, `.to` and a unit `.direction`.",
        example: "check line([0, 0], [0, 5]).direction == [0, 1]",
        run: line,
    },
    Builtin {
        signature: "plane(point, normal)",
        doc: "The plane through `point` that is square to `normal`. It has `.point` and a unit `.normal`.",
        example: "check plane([0, 0, 5], [0, 0, 2]).normal == Z",
        run: |call| {
            let normal: Vec3 = call.get("normal")?;
            match norm(normal.as_slice()) {
                0.0 => Err(call.error("normal", "the normal of a plane cannot be zero")),
                length => Ok(Plane { point: call.get("point")?, normal: normal / length }.into()),
            }
        },
    },
    Builtin {
        signature: "circle(center?, r?, d?)",
        doc: "A circle in the x-y plane, by its radius or diameter, about the origin if no `center` is given. It has `.center` and `.radius`.",
        example: "check circle([1, 2], d = 6).radius == 3",
        run: |call| {
            let center = call
                .optional("center")
                .map_err(|error| error.help("write `circle([x, y], r)`, or `circle(r = ...)` about the origin"))?;
            Ok(Circle { center: center.unwrap_or_default(), radius: call.radius()? }.into())
        },
    },
    Builtin {
        signature: "arc(center, from, to)",
        doc: "The arc about `center` that runs anticlockwise between two points of the x-y plane. It has `.center`, `.from`, `.to`, `.radius`, `.length`, and a `.sweep` of up to 360 degrees.",
        example: "check arc([0, 0], [5, 0], [0, 5]).radius == 5\ncheck arc([0, 0], [5, 0], [0, -5]).sweep == 270",
        run: arc,
    },
    Builtin {
        signature: "slope(line)",
        doc: "The angle from +x to a line, anticlockwise as seen from +z, from -180 to 180.",
        example: "check slope(line([0, 0], [1, 1])) == 45",
        run: |call| match call.get::<Arc<Line>>("line")?.direction()[..] {
            [x, y, ..] if x != 0.0 || y != 0.0 => Ok(super::degrees((y + 0.0).atan2(x)).into()),
            _ => Err(call.error("line", "this line has no direction in the x-y plane, so it has no slope")),
        },
    },
];

fn line(call: &mut Call) -> Result<Value> {
    let mut ends: [Coordinates; 2] = [call.get("from")?, call.get("to")?];
    call.spend(10 + 2 * ends[0].len())?;
    if ends[0].len().min(ends[1].len()) == 2 && ends[0].len().max(ends[1].len()) == 3 {
        ends.iter_mut().for_each(|end| end.resize(3, 0.0));
    }
    let [from, to] = ends;
    Line::new(from, to).map(Value::from)
}

fn arc(call: &mut Call) -> Result<Value> {
    let [center, from, to]: [Vec2; 3] = [call.get("center")?, call.get("from")?, call.get("to")?];
    let (start, end) = ((from - center).norm(), (to - center).norm());
    if start == 0.0 || !start.is_finite() {
        return Err(call.error("from", "an arc cannot start at its centre"));
    }
    // An outline holds its arcs to the model's tolerance; this only catches plain mistakes where they are made.
    if (start - end).abs() > 1e-6 * start.max(center.amax()) && !call.ev.frame.solve.is_guessing() {
        let [start, end] = [start, end].map(wording::number);
        return Err(Error::new(format!(
            "the ends of an arc must be equally far from its centre, but are {start} and {end} from it"
        )));
    }
    Ok(CircularArc { center, from, to }.into())
}
