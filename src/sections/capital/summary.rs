//! The summary, what it leaves out, and the terms of its risk margin.

use super::basis::provisional;
use super::caveats::{not_computed, warn_of_caveats};
use super::charges::{self, Approach, basis_note};
use super::{modules, rules};
use crate::base::error::{Error, Result};
use crate::base::table::{Chart, Lines, Plot, Sampled, Table};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::models::capital::{Module, RuleSet, Solvency};
use crate::sections::value::settings::Value;

/// Anything less would show as 0.0 points.
const LEAST_ERROR_SHOWN: f64 = 0.0005;

type Figure = fn(&Solvency) -> Option<f64>;

/// The amounts that follow the ratio's error, in the order of their columns.
const PARTS: [(&str, &str, Figure); 8] = [
    ("bscr", "The basic SCR, gross: bonuses do not react.", |it| it.gross(Module::Bscr)),
    ("operational", "The charge for operational risk.", |it| it.operational),
    ("adjustment", "Minus the absorption and the tax relief.", |it| it.adjustment),
    ("risk_margin", "The cost of the underwriting and operational capital.", |it| it.risk_margin),
    ("net_bscr", "The basic SCR when bonuses react.", |it| Some(it.modules.charge?.net)),
    ("absorption", "The loss that lower bonuses take, at most all of them.", |it| it.absorption),
    ("tax_relief", "The tax that the loss saves, at most all future tax.", |it| it.tax_relief),
    ("pvfp", "The present value of future profits, as in alm.value.", |it| it.pvfp),
];

const BALANCES: [(&str, &str, Figure); 4] = [
    ("best_estimate", "As capital.estimator reads it, less the surplus funds.", |it| {
        Some(it.obligations?.total())
    }),
    ("future_bonuses", "Its discretionary part.", |it| Some(it.obligations?.discretionary)),
    ("surplus_funds", "The part of the profit-sharing fund in own funds.", |it| it.surplus_funds),
    ("subordinated", "The subordinated debt that counts against the SCR.", |it| it.subordinated),
];

pub fn summary(cx: &Context) -> Result<Table> {
    let approach = Approach::of_study(cx);
    let solvency = charges::solvency(cx, &approach)?;
    let provisional = provisional(cx, &solvency)?;
    let mut table = figures(cx, &solvency, provisional.as_deref())?.with_lead(lead(&solvency));
    if let Some(reason) = provisional {
        table = table.with_provisional(reason);
    }
    // The text of a table must stand by itself, wherever its warnings go.
    for caveat in warn_of_caveats(cx, &solvency) {
        table = table.with_note(format!("{}{}.", caveat[..1].to_uppercase(), &caveat[1..]));
    }
    let given = charges::given(cx).items();
    if !given.is_empty() {
        table = table.with_note(format!("Given, not computed: {}.", given.join(", ")));
    }
    let rules = approach.regulation.rules;
    table = table.with_note(match charges::basis(cx) {
        Some(_) => format!("Rules of {rules}, {} lapse shocks.", approach.lapse_shock.word()),
        None => format!("Rules of {rules}."),
    });
    if approach.internal.departs() {
        table = table.with_note("Life risks follow [capital.internal], not the standard formula.");
    }
    if rules == RuleSet::Of2027 {
        table = rules::notes_on_2027(cx)?.into_iter().fold(table, Table::with_note);
    }
    let tree = modules::modules(cx)?;
    let table = with_build_up(table.with_note(basis_note(cx)?), &solvency)?;
    Ok(table.with_drill(move |_, _| Ok(tree.clone())))
}

