//! The tables of `[runoff]`.

use std::sync::Arc;

use super::settings::{PointSource, Vintage};
use super::{book, book_under, flows_by_product, laws, points};
use crate::base::error::{Error, Result};
use crate::base::table::{Builder, Chart, Lines, Table, Unit};
use crate::base::text::{grouped, same_name};
use crate::book::flows_file::UNIT_LINKED;
use crate::engine::Context;
use crate::models::runoff::{
    self, Book, Flows, Holding, Point, PointKind, Stress, Totals, Year, has_units,
};
use crate::sections::value::old_beside_current;

/// A grouping error above this share stands out.
const LARGE_GROUPING_ERROR: f64 = 0.01;
const VALUE_HELP: &str =
    "Margins less expenses, with any mortality result on annuities, discounted from year ends.";
const POINT_COLUMNS: [&str; 12] = [
    "id",
    "reserve",
    "count",
    "duration",
    "age",
    "technical_rate",
    "premium",
    "term",
    "margin",
    "kind",
    "birth_year",
    "value",
];

/// Adds the columns that follow `year` in `runoff.flows`, and in any file that `alm.liabilities`
/// names.
pub fn flow_columns<'a, R>(
    table: Builder<'a, R>,
    year: impl Fn(&'a R) -> &'a Year,
) -> Builder<'a, R> {
    table
        .amount("premiums", "Premiums received.", |row| year(row).premiums)
        .amount("deaths", "Reserves paid on death, with their interest.", |row| year(row).deaths)
        .amount("surrenders", "Full surrenders, with their interest.", |row| year(row).surrenders)
        .amount("partials", "Partial surrenders, with their interest.", |row| year(row).partials)
        .amount("maturities", "Reserves paid at their term, and annuities paid.", |row| {
            year(row).maturities
        })
        .amount("expenses", "Expenses paid.", |row| year(row).expenses)
        .amount("interest_on_exits", "Technical interest within the benefits.", |row| {
            year(row).interest_on_exits
        })
        .amount(
            "interest_on_stock",
            "Technical interest added to the reserve, with any mortality loss on annuities.",
            |row| year(row).interest_on_stock,
        )
        .amount("reserve", "The reserve at the year's end.", |row| year(row).reserve)
        .count("count", "Contracts in force at the year's end.", |row| year(row).count)
}

fn flows_table(name: &str, flows: &Flows) -> Result<Table> {
    let rows: Vec<_> =
        flows.iter().enumerate().map(|(year, own)| (year, own.whole(), own.units)).collect();
    let years = Table::of(name, &rows).index(
        "year",
        "The projection year; 0 is the opening position.",
        |row| row.0,
    );
    let mut table = flow_columns(years, |row| &row.1);
    let mut reserves = Lines::against("year").line("reserve");
    if has_units(flows) {
        table = table
            .amount(UNIT_LINKED, "The part of the reserve that is in units.", |row| row.2.reserve)
            .amount(
                "fees",
                "Taken on the units. Their growth, less these, is in the interest.",
                |row| row.2.fees,
            );
        reserves = reserves.line(UNIT_LINKED);
    }
    let table = table.done()?;
    let exits = Lines::against("year")
        .line("surrenders")
        .line("deaths")
        .line("partials")
        .line("maturities");
    Ok(table
        .with_chart(Chart::new("Reserve", reserves))
        .with_chart(Chart::new("Benefits and premiums", exits.line("premiums"))))
}

fn horizon_note(flows: &Flows) -> String {
    let (years, left) =
        (flows.len().saturating_sub(1), flows.last().map_or(0.0, |year| year.whole().reserve));
    format!(
        "Over {years} years, after which a reserve of {} is left and adds no value.",
        grouped(left, 0)
    )
}

/// The table with what its values leave out, and what they hold beside margins and expenses.
fn with_value_notes(cx: &Context, table: Table, book: &Book) -> Result<Table> {
    let table = table.with_note(horizon_note(&all_flows(cx)?));
    let Some(result) = book.mortality_result() else { return Ok(table) };
    Ok(table.with_note(format!(
        "The total value includes a mortality result of {} on annuities.",
        grouped(result, 0)
    )))
}

fn all_flows(cx: &Context) -> Result<Flows> {
    Ok(runoff::total(flows_by_product(cx)?.iter().map(|(_, flows)| flows)))
}

pub fn flows(cx: &Context) -> Result<Table> {
    let flows = all_flows(cx)?;
    Ok(flows_table("runoff.flows", &flows)?
        .with_note(format!("All flows fall at mid-year. {}", horizon_note(&flows))))
}

