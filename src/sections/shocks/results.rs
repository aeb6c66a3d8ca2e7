//! The shocks themselves: in brief, in full, and step by step.

use super::book::{Row, Segment, Segmented, book, calibrations, expand};
use super::governance::{series_chart, watched};
use crate::base::error::{Result, bail};
use crate::base::math::hypothesis::mann_kendall;
use crate::base::table::{Builder, Chart, Plot, Table};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::models::shocks::SIGNIFICANCE;
use crate::models::shocks::calibration::Calibration;
use crate::models::shocks::governance::{Bands, is_stale};
use crate::models::shocks::history::Year;
use crate::models::shocks::shock::Shock;
use crate::models::shocks::side::Side;

const BEST_ESTIMATE: &str = "The mean of the yearly rates, large lapses included.";
const LAW: &str = "The law of the ordinary yearly rate.";
const REASON: &str = "Why this law was taken.";

/// A segment's calibration, or why it has none.
struct Outcome<'a> {
    labels: &'a [String],
    calibrated: Option<&'a Row<Calibration>>,
    reason: &'a str,
    review: Vec<Doubt>,
}

/// What calls for a new look at a calibration: for a cell, and spelt out.
struct Doubt {
    short: String,
    long: String,
}

impl Doubt {
    fn new(short: impl Into<String>, long: impl Into<String>) -> Doubt {
        Doubt { short: short.into(), long: long.into() }
    }
}

impl Outcome<'_> {
    fn shock(&self, side: Side) -> Option<&Shock> {
        self.calibrated.map(|row| row.shocks.on(side))
    }

    fn doubts(&self, wording: fn(&Doubt) -> &str) -> String {
        self.review.iter().map(wording).collect::<Vec<_>>().join("; ")
    }

    /// The years of the calibration whose rate passed a limit of the up shock.
    fn years_above(&self, limit: fn(&Shock) -> f64, rate: fn(&Year) -> f64) -> String {
        let Some(row) = self.calibrated else { return String::new() };
        let years = row.segment.series.years_above(limit(&row.shocks.up), rate);
        years.iter().map(i32::to_string).collect::<Vec<_>>().join(", ")
    }
}

pub fn summary(cx: &Context) -> Result<Table> {
    let book = book(cx)?;
    let calibrations = calibrations(cx)?;
    let as_of = book.as_of(cx);
    let calibrated = calibrations.iter().map(|row| Outcome {
        labels: &row.segment.labels,
        calibrated: Some(row),
        reason: &row.choice.reason,
        review: review(row, as_of),
    });
    let left_out = book.left_out.iter().map(|segment| Outcome {
        labels: &segment.labels,
        calibrated: None,
        reason: &segment.reason,
        review: vec![Doubt::new("not calibrated", format!("not calibrated: {}", segment.reason))],
    });
    let rows: Vec<_> = calibrated.chain(left_out).collect();
    let table = Table::of("shocks.summary", &rows).segments(&book.columns, |row| row.labels);
    let table = rounded_columns(table, |row, side| row.shock(side).copied())
        .text("law", LAW, |row| row.calibrated.map_or("", |row| row.choice.law.word()))
        .rate("best_estimate", BEST_ESTIMATE, |row| row.shock(Side::Up).map(|up| up.best_estimate))
        .trend("by_year", "The rates of the calibration's years.", |row| {
            row.calibrated.map(|row| row.segment.series.each(Year::rate)).unwrap_or_default()
        })
        .text("review", "What calls for a new look at the calibration.", |row| {
            row.doubts(|doubt| &doubt.short)
        })
        .text("reason", "Why this law was taken, or none.", |row| row.reason)
        .rate("shocked_rate", "The long-run mean rate under the up shock.", |row| {
            row.shock(Side::Up).map(Shock::shocked_rate)
        })
        .text("years_above_shock", "The years whose rate passed shocked_rate.", |row| {
            row.years_above(Shock::shocked_rate, Year::rate)
        })
        .rate("one_year_rate", "The same quantile of one year's rate, large lapses aside.", |row| {
            row.shock(Side::Up).map(|up| up.annual_quantile)
        })
        .text("years_above_one_year", "The years whose rate passed one_year_rate.", |row| {
            row.years_above(|up| up.annual_quantile, Year::ordinary_rate)
        })
        .flag(|row| Some(row.doubts(|doubt| &doubt.long)).filter(|review| !review.is_empty()))
        .done()?
        .with_lead(lead(&rows));
    let table = table.with_chart(series_chart(&book, &watched(cx, &book)?)?);
    explained(cx, &book, table.with_chart(standard_chart(&book, &calibrations)?))
}

