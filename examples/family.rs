//! Writes a script's output for each of several values of a parameter, all at once.
//!
//! `cargo run -p quadra-examples --bin family scripts/bracket.csg width 60 80 4in`

use quadra::{Diagnostic, Script};
use std::process::ExitCode;

fn write_one(script: &Script, parameter: &str, value: &str) -> Result<String, Diagnostic> {
    let report = script.clone().with(parameter, value).run();
    let file = format!("{parameter}-{value}.stl");
    for warning in report.export(&file, 0.01)? {
        eprintln!("{warning}");
    }
    Ok(file)
}

fn main() -> std::io::Result<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, parameter, values @ ..] = &arguments[..] else {
        eprintln!("usage: family SCRIPT PARAMETER VALUE...");
        return Ok(ExitCode::from(2));
    };
    // Parsed once, and shared by the threads.
    let script = Script::open(path)?;
    let mut status = ExitCode::SUCCESS;
    std::thread::scope(|scope| {
        let jobs: Vec<_> = values.iter().map(|value| scope.spawn(|| write_one(&script, parameter, value))).collect();
        for job in jobs {
            match job.join().expect("the thread ends") {
                Ok(file) => println!("wrote {file}"),
                Err(error) => {
                    eprintln!("{error}");
                    status = ExitCode::FAILURE;
                }
            }
        }
    });
    Ok(status)
}
