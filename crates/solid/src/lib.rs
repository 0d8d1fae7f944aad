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
mod measure;
mod model;
mod outline;
mod primitive;
mod sheet;
mod sides;
mod tree;
pub mod zeros;
mod zone;

pub use chart::{Chart, Window, angles_over};
pub use curve::Curve;
pub use error::{ShapeError, SolidError};
pub use events::eased;
pub use formula::{Formula, Op, Probe, children};
pub use measure::{Measures, Place};
pub use model::{Instance, MAX_FACES, MAX_PRIMITIVES, Model, Patch};
pub use outline::{Edge, Outline, OutlineError, Piece};
pub use primitive::{Blend, Face, FaceName, Primitive, Shape};
pub use sheet::{Cut, Sheet};
pub use sides::Sides;
pub use tree::{Color, Node, Operation, Solid};
pub use zone::Zone;
