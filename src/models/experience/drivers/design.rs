//! Groups of contracts, and the design matrix of their variables.

use std::ops::Range;

use crate::base::error::{Result, bail};
use crate::base::segments::Segments;

/// Beyond this a variable is an identifier or a measure, to be grouped into bands.
const MOST_LEVELS: usize = 200;

/// A group's number and its regressors.
pub type Group = (usize, Vec<(usize, f64)>);

/// An intercept, and an indicator for each level but the first of each variable.
pub struct Design {
    /// Each variable's name, its levels, and the places of its coefficients.
    pub variables: Vec<(String, Vec<String>, Range<usize>)>,
    /// Those that are fitted.
    pub groups: Vec<Group>,
    pub coefficients: usize,
}

impl Design {
    /// `has_events` is `None` for a group with no exposure. Also names the levels that have no
    /// event.
    pub fn new(groups: &Segments, has_events: &[Option<bool>]) -> Result<(Design, Vec<String>)> {
        let exposed = || (0..groups.len()).filter(|&group| has_events[group].is_some());
        let mut design = Design {
            variables: Vec::new(),
            groups: exposed().map(|group| (group, vec![(0, 1.0)])).collect(),
            coefficients: 1,
        };
        let mut without_events = Vec::new();
        for (place, name) in groups.columns.iter().enumerate() {
            let label = |group: usize| &groups.labels[group][place];
            let all = levels(&groups.labels, place);
            if all.len() > MOST_LEVELS {
                bail!(
                    "\"{name}\" has {} values, and the limit for a driver is {MOST_LEVELS}: group \
                     them into bands",
                    all.len()
                );
            }
            let mut kept = Vec::new();
            for level in all {
                match exposed()
                    .filter(|&group| label(group) == level)
                    .filter_map(|group| has_events[group])
                    .max()
                {
                    Some(true) => kept.push(level.clone()),
                    Some(false) => without_events.push(format!("{name} = {level}")),
                    None => {}
                }
            }
            let first = design.coefficients;
            design.groups.retain_mut(|(group, terms)| {
                let level = kept.iter().position(|level| level == label(*group));
                terms
                    .extend(level.filter(|&level| level > 0).map(|level| (first + level - 1, 1.0)));
                level.is_some()
            });
            design.coefficients += kept.len().saturating_sub(1);
            design.variables.push((name.clone(), kept, first..design.coefficients));
        }
        Ok((design, without_events))
    }
}

/// The labels of one variable, in the order in which the groups first have them.
pub fn levels(labels: &[Vec<String>], place: usize) -> Vec<&String> {
    let mut seen = foldhash::HashSet::default();
    labels.iter().map(|labels| &labels[place]).filter(|label| seen.insert(*label)).collect()
}
