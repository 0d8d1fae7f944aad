//! A script, ready to run.

use crate::Report;
use crate::imported::Imported;
use quadra_eval::{Disk, Evaluation, Files, Program, Session, Setting};
use quadra_syntax::ast::StmtKind;
use quadra_syntax::{Decoded, Name};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{fmt, io};

/// A parsed script with the files that it uses, and values for some of its parameters. Cheap to clone.
#[derive(Clone)]
pub struct Script {
    pub(crate) program: Arc<Program>,
    settings: Vec<(Name, Setting)>,
    imported: Option<Arc<Imported>>,
}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Script").field("path", &self.program.path()).finish_non_exhaustive()
    }
}

impl Script {
    /// Reads a file in UTF-8, UTF-16 or Windows-1252. Mistakes in it are reported by [`Script::run`].
    pub fn open(path: impl AsRef<Path>) -> io::Result<Script> {
        Ok(Script::decoded(path.as_ref(), Disk.decode(path.as_ref())?))
    }

    /// The script `text`. Diagnostics name it by `path`, and the files that it uses are found beside that.
    ///
    /// The text may also be a `.csg` tree that OpenSCAD has exported.
    pub fn new(path: impl AsRef<Path>, text: &str) -> Script {
        Script::decoded(path.as_ref(), text.into())
    }

    fn decoded(path: &Path, decoded: Decoded) -> Script {
        let imported = Imported::new(&decoded.text).map(Arc::new);
        let decoded = imported.as_ref().map_or(decoded, |imported| imported.script().into());
        Script { program: Arc::new(Program::decoded(path, decoded, &Disk)), settings: Vec::new(), imported }
    }

    /// Sets a parameter, as `-D name=value` does: `value` is an expression, or plain text if the default is a string.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl ToString) -> Script {
        self.settings.push((Name::new(name), Setting::Typed(value.to_string())));
        self
    }

    /// Evaluates every definition and check. Outputs are measured or meshed only when the report is asked to.
    #[must_use]
    pub fn run(&self) -> Report {
        self.report(self.session().evaluate(), Arc::default())
    }

    pub(crate) fn session(&self) -> Session {
        let mut session = Session::new(self.program.clone());
        for (name, setting) in &self.settings {
            session.set(*name, Some(setting.clone()));
        }
        session
    }

    pub(crate) fn report(&self, evaluation: Evaluation, cancel: Arc<AtomicBool>) -> Report {
        let mut report = Report::new(evaluation, cancel);
        report.imported.clone_from(&self.imported);
        report
    }

    pub(crate) fn setting(&self, name: Name) -> Option<Setting> {
        self.settings.iter().rfind(|setting| setting.0 == name).map(|setting| setting.1.clone())
    }

    /// False if it has a mistake that stops every run before anything is evaluated.
    pub(crate) fn can_start(&self) -> bool {
        self.program.errors().is_empty()
            && self.imported.as_ref().is_none_or(|imported| !imported.script().is_empty())
            && self.settings.iter().all(|setting| self.parameter_names().any(|name| name == setting.0))
    }

    pub(crate) fn parameter_names(&self) -> impl Iterator<Item = Name> {
        self.names(|kind| matches!(kind, StmtKind::Param(_)))
    }

    pub(crate) fn measure_names(&self) -> impl Iterator<Item = Name> {
        self.names(|kind| matches!(kind, StmtKind::Measure(..)))
    }

    fn names(&self, is_wanted: fn(&StmtKind) -> bool) -> impl Iterator<Item = Name> {
        let statements = self.program.script().statements().filter(move |statement| is_wanted(&statement.kind));
        statements.filter_map(|statement| Some(statement.defines()?.name))
    }
}
