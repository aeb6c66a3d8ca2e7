//! A tested life as a few stretches, each with the exits that the law gives it in eight lanes.
//!
//! A stretch lies within one band of age and one span of four calendar years. The contract's
//! anniversary cuts each year in two, which makes the lanes: each has one year and one duration,
//! whatever the law's axis and step.

use super::margins::{AGE_BAND_YEARS, FIRST_ISSUE_YEAR, Time};
use crate::base::calendar::{Age, Date, Step};
use crate::base::error::Result;
use crate::base::lanes::{LANES, Lanes};
use crate::law::{Axis, Cohorts, Law, Rates};
use crate::models::backtest::breakdown::SegmentRates;
use crate::models::backtest::pieces::Trial;
use crate::models::experience::clock::Clock;
use crate::models::experience::lives::{Life, Window};

const SPAN_YEARS: i32 = LANES as i32 / 2;
/// A place for each month and day.
const DAYS_OF_YEAR: usize = 12 * 31;
/// It has every day of the year, and comes before any contract.
const LEAP_YEAR: i32 = 1600;
/// A level that the law rules out must expect something, or no factor could account for it.
const LEAST_RATE: f64 = 1e-12;

pub struct Stretch {
    pub stratum: Stratum,
    pub replicate: usize,
    pub expected: Lanes,
    /// The lane of the exit that ends it, if one does.
    pub event: Option<usize>,
}

/// What gives the lanes of a stretch their levels of time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stratum {
    /// From [`FIRST_ISSUE_YEAR`].
    issue_year: usize,
    /// The duration in the first lane. It is negative for a contract that is issued later.
    duration: i32,
    span: usize,
    age_band: usize,
}

/// Where the lanes of one span start and end within the window, for the contracts issued on one day
/// of the year.
struct Edges {
    first_day: Date,
    /// The first day after each lane.
    days: [Date; LANES],
    /// The durations on those days of a contract issued in [`LEAP_YEAR`].
    start: Age,
    ends: Ages,
}

/// In the law's steps.
#[derive(Clone, Copy)]
struct Ages {
    steps: [i32; LANES],
    fractions: Lanes,
}

/// The sum of a law's rates before each step, for two steps or more.
#[derive(Clone, Copy)]
struct Cumulated<'a>(&'a [f64]);

impl Ages {
    #[inline]
    fn of(ages: [Age; LANES]) -> Ages {
        Ages { steps: ages.map(|age| age.steps), fractions: Lanes(ages.map(Age::fraction)) }
    }
}

impl Cumulated<'_> {
    /// The sum at an exact age. Beyond its steps, it goes on in a straight line.
    #[inline(always)]
    fn at(self, steps: i32, fraction: f64) -> f64 {
        let (step, [here, next]) = self.around(steps);
        here + (next - here) * (f64::from(steps - step) + fraction)
    }

    #[inline(always)]
    fn at_age(self, age: Age) -> f64 {
        self.at(age.steps, age.fraction())
    }

    /// The same for each lane, with `later` more steps.
    #[inline(always)]
    fn at_each(self, ages: &Ages, later: i32) -> Lanes {
        let [mut here, mut next, mut beyond] = [Lanes::ZERO; 3];
        for lane in 0..LANES {
            let steps = ages.steps[lane] + later;
            let (step, sums) = self.around(steps);
            [here.0[lane], next.0[lane]] = sums;
            beyond.0[lane] = f64::from(steps - step);
        }
        here + (next - here) * (beyond + ages.fractions)
    }

    #[inline(always)]
    fn around(self, steps: i32) -> (i32, [f64; 2]) {
        let Some(last) = self.0.len().checked_sub(2) else { return (0, [0.0; 2]) };
        let step = (steps.max(0) as usize).min(last);
        (step as i32, [self.0[step], self.0[step + 1]])
    }
}

pub struct Stretcher<'a> {
    pub trial: &'a Trial,
    rates: SegmentRates<'a>,
    cumulated: SegmentRates<'a>,
    cohorts: Option<Cohorts>,
    clock: &'static Clock,
    years: &'static Clock,
    is_by_age: bool,
    first_year: i32,
    /// The last day of each span.
    span_ends: Vec<Date>,
    edges: Vec<Edges>,
}

/// The law with, at each step, the sum of the rates before it.
pub fn cumulated(law: &Law) -> Law {
    let sums = |rates: &Rates| {
        let mut sum = 0.0;
        Rates::new((0..=rates.len().max(1)).map(|step| {
            let before = sum;
            sum += rates.at(step).map_or(0.0, |rate| rate + LEAST_RATE);
            Some(before)
        }))
    };
    let curves = law.curves.iter().map(|(labels, curve)| (labels.clone(), curve.map(&sums)));
    Law { curves: curves.collect(), ..law.clone() }
}

impl Stratum {
    /// The level of one of its lanes.
    #[inline]
    pub fn level(self, time: Time, lane: usize) -> usize {
        let level = match time {
            Time::IssueYear => self.issue_year,
            Time::Duration => (self.duration + lane.div_ceil(2) as i32).max(0) as usize,
            Time::Age => self.age_band,
            Time::Year => self.span * SPAN_YEARS as usize + lane / 2,
        };
        level.min(time.levels() - 1)
    }

