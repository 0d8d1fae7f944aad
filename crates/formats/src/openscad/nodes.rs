//! What each node of OpenSCAD's means.

use super::call::Call;
use super::design::{Design, Form, Id};
use super::digits::{Exact, Guesser, listed};
use super::flush::{Geometry, Reading};
use super::parse::{Node, Value};
use super::profile::{Flat, tight_bounds};
use super::{Note, polygon};
use quadra_geometry::{Aabb, Mat3, Motion, Vec2, Vec3};
use quadra_solid::Operation;
use std::mem::take;

pub const EXPORT_FIRST: &str = "Quadra reads the tree that OpenSCAD exports: `openscad -o part.csg part.scad`. \
    In a script of its own the shape comes first: `part = block(5, 5, 5) at translate(10, 0, 0) at rotate(90, X)`";
const READABLE: &str = "Quadra reads cube, sphere, cylinder, square, circle, polygon, multmatrix, union, difference, \
    intersection, group, color, render, and plain linear_extrude and rotate_extrude. \
    Put `*` before a node to leave it out";
/// Words that only a program has, and not its exported tree.
const UNEXPORTED: [&str; 6] = ["translate", "rotate", "scale", "mirror", "echo", "children"];

/// A piece, or `None` for nothing at all.
type Made = Result<Option<Id>, Note>;
type Reader = fn(&mut Design, &Call) -> Made;

/// Each node, with its parameters in order.
const NODES: &[(&str, &[&str], Reader)] = &[
    ("cube", &["size", "center"], cube),
    ("sphere", &["r", "d"], sphere),
    ("cylinder", &["h", "r1", "r2", "center", "r", "d", "d1", "d2"], cylinder),
    ("square", &["size", "center"], square),
    ("circle", &["r", "d"], circle),
    ("polygon", &["points", "paths"], |design, call| polygon::read(design, call.get("points"), call.get("paths"))),
    ("multmatrix", &["m"], multmatrix),
    ("union", &[], union),
    ("group", &[], union),
    ("render", &["convexity"], union),
    ("difference", &[], |design, call| boolean(design, Operation::Difference, call.children)),
    ("intersection", &[], |design, call| boolean(design, Operation::Intersection, call.children)),
    ("color", &["c", "alpha"], color),
    ("linear_extrude", &["height", "center", "convexity", "twist", "scale", "v"], linear_extrude),
    ("rotate_extrude", &["angle", "start"], rotate_extrude),
];

/// The design, its piece that is the whole model unless that is empty, and how each node was read.
pub fn read(nodes: &[Node], guesser: Guesser) -> Result<(Design, Option<Id>, Vec<Reading>), Vec<Note>> {
    let (mut design, mut errors) = (Design::new(guesser), Vec::new());
    let mut readings: Vec<Reading> = nodes.iter().map(|_| Reading::default()).collect();
    let (root, counted) = counted(nodes);
    // What each node's children made, last first; then the same for the top level.
    let mut made: Vec<Vec<Option<Id>>> = vec![Vec::new(); nodes.len() + 1];
    for (index, node) in nodes.iter().enumerate().rev().filter(|(index, _)| counted[*index]) {
        let children: Vec<Option<Id>> = take(&mut made[index]).into_iter().rev().collect();
        design.place = node.place.clone();
        let piece = read_node(&mut design, node, &children).map_err(|error| errors.push(error));
        readings[index] = Reading { geometry: take(&mut design.geometry), guessed: take(&mut design.guesser.changed) };
        made[node.parent.filter(|_| root != Some(index)).unwrap_or(nodes.len())].push(piece.ok().flatten());
    }
    let top: Vec<Option<Id>> = made[nodes.len()].iter().rev().copied().collect();
    errors.extend(top.iter().flatten().filter_map(|&id| misplaced(&design, id, false)));
    if !errors.is_empty() {
        errors.sort_by_key(|error| error.place.start);
        errors.dedup();
        return Err(errors);
    }
    let model = design.boolean(Operation::Union, &top);
    design.warnings.reverse();
    Ok((design, model, readings))
}

