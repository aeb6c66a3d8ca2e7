//! Deaths by age, and the reference table of each segment.

pub mod reference;
pub mod section;
pub mod settings;

use settings::Mortality;

use crate::base::error::Result;
use crate::base::segments::Segments;
use crate::base::settings::Key;
use crate::engine::Context;
use crate::law::{Axis, Curve, LawSource};
use crate::models::experience::smooth::by_segment;
use crate::sections::experience::given::{curve_of, given};
use crate::sections::experience::observation::Risk;

pub const RISK: Risk = Risk::Mortality;

/// The reference in years of each of these segments that has one; nothing if the study names none.
pub fn references(cx: &Context, segments: &Segments) -> Result<Option<Vec<Option<Curve>>>> {
    let (common, own) = cx
        .read(|mortality: &Mortality| (mortality.reference.clone(), mortality.references.clone()));
    if common.is_none() && own.is_empty() {
        return Ok(None);
    }
    let read =
        |key: &str, source: &LawSource| given(cx, key, source, Axis::Age).map(|law| law.in_years());
    let common = common.map(|source| read("mortality.reference", &source)).transpose()?;
    let named = RISK.segments(cx)?;
    let own = by_segment(&own, &named.labels, &Key::new("mortality.references"))?;
    let curve = |(segment, parent): (usize, Option<usize>)| {
        let own = parent.and_then(|parent| own[parent].as_ref());
        let own = own.map(|(key, source)| read(&key.to_string(), source)).transpose()?;
        let law = own.as_ref().or(common.as_ref());
        law.map(|law| curve_of(law, Axis::Age, segments, segment)).transpose()
    };
    segments.within(&named).into_iter().enumerate().map(curve).collect::<Result<_>>().map(Some)
}
