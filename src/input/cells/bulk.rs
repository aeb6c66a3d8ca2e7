//! The commonest spellings of numbers and dates, read a column at a time.
//!
//! A few bytes of each field are first copied side by side. The arithmetic on them has no branch,
//! so it runs on several fields at once. Whatever it doubts is left for a closer look.

use std::ops::Range;

use super::date::FIRST_YEAR;
use crate::base::calendar::Date;
use crate::base::digits::Digits;
use crate::base::lanes::vectorised;

/// Stands for a date that needs a closer look. A number that does is infinite.
pub const UNREAD_DATE: Date = Date(i32::MAX);

/// The bytes from `start` on. A block has room to spare after its text.
#[inline(always)]
fn bytes_at<const N: usize>(block: &[u8], start: usize) -> [u8; N] {
    block.get(start..start + N).and_then(|bytes| bytes.try_into().ok()).unwrap_or([0; N])
}

/// Replaces each value that is `unread`, given its place. They are few, so runs without any are
/// passed over at once.
#[inline]
pub fn read_again<T: Copy + PartialEq>(
    values: &mut [T],
    unread: T,
    mut read: impl FnMut(usize) -> T,
) {
    const RUN: usize = 32;
    for (run, values) in values.chunks_mut(RUN).enumerate() {
        if values.iter().fold(false, |any, &value| any | (value == unread)) {
            for (place, value) in (run * RUN..).zip(values).filter(|(_, value)| **value == unread) {
                *value = read(place);
            }
        }
    }
}

/// Fills `numbers` from fields of up to eight bytes, which are digits and at most one decimal
/// `mark`. An empty one is `NaN`. Returns how many of those that are read have the mark.
#[inline]
pub fn read_numbers(
    block: &[u8],
    field: impl Fn(usize) -> Range<usize>,
    mark: u8,
    numbers: &mut [f64],
) -> u64 {
    let mut words = vec![0; numbers.len()];
    let mut lengths = vec![0; numbers.len()];
    for (row, (word, length)) in words.iter_mut().zip(&mut lengths).enumerate() {
        let field = field(row);
        *word = u64::from_le_bytes(bytes_at(block, field.start));
        *length = field.end.wrapping_sub(field.start) as u32;
    }
    numbers_of(&words, &lengths, mark, numbers)
}

fn numbers_of(words: &[u64], lengths: &[u32], mark: u8, numbers: &mut [f64]) -> u64 {
    vectorised(
        #[inline(always)]
        || {
            let [zero, point] = [b'0', mark].map(u64::from);
            let mut marked = 0;
            for ((&word, &length), number) in words.iter().zip(lengths).zip(numbers) {
                let decimal = Digits::leading(word, length as usize).around(mark);
                let [first, second] = [word & 0xff, word >> 8 & 0xff];
                let is_code = (first == zero) & (second != point) & (length > 1);
                let may_be_grouped = (decimal.scale == 1000) & (length < 8) & (first != zero);
                let is_plain = decimal.is_sound
                    & (length.wrapping_sub(1) < 8)
                    & (first != point)
                    & !is_code
                    & !may_be_grouped;
                let value = f64::from(decimal.digits as i32) / f64::from(decimal.scale as i32);
                let other = if length == 0 { f64::NAN } else { f64::INFINITY };
                *number = if is_plain { value } else { other };
                marked += u64::from(is_plain & decimal.has_mark);
            }
            marked
        },
    )
}

/// Fills `dates` from fields that are empty or exactly `2012-12-31`, in quotes or not.
#[inline]
pub fn read_dates(block: &[u8], field: impl Fn(usize) -> Range<usize>, dates: &mut [Date]) {
    let mut heads = vec![0; dates.len()];
    let mut tails = vec![0; dates.len()];
    for (row, (head, tail)) in heads.iter_mut().zip(&mut tails).enumerate() {
        let field = field(row);
        let (mut start, mut length) = (field.start, field.end.wrapping_sub(field.start));
        // A quote that opens a field is closed within it, so after ten plain bytes it ends it.
        if bytes_at(block, start) == *b"\"" && length == 12 {
            (start, length) = (start + 1, 10);
        }
        *head = u64::from_le_bytes(bytes_at(block, start));
        *tail = u32::from(u16::from_le_bytes(bytes_at(block, start + 8)))
            | (length.min(255) as u32) << 16;
    }
    dates_of(&heads, &tails, dates);
}

