//! Primitives, CSG trees, classification and exact measures.
//!
//! A [`Solid`] is a cheap, shared description. [`Model::new`] flattens it into one Boolean [`Formula`] over
//! distinct surfaces ([`Sheet`]s), deciding once which faces coincide. Everything else reads the model.
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

mod chart;
mod curve;
mod error;
mod events;
mod formula;
mod kinds;
mod measure;
mod model;
mod outline;
mod primitive;
mod sheet;
mod sides;
mod subdivision;
pub mod timing;
mod tree;
pub mod zeros;
mod zone;

pub use chart::{Chart, Window, angles_over};
pub use curve::Curve;
pub use error::{ShapeError, SolidError};
pub use events::eased;
pub use formula::{Formula, Op, Probe, children};
pub use kinds::{Meridian, Symmetry, Traits};
pub use measure::{Measures, Place};
pub use model::{Instance, MAX_FACES, MAX_PRIMITIVES, Model, Patch};
pub use outline::{Edge, Outline, OutlineError, Piece};
pub use primitive::{Blend, Face, FaceName, OwnEdge, Primitive, Shape};
pub use sheet::{Cut, Sheet};
pub use sides::Sides;
pub use subdivision::Subdivision;
pub use tree::{Color, Node, Operation, Solid};
pub use zone::Zone;

/// A direction that no model is likely to be parallel or square to.
pub const ODD_DIRECTION: quadra_geometry::Vec3 = quadra_geometry::Vec3::new(0.531_2, 0.297_1, 0.793_4);
