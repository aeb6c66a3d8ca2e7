//! How often each value of a column occurs. Numbers and dates with many values are counted in
//! ranges.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::sort::{Direction, sorted};
use super::{BATCH, Rows};
use crate::base::calendar::Date;
use crate::base::error::{Result, bail};
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::table::{Cell, Chart, Column, Plot, Table, Unit, Values};

/// A column of numbers or dates with more values than this is counted in ranges.
const MOST_LISTED_NUMBERS: usize = 120;
const MOST_BARS: usize = 12;
const RANGES: f64 = 40.0;
/// Rarer words than these are counted together.
const MOST_LISTED_WORDS: usize = 10_000;
const EMPTY: &str = "(empty)";

/// One row for each value or range of `column` among `rows`. Each leads back to the rows that it
/// counts.
pub fn frequency(
    table: &Table,
    column: &Column,
    rows: &Rows,
    progress: &Progress,
) -> Result<Table> {
    let counted = match &column.values {
        Values::Trends(_) => bail!("{} is a sparkline, which has no values to count", column.name),
        Values::Labels(_) | Values::Texts(_) => by_word(table, column, rows, progress)?,
        Values::Numbers(_) | Values::Dates(_) => by_number(table, column, rows, progress)?,
    };
    Ok(counted.with_note(format!("Counts rows of {}.", table.name())))
}

/// Rows with the same word, as one of them and their number.
#[derive(Clone, Copy)]
struct Group {
    example: usize,
    count: usize,
}

fn by_word(table: &Table, column: &Column, rows: &Rows, progress: &Progress) -> Result<Table> {
    let mut groups = word_groups(&column.values, rows, progress)?;
    keep_commonest(&mut groups);
    let others = rows.len() - groups.iter().map(|group| group.count).sum::<usize>();
    let word = |group: &Group| {
        Some(column.values.cell(group.example).plain()).filter(|word| !word.is_empty())
    };
    let name = key_name(column);
    let start = Table::of("frequency", &groups)
        .label(&name, &column.help, |group| word(group).unwrap_or(EMPTY.into()));
    let mut counted = with_counts(start, rows.len(), |group| group.count)?.with_chart(Chart::new(
        format!("Rows by {name}"),
        Plot::Bars { labels: vec![name], values: vec!["rows".into()] },
    ));
    if others > 0 {
        counted = counted
            .with_note(format!("Only the commonest values are listed; {others} rows have others."));
    }
    let values = column.values.clone();
    Ok(leading_back(counted, table, rows, move |group, row| {
        values.cell(row) == values.cell(groups[group].example)
    }))
}

fn word_groups(values: &Values, rows: &Rows, progress: &Progress) -> Result<Vec<Group>> {
    if let Values::Labels(labels) = values {
        progress.begin("counting", rows.len() as u64);
        let mut groups = vec![Group { example: 0, count: 0 }; labels.names.len()];
        for place in 0..rows.len() {
            let row = rows.at(place);
            let group = labels.codes[rows.at(place)] as usize;
            groups[group] = Group { example: row, count: groups[group].count + 1 };
            report(place, progress)?;
        }
        groups.retain(|group| group.count > 0);
        return Ok(groups);
    }
    // Identifiers are nearly all distinct: sorting them takes far less memory than a map would.
    let rows = sorted(values, rows, Direction::Ascending, progress)?;
    progress.begin("counting", rows.len() as u64);
    let mut groups: Vec<Group> = Vec::new();
    for place in 0..rows.len() {
        let row = rows.at(place);
        if let Some(last) =
            groups.last_mut().filter(|last| values.cell(last.example) == values.cell(row))
        {
            last.count += 1;
        } else {
            if groups.len() >= 8 * MOST_LISTED_WORDS {
                keep_commonest(&mut groups);
            }
            groups.push(Group { example: row, count: 1 });
        }
        report(place, progress)?;
    }
    Ok(groups)
}

fn keep_commonest(groups: &mut Vec<Group>) {
    groups.order_by_key(|group| std::cmp::Reverse(group.count));
    groups.truncate(MOST_LISTED_WORDS);
}

