//! Why a blend cannot be made.

use quadra_geometry::Vec3;
use quadra_solid::SolidError;
use quadra_topology::{Cause, TopologyError};
use thiserror::Error;

use crate::{SharpEdge, Size};

#[derive(Clone, Debug, Error)]
pub enum BlendError {
    /// With all the sharp edges that there are.
    #[error("no edge is chosen")]
    NoEdge(Vec<SharpEdge>),
    /// With the least size that the solid's tolerance allows.
    #[error("it is too small beside the solid")]
    TooSmall(f64),
    /// Faces that are numbered past the solid's own are those of the blend's earlier passes.
    #[error("{fault}")]
    Edge { edge: Box<SharpEdge>, place: Vec3, fault: Fault, largest: Option<Size> },
    #[error("the solid's edges cannot be found: {0}")]
    Topology(TopologyError),
    #[error(transparent)]
    Solid(#[from] SolidError),
}

/// What is wrong at one edge.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub enum Fault {
    #[error("it does not fit between the two faces")]
    NoRoom,
    #[error("it would touch neither face")]
    OffFaces,
    #[error("the edge is too short for the blends at its ends")]
    TooShort,
    #[error("the faces bend more tightly than it can follow")]
    TooTight,
    #[error("the faces meet in a cusp, where nothing fits between them")]
    Cusp,
    #[error("the faces become tangent, where a chamfer cannot dwindle as a fillet does")]
    Flattens,
    #[error("no face at the edge's end closes it")]
    Unended,
    #[error("no ball touches all the faces at the edge's corner")]
    NoCorner,
    #[error("it cannot be kept out of another feature that it reaches")]
    Intrudes,
    #[error("it reaches too far under another blend")]
    Overlaps,
}

/// A fault, with the number of its edge and a point near the trouble.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    pub fault: Fault,
    pub edge: u32,
    pub place: Vec3,
}

impl From<TopologyError> for BlendError {
    fn from(error: TopologyError) -> BlendError {
        if let Cause::Solid(error) = error.cause { BlendError::Solid(error) } else { BlendError::Topology(error) }
    }
}
