//! Quadra as its users meet it: scripts, the command line and the docs.

mod command_line;
mod harness;
mod incremental;
mod language;
mod limits;
mod pictures;
mod reference;
mod repl;
mod solving;
mod steps;
#[cfg(unix)]
mod terminal;
mod tutorial;
