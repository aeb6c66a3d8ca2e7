//! Events and exposure that were counted elsewhere, by segment and duration or age.

use super::totals::margins;
use crate::base::calendar::Step;
use crate::base::error::{Result, bail};
use crate::base::segments::Segments;
use crate::base::text::{folded, quoted_list};
use crate::input::Records;
use crate::law::{Axis, MOST_YEARS};

/// Exposures may have been rounded for printing.
const ROUNDING: f64 = 1e-6;

pub struct CountsFile {
    records: Records,
    pub axis: Axis,
    pub step: Step,
    pub rows: Vec<CountedRow>,
    doubts: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub struct CountedRow {
    pub step: usize,
    pub year: Option<i32>,
    pub events: f64,
    pub exposure: f64,
    pub central_exposure: f64,
}

impl CountsFile {
    /// `section` names the settings that say what the steps are.
    pub fn read(records: Records, axis: Axis, step: Step, section: &str) -> Result<CountsFile> {
        if let Some(name) = [axis.word(), "events", "exposure"].iter().find(|it| !records.has(it)) {
            bail!(
                "{}: counts need the columns {}, events and exposure, and {name} is not among {}",
                records.name(),
                axis.word(),
                quoted_list(records.names())
            );
        }
        check_step(&records, step, section)?;
        let optional =
            |name: &str| records.has(name).then(|| records.filled_numbers(name)).transpose();
        let steps = records.filled_numbers(axis.word())?;
        let events = records.filled_numbers("events")?;
        let exposure = records.filled_numbers("exposure")?;
        let central = optional("central_exposure")?;
        let years = optional("year")?;

        let last_step = (MOST_YEARS * step.per_year() - 1) as f64;
        let read = |row: usize| {
            let events = events[row];
            let exposure = exposure[row];
            // Late entrants can bring more events than exposure, and still some time observed.
            let by_default = (exposure - events / 2.0).max(exposure / 2.0);
            let central_exposure = central.as_ref().map_or(by_default, |central| central[row]);
            let year = years.as_ref().map(|years| years[row]);
            let is_whole = |value: f64, low: f64, high: f64| {
                value.fract() == 0.0 && (low..=high).contains(&value)
            };
            let fault = if !is_whole(steps[row], 0.0, last_step) {
                format!(
                    "{} {} is not a whole number from 0 to {last_step}; for months, set \
                     {section}.step = \"month\"",
                    axis.word(),
                    steps[row]
                )
            } else if let Some(year) = year.filter(|&year| !is_whole(year, 1800.0, 2200.0)) {
                format!("{year} is not a calendar year; write it with four digits")
            } else if events < 0.0 || exposure < 0.0 || central_exposure < 0.0 {
                "events and exposure cannot be negative".to_owned()
            } else if events > 0.0 && exposure.min(central_exposure) == 0.0 {
                format!("there are {events} events, but no exposure")
            } else if central_exposure > exposure * (1.0 + ROUNDING) {
                "central_exposure is above exposure, which also runs each event on to the end of \
                 its step: the two columns may be swapped"
                    .to_owned()
            } else {
                let step = steps[row] as usize;
                let year = year.map(|year| year as i32);
                return Ok(CountedRow { step, year, events, exposure, central_exposure });
            };
            Err(records.error(row, fault))
        };
        let rows: Vec<CountedRow> = (0..records.len()).map(read).collect::<Result<_>>()?;
        let total = |of: fn(&CountedRow) -> f64| rows.iter().map(of).sum::<f64>();
        if total(|row| row.events) > total(|row| row.exposure) {
            bail!(
                "{}: there are more events than exposure; exposure is counted in steps, so in \
                 months for monthly counts",
                records.name()
            );
        }
        let doubts = check_totals(&records, &rows)?;
        Ok(CountsFile { records, axis, step, rows, doubts })
    }

    pub fn name(&self) -> &str {
        self.records.name()
    }

    pub fn warnings(&self) -> Vec<String> {
        [self.records.warnings(), self.doubts.clone()].concat()
    }

    /// The first and last calendar years, if the file has them.
    pub fn years(&self) -> Option<[i32; 2]> {
        let years = || self.rows.iter().filter_map(|row| row.year);
        Some([years().min()?, years().max()?])
    }

    /// The columns that could be segments.
    pub fn other_columns(&self) -> Vec<String> {
        let own = [self.axis.word(), "year", "step", "events", "exposure", "central_exposure"];
        let is_other = |name: &&String| !own.contains(&folded(name).as_str());
        self.records.names().iter().filter(is_other).cloned().collect()
    }

    pub fn segments(&self, by: &[String]) -> Result<Segments> {
        let labels = by.iter().map(|name| self.records.labels(name)).collect::<Result<Vec<_>>>()?;
        let columns: Vec<_> =
            by.iter().zip(&labels).map(|(name, labels)| (name.as_str(), &**labels)).collect();
        Segments::group(&columns, self.rows.len(), |_| true)
    }
}

/// Totals would double the events, and narrow every band. Gives the doubts that are left.
fn check_totals(records: &Records, rows: &[CountedRow]) -> Result<Vec<String>> {
    let is_word = |name: &String| name.starts_with(|c: char| !c.is_ascii_digit() && c != '-');
    let columns = (0..records.names().len()).filter_map(|column| records.labels_at(column).ok());
    let labels: Vec<_> = columns.filter(|labels| labels.names.iter().any(is_word)).collect();
    let counted = |row: usize| {
        let CountedRow { step, year, events, exposure, .. } = rows[row];
        Some((10_000 * step as i64 + i64::from(year.unwrap_or(0)), [exposure, events]))
    };
    let mut doubts = Vec::new();
    for margin in margins(&labels, &counted) {
        let first = margin.rows[0] as usize;
        if margin.is_sure() {
            let fault = format!("\"{}\" is the total of other rows; remove its rows", margin.label);
            return Err(records.error(first, fault));
        }
        doubts.push(margin.doubt(&records.place(first)));
    }
    Ok(doubts)
}

/// Exported monthly rates say so in a column `step`.
fn check_step(records: &Records, step: Step, section: &str) -> Result<()> {
    if step == Step::Year && records.has("step") {
        let steps = records.labels("step")?;
        if let Some(row) = (0..records.len()).find(|&row| folded(steps.get(row)) == "month") {
            let message = format!("these counts are monthly: set {section}.step = \"month\"");
            return Err(records.error(row, message));
        }
    }
    Ok(())
}
