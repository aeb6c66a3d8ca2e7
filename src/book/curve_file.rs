//! Zero-coupon rates, from a table or from a sheet of EIOPA's workbook.

use std::ops::RangeInclusive;

use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::table::Cell;
use crate::base::text::{nearest, quoted_list, same_name};
use crate::input::{Records, Sheet};
use crate::law::MOST_YEARS;

/// Wide enough for any published curve, and narrow enough to catch rates typed in per cent.
pub const RATE_LIMITS: RangeInclusive<f64> = -0.1..=0.6;
/// Row 2 and column B, counted from 0.
const EIOPA_NAMES_ROW: u32 = 1;
const EIOPA_MATURITY_COLUMN: u32 = 1;

/// Maturities in rising order, each with its annual rate.
pub fn table_rates(records: &Records) -> Result<Vec<(f64, f64)>> {
    let maturities = records.filled_numbers("maturity")?;
    let rates = records.filled_numbers("rate")?;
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

/// The curve's name as the sheet spells it, and its rates. `place` names the sheet in errors.
pub fn eiopa_rates(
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
    if !(1e-3..=MOST_YEARS as f64).contains(&maturity) {
        Err(format!(
            "the maturity is {maturity}, and must be in years, above 0 and at most {MOST_YEARS}"
        ))
    } else if maturity <= previous_maturity {
        Err(format!("the maturity {maturity} is given twice, or out of order"))
    } else if !RATE_LIMITS.contains(&rate) {
        let (low, high) = RATE_LIMITS.into_inner();
        Err(format!(
            "the rate is {rate}, outside the limits, {low} to {high}; rates are fractions, so 2.5% \
             is 0.025"
        ))
    } else {
        Ok((maturity, rate))
    }
}
