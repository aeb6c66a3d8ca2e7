//! The names of files among the settings of a study.

use std::fs;
use std::path::Path;

use toml_edit::{DocumentMut, Item, Value};

use super::{SECTIONS, Study};
use crate::base::settings::{FilePath, Kind};
use crate::base::text::same_name;
use crate::input::Source;

/// The word that stands for the extract where a file of model points is expected.
const FROM_THE_EXTRACT: &str = "extract";

/// Whether the study names the file at `path`, under any spelling.
pub fn is_input(study: &Study, path: &Path) -> bool {
    let Ok(path) = fs::canonicalize(path) else { return false };
    let mut found = false;
    with_file_names(study, &mut |name| {
        if let Source::File(file) = study.files().source(&FilePath::named(name)) {
            found |= fs::canonicalize(file).is_ok_and(|file| file == path);
        }
        None
    });
    found
}

pub(super) type Rename<'a> = dyn FnMut(&str) -> Option<String> + 'a;

/// The study's text, with each file's name replaced by what `rename` gives for it.
pub(super) fn with_file_names(study: &Study, rename: &mut Rename) -> String {
    let Ok(mut document) = study.text().parse::<DocumentMut>() else {
        return study.text().to_owned();
    };
    let mut renamed = false;
    for section in SECTIONS {
        let Some(item) = document.as_table_mut().get_mut(section.name) else { continue };
        visit_item(item, &(section.kind)(), &mut |value, kind| {
            let Value::String(name) = value else { return };
            // A law or a curve is a file only if there is one of that name.
            let exists = match study.files().source(&FilePath::named(name.value().clone())) {
                Source::File(file) => file.exists() && !name.value().is_empty(),
                _ => true,
            };
            let is_file = match kind {
                Kind::Path => !same_name(name.value(), FROM_THE_EXTRACT),
                Kind::Other(_) => exists,
                _ => false,
            };
            if let Some(new) = is_file.then(|| rename(name.value())).flatten() {
                let decor = name.decor().clone();
                *value = new.into();
                *value.decor_mut() = decor;
                renamed = true;
            }
        });
    }
    if renamed { document.to_string() } else { study.text().to_owned() }
}

pub type Visit<'a> = dyn FnMut(&mut Value, &Kind) + 'a;

fn visit_item(item: &mut Item, kind: &Kind, visit: &mut Visit) {
    match item {
        Item::Value(value) => visit_value(value, kind, visit),
        Item::Table(table) => {
            table.iter_mut().for_each(|(name, item)| visit_item(item, &inner(kind, &name), visit))
        }
        Item::ArrayOfTables(tables) => (tables.iter_mut().flat_map(|table| table.iter_mut()))
            .for_each(|(name, item)| visit_item(item, &inner(kind, &name), visit)),
        Item::None => {}
    }
}

fn visit_value(value: &mut Value, kind: &Kind, visit: &mut Visit) {
    match (value, kind) {
        (value, Kind::List(item)) => visit_value(value, item, visit),
        (Value::Array(items), _) => {
            items.iter_mut().for_each(|item| visit_value(item, kind, visit))
        }
        (Value::InlineTable(table), _) => {
            table
                .iter_mut()
                .for_each(|(name, value)| visit_value(value, &inner(kind, &name), visit));
        }
        (value, _) => visit(value, kind),
    }
}

/// The kind of what stands under `name` in a setting of this kind.
pub fn inner(kind: &Kind, name: &str) -> Kind {
    match kind {
        Kind::Group(fields) | Kind::Overrides(fields) => fields()
            .into_iter()
            .find(|field| field.name == name)
            .map_or(Kind::Text, |field| field.kind),
        Kind::Map(entry) => Kind::clone(entry),
        Kind::List(item) => inner(item, name),
        Kind::Path | Kind::Other(_) if FilePath::is_reading_setting(name) => Kind::Text,
        other => other.clone(),
    }
}
