//! Syntax trees of `.csg` scripts.
//!
//! Internal to Quadra: only the `quadra` crate has a stable API.

pub mod ast;
mod decode;
mod diagnostic;
mod format;
mod name;
mod parse;
mod script;
mod span;
pub mod tokens;

pub use decode::{Decoded, Utf8Evidence, decode, encode_like, evident_encoding, is_garbled, patched_utf8};
pub use diagnostic::{Diagnostic, Severity};
pub use format::format;
pub use name::Name;
pub use parse::{MAX_NESTING, respelled};
pub use script::{Item, Position, Script, shared_ends};
pub use span::{ItemId, Span};