/// The node marked `!`, if any, and for each node whether it has a part in the model.
fn counted(nodes: &[Node]) -> (Option<usize>, Vec<bool>) {
    let reached = |root: Option<usize>, stops: &[char]| {
        let mut reached: Vec<bool> = Vec::with_capacity(nodes.len());
        for (index, node) in nodes.iter().enumerate() {
            let is_below = node.parent.map_or(root.is_none(), |parent| reached[parent]);
            reached.push(root == Some(index) || is_below && !node.marks.contains(stops));
        }
        reached
    };
    let enabled = reached(None, &['*']);
    let root = (0..nodes.len()).find(|&index| enabled[index] && nodes[index].marks.contains('!'));
    (root, reached(root, &['*', '%']))
}

fn read_node(design: &mut Design, node: &Node, children: &[Option<Id>]) -> Made {
    let Some((_, parameters, reader)) = NODES.iter().find(|known| known.0 == node.name) else {
        let help = if UNEXPORTED.contains(&node.name) { EXPORT_FIRST } else { READABLE };
        return Err(Note::new(&node.place, format!("OpenSCAD's `{}` is not supported", node.name)).help(help));
    };
    let call = Call::new(node, parameters, children)?;
    let is_leaf = NODES[..6].iter().any(|leaf| leaf.0 == node.name);
    if is_leaf && !children.is_empty() {
        return Err(call.error("cannot have children").help("is a `;` missing after it?"));
    }
    reader(design, &call)
}

/// The exact sizes of a primitive, whose box is noted. `extent` gives that from the sizes.
fn sizes<const N: usize>(design: &mut Design, printed: [f64; N], extent: impl Fn([f64; N]) -> Aabb) -> [Exact; N] {
    let exact = printed.map(|size| design.guesser.number(size));
    design.geometry = Geometry::Leaf(Box::new([printed, exact.each_ref().map(|size| size.value)].map(extent)));
    exact
}

/// A box with a corner at the origin, or else its middle.
fn cornered(size: Vec3, call: &Call) -> Aabb {
    Aabb::around(if call.is_centered() { Vec3::zeros() } else { size / 2.0 }, size / 2.0)
}

/// A box that holds `base`, from the bottom to the top of something `height` tall.
fn raised(base: Aabb, height: f64, call: &Call) -> Aabb {
    let upright = cornered(Vec3::z() * height, call);
    Aabb { low: base.low.xy().push(upright.low.z), high: base.high.xy().push(upright.high.z) }
}

fn cube(design: &mut Design, call: &Call) -> Made {
    let size = sizes::<3>(design, call.sizes("size")?, |size| cornered(size.into(), call));
    let arguments = listed(&size) + call.centering();
    Ok(size.iter().all(|side| side.value > 0.0).then(|| design.solid("block", None, arguments)))
}

fn sphere(design: &mut Design, call: &Call) -> Made {
    let [radius] = sizes(design, [call.radius("")?], |[radius]| Aabb::around(Vec3::zeros(), Vec3::repeat(radius)));
    Ok((radius.value > 0.0).then(|| design.solid("sphere", None, format!("r = {radius}"))))
}

fn cylinder(design: &mut Design, call: &Call) -> Made {
    let printed = [call.radius("1")?, call.radius("2")?, call.number("h")?.unwrap_or(1.0)];
    let [r1, r2, h] = sizes(design, printed, |[r1, r2, h]| raised(Flat::circle(r1.max(r2)).rough, h, call));
    if h.value <= 0.0 || r1.value.min(r2.value) < 0.0 || r1.value.max(r2.value) == 0.0 {
        return Ok(None);
    }
    let (function, start) = match (call.sides(r1.value.max(r2.value)), r1 == r2) {
        (None, true) => ("cylinder", format!("r = {r1}")),
        (None, false) => ("cone", format!("r1 = {r1}, r2 = {r2}")),
        (Some(sides), true) => ("prism", format!("{sides}, r = {r1}")),
        (Some(sides), false) => ("pyramid", format!("{sides}, r1 = {r1}, r2 = {r2}")),
    };
    Ok(Some(design.solid(function, None, format!("{start}, h = {h}{}", call.centering()))))
}

