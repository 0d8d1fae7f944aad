//! Solids as an OpenSCAD program.

use super::digits::{Exact, listed};
use quadra_boundary::Mesh;
use quadra_geometry::{Aabb, Mat3, Motion, Surface, Vec2, Vec3};
use quadra_solid::{Blend, Model, Node, Operation, Outline, Primitive, Shape, Solid};
use quadra_topology::Topology;
use std::f64::consts::{PI, TAU};
use std::io::{self, Write};
use std::sync::Arc;

/// Above the 12 that would mean a prism, were the file read back.
const FEWEST_FACETS: f64 = 16.0;
const MOST_FACETS: f64 = 100_000.0;
const DEEPEST_INDENT: usize = 40;

pub struct Part<'a> {
    pub name: &'a str,
    pub solid: Solid,
    /// A finite box that holds the solid. OpenSCAD has no half-space, so a cube that reaches past this stands in.
    pub bounds: Aabb,
}

/// Round surfaces get enough facets to lie within `tolerance` of the true ones.
pub fn write(parts: &[Part], tolerance: f64, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "// Written by Quadra, in millimetres. Facets lie within {tolerance} mm of the true surfaces.")?;
    for part in parts {
        writeln!(out, "\n// {}", part.name.replace(char::is_control, " "))?;
        if !part.bounds.is_empty() {
            write_part(part, tolerance, out)?;
        }
    }
    Ok(())
}

impl Part<'_> {
    /// Where only half-spaces bound the solid, their cubes would leave something beyond its bounds.
    fn confined(&self) -> Solid {
        match Primitive::block(self.bounds.size() * 1.25, true, Blend::Sharp) {
            Ok(block) if !self.solid.rough_bounds().is_bounded() => {
                let block = Solid::primitive(block).moved(&Motion::translation(self.bounds.center()));
                Solid::intersection(vec![self.solid.clone(), block])
            }
            _ => self.solid.clone(),
        }
    }
}

fn write_part(part: &Part, tolerance: f64, out: &mut dyn Write) -> io::Result<()> {
    let root = part.confined();
    // Each with its depth and all the motions above it. `None` closes a brace.
    let mut pending = vec![(Some(&root), 0, Motion::IDENTITY)];
    while let Some((mut next, depth, mut placement)) = pending.pop() {
        write!(out, "{:1$}", "", 2 * depth.min(DEEPEST_INDENT))?;
        if next.is_none() {
            writeln!(out, "}}")?;
        }
        while let Some(solid) = next {
            next = solid.node().operands().first();
            match solid.node() {
                Node::Moved(_, motion) => {
                    placement = motion.then(&placement);
                    write!(out, "{}", moved(motion))?;
                }
                Node::Painted(_, color) => {
                    write!(out, "color({} / 255) ", vector(&color.map(f64::from)))?;
                }
                Node::Primitive(primitive) => {
                    // No direction is stretched more than this.
                    let stretch = placement.uniform_scale().unwrap_or(placement.linear.norm());
                    let leaf = Leaf { tolerance: tolerance / stretch, reach: part.bounds.moved(&placement.inverse()) };
                    writeln!(out, "{}", leaf.text(primitive))?;
                }
                Node::Boolean(_, operands) if operands.last().is_some_and(is_filler) => {
                    write_polyhedron(solid, tolerance / placement.linear.norm(), out)?;
                    break;
                }
                // OpenSCAD's versions differ on whether a Boolean skips an empty group, but not on a cube of no size.
                Node::Boolean(_, operands) if operands.is_empty() => writeln!(out, "cube(0);")?,
                Node::Boolean(_, operands) if operands.len() == 1 => {}
                Node::Boolean(operation, operands) => {
                    writeln!(out, "{}() {{", name_of(*operation))?;
                    pending.push((None, depth, placement));
                    pending.extend(operands.iter().rev().map(|operand| (Some(operand), depth + 1, placement)));
                    break;
                }
            }
        }
    }
    Ok(())
}

fn is_filler(solid: &Solid) -> bool {
    match solid.node() {
        Node::Primitive(primitive) => primitive.as_filler().is_some(),
        Node::Painted(inner, _) => {
            matches!(inner.node(), Node::Primitive(primitive) if primitive.as_filler().is_some())
        }
        Node::Moved(..) | Node::Boolean(..) => false,
    }
}

