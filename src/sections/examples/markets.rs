//! Examples of market data.

use std::fmt::Write;

use super::Draft;
use crate::base::error::Result;
use crate::engine::Context;
use crate::models::scenarios::{Dynamics, Economy, Measure, Moment, Sampling, Scenarios};

/// An invented surface, of about the level and shape of the euro's.
pub const SWAPTIONS: &str = "expiry,tenor,volatility\n\
    1,2,0.0074\n1,5,0.0073\n1,10,0.007\n1,20,0.0066\n\
    2,2,0.0077\n2,5,0.0075\n2,10,0.0071\n2,20,0.0067\n\
    5,2,0.0077\n5,5,0.0074\n5,10,0.0071\n5,20,0.0066\n\
    10,2,0.0073\n10,5,0.0071\n10,10,0.0068\n10,20,0.0063\n\
    15,2,0.0069\n15,5,0.0067\n15,10,0.0064\n15,20,0.0059\n\
    20,2,0.0065\n20,5,0.0063\n20,10,0.006\n20,20,0.0055\n";

pub fn curve(cx: &Context) -> Draft {
    let comments = [
        "Annual zero-coupon rates by maturity in years: 2.5% is 0.025.",
        "EIOPA's workbook can be named instead as it is published.",
    ];
    let table = "maturity,rate\n1,0.021\n2,0.022\n3,0.023\n5,0.025\n7,0.0265\n10,0.0285\n\
                 15,0.031\n20,0.032\n25,0.032\n30,0.0315\n40,0.031\n50,0.0305\n";
    let draft = Draft::new(&comments, table);
    match cx.stated("runoff.years").and_then(|years| years.as_integer()) {
        Some(51..) if cx.stated("scenarios.extrapolate").is_none() => {
            draft.with_setting("scenarios.extrapolate", "{ ufr = 0.033, convergence = 90 }")
        }
        _ => draft,
    }
}

pub fn rates() -> Draft {
    const FIRST_YEAR: usize = 1980;
    /// In basis points, from 2005. The years before keep the first pair.
    const SERVED_AND_MARKET: [[u32; 2]; 21] = [
        [420, 340],
        [410, 380],
        [410, 430],
        [400, 420],
        [360, 365],
        [340, 310],
        [300, 330],
        [290, 255],
        [280, 220],
        [250, 165],
        [230, 85],
        [190, 45],
        [180, 80],
        [180, 80],
        [145, 15],
        [130, 0],
        [130, 5],
        [190, 170],
        [260, 300],
        [260, 295],
        [265, 335],
    ];
    let comments = [
        "served: the rate credited to the contracts for the year. 2.5% is 0.025.",
        "market: the rate that they compete with. Any further column makes segments.",
    ];
    let mut table = "year,served,market\n".to_owned();
    for year in FIRST_YEAR..=2025 {
        let [served, market] =
            SERVED_AND_MARKET[year.saturating_sub(2005)].map(|points| f64::from(points) / 1e4);
        let _ = writeln!(table, "{year},{served},{market}");
    }
    Draft::new(&comments, table)
}

pub fn swaptions() -> Draft {
    let comments = [
        "At-the-money swaptions against a yearly fixed leg. expiry and tenor are in years.",
        "volatility is the normal one as a fraction: 75 bp is 0.0075.",
    ];
    Draft::new(&comments, SWAPTIONS)
}

pub fn equity_options() -> Draft {
    let comments = ["Implied volatilities at the forward. expiry is in years. 18% is 0.18."];
    Draft::new(&comments, "expiry,volatility\n1,0.175\n3,0.18\n5,0.185\n10,0.19\n")
}

/// One real-world scenario of the default laws, seen every half-year.
pub fn history(cx: &Context) -> Result<Draft> {
    const FIRST_YEAR: usize = 1975;
    const YEARS: usize = 50;
    let economy =
        Economy::new(&Dynamics { measure: Measure::RealWorld, ..Dynamics::default() }, None)?;
    let scenarios = Scenarios::new(&economy, &Sampling { count: 1, ..Sampling::default() }, YEARS)?;
    let line = |step: usize, now: Moment| {
        let year = FIRST_YEAR + step.div_ceil(2);
        let day = if step.is_multiple_of(2) { "12-31" } else { "06-30" };
        let rates = format!("{:.5},{:.5}", now.short_rate(), now.rate(10));
        let [equity, property, prices] =
            [now.equity(), now.property(), now.price_index()].map(|index| 100.0 * index);
        format!("{year}-{day},{rates},{equity:.2},{property:.2},{prices:.2}\n")
    };
    let mut table = "date,short_rate,long_rate,equity,property,inflation\n".to_owned();
    let market = scenarios.market(&economy);
    scenarios.sweep(
        "Drawing a history",
        cx.progress(),
        String::new,
        |text, _, path| text.extend((0..=2 * YEARS).map(|step| line(step, market.at(path, step)))),
        |text| table.push_str(&text),
    )?;
    let comments = [
        "Evenly spaced dates. Any other column may be left out and any cell left empty.",
        "equity and property: indices with income. inflation: a price index or yearly rates.",
    ];
    Ok(Draft::new(&comments, table).with_setting("scenarios.calibrate.long_maturity", "10"))
}
