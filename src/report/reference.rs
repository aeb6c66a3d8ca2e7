//! The study reference, written from the declarations of settings and tables.

use crate::base::currency::Currency;
use crate::base::settings::{Field, Kind};
use crate::study::format::OLD_DEFAULTS;
use crate::study::{Role, SECTIONS, SectionSpec};

const INTRODUCTION: &str = "\
# Study reference

`lapselab reference` prints this page. [The study file](study.md) gives the general rules. `NAME` stands for a name \
of your choice, and the table marked *main* is the one that `lapselab run` prints when none is named.
";

pub fn reference() -> String {
    let sections: String = SECTIONS.iter().map(section).collect();
    format!("{INTRODUCTION}{}{sections}", formats())
}

fn formats() -> String {
    let mut text = format!(
        "\n## Top-level keys\n\n`{}`: {} By default, `\"{}\"`.\n\n`format`: 1 or 2. The defaults \
         on this \
         page are those of format 2. A study in format 1 has these instead:\n\n\
         | Setting | Format 1 | In format 2 |\n|---|---|---|\n",
        Currency::KEY,
        Currency::HELP,
        Currency::default().code()
    );
    for old in OLD_DEFAULTS {
        text += &format!("| `{}` | `{}` | {} |\n", old.key, old.value, old.instead);
    }
    text
}

fn section(section: &SectionSpec) -> String {
    let mut text = format!(
        "\n## `[{}]`\n\n{}\n\n| Setting | Takes | Default | Meaning |\n|---|---|---|---|\n",
        section.name, section.help
    );
    if let Kind::Group(fields) = (section.kind)() {
        fields().iter().for_each(|field| describe(field, "", &mut text));
    }
    text.push_str("\n| Table | Holds |\n|---|---|\n");
    for table in section.tables {
        text += &format!(
            "| `{}`{} | {} |\n",
            table.name,
            if table.role == Role::Main { " *main*" } else { "" },
            table.help
        );
    }
    text
}

fn describe(field: &Field, parent: &str, text: &mut String) {
    let (key, kind) = match &field.kind {
        Kind::Map(entry) => (format!("{parent}{}.NAME", field.name), &**entry),
        kind => (format!("{parent}{}", field.name), kind),
    };
    let takes = match (kind, &field.range) {
        (Kind::Overrides(fields), _) => format!(
            "any of {}",
            fields().iter().map(|field| format!("`{}`", field.name)).collect::<Vec<_>>().join(", ")
        ),
        (kind, Some(range)) => format!("{kind}, from {} to {}", range.start(), range.end()),
        (kind, None) => kind.to_string(),
    };
    let is_shown = |default: &&toml::Value| {
        !default.is_table() && default.as_array().is_none_or(|items| !items.is_empty())
    };
    let default = field
        .default
        .as_ref()
        .filter(is_shown)
        .map(|default| format!("`{default}`"))
        .unwrap_or_default();
    *text += &format!("| `{key}` | {takes} | {default} | {} |\n", field.help.replace('|', "\\|"));
    if let Kind::Group(fields) = kind {
        for inner in fields() {
            let default = field
                .default
                .as_ref()
                .and_then(|group| group.get(inner.name))
                .cloned()
                .or(inner.default.clone());
            describe(&Field { default, ..inner }, &format!("{key}."), text);
        }
    }
}
