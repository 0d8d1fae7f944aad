//! Finds the guesses that would part faces which the printed numbers join.
//!
//! Every face is placed twice: by the numbers as printed, and by those guessed. Neighbouring faces that share a plane
//! the first way must share one the second way too. A round face is stood in for by the planes of its box, which
//! coincide wherever it does.

use super::parse::Node;
use quadra_geometry::tolerance::Tolerance;
use quadra_geometry::{Aabb, Mat3, Motion, Vec2, Vec3};

/// Normals are compared to this many parts of one: far above rounding, and far below any angle that is meant.
const NORMAL_STEPS: f64 = 1e6;
/// Six digits may put a box out by this share of the largest coordinate.
const PRINTED: f64 = 1e-5;
/// A face is compared with this many others in its plane. Beyond that, it is taken to touch one.
const MOST_NEIGHBOURS: usize = 256;

/// What one node adds. Each pair is as printed, then as guessed.
#[derive(Default)]
pub enum Geometry {
    #[default]
    None,
    Moved(Box<[Motion; 2]>),
    /// A primitive's box, which is flat for a 2D shape.
    Leaf(Box<[Aabb; 2]>),
    /// The corners of each loop.
    Polygon(Vec<Vec<[Vec2; 2]>>),
    /// The box of a profile, from the bottom of its extrusion to the top.
    Extruded(Box<[Aabb; 2]>),
    Revolved,
}

/// How a node was read.
#[derive(Default)]
pub struct Reading {
    pub geometry: Geometry,
    /// The printed numbers that were changed.
    pub guessed: Vec<f64>,
}

struct Face {
    node: usize,
    direction: [i32; 3],
    /// From the origin: as printed, then as guessed.
    offsets: [f64; 2],
    /// Holds its primitive.
    bounds: Aabb,
}

/// Where a node's children stand.
#[derive(Clone, Copy)]
struct Frame {
    motions: [Motion; 2],
    /// Within an extrusion or a revolution, the box of that.
    swept: Option<Aabb>,
}

/// The printed numbers whose guesses must be withdrawn. `readings` has one for each node, empty if it does not count.
pub fn parting_guesses(nodes: &[Node], readings: &[Reading]) -> Vec<f64> {
    if readings.iter().all(|reading| reading.guessed.is_empty()) {
        return Vec::new();
    }
    let mut faces = faces(nodes, readings);
    let bounded = faces.iter().map(|face| face.bounds).filter(Aabb::is_bounded);
    let size = bounded.fold(Aabb::EMPTY, |all, one| all.union(&one));
    let slack = Tolerance::of(&size).length;
    faces.sort_unstable_by(|a, b| a.direction.cmp(&b.direction).then(a.offsets[0].total_cmp(&b.offsets[0])));
    let mut blamed = Vec::new();
    for plane in faces.chunk_by_mut(|a, b| a.direction == b.direction && b.offsets[0] - a.offsets[0] <= slack) {
        plane.sort_unstable_by(|a, b| a.offsets[1].total_cmp(&b.offsets[1]));
        for face in &*plane {
            let parted = &plane[..plane.partition_point(|other| other.offsets[1] < face.offsets[1] - slack)];
            let reach = face.bounds.grown(PRINTED * size.reach());
            let neighbours = parted.iter().take(MOST_NEIGHBOURS).filter(|other| other.bounds.overlaps(&reach));
            for other in neighbours.chain(parted.get(MOST_NEIGHBOURS)) {
                blamed.extend(between(nodes, face.node, other.node).flat_map(|node| &readings[node].guessed));
            }
        }
    }
    blamed
}

/// The nodes on the way from one to the other, without those that hold both. A parent comes before its children.
fn between<'a>(nodes: &'a [Node], a: usize, b: usize) -> impl Iterator<Item = usize> + 'a {
    let mut ends = [Some(a), Some(b)];
    std::iter::from_fn(move || {
        let later = usize::from(ends[1] > ends[0]);
        let node = ends[later].filter(|_| ends[0] != ends[1])?;
        ends[later] = nodes[node].parent;
        Some(node)
    })
}

fn faces(nodes: &[Node], readings: &[Reading]) -> Vec<Face> {
    let (mut faces, mut open) = (Vec::new(), Vec::<(usize, Frame)>::new());
    for (node, reading) in readings.iter().enumerate() {
        while open.pop_if(|last| Some(last.0) != nodes[node].parent).is_some() {}
        let mut frame = open.last().map_or(Frame { motions: [Motion::IDENTITY; 2], swept: None }, |last| last.1);
        let mut add_box = |boxes: &[Aabb; 2], axes: &[usize]| {
            let bounds = frame.swept.unwrap_or_else(|| boxes[0].moved(&frame.motions[0]));
            for &axis in axes {
                for corners in [boxes.map(|own| own.low), boxes.map(|own| own.high)] {
                    faces.push(frame.face(node, corners, [Vec3::ith(axis, 1.0); 2], bounds));
                }
            }
            bounds
        };
        match &reading.geometry {
            Geometry::None => {}
            Geometry::Moved(motions) => frame.motions = [0, 1].map(|way| motions[way].then(&frame.motions[way])),
            Geometry::Leaf(boxes) => _ = add_box(boxes, if boxes[0].size().z > 0.0 { &[0, 1, 2] } else { &[0, 1] }),
            Geometry::Extruded(boxes) => frame.swept = Some(add_box(boxes, &[2])),
            Geometry::Revolved => {
                // The profile stands in the x-z plane, where its edges touch the planes of a cylinder's box.
                let upright = Motion::about(Vec3::zeros(), Mat3::new(1.0, 0.0, 0.0, 0.0, 0.0, -1.0, 0.0, 1.0, 0.0));
                frame =
                    Frame { motions: frame.motions.map(|motion| upright.then(&motion)), swept: Some(Aabb::EVERYTHING) };
            }
            Geometry::Polygon(loops) => {
                for (from, to) in loops.iter().flat_map(|corners| corners.iter().zip(corners.iter().cycle().skip(1))) {
                    let normals = [0, 1].map(|way| (to[way] - from[way]).push(0.0).cross(&Vec3::z()));
                    let bounds = frame.swept.unwrap_or(Aabb::EVERYTHING);
                    faces.push(frame.face(node, from.map(|corner| corner.push(0.0)), normals, bounds));
                }
            }
        }
        open.push((node, frame));
    }
    faces.retain(|face| face.offsets.iter().all(|offset| offset.is_finite()));
    faces
}

impl Frame {
    fn face(&self, node: usize, points: [Vec3; 2], normals: [Vec3; 2], bounds: Aabb) -> Face {
        let normals = [0, 1].map(|way| self.motions[way].normal(normals[way]).normalize());
        let steps: [i32; 3] = normals[0].map(|part| (part * NORMAL_STEPS).round() as i32).into();
        // Either side of a plane will do.
        let sense = if steps < [0; 3] { -1 } else { 1 };
        let offsets = [0, 1].map(|way| f64::from(sense) * normals[way].dot(&self.motions[way].point(points[way])));
        Face { node, direction: steps.map(|step| sense * step), offsets, bounds }
    }
}
