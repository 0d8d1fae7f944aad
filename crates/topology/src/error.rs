//! Why a solid has no boundary, and where.

use quadra_geometry::Vec3;
use quadra_solid::SolidError;
use thiserror::Error;

#[derive(Clone, Debug, Error, PartialEq)]
pub enum Cause {
    #[error("the edges of its faces do not join up")]
    OpenEdges,
    #[error("the edges of a face cross each other")]
    TangledFace,
    #[error("a face does not have the area that it should")]
    WrongArea,
    #[error("an edge cannot be written accurately enough")]
    RoughEdge,
    #[error(transparent)]
    Solid(#[from] SolidError),
}

#[derive(Clone, Debug, Error, PartialEq)]
#[error("{cause}")]
pub struct TopologyError {
    pub cause: Cause,
    pub place: Option<Vec3>,
    /// Those of the faces involved.
    pub sheets: Vec<u32>,
}

impl TopologyError {
    pub fn at(cause: Cause, place: Vec3, sheets: impl IntoIterator<Item = u32>) -> TopologyError {
        let mut sheets: Vec<u32> = sheets.into_iter().collect();
        sheets.sort_unstable();
        sheets.dedup();
        TopologyError { cause, place: Some(place), sheets }
    }
}

impl<T: Into<Cause>> From<T> for TopologyError {
    fn from(cause: T) -> TopologyError {
        TopologyError { cause: cause.into(), place: None, sheets: Vec::new() }
    }
}
