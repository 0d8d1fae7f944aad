//! Replays docs/tutorial.md. In a block fenced as `repl`, lines after `> ` or `. ` are typed, and the rest is shown.

use crate::harness::{Folder, assert_page, in_project};
use std::fs::File;

/// Typed before each input, and echoed, so that the output can be cut at the same places.
const MARK: &str = "\"next input\"\n";

#[test]
fn the_tutorial_is_a_true_transcript() {
    let page = std::fs::read_to_string(in_project("docs/tutorial.md")).unwrap();
    let mut in_block = false;
    let mut written = Vec::new();
    for line in page.lines() {
        in_block &= line != "```";
        let is_typed = in_block && (line.starts_with("> ") || line.starts_with(". "));
        written.extend((is_typed || !in_block).then_some((line, is_typed)));
        in_block |= line == "```repl";
    }
    let typed = written
        .iter()
        .filter(|line| line.1)
        .map(|(line, _)| format!("{}{}\n", if line.starts_with('>') { MARK } else { "" }, &line[2..]));
    let screen = replay(&typed.collect::<String>());
    let mut shown = screen.split(MARK).skip(1);
    let mut transcript = String::new();
    for (index, (line, is_typed)) in written.iter().enumerate() {
        transcript.extend([line, "\n"]);
        if *is_typed && !written[index + 1].0.starts_with(". ") {
            transcript += shown.next().expect("an answer to each input");
        }
    }
    assert!(screen.matches(MARK).count() > 20);
    assert_page("docs/tutorial.md", &transcript);
}

/// Both streams, in the order in which they were written.
fn replay(typed: &str) -> String {
    let folder = Folder::with("typed", typed);
    let screen = File::create(folder.path("screen")).unwrap();
    let mut command = folder.command(&["repl"]);
    command.stdin(File::open(folder.path("typed")).unwrap()).stderr(screen.try_clone().unwrap()).stdout(screen);
    command.status().unwrap();
    folder.read("screen")
}
