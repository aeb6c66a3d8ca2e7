//! An example of a fund's assets, sized to the study's balance sheet.

use std::fmt::Write;

use super::Draft;
use crate::engine::Context;
use crate::sections::alm::central::central_flows;
use crate::sections::alm::settings::Alm;

/// For a study whose liabilities are not known yet.
const USUAL_BOOK_VALUE: f64 = 1e8;

const COMMENTS: [&str; 9] = [
    "class: bond / linker / bond_fund / equity / equity_fund / strategic_equity / property /",
    "  operating_property / cash.",
    "The book values add up to the reserve and the provisions of [alm].",
    "market_value: a bond without one is priced on the curve.",
    "coupon: a fraction of the nominal. maturity: whole years from now.",
    "issuer: for property the building. A line without one is taken as diversified.",
    "rating: 0 to 6 or AAA to CCC. An empty cell is unrated.",
    "sector: corporate if empty / covered / government for an EEA state in its own currency.",
    "currency: the study's if empty. duration: modified. If empty it follows from the flows.",
];

enum Value {
    /// At par, with this coupon and maturity.
    Priced(&'static str, usize),
    /// The market value over the book value.
    Marked(f64),
}

/// The class, the share of the book value, the value, then the issuer, rating and sector.
const LINES: [(&str, f64, Value, &str); 9] = [
    ("bond", 0.2, Value::Priced("0.025", 4), "State,AA,government"),
    ("bond", 0.25, Value::Priced("0.03", 11), "State,AA,government"),
    ("bond", 0.08, Value::Priced("0.028", 6), "Mortgage bank,AAA,covered"),
    ("bond", 0.03, Value::Priced("0.033", 7), "Utility,A,corporate"),
    ("bond", 0.12, Value::Priced("0.03", 3), ",A-,corporate"),
    ("bond", 0.1, Value::Priced("0.035", 8), ",BBB,corporate"),
    ("equity", 0.08, Value::Marked(1.25), ",,"),
    ("equity_fund", 0.04, Value::Marked(1.2), ",,"),
    ("property", 0.06, Value::Marked(1.15), ",,"),
];

pub fn assets(cx: &Context) -> Draft {
    let needed = book_value(cx);
    let total = needed.unwrap_or(USUAL_BOOK_VALUE);
    let mut table = "class,book_value,market_value,nominal,coupon,maturity,issuer,rating,sector,\
                     currency,duration\n"
        .to_owned();
    let mut cash = total;
    for (class, share, value, credit) in LINES {
        let book = (100.0 * share * total).round() / 100.0;
        cash -= book;
        let value = match value {
            Value::Priced(coupon, maturity) => format!(",{book:.2},{coupon},{maturity}"),
            Value::Marked(markup) => format!("{:.2},,,", book * markup),
        };
        let _ = writeln!(table, "{class},{book:.2},{value},{credit},,");
    }
    let _ = writeln!(table, "cash,{cash:.4},{cash:.4},,,,Bank,A,,,");
    let draft = Draft::new(&COMMENTS, table);
    if needed.is_some() { draft } else { draft.with_setting("alm.scale_assets", "true") }
}

/// What the assets must add up to, if the study has liabilities large enough to share out in cents.
fn book_value(cx: &Context) -> Option<f64> {
    let reserve: f64 = central_flows(cx).ok()?.iter().map(|(_, flows)| flows[0].reserve).sum();
    Some(reserve + cx.read(|alm: &Alm| alm.provisions.total())).filter(|&total| total >= 100.0)
}
