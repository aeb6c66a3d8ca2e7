//! Dates spelled as `date_format` says.

use super::date::{self, DateOrder, take_while};
use crate::base::calendar::Date;
use crate::base::error::{Result, bail};

const DEFAULT_LATEST_YEAR: i32 = 2039;
const CODES: &str = "%Y %y %m %b %B %d %H %I %M %S %f %p %a %A %Z";
const EXPECTED: &str = r#"a pattern such as "%d/%m/%Y", or "excel", "excel-1904", "sas" or "unix""#;
/// The month of a date that has only a year: its middle, which is right on average.
const JULY: u32 = 7;

#[derive(Clone, Debug)]
pub struct Pattern {
    items: Vec<Item>,
    latest_year: Option<i32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Item {
    Year,
    ShortYear,
    Month,
    MonthName,
    Day,
    /// Digits of a time, up to this many.
    Clock(usize),
    /// A weekday, a zone, AM or PM.
    Word,
    Literal(char),
}

impl Pattern {
    pub fn new(pattern: &str, latest_year: Option<i32>) -> Result<Pattern> {
        let spelled_out =
            pattern.trim().replace("%F", "%Y-%m-%d").replace("%T", "%H:%M:%S").replace("%-", "%");
        let mut characters = spelled_out.chars();
        let mut items = Vec::new();
        while let Some(character) = characters.next() {
            items.push(match (character == '%').then(|| characters.next()) {
                None => Item::Literal(character),
                Some(Some('Y')) => Item::Year,
                Some(Some('y')) => Item::ShortYear,
                Some(Some('m')) => Item::Month,
                Some(Some('b' | 'B' | 'h')) => Item::MonthName,
                Some(Some('d' | 'e')) => Item::Day,
                Some(Some('H' | 'I' | 'M' | 'S')) => Item::Clock(2),
                Some(Some('f')) => Item::Clock(9),
                Some(Some('a' | 'A' | 'p' | 'Z')) => Item::Word,
                Some(_) => bail!("\"{pattern}\" has a code other than {CODES}"),
            });
        }
        let count = |kinds: &[Item]| items.iter().filter(|item| kinds.contains(item)).count();
        let months = count(&[Item::Month, Item::MonthName]);
        if count(&[Item::Year, Item::ShortYear]) != 1 || months > 1 || count(&[Item::Day]) > months
        {
            bail!("found \"{pattern}\", expected {EXPECTED}");
        }
        Ok(Pattern { items, latest_year })
    }

    pub fn order(&self) -> DateOrder {
        let first = self
            .items
            .iter()
            .find(|item| matches!(item, Item::Day | Item::Month | Item::MonthName));
        if first == Some(&Item::Day) { DateOrder::DayFirst } else { DateOrder::MonthFirst }
    }

    /// The latest year of the century that two-digit years are put in, if the user did not choose
    /// it.
    pub fn assumed_latest_year(&self) -> Option<i32> {
        (self.items.contains(&Item::ShortYear) && self.latest_year.is_none())
            .then_some(DEFAULT_LATEST_YEAR)
    }

    /// What the user should know, if the pattern has no day.
    pub fn assumed_day(&self) -> Option<&'static str> {
        if self.items.contains(&Item::Day) {
            None
        } else if self.items.iter().any(|item| matches!(item, Item::Month | Item::MonthName)) {
            Some("its dates have no day, and are read as the first of their month")
        } else {
            Some("its dates are years, and are read as 1 July; durations may be a year out")
        }
    }

    /// `None` if the text has another shape; `Some(None)` if it has this shape, but no such day
    /// exists.
    pub fn read(&self, text: &str) -> Option<Option<Date>> {
        self.read_exactly(text).or_else(|| self.read_exactly(&self.restored(text)?))
    }

    /// A date made only of digits, as it was before a program took it for a number: `1012018.0` is
    /// `01012018`.
    fn restored(&self, text: &str) -> Option<String> {
        let width = |item: &Item| match item {
            Item::Year => Some(4),
            Item::ShortYear | Item::Month | Item::Day => Some(2),
            _ => None,
        };
        let width: usize = self.items.iter().map(width).sum::<Option<_>>()?;
        let digits = text.strip_suffix(".0").or(text.strip_suffix(",0")).unwrap_or(text);
        // 000105 is 5 January 2000.
        let most_lost = match self.items[0] {
            Item::Year => 0,
            Item::ShortYear => 3,
            _ => 1,
        };
        let fits = (width.saturating_sub(most_lost).max(1)..=width).contains(&digits.len());
        (fits && digits.bytes().all(|byte| byte.is_ascii_digit()))
            .then(|| format!("{digits:0>width$}"))
    }

