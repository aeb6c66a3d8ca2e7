//! Deciding what a cell alone leaves open: the decimal mark, the order of day and month, the origin
//! of day numbers.
//!
//! A column's own cells are used first, then the rest of the file. If nothing decides, reading
//! stops.

use super::ColumnType;
use super::batch::Layout;
use super::cells::{
    Collector, Convention, DateOrder, Epoch, Evidence, Rules, Survey, Verdict, Vote, Witness,
    dayless_pattern,
};
use super::format::Outline;
use super::options::{Decimal, OptionsKey};
use crate::base::error::{Error, Result};

const ORDERS: [DateOrder; 2] = [DateOrder::DayFirst, DateOrder::MonthFirst];

/// The convention to try first, from the evidence of the first rows. It affects speed, never the
/// result.
pub fn guess(rules: &Rules, outline: &Outline, sample: &Evidence) -> Convention {
    let mut convention = rules.convention();
    if let (None, Verdict::For(side)) = (rules.decimal, sample.decimal.verdict()) {
        convention.decimal = Decimal::ALL[side];
    }
    if let (None, Verdict::For(side)) = (&rules.pattern, sample.order.verdict()) {
        convention.order = ORDERS[side];
    }
    convention.epoch = convention.epoch.or(outline.epoch.filter(|&epoch| epoch != Epoch::Excel));
    convention
}

/// A likely pattern for a date such as `31/12/12` or `31-DEC-12`.
fn short_year_pattern(date: &str) -> String {
    let mark: String = date
        .chars()
        .find(|c| !c.is_ascii_digit())
        .filter(|c| !c.is_alphabetic())
        .into_iter()
        .collect();
    let month = if date.chars().take(4).any(char::is_alphabetic) { "%b" } else { "%m" };
    format!("%d{mark}{month}{mark}%y")
}

/// Finds the convention of each column of one pass.
pub struct Resolver<'a> {
    pub file_name: &'a str,
    pub place_prefix: String,
    pub outline: &'a Outline,
    pub rules: &'a Rules,
    pub section: &'a OptionsKey,
    /// Looks at every row of every column, which takes a pass over the file.
    pub survey_all: &'a dyn Fn() -> Result<&'a Surveys>,
    pub layout: &'a Layout,
    pub wanted: &'a [(usize, ColumnType)],
    pub collectors: &'a [Collector],
}

