//! A contract's time under a law, cut wherever the law's rate or the row of a table changes.

use std::sync::Arc;

use super::breakdown::SegmentRates;
use super::outcome::Outcome;
use crate::base::calendar::{Date, Step};
use crate::base::error::Result;
use crate::base::segments::Segments;
use crate::law::{Axis, Cohorts, Law, Rates};
use crate::models::experience::clock::Clock;
use crate::models::experience::lives::{Life, Lives, Window};

/// Lives set against a law, over a window.
#[derive(Clone)]
pub struct Trial {
    pub lives: Arc<Lives>,
    /// They have all the columns of the law.
    pub segments: Arc<Segments>,
    pub law: Arc<Law>,
    pub window: Window,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Exposure {
    /// Each event runs on to the end of its step, and meets the law's rate.
    Initial,
    /// The time observed, which meets the law's hazard. It suits periods shorter than a step.
    Central,
}

/// Where lives are cut, besides the steps of the law.
#[derive(Clone, Copy)]
pub struct Cuts {
    /// The months in a calendar period: 1, 3 or 12.
    pub months: i32,
    /// The years in a band of the axis that the law does not follow.
    pub other_axis_years: Option<i32>,
}

pub struct Piece {
    /// Counted from the year 0.
    pub period: i32,
    pub step: i32,
    /// The band of the other axis, or 0.
    pub other_axis: i32,
    /// In steps of the law.
    pub exposure: f64,
    pub event: bool,
    /// The rate or the hazard, as the exposure asks.
    pub rate: Option<f64>,
}

/// Cuts the lives of a trial.
pub struct Cutter<'a> {
    pub trial: &'a Trial,
    rates: SegmentRates<'a>,
    cohorts: Option<Cohorts>,
    clock: &'static Clock,
    years: &'static Clock,
    exposure: Exposure,
    other_axis_years: Option<i32>,
    /// For each day of the window, its period and that period's last day.
    calendar: Vec<(i32, Date)>,
}

/// The period of `months` months that holds a day, counted from the year 0.
pub fn period_of(day: Date, months: i32) -> i32 {
    let (year, month, _) = day.parts();
    (12 * year + month as i32 - 1) / months
}

pub fn period_start(period: i32, months: i32) -> Date {
    let month = period * months;
    Date::clipped(month / 12, (month % 12 + 1) as u32, 1)
}

impl Piece {
    #[inline(always)]
    pub fn outcome(&self) -> Outcome {
        Outcome::new(self.exposure, f64::from(u8::from(self.event)), self.rate)
    }
}

impl Trial {
    pub fn cutter(&self, cuts: Cuts, exposure: Exposure) -> Cutter<'_> {
        let place = |day| {
            let period = period_of(Date(day), cuts.months);
            (period, period_start(period + 1, cuts.months).plus_days(-1))
        };
        Cutter {
            trial: self,
            rates: SegmentRates::new(&self.law, &self.segments),
            cohorts: self.law.cohorts(),
            clock: Clock::of(self.law.step),
            years: Clock::of(Step::Year),
            exposure,
            other_axis_years: cuts.other_axis_years,
            calendar: (self.window.from.0..=self.window.to.0).map(place).collect(),
        }
    }
}

impl Cutter<'_> {
    pub fn needs_birth(&self) -> bool {
        self.trial.law.axis == Axis::Age
            || self.cohorts.is_some()
            || self.other_axis_years.is_some()
    }

    /// The part of a life that is tested.
    #[inline(always)]
    pub fn tested(&self, life: Life) -> Option<Life> {
        let life = life.within(self.trial.window)?;
        if self.needs_birth() { life.since_birth() } else { Some(life) }
    }

    /// A row's segment and the tested part of its life.
    #[inline(always)]
    pub fn row(&self, row: usize) -> Option<(usize, Life)> {
        Some((self.trial.segments.of(row)?, self.tested(self.trial.lives.get(row)?)?))
    }

    /// Visits the pieces of a tested life, in order. It fails on a segment that the law lacks.
    #[inline(always)]
    pub fn cut(&self, segment: usize, life: Life, mut visit: impl FnMut(Piece)) -> Result<()> {
        let rates = self
            .rates
            .of(segment, self.cohorts.map(|cohorts| cohorts.of(life.birth, life.issue)))?;
        let origin = life.origin(self.trial.law.axis);
        let mut day = life.first_day;
        let (mut other_axis, mut band_end) = self.band(life, day);
        while day <= life.last_day {
            let age = self.clock.at_start(origin, day);
            let step_end = day.plus_days(age.days_in_step - age.days - 1);
            let per_day = 1.0 / f64::from(age.days_in_step);
            let rate = self.rate(rates, age.steps);
            let stretch_end = step_end.min(life.last_day);
            while day <= stretch_end {
                if day > band_end {
                    (other_axis, band_end) = self.band(life, day);
                }
                let (period, period_end) =
                    self.calendar[(day.0 - self.trial.window.from.0) as usize];
                let last_day = stretch_end.min(period_end).min(band_end);
                let event = life.event && last_day == life.last_day;
                let runs_on = event && self.exposure == Exposure::Initial;
                let end = if runs_on { step_end } else { last_day };
                let exposure = f64::from(end.0 - day.0 + 1) * per_day;
                visit(Piece { period, step: age.steps, other_axis, exposure, event, rate });
                day = last_day.plus_days(1);
            }
        }
        Ok(())
    }

    /// A rate of 1 has no finite hazard, so it counts as no rate.
    #[inline(always)]
    fn rate(&self, rates: Option<&Rates>, step: i32) -> Option<f64> {
        let rate = rates?.at(step as usize)?;
        match self.exposure {
            Exposure::Initial => Some(rate),
            Exposure::Central => (rate < 1.0).then(|| -(-rate).ln_1p()),
        }
    }

    /// The band of the other axis on a day, and a day up to which it is sure to last.
    #[inline(always)]
    fn band(&self, life: Life, day: Date) -> (i32, Date) {
        let Some(width) = self.other_axis_years else { return (0, life.last_day) };
        let origin = if self.trial.law.axis == Axis::Age { life.issue } else { life.birth };
        let age = self.years.at_start(origin, day);
        let whole_years_left = width - 1 - age.steps % width;
        let days_left = age.days_in_step - age.days - 1 + 365 * whole_years_left;
        (age.steps / width, day.plus_days(days_left))
    }
}
