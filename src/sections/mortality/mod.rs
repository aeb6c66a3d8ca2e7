//! Deaths by age, and the reference table of each segment.

pub mod reference;
pub mod section;
pub mod settings;

use settings::Mortality;

use crate::base::error::{Error, Result};
use crate::base::segments::Segments;
use crate::base::settings::Key;
use crate::base::text::same_name;
use crate::engine::Context;
use crate::law::{Axis, Curve, Law, LawSource};
use crate::models::experience::smooth::by_segment;
use crate::sections::experience::given::given;
use crate::sections::experience::observation::Risk;

pub const RISK: Risk = Risk::Mortality;

/// Each segment's reference in years, if it has one; nothing if the study names none.
pub fn references(cx: &Context) -> Result<Option<Vec<Option<Curve>>>> {
    let (common, own) = cx
        .read(|mortality: &Mortality| (mortality.reference.clone(), mortality.references.clone()));
    if common.is_none() && own.is_empty() {
        return Ok(None);
    }
    let segments = RISK.segments(cx)?;
    let read =
        |key: &str, source: &LawSource| given(cx, key, source, Axis::Age).map(|law| law.in_years());
    let common = common.map(|source| read("mortality.reference", &source)).transpose()?;
    let curve = |(segment, own): (usize, Option<(Key, &LawSource)>)| {
        let own = own.map(|(key, source)| read(&key.to_string(), source)).transpose()?;
        own.as_ref().or(common.as_ref()).map(|law| curve_of(law, &segments, segment)).transpose()
    };
    let own = by_segment(&own, &segments.labels, &Key::new("mortality.references"))?;
    own.into_iter().enumerate().map(curve).collect::<Result<_>>().map(Some)
}

fn curve_of(law: &Law, segments: &Segments, segment: usize) -> Result<Curve> {
    let fault = |message: String| Error::new(message).within(&law.name);
    if law.axis != Axis::Age {
        return Err(fault("a reference is by age, and this law is by duration".into()));
    }
    let label = |name: &String| {
        let place = segments.columns.iter().position(|column| same_name(column, name));
        let place = place.ok_or_else(|| {
            fault(format!("this table is by \"{name}\": add that to mortality.by"))
        })?;
        Ok(segments.labels[segment][place].clone())
    };
    match &law.curves[..] {
        [(labels, curve)] if labels.is_empty() => Ok(curve.clone()),
        _ => law
            .rates(&law.columns.iter().map(label).collect::<Result<Vec<_>>>()?, None)
            .cloned()
            .map(Curve::Period),
    }
}
