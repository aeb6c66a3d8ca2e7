//! Telling the formats of files apart by their first bytes.

/// What the first bytes of a file say that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signature {
    Text,
    Gzip,
    Zip,
    /// The container of an `.xls` workbook, and of any workbook with a password.
    CompoundFile,
    Parquet,
    Sas,
    Unsupported(&'static str),
}

impl Signature {
    pub fn of(start: &[u8]) -> Signature {
        const SAS: &[u8] = b"\xc2\xea\x81\x60\xb3\x14\x11\xcf\xbd\x92\x08\x00";
        match start {
            [0x1f, 0x8b, ..] => Signature::Gzip,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Signature::Zip,
            [b'P', b'A', b'R', b'1', next, ..]
                if next.is_ascii_control() && !next.is_ascii_whitespace() =>
            {
                Signature::Parquet
            }
            _ if start.get(12..24) == Some(SAS) => Signature::Sas,
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Signature::CompoundFile,
            [b'7', b'z', 0xbc, 0xaf, ..] => Signature::Unsupported("a 7z archive"),
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Signature::Unsupported("compressed with Zstandard"),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Signature::Unsupported("compressed with xz"),
            [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => {
                Signature::Unsupported("compressed with bzip2")
            }
            [b'%', b'P', b'D', b'F', ..] => Signature::Unsupported("a PDF document"),
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                Signature::Unsupported("text in UTF-32")
            }
            _ if is_markup(start) => {
                Signature::Unsupported("a web page or XML, even if it is named as a workbook")
            }
            _ => Signature::Text,
        }
    }
}

/// What reporting tools often save under the name `.xls`.
fn is_markup(start: &[u8]) -> bool {
    let start = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start).trim_ascii_start();
    let opens = |tag: &str| {
        start.get(..tag.len()).is_some_and(|own| own.eq_ignore_ascii_case(tag.as_bytes()))
    };
    ["<html", "<!doctype", "<table", "<?xml"].into_iter().any(opens)
}
