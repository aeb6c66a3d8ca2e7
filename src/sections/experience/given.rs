//! A law that the study gives: as numbers, as a file, or by the name of a built-in table.

use std::io::Read;
use std::sync::Arc;

use crate::base::calendar::Step;
use crate::base::error::{Error, Result};
use crate::base::settings::FilePath;
use crate::engine::Context;
use crate::input::{Records, decode_text};
use crate::law::file::read_law;
use crate::law::published::{NAMES, built_in, read_xtbml};
use crate::law::{Axis, Law, LawSource};

/// Far above any real table; a longer file is taken as cut.
const LARGEST_XML: u64 = 64 << 20;

/// `key` is the setting that names the law. Numbers are read along `axis`; a file or a table has an axis of its own.
pub fn given(cx: &Context, key: &str, source: &LawSource, axis: Axis) -> Result<Arc<Law>> {
    match source {
        LawSource::Rates(rates) => Ok(Arc::new(Law::yearly(key, axis, rates))),
        LawSource::Fitted => Err(Error::setting(
            key,
            "\"fitted\" cannot be used here; give rates, a file or a built-in table",
        )),
        LawSource::Named(name) => {
            cx.stage("given law", (key.to_owned(), name.clone(), axis), |cx, (key, name, axis)| {
                let law = named(cx, name, *axis).map_err(|error| error.within(key))?;
                Ok(Law { name: format!("{key} ({name})"), ..law })
            })
        }
    }
}

fn named(cx: &Context, name: &str, expected: Axis) -> Result<Law> {
    let unsegmented = |axis, curve| Law {
        name: String::new(),
        axis,
        step: Step::Year,
        columns: Vec::new(),
        curves: vec![(Vec::new(), curve)],
    };
    if let Some(curve) = built_in(name) {
        return Ok(unsegmented(Axis::Age, curve));
    }
    let source = cx.file(&FilePath(name.to_owned()));
    if [".xml", ".xtbml"].iter().any(|extension| name.to_lowercase().ends_with(extension)) {
        let mut bytes = Vec::new();
        let read = source.stream(cx.progress())?.take(LARGEST_XML).read_to_end(&mut bytes);
        read.map_err(|cause| Error::new(format!("cannot read {name}: {cause}")))?;
        let xml = decode_text(&bytes);
        let (axis, curve) = read_xtbml(&xml).map_err(|error| error.within(name))?;
        return Ok(unsegmented(axis, curve));
    }
    let records =
        Records::open(source, cx.progress()).map_err(|error| match name.contains('.') {
            true => error,
            false => Error::new(format!("{error}; the built-in tables are {}", NAMES.join(", "))),
        })?;
    let law = read_law(&records, expected)?;
    records.warnings().into_iter().for_each(|warning| cx.warn(warning));
    Ok(law)
}
