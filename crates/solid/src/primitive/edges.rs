//! The edges that a primitive declares: which of its faces join, along what curve, and whether they are tangent there.
//!
//! Intersecting two faces that are tangent, or nearly so, is slow and loses digits. A primitive knows the answer.

use quadra_geometry::tolerance::ANGULAR;
use quadra_geometry::{Vec2, Vec3, degrees};

use super::swept::revolved_walls;
use super::{Blend, Primitive, Shape};
use crate::{Curve, Edge, Outline};

/// An edge of a primitive, in its own frame. One of its faces may have no area, as a flat that roundings used up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OwnEdge {
    pub faces: [usize; 2],
    pub curve: Curve,
    pub range: [f64; 2],
    /// The faces are tangent along it.
    pub is_smooth: bool,
}

impl OwnEdge {
    fn line(faces: [usize; 2], from: Vec3, to: Vec3) -> OwnEdge {
        OwnEdge {
            faces,
            curve: Curve::Line { origin: from, direction: to - from },
            range: [0.0, 1.0],
            is_smooth: false,
        }
    }

    /// About z, from +x, through a point that is given by its radius and height.
    fn parallel(faces: [usize; 2], place: Vec2, degrees: f64) -> OwnEdge {
        let curve = Curve::Ellipse { center: Vec3::z() * place.y, u: Vec3::x() * place.x, v: Vec3::y() * place.x };
        OwnEdge { faces, curve, range: [0.0, degrees.to_radians()], is_smooth: false }
    }

    /// An outline's edge, in the plane through `origin` with these axes.
    fn drawn(faces: [usize; 2], edge: &Edge, origin: Vec3, [x, y]: [Vec3; 2]) -> OwnEdge {
        let placed = |point: Vec2| origin + x * point.x + y * point.y;
        let Some(center) = edge.center else { return OwnEdge::line(faces, placed(edge.from), placed(edge.to)) };
        let (start, sense) = (edge.from - center, edge.sweep.signum());
        let (u, v) = (x * start.x + y * start.y, (y * start.x - x * start.y) * sense);
        let curve = Curve::Ellipse { center: placed(center), u, v };
        OwnEdge { faces, curve, range: [0.0, edge.sweep.abs()], is_smooth: false }
    }
}

impl Primitive {
    /// Its faces meet nowhere else, but in points. A filler declares none, and its faces may meet anywhere.
    pub fn edges(&self) -> Vec<OwnEdge> {
        let (bottom, top) = (self.bounds.low.z, self.bounds.high.z);
        let mut edges = match &self.shape {
            Shape::Block { blend: Blend::Round(radius) } => self.rounded_block_edges(*radius),
            Shape::Block { .. } | Shape::Wedge => self.polyhedron_edges(),
            Shape::Frustum { radii } => {
                let rims = [(1, radii[0], bottom), (2, radii[1], top)].into_iter().filter(|rim| rim.1 > 0.0);
                rims.map(|(cap, radius, z)| OwnEdge::parallel([0, cap], Vec2::new(radius, z), 360.0)).collect()
            }
            Shape::Sphere { .. } | Shape::Torus { .. } | Shape::Halfspace | Shape::Filler(_) => Vec::new(),
            Shape::Extrusion { outline } => extrusion_edges(outline, [bottom, top]),
            Shape::Revolution { outline, degrees } => self.revolution_edges(outline, *degrees),
        };
        edges.retain(|edge| edge.faces[0] != edge.faces[1] && edge.curve.velocity(0.0) != Vec3::zeros());
        edges
    }

    /// Of a convex solid with flat faces: each pair's line, cut short by the other faces.
    fn polyhedron_edges(&self) -> Vec<OwnEdge> {
        let plane = |face: usize| self.faces[face].surface.anchor();
        let least = ANGULAR * self.bounds.size().min();
        let between = |(a, b): (usize, usize)| {
            let line = quadra_geometry::Line::of_planes(plane(a), plane(b))?;
            let [mut from, mut to] = [f64::NEG_INFINITY, f64::INFINITY];
            for (point, normal) in (0..self.faces.len()).filter(|&face| face != a && face != b).map(plane) {
                let (room, slope) = ((point - line.point).dot(&normal), line.direction.dot(&normal));
                if slope.abs() <= ANGULAR {
                    (room >= -least).then_some(())?;
                } else if slope > 0.0 {
                    to = to.min(room / slope);
                } else {
                    from = from.max(room / slope);
                }
            }
            (to - from > least && (to - from).is_finite()).then(|| OwnEdge::line([a, b], line.at(from), line.at(to)))
        };
        (0..self.faces.len()).flat_map(|b| (0..b).map(move |a| (a, b))).filter_map(between).collect()
    }

