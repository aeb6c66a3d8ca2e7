//! The book cut once into pieces, so that each new set of factors costs only a pass of sums.

use super::margins::{
    AGE_BAND_YEARS, Exits, Levels, Margin, REPLICATES, TIME_LEVELS, replicate_of,
};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::law::Axis;
use crate::models::backtest::pieces::{Cuts, Cutter, Exposure, Piece, Trial};

/// The work is always shared out alike, so that sums do not depend on the threads.
const MOST_SHARES: usize = 16;
const FEWEST_ROWS_PER_SHARE: usize = 1 << 16;
/// A piece's place has its life in these low bits, and its cell above them.
const LIFE_BITS: u32 = 12;
const ROWS_PER_BATCH: usize = 1 << LIFE_BITS;
const AGE_LEVELS: usize = 16;
/// A level that the law rules out must expect something, or no factor could account for it.
const LEAST_RATE: f64 = 1e-12;

pub struct CutBook<'a> {
    variables: &'a [&'a Levels],
    years: usize,
    /// How many cells there are. A cell is a duration, a band of age and a calendar year.
    cells: usize,
    shares: Vec<Vec<Batch>>,
}

/// The tested lives of some consecutive rows.
struct Batch {
    lives: Vec<TestedLife>,
    places: Vec<u32>,
    /// The exits that the law gives each piece. They are rounded once their exact sums are taken.
    expected: Vec<f32>,
}

#[derive(Clone, Copy)]
struct TestedLife {
    row: u32,
    replicate: u32,
}

type Sums = Vec<[f64; REPLICATES]>;

/// What one share of the rows adds up to.
struct Totals {
    /// For each variable. It is empty for a time.
    by_level: Vec<Sums>,
    /// Before the factors of the times.
    by_cell: Sums,
}

/// A factor for each level of some variables, and what they make for each cell.
struct Factors<'a> {
    of_levels: &'a [Option<Vec<f64>>],
    /// There are none under the law alone.
    of_cells: Vec<f64>,
}

