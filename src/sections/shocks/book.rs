//! The segments with their settings and series, their calibrations, and what all the tables share.

use std::collections::BTreeMap;
use std::ops::Deref;
use std::sync::Arc;

use super::settings::{SeriesSource, Shocks};
use super::sources;
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::segments::{names_segment, segment_name};
use crate::base::settings::{Key, Overrides};
use crate::base::table::{Builder, Chart, Plot, Table};
use crate::base::text::quoted_list;
use crate::engine::Context;
use crate::models::shocks::calibration::Calibration;
use crate::models::shocks::governance::{YEARS_OF_VALIDITY, is_stale};
use crate::models::shocks::history::{Series, Year};
use crate::models::shocks::method::Method;
use crate::sections::lapse::settings::Lapse;

const MOST_WARNINGS: usize = 20;

pub struct Segmented {
    pub columns: Vec<String>,
    pub source: SeriesSource,
    pub segments: Vec<Arc<Segment>>,
    pub left_out: Vec<LeftOut>,
    /// The last whole year of any segment.
    latest_year: i32,
}

/// A segment whose history is too short or too empty to calibrate on.
pub struct LeftOut {
    pub labels: Vec<String>,
    pub reason: String,
}

pub struct Segment {
    /// Its place among the source's segments.
    pub number: usize,
    pub labels: Vec<String>,
    pub method: Method,
    /// Every year with data, calibrated on or not.
    pub history: Arc<[Year]>,
    pub series: Series,
    /// The key under which the study overrides its settings, or would.
    key: Key,
}

/// A row of a table: a segment, and something computed for it.
pub struct Row<T> {
    pub segment: Arc<Segment>,
    pub item: T,
}

impl<T> Deref for Row<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.item
    }
}

impl Segment {
    /// The change to the study that sets one setting for this segment alone.
    pub fn setting(&self, name: &str, value: impl ToString) -> (String, String) {
        (self.key.child(name).to_string(), value.to_string())
    }
}

impl Segmented {
    /// The rows that `items` makes of each segment.
    pub fn rows<I: IntoIterator>(&self, items: impl Fn(&Segment) -> I) -> Vec<Row<I::Item>> {
        self.segments.iter().flat_map(|segment| rows_of(segment, items(segment))).collect()
    }

    /// The same for work that is long or can fail. An error names its segment.
    pub fn try_rows<I: IntoIterator>(
        &self,
        cx: &Context,
        task: &str,
        items: impl Fn(&Segment) -> Result<I>,
    ) -> Result<Vec<Row<I::Item>>> {
        cx.progress().begin(task, self.segments.len() as u64);
        let mut rows = Vec::new();
        for segment in &self.segments {
            rows.extend(rows_of(
                segment,
                items(segment).map_err(|error| error.within(place(&segment.labels)))?,
            ));
            cx.progress().advance(1)?;
        }
        Ok(rows)
    }

    /// Starts a table with the segment columns.
    pub fn table<'a, T>(&self, name: &'a str, rows: &'a [Row<T>]) -> Builder<'a, Row<T>> {
        Table::of(name, rows).segments(&self.columns, |row| &row.segment.labels)
    }

    /// A chart with one picture for each segment.
    pub fn chart(&self, title: &str, plot: impl Into<Plot>) -> Chart {
        Chart::new(title, plot).by(&self.columns)
    }

    pub fn has_large(&self) -> bool {
        self.segments.iter().any(|segment| segment.method.large.is_some())
    }

    /// Says so when a table is about the ordinary part of the rates alone.
    pub fn on_ordinary_rates(&self, table: Table) -> Table {
        if self.has_large() {
            table.with_note("On the ordinary rates: large lapses are left out.")
        } else {
            table
        }
    }

    pub fn as_of(&self, cx: &Context) -> i32 {
        cx.read(|shocks: &Shocks| shocks.as_of).unwrap_or(self.latest_year)
    }
}

pub fn rows_of<I: IntoIterator>(
    segment: &Arc<Segment>,
    items: I,
) -> impl Iterator<Item = Row<I::Item>> {
    items.into_iter().map(|item| Row { segment: segment.clone(), item })
}

