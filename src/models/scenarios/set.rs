//! A set of scenarios, and the one way to go through it: in parallel blocks, gathered in order.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::estimate::{Estimate, SampleDesign};
use super::generator::{Generator, forward_path};
use super::sobol::SCRAMBLINGS;
use super::{Draws, Economy, Market, Path, Sampling};
use crate::base::error::{Error, Result};
use crate::base::lanes::{LANES, Lanes};
use crate::base::parallel;
use crate::base::progress::Progress;

/// A multiple of the lanes, the scramblings and a pair. Results depend on it in their last digits,
/// and not on the threads.
const BLOCK: usize = 64;
/// Drawn paths are kept for the next sweep if they have at most this many steps in all: 16 MiB.
const MAX_KEPT_STEPS: usize = 1 << 18;
/// With this many batches, a standard error is itself known to about a tenth.
const MAX_BATCHES: usize = 64;
/// How many blocks run before they are gathered: enough to keep the threads busy, and few enough to
/// bound memory.
const BLOCKS_PER_THREAD: usize = 32;
const MAX_BLOCKS: usize = 256;

/// Drawn scenarios are replayed from their seeds, so a large set takes no room. Paths do not depend
/// on the opening curve: the same set serves an [`Economy::with_curve`]. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Scenarios {
    origin: Origin,
    count: usize,
    years: usize,
    design: SampleDesign,
}

#[derive(Clone, Debug)]
enum Origin {
    /// With room for each bundle, if the set is small.
    Drawn(Arc<Generator>, Arc<[OnceLock<Path<Lanes>>]>),
    Given(Arc<[Path]>),
}

impl Scenarios {
    pub fn new(economy: &Economy, sampling: &Sampling, years: usize) -> Result<Scenarios> {
        if sampling.count == 0 {
            return Ok(Scenarios::deterministic(economy, years));
        }
        let is_small = sampling.count * 2 * years <= MAX_KEPT_STEPS;
        let kept = vec![OnceLock::new(); if is_small { sampling.count.div_ceil(LANES) } else { 0 }];
        let generator = Generator::new(&economy.uncertain, sampling, years);
        let origin = Origin::Drawn(Arc::new(generator), kept.into());
        Ok(Scenarios {
            origin,
            count: sampling.count,
            years,
            design: match sampling.draws {
                Draws::Sobol => SampleDesign::Scrambled,
                Draws::Random => design(sampling.count, sampling.antithetic)?,
            },
        })
    }

    /// The one scenario where everything earns forward rates.
    pub fn deterministic(economy: &Economy, years: usize) -> Scenarios {
        Scenarios::single(forward_path(&economy.certain, years))
    }

    /// A path that is known in advance.
    pub fn single(path: Path) -> Scenarios {
        let years = path.states.len() / 2;
        Scenarios {
            origin: Origin::Given([path].into()),
            count: 1,
            years,
            design: SampleDesign::Exact,
        }
    }

