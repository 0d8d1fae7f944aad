//! The built-ins that state constraints.

use super::functions::{Arguments, same_space};
use super::operators::verdict;
use super::symbolic::Statement;
use crate::builtins::{Builtin, Call};
use crate::{Error, Result, Value};
use quadra_geometry::Motion;
use quadra_solver::{Expr, Figure, Line, Relation, Vector};

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "on(point, figure)",
        doc: "States that a point lies on a line, circle, arc, plane or face. Each counts whole: a line has no ends, and an arc is its circle. Outside `solve`, this and the other constraints are true or false.",
        example: "s = solve { p = ~[6, 8]; on(p, circle([0, 0], 5)) }\ncheck s.p == [3, 4]",
        run: |call| state(call, on),
    },
    Builtin {
        signature: "coincident(a, b)",
        doc: "States that two points, lines, circles or planes are the same, or that a point or line lies in the other.",
        example: "s = solve { p = ~[0, 0]; coincident(p, [1, 2]) }\ncheck s.p == [1, 2]",
        run: |call| state(call, coincident),
    },
    Builtin {
        signature: "parallel(a, b)",
        doc: "States that two lines, planes, vectors or faces are parallel, in the sense that the guess shows. A round face counts as its axis.",
        example: "s = solve { y = ~1; parallel(line([0, 0], [4, y]), [2, 1]) }\ncheck s.y == 2",
        run: |call| state(call, |arguments| of_directions(arguments, Relation::parallel)),
    },
    Builtin {
        signature: "perpendicular(a, b)",
        doc: "States that two lines, planes, vectors or faces are square to each other.",
        example: "s = solve { y = ~1; perpendicular(line([0, 0], [-1, y]), [2, 1]) }\ncheck s.y == 2",
        run: |call| state(call, |arguments| of_directions(arguments, Relation::perpendicular)),
    },
    Builtin {
        signature: "horizontal(a, b?)",
        doc: "States that a line, or the line through two points, runs along x. In space it is square to z, as is a horizontal plane.",
        example: "s = solve { p = ~[5, 1]; horizontal([0, 3], p) }\ncheck s.p == [5, 3]",
        run: |call| state(call, |arguments| upright(arguments, false)),
    },
    Builtin {
        signature: "vertical(a, b?)",
        doc: "States that a line, or the line through two points, runs along y. In space it runs along z, as does a vertical plane.",
        example: "s = solve { p = ~[1, 5]; vertical(line([3, 0], p)) }\ncheck s.p == [3, 5]",
        run: |call| state(call, |arguments| upright(arguments, true)),
    },
    Builtin {
        signature: "midpoint(m, a, b?)",
        doc: "States that `m` is halfway between two points, or between the two points of a line.",
        example: "s = solve { b = ~[9, 9]; midpoint([2, 1], [0, 0], b) }\ncheck s.b == [4, 2]",
        run: |call| state(call, midpoint),
    },
    Builtin {
        signature: "symmetric(p, q, about)",
        doc: "States that two points mirror each other in a line, a plane or a point.",
        example: "s = solve { q = ~[0, 0]; symmetric([3, 1], q, line([0, 0], [1, 1])) }\ncheck s.q == [1, 3]",
        run: |call| state(call, symmetric),
    },
    Builtin {
        signature: "concentric(a, b)",
        doc: "States that two circles, arcs, points or round faces share their centre, or their axis.",
        example: "s = solve { c = ~circle([1, 1], 2); concentric(c, circle([3, 4], 9)) }\ncheck s.c.center == [3, 4]",
        run: |call| state(call, concentric),
    },
    Builtin {
        signature: "tangent(a, b, inside = false)",
        doc: "States that a circle or arc touches a line or another circle: with `inside`, one circle lies within the other. Of faces it says what `touch` does.",
        example: "s = solve { c = circle([0, 0], ~1); tangent(c, circle([5, 0], 2)) }\ncheck s.c.radius == 3",
        run: |call| state(call, tangent),
    },
];

pub(super) fn is_one(name: &str) -> bool {
    ALL.iter()
        .chain(super::joints::ALL)
        .any(|builtin| builtin.signature.strip_prefix(name).is_some_and(|rest| rest.starts_with('(')))
}

fn state(call: &mut Call, relate: impl FnOnce(&mut Arguments) -> Result<Relation>) -> Result<Value> {
    let mut arguments = Arguments::new(call)?;
    let relation = relate(&mut arguments)?;
    Ok(stated(&arguments, relation))
}

/// The value of a call that states `relation`.
pub(super) fn stated(arguments: &Arguments, relation: Relation) -> Value {
    let call = &*arguments.call;
    let spans = call.function.parameters.iter().map(|parameter| call.span_of(&parameter.name));
    let is_operand = |value: &Value| matches!(value, Value::Face(_)) || super::symbolic::figure(value).is_some();
    // A face is kept as it stands now, whatever later steps do.
    let kept = |value: &Value| match value {
        Value::Face(_) => value.moved(&Motion::IDENTITY).unwrap_or(Value::NIL),
        _ => value.clone(),
    };
    let operands =
        call.values().zip(spans).filter(|(value, _)| is_operand(value)).map(|(value, span)| (kept(value), span));
    let statement = Statement { relation, kind: call.function.name.as_str(), operands: operands.collect() };
    verdict(call.ev, statement, arguments.home)
}

