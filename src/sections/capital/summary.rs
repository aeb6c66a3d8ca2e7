//! The summary, what it leaves out, and the terms of its risk margin.

use super::caveats::{not_computed, warn_of_caveats};
use super::charges::{self, basis_note, chosen_lapse_shock};
use super::modules;
use super::settings::ValueBasis;
use crate::base::error::{Error, Result};
use crate::base::table::{Chart, Lines, Plot, Table};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::models::capital::{Module, Solvency};
use crate::sections::value::settings::Value;

/// Anything less would show as 0.0 points.
const LEAST_ERROR_SHOWN: f64 = 0.0005;

pub fn summary(cx: &Context) -> Result<Table> {
    let lapse_shock = chosen_lapse_shock(cx);
    let solvency = charges::solvency(cx, &lapse_shock)?;
    let error = charges::ratio_error(cx, &lapse_shock)?;
    let outside = if cx.has::<Value>() { "[value]" } else { "" };
    let mut table = Table::of("capital.summary", std::slice::from_ref(&solvency))
        .rate("ratio", "The solvency ratio: own funds over the SCR.", |it| it.ratio)
        .amount("own_funds", "The surplus and the pvfp, less the risk margin.", |it| it.own_funds)
        .amount("scr", "The SCR: bscr + operational + adjustment.", |it| it.scr)
        .rate(
            "ratio_error",
            "The standard error of the ratio, from the sampling of scenarios.",
            |_| error,
        )
        .amount("bscr", "The basic SCR, with the bonus rates of the base run.", |it| {
            it.gross(Module::Bscr)
        })
        .amount("operational", "The charge for operational risk.", |it| it.operational)
        .amount("adjustment", "Minus the absorption and the tax relief.", |it| it.adjustment)
        .amount("risk_margin", "The cost of holding the life and operational capital.", |it| {
            it.risk_margin
        })
        .amount("net_bscr", "The basic SCR when bonuses react.", |it| {
            it.modules.charge.map(|charge| charge.net)
        })
        .amount(
            "absorption",
            "The loss that lower bonuses take, at most all future bonuses.",
            |it| it.absorption,
        )
        .amount("tax_relief", "The tax that the loss saves, at most all future tax.", |it| {
            it.tax_relief
        })
        .amount("pvfp", "The present value of future profits, as in alm.value.", |it| it.pvfp)
        .text(
            "not_computed",
            "The modules that count as 0, being neither computed nor given.",
            not_computed,
        )
        .text(
            "outside_scr",
            "Business of the study that is in neither the SCR nor the pvfp.",
            |_| outside,
        )
        .alert(|it| it.ratio.is_some_and(|ratio| ratio < 1.0))
        .done()?;
    if let Some(ratio) = solvency.ratio {
        table = table.with_note(ratio_note(ratio, error));
    }
    // The text of a table must stand by itself, wherever its warnings go.
    for caveat in warn_of_caveats(cx, &solvency) {
        table = table.with_note(format!("{}{}.", caveat[..1].to_uppercase(), &caveat[1..]));
    }
    let given = charges::given(cx).items();
    if !given.is_empty() {
        table = table.with_note(format!("Given, not computed: {}.", given.join(", ")));
    }
    table = table.with_note(basis_note(cx)?);
    if charges::basis(cx).is_some() {
        table = table.with_note(format!("The lapse shocks are the {} ones.", lapse_shock.word()));
    }
    let tree = modules::modules(cx)?;
    Ok(with_build_up(table, &solvency)?.with_drill(move |_, _| Ok(tree.clone())))
}

fn ratio_note(ratio: f64, error: Option<f64>) -> String {
    let precision = error.filter(|&error| error >= LEAST_ERROR_SHOWN).map(|error| {
        format!(
            ", with a standard error of {} points. A change of that size may be noise, even on the \
             same draws; four times the scenarios halve it",
            grouped(100.0 * error, 1)
        )
    });
    format!(
        "Own funds are {}% of the SCR{}.",
        grouped(100.0 * ratio, 1),
        precision.unwrap_or_default()
    )
}

/// A waterfall from the first module to the SCR, or to the basic SCR if that is all that is known.
fn with_build_up(table: Table, solvency: &Solvency) -> Result<Table> {
    let Some(bscr) = solvency.gross(Module::Bscr) else { return Ok(table) };
    let mut steps = match solvency.modules.diversification() {
        Some(diversification) => (solvency.modules.parts.iter())
            .filter_map(|part| {
                Some((part.module.word(), part.charge.filter(|charge| charge.gross > 0.0)?.gross))
            })
            .chain([("diversification", diversification.gross)])
            .collect(),
        None => vec![("bscr", bscr)],
    };
    let title = match (solvency.operational, solvency.adjustment, solvency.scr) {
        (Some(operational), Some(adjustment), Some(scr))
            if scr == bscr + operational + adjustment =>
        {
            steps.extend([("operational", operational), ("adjustment", adjustment), ("SCR", scr)]);
            "From the modules to the SCR"
        }
        _ => {
            steps.push(("basic SCR", bscr));
            "From the modules to the basic SCR"
        }
    };
    let data = Table::of("capital.steps", &steps)
        .label("step", "A module or an item of the summary.", |step| step.0)
        .amount("amount", "What it adds to the requirement.", |step| step.1)
        .done()?;
    Ok(table.with_chart(
        Chart::new(title, Plot::Waterfall { label: "step".into(), value: "amount".into() })
            .data(data),
    ))
}

pub fn risk_margin(cx: &Context) -> Result<Table> {
    if charges::basis(cx) != Some(ValueBasis::Alm) {
        return Err(Error::missing(
            "the section [alm], as the basis",
            "capital runs off like its best estimate",
        ));
    }
    let Some(years) = charges::solvency(cx, &chosen_lapse_shock(cx))?.margin_years else {
        let purpose = "there is none if capital.given.risk_margin is set, or the best estimate is not positive";
        return Err(Error::missing("a computed risk margin", purpose));
    };
    let table = Table::of("capital.risk_margin", &years)
        .index("year", "The time from which the capital is held for a year.", |row| row.year)
        .amount(
            "capital",
            "Net life and operational capital, run off like the best estimate.",
            |row| row.capital,
        )
        .amount(
            "cost",
            "The cost of capital × capital × weight × price. It adds up to the margin.",
            |row| row.cost,
        )
        .amount(
            "best_estimate",
            "The best estimate still to be paid, in money of that time.",
            |row| row.best_estimate,
        )
        .number("weight", "The taper.", |row| row.weight)
        .number("price", "The opening price of 1 paid at the year's end.", |row| row.price)
        .done()?;
    Ok(table
        .with_note(basis_note(cx)?)
        .with_chart(Chart::new("Capital held", Lines::against("year").line("capital"))))
}
