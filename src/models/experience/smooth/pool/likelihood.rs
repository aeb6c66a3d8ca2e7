//! The penalised Poisson likelihood of all the segments, and Newton's step for it.
//!
//! The parameters are the common ones (θ, the jump's term and β), then each segment's δ. A δ meets
//! only the common parameters, so it is eliminated segment by segment.

use std::ops::Range;

use super::design::{Design, Role};
use crate::base::math::fitting::{
    Autoregression, Concave, Envelope, EnvelopeFactors, Penalty, Summit,
};

/// Each segment's steps, one segment after another.
pub struct Counts {
    pub steps: usize,
    pub events: Vec<f64>,
    pub exposure: Vec<f64>,
}

/// Where the common parameters stand.
pub struct Layout {
    pub len: usize,
    /// θ: one for each step, or a single level if a reference table gives the shape.
    pub shape: Range<usize>,
    /// The parameter of each step. The jump's own term stands in for its θ, which so has no data.
    pub of_step: Vec<usize>,
    /// The β of each segment.
    pub of_segment: Vec<Vec<usize>>,
    pub order: usize,
    penalty: Penalty,
    /// The parameters that are not β.
    own: Range<usize>,
}

#[derive(Clone, Copy)]
pub struct Likelihood<'a> {
    pub counts: &'a Counts,
    pub layout: &'a Layout,
    pub lambda: f64,
    /// The law of each δ, if there are any.
    pub deviations: Option<Autoregression>,
}

pub struct Curvature {
    /// Of the common parameters, once the δ are eliminated.
    pub common: EnvelopeFactors,
    log_determinant_of_deviations: f64,
}

impl Counts {
    pub fn of(&self, segment: usize) -> Range<usize> {
        segment * self.steps..(segment + 1) * self.steps
    }
}

impl Layout {
    pub fn new(
        design: &Design,
        steps: usize,
        has_shape: bool,
        jump: Option<usize>,
        order: usize,
    ) -> Layout {
        let shape_len = if has_shape { steps } else { 1 };
        // The levels of one variable never meet. If they are many, eliminating them first keeps
        // the work linear in their number.
        let leading = if design.of_largest > shape_len { design.of_largest } else { 0 };
        let shape = leading..leading + shape_len;
        let own = leading..shape.end + usize::from(jump.is_some());
        let of_step = |step: usize| match step {
            step if Some(step) == jump => shape.end,
            step if has_shape => leading + step,
            _ => leading,
        };
        let mut layout = Layout {
            len: design.free + own.len(),
            of_step: (0..steps).map(of_step).collect(),
            of_segment: Vec::new(),
            order,
            penalty: Penalty::new(shape_len, order),
            shape,
            own,
        };
        let of_segment = |segment: usize| -> Vec<usize> {
            design.roles(segment).filter_map(|role| layout.of_level(role)).collect()
        };
        layout.of_segment = (0..design.of_segment.len()).map(of_segment).collect();
        layout
    }

    pub fn of_level(&self, role: Role) -> Option<usize> {
        role.place()
            .map(|place| if place < self.own.start { place } else { place + self.own.len() })
    }

    /// The same log hazard everywhere.
    pub fn flat(&self, log_hazard: f64) -> Vec<f64> {
        let mut at = vec![0.0; self.len];
        at[self.own.clone()].fill(log_hazard);
        at
    }

    fn zeros(&self, has_deviations: bool) -> Envelope {
        let is_banded = !has_deviations && self.shape.start == 0;
        Envelope::zeros(self.len, &|row| match row {
            row if row < self.shape.start => row,
            row if row < self.shape.end && is_banded => row.saturating_sub(self.order),
            _ => 0,
        })
    }
}

impl Likelihood<'_> {
    /// Laplace's approximation of the log marginal likelihood, but for a constant.
    pub fn marginal(&self, summit: &Summit<Self>) -> f64 {
        let rank = self.layout.shape.len().saturating_sub(self.layout.order) as f64;
        let segments = self.layout.of_segment.len() as f64;
        let of_prior = rank * self.lambda.ln()
            + self.deviations.map_or(0.0, |law| segments * law.log_determinant(self.counts.steps));
        let Curvature { common, log_determinant_of_deviations } = &summit.curvature;
        summit.value + 0.5 * (of_prior - common.log_determinant() - log_determinant_of_deviations)
    }

    /// Where a segment's δ stands among all the parameters.
    pub fn deviation_of(&self, segment: usize) -> Range<usize> {
        let cells = self.counts.of(segment);
        self.layout.len + cells.start..self.layout.len + cells.end
    }

    /// Adds a segment's information on a common move of all its steps to its β.
    fn add_levels(&self, segment: usize, information: &[f64], matrix: &mut Envelope) {
        let levels = &self.layout.of_segment[segment];
        let total: f64 = information.iter().sum();
        for (count, &level) in levels.iter().enumerate() {
            levels[..=count].iter().for_each(|&other| matrix.add(level, other, total));
            for (&parameter, &information) in self.layout.of_step.iter().zip(information) {
                matrix.add(level, parameter, information);
            }
        }
    }

    /// Adds a lower triangle of steps to their parameters, which two steps may share.
    fn add_steps(&self, triangle: &[f64], matrix: &mut Envelope) {
        let of_step = &self.layout.of_step;
        for (row, &own) in of_step.iter().enumerate() {
            let cells = &triangle[row * (row + 1) / 2..][..row];
            for (&other, cell) in of_step.iter().zip(cells) {
                matrix.add(own, other, if own == other { 2.0 * cell } else { *cell });
            }
            matrix.add(own, own, triangle[row * (row + 3) / 2]);
        }
    }
}

