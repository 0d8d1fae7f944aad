//! A script, ready to run.

use crate::Report;
use quadra_eval::{Disk, Files, Program, Session, Setting};
use quadra_syntax::Name;
use std::io;
use std::path::Path;
use std::sync::Arc;

/// A parsed script with the files that it uses, and values for some of its parameters. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Script {
    pub(crate) program: Arc<Program>,
    settings: Vec<(Name, Setting)>,
}

impl Script {
    /// Reads a file in UTF-8, UTF-16 or Windows-1252. Mistakes in it are reported by [`Script::run`].
    pub fn open(path: impl AsRef<Path>) -> io::Result<Script> {
        let text = Disk.read(path.as_ref())?;
        Ok(Script::new(path, &text))
    }

    /// The script `text`. Diagnostics name it by `path`, and the files that it uses are found beside that.
    pub fn new(path: impl AsRef<Path>, text: &str) -> Script {
        Script { program: Arc::new(Program::new(path.as_ref(), text, &Disk)), settings: Vec::new() }
    }

    /// Sets a parameter, as `-D name=value` does: `value` is an expression, or plain text if the default is a string.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl ToString) -> Script {
        self.settings.push((Name::new(name), Setting::Typed(value.to_string())));
        self
    }

    /// Evaluates every definition and check. Outputs are measured or meshed only when the report is asked to.
    pub fn run(&self) -> Report {
        let mut session = Session::new(self.program.clone());
        for (name, setting) in &self.settings {
            session.set(*name, Some(setting.clone()));
        }
        Report::new(session.evaluate(), Arc::default())
    }
}
