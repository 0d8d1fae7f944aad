//! Extrusions and revolutions of an outline.

use quadra_geometry::{Aabb, Surface, Vec2, Vec3, degrees};
use rustc_hash::FxHashMap;

use super::{Blend, Face, FaceName, Primitive, SIZES, Shape, heights, positive, z_axis};
use crate::error::shown;
use crate::outline::region::{self, Sweep};
use crate::{Edge, Formula, Outline, ShapeError};

/// The most sides of a regular prism.
const MAX_SIDES: f64 = 100_000.0;
/// A cone with less has its apex so far off that a cylinder is the more accurate of the two.
const LEAST_TAPER: f64 = 1e-8;

impl Primitive {
    pub fn extrusion(outline: Outline, height: f64, centered: bool) -> Result<Primitive, ShapeError> {
        positive("h", height)?;
        in_range(&outline)?;
        let [bottom, top] = heights(height, centered);
        let slab = |[low, high]: [Vec2; 2], from: f64, to: f64| Aabb { low: low.push(from), high: high.push(to) };
        let wall = |(edge, along): (Edge, Vec2)| {
            let bounds = slab(edge.bounds(), bottom, top);
            let Some(center) = edge.center else {
                let normal = Vec3::new(along.y, -along.x, 0.0).add_scalar(0.0);
                return Face::flat(edge.name, bounds.center(), normal, bounds);
            };
            let axis = quadra_geometry::Line { point: center.push(bottom), direction: Vec3::z() };
            let surface = Surface::Cylinder { point: axis.point, axis: axis.direction, radius: edge.radius() };
            Face { concave: edge.sweep < 0.0, ..Face::curved(edge.name, surface, axis, bounds) }
        };
        let (centroid, extent) = (outline.centroid(), outline.bounds());
        let cap = |word, z, up| {
            Face::flat(FaceName::new(word), centroid.push(z), Vec3::new(0.0, 0.0, up), slab(extent, z, z))
        };
        let mut faces = vec![cap("bottom", bottom, -1.0), cap("top", top, 1.0)];
        faces.extend(outline.named_edges().map(wall));
        let walls = (0..outline.edges().len()).map(|edge| Some(edge + 2)).collect();
        let ends = Formula::all([Formula::side(0, true), Formula::side(1, true)]);
        Ok(Swept::new(faces, walls, false)
            .finish("extrude", ends, outline, slab(extent, bottom, top), |outline| Shape::Extrusion { outline }))
    }

    /// A regular prism about z, with a corner at `radius` along +x, from which `side[0]` runs anticlockwise.
    pub fn prism(sides: f64, radius: f64, height: f64, centered: bool, blend: Blend) -> Result<Primitive, ShapeError> {
        ShapeError::unless((3.0..=MAX_SIDES).contains(&sides) && sides.fract() == 0.0, "sides", || {
            format!("`sides` must be a whole number from 3 to {MAX_SIDES}, but is {}", shown(sides))
        })?;
        positive("r", radius)?;
        let (sin, cos) = degrees::sin_cos(180.0 / sides);
        blend.fits(radius * if let Blend::Round(_) = blend { cos } else { sin }, "at which the flats vanish")?;
        let corner = |i: usize| degrees::sin_cos(360.0 * i as f64 / sides);
        let points: Vec<Vec2> =
            (0..sides as usize).map(corner).map(|(sin, cos)| Vec2::new(cos, sin) * radius).collect();
        let outline = Outline::polygon(&points, |_| blend)
            .map_err(|error| ShapeError { argument: "r", message: error.message })?;
        Ok(Primitive { kind: "prism", ..Primitive::extrusion(outline, height, centered)? })
    }

    /// The outline's x is the radius, and its y is z. An edge along the axis, or beyond it, makes no face.
    pub fn revolution(outline: Outline, angle: f64) -> Result<Primitive, ShapeError> {
        ShapeError::unless(angle > 0.0 && angle <= 360.0, "angle", || {
            format!("`angle` must be more than 0 and at most 360, but is {}", shown(angle))
        })?;
        in_range(&outline)?;
        let (tolerance, [low, high]) = (outline.tolerance(), outline.bounds());
        let walls = revolved_walls(&outline);
        let swept = outline.named_edges().zip(&walls).filter(|(_, wall)| wall.is_some());
        let mut faces: Vec<Face> =
            swept.map(|((edge, along), _)| revolved_face(&edge, along, angle, tolerance)).collect();
        let mut ends = Formula::constant(true);
        if angle < 360.0 {
            let sides = [faces.len(), faces.len() + 1].map(|face| Formula::side(face, true));
            ends = if angle <= 180.0 { Formula::all(sides) } else { Formula::any(sides) };
            for (word, turn, sense) in [("start", 0.0, -1.0), ("end", angle, 1.0)] {
                let (sin, cos) = degrees::sin_cos(turn);
                let placed = |point: Vec2| Vec3::new(point.x * cos, point.x * sin, point.y);
                let (normal, bounds) =
                    (Vec3::new(-sin, cos, 0.0) * sense, Aabb::of_points([placed(low), placed(high)]));
                faces.push(Face::flat(FaceName::new(word), placed(outline.centroid()), normal.add_scalar(0.0), bounds));
            }
        }
        let swept = Swept::new(faces, walls, true);
        Ok(swept.finish("revolve", ends, outline, sector([low, high], angle), |outline| Shape::Revolution {
            outline,
            degrees: angle,
        }))
    }
}

