//! The language server, the TextMate grammar and the shell completions.

use crate::harness::{Folder, assert_python, in_project};
use quadra_syntax::tokens::{RESERVED, STATEMENT_WORDS};
use std::process::Command;

#[test]
fn a_real_client_gets_every_service() {
    let pytest = ["-m", "pytest", "-q", "-p", "no:cacheprovider", "--asyncio-mode=auto"];
    assert_python("pytest_lsp", &pytest, "tests/suite/lsp_client.py");
}

#[test]
fn the_server_ends_when_its_input_does_or_makes_no_sense() {
    for input in ["", "hello\r\n\r\n", "Content-Length: 2\r\n\r\n{}"] {
        let done = Folder::new().piped(&["lsp"], input);
        assert!(done.status == 1 && done.err.starts_with("error"), "{done:?}");
    }
}

#[test]
fn the_textmate_grammar_knows_every_keyword() {
    let text = std::fs::read_to_string(in_project("grammar/vscode/csg.tmLanguage.json")).unwrap();
    let grammar: serde_json::Value = serde_json::from_str(&text).unwrap();
    let patterns = grammar["patterns"].as_array().unwrap().iter().filter_map(|pattern| pattern["match"].as_str());
    let known: Vec<&str> = patterns.flat_map(|pattern| pattern.split(['(', '|', ')'])).collect();
    for word in RESERVED.iter().chain(&STATEMENT_WORDS) {
        assert!(known.contains(word), "{word}");
    }
}

#[test]
fn each_shell_gets_completions_and_bash_can_use_them() {
    let folder = Folder::new();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let done = folder.quadra(&["completions", shell]);
        assert!(done.status == 0 && done.out.contains("plan-graph"), "{done:?}");
        folder.write(shell, done.out);
    }
    assert_eq!(folder.quadra(&["completions", "csh"]).status, 2);
    let ask = r#"source "$0"; COMP_WORDS=(quadra fmt --ch); COMP_CWORD=2; _quadra quadra --ch fmt; echo $COMPREPLY"#;
    let Ok(done) = Command::new("bash").args(["-c", ask]).arg(folder.path("bash")).output() else {
        return eprintln!("skipped: needs bash");
    };
    assert_eq!(String::from_utf8_lossy(&done.stdout), "--check\n");
}

#[test]
fn no_command_minds_a_closed_pipe() {
    let folder = Folder::with("m.csg", "param a = 1 +- 0.1\nmeasure b = a\noutput sphere(a)\n");
    let commands = [
        "run m.csg",
        "run m.csg --json",
        "tolerance m.csg",
        "batch m.csg --sweep a=1..2:10000000",
        "batch m.csg --sweep a=1..2:3 -o {row}.stl",
        "completions zsh",
        "--help",
    ];
    for arguments in commands {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let done = folder.command(&arguments.split(' ').collect::<Vec<_>>()).stdout(writer).output().unwrap();
        let complaint = String::from_utf8_lossy(&done.stderr);
        assert!(done.status.success() && !complaint.contains("error"), "{arguments}: {complaint}");
    }
    assert!(folder.path("3.stl").exists());
}
