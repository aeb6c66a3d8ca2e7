//! A segment's years, and the checked run of them that a calibration rests on.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::method::Method;
use crate::base::calendar::Date;
use crate::base::error::{Result, bail};
use crate::base::math::sample::mean;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::segments::Segments;
use crate::book::ledger::Ledger;

pub const FEWEST_YEARS: usize = 5;
const ROWS_PER_TASK: usize = 1 << 18;

/// One segment's totals for one year, in amounts or in numbers of contracts.
#[derive(Clone, Debug, Default)]
pub struct Year {
    pub year: i32,
    /// The opening reserve, or the exposure.
    pub base: f64,
    /// The surrenders that are not large lapses.
    pub ordinary: f64,
    pub large_lapses: Vec<LargeLapse>,
    /// The opening reserves that reach the threshold.
    pub large_reserves: Vec<f64>,
    /// Whether only a part of the year was observed.
    pub is_partial: bool,
    /// What makes the totals meaningless.
    pub fault: Option<String>,
}

#[derive(Clone, Copy, Debug)]
pub struct LargeLapse {
    pub amount: f64,
    pub opening_reserve: f64,
}

impl LargeLapse {
    /// The share of the reserve that left, at most all of it: the year's interest can take the
    /// amount past that.
    pub fn severity(&self) -> f64 {
        self.amount / self.opening_reserve.max(self.amount)
    }
}

impl Year {
    /// Adds one line of a ledger. `place` says where it is, should it be wrong.
    #[inline(always)]
    pub fn record(
        &mut self,
        opening_reserve: f64,
        amount: f64,
        large: Option<f64>,
        place: impl Fn() -> String,
    ) {
        if self.fault.is_none() && opening_reserve.min(amount) < 0.0 {
            let (what, value) = if amount < 0.0 {
                ("surrendered amount", amount)
            } else {
                ("reserve", opening_reserve)
            };
            self.fault = Some(format!("has a negative {what}, {value} ({})", place()));
        }
        let is_large = |value: f64| large.is_some_and(|threshold| value >= threshold);
        self.base += opening_reserve;
        if is_large(opening_reserve) {
            self.large_reserves.push(opening_reserve);
        }
        if is_large(amount) {
            self.large_lapses.push(LargeLapse { amount, opening_reserve });
        } else {
            self.ordinary += amount;
        }
    }

    /// Adds later lines of the same year.
    fn absorb(&mut self, later: Year) {
        self.base += later.base;
        self.ordinary += later.ordinary;
        self.large_lapses.extend(later.large_lapses);
        self.large_reserves.extend(later.large_reserves);
        self.fault = self.fault.take().or(later.fault);
    }

    /// Why the year has no rate, as the end of a sentence that starts with the year.
    pub fn flaw(&self) -> Option<&str> {
        match &self.fault {
            Some(fault) => Some(fault),
            None if self.base <= 0.0 => Some("has a zero opening reserve"),
            None if !(self.base + self.surrendered() / self.base).is_finite() => {
                Some("has amounts out of range")
            }
            None => None,
        }
    }

    fn large_amount(&self) -> f64 {
        self.large_lapses.iter().fold(0.0, |sum, lapse| sum + lapse.amount)
    }

    pub fn surrendered(&self) -> f64 {
        self.ordinary + self.large_amount()
    }

    pub fn rate(&self) -> f64 {
        self.share(self.surrendered())
    }

    pub fn ordinary_rate(&self) -> f64 {
        self.share(self.ordinary)
    }

    pub fn large_rate(&self) -> f64 {
        self.share(self.large_amount())
    }

    /// The share of the opening reserve that large contracts hold.
    pub fn large_share(&self) -> f64 {
        self.share(self.large_reserves.iter().sum())
    }

    pub fn mean_severity(&self) -> f64 {
        mean(&self.large_lapses.iter().map(LargeLapse::severity).collect::<Vec<_>>())
    }

    fn share(&self, amount: f64) -> f64 {
        if self.flaw().is_some() { f64::NAN } else { amount / self.base }
    }
}

/// Each segment's years in order, given its threshold of large lapses.
pub fn from_ledger(
    ledger: &Ledger,
    segments: &Segments,
    thresholds: &[Option<f64>],
    progress: &Progress,
) -> Result<Vec<Arc<[Year]>>> {
    let mut histories = vec![BTreeMap::new(); segments.len()];
    progress.begin("Totalling the ledger", ledger.len() as u64);
    let in_block = |rows: std::ops::Range<usize>| {
        // A segment has few years, and the last one met is the likeliest.
        let mut years = vec![Vec::<Year>::new(); segments.len()];
        for row in rows.clone() {
            let (Some(segment), Some(entry)) = (segments.of(row), ledger.get(row)) else {
                continue;
            };
            let own = &mut years[segment];
            let place = own.iter().rposition(|year| year.year == entry.year).unwrap_or_else(|| {
                own.push(Year { year: entry.year, ..Year::default() });
                own.len() - 1
            });
            own[place].record(
                entry.opening_reserve,
                entry.surrendered,
                thresholds[segment],
                || ledger.place(row),
            );
        }
        progress.advance(rows.len() as u64).map(|()| years)
    };
    for block in parallel::blocks(ledger.len(), ROWS_PER_TASK, in_block) {
        for (history, years) in histories.iter_mut().zip(block?) {
            for part in years {
                history
                    .entry(part.year)
                    .or_insert_with(|| Year { year: part.year, ..Year::default() })
                    .absorb(part);
            }
        }
    }
    Ok(histories.into_iter().map(|years| years.into_values().collect()).collect())
}

