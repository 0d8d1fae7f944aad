//! Runs the scripts in `tests/language`.
//!
//! A line `# --- title` starts a case, which runs alone. A case shows what is true with `check`. A comment
//! `#! error: words` or `#! warning: words` says that its line has a diagnostic with those words in its message;
//! words after ` | ` must be in its help. Any other diagnostic fails the test.
//! Notes count in `notes.csg` alone, as `#! note: words`.

use crate::harness::{dice, in_project, project_files};
use quadra::{Diagnostic, Script};
use quadra_syntax::tokens::tokens;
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
    let report = Script::new(path, script).run();
    let notes = if path.ends_with("notes.csg") { report.notes() } else { Vec::new() };
    let mut found = [report.diagnostics(), notes].concat();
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
    let (severity, words) = expected.trim().split_once(": ").expect("`error: `, `warning: ` or `note: `");
    let (message, help) = words.split_once(" | ").unwrap_or((words, ""));
    diagnostic.to_string().starts_with(severity)
        && diagnostic.message().contains(message)
        && diagnostic.help().unwrap_or("").contains(help)
}

/// Whatever is done to a script, running it and drawing its diagnostics does not panic.
#[test]
fn damaged_scripts_get_diagnostics() {
    let texts = ["syntax", "values", "paths"]
        .map(|name| std::fs::read_to_string(in_project(&format!("tests/language/{name}.csg"))).unwrap());
    let cases: Vec<Vec<&str>> = texts
        .iter()
        .flat_map(|text| text.split("# ---"))
        .map(|case| tokens(case).skip_while(|token| token.text != "\n").map(|token| token.text).collect())
        .filter(|case: &Vec<&str>| case.len() > 9)
        .collect();
    let odd =
        ["“", "é", "\r", "\u{85}", "\0", "\\", "~", "#", "\u{2028}", "1e308", "{", "}", "(", "\"", " where {", "off "];
    let mut below = dice(7);
    for _ in 0..std::env::var("QUADRA_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap()) {
        let mut case = cases[below(cases.len())].clone();
        for _ in 0..=below(3) {
            let (at, donor) = (below(case.len()), &cases[below(cases.len())]);
            let new = [donor[below(donor.len())], odd[below(odd.len())], ""][below(3)];
            case.splice(at..at + below(2), [new]);
        }
        let text = case.concat();
        let drawn = std::panic::catch_unwind(|| {
            Script::new("m.csg", &text).run().diagnostics().iter().map(Diagnostic::to_string).collect::<String>()
        });
        assert!(drawn.is_ok_and(|drawn| !drawn.contains("Failed to read")), "{text:?}");
    }
}