impl Concave for Likelihood<'_> {
    /// The events expected in each cell.
    type Point = Vec<f64>;
    type Curvature = Curvature;

    fn evaluate(&self, at: &[f64]) -> (f64, Vec<f64>) {
        let Likelihood { counts, layout, lambda, deviations } = *self;
        let shape: Vec<f64> = layout.of_step.iter().map(|&parameter| at[parameter]).collect();
        let mut value = -0.5 * lambda * layout.penalty.roughness(&at[layout.shape.clone()]);
        let mut expected = vec![0.0; counts.events.len()];
        for (segment, levels) in layout.of_segment.iter().enumerate() {
            let level: f64 = levels.iter().map(|&level| at[level]).sum();
            let own = deviations.map(|law| {
                let own = &at[self.deviation_of(segment)];
                value -= 0.5 * law.roughness(own);
                own
            });
            for (step, cell) in counts.of(segment).enumerate() {
                if counts.exposure[cell] > 0.0 {
                    let log_hazard = shape[step] + level + own.map_or(0.0, |own| own[step]);
                    expected[cell] = counts.exposure[cell] * log_hazard.exp();
                    value += counts.events[cell] * log_hazard - expected[cell];
                }
            }
        }
        (value, expected)
    }

    fn newton_step(&self, at: &[f64], expected: &Vec<f64>) -> Option<(Vec<f64>, Curvature)> {
        let Likelihood { counts, layout, lambda, deviations } = *self;
        let steps = counts.steps;
        let mut matrix = layout.zeros(deviations.is_some());
        let mut step = vec![0.0; at.len()];
        let mut triangle = vec![0.0; deviations.map_or(0, |_| steps * (steps + 1) / 2)];
        let mut eliminated = Vec::new();
        let [mut residuals, mut information, mut of_steps] = [(); 3].map(|()| vec![0.0; steps]);
        for (segment, levels) in layout.of_segment.iter().enumerate() {
            let events = &counts.events[counts.of(segment)];
            let expected = &expected[counts.of(segment)];
            for place in 0..steps {
                residuals[place] = events[place] - expected[place];
                of_steps[place] += expected[place];
            }
            information.copy_from_slice(expected);
            if let Some(law) = deviations {
                // The step that δ would take alone, and what it leaves for the common parameters.
                let factors = law.factor(expected);
                let own = &mut step[self.deviation_of(segment)];
                own.copy_from_slice(&residuals);
                law.subtract_pull(&at[self.deviation_of(segment)], own);
                factors.solve(own);
                factors.solve(&mut information);
                for place in 0..steps {
                    residuals[place] -= expected[place] * own[place];
                    information[place] = expected[place] * (1.0 - information[place]);
                }
                factors.subtract_sandwich(expected, &mut triangle);
                eliminated.push(factors);
            }
            layout
                .of_step
                .iter()
                .zip(&residuals)
                .for_each(|(&own, residual)| step[own] += residual);
            let total: f64 = residuals.iter().sum();
            levels.iter().for_each(|&level| step[level] += total);
            self.add_levels(segment, &information, &mut matrix);
        }
        layout.of_step.iter().zip(of_steps).for_each(|(&own, total)| matrix.add(own, own, total));
        if deviations.is_some() {
            self.add_steps(&triangle, &mut matrix);
        }
        let shape = layout.shape.clone();
        layout.penalty.add_to(&mut matrix, lambda, &|place| shape.start + place);
        layout.penalty.subtract_pull(lambda, &at[shape.clone()], &mut step[shape]);
        let common = matrix.factor()?;
        common.solve(&mut step[..layout.len]);

        // Each δ gives back what the common step has taken over.
        for (segment, factors) in eliminated.iter().enumerate() {
            let level: f64 = layout.of_segment[segment].iter().map(|&level| step[level]).sum();
            for (place, cell) in counts.of(segment).enumerate() {
                residuals[place] = expected[cell] * (step[layout.of_step[place]] + level);
            }
            factors.solve(&mut residuals);
            let own = &mut step[self.deviation_of(segment)];
            own.iter_mut().zip(&residuals).for_each(|(own, taken)| *own -= taken);
        }
        let log_determinant_of_deviations = eliminated.iter().map(|it| it.log_determinant()).sum();
        Some((step, Curvature { common, log_determinant_of_deviations }))
    }
}
