//! Ordered steps: those that a script has, and a new one that is being put together.

mod list;
mod recipe;

pub use list::{List, Row, State};
pub use recipe::{Axis, METHODS, Picked, Recipe, Slot, Solution};
pub(crate) use {list::lists, recipe::solutions};
