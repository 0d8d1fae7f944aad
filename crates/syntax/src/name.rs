//! Interned names.

use rustc_hash::FxHashSet;
use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::{LazyLock, Mutex, PoisonError};
use unicode_normalization::UnicodeNormalization;

/// A name that is copied, compared and hashed as one pointer.
#[derive(Clone, Copy, Eq)]
pub struct Name(&'static &'static str);

static NAMES: LazyLock<Mutex<FxHashSet<Entry>>> = LazyLock::new(Mutex::default);

#[derive(PartialEq, Eq, Hash)]
struct Entry(&'static &'static str);

impl std::borrow::Borrow<str> for Entry {
    fn borrow(&self) -> &str {
        self.0
    }
}

impl Name {
    /// An accented letter gives the same name whether it is one character or a letter and a mark.
    pub fn new(text: &str) -> Name {
        let text: Cow<str> = if text.is_ascii() { text.into() } else { text.nfc().collect::<String>().into() };
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(entry) = names.get(&*text) {
            return Name(entry.0);
        }
        let name = Name(Box::leak(Box::new(&*text.into_owned().leak())));
        names.insert(Entry(name.0));
        name
    }

    pub fn as_str(self) -> &'static str {
        self.0
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        self.0
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self)
    }
}