impl<'a> CutBook<'a> {
    /// It comes with each variable's margin under the law alone.
    pub fn of(
        trial: &Trial,
        variables: &'a [&'a Levels],
        progress: &Progress,
    ) -> Result<(CutBook<'a>, Vec<Margin>)> {
        let has_age = variables.iter().any(|levels| matches!(levels, Levels::Age));
        let other_axis_years = match trial.law.axis {
            Axis::Age => Some(1),
            Axis::Duration => has_age.then_some(AGE_BAND_YEARS),
        };
        let cutter = trial.cutter(Cuts { months: 12, other_axis_years }, Exposure::Initial);
        let years = (trial.window.to.year() - trial.window.from.year() + 1) as usize;
        let mut book =
            CutBook { variables, years: years.clamp(1, TIME_LEVELS), cells: 0, shares: Vec::new() };
        let rows = trial.lives.rows();
        progress.begin("Searching for a cause", rows as u64);
        let size = FEWEST_ROWS_PER_SHARE.max(rows.div_ceil(MOST_SHARES));
        let shares = parallel::blocks(rows, size, |rows| book.cut_share(&cutter, rows, progress));
        let (mut actual, mut expected) = (Vec::new(), Vec::new());
        for share in shares {
            let (batches, [events, of_law]) = share?;
            book.cells = book.cells.max(of_law.by_cell.len());
            book.shares.push(batches);
            actual.push(events);
            expected.push(of_law);
        }
        let margin = |variable: usize| {
            let [actual, expected] =
                [&actual, &expected].map(|it| book.sums(it, variable, &Factors::NONE));
            let level = |(actual, expected): ([f64; REPLICATES], [f64; REPLICATES])| {
                std::array::from_fn(|part| Exits { actual: actual[part], expected: expected[part] })
            };
            actual.into_iter().zip(expected).map(level).collect()
        };
        let margins = (0..variables.len()).map(margin).collect();
        Ok((book, margins))
    }

    /// The batches of these rows, with the totals of their actual and of their expected exits.
    fn cut_share(
        &self,
        cutter: &Cutter,
        rows: std::ops::Range<usize>,
        progress: &Progress,
    ) -> Result<(Vec<Batch>, [Totals; 2])> {
        let (law, first_year) = (&cutter.trial.law, cutter.trial.window.from.year());
        let (is_by_age, is_monthly) = (law.axis == Axis::Age, law.step.per_year() == 12);
        let cell_of = |piece: &Piece| {
            let years = if is_monthly { piece.step / 12 } else { piece.step };
            let (duration, age) = match is_by_age {
                true => (piece.other_axis, years / AGE_BAND_YEARS),
                false => (years, piece.other_axis),
            };
            let level = |value: i32, levels: usize| (value as usize).min(levels - 1);
            let of_life = level(duration, TIME_LEVELS) * AGE_LEVELS + level(age, AGE_LEVELS);
            (of_life * self.years + level(piece.period - first_year, self.years)) as u32
        };
        let [mut actual, mut of_law] = [(); 2].map(|()| self.blank());
        let (mut places, mut expected, mut batches) = (Vec::new(), Vec::new(), Vec::new());
        for first in rows.clone().step_by(ROWS_PER_BATCH) {
            let batch = first..rows.end.min(first + ROWS_PER_BATCH);
            let (mut lives, mut events) = (Vec::new(), Vec::new());
            places.clear();
            expected.clear();
            for row in batch.clone() {
                let Some((segment, life)) = cutter.row(row) else { continue };
                cutter.cut(
                    segment,
                    life,
                    #[inline(always)]
                    |piece| {
                        let Some(rate) = piece.rate else { return };
                        let place = cell_of(&piece) << LIFE_BITS | lives.len() as u32;
                        places.push(place);
                        expected.push(piece.exposure * (rate + LEAST_RATE));
                        if piece.event {
                            events.push(place);
                        }
                    },
                )?;
                lives.push(TestedLife { row: row as u32, replicate: replicate_of(&life) as u32 });
            }
            let cells = places.iter().max().map_or(0, |last| (last >> LIFE_BITS) as usize + 1);
            for totals in [&mut actual, &mut of_law] {
                totals.by_cell.resize(cells.max(totals.by_cell.len()), [0.0; REPLICATES]);
            }
            self.add(&mut actual, &lives, &events, &vec![1.0f32; events.len()], &Factors::NONE);
            self.add(&mut of_law, &lives, &places, &expected, &Factors::NONE);
            let expected = expected.iter().map(|&exits| exits as f32).collect();
            batches.push(Batch { lives, places: places.clone(), expected });
            progress.advance(batch.len() as u64)?;
        }
        Ok((batches, [actual, of_law]))
    }

    /// Sets the expected exits of the margins to those of the law times the `factors` of the
    /// variables that have some.
    pub fn expect(
        &self,
        margins: &mut [Margin],
        factors: &[Option<Vec<f64>>],
        progress: &Progress,
    ) -> Result<()> {
        let factors = self.factors(factors);
        progress.check()?;
        let totals = parallel::map(&self.shares, |batches| {
            let mut totals = self.blank();
            totals.by_cell = vec![[0.0; REPLICATES]; self.cells];
            for Batch { lives, places, expected } in batches {
                self.add(&mut totals, lives, places, expected, &factors);
            }
            totals
        });
        for (variable, margin) in margins.iter_mut().enumerate() {
            let sums = self.sums(&totals, variable, &factors);
            let parts = margin.iter_mut().flatten().zip(sums.iter().flatten());
            parts.for_each(|(exits, &sum)| exits.expected = sum);
        }
        Ok(())
    }

    /// The levels of a variable that may hold exits.
    pub fn levels_in_use(&self, variable: usize) -> usize {
        let of_times = [self.cells / self.years / AGE_LEVELS + 1, AGE_LEVELS, self.years];
        let levels = self.variables[variable];
        levels.time().map_or(usize::MAX, |time| of_times[time]).min(levels.count())
    }

    /// The expected exits under the `factors`, for each combination of the levels in use of these
    /// variables. The last one's level changes fastest.
    pub fn crossed(&self, chosen: &[usize], factors: &[Option<Vec<f64>>]) -> Vec<f64> {
        let factors = self.factors(factors);
        let stride =
            |from: usize| chosen[from..].iter().map(|&it| self.levels_in_use(it)).product();
        let strides: Vec<(usize, usize)> =
            (0..chosen.len()).map(|at| (chosen[at], stride(at + 1))).collect();
        let of_cell = |cell: usize| {
            let part = |&(variable, stride): &(usize, usize)| {
                Some(stride * self.levels_of(cell)[self.variables[variable].time()?])
            };
            strides.iter().filter_map(part).sum()
        };
        let of_cells: Vec<usize> = (0..self.cells).map(of_cell).collect();
        let shares = parallel::map(&self.shares, |batches| {
            let mut sums = vec![0.0; stride(0)];
            for Batch { lives, places, expected } in batches {
                let weights = self.weights(lives, &factors);
                let mut of_lives = [0; ROWS_PER_BATCH];
                for &(variable, stride) in &strides {
                    let Some(codes) = self.codes_of(variable) else { continue };
                    for (place, life) in of_lives.iter_mut().zip(lives) {
                        *place += stride * codes[life.row as usize] as usize;
                    }
                }
                for (&place, &exits) in places.iter().zip(expected) {
                    let (cell, life) = cell_and_life(place);
                    sums[of_cells[cell] + of_lives[life]] +=
                        f64::from(exits) * weights[life] * factors.of_cell(cell);
                }
            }
            sums
        });
        (0..stride(0)).map(|place| shares.iter().map(|sums| sums[place]).sum()).collect()
    }

    fn factors<'f>(&self, factors: &'f [Option<Vec<f64>>]) -> Factors<'f> {
        let of_cell = |cell: usize| {
            let times = self.variables.iter().zip(factors);
            let factor = |(levels, factors): (&&Levels, &Option<Vec<f64>>)| {
                Some(factors.as_ref()?[self.levels_of(cell)[levels.time()?]])
            };
            times.filter_map(factor).product()
        };
        Factors { of_levels: factors, of_cells: (0..self.cells).map(of_cell).collect() }
    }

    fn codes_of(&self, variable: usize) -> Option<&[u32]> {
        if let Levels::Column(labels) = self.variables[variable] {
            Some(&labels.codes)
        } else {
            None
        }
    }

    /// What the factors of the columns make for each life.
    fn weights(&self, lives: &[TestedLife], factors: &Factors) -> [f64; ROWS_PER_BATCH] {
        let mut weights = [1.0; ROWS_PER_BATCH];
        for (variable, factors) in factors.of_levels.iter().enumerate() {
            let Some((codes, factors)) = self.codes_of(variable).zip(factors.as_deref()) else {
                continue;
            };
            for (weight, life) in weights.iter_mut().zip(lives) {
                *weight *= factors[codes[life.row as usize] as usize];
            }
        }
        weights
    }

    fn blank(&self) -> Totals {
        let sums = |levels: &&Levels| {
            vec![[0.0; REPLICATES]; if levels.time().is_none() { levels.count() } else { 0 }]
        };
        Totals { by_level: self.variables.iter().map(sums).collect(), by_cell: Vec::new() }
    }

    /// Each loop has one job and no branch, since it runs for every piece or every life.
    fn add<T: Copy + Into<f64>>(
        &self,
        totals: &mut Totals,
        lives: &[TestedLife],
        places: &[u32],
        exits: &[T],
        factors: &Factors,
    ) {
        let weights = self.weights(lives, factors);
        let mut of_lives = [0.0; ROWS_PER_BATCH];
        let by_cell = totals.by_cell.as_flattened_mut();
        for (&place, &exits) in places.iter().zip(exits) {
            let (cell, life) = cell_and_life(place);
            let exits = exits.into() * weights[life];
            by_cell[cell * REPLICATES + lives[life].replicate as usize] += exits;
            of_lives[life] += exits * factors.of_cell(cell);
        }
        for (variable, sums) in totals.by_level.iter_mut().enumerate() {
            let Some(codes) = self.codes_of(variable) else { continue };
            let sums = sums.as_flattened_mut();
            for (life, exits) in lives.iter().zip(&of_lives) {
                sums[codes[life.row as usize] as usize * REPLICATES + life.replicate as usize] +=
                    exits;
            }
        }
    }

    /// One variable's sums over all the shares.
    fn sums(&self, shares: &[Totals], variable: usize, factors: &Factors) -> Sums {
        let mut sums = vec![[0.0; REPLICATES]; self.variables[variable].count()];
        let mut add = |level: usize, parts: &[f64; REPLICATES], factor: f64| {
            sums[level].iter_mut().zip(parts).for_each(|(sum, part)| *sum += part * factor);
        };
        for share in shares {
            match self.variables[variable].time() {
                Some(time) => share.by_cell.iter().enumerate().for_each(|(cell, parts)| {
                    add(self.levels_of(cell)[time], parts, factors.of_cell(cell));
                }),
                None => (0..)
                    .zip(&share.by_level[variable])
                    .for_each(|(level, parts)| add(level, parts, 1.0)),
            }
        }
        sums
    }

    /// A cell's duration, band of age and year.
    fn levels_of(&self, cell: usize) -> [usize; 3] {
        [cell / self.years / AGE_LEVELS, cell / self.years % AGE_LEVELS, cell % self.years]
    }
}

impl Factors<'_> {
    const NONE: Factors<'static> = Factors { of_levels: &[], of_cells: Vec::new() };

    #[inline(always)]
    fn of_cell(&self, cell: usize) -> f64 {
        self.of_cells.get(cell).copied().unwrap_or(1.0)
    }
}

#[inline(always)]
fn cell_and_life(place: u32) -> (usize, usize) {
    ((place >> LIFE_BITS) as usize, place as usize % ROWS_PER_BATCH)
}
