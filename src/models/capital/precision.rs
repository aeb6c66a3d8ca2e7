//! The Monte Carlo error of the solvency ratio.

use super::runs::Run;
use super::solvency::BalanceSheet;

/// The standard error of `figure`, from its values on balanced halves of the scenarios.
/// `None` if there are too few scenarios, or if the figure is undefined on a half.
pub fn standard_error(
    runs: &[Run],
    sheet: &BalanceSheet,
    figure: impl Fn(&[Run], &BalanceSheet) -> Option<f64>,
) -> Option<f64> {
    let whole = figure(runs, sheet)?;
    let square = |(half, sheet): (usize, &BalanceSheet)| {
        let runs: Vec<Run> = runs.iter().map(|run| run.on_half(half)).collect();
        Some((figure(&runs, sheet)? - whole).powi(2))
    };
    let squares: f64 = sheet.halves.iter().enumerate().map(square).sum::<Option<f64>>()?;
    (!sheet.halves.is_empty()).then(|| (squares / sheet.halves.len() as f64).sqrt())
}