fn square(design: &mut Design, call: &Call) -> Made {
    let extent = |[width, height]: [f64; 2]| cornered(Vec3::new(width, height, 0.0), call);
    let size = sizes(design, call.sizes("size")?, extent);
    let corners = extent(size.each_ref().map(|side| side.value)).corners();
    let flat = Flat::polygon([0, 1, 3, 2].map(|corner| corners[corner].xy()).into());
    let form = Form::Call("rectangle", None, listed(&size) + call.centering());
    Ok(size.iter().all(|side| side.value > 0.0).then(|| design.add(form, Some(flat))))
}

fn circle(design: &mut Design, call: &Call) -> Made {
    let [radius] = sizes(design, [call.radius("")?], |[radius]| Flat::circle(radius).rough);
    let (form, flat) = match call.sides(radius.value) {
        Some(sides) => {
            let angles = (0..sides as u32).map(|corner| (360.0 * f64::from(corner) / sides).to_radians());
            let corners = angles.map(|angle| Vec2::new(angle.cos(), angle.sin()) * radius.value).collect();
            (Form::Call("regular", None, format!("{sides}, r = {radius}")), Flat::polygon(corners))
        }
        None => (Form::Call("circle", None, format!("[0, 0], {radius}")), Flat::circle(radius.value)),
    };
    Ok((radius.value > 0.0).then(|| design.add(form, Some(flat))))
}

/// The error for a piece that is a solid where a profile is wanted, or the other way round.
fn misplaced(design: &Design, mut id: Id, wants_flat: bool) -> Option<Note> {
    if design.pieces[id].flat.is_some() == wants_flat {
        return None;
    }
    while let form @ (Form::Moved(..) | Form::Boolean(..)) = &design.pieces[id].form {
        id = form.operands()[0];
    }
    let place = &design.pieces[id].place;
    Some(match wants_flat {
        true => Note::new(place, "this solid stands where a 2D shape is needed").help("remove it, or mark it with `*`"),
        false => Note::new(place, "this 2D shape is not extruded, so it makes no solid")
            .help("put it in a `linear_extrude` or a `rotate_extrude`, or mark it with `*`"),
    })
}

fn boolean(design: &mut Design, operation: Operation, children: &[Option<Id>]) -> Made {
    let mut ids = children.iter().flatten();
    let is_flat = ids.clone().all(|&id| design.pieces[id].flat.is_some());
    ids.find_map(|&id| misplaced(design, id, is_flat)).map_or_else(|| Ok(design.boolean(operation, children)), Err)
}

fn union(design: &mut Design, call: &Call) -> Made {
    boolean(design, Operation::Union, call.children)
}

fn multmatrix(design: &mut Design, call: &Call) -> Made {
    let Some(child) = union(design, call)? else { return Ok(None) };
    let affine = |value: &Value| match value.list(Value::numbers::<4>)?[..] {
        [a, b, c] | [a, b, c, [0.0, 0.0, 0.0, 1.0]] => Some([a, b, c]),
        _ => None,
    };
    let Some(rows) = call.read("m", "an affine matrix of finite numbers", affine)? else { return Ok(Some(child)) };
    // Of a 2D shape's matrix, OpenSCAD uses only what acts in the plane.
    let axes = if design.pieces[child].flat.is_some() { 2 } else { 3 };
    let motion = Motion {
        linear: Mat3::from_fn(
            |row, column| if row.max(column) < axes { rows[row][column] } else { f64::from(row == column) },
        ),
        shift: Vec3::from_fn(|row, _| if row < axes { rows[row][3] } else { 0.0 }),
    };
    if motion.determinant() == 0.0 {
        design.warnings.push(call.error("flattens its children, so they are left out, as in OpenSCAD"));
        return Ok(None);
    }
    if !(1e-100..1e100).contains(&motion.determinant().abs()) || motion.linear.amax() > 1e100 {
        return Err(call.error("scales too far for its numbers to stay finite"));
    }
    Ok(Some(design.moved(child, &motion)))
}

