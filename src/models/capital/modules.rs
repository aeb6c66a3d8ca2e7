//! The modules of the standard formula, and which is made of which.

use crate::base::settings::choices;

choices! {
    pub enum Module {
        Bscr = "bscr",
        Market = "market",
        Rate = "market.rate",
        RateUp = "market.rate_up",
        RateDown = "market.rate_down",
        Equity = "market.equity",
        EquityType1 = "market.equity_type1",
        EquityType2 = "market.equity_type2",
        Property = "market.property",
        Spread = "market.spread",
        Currency = "market.currency",
        Concentration = "market.concentration",
        Default = "default",
        Life = "life",
        Mortality = "life.mortality",
        Longevity = "life.longevity",
        Disability = "life.disability",
        Expense = "life.expense",
        Revision = "life.revision",
        Lapse = "life.lapse",
        LapseUp = "life.lapse_up",
        LapseDown = "life.lapse_down",
        LapseMass = "life.lapse_mass",
        Catastrophe = "life.catastrophe",
        Health = "health",
        NonLife = "non_life",
    }
}

/// An amount with the bonuses of the base run, and with bonuses that react to the shock.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Charge {
    pub gross: f64,
    pub net: f64,
}

impl Charge {
    /// A charge that bonuses do not absorb.
    pub fn unabsorbed(amount: f64) -> Charge {
        Charge { gross: amount, net: amount }
    }

    pub(super) fn less(self, other: Charge) -> Charge {
        Charge { gross: self.gross - other.gross, net: self.net - other.net }
    }
}

impl Module {
    /// In the order of the module's correlation matrix.
    pub fn parts(self) -> &'static [Module] {
        use Module::*;
        match self {
            Bscr => &[Market, Default, Life, Health, NonLife],
            Market => &[Rate, Equity, Property, Spread, Currency, Concentration],
            Rate => &[RateUp, RateDown],
            Equity => &[EquityType1, EquityType2],
            Life => &[Mortality, Longevity, Disability, Expense, Revision, Lapse, Catastrophe],
            Lapse => &[LapseUp, LapseDown, LapseMass],
            _ => &[],
        }
    }

    /// Whether its parts are alternative scenarios, of which the worst counts.
    pub fn takes_worst_part(self) -> bool {
        matches!(self, Module::Rate | Module::Lapse)
    }

    /// Whether `other` is this module, or lies anywhere under it.
    pub fn covers(self, other: Module) -> bool {
        self == other || self.parts().iter().any(|part| part.covers(other))
    }

    /// `lapse` for `life.lapse`.
    pub fn short_name(self) -> &'static str {
        self.word().split_once('.').map_or(self.word(), |(_, name)| name)
    }
}
