//! Surfaces, motions and the methods that bring surfaces into contact.
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.
//! Lengths are millimetres. Angles are radians unless a name says degrees.

mod aabb;
pub mod contact;
pub mod degrees;
mod motion;
mod surface;
pub mod tolerance;
mod vector;

pub use aabb::Aabb;
pub use motion::Motion;
pub use surface::Surface;
pub use vector::{Line, Mat3, Vec2, Vec3, angle_between, perpendicular, reject};
