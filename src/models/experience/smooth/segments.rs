//! The laws of all the segments, each fitted alone or taken from a pool.

use super::fit::Fit;
use super::pool::{self, Observed, PoolSummary};
use super::separate;
use super::series::Failure;
use super::settings::{Method, Smoothing};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;

pub struct SegmentFits {
    /// One for each segment.
    pub fits: Vec<Fit>,
    /// The pool that most segments take their law from. If it failed, they were fitted alone.
    pub pool: Option<Result<PoolSummary, Failure>>,
}

/// A pool always learns from every segment. A segment's own settings say which law it takes.
pub fn fit_segments(
    observed: Observed,
    smoothings: &[Smoothing],
    progress: &Progress,
) -> Result<SegmentFits> {
    let is_pooled = |own: &Smoothing| {
        own.method.is_pooled() && (smoothings.len() > 1 || observed.references_for(own).is_some())
    };
    let mut fits: Vec<Option<Fit>> = vec![None; smoothings.len()];
    let mut waiting: Vec<usize> =
        (0..smoothings.len()).filter(|&segment| is_pooled(&smoothings[segment])).collect();
    let mut main_pool = None;
    let mut most_members = 0;
    while let Some(&leader) = waiting.first() {
        let settings = &smoothings[leader];
        let members: Vec<usize>;
        (members, waiting) =
            waiting.into_iter().partition(|&segment| smoothings[segment].pools_like(settings));
        let pool = pool::fit(observed, smoothings, settings, progress);
        progress.check()?;
        if let Ok(pool) = &pool {
            let laws = parallel::map(&members, |&segment| pool.law(segment, &smoothings[segment]));
            members.iter().zip(laws).for_each(|(&segment, law)| fits[segment] = Some(law));
        }
        if members.len() > most_members {
            most_members = members.len();
            main_pool = Some(pool.map(|pool| pool.summary()));
        }
    }
    progress.begin("Fitting laws", smoothings.len() as u64);
    let complete = |(segment, pooled): (usize, Option<Fit>)| {
        let fit = pooled.unwrap_or_else(|| {
            let mut own = smoothings[segment].clone();
            if is_pooled(&own) {
                own.method = Method::WhittakerLikelihood;
            }
            separate::fit(&observed.crude[segment], &own, observed.step, observed.horizon)
        });
        progress.advance(1).map(|()| fit)
    };
    let fits = parallel::map_owned(fits.into_iter().enumerate().collect(), complete);
    Ok(SegmentFits { fits: fits.into_iter().collect::<Result<_>>()?, pool: main_pool })
}
