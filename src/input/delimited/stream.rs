//! From the bytes of a file to text in which ASCII is itself: decompressed, and decoded if need be.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::read::MultiGzDecoder;

use crate::error::{Error, Result};
use crate::input::format::Signature;
use crate::input::limits;
use crate::input::source::{Bytes, Cursor, unreadable};
use crate::progress::Progress;

pub type Stream = Box<dyn Read + Send>;

#[derive(Clone, Debug)]
pub struct Text {
    bytes: Bytes,
    pub is_gzip: bool,
    /// With none, bytes pass as they are, and each field is read as UTF-8 or else as Windows-1252.
    pub encoding: Option<&'static Encoding>,
    mark_length: usize,
}

impl Text {
    pub fn open(bytes: &Bytes, given: Option<&'static Encoding>) -> Result<Text> {
        let is_gzip = Signature::of(&bytes.slice(0, 2)?) == Signature::Gzip;
        let raw = Text { bytes: bytes.clone(), is_gzip, encoding: None, mark_length: 0 };
        let start = raw.start(1024)?;
        let (marked, mark_length) = Encoding::for_bom(&start).unzip();
        let wide = marked.filter(|&encoding| encoding != UTF_8).or_else(|| unmarked_utf16(&start));
        // "utf-16" names no byte order, so the file's own wins.
        let given = given.filter(|&given| given != UTF_16LE || wide.is_none());
        Ok(Text { encoding: given.or(wide), mark_length: mark_length.unwrap_or(0), ..raw })
    }

    /// Up to `length` bytes of text.
    pub fn start(&self, length: usize) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        self.stream(0, &Progress::default())?.take(length as u64).read_to_end(&mut start).map_err(unreadable)?;
        Ok(start)
    }

    /// The text from `offset` on.
    pub fn stream(&self, offset: usize, progress: &Progress) -> Result<Stream> {
        let cursor = self.bytes.cursor().watched(progress);
        let mut stream: Stream = if self.is_gzip {
            Box::new(Inflated { gzip: MultiGzDecoder::new(cursor), allowance: limits::expanded_bytes(self.bytes.size) })
        } else {
            Box::new(cursor)
        };
        skip(&mut stream, self.mark_length)?;
        if let Some(encoding) = self.encoding {
            let decoder = Some(encoding.new_decoder_without_bom_handling());
            let raw = BufReader::with_capacity(1 << 16, stream);
            stream = Box::new(BufReader::new(Decoded { raw, decoder, line_feeds: 0 }));
        }
        skip(&mut stream, offset)?;
        Ok(stream)
    }
}

fn skip(stream: &mut Stream, count: usize) -> Result<()> {
    io::copy(&mut stream.take(count as u64), &mut io::sink()).map(drop).map_err(unreadable)
}

/// UTF-16 with no mark shows in its zeros: ASCII has one in every other byte.
pub fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(1024)].as_chunks::<2>();
    let is_mostly =
        |high: usize| 2 * pairs.iter().filter(|pair| pair[high] == 0 && pair[1 - high] != 0).count() > pairs.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(high, _)| is_mostly(high)).map(|(_, encoding)| encoding)
}

struct Inflated {
    gzip: MultiGzDecoder<Cursor>,
    allowance: u64,
}

impl Read for Inflated {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let corrupt = |error| Error::new(format!("the compressed file is cut or corrupt ({error})"));
        let count = self
            .gzip
            .read(buffer)
            .map_err(|error| io::Error::other(error.downcast::<Error>().unwrap_or_else(corrupt)))?;
        let left = self.allowance.checked_sub(count as u64);
        self.allowance = left.ok_or_else(|| io::Error::other(limits::expansion_error()))?;
        Ok(count)
    }
}

/// Needs buffers with room for a character, which a `BufReader` around it provides.
struct Decoded {
    raw: BufReader<Stream>,
    /// `None` after the end.
    decoder: Option<Decoder>,
    line_feeds: usize,
}

impl Read for Decoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let raw = self.raw.fill_buf()?;
            let is_last = raw.is_empty();
            let (result, read, written) = decoder.decode_to_utf8_without_replacement(raw, buffer, is_last);
            self.raw.consume(read);
            self.line_feeds += memchr::memchr_iter(b'\n', &buffer[..written]).count();
            if let DecoderResult::Malformed(..) = result {
                let (line, encoding) = (self.line_feeds + 1, decoder.encoding().name());
                let message = format!("line {line} is not valid {encoding}: the file is cut, or has another encoding");
                return Err(io::Error::other(Error::new(message)));
            }
            if is_last {
                self.decoder = None;
            }
            if written > 0 {
                return Ok(written);
            }
        }
        Ok(0)
    }
}
