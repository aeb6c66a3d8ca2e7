//! The spellings of a date that need no pattern.

use std::sync::LazyLock;

use crate::base::calendar::Date;

/// Earlier years are typing mistakes, or a database's way to say "no date".
pub const FIRST_YEAR: u32 = 1800;
const TABULATED_YEARS: u32 = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// Where day numbers are counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Epoch {
    Excel,
    Excel1904,
    Sas,
    /// As R and Python count.
    Unix,
}

impl Epoch {
    pub fn named(name: &str) -> Option<Epoch> {
        let names = [
            ("excel", Epoch::Excel),
            ("excel-1904", Epoch::Excel1904),
            ("sas", Epoch::Sas),
            ("unix", Epoch::Unix),
        ];
        names
            .into_iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name.trim()))
            .map(|(_, epoch)| epoch)
    }

    /// The day in which a day number falls.
    pub fn date(self, number: f64) -> Option<Date> {
        let days = number.floor();
        let origin = match self {
            // Excel counts a 29 February 1900 that never was.
            Epoch::Excel if days < 1.0 || days == 60.0 => return None,
            Epoch::Excel if days < 60.0 => -25_568.0,
            Epoch::Excel => -25_569.0,
            Epoch::Excel1904 => -24_107.0,
            Epoch::Sas => -3653.0,
            Epoch::Unix => 0.0,
        };
        within_calendar(origin + days)
    }
}

