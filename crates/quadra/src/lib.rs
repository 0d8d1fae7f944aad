//! Quadra, a solid modeller for people who design parts in code.
//!
//! Parse a [`Script`] once, then run it with whatever parameters, from any number of threads.
//!
//! ```
//! let text = "param width = 10
//!             plate = block(width, 20, 5)
//!             measure size = volume(plate)
//!             output plate";
//! let report = quadra::Script::new("plate.csg", text).with("width", "3cm").run();
//! assert!(report.is_ok());
//! assert!((report.number("size").unwrap() - 3000.0).abs() < 1e-6);
//! ```

#![warn(missing_docs)]

mod atomic;
mod batch;
mod cli;
mod document;
mod export;
mod imported;
mod picture;
mod repl;
mod report;
mod script;
mod tolerance;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use report::{Diagnostic, Report};
pub use script::Script;
