//! The book cut once into stretches, so that each new set of factors costs only a pass of sums.

use foldhash::HashMap;

use super::margins::{Exits, Levels, Margin, REPLICATES, Time};
use super::packs::{Pack, packs};
use super::replicate::{Cells, Totals, Weights};
use super::share::Share;
use super::stretches::{Stratum, Stretcher, cumulated};
use crate::base::error::Result;
use crate::base::lanes::{LANES, Lanes};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::models::backtest::pieces::Trial;

/// The work is always shared out alike, so that sums do not depend on the threads.
const MOST_SHARES: usize = 16;
const FEWEST_ROWS_PER_SHARE: usize = 1 << 16;

/// A factor for each level of the variables that have some.
pub type Factors = [Option<Vec<f64>>];
type Sums = Vec<[f64; REPLICATES]>;

pub struct CutBook<'a> {
    variables: &'a [&'a Levels],
    packs: Vec<Pack<'a>>,
    shares: Vec<Share>,
}

/// The combinations of some variables' levels in which exits are expected.
pub struct Crossed {
    pub exits: Vec<f64>,
    /// For each variable, its level in each combination.
    pub levels: Vec<Vec<u16>>,
}

/// The strata whose lanes have the same levels of some times are one group.
struct StrataGroups {
    /// For each share, the group of each stratum.
    of_strata: Vec<Vec<u32>>,
    /// A stratum of each group.
    examples: Vec<Stratum>,
}

