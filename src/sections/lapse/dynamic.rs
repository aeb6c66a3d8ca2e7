//! The stages of the dynamic lapse law, and of the structural law net of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::settings::Lapse;
use crate::base::calendar::Step;
use crate::base::error::{Error, Result, bail};
use crate::base::segments::Segments;
use crate::base::text::{counted, same_name};
use crate::book::rate_history::RateHistory;
use crate::engine::Context;
use crate::input::Records;
use crate::law::Law;
use crate::models::experience::cells::Grid;
use crate::models::experience::count::Basis;
use crate::models::experience::dynamic::{
    DatedCell, DynamicFit, DynamicLaw, LEAST_YEARS, Obstacle, fit_dynamic, net_of_dynamic,
};
use crate::models::experience::lives::Window;
use crate::sections::alm::settings::Alm;
use crate::sections::experience::fitted::{Recipe, fitted};
use crate::sections::experience::observation::{Risk, kept_cells, segments, window};
use crate::sections::experience::period::Period;

const KEY: &str = "lapse.dynamic";

fn history(cx: &Context) -> Result<Arc<RateHistory>> {
    cx.stage("rate history", (), |cx, ()| {
        let Some(path) = cx.read(|lapse: &Lapse| lapse.dynamic.rates.clone()) else {
            return Err(Error::missing("lapse.dynamic.rates", "a file of year, served, market"));
        };
        let records = Records::open(cx.file(&path), cx.progress())?;
        let history = RateHistory::read(&records)?;
        records.warnings().into_iter().for_each(|warning| cx.warn(warning));
        Ok(history)
    })
}

/// The window's cells that the history has a gap for, by the section's segments and the history's.
fn dated_cells(cx: &Context, window: Window) -> Result<(Arc<Segments>, Vec<DatedCell>)> {
    let history = history(cx)?;
    if window == Window::UNDATED {
        return Err(Error::missing("a column year in lapse.counts", "gaps of rates are by year"));
    }
    let mut by = Risk::Lapse.by(cx);
    let mut places = Vec::new();
    for name in &history.columns {
        places.push(by.iter().position(|own| same_name(own, name)).unwrap_or(by.len()));
        if places.last() == Some(&by.len()) {
            by.push(name.clone());
        }
    }
    let within = |error: Error| error.within(format_args!("{KEY}.rates"));
    let segments =
        segments(cx, Risk::Lapse, &by).map_err(|error| match history.columns.is_empty() {
            true => error,
            false => within(error.within("its other columns are taken as segments")),
        })?;
    let basis = Basis { window, axis: Risk::Lapse.axis(), step: Step::Year };
    let cells = kept_cells(cx, Risk::Lapse, &by, Grid { by_year: true, ..Grid::of(basis) })?;
    let mut dated = Vec::new();
    let mut lacking = BTreeSet::new();
    for own in cells.chunk_by(|a, b| a.place == b.place) {
        let segment = usize::from(own[0].place.segment);
        let year = i32::from(own[0].place.year);
        let labels: Vec<String> =
            places.iter().map(|&at| segments.labels[segment][at].clone()).collect();
        let Some(rates) = history.rates(&labels).map_err(within)?.get(&(year - 1)) else {
            lacking.insert(year - 1);
            continue;
        };
        dated.extend(own.iter().map(|cell| DatedCell {
            segment,
            duration: cell.step,
            year,
            events: cell.events,
            exposure: cell.central_exposure,
            gap: rates.market - rates.served,
            market: rates.market,
        }));
    }
    if let (Some(first), Some(last)) = (lacking.first(), lacking.last()) {
        let when = if first == last { first.to_string() } else { format!("{first} to {last}") };
        cx.warn(format!(
            "{KEY}: {} lacks the rates of {} ({when}), so the surrenders of the year after each \
             are not set against a gap",
            history.name,
            counted(lacking.len(), "year")
        ));
    }
    Ok((segments, dated))
}

/// The years that the dynamic law is fitted on: those of `[lapse]`, unless it has its own.
pub fn dynamic_window(cx: &Context) -> Result<Window> {
    let period = cx.read(|lapse: &Lapse| Period {
        from: lapse.dynamic.from.or(lapse.from),
        to: lapse.dynamic.to.or(lapse.to),
    });
    let is_its_own = period != Risk::Lapse.period(cx);
    window(cx, Risk::Lapse, &period, if is_its_own { KEY } else { "lapse" })
}

