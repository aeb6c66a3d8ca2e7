//! Declaring a setting once, with its default, range and help. Validation, forms and the reference
//! follow from that.

mod declare;
mod groups;
mod plain;
pub mod reading;
#[cfg(test)]
mod tests;

use std::fmt;

pub(crate) use declare::{choices, settings};
pub use groups::{Field, Flat, Overrides, read_field, read_group, write_field};
pub use reading::FilePath;
pub use toml::{Table as Fields, Value};

use crate::base::error::{Error, Result};

/// A type that a study file can hold.
pub trait Setting: Clone + PartialEq + Send + Sync + 'static {
    /// Whether its fields stand directly among those of the struct that holds it.
    const FLAT: bool = false;

    fn kind() -> Kind;

    fn read(value: &Value, key: &Key) -> Result<Self>;

    /// `None` for a setting that is not set.
    fn write(&self) -> Option<Value>;
}

/// The shape of a setting, for forms and the reference.
#[derive(Clone, Debug)]
pub enum Kind {
    Switch,
    Integer,
    Number,
    Text,
    Date,
    Path,
    Choice(&'static [&'static str]),
    List(Box<Kind>),
    /// Entries under names that the user chooses.
    Map(Box<Kind>),
    Group(fn() -> Vec<Field>),
    /// The settings of a group again, each one optional.
    Overrides(fn() -> Vec<Field>),
    /// One of several shapes, described in words.
    Other(&'static str),
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Switch => f.write_str("true or false"),
            Kind::Integer => f.write_str("a whole number"),
            Kind::Number => f.write_str("a number"),
            Kind::Text => f.write_str("text"),
            Kind::Date => f.write_str("a date such as 2012-12-31"),
            Kind::Path => f.write_str("a file name"),
            Kind::Choice(words) => write!(f, "one of {}", crate::base::text::quoted_list(*words)),
            Kind::List(item) => write!(f, "a list, each item {item}"),
            Kind::Map(_) | Kind::Group(_) | Kind::Overrides(_) => {
                f.write_str("a table of settings")
            }
            Kind::Other(words) => f.write_str(words),
        }
    }
}

/// The dotted key of a setting, such as `shocks.segments."82/83".law`.
#[derive(Clone, Debug, Default)]
pub struct Key(String);

impl Key {
    pub fn new(dotted: &str) -> Key {
        Key(dotted.to_owned())
    }

    pub fn child(&self, name: &str) -> Key {
        let name = toml_edit::Key::new(name);
        Key(if self.0.is_empty() { name.to_string() } else { format!("{}.{name}", self.0) })
    }

    pub fn error(&self, message: impl fmt::Display) -> Error {
        Error::setting(&self.0, message)
    }

    pub fn expected<T: Setting>(&self, found: &Value) -> Error {
        self.expected_kind(&T::kind(), found)
    }

    #[cold]
    fn expected_kind(&self, kind: &Kind, found: &Value) -> Error {
        self.error(format_args!("found {found}, expected {}", kind))
    }

    /// The error for a key that is not among `known`.
    pub fn unknown<'a>(&self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
        match crate::base::text::nearest(name, known) {
            Some(nearest) => self.child(name).error(format_args!(
                "unknown key; the nearest known key is {}",
                self.child(nearest)
            )),
            None => self.child(name).error("unknown key"),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
