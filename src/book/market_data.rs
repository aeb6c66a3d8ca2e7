//! Option quotes and market history, to which the scenarios are calibrated.

use std::ops::RangeInclusive;

use super::curve_file::RATE_LIMITS;
use crate::base::error::{Result, bail};
use crate::base::math::sample::{quantile, sorted};
use crate::base::order::Order;
use crate::base::text::folded;
use crate::input::Records;
use crate::law::MOST_YEARS;

const EXPIRIES: RangeInclusive<f64> = 0.01..=MOST_YEARS as f64;
const TENORS: RangeInclusive<f64> = 1.0..=MOST_YEARS as f64;
const NORMAL_VOLATILITIES: RangeInclusive<f64> = 1e-5..=0.05;
const NORMAL_ADVICE: &str = "it is a normal volatility as a fraction, so 75 bp is 0.0075; a \
                             lognormal one times the forward swap rate is close to it";
const DAYS_PER_YEAR: f64 = 365.25;
/// Weekends and holidays stretch a step by up to this many days.
const HOLIDAYS: f64 = 5.0;
/// No yearly rate of inflation is higher, and a price index gets there.
const LEAST_PRICE_INDEX: f64 = 0.6;
/// A price index seldom moves by more than this share in a step, and a rate often does.
const LEAP: f64 = 0.15;

/// An at-the-money swaption against a yearly fixed leg.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Swaption {
    pub expiry: f64,
    pub tenor: usize,
    /// The normal volatility.
    pub volatility: f64,
}

/// An option on the equity index, struck at its forward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EquityOption {
    pub expiry: f64,
    /// Black's volatility.
    pub volatility: f64,
}

/// One value for each date. A series may start late or have holes, and is empty if it is absent.
pub type Series = Vec<Option<f64>>;

#[derive(Clone, Debug, Default)]
pub struct MarketHistory {
    /// The years from one date to the next.
    pub step: f64,
    pub short_rate: Series,
    pub long_rate: Series,
    /// Indices, income included.
    pub equity: Series,
    pub property: Series,
    /// The column `inflation`, according to what it holds.
    pub price_index: Series,
    pub inflation_rate: Series,
}

/// By expiry, then tenor. The file has a row for each quote, or a column for each tenor.
pub fn read_swaptions(records: &Records) -> Result<Vec<Swaption>> {
    if let Some(tenors) = tenors_of_columns(records) {
        return swaption_matrix(records, &tenors);
    }
    let expiries = years(records, "expiry", EXPIRIES)?;
    let tenors = years(records, "tenor", TENORS)?;
    let volatilities = within(records, "volatility", NORMAL_VOLATILITIES, NORMAL_ADVICE)?;
    if let Some(row) = tenors.iter().position(|tenor| tenor.fract() != 0.0) {
        return Err(records.error(row, "the tenor must be a whole number of years"));
    }
    let swaption = |row: usize| Swaption {
        expiry: expiries[row],
        tenor: tenors[row] as usize,
        volatility: volatilities[row],
    };
    let rows = in_order(records, &|row| (expiries[row], tenors[row]), "expiry and tenor")?;
    Ok(rows.into_iter().map(swaption).collect())
}

/// Each tenor with its column, in order. The first header must say that the rows are expiries, or
/// the matrix could be the other way round.
fn tenors_of_columns(records: &Records) -> Option<Vec<(usize, &str)>> {
    let (first, others) = records.names().split_first()?;
    let mut tenors = Vec::new();
    for name in others {
        let tenor = period(name).filter(|years| TENORS.contains(years) && years.fract() == 0.0)?;
        tenors.push((tenor as usize, name.as_str()));
    }
    tenors.order();
    (folded(first).starts_with("expiry") && !tenors.is_empty()).then_some(tenors)
}

/// An empty cell is not quoted.
fn swaption_matrix(records: &Records, tenors: &[(usize, &str)]) -> Result<Vec<Swaption>> {
    let expiries = years(records, &records.names()[0], EXPIRIES)?;
    let mut columns = Vec::new();
    for &(tenor, name) in tenors {
        let volatilities = records.numbers_with_gaps(name)?;
        let subject = format!("the volatility under {name}");
        check_limits(records, &subject, &volatilities, NORMAL_VOLATILITIES, NORMAL_ADVICE)?;
        columns.push((tenor, volatilities));
    }
    let mut quotes = Vec::new();
    for row in in_order(records, &|row| (expiries[row], 0.0), "expiry")? {
        for (tenor, column) in columns.iter().filter(|(_, column)| !column[row].is_nan()) {
            quotes.push(Swaption { expiry: expiries[row], tenor: *tenor, volatility: column[row] });
        }
    }
    if quotes.is_empty() {
        bail!("{}: the matrix holds no volatility", records.name());
    }
    Ok(quotes)
}

/// By expiry.
pub fn read_equity_options(records: &Records) -> Result<Vec<EquityOption>> {
    let expiries = years(records, "expiry", EXPIRIES)?;
    let volatilities = within(records, "volatility", 1e-3..=1.0, "20% is 0.2")?;
    let option = |row: usize| EquityOption { expiry: expiries[row], volatility: volatilities[row] };
    let rows = in_order(records, &|row| (expiries[row], 0.0), "expiry")?;
    Ok(rows.into_iter().map(option).collect())
}

