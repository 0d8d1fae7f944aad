//! The pest grammar of `.csg` scripts.
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

/// The parser that pest derives from `csg.pest`.
#[derive(pest_derive::Parser)]
#[grammar = "csg.pest"]
pub struct Grammar;
