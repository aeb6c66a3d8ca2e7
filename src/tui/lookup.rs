//! Finding a setting of the study by its dotted key.

use crate::base::settings::{Fields, Value};
use crate::study::Study;

/// What the study uses for the key, if it has the section.
pub fn value_of<'a>(study: &'a Study, key: &str) -> Option<&'a Value> {
    value_in(study.resolved(), key)
}

/// Whether the study file itself gives the setting.
pub fn is_given(study: &Study, key: &str) -> bool {
    study.text().parse::<Fields>().is_ok_and(|given| value_in(&given, key).is_some())
}

fn value_in<'a>(fields: &'a Fields, key: &str) -> Option<&'a Value> {
    let mut names = key.split('.');
    let section = fields.get(names.next()?)?;
    names.try_fold(section, |group, name| group.get(name))
}
