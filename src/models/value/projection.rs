//! The yearly movements of contracts that share a tariff and their laws.

use std::ops::AddAssign;
use std::sync::Arc;

use super::policies::Size;
use super::tariff::{PolicyYear, Tariff};
use super::{Ahead, PolicyYearRate};

/// One year's amounts that add up over contracts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Movements {
    pub premiums: f64,
    /// Net of what is clawed back.
    pub commissions: f64,
    pub surrenders: f64,
    pub deaths: f64,
    pub maturities: f64,
    pub opening_reserve: f64,
    pub reserve: f64,
    /// What is invested at the start of the year for those who do not surrender.
    pub funds: f64,
    /// The contracts left at the year's end.
    pub count: f64,
    /// Those of them that are paid up.
    pub paid_up: f64,
}

/// Factors on the surrender and death rates, and an addition to the commission rates.
#[derive(Clone, Copy, Debug)]
pub struct Scaling {
    pub lapse: f64,
    pub mortality: f64,
    pub commissions: f64,
}

impl Scaling {
    pub const NONE: Scaling = Scaling { lapse: 1.0, mortality: 1.0, commissions: 0.0 };
}

#[derive(Clone, Debug)]
pub struct Commissions {
    pub rates: PolicyYearRate,
    /// The share of the first commission that is taken back, by policy year. None after the last.
    pub clawback: Vec<f64>,
}

/// What one year does to contracts that start it in force.
#[derive(Clone, Copy)]
struct Exits {
    lapse: f64,
    death: f64,
}

impl Exits {
    fn survival(self) -> f64 {
        (1.0 - self.lapse) * (1.0 - self.death)
    }

    /// The benefits and reserves of these sums assured, whose yearly premiums are `premiums`.
    #[inline]
    fn movements(self, unit: &PolicyYear, sum_assured: f64, premiums: f64) -> Movements {
        let staying = 1.0 - self.lapse;
        let on_death = sum_assured * unit.death_benefit + premiums * unit.premiums_returned;
        Movements {
            surrenders: self.lapse * sum_assured * unit.surrender_value,
            deaths: staying * self.death * on_death,
            maturities: self.survival() * sum_assured * unit.survival_benefit,
            reserve: self.survival() * sum_assured * unit.closing_reserve,
            funds: staying * sum_assured * unit.funds,
            ..Movements::default()
        }
    }
}

pub struct Cohort {
    pub product: usize,
    pub tariff: Arc<Tariff>,
    pub issue_age: usize,
    pub duration: usize,
    /// The years to project. The tariff and both laws cover them.
    pub years: usize,
    pub is_paid_up: bool,
    pub lapse: Ahead,
    pub paid_up: Option<Ahead>,
    pub mortality: Ahead,
    pub mortality_factor: f64,
    pub commissions: Arc<Commissions>,
}

impl Cohort {
    /// Adds the movements of contracts of this size to `years`, which grows as needed.
    pub fn add_to(&self, years: &mut Vec<Movements>, size: Size, scaling: Scaling) {
        years.resize(years.len().max(self.years), Movements::default());
        let tariff = &*self.tariff;
        let premiums = size.premiums(tariff.gross);
        let commission = |k| (self.commissions.rates.at(k) + scaling.commissions).max(0.0);
        // As shares of the cohort: those on the tariff, those paid up, and the latter's sums
        // assured.
        let mut paid_up = f64::from(self.is_paid_up);
        let mut paying = 1.0 - paid_up;
        let mut reduced_sums = paid_up;
        for (k, total) in (self.duration..).zip(&mut years[..self.years]) {
            let exits = self.exits(k - self.duration, scaling);
            total.opening_reserve += size.sum_assured
                * (paying * tariff.years[k].opening_reserve
                    + reduced_sums * tariff.paid_up[k].opening_reserve);

            // The first premium is always paid.
            let law = self.paid_up.as_ref().filter(|_| (1..tariff.premium_term).contains(&k));
            let stopping = paying * law.map_or(0.0, |law| law.after(k - self.duration));
            paying -= stopping;
            if tariff.reduced_sums[k] > 0.0 {
                paid_up += stopping;
                reduced_sums += stopping * tariff.reduced_sums[k];
            }
            if k < tariff.premium_term {
                total.premiums += paying * premiums;
                total.commissions += paying * premiums * commission(k);
            }
            if let Some(share) = self.commissions.clawback.get(k) {
                total.commissions -=
                    (stopping + paying * exits.lapse) * premiums * commission(0) * share;
            }

            *total +=
                &exits.movements(&tariff.years[k], paying * size.sum_assured, paying * premiums);
            if reduced_sums > 0.0 {
                *total +=
                    &exits.movements(&tariff.paid_up[k], reduced_sums * size.sum_assured, 0.0);
            }
            paying *= exits.survival();
            paid_up *= exits.survival();
            reduced_sums *= exits.survival();
            if k + 1 < tariff.years.len() {
                total.count += (paying + paid_up) * size.count;
                total.paid_up += paid_up * size.count;
            }
        }
    }

    #[inline]
    fn exits(&self, elapsed: usize, scaling: Scaling) -> Exits {
        let death = self.mortality.after(elapsed);
        let scaled = death * self.mortality_factor * scaling.mortality;
        Exits {
            lapse: (self.lapse.after(elapsed) * scaling.lapse).clamp(0.0, 1.0),
            death: if death == 1.0 { 1.0 } else { scaled.clamp(0.0, 1.0) },
        }
    }

    /// For a sum assured of 1.
    pub fn opening_reserve(&self) -> f64 {
        let years = if self.is_paid_up { &self.tariff.paid_up } else { &self.tariff.years };
        years[self.duration].opening_reserve
    }

    /// Whether the projection reaches the end of the cover with someone still alive.
    pub fn has_survivors_at_term(&self) -> bool {
        let term = self.tariff.years.len();
        self.duration + self.years == term && self.mortality.after(self.years - 1) < 1.0
    }
}

impl AddAssign<&Movements> for Movements {
    #[inline]
    fn add_assign(&mut self, other: &Movements) {
        self.count += other.count;
        self.paid_up += other.paid_up;
        self.commissions += other.commissions;
        self.funds += other.funds;
        self.premiums += other.premiums;
        self.surrenders += other.surrenders;
        self.deaths += other.deaths;
        self.maturities += other.maturities;
        self.opening_reserve += other.opening_reserve;
        self.reserve += other.reserve;
    }
}
