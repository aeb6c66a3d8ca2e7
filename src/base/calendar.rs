//! Days, anniversaries and exact ages.

use std::fmt;

/// A day of the Gregorian calendar, counted from 1970-01-01.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(pub i32);

/// Days from 0000-03-01, where the 400-year cycle starts, to 1970-01-01.
const EPOCH: i32 = 719_468;
const DAYS_IN_400_YEARS: i32 = 146_097;

impl Date {
    /// Stands for an empty cell in a column of dates, which keeps a date to four bytes.
    pub const MISSING: Date = Date(i32::MIN);

    /// The date, if that day exists and its year is from 1 to 9999.
    #[inline]
    pub fn new(year: i32, month: u32, day: u32) -> Option<Date> {
        let exists = (1..=9999).contains(&year)
            && (1..=12).contains(&month)
            && (1..=days_in_month(year, month)).contains(&day);
        exists.then(|| Date::clipped(year, month, day))
    }

    /// That day of the month, or the month's last day if it is shorter.
    #[inline]
    pub fn clipped(year: i32, month: u32, day: u32) -> Date {
        let day = day.min(days_in_month(year, month)) as i32;
        let (year, month) =
            if month > 2 { (year, month as i32 - 3) } else { (year - 1, month as i32 + 9) };
        let (cycle, year) = (year.div_euclid(400), year.rem_euclid(400));
        let day_of_year = (153 * month + 2) / 5 + day - 1;
        Date(cycle * DAYS_IN_400_YEARS + year * 365 + year / 4 - year / 100 + day_of_year - EPOCH)
    }

    /// The same for a day that exists, from the year 1 on, in arithmetic that suits vector lanes.
    /// Other arguments give a date of no meaning.
    #[inline(always)]
    pub fn of_existing(year: u32, month: u32, day: u32) -> Date {
        let is_early = u32::from(month < 3);
        let year = year.wrapping_sub(is_early) & 0x3fff;
        let from_march = (month + 12 * is_early - 3) & 15;
        let centuries = (year * 5243) >> 19;
        let days = year * 365 + year / 4 - centuries + centuries / 4 + (979 * from_march + 18) / 32;
        Date((days + day) as i32 - 1 - EPOCH)
    }

    pub fn first_of(year: i32) -> Date {
        Date::clipped(year, 1, 1)
    }

    pub fn last_of(year: i32) -> Date {
        Date::clipped(year, 12, 31)
    }

    #[inline]
    pub fn known(self) -> Option<Date> {
        (self != Date::MISSING).then_some(self)
    }

    /// Year, month and day, by Neri and Schneider's method: unsigned, with few divisions.
    #[inline(always)]
    pub fn parts(self) -> (i32, u32, u32) {
        const CYCLES_ADDED: i32 = 82;
        let days = self.0.wrapping_add(EPOCH + CYCLES_ADDED * DAYS_IN_400_YEARS) as u32;
        let quarters = days.wrapping_mul(4) | 3;
        let century = quarters / DAYS_IN_400_YEARS as u32;
        let of_century = (quarters % DAYS_IN_400_YEARS as u32) | 3;
        let (year, from_march) = (of_century / 1461, of_century % 1461 / 4);
        let month_and_day = 2141 * from_march + 197_913;
        let is_early = u32::from(from_march >= 306);
        (
            (100 * century + year + is_early) as i32 - 400 * CYCLES_ADDED,
            (month_and_day >> 16) - 12 * is_early,
            (month_and_day & 0xffff) / 2141 + 1,
        )
    }

    #[inline]
    pub fn year(self) -> i32 {
        self.parts().0
    }

    #[inline]
    pub fn plus_days(self, days: i32) -> Date {
        Date(self.0 + days)
    }

    /// The day on which step `count` starts, counted from this origin and clipped to the month's
    /// end.
    #[inline]
    pub fn anniversary(self, count: i32, step: Step) -> Date {
        let (year, month, day) = self.parts();
        let months = year * 12 + month as i32 - 1 + count * step.months();
        Date::clipped(months.div_euclid(12), months.rem_euclid(12) as u32 + 1, day)
    }

    /// The whole years of [`Date::age_on`], at a fraction of its cost.
    #[inline(always)]
    pub fn years_on(self, day: Date) -> i32 {
        let ((from_year, from_month, from_day), (year, month, of_month)) =
            (self.parts(), day.parts());
        let is_before = 32 * month + of_month < 32 * from_month + from_day;
        let is_leap = (year & 3 == 0) & (!(year as u32).is_multiple_of(100) | (year & 15 == 0));
        let is_clipped = (32 * from_month + from_day == 32 * 2 + 29)
            & (32 * month + of_month == 32 * 2 + 28)
            & !is_leap;
        year - from_year - i32::from(is_before & !is_clipped)
    }