    pub(super) fn given(paths: Vec<Path>, years: usize, antithetic: bool) -> Result<Scenarios> {
        let count = paths.len();
        let design = if count == 1 { SampleDesign::Exact } else { design(count, antithetic)? };
        Ok(Scenarios { origin: Origin::Given(paths.into()), count, years, design })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn years(&self) -> usize {
        self.years
    }

    pub fn is_deterministic(&self) -> bool {
        self.design == SampleDesign::Exact
    }

    pub fn is_imported(&self) -> bool {
        matches!(self.origin, Origin::Given(_)) && !self.is_deterministic()
    }

    /// How many independent batches the scenarios are dealt into: a power of two.
    pub fn batches(&self) -> usize {
        let most = match self.design {
            SampleDesign::Scrambled => self.count.min(SCRAMBLINGS),
            _ => (self.count / 2).clamp(1, MAX_BATCHES),
        };
        1 << most.ilog2()
    }

    /// The batch of the scenario of this number, from 0. A pair or a scrambling stays together.
    pub fn batch_of(&self, number: usize) -> usize {
        let dealt = if self.design == SampleDesign::Scrambled { number } else { number / 2 };
        dealt % self.batches()
    }

    /// The prices that go with these scenarios.
    pub fn market<'a>(&self, economy: &'a Economy) -> &'a Market {
        if self.is_deterministic() { &economy.certain } else { &economy.uncertain }
    }

    /// An empty estimate that knows which scenarios depend on one another.
    pub fn estimate(&self) -> Estimate {
        Estimate::new(self.design)
    }

    /// The scenarios from this number on, one in each lane. It is a multiple of the lanes. They are
    /// put in `room` if they are not held. Lanes beyond the last scenario are not to be counted.
    pub fn bundle<'a>(&'a self, first: usize, room: &'a mut Path<Lanes>) -> &'a Path<Lanes> {
        match &self.origin {
            Origin::Given(paths) => {
                let path = |lane: usize| &paths[(first + lane).min(self.count - 1)];
                *room = Path::bundle(std::array::from_fn(path));
            }
            Origin::Drawn(generator, kept) => match kept.get(first / LANES) {
                Some(kept) => {
                    return kept.get_or_init(|| {
                        generator.draw(first, room);
                        std::mem::take(room)
                    });
                }
                None => generator.draw(first, room),
            },
        }
        room
    }

    /// Shows every scenario to `visit`, with the state that `start` made for its block, and hands
    /// those states to `gather` in the order of the scenarios.
    pub fn sweep<B: Send>(
        &self,
        label: &str,
        progress: &Progress,
        start: impl Fn() -> B + Sync,
        visit: impl Fn(&mut B, usize, &Path) + Sync,
        gather: impl FnMut(B),
    ) -> Result<()> {
        let one_by_one = |state: &mut B, numbers: Range<usize>, bundle: &Path<Lanes>| {
            numbers.for_each(|number| visit(state, number, &bundle.lane(number % LANES)));
        };
        self.sweep_bundles(label, progress, start, one_by_one, |state| state, gather)
    }

    /// The same, a bundle at a time with the numbers of its scenarios. Only what `finish` keeps of
    /// a block waits to be gathered, and only a few blocks wait at any time.
    pub fn sweep_bundles<B, K: Send>(
        &self,
        label: &str,
        progress: &Progress,
        start: impl Fn() -> B + Sync,
        visit: impl Fn(&mut B, Range<usize>, &Path<Lanes>) + Sync,
        finish: impl Fn(B) -> K + Sync,
        mut gather: impl FnMut(K),
    ) -> Result<()> {
        progress.begin(label, self.count as u64);
        let run_block = |&first: &usize| -> Result<K> {
            let (mut state, mut room) = (start(), Path::default());
            for first in (first..self.count.min(first + BLOCK)).step_by(LANES) {
                let numbers = first..self.count.min(first + LANES);
                progress.advance(numbers.len() as u64)?;
                visit(&mut state, numbers, self.bundle(first, &mut room));
            }
            Ok(finish(state))
        };
        let firsts: Vec<usize> = (0..self.count).step_by(BLOCK).collect();
        for wave in firsts.chunks(MAX_BLOCKS.min(BLOCKS_PER_THREAD * rayon::current_num_threads()))
        {
            for block in parallel::map(wave, run_block) {
                gather(block?);
            }
        }
        Ok(())
    }
}

fn design(count: usize, antithetic: bool) -> Result<SampleDesign> {
    match antithetic {
        false => Ok(SampleDesign::Independent),
        true if count.is_multiple_of(2) => Ok(SampleDesign::Paired),
        true => Err(Error::setting(
            "scenarios.antithetic",
            format_args!(
                "antithetic scenarios come in pairs, so their count must be even, not {count}"
            ),
        )),
    }
}
