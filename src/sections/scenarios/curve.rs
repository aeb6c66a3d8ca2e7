//! The opening curve, from a number, a table or EIOPA's workbook.

use std::sync::Arc;

use super::settings::{CurveSettings, CurveSource, Scenarios};
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::table::Cell;
use crate::base::text::{nearest, quoted_list, same_name};
use crate::engine::Context;
use crate::input::{Records, Sheet, Source, Workbook};
use crate::models::scenarios::{Curve, MAX_YEARS, RATE_LIMITS, extrapolate};
use crate::sections::records::from_records;

/// The workbook's shocked sheets hold stale values, and are never read.
const EIOPA_SHEET: &str = "RFR_spot_no_VA";
const EIOPA_SHEET_WITH_ADJUSTMENT: &str = "RFR_spot_with_VA";
/// Row 2 and column B, counted from 0.
const EIOPA_NAMES_ROW: u32 = 1;
const EIOPA_MATURITY_COLUMN: u32 = 1;

pub struct Given {
    pub curve: Curve,
    pub description: String,
    /// The maturity from which the last forward rate carries on, unless the curve is meant to be flat.
    ends_at: Option<f64>,
}

pub fn given(cx: &Context) -> Result<Arc<Option<Given>>> {
    cx.stage("scenarios.given_curve", (), |cx, ()| {
        let settings = cx.read(|section: &Scenarios| section.opening.0.clone());
        if !matches!(settings.curve, Some(CurveSource::File(_))) {
            warn_if_adjusted(cx, &settings);
        }
        let given = match &settings.curve {
            Some(CurveSource::File(path)) => from_file(cx, cx.file(path), &settings)?,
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
            "scenarios.curve stops at {last} years and the projection runs for {years}: the last forward rate \
             carries on. Set scenarios.extrapolate to converge to an ultimate rate instead"
        ));
    }
    Ok(())
}

fn flat(rate: f64, settings: &CurveSettings) -> Given {
    let liquid = settings
        .extrapolate
        .as_ref()
        .and_then(|extrapolation| extrapolation.last_liquid)
        .unwrap_or(1);
    let curve = Curve::from_rates((1..=liquid).map(|year| (year as f64, rate)));
    Given { curve, description: format!("A flat rate of {rate}"), ends_at: None }
}

fn extended(given: Given, settings: &CurveSettings) -> Result<Given> {
    let Some(extrapolation) = &settings.extrapolate else { return Ok(given) };
    let (curve, alpha) = extrapolate(&given.curve, extrapolation)?;
    let description =
        format!("{}, extended by Smith-Wilson with alpha = {alpha:.6}", given.description);
    Ok(Given { curve, description, ends_at: None })
}

fn warn_if_adjusted(cx: &Context, settings: &CurveSettings) {
    if settings.volatility_adjustment {
        cx.warn("scenarios.volatility_adjustment has no effect: scenarios.curve is not EIOPA's workbook");
    }
}

fn from_file(cx: &Context, source: Source, settings: &CurveSettings) -> Result<Given> {
    let sheet =
        if settings.volatility_adjustment { EIOPA_SHEET_WITH_ADJUSTMENT } else { EIOPA_SHEET };
    let (rates, description) =
        match Workbook::open(&source, cx.progress())?.filter(|book| book.has_sheet(sheet)) {
            Some(mut workbook) => {
                let cells = workbook.sheet(sheet, cx.progress())?;
                let place = format!("{}, sheet {sheet}", source.name());
                let (name, rates) = eiopa_rates(&cells, settings.curve_name.as_deref(), &place)?;
                (rates, format!("{name}, from sheet {sheet} of EIOPA's workbook"))
            }
            None => {
                warn_if_adjusted(cx, settings);
                (from_records(cx, source, table_rates)?, "The rates of scenarios.curve".to_owned())
            }
        };
    Ok(Given {
        ends_at: rates.last().map(|rate| rate.0),
        curve: Curve::from_rates(rates),
        description,
    })
}

fn table_rates(records: &Records) -> Result<Vec<(f64, f64)>> {
    let (maturities, rates) =
        (records.filled_numbers("maturity")?, records.filled_numbers("rate")?);
    // A rate at maturity 0 says nothing about any price.
    let mut rows: Vec<usize> = (0..records.len()).filter(|&row| maturities[row] != 0.0).collect();
    rows.order_by(|&a, &b| maturities[a].total_cmp(&maturities[b]));
    let mut curve: Vec<(f64, f64)> = Vec::new();
    for row in rows {
        let previous = curve.last().map_or(0.0, |point| point.0);
        curve.push(
            point(maturities[row], rates[row], previous)
                .map_err(|fault| records.error(row, fault))?,
        );
    }
    if curve.is_empty() {
        Err(records.error(0, "the curve has no maturity above 0"))
    } else {
        Ok(curve)
    }
}

fn eiopa_rates(
    sheet: &Sheet,
    wanted: Option<&str>,
    place: &str,
) -> Result<(String, Vec<(f64, f64)>)> {
    let named = |(row, column, cell)| match cell {
        Cell::Text(name) if row == EIOPA_NAMES_ROW && column > EIOPA_MATURITY_COLUMN => {
            Some((column, name))
        }
        _ => None,
    };
    let curves: Vec<(u32, &str)> = sheet.cells().filter_map(named).collect();
    let names = || curves.iter().map(|(_, name)| name.trim());
    let Some((column, name)) =
        curves.iter().find(|(_, name)| wanted.is_some_and(|wanted| same_name(name, wanted)))
    else {
        let fault = match wanted.zip(wanted.and_then(|wanted| nearest(wanted, names()))) {
            Some((wanted, nearest)) => {
                format!("there is no curve \"{wanted}\" (the nearest is \"{nearest}\")")
            }
            None => "name a curve".to_owned(),
        };
        return Err(Error::setting(
            "scenarios.curve_name",
            format_args!("{fault}: {place} has {}", quoted_list(names())),
        ));
    };
    let mut curve: Vec<(f64, f64)> = Vec::new();
    for (row, at, cell) in sheet.cells() {
        let Some(maturity) = cell.number().filter(|_| at == EIOPA_MATURITY_COLUMN) else {
            continue;
        };
        let rate =
            sheet.cell(row, *column).number().ok_or_else(|| format!("\"{name}\" has no rate"));
        let checked =
            rate.and_then(|rate| point(maturity, rate, curve.last().map_or(0.0, |point| point.0)));
        curve.push(
            checked.map_err(|fault| Error::new(format!("{place}, row {}: {fault}", row + 1)))?,
        );
    }
    if curve.is_empty() {
        return Err(Error::new(format!("{place}: there are no maturities in column B")));
    }
    Ok((name.trim().to_owned(), curve))
}

fn point(maturity: f64, rate: f64, previous_maturity: f64) -> Result<(f64, f64), String> {
    if !(1e-3..=MAX_YEARS as f64).contains(&maturity) {
        Err(format!(
            "the maturity is {maturity}, and must be in years, above 0 and at most {MAX_YEARS}"
        ))
    } else if maturity <= previous_maturity {
        Err(format!("the maturity {maturity} is given twice, or out of order"))
    } else if !RATE_LIMITS.contains(&rate) {
        let (low, high) = RATE_LIMITS.into_inner();
        Err(format!(
            "the rate is {rate}, outside the limits, {low} to {high}; rates are fractions, so 2.5% is 0.025"
        ))
    } else {
        Ok((maturity, rate))
    }
}
