//! The words that stand where a value does not: "not known", and the label of a row of totals.

use crate::base::text::unaccented;

/// What databases and statistical software write for a missing value.
const NEVER_CODES: &[&str] =
    &["null", "(null)", "n/a", "#n/a", "#n/d", "#nv", "nan", "<na>", "\\n", "."];
/// Missing among numbers and dates; among labels they may be codes, as NA is for North America.
const POSSIBLE_CODES: &[&str] = &[
    "na", "n.a.", "n.a", "nd", "n.d.", "n/d", "nc", "n.c.", "none", "nil", "nat", "missing", "-",
    "--", "–", "—", "?",
];

pub fn is_among(text: &str, words: &[impl AsRef<str>]) -> bool {
    text.is_empty() || words.iter().any(|word| word.as_ref().trim().eq_ignore_ascii_case(text))
}

pub fn is_never_a_code(text: &str) -> bool {
    text.is_empty()
        || (text.len() <= 6 && NEVER_CODES.iter().any(|word| word.eq_ignore_ascii_case(text)))
}

/// Whether trimmed `text` is a usual spelling of a missing number or date.
pub fn is_missing_word(text: &str) -> bool {
    is_never_a_code(text) || POSSIBLE_CODES.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// What programs write where they hold no value at all, and people where none applies.
const NULLS: &[&str] =
    &["null", "(null)", "n/a", "nan", "<na>", "\\n", ".", "na", "none", "-", "–", "—"];

/// One of the spellings of a missing number, in a byte, since a column may hold millions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MissingWord(u8);

impl MissingWord {
    pub fn of(text: &str) -> MissingWord {
        let mut known = NEVER_CODES.iter().chain(POSSIBLE_CODES);
        MissingWord(
            known.position(|word| word.eq_ignore_ascii_case(text)).map_or(u8::MAX, |at| at as u8),
        )
    }

    fn word(self) -> Option<&'static str> {
        NEVER_CODES.iter().chain(POSSIBLE_CODES).nth(self.0.into()).copied()
    }

    pub fn text(self) -> String {
        self.word().map_or("marked as missing".to_owned(), str::to_uppercase)
    }

    /// Whether it may mean that no value applies, and not that one exists but is unknown.
    pub fn is_null(self) -> bool {
        self.word().is_none_or(|word| NULLS.contains(&word))
    }
}

/// Whether a label, by itself, names a row of totals.
pub fn is_total_word(label: &str) -> bool {
    const TOTALS: [&str; 15] = [
        "total",
        "totals",
        "grand total",
        "subtotal",
        "sub total",
        "totaux",
        "total general",
        "sous total",
        "sum",
        "somme",
        "summe",
        "gesamt",
        "totale",
        "totaal",
        "total global",
    ];
    let words = unaccented(label).replace(['-', '_', ':', '*'], " ");
    TOTALS.contains(&words.split_whitespace().collect::<Vec<_>>().join(" ").as_str())
}
