//! Reading and writing the file formats of solids and tables.
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

mod drawings;
mod meshes;
pub mod openscad;
pub mod plot;
pub mod step;
pub mod tables;
mod xml;

pub use drawings::{Axes, Drawing, dxf, svg};
pub use meshes::{MeshPart, glb, obj, stl, three_mf};
