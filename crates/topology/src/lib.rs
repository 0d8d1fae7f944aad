//! The vertices, edges, loops and faces of a solid, worked out from its formula with no triangles.
//!
//! The method is boundary evaluation by generating and testing, as Requicha and Voelcker call it: list every curve
//! that could hold an edge, and ask the formula which stretches of it do.
//!
//! 1. **Search** (`search`). Each flat face of a primitive is clipped to the part that the other operands leave exposed.
//!    Two sheets are a candidate pair where a primitive declares an edge between them, or where their faces overlap.
//! 2. **Intersect** (`intersect`). A pair meets in lines and ellipses where it can, and otherwise in traced curves.
//! 3. **Classify** (`classify`). Each curve is split wherever another sheet crosses or touches it. The formula is
//!    evaluated in every wedge around each piece, which tells the faces that end there.
//! 4. **Join** (`wireframe`, `sew`). Ends that lie within each other's tolerance become one vertex, and small gaps
//!    are sewn shut.
//! 5. **Faces** (`faces`). Each sheet is cut open along seams, so that it has a flat chart. Edges are chained into
//!    loops, and holes are put in the loops around them.
//! 6. **Split** (`manifold`). Where the solid is pinched, each wedge gets its own edge and each fan its own vertex.
//!
//! Three rules break the ties. Sheets that are tangent along a curve are ordered by how they bend away from it. A vertex
//! that is only vaguely placed, as at a tangency, yields to the nearest sharp one. Where several edges leave a vertex,
//! a loop takes the one that keeps it on the same corner of its face.
//!
//! # What holds
//!
//! Every edge has two coedges, which run in opposite directions. Every loop closes, and has its face on its left as seen
//! from outside the solid. The coedges at a vertex form one fan. Neighbours on one sheet are one face.
//!
//! A curve can be lost where surfaces touch and also curve alike. Its neighbours then fail to close, and the result is
//! an error with a place. [`Topology::check`] compares the faces with the model's measures, which use no edges.
//!
//! ```
//! use quadra_geometry::Vec3;
//! use quadra_solid::{Blend, Model, Primitive, Solid};
//! use quadra_topology::Topology;
//!
//! let block = Solid::primitive(Primitive::block(Vec3::new(4.0, 3.0, 2.0), false, Blend::Sharp)?);
//! let topology = Topology::of(Model::new(&block)?.into())?;
//! assert_eq!((topology.vertices().len(), topology.edges().len(), topology.faces().len()), (8, 12, 6));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

mod bvh;
mod classify;
mod cluster;
mod error;
mod evaluator;
mod faces;
mod intersect;
mod manifold;
mod names;
mod path;
mod pinches;
pub mod sampling;
mod search;
mod sets;
mod sew;
mod topology;
mod wireframe;

pub use bvh::Bvh;
pub use classify::Use;
pub use error::{Cause, TopologyError};
pub use faces::{Domain, unwrapped};
pub use path::Path;
pub use sets::Sets;
pub use topology::{Coedge, Edge, Face, Loop, Remedy, Topology, Vertex};
pub use wireframe::Wireframe;