/// The rows that `items` makes of each of `rows`.
pub fn expand<'a, T, I: IntoIterator>(
    rows: &'a [Row<T>],
    items: impl Fn(&'a Row<T>) -> I,
) -> Vec<Row<I::Item>> {
    rows.iter().flat_map(|row| rows_of(&row.segment, items(row))).collect()
}

pub fn book(cx: &Context) -> Result<Arc<Segmented>> {
    cx.stage("shock series", (), |cx, ()| {
        let source = SeriesSource::of(cx)?;
        let split = sources::segments(cx, source)?;
        let methods = methods(cx, &split.labels)?;
        let histories = sources::histories(
            cx,
            source,
            methods.iter().map(|(_, method)| method.large).collect(),
        )?;
        let mut segments = Vec::new();
        let mut left_out = Vec::new();
        let mut first_failure = None;
        for (number, (key, method)) in methods.into_iter().enumerate() {
            let (labels, history) =
                (split.labels[number].clone(), with_named_years(&histories[number], &method));
            let narrowed = sources::within_window(cx, method.clone(), &history);
            let basis = if narrowed == method { "" } else { ", in the window of [lapse]" };
            let method = narrowed;
            match Series::select(&history, &method) {
                Ok(series) => {
                    segments.push(Arc::new(Segment {
                        number,
                        labels,
                        method,
                        history,
                        series,
                        key,
                    }));
                }
                Err(fault) => {
                    let reason = source.explain(cx, &fault);
                    let error = Error::new(reason.clone()).within(place(&labels) + basis);
                    // A negative amount is a fault of the file, not a thin segment.
                    if history.iter().any(|year| year.fault.is_some() && method.covers(year.year)) {
                        return Err(error);
                    }
                    first_failure.get_or_insert(error);
                    left_out.push(LeftOut { labels, reason });
                }
            }
        }
        if let Some(error) = first_failure.filter(|_| segments.is_empty()) {
            return Err(error);
        }
        warn_of_places(
            cx,
            left_out
                .iter()
                .map(|it| (&it.labels[..], format!("it has no shocks: {}", it.reason)))
                .collect(),
        );
        let years =
            || histories.iter().flat_map(|years| years.iter()).filter(|year| !year.is_partial);
        let Some((first, last)) =
            years().map(|year| year.year).min().zip(years().map(|year| year.year).max())
        else {
            return Err(Error::new(
                "there are no years to calibrate the shocks on: the data have no row left",
            ));
        };
        let book = Segmented {
            columns: split.columns.clone(),
            source,
            segments,
            left_out,
            latest_year: last,
        };
        let expected = |method: &Method| method.from.unwrap_or(first)..=method.to.unwrap_or(last);
        warn(cx, &book.rows(|segment| segment.series.caveats(&expected(&segment.method))));
        if source == SeriesSource::Extract {
            warn(
                cx,
                &book.rows(|segment| named_part_years(&histories[segment.number], &segment.method)),
            );
            warn_of_unobserved_years(cx, &book);
        }
        Ok(book)
    })
}

/// A year that the extract only has a part of counts if `from` or `to` names it.
fn with_named_years(history: &Arc<[Year]>, method: &Method) -> Arc<[Year]> {
    if !history.iter().any(|year| year.is_partial) {
        return history.clone();
    }
    history
        .iter()
        .map(|year| Year {
            is_partial: year.is_partial && !method.names(year.year),
            ..year.clone()
        })
        .collect()
}

fn named_part_years(history: &[Year], method: &Method) -> Vec<String> {
    let named = history.iter().filter(|year| year.is_partial && method.names(year.year));
    named
        .map(|year| format!("the extract has only a part of {}, which counts as a year", year.year))
        .collect()
}

pub fn calibrations(cx: &Context) -> Result<Arc<Vec<Row<Calibration>>>> {
    cx.stage("shock calibrations", (), |cx, ()| {
        let (book, progress) = (book(cx)?, cx.progress());
        let calibrate =
            |segment: &Segment| Ok([Calibration::of(&segment.series, &segment.method, progress)?]);
        let rows = book.try_rows(cx, "Calibrating shocks", calibrate)?;
        warn(cx, &expand(&rows, |row| row.caveats(&row.segment.series, &row.segment.method)));
        warn_if_stale(cx, &book);
        Ok(rows)
    })
}