fn report(place: usize, progress: &Progress) -> Result<()> {
    if place.is_multiple_of(BATCH) { progress.advance(BATCH as u64) } else { Ok(()) }
}

/// The classes in which numbers are counted.
#[derive(Clone)]
enum Classes {
    Each(Arc<[f64]>),
    /// Class `n` starts at `n × width`.
    Ranges(f64),
    Years,
}

impl Classes {
    fn of(&self, number: f64) -> i64 {
        match self {
            Classes::Each(numbers) => numbers.partition_point(|&known| known < number) as i64,
            // The nudge keeps 0.3 in the range that starts at 0.3, whatever the division rounds to.
            Classes::Ranges(width) => (number / width + 1e-9).floor() as i64,
            Classes::Years => Date(number as i32).year().into(),
        }
    }

    fn start(&self, class: i64) -> f64 {
        match self {
            Classes::Each(numbers) => numbers[class as usize],
            Classes::Ranges(width) if *width < 1.0 => class as f64 / width.recip().round(),
            Classes::Ranges(width) => class as f64 * width,
            Classes::Years => class as f64,
        }
    }
}

fn number_at(values: &Values, row: usize) -> Option<f64> {
    match values.cell(row) {
        Cell::Date(date) => Some(date.0.into()),
        cell => cell.number(),
    }
}