/// The date this many days after 1970-01-01, if its year can be that of a real date.
pub fn within_calendar(days: f64) -> Option<Date> {
    let range = f64::from(Date::first_of(FIRST_YEAR as i32).0)..=f64::from(Date::last_of(9999).0);
    range.contains(&days).then_some(Date(days as i32))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spelling {
    /// The date if the day comes first, and if the month does. They are the same if the spelling
    /// leaves no doubt.
    Readings([Option<Date>; 2]),
    /// A date whose year has two digits.
    ShortYear,
    /// All zeros.
    NoDate,
    Unknown,
}

/// The first day of each month, which spares the hot loop a calendar's branches.
pub struct Months(Vec<i32>);

pub static MONTHS: LazyLock<Months> = LazyLock::new(|| {
    let first_day =
        |month: u32| Date::clipped((FIRST_YEAR + month / 12) as i32, month % 12 + 1, 1).0;
    Months((0..=12 * TABULATED_YEARS).map(first_day).collect())
});

impl Months {
    #[inline]
    fn date(&self, year: u32, month: u32, day: u32) -> Option<Date> {
        let month = month.wrapping_sub(1);
        let day = day.wrapping_sub(1);
        if month >= 12 {
            return None;
        }
        let place = (year.checked_sub(FIRST_YEAR)? * 12 + month) as usize;
        match self.0.get(place..place + 2) {
            Some(&[start, end]) => (day < (end - start) as u32).then(|| Date(start + day as i32)),
            _ => Date::new(year as i32, month + 1, day.wrapping_add(1)),
        }
    }

    /// `31/12/2012` or `12/31/2012`, exactly.
    #[inline]
    pub fn read_year_last(&self, bytes: &[u8; 10]) -> Option<[Option<Date>; 2]> {
        let [a1, a2, mark @ (b'/' | b'.' | b'-'), b1, b2, second_mark, y1, y2, y3, y4] = *bytes
        else {
            return None;
        };
        let [century, year, first, second] = digit_pairs([y1, y2, y3, y4, a1, a2, b1, b2])?;
        let year = century * 100 + year;
        (mark == second_mark)
            .then(|| [self.date(year, second, first), self.date(year, first, second)])
    }
}

/// Eight digits as four numbers of two.
#[inline]
fn digit_pairs(digits: [u8; 8]) -> Option<[u32; 4]> {
    let values = u64::from_le_bytes(digits) ^ 0x3030_3030_3030_3030;
    if (values | values.wrapping_add(0x0606_0606_0606_0606)) & 0xf0f0_f0f0_f0f0_f0f0 != 0 {
        return None;
    }
    let pairs = values * 10 + (values >> 8);
    Some([0, 16, 32, 48].map(|shift| (pairs >> shift) as u32 & 0xff))
}

pub fn from_parts(year: u32, month: u32, day: u32) -> Option<Date> {
    MONTHS.date(year, month, day)
}

/// As in 20121231. Far years are more likely amounts or identifiers, but for the 9999 that stands
/// for "never".
pub fn from_compact(number: u32) -> Option<Date> {
    let year = number / 10_000;
    from_parts(year, number / 100 % 100, number % 100).filter(|_| year < 2200 || year % 1000 == 999)
}

pub fn read(text: &str) -> Spelling {
    let sure = |date: Option<Date>| Spelling::Readings([date, date]);
    let mut rest = text;
    let first = take_token(&mut rest);
    if let Token::Digits { count: 8 | 14, text } = first {
        let date =
            text[..8].parse().ok().filter(|_| is_time_or_nothing(rest) || ends_compact_date(rest));
        return match date.map(|number| (number, from_compact(number))) {
            Some((0, _)) => Spelling::NoDate,
            Some((_, Some(date))) => sure(Some(date)),
            _ => Spelling::Unknown,
        };
    }
    let first_mark = take_mark(&mut rest);
    let second = take_token(&mut rest);
    let second_mark = take_mark(&mut rest);
    let third = take_token(&mut rest);
    if !is_time_or_nothing(rest) {
        return Spelling::Unknown;
    }
    let is_marked = first_mark.is_some() && first_mark == second_mark;
    match [first, second, third].map(Token::part) {
        [Part::Small(0) | Part::Year(0), Part::Small(0), Part::Small(0) | Part::Year(0)] => {
            Spelling::NoDate
        }
        [Part::Year(year), Part::Small(month), Part::Small(day)] if is_marked => {
            sure(from_parts(year, month, day))
        }
        [Part::Small(first), Part::Small(second), Part::Year(year)] if is_marked => {
            Spelling::Readings([from_parts(year, second, first), from_parts(year, first, second)])
        }
        [Part::Small(day), Part::Month(month), Part::Year(year)]
        | [Part::Month(month), Part::Small(day), Part::Year(year)]
        | [Part::Year(year), Part::Month(month), Part::Small(day)] => {
            sure(from_parts(year, month, day))
        }
        [Part::Small(_), Part::Small(_), Part::Small(_)] if is_marked => Spelling::ShortYear,
        [Part::Small(_), Part::Month(_), Part::Small(_)] => Spelling::ShortYear,
        _ => Spelling::Unknown,
    }
}

/// The pattern of a text that is a year, or a year and a month: `2012`, `201212`, `12/2012`.
pub fn dayless_pattern(text: &str) -> Option<String> {
    let mut rest = text.strip_suffix(".0").unwrap_or(text);
    let is_year = |digits: &str| digits.len() == 4 && ("1850".."2200").contains(&digits);
    let is_month = |digits: &str| digits.parse().is_ok_and(|month: u8| (1..=12).contains(&month));
    let first = take_while(&mut rest, 6, |c| c.is_ascii_digit());
    let mark = take_while(&mut rest, 1, |c| matches!(c, '/' | '-' | '.' | 'M'));
    let second = take_while(&mut rest, 4, |c| c.is_ascii_digit());
    match (first.len(), mark, second.len()) {
        _ if !rest.is_empty() => None,
        (4, "", 0) => is_year(first).then(|| "%Y".to_owned()),
        (6, "", 0) => (is_year(&first[..4]) && is_month(&first[4..])).then(|| "%Y%m".to_owned()),
        (_, "", _) => None,
        _ if is_year(first) && is_month(second) => Some(format!("%Y{mark}%m")),
        _ => (is_month(first) && is_year(second)).then(|| format!("%m{mark}%Y")),
    }
}

/// `20121231.0`, as a column with gaps is written when it is held as floats, and `20121231 235959`.
fn ends_compact_date(rest: &str) -> bool {
    let is_clock = |time: &str| time.len() == 6 && time.bytes().all(|byte| byte.is_ascii_digit());
    rest.strip_prefix(['.', ',']).is_some_and(|zeros| zeros.bytes().all(|byte| byte == b'0'))
        || rest.strip_prefix(' ').is_some_and(is_clock)
}

#[derive(Clone, Copy)]
enum Token<'a> {
    Digits { count: usize, text: &'a str },
    Word(&'a str),
}

enum Part {
    Small(u32),
    Year(u32),
    Month(u32),
    Other,
}

impl Token<'_> {
    fn part(self) -> Part {
        match self {
            Token::Digits { count: 1 | 2, text } => text.parse().map_or(Part::Other, Part::Small),
            Token::Digits { count: 4, text } => text.parse().map_or(Part::Other, Part::Year),
            Token::Digits { .. } => Part::Other,
            Token::Word(word) => month_named(word).map_or(Part::Other, Part::Month),
        }
    }
}

fn take_token<'a>(rest: &mut &'a str) -> Token<'a> {
    match take_while(rest, usize::MAX, |c| c.is_ascii_digit()) {
        "" => Token::Word(take_while(rest, usize::MAX, char::is_alphabetic)),
        text => Token::Digits { count: text.len(), text },
    }
}

