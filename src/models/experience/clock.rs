//! Ages by table look-up, and in whole numbers, for the loops that see every contract.

use std::sync::LazyLock;

use crate::base::calendar::{Age, Date, Step};
use crate::base::order::Order;

/// Dates outside these years take the slower way, through the calendar's arithmetic.
const FIRST_YEAR: i32 = 1880;
const YEARS: i32 = 240;
const LONGEST_STEP: usize = 366;

static YEARLY: LazyLock<Clock> = LazyLock::new(|| Clock::new(Step::Year, &[365, 366]));
static MONTHLY: LazyLock<Clock> = LazyLock::new(|| Clock::new(Step::Month, &[28, 29, 30, 31]));

/// Divides a step into ticks, so that every day of any step starts on a tick and sums of time are
/// exact.
pub struct Clock {
    step: Step,
    pub ticks_per_step: i64,
    shortest_step: i32,
    /// The ticks on which a day can start or end, in order. A moment is a place in this list.
    pub moments: Vec<i64>,
    /// For each length of step and number of days.
    moment_of: Vec<u16>,
    first_day: Date,
    days: Vec<Day>,
    month_starts: Vec<Date>,
}

#[derive(Clone, Copy)]
struct Day {
    month: u16,
    /// From 0.
    of_month: u8,
    /// The latest day of a month whose anniversary has come: on 30 April, that of a 31st has.
    reached: u8,
}

impl Clock {
    pub fn of(step: Step) -> &'static Clock {
        match step {
            Step::Year => &YEARLY,
            Step::Month => &MONTHLY,
        }
    }

    fn new(step: Step, lengths: &[i64]) -> Clock {
        let ticks_per_step: i64 = lengths.iter().product();
        let tick = |length: i64, days: i64| days.min(length) * (ticks_per_step / length);
        let ticks = || {
            lengths
                .iter()
                .flat_map(|&length| (0..=LONGEST_STEP as i64).map(move |days| tick(length, days)))
        };
        let mut moments: Vec<i64> = ticks().collect();
        moments.order();
        moments.dedup();
        let moment_of =
            ticks().map(|tick| moments.partition_point(|&earlier| earlier < tick) as u16).collect();

        let first_day = Date::first_of(FIRST_YEAR);
        // A step that starts in the last year ends in the next.
        let month_starts: Vec<Date> =
            (0..=12 * (YEARS + 1)).map(|month| first_day.anniversary(month, Step::Month)).collect();
        let mut days = Vec::new();
        for month in 0..12 * YEARS as usize {
            let last = (month_starts[month + 1].0 - month_starts[month].0 - 1) as u8;
            let day = |of_month| Day {
                month: month as u16,
                of_month,
                reached: if of_month == last { 30 } else { of_month },
            };
            days.extend((0..=last).map(day));
        }
        Clock {
            step,
            ticks_per_step,
            shortest_step: lengths[0] as i32,
            moments,
            moment_of,
            first_day,
            days,
            month_starts,
        }
    }

    /// The age at the start of `day`, which is not before `origin`.
    #[inline(always)]
    pub fn at_start(&self, origin: Date, day: Date) -> Age {
        let look_up = |date: Date| self.days.get((date.0 - self.first_day.0) as usize);
        let (Some(first), Some(today)) = (look_up(origin), look_up(day)) else {
            return self.by_calendar(origin, day);
        };
        let months =
            usize::from(today.month - first.month) - usize::from(today.reached < first.of_month);
        let (steps, length) = if self.step == Step::Year { (months / 12, 12) } else { (months, 1) };
        let anniversary = |steps: usize| {
            let month = usize::from(first.month) + steps * length;
            (self.month_starts[month].0 + i32::from(first.of_month))
                .min(self.month_starts[month + 1].0 - 1)
        };
        let start = anniversary(steps);
        Age {
            steps: steps as i32,
            days: day.0 - start,
            days_in_step: anniversary(steps + 1) - start,
        }
    }

    /// The day on which a step starts.
    #[inline(always)]
    pub fn start_of(&self, origin: Date, step: i32) -> Date {
        if let Some(first) = self.days.get((origin.0 - self.first_day.0) as usize)
            && let month = usize::from(first.month) + (step * self.step.months()) as usize
            && let Some(&[start, next]) = self.month_starts.get(month..month + 2)
        {
            return Date((start.0 + i32::from(first.of_month)).min(next.0 - 1));
        }
        origin.anniversary(step, self.step)
    }

    /// The age at the end of `day`, within the step that holds that day.
    #[inline(always)]
    pub fn at_end(&self, origin: Date, day: Date) -> Age {
        let age = self.at_start(origin, day);
        Age { days: age.days + 1, ..age }
    }

    #[inline(always)]
    pub fn moment(&self, age: Age) -> usize {
        let length = (age.days_in_step - self.shortest_step) as usize;
        self.moment_of[length * (LONGEST_STEP + 1) + age.days as usize].into()
    }

    /// The ticks since the step began.
    #[inline]
    pub fn ticks(&self, age: Age) -> i64 {
        self.moments[self.moment(age)]
    }

    pub fn in_steps(&self, ticks: i64) -> f64 {
        ticks as f64 / self.ticks_per_step as f64
    }

    #[cold]
    fn by_calendar(&self, origin: Date, day: Date) -> Age {
        origin.age_on(day, self.step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn look_ups_agree_with_the_calendar() {
        for year in [FIRST_YEAR - 1, 1999, FIRST_YEAR + YEARS - 3] {
            for origin in (0..430).map(|days| Date::first_of(year).plus_days(days)) {
                for day in
                    (0..1500).step_by(7).map(|days| origin.plus_days(days + origin.0.rem_euclid(5)))
                {
                    for step in [Step::Year, Step::Month] {
                        assert_eq!(
                            Clock::of(step).at_start(origin, day),
                            origin.age_on(day, step),
                            "{origin} {day}"
                        );
                        let steps = day.0 - origin.0;
                        assert_eq!(
                            Clock::of(step).start_of(origin, steps),
                            origin.anniversary(steps, step)
                        );
                    }
                }
            }
        }
    }

    #[test]
    fn equal_fractions_are_one_moment() {
        let moment = |days, days_in_step| {
            Clock::of(Step::Month).moment(Age { steps: 0, days, days_in_step })
        };
        assert_eq!(moment(14, 28), moment(15, 30));
        assert_eq!(moment(28, 28), moment(31, 31));
        assert!(moment(14, 29) < moment(15, 31) && moment(15, 31) < moment(15, 30));
    }
}
