//! How much a script may ask for. Each limit is far above real use, and past it the script is refused.

/// Calls within calls.
pub const CALL_DEPTH: usize = 20_000;
/// Expressions under evaluation at once, through all the calls and definitions that wait on each other.
pub const DEPTH: usize = 400_000;
/// Items in one list, and bytes in one string.
pub const LENGTH: usize = 2_000_000;
/// Items in a list together with those of the lists within it.
pub const LIST_SIZE: usize = 10_000_000;
/// Lists within lists.
pub const LIST_DEPTH: usize = 1_000;
/// Units of work in one evaluation. An expression costs one, and so do each eight bytes that it keeps.
pub const WORK: u64 = 100_000_000;
