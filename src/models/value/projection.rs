//! The yearly movements of contracts that share a tariff and their laws.

use std::ops::AddAssign;
use std::sync::Arc;

use super::Ahead;
use super::policies::Size;
use super::tariff::Tariff;

/// One year's amounts that add up over contracts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Movements {
    pub premiums: f64,
    pub surrenders: f64,
    pub deaths: f64,
    pub maturities: f64,
    pub opening_reserve: f64,
    pub reserve: f64,
    /// What is invested at the start of the year for those who do not surrender.
    pub funds: f64,
    /// The contracts left at the year's end.
    pub count: f64,
}

/// Factors on the surrender and death rates.
#[derive(Clone, Copy, Debug)]
pub struct Scaling {
    pub lapse: f64,
    pub mortality: f64,
}

impl Scaling {
    pub const NONE: Scaling = Scaling { lapse: 1.0, mortality: 1.0 };
}

pub struct Cohort {
    pub product: usize,
    pub tariff: Arc<Tariff>,
    pub issue_age: usize,
    pub duration: usize,
    /// The years to project. The tariff and both laws cover them.
    pub years: usize,
    pub lapse: Ahead,
    pub mortality: Ahead,
    pub mortality_factor: f64,
}

impl Cohort {
    /// Adds the movements of contracts of this size to `years`, which grows as needed.
    pub fn add_to(&self, years: &mut Vec<Movements>, size: Size, scaling: Scaling) {
        years.resize(years.len().max(self.years), Movements::default());
        let (tariff, sum_assured) = (&*self.tariff, size.sum_assured);
        let (premiums, mortality_factor) =
            (size.premiums(tariff.gross), self.mortality_factor * scaling.mortality);
        let mut in_force = 1.0;
        for (k, total) in (self.duration..).zip(&mut years[..self.years]) {
            let unit = &tariff.years[k];
            let lapsing =
                in_force * (self.lapse.after(k - self.duration) * scaling.lapse).clamp(0.0, 1.0);
            let staying = in_force - lapsing;
            let rate = self.mortality.after(k - self.duration);
            let dying =
                staying * if rate == 1.0 { 1.0 } else { (rate * mortality_factor).clamp(0.0, 1.0) };
            let surviving = staying - dying;
            *total += &Movements {
                premiums: if k < tariff.premium_term { in_force * premiums } else { 0.0 },
                surrenders: lapsing * sum_assured * unit.surrender_value,
                deaths: dying
                    * (sum_assured * unit.death_benefit + premiums * unit.premiums_returned),
                maturities: surviving * sum_assured * unit.survival_benefit,
                opening_reserve: in_force * sum_assured * unit.opening_reserve,
                reserve: surviving * sum_assured * unit.closing_reserve,
                funds: staying * sum_assured * unit.funds,
                count: if k + 1 < tariff.years.len() { surviving * size.count } else { 0.0 },
            };
            in_force = surviving;
        }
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
        self.funds += other.funds;
        self.premiums += other.premiums;
        self.surrenders += other.surrenders;
        self.deaths += other.deaths;
        self.maturities += other.maturities;
        self.opening_reserve += other.opening_reserve;
        self.reserve += other.reserve;
    }
}