impl<'a> CutBook<'a> {
    /// It comes with each variable's margin under the law alone.
    pub fn of(
        trial: &Trial,
        variables: &'a [&'a Levels],
        progress: &Progress,
    ) -> Result<(CutBook<'a>, Vec<Margin>)> {
        let is_by_age = variables.iter().any(|levels| levels.time() == Some(Time::Age));
        let cumulated = cumulated(&trial.law);
        let stretcher = Stretcher::new(trial, &cumulated, is_by_age);
        let packs = packs(variables);
        let rows = trial.lives.rows();
        progress.begin("Searching for a cause", rows as u64);
        let size = FEWEST_ROWS_PER_SHARE.max(rows.div_ceil(MOST_SHARES));
        let mut book = CutBook { variables, packs, shares: Vec::new() };
        let cut = parallel::blocks(rows, size, |rows| -> Result<_> {
            let (share, totals) = Share::cut(&stretcher, &book.packs, rows, progress)?;
            let unit = vec![Lanes::from(1.0); share.strata.len()];
            let sums = [totals.actual, totals.expected].map(|it| book.sums(&share, &it, &unit));
            Ok((share, sums))
        });
        let (mut actual, mut expected) = (Vec::new(), Vec::new());
        for share in cut {
            let (share, [events, of_law]) = share?;
            book.shares.push(share);
            actual.push(events);
            expected.push(of_law);
        }
        let blank = |levels: &&Levels| vec![[Exits::default(); REPLICATES]; levels.count()];
        let mut margins: Vec<Margin> = variables.iter().map(blank).collect();
        set(&mut margins, &actual, |exits| &mut exits.actual);
        set(&mut margins, &expected, |exits| &mut exits.expected);
        Ok((book, margins))
    }

    /// Sets the expected exits of the margins to those of the law times the `factors`.
    pub fn expect(
        &self,
        margins: &mut [Margin],
        factors: &Factors,
        progress: &Progress,
    ) -> Result<()> {
        progress.check()?;
        let of_packs = self.pack_factors(factors);
        let shares = parallel::map(&self.shares, |share| {
            let weights = self.weights(share, &of_packs, factors);
            let totals = share.replicates.each_ref().map(|it| it.totals(&self.packs, &weights));
            self.sums(share, &totals, &weights.of_strata)
        });
        set(margins, &shares, |exits| &mut exits.expected);
        Ok(())
    }

    /// How many numbers each share holds to cross these variables.
    pub fn crossed_size(&self, chosen: &[usize]) -> usize {
        let columns = self.columns_among(chosen).map(|it| self.variables[it].count());
        columns.fold(LANES * self.groups(chosen).examples.len(), usize::saturating_mul)
    }

    /// The expected exits under the `factors`.
    pub fn crossed(&self, chosen: &[usize], factors: &Factors) -> Crossed {
        let groups = self.groups(chosen);
        let mut strides = vec![0; self.variables.len()];
        let mut size = groups.examples.len();
        for variable in self.columns_among(chosen) {
            strides[variable] = size;
            size *= self.variables[variable].count();
        }
        let offsets = self.by_combination(
            |variable| chosen.contains(&variable),
            |pack, code| {
                pack.levels(code).map(|(variable, level)| (strides[variable] * level) as u32).sum()
            },
        );
        let of_packs = self.pack_factors(factors);
        let shares = parallel::tasks(self.shares.len(), |at| {
            let weights = self.weights(&self.shares[at], &of_packs, factors);
            let cells = Cells { of_packs: &offsets, of_strata: &groups.of_strata[at] };
            let mut sums = vec![Lanes::ZERO; size];
            self.shares[at].replicates.iter().for_each(|it| it.cross(&weights, &cells, &mut sums));
            sums
        });

        let times = |stratum: &Stratum| -> [_; LANES] {
            std::array::from_fn(|lane| self.times_of(chosen, *stratum, lane))
        };
        let times: Vec<_> = groups.examples.iter().map(times).collect();
        let mut crossed = Crossed { exits: Vec::new(), levels: vec![Vec::new(); chosen.len()] };
        for cell in 0..size {
            let sums = shares.iter().fold(Lanes::ZERO, |sum, share| sum + share[cell]);
            let times = &times[cell % times.len()];
            let mut last = None;
            for lane in (0..LANES).filter(|&lane| sums.0[lane] > 0.0) {
                if last.replace(times[lane]) != Some(times[lane]) {
                    crossed.exits.push(0.0);
                    for (&variable, levels) in chosen.iter().zip(&mut crossed.levels) {
                        levels.push(match self.variables[variable] {
                            Levels::Time(time) => times[lane][*time as usize],
                            column => (cell / strides[variable] % column.count()) as u16,
                        });
                    }
                }
                crossed.exits.last_mut().into_iter().for_each(|exits| *exits += sums.0[lane]);
            }
        }
        crossed
    }

    fn columns_among(&self, chosen: &[usize]) -> impl Iterator<Item = usize> {
        chosen.iter().copied().filter(|&variable| self.variables[variable].time().is_none())
    }

    /// A lane's level of each time that is chosen, and 0 for the others.
    fn times_of(&self, chosen: &[usize], stratum: Stratum, lane: usize) -> [u16; Time::COUNT] {
        let mut levels = [0; Time::COUNT];
        for time in chosen.iter().filter_map(|&variable| self.variables[variable].time()) {
            levels[time as usize] = stratum.level(time, lane) as u16;
        }
        levels
    }

    fn groups(&self, chosen: &[usize]) -> StrataGroups {
        let (mut numbers, mut examples) = (HashMap::default(), Vec::new());
        let mut group = |&stratum: &Stratum| {
            *numbers.entry(stratum).or_insert_with(|| {
                examples.push(stratum);
                examples.len() as u32 - 1
            })
        };
        let times = chosen.iter().filter_map(|&variable| self.variables[variable].time());
        let times: Vec<Time> = times.collect();
        let of_share = |share: &Share| {
            share.strata.iter().map(|stratum| group(&stratum.as_far_as(&times))).collect()
        };
        StrataGroups { of_strata: self.shares.iter().map(of_share).collect(), examples }
    }

    /// A value for each combination of the packs that have a variable that `matters`.
    fn by_combination<T>(
        &self,
        matters: impl Fn(usize) -> bool,
        value: impl Fn(&Pack, usize) -> T,
    ) -> Vec<(usize, Vec<T>)> {
        let packs = self.packs.iter().enumerate().filter(|(_, pack)| pack.has_any(&matters));
        let values = |pack: &Pack| (0..pack.combinations).map(|code| value(pack, code)).collect();
        packs.map(|(place, pack)| (place, values(pack))).collect()
    }

    fn pack_factors(&self, factors: &Factors) -> Vec<(usize, Vec<f64>)> {
        let factor = |(variable, level): (usize, usize)| Some(factors[variable].as_ref()?[level]);
        self.by_combination(
            |variable| factors[variable].is_some(),
            |pack, code| pack.levels(code).filter_map(factor).product(),
        )
    }

    fn weights<'w>(
        &self,
        share: &Share,
        of_packs: &'w [(usize, Vec<f64>)],
        factors: &Factors,
    ) -> Weights<'w> {
        let mut of_strata = vec![Lanes::from(1.0); share.strata.len()];
        for (levels, factors) in self.variables.iter().zip(factors) {
            let (Some(time), Some(factors)) = (levels.time(), factors) else { continue };
            for (product, stratum) in of_strata.iter_mut().zip(&share.strata) {
                *product *= Lanes::of(|lane| factors[stratum.level(time, lane)]);
            }
        }
        Weights { of_packs, of_strata }
    }

    /// Each variable's sums over one share.
    fn sums(&self, share: &Share, totals: &[Totals; REPLICATES], of_strata: &[Lanes]) -> Vec<Sums> {
        let blank = |levels: &&Levels| vec![[0.0; REPLICATES]; levels.count()];
        let mut all: Vec<Sums> = self.variables.iter().map(blank).collect();
        let mut add = |variable: usize, level: usize, parts: &[f64; REPLICATES]| {
            let sums: &mut [f64; REPLICATES] = &mut all[variable][level];
            (0..REPLICATES).for_each(|part| sums[part] += parts[part]);
        };
        for (place, pack) in self.packs.iter().enumerate() {
            for code in 0..pack.combinations {
                let parts = totals.each_ref().map(|totals| totals.by_combination[place][code]);
                pack.levels(code).for_each(|(variable, level)| add(variable, level, &parts));
            }
        }
        let times = (0..).zip(self.variables).filter_map(|(at, levels)| Some((at, levels.time()?)));
        let times: Vec<(usize, Time)> = times.collect();
        for (place, stratum) in share.strata.iter().enumerate() {
            let exits = totals.each_ref().map(|totals| totals.by_stratum[place] * of_strata[place]);
            for lane in 0..LANES {
                let parts = exits.each_ref().map(|exits| exits.0[lane]);
                times.iter().for_each(|&(at, time)| add(at, stratum.level(time, lane), &parts));
            }
        }
        all
    }
}

/// Sets one side of the margins to the sums of all the shares.
fn set(margins: &mut [Margin], shares: &[Vec<Sums>], side: impl Fn(&mut Exits) -> &mut f64) {
    for (variable, margin) in margins.iter_mut().enumerate() {
        let cells = margin.as_flattened_mut();
        cells.iter_mut().for_each(|exits| *side(exits) = 0.0);
        for share in shares {
            let sums = share[variable].as_flattened();
            cells.iter_mut().zip(sums).for_each(|(exits, sum)| *side(exits) += sum);
        }
    }
}
