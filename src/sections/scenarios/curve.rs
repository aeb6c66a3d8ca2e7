//! The opening curve, from a number, a table or EIOPA's workbook.

use std::sync::Arc;

use super::settings::{CurveSettings, CurveSource, Scenarios};
use crate::base::error::{Error, Result};
use crate::base::settings::FilePath;
use crate::book::curve_file::{eiopa_rates, table_rates};
use crate::engine::Context;
use crate::input::Workbook;
use crate::models::scenarios::{Curve, ExtrapolationMethod, MAX_YEARS, extrapolate};
use crate::sections::records::from_records;

/// The workbook's shocked sheets hold stale values, and are never read.
const EIOPA_SHEET: &str = "RFR_spot_no_VA";
const EIOPA_SHEET_WITH_ADJUSTMENT: &str = "RFR_spot_with_VA";

pub struct OpeningCurve {
    pub curve: Curve,
    pub description: String,
    /// The maturity from which the last forward rate carries on, unless the curve is meant to be
    /// flat.
    ends_at: Option<f64>,
}

pub fn given(cx: &Context) -> Result<Arc<Option<OpeningCurve>>> {
    cx.stage("scenarios.given_curve", (), |cx, ()| {
        let settings = cx.read(|section: &Scenarios| section.opening.0.clone());
        if !matches!(settings.curve, Some(CurveSource::File(_))) {
            warn_if_adjusted(cx, &settings);
        }
        let given = match &settings.curve {
            Some(CurveSource::File(path)) => return from_file(cx, path, &settings).map(Some),
            Some(CurveSource::Flat(rate)) => flat(*rate, &settings),
            None if settings.extrapolate.is_none() => return Ok(None),
            None => {
                return Err(Error::setting(
                    "scenarios.extrapolate",
                    "there are no rates to extend: set scenarios.curve",
                ));
            }
        };
        extended(given, &settings).map(Some)
    })
}

pub fn warn_if_shorter(cx: &Context, years: usize) -> Result<()> {
    if let Some(last) = given(cx)?
        .as_ref()
        .as_ref()
        .and_then(|given| given.ends_at)
        .filter(|&last| last < years as f64)
    {
        cx.warn(format!(
            "scenarios.curve stops at {last} years and the projection runs for {years}: the last \
             forward rate carries on. Set scenarios.extrapolate to converge to an ultimate rate \
             instead"
        ));
    }
    Ok(())
}

fn flat(rate: f64, settings: &CurveSettings) -> OpeningCurve {
    let liquid = match &settings.extrapolate {
        Some(forward) if forward.method == ExtrapolationMethod::Forward => MAX_YEARS,
        other => other.as_ref().and_then(|smith_wilson| smith_wilson.last_liquid).unwrap_or(1),
    };
    let curve = Curve::from_rates((1..=liquid).map(|year| (year as f64, rate)));
    OpeningCurve { curve, description: format!("A flat rate of {rate}"), ends_at: None }
}

fn extended(given: OpeningCurve, settings: &CurveSettings) -> Result<OpeningCurve> {
    let Some(extrapolation) = &settings.extrapolate else { return Ok(given) };
    let (curve, alpha) = extrapolate(&given.curve, extrapolation)?;
    let method = match extrapolation.method {
        ExtrapolationMethod::SmithWilson => "Smith-Wilson",
        ExtrapolationMethod::Forward => "forward rates",
    };
    let description =
        format!("{}, extended by {method} with alpha = {alpha:.6}", given.description);
    Ok(OpeningCurve { curve, description, ends_at: None })
}

fn warn_if_adjusted(cx: &Context, settings: &CurveSettings) {
    if settings.volatility_adjustment {
        cx.warn(
            "scenarios.volatility_adjustment has no effect: scenarios.curve is not EIOPA's \
             workbook",
        );
    }
}

fn from_file(cx: &Context, path: &FilePath, settings: &CurveSettings) -> Result<OpeningCurve> {
    let source = cx.file(path);
    let sheet =
        if settings.volatility_adjustment { EIOPA_SHEET_WITH_ADJUSTMENT } else { EIOPA_SHEET };
    let workbook = Workbook::open(&source, cx.progress())?.filter(|book| book.has_sheet(sheet));
    let Some(mut workbook) = workbook else {
        warn_if_adjusted(cx, settings);
        let rates = from_records(cx, source, table_rates)?;
        return from_rates(rates, "The rates of scenarios.curve".to_owned(), settings);
    };
    let mut from_sheet = |sheet: &str| {
        let cells = workbook.sheet(sheet, cx.progress())?;
        let place = format!("{}, sheet {sheet}", source.name());
        let (name, rates) = eiopa_rates(&cells, settings.curve_name.as_deref(), &place)?;
        from_rates(rates, format!("{name}, from sheet {sheet} of EIOPA's workbook"), settings)
    };
    let mut opening = from_sheet(sheet)?;
    if settings.volatility_adjustment {
        opening.curve = opening.curve.adjusted_from(from_sheet(EIOPA_SHEET)?.curve);
    }
    Ok(opening)
}

fn from_rates(
    rates: Vec<(f64, f64)>,
    description: String,
    settings: &CurveSettings,
) -> Result<OpeningCurve> {
    let ends_at = rates.last().map(|rate| rate.0);
    extended(OpeningCurve { curve: Curve::from_rates(rates), description, ends_at }, settings)
}
