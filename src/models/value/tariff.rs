//! Premiums, reserves and surrender values for a sum assured of 1.

use super::{Product, ProductKind, ReserveRule};
use crate::base::error::{Result, bail};

/// The years for which the Zillmer deduction and the surrender penalty last.
const EARLY_YEARS: usize = 10;
/// What [`ReserveRule::Abated`] books of the inventory reserve.
const ABATED_SHARE: f64 = 0.95;

/// Shared by all contracts with the same product, table, age at issue, term and number of premiums.
#[derive(Clone, Debug)]
pub struct Tariff {
    pub pure: f64,
    pub inventory: f64,
    pub gross: f64,
    pub premium_term: usize,
    /// One for each year of cover.
    pub years: Vec<PolicyYear>,
    /// The same for a reduced sum assured of 1, once premiums have stopped.
    pub paid_up: Vec<PolicyYear>,
    /// The reduced sum assured of a contract that does not pay the premium of each year.
    pub reduced_sums: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct PolicyYear {
    pub opening_reserve: f64,
    pub closing_reserve: f64,
    /// What earns interest from the start of the year: the reserve, and the premium net of
    /// loadings.
    pub funds: f64,
    pub surrender_value: f64,
    /// Paid at mid-year, beside the premiums returned.
    pub death_benefit: f64,
    /// The number of gross premiums returned on death.
    pub premiums_returned: f64,
    /// Paid at the year's end.
    pub survival_benefit: f64,
}

/// A tariff's death rates, one for each year of cover, and its discount factor.
struct Discounting<'a> {
    deaths: &'a [f64],
    discount: f64,
}

impl Discounting<'_> {
    /// The value, at each anniversary to the term, of what is paid on death in a policy year and on
    /// survival to its end.
    fn benefits(
        &self,
        on_death: impl Fn(usize) -> f64,
        on_survival: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let mut values = vec![0.0; self.deaths.len() + 1];
        for (k, q) in self.deaths.iter().enumerate().rev() {
            values[k] = q * on_death(k) * self.discount.sqrt()
                + (1.0 - q) * self.discount * (on_survival(k) + values[k + 1]);
        }
        values
    }

    /// The value, at each anniversary to the term, of 1 due at the start of each of the first
    /// `payments` years.
    fn annuity(&self, payments: usize) -> Vec<f64> {
        let mut values = vec![0.0; self.deaths.len() + 1];
        for (k, q) in self.deaths[..payments].iter().enumerate().rev() {
            values[k] = 1.0 + (1.0 - q) * self.discount * values[k + 1];
        }
        values
    }
}

impl Tariff {
    /// `deaths` has the table's rate for each year of cover, and `premium_term` is from 1 to their
    /// number.
    pub fn new(product: &Product, deaths: &[f64], premium_term: usize) -> Result<Tariff> {
        let (design, term) = (&product.design, deaths.len());
        let discounting = Discounting { deaths, discount: 1.0 / (1.0 + product.technical_rate) };
        let on_death = death_benefits(product.kind, term, discounting.discount);
        let on_survival = survival_benefits(product, term);
        let returned =
            |k: usize| if design.return_premiums { premium_term.min(k + 1) as f64 } else { 0.0 };

        let (assured, refunds) = (
            discounting.benefits(|k| on_death[k], |k| on_survival[k]),
            discounting.benefits(returned, |_| 0.0),
        );
        let (premiums, cover) = (discounting.annuity(premium_term), discounting.annuity(term));
        // The refunds are gross premiums, so that premium stands on both sides of the equation of
        // value.
        let left_of_premiums = (1.0 - design.acquisition_loading) * premiums[0] - refunds[0];
        if left_of_premiums <= 0.0 {
            bail!(
                "no premium can pay for its own return on death at this age and term, with this \
                 acquisition_loading"
            );
        }
        let gross = (assured[0] + design.management_loading * cover[0]) / left_of_premiums;
        let inventory = gross * (1.0 - design.acquisition_loading);
        let pure = (assured[0] + gross * refunds[0]) / premiums[0];

        let early = discounting.annuity(premium_term.min(EARLY_YEARS));
        let booked = |k: usize| {
            let owed = assured[k] + gross * refunds[k] + design.management_loading * cover[k];
            let reserve = if k == 0 { 0.0 } else { owed - inventory * premiums[k] };
            let deduction = design.zillmer * inventory;
            f64::max(
                0.0,
                match product.reserve_rule {
                    ReserveRule::Zillmer if k < EARLY_YEARS => reserve - deduction * premiums[k],
                    ReserveRule::Zillmer => reserve,
                    ReserveRule::Smooth => reserve - deduction * premiums[0] * early[k] / early[0],
                    ReserveRule::Abated => ABATED_SHARE * reserve,
                },
            )
        };
        let year = |k: usize| {
            let after_premium = booked(k) + if k < premium_term { inventory } else { 0.0 };
            PolicyYear {
                opening_reserve: booked(k),
                closing_reserve: booked(k + 1),
                funds: after_premium - design.management_loading,
                surrender_value: after_premium
                    * surrender_share(product, k, is_vested(k + 1, premium_term)),
                death_benefit: on_death[k],
                premiums_returned: returned(k),
                survival_benefit: on_survival[k],
            }
        };
        let paid_up = paid_up_years(product, &discounting, &on_death, &cover);
        let reduced_sum = |k: usize| {
            let cost = paid_up[k].opening_reserve;
            let keeps_cover = product.kind != ProductKind::Term && is_vested(k, premium_term);
            if keeps_cover && cost > 0.0 {
                booked(k) * after_penalty(product, k) / cost
            } else {
                0.0
            }
        };
        let reduced_sums = (0..term).map(reduced_sum).collect();
        let years = (0..term).map(year).collect();
        Ok(Tariff { pure, inventory, gross, premium_term, years, paid_up, reduced_sums })
    }
}

