//! Places in a script.

use std::sync::atomic::{AtomicU32, Ordering};

/// Identifies one top-level statement among all that this process has parsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ItemId(u32);

impl ItemId {
    pub(crate) fn fresh() -> ItemId {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        ItemId(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// A stretch of one top-level statement, in bytes from that statement's start.
///
/// It stays true while other statements are edited. [`crate::Script::range`] says where it is now.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub item: ItemId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// In no script.
    pub const NOWHERE: Span = Span { item: ItemId(u32::MAX), start: 0, end: 0 };

    pub fn contains(self, inner: Span) -> bool {
        self.item == inner.item && self.start <= inner.start && inner.end <= self.end
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}