fn take_mark(rest: &mut &str) -> Option<char> {
    take_while(rest, 2, |c| matches!(c, '/' | '-' | '.' | ',' | ' ' | '\u{a0}')).chars().next()
}

/// Takes up to `most` characters from the start of `rest`.
pub fn take_while<'a>(rest: &mut &'a str, most: usize, accept: impl Fn(char) -> bool) -> &'a str {
    let end = rest.chars().take(most).take_while(|&c| accept(c)).map(char::len_utf8).sum();
    let (taken, left) = rest.split_at(end);
    *rest = left;
    taken
}

/// Whether what follows a date is a time of day, which is dropped along with its zone.
pub fn is_time_or_nothing(rest: &str) -> bool {
    let time = rest.trim_start_matches([' ', 'T', ':', ',', '-', '+']);
    let clock = time.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c.is_whitespace());
    let is_clock = clock.starts_with(|c: char| c.is_ascii_digit())
        && (clock.contains([':', 'h']) || clock.matches('.').count() >= 2 || rest.starts_with('T'))
        && clock.chars().all(|c| c.is_ascii_digit() || ":.,+- h".contains(c));
    rest.is_empty() || rest == "Z" || (time.len() < rest.len() && is_clock)
}

/// A month from its English or French name, in full or cut to three letters or more.
pub fn month_named(word: &str) -> Option<u32> {
    const NAMES: [[&str; 2]; 12] = [
        ["january", "janvier"],
        ["february", "fevrier"],
        ["march", "mars"],
        ["april", "avril"],
        ["may", "mai"],
        ["june", "juin"],
        ["july", "juillet"],
        ["august", "aout"],
        ["september", "septembre"],
        ["october", "octobre"],
        ["november", "novembre"],
        ["december", "decembre"],
    ];
    let unaccented;
    let word = if word.is_ascii() {
        word
    } else {
        unaccented = word.to_lowercase().replace('é', "e").replace('û', "u");
        &unaccented
    };
    let begins =
        |name: &&str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    let mut months =
        (1..).zip(NAMES).filter(|(_, names)| word.len() >= 3 && names.iter().any(begins));
    months.next().filter(|_| months.next().is_none()).map(|(month, _)| month)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sure_spelling_gives_the_same_day() {
        let day = Date::new(2012, 12, 31);
        for text in [
            "2012-12-31",
            "2012/12/31",
            "2012-12-31 23:59:59",
            "2012-12-31T00:00:00.000+01:00",
            "2012-12-31 00:00:00 UTC",
            "20121231",
            "20121231235959",
            "20121231 235959",
            "20121231.0",
            "2012-12-31+01:00",
            "2012-12-31-23.59.59.000000",
            "2012-12-31 23h59",
            "31DEC2012",
            "31DEC2012:00:00:00",
            "31-Dec-2012",
            "31 déc. 2012",
            "December 31, 2012",
        ] {
            assert_eq!(read(text), Spelling::Readings([day, day]), "{text}");
        }
    }

    #[test]
    fn the_order_of_day_and_month_is_left_open() {
        assert_eq!(
            read("1/2/2018"),
            Spelling::Readings([Date::new(2018, 2, 1), Date::new(2018, 1, 2)])
        );
        assert_eq!(
            read("12/31/2012 11:00 PM"),
            Spelling::Readings([None, Date::new(2012, 12, 31)])
        );
        assert_eq!(read("31.02.2012"), Spelling::Readings([None, None]));
    }

    #[test]
    fn nothing_else_is_a_date() {
        assert_eq!(read("31/12/12"), Spelling::ShortYear);
        assert_eq!(read("0000-00-00"), Spelling::NoDate);
        for text in [
            "2012",
            "2012-12",
            "2012-12-311",
            "2012-12-31 x",
            "1 jui 2012",
            "10000101",
            "20121231.5",
            "1/2-2012",
        ] {
            assert_eq!(read(text), Spelling::Unknown, "{text}");
        }
    }

    #[test]
    fn day_numbers_start_where_their_makers_say() {
        assert_eq!(Epoch::Excel.date(1.0), Date::new(1900, 1, 1));
        assert_eq!(Epoch::Excel.date(61.0), Date::new(1900, 3, 1));
        assert_eq!(Epoch::Excel.date(41274.99), Date::new(2012, 12, 31));
        assert_eq!(Epoch::Excel1904.date(0.0), Date::new(1904, 1, 1));
        assert_eq!(Epoch::Sas.date(-0.5), Date::new(1959, 12, 31));
        assert_eq!(Epoch::Sas.date(1e300), None);
    }
}
