//! The tables of large lapses.

use std::sync::Arc;

use super::book::{Row, Segment, Segmented, book, calibrations, expand, rows_of};
use super::evidence::{verdict, with_simulation_charts};
use super::settings::Shocks;
use super::{rates, sources};
use crate::base::error::{Error, Result};
use crate::base::math::hypothesis::spearman;
use crate::base::table::{Lines, Plot, Table};
use crate::engine::Context;
use crate::models::shocks::SIGNIFICANCE;
use crate::models::shocks::calibration::Calibration;
use crate::models::shocks::frequency::Counts;
use crate::models::shocks::history::{Series, Year};
use crate::models::shocks::method::Method;

/// The thresholds compared by default, as multiples of the study's.
const MULTIPLES: [f64; 5] = [0.2, 0.5, 1.0, 2.0, 5.0];
const MOST_THRESHOLDS: usize = 20;
const FREQUENCY: &str = "The mean of the restated yearly counts.";

fn large_book(cx: &Context) -> Result<Arc<Segmented>> {
    let book = book(cx)?;
    if book.has_large() { Ok(book) } else { Err(no_threshold()) }
}

fn no_threshold() -> Error {
    Error::missing("shocks.large", "the amount from which a surrender is a large lapse")
}

/// The rows that `items` makes of the series of each segment that has a threshold.
fn large_rows<I: IntoIterator>(
    book: &Segmented,
    items: impl Fn(&Series) -> I,
) -> Vec<Row<I::Item>> {
    book.rows(|segment| segment.method.large.map(|_| items(&segment.series)).into_iter().flatten())
}

pub fn simulated(cx: &Context) -> Result<Table> {
    let (book, calibrations) = (large_book(cx)?, calibrations(cx)?);
    let rows = expand(&calibrations, |row| {
        row.large.as_ref().map(|(model, paths)| (model, paths, &row.shocks))
    });
    let table = book
        .table("shocks.large", &rows)
        .number("frequency", FREQUENCY, |row| row.0.counts.frequency())
        .rate("mean", "The expected yearly rate of large lapses.", |row| row.0.mean())
        .rate("upper", "The upper quantile of the simulated rate.", |row| row.1.quantiles.up.value)
        .rate("lower", "The lower quantile of the simulated rate.", |row| {
            row.1.quantiles.down.value
        })
        .count("pool", "The large contracts of the last year.", |row| {
            row.segment.series.last().large_reserves.len()
        })
        .rate("severity", "The mean share of its reserve that a large lapse takes.", |row| {
            row.0.mean_severity()
        })
        .rate("bias", "The model's own mean ÷ the best estimate − 1.", |row| row.2.up.bias())
        .rate("centred_up", "The up shock around the model's own mean.", |row| {
            row.2.up.centred().combined()
        })
        .rate("centred_down", "The down shock around the model's own mean.", |row| {
            row.2.down.centred().combined()
        })
        .rate("simulated_mean", "The mean of the paths, which should be close to mean.", |row| {
            row.1.mean.value
        })
        .rate("mean_error", "The Monte Carlo standard error of simulated_mean.", |row| {
            row.1.mean.error
        })
        .rate("upper_error", "The Monte Carlo standard error of upper.", |row| {
            row.1.quantiles.up.error
        })
        .rate("lower_error", "The Monte Carlo standard error of lower.", |row| {
            row.1.quantiles.down.error
        })
        .done()?
        .with_note(
            "A positive bias widens the up shock and lessens the down shock; a negative one \
             does the reverse.",
        );
    with_simulation_charts(
        &book,
        table,
        "Simulated rates of large lapses",
        &expand(&rows, |row| [row.1]),
    )
}