    /// A flat meets a cylinder in a line, and a cylinder meets a ball in a quarter circle.
    fn rounded_block_edges(&self, radius: f64) -> Vec<OwnEdge> {
        let (parts, core) = (super::flat::parts(Blend::Round(radius)), self.bounds.grown(-radius));
        let face_of = |part: [i8; 3]| parts.iter().position(|&other| other == part);
        let mut edges = Vec::new();
        for (face, part) in
            parts.iter().enumerate().filter(|(_, part)| part.iter().filter(|&&end| end == 0).count() == 1)
        {
            let axis = part.iter().position(|&end| end == 0).unwrap_or_default();
            let ends = [(-1, core.low), (1, core.high)].map(|(end, corner)| {
                let pick = |k: usize| [core.low[k], corner[k], core.high[k]][(part[k] + 1) as usize];
                (end, Vec3::from_fn(|k, _| pick(k)))
            });
            let across = [(axis + 1) % 3, (axis + 2) % 3];
            let [u, v] = across.map(|k| Vec3::ith(k, f64::from(part[k]) * radius));
            for (k, outward) in across.into_iter().zip([u, v]) {
                let flat = face_of(std::array::from_fn(|other| if other == k { part[k] } else { 0 }));
                edges.extend(flat.map(|flat| OwnEdge::line([flat, face], ends[0].1 + outward, ends[1].1 + outward)));
            }
            for (end, center) in ends {
                let ball = face_of(std::array::from_fn(|k| if k == axis { end } else { part[k] }));
                let (curve, range) = (Curve::Ellipse { center, u, v }, [0.0, std::f64::consts::FRAC_PI_2]);
                edges.extend(ball.map(|ball| OwnEdge { faces: [face, ball], curve, range, is_smooth: true }));
            }
        }
        edges.into_iter().map(|edge| OwnEdge { is_smooth: true, ..edge }).collect()
    }

    fn revolution_edges(&self, outline: &Outline, angle: f64) -> Vec<OwnEdge> {
        let (walls, tolerance, mut edges) = (revolved_walls(outline), outline.tolerance(), Vec::new());
        for (before, after, corner, is_smooth) in corners(outline).filter(|corner| corner.2.x > tolerance) {
            let faces = walls[before].zip(walls[after]).map(<[usize; 2]>::from);
            edges.extend(faces.map(|faces| OwnEdge { is_smooth, ..OwnEdge::parallel(faces, corner, angle) }));
        }
        if angle < 360.0 {
            let (start, end) = (self.faces.len() - 2, self.faces.len() - 1);
            for (cap, (sin, cos)) in [(start, (0.0, 1.0)), (end, degrees::sin_cos(angle))] {
                let axes = [Vec3::new(cos, sin, 0.0), Vec3::z()];
                let drawn = |(edge, wall): (&Edge, &Option<usize>)| {
                    Some(OwnEdge::drawn([(*wall)?, cap], edge, Vec3::zeros(), axes))
                };
                edges.extend(outline.edges().iter().zip(&walls).filter_map(drawn));
            }
            let [low, high] = outline.bounds();
            edges.extend(
                (low.x <= tolerance).then(|| OwnEdge::line([start, end], Vec3::z() * low.y, Vec3::z() * high.y)),
            );
        }
        edges
    }
}

/// The caps are the first two faces, and a wall for each edge follows.
fn extrusion_edges(outline: &Outline, heights: [f64; 2]) -> Vec<OwnEdge> {
    let upright = corners(outline).map(|(before, after, corner, is_smooth)| OwnEdge {
        is_smooth,
        ..OwnEdge::line([before + 2, after + 2], corner.push(heights[0]), corner.push(heights[1]))
    });
    let rims = outline.edges().iter().enumerate().flat_map(|(number, edge)| {
        [0, 1].map(|cap| OwnEdge::drawn([cap, number + 2], edge, Vec3::z() * heights[cap], [Vec3::x(), Vec3::y()]))
    });
    upright.chain(rims).collect()
}

/// For each corner: the edges that reach and leave it, its place, and whether they are tangent.
fn corners(outline: &Outline) -> impl Iterator<Item = (usize, usize, Vec2, bool)> + '_ {
    let edges = outline.edges();
    (0..edges.len()).map(|before| {
        let after = (before + 1) % edges.len();
        let turn = edges[before].direction(1.0) - edges[after].direction(0.0);
        (before, after, edges[after].from, turn.norm() <= ANGULAR)
    })
}
