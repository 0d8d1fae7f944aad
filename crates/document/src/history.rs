//! Undo and redo, as a history of the text.

use super::Origin;
use std::ops::Range;

/// Replaces one stretch of a text.
#[derive(Clone, Debug)]
pub struct Splice {
    pub range: Range<usize>,
    pub text: String,
}

impl Splice {
    /// The least splice that turns `old` into `new`.
    pub fn between(old: &str, new: &str) -> Splice {
        let (prefix, suffix) = quadra_syntax::shared_ends(old.as_bytes(), new.as_bytes());
        let (start, end) = (old.floor_char_boundary(prefix), old.ceil_char_boundary(old.len() - suffix));
        Splice { range: start..end, text: new[start..new.len() - (old.len() - end)].to_owned() }
    }

    pub fn applied_to(&self, text: &str) -> String {
        [&text[..self.range.start], &self.text, &text[self.range.end..]].concat()
    }
}

pub struct Change {
    pub splice: Splice,
    /// If the change also moves the document to another file.
    pub origin: Option<Origin>,
    pub description: String,
}

/// Each change is kept as the one that takes it back, latest last.
#[derive(Default)]
pub struct History {
    pub done: Vec<Change>,
    pub undone: Vec<Change>,
}

impl History {
    pub fn record(&mut self, change: Change) {
        self.done.push(change);
        self.undone.clear();
    }
}
