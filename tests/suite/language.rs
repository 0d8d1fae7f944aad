//! Runs the scripts in `tests/language`.
//!
//! A line `# --- title` starts a case, which runs alone. A case shows what is true with `check`. A comment
//! `#! error: words` or `#! warning: words` says that its line has a diagnostic with those words in its message;
//! words after ` | ` must be in its help. Any other diagnostic fails the test.

use crate::harness::project_files;
use quadra::{Diagnostic, Script};
use std::path::Path;

#[test]
fn each_case_gives_exactly_the_diagnostics_beside_its_lines() {
    let mut faults = Vec::new();
    for path in project_files("tests/language", "csg") {
        let text = std::fs::read_to_string(&path).unwrap();
        let mut lines_before = 0;
        for (index, case) in text.split("# --- ").enumerate() {
            let script = format!("{}{}{case}", "\n".repeat(lines_before), if index == 0 { "" } else { "# " });
            faults.extend(faults_of(&path, &script));
            lines_before += case.matches('\n').count();
        }
    }
    assert!(faults.is_empty(), "{} faults:\n\n{}", faults.len(), faults.join("\n\n"));
}

fn faults_of(path: &Path, script: &str) -> Vec<String> {
    let mut found = Script::new(path, script).run().diagnostics();
    let mut faults = Vec::new();
    for (line, text) in (1..).zip(script.lines()) {
        for expected in text.split("#! ").skip(1) {
            match found.iter().position(|diagnostic| diagnostic.line() == Some(line) && says(diagnostic, expected)) {
                Some(index) => drop(found.remove(index)),
                None => faults.push(format!("{}:{line}: missing {expected}", path.display())),
            }
        }
    }
    faults.extend(found.iter().map(|diagnostic| format!("unexpected {diagnostic}")));
    faults
}

fn says(diagnostic: &Diagnostic, expected: &str) -> bool {
    let (severity, words) = expected.trim().split_once(": ").expect("`error: ` or `warning: `");
    let (message, help) = words.split_once(" | ").unwrap_or((words, ""));
    diagnostic.is_error() == (severity == "error")
        && diagnostic.message().contains(message)
        && diagnostic.help().unwrap_or("").contains(help)
}
