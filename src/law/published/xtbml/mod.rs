//! The XML in which the Society of Actuaries publishes tables.

mod document;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use document::{XmlAxis, XmlTable};

use super::rates_of_survivors;
use crate::base::error::{Error, Result, bail};
use crate::law::{Axis, Curve, MOST_YEARS, Rates};

/// Kinds of table whose values lie between 0 and 1 without being chances of leaving.
const NOT_RATES: [&str; 5] = ["scale", "improvement", "factor", "persistency", "cost"];
/// No age is as high, and no year as low.
const FIRST_YEAR: i32 = 1000;

type Series = BTreeMap<i32, f64>;

#[derive(Debug)]
pub struct PublishedTable {
    pub axis: Axis,
    pub curve: Curve,
    /// What the file says that it holds, such as `Termination Voluntary`.
    pub content_type: String,
}

enum Shape {
    ByAge(Series),
    /// From 0.
    ByDuration(Series),
    /// By age at issue, then by duration from 0.
    Select(BTreeMap<i32, Series>),
    /// By year, then by age.
    ByYear {
        axis: String,
        years: BTreeMap<i32, Series>,
    },
}

/// Reads a table by age, by duration, by age and year of birth, or select and ultimate. Values may
/// be rates or survivors. `chosen` is the number of one of several tables, or words of its
/// description, and `advice` says how to give it.
pub fn read_xtbml(xml: &str, chosen: Option<&str>, advice: &str) -> Result<PublishedTable> {
    let document = document::parse(xml)?;
    let kind = document.content_type.to_lowercase();
    if NOT_RATES.iter().any(|word| kind.contains(word)) {
        bail!(
            "it holds a table of the kind \"{}\", whose values are not rates of exit",
            document.content_type
        );
    }
    if document.tables.iter().all(|table| table.values().next().is_none()) {
        bail!("holds no XTbML table: no <Y> value was found");
    }
    let several =
        |problem: &str| Error::new(format!("{problem}; {advice}: {}", listing(&document.tables)));
    let tables = match chosen {
        Some(chosen) => {
            let table = choose(&document.tables, chosen);
            std::slice::from_ref(
                table.ok_or_else(|| several(&format!("\"{chosen}\" is not one of its tables")))?,
            )
        }
        None => &document.tables[..],
    };
    let shapes = tables.iter().map(shape).collect::<Result<Vec<_>>>()?;
    let (axis, curve) = match &shapes[..] {
        [Shape::ByAge(values)] => (Axis::Age, Curve::Period(rates(values, Axis::Age)?)),
        [Shape::ByDuration(values)] => {
            (Axis::Duration, Curve::Period(rates(values, Axis::Duration)?))
        }
        [Shape::ByYear { axis, years }] => (Axis::Age, generations(years, axis)?),
        [Shape::Select(_)] => bail!("it has select rates, and no ultimate ones to follow them"),
        [Shape::Select(select), Shape::ByAge(ultimate)]
        | [Shape::ByAge(ultimate), Shape::Select(select)] => {
            let curve = select_and_ultimate(select, rates(ultimate, Axis::Age)?);
            (Axis::Age, curve.map_err(|error| several(&error.to_string()))?)
        }
        _ => return Err(several(&format!("it holds {} tables", tables.len()))),
    };
    Ok(PublishedTable { axis, curve, content_type: document.content_type })
}

fn choose<'a>(tables: &'a [XmlTable], chosen: &str) -> Option<&'a XmlTable> {
    if let Ok(number) = chosen.trim().parse::<usize>() {
        return tables.get(number.checked_sub(1)?);
    }
    let is_named =
        |table: &&XmlTable| table.description.to_lowercase().contains(&chosen.to_lowercase());
    let mut named = tables.iter().filter(is_named);
    named.next().filter(|_| named.next().is_none())
}

/// The tables' numbers, with their descriptions from where they start to differ.
fn listing(tables: &[XmlTable]) -> String {
    const MOST_WORDS: usize = 10;
    let words: Vec<Vec<&str>> =
        tables.iter().map(|table| table.description.split_whitespace().collect()).collect();
    let is_common = |&place: &usize| words.iter().all(|own| own.get(place) == words[0].get(place));
    let common = (0..words[0].len().saturating_sub(1)).take_while(is_common).count();
    let entry = |(number, words): (usize, &Vec<&str>)| {
        let own: Vec<&str> = words.iter().copied().skip(common).take(MOST_WORDS).collect();
        format!("{number} ({})", own.join(" "))
    };
    (1..).zip(&words).take(20).map(entry).collect::<Vec<_>>().join(", ")
}

