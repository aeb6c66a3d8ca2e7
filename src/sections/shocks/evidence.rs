//! The tables that justify the law: trend, fit, the other laws, the bootstrap and coverage.

use super::book::{Row, Segment, Segmented, book, expand};
use super::governance::{series_chart, watched};
use super::results::error_columns;
use crate::base::error::Result;
use crate::base::math::hypothesis::{Outcome, mann_kendall};
use crate::base::table::{Chart, Lines, Plot, Table};
use crate::engine::Context;
use crate::models::shocks::SIGNIFICANCE;
use crate::models::shocks::choice::{choose, families, fit_p_value, fit_tests, quantile_pairs};
use crate::models::shocks::coverage::{self, Target};
use crate::models::shocks::laws::{Family, RateLaw, bootstrap_shocks, resampled_means};
use crate::models::shocks::method::{Centring, Quantile};
use crate::models::shocks::shock::Shock;
use crate::models::shocks::side::Sides;
use crate::models::shocks::simulation::Distribution;

/// What a test concludes, or nothing if it is undefined.
pub fn verdict(outcome: &Outcome, kept: &'static str, rejected: &'static str) -> &'static str {
    match outcome.p_value {
        SIGNIFICANCE.. => kept,
        ..SIGNIFICANCE => rejected,
        _ => "",
    }
}

pub fn trend(cx: &Context) -> Result<Table> {
    let book = book(cx)?;
    let rows = book.rows(|segment| [mann_kendall(&segment.series.ordinary_rates())]);
    let direction = |row: &Outcome| {
        verdict(row, "no trend", if row.statistic > 0.0 { "rising" } else { "falling" })
    };
    let table = book
        .table("shocks.trend", &rows)
        .number("mann_kendall", "S ÷ √var S: positive when the rates rise.", |row| row.statistic)
        .number(
            "p_value",
            "The chance of so marked a trend, either way, if there is none.",
            |row| row.p_value,
        )
        .text("verdict", "The conclusion at 5%.", |row| direction(row))
        .trend("by_year", "The rates that are tested.", |row| row.segment.series.ordinary_rates())
        .flag(|row| (row.p_value < SIGNIFICANCE).then_some("the rates have a trend"))
        .done()?
        .with_note("The shocks assume that there is no trend.");
    Ok(book.on_ordinary_rates(table).with_chart(series_chart(&book, &watched(cx, &book)?)?))
}

pub fn tests(cx: &Context) -> Result<Table> {
    let book = book(cx)?;
    let by_law = book.rows(|segment| {
        families(&segment.method).map(|family| (family, segment.series.ordinary_rates()))
    });
    let rows = expand(&by_law, |row| {
        fit_tests(row.0, &row.1).map(|(test, outcome)| (row.0, test, outcome))
    });
    let table = book
        .table("shocks.tests", &rows)
        .label(
            "law",
            "The normal law is tested on the rates, the lognormal on their logarithms.",
            |row| word(row.0),
        )
        .label("test", "The test. Shapiro-Wilk decides the automatic choice.", |row| row.1)
        .number("statistic", "W, D, or A² × (1 + 0.75/n + 2.25/n²).", |row| row.2.statistic)
        .number("p_value", "The chance of so poor a fit if the law is right.", |row| row.2.p_value)
        .text("verdict", "The conclusion at 5%.", |row| verdict(&row.2, "kept", "rejected"))
        .flag(|row| (row.2.p_value < SIGNIFICANCE).then_some("the test rejects this law"))
        .done()?
        .with_note(
            "A test is empty if the rates do not vary, or if a zero rate rules out the lognormal.",
        );
    Ok(book.on_ordinary_rates(table).with_chart(quantile_chart(&book, &by_law)?))
}

fn word(family: Family) -> &'static str {
    RateLaw::Parametric(family).word()
}

