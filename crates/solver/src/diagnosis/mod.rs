//! What is left free, what is said twice, and what cannot hold.

pub mod conflict;
pub mod freedom;
pub mod motion;
pub mod redundancy;
pub mod sides;
