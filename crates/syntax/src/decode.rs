//! From the bytes of a file to its text, and back.

use crate::Diagnostic;
use crate::tokens::{Kind, tokens};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file.
pub struct Decoded {
    pub text: String,
    /// If the text may not be what its author typed: where, and what to say of it.
    pub doubt: Option<(usize, Diagnostic)>,
}

/// Reads UTF-8 and UTF-16, with or without a byte-order mark, and takes any other byte for Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    Decoded::of(bytes).text
}

impl Decoded {
    pub fn of(bytes: &[u8]) -> Decoded {
        let (encoding, mark) = encoding_of(bytes);
        let bytes = &bytes[mark..];
        if encoding == UTF_8 {
            return str::from_utf8(bytes).map_or_else(|error| with_strays(bytes, error.valid_up_to()), Decoded::from);
        }
        let (text, is_damaged) = encoding.decode_without_bom_handling(bytes);
        let doubt = match text.find(char::REPLACEMENT_CHARACTER).filter(|_| is_damaged) {
            Some(offset) => Some((offset, about(&text, "some of this UTF-16 file is not text, and is read as `�`"))),
            None if encoding == WINDOWS_1252 => guessed(&text),
            None => None,
        };
        Decoded { text: text.into_owned(), doubt }
    }
}

impl From<&str> for Decoded {
    fn from(text: &str) -> Decoded {
        Decoded { text: text.to_owned(), doubt: None }
    }
}

const SAVE_AS_UTF8: &str = "if that is not what you typed, mend it, and save the file as UTF-8";

/// A warning, unless all that could be misread is in comments.
fn about(text: &str, message: &str) -> Diagnostic {
    let matters = tokens(text).any(|token| token.kind != Kind::Comment && !token.text.is_ascii());
    if matters { Diagnostic::warning(message) } else { Diagnostic::note(message) }.help(SAVE_AS_UTF8)
}

fn with_strays(bytes: &[u8], first: usize) -> Decoded {
    let text = patched_utf8(bytes);
    let read: String = text[first..].chars().take(1).flat_map(char::escape_debug).collect();
    let message =
        format!("this file is UTF-8 but for the stray byte 0x{:02X}, which is read as `{read}`", bytes[first]);
    Decoded { doubt: Some((first, about(&text, &message))), text }
}

/// Nothing in a file tells one code page from another, so the strings that depend on the guess are shown.
fn guessed(text: &str) -> Option<(usize, Diagnostic)> {
    let strings = || {
        tokens(text).filter(|token| token.kind == Kind::Text && !token.text.trim_matches(['“', '”', '„']).is_ascii())
    };
    let garbled = strings().find(|string| is_garbled(string.text.trim_matches(['“', '”', '„'])));
    let tell = if garbled.is_some() { Diagnostic::warning } else { Diagnostic::note };
    let string = garbled.or_else(|| strings().next())?;
    let start: String = string.text.chars().take(40).collect();
    let message = format!("this file is not UTF-8, and as Windows-1252 this string reads {start}");
    Some((string.range.start, tell(message).help(SAVE_AS_UTF8)))
}

/// Whether text that was taken for Windows-1252 looks like something else. Western words seldom have three accented
/// letters in a row, a sign or a capital in their middle, or the pairs that UTF-8 would turn into.
pub fn is_garbled(text: &str) -> bool {
    let characters: Vec<char> = text.chars().chain([' ']).collect();
    let is_out_of_place = |&[before, c, after]: &[char; 3]| match c {
        _ if c.is_ascii() || "\u{a0}\u{ad}’´·–—×°±…Ø".contains(c) => false,
        _ if c.is_alphabetic() => before.is_lowercase() && c.is_uppercase(),
        _ => before.is_alphabetic() && after.is_alphabetic(),
    };
    if characters.array_windows().any(is_out_of_place) {
        return true;
    }
    let mut runs = text.split(|c: char| c.is_ascii()).map(|run| (run, run.chars().count()));
    runs.any(|(run, length)| {
        length > 2 && run.chars().filter(|c| c.is_alphabetic()).count() > 1
            || length > 3
            || run.contains(char::is_control)
            || length == 2 && run.starts_with(['Â', 'Ã']) && !run.ends_with(char::is_uppercase)
    })
}

/// UTF-8, with each byte that is no part of it read as Windows-1252, as when a line was added in another editor.
pub fn patched_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

/// What the bytes of a file with no byte-order mark say for and against its being UTF-8.
#[derive(Default)]
pub struct Utf8Evidence {
    /// Bytes that are no part of a character.
    pub strays: usize,
    /// Characters of several bytes. Text in a code page has a few by chance.
    characters: usize,
    /// Whether one is a Western letter or sign, whose bytes spell nothing sensible in Windows-1252.
    has_western: bool,
}

impl Utf8Evidence {
    /// `bytes` must not end within a character, unless the file does.
    pub fn add(&mut self, bytes: &[u8]) {
        for chunk in bytes.utf8_chunks() {
            self.strays += chunk.invalid().len();
            for character in chunk.valid().chars().filter(|c| !c.is_ascii()) {
                self.characters += 1;
                self.has_western |= matches!(character, '\u{a0}'..='\u{ff}' | '\u{2000}'..='\u{22ff}');
            }
        }
    }

    pub fn is_convincing(&self) -> bool {
        self.strays == 0 || self.has_western || self.characters > self.strays
    }
}

/// With the length of the byte-order mark.
fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    let is_mostly_utf8 = || {
        let mut evidence = Utf8Evidence::default();
        evidence.add(bytes);
        evidence.is_convincing()
    };
    evident_encoding(bytes)
        .unwrap_or_else(|| (if str::from_utf8(bytes).is_ok() || is_mostly_utf8() { UTF_8 } else { WINDOWS_1252 }, 0))
}

/// `text` in the encoding that [`decode`] takes `original` to have, and with its byte-order mark.
pub fn encode_like(text: &str, original: &[u8]) -> Vec<u8> {
    let (encoding, mark) = encoding_of(original);
    let mut bytes = original[..mark].to_vec();
    match encoding {
        _ if encoding == UTF_16BE => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
        _ if encoding == UTF_16LE => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
        _ => bytes.extend_from_slice(&encoding.encode(text).0),
    }
    bytes
}

/// The encoding that the start of a file shows, and the length of its byte-order mark.
pub fn evident_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes))
}

/// A script is mostly ASCII, so as UTF-16 it has a zero in many of its even bytes, or many of its odd ones.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let head = &bytes[..bytes.len().min(4096)];
    let many_zeros = |first| 8 * head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > head.len();
    match (many_zeros(0), many_zeros(1)) {
        (true, false) => Some((UTF_16BE, 0)),
        (false, true) => Some((UTF_16LE, 0)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "größe = 1 # “é”";
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for text_as_saved in [text.to_owned(), format!("\u{feff}{text}")] {
            assert_eq!(decode(text_as_saved.as_bytes()), text);
            assert_eq!(decode(&utf16(&text_as_saved, u16::to_le_bytes)), text);
            assert_eq!(decode(&utf16(&text_as_saved, u16::to_be_bytes)), text);
        }
        assert_eq!(decode(b"gr\xf6\xdfe = 1 # \x93\xe9\x94"), text);
    }

    #[test]
    fn windows_1252_that_is_utf8_by_chance_is_not_taken_for_it() {
        assert_eq!(decode(b"\x84gro\xdf\x93"), "„groß“");
        assert_eq!(decode(b"\xab\xa0\xe9t\xe9\xa0\xbb"), "«\u{a0}été\u{a0}»");
    }
}