fn lead(rows: &[Outcome]) -> String {
    let span = |side: Side| {
        let sizes = || rows.iter().filter_map(|row| Some(row.shock(side)?.rounded().abs()));
        let ends = [sizes().reduce(f64::min)?, sizes().reduce(f64::max)?];
        let [least, most] = ends.map(|size| grouped(100.0 * size, 0));
        Some(if least == most { format!("{most}%") } else { format!("{least}% to {most}%") })
    };
    let answer = span(Side::Up).zip(span(Side::Down));
    let answer = answer.map(|(up, down)| format!("Lapses may rise by {up}, or fall by {down}. "));
    answer.unwrap_or_default()
        + "Each shock is a quantile of the long-run mean rate: a single year can pass it."
}

pub fn result(cx: &Context) -> Result<Table> {
    let (book, calibrations) = (book(cx)?, calibrations(cx)?);
    let table =
        book.table("shocks.result", &calibrations).text("law", LAW, |row| row.choice.law.word());
    let table = table.rate("best_estimate", BEST_ESTIMATE, |row| row.shocks.up.best_estimate);
    let table = error_columns(table, |row, side| Some(*row.shocks.on(side)));
    let table = rounded_columns(table, |row, side| Some(*row.shocks.on(side)))
        .rate("up_error", "The Monte Carlo standard error of up.", |row| row.shocks.up.noise())
        .rate("down_error", "The Monte Carlo standard error of down.", |row| {
            row.shocks.down.noise()
        })
        .text("reason", REASON, |row| &row.choice.reason)
        .done()?;
    explained(cx, &book, table.with_chart(standard_chart(&book, &calibrations)?))
}

pub fn steps(cx: &Context) -> Result<Table> {
    let (book, calibrations) = (book(cx)?, calibrations(cx)?);
    let rows = expand(&calibrations, |row| [row.shocks.up, row.shocks.down]);
    let table = book
        .table("shocks.steps", &rows)
        .label("side", "The direction of the shock.", |row| row.side.word())
        .rate("best_estimate", BEST_ESTIMATE, |row| row.best_estimate)
        .rate("mean_quantile", "The quantile of the mean, plus that of large lapses.", |row| {
            row.mean_quantile.value
        })
        .rate("estimation", "mean_quantile ÷ best_estimate − 1.", |row| row.estimation())
        .rate("annual_quantile", "The ordinary rate of the extreme year that is added.", |row| {
            row.annual_quantile
        })
        .rate("old_mean", "The model's mean: the ordinary mean plus that of large lapses.", |row| {
            row.model_mean
        })
        .rate("new_mean", "The model's mean with the extreme year.", |row| row.new_mean)
        .rate("process", "new_mean ÷ old_mean − 1.", |row| row.process())
        .rate(
            "shock",
            "√(estimation² + process²); an error on the wrong side counts as 0.",
            |row| row.combined(),
        )
        .rate("rounded", "Away from zero to a whole per cent, and not below −100%.", |row| {
            row.rounded()
        })
        .main()
        .rate("shocked_rate", "best_estimate × (1 + rounded).", |row| row.shocked_rate())
        .done()?;
    Ok(table.with_note(book.source.basis()))
}

