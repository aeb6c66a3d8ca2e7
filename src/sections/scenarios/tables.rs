//! The tables of `[scenarios]`.

use super::{basis, calibration_tables, curve, economy, is_real_world, set};
use crate::base::error::{Error, Result};
use crate::base::table::{Builder, Chart, Lines, Table};
use crate::base::text::grouped;
use crate::book::scenario_file::MID_YEAR;
use crate::engine::{Context, Role, TableSpec};
use crate::models::scenarios::{MAX_YEARS, Quotes, martingale_tests, quotes};

const MAX_PATH_ROWS: usize = 3_000_000;

pub const TABLES: &[TableSpec] = &[
    TableSpec {
        name: "scenarios.curve",
        help: "The opening zero-coupon curve.",
        role: Role::Main,
        build: curve,
    },
    TableSpec {
        name: "scenarios.parameters",
        help: "The parameters of the laws, and whether each is fitted, stated or a default.",
        role: Role::Extra,
        build: calibration_tables::parameters,
    },
    TableSpec {
        name: "scenarios.swaptions",
        help: "The market's swaption volatilities beside the model's.",
        role: Role::Extra,
        build: calibration_tables::swaptions,
    },
    TableSpec {
        name: "scenarios.equity_options",
        help: "The market's equity volatilities beside the model's.",
        role: Role::Extra,
        build: calibration_tables::equity_options,
    },
    TableSpec {
        name: "scenarios.martingale",
        help: "Whether deflated prices average to today's.",
        role: Role::Result,
        build: martingale,
    },
    TableSpec {
        name: "scenarios.paths",
        help: "Every scenario by year, in the form that `scenarios.file` reads.",
        role: Role::Listing,
        build: paths,
    },
];

fn curve(cx: &Context) -> Result<Table> {
    let economy = economy(cx)?;
    let (curve, years) =
        (economy.curve(), (1..=MAX_YEARS).map(|year| year as f64).collect::<Vec<_>>());
    let source = match &*curve::given(cx)? {
        Some(given) => given.description.clone(),
        None => "The study gives no curve: this is the rate model's own, or that of scenarios.file"
            .to_owned(),
    };
    let table = Table::of("scenarios.curve", &years)
        .index("maturity", "In years.", |&year| year)
        .rate("rate", "The annual zero-coupon rate.", |&year| curve.rate(year))
        .number("price", "The price today of 1 paid at maturity.", |&year| curve.price(year))
        .rate("forward", "The rate for the year that ends at maturity.", |&year| {
            curve.forward(year)
        })
        .done()?;
    let chart = Chart::new(
        "Zero-coupon and forward rates",
        Lines::against("maturity").line("rate").line("forward"),
    );
    Ok(table.with_note(format!("{source}.")).with_chart(chart))
}

fn martingale(cx: &Context) -> Result<Table> {
    let tests = martingale_tests(&*economy(cx)?, &*set(cx)?, cx.progress())?;
    let keyed = || {
        Table::of("scenarios.martingale", &tests)
            .label(
                "asset",
                "Cash (the deflator), a 10-year zero-coupon bond, or an index.",
                |test| test.asset,
            )
            .index("year", "The year at whose end it is valued.", |test| test.year)
            .number("mean", "The mean of its deflated value.", |test| test.found.mean())
            .number("expected", "What today's prices say that mean is.", |test| test.expected)
    };
    let bands = keyed()
        .number("lower", "The mean less two standard errors.", |test| {
            test.found.mean() - 2.0 * test.found.error()
        })
        .number("upper", "The mean plus two standard errors.", |test| {
            test.found.mean() + 2.0 * test.found.error()
        })
        .done()?;
    let lines = Lines::against("year").line("mean").line("expected").band("lower", "upper");
    let table = keyed()
        .number("standard_error", "The standard error of the mean.", |test| test.found.error())
        .text("verdict", "pass, or fail if chance does not explain the gap.", |test| {
            if test.fails() { "fail" } else { "pass" }
        })
        .main()
        .flag(|test| test.fails().then_some("further from expected than chance explains"))
        .done()?
        .with_chart(
            Chart::new("Deflated value, within two standard errors", lines)
                .data(bands)
                .by(&["asset".into()]),
        );
    let failed = tests.iter().filter(|test| test.fails()).count();
    let premiums =
        if is_real_world(cx)? { " The expected values include the risk premiums." } else { "" };
    let lead = match failed {
        0 => format!("The scenarios pass: all {} means are as expected.", tests.len()),
        _ => format!(
            "The scenarios fail: chance does not explain {failed} of {} means.",
            tests.len()
        ),
    };
    Ok(table.with_lead(lead).with_note(format!("{}.{premiums}", basis(cx)?)))
}

