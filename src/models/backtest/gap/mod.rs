//! The search for what explains the gap between a law and the facts.
//!
//! It builds a Poisson regression on the law, one variable at a time: the one that explains most
//! gets a factor for each level, and the others are tested again on what is left.

mod cut_book;
mod margins;
mod packs;
mod replicate;
mod settling;
mod share;
mod significance;
mod stretches;

use cut_book::CutBook;
use margins::Margin;
pub use margins::{Exits, Levels, REPLICATES, Time, replicate_of};
use settling::{Cause, settle};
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
        let expected: Vec<f64> = self.margins[cause].iter().map(expected).collect();
        self.scale(cause, &self.cause(cause).changes(&expected));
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

    fn settle(&mut self, variables: &[usize]) {
        let causes: Vec<Cause> = variables.iter().map(|&variable| self.cause(variable)).collect();
        let changes = settle(self.book.crossed(variables, &self.factors), &causes);
        variables.iter().zip(changes).for_each(|(&variable, own)| self.scale(variable, &own));
    }

    fn cause(&self, variable: usize) -> Cause<'_> {
        Cause { actual: &self.actual[variable], groups: &self.groups[variable] }
    }

    fn scale(&mut self, variable: usize, changes: &[f64]) {
        let factors = self.factors[variable].get_or_insert_with(|| vec![1.0; changes.len()]);
        factors.iter_mut().zip(changes).for_each(|(factor, change)| *factor *= change);
    }
}
