//! The stage that turns counts into laws.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::observation::{Risk, crude, pick};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::segments::Segments;
use crate::base::settings::Key;
use crate::base::text::quoted_list;
use crate::engine::Context;
use crate::law::{Curve, Law, Rates};
use crate::models::experience::completion::{Closing, LAST_AGE, close_coale_kisker, open_with};
use crate::models::experience::count::Basis;
use crate::models::experience::crude::CrudeRate;
use crate::models::experience::smooth::{Fit, Smoothing, fit};
use crate::sections::mortality::references;
use crate::sections::mortality::settings::Mortality;

const LAPSE_YEARS: usize = 40;

/// The laws of a section on one window.
pub struct Fitted {
    pub risk: Risk,
    pub basis: Basis,
    pub segments: Arc<Segments>,
    /// One for each segment.
    pub laws: Vec<SegmentLaw>,
}

pub struct SegmentLaw {
    pub crude: Arc<[CrudeRate]>,
    pub fit: Fit,
    /// Why there is no law, or what to doubt in it.
    pub remark: Option<String>,
}

/// The study's own laws.
pub fn fitted(cx: &Context, risk: Risk) -> Result<Arc<Fitted>> {
    cx.stage("fitted laws", risk, |cx, &risk| {
        let basis = risk.basis(cx)?;
        let fitted = Fitted::new(cx, risk, basis, &crude(cx, risk, basis)?)?;
        fitted.warn(cx, &risk.key("law"));
        Ok(fitted)
    })
}

/// The settings that each segment is smoothed with.
pub fn smoothings(cx: &Context, risk: Risk) -> Result<Vec<Smoothing>> {
    let (smooth, step) = pick!(cx, risk, |section| (section.smooth.clone(), section.step));
    smooth.of_segments(&risk.segments(cx)?.labels, step, &Key::new(&risk.key("smooth")))
}

/// The number of steps that a law runs for.
fn horizon(risk: Risk, basis: Basis) -> usize {
    basis.step.per_year() * if risk == Risk::Lapse { LAPSE_YEARS } else { LAST_AGE + 1 }
}

impl Fitted {
    /// Fits the section's method to these crude rates of its segments.
    pub fn new(
        cx: &Context,
        risk: Risk,
        basis: Basis,
        crude: &[Arc<[CrudeRate]>],
    ) -> Result<Fitted> {
        let smoothings = smoothings(cx, risk)?;
        let (references, closing) = match risk {
            Risk::Lapse => (None, Closing::None),
            Risk::Mortality => {
                (references(cx)?, cx.read(|mortality: &Mortality| mortality.closing))
            }
        };
        let progress = cx.progress();
        progress.begin("Fitting laws", crude.len() as u64);
        let law = |(segment, crude): (usize, &Arc<[CrudeRate]>)| {
            let mut fit = fit(crude, &smoothings[segment], basis.step, horizon(risk, basis));
            if let Some(reference) =
                references.as_ref().and_then(|references| references[segment].as_ref())
            {
                open_with(&mut fit, reference, basis.step, basis.window.to.year());
            }
            let above_range = match closing {
                Closing::None => fit.remark_above_range(),
                Closing::CoaleKisker => close_coale_kisker(&mut fit, basis.step).map(str::to_owned),
            };
            let remark = [fit.remark(crude), above_range]
                .into_iter()
                .flatten()
                .reduce(|a, b| format!("{a}; {b}"));
            progress.advance(1).map(|()| SegmentLaw { crude: crude.clone(), fit, remark })
        };
        let laws = parallel::tasks(crude.len(), |segment| law((segment, &crude[segment])))
            .into_iter()
            .collect::<Result<_>>()?;
        Ok(Fitted { risk, basis, segments: risk.segments(cx)?, laws })
    }

    /// One warning for each kind of trouble, with the segments that have it.
    pub fn warn(&self, cx: &Context, subject: &str) {
        let mut troubles = BTreeMap::<(&str, bool), Vec<String>>::new();
        for (segment, law) in self.laws.iter().enumerate() {
            if let Some(remark) = &law.remark {
                troubles
                    .entry((remark, law.fit.outcome.is_err()))
                    .or_default()
                    .push(self.segments.name(segment));
            }
        }
        for ((remark, failed), names) in troubles {
            let segments = if self.segments.columns.is_empty() {
                String::new()
            } else {
                format!(" for {}", quoted_list(names))
            };
            let advice = if failed {
                "; the rates are left empty, so try another method, range or window, or wider segments"
            } else {
                ""
            };
            cx.warn(format!("{subject}{segments}: {remark}{advice}"));
        }
    }

    pub fn horizon(&self) -> usize {
        horizon(self.risk, self.basis)
    }

    /// Exactly what the section's `law` table holds.
    pub fn law(&self) -> Law {
        let curve = |law: &SegmentLaw| {
            Curve::Period(Rates::new(law.fit.rates[..self.horizon()].iter().copied()))
        };
        Law {
            name: self.risk.key("law"),
            axis: self.basis.axis,
            step: self.basis.step,
            columns: self.segments.columns.clone(),
            curves: self.segments.labels.iter().cloned().zip(self.laws.iter().map(curve)).collect(),
        }
    }
}
