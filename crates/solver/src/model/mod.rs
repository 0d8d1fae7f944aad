//! How a problem is stated: formulas, figures, relations, and the system that holds them.

pub mod equalities;
pub mod expr;
pub mod face;
pub mod figure;
pub mod fit;
pub mod joint;
pub mod kinematic;
pub mod meaning;
pub mod op;
pub mod relation;
pub mod system;
pub mod table;
pub mod tangency;
pub mod tape;
pub mod vector;
