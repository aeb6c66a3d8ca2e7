//! The projection of one model point. All flows fall at mid-year, benefits before premiums.

use super::{Annuity, Basis, Decrements, MassTiming, Point, PointKind, Stress, Year};

/// The shares of a year's opening contracts that leave or stay.
#[derive(Clone, Copy)]
struct Exits {
    death: f64,
    surrender: f64,
    /// A share of the reserve, not of the contracts.
    partial: f64,
    stay: f64,
}

/// A point's present values.
#[derive(Clone, Copy, Default)]
pub struct Worth {
    pub value: f64,
    /// The part of it that is the insurer's gain on the mortality of annuitants.
    pub mortality_result: f64,
}

/// Gives `record` the opening position and each year while anything is in force.
pub fn project(
    point: &Point,
    basis: &Basis,
    stress: &Stress,
    mut record: impl FnMut(usize, &Year),
) -> Worth {
    let holding = &point.holding;
    let mass = if point.pays_annuity_in(1) { 0.0 } else { stress.mass_at(MassTiming::AtOnce) };
    let mut in_force = 1.0 - mass;
    let mut opening = Year {
        surrenders: holding.reserve * mass,
        reserve: holding.reserve * in_force,
        count: holding.count * in_force,
        ..Year::default()
    };
    record(0, &opening);

    let (mut worth, mut discount_factor, mut cost_per_contract) =
        (Worth::default(), 1.0, basis.expense_per_contract);
    for year in 1..=basis.years {
        if in_force == 0.0 {
            break;
        }
        let exits = point.exits(year, basis.decrements, stress);
        let matures = point.annuity.is_none() && holding.term == Some(year);
        in_force = if matures { 0.0 } else { in_force * exits.stay };
        let premiums = holding.premium * in_force;
        let (mut flows, mortality_result) = match &point.annuity {
            Some(annuity) if year > annuity.deferral => {
                annuity_year(opening.reserve, exits, annuity, year)
            }
            Some(annuity) if holding.kind == PointKind::Rvd => {
                deferred_year(opening.reserve, premiums, exits, annuity, year)
            }
            _ => (
                savings_year(opening.reserve, premiums, exits, holding.technical_rate, matures),
                0.0,
            ),
        };
        flows.count = holding.count * in_force;
        flows.expenses = (basis.expense_rate * opening.reserve + cost_per_contract * opening.count)
            * (1.0 + stress.expenses);
        record(year, &flows);

        discount_factor /= 1.0 + basis.discount.during(year);
        worth.value +=
            discount_factor * (holding.margin * flows.reserve - flows.expenses + mortality_result);
        worth.mortality_result += discount_factor * mortality_result;
        cost_per_contract *= 1.0 + basis.expense_inflation + stress.expense_inflation;
        opening = flows;
    }
    worth
}

impl Point {
    /// Annuities in payment cannot lapse.
    pub fn pays_annuity_in(&self, year: usize) -> bool {
        self.annuity.as_ref().is_some_and(|annuity| year > annuity.deferral)
    }

    fn exits(&self, year: usize, decrements: Decrements, stress: &Stress) -> Exits {
        let death = stress.death_rate(self.laws.mortality.after(year - 1), year);
        if self.pays_annuity_in(year) {
            return Exits { death, surrender: 0.0, partial: 0.0, stay: 1.0 - death };
        }
        let surrender = stress.surrender_rate(self.laws.lapse.after(year - 1), year);
        let partial = stress.partial_rate(self.laws.partial.after(year - 1));
        let (death, surrender, stay) = match decrements {
            Decrements::Independent => (
                death * (1.0 - surrender / 2.0),
                surrender * (1.0 - death / 2.0),
                (1.0 - death) * (1.0 - surrender),
            ),
            Decrements::Dependent => {
                (death, surrender.min(1.0 - death), (1.0 - death - surrender).max(0.0))
            }
        };
        Exits { death, surrender, partial: partial.min(stay), stay }
    }
}

fn savings_year(
    opening_reserve: f64,
    premiums: f64,
    exits: Exits,
    rate: f64,
    matures: bool,
) -> Year {
    let kept = exits.stay - exits.partial;
    let (maturing, kept) = if matures { (kept, 0.0) } else { (0.0, kept) };
    let at_mid_year = opening_reserve * (1.0 + rate / 2.0);
    let left = opening_reserve * kept;
    let interest_on_stock = rate * (left + premiums / 2.0);
    Year {
        premiums,
        deaths: at_mid_year * exits.death,
        surrenders: at_mid_year * exits.surrender,
        partials: at_mid_year * exits.partial,
        maturities: at_mid_year * maturing,
        interest_on_exits: opening_reserve
            * (exits.death + exits.surrender + exits.partial + maturing)
            * rate
            / 2.0,
        interest_on_stock,
        reserve: left + premiums + interest_on_stock,
        ..Year::default()
    }
}

/// A year before a deferred annuity starts: the reserves of those who die stay with the survivors.
fn deferred_year(
    opening_reserve: f64,
    premiums: f64,
    exits: Exits,
    annuity: &Annuity,
    year: usize,
) -> (Year, f64) {
    let nothing_on_death = Exits { death: 0.0, stay: exits.stay + exits.death, ..exits };
    let flows = savings_year(opening_reserve, premiums, nothing_on_death, annuity.rate, false);
    let rights_kept = opening_reserve / annuity.factor(year - 1) * (exits.stay - exits.partial);
    with_reserve(flows, rights_kept * annuity.factor(year) + premiums * (1.0 + annuity.rate / 2.0))
}

fn annuity_year(opening_reserve: f64, exits: Exits, annuity: &Annuity, year: usize) -> (Year, f64) {
    let rights = opening_reserve / annuity.factor(year - 1);
    let paid = rights * (1.0 - exits.death / 2.0);
    let drawn = paid / (1.0 + annuity.rate / 2.0);
    let flows = Year {
        maturities: paid,
        interest_on_exits: paid - drawn,
        interest_on_stock: (opening_reserve - drawn) * annuity.rate,
        reserve: (opening_reserve - drawn) * (1.0 + annuity.rate),
        ..Year::default()
    };
    with_reserve(flows, rights * exits.stay * annuity.factor(year))
}

/// Sets the reserve to what the survivors' annuities need, and returns the insurer's gain on
/// mortality beside it.
/// The insurer credits a shortfall as it does interest, so the flows still roll forward.
fn with_reserve(flows: Year, needed: f64) -> (Year, f64) {
    let mortality_result = flows.reserve - needed;
    (
        Year {
            interest_on_stock: flows.interest_on_stock - mortality_result,
            reserve: needed,
            ..flows
        },
        mortality_result,
    )
}