/// What an axis counts. Published files misspell their axes' names.
fn counts(axis: &XmlAxis) -> Option<Axis> {
    let has = |word: &str| axis.name.split([' ', '_', '-']).any(|own| own == word);
    if has("age") {
        Some(Axis::Age)
    } else {
        let is_duration = strsim::levenshtein(&axis.name, "duration") <= 1
            || has("duration")
            || axis.name == "policy year";
        is_duration.then_some(Axis::Duration)
    }
}

fn shape(table: &XmlTable) -> Result<Shape> {
    let description = table.description.to_lowercase();
    let flat = || table.values().map(|(_, step, value)| (step, value)).collect::<Series>();
    let nested: Option<Vec<_>> =
        table.values().map(|(outer, inner, value)| Some((outer?, inner, value))).collect();
    let is_flat = table.values().all(|(outer, ..)| outer.is_none());
    let kinds: Vec<Option<Axis>> = table.axes.iter().map(counts).collect();
    match (&kinds[..], &table.axes[..], nested) {
        _ if table.values().next().is_none() => bail!("one of its tables has no value"),
        ([Some(Axis::Age)], ..) if is_flat => Ok(Shape::ByAge(flat())),
        // Lapse studies publish rates by attained age under the same axis as the others.
        ([Some(Axis::Duration)], ..) if is_flat && description.contains("minimum attained age") => {
            Ok(Shape::ByAge(flat()))
        }
        ([Some(Axis::Duration)], [axis], _) if is_flat => {
            let origin = first_duration(axis, flat().into_keys());
            Ok(Shape::ByDuration(
                flat().into_iter().map(|(step, rate)| (step - origin, rate)).collect(),
            ))
        }
        // An axis with one value: the first year alone, or all those after the select ones.
        ([Some(Axis::Age), Some(Axis::Duration)], [_, duration], _) if is_flat => {
            Ok(match duration.first {
                Some(0 | 1) => {
                    Shape::Select(grouped(flat().into_iter().map(|(age, rate)| (age, 0, rate))))
                }
                _ => Shape::ByAge(flat()),
            })
        }
        ([Some(first), Some(second)], axes, Some(cells)) if first != second => {
            let duration = &axes[usize::from(*first == Axis::Age)];
            Ok(select(cells, *first == Axis::Age, duration, description.contains("[x-t]")))
        }
        ([Some(Axis::Age), None] | [None, Some(Axis::Age)], axes, Some(cells))
            if cells.iter().all(|cell| cell.0 >= FIRST_YEAR)
                || cells.iter().all(|cell| cell.1 >= FIRST_YEAR) =>
        {
            // The values tell which axis is the year, whatever order the file declares.
            let by_year = cells.into_iter().map(|(a, b, value)| (a.max(b), a.min(b), value));
            let axis = axes[usize::from(kinds[0].is_some())].name.clone();
            Ok(Shape::ByYear { axis, years: grouped(by_year) })
        }
        _ => bail!(
            "its axes are {:?}; only tables by age, by duration, by both, or by age and year of \
             birth can be read",
            table.axes.iter().map(|axis| &axis.name).collect::<Vec<_>>()
        ),
    }
}

/// The first policy year is duration 1, unless the table has a duration 0.
fn first_duration(axis: &XmlAxis, mut durations: impl Iterator<Item = i32>) -> i32 {
    i32::from(axis.first != Some(0) && !durations.any(|duration| duration == 0))
}

fn select(
    cells: Vec<(i32, i32, f64)>,
    is_age_first: bool,
    duration: &XmlAxis,
    is_by_attained_age: bool,
) -> Shape {
    let least = |pick: fn(&(i32, i32, f64)) -> i32| cells.iter().map(pick).min().unwrap_or(0);
    // Durations start at 0 or 1: if only the other axis does, the file's nesting contradicts it.
    let is_age_outer = match (least(|cell| cell.0) <= 1, least(|cell| cell.1) <= 1) {
        (false, true) => true,
        (true, false) => false,
        _ => is_age_first,
    };
    let cells = || {
        cells.iter().map(
            |&(outer, inner, rate)| {
                if is_age_outer { (outer, inner, rate) } else { (inner, outer, rate) }
            },
        )
    };
    let origin = first_duration(duration, cells().map(|cell| cell.1));
    Shape::Select(grouped(cells().map(|(age, duration, rate)| {
        let elapsed = duration - origin;
        (if is_by_attained_age { age - elapsed } else { age }, elapsed, rate)
    })))
}

