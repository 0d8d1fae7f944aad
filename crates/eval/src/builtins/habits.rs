//! Hints for names and calls that are right in other languages, OpenSCAD's above all.

use super::Argument;
use crate::Value;
use quadra_syntax::Name;

/// For a name that is not defined.
pub(crate) fn known_elsewhere_as(word: &str) -> Option<&'static str> {
    Some(match word {
        "cube" | "box" | "cuboid" => "a box is made by `block(x, y, z)`",
        "difference" => "to subtract, write `a - b`",
        "bevel" => "did you mean `chamfer`?",
        "blend" | "fillets" | "round_edges" => "did you mean `fillet`?",
        "square" => "did you mean `rectangle`?",
        "linear_extrude" => "did you mean `extrude`?",
        "rotate_extrude" => "did you mean `revolve`?",
        "multmatrix" => "did you mean `matrix`?",
        "None" | "null" | "undef" => "did you mean `nil`?",
        "True" => "did you mean `true`?",
        "False" => "did you mean `false`?",
        "length" => "`len` counts a list's items, and `norm` is a vector's length",
        "print" | "echo" => "to report a value, write `measure name = ...`",
        "assert" => "write `check condition, \"message\"`",
        "pow" => "a power is written `a ^ b`",
        _ => return None,
    })
}

/// For a call of a built-in with these arguments, should it fail.
#[inline]
pub(super) fn in_call(function: Name, arguments: &[Argument]) -> Option<&'static str> {
    arguments.iter().enumerate().find_map(|(position, argument)| match (argument.name, &argument.value) {
        (Some(name), _) => with_name(&function, &name.name),
        (None, Value::List(_)) if position == 0 => with_list(&function),
        (None, Value::Shape(_) | Value::Face(_)) if position == 0 && is_blend(&function) => Some(SIZE_FIRST),
        (None, Value::Shape(_) | Value::Face(_)) if position == 3 && is_blend(&function) => Some(TWO_SIDES),
        _ => None,
    })
}

fn is_blend(function: &str) -> bool {
    matches!(function, "fillet" | "chamfer")
}

pub(crate) const BLEND_IS_A_STEP: &str =
    "a blend is a step of the solid that it changes, as in `part where { fillet(3, part.top) }`";
const SIZE_FIRST: &str = "a blend is a step, and its size comes first, as in `part where { fillet(3, part.top) }`";
const TWO_SIDES: &str = "an edge has two sides, `a` and `b`: for several faces, give a list, as in `[p.top, p.front]`";
const BOX: &str = "give each size by itself, as in `block(10, 20, 5)`";
const RECTANGLE: &str = "give each size by itself, as in `rectangle(10, 20)`";
const TURNS: &str =
    "a turn has one angle and an axis: for [a, b, c], write `at rotate(a, X) at rotate(b, Y) at rotate(c, Z)`";

fn with_name(function: &str, argument: &str) -> Option<&'static str> {
    Some(match (function, argument) {
        ("cylinder", "r1" | "r2") => "with two radii it is a cone: write `cone(r1 = 5, r2 = 2, h = 10)`",
        ("cylinder", "d1" | "d2") => "with two diameters it is a cone: write `cone(r1 = d1 / 2, r2 = d2 / 2, h = 10)`",
        ("cylinder" | "cone" | "prism" | "extrude", "height") => "the height is called `h`",
        ("block", "size") => BOX,
        ("rectangle", "size") => RECTANGLE,
        ("fillet", "radius" | "size") => "the radius is called `r`",
        ("chamfer", "r" | "d" | "length" | "distance") => "the distance from the edge is called `size`",
        ("fillet" | "chamfer", "edge" | "edges" | "face" | "faces") => {
            "edges are chosen by the faces that meet there, as in `fillet(3, part.top, part.front)`"
        }
        ("rotate", "a" | "v") => TURNS,
        ("translate" | "scale", "v") => "leave out `v =`",
        _ => return None,
    })
}

fn with_list(function: &str) -> Option<&'static str> {
    match function {
        "block" => Some(BOX),
        "rectangle" => Some(RECTANGLE),
        "rotate" => Some(TURNS),
        "fillet" => Some("a fillet has one radius, which comes first, as in `fillet(3, [p.top, p.front])`"),
        _ => None,
    }
}
