//! The rows of a settings form, generated from what the sections declare.

use std::ops::RangeInclusive;
use std::path::Path;

use super::pane;
use crate::base::error::Error;
use crate::base::settings::{Field, Fields, Key, Kind, Value};
use crate::base::text::grouped;
use crate::study::{SECTIONS, SectionSpec, Study, Topic, sections_of};

#[derive(Clone, Debug)]
pub struct Row {
    pub key: String,
    pub name: String,
    /// 0 for a section.
    pub depth: usize,
    pub help: &'static str,
    pub kind: Kind,
    /// What the study uses, whether given or by default.
    pub value: Option<Value>,
    pub default: Option<Value>,
    pub range: Option<RangeInclusive<f64>>,
    /// Whether the study file gives it.
    pub is_given: bool,
}

impl Row {
    pub fn holds_settings(&self) -> bool {
        matches!(self.kind, Kind::Group(_) | Kind::Map(_) | Kind::Overrides(_))
    }

    /// The row of one of this row's settings, without its value.
    pub fn field(&self, field: Field) -> Row {
        let default = self
            .default
            .as_ref()
            .and_then(|default| default.get(field.name))
            .cloned()
            .or(field.default);
        Row { help: field.help, default, range: field.range, ..self.entry(field.name, field.kind) }
    }

    /// The row of an entry of this map, without its value.
    pub fn entry(&self, name: &str, kind: Kind) -> Row {
        let key = Key::new(&self.key).child(name).to_string();
        let depth = self.depth + 1;
        let help = self.help;
        let range = self.range.clone();
        Row {
            key,
            name: name.to_owned(),
            depth,
            help,
            kind,
            value: None,
            default: None,
            range,
            is_given: false,
        }
    }

    /// What may be typed, with the limits and the default.
    pub fn expects(&self) -> String {
        let limit =
            |limit: f64| if limit.abs() >= 1e4 { grouped(limit, 0) } else { limit.to_string() };
        let limits = self
            .range
            .as_ref()
            .map(|range| format!(", from {} to {}", limit(*range.start()), limit(*range.end())));
        let default = self.default.as_ref().map(typed_form).filter(|default| !default.is_empty());
        let default = default.map(|default| format!("; by default {default}"));
        format!("Takes {}{}{}.", self.kind, limits.unwrap_or_default(), default.unwrap_or_default())
    }

    /// What the user typed, as TOML. Quotes and brackets may be left out, and `5%` is 0.05.
    pub fn to_toml(&self, typed: &str) -> String {
        to_toml(&self.kind, typed.trim())
    }
}

pub fn rows(topic: Topic, study: &Study) -> Vec<Row> {
    let in_use = pane::sections_in_use(topic, study);
    let unfolded = |section: &SectionSpec| in_use.iter().any(|used| used.name == section.name);
    let folded = sections_of(topic)
        .filter(|section| !unfolded(section))
        .map(|section| header(section, study));
    in_use.iter().flat_map(|section| section_rows(section, study)).chain(folded).collect()
}

fn header(section: &SectionSpec, study: &Study) -> Row {
    Row {
        key: section.name.to_owned(),
        name: format!("[{}]", section.name),
        depth: 0,
        help: section.help,
        kind: (section.kind)(),
        value: study.resolved().get(section.name).cloned(),
        default: None,
        range: None,
        is_given: study.has(section.name),
    }
}

pub fn section_rows(section: &SectionSpec, study: &Study) -> Vec<Row> {
    let given: Fields = study.text().parse().unwrap_or_default();
    let mut rows = Vec::new();
    unfold(header(section, study), given.get(section.name), &mut rows);
    for row in &mut rows {
        if let Some(default) = study.format().default_of(&row.key) {
            // A section that the study lacks shows its defaults.
            let shown = row.value.take().filter(|_| study.has(section.name));
            row.value = shown.or_else(|| Some(default.clone()));
            row.default = Some(default);
        }
    }
    rows
}

fn unfold(row: Row, given: Option<&Value>, rows: &mut Vec<Row>) {
    let has = |name: &str| row.value.as_ref().is_some_and(|value| value.get(name).is_some());
    let children: Vec<Row> = match &row.kind {
        Kind::Group(fields) if row.value.is_some() || row.depth == 0 => {
            fields().into_iter().map(|field| row.field(field)).collect()
        }
        Kind::Overrides(fields) => fields()
            .into_iter()
            .filter(|field| has(field.name))
            .map(|field| overriding(&row, field))
            .collect(),
        Kind::Map(kind) => {
            let names = row.value.iter().filter_map(Value::as_table).flat_map(Fields::keys);
            names.map(|name| row.entry(name, Kind::clone(kind))).collect()
        }
        _ => Vec::new(),
    };
    let value = row.value.clone();
    rows.push(row);
    for child in children {
        let given = given.and_then(|given| given.get(&child.name));
        let value =
            value.as_ref().map_or(child.default.clone(), |value| value.get(&child.name).cloned());
        unfold(Row { value, is_given: given.is_some(), ..child }, given, rows);
    }
}

