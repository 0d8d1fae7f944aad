//! The command line. Each subcommand has a module, with its `Arguments` and its `main`.

mod batch;
mod completions;
mod fmt;
mod import;
mod many;
mod progress;
mod repl;
mod run;
mod tolerance;
pub mod view;

use crate::Diagnostic;
use crate::report::{Style, json};
use clap::error::ErrorKind;
use clap::{Parser, Subcommand};
use many::Many;
use quadra_eval::{Error, wording};
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

/// The script, a check or a file failed.
const FAILED: u8 = 1;
/// The command line makes no sense.
const USAGE: u8 = 2;

/// A solid modeller for people who design parts in code
#[derive(Parser)]
#[command(name = "quadra", bin_name = "quadra", version)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Evaluate a script, report on it, and export its outputs
    Run(Box<run::Arguments>),
    /// Build a part one statement and one step at a time
    Repl(repl::Arguments),
    /// Run a script for each row of a table or a sweep, with a file for each and a report on all
    Batch(Box<batch::Arguments>),
    /// Find how the measures and checks respond to the parameters' tolerances
    Tolerance(tolerance::Arguments),
    /// Turn a .csg file of OpenSCAD's into a Quadra script
    Import(import::Arguments),
    /// Lay scripts out in the standard way
    Fmt(fmt::Arguments),
    /// Serve an editor over standard input and output, by the Language Server Protocol
    Lsp {
        /// Changes nothing; some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print the script that makes a shell complete this command
    Completions(completions::Arguments),
    /// Show a script in a window, and edit it by picking and dragging
    View(view::Arguments),
}

/// Runs the command that this process was given.
pub fn main() -> ExitCode {
    match CommandLine::try_parse() {
        Ok(CommandLine { command }) => match command {
            Command::Run(arguments) => run::main(&arguments),
            Command::Repl(arguments) => repl::main(&arguments),
            Command::Batch(arguments) => batch::main(&arguments),
            Command::Tolerance(arguments) => tolerance::main(&arguments),
            Command::Import(arguments) => import::main(&arguments),
            Command::Fmt(arguments) => fmt::main(&arguments),
            Command::Lsp { .. } => {
                crate::lsp::serve().map_or_else(|error| fail(error, false, FAILED), |()| ExitCode::SUCCESS)
            }
            Command::Completions(arguments) => completions::main(&arguments),
            Command::View(arguments) => view::main(&arguments),
        },
        Err(error) => {
            let is_help = matches!(error.kind(), ErrorKind::DisplayHelp | ErrorKind::DisplayVersion);
            if !is_help && std::env::args_os().any(|argument| argument == "--json") {
                let text = error.to_string();
                let message = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
                return fail(Error::new(message), true, USAGE);
            }
            let _ = error.print();
            ExitCode::from(if is_help { 0 } else { USAGE })
        }
    }
}

/// Reports an error that is about no place in a script.
fn fail(error: Error, as_json: bool, status: u8) -> ExitCode {
    if let Error::Fault(fault) = error {
        let diagnostic = Diagnostic::placeless(&fault);
        match as_json {
            true => drop(print(&format!("{}\n", json::failure(&diagnostic)))),
            false => complain(&diagnostic.render(Style::of(&io::stderr()))),
        }
    }
    ExitCode::from(status)
}

/// Reports a warning that is about no place in a script.
fn warn(warning: &quadra_syntax::Diagnostic) {
    complain(&Diagnostic::placeless(warning).render(Style::of(&io::stderr())));
}

pub fn unreadable(path: &Path, error: &io::Error) -> Error {
    Error::new(format!("cannot read {}: {}", path.display(), wording::io_error(error)))
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no error.
pub fn print(text: &(impl AsRef<[u8]> + ?Sized)) -> io::Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
        _ => Ok(()),
    }
}

pub fn complain(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