fn color(design: &mut Design, call: &Call) -> Made {
    let child = union(design, call)?;
    // OpenSCAD writes -1 for a colour that it does not know, and ignores those of profiles.
    let channels = call.get("c").and_then(|color| color.list(Value::number));
    let channels = channels.filter(|all| (3..=4).contains(&all.len()) && all[0] >= 0.0);
    let Some((solid, channels)) = child.filter(|&id| design.pieces[id].flat.is_none()).zip(channels) else {
        return Ok(child);
    };
    let count = if channels.get(3).is_some_and(|&opacity| opacity < 1.0) { 4 } else { 3 };
    let hex: String = channels[..count].iter().map(|share| format!("{:02x}", (share * 255.0).round() as u8)).collect();
    Ok(Some(design.solid("color", Some(solid), format!("\"#{hex}\""))))
}

fn profile(design: &mut Design, call: &Call) -> Made {
    let stray = call.children.iter().flatten().find_map(|&id| misplaced(design, id, true));
    stray.map_or_else(|| union(design, call), Err)
}

fn linear_extrude(design: &mut Design, call: &Call) -> Made {
    let is_upright = |v: &Value| matches!(v.numbers(), Some([0.0, 0.0, z]) if z == 1.0);
    let extras = [
        ("twist", call.number("twist")?.is_some_and(|twist| twist != 0.0)),
        ("scale", call.sizes("scale")? != [1.0, 1.0]),
        ("v", !call.get("v").is_none_or(is_upright)),
    ];
    if let Some((extra, _)) = extras.iter().find(|extra| extra.1) {
        return Err(call.error(&format!("with `{extra}` is not supported")).help("only a straight extrusion is"));
    }
    let height = call.number("height")?.unwrap_or(100.0);
    let Some(id) = profile(design, call)?.filter(|_| height > 0.0) else { return Ok(None) };
    let (exact, base) = (design.guesser.number(height), rough_bounds(design, id));
    design.geometry = Geometry::Extruded(Box::new([height, exact.value].map(|height| raised(base, height, call))));
    Ok(Some(design.solid("extrude", Some(id), format!("{exact}{}", call.centering()))))
}

fn rough_bounds(design: &Design, profile: Id) -> Aabb {
    design.pieces[profile].flat.as_ref().map_or(Aabb::EMPTY, |flat| flat.rough)
}

fn rotate_extrude(design: &mut Design, call: &Call) -> Made {
    let given = call.number("angle")?.filter(|angle| angle.abs() < 360.0).unwrap_or(360.0);
    let Some(mut id) = profile(design, call)?.filter(|_| given != 0.0) else { return Ok(None) };
    let (angle, start) = (design.guesser.number(given.abs()), call.number("start")?);
    // Versions that print no `start` begin a whole turn at -x.
    let mut turn = start.unwrap_or(if given == 360.0 { 180.0 } else { 0.0 }) + angle.value.copysign(given).min(0.0);
    let mut bounds = rough_bounds(design, id);
    if bounds.low.x < 0.0 && bounds.high.x > 0.0 || call.has_few_facets() {
        bounds = tight_bounds(design, id).unwrap_or(bounds);
    }
    if bounds.is_empty() {
        return Ok(None);
    }
    if bounds.center().x < 0.0 {
        id = design.moved(id, &Motion::scaling(Vec3::new(-1.0, 1.0, 1.0)));
        turn += 180.0;
    }
    design.geometry = Geometry::Revolved;
    let arc = if given == 360.0 { String::new() } else { format!("angle = {angle}") };
    let (solid, period) = match call.sides(bounds.high.x.max(-bounds.low.x)) {
        None => (design.solid("revolve", Some(id), arc), 0.0),
        Some(sides) => {
            let share = sides * angle.value / 360.0;
            // They also round the number of pieces down. One of half a turn would have no thickness.
            let count =
                if start.is_some() { share.ceil() } else { share.floor() }.max((angle.value / 180.0).floor() + 1.0);
            let arguments = listed([count.to_string(), arc].iter().filter(|text| !text.is_empty()));
            (design.solid("faceted", Some(id), arguments), 360.0 / count)
        }
    };
    let looks_the_same = turn % 360.0 == 0.0 || given == 360.0 && (period == 0.0 || turn % period == 0.0);
    if looks_the_same {
        return Ok(Some(solid));
    }
    Ok(Some(design.add(Form::Moved(solid, format!("rotate({})", Exact::plain(turn % 360.0))), None)))
}
