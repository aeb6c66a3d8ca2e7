//! Reading the lines of a file of assets.

use super::line::{Class, EquityType, Line};
use crate::base::error::{Error, Result};
use crate::base::text::quoted_list;
use crate::input::Records;
use crate::law::MOST_YEARS;

pub fn read_lines(records: &Records) -> Result<Vec<Line>> {
    let classes = records.labels("class")?;
    let book_values = records.filled_numbers("book_value")?;
    let optional = |name| records.numbers_or(name, f64::NAN);
    let market_values = optional("market_value")?;
    let nominals = optional("nominal")?;
    let coupons = optional("coupon")?;
    let maturities = optional("maturity")?;
    let types = records.optional_labels("equity_type")?;
    records.warn_of_misnamed(&["equity_type"]);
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
        Error::new(format!("a {class} needs a maturity in whole years from now, 1 to {MOST_YEARS}"))
    };
    Some(years as usize)
        .filter(|&whole| whole as f64 == years && (1..=MOST_YEARS).contains(&whole))
        .ok_or_else(fault)
}
