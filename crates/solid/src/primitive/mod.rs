//! The leaves of the tree: named faces, and the region that they bound.

mod edges;
mod filler;
mod flat;
mod round;
mod swept;

use std::fmt;

use quadra_geometry::{Aabb, Line, Motion, Surface, Vec2, Vec3};

pub use edges::OwnEdge;
pub use filler::{Filler, Joint};

use crate::error::shown;
use crate::{Formula, Outline, ShapeError};

/// The smallest and largest size, far enough from the ends of `f64` for an inertia to be computed.
pub(crate) const SIZES: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

/// `top`, or `side[2]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FaceName {
    pub word: &'static str,
    pub index: Option<usize>,
}

impl FaceName {
    pub const fn new(word: &'static str) -> FaceName {
        FaceName { word, index: None }
    }

    pub const fn indexed(word: &'static str, index: usize) -> FaceName {
        FaceName { word, index: Some(index) }
    }
}

impl fmt::Display for FaceName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.word)?;
        self.index.map_or(Ok(()), |index| write!(f, "[{index}]"))
    }
}

/// A face, in its primitive's own frame. It may have no area, like the top of a pointed cone.
#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    pub name: FaceName,
    /// A plane's normal points out of the primitive.
    pub surface: Surface,
    /// The primitive lies on the surface's natural outside, as at an inner fillet. Never so for a plane.
    pub concave: bool,
    /// The centroid of a flat face, or the centre of a sphere or torus.
    pub center: Option<Vec3>,
    /// Of a cylinder or cone, from the centre of its bottom towards its top; of a torus, from its centre.
    pub axis: Option<Line>,
    pub bounds: Aabb,
}

impl Face {
    pub(crate) fn is_flat(&self) -> bool {
        matches!(self.surface, Surface::Plane { .. })
    }

    fn flat(name: FaceName, center: Vec3, normal: Vec3, bounds: Aabb) -> Face {
        let surface = Surface::Plane { point: center, normal };
        Face { name, surface, concave: false, center: Some(center), axis: None, bounds }
    }

    /// `start` is where the axis of a cylinder or cone begins.
    fn curved(name: FaceName, surface: Surface, start: Line, bounds: Aabb) -> Face {
        let (center, axis) = match surface {
            Surface::Sphere { center, .. } => (Some(center), None),
            Surface::Torus { center, axis, .. } => (Some(center), Some(Line { point: center, direction: axis })),
            _ => (None, Some(start)),
        };
        Face { name, surface, concave: false, center, axis, bounds }
    }
}

/// What is done to an edge or a corner.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Blend {
    #[default]
    Sharp,
    /// By this radius.
    Round(f64),
    /// By this length along each of the two faces.
    Chamfer(f64),
}

impl Blend {
    /// From the `round` and `chamfer` arguments, of which at most one may be other than zero.
    pub fn new(round: f64, chamfer: f64) -> Result<Blend, ShapeError> {
        not_negative("round", round)?;
        not_negative("chamfer", chamfer)?;
        match (round > 0.0, chamfer > 0.0) {
            (false, false) => Ok(Blend::Sharp),
            (true, false) => Ok(Blend::Round(round)),
            (false, true) => Ok(Blend::Chamfer(chamfer)),
            (true, true) => {
                Err(ShapeError { argument: "chamfer", message: "an edge can be rounded or chamfered, not both".into() })
            }
        }
    }

    pub fn size(self) -> f64 {
        match self {
            Blend::Sharp => 0.0,
            Blend::Round(size) | Blend::Chamfer(size) => size,
        }
    }

    fn fits(self, most: f64, limit: &str) -> Result<(), ShapeError> {
        let argument = if let Blend::Round(_) = self { "round" } else { "chamfer" };
        ShapeError::unless(self.size() <= most * (1.0 + 1e-12), argument, || {
            format!("`{argument}` of {} does not fit: the most is {}, {limit}", shown(self.size()), shown(most))
        })
    }
}

/// How a primitive was made, for those who draw it or write it in another language.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// It fills its bounds.
    Block {
        blend: Blend,
    },
    Wedge,
    /// A cylinder or cone about z, as tall as its bounds.
    Frustum {
        radii: [f64; 2],
    },
    Sphere {
        radius: f64,
    },
    Torus {
        major: f64,
        minor: f64,
    },
    Halfspace,
    /// Along z, as tall as its bounds.
    Extrusion {
        outline: Outline,
    },
    /// Whatever of the outline lies at negative x is left out.
    Revolution {
        outline: Outline,
        degrees: f64,
    },
    Filler(Filler),
}