    fn read_exactly(&self, text: &str) -> Option<Option<Date>> {
        let (mut rest, mut year, mut month, mut day) = (text, 0, JULY, 1);
        for (place, item) in self.items.iter().enumerate() {
            // With no mark between two numbers, only their widths tell them apart.
            let is_number = |item: &Item| {
                matches!(item, Item::Year | Item::ShortYear | Item::Month | Item::Day)
            };
            let touches = self.items.get(place + 1).is_some_and(is_number)
                || self.items[..place].last().is_some_and(is_number);
            let least = if touches { 2 } else { 1 };
            match *item {
                Item::Year => year = take_number(&mut rest, 4, 4)?,
                Item::ShortYear => year = self.full_year(take_number(&mut rest, 2, 2)?),
                Item::Month => month = take_number(&mut rest, least, 2)?,
                Item::MonthName => {
                    month = date::month_named(take_while(&mut rest, 9, char::is_alphabetic))?
                }
                Item::Day => day = take_number(&mut rest, least, 2)?,
                Item::Clock(most) => _ = take_number(&mut rest, 1, most)?,
                Item::Word => _ = take_while(&mut rest, 9, char::is_alphabetic),
                Item::Literal(character) => rest = rest.strip_prefix(character)?,
            }
        }
        // What follows a year or a month is more likely the rest of a date than a time.
        let is_over =
            rest.is_empty() || (self.assumed_day().is_none() && date::is_time_or_nothing(rest));
        is_over.then(|| date::from_parts(year, month, day))
    }

    fn full_year(&self, two_digits: u32) -> u32 {
        let latest = self.latest_year.unwrap_or(DEFAULT_LATEST_YEAR);
        (latest - (latest - two_digits as i32).rem_euclid(100)) as u32
    }
}

fn take_number(rest: &mut &str, least: usize, most: usize) -> Option<u32> {
    Some(take_while(rest, most, |c| c.is_ascii_digit()))
        .filter(|digits| digits.len() >= least)?
        .parse()
        .ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(pattern: &str, text: &str) -> Option<Option<Date>> {
        Pattern::new(pattern, Some(2025)).unwrap().read(text)
    }

    #[test]
    fn a_pattern_says_where_each_part_is() {
        assert_eq!(read("%m/%d/%Y", "1/2/2018 10:30"), Some(Date::new(2018, 1, 2)));
        assert_eq!(read("%d%m%Y", "01022018"), Some(Date::new(2018, 2, 1)));
        assert_eq!(read("%Y%m", "201802"), Some(Date::new(2018, 2, 1)));
        assert_eq!(read("%d/%m/%Y", "31/02/2018"), Some(None));
        assert_eq!(read("%Y%m%d", "2018111"), None);
        assert_eq!(read("%d/%m/%y", "01/02/2018"), None);
    }

    #[test]
    fn two_digit_years_end_at_the_latest_year() {
        assert_eq!(read("%d%b%y", "31DEC25"), Some(Date::new(2025, 12, 31)));
        assert_eq!(read("%d%b%y", "01JAN26"), Some(Date::new(1926, 1, 1)));
    }

    #[test]
    fn lost_zeros_are_restored() {
        assert_eq!(read("%d%m%Y", "1012018"), Some(Date::new(2018, 1, 1)));
        assert_eq!(read("%m%d%Y", "1022018.0"), Some(Date::new(2018, 1, 2)));
        assert_eq!(read("%y%m%d", "105"), Some(Date::new(2000, 1, 5)));
        assert_eq!(read("%d%m%Y", "112018"), None);
    }

    #[test]
    fn a_year_is_its_middle_and_a_full_date_is_not_a_year() {
        assert_eq!(read("%Y", "2011.0"), Some(Date::new(2011, 7, 1)));
        assert_eq!(read("%Y", "2011-12-31 10:00"), None);
    }

    #[test]
    fn a_pattern_needs_a_year_and_a_month_for_its_day() {
        assert!(
            ["dd/mm/yyyy", "%d/%m", "%d/%M/%Y", "%Y-%m-%"]
                .iter()
                .all(|text| Pattern::new(text, None).is_err())
        );
    }
}
