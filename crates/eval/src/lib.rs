//! The evaluator of `.csg` scripts: values, built-ins, paths, steps and solve blocks.
//!
//! A [`Program`] is a parsed script with the files that it uses. A [`Session`] evaluates one, again and again as
//! its text or its parameters change, and each time gives an [`Evaluation`].
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

pub mod builtins;
mod error;
mod evaluation;
mod interpreter;
pub mod limits;
mod program;
mod session;
pub mod shape;
pub mod solve;
pub mod steps;
pub mod value;
pub mod wording;

pub use error::{Error, Result};
pub use evaluation::{Check, Effects, Evaluation, Output, Parameter, Tag};
pub use interpreter::{Evaluator, Setting};
pub use program::{Disk, Files, Location, Program};
pub use session::Session;
pub use shape::Shape;
pub use value::Value;

/// Runs `work` with room on the stack. Every recursion whose depth a script decides goes through here.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 16 << 20, work)
}
