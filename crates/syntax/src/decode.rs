//! From the bytes of a file to its text, and back.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads UTF-8 and UTF-16, with or without a byte-order mark, and takes anything else for Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = match evident_encoding(bytes) {
        Some(found) => found,
        None => match str::from_utf8(bytes) {
            Ok(text) => return text.to_owned(),
            Err(_) => (WINDOWS_1252, 0),
        },
    };
    encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned()
}

/// `text` in the encoding that [`decode`] takes `original` to have, and with its byte-order mark.
pub fn encode_like(text: &str, original: &[u8]) -> Vec<u8> {
    let (encoding, mark) = evident_encoding(original)
        .unwrap_or_else(|| (if str::from_utf8(original).is_ok() { UTF_8 } else { WINDOWS_1252 }, 0));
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
}