fn quantile_chart(book: &Segmented, by_law: &[Row<(Family, Vec<f64>)>]) -> Result<Chart> {
    let rows =
        expand(by_law, |row| quantile_pairs(row.0, &row.1).into_iter().map(|pair| (row.0, pair)));
    let data = book
        .table("shocks.quantiles", &rows)
        .label("law", "The fitted law.", |row| word(row.0))
        .rate("expected", "The rate that the law expects at this rank.", |row| row.1.0)
        .rate("observed", "The rate at this rank.", |row| row.1.1)
        .rate("perfect_fit", "Where the points would lie if the law fitted exactly.", |row| row.1.0)
        .done()?;
    let lines = Lines::against("expected").line("perfect_fit").points("observed");
    Ok(Chart::new("Q-Q plot", lines)
        .by(&[&book.columns[..], &["law".to_owned()]].concat())
        .data(data))
}

struct Candidate {
    law: RateLaw,
    p_value: Option<f64>,
    /// `None` if a zero rate rules the law out.
    shocks: Option<Sides<Shock>>,
    /// Only the chosen law has one.
    reason: Option<String>,
}

pub fn laws(cx: &Context) -> Result<Table> {
    let (book, progress) = (book(cx)?, cx.progress());
    let rows = book.try_rows(cx, "Comparing laws", |Segment { series, method, .. }| {
        let (rates, choice) = (series.ordinary_rates(), choose(series, method)?);
        let candidate = |law: RateLaw| {
            let is_possible = law.centring().is_none() || series.zero_year().is_none();
            Ok(Candidate {
                law,
                p_value: if let RateLaw::Parametric(family) = law {
                    Some(fit_p_value(family, &rates))
                } else {
                    None
                },
                shocks: is_possible.then(|| law.shocks(&rates, method, progress)).transpose()?,
                reason: (law == choice.law).then(|| choice.reason.clone()),
            })
        };
        RateLaw::ALL.into_iter().map(candidate).collect::<Result<Vec<_>>>()
    })?;
    let name = |law: RateLaw| {
        if law.centring() == Some(Centring::Moments) { "lognormal-moments" } else { law.word() }
    };
    let table = book
        .table("shocks.laws", &rows)
        .label("law", "The plain lognormal is centred on the geometric mean.", |row| name(row.law))
        .text("chosen", "Whether the shocks rest on this law.", |row| {
            if row.reason.is_some() { "yes" } else { "" }
        })
        .number("p_value", "Shapiro-Wilk's p-value.", |row| row.p_value);
    let table = error_columns(table, |row, side| row.shocks.map(|shocks| *shocks.on(side)))
        .text("reason", "Why this law was taken.", |row| row.reason.as_deref().unwrap_or_default())
        .done()?;
    let bars = Plot::Bars { labels: vec!["law".into()], values: vec!["up".into(), "down".into()] };
    let table = book.on_ordinary_rates(table).with_chart(book.chart("Shocks under each law", bars));
    Ok(table.with_adoption(|row| {
        let Row { segment, item } = &rows[row];
        let centring = item
            .law
            .centring()
            .map(|centring| segment.setting("lognormal", format!("\"{centring}\"")));
        let settings = [segment.setting("law", format!("\"{}\"", item.law.word()))]
            .into_iter()
            .chain(centring);
        settings.filter(|_| item.shocks.is_some()).collect()
    }))
}

