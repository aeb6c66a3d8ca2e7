//! A law: rates by duration or age, for each segment, wherever it came from.

use std::sync::Arc;

use crate::base::calendar::{Date, Step};
use crate::base::error::{Error, Result};
use crate::base::segments::segment_name;
use crate::base::text::{folded, quoted_list, unguard_formula};

/// The longest duration, age or projection.
pub const MOST_YEARS: usize = 150;

/// What a law is read at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Duration,
    Age,
}

impl Axis {
    pub fn word(self) -> &'static str {
        match self {
            Axis::Duration => "duration",
            Axis::Age => "age",
        }
    }
}

/// One segment's rates, from step 0. The last one carries on. Cloning shares them.
#[derive(Clone, Debug)]
pub struct Rates(Arc<[f64]>);

/// By their bits, so that two steps with no known rate are equal.
impl PartialEq for Rates {
    fn eq(&self, other: &Rates) -> bool {
        self.0.iter().map(|rate| rate.to_bits()).eq(other.0.iter().map(|rate| rate.to_bits()))
    }
}

impl Rates {
    /// `None` marks a step with no known rate, which is an error for whoever needs it.
    pub fn new(rates: impl IntoIterator<Item = Option<f64>>) -> Rates {
        Rates(rates.into_iter().map(|rate| rate.unwrap_or(f64::NAN)).collect())
    }

    /// The number of steps given, before the last rate carries on.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn at(&self, step: usize) -> Option<f64> {
        self.0.get(step).or(self.0.last()).copied().filter(|rate| !rate.is_nan())
    }

    /// As they were given, with `NaN` for a step that has none.
    #[inline(always)]
    pub fn as_slice(&self) -> &[f64] {
        &self.0
    }

    /// Monthly rates compounded to the rates of whole years.
    fn compounded(&self) -> Rates {
        let year = |year: usize| {
            (0..12)
                .map(|month| Some(1.0 - self.at(12 * year + month)?))
                .product::<Option<f64>>()
                .map(|stay| 1.0 - stay)
        };
        // One year past the months given, so that what carries on is twelve times the last month.
        Rates::new((0..=self.len().div_ceil(12)).map(year))
    }
}

/// The rates of one segment: the same for everyone, or by year of birth.
#[derive(Clone, Debug, PartialEq)]
pub enum Curve {
    Period(Rates),
    Generational {
        first_birth_year: i32,
        generations: Vec<Rates>,
    },
    /// For each age at issue from 0, its select rates and then the ultimate ones.
    Select {
        by_issue_age: Vec<Rates>,
        ultimate: Rates,
    },
}

/// What tells apart the series of rates within one segment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cohorts {
    BirthYear,
    IssueAge,
}

impl Cohorts {
    #[inline]
    pub fn of(self, birth: Date, issue: Date) -> i32 {
        match self {
            Cohorts::BirthYear => birth.year(),
            Cohorts::IssueAge => birth.age_on(issue, Step::Year).steps.max(0),
        }
    }
}

