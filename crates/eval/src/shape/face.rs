//! Faces, and the other members of primitives.

use super::{Instance, Shape};
use crate::value::{Line, List};
use crate::{Error, Result, Value};
use quadra_geometry::{Motion, Surface, Vec3};
use quadra_solid::Primitive;
use std::fmt;
use std::sync::Arc;

/// A face of a primitive, where that primitive stands. It is live if the primitive is.
#[derive(Clone, Debug)]
pub struct Face(Arc<(Shape, usize)>);

impl Face {
    /// `shape` must be the primitive itself, with nothing around it.
    pub(super) fn new(shape: Shape, index: usize) -> Option<Face> {
        (index < shape.0.node.primitive()?.faces().len()).then(|| Face(Arc::new((shape, index))))
    }

    /// The primitive, as a solid.
    pub fn shape(&self) -> &Shape {
        &self.0.0
    }

    pub fn primitive(&self) -> &Arc<Primitive> {
        self.shape().0.node.primitive().expect("`Face::new` takes only primitives")
    }

    /// Its position among the primitive's faces.
    pub fn index(&self) -> usize {
        self.0.1
    }

    /// The face in its primitive's own frame.
    pub fn local(&self) -> &quadra_solid::Face {
        &self.primitive().faces()[self.index()]
    }

    /// From the primitive's own frame to where it stands now.
    pub fn placement(&self) -> Motion {
        self.shape().placement()
    }

    pub fn is_subtracted(&self) -> bool {
        self.shape().is_subtracted()
    }

    /// The instance that the face belongs to, or was copied from by `at`.
    pub fn instance(&self) -> Option<&Instance> {
        self.shape().instance()
    }

    /// `None` if an uneven scale has left it no longer round, or if it is a general blend's.
    pub fn surface(&self) -> Option<Surface> {
        self.local().surface.moved(&self.placement()).filter(|_| !self.is_general())
    }

    /// Whether it is the face of a blend that is no plane, cylinder, cone, sphere or torus.
    pub fn is_general(&self) -> bool {
        !self.primitive().is_natural(self.index())
    }

    /// Its centre, or else the start of its axis.
    pub fn pivot(&self) -> Vec3 {
        let local = self.local();
        self.placement().point(local.center.or(local.axis.map(|axis| axis.point)).unwrap_or_default())
    }

    /// Of a cylinder or cone that stands along its primitive's z, from bottom to top.
    pub fn axis(&self) -> Option<Line> {
        let local = self.local();
        let top = if local.center.is_none() { local.bounds.high.z } else { f64::NAN };
        Some(placed_axis(local.axis?, top, &self.placement()))
    }

    pub fn moved(&self, motion: &Motion) -> Result<Face> {
        // A live face is never read through a name, so its copy is still a bare primitive.
        Ok(Face(Arc::new((self.shape().moved(motion)?, self.index()))))
    }

    pub fn is_same(&self, other: &Face) -> bool {
        self.index() == other.index() && self.shape().is_same(other.shape())
    }

    /// "a flat face"
    pub fn kind(&self) -> &'static str {
        match self.local().surface {
            _ if self.is_general() => "a general blend's face",
            Surface::Plane { .. } => "a flat face",
            Surface::Cylinder { .. } => "a cylindrical face",
            Surface::Cone { .. } => "a conical face",
            Surface::Sphere { .. } => "a spherical face",
            Surface::Torus { .. } => "a toroidal face",
        }
    }

    pub fn member_names(&self) -> &'static [&'static str] {
        match self.local().surface {
            _ if self.is_general() => &[],
            Surface::Plane { .. } => &["center", "normal"],
            Surface::Cylinder { .. } => &["axis", "radius"],
            Surface::Cone { .. } => &["axis", "apex"],
            Surface::Sphere { .. } => &["center", "radius"],
            Surface::Torus { .. } => &["center", "axis"],
        }
    }

    pub fn member(&self, word: &str) -> Result<Option<Value>> {
        if !self.member_names().contains(&word) {
            return Ok(None);
        }
        Ok(match (word, self.local().surface) {
            ("center", _) => Some(self.pivot().into()),
            ("axis", _) => self.axis().map(Value::from),
            (_, Surface::Plane { normal, .. }) => Some(self.placement().normal(normal).into()),
            (_, Surface::Cone { apex, .. }) => Some(self.placement().point(apex).into()),
            _ => match self.surface() {
                Some(Surface::Cylinder { radius, .. } | Surface::Sphere { radius, .. }) => Some(radius.into()),
                _ => {
                    return Err(Error::new(
                        "this has been scaled unevenly, so it is no longer round and has no radius",
                    ));
                }
            },
        })
    }
}

