//! Putting users' words into a web page.

use crate::base::text::printable;

/// Even a label that escaped its escaping could neither run nor fetch anything.
pub const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

/// Safe as the text of an element and as the value of a quoted attribute.
pub fn escaped(text: &str) -> String {
    let replacements =
        [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")];
    replacements.iter().fold(printable(text).into_owned(), |text, (character, entity)| {
        text.replace(character, entity)
    })
}

/// An element that holds only text.
pub fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", escaped(text))
}

pub fn note(text: &str) -> String {
    format!("<p class=\"note\">{}</p>\n", escaped(text))
}

/// Markup that stays closed, and off paper, until its summary is clicked.
pub fn folded(summary: &str, markup: &str) -> String {
    format!("<details>{}{markup}</details>\n", element("summary", summary))
}
