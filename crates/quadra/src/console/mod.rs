//! Standard output and standard error.

mod progress;

pub use progress::Progress;

use crate::Diagnostic;
use crate::report::render_all;
use quadra_eval::{Error, Result, wording};
use std::io::{self, IsTerminal, Write};

/// Whether text may be coloured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Colored,
}

impl Style {
    pub fn of(stream: &impl IsTerminal) -> Style {
        let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        // Windows's own console shows colour codes as text until it is told otherwise.
        let can_color =
            || anstyle_query::windows::enable_ansi_colors().unwrap_or(true) || std::env::var_os("TERM").is_some();
        if stream.is_terminal() && !refused && can_color() { Style::Colored } else { Style::Plain }
    }
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no error.
pub fn print(text: &(impl AsRef<[u8]> + ?Sized)) -> Result<()> {
    print_if_read(text.as_ref()).map(drop)
}

/// Like [`print`], and says whether there is still a reader.
pub fn print_if_read(bytes: &[u8]) -> Result<bool> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(Error::new(format!("cannot print: {}", wording::io_error(&error)))),
    }
}

/// Writes to standard error.
pub fn complain(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn show(diagnostics: &[Diagnostic]) {
    complain(&render_all(diagnostics, Style::of(&io::stderr())));
}

/// Shows an error or a warning that is about no place in a script.
pub fn show_placeless(diagnostic: &quadra_syntax::Diagnostic) {
    show(&[Diagnostic::placeless(diagnostic)]);
}
