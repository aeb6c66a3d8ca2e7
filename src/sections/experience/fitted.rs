//! The stage that turns crude rates into laws.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::crude::crude;
use super::given::{curve_of, given};
use super::observation::segments;
use super::risk::{Risk, pick};
use crate::base::error::{Error, Result};
use crate::base::segments::Segments;
use crate::base::settings::Key;
use crate::base::text::quoted_list;
use crate::engine::Context;
use crate::law::{Curve, Law, Rates};
use crate::models::experience::completion::{
    Closing, LAST_AGE, close_coale_kisker, open_with, reference_rates,
};
use crate::models::experience::count::Basis;
use crate::models::experience::crude::CrudeRate;
use crate::models::experience::goodness::{Goodness, REJECTED};
use crate::models::experience::lives::Window;
use crate::models::experience::smooth::series::Failure;
use crate::models::experience::smooth::{
    Effect, Fit, Observed, PoolSummary, Smooth, Smoothing, Tail, fit_segments,
};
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
    /// The pool that most of them come from, or why they were fitted alone after all.
    pub pool: Option<Result<PoolSummary, Failure>>,
}

pub struct SegmentLaw {
    pub crude: Arc<[CrudeRate]>,
    pub fit: Fit,
    /// Why there is no law, or what to doubt in it.
    pub remarks: Vec<String>,
    pub goodness: Option<Goodness>,
    /// How far the law is from its own data, if that is sure and enough to matter.
    pub rejected_by: Option<f64>,
}

/// What a fit needs beside the crude rates.
pub struct Recipe {
    pub risk: Risk,
    pub basis: Basis,
    pub segments: Arc<Segments>,
    /// One for each segment.
    pub smoothings: Vec<Smoothing>,
    /// The same, by step. Those of a segment with no reference are empty.
    references: Vec<Vec<Option<f64>>>,
    /// Where the study writes the smoothings.
    key: String,
}

/// The study's own laws.
pub fn fitted(cx: &Context, risk: Risk) -> Result<Arc<Fitted>> {
    let fitted = refit(cx, risk, risk.basis(cx)?.window, &risk.by(cx))?;
    fitted.warn(cx, &risk.key("law"));
    Ok(fitted)
}

/// The section's method on any window and segments. The caller chooses whether to
/// [`warn`](Fitted::warn).
pub fn refit(cx: &Context, risk: Risk, window: Window, by: &[String]) -> Result<Arc<Fitted>> {
    cx.stage_keeping(64, "fitted laws", (risk, window, by.to_vec()), |cx, (risk, window, by)| {
        let recipe = Recipe::new(cx, *risk, *window, by)?;
        recipe.fit(cx, &crude(cx, *risk, by, recipe.basis)?)
    })
}

/// The number of steps that a law runs for.
fn horizon(risk: Risk, basis: Basis) -> usize {
    basis.step.per_year() * if risk == Risk::Lapse { LAPSE_YEARS } else { LAST_AGE + 1 }
}

impl Recipe {
    /// `by` may be other than the section's. A segment has the settings of the section's segment
    /// that it is part of, and the common ones if there is none.
    pub fn new(cx: &Context, risk: Risk, window: Window, by: &[String]) -> Result<Recipe> {
        let basis = Basis { window, axis: risk.axis(), step: risk.step(cx) };
        let segments = segments(cx, risk, by)?;
        let named = risk.segments(cx)?;
        let smooth = pick!(cx, risk, |section| section.smooth.clone());
        let key = risk.key("smooth");
        let of_named = smooth.of_segments(&named.labels, basis.step, &Key::new(&key))?;
        let parents = segments.within(&named);
        let smoothing = |parent: &Option<usize>| {
            parent.map_or(&smooth.common.0, |parent| &of_named[parent]).clone()
        };
        let curves = match risk {
            Risk::Lapse => None,
            Risk::Mortality => references(cx, &segments)?,
        };
        let rates = |curve: Option<Curve>| match curve {
            Some(Curve::Generational { .. }) if window == Window::UNDATED => Err(Error::setting(
                risk.key("reference"),
                "a table by generation needs a column year in the counts",
            )),
            Some(curve) => {
                Ok(reference_rates(&curve, basis.step, window.to.year(), horizon(risk, basis)))
            }
            None => Ok(Vec::new()),
        };
        let references = curves.into_iter().flatten().map(rates).collect::<Result<_>>()?;
        let smoothings = parents.iter().map(smoothing).collect();
        Ok(Recipe { risk, basis, segments, smoothings, references, key })
    }

