//! Examples of contracts, of their flows and of their laws.

use std::fmt::Write;

use super::Draft;
use crate::base::settings::{Key, Setting, Value};
use crate::base::text::same_name;
use crate::engine::Context;
use crate::law::LawSource;
use crate::sections::experience::{LawKind, resolve};
use crate::sections::lapse;
use crate::sections::shocks::settings::Shocks;

const LAWS: [(&str, LawKind); 8] = [
    ("lapse", LawKind::Lapse),
    ("old_lapse", LawKind::Lapse),
    ("partial", LawKind::Partial),
    ("old_partial", LawKind::Partial),
    ("mortality", LawKind::Mortality),
    ("old_mortality", LawKind::Mortality),
    ("annuity_table", LawKind::Mortality),
    ("table", LawKind::Mortality),
];

/// Columns, each with the cells that the rows take in turn.
#[derive(Default)]
struct Columns(Vec<(String, Vec<String>)>);

impl Columns {
    /// The first column of a name is the one kept.
    fn add(&mut self, name: &str, cells: impl IntoIterator<Item = impl ToString>) {
        if !self.0.iter().any(|(known, _)| same_name(known, name)) {
            self.0.push((name.to_owned(), cells.into_iter().map(|it| it.to_string()).collect()));
        }
    }

    /// The columns by which the laws of a section vary, with labels that each law has.
    fn add_segments(&mut self, cx: &Context, section: &str) {
        let Some(settings) = cx.stated(section) else { return };
        let products = settings.get("products").and_then(Value::as_table).into_iter().flatten();
        for own in [&settings].into_iter().chain(products.map(|(_, own)| own)) {
            for (name, kind) in LAWS {
                let source = own.get(name).and_then(|it| LawSource::read(it, &Key::new(name)).ok());
                let Some(law) = source.and_then(|source| resolve(cx, name, &source, kind).ok())
                else {
                    continue;
                };
                // One segment serves every row, so that laws which share a column agree.
                for (labels, _) in law.curves.iter().take(1) {
                    law.columns
                        .iter()
                        .zip(labels)
                        .for_each(|(name, label)| self.add(name, [label]));
                }
            }
        }
    }

    fn text(&self, rows: usize) -> String {
        let quoted = |cell: &str| {
            let is_plain = !cell.contains([',', '"', '\n', ';']);
            if is_plain { cell.to_owned() } else { format!("\"{}\"", cell.replace('"', "\"\"")) }
        };
        let line = |cell: &dyn Fn(&str, &[String]) -> String| {
            let cells: Vec<_> = self.0.iter().map(|(name, cells)| cell(name, cells)).collect();
            cells.join(",") + "\n"
        };
        let row = |row: usize| line(&|_, cells| quoted(&cells[row % cells.len()]));
        line(&|name, _| quoted(name)) + &(0..rows).map(row).collect::<String>()
    }
}

fn product_names(cx: &Context, section: &str) -> Vec<String> {
    let products = cx.stated(&format!("{section}.products"));
    products
        .as_ref()
        .and_then(Value::as_table)
        .into_iter()
        .flatten()
        .map(|it| it.0.clone())
        .collect()
}

pub fn points(cx: &Context) -> Draft {
    let products = product_names(cx, "runoff");
    let rows = products.len().max(3);
    let mut columns = Columns::default();
    columns.add("id", (1..=rows).map(|number| format!("P{number}")));
    columns.add("reserve", [40_000_000, 35_000_000, 25_000_000]);
    columns.add("count", [2000, 1200, 600]);
    columns.add("duration", [2, 7, 15]);
    columns.add("age", [45, 54, 62]);
    columns.add("technical_rate", [0.0, 0.005, 0.015]);
    let product = cx.stated("runoff.product").and_then(|name| name.as_str().map(str::to_owned));
    if let Some(column) = product.as_ref().filter(|_| !products.is_empty()) {
        columns.add(column, &products);
    }
    columns.add_segments(cx, "runoff");
    let kept = cx.stated("runoff.by").and_then(|by| Vec::<String>::read(&by, &Key::default()).ok());
    for column in product.into_iter().chain(kept.unwrap_or_default()) {
        columns.add(&column, ["A"]);
    }
    let comments = [
        "One row for each group of like contracts. reserve and count are the group's totals.",
        "duration: whole years since issue. age: today's. technical_rate: 1.5% is 0.015.",
        "Optional columns: margin / premium / term / kind / birth_year.",
    ];
    Draft::new(&comments, columns.text(rows))
}