    /// The same, less what bears only on other times than these.
    pub fn as_far_as(self, times: &[Time]) -> Stratum {
        let has = |time| times.contains(&time);
        Stratum {
            issue_year: if has(Time::IssueYear) { self.issue_year } else { 0 },
            duration: if has(Time::Duration) { self.duration } else { 0 },
            span: if has(Time::Year) { self.span } else { 0 },
            age_band: if has(Time::Age) { self.age_band } else { 0 },
        }
    }
}

impl<'a> Stretcher<'a> {
    /// `cumulated` is that of the trial's law. Lives are cut by age only if `is_by_age`.
    pub fn new(trial: &'a Trial, cumulated: &'a Law, is_by_age: bool) -> Stretcher<'a> {
        let Window { from, to } = trial.window;
        let (first_year, last_year) = (from.year(), to.year());
        let first_years = (first_year..=last_year).step_by(SPAN_YEARS as usize);
        let edges = |first_year: i32| {
            (0..DAYS_OF_YEAR as u32).map(move |place| {
                let issue = Date::clipped(LEAP_YEAR, place / 31 + 1, place % 31 + 1);
                let days =
                    std::array::from_fn(|lane| match (first_year + lane as i32 / 2, lane % 2) {
                        (year, 0) => issue.anniversary(year - LEAP_YEAR, Step::Year),
                        (year, _) => Date::first_of(year + 1),
                    });
                let days = days.map(|day: Date| day.clamp(from, to.plus_days(1)));
                let first_day = Date::first_of(first_year).max(from);
                let age = |day| issue.age_on(day, trial.law.step);
                Edges { first_day, days, start: age(first_day), ends: Ages::of(days.map(age)) }
            })
        };
        Stretcher {
            trial,
            rates: SegmentRates::new(&trial.law, &trial.segments),
            cumulated: SegmentRates::new(cumulated, &trial.segments),
            cohorts: trial.law.cohorts(),
            clock: Clock::of(trial.law.step),
            years: Clock::of(Step::Year),
            is_by_age,
            first_year,
            span_ends: first_years.clone().map(|it| Date::last_of(it + SPAN_YEARS - 1)).collect(),
            edges: first_years.flat_map(edges).collect(),
        }
    }

    /// A small number that no other stratum has.
    #[inline(always)]
    pub fn key(&self, stratum: Stratum) -> usize {
        (stratum.span * Time::IssueYear.levels() + stratum.issue_year) * Time::Age.levels()
            + stratum.age_band
    }

    /// Visits the stretches of a life, in order. It fails on a segment that the law lacks.
    #[inline(always)]
    pub fn cut(&self, segment: usize, life: Life, mut visit: impl FnMut(Stretch)) -> Result<()> {
        let law = &self.trial.law;
        let needs_birth = self.is_by_age || law.axis == Axis::Age || self.cohorts.is_some();
        let Some(life) = life.within(self.trial.window) else { return Ok(()) };
        let Some(life) = (if needs_birth { life.since_birth() } else { Some(life) }) else {
            return Ok(());
        };
        let cohort = self.cohorts.map(|cohorts| cohorts.of(life.birth, life.issue));
        let Some(cumulated) = self.cumulated.of(segment, cohort)? else { return Ok(()) };
        let cumulated = Cumulated(cumulated.as_slice());
        let (issue_year, issue_month, issue_day) = life.issue.parts();
        let day_of_year = (31 * (issue_month - 1) + issue_day - 1) as usize;
        let origin = life.origin(law.axis);
        let (mut day, mut span) = (life.first_day, 0);
        loop {
            while day > self.span_ends[span] {
                span += 1;
            }
            let edges = &self.edges[span * DAYS_OF_YEAR + day_of_year];
            let after_span = edges.days[LANES - 1];
            let limit = Date(life.last_day.0.min(after_span.0 - 1));
            let (age_band, last_day) = self.age_band(life.birth, day, limit);
            // The sums rise with time, so a lane is cut short by bounding those at its edges.
            let (from, mut ends) = match law.axis {
                Axis::Duration => {
                    let later = (LEAP_YEAR - issue_year) * law.step.per_year() as i32;
                    let start = Age { steps: edges.start.steps + later, ..edges.start };
                    let start = if day == edges.first_day {
                        start
                    } else {
                        self.clock.at_start(origin, day)
                    };
                    (cumulated.at_age(start), cumulated.at_each(&edges.ends, later))
                }
                Axis::Age => {
                    let ends = edges.days.map(|edge| self.clock.at_start(origin, edge.max(day)));
                    let from = cumulated.at_age(self.clock.at_start(origin, day));
                    (from, cumulated.at_each(&Ages::of(ends), 0))
                }
            };
            ends = ends.max(from);
            let next_day = last_day.plus_days(1);
            if next_day != after_span {
                ends = ends.min(cumulated.at_age(self.clock.at_start(origin, next_day)));
            }
            let mut expected = ends - ends.shifted(from);
            let (mut event, is_last) = (None, last_day == life.last_day);
            if is_last & life.event {
                let step = self.clock.at_start(origin, last_day).steps;
                if self.rates.of(segment, cohort)?.and_then(|it| it.at(step as usize)).is_some() {
                    let lane = edges.days.iter().filter(|edge| edge.0 <= last_day.0).count();
                    // An exit runs on to the end of its step.
                    let mut run_on = Lanes::ZERO;
                    run_on.0[lane] = cumulated.at(step + 1, 0.0) - ends.0[LANES - 1];
                    expected += run_on;
                    event = Some(lane);
                }
            }
            let duration = self.first_year + SPAN_YEARS * span as i32 - issue_year - 1;
            let issue_year = (issue_year - FIRST_ISSUE_YEAR) as usize;
            let stratum = Stratum { issue_year, duration, span, age_band };
            visit(Stretch { stratum, replicate: issue_month as usize - 1, expected, event });
            if is_last {
                return Ok(());
            }
            day = next_day;
        }
    }

    /// The band of age on a day, and its last day up to `limit`.
    #[inline(always)]
    fn age_band(&self, birth: Date, day: Date, limit: Date) -> (usize, Date) {
        if !self.is_by_age {
            return (0, limit);
        }
        let band = self.years.at_start(birth, day).steps / AGE_BAND_YEARS;
        let next = self.years.start_of(birth, (band + 1) * AGE_BAND_YEARS);
        ((band as usize).min(Time::Age.levels() - 1), Date(limit.0.min(next.0 - 1)))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::sync::Arc;

    use rand::RngExt;

    use super::*;
    use crate::base::segments::Segments;
    use crate::law::Curve;
    use crate::models::backtest::pieces::{Cuts, Exposure};
    use crate::models::experience::lives::Lives;

    /// The pieces are cut day by day, and share no arithmetic with the stretches.
    #[test]
    fn lanes_hold_what_the_pieces_of_a_life_do() {
        let mut random = crate::base::math::random::stream(3, 0);
        let window = Window { from: Date::clipped(2011, 3, 1), to: Date::clipped(2020, 8, 20) };
        for (axis, step) in [Axis::Duration, Axis::Age]
            .into_iter()
            .flat_map(|axis| [(axis, Step::Year), (axis, Step::Month)])
        {
            let rate = |_| Some(random.random::<f64>() - 0.1).filter(|it| *it >= 0.0);
            let years = if axis == Axis::Age { 50 } else { 12 };
            let curve = Curve::Period(Rates::new((0..years * step.per_year()).map(rate)));
            let law = Law { step, curves: vec![(Vec::new(), curve)], ..Law::yearly("", axis, &[]) };
            let trial = Trial {
                lives: Arc::new(Lives::Listed(Vec::new())),
                segments: Arc::new(Segments::group(&[], 1, |_| true).unwrap()),
                law: Arc::new(law),
                window,
            };
            let sums = cumulated(&trial.law);
            let stretcher = Stretcher::new(&trial, &sums, true);
            let cutter =
                trial.cutter(Cuts { months: 12, other_axis_years: Some(1) }, Exposure::Initial);
            for _ in 0..1500 {
                let mut day = |from: i32, to: i32| {
                    let (year, month) = (random.random_range(from..to), random.random_range(1..13));
                    Date::clipped(year, month, [1, 15, 28, 29, 31][random.random_range(0..5)])
                };
                let (birth, issue) = (day(1950, 2000), day(2000, 2022));
                let (first_day, last_day) = (day(2000, 2014).max(issue), day(2010, 2026));
                let life = Life { issue, birth, first_day, last_day, event: random.random() };

                let mut left = BTreeMap::<[usize; 3], [f64; 2]>::new();
                let mut add = |levels, expected: f64, events: f64| {
                    let sums = left.entry(levels).or_default();
                    *sums = [sums[0] + expected, sums[1] + events];
                };
                if let Some(life) = cutter.tested(life) {
                    let cut = cutter.cut(0, life, |piece| {
                        let (own, other) = (piece.step / step.per_year() as i32, piece.other_axis);
                        let [duration, age] =
                            if axis == Axis::Age { [other, own] } else { [own, other] };
                        let levels = [duration, age / AGE_BAND_YEARS, piece.period - 2011];
                        if let Some(rate) = piece.rate {
                            let events = u8::from(piece.event).into();
                            add(levels.map(|it| it as usize), piece.exposure * rate, events);
                        }
                    });
                    cut.unwrap();
                }
                let cut = stretcher.cut(0, life, |stretch| {
                    for lane in 0..LANES {
                        let level = |time| stretch.stratum.level(time, lane);
                        let levels = [Time::Duration, Time::Age, Time::Year].map(level);
                        let events = f64::from(u8::from(stretch.event == Some(lane)));
                        add(levels, -stretch.expected.0[lane], -events);
                    }
                });
                cut.unwrap();
                let agree = left.values().flatten().all(|difference| difference.abs() < 1e-9);
                assert!(agree, "{axis:?} {step:?} {life:?}: {left:?}");
            }
        }
    }
}
