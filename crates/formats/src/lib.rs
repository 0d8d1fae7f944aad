//! Reading and writing the file formats of solids.
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

mod drawings;
mod meshes;
pub mod step;
mod xml;

pub use drawings::{Axes, Drawing, dxf, svg};
pub use meshes::{MeshPart, glb, obj, stl, three_mf};
