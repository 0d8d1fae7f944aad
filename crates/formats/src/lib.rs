//! Reading and writing the file formats of solids.
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

mod meshes;
mod xml;

pub use meshes::{MeshPart, glb, obj, stl, three_mf};
