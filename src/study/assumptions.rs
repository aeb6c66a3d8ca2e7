//! A study's resolved settings as one flat list, for the manifest, the report and the comparison of
//! two studies.

use super::{SECTIONS, Study};
use crate::base::currency::Currency;
use crate::base::order::Order;
use crate::base::settings::{Field, Fields, Key, Kind, Value};

#[derive(Clone, Debug)]
pub struct Assumption {
    pub section: &'static str,
    /// Dotted, as `--set` takes it.
    pub key: String,
    pub value: Value,
    pub help: &'static str,
    /// Whether the study states it, or leaves it to its default.
    pub is_stated: bool,
}

impl Assumption {
    /// The value on one line, text without its quotes.
    pub fn shown(&self) -> String {
        self.value.as_str().map_or_else(|| self.value.to_string(), str::to_owned)
    }

    pub fn is_seed(&self) -> bool {
        self.key.ends_with(".seed")
    }

    /// Every text in the value, any of which may be the name of a file or of a law.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        texts_in(&self.value).into_iter()
    }
}

fn texts_in(value: &Value) -> Vec<&str> {
    match value {
        Value::String(text) => vec![text],
        Value::Array(items) => items.iter().flat_map(texts_in).collect(),
        Value::Table(entries) => entries.values().flat_map(texts_in).collect(),
        _ => Vec::new(),
    }
}

/// Sections in the order of the chain, and settings in the order of their declaration.
pub fn assumptions(study: &Study) -> Vec<Assumption> {
    let stated: Fields = study.text().parse().unwrap_or_default();
    let mut found = vec![Assumption {
        section: Currency::KEY,
        key: Currency::KEY.to_owned(),
        value: study.currency().code().into(),
        help: Currency::HELP,
        is_stated: stated.contains_key(Currency::KEY),
    }];
    for section in SECTIONS {
        let Some(value) = study.resolved().get(section.name) else { continue };
        let (key, kind) = (Key::new(section.name), (section.kind)());
        let node = Node { key, kind, help: section.help, value, stated: stated.get(section.name) };
        node.flatten(section.name, &mut found);
    }
    found
}

struct Node<'a> {
    key: Key,
    kind: Kind,
    help: &'static str,
    value: &'a Value,
    stated: Option<&'a Value>,
}

impl Node<'_> {
    fn flatten(&self, section: &'static str, found: &mut Vec<Assumption>) {
        let fields: Vec<Field> = match &self.kind {
            Kind::Group(fields) | Kind::Overrides(fields) => fields(),
            _ => Vec::new(),
        };
        let Some(entries) = self.value.as_table().filter(|_| !matches!(self.kind, Kind::Other(_)))
        else {
            let (key, value) = (self.key.to_string(), self.value.clone());
            return found.push(Assumption {
                section,
                key,
                value,
                help: self.help,
                is_stated: self.stated.is_some(),
            });
        };
        let mut entries: Vec<_> = entries.iter().collect();
        entries.order_by_key(|(name, _)| fields.iter().position(|field| field.name == *name));
        for (name, value) in entries {
            let (kind, help) = match (fields.iter().find(|field| field.name == name), &self.kind) {
                (Some(field), _) => (field.kind.clone(), field.help),
                (None, Kind::Map(entry)) => (Kind::clone(entry), self.help),
                (None, _) => (Kind::Text, self.help),
            };
            let stated = self.stated.and_then(|stated| stated.get(name));
            Node { key: self.key.child(name), kind, help, value, stated }.flatten(section, found);
        }
    }
}
