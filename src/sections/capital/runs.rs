//! The shocked runs, and the points behind them.

use std::sync::Arc;

use super::charges::{self, Approach, basis_note, required_basis};
use super::settings::ValueBasis;
use crate::base::error::{Result, bail};
use crate::base::table::{Chart, Plot, Table};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::models::capital::{Charge, Liabilities, Module, Run};

const SCENARIOS: [&str; 3] = ["up", "down", "mass"];
const SHARED_OUT: &str =
    "The fund's charge is shared among the points as their deterministic losses are.";

/// All that the drill-downs need. Cheap to clone.
#[derive(Clone)]
pub struct RunDetails {
    runs: Arc<[Run]>,
    liabilities: Liabilities,
    basis: ValueBasis,
}

impl RunDetails {
    pub fn new(cx: &Context, basis: ValueBasis, approach: &Approach) -> Result<RunDetails> {
        let runs = charges::runs(cx, basis, approach)?.into();
        Ok(RunDetails { runs, liabilities: charges::liabilities(cx, basis)?, basis })
    }

    pub fn has_runs_under(&self, module: Module) -> bool {
        self.runs.iter().any(|run| module.covers(run.module))
    }

    /// The runs of a module and of its parts.
    pub fn under(&self, module: Module) -> Result<Table> {
        let places: Vec<usize> =
            (0..self.runs.len()).filter(|&place| module.covers(self.runs[place].module)).collect();
        let rows: Vec<&Run> = places.iter().map(|&place| &self.runs[place]).collect();
        let table = Table::of("capital.runs", &rows)
            .label("module", "The shock.", |run| run.module.word())
            .amount(
                "gross",
                "The fall in value if bonuses do not react. A gain is negative.",
                |run| run.loss.gross,
            )
            .amount("net", "The fall in value when bonuses react. A gain is negative.", |run| {
                run.loss.net
            })
            .count("points", "The points that it hurts, if it applies to those alone.", |run| {
                run.points_hurt()
            })
            .amount(
                "assets",
                "The fall in the assets' market value. The rest is a rise in the best estimate.",
                |run| (self.basis == ValueBasis::Alm).then_some(run.asset_loss),
            )
            .done()?;
        let bars = Plot::Bars {
            labels: vec!["module".into()],
            values: vec!["gross".into(), "net".into()],
        };
        let behind = self.clone();
        Ok(table
            .with_chart(Chart::new("Falls in value", bars))
            .with_drill(move |row, _| behind.points_of(&behind.runs[places[row]])))
    }

    fn points_of(&self, run: &Run) -> Result<Table> {
        if run.points_hurt().is_none() {
            bail!("{} falls on the whole fund, not on chosen points", run.module);
        }
        let holders = self.liabilities.holders();
        let products = self.liabilities.products();
        let points = holders.iter().zip(&run.point_losses).zip(run.charges_by_point());
        let rows: Vec<_> = points.filter(|((_, loss), _)| **loss > 0.0).collect();
        let table = Table::of("capital.points", &rows)
            .label("id", "The model point.", |((holder, _), _)| holder.id)
            .amount("amount", "Its part of the gross charge.", |(_, charge)| charge.gross)
            .amount("net", "Its part of the net charge.", |(_, charge)| charge.net)
            .amount("loss", "The deterministic loss when it alone is shocked.", |((_, loss), _)| {
                **loss
            })
            .amount("reserve", "The opening reserve.", |((holder, _), _)| holder.reserve)
            .text("product", "Its product.", |((holder, _), _)| products[holder.product])
            .done()?;
        Ok(table.with_note(format!(
            "The {} points of {} that {} hurts.",
            rows.len(),
            holders.len(),
            run.module
        )))
    }
}

pub fn runs(cx: &Context) -> Result<Table> {
    let behind = RunDetails::new(cx, required_basis(cx)?, &Approach::of_study(cx))?;
    Ok(behind.under(Module::Bscr)?.with_note(basis_note(cx)?))
}

pub fn lapse(cx: &Context) -> Result<Table> {
    let basis = required_basis(cx)?;
    let approach = Approach::of_study(cx);
    let runs = charges::lapse_runs(cx, basis, &approach)?;
    let liabilities = charges::liabilities(cx, basis)?;
    let charges: Vec<Vec<Charge>> = runs.iter().map(Run::charges_by_point).collect();
    let holders = liabilities.holders();
    let products = liabilities.products();
    let rows: Vec<_> = holders.iter().enumerate().collect();
    let id_help = "The model point, or the product if the liabilities are imported flows.";
    let mut table = Table::of("capital.lapse", &rows).label("id", id_help, |(_, holder)| holder.id);
    for (name, charges) in SCENARIOS.iter().zip(&charges) {
        let help = format!("The gross charge for lapse {name}; 0 if that does not hurt the point.");
        table = table.amount(name, &help, |(place, _)| Some(charges.get(*place)?.gross));
    }
    for (name, charges) in SCENARIOS.iter().zip(&charges) {
        table =
            table.amount(&format!("net_{name}"), "The same when bonuses react.", |(place, _)| {
                Some(charges.get(*place)?.net)
            });
    }
    let table = table
        .amount("reserve", "The opening reserve.", |(_, holder)| holder.reserve)
        .text("product", "The point's product.", |(_, holder)| products[holder.product])
        .done()?
        .with_lead(format!(
            "Gross totals under the {} shocks: {}.",
            approach.lapse_shock.word(),
            totals(&runs, |charge| charge.gross)
        ))
        .with_chart(totals_chart(&runs)?);
    let table = if charges.iter().any(Vec::is_empty) {
        table.with_note("A shock that capital.internal puts on all points has only its total.")
    } else {
        table
    };
    let table = match basis {
        ValueBasis::Alm => table
            .with_note(format!(
                "Net, which chooses the scenario: {}.",
                totals(&runs, |charge| charge.net)
            ))
            .with_note(SHARED_OUT),
        ValueBasis::Runoff => table,
    };
    Ok(table.with_note(basis_note(cx)?))
}

fn totals(runs: &[Run], amount: fn(Charge) -> f64) -> String {
    let total = |(name, run): (&&str, &Run)| format!("{name} {}", grouped(amount(run.charge()), 0));
    SCENARIOS.iter().zip(runs).map(total).collect::<Vec<_>>().join(", ")
}

fn totals_chart(runs: &[Run]) -> Result<Chart> {
    let rows: Vec<_> = SCENARIOS.iter().zip(runs.iter().map(Run::charge)).collect();
    let data = Table::of("capital.lapse_totals", &rows)
        .label("scenario", "The lapse shock.", |(name, _)| name)
        .amount("gross", "The gross charge of all points.", |(_, charge)| charge.gross)
        .amount("net", "The net charge of all points.", |(_, charge)| charge.net)
        .done()?;
    let bars =
        Plot::Bars { labels: vec!["scenario".into()], values: vec!["gross".into(), "net".into()] };
    Ok(Chart::new("Lapse charges of all points", bars).data(data))
}
