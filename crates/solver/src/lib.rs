//! Solves geometric constraints that must hold at once.
//!
//! A [`System`] holds objects, which own freedoms, and [`Relation`]s, which take them away. Solving orders it into
//! steps, builds each in closed form where its loci meet, and iterates only on the cycles that remain. The
//! [`Solution`] keeps that plan, and says what is free, what is redundant and what conflicts.
//!
//! Internal to Quadra: only the `quadra` crate has a stable API. Angles are in degrees.

mod algebra;
mod branch;
mod diagnosis;
mod drag;
mod fences;
mod model;
mod network;
mod numeric;
mod plan;
mod position;
mod scaffold;
mod solution;
mod spans;

pub use branch::{Branch, Change};
pub use diagnosis::conflict::{Conflict, Miss};
pub use diagnosis::motion::{Freedom, Way};
pub use drag::Drag;
pub use model::expr::Expr;
pub use model::face::Face;
pub use model::figure::{Circle, Figure, Line, Plane, distance};
pub use model::joint::Misfit;
pub use model::kinematic::Mount;
pub use model::op::Function;
pub use model::relation::{Relation, Unit};
pub use model::system::{Body, ConstraintId, Effort, ObjectId, ObjectKind, System};
pub use model::vector::Vector;
pub use plan::place::Method;
pub use position::Position;
pub use solution::{Share, Solution, Stage, Status};