fn grouped(cells: impl Iterator<Item = (i32, i32, f64)>) -> BTreeMap<i32, Series> {
    let mut groups = BTreeMap::<i32, Series>::new();
    for (group, step, value) in cells {
        groups.entry(group).or_default().insert(step, value);
    }
    groups
}

/// Ages at issue that the select table lacks take the ultimate rates from the start.
fn select_and_ultimate(select: &BTreeMap<i32, Series>, ultimate: Rates) -> Result<Curve> {
    if let Some(absent) = first_gap(select.keys().copied()) {
        bail!("its select rates are for bands of ages at issue, or lack the age {absent}");
    }
    let mut by_issue_age = vec![ultimate.clone(); MOST_YEARS + 1];
    for (&issue_age, own) in select {
        own.iter().try_for_each(|(&elapsed, &rate)| check(issue_age + elapsed, rate))?;
        let last = issue_age + own.keys().next_back().unwrap_or(&0);
        let rate = |age: i32| match (issue_age..=last).contains(&age) {
            true => own.get(&(age - issue_age)).copied(),
            false => ultimate.at(age as usize),
        };
        // Unless it ends in certain death, the series goes on to the last ultimate rate.
        let is_closed = rate(last) == Some(1.0) || ultimate.at(last as usize) == Some(1.0);
        let ages = ultimate.len().max(last as usize + 1 + usize::from(!is_closed)) as i32;
        if let Some(rates) =
            usize::try_from(issue_age).ok().and_then(|age| by_issue_age.get_mut(age))
        {
            *rates = Rates::new((0..ages).map(rate));
        }
    }
    Ok(Curve::Select { by_issue_age, ultimate })
}

fn generations(by_year: &BTreeMap<i32, Series>, axis: &str) -> Result<Curve> {
    // Survivors can only follow a generation, but rates under a bare "year" may be by calendar
    // year.
    let is_by_birth = ["birth", "generation", "cohort"].iter().any(|word| axis.contains(word));
    if !is_by_birth && !by_year.values().all(are_survivors) {
        bail!(
            "its axis \"{axis}\" may be the calendar year or the year of birth; if it is the \
             latter, name it \"Birth year\""
        );
    }
    if let Some(year) = first_gap(by_year.keys().copied()) {
        bail!("the year of birth {year} is missing");
    }
    Ok(Curve::Generational {
        first_birth_year: by_year.keys().next().copied().unwrap_or_default(),
        generations: by_year
            .values()
            .map(|values| rates(values, Axis::Age))
            .collect::<Result<_>>()?,
    })
}

fn first_gap(steps: impl Iterator<Item = i32> + Clone) -> Option<i32> {
    steps
        .clone()
        .zip(steps.skip(1))
        .find(|(step, next)| step + 1 != *next)
        .map(|(step, _)| step + 1)
}

/// Survivors start from a radix and never rise; no table of rates by age does.
fn are_survivors(values: &Series) -> bool {
    values.len() > 1
        && values.values().next().is_some_and(|&radix| radix >= 1.0 && radix.is_finite())
        && values.values().is_sorted_by(|a, b| a >= b && **b >= 0.0)
}

fn check(step: i32, rate: f64) -> Result<()> {
    if !(0..=MOST_YEARS as i32).contains(&step) {
        bail!("{step} is outside the limit of 0 to {MOST_YEARS} years");
    }
    if !(0.0..=1.0).contains(&rate) {
        bail!("the rate at {step} is {rate}, outside 0 to 1");
    }
    Ok(())
}

fn rates(by_step: &Series, axis: Axis) -> Result<Rates> {
    // Lapse rates in per cent also start above 1 and fall, but not from a round radix.
    let is_round =
        by_step.values().next().is_some_and(|radix| radix.log10().fract() == 0.0 && *radix != 10.0);
    let are_survivors = are_survivors(by_step) && (axis == Axis::Age || is_round);
    by_step
        .iter()
        .try_for_each(|(&step, &rate)| check(step, if are_survivors { 0.0 } else { rate }))?;
    if let Some(absent) = first_gap(by_step.keys().copied()) {
        bail!("there is no value at {absent}");
    }
    let first = by_step.keys().next().copied().unwrap_or_default() as usize;
    let values: Vec<f64> = by_step.values().copied().collect();
    Ok(match are_survivors {
        true => rates_of_survivors(first, &values),
        false => Rates::new(std::iter::repeat_n(None, first).chain(values.into_iter().map(Some))),
    })
}
