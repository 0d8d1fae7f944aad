//! `quadra repl`

use super::{FAILED, fail};
use crate::document::{Document, Shared};
use crate::repl::{self, Repl};
use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(clap::Args)]
pub struct Arguments {
    /// The script to edit; it need not exist yet
    file: Option<PathBuf>,
}

pub fn main(arguments: &Arguments) -> ExitCode {
    let document = match arguments.file.as_deref().map(Document::open).transpose() {
        Ok(document) => Shared::new(document.unwrap_or_else(Document::untitled)),
        Err(error) => return fail(error, false, FAILED),
    };
    let (cancel, is_terminal) = (Arc::new(AtomicBool::new(false)), std::io::stdin().is_terminal());
    let mut repl = Repl::new(document.clone(), cancel.clone());
    // With piped input Ctrl-C ends the process, as it does any filter, and the journal keeps the unsaved work.
    if is_terminal {
        let _ = ctrlc::set_handler(move || cancel.store(true, Ordering::Relaxed));
    }
    let went_well = super::view::beside(&document, move |opener| {
        repl.opener = Some(opener);
        if is_terminal { repl::run_in_terminal(repl) } else { repl::run_piped(repl) }
    });
    ExitCode::from(if went_well { 0 } else { FAILED })
}
