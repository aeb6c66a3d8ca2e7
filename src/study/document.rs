//! The study file as text: edits that keep the user's comments and layout, and the line of a
//! setting.

use toml_edit::{DocumentMut, InlineTable, Item, Key, Table, TableLike, Value};

use crate::base::error::{Error, Result, bail};
use crate::base::settings::FilePath;

/// The text with one setting changed. `value` is TOML, or else a plain string.
pub fn with_setting(text: &str, key: &str, value: &str) -> Result<String> {
    let mut document = parse(text)?;
    // A space or a tab alone is a value, such as a separator.
    let plain = if value.trim().is_empty() { value } else { value.trim() };
    let mut value = plain.parse::<Value>().unwrap_or_else(|_| plain.into());
    let (parents, name) = split_key(key)?;
    let mut table: &mut dyn TableLike = document.as_table_mut();
    let mut inline = false;
    for parent in &parents {
        let item = table.entry(parent).or_insert(Item::None);
        // A reading setting joins the name of its file.
        if let Some(file) = item.as_str().filter(|_| FilePath::is_reading_setting(&name)) {
            *item = Item::Value(InlineTable::from_iter([("path", file)]).into());
        }
        if !item.is_table_like() {
            *item = if inline || item.is_value() {
                Item::Value(InlineTable::new().into())
            } else {
                Item::Table(implicit_table())
            };
        }
        inline = item.is_inline_table();
        let Some(inner) = item.as_table_like_mut() else {
            bail!("{key}: {parent} is not a table of settings")
        };
        table = inner;
    }
    match table.get_mut(&name) {
        Some(Item::Value(earlier)) => {
            *value.decor_mut() = earlier.decor().clone();
            *earlier = value;
        }
        _ => {
            table.remove(&name);
            let item = match value {
                Value::InlineTable(section) if parents.is_empty() => {
                    Item::Table(section.into_table())
                }
                value => Item::Value(value),
            };
            table.insert(&name, item);
            if inline {
                table.fmt();
            }
        }
    }
    Ok(document.to_string())
}

/// The text without a setting, which then takes its default.
pub fn without_setting(text: &str, key: &str) -> Result<String> {
    let mut document = parse(text)?;
    let (parents, name) = split_key(key)?;
    let parent =
        parents.iter().try_fold(document.as_table_mut() as &mut dyn TableLike, |table, parent| {
            table.get_mut(parent)?.as_table_like_mut()
        });
    if let Some(parent) = parent {
        parent.remove(&name);
    }
    Ok(document.to_string())
}

/// The text with a line of comment above a setting, or above the inline table that holds it.
pub fn with_comment(text: &str, key: &str, comment: &str) -> Result<String> {
    let document = toml_edit::Document::parse(text)
        .map_err(|error| syntax_error(text, error.message(), error.span()))?;
    let (parents, name) = split_key(key)?;
    let mut item = document.as_item();
    for part in parents.iter().chain([&name]) {
        match item.get(part) {
            Some(inner) if !item.is_value() => item = inner,
            _ => break,
        }
    }
    let Some(span) = item.span() else { bail!("{key} is not in the study") };
    let line_start = text[..span.start].rfind('\n').map_or(0, |end| end + 1);
    let (before, after) = text.split_at(line_start);
    Ok(format!("{before}# {comment}\n{after}"))
}

/// The line, from 1, of a setting, or of the nearest table around it.
pub fn line_of(text: &str, key: &str) -> Option<usize> {
    let document = toml_edit::Document::parse(text).ok()?;
    let (parents, name) = split_key(key).ok()?;
    let (mut item, mut start) = (document.as_item(), None);
    for part in parents.iter().chain([&name]) {
        let Some((key, inner)) = item.as_table_like().and_then(|table| table.get_key_value(part))
        else {
            break;
        };
        start = key.span().map(|span| span.start).or(start);
        item = inner;
    }
    start.map(|start| line_at(text, start))
}

pub fn syntax_error(text: &str, message: &str, span: Option<std::ops::Range<usize>>) -> Error {
    Error::new(format!("not valid TOML: {}", message.trim()))
        .at_study_line(span.map(|span| line_at(text, span.start)))
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

fn parse(text: &str) -> Result<DocumentMut> {
    text.parse()
        .map_err(|error: toml_edit::TomlError| syntax_error(text, error.message(), error.span()))
}

fn implicit_table() -> Table {
    let mut table = Table::new();
    table.set_implicit(true);
    table
}

/// A dotted key's parents and its last part. Quotes may be left off parts that hold no dot.
fn split_key(key: &str) -> Result<(Vec<String>, String)> {
    let mut parts: Vec<String> = match Key::parse(key) {
        Ok(parts) => parts.iter().map(|part| part.get().to_owned()).collect(),
        Err(_) => key.split('.').map(|part| part.trim().to_owned()).collect(),
    };
    match parts.pop() {
        Some(name) if !name.is_empty() && parts.iter().all(|part| !part.is_empty()) => {
            Ok((parts, name))
        }
        _ => bail!("\"{key}\" is not a key such as lapse.smooth.method"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STUDY: &str = "format = 1\n\n# The window\n[lapse]\nfrom = 2007-01-01  # audited\nsmooth \
         = { method = \"none\" }\n";

    #[test]
    fn an_edit_keeps_comments() {
        let text = with_setting(STUDY, "lapse.from", "2008-01-01").unwrap();
        assert_eq!(text, STUDY.replace("2007", "2008"));
    }

    #[test]
    fn edits_reach_inline_tables_and_new_sections() {
        let text = with_setting(STUDY, "lapse.smooth.jump", "8").unwrap();
        assert!(text.contains("smooth = { method = \"none\", jump = 8 }"), "{text}");
        let text = with_setting(&text, "shocks.segments.82/83.law", "normal").unwrap();
        assert!(text.ends_with("[shocks.segments.\"82/83\"]\nlaw = \"normal\"\n"), "{text}");
        assert!(!without_setting(&text, "lapse.smooth.jump").unwrap().contains("jump"));
    }

    #[test]
    fn a_setting_has_a_line() {
        assert_eq!(line_of(STUDY, "lapse.smooth.method"), Some(6));
        assert_eq!(line_of(STUDY, "lapse.to"), Some(4));
        assert_eq!(line_of(STUDY, "shocks.by"), None);
    }
}