impl Curve {
    /// The same curve, with each of its series changed.
    pub fn map(&self, change: &dyn Fn(&Rates) -> Rates) -> Curve {
        match self {
            Curve::Period(rates) => Curve::Period(change(rates)),
            Curve::Generational { first_birth_year, generations } => Curve::Generational {
                first_birth_year: *first_birth_year,
                generations: generations.iter().map(change).collect(),
            },
            Curve::Select { by_issue_age, ultimate } => Curve::Select {
                by_issue_age: by_issue_age.iter().map(change).collect(),
                ultimate: change(ultimate),
            },
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Law {
    /// How messages name the law: its setting and source.
    pub name: String,
    pub axis: Axis,
    pub step: Step,
    /// The segment variables, if any.
    pub columns: Vec<String>,
    /// Each segment's labels, in the order of `columns`, and its rates.
    pub curves: Vec<(Vec<String>, Curve)>,
}

impl Law {
    /// A yearly law with no segments.
    pub fn yearly(name: impl Into<String>, axis: Axis, rates: &[f64]) -> Law {
        let curve = Curve::Period(Rates::new(rates.iter().copied().map(Some)));
        Law {
            name: name.into(),
            axis,
            step: Step::Year,
            columns: Vec::new(),
            curves: vec![(Vec::new(), curve)],
        }
    }

    pub fn is_generational(&self) -> bool {
        self.curves.iter().any(|(_, curve)| matches!(curve, Curve::Generational { .. }))
    }

    pub fn cohorts(&self) -> Option<Cohorts> {
        self.curves.iter().find_map(|(_, curve)| match curve {
            Curve::Period(_) => None,
            Curve::Generational { .. } => Some(Cohorts::BirthYear),
            Curve::Select { .. } => Some(Cohorts::IssueAge),
        })
    }

    /// The same law by duration, if it is a select table, whose rates change on the contract's
    /// anniversaries.
    pub fn select_by_duration(&self) -> Option<Law> {
        let [(labels, Curve::Select { by_issue_age, ultimate })] = &self.curves[..] else {
            return None;
        };
        let from_issue = |(issue_age, rates): (usize, &Rates)| {
            Rates::new((issue_age..rates.len().max(issue_age + 1)).map(|age| rates.at(age)))
        };
        let by_issue_age = by_issue_age.iter().enumerate().map(from_issue).collect();
        let curves =
            vec![(labels.clone(), Curve::Select { by_issue_age, ultimate: ultimate.clone() })];
        (self.axis == Axis::Age).then(|| Law { axis: Axis::Duration, curves, ..self.clone() })
    }

    /// The rates of the segment with these labels, given in the order of `columns`. `cohort` is the
    /// year of birth or the age at issue, as [`Law::cohorts`] says.
    pub fn rates(&self, labels: &[String], cohort: Option<i32>) -> Result<&Rates> {
        let exact = self.curves.iter().find(|(own, _)| own == labels);
        // Reading a law's file takes the apostrophe off a label such as '+65, even if it was the
        // extract's own.
        let bare = |label: &String| folded(unguard_formula(label));
        let alike = |own: &[String]| own.iter().map(bare).eq(labels.iter().map(bare));
        let Some((_, curve)) = exact.or_else(|| self.curves.iter().find(|(own, _)| alike(own)))
        else {
            let known = quoted_list(self.curves.iter().map(|(labels, _)| segment_name(labels)));
            return Err(self.error(format!(
                "no law for the segment \"{}\"; there is one for {known}",
                segment_name(labels)
            )));
        };
        match (curve, cohort) {
            (Curve::Select { by_issue_age, .. }, Some(age)) => {
                Ok(&by_issue_age[(age.max(0) as usize).min(by_issue_age.len() - 1)])
            }
            (Curve::Select { .. }, None) => {
                Err(self.error("this is a select table, and the age at issue is not known".into()))
            }
            (Curve::Period(rates), _) => Ok(rates),
            (Curve::Generational { .. }, None) => Err(self
                .error("this table is by generation, and the year of birth is not known".into())),
            (Curve::Generational { first_birth_year: first, generations }, Some(year)) => {
                let last = first + generations.len() as i32 - 1;
                let generation =
                    usize::try_from(year - first).ok().and_then(|place| generations.get(place));
                generation.ok_or_else(|| {
                    self.error(format!(
                        "the table covers births from {first} to {last}, not in {year}"
                    ))
                })
            }
        }
    }

    /// The error for a step at which `Rates::at` gives nothing.
    pub fn no_rate(&self, labels: &[String], step: usize) -> Error {
        let segment = if labels.is_empty() {
            String::new()
        } else {
            format!(" for the segment \"{}\"", segment_name(labels))
        };
        self.error(format!(
            "no rate at {} {step}{segment}; fit a wider range, name a reference table, or give a \
             law that covers it",
            self.axis.word()
        ))
    }

    /// The same law in years.
    pub fn in_years(&self) -> Law {
        if self.step == Step::Year {
            return self.clone();
        }
        let compounded = |curve: &Curve| curve.map(&Rates::compounded);
        let curves =
            self.curves.iter().map(|(labels, curve)| (labels.clone(), compounded(curve))).collect();
        Law {
            name: self.name.clone(),
            axis: self.axis,
            step: Step::Year,
            columns: self.columns.clone(),
            curves,
        }
    }

    fn error(&self, message: String) -> Error {
        Error::new(message).within(&self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn months_compound_and_the_last_one_carries_on() {
        let months: Vec<f64> = (0..18).map(|month| if month < 17 { 0.01 } else { 0.02 }).collect();
        let law =
            Law { step: Step::Month, ..Law::yearly("lapse", Axis::Duration, &months) }.in_years();
        let rate = |year| law.rates(&[], None).unwrap().at(year).unwrap();
        assert!((rate(0) - (1.0 - 0.99f64.powi(12))).abs() < 1e-15);
        assert!((rate(1) - (1.0 - 0.99f64.powi(5) * 0.98f64.powi(7))).abs() < 1e-15);
        assert!((rate(30) - (1.0 - 0.98f64.powi(12))).abs() < 1e-15);
    }

    #[test]
    fn a_segment_with_no_law_is_named() {
        let curve = Curve::Period(Rates::new([None, Some(0.1)]));
        let law = Law {
            columns: vec!["network".into()],
            curves: vec![(vec!["Agency".into()], curve)],
            ..Law::yearly("lapse", Axis::Duration, &[])
        };
        let rates = law.rates(&[" agency".into()], None).unwrap();
        assert_eq!((rates.at(0), rates.at(5)), (None, Some(0.1)));
        assert!(law.rates(&["Web".into()], None).unwrap_err().to_string().contains("\"Web\""));
    }
}