pub fn dynamic_fit(cx: &Context) -> Result<Arc<DynamicFit>> {
    cx.stage("dynamic lapses", (), |cx, ()| {
        let history = history(cx)?;
        let window = dynamic_window(cx)?;
        let (_, cells) = dated_cells(cx, window)?;
        if cells.is_empty() {
            bail!("{KEY}.rates: {} has no year before one of {window}", history.name);
        }
        Ok(fit_dynamic(&cells, cx.read(|lapse: &Lapse| lapse.dynamic.threshold)))
    })
}

/// Why the history does not identify a law, if it does not.
pub fn why_not_identified(fit: &DynamicFit) -> Option<String> {
    let years = counted(fit.years.len(), "year");
    fit.identified().is_none().then(|| match fit.laws {
        Err(Obstacle::TooFewYears) => format!("{years} are too few; it takes {LEAST_YEARS}"),
        Err(Obstacle::NoEvents) => "there is no surrender in those years".to_owned(),
        Err(Obstacle::TooFewGaps) => "too few years have a gap above the others'".to_owned(),
        Ok(laws) if laws.plain.interval[0] <= 0.0 => {
            format!("over {years}, a slope of 0 is within the noise between years")
        }
        Ok(_) => "a linear trend in time explains the years as well".to_owned(),
    })
}

/// The law for the setting `key` to use, which is refused unless it is identified.
pub fn identified_law(cx: &Context, key: &str) -> Result<DynamicLaw> {
    let fit = dynamic_fit(cx)?;
    fit.identified().ok_or_else(|| {
        let why = why_not_identified(&fit).unwrap_or_default();
        let message = format!(
            "the dynamic lapse law is not identified: {why}; see lapse.dynamic_years, and state a \
             law of your own"
        );
        Error::setting(key, message)
    })
}

/// The law to project with: net of dynamic lapses if the ALM model adds the fitted ones back.
pub fn projected_law(cx: &Context) -> Result<Law> {
    let is_added_back = cx.read(|alm: &Alm| alm.terms.has_fitted_corridor());
    let Some(dynamic) =
        is_added_back.then(|| dynamic_fit(cx)).transpose()?.and_then(|fit| fit.identified())
    else {
        return Ok(fitted(cx, Risk::Lapse)?.law());
    };
    cx.warn(
        "the run-off's surrenders are net of past dynamic lapses, which alm.corridor adds back",
    );
    Ok(Law::clone(&*structural_law(cx, dynamic)?))
}

/// The section's law, refitted without the dynamic lapses that its window holds.
fn structural_law(cx: &Context, dynamic: DynamicLaw) -> Result<Arc<Law>> {
    cx.stage("structural law", dynamic, |cx, dynamic| {
        let whole = fitted(cx, Risk::Lapse)?;
        let (segments, cells) = dated_cells(cx, whole.basis.window)?;
        let parents = segments.within(&whole.segments);
        // By segment and duration: the dynamic surrenders expected, and the exposure.
        let mut sums = vec![Vec::<[f64; 2]>::new(); whole.laws.len()];
        for cell in &cells {
            let Some(own) = parents[cell.segment].map(|parent| &mut sums[parent]) else { continue };
            own.resize(own.len().max(cell.duration + 1), [0.0; 2]);
            own[cell.duration][0] += cell.exposure * dynamic.hazard(cell.gap);
            own[cell.duration][1] += cell.exposure;
        }
        let per_year = whole.basis.step.per_year();
        let mut crude = Vec::new();
        for (law, sums) in whole.laws.iter().zip(&sums) {
            let added = |step: usize| match sums.get(step / per_year) {
                Some(&[events, exposure]) if exposure > 0.0 => events / exposure / per_year as f64,
                _ => 0.0,
            };
            crude.push(Arc::from(net_of_dynamic(&law.crude, &law.fit, &added)));
        }
        let recipe = Recipe::new(cx, Risk::Lapse, whole.basis.window, &whole.segments.columns)?;
        let name = "lapse.law, net of dynamic lapses".to_owned();
        Ok(Law { name, ..recipe.fit(cx, &crude)?.law() })
    })
}