/// A blended solid is written as its mesh. As Booleans, OpenSCAD's facets would leave skins along every tangent edge.
fn write_polyhedron(solid: &Solid, tolerance: f64, out: &mut dyn Write) -> io::Result<()> {
    let model = Arc::new(Model::new(solid).map_err(io::Error::other)?);
    let mesh = Mesh::of(&model, &Topology::of(model.clone()), tolerance).map_err(io::Error::other)?;
    writeln!(out, "polyhedron(convexity = 10, points = [")?;
    // Its coordinates are 32-bit floats, whose own few digits keep flat faces at their round heights.
    for point in mesh.vertices.iter().map(|point| point.map(|x| x as f32)) {
        writeln!(out, "[{}, {}, {}],", point.x, point.y, point.z)?;
    }
    writeln!(out, "], faces = [")?;
    // OpenSCAD's faces run clockwise.
    mesh.triangles
        .iter()
        .map(|triangle| triangle.corners)
        .try_for_each(|[a, b, c]| writeln!(out, "[{a}, {c}, {b}],"))?;
    writeln!(out, "]);")
}

fn name_of(operation: Operation) -> &'static str {
    match operation {
        Operation::Union => "union",
        Operation::Difference => "difference",
        Operation::Intersection => "intersection",
    }
}

/// To fifteen digits, which hides the rounding that would part flush faces in OpenSCAD's exact arithmetic.
fn number(value: f64) -> Exact {
    Exact::plain(if value.abs() < 1e-14 { 0.0 } else { super::digits::to_digits(value, 15) })
}

fn vector(values: &[f64]) -> String {
    format!("[{}]", listed(values.iter().copied().map(number)))
}

fn translated(shift: Vec3) -> String {
    if shift == Vec3::zeros() { String::new() } else { format!("translate({}) ", vector(shift.as_slice())) }
}

fn moved(Motion { linear, shift }: &Motion) -> String {
    if *linear == Mat3::identity() {
        return translated(*shift);
    }
    let row = |row: usize| vector(&[linear[(row, 0)], linear[(row, 1)], linear[(row, 2)], shift[row]]);
    format!("multmatrix([{}, [0, 0, 0, 1]]) ", listed((0..3).map(row)))
}

fn polygon(points: impl IntoIterator<Item = Vec2>) -> String {
    format!("polygon([{}]);", listed(points.into_iter().map(|point| vector(point.as_slice()))))
}

/// What writing a primitive needs, in the primitive's own frame.
struct Leaf {
    tolerance: f64,
    reach: Aabb,
}

impl Leaf {
    /// For a whole circle. A multiple of four puts corners on the axes, where flat faces tend to touch it.
    fn facets(&self, radius: f64) -> f64 {
        let needed = PI / (1.0 - self.tolerance / radius).max(0.0).acos();
        (needed.clamp(FEWEST_FACETS, MOST_FACETS) / 4.0).ceil() * 4.0
    }

    /// For a surface that is faceted in two directions, each of which may use half the tolerance.
    fn halved(&self) -> Leaf {
        Leaf { tolerance: self.tolerance / 2.0, ..*self }
    }

    fn text(&self, primitive: &Primitive) -> String {
        let bounds = primitive.bounds();
        let (size, raised) = (bounds.size(), translated(Vec3::z() * bounds.low.z));
        let height = || number(size.z);
        match primitive.shape() {
            Shape::Block { blend } => self.block(&bounds, *blend),
            Shape::Wedge => {
                let end = polygon([Vec2::zeros(), Vec2::x() * size.x, Vec2::y() * size.z]);
                format!("{}rotate([90, 0, 0]) linear_extrude({}) {end}", translated(Vec3::y() * size.y), number(size.y))
            }
            &Shape::Frustum { radii: [r1, r2] } => {
                let radii = if r1 == r2 {
                    format!("r = {}", number(r1))
                } else {
                    format!("r1 = {}, r2 = {}", number(r1), number(r2))
                };
                format!("{raised}cylinder(h = {}, {radii}, $fn = {});", height(), self.facets(r1.max(r2)))
            }
            Shape::Sphere { radius } => self.sphere(*radius),
            &Shape::Torus { major, minor } => self.revolution(&Outline::circle(Vec2::x() * major, minor), 360.0),
            Shape::Halfspace => self.halfspace(&primitive.faces()[0].surface),
            Shape::Extrusion { outline } => format!("{raised}linear_extrude({}) {}", height(), self.profile(outline)),
            Shape::Revolution { outline, degrees } => self.revolution(outline, *degrees),
            Shape::Filler(_) => unreachable!("a filler is written with the solid that it blends"),
        }
    }

