//! Every column and band of the extract, made ready for the search, and those left out.

use std::sync::Arc;

use super::tested::risk;
use crate::base::error::{ErrorKind, Result};
use crate::base::segments::MOST_SEGMENTS;
use crate::base::table::{Labels, Values};
use crate::base::text::same_name;
use crate::book::extract::{Band, Contracts, Extract, Part};
use crate::engine::Context;
use crate::input::ColumnType;
use crate::models::backtest::banding::{SampledNumbers, are_ids, as_codes, sample};
use crate::models::backtest::gap::Levels;
use crate::models::backtest::hindsight::Fates;
use crate::sections::experience::observation::lives;
use crate::sections::extract;

const BANDS: usize = 8;
/// Numbers with no more values than this are not banded.
const FEW_VALUES: usize = 12;
/// Whole numbers with no more values than this may be codes, and are also tried as such.
const MOST_CODES: usize = 1_000;
const TIMES: [&str; 3] = ["duration", "age", "year"];

pub struct Variable {
    pub name: String,
    pub levels: Levels,
    /// How its numbers were grouped, if they were.
    pub band: Option<Band>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Exclusion {
    Identifier,
    Outcome,
    TooManyValues,
    Unreadable,
}

pub struct Variables {
    pub tried: Vec<Variable>,
    pub left_out: Vec<(String, Exclusion)>,
    pub fates: Fates,
}

impl Exclusion {
    pub const ALL: [(Exclusion, &str); 4] = [
        (Exclusion::Identifier, "identifiers"),
        (Exclusion::Outcome, "records of the outcome"),
        (Exclusion::TooManyValues, "having too many values"),
        (Exclusion::Unreadable, "unreadable"),
    ];
}

/// A column of the file in the type that fits it; nothing for a band or any other name.
pub fn column_values(cx: &Context, name: &str) -> Result<Option<Values>> {
    let reader = extract::reader(cx)?;
    let (columns, bands) = cx.read(|it: &Extract| (it.columns.clone(), it.bands.clone()));
    let mapped = Part::from_word(name).and_then(|part| columns.find(part, &reader).ok()?);
    let is_band = bands.keys().any(|band| same_name(band, name));
    let Some(column) = mapped.or_else(|| reader.find(name)).filter(|_| !is_band) else {
        return Ok(None);
    };
    let mut frame = reader.read(&[(column, ColumnType::Auto)], cx.progress())?;
    Ok(frame.columns.pop().map(|column| column.values))
}

pub fn variables(cx: &Context) -> Result<Arc<Variables>> {
    cx.large_stage("backtest variables", (), |cx, ()| {
        let contracts = extract::contracts(cx)?;
        let fates = Fates::sample(&*lives(cx, risk(cx)?, false)?, contracts.span().1);
        let rows = sample(contracts.len(), &|row| contracts.is_kept(row));
        let mut variables = Variables { tried: Vec::new(), left_out: Vec::new(), fates };
        variables.add_columns(cx, &rows)?;
        variables.add_bands(cx)?;
        variables.add_derived(cx, &contracts, &rows)?;
        Ok(variables)
    })
}

impl Variables {
    fn add_columns(&mut self, cx: &Context, rows: &[usize]) -> Result<()> {
        let reader = extract::reader(cx)?;
        let (columns, bands) = cx.read(|it: &Extract| (it.columns.clone(), it.bands.clone()));
        let mut open = Vec::new();
        for (column, name) in reader.names().iter().enumerate() {
            let plays =
                |part: &Part| columns.find(*part, &reader).is_ok_and(|it| it == Some(column));
            match Part::ALL.iter().copied().find(plays) {
                Some(Part::Id | Part::Person) => self.leave_out(name, Exclusion::Identifier),
                Some(Part::ExitDate | Part::Cause) => self.leave_out(name, Exclusion::Outcome),
                // They are tried as issue_year and issue_age, and a band as itself.
                Some(Part::IssueDate | Part::BirthDate) => {}
                _ if bands.keys().any(|band| same_name(band, name)) => {}
                part => open.push(((column, ColumnType::Auto), name, part == Some(Part::IssueAge))),
            }
        }
        // One pass for all. A column at fault fails again below, alone.
        drop(reader.read(&open.iter().map(|it| it.0).collect::<Vec<_>>(), cx.progress()));
        for (request, name, is_age) in open {
            match reader.read(&[request], cx.progress()) {
                Ok(frame) => self.add_column(cx, name, &frame.columns[0].values, rows, is_age)?,
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                Err(_) => self.leave_out(name, Exclusion::Unreadable),
            }
        }
        Ok(())
    }

