//! From the bytes of a field to its text.

use std::borrow::Cow;
use std::ops::Range;

use crate::base::table::Texts;
use crate::input::missing::is_never_a_code;

pub fn trim(text: &str) -> &str {
    let is_solid = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    if is_solid(text.as_bytes().first()) && is_solid(text.as_bytes().last()) {
        return text;
    }
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}'))
}

/// What is not UTF-8 is Windows-1252. Deciding that cell by cell needs no pass over the file, and
/// also reads files that were pasted together from both.
pub fn plain_text(bytes: &[u8]) -> Cow<'_, str> {
    let legacy = |bytes| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        // A Western letter in UTF-8 is no accident: the cell has both encodings.
        Err(_)
            if bytes
                .utf8_chunks()
                .any(|chunk| chunk.valid().contains(|c| ('À'..='ÿ').contains(&c))) =>
        {
            bytes
                .utf8_chunks()
                .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
                .collect::<String>()
                .into()
        }
        Err(_) => legacy(bytes),
    }
}

/// A field of delimited text without its quotes and surrounding spaces.
pub fn field_text(bytes: &[u8]) -> Cow<'_, str> {
    match plain_text(bytes) {
        Cow::Borrowed(text) => unquoted(text),
        Cow::Owned(text) => unquoted(&text).into_owned().into(),
    }
}

/// The fields of a block, if all are plain ASCII with nothing to trim, as identifiers are. They are
/// copied first and examined together, which is several times faster than one by one.
pub fn plain_texts(
    block: &[u8],
    fields: impl ExactSizeIterator<Item = Range<usize>>,
) -> Option<Texts> {
    const WORD: usize = 16;
    let (mut joined, mut lengths, mut end) = (Vec::new(), Vec::with_capacity(fields.len()), 0);
    for field in fields {
        if joined.len() < end + field.len() + WORD {
            joined.resize(2 * end + field.len() + 64 * WORD, 0);
        }
        let (start, text) = match &block[field.clone()] {
            [b'"', inner @ .., b'"'] => (field.start + 1, inner),
            text => (field.start, text),
        };
        // A whole word is one instruction, where a length that varies is a call.
        if let (Some(word), Some(room)) =
            (block[start..].first_chunk::<WORD>(), joined[end..].first_chunk_mut())
        {
            *room = *word;
        }
        if text.len() > WORD || start + WORD > block.len() {
            joined[end..end + text.len()].copy_from_slice(text);
        }
        let may_be_missing =
            text.len() <= 6 && text.last().is_some_and(|last| !last.is_ascii_digit());
        if may_be_missing && str::from_utf8(text).is_ok_and(is_never_a_code) {
            return None;
        }
        end += text.len();
        lengths.push(text.len() as u32);
    }
    joined.truncate(end);
    let is_plain =
        joined.iter().fold(true, |all, byte| all & byte.is_ascii_graphic() & (*byte != b'"'));
    String::from_utf8(joined).ok().filter(|_| is_plain).map(|joined| Texts::cut(joined, &lengths))
}

fn unquoted(field: &str) -> Cow<'_, str> {
    let field = trim(field);
    match field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if inner.contains('"') => {
            unprotected(trim(&inner.replace("\"\"", "\""))).to_owned().into()
        }
        Some(inner) => trim(inner).into(),
        None => unprotected(field).into(),
    }
}

/// `="007"` is how exports keep a spreadsheet from dropping zeros.
fn unprotected(text: &str) -> &str {
    let inner = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    inner.filter(|inner| !inner.contains('"')).map_or(text, trim)
}

/// The start of a text, short enough for a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_lose_their_quotes_and_spaces() {
        assert_eq!(field_text(b" \"a \"\"b\"\", c \" "), "a \"b\", c");
        assert_eq!(field_text(b"=\"007\""), "007");
        assert_eq!(field_text(b"5\" disk"), "5\" disk");
        assert_eq!(field_text(b"\""), "\"");
        assert_eq!(field_text(b"D\xe9c\xe8s\xa0"), "Décès");
        assert_eq!(field_text(b"D\xc3\xa9c\xe8s\0"), "Décès");
    }
}