fn unrelated(arguments: &Arguments, wanted: &str) -> Error {
    let [a, b] = [0, 1].map(|position| arguments.value(position).kind().trim_end_matches(" that is not solved yet"));
    Error::new(format!("`{}` relates {wanted}, not {a} and {b}", arguments.call.function.name))
}

fn of_two(
    arguments: &mut Arguments,
    relate: impl FnOnce(&Figure, &Figure) -> Option<Relation>,
    wanted: &str,
) -> Result<Relation> {
    let (a, b) = (arguments.figure(0)?, arguments.figure(1)?);
    same_space(&a, &b)?;
    relate(&a, &b).ok_or_else(|| unrelated(arguments, wanted))
}

fn of_directions(arguments: &mut Arguments, relate: fn(&Figure, &Figure) -> Option<Relation>) -> Result<Relation> {
    // A sphere's centre would pass for a vector.
    (0..2).try_for_each(|position| arguments.direction(position).map(drop))?;
    of_two(arguments, relate, "lines, planes, vectors or faces")
}

fn on(arguments: &mut Arguments) -> Result<Relation> {
    let point = symbolic_point(arguments, 0)?;
    lies_on(arguments, &point, 1)
}

/// Not a face that stands for one.
fn symbolic_point(arguments: &mut Arguments, position: usize) -> Result<Vector> {
    match arguments.value(position) {
        Value::List(_) => arguments.point(position),
        _ => Err(arguments.mismatch(position, "a point")),
    }
}

fn lies_on(arguments: &mut Arguments, point: &Vector, position: usize) -> Result<Relation> {
    let figure = arguments.figure(position)?;
    same_space(&Figure::Point(point.clone()), &figure)?;
    Ok(match (arguments.value(position), &figure) {
        (Value::Face(_), _) => Relation::on_face(point, &arguments.face(position)?),
        (_, Figure::Circle(_)) if point.dimension() == 3 => {
            Relation::on(&point.0[..2].iter().collect(), &figure).and(Relation::equal(&point.at(2), &Expr::ZERO))
        }
        _ => Relation::on(point, &figure),
    })
}

fn coincident(arguments: &mut Arguments) -> Result<Relation> {
    match [0, 1].into_iter().find(|&position| arguments.value(position).as_list().is_some()) {
        Some(position) => {
            let point = arguments.point(position)?;
            lies_on(arguments, &point, 1 - position)
        }
        None => of_two(arguments, Relation::coincident, "figures of one kind, or a point or line and what it lies in"),
    }
}

fn upright(arguments: &mut Arguments, vertical: bool) -> Result<Relation> {
    let (line, vertical) = match (arguments.figure(0)?, arguments.is_given(1)) {
        (Figure::Point(from), true) => (Line::through(from, arguments.point(1)?), vertical),
        (Figure::Line(line), false) => (line, vertical),
        (Figure::Plane(plane), false) => (Line::along(plane.point, plane.normal), !vertical),
        _ => return Err(arguments.mismatch(0, "a line, a plane, or the first of two points")),
    };
    Ok(if vertical { Relation::vertical(&line) } else { Relation::horizontal(&line) })
}

fn midpoint(arguments: &mut Arguments) -> Result<Relation> {
    let middle = symbolic_point(arguments, 0)?;
    let (a, b) = match (arguments.figure(1)?, arguments.is_given(2)) {
        (Figure::Point(a), true) => (a, arguments.point(2)?),
        (Figure::Line(line), false) => (line.from, line.to),
        _ => return Err(arguments.mismatch(1, "a line, or the first of two points")),
    };
    [&a, &b].into_iter().try_for_each(|end| same_space(&Figure::Point(middle.clone()), &Figure::Point(end.clone())))?;
    Ok(Relation::midpoint(&middle, &a, &b))
}

fn symmetric(arguments: &mut Arguments) -> Result<Relation> {
    let (p, q, mirror) = (symbolic_point(arguments, 0)?, symbolic_point(arguments, 1)?, arguments.figure(2)?);
    [&p, &q].into_iter().try_for_each(|point| same_space(&Figure::Point(point.clone()), &mirror))?;
    Relation::symmetric(&p, &q, &mirror).ok_or_else(|| arguments.mismatch(2, "a line, a plane or a point"))
}

fn concentric(arguments: &mut Arguments) -> Result<Relation> {
    let core = |figure: &Figure| match figure {
        Figure::Circle(circle) => Some(Figure::Point(circle.center.clone())),
        Figure::Plane(_) => None,
        other => Some(other.clone()),
    };
    of_two(arguments, |a, b| Relation::coincident(&core(a)?, &core(b)?), "circles, arcs, points, axes and round faces")
}

fn tangent(arguments: &mut Arguments) -> Result<Relation> {
    let inside = arguments.call.get("inside")?;
    if [0, 1].iter().any(|&position| matches!(arguments.value(position), Value::Face(_))) {
        let inside = if arguments.call.is_given("inside") { inside } else { super::parts::lie_inside(arguments) };
        return super::parts::touch(arguments, inside, &Expr::ZERO);
    }
    of_two(arguments, |a, b| Relation::tangent(a, b, inside), "a circle and a line or another circle, or two faces")
}
