//! The regulation's own figures, read from its data file.

use std::sync::LazyLock;

use crate::base::settings::{Fields, Key, Setting, Value};

static PUBLISHED: LazyLock<Value> = LazyLock::new(|| {
    include_str!("regulation.toml").parse::<Fields>().expect("regulation.toml is valid TOML").into()
});

/// The parameter under a dotted key of `regulation.toml`.
pub(super) fn published<T: Setting>(key: &str) -> T {
    let value = key.split('.').try_fold(&*PUBLISHED, |value, name| value.get(name));
    value
        .and_then(|value| T::read(value, &Key::new(key)).ok())
        .expect("regulation.toml has every parameter")
}
