//! The reference of built-ins, and the scripts that users copy.

use crate::harness::{assert_page, in_project, project_files};
use quadra::Script;
use quadra_eval::builtins::{CONSTANTS, pages};

fn assert_clean(script: &Script) {
    let diagnostics = script.run().diagnostics();
    assert!(diagnostics.is_empty(), "{diagnostics:#?}");
}

#[test]
fn every_example_uses_its_builtin_and_runs() {
    for page in pages() {
        assert!(page.example.contains(page.name()), "the example of {} does not use it", page.name());
        assert_clean(&Script::new(page.name(), &page.example));
    }
}

#[test]
fn every_script_in_the_gallery_runs() {
    for path in project_files("scripts", "csg") {
        assert_clean(&Script::open(path).unwrap());
    }
}

/// A block fenced as `csg` is a whole script.
#[test]
fn every_script_in_the_docs_runs() {
    for path in project_files("docs", "md").into_iter().chain([in_project("README.md")]) {
        for block in std::fs::read_to_string(&path).unwrap().split("```csg\n").skip(1) {
            assert_clean(&Script::new(&path, block.split("```").next().unwrap()));
        }
    }
}

/// A block fenced as `rust` is part of a program that the tests run.
#[test]
fn all_rust_in_the_docs_comes_from_an_example() {
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let examples: String =
        project_files("examples", "rs").iter().map(|path| squeezed(&std::fs::read_to_string(path).unwrap())).collect();
    for path in project_files("docs", "md").into_iter().chain([in_project("README.md")]) {
        for block in std::fs::read_to_string(&path).unwrap().split("```rust\n").skip(1) {
            assert!(examples.contains(&squeezed(block.split("```").next().unwrap())), "{}", path.display());
        }
    }
}

#[test]
fn the_reference_page_is_what_the_tables_give() {
    let mut page = String::from("# Built-ins\n\n");
    page += "Lengths are millimetres and angles are degrees. A parameter with `?` may be left out, and one with `...` takes\n";
    page += "any number of arguments. In the REPL, `:help NAME` shows the same text.\n\n";
    page += "<!-- Generated from crates/eval: run `QUADRA_BLESS=1 cargo test -p quadra-tests reference`. -->\n";
    for builtins in pages().chunk_by(|a, b| a.topic == b.topic) {
        page += &format!("\n## {}\n", builtins[0].topic);
        for builtin in builtins {
            page += &format!("\n### `{}`\n\n{}\n\n```csg\n{}\n```\n", builtin.signature, builtin.doc, builtin.example);
        }
    }
    page += "\n## Constants\n\n| Name | Meaning |\n|---|---|\n";
    page.extend(CONSTANTS.iter().map(|(name, doc)| format!("| `{name}` | {doc} |\n")));
    assert_page("docs/builtins.md", &page);
}
