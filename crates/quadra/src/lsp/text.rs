//! Places as the protocol has them: lines and UTF-16 units from 0.

use quadra_syntax::Script;
use serde_json::{Value as Json, json};
use std::ops::Range;

/// The line that holds `offset`, without its end.
pub fn line_around(text: &str, offset: usize) -> Range<usize> {
    let start = text[..offset].rfind(['\n', '\r']).map_or(0, |found| found + 1);
    start..text[offset..].find(['\n', '\r']).map_or(text.len(), |found| offset + found)
}

/// A position past the end of its line, or of the text, is at that end.
pub fn offset(text: &str, position: &Json) -> usize {
    let [line, column] = ["line", "character"].map(|field| position[field].as_u64().unwrap_or(0) as usize);
    let ends = text.match_indices(['\n', '\r']).filter(|(at, _)| !text[*at..].starts_with("\r\n"));
    let start = std::iter::once(0).chain(ends.map(|(at, _)| at + 1)).nth(line).unwrap_or(text.len());
    let (end, mut units) = (line_around(text, start).end, 0);
    let past = text[start..end].char_indices().find(|(_, c)| {
        units += c.len_utf16();
        units > column
    });
    past.map_or(end, |(at, _)| start + at)
}

pub fn range(script: &Script, range: Range<usize>) -> Json {
    let position = |offset| {
        let place = script.position(offset);
        let before = script.text()[..offset].chars().rev().take(place.column - 1);
        json!({ "line": place.line - 1, "character": before.map(char::len_utf16).sum::<usize>() })
    };
    json!({ "start": position(range.start), "end": position(range.end) })
}
