//! A filter's text as tokens.

use crate::base::error::{Result, bail};

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// A name, a keyword, a number or a date.
    Word(String),
    /// Between single quotes, double quotes or backticks.
    Quoted(String),
    Sign(&'static str),
}

/// The longer ones first, so that `<=` is not read as `<`.
const SIGNS: [&str; 13] = ["<=", ">=", "!=", "<>", "==", "<", ">", "=", "(", ")", "[", "]", ","];
const QUOTES: [char; 3] = ['\'', '"', '`'];

pub fn scan(text: &str) -> Result<Vec<Token>> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let (token, after) = if QUOTES.contains(&first) {
            quoted(&rest[1..], first)?
        } else if let Some(sign) = SIGNS.into_iter().find(|sign| rest.starts_with(sign)) {
            (Token::Sign(sign), &rest[sign.len()..])
        } else {
            let ends_word =
                |c: char| c.is_whitespace() || QUOTES.contains(&c) || "<>=!()[],".contains(c);
            let (word, after) = rest.split_at(rest.find(ends_word).unwrap_or(rest.len()));
            if word.is_empty() {
                bail!("\"{first}\" has no meaning here; write != or `not`");
            }
            (Token::Word(word.to_owned()), after)
        };
        tokens.push(token);
        rest = after.trim_start();
    }
    Ok(tokens)
}

/// The text up to the closing quote. A doubled quote stands for one.
fn quoted(mut rest: &str, quote: char) -> Result<(Token, &str)> {
    let mut text = String::new();
    loop {
        let Some((part, after)) = rest.split_once(quote) else {
            bail!(
                "the quote {quote} is not closed; a name with spaces or an apostrophe goes in \
                 backticks, as `Date d'effet`"
            );
        };
        text.push_str(part);
        let Some(more) = after.strip_prefix(quote) else { return Ok((Token::Quoted(text), after)) };
        text.push(quote);
        rest = more;
    }
}
