//! The regulation's parameters as settings. Their defaults are in `regulation.toml`.

use super::correlations::Consistent;
use super::published::published;
use crate::base::settings::settings;

settings! {
    pub struct Regulation {
        /// The yearly cost of holding capital, in the risk margin. It falls to 0.0475 in 2027.
        cost_of_capital: f64 = published("cost_of_capital") => 0..=1,
        /// The risk margin weighs year t by this to the power t. It is 0.96 from 2027.
        taper: f64 = published("taper") => 0..=1,
        /// The least weight that the taper gives a year.
        taper_floor: f64 = published("taper_floor") => 0..=1,
        /// The sizes of the standard shocks.
        shocks: Shocks = Shocks::default(),
        /// The factors of operational risk.
        operational: Operational = Operational::default(),
        /// The correlations between modules.
        correlations: Consistent = Consistent::default(),
    }
}

settings! {
    pub struct Shocks {
        /// The standard lapse shocks.
        lapse: StandardLapse = StandardLapse::default(),
        /// The other life shocks.
        life: OtherLife = OtherLife::default(),
        /// The shocks to interest rates.
        rates: RateShocks = RateShocks::default(),
        /// The falls in market values.
        assets: AssetShocks = AssetShocks::default(),
    }
}

settings! {
    pub struct StandardLapse {
        /// The relative rise in surrender rates.
        up: f64 = published("shocks.lapse.up") => 0..=10,
        /// Their relative fall, as a negative number.
        down: f64 = published("shocks.lapse.down") => -1..=0,
        /// The most by which a rate falls: 0.2 is 20 points.
        largest_fall: f64 = published("shocks.lapse.largest_fall") => 0..=1,
        /// The share that surrenders in a mass lapse.
        mass: f64 = published("shocks.lapse.mass") => 0..=1,
        /// The same for the products of `group_pensions`.
        group_mass: f64 = published("shocks.lapse.group_mass") => 0..=1,
    }
}

settings! {
    pub struct OtherLife {
        /// The relative rise in death rates.
        mortality: f64 = published("shocks.life.mortality") => 0..=1,
        /// Their relative fall, as a negative number.
        longevity: f64 = published("shocks.life.longevity") => -1..=0,
        /// The relative rise in expenses.
        expenses: f64 = published("shocks.life.expenses") => 0..=1,
        /// What is added to the yearly inflation of expenses.
        expense_inflation: f64 = published("shocks.life.expense_inflation") => 0.0..=0.2,
        /// What is added to the first year's death rates.
        catastrophe: f64 = published("shocks.life.catastrophe") => 0.0..=0.1,
    }
}

settings! {
    pub struct RateShocks {
        /// The relative rise of the zero rate at 1, 2, … years.
        up: Vec<f64> = published("shocks.rates.up") => 0..=5,
        /// Its relative fall at 1, 2, … years. A negative rate does not fall.
        down: Vec<f64> = published("shocks.rates.down") => 0..=1,
        /// The relative move that both lists lead to, in a straight line.
        ultimate: f64 = published("shocks.rates.ultimate") => 0..=1,
        /// The maturity at which they reach it.
        ultimate_maturity: usize = published("shocks.rates.ultimate_maturity") => 1..=150,
        /// The least rise of a rate: 0.01 is 1 point.
        least_rise: f64 = published("shocks.rates.least_rise") => 0.0..=0.1,
    }
}

settings! {
    pub struct AssetShocks {
        /// The fall in equities listed in the EEA or the OECD, before the symmetric adjustment.
        equity_type1: f64 = published("shocks.assets.equity_type1") => 0..=1,
        /// The fall in other equities, before the symmetric adjustment.
        equity_type2: f64 = published("shocks.assets.equity_type2") => 0..=1,
        /// The fall in strategic holdings of either type, which is not adjusted.
        strategic_equity: f64 = published("shocks.assets.strategic_equity") => 0..=1,
        /// The fall in property.
        property: f64 = published("shocks.assets.property") => 0..=1,
    }
}

settings! {
    pub struct Operational {
        /// The charge on a year's premiums.
        premium_rate: f64 = published("operational.premium_rate") => 0..=1,
        /// The charge on the best estimate. The larger of the two counts.
        provision_rate: f64 = published("operational.provision_rate") => 0.0..=0.1,
        /// The most that it can be, as a share of the basic SCR.
        cap: f64 = published("operational.cap") => 0..=1,
    }
}
