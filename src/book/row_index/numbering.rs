//! Identifiers that are serial numbers after a common prefix, as most are. Each then has a place of
//! its own in a plain list, and needs no hash.

use std::ops::Range;

use super::keys::Keys;
use crate::base::digits::Digits;
use crate::base::lanes::vectorised;
use crate::base::parallel;
use crate::base::row_set::RowSet;
use crate::base::table::Texts;

const ROWS_PER_TASK: usize = 1 << 16;
/// Each share of the rows marks its places in a set of its own.
const MOST_SHARES: usize = 4;
const BATCH: usize = 256;
/// No identifier has this number.
const NO_NUMBER: u64 = 0;

#[derive(Clone)]
pub struct Numbering {
    prefix: Vec<u8>,
    numbers: Range<u64>,
    years: Range<u64>,
    /// How many rows have a key. Unless one repeats, they take as many places.
    pub keys: usize,
}

/// What some rows hold: how many keys, and their least and greatest numbers and years.
#[derive(Clone, Copy)]
struct Extent {
    keys: usize,
    numbers: [u64; 2],
    years: [u64; 2],
}

impl Extent {
    const EMPTY: Extent = Extent { keys: 0, numbers: [u64::MAX, 0], years: [u64::MAX, 0] };

    #[inline(always)]
    fn with(self, other: Extent) -> Extent {
        let both = |[a, b]: [[u64; 2]; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        Extent {
            keys: self.keys + other.keys,
            numbers: both([self.numbers, other.numbers]),
            years: both([self.years, other.years]),
        }
    }
}

impl Numbering {
    /// There is one if the keys of the rows that count are all such numbers, and if they
    /// take at most `places_per_row` for each row.
    pub fn of(keys: Keys, counts: &RowSet, places_per_row: u64) -> Option<Numbering> {
        let rows = keys.ids.len();
        let has_key = |row: usize| counts.has(row) && !keys.ids.bytes(row).is_empty();
        let first = keys.ids.bytes((0..rows).find(|&row| has_key(row))?);
        let prefix =
            &first[..first.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |at| at + 1)];
        let in_block = |block: Range<usize>| {
            let mut extent = Extent::EMPTY;
            for first in block.clone().step_by(BATCH) {
                let batch = first..block.end.min(first + BATCH);
                for (row, number) in batch.clone().zip(numbers(prefix, keys.ids, batch)) {
                    if number == NO_NUMBER && has_key(row) {
                        return None;
                    } else if number != NO_NUMBER && counts.has(row) {
                        let years = [keys.year(row).into(); 2];
                        extent = extent.with(Extent { keys: 1, numbers: [number; 2], years });
                    }
                }
            }
            Some(extent)
        };
        let mut blocks = parallel::blocks(rows, ROWS_PER_TASK, in_block).into_iter();
        let extent = blocks.try_fold(Extent::EMPTY, |all, block| Some(all.with(block?)))?;
        let [numbers, years] = [extent.numbers, extent.years].map(|[least, most]| least..most + 1);
        let places = (numbers.end - numbers.start).checked_mul(years.end - years.start)?;
        let most_places = (places_per_row * rows as u64).min(u32::MAX.into());
        (places <= most_places).then_some(Numbering {
            prefix: prefix.to_vec(),
            numbers,
            years,
            keys: extent.keys,
        })
    }

    pub fn places(&self) -> usize {
        ((self.numbers.end - self.numbers.start) * (self.years.end - self.years.start)) as usize
    }

    /// Tells `visit` each of these rows and its place. A key that is not of this numbering has the
    /// place after the last.
    #[inline(always)]
    pub fn visit(&self, keys: &Keys, rows: Range<usize>, mut visit: impl FnMut(usize, usize)) {
        let (count, years) =
            (self.numbers.end - self.numbers.start, self.years.end - self.years.start);
        for first in rows.clone().step_by(BATCH) {
            let batch = first..rows.end.min(first + BATCH);
            for (row, number) in batch.clone().zip(numbers(&self.prefix, keys.ids, batch)) {
                let number = number.wrapping_sub(self.numbers.start);
                let year = u64::from(keys.year(row)).wrapping_sub(self.years.start);
                let is_known = number < count && year < years;
                visit(row, if is_known { year * count + number } else { years * count } as usize);
            }
        }
    }

    pub fn places_taken(&self, keys: Keys, counts: &RowSet) -> usize {
        let (rows, words) = (keys.ids.len(), self.places() / 64 + 1);
        let size = rows.div_ceil(rayon::current_num_threads().min(MOST_SHARES)).max(ROWS_PER_TASK);
        let shares = parallel::blocks(rows, size, |share| {
            let mut taken = vec![0u64; words];
            self.visit(&keys, share, |row, place| {
                taken[place / 64] |= u64::from(counts.has(row)) << (place % 64)
            });
            taken[words - 1] &= !(1 << (self.places() % 64));
            taken
        });
        let in_any = |word: usize| shares.iter().fold(0, |any, taken| any | taken[word]);
        (0..words).map(|word| in_any(word).count_ones() as usize).sum()
    }
}

/// The numbers of a batch of rows. Each digit counts for one more, which keeps `007` apart from
/// `7`.
fn numbers(prefix: &[u8], ids: &Texts, rows: Range<usize>) -> [u64; BATCH] {
    let (mut words, mut counts) = ([0; BATCH], [0; BATCH]);
    let mut numbers = [NO_NUMBER; BATCH];
    // The usual case, of one short length, has a tighter loop.
    let mut done = 0;
    if let Some((bytes, width)) = ids.uniform_from(rows.start).filter(|_| prefix.is_empty())
        && (1..=8).contains(&width)
    {
        done = rows.len().min(bytes.len().saturating_sub(8) / width);
        for (place, word) in words[..done].iter_mut().enumerate() {
            *word = self::word(&bytes[place * width..][..8]);
        }
        counts[..done].fill(width);
    }
    for (place, row) in (done..BATCH).zip(rows.start + done..rows.end) {
        let (onward, length) = ids.onward(row);
        let Some(mut digits) =
            (if prefix.is_empty() { Some(onward) } else { onward.strip_prefix(prefix) })
        else {
            continue;
        };
        let mut count = length.saturating_sub(prefix.len());
        if count > 8 {
            let high = Digits::leading(word(digits), count - 8);
            if count > 16 || !high.are_sound() {
                continue;
            }
            numbers[place] = number_of(high, count - 8) * 100_000_000;
            (digits, count) = (&digits[count - 8..], 8);
        }
        (words[place], counts[place]) = (word(digits), count);
    }
    vectorised(
        #[inline(always)]
        || {
            for ((number, word), count) in numbers.iter_mut().zip(&words).zip(&counts) {
                let digits = Digits::leading(*word, *count);
                let is_number = digits.are_sound() & (*count > 0);
                *number = if is_number { *number + number_of(digits, *count) } else { NO_NUMBER };
            }
        },
    );
    numbers
}

#[inline(always)]
fn number_of(digits: Digits, count: usize) -> u64 {
    digits.value() + Digits::leading(u64::from_le_bytes([b'1'; 8]), count).value()
}

#[inline(always)]
fn word(bytes: &[u8]) -> u64 {
    u64::from_le_bytes(bytes.first_chunk().copied().unwrap_or_else(|| padded(bytes)))
}

#[cold]
fn padded(bytes: &[u8]) -> [u8; 8] {
    std::array::from_fn(|place| bytes.get(place).copied().unwrap_or(0))
}
