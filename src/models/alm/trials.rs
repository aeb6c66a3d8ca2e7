//! Many small changes to the liabilities, each valued on the deterministic run of the whole fund.
//! They share the assets and the market, and take a lane each.

use super::central::Central;
use super::conditions::{Conditions, Marking};
use super::liabilities::rolled_forward;
use super::model::Model;
use super::opening::Opening;
use super::projection::{Policy, Projection, ScenarioRun};
use crate::base::error::Result;
use crate::base::lanes::{LANES, Lanes};
use crate::models::runoff::Flows;
use crate::models::scenarios::{Path, Scenarios};

pub struct Trials<'a> {
    opening: Opening<'a>,
    conditions: Conditions,
    best_estimate: f64,
}

impl<'a> Trials<'a> {
    pub fn new(model: &'a Model, years: usize) -> Trials<'a> {
        let certain = Scenarios::deterministic(model.economy(), years);
        let opening = Opening::new(model, &certain, Marking::AtHorizon);
        let mut conditions = Conditions::default();
        conditions.update(opening.market, certain.bundle(0, &mut Path::default()), &opening.needs);
        let mut trials = Trials { opening, conditions, best_estimate: 0.0 };
        let central = Central::of_model(&trials.opening);
        trials.best_estimate = trials.best_estimates(&central, &mut Projection::default()).0[0];
        trials
    }

    /// The opening market value, units included.
    pub fn assets(&self) -> f64 {
        self.opening.assets_with_units()
    }

    /// The rise in the best estimate when one product, named by its place, has other flows from the
    /// same opening reserve.
    pub fn losses(&self, changes: Vec<(usize, Flows)>) -> Result<Vec<f64>> {
        let rolled = |(product, flows)| Ok((product, rolled_forward(flows)?));
        let changes: Vec<(usize, Flows)> =
            changes.into_iter().map(rolled).collect::<Result<_>>()?;
        let mut projection = Projection::default();
        let mut losses = Vec::with_capacity(changes.len());
        for bundle in changes.chunks(LANES) {
            let products = self.opening.model.products.iter();
            let mut flows: Vec<_> = products.map(|own| [own.flows.as_slice(); LANES]).collect();
            for (lane, (product, changed)) in bundle.iter().enumerate() {
                flows[*product][lane] = changed;
            }
            let found = self.best_estimates(&Central::new(&self.opening, &flows), &mut projection);
            losses.extend(&(found - self.best_estimate).0[..bundle.len()]);
        }
        Ok(losses)
    }

    fn best_estimates(&self, central: &Central, projection: &mut Projection) -> Lanes {
        let Trials { opening, conditions, .. } = self;
        let run = ScenarioRun { opening, central, conditions, policy: Policy::Managed };
        projection.run(&run).best_estimate
    }
}
