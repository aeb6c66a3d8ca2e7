//! The file of liability flows.

use super::flows::{Flows, Year};
use super::scenario_file::MAX_YEARS;
use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::text::folded;
use crate::input::Records;

/// The column in which a run-off's flows show that they hold units.
pub const UNIT_LINKED: &str = "unit_linked";
/// An amount of 0 that another system computed as a difference may be this far below it.
const ROUNDED_ZERO: f64 = -1e-6;

/// Each product's flows, in the order in which the file first names them.
pub fn read(records: &Records) -> Result<Vec<(String, Flows)>> {
    if let Some(row) = records.numbers_or(UNIT_LINKED, 0.0)?.iter().position(|&units| units > 0.0) {
        let fault = "these flows hold unit-linked business, which would be valued as guaranteed: \
             export the fund's part alone, or value the run-off itself";
        return Err(records.error(row, fault));
    }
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
        for (row, &amount) in records.numbers_with_gaps(name)?.iter().enumerate() {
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