pub fn policies(cx: &Context) -> Draft {
    let declared = product_names(cx, "value");
    let products =
        if declared.is_empty() { vec!["endowment".to_owned()] } else { declared.clone() };
    let is_whole_life = |name: &String| {
        let products = cx.stated("value.products");
        let kind = products.as_ref().and_then(|all| all.get(name)?.get("kind")?.as_str());
        kind.is_some_and(|kind| same_name(kind, "whole-life"))
    };
    let rows = products.len().max(3);
    let mut columns = Columns::default();
    columns.add("id", (1..=rows).map(|number| format!("C{number}")));
    columns.add("product", &products);
    columns.add("issue_age", [35, 42, 50]);
    columns.add("term", products.iter().map(|name| if is_whole_life(name) { "" } else { "20" }));
    columns.add("duration", [2, 7, 12]);
    columns.add("sum_assured", [20_000, 35_000, 15_000]);
    columns.add_segments(cx, "value");
    let comments = [
        "One row for each contract. product: one of value.products.",
        "term: in years and empty for whole life. duration: whole years since issue.",
        "Optional columns: count / premium / premium_term / birth_year.",
    ];
    let draft = Draft::new(&comments, columns.text(rows));
    if !declared.is_empty() {
        return draft;
    }
    let endowment = r#"{ kind = "endowment", table = "TH00-02", technical_rate = 0.015 }"#;
    draft.with_setting("value.products.endowment", endowment)
}

/// A book of which a tenth surrenders each year, and the rest matures in the tenth.
pub fn liabilities() -> Draft {
    const YEARS: usize = 10;
    let mut reserve: f64 = 1e8;
    let mut table = format!(
        "year,premiums,deaths,surrenders,partials,maturities,expenses,interest_on_exits,\
         interest_on_stock,reserve,count\n0,0,0,0,0,0,0,0,0,{reserve},4000\n"
    );
    for year in 1..=YEARS {
        let [deaths, surrenders, expenses] = [0.01, 0.1, 0.002].map(|it| (it * reserve).round());
        let left = reserve - deaths - surrenders;
        let maturities = if year == YEARS { left } else { 0.0 };
        let interest = (0.005 * (left - maturities)).round();
        reserve = left - maturities + interest;
        let count = if year == YEARS { 0.0 } else { (4000.0 * 0.89f64.powi(year as i32)).round() };
        let exits = format!("{deaths},{surrenders},0,{maturities}");
        let _ = writeln!(table, "{year},0,{exits},{expenses},0,{interest},{reserve},{count}");
    }
    let comments = [
        "The central flows with no bonuses. Year 0 is the opening position.",
        "Each reserve is the one before + premiums + both interests - the four benefits.",
        "An optional column product keeps several products apart.",
    ];
    Draft::new(&comments, table)
}

pub fn law() -> Draft {
    let comments = [
        "Yearly rates by whole years since issue. For mortality name the first column age.",
        "The last rate carries on. Any further column makes segments.",
    ];
    let rates = [0.02, 0.03, 0.04, 0.04, 0.04, 0.035, 0.03, 0.03, 0.09, 0.06, 0.05];
    let mut columns = Columns::default();
    columns.add("duration", 0..rates.len());
    columns.add("rate", rates);
    Draft::new(&comments, columns.text(rates.len()))
}

/// Ten years for each segment of the shocks, under the study's names for the columns.
pub fn ledger(cx: &Context) -> Draft {
    const FIRST_YEAR: usize = 2016;
    const RATES: [f64; 10] = [0.041, 0.036, 0.044, 0.037, 0.048, 0.032, 0.038, 0.051, 0.042, 0.037];
    let (by, large) = cx.read(|shocks: &Shocks| (shocks.by.clone(), shocks.method.large));
    let segments = lapse::yearly_counts(cx, &by)
        .map_or_else(|_| vec![vec!["A".to_owned(); by.len()]], |it| it.segments.labels.clone());
    let rows = || (0..segments.len()).flat_map(|own| (0..RATES.len()).map(move |year| (own, year)));
    // Large lapses are read by contract, so each segment is then one whose surrenders are not
    // large.
    let size = large.map_or(1e8, |large| 10.0 * large);
    let reserve = |year: usize| (size * (1.0 + 0.02 * year as f64)).round();

    let mut columns = Columns::default();
    let name = |part: &str| {
        let stated = cx.stated(&format!("ledger.columns.{part}"));
        stated.as_ref().and_then(Value::as_str).unwrap_or(part).to_owned()
    };
    if large.is_some() {
        columns.add(&name("id"), rows().map(|(own, _)| format!("C{}", own + 1)));
    }
    for (place, column) in by.iter().enumerate() {
        columns.add(column, rows().map(|(own, _)| &segments[own][place]));
    }
    columns.add(&name("year"), rows().map(|(_, year)| FIRST_YEAR + year));
    columns.add(&name("opening_reserve"), rows().map(|(_, year)| reserve(year)));
    let surrendered = rows().map(|(_, year)| (RATES[year] * reserve(year)).round());
    columns.add(&name("surrendered"), surrendered);
    let comments = [
        "One row for each year and segment or contract. opening_reserve: on 1 January.",
        "surrendered: paid on full surrenders. Optional columns: id / partial / death.",
    ];
    Draft::new(&comments, columns.text(rows().count()))
}
