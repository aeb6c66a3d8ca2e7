//! Whether the levels of one variable differ by more than the book's own noise.

use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::margins::{Exits, Margin, REPLICATES};
use crate::base::math::distributions::chi_square_tail;
use crate::base::order::Order;
use crate::models::backtest::outcome::poisson_deviance;

/// Below this the deviance is too far from its χ² law.
const LEAST_EXPECTED: f64 = 5.0;
/// A variable, or a level, is given its own dispersion when the book's is rejected at these levels.
const VARIABLE_SIGNIFICANCE: f64 = 0.05;
const LEVEL_SIGNIFICANCE: f64 = 0.001;

/// The levels that are tested together: one alone, or all those too thin to stand alone.
pub type Group = Vec<usize>;

/// The variance of exits over what chance gives, and the degrees of freedom it was measured on.
#[derive(Clone, Copy, Debug)]
pub struct Noise {
    pub factor: f64,
    degrees: f64,
}

/// What a variable's groups show, under the factors so far.
pub struct Evidence {
    groups: Vec<GroupEvidence>,
    noise: Option<Noise>,
}

struct GroupEvidence {
    ratio: f64,
    deviance: f64,
    /// Williams's correction: the mean of that deviance when nothing is amiss.
    mean: f64,
    noise: Option<Noise>,
}

/// The groups of a variable, from its margin under the law alone.
pub fn groups(margin: &Margin) -> Vec<Group> {
    let total = Exits::sum(margin.iter().flatten());
    let can_stand = |exits: Exits| {
        let due = exits.expected * total.actual / total.expected;
        due >= LEAST_EXPECTED || exits.actual >= 12.0 + 5.0 * due
    };
    let (alone, thin): (Group, Group) =
        (0..margin.len()).partition(|&level| can_stand(Exits::sum(&margin[level])));
    let pooled = can_stand(Exits::sum(thin.iter().flat_map(|&level| &margin[level])));
    alone.into_iter().map(|level| vec![level]).chain(pooled.then_some(thin)).collect()
}

impl Noise {
    const CHANCE: Noise = Noise { factor: 1.0, degrees: f64::INFINITY };

    /// The book's: the median of the variables', by their degrees, and at least that of chance.
    pub fn common(evidence: &[Evidence]) -> Noise {
        let mut noises: Vec<Noise> = evidence.iter().filter_map(|it| it.noise).collect();
        noises.order_by(|a, b| a.factor.total_cmp(&b.factor));
        // The root keeps one variable of many levels from deciding alone.
        let weight: f64 = noises.iter().map(|noise| noise.degrees.sqrt()).sum();
        let degrees = noises.iter().map(|noise| noise.degrees).sum::<f64>() / 2.0;
        let mut below = 0.0;
        let median = noises.iter().find(|noise| {
            below += noise.degrees.sqrt();
            2.0 * below >= weight
        });
        let median = median.filter(|noise| noise.factor > 1.0);
        median.map_or(Noise::CHANCE, |noise| Noise { factor: noise.factor, degrees })
    }

    fn measured(squares: f64, degrees: f64) -> Option<Noise> {
        (degrees >= 2.0).then_some(Noise { factor: squares / degrees, degrees })
    }

    fn or_clearly_higher(self, own: Option<Noise>, significance: f64) -> Noise {
        let is_higher = |own: &Noise| {
            chi_square_tail(own.factor / self.factor * own.degrees, own.degrees) < significance
        };
        own.filter(is_higher).unwrap_or(self)
    }
}