/// The method with the whole years between two dates for its default years.
pub fn narrowed(method: Method, from: Option<Date>, to: Option<Date>, history: &[Year]) -> Method {
    // An end of the window that lies beyond the data restricts nothing.
    let cuts = |outside: &dyn Fn(i32) -> bool| history.iter().any(|year| outside(year.year));
    let first =
        from.map(|from| from.plus_days(-1).year() + 1).filter(|&first| cuts(&|year| year < first));
    let last = to.map(|to| to.plus_days(1).year() - 1).filter(|&last| cuts(&|year| year > last));
    Method { from: method.from.or(first), to: method.to.or(last), ..method }
}

/// The gaps between the whole years of `history`.
pub fn missing_years(history: &[Year]) -> impl Iterator<Item = i32> {
    let whole = history.iter().filter(|year| !year.is_partial).map(|year| year.year);
    whole.clone().zip(whole.skip(1)).flat_map(|(earlier, later)| earlier + 1..later)
}

/// At least [`FEWEST_YEARS`] whole years in a row, each with a rate, and not all without
/// surrenders.
#[derive(Clone, Debug)]
pub struct Series(Vec<Year>);

impl Series {
    /// The years of `history`, which is in order, that the method covers.
    pub fn select(history: &[Year], method: &Method) -> Result<Series> {
        let years: Vec<Year> = history
            .iter()
            .filter(|year| method.covers(year.year) && !year.is_partial)
            .cloned()
            .collect();
        const REMEDY: &str =
            "correct the data, or leave the year out with shocks.from or shocks.to";
        if let Some((year, flaw)) = years.iter().find_map(|year| Some((year.year, year.flaw()?))) {
            bail!("year {year} {flaw}: {REMEDY}");
        }
        if let Some(year) = missing_years(history).find(|&year| method.covers(year)) {
            bail!("year {year} is missing: {REMEDY}");
        }
        let found = match &years[..] {
            [] => "none".to_owned(),
            [only] => format!("only {}", only.year),
            [first, .., last] => format!("{}, {} to {}", years.len(), first.year, last.year),
        };
        if years.len() < FEWEST_YEARS {
            bail!(
                "a calibration needs at least {FEWEST_YEARS} whole years, and this one has \
                 {found}: widen shocks.from and shocks.to, or merge segments with shocks.by"
            );
        }
        if years.iter().all(|year| year.rate() == 0.0) {
            bail!(
                "none of its years ({found}) has a surrender, so a relative shock has no meaning: \
                 merge segments with shocks.by"
            );
        }
        Ok(Series(years))
    }

    pub fn years(&self) -> &[Year] {
        &self.0
    }

    pub fn last(&self) -> &Year {
        &self.0[self.0.len() - 1]
    }

    pub fn span(&self) -> RangeInclusive<i32> {
        self.0[0].year..=self.last().year
    }

    pub fn each(&self, value: impl Fn(&Year) -> f64) -> Vec<f64> {
        self.0.iter().map(value).collect()
    }

    /// The rates to which a law is fitted.
    pub fn ordinary_rates(&self) -> Vec<f64> {
        self.each(Year::ordinary_rate)
    }

    /// The mean rate, large lapses included.
    pub fn best_estimate(&self) -> f64 {
        mean(&self.each(Year::rate))
    }

    /// The years whose rate, as `rate` gives it, is above `limit`.
    pub fn years_above(&self, limit: f64, rate: fn(&Year) -> f64) -> Vec<i32> {
        let is_above = |year: &&Year| rate(year) > limit * (1.0 + 1e-12);
        self.0.iter().filter(is_above).map(|year| year.year).collect()
    }

    /// The first year whose ordinary rate has no logarithm.
    pub fn zero_year(&self) -> Option<i32> {
        self.0.iter().find(|year| year.ordinary_rate() == 0.0).map(|year| year.year)
    }

    /// What a reader should know of the series, given the years that the study as a whole
    /// calibrates on.
    pub fn caveats(&self, expected: &RangeInclusive<i32>) -> Vec<String> {
        let (first, last) = self.span().into_inner();
        let mut caveats = Vec::new();
        if first > *expected.start() {
            caveats.push(format!(
                "no whole year {} or before; the calibration starts in {first}",
                first - 1
            ));
        }
        if last < *expected.end() {
            caveats.push(format!(
                "no whole year {} or after; the calibration ends in {last}",
                last + 1
            ));
        }
        let excessive = self.0.iter().filter(|year| year.rate() > 1.0);
        caveats.extend(excessive.map(|year| format!("the rate of {} is above 100%", year.year)));
        caveats
    }
}
