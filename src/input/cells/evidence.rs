//! What the cells of a column reveal of how it is spelled.

use super::words::excerpt;

/// A spelling wins over another if it is this many times as common; the rest are then typing
/// mistakes.
const OVERWHELMING: u64 = 100;
/// From 2000 to 2029 for Excel, which for SAS would be from 2060 to 2089.
const RECENT_IN_EXCEL: std::ops::Range<f64> = 36_526.0..47_484.0;
/// Births before 1960 for SAS. Small negative numbers are more often codes for "unknown".
const EARLY_IN_SAS: std::ops::Range<f64> = -30_000.0..-100.0;

/// From 2020 to 2059 for SAS, which counted from 1970 would be from 2030 to 2069.
const LATE_IN_UNIX: std::ops::Range<f64> = 21_915.0..36_525.0;

#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// Point, or comma.
    pub decimal: Vote,
    /// Day first, or month first.
    pub order: Vote,
    pub serials: Serials,
    pub short_years: Witness,
    /// Years, or years and months, that no pattern has read.
    pub dayless: Witness,
    /// Whether a pattern without a day has read some dates.
    pub has_assumed_days: bool,
    /// Whether some numbers look like identifiers, as 007 does.
    pub has_codes: bool,
    /// Whether some dates come from instants in UTC other than midnight, whose local day may be
    /// another.
    pub has_utc_times: bool,
}

/// How many cells are of some kind, and the first of them.
#[derive(Clone, Debug, Default)]
pub struct Witness {
    pub count: u64,
    pub row: usize,
    pub text: String,
}

/// The cells that fit only the first of two conventions, only the second, and both with different
/// values.
#[derive(Clone, Debug, Default)]
pub struct Vote {
    pub only: [Witness; 2],
    pub open: Witness,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Silent,
    /// The place of the convention that wins.
    For(usize),
    Split,
}

/// Numbers in a column of dates.
#[derive(Clone, Debug, Default)]
pub struct Serials {
    pub all: Witness,
    recent_in_excel: u64,
    /// The first of those, and whether another differs: a single far date may just stand for
    /// "never".
    first_recent: f64,
    recent_vary: bool,
    early_in_sas: u64,
    late_in_unix: u64,
}

impl Evidence {
    /// Adds the evidence of later rows, which were numbered from `shift`.
    pub fn absorb(&mut self, later: &Evidence, shift: usize) {
        self.decimal.absorb(&later.decimal, shift);
        self.order.absorb(&later.order, shift);
        self.serials.absorb(&later.serials, shift);
        self.short_years.absorb(&later.short_years, shift);
        self.dayless.absorb(&later.dayless, shift);
        self.has_assumed_days |= later.has_assumed_days;
        self.has_codes |= later.has_codes;
        self.has_utc_times |= later.has_utc_times;
    }
}

impl Witness {
    #[inline]
    pub fn note(&mut self, row: usize, text: &[u8]) {
        if self.count == 0 {
            (self.row, self.text) = (row, excerpt(&String::from_utf8_lossy(text)));
        }
        self.count += 1;
    }

    fn absorb(&mut self, later: &Witness, shift: usize) {
        if self.count == 0 {
            (self.row, self.text) = (later.row + shift, later.text.clone());
        }
        self.count += later.count;
    }
}

impl Vote {
    #[inline]
    pub fn note<T: PartialEq>(&mut self, readings: &[Option<T>; 2], row: usize, text: &[u8]) {
        match readings {
            [Some(_), None] => self.only[0].note(row, text),
            [None, Some(_)] => self.only[1].note(row, text),
            [first, second] if first != second => self.open.note(row, text),
            _ => {}
        }
    }

    pub fn absorb(&mut self, later: &Vote, shift: usize) {
        self.only
            .iter_mut()
            .zip(&later.only)
            .for_each(|(witness, later)| witness.absorb(later, shift));
        self.open.absorb(&later.open, shift);
    }

    pub fn verdict(&self) -> Verdict {
        match [self.only[0].count, self.only[1].count] {
            [0, 0] => Verdict::Silent,
            [first, second] if first >= OVERWHELMING * second => Verdict::For(0),
            [first, second] if second >= OVERWHELMING * first => Verdict::For(1),
            _ => Verdict::Split,
        }
    }

    /// Whether any cell depends on the convention.
    pub fn matters(&self) -> bool {
        self.only[0].count + self.only[1].count + self.open.count > 0
    }
}

impl Serials {
    pub fn is_recent_in_excel(number: f64) -> bool {
        RECENT_IN_EXCEL.contains(&number)
    }

    pub fn note(&mut self, number: f64, row: usize, text: &[u8]) {
        self.all.note(row, text);
        self.early_in_sas += u64::from(EARLY_IN_SAS.contains(&number));
        self.late_in_unix += u64::from(LATE_IN_UNIX.contains(&number));
        if Serials::is_recent_in_excel(number) {
            self.note_recent(number, 1);
        }
    }

    fn note_recent(&mut self, number: f64, count: u64) {
        if self.recent_in_excel == 0 {
            self.first_recent = number;
        }
        self.recent_vary |= number != self.first_recent;
        self.recent_in_excel += count;
    }

    fn absorb(&mut self, later: &Serials, shift: usize) {
        self.all.absorb(&later.all, shift);
        self.early_in_sas += later.early_in_sas;
        self.late_in_unix += later.late_in_unix;
        self.recent_vary |= later.recent_vary;
        if later.recent_in_excel > 0 {
            self.note_recent(later.first_recent, later.recent_in_excel);
        }
    }

    pub fn point_to_excel(&self) -> bool {
        self.recent_vary && 4 * self.recent_in_excel >= self.all.count
    }

    /// Excel has no negative day numbers.
    pub fn rule_out_excel(&self) -> bool {
        self.is_common(self.early_in_sas)
    }

    pub fn rule_out_unix(&self) -> bool {
        self.is_common(self.late_in_unix)
    }

    fn is_common(&self, count: u64) -> bool {
        count > 1 && OVERWHELMING * count >= self.all.count
    }
}
