//! From the charges of single risks to the basic SCR.

use super::correlations::Consistent;
use super::given::Given;
use super::internal::InternalModel;
use super::modules::{Charge, Module};
use super::runs::Run;
use crate::base::error::{Error, Result};

/// A module, and all that lies under it.
#[derive(Clone, Debug)]
pub struct Node {
    pub module: Module,
    /// `None` if nothing in it is computed or given. It then counts as 0.
    pub charge: Option<Charge>,
    pub source: Provenance,
    pub parts: Vec<Node>,
    /// The standard formula's parts that have a charge, and that an internal model does not count.
    pub left_out: Vec<Module>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// From a shocked run.
    Computed,
    Given,
    /// From its parts.
    Aggregated,
    NotComputed,
}

/// The tree under the basic SCR (art. 87, 136, 164 and 168).
pub fn aggregate(
    runs: &[Run],
    given: &Given,
    correlations: &Consistent,
    internal: &InternalModel,
) -> Result<Node> {
    internal.check_complete()?;
    Inputs { runs, given, correlations, internal }.node(Module::Bscr)
}

struct Inputs<'a> {
    runs: &'a [Run],
    given: &'a Given,
    correlations: &'a Consistent,
    internal: &'a InternalModel,
}

impl Inputs<'_> {
    fn node(&self, module: Module) -> Result<Node> {
        let (parts, left_out) = if self.is_internal(module) {
            (self.internal.life_parts(), self.left_out_of(module))
        } else {
            (module.parts().to_vec(), Vec::new())
        };
        let parts = parts.into_iter().map(|part| self.node(part)).collect::<Result<_>>()?;
        let mut node =
            Node { module, charge: None, source: Provenance::NotComputed, parts, left_out };
        if let Some(amount) = self.given.gross.of(module) {
            node.charge = Some(Charge::unabsorbed(amount));
            node.source = Provenance::Given;
        } else if let Some(run) = self.runs.iter().find(|run| run.module == module) {
            node.charge = Some(run.charge());
            node.source = Provenance::Computed;
        } else if node.parts.iter().any(|part| part.charge.is_some()) {
            node.charge = Some(self.of_parts(&node));
            node.source = Provenance::Aggregated;
        }
        match (&mut node.charge, self.given.net.of(module)) {
            (Some(charge), Some(net)) => charge.net = net,
            (None, Some(_)) => {
                let fix = format_args!(
                    "a net charge needs its gross one: set capital.given.{module} too"
                );
                return Err(Error::setting(format!("capital.given.net.{module}"), fix));
            }
            (_, None) => {}
        }
        Ok(node)
    }

    fn is_internal(&self, module: Module) -> bool {
        module == Module::Life && self.internal.aggregates_life()
    }

    fn left_out_of(&self, whole: Module) -> Vec<Module> {
        let counted = self.internal.life_parts();
        let is_left_out = |&module: &Module| {
            let computed = self.runs.iter().find(|run| run.module == module).map(Run::charge);
            let charge = self.given.gross.of(module).map(Charge::unabsorbed).or(computed);
            let is_counted = module == whole || counted.iter().any(|part| part.covers(module));
            !is_counted && charge.is_some_and(|charge| charge != Charge::default())
        };
        Module::ALL
            .iter()
            .copied()
            .filter(|&module| whole.covers(module))
            .filter(is_left_out)
            .collect()
    }

    fn of_parts(&self, node: &Node) -> Charge {
        if let Some(worst) = node.worst_part() {
            return worst.counted();
        }
        let rate_scenario = node.find(Module::Rate).and_then(Node::worst_part);
        let rates_rise = rate_scenario.is_some_and(|scenario| scenario.module == Module::RateUp);
        let combined = |amount: fn(Charge) -> f64| {
            let amounts: Vec<f64> = node.parts.iter().map(|part| amount(part.counted())).collect();
            if self.is_internal(node.module) {
                self.internal.combine(&amounts)
            } else {
                self.correlations.combine(node.module, &amounts, rates_rise)
            }
        };
        Charge { gross: combined(|charge| charge.gross), net: combined(|charge| charge.net) }
    }
}

impl Node {
    pub fn find(&self, module: Module) -> Option<&Node> {
        if self.module == module {
            Some(self)
        } else {
            self.parts.iter().find_map(|part| part.find(module))
        }
    }

    pub fn charge_of(&self, module: Module) -> Option<Charge> {
        self.find(module)?.charge
    }

    /// The scenario that counts, if the parts are scenarios: that with the largest net charge, then
    /// gross.
    /// Of equals it is the last, so a tie between rates takes the higher correlations of a fall.
    /// Articles 142(9) and 165(2).
    pub fn worst_part(&self) -> Option<&Node> {
        let known = self
            .parts
            .iter()
            .filter(|part| self.module.takes_worst_part() && part.charge.is_some());
        known.max_by(|a, b| {
            let (a, b) = (a.counted(), b.counted());
            a.net.total_cmp(&b.net).then(a.gross.total_cmp(&b.gross))
        })
    }

    /// The module less the sum of its parts, if a matrix combined them.
    pub fn diversification(&self) -> Option<Charge> {
        let is_combined = self.source == Provenance::Aggregated && !self.module.takes_worst_part();
        is_combined.then(|| self.parts.iter().map(Node::counted).fold(self.counted(), Charge::less))
    }

    /// The modules that count as 0 for want of a figure. One that lacks all its parts stands for
    /// them.
    pub fn not_computed(&self) -> Vec<Module> {
        match self.source {
            Provenance::NotComputed => vec![self.module],
            Provenance::Aggregated => self.parts.iter().flat_map(Node::not_computed).collect(),
            Provenance::Computed | Provenance::Given => Vec::new(),
        }
    }

    fn counted(&self) -> Charge {
        self.charge.unwrap_or_default()
    }
}
