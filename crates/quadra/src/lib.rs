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
//!
//! A mistake in a script is data, never a panic. [`Script::run`] always gives a [`Report`], with a [`Diagnostic`] for
//! each error and warning, and [`Report::export`] writes nothing unless the run was right.
//!
//! ```
//! let report = quadra::Script::new("ball.csg", "ball = sphere(-1)\noutput ball").run();
//! let error = report.export("ball.stl", 0.01).unwrap_err();
//! assert_eq!(error.line(), Some(1));
//! ```
//!
//! Lengths are millimetres, and angles are degrees. The repository's `examples` folder has whole programs.

#![warn(missing_docs)]

mod animate;
mod batch;
mod cli;
mod console;
mod export;
mod files;
mod imported;
mod lsp;
mod picture;
mod repl;
mod report;
mod script;
mod tolerance;

use quadra_document::{self as document, atomic};

/// How the `quadra` command starts. It is no part of the library, and may change in any release.
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use report::{Diagnostic, Report};
pub use script::Script;