#[derive(Clone, Debug)]
pub struct Primitive {
    kind: &'static str,
    shape: Shape,
    faces: Vec<Face>,
    bounds: Aabb,
    /// Surfaces that bound nothing, but tell the region where one face ends and a tangent one begins.
    pub(crate) dividers: Vec<Surface>,
    /// Over the faces' surfaces, then the dividers.
    pub(crate) region: Formula,
}

impl Primitive {
    /// The region behind all the faces.
    fn convex(kind: &'static str, shape: Shape, faces: Vec<Face>, bounds: Aabb) -> Primitive {
        let region = Formula::all((0..faces.len()).map(|face| Formula::side(face, true)));
        Primitive { kind, shape, faces, bounds, dividers: Vec::new(), region }
    }

    /// The name of the built-in that makes it.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    pub fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// The position of a face among [`Primitive::faces`].
    pub fn face_index(&self, word: &str, index: Option<usize>) -> Option<usize> {
        self.faces.iter().position(|face| face.name.word == word && face.name.index == index)
    }

    /// Tight, in its own frame.
    pub fn bounds(&self) -> Aabb {
        self.bounds
    }

    /// The middle of its bounds. A half-space has none.
    pub fn center(&self) -> Option<Vec3> {
        self.bounds.is_bounded().then(|| self.bounds.center())
    }

    /// Of a cylinder, cone or prism, from the centre of its bottom; of a torus or revolution, from the origin.
    pub fn axis(&self) -> Option<Line> {
        let height = match self.kind {
            "cylinder" | "cone" | "prism" => self.bounds.low.z,
            "torus" | "revolve" => 0.0,
            _ => return None,
        };
        Some(z_axis(height))
    }

    /// How far a point of a face's surface is from the face itself, near enough to tell faces on one surface apart.
    pub(crate) fn gap_to_face(&self, face: usize, point: Vec3) -> f64 {
        let Face { name, bounds, .. } = self.faces[face];
        let swept = match &self.shape {
            Shape::Extrusion { outline } => Some((outline, point.xy())),
            Shape::Revolution { outline, .. } => Some((outline, Vec2::new(point.xy().norm(), point.z))),
            _ => None,
        };
        // Faces follow their edges in order, so the search starts from about the right one.
        let edge_of = |outline: &'_ Outline| {
            let (before, after) = outline.edges().split_at(face.saturating_sub(2).min(outline.edges().len()));
            after.iter().chain(before).find(|edge| edge.name == name).copied()
        };
        let to_edge = swept.and_then(|(outline, place)| Some(edge_of(outline)?.distance(place)));
        to_edge.unwrap_or_else(|| (bounds.low - point).sup(&(point - bounds.high)).sup(&Vec3::zeros()).norm())
    }

    /// A box that holds it after `motion`.
    pub fn moved_bounds(&self, motion: &Motion) -> Aabb {
        let row_norms = |columns: usize| Vec3::from_fn(|row, _| motion.linear.row(row).columns(0, columns).norm());
        let disc = |z: f64, radius: f64| Aabb::around(motion.point(Vec3::z() * z), row_norms(2) * radius);
        match self.shape {
            Shape::Sphere { radius } => Aabb::around(motion.shift, row_norms(3) * radius),
            Shape::Torus { major, minor } => Aabb::around(motion.shift, row_norms(2) * major + row_norms(3) * minor),
            Shape::Frustum { radii } => disc(self.bounds.low.z, radii[0]).union(&disc(self.bounds.high.z, radii[1])),
            _ => self.bounds.moved(motion),
        }
    }
}

fn z_axis(height: f64) -> Line {
    Line { point: Vec3::z() * height, direction: Vec3::z() }
}

/// The bottom and top of something `height` tall.
fn heights(height: f64, centered: bool) -> [f64; 2] {
    if centered { [-height / 2.0, height / 2.0] } else { [0.0, height] }
}

fn positive(argument: &'static str, value: f64) -> Result<(), ShapeError> {
    ShapeError::unless(value > 0.0, argument, || format!("`{argument}` must be more than 0, but is {}", shown(value)))?;
    ShapeError::unless(SIZES.contains(&value), argument, || {
        format!("`{argument}` must be between 1e-30 and 1e30 mm, but is {}", shown(value))
    })
}

fn not_negative(argument: &'static str, value: f64) -> Result<(), ShapeError> {
    ShapeError::unless(value >= 0.0, argument, || format!("`{argument}` cannot be negative, but is {}", shown(value)))?;
    if value == 0.0 { Ok(()) } else { positive(argument, value) }
}
