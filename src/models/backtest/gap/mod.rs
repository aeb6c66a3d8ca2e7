//! The search for what explains the gap between a law and the facts.
//!
//! It builds a Poisson regression on the law, one variable at a time: the one that explains most
//! gets a factor for each level, and the others are tested again on what is left.

mod cut_book;
mod margins;
mod packs;
mod replicate;
mod share;
mod significance;
mod stretches;

use cut_book::{Crossed, CutBook};
use margins::Margin;
pub use margins::{Exits, Levels, REPLICATES, Time, replicate_of};
use significance::{Evidence, Group, Noise};

use super::pieces::Trial;
use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::parallel;
use crate::base::progress::Progress;

/// The chance that anything explains, in a book with no effect.
pub const SIGNIFICANCE: f64 = 0.05;
/// Passes over the book after each new cause.
const MOST_ROUNDS: usize = 6;
const MOST_CROSSED: usize = 1 << 20;
const MOST_SWEEPS: usize = 100;
const SETTLED_DEVIANCE: f64 = 0.01;

/// A way to read a column. Those of one name, such as codes and their bands, compete.
pub struct Suspect<'a> {
    pub name: &'a str,
    pub levels: &'a Levels,
}

pub struct LevelExits {
    /// `None` for the levels that are too thin to stand alone, taken together.
    pub level: Option<usize>,
    /// Under the law alone.
    pub exits: Exits,
    /// Actual ÷ expected under the overall ratio and the causes found before.
    pub left_over: f64,
}

pub struct Explanation {
    /// Its place among the suspects.
    pub suspect: usize,
    pub deviance: f64,
    pub degrees: usize,
    /// Allowing for the number of variables tried, and for dispersion.
    pub p_value: Option<f64>,
    pub dispersion: f64,
    /// The level that adds most to the deviance comes first.
    pub levels: Vec<LevelExits>,
}

pub struct Gap {
    pub total: Exits,
    /// Those that explain, in the order found, and then the rest.
    pub explanations: Vec<Explanation>,
}

impl Explanation {
    pub fn explains(&self) -> bool {
        self.p_value.is_some_and(|p_value| p_value < SIGNIFICANCE)
    }
}

impl Gap {
    pub fn ratio_without(&self, exits: Exits) -> Option<f64> {
        let expected = self.total.expected - exits.expected;
        (expected > 1e-4).then(|| (self.total.actual - exits.actual) / expected)
    }

    /// A level's exits beyond those that the overall ratio gives it.
    pub fn excess(&self, exits: Exits) -> f64 {
        exits.actual - exits.expected * self.total.actual / self.total.expected
    }
}

/// The regression so far.
struct Search<'a> {
    book: CutBook<'a>,
    progress: &'a Progress,
    groups: Vec<Vec<Group>>,
    /// The exits of each level.
    actual: Vec<Vec<f64>>,
    factors: Vec<Option<Vec<f64>>>,
    /// Under the factors.
    margins: Vec<Margin>,
}

pub fn search(trial: &Trial, suspects: &[Suspect], progress: &Progress) -> Result<Gap> {
    let levels: Vec<&Levels> = suspects.iter().map(|suspect| suspect.levels).collect();
    let factors = vec![None; suspects.len()];
    let (book, of_law) = CutBook::of(trial, &levels, progress)?;
    let groups: Vec<Vec<Group>> = of_law.iter().map(significance::groups).collect();
    let tried = groups.iter().filter(|groups| groups.len() > 1).count() as f64;
    let actual_of = |margin: &Margin| margin.iter().map(|parts| Exits::sum(parts).actual).collect();
    let actual = of_law.iter().map(actual_of).collect();
    let mut search = Search { book, progress, groups, actual, factors, margins: of_law.clone() };

    let mut open: Vec<usize> = (0..suspects.len()).collect();
    let mut explanations: Vec<Explanation> = Vec::new();
    while !open.is_empty() {
        let evidence = search.evidence();
        let noise = Noise::common(&evidence);
        let explanation = |&suspect: &usize| {
            let own = &evidence[suspect];
            let level = |place: usize| {
                let group = &search.groups[suspect][place];
                let exits = Exits::sum(group.iter().flat_map(|&level| &of_law[suspect][level]));
                LevelExits {
                    level: (group.len() == 1).then(|| group[0]),
                    exits,
                    left_over: own.ratio(place),
                }
            };
            Explanation {
                suspect,
                deviance: own.deviance(),
                degrees: own.degrees(),
                // Šidák's correction.
                p_value: own.p_value(noise).map(|alone| -(tried * (-alone).ln_1p()).exp_m1()),
                dispersion: own.noise(noise).factor,
                levels: own.groups_by_deviance().into_iter().map(level).collect(),
            }
        };
        let mut tested: Vec<Explanation> = open.iter().map(explanation).collect();
        let rank = |it: &Explanation| match it.explains() {
            true => -evidence[it.suspect].strength(noise),
            false => it.p_value.unwrap_or(2.0),
        };
        tested.order_by(|a, b| rank(a).total_cmp(&rank(b)));
        // Noise gets no factor, so once nothing explains, the other tests stand as they are.
        let cause = Some(&tested[0]).filter(|first| first.explains()).map(|first| first.suspect);
        tested.truncate(if cause.is_some() { 1 } else { open.len() });
        for explanation in tested {
            if open.contains(&explanation.suspect) {
                open.retain(|&other| suspects[other].name != suspects[explanation.suspect].name);
                explanations.push(explanation);
            }
        }
        if let Some(cause) = cause.filter(|_| !open.is_empty()) {
            search.take_in(cause, noise)?;
        }
    }
    let total = of_law.first().map(|margin| Exits::sum(margin.iter().flatten()));
    Ok(Gap { total: total.unwrap_or_default(), explanations })
}

