//! A set of scenarios, and the one way to go through it: in parallel blocks, gathered in order.

use std::sync::Arc;

use super::estimate::{Estimate, SampleDesign};
use super::generator::{Generator, forward_path};
use super::sobol::SCRAMBLINGS;
use super::{Draws, Economy, Market, Path, Sampling};
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::progress::Progress;

/// A multiple of the scramblings and of a pair. Results depend on it in their last digits, and not
/// on the threads.
const BLOCK: usize = 2 * SCRAMBLINGS;
/// With this many batches, a standard error is itself known to about a tenth.
const MAX_BATCHES: usize = 64;
/// How many blocks run before they are gathered: enough to keep the threads busy, and few enough to
/// bound memory.
const BLOCKS_PER_THREAD: usize = 32;
const MAX_BLOCKS: usize = 256;

/// Drawn scenarios are replayed from their seeds, not kept, so a set takes no room. Paths do not
/// depend on the opening curve: the same set serves an [`Economy::with_curve`]. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Scenarios {
    origin: Origin,
    count: usize,
    years: usize,
    design: SampleDesign,
}

#[derive(Clone, Debug)]
enum Origin {
    Drawn(Arc<Generator>),
    Given(Arc<[Path]>),
}

impl Scenarios {
    pub fn new(economy: &Economy, sampling: &Sampling, years: usize) -> Result<Scenarios> {
        if sampling.count == 0 {
            return Ok(Scenarios::deterministic(economy, years));
        }
        let origin = Origin::Drawn(Arc::new(Generator::new(&economy.uncertain, sampling, years)));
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

    /// The scenario of this number, from 0. It is drawn into `room` if it is not held.
    pub fn path<'a>(&'a self, number: usize, room: &'a mut Path) -> &'a Path {
        match &self.origin {
            Origin::Given(paths) => &paths[number],
            Origin::Drawn(generator) => {
                generator.draw(number, room);
                room
            }
        }
    }

    /// Shows every scenario to `visit`, with the state that `start` made for its block, and hands
    /// those states to `gather` in the order of the scenarios. Only a few blocks exist at any time.
    pub fn sweep<B: Send>(
        &self,
        label: &str,
        progress: &Progress,
        start: impl Fn() -> B + Sync,
        visit: impl Fn(&mut B, usize, &Path) + Sync,
        mut gather: impl FnMut(B),
    ) -> Result<()> {
        progress.begin(label, self.count as u64);
        let run_block = |first: usize| {
            let (mut state, mut room) = (start(), Path::default());
            let numbers = first..self.count.min(first + BLOCK);
            for number in numbers.clone() {
                progress.check()?;
                visit(&mut state, number, self.path(number, &mut room));
            }
            progress.advance(numbers.len() as u64).map(|()| state)
        };
        let firsts: Vec<usize> = (0..self.count).step_by(BLOCK).collect();
        for wave in firsts.chunks(MAX_BLOCKS.min(BLOCKS_PER_THREAD * rayon::current_num_threads()))
        {
            let blocks: Vec<B> = parallel::map(wave, |&block| run_block(block))
                .into_iter()
                .collect::<Result<_>>()?;
            blocks.into_iter().for_each(&mut gather);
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
