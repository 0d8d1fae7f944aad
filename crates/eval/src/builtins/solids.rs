//! Combining and painting solids.

use super::{Builtin, Call};
use crate::shape::Op;
use crate::value::List;
use crate::{Error, Result, Shape, Value};
use quadra_solid::Color;
use std::sync::Arc;

pub const ALL: &[Builtin] = &[
    Builtin {
        signature: "union(...solids)",
        doc: "The union of a list of solids, or of several. That of none is empty.",
        example: "posts = union([block(1, 1, 5) at translate(2 * i, 0) for i in range(3)])\ncheck volume(posts) == 15",
        run: |call| {
            Shape::boolean(operands(call, "solids")?.into_iter().map(|shape| (Op::Union, shape)).collect())
                .map(Value::Shape)
        },
    },
    Builtin {
        signature: "intersection(...solids)",
        doc: "What a list of solids, or several, have in common.",
        example: "check volume(intersection([block(2, 9, 1), block(9, 3, 1)])) == 6",
        run: intersection,
    },
    Builtin {
        signature: "assembly(...parts)",
        doc: "Solids that stay separate parts. A list gives a part for each item. Its measures are those of its parts added up.",
        example: "base = block(10, 10, 2)\npin = cylinder(1, 5) at translate(5, 5, 2)\nkit = assembly(base, pin)\ncheck kit.pin.top.center == [5, 5, 7]",
        run: |call| {
            let parts = operands(call, "parts")?;
            if parts.iter().any(Shape::is_profile) {
                return Err(Error::new("a profile cannot be a part").help("`extrude` or `revolve` it first"));
            }
            Ok(Shape::assembly(parts).into())
        },
    },
    Builtin {
        signature: "color(solid, color)",
        doc: "The solid, painted. The colour is a CSS name such as `\"tomato\"`, or `\"#rgb\"`, `\"#rrggbb\"` or `\"#rrggbbaa\"`. The outermost colour wins.",
        example: "knob = color(sphere(5), \"steelblue\")",
        run: |call| {
            let color =
                parse_color(&call.get::<Arc<String>>("color")?).map_err(|error| error.at(call.span_of("color")))?;
            call.spend(40 * call.value("solid").size())?;
            call.value("solid").painted(color).ok_or_else(|| call.mismatch("solid", "a solid"))
        },
    },
];

fn operands(call: &mut Call, name: &str) -> Result<Vec<Shape>> {
    call.spend(30 + 2 * call.value(name).size())?;
    let operand = |value: &Value| {
        Shape::operand(value).ok_or_else(|| value.not_solid(&format!("`{}` needs solids", call.function.name)))
    };
    call.get::<List>(name)?.iter().map(operand).collect()
}

fn intersection(call: &mut Call) -> Result<Value> {
    operands(call, "solids")?;
    let arguments: List = call.get("solids")?;
    let list = match &arguments[..] {
        [Value::List(list)] => list,
        _ => &arguments,
    };
    let shape = Shape::intersection(list).filter(|_| !list.is_empty());
    shape.map(Value::Shape).ok_or_else(|| Error::new("`intersection` needs at least one solid"))
}

/// A CSS colour name, or hexadecimal digits after `#`.
pub fn parse_color(text: &str) -> Result<Color> {
    let lower = text.trim().to_lowercase();
    let known = lower.starts_with('#')
        || lower == "transparent"
        || csscolorparser::NAMED_COLORS.entries().any(|(name, _)| name.as_str() == lower);
    match csscolorparser::parse(&lower) {
        Ok(color) if known => Ok(color.to_rgba8()),
        _ => {
            let mut names: Vec<&str> = csscolorparser::NAMED_COLORS.keys().map(|name| name.as_str()).collect();
            names.sort_unstable();
            let help = crate::wording::nearest(&lower, names)
                .map_or("give a CSS colour name, or `#rrggbb`".into(), |name| format!("did you mean \"{name}\"?"));
            Err(Error::new(format!("{text:?} is not a colour")).help(help))
        }
    }
}
