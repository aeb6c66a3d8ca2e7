//! Where a law fails, in one sentence.

use super::tested::percent;
use crate::base::text::{counted, grouped};
use crate::models::backtest::outcome::Verdict;
use crate::sections::experience::outcomes::{Comparison, Line};

/// The rows' intervals take exits as independent, which is false if the `years_vary`.
pub fn where_it_fails(comparison: &Comparison, years_vary: bool) -> String {
    let with = |wanted: fn(Verdict) -> bool| {
        comparison.lines.iter().filter(move |line| comparison.verdict(line).is_some_and(wanted))
    };
    let rows = counted(comparison.lines.len(), "row");
    let size = |line: &&Line| line.outcome.excess().abs();
    let Some(worst) = with(Verdict::is_rejection).max_by(|a, b| size(a).total_cmp(&size(b))) else {
        return match with(|verdict| verdict == Verdict::Holds).count() {
            _ if with(|_| true).count() == 0 => "No row can be given a verdict.".to_owned(),
            holding if holding == comparison.lines.len() && comparison.tolerance > 0.0 => {
                "The law holds in every row.".to_owned()
            }
            _ if comparison.tolerance == 0.0 => "No row rejects the law.".to_owned(),
            0 => "No row rejects the law, and none has the evidence to confirm it.".to_owned(),
            holding => {
                format!("No row rejects the law, but only {holding} of {rows} can confirm it.")
            }
        };
    };
    let failing = with(Verdict::is_rejection).count();
    let caution = match years_vary {
        true => ", taking no account of how years vary",
        false if 15 * failing <= comparison.lines.len() => ", about as many as chance gives",
        false => "",
    };
    format!(
        "The law fails in {failing} of {rows}{caution}; most in {}: {} for {} expected{}.",
        comparison.row_name(worst.key),
        grouped(worst.outcome.actual, 0),
        grouped(worst.outcome.expected, 0),
        worst.outcome.ratio().map(|ratio| format!(" ({})", percent(ratio))).unwrap_or_default()
    )
}
