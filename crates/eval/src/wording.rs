//! Small pieces of messages.

use quadra_syntax::tokens::{Kind, tokens};
use std::fmt::Display;

/// To ten significant digits, which hides rounding error.
pub fn number(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return format!("{}", value + 0.0);
    }
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if (1e-5..1e15).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// A point, with the coordinates that are mere rounding error beside the others shown as 0.
pub fn vector(coordinates: &[f64]) -> String {
    let noise = 1e-13 * coordinates.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    let words: Vec<String> = coordinates.iter().map(|&x| number(if x.abs() < noise { 0.0 } else { x })).collect();
    format!("[{}]", words.join(", "))
}

/// "1 step", "2 steps"
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "`a`, `b` and `c`", cut short if there are many.
pub fn listed(words: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    const MOST: usize = 12;
    let mut words = words.into_iter();
    let mut shown: Vec<String> = words.by_ref().take(MOST).map(|word| format!("`{word}`")).collect();
    if let more @ 1.. = words.count() {
        shown.push(format!("{more} more"));
    }
    match shown.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => shown.concat(),
    }
}

/// Code on one line and without its comments, cut short if it is long.
pub fn abridged(code: &str) -> String {
    const MOST: usize = 72;
    let words: String = tokens(code).filter(|token| token.kind != Kind::Comment).map(|token| token.text).collect();
    let line = words.split_whitespace().collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(MOST) {
        Some((end, _)) => format!("{} ...", line[..end].trim_end()),
        None => line,
    }
}

/// The first of the candidates that `word` is most likely a slip for.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (lower, length) = (word.to_lowercase(), word.chars().count());
    let allowed = if length < 3 { 0 } else { (length / 3).min(3) };
    let similar = candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed && *candidate != word);
    let scored = similar.map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate));
    scored.filter(|&(distance, _)| distance <= allowed).min_by_key(|&(distance, _)| distance).map(|(_, best)| best)
}

/// "did you mean `x`? ", to go before a hint, or nothing.
pub fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, candidates).map_or(String::new(), |best| format!("did you mean `{best}`? "))
}

/// A hint that offers the nearest of `choices`, then all of them after `introduction`.
pub fn choices(word: &str, introduction: &str, choices: &[&str]) -> String {
    let (guess, mut introduction) = (did_you_mean(word, choices.iter().copied()), introduction.to_owned());
    if let Some(first) = introduction.get_mut(..1).filter(|_| !guess.is_empty()) {
        first.make_ascii_uppercase();
    }
    format!("{guess}{introduction} {}", listed(choices, "and"))
}

/// Like [`choices`], for a script's parameters, measures or outputs, of which there may be none.
pub fn it_has(word: &str, names: &[&str]) -> String {
    if names.is_empty() { "it has none at all".into() } else { choices(word, "it has", names) }
}

/// The cause, without the system's error number.
pub fn io_error(error: &std::io::Error) -> String {
    let text = error.to_string();
    let mut cause = text.split(" (os error").next().unwrap_or_default().trim_end_matches('.').to_owned();
    if let Some(first) = cause.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    cause
}