pub fn counts(cx: &Context) -> Result<Table> {
    let book = large_book(cx)?;
    let by_segment = large_rows(&book, |series| [Counts::of(series)]);
    let rows =
        expand(&by_segment, |row| row.segment.series.years().iter().map(|year| (year, &row.item)));
    let table = book
        .table("shocks.counts", &rows)
        .index("year", "The calendar year.", |row| row.0.year)
        .count("large_lapses", "The surrenders that reach the threshold.", |row| {
            row.0.large_lapses.len()
        })
        .count("large_contracts", "The opening reserves that reach it.", |row| {
            row.0.large_reserves.len()
        })
        .number("restated", "The count, scaled to the last year's large contracts.", |row| {
            row.1.restate(row.0)
        })
        .rate("large_share", "The share of the opening reserve in large contracts.", |row| {
            row.0.large_share()
        })
        .rate("severity", "The mean share of its reserve that a large lapse took.", |row| {
            row.0.mean_severity()
        })
        .done()?;
    let lines =
        Lines::against("year").line("restated").points("large_lapses").volume("large_contracts");
    let table = table.with_chart(book.chart("Large lapses, observed and restated", lines));
    rates::with_ledger_drill(cx, &book, table, &rows, |row| (row.0.year, row.segment.method.large))
}

pub fn frequency(cx: &Context) -> Result<Table> {
    let book = large_book(cx)?;
    let by_segment = large_rows(&book, |series| [Counts::of(series)]);
    let rows = expand(&by_segment, |row| row.fits().map(|fit| (fit, &row.item)));
    let table = book
        .table("shocks.frequency", &rows)
        .label("law", "The law of the yearly count. The shocks use the Poisson.", |row| row.0.law)
        .number("chi_square", "Pearson's statistic, on counts rounded and grouped.", |row| {
            row.0.outcome.statistic
        })
        .count("degrees", "The classes, less one, less the fitted parameters.", |row| row.0.degrees)
        .number("p_value", "The chance of so poor a fit if the law is right.", |row| {
            row.0.outcome.p_value
        })
        .text("verdict", "The conclusion at 5%.", |row| verdict(&row.0.outcome, "kept", "rejected"))
        .main()
        .number("frequency", FREQUENCY, |row| row.1.frequency())
        .number("variance", "The law's variance.", |row| row.0.variance)
        .number("observed_variance", "The variance of the restated counts.", |row| row.1.variance())
        .flag(|row| (row.0.outcome.p_value < SIGNIFICANCE).then_some("the counts reject this law"))
        .done()?
        .with_note("The negative binomial only exists if the counts' variance is above their mean.")
        .with_note("With few years to a class, the p-values are only a guide.");
    let bars = Plot::Bars { labels: vec!["law".into()], values: vec!["chi_square".into()] };
    Ok(table.with_chart(book.chart("Distance to each law", bars)))
}

pub fn independence(cx: &Context) -> Result<Table> {
    let book = large_book(cx)?;
    let rows = large_rows(&book, |series| {
        [spearman(&series.each(Year::large_rate), &series.ordinary_rates())]
    });
    let table = book
        .table("shocks.independence", &rows)
        .number(
            "spearman",
            "The correlation of the ranks of the large and the ordinary rates.",
            |row| row.statistic,
        )
        .number(
            "p_value",
            "The chance of so strong a correlation between independent rates.",
            |row| row.p_value,
        )
        .text("verdict", "The conclusion at 5%.", |row| verdict(row, "independent", "dependent"))
        .flag(|row| {
            (row.p_value < SIGNIFICANCE).then_some("large and ordinary rates move together")
        })
        .done()?;
    let years = expand(&rows, |row| row.segment.series.years());
    let data = rates::split_columns(book.table("shocks.pairs", &years)).done()?;
    let points = Lines::against("ordinary_rate").points("large_rate");
    Ok(table.with_chart(book.chart("Large against ordinary rates", points).data(data)))
}

struct Trial {
    threshold: f64,
    series: Series,
    /// The reason if there is none: one threshold that fails should not hide the others.
    calibration: Result<Calibration>,
}

