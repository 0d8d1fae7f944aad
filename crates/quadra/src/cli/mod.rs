//! The command line. Each subcommand has a module, with its `Arguments` and its `main`.

mod animate;
mod batch;
mod completions;
mod fmt;
mod import;
mod many;
mod repl;
mod run;
mod tolerance;
pub mod view;

use crate::Diagnostic;
use crate::console::{print, show};
use crate::report::json;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use many::Many;
use quadra_eval::{Error, Result};
use std::process::ExitCode;

/// The script, a check or a file failed.
const FAILED: u8 = 1;
/// The command line makes no sense.
const USAGE: u8 = 2;
/// For the threads that run scripts. The main thread has 8 MB on Linux and macOS, but only 1 MB on Windows.
const STACK: usize = 16 << 20;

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
    /// Sweep a parameter, write the motion as a GIF or an animated PNG, and find where parts collide or jam
    Animate(Box<animate::Arguments>),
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
    let matches = CommandLine::command().try_get_matches();
    match matches.and_then(|matches| Ok((CommandLine::from_arg_matches(&matches)?, matches))) {
        Ok((CommandLine { command }, matches)) if cfg!(windows) && !command.needs_main_thread() => {
            std::thread::scope(|scope| {
                let thread =
                    std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || command.run(&matches));
                thread.expect("a thread can be started").join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        }
        Ok((CommandLine { command }, matches)) => command.run(&matches),
        Err(error) => refuse(error),
    }
}

impl Command {
    /// A window must be on it. Such a command evaluates on other threads.
    fn needs_main_thread(&self) -> bool {
        cfg!(feature = "viewer") && matches!(self, Command::View(_) | Command::Repl(_))
    }

    fn run(self, matches: &ArgMatches) -> ExitCode {
        match self {
            Command::Run(arguments) => run::main(&arguments),
            Command::Repl(arguments) => repl::main(&arguments),
            Command::Batch(arguments) => batch::main(&arguments, matches.subcommand().map_or(matches, |own| own.1)),
            Command::Tolerance(arguments) => tolerance::main(&arguments),
            Command::Animate(arguments) => animate::main(&arguments),
            Command::Import(arguments) => finish(import::main(&arguments)),
            Command::Fmt(arguments) => fmt::main(&arguments),
            Command::Lsp { .. } => finish(crate::lsp::serve()),
            Command::Completions(arguments) => finish(completions::main(&arguments)),
            Command::View(arguments) => finish(view::main(&arguments)),
        }
    }
}

/// Answers a command line that is wrong, or that asks for help.
fn refuse(mut error: clap::Error) -> ExitCode {
    let is_help = matches!(error.kind(), ErrorKind::DisplayHelp | ErrorKind::DisplayVersion);
    if !is_help && std::env::args_os().any(|argument| argument == "--json") {
        let text = error.to_string();
        let message = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        return fail(Error::new(message), true, USAGE);
    }
    if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand)
        && word.ends_with(".csg")
    {
        let tip = format!("to run the script, write `quadra run {word}`");
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    let _ = error.print();
    ExitCode::from(if is_help { 0 } else { USAGE })
}

fn finish(result: Result<()>) -> ExitCode {
    result.map_or_else(|error| fail(error, false, FAILED), |()| ExitCode::SUCCESS)
}

/// Reports an error that is about no place in a script.
fn fail(error: Error, as_json: bool, status: u8) -> ExitCode {
    if let Error::Fault(fault) = error {
        let diagnostic = Diagnostic::placeless(&fault);
        match as_json {
            true => drop(print(&format!("{}\n", json::failure(&diagnostic)))),
            false => show(&[diagnostic]),
        }
    }
    ExitCode::from(status)
}
