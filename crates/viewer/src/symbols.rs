//! A primitive as its axis, circles and characteristic points, each of which stands for a face.

use quadra_geometry::{Motion, Vec2, Vec3, perpendicular};
use quadra_solid::{Instance, Outline, Primitive, Shape};
use std::f64::consts::TAU;

const SEGMENTS: usize = 48;

/// A point, or a chain of segments.
pub struct Stroke {
    pub points: Vec<Vec3>,
    /// An edge between two flat faces stands for neither.
    pub face: Option<usize>,
}

/// `sweep` is in radians, from x towards y.
pub fn arc(center: Vec3, x: Vec3, y: Vec3, sweep: f64) -> Vec<Vec3> {
    let angles = (0..=SEGMENTS).map(|index| sweep * index as f64 / SEGMENTS as f64);
    angles.map(|angle| center + x * angle.cos() + y * angle.sin()).collect()
}

/// The corners of a square in a plane, with the first again at the end.
pub fn square(center: Vec3, normal: Vec3, half: f64) -> Vec<Vec3> {
    let x = perpendicular(normal) * half;
    let y = normal.cross(&x);
    [x + y, y - x, -x - y, x - y, x + y].map(|corner| center + corner).into()
}

fn ring(height: f64, radius: f64, sweep: f64) -> Vec<Vec3> {
    arc(Vec3::z() * height, Vec3::x() * radius, Vec3::y() * radius, sweep)
}

/// `reach` is how large to draw what has no size.
pub fn of(instance: &Instance, reach: f64) -> Vec<Stroke> {
    let mut strokes = curves(&instance.primitive, reach);
    for (index, face) in instance.primitive.faces().iter().enumerate() {
        let point = face.center.or_else(|| face.axis.map(|_| face.bounds.center()));
        // Roundings and blends would only crowd the picture.
        let is_main = !matches!(face.name.word, "edge" | "corner") && instance.primitive.as_filler().is_none();
        strokes.extend(point.filter(|_| is_main).map(|point| Stroke { points: vec![point], face: Some(index) }));
    }
    place(strokes, &instance.motion)
}

fn place(mut strokes: Vec<Stroke>, motion: &Motion) -> Vec<Stroke> {
    strokes.iter_mut().flat_map(|stroke| &mut stroke.points).for_each(|point| *point = motion.point(*point));
    strokes
}

fn curves(primitive: &Primitive, reach: f64) -> Vec<Stroke> {
    let (low, high) = (primitive.bounds().low, primitive.bounds().high);
    let round = primitive.face_index("side", None).or(primitive.face_index("surface", None));
    let axis = vec![Vec3::z() * low.z, Vec3::z() * high.z];
    let chains = match primitive.shape() {
        Shape::Block { .. } => {
            let base = [low.xy(), Vec2::new(high.x, low.y), high.xy(), Vec2::new(low.x, high.y)];
            prism(&base.map(|corner| [corner.push(low.z), corner.push(high.z)]))
        }
        Shape::Wedge => {
            let section = [(low.x, low.z), (high.x, low.z), (low.x, high.z)];
            prism(&section.map(|(x, z)| [Vec3::new(x, low.y, z), Vec3::new(x, high.y, z)]))
        }
        Shape::Frustum { radii } => vec![ring(low.z, radii[0], TAU), ring(high.z, radii[1], TAU), axis],
        &Shape::Sphere { radius } => {
            let axes = [Vec3::x(), Vec3::y(), Vec3::z(), Vec3::x()].map(|axis| axis * radius);
            axes.windows(2).map(|pair| arc(Vec3::zeros(), pair[0], pair[1], TAU)).collect()
        }
        &Shape::Torus { major, minor } => {
            let tube = arc(Vec3::x() * major, Vec3::x() * minor, Vec3::z() * minor, TAU);
            vec![ring(0.0, major, TAU), tube, axis]
        }
        Shape::Halfspace => primitive
            .faces()
            .iter()
            .filter_map(|face| match face.surface {
                quadra_geometry::Surface::Plane { point, normal } => Some(square(point, normal, reach / 4.0)),
                _ => None,
            })
            .collect(),
        Shape::Filler(_) => Vec::new(),
        Shape::Extrusion { outline } => {
            let mut chains: Vec<_> =
                [low.z, high.z].iter().flat_map(|&z| traced(outline, move |p| p.push(z))).collect();
            chains.extend(outline.edges().iter().map(|edge| vec![edge.from.push(low.z), edge.from.push(high.z)]));
            chains
        }
        Shape::Revolution { outline, degrees } => {
            let rings =
                outline.edges().iter().map(|edge| ring(edge.from.y, edge.from.x.max(0.0), degrees.to_radians()));
            traced(outline, |p| Vec3::new(p.x, 0.0, p.y)).chain(rings).chain([axis]).collect()
        }
    };
    chains.into_iter().map(|points| Stroke { points, face: round }).collect()
}

/// Both ends of a prism, and the edges between them.
fn prism(edges: &[[Vec3; 2]]) -> Vec<Vec<Vec3>> {
    let end = |end: usize| edges.iter().chain(edges.first()).map(|edge| edge[end]).collect();
    edges.iter().map(|edge| edge.to_vec()).chain([end(0), end(1)]).collect()
}

fn traced(outline: &Outline, lift: impl Fn(Vec2) -> Vec3) -> impl Iterator<Item = Vec<Vec3>> {
    outline.edges().iter().map(move |edge| {
        let count = 1 + (edge.sweep.abs() / TAU * SEGMENTS as f64) as usize;
        (0..=count).map(|index| lift(edge.at(index as f64 / count as f64))).collect()
    })
}