pub fn read_history(records: &Records) -> Result<MarketHistory> {
    let days = records.days("date")?;
    let rows = in_order(records, &|row| (days[row], 0.0), "date")?;
    let series = |name: &str, limits: RangeInclusive<f64>, advice: &str| -> Result<Series> {
        if !records.has(name) {
            return Ok(Series::new());
        }
        let numbers = records.numbers_with_gaps(name)?;
        check_limits(records, name, &numbers, limits, advice)?;
        Ok(rows.iter().map(|&row| Some(numbers[row]).filter(|number| !number.is_nan())).collect())
    };
    let rate = |name| series(name, RATE_LIMITS, "rates are fractions, so 2.5% is 0.025");
    let index = |name| series(name, 1e-12..=1e300, "it is the level of an index, not a return");
    let mut history = MarketHistory {
        step: regular_step(records, &days, &rows)?,
        short_rate: rate("short_rate")?,
        long_rate: rate("long_rate")?,
        equity: index("equity")?,
        property: index("property")?,
        ..MarketHistory::default()
    };
    let inflation =
        records.has("inflation").then(|| records.numbers_with_gaps("inflation")).transpose()?;
    if inflation.is_some_and(|numbers| is_price_index(&numbers)) {
        let advice = "the column is either a price index, or yearly rates as fractions";
        history.price_index = series("inflation", 1e-12..=1e300, advice)?;
    } else {
        history.inflation_rate = rate("inflation")?;
    }
    let columns = ["short_rate", "long_rate", "equity", "property", "inflation"];
    if !columns.iter().any(|name| records.has(name)) {
        bail!("{}: a history needs one of the columns {}", records.name(), columns.join(", "));
    }
    records.warn_of_misnamed(&columns);
    Ok(history)
}

/// Rates typed in per cent do not pass for an index, and are then refused as out of bounds.
fn is_price_index(numbers: &[f64]) -> bool {
    let known: Vec<f64> = numbers.iter().copied().filter(|number| !number.is_nan()).collect();
    let leaps = known.windows(2).filter(|pair| (pair[1] / pair[0] - 1.0).abs() > LEAP).count();
    known.iter().any(|&number| number > LEAST_PRICE_INDEX) && 4 * leaps < known.len()
}

/// In years.
fn regular_step(records: &Records, days: &[f64], rows: &[usize]) -> Result<f64> {
    let gaps: Vec<f64> = rows.windows(2).map(|pair| days[pair[1]] - days[pair[0]]).collect();
    if gaps.is_empty() {
        bail!("{}: a history needs several dates", records.name());
    }
    let usual = quantile(&sorted(&gaps), 0.5);
    if let Some(place) = gaps.iter().position(|gap| (gap - usual).abs() > usual / 2.0 + HOLIDAYS) {
        let message = format!(
            "this date is {} days after the one before, and the usual step is {usual}; give a row \
             for each date, with empty cells where figures are lacking",
            gaps[place]
        );
        return Err(records.error(rows[place + 1], message));
    }
    Ok(gaps.iter().sum::<f64>() / gaps.len() as f64 / DAYS_PER_YEAR)
}

/// A column of years, or of periods as markets name them.
fn years(records: &Records, name: &str, limits: RangeInclusive<f64>) -> Result<Vec<f64>> {
    const ADVICE: &str = "it is in years, or a period such as 6M or 10Y";
    let labels = records.labels(name)?;
    if !labels.names.iter().any(|label| label.ends_with(char::is_alphabetic)) {
        return within(records, name, limits, ADVICE);
    }
    let years = |row: usize| {
        let label = labels.get(row);
        let fault = || records.error(row, format_args!("{name} cannot be \"{label}\": {ADVICE}"));
        period(label).filter(|years| limits.contains(years)).ok_or_else(fault)
    };
    (0..records.len()).map(years).collect()
}

/// In years.
fn period(label: &str) -> Option<f64> {
    let label = folded(label);
    let (number, unit) = label.split_at(label.find(char::is_alphabetic).unwrap_or(label.len()));
    let per_year = match unit {
        "" | "y" | "yr" | "year" | "years" | "a" | "an" | "ans" => 1.0,
        "m" | "mo" | "month" | "months" | "mois" => 12.0,
        _ => return None,
    };
    Some(number.trim().replace(',', ".").parse::<f64>().ok()? / per_year)
}

fn within(
    records: &Records,
    name: &str,
    limits: RangeInclusive<f64>,
    advice: &str,
) -> Result<Vec<f64>> {
    let numbers = records.filled_numbers(name)?;
    check_limits(records, name, &numbers, limits, advice)?;
    Ok(numbers.to_vec())
}

fn check_limits(
    records: &Records,
    name: &str,
    numbers: &[f64],
    limits: RangeInclusive<f64>,
    advice: &str,
) -> Result<()> {
    match numbers.iter().position(|number| !number.is_nan() && !limits.contains(number)) {
        Some(row) => {
            let number = numbers[row];
            Err(records.error(row, format_args!("{name} cannot be {number}: {advice}")))
        }
        None => Ok(()),
    }
}

/// The rows in the order of their keys, which must all differ.
fn in_order(
    records: &Records,
    key: &dyn Fn(usize) -> (f64, f64),
    key_name: &str,
) -> Result<Vec<usize>> {
    let mut rows: Vec<usize> = (0..records.len()).collect();
    rows.order_by(|&a, &b| key(a).0.total_cmp(&key(b).0).then(key(a).1.total_cmp(&key(b).1)));
    match rows.windows(2).find(|pair| key(pair[0]) == key(pair[1])) {
        Some(pair) => {
            Err(records.error(pair[1], format_args!("an earlier row has this {key_name}")))
        }
        None => Ok(rows),
    }
}
