//! Errors, warnings and notes, with their places worked out.

use crate::console::Style;
use quadra_eval::{Location, Program};
use quadra_syntax::{Script, Severity, Span};
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An error, a warning or a note. It displays with the line of the script that it is about.
#[derive(Clone)]
pub struct Diagnostic {
    pub(crate) severity: Severity,
    message: String,
    help: Option<String>,
    pub(super) place: Option<Box<Place>>,
}

#[derive(Clone)]
pub(super) struct Place {
    pub path: PathBuf,
    pub script: Arc<Script>,
    pub range: Range<usize>,
    pub labels: Vec<(Range<usize>, String)>,
}

impl Diagnostic {
    pub(crate) fn new(raw: &quadra_syntax::Diagnostic, program: &Program) -> Diagnostic {
        Diagnostic::locating(raw, |span| program.locate(span))
    }

    pub(crate) fn locating<'a>(
        raw: &quadra_syntax::Diagnostic,
        locate: impl Fn(Span) -> Option<Location<'a>>,
    ) -> Diagnostic {
        let main = raw.span.and_then(&locate);
        let is_beside = |other: &Location| main.as_ref().is_some_and(|main| Arc::ptr_eq(main.script, other.script));
        let whereabouts = |location: &Location| match is_beside(location) {
            true => format!("line {}", location.position().line),
            false => format!("{}:{}", location.path.display(), location.position().line),
        };
        let (mut labels, mut help) = (Vec::new(), Vec::from_iter(raw.help.clone()));
        for (location, text) in raw.labels.iter().filter_map(|(span, text)| Some((locate(*span)?, text))) {
            match is_beside(&location) {
                true => labels.push((location.range, text.clone())),
                false => help.push(format!("{text}: {}", whereabouts(&location))),
            }
        }
        let calls = raw.calls.iter().filter_map(|&(span, name)| Some((locate(span)?, name)));
        help.extend(calls.map(|(location, name)| format!("in `{name}`, called from {}", whereabouts(&location))));
        let place = main.map(|main| {
            Box::new(Place { path: main.path.to_owned(), script: main.script.clone(), range: main.range, labels })
        });
        Diagnostic {
            severity: raw.severity,
            message: raw.message.clone(),
            help: (!help.is_empty()).then(|| help.join("\n")),
            place,
        }
    }

    /// One that is about no place in a script.
    pub(crate) fn placeless(raw: &quadra_syntax::Diagnostic) -> Diagnostic {
        Diagnostic::locating(raw, |_| None)
    }

    /// False for a warning or a note.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// `error`, `warning` or `note`.
    pub(crate) fn severity_word(&self) -> &'static str {
        match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        }
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to try, and the calls that led here.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The script that it is about.
    pub fn file(&self) -> Option<&Path> {
        Some(&self.place.as_ref()?.path)
    }

    /// Counting from 1.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.script.position(place.range.start).line)
    }

    /// In characters, counting from 1.
    pub fn column(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.script.position(place.range.start).column)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.render(Style::Plain).trim_end())
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostic {}
