//! Reading the files of assets and of liability flows.

use std::sync::Arc;

use super::settings::Alm;
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::text::{folded, quoted_list};
use crate::engine::Context;
use crate::input::Records;
use crate::models::alm::{Class, EquityType, Line};
use crate::models::runoff::{Flows, Year};
use crate::models::scenarios::MAX_YEARS;
use crate::sections::records::from_records;

/// An amount of 0 that another system computed as a difference may be this far below it.
const ROUNDED_ZERO: f64 = -1e-6;

pub fn assets(cx: &Context) -> Result<Arc<Vec<Line>>> {
    let path = cx.read(|alm: &Alm| alm.assets.clone());
    let path = path.ok_or_else(|| Error::missing("alm.assets", "the file of the fund's assets"))?;
    cx.stage("alm.lines", path, |cx, path| {
        from_records(cx, cx.file(path), |records| lines(cx, records))
    })
}

fn lines(cx: &Context, records: &Records) -> Result<Vec<Line>> {
    let (classes, book_values) = (records.labels("class")?, records.filled_numbers("book_value")?);
    let optional = |name| records.numbers_or(name, f64::NAN);
    if !records.has("market_value") {
        cx.warn(format!(
            "{} has no column market_value, so its bonds are priced on the curve",
            records.name()
        ));
    }
    let (market_values, nominals) = (optional("market_value")?, optional("nominal")?);
    let (coupons, maturities) = (optional("coupon")?, optional("maturity")?);
    let types = records.has("equity_type").then(|| records.labels("equity_type")).transpose()?;
    let line = |row: usize| {
        let class = class(classes.get(row))?;
        let line = Line {
            class,
            equity_type: equity_type(types.as_ref().map_or("", |types| types.get(row)))?,
            book_value: book_values[row],
            market_value: Some(market_values[row]).filter(|value| !value.is_nan()),
            nominal: if class.is_bond() { nominals[row] } else { 0.0 },
            coupon: if class.is_bond() { coupons[row] } else { 0.0 },
            maturity: if class.has_maturity() { maturity(class, maturities[row])? } else { 0 },
        };
        line.check().map(|()| line)
    };
    (0..records.len()).map(|row| line(row).map_err(|fault| records.error(row, fault))).collect()
}

fn class(word: &str) -> Result<Class> {
    let unknown = || {
        Error::new(format!(
            "\"{word}\" is not a class of assets; they are {}",
            quoted_list(Class::WORDS)
        ))
    };
    Class::from_word(word).ok_or_else(unknown)
}

fn equity_type(word: &str) -> Result<EquityType> {
    let unknown = || Error::new(format!("equity_type is \"{word}\", and must be 1, 2 or empty"));
    if word.is_empty() {
        Ok(EquityType::One)
    } else {
        EquityType::from_word(word).ok_or_else(unknown)
    }
}

fn maturity(class: Class, years: f64) -> Result<usize> {
    let fault = || {
        Error::new(format!("a {class} needs a maturity in whole years from now, 1 to {MAX_YEARS}"))
    };
    Some(years as usize)
        .filter(|&whole| whole as f64 == years && (1..=MAX_YEARS).contains(&whole))
        .ok_or_else(fault)
}

/// Each product's flows, in the order in which the file first names them.
pub fn liabilities(records: &Records) -> Result<Vec<(String, Flows)>> {
    let (numbers, figures) = (records.filled_numbers("year")?, years(records)?);
    let names = records.has("product").then(|| records.labels("product")).transpose()?;
    let mut products: Vec<(&str, Vec<usize>)> = Vec::new();
    let mut places = foldhash::HashMap::default();
    for row in 0..records.len() {
        let name = names.as_ref().map_or("all", |names| names.get(row));
        let place = *places.entry(folded(name)).or_insert(products.len());
        if place == products.len() {
            products.push((name, Vec::new()));
        }
        products[place].1.push(row);
    }
    let flows = |(name, mut rows): (&str, Vec<usize>)| {
        rows.order_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
        for (year, &row) in rows.iter().enumerate() {
            check_year(year, numbers[row], &figures[row])
                .map_err(|fault| records.error(row, fault))?;
        }
        if rows.len() < 2 {
            return Err(records.error(
                rows[0],
                "the flows need year 0, the opening position, and at least year 1",
            ));
        }
        Ok((name.to_owned(), rows.into_iter().map(|row| figures[row]).collect()))
    };
    products.into_iter().map(flows).collect()
}

fn check_year(expected: usize, found: f64, year: &Year) -> Result<(), String> {
    if found != expected as f64 {
        Err(format!(
            "found year {found} where year {expected} was expected: years run from 0, each once"
        ))
    } else if expected > MAX_YEARS {
        Err(format!("the limit is {MAX_YEARS} years"))
    } else if expected == 0
        && *year != (Year { reserve: year.reserve, count: year.count, ..Year::default() })
    {
        Err("year 0 is the opening position, and can have only a reserve and a count".to_owned())
    } else {
        Ok(())
    }
}

fn years(records: &Records) -> Result<Vec<Year>> {
    type Field = fn(&mut Year) -> &mut f64;
    let fields: [(&str, Field); 10] = [
        ("premiums", |year| &mut year.premiums),
        ("deaths", |year| &mut year.deaths),
        ("surrenders", |year| &mut year.surrenders),
        ("partials", |year| &mut year.partials),
        ("maturities", |year| &mut year.maturities),
        ("expenses", |year| &mut year.expenses),
        ("interest_on_exits", |year| &mut year.interest_on_exits),
        ("interest_on_stock", |year| &mut year.interest_on_stock),
        ("reserve", |year| &mut year.reserve),
        ("count", |year| &mut year.count),
    ];
    let (numbers, mut years) =
        (records.filled_numbers("year")?, vec![Year::default(); records.len()]);
    for (name, field) in fields {
        let is_position = matches!(name, "reserve" | "count");
        for (row, &amount) in records.numbers(name)?.iter().enumerate() {
            *field(&mut years[row]) = match amount {
                _ if amount.is_nan() && numbers[row] == 0.0 && !is_position => 0.0,
                _ if amount.is_nan() => {
                    return Err(records.error(row, format_args!("{name} is empty")));
                }
                _ if amount < ROUNDED_ZERO && !name.starts_with("interest") => {
                    return Err(records
                        .error(row, format_args!("{name} is {amount}, and cannot be negative")));
                }
                _ => amount,
            };
        }
    }
    Ok(years)
}
