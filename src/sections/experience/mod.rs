//! What the `[lapse]`, `[mortality]` and `[backtest]` sections share, and the way to any law.

pub mod choosing;
pub mod crude;
pub mod drivers;
pub mod fitted;
pub mod given;
pub mod layout;
mod lives;
pub mod observation;
pub mod outcomes;
pub mod period;
pub mod rates;
pub mod risk;
pub mod settings;
pub mod summary;
pub mod surface;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use given::given;
use observation::Risk;

use crate::base::error::Result;
use crate::engine::Context;
use crate::law::{Axis, Law, LawSource};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LawKind {
    Lapse,
    /// The same for the run-off, on which the ALM model may add dynamic lapses.
    ProjectedLapse,
    Partial,
    Mortality,
}

/// The law that the setting `key` names: a given one, or the study's own.
pub fn resolve(cx: &Context, key: &str, source: &LawSource, kind: LawKind) -> Result<Arc<Law>> {
    if let LawSource::Adjusted(law, adjustment) = source {
        return Ok(Arc::new(adjustment.apply(&*resolve(cx, key, law, kind)?)));
    }
    if *source != LawSource::Fitted {
        return given(
            cx,
            key,
            source,
            if kind == LawKind::Mortality { Axis::Age } else { Axis::Duration },
        );
    }
    let law = match kind {
        LawKind::Lapse => fitted::fitted(cx, Risk::Lapse)?.law(),
        LawKind::Mortality => fitted::fitted(cx, Risk::Mortality)?.law(),
        LawKind::ProjectedLapse => super::lapse::dynamic::projected_law(cx)?,
        LawKind::Partial => super::lapse::partial_law(cx)?,
    };
    Ok(Arc::new(Law { name: format!("{key} (the fitted {})", law.name), ..law }))
}
