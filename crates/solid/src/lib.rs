//! Primitives, CSG trees, classification and exact measures.
//!
//! A [`Solid`] is a cheap, shared description. [`Model::new`] flattens it into one Boolean [`Formula`] over the sides of
//! distinct surfaces, its [`Sheet`]s. This is the half-space form of CSG, as in Requicha's survey of representations.
//! Everything else reads the model.
//!
//! - **Faces are merged once.** Those that agree within the tolerance share a sheet, so no later stage compares
//!   coincident faces, and a cut needs no overlap.
//! - **Work is local.** Boxes guard the formula's branches, and each algorithm first prunes it to the region in hand, as
//!   in Tilove's and Woodwark's methods.
//! - **Measures use no edges.** Each sheet is swept by lines or circles that are classified exactly, and the divergence
//!   theorem turns those integrals into the solid's (`measure`).
//! - **A kind of surface is one file** under `kinds`. The surface of a general blend is fitted instead (`track`).
//!
//! # What holds
//!
//! Booleans are regularised: a face with the solid on both sides, or on neither, is no face. Measures are right to about
//! 1e-8 of their value. They are refused if the normals of the boundary do not sum to nothing.
//!
//! ```
//! use quadra_geometry::Vec3;
//! use quadra_solid::{Blend, Model, Primitive, Solid};
//!
//! let block = |height: f64| Primitive::block(Vec3::new(4.0, 3.0, height), false, Blend::Sharp).map(Solid::primitive);
//! let rest = Model::new(&Solid::difference(block(5.0)?, block(2.0)?))?;
//! assert!((rest.measures()?.volume - 36.0).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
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
mod track;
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
pub use primitive::{Blend, Face, FaceName, Filler, Joint, OwnEdge, Primitive, Shape};
pub use sheet::{Cut, Sheet};
pub use sides::Sides;
pub use subdivision::Subdivision;
pub use track::{Profile, Station, Track, Tube};
pub use tree::{Color, Node, Operation, Solid};
pub use zone::Zone;

/// A direction that no model is likely to be parallel or square to.
pub const ODD_DIRECTION: quadra_geometry::Vec3 = quadra_geometry::Vec3::new(0.531_2, 0.297_1, 0.793_4);