impl Search<'_> {
    fn evidence(&self) -> Vec<Evidence> {
        parallel::tasks(self.margins.len(), |it| Evidence::of(&self.margins[it], &self.groups[it]))
    }

    /// Fits a variable's factors, and again those of the earlier causes, which this unsettles.
    /// Otherwise a copy of such a cause would be credited with what it no longer accounts for.
    fn take_in(&mut self, cause: usize, noise: Noise) -> Result<()> {
        let expected = |parts: &[Exits; REPLICATES]| Exits::sum(parts).expected;
        self.refit(cause, &self.margins[cause].iter().map(expected).collect::<Vec<_>>());
        let earlier =
            (0..self.factors.len()).filter(|&it| it != cause && self.factors[it].is_some());
        let mut causes: Vec<usize> = [cause].into_iter().chain(earlier).collect();
        for _ in 0..MOST_ROUNDS {
            let mut chosen = Vec::new();
            for &variable in causes.iter().filter(|_| causes.len() > 1) {
                chosen.push(variable);
                if self.book.crossed_size(&chosen) > MOST_CROSSED {
                    chosen.pop();
                }
            }
            if !chosen.is_empty() {
                self.settle(&chosen);
            }
            self.book.expect(&mut self.margins, &self.factors, self.progress)?;
            let left_over = |&variable: &usize| {
                let evidence = Evidence::of(&self.margins[variable], &self.groups[variable]);
                (variable, evidence.deviance() / noise.factor)
            };
            let mut unsettled: Vec<_> = causes.iter().map(left_over).collect();
            unsettled.order_by(|a, b| b.1.total_cmp(&a.1));
            if unsettled[0].1 <= 1.0 {
                break;
            }
            causes = unsettled.iter().map(|it| it.0).collect();
        }
        Ok(())
    }

    /// Variables that overlap, as duration and year of issue do, settle slowly. So they are fitted
    /// in turn on the table of their combinations, which is far smaller than the book.
    fn settle(&mut self, variables: &[usize]) {
        let Crossed { mut exits, levels } = self.book.crossed(variables, &self.factors);
        for _ in 0..MOST_SWEEPS {
            let mut unsettled = 0.0;
            for (&variable, levels) in variables.iter().zip(&levels) {
                let expected = by_level(&exits, levels, self.margins[variable].len());
                let changes = self.refit(variable, &expected);
                scale(&mut exits, levels, &changes);
                let moved = |(change, exits): (&f64, &f64)| (change - 1.0).powi(2) * exits;
                unsettled += changes.iter().zip(&expected).map(moved).sum::<f64>();
            }
            if unsettled < SETTLED_DEVIANCE {
                break;
            }
        }
    }

    /// Scales a variable's factors until its levels, which now expect these exits, have their share
    /// of the actual ones. Returns by how much.
    fn refit(&mut self, variable: usize, expected: &[f64]) -> Vec<f64> {
        let actual = &self.actual[variable];
        let overall = actual.iter().sum::<f64>() / expected.iter().sum::<f64>();
        let mut changes = vec![1.0; actual.len()];
        for group in &self.groups[variable] {
            let actual: f64 = group.iter().map(|&level| actual[level]).sum();
            let due = overall * group.iter().map(|&level| expected[level]).sum::<f64>();
            if due > 0.0 {
                group.iter().for_each(|&level| changes[level] = actual / due);
            }
        }
        let factors = self.factors[variable].get_or_insert_with(|| vec![1.0; changes.len()]);
        factors.iter_mut().zip(&changes).for_each(|(factor, change)| *factor *= change);
        changes
    }
}

/// Neighbours often have one level, so they add to sums of their own, and do not wait for each other.
fn by_level(exits: &[f64], levels: &[u16], count: usize) -> Vec<f64> {
    let mut sums = vec![[0.0; 4]; count];
    for at in 0..exits.len().min(levels.len()) {
        sums[usize::from(levels[at])][at % 4] += exits[at];
    }
    sums.iter().map(|sums| sums.iter().sum()).collect()
}

fn scale(exits: &mut [f64], levels: &[u16], factors: &[f64]) {
    for (exits, &level) in exits.iter_mut().zip(levels) {
        *exits *= factors[usize::from(level)];
    }
}
