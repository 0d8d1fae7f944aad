//! What files need of a solid's boundary: closed meshes, exact curves and sections. All read the one topology.
//!
//! - A **mesh** samples each edge once, so that its two faces share those points. Each face is triangulated in its own
//!   chart by a plane sweep, and a curved one is then refined as in Chew's method until it is within the tolerance
//!   (`tessellate`, `triangulate`). The result is rounded to 32-bit floats, and checked to be closed and to have the
//!   solid's volume and area (`mesh`).
//! - If there is no topology, the **mesh Boolean** evaluates the formula on faceted sheets instead (`faceted`). The
//!   mesh says why.
//! - An **exact** boundary or section gives each edge as a line, an ellipse or a spline, and each stretched face as a
//!   rational surface (`exact`).
//!
//! A mesh is closed and within its tolerance. Two faces that are nearer than that tolerance may have facets that cross.
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

mod exact;
mod faceted;
mod mesh;
mod tessellate;
mod triangulate;

pub use exact::{Boundary, Geometry, Lump, RationalSurface, Section, SectionEdge, Spline};
pub use mesh::{MAX_TRIANGLES, Mesh, MeshError, Method, Triangle, distinct};
