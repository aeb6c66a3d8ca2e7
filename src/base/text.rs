//! Small rules about words that every layer shares.

use std::borrow::Cow;
use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The text with control characters replaced, so that a file cannot drive the terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let unsafe_to_show =
        |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if !text.contains(unsafe_to_show) {
        return Cow::Borrowed(text);
    }
    let replaced = |c: char| match c {
        '\t' | '\n' | '\r' => ' ',
        c if unsafe_to_show(c) => '?',
        c => c,
    };
    Cow::Owned(text.chars().map(replaced).collect())
}

/// The text with a leading `'` if a spreadsheet would take it for a formula.
pub fn guard_formula(text: &str) -> String {
    if looks_like_formula(text) { format!("'{text}") } else { text.to_owned() }
}

/// Undoes [`guard_formula`], so that an exported label reads back as it was.
pub fn unguard_formula(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(text)
}

fn looks_like_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.parse::<f64>().is_ok_and(|number| number.is_finite() && number < 0.0)
}

/// Makes texts that look the same equal: accents are composed, as they are not on a Mac, and
/// no-break spaces plain.
#[inline]
pub fn tidy(text: &str) -> Cow<'_, str> {
    let plain = |c: char| if matches!(c, '\u{a0}' | '\u{202f}') { ' ' } else { c };
    if text.is_ascii() { text.into() } else { text.nfc().map(plain).collect() }
}

/// In lower case, without accents, and with wide letters made plain.
pub fn unaccented(text: &str) -> String {
    text.nfkd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase).collect()
}

/// The form in which names and labels are compared: case and surrounding spaces do not count.
pub fn folded(name: &str) -> String {
    tidy(name.trim()).to_lowercase()
}

pub fn same_name(a: &str, b: &str) -> bool {
    a == b || folded(a) == folded(b)
}

/// The known word that is spelled most like `word`.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = folded(word);
    let likeness = |other: &str| {
        let other = folded(other);
        strsim::jaro_winkler(&word, &other) + strsim::normalized_damerau_levenshtein(&word, &other)
    };
    known.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

/// `"a", "b", "c"`, cut short when there are many.
pub fn quoted_list<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 20;
    let mut items = items.into_iter();
    let shown: Vec<_> = items
        .by_ref()
        .take(SHOWN)
        .map(|item| format!("\"{}\"", printable(item.as_ref())))
        .collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Numbers first and by value, so that 9 comes before 10; then words.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    let number = |text: &str| text.parse::<f64>().ok().filter(|x| x.is_finite());
    match (number(a), number(b)) {
        (Some(x), Some(y)) => x.total_cmp(&y).then_with(|| a.cmp(b)),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
        (None, None) => a.cmp(b),
    }
}

/// `1,234,568` for 1234567.8 with no decimals.
pub fn grouped(number: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", number.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let mut text = String::new();
    if number < 0.0 && digits.bytes().any(|digit| matches!(digit, b'1'..=b'9')) {
        text.push('-');
    }
    for (place, digit) in whole.chars().enumerate() {
        if place > 0 && (whole.len() - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

pub fn capitalised(sentence: &str) -> String {
    let mut letters = sentence.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// `1 table`, `1,200 tables`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64, 0), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_are_disarmed() {
        assert_eq!(printable("a\x1b[2Jb\u{9b}\n"), "a?[2Jb? ");
    }

    #[test]
    fn a_typo_finds_its_word() {
        assert_eq!(nearest("estimater", ["step", "estimator", "smooth"]), Some("estimator"));
    }

    #[test]
    fn digits_are_grouped_and_zero_has_no_sign() {
        assert_eq!(grouped(-1234567.891, 2), "-1,234,567.89");
        assert_eq!(grouped(999.6, 0), "1,000");
        assert_eq!(grouped(-0.001, 1), "0.0");
    }

    #[test]
    fn numbers_sort_by_value_before_words() {
        let mut labels = ["b", "10", "9", "a"];
        labels.sort_by(|a, b| natural_order(a, b));
        assert_eq!(labels, ["9", "10", "a", "b"]);
    }
}
