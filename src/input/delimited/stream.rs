//! From the bytes of a file to text in which ASCII is itself: decompressed, and decoded if need be.

use std::io::{self, BufRead, BufReader, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::dialect::HEAD_BYTES;
use super::fixed::FixedColumns;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::input::code_page::CodePage;
use crate::input::limits::LINE_BYTES;
use crate::input::signature::Signature;
use crate::input::source::{Bytes, unreadable};

/// Code pages that a few words cannot tell from Windows-1252.
static LATIN: [&Encoding; 8] = {
    use encoding_rs::*;
    [
        WINDOWS_1250,
        WINDOWS_1252,
        WINDOWS_1254,
        WINDOWS_1257,
        WINDOWS_1258,
        ISO_8859_2,
        ISO_8859_4,
        ISO_8859_13,
    ]
};

pub type Stream = Box<dyn Read + Send>;

#[derive(Clone, Debug)]
pub struct Text {
    bytes: Bytes,
    pub is_gzip: bool,
    /// With none, bytes pass as they are, and each field is read as UTF-8 or else as Windows-1252.
    pub encoding: Option<CodePage>,
    /// The columns of fixed-width text, which is then given with separators.
    pub fixed: Option<FixedColumns>,
    mark_length: usize,
}

impl Text {
    pub fn open(bytes: &Bytes, given: Option<CodePage>) -> Result<Text> {
        let is_gzip = Signature::of(&bytes.slice(0, 2)?) == Signature::Gzip;
        let raw =
            Text { bytes: bytes.clone(), is_gzip, encoding: None, fixed: None, mark_length: 0 };
        let start = raw.start(1024)?;
        let (marked, mark_length) = Encoding::for_bom(&start).unzip();
        let wide = marked.filter(|&encoding| encoding != UTF_8).or_else(|| unmarked_utf16(&start));
        // "utf-16" names no byte order, so the file's own wins.
        let given = given.filter(|&given| !given.is(UTF_16LE) || wide.is_none());
        Ok(Text {
            encoding: given.or(wide.map(CodePage::Standard)),
            mark_length: mark_length.unwrap_or(0),
            ..raw
        })
    }

    /// Up to `length` bytes of text.
    pub fn start(&self, length: usize) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        self.stream(0, &Progress::default())?
            .take(length as u64)
            .read_to_end(&mut start)
            .map_err(unreadable)?;
        Ok(start)
    }

    /// The text from `offset` on.
    pub fn stream(&self, offset: usize, progress: &Progress) -> Result<Stream> {
        let mut stream: Stream = if self.is_gzip {
            Box::new(self.bytes.inflated(progress))
        } else {
            Box::new(self.bytes.cursor().watched(progress))
        };
        skip(&mut stream, self.mark_length)?;
        match self.encoding {
            Some(CodePage::Standard(encoding)) => {
                let decoder = Some(encoding.new_decoder_without_bom_handling());
                let raw = BufReader::with_capacity(1 << 16, stream);
                stream = Box::new(BufReader::new(Decoded { raw, decoder, line_feeds: 0 }));
            }
            Some(page) => {
                stream = by_line(
                    stream,
                    Box::new(move |line, out| out.extend(page.decode(line).bytes())),
                )
            }
            None => {}
        }
        if let Some(columns) = self.fixed.clone() {
            stream = by_line(stream, Box::new(move |line, out| columns.rewrite(line, out)));
        }
        skip(&mut stream, offset)?;
        Ok(stream)
    }
}

fn skip(stream: &mut Stream, count: usize) -> Result<()> {
    io::copy(&mut stream.take(count as u64), &mut io::sink()).map(drop).map_err(unreadable)
}

/// The code page that `head` seems to be in, if it is so far from Windows-1252 that its words would
/// be garbled.
pub fn foreign_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let is_garbled = |line: &&[u8]| {
        line.windows(4).any(|run| run.iter().filter(|byte| !byte.is_ascii()).count() >= 3)
            && str::from_utf8(line).is_err()
    };
    // The last line may be cut inside a character.
    let lines = head
        .split_inclusive(|byte| b"\r\n".contains(byte))
        .rev()
        .skip(usize::from(head.len() >= HEAD_BYTES));
    let sample = lines
        .filter(|line| !line.is_ascii())
        .filter(is_garbled)
        .take(100)
        .collect::<Vec<_>>()
        .concat();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample[..sample.len().min(1 << 14)], false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    (!LATIN.contains(&guess)).then_some(guess)
}

/// UTF-16 with no mark shows in its zeros: ASCII has one in every other byte.
pub fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(1024)].as_chunks::<2>();
    let is_mostly = |high: usize| {
        2 * pairs.iter().filter(|pair| pair[high] == 0 && pair[1 - high] != 0).count() > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(high, _)| is_mostly(high))
        .map(|(_, encoding)| encoding)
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
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(raw, buffer, is_last);
            self.raw.consume(read);
            self.line_feeds += memchr::memchr_iter(b'\n', &buffer[..written]).count();
            if let DecoderResult::Malformed(..) = result {
                let line = self.line_feeds + 1;
                let encoding = decoder.encoding().name();
                let message = format!(
                    "line {line} is not valid {encoding}: the file is cut, or has another encoding"
                );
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

/// Adds what a line becomes to a buffer.
type Rewrite = Box<dyn Fn(&[u8], &mut Vec<u8>) + Send>;

fn by_line(stream: Stream, rewrite: Rewrite) -> Stream {
    let raw = BufReader::with_capacity(1 << 16, stream);
    Box::new(Rewritten { raw, rewrite, line: Vec::new(), ready: io::Cursor::default() })
}

/// A stream whose lines are rewritten one by one. Their line ends stay as they are.
struct Rewritten {
    raw: BufReader<Stream>,
    rewrite: Rewrite,
    line: Vec<u8>,
    ready: io::Cursor<Vec<u8>>,
}

impl Read for Rewritten {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.position() == self.ready.get_ref().len() as u64 {
            let raw = self.raw.fill_buf()?;
            let (length, mut out) = (raw.len(), Vec::new());
            let mut start = 0;
            for end in memchr::memchr2_iter(b'\r', b'\n', raw).chain((length == 0).then_some(0)) {
                self.line.extend(&raw[start..end]);
                (self.rewrite)(&self.line, &mut out);
                out.extend(raw.get(end));
                self.line.clear();
                start = end + 1;
            }
            self.line.extend(raw.get(start..).unwrap_or_default());
            if self.line.len() > LINE_BYTES {
                return Err(io::Error::other(Error::new(
                    "a line is longer than 1 MiB, which is the limit for a line",
                )));
            }
            self.raw.consume(length);
            self.ready = io::Cursor::new(out);
            if length == 0 {
                break;
            }
        }
        self.ready.read(buffer)
    }
}