pub fn bootstrap(cx: &Context) -> Result<Table> {
    let (book, progress) = (book(cx)?, cx.progress());
    let rows =
        book.try_rows(cx, "Resampling the rates", |Segment { series, method, .. }| {
            let (rates, law) = (series.ordinary_rates(), choose(series, method)?.law);
            let means = resampled_means(&rates, method, progress)?;
            Ok([(
                bootstrap_shocks(&rates, &means, method.level),
                law.shocks(&rates, method, progress)?,
                means,
            )])
        })?;
    let table = book
        .table("shocks.bootstrap", &rows)
        .rate("up", "The upper quantile of the resampled means ÷ the mean − 1.", |row| {
            row.0.up.estimation()
        })
        .rate("down", "The lower quantile of the resampled means ÷ the mean − 1.", |row| {
            row.0.down.estimation()
        })
        .rate("law_up", "The same under the chosen law.", |row| row.1.up.estimation())
        .rate("law_down", "The same under the chosen law.", |row| row.1.down.estimation())
        .rate("up_error", "The Monte Carlo standard error of up.", |row| {
            row.0.up.estimation_noise()
        })
        .rate("down_error", "The Monte Carlo standard error of down.", |row| {
            row.0.down.estimation_noise()
        })
        .done()?;
    with_simulation_charts(
        &book,
        book.on_ordinary_rates(table),
        "Resampled means",
        &expand(&rows, |row| [&row.2]),
    )
}

/// Adds the histogram of each segment's draws, and the convergence of their quantiles.
pub fn with_simulation_charts(
    book: &Segmented,
    table: Table,
    what: &str,
    rows: &[Row<&Distribution>],
) -> Result<Table> {
    let bins = expand(rows, |row| &row.histogram);
    let bins = book
        .table("shocks.histogram", &bins)
        .rate("rate", "The middle of the bin.", |row| row.0)
        .count("draws", "The draws in the bin.", |row| row.1)
        .done()?;
    let steps = expand(rows, |row| &row.convergence);
    let steps = book
        .table("shocks.convergence", &steps)
        .index("draws", "The draws so far.", |row| row.0)
        .rate("upper", "Their upper quantile.", |row| row.1.up.value)
        .rate("lower", "Their lower quantile.", |row| row.1.down.value)
        .done()?;
    let histogram = Plot::Histogram { x: "rate".into(), count: "draws".into() };
    let convergence = Lines::against("draws").line("upper").line("lower");
    Ok(table
        .with_chart(book.chart(what, histogram).data(bins))
        .with_chart(book.chart("Convergence of the quantiles", convergence).data(steps)))
}

pub fn coverage(cx: &Context) -> Result<Table> {
    let (book, progress) = (book(cx)?, cx.progress());
    let rows = book.try_rows(cx, "Measuring coverage", |Segment { series, method, .. }| {
        coverage::coverage(choose(series, method)?.law, &series.ordinary_rates(), method, progress)
    })?;
    let target = |target: Target| if target == Target::Mean { "mean" } else { "next-year" };
    let table = book
        .table("shocks.coverage", &rows)
        .label("quantile", "The setting `quantile`; the bootstrap has the series' own.", |row| {
            row.quantile.map_or("empirical", Quantile::word)
        })
        .label("target", "What the quantile should bound: the true mean, or a new year.", |row| {
            target(row.target)
        })
        .rate("nominal", "How often each quantile should be passed: 1 − level.", |row| {
            1.0 - row.segment.method.level
        })
        .rate("above", "How often the target is above the upper quantile.", |row| {
            row.exceeded.up.value
        })
        .rate("below", "How often the target is below the lower quantile.", |row| {
            row.exceeded.down.value
        })
        .rate("above_error", "The Monte Carlo standard error of above.", |row| {
            row.exceeded.up.error
        })
        .rate("below_error", "The Monte Carlo standard error of below.", |row| {
            row.exceeded.down.error
        })
        .done()?
        .with_note(
            "Histories as long as the real one are drawn from the fitted law, and each is \
             calibrated anew.",
        )
        .with_note(
            "quantile = \"student\" corrects for the short history, but not for a lognormal's \
             geometric centre.",
        );
    let names = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    let bars =
        Plot::Bars { labels: names(&["quantile", "target"]), values: names(&["above", "nominal"]) };
    Ok(book
        .on_ordinary_rates(table)
        .with_chart(book.chart("How often the upper quantile is exceeded", bars)))
}