/// The face of each named edge. One along the axis, or beyond it, has none.
pub(super) fn revolved_walls(outline: &Outline) -> Vec<Option<usize>> {
    let (tolerance, mut faces) = (outline.tolerance(), 0..);
    let sweeps_area =
        |(edge, along): (Edge, Vec2)| edge.bounds()[1].x > tolerance || (edge.from == edge.to && along.y.abs() < 0.5);
    outline.named_edges().map(sweeps_area).map(|has_face| has_face.then(|| faces.next()).flatten()).collect()
}

fn in_range(outline: &Outline) -> Result<(), ShapeError> {
    let [low, high] = outline.bounds();
    ShapeError::unless(SIZES.contains(&(high - low).norm()) && low.amax() <= *SIZES.end(), "profile", || {
        "the profile must be between 1e-30 and 1e30 mm across".into()
    })
}

/// The bounds of a rectangle of radii and heights, turned through `angle`.
fn sector([low, high]: [Vec2; 2], angle: f64) -> Aabb {
    let turns = [0.0, 90.0, 180.0, 270.0, angle].into_iter().filter(|&turn| turn <= angle).map(degrees::sin_cos);
    Aabb::of_points(turns.flat_map(|(sin, cos)| {
        [low, high].map(|corner| Vec3::new(corner.x.max(0.0) * cos, corner.x.max(0.0) * sin, corner.y))
    }))
}

/// The face that an edge sweeps about z. `along` is its direction, with the solid on the left.
pub(super) fn revolved_face(edge: &Edge, along: Vec2, angle: f64, tolerance: f64) -> Face {
    let [low, high] = edge.bounds();
    let (bounds, axis) = (sector([low, high], angle), Vec3::z());
    let (surface, concave) = match edge.center {
        Some(center) if center.x.abs() <= tolerance => {
            (Surface::Sphere { center: axis * center.y, radius: edge.radius() }, edge.sweep < 0.0)
        }
        Some(center) => {
            (Surface::Torus { center: axis * center.y, axis, major: center.x, minor: edge.radius() }, edge.sweep < 0.0)
        }
        None if high.y - low.y <= tolerance && along.x.abs() > 0.5 => {
            let (inner, outer) = (low.x.max(0.0), high.x);
            let (sin, cos) = degrees::sin_cos(angle / 2.0);
            let mean =
                2.0 / 3.0 * (inner * inner + inner * outer + outer * outer) / (inner + outer).max(f64::MIN_POSITIVE);
            let offset = mean * sin / (angle / 2.0).to_radians();
            let center = Vec3::new(offset * cos, offset * sin, edge.from.y).add_scalar(0.0);
            return Face::flat(edge.name, center, Vec3::new(0.0, 0.0, -along.x.signum()), bounds);
        }
        None if high.x - low.x <= tolerance || along.x.abs() < LEAST_TAPER => {
            (Surface::Cylinder { point: axis * low.y, axis, radius: (low.x + high.x) / 2.0 }, along.y < 0.0)
        }
        None => {
            let near = if edge.from.x.abs() < edge.to.x.abs() { edge.from } else { edge.to };
            let apex = Vec3::new(0.0, 0.0, near.y - near.x * along.y / along.x);
            let opening = Vec3::new(0.0, 0.0, (along.x * along.y).signum());
            (Surface::Cone { apex, axis: opening, sin: along.x.abs(), cos: along.y.abs() }, along.y < 0.0)
        }
    };
    Face { concave, ..Face::curved(edge.name, surface, z_axis(low.y), bounds) }
}

/// The surfaces of a swept outline, gathered as its region asks for them.
struct Swept {
    faces: Vec<Face>,
    /// The face of each edge.
    walls: Vec<Option<usize>>,
    is_revolved: bool,
    dividers: Vec<Surface>,
    known: FxHashMap<(usize, u64), usize>,
}

impl Swept {
    fn new(faces: Vec<Face>, walls: Vec<Option<usize>>, is_revolved: bool) -> Swept {
        Swept { faces, walls, is_revolved, dividers: Vec::new(), known: FxHashMap::default() }
    }

    fn finish(
        mut self,
        kind: &'static str,
        ends: Formula,
        outline: Outline,
        bounds: Aabb,
        shape: impl FnOnce(Outline) -> Shape,
    ) -> Primitive {
        let least_x = if self.is_revolved { outline.tolerance().next_up() } else { f64::NEG_INFINITY };
        let region = Formula::all([ends, region::formula(&outline, least_x, &mut self)]);
        let Swept { faces, dividers, .. } = self;
        Primitive { kind, shape: shape(outline), faces, bounds, dividers, region }
    }
}

impl Sweep for Swept {
    fn below(&mut self, axis: usize, value: f64) -> Formula {
        let plane = |normal: Vec3| Surface::Plane { point: normal * value, normal };
        let divider = self.known.entry((axis, value.to_bits())).or_insert_with(|| {
            self.dividers.push(match (self.is_revolved, axis) {
                (true, 0) => Surface::Cylinder { point: Vec3::zeros(), axis: Vec3::z(), radius: value },
                (true, _) => plane(Vec3::z()),
                (false, _) => plane(Vec3::ith(axis, 1.0)),
            });
            self.faces.len() + self.dividers.len() - 1
        });
        Formula::side(*divider, true)
    }

    fn within(&self, edge: usize) -> Formula {
        self.walls[edge].map_or(Formula::constant(true), |face| Formula::side(face, !self.faces[face].concave))
    }
}