/// An override has no default of its own, and a group within it only overrides what it gives.
pub fn overriding(parent: &Row, field: Field) -> Row {
    let row = parent.field(field);
    let kind = if let Kind::Group(fields) = row.kind { Kind::Overrides(fields) } else { row.kind };
    Row { kind, default: None, ..row }
}

/// The setting that an error blames, or else what it asks for: a section, if one would do, or the
/// first setting.
pub fn setting_named_by(error: &Error) -> Option<String> {
    let is_section = |name: &str| SECTIONS.iter().any(|section| section.name == name);
    let named = |word: &str| {
        let word = word.trim_matches(|c: char| ".,:;`\"()".contains(c));
        let key = word.trim_matches(['[', ']']);
        let (section, rest) = key.split_once('.').unwrap_or((key, ""));
        let is_key =
            key != word || !rest.is_empty() && !["csv", "toml", "xlsx", "parquet"].contains(&rest);
        (is_section(section) && is_key).then(|| key.to_owned())
    };
    let text = error.to_string();
    let need = text.split(':').next().unwrap_or_default();
    let mut words =
        need.split_whitespace().filter(|word| word.starts_with('[')).chain(text.split_whitespace());
    error.setting_key().map(str::to_owned).or_else(|| words.find_map(named))
}

/// The setting that names the file at fault in an error such as `assets.csv, line 3: …`.
pub fn setting_of_file_in(error: &Error, study: &Study) -> Option<String> {
    let text = error.to_string();
    let file = Path::new(text.split([':', ',']).next()?).file_name()?;
    let is_at_fault = |row: &Row| {
        let paths = row.value.as_ref().map(typed_form).unwrap_or_default();
        row.is_given && paths.split(", ").any(|path| Path::new(path).file_name() == Some(file))
    };
    let mut rows = SECTIONS.iter().flat_map(|section| section_rows(section, study));
    rows.find(is_at_fault).map(|row| row.key)
}

/// A value as the user would type it.
pub fn typed_form(value: &Value) -> String {
    let is_bare = |item: &Value| {
        !item.is_array() && !item.is_table() && !item.as_str().is_some_and(needs_quotes)
    };
    match value {
        Value::String(text) => text.clone(),
        Value::Float(number) => number.to_string(),
        Value::Datetime(date) => date.to_string(),
        Value::Array(items) if items.iter().all(is_bare) => {
            items.iter().map(typed_form).collect::<Vec<_>>().join(", ")
        }
        Value::Table(entries) if entries.is_empty() => String::new(),
        other => other.to_string(),
    }
}

fn needs_quotes(text: &str) -> bool {
    text.is_empty() || text.contains(',') || text.starts_with('[') || text.trim() != text
}

pub fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

pub fn quoted_list(items: &[String]) -> String {
    Value::from(items.to_vec()).to_string()
}

pub fn to_toml(kind: &Kind, typed: &str) -> String {
    let parsed = typed.parse::<toml_edit::Value>().ok();
    let list = |items: Vec<String>| format!("[{}]", items.join(", "));
    match kind {
        _ if parsed
            .as_ref()
            .is_some_and(|value| value.is_str() || value.is_array() || value.is_inline_table()) =>
        {
            typed.to_owned()
        }
        Kind::Text | Kind::Path | Kind::Choice(_) => quoted(typed),
        Kind::List(item) => list(typed.split(',').map(|part| to_toml(item, part.trim())).collect()),
        Kind::Other(_) if parsed.is_none() => {
            // A bare comma could be a decimal one, so a space must follow it.
            match typed.replace("..", ", ").split(", ").map(number).collect::<Option<Vec<_>>>() {
                Some(numbers) if numbers.len() > 1 => list(numbers),
                _ => number(typed).unwrap_or_else(|| quoted(typed)),
            }
        }
        _ if parsed.is_some() => typed.to_owned(),
        _ => number(typed).unwrap_or_else(|| quoted(typed)),
    }
}

fn number(typed: &str) -> Option<String> {
    let number = match typed.trim().strip_suffix('%') {
        // Moving the point in the text keeps 0.7% from becoming 0.006999999999999999.
        Some(per_cent) => format!("{}e-2", per_cent.trim()).parse::<f64>(),
        None => typed.trim().parse(),
    };
    number.ok().filter(|number| number.is_finite()).map(|number| number.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_brackets_may_be_left_out() {
        let words = Kind::List(Box::new(Kind::Text));
        assert_eq!(to_toml(&words, "Réseau, 007"), r#"["Réseau", "007"]"#);
        assert_eq!(to_toml(&Kind::Text, "2012"), r#""2012""#);
        assert_eq!(to_toml(&Kind::Number, "0.7%"), "0.007");
        assert_eq!(to_toml(&Kind::Date, "2012-12-31"), "2012-12-31");
        assert_eq!(to_toml(&Kind::Other(""), "0..215"), "[0, 215]");
        assert_eq!(to_toml(&Kind::Other(""), "3%, 4%"), "[0.03, 0.04]");
        assert_eq!(to_toml(&Kind::Other(""), "../old.csv"), r#""../old.csv""#);
    }

    #[test]
    fn a_decimal_comma_is_not_taken_for_a_list_of_rates() {
        assert_eq!(to_toml(&Kind::Other(""), "0,01"), r#""0,01""#);
    }
}
