//! Profiles, and the solids that are swept from them.

use super::{Builtin, Call};
use crate::shape::profile::{self, Sweep};
use crate::value::{List, in_space};
use crate::{Error, Result, Shape, Value, wording};
use quadra_geometry::{Aabb, Motion, Vec2};
use quadra_solid::{Blend, Outline, OutlineError, Piece, Primitive, ShapeError};
use quadra_syntax::Span;
use quadra_syntax::tokens::{Kind, significant};

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "rectangle(w, h, round = 0, chamfer = 0, center = false)",
        doc: "A profile with a corner at the origin, or its middle there. Its sides run anticlockwise from that corner. `round` and `chamfer` are as for `polygon`.",
        example: "check area(rectangle(4, 3, chamfer = 1)) == 10",
        run: |call| {
            let size = Vec2::new(call.positive("w")?, call.positive("h")?);
            let low = if call.get("center")? { -size / 2.0 } else { Vec2::zeros() };
            polygon(call, &profile::rectangle_corners(low, low + size), "w")
        },
    },
    Builtin {
        signature: "polygon(points, round = 0, chamfer = 0)",
        doc: "A profile through points of the plane, either way round. `round` is the radius at its corners, and `chamfer` the length cut from each side there; give one number, or a list with one for each point. When it is swept, `side[i]` leaves point i, and `corner[i]` is the blend there.",
        example: "tab = polygon([[0, 0], [8, 0], [8, 4], [0, 4]], round = [0, 2, 2, 0])\ncheck extrude(tab, 1).corner[1].radius == 2",
        run: |call| {
            let points = items(call, "points", "points of the x-y plane", planar_point)?;
            polygon(call, &points, "points")
        },
    },
    Builtin {
        signature: "outline(pieces)",
        doc: "A profile of lines and arcs, which join in order, each at either of its ends. When it is swept, `side[i]` comes from piece i.",
        example: "dee = outline([arc([0, 0], [0, -2], [0, 2]), line([0, -2], [0, 2])])\ncheck bounds(dee) == [[0, -2], [2, 2]]",
        run: |call| {
            let pieces = items(call, "pieces", "lines and arcs of the x-y plane", piece)?;
            call.spend(40 * pieces.len())?;
            Ok(Shape::of_outline(Outline::join(&pieces).map_err(|error| faulty(call, "pieces", error))?).into())
        },
    },
    Builtin {
        signature: "extrude(profile, h, center = false)",
        doc: "A profile or circle swept along +z. Its faces are `bottom`, `top`, `side[i]` and `corner[i]`; a circle has one `side`. In a Boolean of profiles, reach the sides through the operand.",
        example: "bore = circle([5, 5], 2)\nplate = extrude(rectangle(10, 10) - bore, 3)\ncheck plate.bore.side.radius == 2 and plate.top.center.z == 3",
        run: |call| {
            let (height, centered) = (call.positive("h")?, call.get("center")?);
            swept(call, true, |outline| Primitive::extrusion(outline, height, centered))
        },
    },
    Builtin {
        signature: "revolve(profile, angle = 360)",
        doc: "A profile or circle turned about z from +x, with its x as the radius and its y as z. Its faces are `side[i]` and `corner[i]`, and `start` and `end` unless the turn is whole. It has `.axis`.",
        example: "bush = revolve(rectangle(2, 6) at translate(4, 0))\ncheck bush.side[3].radius == 4",
        run: |call| {
            let angle = call.get("angle")?;
            let bounds = flat_bounds(call, &profile_of(call)?)?;
            if !bounds.is_empty() && bounds.low.x < -1e-9 * bounds.diagonal() {
                let message = format!("the profile crosses the axis: it reaches x = {}", wording::number(bounds.low.x));
                return Err(call.error("profile", message).help("its x is the radius, so keep it at x >= 0"));
            }
            swept(call, false, |outline| Primitive::revolution(outline, angle))
        },
    },
];

fn planar_point(value: &Value) -> Option<Vec2> {
    flat(&value.as_list()?.numbers()?)
}

fn flat(point: &[f64]) -> Option<Vec2> {
    in_space(point).filter(|point| point.z.abs() <= 1e-12 * point.amax()).map(|point| point.xy())
}

fn piece(value: &Value) -> Option<Piece> {
    match value {
        Value::Line(line) => Some(Piece::Line { from: flat(&line.from)?, to: flat(&line.to)? }),
        Value::Arc(arc) => Some(Piece::Arc { center: arc.center, from: arc.from, to: arc.to }),
        _ => None,
    }
}

fn items<T>(call: &Call, name: &str, wanted: &str, read: fn(&Value) -> Option<T>) -> Result<Vec<T>> {
    let item = |(index, value): (usize, &Value)| {
        read(value).ok_or_else(|| {
            let message =
                format!("`{}` needs {wanted}, but item {index} is {}", call.function.name, value.description());
            Error::new(message).at(item_span(call, name, index).unwrap_or(call.span_of(name)))
        })
    };
    call.get::<List>(name)?.iter().enumerate().map(item).collect()
}

