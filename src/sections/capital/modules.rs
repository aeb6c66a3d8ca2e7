//! The tree of the SCR as a table.

use super::caveats::warn_of_caveats;
use super::charges::{self, Approach, basis_note};
use super::runs::RunDetails;
use crate::base::error::{Result, bail};
use crate::base::order::Order;
use crate::base::table::{Chart, Plot, Table};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::models::capital::{Charge, Given, Module, Node, Provenance, Solvency};

const NOT_COMPUTED: &str = "not computed";
const SOURCE_HELP: &str = "computed, given, aggregated from its parts, the scenario that counts, \
    replaced by a given module above it, or not computed and counted as 0.";

struct Row {
    name: String,
    /// `None` for a diversification and for the items outside the basic SCR.
    module: Option<Module>,
    gross: Option<f64>,
    net: Option<f64>,
    source: &'static str,
    /// How many modules lie above it.
    depth: usize,
}

pub fn modules(cx: &Context) -> Result<Table> {
    let approach = Approach::of_study(cx);
    let solvency = charges::solvency(cx, &approach)?;
    let given = charges::given(cx);
    let rows = rows_of(&solvency, &given);
    let halves: Vec<_> = solvency.halves.iter().map(|half| rows_of(half, &given)).collect();
    warn_of_caveats(cx, &solvency);
    let mut table = rows_table(&rows, &halves)?.with_note(basis_note(cx)?);
    let risks = risks(&rows);
    if let Some(largest) = risks.first() {
        table = table.with_lead(lead(largest)).with_chart(chart(&risks)?);
    }
    let Some(basis) = charges::basis(cx) else { return Ok(table) };
    let behind = RunDetails::new(cx, basis, &approach)?;
    Ok(table.with_drill(move |row, _| match rows[row].module {
        Some(module) if behind.has_runs_under(module) => behind.under(module),
        _ => bail!("no shocked run lies behind {}", rows[row].name),
    }))
}

fn rows_of(solvency: &Solvency, given: &Given) -> Vec<Row> {
    let mut rows = Vec::new();
    add_module(&mut rows, &solvency.modules, given, 0, false);
    rows.extend(items(solvency, given));
    rows
}

/// `halves` are the same rows on each balanced half of the scenarios.
fn rows_table(rows: &[Row], halves: &[Vec<Row>]) -> Result<Table> {
    let on_halves = |row: &Row, figure: fn(&Row) -> Option<f64>| -> Vec<f64> {
        let on_half = |half: &Vec<Row>| figure(half.iter().find(|it| it.name == row.name)?);
        halves.iter().map(on_half).collect::<Option<_>>().unwrap_or_default()
    };
    Table::of("capital.modules", rows)
        .label(
            "module",
            "Each module comes before its parts, and their diversification after them.",
            |row| &row.name,
        )
        .amount("amount", "The gross charge: bonuses do not react.", |row| row.gross)
        .sampled(|row| on_halves(row, |it| it.gross))
        .main()
        .amount("net", "The net charge: bonuses react to the shock.", |row| row.net)
        .sampled(|row| on_halves(row, |it| it.net))
        .main()
        .text("source", SOURCE_HELP, |row| row.source)
        .flag(|row| {
            (row.source == NOT_COMPUTED).then_some("neither computed nor given: it counts as 0")
        })
        .depth(|row| row.depth)
        .done()
}

/// Under a given module, only the parts that have a figure are shown.
fn add_module(rows: &mut Vec<Row>, node: &Node, given: &Given, depth: usize, is_replaced: bool) {
    let row = |name: String, module, charge: Option<Charge>, source| Row {
        depth,
        name,
        module,
        gross: charge.map(|charge| charge.gross),
        net: charge.map(|charge| charge.net),
        source,
    };
    let source = match node.source {
        Provenance::NotComputed if is_replaced => return,
        _ if is_replaced => "replaced",
        Provenance::NotComputed => NOT_COMPUTED,
        Provenance::Given => "given",
        _ if given.net.of(node.module).is_some() => "net given",
        Provenance::Computed => "computed",
        Provenance::Aggregated => {
            node.worst_part().map_or("aggregated", |worst| worst.module.short_name())
        }
    };
    rows.push(row(node.module.to_string(), Some(node.module), node.charge, source));
    if node.source == Provenance::NotComputed {
        return;
    }
    node.parts.iter().for_each(|part| {
        add_module(rows, part, given, depth + 1, is_replaced || node.source == Provenance::Given)
    });
    if let Some(diversification) =
        node.diversification().filter(|&it| !is_replaced && it != Charge::default())
    {
        let name = match node.module {
            Module::Bscr => "diversification".to_owned(),
            module => format!("{module}.diversification"),
        };
        rows.push(Row { depth: depth + 1, ..row(name, None, Some(diversification), "") });
    }
}

fn items(solvency: &Solvency, given: &Given) -> [Row; 3] {
    let items = [
        ("operational", solvency.operational),
        ("adjustment", solvency.adjustment),
        ("scr", solvency.scr),
    ];
    items.map(|(name, gross)| {
        let source = match gross {
            None => "unknown",
            Some(_) if given.items().contains(&name) => "given",
            Some(_) => "computed",
        };
        Row { name: name.to_owned(), module: None, gross, net: None, source, depth: 0 }
    })
}

/// The risks that cost something, at the level at which the regulation names them, the largest
/// first.
fn risks(rows: &[Row]) -> Vec<&Row> {
    let is_split = |module: Module| {
        rows.iter().any(|row| row.module == Some(module) && row.source == "aggregated")
    };
    let is_risk = |module: Module| match module {
        Module::Market | Module::Life => !is_split(module),
        // An internal model counts the three lapse scenarios as risks of their own.
        Module::LapseUp | Module::LapseDown | Module::LapseMass => {
            rows.iter().all(|row| row.module != Some(Module::Lapse))
        }
        _ => [Module::Bscr, Module::Market, Module::Life]
            .iter()
            .any(|whole| whole.parts().contains(&module)),
    };
    let counts =
        |row: &&Row| row.source != "replaced" && (row.gross > Some(0.0) || row.net > Some(0.0));
    let mut risks: Vec<&Row> =
        rows.iter().filter(|row| row.module.is_some_and(is_risk)).filter(counts).collect();
    risks.order_by(|a, b| b.gross.unwrap_or(0.0).total_cmp(&a.gross.unwrap_or(0.0)));
    risks
}

fn lead(largest: &Row) -> String {
    let [gross, net] = [largest.gross, largest.net].map(|it| grouped(it.unwrap_or(0.0), 0));
    format!("The largest risk is {}: {gross} gross and {net} net.", largest.name)
}

fn chart(risks: &[&Row]) -> Result<Chart> {
    let data = Table::of("capital.risks", risks)
        .label("module", "The risk.", |row| &row.name)
        .amount("amount", "The gross charge.", |row| row.gross)
        .amount("net", "The net charge.", |row| row.net)
        .done()?;
    let bars =
        Plot::Bars { labels: vec!["module".into()], values: vec!["amount".into(), "net".into()] };
    Ok(Chart::new("Charges, gross and net", bars).data(data))
}
