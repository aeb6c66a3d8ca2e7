//! The standard lapse shocks against the calibrated ones.

use super::basis::marked;
use super::caveats::warn_of_caveats;
use super::charges::{self, Approach, basis_note, required_basis};
use super::settings::Capital;
use crate::base::error::Result;
use crate::base::table::{Chart, Plot, Table};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::models::capital::{self, ImpactItem, LapseShock, Module, Scope, Significance, Solvency};

pub fn impact(cx: &Context) -> Result<Table> {
    required_basis(cx)?;
    // The calibrated side comes first, so that a study without [shocks] is told so at once.
    let internal = cx.read(|capital: &Capital| capital.internal.clone());
    let approach = Approach { internal, ..Approach::of_study(cx) };
    let under = |lapse_shock| charges::solvency(cx, &Approach { lapse_shock, ..approach.clone() });
    let calibrated = under(LapseShock::Calibrated)?;
    let standard = under(LapseShock::Standard)?;
    warn_of_given_figures(cx);
    warn_of_caveats(cx, &standard);
    let changes = capital::changes(
        &standard,
        &calibrated,
        &cx.read(|capital: &Capital| capital.major.clone()),
    );
    let overall =
        (ImpactItem { item: "overall", ..ImpactItem::default() }, capital::overall(&changes));
    let rows: Vec<_> =
        changes.iter().map(|change| (*change, change.verdict())).chain([overall]).collect();
    let mut table = rows_table("capital.impact", &rows)?;
    let is_trial = approach.internal.departs() && approach.internal.scope == Scope::Impact;
    if let Some(lead) = lead(&standard, &calibrated, overall.1, is_trial) {
        table = table.with_lead(lead);
    }
    if approach.internal.departs() {
        table = table.with_note(match approach.internal.scope {
            Scope::Ratio => "Both sides follow [capital.internal].",
            Scope::Impact => {
                "Both sides follow [capital.internal], which capital.summary does not."
            }
        });
    }
    if mass_lapse_counts(&standard) && mass_lapse_counts(&calibrated) {
        table = table.with_note(
            "The mass lapse, which is not calibrated, is the worst scenario on both sides.",
        );
    }
    let amounts: Vec<_> = rows
        .iter()
        .copied()
        .filter(|(it, _)| it.item != "ratio" && it.standard.is_some())
        .collect();
    let bars = Plot::Bars {
        labels: vec!["item".into()],
        values: vec!["standard".into(), "calibrated".into()],
    };
    let chart = Chart::new("Standard against calibrated shocks", bars)
        .data(rows_table("capital.amounts", &amounts)?);
    marked(cx, table.with_note(basis_note(cx)?).with_chart(chart), &standard)
}

/// The ratio of an internal model that is on trial is not the study's.
fn lead(
    standard: &Solvency,
    calibrated: &Solvency,
    verdict: Option<Significance>,
    is_trial: bool,
) -> Option<String> {
    let verdict = word(Some(verdict?));
    let Some((from, to)) = standard.ratio.zip(calibrated.ratio) else {
        return Some(format!("By the thresholds of capital.major, the change is {verdict}."));
    };
    let [from, to] = [from, to].map(|ratio| grouped(100.0 * ratio, 1));
    let whose = if is_trial { "the internal model's" } else { "the" };
    Some(format!("Calibrated shocks take {whose} ratio from {from}% to {to}%: a {verdict} change."))
}

fn mass_lapse_counts(solvency: &Solvency) -> bool {
    let worst = solvency.modules.find(Module::Lapse).and_then(|lapse| lapse.worst_part());
    worst.is_some_and(|scenario| scenario.module == Module::LapseMass)
}

fn rows_table(name: &str, rows: &[(ImpactItem, Option<Significance>)]) -> Result<Table> {
    Table::of(name, rows)
        .label(
            "item",
            "Gross charges, the SCR, the risk margin, and the ratio as a fraction.",
            |(it, _)| it.item,
        )
        .amount("standard", "Under the standard lapse shocks.", |(it, _)| it.standard)
        .amount("calibrated", "Under the shocks of shocks.result.", |(it, _)| it.calibrated)
        .rate("change", "The relative change.", |(it, _)| it.relative())
        .text(
            "verdict",
            "major if the change passes its threshold, and overall if any does.",
            |row| word(row.1),
        )
        .rate("threshold", "From capital.major.", |(it, _)| it.threshold)
        .rate("error", "The standard error of the change.", |(it, _)| it.error)
        .flag(|(_, verdict)| (*verdict == Some(Significance::Major)).then_some("a major change"))
        .done()
}

fn word(verdict: Option<Significance>) -> &'static str {
    match verdict {
        Some(Significance::Minor) => "minor",
        Some(Significance::Major) => "major",
        None => "",
    }
}

fn warn_of_given_figures(cx: &Context) {
    let given = charges::given(cx);
    let is_given = |module: &&Module| given.gross.of(**module).or(given.net.of(**module)).is_some();
    let on_the_way =
        |module: &&Module| module.covers(Module::LapseUp) || module.covers(Module::LapseDown);
    let modules =
        Module::ALL.iter().filter(on_the_way).filter(is_given).map(|module| module.word());
    let fixed: Vec<_> =
        modules.chain(given.items().into_iter().filter(|&item| item != "bscr")).collect();
    if !fixed.is_empty() {
        cx.warn(format!(
            "capital.impact understates the change: [capital.given] fixes {}",
            fixed.join(", ")
        ));
    }
}
