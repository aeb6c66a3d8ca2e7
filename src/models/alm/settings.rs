//! The fund's management rules and its products' terms.

use std::collections::BTreeMap;

pub use super::corridor::{Corridor, Expectation};
use super::reinvestment::Reinvestment;
use super::units::UnitMix;
use crate::base::settings::{Flat, choices, settings};
use crate::models::scenarios::MarketMoves;

settings! {
    /// What may differ from one product to another.
    pub struct Terms {
        /// The share of the reference rate that the insurer aims to serve.
        target_share: f64 = 0.85 => 0..=3,
        /// The least rate served each year, technical interest included.
        guaranteed_rate: f64 = 0.0 => 0.0..=0.2,
        /// The least rate served as a share of the 10-year rate at the year's start, if that is
        /// more.
        guaranteed_share: f64 = 0.0 => 0..=1,
        /// The yearly charge on reserves.
        loading: f64 = 0.0 => 0.0..=0.1,
        /// Extra surrenders after years in which the target was missed.
        dynamic_lapse: Option<Ramp> = None,
        /// The French supervisor's law of dynamic lapses, in place of `dynamic_lapse`.
        corridor: Option<Corridor> = None,
        /// What unit-linked savings are invested in; by default cash.
        units: Option<UnitMix> = None,
    }
}

settings! {
    pub struct Ramp {
        /// The smoothed shortfall, as a rate on reserves, above which dynamic lapses start.
        start: f64 = 0.002 => 0.0..=0.2,
        /// The shortfall at which they reach their maximum. Equal to `start`, it makes a step.
        end: f64 = 0.02 => 0.0..=0.2,
        /// The highest yearly rate of dynamic lapses.
        maximum: f64 = 0.2 => 0..=1,
    }
}

choices! {
    pub enum Sales { Proportional = "proportional", LeastGain = "least-gain" }
}

choices! {
    pub enum Rebalance { Always = "always", OnDeficit = "on-deficit" }
}

choices! {
    pub enum Accounting { French = "french", Thesis = "thesis" }
}

settings! {
    pub struct Rules {
        /// The yearly margin that the insurer aims to keep, on reserves and provisions.
        margin: f64 = 0.0 => 0.0..=0.1,
        /// The rate of tax on profits.
        tax: f64 = 0.0 => 0..=1,
        /// Where the reference rate starts; by default the opening 10-year rate.
        reference_rate: Option<f64> = None => -0.1..=0.5,
        /// The years over which the reference rate catches up with a 10-year rate above it.
        catch_up_rising: f64 = 5.0 => 1..=100,
        /// The same with a 10-year rate below it.
        catch_up_falling: f64 = 2.0 => 1..=100,
        /// The share of income that the contracts promise to policyholders.
        contractual_share: f64 = 0.0 => 0..=1,
        /// The years within which the profit-sharing fund must be paid out; 0 sets no limit.
        fund_years: usize = 8 => 0..=50,
        /// The shareholders' part of the gains still unrealised at the horizon.
        terminal_share: f64 = 0.25 => 0..=1,
        /// The target weight of each class by market value; by default the opening mix.
        allocation: BTreeMap<String, f64> = BTreeMap::new() => 0..=1,
        /// When the fund trades to the allocation: at each mid-year, or only to meet a deficit.
        rebalance: Rebalance = Rebalance::Always,
        /// How far a weight may stray before it is traded back, and then only that far: 0.02 is 2
        /// points either side.
        allocation_band: f64 = 0.0 => 0..=1,
        /// The maturity of new bonds in years, or the share bought at each maturity.
        reinvestment: Reinvestment = Reinvestment::at(5),
        /// The legal minimum and the capitalisation reserve: as in the Code des assurances, or as
        /// in the thesis.
        accounting: Accounting = Accounting::French,
        /// How a deficit is met: by trading to the allocation, or by selling first what has the
        /// least gain or loss.
        sales: Sales = Sales::Proportional,
        /// Gains to realise on non-bond assets at mid-year, as amounts from year 1. The last
        /// carries on.
        gains_budget: Vec<f64> = Vec::new() => 0.0..=1e15,
        /// Whether bond funds pay out a coupon instead of accumulating.
        bond_funds_pay_out: bool = false,
        /// Rates fixed in advance, in place of the model's own.
        imposed: Imposed = Imposed::default(),
    }
}

settings! {
    pub struct Imposed {
        /// The bonus, net of the charge, as a rate on the base, from year 1. The last carries on.
        bonus_rate: Vec<f64> = Vec::new() => 0..=1,
        /// The rate of dynamic lapses, from year 1. The last carries on.
        dynamic_lapse: Vec<f64> = Vec::new() => -1..=1,
    }
}

settings! {
    pub struct Provisions {
        /// The opening profit-sharing fund (PPB).
        fund: f64 = 0.0 => 0.0..=1e15,
        /// The opening capitalisation reserve.
        capitalisation_reserve: f64 = 0.0 => 0.0..=1e15,
        /// The opening liquidity provision (PRE).
        liquidity_provision: f64 = 0.0 => 0.0..=1e15,
    }
}

settings! {
    pub struct StressPath {
        /// What the markets do.
        market: Flat<MarketMoves> = Flat::default(),
        /// Surrender rates added to the dynamic lapses in years 1, 2, …, and in no later year.
        surrenders: Vec<f64> = Vec::new() => 0..=1,
    }
}

impl Provisions {
    pub fn total(&self) -> f64 {
        self.fund + self.capitalisation_reserve + self.liquidity_provision
    }
}