impl Evidence {
    pub fn of(margin: &Margin, groups: &[Group]) -> Evidence {
        let cells_of = |group: &Group| -> [Exits; REPLICATES] {
            std::array::from_fn(|part| Exits::sum(group.iter().map(|&level| &margin[level][part])))
        };
        let mut cells: Vec<[Exits; REPLICATES]> = groups.iter().map(cells_of).collect();
        let total = Exits::sum(cells.iter().flatten());
        let sums: Vec<Exits> = cells.iter().map(Exits::sum).collect();
        fit_main_effects(&mut cells);

        // Pearson's χ² of what is left, over the cells that expect an exit or more.
        let counts = |cell: &Exits| cell.expected >= 1.0;
        let used_parts = (0..REPLICATES).filter(|&part| cells.iter().any(|own| counts(&own[part])));
        let mut degrees = 1.0 - used_parts.count() as f64;
        let mut squares = 0.0;
        let mut evidence = Vec::new();
        for (own, sum) in cells.iter().zip(sums) {
            let used = || own.iter().filter(|cell| counts(cell));
            let own_squares: f64 =
                used().map(|cell| (cell.actual - cell.expected).powi(2) / cell.expected).sum();
            let own_degrees = used().count().saturating_sub(1) as f64;
            squares += own_squares;
            degrees += own_degrees;
            let due = sum.expected * total.actual / total.expected;
            let size = due.max(LEAST_EXPECTED);
            evidence.push(GroupEvidence {
                ratio: sum.actual / due,
                deviance: poisson_deviance(sum.actual, due),
                mean: 1.0 + (1.0 + 1.0 / size) / (6.0 * size),
                noise: Noise::measured(own_squares, own_degrees),
            });
        }
        Evidence { groups: evidence, noise: Noise::measured(squares, degrees) }
    }

    pub fn deviance(&self) -> f64 {
        self.groups.iter().map(|group| group.deviance).sum()
    }

    pub fn degrees(&self) -> usize {
        self.groups.len().saturating_sub(1)
    }

    pub fn ratio(&self, group: usize) -> f64 {
        self.groups[group].ratio
    }

    /// The groups, by what they add to the deviance, the most first.
    pub fn groups_by_deviance(&self) -> Vec<usize> {
        let mut places: Vec<usize> = (0..self.groups.len()).collect();
        places.order_by(|&a, &b| self.groups[b].deviance.total_cmp(&self.groups[a].deviance));
        places
    }

    pub fn noise(&self, common: Noise) -> Noise {
        common.or_clearly_higher(self.noise, VARIABLE_SIGNIFICANCE)
    }

    /// The chance of such a deviance if the variable has no effect; nothing with one group.
    pub fn p_value(&self, common: Noise) -> Option<f64> {
        let degrees = Some(self.degrees() as f64).filter(|&degrees| degrees > 0.0)?;
        let noise = self.noise(common);
        let scaled = |group: &GroupEvidence| {
            let own = noise.or_clearly_higher(group.noise, LEVEL_SIGNIFICANCE);
            group.deviance / group.mean / own.factor
        };
        let statistic: f64 = self.groups.iter().map(scaled).sum();
        let law = FisherSnedecor::new(degrees, noise.degrees).ok();
        Some(match law.filter(|_| noise.degrees.is_finite() && statistic.is_finite()) {
            Some(law) => law.sf(statistic / degrees),
            None => chi_square_tail(statistic, degrees),
        })
    }

    /// About −2 log p, which still ranks variables where p is too small to be written.
    pub fn strength(&self, common: Noise) -> f64 {
        let degrees = self.degrees().max(1) as f64;
        let statistic = (self.deviance() / common.factor).max(degrees);
        statistic - degrees - degrees * (statistic / degrees).ln()
    }
}

/// Scales the expected exits until they add up to the actual ones in each group and each part.
fn fit_main_effects(cells: &mut [[Exits; REPLICATES]]) {
    let scale = |sum: Exits| if sum.expected > 0.0 { sum.actual / sum.expected } else { 0.0 };
    for _ in 0..8 {
        for own in cells.iter_mut() {
            let factor = scale(Exits::sum(&*own));
            own.iter_mut().for_each(|cell| cell.expected *= factor);
        }
        for part in 0..REPLICATES {
            let factor = scale(Exits::sum(cells.iter().map(|own| &own[part])));
            cells.iter_mut().for_each(|own| own[part].expected *= factor);
        }
    }
}
