//! The roll-forward of the book, from the contracts in force before to those in force now.

use super::{Pair, Reconciliation, Standing};
use crate::base::parallel;
use crate::book::extract::settings::Cause;

const PAIRS_PER_TASK: usize = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Movement {
    Opening,
    New,
    Backdated,
    Revived,
    Surrender,
    Death,
    Other,
    Vanished,
    /// In both files, and within `extract.where` in only one.
    Filtered,
    Revaluation,
    Closing,
}

impl Movement {
    /// In the order of the variants.
    const ALL: [Movement; 11] = {
        use Movement::*;
        [
            Opening,
            New,
            Backdated,
            Revived,
            Surrender,
            Death,
            Other,
            Vanished,
            Filtered,
            Revaluation,
            Closing,
        ]
    };

    pub fn word(self) -> &'static str {
        match self {
            Movement::Opening => "opening",
            Movement::New => "new",
            Movement::Backdated => "backdated",
            Movement::Revived => "revived",
            Movement::Surrender => "surrender",
            Movement::Death => "death",
            Movement::Other => "other",
            Movement::Vanished => "vanished",
            Movement::Filtered => "filtered",
            Movement::Revaluation => "revaluation",
            Movement::Closing => "closing",
        }
    }

    fn of_exit(cause: Cause) -> Movement {
        match cause {
            Cause::Surrender => Movement::Surrender,
            Cause::Death => Movement::Death,
            Cause::Other | Cause::InForce => Movement::Other,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct MovementTotal {
    pub movement: Movement,
    /// Exits are negative.
    pub contracts: i64,
    /// `None` unless both extracts have reserves.
    pub reserve: Option<f64>,
}

impl Reconciliation {
    /// How a contract came into the book since the previous extract, and how it left.
    #[inline]
    pub fn arrival_and_departure(&self, pair: Pair) -> [Option<Movement>; 2] {
        let first_seen = || {
            let issue = self.now.contracts.issue.dates[pair.now? as usize];
            Some(if issue > self.before.contracts.as_of {
                Movement::New
            } else {
                Movement::Backdated
            })
        };
        match self.standings(pair) {
            (Standing::InForce, Standing::Out(cause)) => [None, Some(Movement::of_exit(cause))],
            (Standing::InForce, Standing::Absent) => [None, Some(Movement::Vanished)],
            (Standing::InForce, Standing::Outside) => [None, Some(Movement::Filtered)],
            (Standing::Outside, Standing::InForce) => [Some(Movement::Filtered), None],
            (Standing::Out(_), Standing::InForce) => [Some(Movement::Revived), None],
            (Standing::Absent, Standing::InForce) => [first_seen(), None],
            (Standing::Absent, Standing::Out(cause)) => {
                [first_seen(), Some(Movement::of_exit(cause))]
            }
            _ => [None, None],
        }
    }

    /// What a contract adds to each movement. It arrives with its reserve now, and leaves with the
    /// reserve that it opened or arrived with.
    #[inline]
    fn contribute(&self, pair: Pair, mut add: impl FnMut(Movement, i64, f64)) {
        let (was, is) = self.standings(pair);
        let before = self.before.reserve(pair.before).unwrap_or(0.0);
        let now = self.now.reserve(pair.now).unwrap_or(0.0);
        let [arrival, departure] = self.arrival_and_departure(pair);
        if was == Standing::InForce {
            add(Movement::Opening, 1, before);
        }
        if let Some(arrival) = arrival {
            add(arrival, 1, now);
        }
        if let Some(departure) = departure {
            add(departure, -1, if arrival.is_some() { -now } else { -before });
        }
        if was == Standing::InForce && is == Standing::InForce && now != before {
            add(Movement::Revaluation, 0, now - before);
        }
        if is == Standing::InForce {
            add(Movement::Closing, 1, now);
        }
    }

    pub fn movements(&self) -> Vec<MovementTotal> {
        let blank = [(0, 0.0); Movement::ALL.len()];
        let runs =
            [&self.changed, &self.arrived].into_iter().flat_map(|it| it.chunks(PAIRS_PER_TASK));
        let mut parts = parallel::map_owned(runs.collect(), |run: &[Pair]| {
            let mut sums = blank;
            for &pair in run {
                self.contribute(pair, |movement, contracts, reserve| {
                    sums[movement as usize].0 += contracts;
                    sums[movement as usize].1 += reserve;
                });
            }
            sums
        });
        let (stayers, mut stayed) = (self.stayers, blank);
        stayed[Movement::Opening as usize] = (stayers.contracts, stayers.reserve_before);
        stayed[Movement::Revaluation as usize] = (0, stayers.revaluation);
        stayed[Movement::Closing as usize] = (stayers.contracts, stayers.reserve_now);
        parts.push(stayed);
        for (&cause, (contracts, reserve)) in Cause::ALL.iter().zip(self.leavers) {
            let mut left = blank;
            left[Movement::Opening as usize] = (contracts, reserve);
            left[Movement::of_exit(cause) as usize] = (-contracts, 0.0 - reserve);
            parts.push(left);
        }
        let has_reserves = self.before.reserves.is_some() && self.now.reserves.is_some();
        let total = |movement: Movement| {
            let sums = || parts.iter().map(|sums| sums[movement as usize]);
            MovementTotal {
                movement,
                contracts: sums().map(|sum| sum.0).sum(),
                reserve: has_reserves.then(|| sums().map(|sum| sum.1).sum()),
            }
        };
        let is_shown = |total: &MovementTotal| {
            total.movement != Movement::Filtered
                || total.contracts != 0
                || total.reserve.is_some_and(|reserve| reserve != 0.0)
        };
        Movement::ALL.map(total).into_iter().filter(is_shown).collect()
    }

    pub fn pairs_in(&self, wanted: Movement) -> Vec<Pair> {
        self.pairs_where(&|pair| {
            let mut is_in = false;
            self.contribute(pair, |movement, _, _| is_in |= movement == wanted);
            is_in
        })
    }
}