struct PathRow {
    scenario: usize,
    year: usize,
    end: Quotes,
    middle: Option<Quotes>,
}

fn paths(cx: &Context) -> Result<Table> {
    let (economy, scenarios) = (economy(cx)?, set(cx)?);
    let (market, size) = (scenarios.market(&economy), scenarios.count() * (scenarios.years() + 1));
    if size > MAX_PATH_ROWS {
        let (size, limit) = (grouped(size as f64, 0), grouped(MAX_PATH_ROWS as f64, 0));
        let fault =
            format_args!("scenarios.paths would have {size} rows, and the limit is {limit}");
        return Err(Error::setting("scenarios.count", fault));
    }
    let mut rows = Vec::with_capacity(size);
    scenarios.sweep(
        "Scenarios",
        cx.progress(),
        Vec::new,
        |block, number, path| {
            let at = |step| quotes(&market.at(path, step));
            block.extend((0..=scenarios.years()).map(|year| PathRow {
                scenario: number + 1,
                year,
                end: at(2 * year),
                middle: (2 * year).checked_sub(1).map(at),
            }));
        },
        |block| rows.extend(block),
    )?;
    let table = Table::of("scenarios.paths", &rows)
        .index("scenario", "The scenario's number, from 1.", |row| row.scenario)
        .index("year", "Year 0 is the opening.", |row| row.year);
    let table = quote_columns(table, "", "at the year's end", |row| Some(&row.end));
    let table = quote_columns(table, MID_YEAR, "at mid-year", |row| row.middle.as_ref());
    let chart = Chart::new("Rates", Lines::against("year").line("rate_1y").line("rate_10y"))
        .by(&["scenario".into()]);
    Ok(table.done()?.with_note(format!("{}.", basis(cx)?)).with_chart(chart))
}

fn quote_columns<'a>(
    table: Builder<'a, PathRow>,
    prefix: &str,
    when: &str,
    quotes: fn(&PathRow) -> Option<&Quotes>,
) -> Builder<'a, PathRow> {
    let name = |name: &str| format!("{prefix}{name}");
    let help = |help: &str| format!("{help}, {when}.");
    let of = |quote: fn(&Quotes) -> f64| move |row| quotes(row).map(quote);
    table
        .number(
            &name("deflator"),
            &help("The value at time 0 of 1 paid in this scenario"),
            of(|now| now.deflator),
        )
        .rate(&name("short_rate"), &help("The instantaneous rate"), of(|now| now.short_rate))
        .rate(&name("rate_1y"), &help("The annual 1-year zero rate"), of(|now| now.rate_1y))
        .rate(&name("rate_10y"), &help("The annual 10-year zero rate"), of(|now| now.rate_10y))
        .number(
            &name("equity"),
            &help("The equity index from 1, dividends included"),
            of(|now| now.equity),
        )
        .number(
            &name("property"),
            &help("The property index from 1, rents included"),
            of(|now| now.property),
        )
        .number(&name("inflation"), &help("The price index from 1"), of(|now| now.inflation))
}
