//! A law that the study gives: as numbers, as a file, or by the name of a built-in table.

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::settings::FilePath;
use crate::engine::Context;
use crate::law::file::read_law_file;
use crate::law::published::{NAMES, built_in};
use crate::law::{Axis, Law, LawSource};

/// `key` is the setting that names the law. Numbers are read along `axis`; a file or a table has an
/// axis of its own.
pub fn given(cx: &Context, key: &str, source: &LawSource, axis: Axis) -> Result<Arc<Law>> {
    match source {
        LawSource::Rates(rates) => Ok(Arc::new(Law::yearly(key, axis, rates))),
        LawSource::Fitted => Err(Error::setting(
            key,
            "\"fitted\" cannot be used here; give rates, a file or a built-in table",
        )),
        LawSource::Named(name) => {
            cx.stage("given law", (key.to_owned(), name.clone(), axis), |cx, (key, name, axis)| {
                let path = FilePath { key: key.clone(), ..name.clone() };
                let law = named(cx, &path, *axis).map_err(|error| error.within(key))?;
                Ok(Law { name: format!("{key} ({name})"), ..law })
            })
        }
    }
}

fn named(cx: &Context, path: &FilePath, expected: Axis) -> Result<Law> {
    if let Some(curve) = built_in(&path.name) {
        return Ok(Law::unsegmented(Axis::Age, curve));
    }
    let (law, warnings) =
        read_law_file(cx.file(path), expected, cx.progress()).map_err(|error| {
            match path.name.contains('.') {
                true => error,
                false => {
                    Error::new(format!("{error}; the built-in tables are {}", NAMES.join(", ")))
                }
            }
        })?;
    warnings.into_iter().for_each(|warning| cx.warn(warning));
    Ok(law)
}