pub fn warn_if_stale(cx: &Context, book: &Segmented) {
    let as_of = book.as_of(cx);
    let stale = |Segment { series, .. }: &Segment| {
        let last = series.last().year;
        is_stale(series, as_of).then(|| {
            format!(
                "its calibration ends in {last}, so is more than {YEARS_OF_VALIDITY} years old \
                 in {as_of}"
            )
        })
    };
    warn(cx, &book.rows(stale));
}

pub fn warn(cx: &Context, caveats: &[Row<String>]) {
    warn_of_places(
        cx,
        caveats.iter().map(|row| (&row.segment.labels[..], row.item.clone())).collect(),
    );
}

fn warn_of_places(cx: &Context, caveats: Vec<(&[String], String)>) {
    for (labels, caveat) in caveats.iter().take(MOST_WARNINGS) {
        cx.warn(format!("{}: {caveat}", place(labels)));
    }
    if caveats.len() > MOST_WARNINGS {
        cx.warn(format!("shocks: {} more warnings about segments", caveats.len() - MOST_WARNINGS));
    }
}

fn place(labels: &[String]) -> String {
    if labels.is_empty() {
        "shocks".to_owned()
    } else {
        format!("shocks, segment \"{}\"", segment_name(labels))
    }
}

/// Each segment's settings, and the key of its overrides.
fn methods(cx: &Context, segments: &[Vec<String>]) -> Result<Vec<(Key, Method)>> {
    let (common, overrides) =
        cx.read(|shocks: &Shocks| (shocks.method.0.clone(), shocks.segments.clone()));
    check_window(&common, &Key::new("shocks"))?;
    let root = Key::new("shocks.segments");
    let mut methods: Vec<_> =
        segments.iter().map(|labels| (root.child(&segment_name(labels)), common.clone())).collect();
    for (segment, (key, overrides)) in overridden(&root, &overrides, segments)? {
        let method = overrides.applied_to(&common)?;
        check_window(&method, &key)?;
        methods[segment] = (key, method);
    }
    Ok(methods)
}

/// The segment that each group of overrides names. One that names none, or another's, would be
/// ignored in silence.
fn overridden<'a>(
    root: &Key,
    overrides: &'a BTreeMap<String, Overrides<Method>>,
    segments: &[Vec<String>],
) -> Result<BTreeMap<usize, (Key, &'a Overrides<Method>)>> {
    let mut found = BTreeMap::new();
    for (name, overrides) in overrides {
        let key = root.child(name);
        let exact = segments.iter().position(|labels| segment_name(labels) == *name);
        let Some(segment) =
            exact.or_else(|| segments.iter().position(|labels| names_segment(name, labels)))
        else {
            let names = quoted_list(segments.iter().map(|labels| segment_name(labels)));
            return Err(
                key.error(format_args!("no segment has this name; the segments are {names}"))
            );
        };
        if let Some((other, _)) = found.insert(segment, (key.clone(), overrides)) {
            return Err(key.error(format_args!("{other} names the same segment; merge the two")));
        }
    }
    Ok(found)
}

fn check_window(method: &Method, key: &Key) -> Result<()> {
    match method.from.zip(method.to) {
        Some((from, to)) if from > to => Err(key
            .child("from")
            .error(format_args!("{from} is after `to`, {to}, which leaves no years"))),
        _ => Ok(()),
    }
}

/// An extract often lacks the exits from before some date, and those years would pass for years
/// without surrenders.
pub fn warn_of_unobserved_years(cx: &Context, book: &Segmented) {
    let (from, to) = cx.read(|lapse: &Lapse| (lapse.from, lapse.to));
    let doubt = |Segment { series, method, .. }: &Segment| {
        let (first, last) = series.span().into_inner();
        let is_early =
            method.from.is_none() && from.is_some_and(|from| Date::first_of(first) < from);
        let is_late = method.to.is_none() && to.is_some_and(|to| to < Date::last_of(last));
        if is_early || is_late {
            Some(format!(
                "{first} to {last} is wider than the window of [lapse]: set shocks.window = \
                 \"lapse\", or from and to"
            ))
        } else {
            (method.from.is_none() && series.zero_year() == Some(first)).then(|| {
                format!(
                    "{first} has no surrender: if the extract lacks early exits, set shocks.from"
                )
            })
        }
    };
    warn(cx, &book.rows(doubt));
}