fn polygon(call: &mut Call, points: &[Vec2], name: &str) -> Result<Value> {
    call.spend(40 * points.len())?;
    let sizes = |name: &str| match call.value(name) {
        Value::Number(size) => Ok(vec![*size; points.len()]),
        value => {
            let sizes = value.as_list().and_then(List::numbers).filter(|sizes| sizes.len() == points.len());
            let wanted = || format!("a number, or a list of {} numbers,", points.len());
            sizes.map(|sizes| sizes.to_vec()).ok_or_else(|| call.mismatch(name, &wanted()))
        }
    };
    let blends = sizes("round")?.into_iter().zip(sizes("chamfer")?).map(|(round, chamfer)| Blend::new(round, chamfer));
    let blends: Vec<Blend> = blends.collect::<std::result::Result<_, _>>().map_err(|error| call.refused(error))?;
    let outline = Outline::polygon(points, |corner| blends[corner]).map_err(|error| {
        let is_round = error.items.iter().any(|&corner| matches!(blends[corner], Blend::Round(_)));
        faulty(
            call,
            if !error.is_blend {
                name
            } else if is_round {
                "round"
            } else {
                "chamfer"
            },
            error,
        )
    })?;
    Ok(Shape::of_outline(outline).into())
}

/// Points at the items at fault, if the argument is a list written out.
fn faulty(call: &Call, name: &str, fault: OutlineError) -> Error {
    let mut spans = fault.items.iter().filter_map(|&index| Some((index, item_span(call, name, index)?)));
    let error = Error::new(fault.message).at(spans.next().map_or(call.span_of(name), |first| first.1));
    let error = spans.fold(error, |error, (index, span)| error.label(span, format!("item {index}")));
    fault.help.into_iter().fold(error, Error::help)
}

fn item_span(call: &Call, name: &str, index: usize) -> Option<Span> {
    let whole = call.span_of(name);
    let mut tokens =
        significant(call.ev.program.source(whole)?).skip_while(|token| token.text == name || token.text == "=");
    tokens.next().filter(|token| token.text == "[")?;
    let (mut depth, mut item, mut found) = (1, 0, None::<Span>);
    for token in tokens {
        if depth == 0 || (depth == 1 && token.text == "for") {
            return None;
        }
        depth += i32::from(token.kind == Kind::Open) - i32::from(token.kind == Kind::Close);
        if depth == 1 && token.text == "," {
            item += 1;
        } else if depth > 0 && item == index {
            let span = Span {
                start: whole.start + token.range.start as u32,
                end: whole.start + token.range.end as u32,
                ..whole
            };
            found = Some(found.map_or(span, |first| first.to(span)));
        }
    }
    found
}

fn profile_of(call: &Call) -> Result<Shape> {
    let profile = Shape::operand(call.value("profile")).filter(Shape::has_no_solids);
    profile.ok_or_else(|| match call.value("profile").as_list().and_then(|list| list.first()) {
        Some(Value::List(_)) => {
            call.error("profile", "a list of points is not yet a profile").help("write `polygon(points)`")
        }
        Some(Value::Line(_) | Value::Arc(_)) => {
            call.error("profile", "a list of lines and arcs is not yet a profile").help("write `outline(pieces)`")
        }
        _ => call.mismatch("profile", "a profile or a circle"),
    })
}

type Maker<'a> = dyn Fn(Outline) -> std::result::Result<Primitive, ShapeError> + 'a;

/// `may_stretch` says that the solid may be scaled unevenly in place of its outline.
fn leaves(call: &mut Call, profile: &Shape, may_stretch: bool, make: &Maker) -> Result<Shape> {
    let sweep: &mut Sweep = &mut |outline, motion| {
        call.spend(100 + 60 * outline.edges().len())?;
        let (outline, rest) = match profile::placed(outline, motion) {
            Some(placed) => (placed, Motion::IDENTITY),
            None if may_stretch => (outline.clone(), profile::planar_part(motion)),
            None => {
                let error = call.error("profile", "an arc that is scaled unevenly cannot be revolved");
                return Err(error.help("revolve it first, then scale the solid"));
            }
        };
        Shape::of_primitive(make(outline).map_err(|error| call.refused(error))?).moved(&rest)
    };
    profile.swept(sweep)
}

/// The profile extruded by 1, whose measures are the profile's.
pub(super) fn slab(call: &mut Call, profile: &Shape) -> Result<Shape> {
    leaves(call, profile, true, &|outline| Primitive::extrusion(outline, 1.0, true))
}

fn flat_bounds(call: &mut Call, profile: &Shape) -> Result<Aabb> {
    let slab = slab(call, profile)?;
    let is_tight = slab.primitive().is_some() && slab.placement() == Motion::IDENTITY;
    if is_tight { Ok(slab.solid().rough_bounds()) } else { slab.bounds(&call.ev.cancel) }
}

fn swept(
    call: &mut Call,
    may_stretch: bool,
    make: impl Fn(Outline) -> std::result::Result<Primitive, ShapeError>,
) -> Result<Value> {
    let profile = profile_of(call)?;
    let solid = leaves(call, &profile, may_stretch, &make)?;
    if profile.is_outline() {
        return Ok(solid.into());
    }
    let bounds = flat_bounds(call, &profile)?;
    let outline = Some(bounds)
        .filter(|bounds| !bounds.is_empty())
        .and_then(|bounds| profile::rectangle(bounds.low.xy(), bounds.high.xy()));
    Ok(outline.and_then(|outline| make(outline).ok()).into_iter().fold(solid, Shape::with_envelope).into())
}