pub fn summary(cx: &Context) -> Result<Table> {
    let (book, products) = (book(cx)?, flows_by_product(cx)?);
    let rows: Vec<_> = products.iter().zip(book.value_by_product()).collect();
    let years: Vec<_> = products
        .iter()
        .flat_map(|(name, flows)| flows.iter().enumerate().map(move |it| (name, it)))
        .collect();
    let reserves = Table::of("runoff.reserves", &years)
        .label("product", "The product.", |(name, _)| name)
        .index("year", "The projection year.", |(_, (year, _))| *year)
        .amount("reserve", "The reserve at the year's end.", |(_, (_, flows))| {
            flows.whole().reserve
        })
        .done()?;
    let table = Table::of("runoff.summary", &rows)
        .label(
            "product",
            "The product, from the column that runoff.product names.",
            |((name, _), _)| name,
        )
        .amount("reserve", "The opening reserve.", |((_, flows), _)| flows[0].whole().reserve)
        .amount("value", VALUE_HELP, |(_, value)| *value)
        .main()
        .count("count", "Contracts in force at the start.", |((_, flows), _)| {
            flows[0].whole().count
        })
        .trend("run-off", "The reserve by year.", |((_, flows), _)| {
            flows.iter().map(|year| year.whole().reserve).collect()
        })
        .flag(|(_, value)| (*value < 0.0).then_some("its value is negative"));
    let table = if products.iter().any(|(_, flows)| has_units(flows)) {
        table.amount(UNIT_LINKED, "The part of the reserve that is in units.", |((_, flows), _)| {
            flows[0].units.reserve
        })
    } else {
        table
    }
    .done()?;
    let sum = |column| (0..table.len()).filter_map(|row| table.number(row, column)).sum::<f64>();
    let lead = format!(
        "A reserve of {} is worth {} to the insurer.",
        grouped(sum("reserve"), 0),
        grouped(sum("value"), 0)
    );
    let totals = ["reserve", "value", "count"].map(sum);
    let table = table.with_lead(lead);
    let table = if table.len() > 1 {
        let total = Table::of("runoff.summary", &[totals])
            .amount("reserve", "Of all products.", |all| all[0])
            .amount("value", "Of all products.", |all| all[1])
            .count("count", "Of all products.", |all| all[2])
            .done()?;
        table.with_total(total)
    } else {
        table
    };
    let chart = Chart::new("Reserve", Lines::against("year").line("reserve"))
        .data(reserves)
        .by(&["product".into()]);
    Ok(with_value_notes(cx, table, &book)?.with_chart(chart).with_drill(move |product, _| {
        let places =
            (0..book.points.len()).filter(|&place| book.points[place].product == product).collect();
        value_table(&book, places)
    }))
}

pub fn value(cx: &Context) -> Result<Table> {
    let book = book(cx)?;
    with_value_notes(cx, value_table(&book, (0..book.points.len()).collect())?, &book)
}

fn value_table(book: &Arc<Book>, places: Vec<usize>) -> Result<Table> {
    let rows: Vec<_> = places.iter().map(|&place| &book.points[place]).collect();
    let table = Table::of("runoff.value", &rows)
        .label("id", "The model point.", |point| &point.id)
        .amount("value", VALUE_HELP, |point| book.value(point, &Stress::NONE))
        .main();
    let table = segment_columns(
        table.amount("reserve", "The opening reserve.", |point| point.holding.reserve),
        book,
    )
    .column("duration", Unit::Index, "Completed years since issue.", |point| point.holding.duration)
    .column("age", Unit::Index, "Completed years of age.", |point| point.holding.age)
    .done()?;
    let book = book.clone();
    Ok(table.with_drill(move |row, _| point_flows(&book, places[row])))
}

fn point_flows(book: &Book, place: usize) -> Result<Table> {
    let point = &book.points[place];
    Ok(flows_table("runoff.point", &book.flows(point, &Stress::NONE))?
        .with_note(format!("The point {}.", point.id)))
}

fn segment_columns<'a>(mut table: Builder<'a, &'a Point>, book: &Book) -> Builder<'a, &'a Point> {
    for (place, name) in book.columns.iter().enumerate() {
        if !POINT_COLUMNS.iter().any(|own| same_name(own, name)) {
            table = table
                .text(name, "A segment variable.", |point| &book.segments[point.segment][place]);
        }
    }
    table
}

