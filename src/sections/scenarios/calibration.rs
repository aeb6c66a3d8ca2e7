//! The laws of the scenarios, once fitted to the files of `[scenarios.calibrate]`.

use std::sync::Arc;

use super::curve;
use super::settings::{Calibrate, Scenarios};
use crate::base::error::{Error, Result};
use crate::base::settings::FilePath;
use crate::book::market_data::{read_equity_options, read_history, read_swaptions};
use crate::engine::Context;
use crate::models::scenarios::calibration::{
    Calibration, FittedParameter, Misfit, Repriced, fit_equity_options, fit_history, fit_swaptions,
    reprice_equity_options, reprice_swaptions,
};
use crate::models::scenarios::{Curve, Dynamics};
use crate::sections::records::{from_records, is_example};

/// Where a fitted parameter comes from.
#[derive(Clone, Debug)]
pub struct FitSource {
    /// The setting of `[scenarios.calibrate]` that names the file.
    pub name: &'static str,
    pub is_example: bool,
}

#[derive(Default)]
pub struct Calibrated {
    pub dynamics: Dynamics,
    pub fitted: Vec<(FittedParameter, FitSource)>,
    pub swaptions: Vec<Repriced>,
    pub equity_options: Vec<Repriced>,
}

impl Calibrated {
    /// `key` is a setting of `[scenarios]`, such as `rates.speed_short`.
    pub fn source_of(&self, key: &str) -> Option<&FitSource> {
        self.fitted.iter().find(|(parameter, _)| parameter.key == key).map(|(_, source)| source)
    }

    /// What is fitted later replaces what was fitted before.
    fn take(
        &mut self,
        cx: &Context,
        (name, path): (&'static str, &FilePath),
        fit: &Calibration,
    ) -> Result<()> {
        let source = FitSource { name, is_example: is_example(cx, path)? };
        self.dynamics = fit.applied_to(&self.dynamics)?;
        for parameter in &fit.parameters {
            self.fitted.retain(|(earlier, _)| earlier.key != parameter.key);
            self.fitted.push((parameter.clone(), source.clone()));
        }
        fit.doubts.iter().for_each(|doubt| cx.warn(format!("scenarios.calibrate.{name}: {doubt}")));
        Ok(())
    }
}

/// History comes first, then swaptions, then equity options, whose prices depend on the rates.
pub fn calibrated(cx: &Context) -> Result<Arc<Calibrated>> {
    cx.stage("scenarios.calibrated", (), |cx, ()| {
        let dynamics = cx.read(|section: &Scenarios| section.dynamics.0.clone());
        let settings = cx.read(|section: &Scenarios| section.calibrate.clone());
        let mut all = Calibrated { dynamics, ..Calibrated::default() };
        if let Some(path) = settings.history.as_ref().filter(|_| settings.fit) {
            all.take(cx, ("history", path), &from_history(cx, path, &settings)?)?;
        }
        if let Some(path) = &settings.swaptions {
            let quotes = from_records(cx, cx.file(path), read_swaptions)?;
            let curve = market_curve(cx)?;
            if settings.fit {
                let fit = cx.stage("scenarios.swaption_fit", quotes.clone(), |cx, quotes| {
                    fit_swaptions(&market_curve(cx)?, quotes)
                });
                all.take(cx, ("swaptions", path), &*fit.map_err(|error| error.within(path))?)?;
            }
            all.swaptions = reprice_swaptions(&all.dynamics, &curve, &quotes);
            warn_if_poor(cx, "swaptions", &all.swaptions);
        }
        if let Some(path) = &settings.equity_options {
            let quotes = from_records(cx, cx.file(path), read_equity_options)?;
            if settings.fit {
                let fit = fit_equity_options(&all.dynamics, &quotes);
                all.take(cx, ("equity_options", path), &fit)?;
            }
            all.equity_options = reprice_equity_options(&all.dynamics, &quotes);
            warn_if_poor(cx, "equity_options", &all.equity_options);
        }
        warn_of_bounds(cx, &all);
        warn_of_replaced(cx, &all);
        if !all.fitted.is_empty() && cx.read(|section: &Scenarios| section.file.is_some()) {
            cx.warn("scenarios.calibrate does not move the scenarios that scenarios.file imports");
        }
        Ok(all)
    })
}

fn from_history(cx: &Context, path: &FilePath, settings: &Calibrate) -> Result<Calibration> {
    let history = from_records(cx, cx.file(path), read_history)?;
    let cash_rate = match &*curve::given(cx)? {
        Some(given) => given.curve.rate(1.0).ln_1p(),
        None => cx.read(|section: &Scenarios| section.dynamics.rates.short),
    };
    fit_history(&history, &settings.history_options, cash_rate).map_err(|error| error.within(path))
}

fn market_curve(cx: &Context) -> Result<Curve> {
    let curve = curve::given(cx)?.as_ref().as_ref().map(|given| given.curve.clone());
    curve.ok_or_else(|| Error::missing("scenarios.curve", "swaptions are priced on it"))
}

fn warn_if_poor(cx: &Context, name: &str, quotes: &[Repriced]) {
    let misfit = Misfit::of(quotes);
    if misfit.is_poor() {
        cx.warn(format!(
            "the scenarios fit scenarios.calibrate.{name} badly: their volatilities are off by \
             {:.0}% of the market's. Look at scenarios.{name}",
            100.0 * misfit.share
        ));
    }
}

fn warn_of_replaced(cx: &Context, all: &Calibrated) {
    let keys = all.fitted.iter().map(|(it, _)| (format!("scenarios.{}", it.key), it.value));
    let is_replaced = |(key, fitted): &(String, f64)| {
        cx.stated(key).is_some_and(|stated| stated.as_float() != Some(*fitted))
    };
    let replaced: Vec<String> = keys.filter(is_replaced).map(|(key, _)| key).collect();
    if !replaced.is_empty() {
        cx.warn(format!(
            "the fit replaces what the study states for {}; scenarios.calibrate.fit = false keeps \
             the study's",
            replaced.join(", ")
        ));
    }
}

fn warn_of_bounds(cx: &Context, all: &Calibrated) {
    for (parameter, source) in all.fitted.iter().filter(|(parameter, _)| parameter.is_on_bound) {
        cx.warn(format!(
            "the fit to scenarios.calibrate.{} ends on a bound, with {} = {}: the data ask for \
             something that the model cannot give",
            source.name, parameter.key, parameter.value
        ));
    }
}
