//! From the bytes of a table to UTF-8 with plain line ends, as a stream.

use super::invalid;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{self, Read, Seek};

const CHUNK: u64 = 1 << 16;

/// What a mark or the pattern of zeros in `start` says; else UTF-8 if the whole file is that, else Windows-1252.
pub fn encoding(start: &[u8], source: &mut (impl Read + Seek)) -> io::Result<&'static Encoding> {
    if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = start {
        return Err(invalid("it is in UTF-32; save it as UTF-8"));
    }
    if let Some((encoding, _)) = quadra_syntax::evident_encoding(start) {
        return Ok(encoding);
    }
    source.rewind()?;
    let mut bytes = Vec::new();
    while source.by_ref().take(CHUNK).read_to_end(&mut bytes)? > 0 {
        match str::from_utf8(&bytes) {
            Ok(_) => bytes.clear(),
            Err(error) if error.error_len().is_none() => drop(bytes.drain(..error.valid_up_to())),
            Err(_) => break,
        }
    }
    Ok(if bytes.is_empty() { UTF_8 } else { WINDOWS_1252 })
}

/// The start of the text.
pub fn head(source: &mut (impl Read + Seek), encoding: &'static Encoding) -> io::Result<String> {
    let mut bytes = Vec::new();
    source.rewind()?;
    decoded(source, encoding).take(CHUNK).read_to_end(&mut bytes)?;
    if 20 * bytes.iter().filter(|&&byte| byte < b'\t').count() > bytes.len() {
        return Err(invalid("it is neither text nor an .xlsx workbook"));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

pub fn decoded(source: impl Read, encoding: &'static Encoding) -> impl Read {
    let text = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(source);
    LineEnds { text, after_return: false }
}

/// Turns CR LF and a lone CR into LF, so that lines are counted alike.
struct LineEnds<R> {
    text: R,
    after_return: bool,
}

impl<R: Read> Read for LineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, mut kept) = (self.text.read(buffer)?, 0);
            for index in 0..count {
                let byte = buffer[index];
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(byte != b'\n' || !self.after_return);
                self.after_return = byte == b'\r';
            }
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}