/// A paid-up contract has no premium to return and no more stages: its sum is paid on death or at
/// the term.
fn paid_up_years(
    product: &Product,
    discounting: &Discounting,
    on_death: &[f64],
    cover: &[f64],
) -> Vec<PolicyYear> {
    let term = on_death.len();
    let matures = !matches!(product.kind, ProductKind::Term | ProductKind::WholeLife);
    let on_survival = |k: usize| f64::from(matures && k + 1 == term);
    let assured = discounting.benefits(|k| on_death[k], on_survival);
    let loading = product.design.management_loading;
    let booked_share = if product.reserve_rule == ReserveRule::Abated { ABATED_SHARE } else { 1.0 };
    let reserve = |k: usize| booked_share * (assured[k] + loading * cover[k]);
    let year = |k: usize| PolicyYear {
        opening_reserve: reserve(k),
        closing_reserve: reserve(k + 1),
        funds: reserve(k) - loading,
        surrender_value: reserve(k) * surrender_share(product, k, true),
        death_benefit: on_death[k],
        premiums_returned: 0.0,
        survival_benefit: on_survival(k),
    };
    (0..term).map(year).collect()
}

fn death_benefits(kind: ProductKind, term: usize, discount: f64) -> Vec<f64> {
    let benefit = |k: usize| match kind {
        ProductKind::Endowment | ProductKind::Term | ProductKind::WholeLife => 1.0,
        ProductKind::PureEndowment => 0.0,
        ProductKind::FixedTerm => discount.powf((term - k) as f64 - 0.5),
    };
    (0..term).map(benefit).collect()
}

/// What is paid at the end of each policy year.
fn survival_benefits(product: &Product, term: usize) -> Vec<f64> {
    let stages = match product.kind {
        ProductKind::Term | ProductKind::WholeLife => &[],
        _ => product.design.stages.as_deref().unwrap_or(&[[1.0, 1.0]]),
    };
    let mut benefits = vec![0.0; term];
    for [fraction, share] in stages {
        // The nudge rounds 0.58 × 25 up, although that product falls just short of 14.5 in binary.
        let anniversary = (fraction * term as f64 + 1e-9).round() as usize;
        benefits[anniversary.clamp(1, term) - 1] += share;
    }
    benefits
}

/// Whether a contract has a value once `due` premiums have fallen due: two are paid, or 15% of
/// them.
fn is_vested(due: usize, premium_term: usize) -> bool {
    let paid = premium_term.min(due);
    paid >= 2 || 100 * paid >= 15 * premium_term
}

/// The share of reserve and premium that a surrender in policy year `k` receives.
fn surrender_share(product: &Product, k: usize, is_vested: bool) -> f64 {
    let has_value = product.kind != ProductKind::Term && product.design.surrender_value;
    if has_value && is_vested { after_penalty(product, k) } else { 0.0 }
}

fn after_penalty(product: &Product, k: usize) -> f64 {
    1.0 - product.design.penalty * (1.0 - k as f64 / EARLY_YEARS as f64).max(0.0)
}
