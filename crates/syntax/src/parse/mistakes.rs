//! Words for the mistakes that the grammar marks.

use super::{Builder, Pair, habits};
use crate::Diagnostic;
use crate::tokens::{Kind, RESERVED, Token, significant, tokens};
use quadra_grammar::Rule;

impl Builder<'_> {
    /// The error that `pair` stands for, if it is a mistake.
    pub(super) fn mistake(&self, pair: &Pair, parent: &Pair) -> Option<Diagnostic> {
        let (wanted, help) = match pair.as_rule() {
            Rule::no_value => ("a value", None),
            Rule::no_name => ("a name", None),
            Rule::no_equals => ("`=`", Some("give it a name and a value, as in `wall = 2`")),
            Rule::no_parameters => ("`(`", Some("a function is written `fn name(a, b) = value`")),
            Rule::no_block if parent.as_rule() == Rule::function => ("`=` or `{`", None),
            Rule::no_block => ("`{`", None),
            Rule::no_file => ("a file name in quotes", Some("write `use \"file.csg\"`")),
            Rule::no_by => ("`by`", Some("write `move a, b by motion`")),
            Rule::no_in => ("`in`", Some("write `for x in list`")),
            Rule::junk | Rule::extra_brace => ("the end of the statement", None),
            Rule::unclosed => return Some(self.unclosed(pair, parent)),
            Rule::no_quote => {
                let error = Diagnostic::error("this string is never closed").at(self.span(parent));
                return Some(error.help("end it with `\"` on the same line"));
            }
            _ => return None,
        };
        let mut error = self.expected(wanted, pair.as_span().start());
        error.help = error.help.or(help.map(String::from));
        Some(error)
    }

    fn unclosed(&self, pair: &Pair, parent: &Pair) -> Diagnostic {
        let (start, opener) = (parent.as_span().start(), &parent.as_str()[..1]);
        let closer = match opener {
            "(" => ")",
            "[" => "]",
            _ => "}",
        };
        let (at, opener_span) = (pair.as_span().start(), self.span_of(start, start + 1));
        let found = significant(&self.text[at..]).next();
        let Some(found) = found.filter(|found| found.range.start < pair.as_str().len()) else {
            let error = Diagnostic::error(format!("this `{opener}` is never closed"));
            return error.at(opener_span).help(format!("add the `{closer}` that ends it"));
        };
        let takes_commas = !matches!(parent.as_rule(), Rule::group | Rule::index);
        let wanted = if takes_commas { format!("`,` or `{closer}`") } else { format!("`{closer}`") };
        let mut error = self.expected(&wanted, at + found.range.start);
        if parent.as_rule() == Rule::group && found.text == "," {
            error = error.help("a point or a list goes in square brackets: `[1, 2, 3]`");
        } else if found.kind == Kind::Close {
            error = error.label(opener_span, "opened here");
        }
        error
    }

    fn expected(&self, wanted: &str, at: usize) -> Diagnostic {
        let before = significant(&self.text[self.base..at]).last();
        let found = tokens(&self.text[at..]).find(|token| !matches!(token.kind, Kind::Space | Kind::Comment));
        let Some(found) = found.filter(|found| found.kind != Kind::Newline) else {
            let range = before.as_ref().map_or(0..0, |token| token.range.clone());
            let after = before.as_ref().map_or(String::new(), |token| format!(" after `{}`", token.text));
            let mut error = Diagnostic::error(format!("expected {wanted}{after}"));
            error.help = before.and_then(|_| self.unfinished_hint(at));
            return error.at(self.span_of(self.base + range.start, self.base + range.end));
        };
        let start = at + found.range.start;
        let mut error = Diagnostic::error(format!("expected {wanted}, found {}", describe(&found)));
        error.help = self.hint(before.as_ref(), &found, start, wanted);
        error.at(self.span_of(start, at + found.range.end))
    }

    fn unfinished_hint(&self, at: usize) -> Option<String> {
        let digits = self.text[self.base..at].split('#').next()?.trim_end().strip_suffix('.')?;
        digits.ends_with(|c: char| c.is_ascii_digit()).then(|| DECIMAL_POINT.into())
    }

    /// A guess at what was meant by `found`, which starts at `start`.
    fn hint(&self, before: Option<&Token>, found: &Token, start: usize, wanted: &str) -> Option<String> {
        let (so_far, rest) = (&self.text[self.base..start], &self.text[start..]);
        let (kind_before, before) = before.map_or((Kind::Space, ""), |token| (token.kind, token.text));
        let is_named = |word: &Token| word.kind == Kind::Word && RESERVED.contains(&word.text);
        let then_equals = significant(rest).nth(1).is_some_and(|next| next.text == "=");
        if let Some(hint) = habits::hint(so_far, rest) {
            return Some(hint);
        }
        let hint = match (before, found.text) {
            _ if is_named(found) && (then_equals || wanted == "a name") => return Some(reserved(found.text)),
            (word, "=") if RESERVED.contains(&word) => return Some(reserved(word)),
            _ if rest.starts_with("//") || rest.starts_with("/*") => "a comment starts with `#`",
            (".", _) if self.unfinished_hint(start).is_some() => DECIMAL_POINT,
            (_, "mm" | "cm" | "m" | "in" | "deg" | "rad") if kind_before == Kind::Number => {
                "a unit follows its number with no space, as in `2in`"
            }
            (_, "in") if before == ")" => "a unit follows a number, not a bracket: write `(1 / 4) * 1in`",
            _ if kind_before == Kind::Number
                && found.kind == Kind::Number
                && rest[found.text.len()..].starts_with('/') =>
            {
                "a whole number and a fraction are added, as in `1in + 1in / 2`"
            }
            ("*", "*") => "a power is written `a ^ b`",
            (_, "&") => "write `and` between conditions, or `*` to intersect solids",
            (_, "|") => "write `or` between conditions, or `+` to unite solids",
            (_, "!") => "write `not`",
            (_, "?") => "write `if condition { a } else { b }`",
            (_, "'" | "‘" | "’") => "a string goes in double quotes: \"...\"",
            (_, "×" | "·" | "⋅") => "multiply with `*`",
            (_, "÷") => "divide with `/`",
            (_, "—" | "‐" | "‑") => "subtract with `-`",
            (_, "≤" | "≥" | "≠") => "write `<=`, `>=` or `!=`",
            (_, "²" | "³") => "a power is written `a ^ 2`",
            (_, "}") if wanted != "a value" || before.is_empty() => "no `{` is open here",
            (_, ")" | "]") if wanted == "the end of the statement" => "no bracket is open here",
            (_, ".") if rest.starts_with("..") => "`a..b` is only for a `param`; for a list, write `range(a, b)`",
            (_, ",") if kind_before == Kind::Number && rest[1..].starts_with(|c: char| c.is_ascii_digit()) => {
                "a decimal is written with a point, as in `1.5`"
            }
            (_, ":") if wanted.starts_with("`,`") => "an argument is named with `=`, as in `h = 10`",
            ("+" | "-" | "*" | "/", "=") => "a name has one value, which cannot be updated: define a new name",
            (_, "=")
                if so_far.trim_end().strip_suffix(before).is_some_and(|s| s.trim_end_matches(' ').ends_with('\n')) =>
            {
                "the line above is unfinished, so it runs on into this one"
            }
            (_, "=") => "to compare two values, write `==`; only a plain name can be defined",
            ("let" | "var" | "const", _) => "a definition needs no keyword: write `name = value`",
            ("def" | "function" | "module", _) => "a function is written `fn name(a, b) = value`",
            ("import" | "include", _) => "write `use \"file.csg\"`",
            ("}", "at" | "+" | "-" | "*") => "`where` binds last: to go on, put the solid and its steps in parentheses",
            (_, "{") if wanted == "the end of the statement" => "steps follow `where`: `a + b where { ... }`",
            _ if wanted.starts_with("`,`") && found.kind != Kind::Close => "is a comma missing before it?",
            _ if wanted == "the end of the statement" && found.kind != Kind::Symbol => {
                "is an operator missing? Two statements on one line need `;` between them"
            }
            _ => return None,
        };
        Some(hint.into())
    }
}

const DECIMAL_POINT: &str = "a decimal point needs a digit after it, as in `5.0`";

fn reserved(word: &str) -> String {
    format!("`{word}` is a reserved word, so it cannot be a name")
}

fn describe(token: &Token) -> String {
    let first = token.text.chars().next().unwrap_or(' ');
    let code = format!("U+{:04X}", u32::from(first));
    match (token.kind, first) {
        (Kind::Text, _) => "a string".into(),
        (_, '‘' | '’') => format!("a typographic quote `{first}` ({code})"),
        (_, '—' | '‐' | '‑') => format!("a typographic dash `{first}` ({code})"),
        (Kind::Symbol, _) if first.escape_debug().len() > 2 || first.is_control() => {
            format!("the invisible character {code}")
        }
        (Kind::Symbol, _) if !first.is_ascii() => format!("`{first}` ({code})"),
        _ => format!("`{}`", token.text.chars().take(40).collect::<String>()),
    }
}
