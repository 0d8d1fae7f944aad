//! The boundary of a solid, as a closed mesh.
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

mod faceted;
mod mesh;
mod sets;
mod triangulate;

pub use mesh::{MAX_TRIANGLES, Mesh, MeshError, Triangle};