pub fn points(cx: &Context) -> Result<Table> {
    let book = book(cx)?;
    let rows: Vec<_> = book.points.iter().collect();
    let held = |of: fn(&Holding) -> f64| move |point: &&Point| of(&point.holding);
    let table = segment_columns(
        Table::of("runoff.points", &rows).label("id", "The model point.", |it| &it.id),
        &book,
    )
    .amount("reserve", "The opening reserve.", held(|it| it.reserve))
    .count("count", "The number of contracts.", held(|it| it.count))
    .column("duration", Unit::Index, "Completed years since issue.", |point| point.holding.duration)
    .column("age", Unit::Index, "Completed years of age.", |point| point.holding.age)
    .rate("technical_rate", "The guaranteed rate.", held(|it| it.technical_rate))
    .amount("premium", "A year's premiums, if every contract stays.", held(|it| it.premium))
    .column("term", Unit::Index, "Years left to maturity or retirement.", |point| {
        point.holding.term
    })
    .rate("margin", "The insurer's yearly margin on the reserve.", held(|it| it.margin))
    .text("kind", "Savings, unit-linked, or a kind of pension.", |point| point.holding.kind.word())
    .column("birth_year", Unit::Index, "The generation.", |point| point.holding.birth_year);
    let is_mixed = |point: &Point| {
        point.holding.kind != PointKind::UnitLinked && point.holding.units.reserve > 0.0
    };
    let table = if book.points.iter().any(is_mixed)
        && book.columns.iter().all(|name| name != UNIT_LINKED)
    {
        table.amount(
            UNIT_LINKED,
            "The part of the reserve that is in units.",
            held(|it| it.units.reserve),
        )
    } else {
        table
    }
    .done()?;
    let source @ PointSource::Extract = points::source(cx)? else {
        return Ok(table.with_drill(move |row, _| point_flows(&book, row)));
    };
    let columns = points::columns(cx, &source, Vintage::Current)?;
    let (contracts, grouping) = (points::in_force(cx, &columns)?, points::grouped(cx, columns)?);
    Ok(table
        .with_note(format!(
            "Contracts in force on {}. Ages, durations and rates are means by reserve.",
            contracts.date
        ))
        .with_drill(move |row, progress| {
            contracts.contracts.listing(&grouping.members(row, &contracts), progress)
        }))
}

pub fn laws(cx: &Context) -> Result<Table> {
    let old = book_under(cx, Vintage::Old)?;
    old_beside_current(
        "runoff.laws",
        &old.products,
        &old.value_by_product(),
        &book(cx)?.value_by_product(),
    )
}

/// The columns of the points, if they are made from the extract.
fn grouped_columns(cx: &Context) -> Result<Vec<String>> {
    match points::source(cx)? {
        PointSource::File(_) => Err(Error::missing(
            "runoff.points = \"extract\"",
            "points from a file are not grouped here",
        )),
        source => points::columns(cx, &source, Vintage::Current),
    }
}

pub fn reconciliation(cx: &Context) -> Result<Table> {
    let columns = grouped_columns(cx)?;
    let (contracts, grouping) = (points::in_force(cx, &columns)?, points::grouped(cx, columns)?);
    let (census, points) = (contracts.census(), &grouping.holdings.rows);
    let sum = |of: fn(&Holding) -> f64| points.iter().map(|point| of(&point.holding)).sum::<f64>();
    let in_points = Totals { count: sum(|it| it.count), reserve: sum(|it| it.reserve) };
    let gap =
        |of: fn(Totals) -> f64| of(in_points) + of(census.without_reserve) - of(census.in_force);
    let rows = [
        ("in force in the extract", census.in_force),
        ("left out: no reserve", census.without_reserve),
        ("in the model points", in_points),
        ("difference", Totals { count: gap(|it| it.count), reserve: gap(|it| it.reserve) }),
    ];
    let table = Table::of("runoff.reconciliation", &rows)
        .label(
            "item",
            "What is counted. A reserve that is empty or negative is left out.",
            |(item, _)| item,
        )
        .count("count", "Contracts.", |(_, totals)| totals.count)
        .amount("reserve", "Their reserves.", |(_, totals)| totals.reserve)
        .done()?;
    Ok(table.with_note(format!(
        "{} model points, on {}.",
        grouped(points.len() as f64, 0),
        contracts.date
    )))
}

pub fn grouping(cx: &Context) -> Result<Table> {
    let contracts = points::ungrouped(cx, grouped_columns(cx)?)?;
    let exact = laws::apply(cx, &contracts.holdings, &*laws::resolve_all(cx, Vintage::Current)?)?;
    let rows = runoff::compare(&exact, &*book(cx)?);
    let error = |row: &runoff::Comparison| (row.points - row.contracts) / row.contracts.abs();
    let table = Table::of("runoff.grouping", &rows)
        .label("measure", "The value, a flow summed over the years, or a closing reserve.", |row| {
            &row.measure
        })
        .rate(
            "error",
            "The model points' figure less the contracts', as a share of the latter.",
            error,
        )
        .main()
        .amount(
            "contracts",
            "From projecting each contract at its own age, duration and rates.",
            |row| row.contracts,
        )
        .amount("points", "From projecting the model points.", |row| row.points)
        .flag(|row| (error(row).abs() > LARGE_GROUPING_ERROR).then_some("the error is above 1%"))
        .done()?;
    Ok(table.with_note(
        "Errors above 1% stand out. A narrower age_band, duration_band or rate_band lowers them.",
    ))
}
