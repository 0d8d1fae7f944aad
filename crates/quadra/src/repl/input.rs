//! From lines to whole statements and commands.

use quadra_syntax::tokens::{Kind, significant};

const OPERATORS: [&str; 13] = ["+", "-", "\u{2212}", "*", "/", "%", "^", "<", ">", "=", "at", "and", "or"];

/// How far a statement or a command has got, line by line.
#[derive(Default)]
struct Progress {
    depth: usize,
    wants_value: bool,
    /// No further line could mend it, or it is a command that takes no code.
    is_over: bool,
}

impl Progress {
    fn read(&mut self, line: &str) {
        let takes_code =
            |command: &str| ["attach", "insert", "replace", "set"].iter().any(|name| command.starts_with(name));
        self.is_over |= line.trim_start().strip_prefix(':').is_some_and(|command| !takes_code(command));
        // OpenSCAD's `include <x>` and `/* */` are mistakes already, so their last character waits for no value.
        let mut first = significant(line).map(|token| token.text);
        if self.depth == 0 && matches!([first.next(), first.next()], [Some("include" | "use"), Some("<")]) {
            self.wants_value = false;
            return;
        }
        for token in significant(line) {
            if is_foreign_comment(&line[token.range.start..]) {
                self.wants_value = false;
                return;
            }
            match token.kind {
                Kind::Open => self.depth += 1,
                Kind::Close if self.depth == 0 => self.is_over = true,
                Kind::Close => self.depth -= 1,
                _ => {}
            }
            self.wants_value = OPERATORS.contains(&token.text) || [",", "where", "else"].contains(&token.text);
        }
    }

    fn is_unfinished(&self) -> bool {
        !self.is_over && (self.depth > 0 || self.wants_value)
    }
}

/// Whether the text starts as a comment does in OpenSCAD.
fn is_foreign_comment(text: &str) -> bool {
    ["//", "/*", "*/"].iter().any(|mark| text.starts_with(mark))
}

/// Whether more lines must follow: a bracket is open, or the text ends where a value is due.
pub fn is_unfinished(whole: &str) -> bool {
    let mut progress = Progress::default();
    whole.lines().for_each(|line| progress.read(line));
    progress.is_unfinished()
}

/// Whether a line goes on with the statement before it, as one that starts with an operator does.
pub fn is_continuation(line: &str) -> bool {
    let mut tokens = significant(line);
    tokens.next().is_some_and(|first| match first.text {
        _ if is_foreign_comment(&line[first.range.start..]) => false,
        "-" | "\u{2212}" => line[first.range.end..].starts_with(char::is_whitespace),
        "=" | "!" => line[first.range.end..].starts_with('='),
        word => OPERATORS.contains(&word) || ["where", "else"].contains(&word),
    })
}

/// The statements, commands and comments in some lines. A command ends whatever is unfinished before it, so that
/// one missing bracket does not swallow all that follows.
pub fn split(text: &str) -> Vec<String> {
    let (mut wholes, mut progress) = (Vec::<String>::new(), Progress::default());
    let is_command = |text: &str| text.trim_start().starts_with(':');
    for line in text.lines() {
        if is_command(line) || !progress.is_unfinished() {
            progress = Progress::default();
            let last_code = || wholes.iter().rposition(|whole| significant(whole).next().is_some());
            match is_continuation(line).then(last_code).flatten().filter(|&index| !is_command(&wholes[index])) {
                Some(index) => {
                    let between = wholes.split_off(index + 1).concat();
                    wholes[index] += &between;
                }
                None => wholes.push(String::new()),
            }
        }
        progress.read(line);
        wholes.last_mut().into_iter().for_each(|whole| whole.extend([line, "\n"]));
    }
    wholes
}