    fn add_column(
        &mut self,
        cx: &Context,
        name: &str,
        values: &Values,
        rows: &[usize],
        is_age: bool,
    ) -> Result<()> {
        let numbers = SampledNumbers::of(values, rows);
        if numbers.as_ref().map_or_else(|| are_ids(values, rows), SampledNumbers::are_ids) {
            self.leave_out(name, Exclusion::Identifier);
            return Ok(());
        }
        let readings = match (&numbers, values) {
            (Some(numbers), _) => readings(name, values, numbers, !is_age),
            // The study may merge some of its labels.
            (None, Values::Labels(_)) if Part::from_word(name).is_none() => {
                vec![(extract::labels(cx, name)?, None)]
            }
            (None, _) => vec![(values.to_labels(), None)],
        };
        let is_amount = numbers.is_some_and(|numbers| numbers.distinct > FEW_VALUES);
        let labels = || readings.iter().map(|(labels, _)| labels);
        if labels().any(|labels| self.fates.is_recorded_by(values, labels, is_amount)) {
            self.leave_out(name, Exclusion::Outcome);
        } else if labels().all(|labels| labels.names.len() > MOST_SEGMENTS) {
            self.leave_out(name, Exclusion::TooManyValues);
        } else {
            let name = match TIMES.iter().any(|time| same_name(time, name)) {
                true if is_age => Part::IssueAge.word().to_owned(),
                true => format!("{name} (column)"),
                false => name.to_owned(),
            };
            readings.into_iter().for_each(|(labels, band)| self.add(&name, labels, band));
        }
        Ok(())
    }

    fn add_bands(&mut self, cx: &Context) -> Result<()> {
        let reader = extract::reader(cx)?;
        let (columns, bands) = cx.read(|it: &Extract| (it.columns.clone(), it.bands.clone()));
        for (name, band) in bands {
            let source = band.of.unwrap_or_default();
            let mapped = Part::from_word(&source).and_then(|it| columns.find(it, &reader).ok()?);
            let source = mapped.map_or(&source, |column| &reader.names()[column]);
            let inherited = self.left_out.iter().find(|(column, _)| same_name(column, source));
            match (inherited.map(|(_, why)| *why), extract::labels(cx, &name)) {
                (Some(why), _) => self.leave_out(&name, why),
                (None, Ok(labels)) => {
                    if self.fates.is_recorded_by(&Values::Labels(labels.clone()), &labels, false) {
                        self.leave_out(&name, Exclusion::Outcome);
                    } else {
                        self.add(&name, labels, None);
                    }
                }
                (None, Err(_)) => self.leave_out(&name, Exclusion::Unreadable),
            }
        }
        cx.progress().check()
    }

    fn add_derived(&mut self, cx: &Context, contracts: &Contracts, rows: &[usize]) -> Result<()> {
        let is_tried =
            |it: &Variables, name: &str| it.tried.iter().any(|it| same_name(&it.name, name));
        let issue_age = Part::IssueAge.word();
        if contracts.has(Part::BirthDate)
            && !contracts.has(Part::IssueAge)
            && !is_tried(self, issue_age)
        {
            let ages = Values::Numbers(contracts.numbers(issue_age, cx.progress())?);
            let numbers = SampledNumbers::of(&ages, rows);
            for (labels, band) in
                numbers.iter().flat_map(|it| readings(issue_age, &ages, it, false))
            {
                self.add(issue_age, labels, band);
            }
        }
        if !is_tried(self, "issue_year") && extract::reader(cx)?.find("issue_year").is_none() {
            let years = contracts.numbers("issue_year", cx.progress())?;
            self.add("issue_year", Arc::new(as_codes(years.iter().copied())), None);
        }
        let has_ages = lives(cx, risk(cx)?, true).is_ok();
        for (name, levels) in TIMES.into_iter().zip([Levels::Duration, Levels::Age, Levels::Year]) {
            if has_ages || !matches!(levels, Levels::Age) {
                self.tried.push(Variable { name: name.to_owned(), levels, band: None });
            }
        }
        Ok(())
    }

    fn add(&mut self, name: &str, labels: Arc<Labels>, band: Option<Band>) {
        if labels.names.len() <= MOST_SEGMENTS {
            self.tried.push(Variable {
                name: name.to_owned(),
                levels: Levels::Column(labels),
                band,
            });
        }
    }

    fn leave_out(&mut self, name: &str, why: Exclusion) {
        self.left_out.push((name.to_owned(), why));
    }
}

/// The levels of a column of numbers or dates: its bands, its values, or both.
fn readings(
    name: &str,
    values: &Values,
    numbers: &SampledNumbers,
    may_be_codes: bool,
) -> Vec<(Arc<Labels>, Option<Band>)> {
    let band = Some(numbers.bands(name, BANDS))
        .filter(|band| numbers.distinct > FEW_VALUES && !band.breaks.is_empty());
    let are_codes = may_be_codes && numbers.are_whole() && numbers.distinct <= MOST_CODES;
    let codes = (are_codes || band.is_none()).then(|| match values {
        Values::Numbers(numbers) => Arc::new(as_codes(numbers.iter().copied())),
        values => values.to_labels(),
    });
    let banded = band.map(|band| (Arc::new(band.apply(values)), Some(band)));
    banded.into_iter().chain(codes.map(|codes| (codes, None))).collect()
}
