//! A rough split of any text into tokens, for colours, comments and counting brackets.

use std::ops::Range;

/// Words that can never be names.
pub const RESERVED: [&str; 16] = [
    "and", "at", "by", "else", "false", "fn", "for", "if", "in", "nil", "not", "or", "return", "solve", "true", "where",
];
/// Words that are keywords only at the start of a statement.
pub const STATEMENT_WORDS: [&str; 8] = ["param", "use", "measure", "check", "output", "move", "axis", "off"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Space,
    Newline,
    Comment,
    Word,
    Number,
    Text,
    Open,
    Close,
    /// Any other single character.
    Symbol,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub range: Range<usize>,
}

/// Every byte of `text` is in exactly one token.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (kind, length) = first_token(&text[start..])?;
        let range = start..start + length;
        start = range.end;
        Some(Token { kind, text: &text[range.clone()], range })
    })
}

/// The tokens that are not space, newlines or comments.
pub fn significant(text: &str) -> impl Iterator<Item = Token<'_>> {
    tokens(text).filter(|token| !matches!(token.kind, Kind::Space | Kind::Newline | Kind::Comment))
}

pub fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || unicode_normalization::char::is_combining_mark(c)
}

fn is_newline(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\u{200b}' | '\u{feff}')
        || (c.is_whitespace() && c > '\u{85}' && !matches!(c, '\u{2028}' | '\u{2029}'))
}

fn first_token(text: &str) -> Option<(Kind, usize)> {
    let run = |keep: &dyn Fn(char) -> bool| text.find(|c| !keep(c)).unwrap_or(text.len());
    Some(match text.chars().next()? {
        '\r' if text.starts_with("\r\n") => (Kind::Newline, 2),
        '\n' | '\r' => (Kind::Newline, 1),
        '#' => (Kind::Comment, run(&|c| !is_newline(c))),
        '(' | '[' | '{' => (Kind::Open, 1),
        ')' | ']' | '}' => (Kind::Close, 1),
        '"' => (Kind::Text, string_length(text, &['"'])),
        '“' | '”' | '„' => (Kind::Text, string_length(text, &['"', '“', '”', '„'])),
        '0'..='9' => {
            let whole = run(&is_word_character);
            match text[whole..].strip_prefix('.').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) {
                Some(rest) => (Kind::Number, text.len() - rest.trim_start_matches(is_word_character).len()),
                None => (Kind::Number, whole),
            }
        }
        c if is_word_character(c) => (Kind::Word, run(&is_word_character)),
        c if is_space(c) => (Kind::Space, run(&is_space)),
        c => (Kind::Symbol, c.len_utf8()),
    })
}

fn string_length(text: &str, quotes: &[char]) -> usize {
    let mut escaped = false;
    for (offset, c) in text.char_indices().skip(1) {
        if is_newline(c) {
            return offset;
        } else if quotes.contains(&c) && !escaped {
            return offset + c.len_utf8();
        }
        escaped = c == '\\' && !escaped;
    }
    text.len()
}
