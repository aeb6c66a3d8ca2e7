//! The stretches of some consecutive rows, cut and sorted into their replicates.

use std::ops::Range;

use super::margins::REPLICATES;
use super::packs::Pack;
use super::replicate::{Batch, Replicate, Totals};
use super::stretches::{Stratum, Stretcher};
use crate::base::error::Result;
use crate::base::lanes::vectorised;
use crate::base::progress::Progress;

/// Their stretches stay in a core's own cache.
const ROWS_PER_BATCH: usize = 1 << 12;
const UNSEEN: u32 = u32::MAX;

pub struct Share {
    /// In the order in which they were met.
    pub strata: Vec<Stratum>,
    pub replicates: [Replicate; REPLICATES],
}

/// The totals of a share's actual exits, and of those that the law expects.
pub struct FirstTotals {
    pub actual: [Totals; REPLICATES],
    pub expected: [Totals; REPLICATES],
}

impl Share {
    pub fn cut(
        stretcher: &Stretcher,
        packs: &[Pack],
        rows: Range<usize>,
        progress: &Progress,
    ) -> Result<(Share, FirstTotals)> {
        let mut replicates: [Replicate; REPLICATES] =
            std::array::from_fn(|_| Replicate::new(packs, rows.len() / 8));
        let blank = || std::array::from_fn(|_| Totals::new(packs, 0));
        let mut totals = FirstTotals { actual: blank(), expected: blank() };
        let mut cutting = Cutting::default();
        for first in rows.clone().step_by(ROWS_PER_BATCH) {
            let rows = first..rows.end.min(first + ROWS_PER_BATCH);
            progress.advance(rows.len() as u64)?;
            cutting.cut(stretcher, rows.clone())?;
            let codes: Vec<Vec<u16>> = packs.iter().map(|pack| pack.codes(rows.clone())).collect();
            for (part, replicate) in replicates.iter_mut().enumerate() {
                let totals = [&mut totals.actual[part], &mut totals.expected[part]];
                replicate.take(&mut cutting.batches[part], &codes, cutting.strata.len(), totals);
            }
        }
        Ok((Share { strata: cutting.strata, replicates }, totals))
    }
}

#[derive(Default)]
struct Cutting {
    strata: Vec<Stratum>,
    /// For each stratum's key, its place among them.
    places: Vec<u32>,
    batches: [Batch; REPLICATES],
}

impl Cutting {
    fn cut(&mut self, stretcher: &Stretcher, rows: Range<usize>) -> Result<()> {
        let (trial, mut room) = (stretcher.trial, Vec::new());
        let lives = trial.lives.meeting(trial.window, &trial.segments, rows.clone(), &mut room);
        vectorised(
            #[inline(always)]
            || {
                for met in lives {
                    stretcher.cut(
                        met.segment.into(),
                        met.life,
                        #[inline(always)]
                        |stretch| {
                            let key = stretcher.key(stretch.stratum);
                            let stratum = match self.places.get(key) {
                                Some(&place) if place != UNSEEN => place,
                                _ => self.add(key, stretch.stratum),
                            };
                            let batch = &mut self.batches[stretch.replicate];
                            if let Some(lane) = stretch.event {
                                batch.events.push((batch.places.len(), lane));
                            }
                            batch.places.push((met.row - rows.start as u32, stratum));
                            batch.expected.push(stretch.expected);
                        },
                    )?;
                }
                Ok(())
            },
        )
    }

    #[cold]
    fn add(&mut self, key: usize, stratum: Stratum) -> u32 {
        self.places.resize(self.places.len().max(key + 1), UNSEEN);
        self.places[key] = self.strata.len() as u32;
        self.strata.push(stratum);
        self.places[key]
    }
}