    /// The exact age, at the start of `day`, of something that began on this date.
    #[inline]
    pub fn age_on(self, day: Date, step: Step) -> Age {
        let ((from_year, from_month, _), (year, month, _)) = (self.parts(), day.parts());
        let months = (year - from_year) * 12 + month as i32 - from_month as i32;
        let guess = months.div_euclid(step.months());
        let near = self.anniversary(guess, step);
        let (steps, start, end) = if near <= day {
            (guess, near, self.anniversary(guess + 1, step))
        } else {
            (guess - 1, self.anniversary(guess - 1, step), near)
        };
        Age { steps, days: day.0 - start.0, days_in_step: end.0 - start.0 }
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(date) = self.known() else { return Ok(()) };
        let (year, month, day) = date.parts();
        write!(f, "{year:04}-{month:02}-{day:02}")
    }
}

#[inline]
fn days_in_month(year: i32, month: u32) -> u32 {
    match month {
        2 => 28 + u32::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The unit in which durations and ages are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Year,
    Month,
}

impl Step {
    #[inline]
    pub fn months(self) -> i32 {
        match self {
            Step::Year => 12,
            Step::Month => 1,
        }
    }

    #[inline]
    pub fn per_year(self) -> usize {
        (12 / self.months()) as usize
    }
}

/// `steps + days / days_in_step`, kept in whole numbers so that ties and sums are exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Age {
    pub steps: i32,
    pub days: i32,
    pub days_in_step: i32,
}

impl Age {
    #[inline]
    pub fn fraction(self) -> f64 {
        f64::from(self.days) / f64::from(self.days_in_step)
    }

    #[inline]
    pub fn exact(self) -> f64 {
        f64::from(self.steps) + self.fraction()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn date(year: i32, month: u32, day: u32) -> Date {
        Date::new(year, month, day).unwrap()
    }

    #[test]
    fn days_agree_with_an_independent_calendar() {
        let mut other = jiff::civil::date(1799, 12, 30);
        for days in date(1799, 12, 30).0..date(2101, 3, 2).0 {
            let parts = (i32::from(other.year()), other.month() as u32, other.day() as u32);
            assert_eq!(Date(days).parts(), parts);
            assert_eq!(Date::new(parts.0, parts.1, parts.2), Some(Date(days)));
            other = other.tomorrow().unwrap();
        }
        assert_eq!(date(1970, 1, 1), Date(0));
        assert_eq!(
            [date(1, 1, 1), date(9999, 12, 31)].map(Date::parts),
            [(1, 1, 1), (9999, 12, 31)]
        );
        assert_eq!(Date::new(1900, 2, 29), None);
    }

    #[test]
    fn anniversaries_are_counted_from_the_origin() {
        let leap_day = date(2016, 2, 29);
        assert_eq!(leap_day.anniversary(1, Step::Year), date(2017, 2, 28));
        assert_eq!(leap_day.anniversary(4, Step::Year), date(2020, 2, 29));
        assert_eq!(date(2019, 1, 31).anniversary(2, Step::Month), date(2019, 3, 31));
    }

    #[test]
    fn whole_years_are_those_of_the_exact_age() {
        let births = |year| (57..62).map(move |days| date(year, 1, 1).plus_days(days));
        for birth in [1896, 1996, 2016].into_iter().flat_map(births) {
            for day in (-400..1600).map(|days| birth.plus_days(days)) {
                assert_eq!(birth.years_on(day), birth.age_on(day, Step::Year).steps);
            }
        }
    }

    #[test]
    fn an_age_is_whole_steps_and_a_share_of_the_next() {
        // The second month of a contract of 31 January runs from 28 February to 30 March.
        assert_eq!(
            date(2019, 1, 31).age_on(date(2019, 3, 30), Step::Month),
            Age { steps: 1, days: 30, days_in_step: 31 }
        );
        assert_eq!(
            date(2018, 6, 1).age_on(date(2019, 6, 1), Step::Year),
            Age { steps: 1, days: 0, days_in_step: 366 }
        );
        assert_eq!(
            date(2018, 6, 1).age_on(date(2019, 5, 31), Step::Year),
            Age { steps: 0, days: 364, days_in_step: 365 }
        );
    }
}