    /// For rates that have settings of their own, under `key`, and no reference.
    pub fn of_settings(
        risk: Risk,
        basis: Basis,
        segments: &Arc<Segments>,
        smooth: &Smooth,
        key: &str,
    ) -> Result<Recipe> {
        let smoothings = smooth.of_segments(&segments.labels, basis.step, &Key::new(key))?;
        Ok(Recipe {
            risk,
            basis,
            segments: segments.clone(),
            smoothings,
            references: Vec::new(),
            key: key.to_owned(),
        })
    }

    pub fn observed<'a>(&'a self, crude: &'a [Arc<[CrudeRate]>]) -> Observed<'a> {
        let all_have_one =
            !self.references.is_empty() && self.references.iter().all(|own| !own.is_empty());
        Observed {
            segments: &self.segments,
            crude,
            references: all_have_one.then_some(&self.references[..]),
            step: self.basis.step,
            horizon: horizon(self.risk, self.basis),
        }
    }

    pub fn fit(&self, cx: &Context, crude: &[Arc<[CrudeRate]>]) -> Result<Fitted> {
        let Recipe { risk, basis, .. } = *self;
        let closing = match risk {
            Risk::Lapse => Closing::None,
            Risk::Mortality => cx.read(|mortality: &Mortality| mortality.closing),
        };
        let found = fit_segments(self.observed(crude), &self.smoothings, cx.progress())?;
        let mut laws = Vec::new();
        for (segment, mut fit) in found.fits.into_iter().enumerate() {
            if let Some(reference) = self.references.get(segment) {
                open_with(&mut fit, reference);
            }
            self.give_tail(cx, segment, &mut fit)?;
            let above_range = match closing {
                Closing::None => fit.remark_above_range(risk == Risk::Mortality),
                Closing::CoaleKisker => close_coale_kisker(&mut fit, basis.step).map(str::to_owned),
            };
            laws.push(SegmentLaw::new(crude[segment].clone(), fit, above_range, crude.len()));
        }
        Ok(Fitted { risk, basis, segments: self.segments.clone(), laws, pool: found.pool })
    }

    /// Puts above the range the law that the segment's settings give, if they do.
    fn give_tail(&self, cx: &Context, segment: usize, fit: &mut Fit) -> Result<()> {
        let Tail::Given(source) = &self.smoothings[segment].tail else { return Ok(()) };
        let key = format!("{}.tail", self.key);
        let law = given(cx, &key, source, self.basis.axis)?.in_years();
        match curve_of(&law, self.basis.axis, &self.segments, segment)? {
            Curve::Period(rates) => fit.give_tail(&rates, self.basis.step),
            _ => return Err(Error::setting(key, "a tail has one rate for each age or duration")),
        }
        Ok(())
    }
}

impl SegmentLaw {
    /// `laws` is the number of laws that are tested together.
    pub fn new(
        crude: Arc<[CrudeRate]>,
        fit: Fit,
        above_range: Option<String>,
        laws: usize,
    ) -> SegmentLaw {
        let goodness = Goodness::of(&fit, &crude);
        SegmentLaw {
            remarks: fit.remark(&crude).into_iter().chain(above_range).collect(),
            goodness,
            rejected_by: goodness.and_then(|goodness| goodness.rejection(laws)),
            crude,
            fit,
        }
    }

    /// What the tests say, or that there is no law.
    pub fn verdict(&self) -> String {
        match (self.rejected_by, self.goodness) {
            (Some(margin), _) => format!("rejected: {:.0}% off", 100.0 * margin),
            (None, Some(goodness)) => goodness.verdict().to_owned(),
            (None, None) => "no law".to_owned(),
        }
    }

