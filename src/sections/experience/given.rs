//! A law that the study gives: as numbers, as a file, or by the name of a built-in table.

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::segments::Segments;
use crate::base::settings::FilePath;
use crate::base::text::same_name;
use crate::engine::Context;
use crate::law::file::read_law_file;
use crate::law::published::{NAMES, built_in};
use crate::law::{Axis, Curve, Law, LawSource};

/// `key` is the setting that names the law. Numbers are read along `axis`; a file or a table has an
/// axis of its own.
pub fn given(cx: &Context, key: &str, source: &LawSource, axis: Axis) -> Result<Arc<Law>> {
    match source {
        LawSource::Rates(rates) => Ok(Arc::new(Law::yearly(key, axis, rates))),
        LawSource::Fitted => Err(Error::setting(
            key,
            "\"fitted\" cannot be used here; give rates, a file or a built-in table",
        )),
        LawSource::Adjusted(law, change) => {
            Ok(Arc::new(change.apply(&*given(cx, key, law, axis)?)))
        }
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

/// The curve of a law along `axis` that applies to one of these segments.
pub fn curve_of(law: &Law, axis: Axis, segments: &Segments, segment: usize) -> Result<Curve> {
    let fault = |message: String| Error::new(message).within(&law.name);
    if law.axis != axis {
        return Err(fault(format!(
            "a law by {} is needed, and this one is by {}",
            axis.word(),
            law.axis.word()
        )));
    }
    let label = |name: &String| {
        let place = segments.columns.iter().position(|column| same_name(column, name));
        let section = if axis == Axis::Age { "mortality" } else { "lapse" };
        let place = place.ok_or_else(|| {
            fault(format!("this table is by \"{name}\": add that to {section}.by"))
        })?;
        Ok(segments.labels[segment][place].clone())
    };
    if let [(labels, curve)] = &law.curves[..]
        && labels.is_empty()
    {
        return Ok(curve.clone());
    }
    let labels = law.columns.iter().map(label).collect::<Result<Vec<_>>>()?;
    law.rates(&labels, None).cloned().map(Curve::Period)
}
