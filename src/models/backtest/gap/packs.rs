//! Columns of few levels taken together, so that one code and one sum serve them all.

use std::ops::Range;

use super::margins::Levels;
use crate::base::lanes::vectorised;
use crate::base::table::Labels;

/// The sums of this many combinations stay in a core's own cache.
const MOST_COMBINATIONS: usize = 2048;

pub struct Pack<'a> {
    /// Each with its place among the variables. The last one's level changes fastest.
    columns: Vec<(usize, &'a Labels)>,
    pub combinations: usize,
}

/// No column may have more levels than 16 bits can number.
pub fn packs<'a>(variables: &[&'a Levels]) -> Vec<Pack<'a>> {
    let mut packs: Vec<Pack> = Vec::new();
    for (variable, levels) in variables.iter().enumerate() {
        let Levels::Column(labels) = levels else { continue };
        let count = levels.count();
        match packs.iter_mut().find(|pack| pack.combinations * count <= MOST_COMBINATIONS) {
            Some(pack) => {
                pack.columns.push((variable, labels));
                pack.combinations *= count;
            }
            None => packs.push(Pack { columns: vec![(variable, labels)], combinations: count }),
        }
    }
    packs
}

impl Pack<'_> {
    /// The combination of each of these rows.
    pub fn codes(&self, rows: Range<usize>) -> Vec<u16> {
        let mut codes = vec![0; rows.len()];
        for (_, labels) in &self.columns {
            let count = labels.names.len() as u16;
            let (own, codes) = (&labels.codes[rows.clone()], codes.as_mut_slice());
            vectorised(
                #[inline(always)]
                move || {
                    for (code, &own) in codes.iter_mut().zip(own) {
                        *code = *code * count + own as u16;
                    }
                },
            );
        }
        codes
    }

    /// Each of its variables, with its level in one combination.
    pub fn levels(&self, mut code: usize) -> impl Iterator<Item = (usize, usize)> {
        self.columns.iter().rev().map(move |(variable, labels)| {
            let level = code % labels.names.len();
            code /= labels.names.len();
            (*variable, level)
        })
    }

    pub fn has_any(&self, is_one: impl Fn(usize) -> bool) -> bool {
        self.columns.iter().any(|&(variable, _)| is_one(variable))
    }
}
