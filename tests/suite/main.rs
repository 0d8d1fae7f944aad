//! Quadra as its users meet it: scripts, the command line and the docs.

mod animation;
mod batch;
mod branches;
mod command_line;
mod editors;
mod exports;
mod formatting;
mod gallery;
mod harness;
mod incremental;
mod language;
mod library;
mod limits;
mod misreads;
mod openscad;
mod pictures;
mod reference;
mod repl;
mod saving;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod screen;
mod sketches;
mod solving;
mod steps;
mod tables;
#[cfg(unix)]
mod terminal;
mod tolerances;
mod tutorial;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;
mod workbooks;
