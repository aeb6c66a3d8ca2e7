//! The regulation's own figures, read from its data files.

use std::sync::LazyLock;

use crate::base::settings::{Fields, Key, Setting, Value};

static RULES_2016: LazyLock<Value> = LazyLock::new(|| parsed(include_str!("regulation.toml")));
/// Only what differs from the rules of 2016.
pub(super) static RULES_2027: LazyLock<Value> =
    LazyLock::new(|| parsed(include_str!("regulation-2027.toml")));

fn parsed(text: &str) -> Value {
    text.parse::<Fields>().expect("the regulation's files are valid TOML").into()
}

/// The parameter under a dotted key, from the first rules that have it.
pub(super) fn published<T: Setting>(key: &str) -> T {
    let find =
        |rules: &'static Value| key.split('.').try_fold(rules, |value, name| value.get(name));
    let value = find(&RULES_2016).or_else(|| find(&RULES_2027));
    value
        .and_then(|value| T::read(value, &Key::new(key)).ok())
        .expect("the regulation's files have every parameter")
}