    fn sphere(&self, radius: f64) -> String {
        format!("sphere(r = {}, $fn = {});", number(radius), self.halved().facets(radius))
    }

    fn block(&self, bounds: &Aabb, blend: Blend) -> String {
        let (size, middle) = (bounds.size(), translated(bounds.center()));
        let core = (size / 2.0).map(|half| (half - blend.size()).max(0.0));
        match blend {
            Blend::Sharp => format!("{}cube({});", translated(bounds.low), vector(size.as_slice())),
            Blend::Round(radius) => {
                // OpenSCAD's sphere stops short of its poles, so cubes bring the flat faces to their true places.
                let bar = |axis| Vec3::from_fn(|i, _| if i == axis { size[i] } else { 2.0 * core[i] });
                let bars: String =
                    (0..3).map(|axis| format!("cube({}, center = true); ", vector(bar(axis).as_slice()))).collect();
                let [x, y, z] = [0, 1, 2].map(|axis| vector(&[-core[axis], core[axis]]));
                format!(
                    "{middle}hull() {{ {bars}for (x = {x}, y = {y}, z = {z}) translate([x, y, z]) {} }}",
                    self.sphere(radius)
                )
            }
            Blend::Chamfer(_) => {
                let octagon = |(turn, [u, v, w]): (&str, [usize; 3])| {
                    let quarter = [Vec2::new(size[u] / 2.0, core[v]), Vec2::new(core[u], size[v] / 2.0)];
                    let half = [
                        quarter[0],
                        quarter[1],
                        Vec2::new(-quarter[1].x, quarter[1].y),
                        Vec2::new(-quarter[0].x, quarter[0].y),
                    ];
                    let section = polygon(half.into_iter().chain(half.map(|point| -point)));
                    format!("{turn}linear_extrude({}, center = true) {section} ", number(size[w]))
                };
                let bars = [("", [0, 1, 2]), ("rotate([90, 0, 0]) ", [0, 2, 1]), ("rotate([0, 90, 0]) ", [2, 1, 0])];
                format!("{middle}intersection() {{ {}}}", bars.map(octagon).concat())
            }
        }
    }

    fn halfspace(&self, surface: &Surface) -> String {
        let &Surface::Plane { point, normal } = surface else { unreachable!("a half-space has a plane") };
        let (center, side) = (self.reach.center(), 2.0 * self.reach.diagonal().ceil());
        let above = normal.dot(&(center - point));
        let across = normal.cross(&Vec3::ith(normal.iamin(), 1.0)).normalize();
        let frame = Motion {
            linear: Mat3::from_columns(&[across, normal.cross(&across), normal]),
            shift: center - normal * above,
        };
        let size = Vec3::new(side, side, side + (-above).max(0.0).ceil());
        let low = Vec3::new(-side / 2.0, -side / 2.0, -size.z);
        format!("{}{}cube({});", moved(&frame), translated(low), vector(size.as_slice()))
    }

    fn profile(&self, outline: &Outline) -> String {
        if let [circle] = outline.edges() {
            let (center, radius) = (circle.center.unwrap_or_default(), circle.radius());
            return format!(
                "{}circle(r = {}, $fn = {});",
                translated(center.push(0.0)),
                number(radius),
                self.facets(radius)
            );
        }
        polygon(outline.edges().iter().flat_map(|edge| {
            let count = (self.facets(edge.radius()) * edge.sweep.abs() / TAU - 1e-9).ceil().max(1.0);
            (0..count as usize).map(move |step| if step == 0 { edge.from } else { edge.at(step as f64 / count) })
        }))
    }

    fn revolution(&self, outline: &Outline, degrees: f64) -> String {
        let [low, high] = outline.bounds();
        if high.x <= 0.0 {
            return "cube(0);".into();
        }
        let leaf = if outline.has_arcs() { &self.halved() } else { self };
        let (mut profile, mut facets) = (leaf.profile(outline), leaf.facets(high.x));
        if low.x < 0.0 {
            let (corner, size) =
                (translated(Vec3::y() * (low.y - 1.0)), Vec2::new(high.x, high.y - low.y).add_scalar(2.0));
            profile = format!("intersection() {{ {profile} {corner}square({}); }}", vector(size.as_slice()));
        }
        let mut angle = String::new();
        if degrees < 360.0 {
            // OpenSCAD rounds a part's share of the facets down.
            facets = ((facets * degrees / 360.0).ceil() * 360.0 / degrees).ceil();
            angle = format!("angle = {}, ", number(degrees));
        }
        format!("rotate_extrude({angle}$fn = {facets}) {profile}")
    }
}
