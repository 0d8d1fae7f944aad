//! The built-in functions that are written in the language. A file is parsed when one of its functions is first used.
//!
//! In a file, a paragraph is a function. Its comment is its help, in which lines with `#>` are the example. A function
//! whose name starts with `_` is the library's own.

use crate::Value;
use crate::builtins::Page;
use crate::interpreter::{Closure, Env};
use crate::program::ModuleId;
use quadra_syntax::ast::StmtKind;
use quadra_syntax::{Name, Script, Span};
use rustc_hash::FxHashMap;
use std::sync::{LazyLock, OnceLock};

/// Stands for the library in an [`Env`]. It is no index into a program's files.
pub const MODULE: ModuleId = ModuleId::MAX;

struct File {
    topic: &'static str,
    text: &'static str,
    script: OnceLock<Script>,
}

static FILES: [File; 2] = [
    File { topic: "Patterns", text: include_str!("patterns.csg"), script: OnceLock::new() },
    File { topic: "Metric fasteners", text: include_str!("fasteners.csg"), script: OnceLock::new() },
];

static HOMES: LazyLock<FxHashMap<Name, &'static File>> =
    LazyLock::new(|| FILES.iter().flat_map(|file| file.names().map(move |name| (Name::new(name), file))).collect());

impl File {
    fn names(&self) -> impl Iterator<Item = &'static str> {
        self.text.lines().filter_map(|line| line.strip_prefix("fn ")?.split('(').next())
    }
}

fn is_public(name: &str) -> bool {
    !name.starts_with('_')
}

/// A function that scripts can call.
pub fn value(name: Name) -> Option<Value> {
    is_public(&name).then(|| own_value(name))?
}

/// A function that the library itself can call.
pub fn own_value(name: Name) -> Option<Value> {
    let file = HOMES.get(&name)?;
    file.script.get_or_init(|| Script::parse(file.text)).statements().find_map(|statement| match &statement.kind {
        StmtKind::Function(function) if function.name.name == name => Some(Closure::value(function, &Env::top(MODULE))),
        _ => None,
    })
}

pub fn names() -> impl Iterator<Item = &'static str> {
    FILES.iter().flat_map(File::names).filter(|name| is_public(name))
}

pub fn holds(span: Span) -> bool {
    FILES.iter().filter_map(|file| file.script.get()).any(|script| script.range(span).is_some())
}

pub fn pages() -> Vec<Page> {
    let mut pages = Vec::new();
    for file in &FILES {
        let lines: Vec<&'static str> = file.text.lines().collect();
        for paragraph in lines.split(|line| line.is_empty()) {
            let after = |prefix| paragraph.iter().filter_map(|line| line.strip_prefix(prefix)).collect::<Vec<_>>();
            let Some(head) = after("fn ").pop().filter(|head| is_public(head)) else { continue };
            let signature = head.split_inclusive(')').next().unwrap_or(head);
            pages.push(Page {
                topic: file.topic,
                signature,
                doc: after("# ").join(" "),
                example: after("#> ").join("\n"),
            });
        }
    }
    pages
}