fn figures(cx: &Context, solvency: &Solvency, provisional: Option<&str>) -> Result<Table> {
    let halves = |figure: Figure| move |it: &Solvency| it.on_halves(figure);
    let mcr: Figure = |it| Some(it.minimum?.mcr);
    let outside = if cx.has::<Value>() { "[value]" } else { "" };
    let mut table = Table::of("capital.summary", std::slice::from_ref(solvency))
        .rate("ratio", "The solvency ratio: own funds over the SCR.", |it| it.ratio)
        .sampled(halves(|it| it.ratio))
        .main()
        .amount("own_funds", "What is eligible to cover the SCR.", |it| it.own_funds)
        .sampled(halves(|it| it.own_funds))
        .amount("scr", "The SCR: bscr + operational + adjustment.", |it| it.scr)
        .sampled(halves(|it| it.scr))
        .rate("ratio_error", "The ratio's standard error, from the scenarios.", ratio_error);
    for (name, help, figure) in PARTS {
        table = table.amount(name, help, figure).sampled(halves(figure));
    }
    table = table
        .text("not_computed", "The modules that count as 0, for want of a figure.", not_computed)
        .text("outside_scr", "Business that is in neither the SCR nor the pvfp.", |_| outside)
        .amount("mcr", "The minimum capital requirement.", mcr)
        .sampled(halves(mcr))
        .rate("mcr_ratio", "The own funds eligible for the MCR, over it.", |it| it.mcr_ratio)
        .sampled(halves(|it| it.mcr_ratio));
    for (name, help, figure) in BALANCES {
        table = table.amount(name, help, figure).sampled(halves(figure));
    }
    let is_short = |ratio: Option<f64>| ratio.is_some_and(|ratio| ratio < 1.0);
    table
        .text("provisional", "Why the ratio cannot be signed yet.", |_| provisional.unwrap_or(""))
        .flag(|it| is_short(it.ratio).then_some("own funds do not cover the SCR"))
        .flag(|it| is_short(it.mcr_ratio).then_some("own funds do not cover the MCR"))
        .done()
}

fn ratio_error(solvency: &Solvency) -> Option<f64> {
    Sampled::new(solvency.ratio?, &solvency.on_halves(|half| half.ratio)).error()
}

fn lead(solvency: &Solvency) -> String {
    let Some(ratio) = solvency.ratio else {
        return match (solvency.scr, solvency.gross(Module::Bscr)) {
            (Some(scr), _) => format!("The SCR is {}, and there is no ratio.", grouped(scr, 0)),
            (_, Some(bscr)) => format!("The basic SCR is {}; there is no ratio.", grouped(bscr, 0)),
            _ => "There is no ratio.".to_owned(),
        };
    };
    let error = ratio_error(solvency).filter(|&error| error >= LEAST_ERROR_SHOWN);
    let error = error.map(|error| format!(" (± {} points)", grouped(100.0 * error, 1)));
    let minimum = solvency.minimum.zip(solvency.mcr_ratio).map(|(minimum, ratio)| {
        let floor = if minimum.mcr > minimum.combined { "'s floor" } else { "" };
        format!(" and {}% of the MCR{floor}", grouped(100.0 * ratio, 0))
    });
    let ratio = grouped(100.0 * ratio, 1);
    let [error, minimum] = [error, minimum].map(Option::unwrap_or_default);
    format!("Own funds are {ratio}% of the SCR{error}{minimum}.")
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
    charges::required_alm_basis(cx, "capital runs off like its best estimate")?;
    let Some(years) = charges::solvency(cx, &Approach::of_study(cx))?.margin_years else {
        return Err(Error::missing(
            "a computed risk margin",
            "there is none if capital.given.risk_margin is set, or the best estimate is not \
             positive",
        ));
    };
    let total = grouped(years.iter().map(|year| year.cost).sum(), 0);
    let table = Table::of("capital.risk_margin", &years)
        .index("year", "The time from which the capital is held for a year.", |row| row.year)
        .amount(
            "capital",
            "Net underwriting and operational capital, run off like the best estimate.",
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
        .number("price", "The basic curve's price of 1 paid at the year's end.", |row| row.price)
        .done()?;
    Ok(table
        .with_lead(format!("The risk margin is {total}, the sum of the yearly costs."))
        .with_note(basis_note(cx)?)
        .with_chart(Chart::new("Capital held", Lines::against("year").line("capital"))))
}
