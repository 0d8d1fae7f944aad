//! `:help`

use super::commands::{self, Command};
use super::{Repl, say};
use quadra_eval::builtins::{self, CONSTANTS};
use quadra_eval::{Error, Result, wording};
use quadra_syntax::Name;

/// Each keyword, how it is written, and what it does.
pub const KEYWORDS: &[(&str, &str, &str)] = &[
    ("at", "value at motion", "Moves a solid, a face, a point or other geometry."),
    ("axis", "axis line", "A step that sets the current axis, which `slide` and `turn` use unless given another."),
    ("check", "check condition, \"message\"", "A rule. If it is false, the run fails."),
    (
        "fn",
        "fn name(a, b = default) = value",
        "Defines a function. Its body may also be a block that ends with `return value`.",
    ),
    (
        "for",
        "[f(x) for x in list if condition]",
        "Makes a list. Among steps or constraints, `for x in list { ... }` repeats them.",
    ),
    ("if", "if condition { a } else { b }", "Chooses a value, or among steps or constraints, which of them run."),
    ("measure", "measure name = value", "A definition whose value is reported."),
    ("move", "move a, b.c by motion", "A step that moves these solids as one rigid body."),
    ("or", "a or b", "Gives `a`, unless that is `nil` or `false`."),
    ("output", "output a, b", "Names the solids that are exported and shown."),
    ("param", "param name = default in low..high +- tolerance  # help", "A definition that can be set from outside."),
    (
        "solve",
        "solve { a = ~guess; constraints }",
        "Finds the unknowns for which all the constraints hold. As a step, `solve a, b { ... }` places solids.",
    ),
    ("use", "use \"file.csg\" as name", "Makes another file's definitions usable, bare or after `name.`."),
    (
        "where",
        "solid where { steps }",
        "Runs steps that move the solid's operands, one at a time, and then blend its edges.",
    ),
];

impl Repl {
    pub(super) fn help(&mut self, words: &[&str]) -> Result<()> {
        let Some(&word) = words.first() else {
            overview();
            return Ok(());
        };
        let pages: Vec<String> = [self.own_page(word), builtin_page(word), keyword_page(word), command_page(word)]
            .into_iter()
            .flatten()
            .collect();
        if pages.is_empty() {
            let topics = builtins::names()
                .chain(KEYWORDS.iter().map(|keyword| keyword.0))
                .chain(commands::ALL.iter().map(|command| command.name));
            let guess = wording::nearest(word, topics)
                .map_or("`:help builtins` lists the built-ins".into(), |guess| format!("did you mean `{guess}`?"));
            return Err(Error::new(format!("there is no help on `{word}`")).help(guess));
        }
        say(&pages.join("\n\n"));
        Ok(())
    }

    /// How the script defines a name, with its comment.
    fn own_page(&self, word: &str) -> Option<String> {
        let program = self.document.lock().program().clone();
        let span = program.definition(Name::new(word))?.span;
        let comment = program.script().comment_after(program.script().range(span)?.end);
        Some(super::brief(program.source(span)?) + &comment.map_or(String::new(), |comment| format!("\n  {comment}")))
    }
}

fn overview() {
    say("Type a statement to add it to the script, or an expression to see its value.");
    say("A definition replaces the one of its name. N is a step's number, from 1, or its label.\n");
    commands::ALL.iter().for_each(|command| say(&format!("  {:<23} {}", command.usage(), command.summary)));
    say("\n`:help builtins` lists the built-ins. Tab completes, and Ctrl-C stops a long evaluation.");
}

fn builtin_page(word: &str) -> Option<String> {
    if word == "builtins" {
        let topics = builtins::pages().chunk_by(|a, b| a.topic == b.topic).map(|pages| {
            let names: Vec<&str> = pages.iter().map(|page| page.name()).collect();
            format!("{}\n{}", pages[0].topic, wrapped(&names.join(" ")))
        });
        return Some(topics.collect::<Vec<_>>().join("\n"));
    }
    let constant =
        CONSTANTS.iter().find(|constant| constant.0 == word).map(|(name, doc)| format!("{name}\n{}", wrapped(doc)));
    constant.or_else(|| {
        let builtin = builtins::pages().iter().find(|page| page.name() == word)?;
        Some(format!(
            "{}\n{}\n\n    {}",
            builtin.signature,
            wrapped(&builtin.doc),
            builtin.example.trim_end().replace('\n', "\n    ")
        ))
    })
}

fn keyword_page(word: &str) -> Option<String> {
    KEYWORDS.iter().find(|keyword| keyword.0 == word).map(|(_, form, doc)| format!("{form}\n{}", wrapped(doc)))
}

fn command_page(word: &str) -> Option<String> {
    Command::named(word.trim_start_matches(':'))
        .map(|command| format!("{}\n{}.", command.usage(), wrapped(command.summary)))
}

/// Indented, in lines that fit a terminal.
fn wrapped(text: &str) -> String {
    const WIDTH: usize = 78;
    let mut lines = vec![String::from(" ")];
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + word.len() < WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(format!("  {word}")),
        }
    }
    lines.join("\n")
}