    /// Everything that is held against the law.
    pub fn trouble(&self) -> Option<String> {
        let rejected = self.rejected_by.map(|margin| {
            format!("rejected: {:.0}% from its own data, beyond noise", 100.0 * margin)
        });
        rejected.into_iter().chain(self.remarks.iter().cloned()).reduce(|a, b| format!("{a}; {b}"))
    }

    pub fn point(&self, step: usize) -> Option<&CrudeRate> {
        let place = self.crude.binary_search_by_key(&step, |point| point.step);
        place.ok().map(|place| &self.crude[place])
    }

    /// The segment's own exposure at a step, if the law's rate there was made from it.
    pub fn support(&self, step: usize) -> f64 {
        let is_below = self.fit.range.is_some_and(|[first, _]| step < first);
        let is_used = |point: &&CrudeRate| match self.fit.rate(step) {
            Some(rate) => self.fit.covers(step) || is_below && rate == point.rate,
            None => false,
        };
        self.point(step).filter(is_used).map_or(0.0, |point| point.shown(point.exposure))
    }
}

impl Fitted {
    /// One warning for each kind of trouble, with the segments that have it.
    pub fn warn(&self, cx: &Context, subject: &str) {
        let named = |names: Vec<String>| match self.segments.columns.is_empty() {
            true => subject.to_owned(),
            false => format!("{subject} for {}", quoted_list(names)),
        };
        if let Some(margin) = self.worst_rejection() {
            let rejected = (0..self.laws.len()).filter(|&it| self.laws[it].rejected_by.is_some());
            cx.warn(format!(
                "{}: {REJECTED}, up to {:.0}% from the data beyond noise; see {}",
                named(rejected.map(|segment| self.segments.name(segment)).collect()),
                100.0 * margin,
                self.risk.key("methods"),
            ));
        }
        let mut troubles = BTreeMap::<(&str, bool), Vec<String>>::new();
        for (segment, law) in self.laws.iter().enumerate() {
            for remark in &law.remarks {
                let names = troubles.entry((remark, law.fit.outcome.is_err())).or_default();
                names.push(self.segments.name(segment));
            }
        }
        for ((remark, failed), names) in troubles {
            let advice = "; the rates are left empty, so try another method, range or window, or \
                          wider segments";
            cx.warn(format!("{}: {remark}{}", named(names), if failed { advice } else { "" }));
        }
        self.pool_remarks().iter().for_each(|remark| cx.warn(format!("{subject}: {remark}")));
    }

    fn pool_remarks(&self) -> Vec<String> {
        let pool = match &self.pool {
            Some(Ok(pool)) => pool,
            Some(Err(failure)) if self.laws.iter().any(|law| law.fit.outcome.is_ok()) => {
                return vec![format!("the segments are fitted alone, not pooled: {failure}")];
            }
            _ => return Vec::new(),
        };
        let empty = pool.factors.iter().filter(|factor| factor.effect == Effect::NoEvents);
        let empty: Vec<String> =
            empty.map(|it| format!("{} = {}", it.variable, it.level)).collect();
        let of_levels = (!empty.is_empty()).then(|| {
            format!(
                "no events, so no finite factor, for {}; the mean of the other levels stands in",
                quoted_list(empty)
            )
        });
        let of_jump =
            pool.lacks_jump.then(|| "no events at the jump, which is smoothed over".into());
        of_levels.into_iter().chain(of_jump).collect()
    }

    pub fn worst_rejection(&self) -> Option<f64> {
        self.laws.iter().filter_map(|law| law.rejected_by).reduce(f64::max)
    }

    pub fn horizon(&self) -> usize {
        horizon(self.risk, self.basis)
    }

    /// Exactly what the section's `law` table holds.
    pub fn law(&self) -> Law {
        self.law_of(self.horizon())
    }

    /// The same for any number of steps.
    pub fn law_of(&self, steps: usize) -> Law {
        let curve =
            |law: &SegmentLaw| Curve::Period(Rates::new((0..steps).map(|step| law.fit.rate(step))));
        Law {
            name: self.risk.key("law"),
            axis: self.basis.axis,
            step: self.basis.step,
            columns: self.segments.columns.clone(),
            curves: self.segments.labels.iter().cloned().zip(self.laws.iter().map(curve)).collect(),
        }
    }
}