/// A head is `2012-12-`. A tail is `31` and the field's length.
fn dates_of(heads: &[u64], tails: &[u32], dates: &mut [Date]) {
    vectorised(
        #[inline(always)]
        || {
            for ((&head, &tail), date) in heads.iter().zip(tails).zip(dates) {
                let (middle, length) = ((head >> 32) as u32, tail >> 16);
                let (century, year, is_year) = digit_pairs(head as u32);
                let (month, day, is_day) = digit_pairs(middle >> 8 & 0xffff | tail << 16);
                let has_dashes = middle & 0xff00_00ff == u32::from_le_bytes(*b"-\0\0-");
                let year = 100 * century + year;
                // The 29th of February is rare enough for a closer look.
                let last_day = if month == 2 { 28 } else { 30 + ((month + month / 8) & 1) };
                let exists = (year >= FIRST_YEAR)
                    & (month.wrapping_sub(1) < 12)
                    & (day.wrapping_sub(1) < last_day);
                let other = if length == 0 { Date::MISSING } else { UNREAD_DATE };
                let found = Date::of_existing(year, month, day);
                let is_plain = is_year & is_day & has_dashes & exists & (length == 10);
                *date = Date(if is_plain { found.0 } else { other.0 });
            }
        },
    );
}

/// Four bytes as two numbers of two digits, and whether they are digits.
#[inline(always)]
fn digit_pairs(bytes: u32) -> (u32, u32, bool) {
    let values = bytes ^ 0x3030_3030;
    let are_digits = (values | values.wrapping_add(0x0606_0606)) & 0xf0f0_f0f0 == 0;
    let pairs = values.wrapping_mul(10).wrapping_add(values >> 8);
    (pairs & 0xff, pairs >> 16 & 0xff, are_digits)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::input::cells::number::read_plain;

    fn date_of(text: &str) -> Date {
        let mut date = [Date(0)];
        read_dates(format!("{text},1,2012-12-31").as_bytes(), |_| 0..text.len(), &mut date);
        date[0]
    }

    #[test]
    fn dates_agree_with_the_calendar() {
        for year in [1800, 1899, 1900, 2000, 2023, 2024, 9999] {
            for (month, day) in (0..14).flat_map(|month| (0..33).map(move |day| (month, day))) {
                let expected = Date::new(year, month, day).filter(|_| (month, day) != (2, 29));
                let text = format!("{year:04}-{month:02}-{day:02}");
                assert_eq!(date_of(&text), expected.unwrap_or(UNREAD_DATE), "{text}");
                assert_eq!(date_of(&format!("\"{text}\"")), date_of(&text));
            }
        }
        assert_eq!(date_of(""), Date::MISSING);
        for other in
            ["0001-01-01", "2012/12/31", "2012-12-3", "2012-12-311", "2012-1:-01", "201é12-31"]
        {
            assert_eq!(date_of(other), UNREAD_DATE);
        }
    }

    proptest! {
        #[test]
        fn numbers_agree_with_a_reading_byte_by_byte(
            cell in "[0-9]{0,5}[.,]?[0-9]{0,5}|[0-9.,/:é -]{1,9}", after in "[0-9,.é]{8}",
        ) {
            let (mut number, block) = ([0.0], cell.clone() + &after);
            let marked = read_numbers(block.as_bytes(), |_| 0..cell.len(), b'.', &mut number);
            let read = number[0].is_finite().then_some((number[0], marked == 1));
            prop_assert_eq!(read, read_plain(cell.as_bytes(), b'.').filter(|_| cell.len() <= 8));
            prop_assert_eq!(number[0].is_nan(), cell.is_empty());
            prop_assert!(read.is_none_or(|(number, _)| Ok(number) == cell.parse()));
        }
    }
}