fn choose_classes(values: &Values, rows: &Rows, progress: &Progress) -> Result<Classes> {
    let mut distinct = Vec::<f64>::new();
    let mut low = f64::INFINITY;
    let mut high = f64::NEG_INFINITY;
    for place in 0..rows.len() {
        report(place, progress)?;
        let Some(number) = number_at(values, rows.at(place)) else { continue };
        low = low.min(number);
        high = high.max(number);
        if distinct.len() <= MOST_LISTED_NUMBERS {
            let rank = distinct.partition_point(|&known| known < number);
            if distinct.get(rank) != Some(&number) {
                distinct.insert(rank, number);
            }
        }
    }
    Ok(match values {
        _ if distinct.len() <= MOST_LISTED_NUMBERS => Classes::Each(distinct.into()),
        Values::Dates(_) => Classes::Years,
        _ => Classes::Ranges(round_step((high / RANGES - low / RANGES).max(low.abs() * 1e-12))),
    })
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `step`.
pub fn round_step(step: f64) -> f64 {
    let power = 10f64.powf(step.max(1e-300).log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|&round| round >= step)
        .unwrap_or(10.0 * power)
}

fn by_number(table: &Table, column: &Column, rows: &Rows, progress: &Progress) -> Result<Table> {
    progress.begin("counting", 2 * rows.len() as u64);
    let classes = choose_classes(&column.values, rows, progress)?;
    let class_of = {
        let values = column.values.clone();
        let classes = classes.clone();
        move |row: usize| number_at(&values, row).map(|number| classes.of(number))
    };
    let count = |rows: &mut dyn Iterator<Item = usize>| {
        let mut counts = foldhash::HashMap::<Option<i64>, usize>::default();
        rows.for_each(|row| *counts.entry(class_of(row)).or_default() += 1);
        counts
    };
    let mut counts = BTreeMap::<Option<i64>, usize>::new();
    for (class, count) in rows.in_batches(count, progress)?.into_iter().flatten() {
        *counts.entry(class).or_default() += count;
    }
    let empty = counts.remove(&None).map(|count| (None, count));
    let ends =
        counts.keys().next().copied().flatten().zip(counts.keys().next_back().copied().flatten());
    let filled = ends.into_iter().flat_map(|(first, last)| first..=last).map(Some);
    let lines: Vec<_> = filled
        .map(|class| (class, counts.get(&class).copied().unwrap_or(0)))
        .chain(empty)
        .collect();
    let counted = number_table(column, &classes, &lines, rows.len())?;
    Ok(leading_back(counted, table, rows, move |line, row| class_of(row) == lines[line].0))
}

fn number_table(
    column: &Column,
    classes: &Classes,
    lines: &[(Option<i64>, usize)],
    total: usize,
) -> Result<Table> {
    let name = key_name(column);
    let start = |line: &(Option<i64>, usize)| line.0.map(|class| classes.start(class));
    let builder = Table::of("frequency", lines);
    let builder = match (classes, &column.values) {
        (Classes::Each(_), Values::Dates(_)) => {
            builder.date(&name, &column.help, |line| start(line).map(|day| Date(day as i32)))
        }
        (Classes::Each(_), _) => builder.column(&name, column.unit, &column.help, start),
        (Classes::Years, _) => builder.index(&name, "The calendar year.", start),
        (Classes::Ranges(_), _) => builder
            .column(&name, column.unit, "The start of the range, included.", start)
            .column("up to", column.unit, "The end of the range, excluded.", |line| {
                line.0.map(|class| classes.start(class + 1))
            }),
    };
    let title = format!("Rows by {name}");
    let counted = with_counts(builder, total, |line| line.1)?;
    let chart = match classes {
        Classes::Each(numbers)
            if matches!(column.values, Values::Numbers(_)) && is_a_scale(numbers) =>
        {
            let filled = every_whole_number(&name, column.unit, numbers, lines)?;
            Chart::new(title, Plot::Histogram { x: name, count: "rows".into() }).data(filled)
        }
        Classes::Each(_) => {
            Chart::new(title, Plot::Bars { labels: vec![name], values: vec!["rows".into()] })
        }
        Classes::Years => Chart::new(title, Plot::Histogram { x: name, count: "rows".into() }),
        Classes::Ranges(width) => {
            let unit = if column.unit == Unit::Index { Unit::Number } else { column.unit };
            let middles = Table::of("histogram", lines)
                .column(&name, unit, "", |line| start(line).map(|x| x + width / 2.0));
            let middles = middles.count("rows", "", |line| line.1).done()?;
            Chart::new(title, Plot::Histogram { x: name, count: "rows".into() }).data(middles)
        }
    };
    Ok(counted.with_chart(chart))
}

/// Whether the numbers are many, whole and close together, as ages and years are.
fn is_a_scale(sorted: &[f64]) -> bool {
    let is_close = matches!(sorted, [first, .., last] if last - first < 3.0 * sorted.len() as f64);
    sorted.len() > MOST_BARS && is_close && sorted.iter().all(|number| number.fract() == 0.0)
}

/// The counts of a scale, with zeros for the numbers that it skips.
fn every_whole_number(
    name: &str,
    unit: Unit,
    sorted: &[f64],
    lines: &[(Option<i64>, usize)],
) -> Result<Table> {
    let mut counts = vec![(sorted[0], 0)];
    for (&number, line) in sorted.iter().zip(lines) {
        let place = (number - sorted[0]) as usize;
        counts.extend((counts.len()..=place).map(|step| (sorted[0] + step as f64, 0)));
        counts[place].1 = line.1;
    }
    Table::of("histogram", &counts)
        .column(name, unit, "", |bin| bin.0)
        .count("rows", "", |bin| bin.1)
        .done()
}

/// The column's name, unless the counts need it.
fn key_name(column: &Column) -> String {
    if ["rows", "share", "up to"].contains(&column.name.as_str()) {
        "value".into()
    } else {
        column.name.clone()
    }
}

fn with_counts<R>(
    start: crate::base::table::Builder<R>,
    total: usize,
    count: fn(&R) -> usize,
) -> Result<Table> {
    start
        .count("rows", "How many rows have this value.", count)
        .rate("share", "Their share of the rows counted.", |line| count(line) as f64 / total as f64)
        .done()
}

fn leading_back(
    counted: Table,
    table: &Table,
    rows: &Rows,
    belongs: impl Fn(usize, usize) -> bool + Send + Sync + 'static,
) -> Table {
    let table = table.clone();
    let rows = rows.clone();
    counted.with_drill(move |line, progress| {
        progress.begin("finding the rows", rows.len() as u64);
        Ok(table.select(&rows.keep(|row| belongs(line, row), progress)?))
    })
}