pub fn thresholds(cx: &Context) -> Result<Table> {
    let book = book(cx)?;
    let rows = trials(cx, &book)?;
    fn found(row: &Row<Trial>) -> Option<&Calibration> {
        row.calibration.as_ref().ok()
    }
    let lapses =
        |series: &Series| series.years().iter().map(|year| year.large_lapses.len()).sum::<usize>();
    let table = book
        .table("shocks.thresholds", &rows)
        .index("threshold", "The amount from which a lapse is large.", |row| row.threshold)
        .count("large_lapses", "The large lapses of all the years.", |row| lapses(&row.series))
        .rate("up", "The up shock at this threshold.", |row| {
            found(row).map(|found| found.shocks.up.combined())
        })
        .main()
        .rate("down", "The down shock at this threshold.", |row| {
            found(row).map(|found| found.shocks.down.combined())
        })
        .main()
        .count("pool", "The large contracts of the last year.", |row| {
            row.series.last().large_reserves.len()
        })
        .rate("large_share", "Their share of the opening reserve.", |row| {
            row.series.last().large_share()
        })
        .number("frequency", FREQUENCY, |row| Counts::of(&row.series).frequency())
        .number("p_value", "The Poisson law's χ² p-value.", |row| {
            Counts::of(&row.series).fits()[0].outcome.p_value
        })
        .text("law", "The law of the ordinary rate.", |row| {
            found(row).map_or("", |found| found.choice.law.word())
        })
        .text("remark", "Why there are no shocks, or what to know of them.", |row| {
            match &row.calibration {
                Ok(found) => found.caveats(&row.series, &row.segment.method).join("; "),
                Err(error) => error.to_string(),
            }
        })
        .done()?
        .with_adoption(|row| vec![rows[row].segment.setting("large", rows[row].threshold)]);
    Ok(table.with_chart(
        book.chart("Shocks by threshold", Lines::against("threshold").line("up").line("down")),
    ))
}

/// Each segment's calibration at each threshold.
fn trials(cx: &Context, book: &Segmented) -> Result<Vec<Row<Trial>>> {
    let mut by_segment: Vec<Vec<Trial>> = book.segments.iter().map(|_| Vec::new()).collect();
    for thresholds in candidate_thresholds(cx, book)? {
        let mut by_number = vec![None; book.segments.len() + book.left_out.len()];
        for (segment, threshold) in book.segments.iter().zip(&thresholds) {
            by_number[segment.number] = *threshold;
        }
        let histories = sources::histories(cx, book.source, by_number)?;
        cx.progress().begin("Trying thresholds", book.segments.len() as u64);
        for (place, Segment { method, number, .. }) in
            book.segments.iter().map(Arc::as_ref).enumerate()
        {
            if let Some(threshold) = thresholds[place] {
                let method = Method { large: Some(threshold), ..method.clone() };
                let series = Series::select(&histories[*number], &method)?;
                let calibration = Calibration::of(&series, &method, cx.progress());
                by_segment[place].push(Trial { threshold, series, calibration });
            }
            cx.progress().advance(1)?;
        }
    }
    Ok(book
        .segments
        .iter()
        .zip(by_segment)
        .flat_map(|(segment, trials)| rows_of(segment, trials))
        .collect())
}

/// For each trial, each segment's threshold.
fn candidate_thresholds(cx: &Context, book: &Segmented) -> Result<Vec<Vec<Option<f64>>>> {
    let mut given =
        crate::base::math::sample::sorted(&cx.read(|shocks: &Shocks| shocks.thresholds.clone()));
    given.dedup();
    let times = |multiple: &f64| {
        book.segments.iter().map(|segment| Some(segment.method.large? * multiple)).collect()
    };
    match given.len() {
        0 if book.has_large() => Ok(MULTIPLES.iter().map(times).collect()),
        0 => Err(no_threshold()),
        1..=MOST_THRESHOLDS => {
            Ok(given.into_iter().map(|amount| vec![Some(amount); book.segments.len()]).collect())
        }
        _ => Err(Error::setting(
            "shocks.thresholds",
            format_args!("the limit is {MOST_THRESHOLDS} amounts"),
        )),
    }
}
