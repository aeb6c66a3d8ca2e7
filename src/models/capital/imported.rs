//! Lapse and expense shocks on a product of which only the central flows are known.
//!
//! The product is taken for one savings point, with the yearly rates that its flows imply.

use crate::models::runoff::{Flows, MassTiming, Stress, Year};

/// Shares this small come from rounding.
const DUST: f64 = 1e-9;

/// The shares of a year's opening reserve that leave, before their interest.
#[derive(Clone, Copy)]
struct Exits {
    death: f64,
    surrender: f64,
    partial: f64,
    maturity: f64,
}

pub fn shocked_flows(central: &Flows, stress: &Stress) -> Flows {
    if *stress == Stress::NONE {
        return central.clone();
    }
    let mass = stress.mass_at(MassTiming::AtOnce);
    let mut in_force = 1.0 - mass;
    let Year { reserve, count, .. } = central[0];
    let opening = Year {
        surrenders: reserve * mass,
        reserve: reserve * in_force,
        count: count * in_force,
        ..central[0]
    };
    let mut shocked = vec![opening];
    for year in 1..central.len() {
        let own = &central[year];
        let before = central[year - 1].reserve;
        let implied = Exits::implied(before, own);
        let exits = implied.under(stress, year);
        let inflation = (1.0 + stress.expense_inflation).powi(year as i32 - 1);
        let expenses = own.expenses * in_force * (1.0 + stress.expenses) * inflation;
        if implied.staying() > DUST {
            in_force *= exits.staying() / implied.staying();
        }
        let reserve = shocked[year - 1].reserve;
        let premiums = own.premiums * in_force;
        let stock_rate = share(own.interest_on_stock, before * implied.kept() + own.premiums / 2.0);
        let exit_rate = share(own.interest_on_exits, own.benefits() - own.interest_on_exits);
        let left = reserve * exits.kept();
        let paid = reserve * (1.0 + exit_rate);
        let interest_on_stock = stock_rate * (left + premiums / 2.0);
        shocked.push(Year {
            premiums,
            deaths: paid * exits.death,
            surrenders: paid * exits.surrender,
            partials: paid * exits.partial,
            maturities: paid * exits.maturity,
            expenses,
            interest_on_exits: (reserve - left) * exit_rate,
            interest_on_stock,
            reserve: left + premiums + interest_on_stock,
            count: own.count * in_force,
            ..Year::default()
        });
    }
    shocked
}

impl Exits {
    fn implied(opening_reserve: f64, year: &Year) -> Exits {
        let before_interest = share(year.benefits() - year.interest_on_exits, year.benefits());
        let [death, surrender, partial, maturity] =
            [year.deaths, year.surrenders, year.partials, year.maturities]
                .map(|benefit| share(benefit * before_interest, opening_reserve));
        Exits { death, surrender, partial, maturity }
    }

    fn under(self, stress: &Stress, year: usize) -> Exits {
        let unshocked_rest = self.staying() - self.partial;
        // The flows say nothing of anyone who would outlast the year in which the last contracts
        // surrender.
        if unshocked_rest <= DUST {
            return self;
        }
        let surrender = stress.surrender_rate(self.surrender, year).min(1.0 - self.death);
        let partial = stress.partial_rate(self.partial).min(1.0 - self.death - surrender);
        let rest = 1.0 - self.death - surrender - partial;
        Exits { surrender, partial, maturity: rest * (self.maturity / unshocked_rest), ..self }
    }

    /// The share of contracts that neither die nor surrender.
    fn staying(self) -> f64 {
        1.0 - self.death - self.surrender
    }

    /// The share of the reserve that is still there at the year's end.
    fn kept(self) -> f64 {
        Some(self.staying() - self.partial - self.maturity)
            .filter(|kept| kept.abs() > DUST)
            .unwrap_or(0.0)
    }
}

fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