impl Resolver<'_> {
    /// The convention of the column at `place` in the pass, and what the user should be told about
    /// it.
    pub fn resolve(&self, place: usize) -> Result<(Convention, Vec<String>)> {
        let Collector { convention, evidence, .. } = &self.collectors[place];
        let mut convention = *convention;
        let mut warnings = Vec::new();
        let rules = self.rules;
        if rules.decimal.is_none() && evidence.decimal.matters() {
            convention.decimal = self.decimal(place)?;
        }
        if rules.pattern.is_none() && evidence.order.matters() {
            convention.order = self.order(place)?;
        }
        let is_usual = |kind: &Witness| {
            kind.count > 0 && kind.count >= self.collectors[place].calendar_dates()
        };
        if is_usual(&evidence.short_years) {
            let pattern = short_year_pattern(&evidence.short_years.text);
            let advice = self.advice(
                "date_format",
                &format!("a pattern such as \"{pattern}\""),
                "write years in full",
            );
            let problem = format!("has a two-digit year, so its century is not known; {advice}");
            return Err(self.doubt(place, &evidence.short_years, &problem));
        }
        if rules.epoch.is_none() && self.collectors[place].is_dayless() {
            let pattern = dayless_pattern(&evidence.dayless.text).unwrap_or_default();
            let advice = self.advice("date_format", &format!("\"{pattern}\""), "write full dates");
            let problem = format!("has no day; to have one assumed, {advice}");
            return Err(self.doubt(place, &evidence.dayless, &problem));
        }
        if let Some(pattern) = rules.pattern.as_ref().filter(|_| evidence.has_assumed_days) {
            warnings.extend(pattern.assumed_day().map(|remark| self.remark(place, remark)));
        }
        if convention.epoch.is_none() && is_usual(&evidence.serials.all) {
            let (epoch, maker) = self.epoch(place)?;
            convention.epoch = Some(epoch);
            warnings.push(self.remark(place, &format!("numbers are read as {maker} dates")));
        }
        if self.wanted[place].1 == ColumnType::Date
            && let Some(latest) =
                rules.pattern.as_ref().and_then(|pattern| pattern.assumed_latest_year())
        {
            let advice = self.advice("latest_year", "the latest year that they can stand for", "");
            warnings.push(self.remark(
                place,
                &format!("two-digit years are read as {} to {latest}; {advice}", latest - 99),
            ));
        }
        if self.collectors[place].is_half_converted() {
            let remark = "the dates with a day up to 12 are written differently from the others, \
                          as when a spreadsheet has swapped their day and month; check them \
                          against the source";
            warnings.push(self.remark(place, remark));
        }
        if evidence.has_utc_times {
            let advice =
                self.advice("time_zone", r#"a zone such as "Europe/Paris""#, "write local dates");
            let remark = format!(
                "its times are in UTC, and are read as their day in UTC; for the local day, \
                 {advice}"
            );
            warnings.push(self.remark(place, &remark));
        }
        Ok((convention, warnings))
    }

    fn decimal(&self, place: usize) -> Result<Decimal> {
        let vote = &self.collectors[place].evidence.decimal;
        let advice = self.advice(
            "decimal",
            r#""." or ",""#,
            "write numbers as 1234 or 1.2340, with no grouping",
        );
        let verdict = match vote.verdict() {
            Verdict::Silent => {
                self.verdict_of_file(|survey| survey.numbers, |evidence| &evidence.decimal)?
            }
            Verdict::Split => {
                let other = self.mention(place, &vote.only[0]);
                return Err(self.doubt(
                    place,
                    &vote.only[1],
                    &format!("has a decimal comma, but {other} has a point; {advice}"),
                ));
            }
            decided => decided,
        };
        match verdict {
            Verdict::For(side) => Ok(Decimal::ALL[side]),
            Verdict::Silent if self.outline.is_comma_separated && vote.open.text.contains('.') => {
                Ok(Decimal::Point)
            }
            _ => {
                let problem = format!(
                    "may have decimals or grouped thousands, and nothing in the file says which; \
                     {advice}"
                );
                Err(self.doubt(place, &vote.open, &problem))
            }
        }
    }

    fn order(&self, place: usize) -> Result<DateOrder> {
        let vote_of = |place: usize| &self.collectors[place].evidence.order;
        let advice =
            self.advice("date_format", r#""%d/%m/%Y" or "%m/%d/%Y""#, "write dates as 2012-12-31");
        let contradiction = |side: usize, other: usize| {
            let first = match ORDERS[side] {
                DateOrder::DayFirst => "day",
                DateOrder::MonthFirst => "month",
            };
            let opposite = self.mention(other, &vote_of(other).only[1 - side]);
            self.doubt(
                place,
                &vote_of(place).only[side],
                &format!("has the {first} first, but {opposite} has not; {advice}"),
            )
        };
        match vote_of(place).verdict() {
            Verdict::Split => Err(contradiction(0, place)),
            Verdict::For(side) => {
                let opponent = (0..self.wanted.len())
                    .find(|&other| vote_of(other).verdict() == Verdict::For(1 - side));
                opponent.map_or(Ok(ORDERS[side]), |other| Err(contradiction(side, other)))
            }
            Verdict::Silent => {
                match self.verdict_of_file(|survey| survey.dates, |evidence| &evidence.order)? {
                    Verdict::For(side) => Ok(ORDERS[side]),
                    _ => {
                        let problem = format!(
                            "may have the day or the month first, and the file does not settle \
                             it; {advice}"
                        );
                        Err(self.doubt(place, &vote_of(place).open, &problem))
                    }
                }
            }
        }
    }

    /// Only the columns asked for as dates count: in any other, a number may be an amount.
    fn epoch(&self, place: usize) -> Result<(Epoch, &'static str)> {
        let serials = || self.collectors.iter().map(|collector| &collector.evidence.serials);
        let is_excel = serials().any(|serials| serials.point_to_excel());
        let is_not_excel = serials().any(|serials| serials.rule_out_excel());
        let is_not_unix = serials().any(|serials| serials.rule_out_unix());
        let origins: &[&str] = match (is_excel, is_not_excel, is_not_unix) {
            (true, false, _) => return Ok((Epoch::Excel, "Excel")),
            (false, true, true) => return Ok((Epoch::Sas, "SAS")),
            (false, true, false) => &["sas", "unix"],
            (false, false, true) => &["excel", "sas"],
            _ => &["excel", "sas", "unix"],
        };
        let first = &self.collectors[place].evidence.serials.all;
        let reading = |origin: &&str| {
            let date = Epoch::named(origin)?.date(first.text.replace(',', ".").parse().ok()?);
            let meaning = date.map(|date| format!(" ({date})")).unwrap_or_default();
            Some(format!("\"{origin}\"{meaning}"))
        };
        let readings: Vec<String> = origins.iter().filter_map(reading).collect();
        let advice =
            self.advice("date_format", &readings.join(" or "), "write dates as 2012-12-31");
        let problem = format!(
            "counts days, which Excel does from 1900, SAS from 1960, and R from 1970; {advice}"
        );
        Err(self.doubt(place, first, &problem))
    }

    /// What the columns made mostly of numbers, or of dates, agree on.
    fn verdict_of_file(
        &self,
        count: fn(&Survey) -> usize,
        vote: fn(&Evidence) -> &Vote,
    ) -> Result<Verdict> {
        let surveys = (self.survey_all)()?;
        let voters = surveys.iter().filter(|(survey, _)| 2 * count(survey) > survey.filled);
        Ok(voters.map(|(_, evidence)| vote(evidence).verdict()).fold(
            Verdict::Silent,
            |all, one| match (all, one) {
                (Verdict::Silent, other) | (other, Verdict::Silent) => other,
                _ if all == one => all,
                _ => Verdict::Split,
            },
        ))
    }

    fn advice(&self, option: &str, values: &str, otherwise: &str) -> String {
        self.section.advice(option, values, otherwise)
    }

    fn column(&self, place: usize) -> &str {
        &self.outline.names[self.wanted[place].0]
    }

    fn remark(&self, place: usize, remark: &str) -> String {
        format!("{}, column \"{}\": {remark}", self.file_name, self.column(place))
    }

    fn mention(&self, place: usize, cell: &Witness) -> String {
        format!(
            "\"{}\" (line {}, column \"{}\")",
            cell.text,
            self.layout.line(cell.row),
            self.column(place)
        )
    }

    fn doubt(&self, place: usize, cell: &Witness, problem: &str) -> Error {
        let prefix = &self.place_prefix;
        let line = self.layout.line(cell.row);
        let column = self.column(place);
        Error::new(format!("{prefix} {line}, column \"{column}\": \"{}\" {problem}", cell.text))
    }
}

/// What each column holds.
pub type Surveys = Vec<(Survey, Evidence)>;
