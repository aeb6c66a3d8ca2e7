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
use crate::models::backtest::banding::{SampledNumbers, are_ids, sample};
use crate::models::backtest::gap::{Levels, Time};
use crate::models::backtest::hindsight::Fates;
use crate::sections::experience::observation::lives;
use crate::sections::extract;

const BANDS: usize = 8;
/// Numbers with no more values than this are not banded.
const FEW_VALUES: usize = 12;
/// Whole numbers with no more values than this may be codes, and are also tried as such.
const MOST_CODES: usize = 1_000;
const TIMES: [(&str, Time); 3] =
    [("duration", Time::Duration), ("age", Time::Age), ("year", Time::Year)];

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

/// What becomes of a column of the file.
enum Role {
    Tried {
        is_age: bool,
    },
    LeftOut(Exclusion),
    /// As a band, or as issue_year or issue_age.
    TriedOtherwise,
}

fn roles(cx: &Context) -> Result<Vec<Role>> {
    let reader = extract::reader(cx)?;
    let (columns, bands) = cx.read(|it: &Extract| (it.columns.clone(), it.bands.clone()));
    let role = |(column, name): (usize, &String)| {
        let plays = |part: &Part| columns.find(*part, &reader).is_ok_and(|it| it == Some(column));
        match Part::ALL.iter().copied().find(plays) {
            Some(Part::Id | Part::Person) => Role::LeftOut(Exclusion::Identifier),
            Some(Part::ExitDate | Part::Cause) => Role::LeftOut(Exclusion::Outcome),
            Some(Part::IssueDate | Part::BirthDate) => Role::TriedOtherwise,
            _ if bands.keys().any(|band| same_name(band, name)) => Role::TriedOtherwise,
            part => Role::Tried { is_age: part == Some(Part::IssueAge) },
        }
    };
    Ok(reader.names().iter().enumerate().map(role).collect())
}

/// One pass for the contracts and all that is tried. A column at fault fails again later, alone.
pub fn read_ahead(cx: &Context) -> Result<()> {
    let tried = (0..).zip(roles(cx)?).filter(|(_, role)| matches!(role, Role::Tried { .. }));
    let requests: Vec<_> = tried.map(|(column, _)| (column, ColumnType::Auto)).collect();
    extract::read_ahead_with(cx, &requests)
}

pub fn variables(cx: &Context) -> Result<Arc<Variables>> {
    cx.large_stage("backtest variables", (), |cx, ()| {
        read_ahead(cx)?;
        let contracts = extract::contracts(cx)?;
        let fates = Fates::sample(&*lives(cx, risk(cx)?, false)?, contracts.span().1);
        let rows = sample(&contracts);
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
        for ((column, name), role) in reader.names().iter().enumerate().zip(roles(cx)?) {
            if let Role::LeftOut(why) = role {
                self.leave_out(name, why);
            }
            let Role::Tried { is_age } = role else { continue };
            match reader.read(&[(column, ColumnType::Auto)], cx.progress()) {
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
            let name = match TIMES.iter().any(|(time, _)| same_name(time, name)) {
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
        let is_new =
            !is_tried(self, "issue_year") && extract::reader(cx)?.find("issue_year").is_none();
        let has_ages = lives(cx, risk(cx)?, true).is_ok();
        let issue_year = is_new.then_some(("issue_year", Time::IssueYear));
        for (name, time) in issue_year.into_iter().chain(TIMES) {
            if has_ages || time != Time::Age {
                let levels = Levels::Time(time);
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
    let codes = (are_codes || band.is_none()).then(|| values.to_labels());
    let banded = band.map(|band| (Arc::new(band.apply(values)), Some(band)));
    banded.into_iter().chain(codes.map(|codes| (codes, None))).collect()
}
