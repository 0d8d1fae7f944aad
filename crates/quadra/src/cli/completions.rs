//! `quadra completions`

use super::{CommandLine, FAILED, fail, print};
use clap::CommandFactory;
use quadra_eval::{Error, wording};
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that is to read them
    shell: clap_complete::Shell,
}

pub fn main(arguments: &Arguments) -> ExitCode {
    // Written straight to a closed pipe, the generator would panic.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut CommandLine::command(), "quadra", &mut script);
    match print(&script) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => fail(Error::new(format!("cannot print: {}", wording::io_error(&error))), false, FAILED),
    }
}
