//! A script as the pieces between which space may change, each with what the grammar makes of it.

use crate::tokens::{Kind, tokens};
use crate::{Script, parse};
use quadra_grammar::Rule;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Open,
    Close,
    /// `-`, `+` or `~` before a value.
    Sign,
    Comment,
    Other,
}

pub struct Piece<'a> {
    pub text: &'a str,
    pub role: Role,
    /// How many line ends stand between it and the last piece.
    pub newlines: usize,
    /// Whether a space comes before it, where that does not follow from its text and its neighbour's.
    pub is_spaced: Option<bool>,
    /// Whether a line that starts with it carries on a statement, and so stands deeper.
    pub runs_on: bool,
}

pub struct Reading<'a> {
    pub pieces: Vec<Piece<'a>>,
    /// Each rule that matched, with the index of its first piece.
    rules: Vec<(Rule, usize)>,
}

/// What the grammar says about offsets in the text.
#[derive(Default)]
struct Marks {
    /// For what must not be split, its end and its role.
    wholes: FxHashMap<usize, (usize, Role)>,
    statements: FxHashSet<usize>,
    /// The brackets of calls and indices.
    attached: FxHashSet<usize>,
    /// The expressions after `output`, in order. An output is named by its text, spaces and all.
    outputs: Vec<Range<usize>>,
}

impl<'a> Reading<'a> {
    /// The script must have no errors.
    pub fn of(script: &'a Script) -> Reading<'a> {
        let rules: Vec<_> =
            script.items().iter().flat_map(|item| parse::rules(script.text(), item.range.start)).collect();
        let (starts, mut pieces): (Vec<usize>, Vec<Piece>) =
            Marks::of(script, &rules).split(script.text()).into_iter().unzip();
        // A comment stands as deep as the code that it is about.
        for index in (1..pieces.len()).rev() {
            if pieces[index - 1].role == Role::Comment {
                pieces[index - 1].runs_on = pieces[index].runs_on;
            }
        }
        let rules = rules.iter().map(|(rule, range)| (*rule, starts.partition_point(|&start| start < range.start)));
        Reading { pieces, rules: rules.collect() }
    }

    /// Whether the two have the same words and comments, and parse alike.
    pub fn means(&self, other: &Reading) -> bool {
        self.rules == other.rules
            && self.pieces.iter().map(|piece| piece.text).eq(other.pieces.iter().map(|piece| piece.text))
    }
}

impl Marks {
    fn of(script: &Script, rules: &[(Rule, Range<usize>)]) -> Marks {
        let (text, mut marks) = (script.text(), Marks::default());
        for (rule, range) in rules {
            let mut whole = |end, role| marks.wholes.extend([(range.start, (end, role))]);
            match rule {
                Rule::prefix if &text[range.clone()] != "not" => whole(range.end, Role::Sign),
                Rule::number | Rule::string | Rule::name | Rule::label | Rule::operator => {
                    whole(range.end, Role::Other)
                }
                Rule::tolerance if text[range.start..].starts_with('+') => {
                    whole(text.ceil_char_boundary(range.start + 2), Role::Other)
                }
                Rule::statement => marks.statements.extend([range.start]),
                Rule::call | Rule::index | Rule::parameters => marks.attached.extend([range.start]),
                _ => {}
            }
        }
        for statement in script.statements() {
            if let crate::ast::StmtKind::Output(exprs) = &statement.kind {
                marks.outputs.extend(exprs.iter().filter_map(|expr| script.range(expr.span)));
            }
        }
        marks
    }

    /// Each piece, with its offset.
    fn split<'a>(&self, text: &'a str) -> Vec<(usize, Piece<'a>)> {
        let (mut pieces, mut start, mut last_end, mut newlines) = (Vec::new(), 0, 0, 0);
        while let Some(token) = tokens(&text[start..]).next() {
            let end = start + token.text.len();
            let (end, role) = match token.kind {
                _ if self.wholes.contains_key(&start) => self.wholes[&start],
                Kind::Space | Kind::Newline => {
                    (start, newlines) = (end, newlines + usize::from(token.kind == Kind::Newline));
                    continue;
                }
                Kind::Open => (end, Role::Open),
                Kind::Close => (end, Role::Close),
                Kind::Comment => (end, Role::Comment),
                _ if text[start..].starts_with("..") => (start + 2, Role::Other),
                _ => (end, Role::Other),
            };
            let own = text[start..end].trim_end_matches([' ', '\t']);
            let is_spaced = match self.is_within_output(start) {
                true => Some(start > last_end),
                false => self.attached.contains(&start).then_some(false),
            };
            let runs_on = !(self.statements.contains(&start)
                || matches!(role, Role::Close | Role::Comment)
                || matches!(own, "{" | "else" | ";"));
            pieces.push((start, Piece { text: own, role, newlines, is_spaced, runs_on }));
            (start, last_end, newlines) = (end, end, 0);
        }
        pieces
    }

    fn is_within_output(&self, offset: usize) -> bool {
        let next = self.outputs.partition_point(|range| range.end <= offset);
        self.outputs.get(next).is_some_and(|range| range.start < offset)
    }
}
