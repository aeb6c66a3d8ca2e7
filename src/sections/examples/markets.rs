//! Examples of market data.

use std::fmt::Write;

use super::Draft;
use crate::engine::Context;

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
