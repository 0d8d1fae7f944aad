//! What is in a picture.

use std::sync::Arc;

use quadra_geometry::{Aabb, Vec3};
use quadra_solid::{Color, Model, Patch, SolidError};

use crate::ViewError;
use crate::error::in_range;

/// Steel blue, brass, sage, terracotta, silver, plum, teal and sand: neighbours differ in hue and in lightness.
const PALETTE: [Color; 8] = [
    [116, 156, 200, 255],
    [226, 178, 88, 255],
    [128, 178, 134, 255],
    [212, 116, 94, 255],
    [190, 195, 203, 255],
    [158, 128, 188, 255],
    [84, 172, 176, 255],
    [206, 186, 160, 255],
];

/// A solid that is drawn apart from the others: an output, or a part of an assembly. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Part {
    model: Arc<Model>,
    bounds: Aabb,
    /// For what its script leaves unpainted.
    pub color: Color,
    pub is_visible: bool,
}

impl Part {
    /// It takes the colour that the palette has for the part of this `number`.
    pub fn new(model: Arc<Model>, number: usize) -> Result<Part, SolidError> {
        Ok(Part { bounds: model.bounds()?, model, color: PALETTE[number % PALETTE.len()], is_visible: true })
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Tight, and empty if the solid is.
    pub fn bounds(&self) -> Aabb {
        self.bounds
    }
}

/// A plane that cuts away all that its normal points to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    pub point: Vec3,
    normal: Vec3,
}

impl Section {
    pub fn new(point: Vec3, normal: Vec3) -> Result<Section, ViewError> {
        in_range(point.iter().chain(&normal))?;
        Ok(Section { point, normal: normal.try_normalize(0.0).ok_or(ViewError::NoNormal)? })
    }

    /// Of unit length.
    pub fn normal(&self) -> Vec3 {
        self.normal
    }
}

/// A face of one of a scene's parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FaceId {
    pub part: u32,
    pub patch: Patch,
}

/// Where the faces of two parts coincide, the earlier part shows.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub parts: Vec<Part>,
    pub section: Option<Section>,
}

impl Scene {
    /// Of the visible parts, as if there were no section.
    pub fn bounds(&self) -> Aabb {
        self.shown().fold(Aabb::EMPTY, |all, (_, part)| all.union(&part.bounds))
    }

    pub(crate) fn shown(&self) -> impl Iterator<Item = (usize, &Part)> {
        self.parts.iter().enumerate().filter(|(_, part)| part.is_visible && !part.bounds.is_empty())
    }
}
