//! A spreadsheet's number formats, as far as they bear on what a cell means: leading zeros, units and dates.

use super::{Cell, Formatted};

/// A format, for positive numbers or for all.
pub struct NumberFormat(Vec<Piece>);

#[derive(PartialEq)]
enum Piece {
    Literal(char),
    /// A character that stands for a digit, a mark or a part of a date, in lower case.
    Code(char),
    General,
}

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

impl NumberFormat {
    pub fn parse(code: &str) -> NumberFormat {
        let (mut pieces, mut rest) = (Vec::new(), code.chars());
        loop {
            if rest.as_str().get(..7).is_some_and(|word| word.eq_ignore_ascii_case("general")) {
                pieces.push(Piece::General);
                rest.nth(6);
            }
            match rest.next() {
                None | Some(';') => return NumberFormat(pieces),
                Some('"') => pieces.extend(rest.by_ref().take_while(|&c| c != '"').map(Piece::Literal)),
                Some('\\') => pieces.extend(rest.next().map(Piece::Literal)),
                // Padding, and then a colour, a condition or a language.
                Some('_' | '*') => _ = rest.next(),
                Some('[') => _ = rest.find(|&c| c == ']'),
                Some('@') => pieces.push(Piece::General),
                Some(c) if "0#?.,/%ymdhsYMDHS".contains(c) => pieces.push(Piece::Code(c.to_ascii_lowercase())),
                Some(c) => pieces.push(Piece::Literal(c)),
            }
        }
    }

    pub fn number(&self, number: f64) -> Cell {
        let is_digits = |piece: &Piece| matches!(piece, Piece::General | Piece::Code('0' | '#' | '?'));
        let (Some(first), Some(last)) = (self.0.iter().position(is_digits), self.0.iter().rposition(is_digits)) else {
            return Cell::Number(number);
        };
        let (prefix, suffix) = (text_of(&self.0[..first]), text_of(&self.0[last + 1..]));
        let size = number.abs() * if self.0.contains(&Piece::Code('%')) { 100.0 } else { 1.0 };
        let first = first - usize::from(self.0[..first].ends_with(&[Piece::Code('.')]));
        let digits = digits(&self.0[first..=last], size).unwrap_or_else(|| size.to_string());
        let shown = format!("{}{prefix}{digits}{suffix}", if number < 0.0 { "-" } else { "" }).trim().to_owned();
        if shown == number.to_string() {
            return Cell::Number(number);
        }
        Cell::Formatted(Box::new(Formatted { number, shown, suffix: suffix.trim().to_owned() }))
    }

    /// Of a year, month, day, hour, minute and second.
    pub fn date(&self, [year, month, day, hour, minute, second]: [u16; 6]) -> Cell {
        let runs: Vec<&[Piece]> = self.0.chunk_by(|a, b| a == b).collect();
        let letter = |run: &&[Piece]| match run[0] {
            Piece::Code(letter) if letter.is_alphabetic() => Some(letter),
            _ => None,
        };
        let name = MONTHS[usize::from(month).clamp(1, 12) - 1];
        let part = |(index, run): (usize, &&[Piece])| {
            let is_minutes = runs[..index].iter().rev().find_map(letter) == Some('h')
                || runs[index + 1..].iter().find_map(letter) == Some('s');
            let value = match (letter(run), run.len()) {
                (Some('y'), 3..) => year,
                (Some('y'), _) => year % 100,
                (Some('m'), ..=2) if is_minutes => minute,
                (Some('m'), ..=2) => month,
                (Some('m'), 3) => return name[..3].to_owned(),
                (Some('m'), _) => return name.to_owned(),
                (Some('d'), ..=2) => day,
                (Some('h'), _) => hour,
                (Some('s'), _) => second,
                (Some(_), _) => return String::new(),
                (None, _) => return run.iter().filter_map(Piece::character).collect(),
            };
            format!("{value:0width$}", width = run.len().min(2))
        };
        let shown: String = runs.iter().enumerate().map(part).collect();
        Cell::Date(shown.replace("AM/PM", "").trim_matches([' ', ',']).to_owned())
    }
}

impl Piece {
    fn character(&self) -> Option<char> {
        match *self {
            Piece::Literal(c) | Piece::Code(c) => Some(c),
            Piece::General => None,
        }
    }
}

/// Of what stands before or after the digits.
fn text_of(pieces: &[Piece]) -> String {
    pieces.iter().filter(|piece| !matches!(piece, Piece::Code('.' | ','))).filter_map(Piece::character).collect()
}

/// A number by a pattern such as `000`, `0.0#` or `00-000`. `None` for a fraction, an exponent or the general format.
fn digits(pattern: &[Piece], size: f64) -> Option<String> {
    if pattern.iter().any(|piece| matches!(piece, Piece::General | Piece::Code('/') | Piece::Literal('e' | 'E'))) {
        return None;
    }
    let (whole, decimals) =
        pattern.split_at(pattern.iter().position(|piece| *piece == Piece::Code('.')).unwrap_or(pattern.len()));
    let places = decimals.iter().filter(|piece| matches!(piece, Piece::Code('0' | '#' | '?'))).count().min(15);
    let needed = decimals.iter().filter(|piece| **piece == Piece::Code('0')).count().min(places);
    // A spreadsheet rounds halves up.
    let scale = 10f64.powi(places as i32);
    let text = format!("{:.places$}", (size * scale).round() / scale);
    let (before, after) = text.split_once('.').unwrap_or((&text, ""));
    let (mut left, mut reversed) = (before.trim_start_matches('0').chars().rev(), Vec::new());
    for piece in whole.iter().rev() {
        reversed.extend(match *piece {
            Piece::Code('0') => left.next().or(Some('0')),
            Piece::Code('#' | '?') => left.next(),
            Piece::Literal(c) => Some(c),
            _ => None,
        });
    }
    reversed.extend(left);
    let after = &after[..after.trim_end_matches('0').len().max(needed)];
    let shown = reversed.into_iter().rev().chain((!after.is_empty()).then_some('.')).chain(after.chars());
    Some(shown.collect::<String>()).filter(|shown| !shown.is_empty() && (size * scale).is_finite())
}
