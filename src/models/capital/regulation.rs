//! The regulation's parameters as settings. Their defaults are in `regulation.toml`.

use super::correlations::Consistent;
use super::exposures::{ConcentrationShocks, DefaultShocks, SpreadShocks};
use super::minimum::MinimumFactors;
use super::published::published;
use super::rates::RateShocks;
use crate::base::settings::{choices, settings};

choices! {
    pub enum RuleSet { Of2016 = "2016", Of2027 = "2027" }
}

settings! {
    pub struct Regulation {
        /// The rules in force since 2016, or those from 30 January 2027. They set the defaults of
        /// the regulation's parameters.
        rules: RuleSet = RuleSet::Of2016,
        /// The yearly cost of holding capital, in the risk margin.
        cost_of_capital: f64 = published("cost_of_capital") => 0..=1,
        /// The risk margin weighs year t by this to the power t.
        taper: f64 = published("taper") => 0..=1,
        /// The least weight that the taper gives a year.
        taper_floor: f64 = published("taper_floor") => 0..=1,
        /// The most that the symmetric adjustment counts for, either way.
        symmetric_adjustment_limit: f64 = published("symmetric_adjustment_limit") => 0.0..=0.13,
        /// The sizes of the standard shocks.
        shocks: Shocks = Shocks::default(),
        /// The factors of operational risk.
        operational: Operational = Operational::default(),
        /// The factors of the minimum capital requirement.
        mcr: MinimumFactors = MinimumFactors::default(),
        /// How much subordinated debt counts as own funds.
        subordinated_limits: SubordinatedLimits = SubordinatedLimits::default(),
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
        /// The losses on debt when spreads widen.
        spread: SpreadShocks = SpreadShocks::default(),
        /// The losses on large holdings of one issuer.
        concentration: ConcentrationShocks = ConcentrationShocks::default(),
        /// The rise or fall of each foreign currency.
        currency: f64 = published("shocks.currency") => 0..=1,
        /// The defaults of the banks that hold the cash.
        default: DefaultShocks = DefaultShocks::default(),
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
        /// The growth in premiums beyond which they are charged a second time.
        free_growth: f64 = published("operational.free_growth") => 0..=1,
        /// The most that it can be, as a share of the basic SCR.
        cap: f64 = published("operational.cap") => 0..=1,
        /// The charge on a year's unit-linked expenses, outside that cap.
        unit_expense_rate: f64 = published("operational.unit_expense_rate") => 0..=1,
    }
}

settings! {
    pub struct SubordinatedLimits {
        /// The share of the SCR that it may cover.
        scr: f64 = published("subordinated_limits.scr") => 0..=1,
        /// The share of the MCR that it may cover.
        mcr: f64 = published("subordinated_limits.mcr") => 0..=1,
    }
}
