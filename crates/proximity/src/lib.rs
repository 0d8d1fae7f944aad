//! Clearance, contact and interference between whole solids, on their true surfaces.
//!
//! A solid's boundary is taken apart into elements: the topology's corners and edges, and the model's sheets, each on a
//! whole point, curve or surface that the contact methods can solve for.
//! parry3d picks the pairs of elements worth solving. A solution counts if its two points really belong to the two solids.
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

mod body;
mod boxes;
mod corners;
mod depth;
mod edges;
mod element;
mod interference;
mod pieces;
mod scene;
mod separate;
mod shorten;
mod travel;
mod walls;

pub use body::Body;
pub use interference::{Interference, interference};
pub use scene::{Scene, Standing};