impl fmt::Display for Face {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let members =
            self.member_names().iter().filter_map(|word| Some(format!("{word} {}", self.member(word).ok()??)));
        write!(
            f,
            "{}{}{}",
            self.kind(),
            if self.is_general() { "" } else { ": " },
            members.collect::<Vec<_>>().join(", ")
        )
    }
}

/// It ends at the height `top` if it runs up to that, and is otherwise of unit length.
fn placed_axis(axis: quadra_geometry::Line, top: f64, placement: &Motion) -> Line {
    let length = if axis.direction == Vec3::z() && top > axis.point.z { top - axis.point.z } else { 1.0 };
    Line::between(placement.point(axis.point), placement.point(axis.at(length)))
}

/// The face whose `radius` or `apex` is also its primitive's.
fn main_face(primitive: &Primitive, word: &str) -> Option<usize> {
    let face = primitive.face_index("side", None).or_else(|| primitive.face_index("surface", None))?;
    match (word, primitive.faces()[face].surface) {
        ("radius", Surface::Cylinder { .. } | Surface::Sphere { .. }) | ("apex", Surface::Cone { .. }) => Some(face),
        _ => None,
    }
}

pub(super) fn primitive_has(primitive: &Primitive, word: &str) -> bool {
    match word {
        "center" => primitive.center().is_some(),
        "axis" => primitive.axis().is_some(),
        "radius" | "apex" => main_face(primitive, word).is_some(),
        _ => primitive.faces().iter().any(|face| face.name.word == word),
    }
}

/// Its faces, then its other members.
pub(super) fn words(primitive: &Primitive) -> Vec<&'static str> {
    let mut words = Vec::new();
    for word in primitive.faces().iter().map(|face| face.name.word).chain(["center", "axis", "radius", "apex"]) {
        if !words.contains(&word) && primitive_has(primitive, word) {
            words.push(word);
        }
    }
    words
}

pub(super) fn indexed(shape: &Shape, word: &str, index: usize) -> Option<Face> {
    Face::new(shape.clone(), shape.primitive()?.face_index(word, Some(index))?)
}

/// `shape.word`, where the shape is a bare primitive.
pub(super) fn of_primitive(shape: &Shape, word: &str) -> Result<Option<Value>> {
    let Some(primitive) = shape.primitive() else { return Ok(None) };
    let face = |index| Face::new(shape.clone(), index);
    Ok(match word {
        "center" => primitive.center().map(|center| shape.placement().point(center).into()),
        "axis" => primitive.axis().map(|axis| placed_axis(axis, primitive.bounds().high.z, &shape.placement()).into()),
        "radius" | "apex" => {
            return main_face(primitive, word).and_then(face).map_or(Ok(None), |face| face.member(word));
        }
        _ => match primitive.face_index(word, None) {
            Some(index) => face(index).map(Value::Face),
            None => {
                // An index with no face, such as a corner that is not rounded, holds nil.
                let mut faces = Vec::new();
                for (position, local) in
                    primitive.faces().iter().enumerate().filter(|(_, local)| local.name.word == word)
                {
                    let index = local.name.index.unwrap_or(0);
                    faces.resize(faces.len().max(index + 1), Value::NIL);
                    faces[index] = face(position).map_or(Value::NIL, Value::Face);
                }
                Some(List::new(faces)?.into())
            }
        },
    })
}
