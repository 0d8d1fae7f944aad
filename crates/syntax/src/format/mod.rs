//! The one layout of scripts. It sets spaces, indents and blank lines, and leaves the breaking of lines to the author.

mod pieces;

use crate::{Diagnostic, Script};
use pieces::{Piece, Reading, Role};

const INDENT: &str = "  ";

/// The script's text, laid out. One with a syntax error is refused, with the first.
pub fn format(script: &Script) -> Result<String, Diagnostic> {
    if let Some(error) = script.errors().first() {
        return Err(error.clone());
    }
    let reading = Reading::of(script);
    let is_crlf = script.text().split_once('\n').is_some_and(|(first, _)| first.ends_with('\r'));
    let text = write(&lay_out(&reading.pieces), if is_crlf { "\r\n" } else { "\n" });
    let again = Script::parse(text.as_str());
    match again.errors().is_empty() && Reading::of(&again).means(&reading) {
        true => Ok(text),
        false => {
            Err(Diagnostic::error("laying this script out would change its meaning").help("this is a bug in Quadra"))
        }
    }
}

#[derive(Default)]
struct Line<'a> {
    depth: usize,
    code: String,
    comment: &'a str,
}

/// A bracket that is not yet closed.
struct Open {
    /// Of the line that its closing bracket would start.
    depth: usize,
    is_block: bool,
}

fn lay_out<'a>(pieces: &[Piece<'a>]) -> Vec<Line<'a>> {
    let (mut lines, mut open) = (Vec::new(), Vec::<Open>::new());
    let mut start = 0;
    for row in pieces.chunk_by(|_, next| next.newlines == 0) {
        let is_at_bracket = start == 0 || pieces[start - 1].role == Role::Open || row[0].role == Role::Close;
        if row[0].newlines > 1 && !is_at_bracket {
            lines.push(Line::default());
        }
        let mut line = Line { depth: depth_of(&row[0], open.last()), ..Line::default() };
        let mut depth = line.depth;
        for (index, piece) in row.iter().enumerate() {
            match piece.role {
                Role::Comment => {
                    line.comment = piece.text;
                    continue;
                }
                Role::Open => open.push(Open { depth, is_block: piece.text == "{" }),
                Role::Close => depth = open.pop().map_or(depth, |open| open.depth),
                Role::Sign | Role::Other => {}
            }
            if index > 0 && is_spaced(&row[index - 1], piece) {
                line.code.push(' ');
            }
            line.code += piece.text;
        }
        lines.push(line);
        start += row.len();
    }
    lines
}

fn depth_of(first: &Piece, innermost: Option<&Open>) -> usize {
    match innermost {
        Some(open) if first.role == Role::Close => open.depth,
        Some(open) if !open.is_block => open.depth + 1,
        _ => innermost.map_or(0, |open| open.depth + 1) + usize::from(first.runs_on),
    }
}

fn is_spaced(left: &Piece, right: &Piece) -> bool {
    right.is_spaced.unwrap_or_else(|| {
        !(left.role == Role::Sign
            || matches!(left.text, "(" | "[" | "." | "..")
            || matches!(right.text, ")" | "]" | "." | ".." | "," | ";" | ":")
            || (left.text, right.text) == ("{", "}"))
    })
}

/// The comments that end neighbouring lines start in one column.
fn write(lines: &[Line], newline: &str) -> String {
    let has_both = |line: &Line| !line.code.is_empty() && !line.comment.is_empty();
    let mut text = String::new();
    for run in lines.chunk_by(|a, b| has_both(a) && has_both(b) && a.depth == b.depth) {
        let column = run.iter().map(|line| line.code.chars().count() + 2).max().unwrap_or(0);
        for line in run {
            let padding = if has_both(line) { column - line.code.chars().count() } else { 0 };
            text.extend([&INDENT.repeat(line.depth), &line.code, &" ".repeat(padding), line.comment, newline]);
        }
    }
    text
}
