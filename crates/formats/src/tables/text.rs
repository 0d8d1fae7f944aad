//! From the bytes of a table to UTF-8 with plain line ends, as a stream.

use super::invalid;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use quadra_syntax::{Utf8Evidence, patched_utf8};
use std::io::{self, Cursor, Read, Seek};

const CHUNK: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Charset {
    /// UTF-8 or UTF-16.
    Unicode(&'static Encoding),
    /// UTF-8, but for some stray bytes.
    Patched,
    /// Some code page, which is taken for Windows-1252.
    Guessed,
}

/// What a mark or the pattern of zeros in `start` says, or else the bytes of the whole file.
pub fn charset(start: &[u8], source: &mut (impl Read + Seek)) -> io::Result<Charset> {
    if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = start {
        return Err(invalid("it is in UTF-32; save it as UTF-8"));
    }
    let evident = quadra_syntax::evident_encoding(start).map(|(encoding, _)| encoding);
    if let Some(encoding) = evident.filter(|encoding| *encoding != UTF_8) {
        return Ok(Charset::Unicode(encoding));
    }
    source.rewind()?;
    let (mut evidence, mut chunks) = (Utf8Evidence::default(), Chunks { source, left_over: Vec::new() });
    while let Some(chunk) = chunks.next()? {
        evidence.add(&chunk);
    }
    Ok(match evidence.strays {
        0 => Charset::Unicode(UTF_8),
        _ if evident.is_some() || evidence.is_convincing() => Charset::Patched,
        _ => Charset::Guessed,
    })
}

/// The start of the text.
pub fn head(source: &mut (impl Read + Seek), charset: Charset) -> io::Result<String> {
    let mut bytes = Vec::new();
    source.rewind()?;
    decoded(source, charset).take(CHUNK).read_to_end(&mut bytes)?;
    if 20 * bytes.iter().filter(|&&byte| byte < b'\t').count() > bytes.len() {
        return Err(invalid("it is neither text nor an .xlsx workbook"));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

pub fn decoded<'a>(source: impl Read + 'a, charset: Charset) -> impl Read + 'a {
    let (source, encoding): (Box<dyn Read>, _) = match charset {
        Charset::Unicode(encoding) => (Box::new(source), encoding),
        Charset::Guessed => (Box::new(source), WINDOWS_1252),
        Charset::Patched => {
            (Box::new(Patched { chunks: Chunks { source, left_over: Vec::new() }, text: Cursor::default() }), UTF_8)
        }
    };
    let text = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(source);
    LineEnds { text, after_return: false }
}

/// Stretches of a file that do not end within a character of UTF-8.
struct Chunks<R> {
    source: R,
    left_over: Vec<u8>,
}

impl<R: Read> Chunks<R> {
    fn next(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut chunk = std::mem::take(&mut self.left_over);
        if self.source.by_ref().take(CHUNK).read_to_end(&mut chunk)? as u64 == CHUNK {
            let unfinished = chunk.utf8_chunks().last().map_or(0, |last| last.invalid().len());
            self.left_over = chunk.split_off(chunk.len() - unfinished);
        }
        Ok(Some(chunk).filter(|chunk| !chunk.is_empty()))
    }
}

struct Patched<R> {
    chunks: Chunks<R>,
    text: Cursor<String>,
}

impl<R: Read> Read for Patched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            self.text = Cursor::new(patched_utf8(&self.chunks.next()?.unwrap_or_default()));
        }
        self.text.read(buffer)
    }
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
