//! Currency risk (art. 188). The liabilities are all in the study's currency.

use super::{Exposure, grouped_by, total_value};
use crate::base::currency::Currency;

/// Each foreign currency moves by `shock`: down if the fund holds it, and up if it owes it.
pub fn losses(lines: &[Exposure], home: &Currency, shock: f64) -> Vec<f64> {
    let currencies = grouped_by(lines, &|line| {
        let foreign = line.attributes.currency.as_ref().filter(|&currency| currency != home)?;
        Some(foreign.code().to_owned())
    });
    let mut amounts = vec![0.0; lines.len()];
    for places in &currencies {
        let fall = shock.copysign(total_value(lines, places));
        places.iter().for_each(|&place| amounts[place] = fall * lines[place].market_value);
    }
    amounts
}
