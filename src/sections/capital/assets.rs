//! What each market shock takes from each line of assets.

use super::charges::{Approach, required_alm_basis};
use super::fund;
use crate::base::error::Result;
use crate::base::table::{Builder, Table};
use crate::base::text::grouped;
use crate::book::assets::CreditStep;
use crate::engine::Context;
use crate::models::alm::{Model, ValuedLine};
use crate::models::capital::{Exposure, LineLosses, Module, PriceShocks};
use crate::sections::{alm, scenarios};

/// The columns of losses, in the order of the market module.
const LOSSES: [(&str, &[Module]); 8] = [
    ("spread", &[Module::Spread]),
    ("equity", &[Module::EquityType1, Module::EquityType2]),
    ("property", &[Module::Property]),
    ("rate_up", &[Module::RateUp]),
    ("rate_down", &[Module::RateDown]),
    ("concentration", &[Module::Concentration]),
    ("currency", &[Module::Currency]),
    ("default", &[Module::Default]),
];

struct Row {
    market_value: f64,
    /// One for each of `LOSSES`; `None` if the module is not computed.
    losses: Vec<Option<f64>>,
}

pub fn assets(cx: &Context) -> Result<Table> {
    required_alm_basis(cx, "only that model has assets")?;
    let exposures = fund::exposures(cx)?;
    let modules = all_losses(cx)?;
    let row = |places: std::ops::Range<usize>| {
        let loss = |(_, own): &(&str, &[Module])| {
            let known = modules.iter().filter(|losses| own.contains(&losses.module));
            known
                .map(|losses| losses.amounts[places.clone()].iter().sum::<f64>())
                .reduce(|a, b| a + b)
        };
        Row {
            market_value: exposures[places.clone()].iter().map(|line| line.market_value).sum(),
            losses: LOSSES.iter().map(loss).collect(),
        }
    };
    let lines = exposures.iter().enumerate();
    let rows: Vec<_> = lines.map(|(at, line)| ((at + 1, line), row(at..at + 1))).collect();
    let total = [((), row(0..exposures.len()))];
    let home = cx.currency();
    let table = Table::of("capital.assets", &rows)
        .index("line", "Its place among the lines of alm.assets.", |((number, _), _)| *number)
        .label("class", "Its class.", |((_, line), _)| line.class.word())
        .text("issuer", "Its issuer or building. With none it is taken as diversified.", |row| {
            row.0.1.attributes.issuer.as_deref().unwrap_or_default()
        });
    let table = amounts(table)
        .count("step", "Its credit quality step; empty if it is unrated.", |((_, line), _)| {
            line.attributes.rating.step().map(CreditStep::number)
        })
        .number("duration", "The modified duration of debt, in years.", |row| row.0.1.duration)
        .text("sector", "The sector of debt.", |((_, line), _)| sector(line))
        .text("denomination", "The currency that it is held in.", |((_, line), _)| {
            line.attributes.currency.as_ref().unwrap_or(&home).code().to_owned()
        })
        .done()?;
    let table = table
        .with_lead(lead(&total[0].1))
        .with_total(amounts(Table::of("capital.assets", &total)).done()?)
        .with_note(
            "These are falls in market value, before any change in the liabilities; a gain is \
             negative. An empty column is a module that is not computed.",
        );
    let units = alm::model(cx)?.units();
    Ok(if units > 0.0 {
        let units = grouped(units, 0);
        table.with_note(format!(
            "Units of {units} are not listed: their shocks reach only the fees."
        ))
    } else {
        table
    })
}

fn amounts<K>(table: Builder<'_, (K, Row)>) -> Builder<'_, (K, Row)> {
    let mut table =
        table.amount("market_value", "Before any shock.", |(_, row)| row.market_value).main();
    for (place, (name, _)) in LOSSES.iter().enumerate() {
        let help = format!("What it loses under the shock of the module {name}.");
        table = table.amount(name, &help, |(_, row)| row.losses[place]);
    }
    table
}

fn sector(line: &Exposure) -> &'static str {
    if line.duration.is_some() { line.attributes.sector.word() } else { "" }
}

fn lead(total: &Row) -> String {
    let losses = LOSSES.iter().zip(&total.losses).filter_map(|(own, loss)| Some((own.0, (*loss)?)));
    let assets = grouped(total.market_value, 0);
    match losses.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, loss)| *loss > 0.0) {
        Some((name, loss)) => {
            format!("Of assets of {assets}, {name} takes the most: {}.", grouped(loss, 0))
        }
        None => format!("No shock takes anything from the assets of {assets}."),
    }
}

fn all_losses(cx: &Context) -> Result<Vec<LineLosses>> {
    let regulation = Approach::of_study(cx).regulation;
    let model = alm::model(cx)?;
    let scenarios = scenarios::set(cx)?;
    let lines = model.valued_lines(&scenarios);
    let repriced = |module, shocked: Model| {
        let fall =
            |(before, after): (&ValuedLine, ValuedLine)| before.market_value - after.market_value;
        let pairs = lines.iter().zip(shocked.valued_lines(&scenarios));
        LineLosses { module, amounts: pairs.map(fall).collect(), unit_bonds: 0.0 }
    };
    let curves = fund::shocked_curves(cx, &regulation)?;
    let prices = fund::price_shocks(cx, &regulation);
    let mut modules = fund::line_losses(cx, &regulation)?;
    modules.push(repriced(Module::RateUp, model.with_curve(&curves.up)));
    modules.push(repriced(Module::RateDown, model.with_curve(&curves.down)));
    modules.extend(PriceShocks::MODULES.map(|module| prices.losses(module, &lines)));
    Ok(modules)
}