/// The two errors and their combination, each up and down.
pub fn error_columns<'a, R>(
    mut table: Builder<'a, R>,
    shock: impl Fn(&R, Side) -> Option<Shock>,
) -> Builder<'a, R> {
    let add = |table: Builder<'a, R>, prefix: &str, help: &str, value: fn(&Shock) -> f64| {
        Side::BOTH.into_iter().fold(table, |table, side| {
            table.rate(&format!("{prefix}{}", side.word()), help, |row| {
                shock(row, side).as_ref().map(value)
            })
        })
    };
    table = add(
        table,
        "estimation_",
        "How far the true mean could be from the best estimate.",
        Shock::estimation,
    );
    table = add(table, "process_", "How far one extreme year would move the mean.", Shock::process);
    add(table, "", "The shock: √(estimation² + process²), signed.", Shock::combined)
}

fn rounded_columns<'a, R>(
    table: Builder<'a, R>,
    shock: fn(&R, Side) -> Option<Shock>,
) -> Builder<'a, R> {
    let rounded = |row: &R, side| shock(row, side).as_ref().map(Shock::rounded);
    table
        .rate("rounded_up", "The relative rise in lapse rates to apply.", |row| {
            rounded(row, Side::Up)
        })
        .main()
        .rate("rounded_down", "The relative fall in lapse rates to apply.", |row| {
            rounded(row, Side::Down)
        })
        .main()
}

/// Adds the basis, and leads from each segment's row to its steps.
fn explained(cx: &Context, book: &Segmented, table: Table) -> Result<Table> {
    let steps = steps(cx)?;
    Ok(table.with_note(book.source.basis()).with_drill(move |row, _| {
        if 2 * row >= steps.len() {
            bail!("this segment is not calibrated, so it has no steps");
        }
        Ok(steps.select(&[2 * row as u32, 2 * row as u32 + 1]))
    }))
}

fn review(row: &Row<Calibration>, as_of: i32) -> Vec<Doubt> {
    let Segment { series, history, .. } = &*row.segment;
    let bands = Bands::of(series, row.choice.law);
    let later = history.iter().filter(|year| year.year > series.last().year);
    let has_trend = mann_kendall(&series.ordinary_rates()).p_value < SIGNIFICANCE;
    let findings = [
        (is_stale(series, as_of), "stale", "the calibration is stale"),
        (has_trend, "trend", "the rates have a trend"),
        (row.choice.is_rejected, "law rejected", "the tests reject the law"),
    ];
    let found = findings.into_iter().filter(|it| it.0).map(|it| Doubt::new(it.1, it.2));
    let biased = [row.shocks.up, row.shocks.down].into_iter().filter(Shock::is_lessened_by_bias);
    let biased = biased.map(|shock| {
        let side = shock.side.word();
        Doubt::new(format!("bias lessens {side}"), format!("a bias lessens the {side} shock"))
    });
    let outside = later.filter(|year| bands.are_broken_by(year)).map(|Year { year, .. }| {
        Doubt::new(format!("{year} outside"), format!("{year} is outside its band"))
    });
    found.chain(biased).chain(outside).collect()
}

fn standard_chart(book: &Segmented, calibrations: &[Row<Calibration>]) -> Result<Chart> {
    let rows = expand(calibrations, |row| [row.shocks.up, row.shocks.down]);
    let data = book
        .table("shocks.standard", &rows)
        .label("side", "The direction of the shock.", |row| row.side.word())
        .rate("calibrated", "The rounded shock.", |row| row.rounded())
        .rate("standard", "The standard formula's shock.", |row| row.side.standard_shock())
        .done()?;
    let bars = Plot::Bars {
        labels: vec!["side".into()],
        values: vec!["calibrated".into(), "standard".into()],
    };
    Ok(book.chart("Shocks against the standard formula", bars).data(data))
}
