//! The projection of one model point. All flows fall at mid-year, benefits before premiums.

use super::annuity::Lives;
use super::point::Laws;
use super::{Annuity, Basis, Decrements, MassTiming, Point, PointKind, Stress, UnitYear, Year};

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

/// Those of a point who are projected together: all of it, or the share that retires in one year.
pub struct Part<'a> {
    pub point: &'a Point,
    pub share: f64,
    pub annuity: Option<&'a Annuity>,
}

/// The annuities of a part, from their first payment.
struct Payout {
    /// The yearly amount, fees included, and the share of the point's contracts that retired.
    rights: f64,
    retired: f64,
    lives: Lives,
}

/// Gives `record` the opening position and each year while anything is in force, for each part.
pub fn project(
    point: &Point,
    basis: &Basis,
    stress: &Stress,
    record: &mut dyn FnMut(usize, &Year),
) -> Worth {
    let mut worth = Worth::default();
    for part in point.parts() {
        let own = part.project(basis, stress, record);
        worth.value += own.value;
        worth.mortality_result += own.mortality_result;
    }
    worth
}

impl Part<'_> {
    pub fn project(
        &self,
        basis: &Basis,
        stress: &Stress,
        record: &mut dyn FnMut(usize, &Year),
    ) -> Worth {
        let (point, holding) = (self.point, &self.point.holding);
        let mass = if self.paying(1).is_some() { 0.0 } else { stress.mass_at(MassTiming::AtOnce) };
        let mut in_force = self.share * (1.0 - mass);
        let mut opening = self.opening(mass);
        record(0, &opening);

        let mut worth = Worth::default();
        let mut discount_factor = 1.0;
        let mut cost_per_contract = basis.expense_per_contract;
        let mut payout = None;
        for year in 1..=basis.years {
            if in_force == 0.0 {
                break;
            }
            let (mut flows, result, fees);
            if let Some(annuity) = self.paying(year) {
                let payout = payout.get_or_insert_with(|| Payout {
                    rights: opening.reserve / annuity.price(annuity.deferral),
                    retired: in_force,
                    lives: Lives::RETIRING,
                });
                (flows, result, fees) = payout.year(point, annuity, opening.reserve, stress, year);
                in_force = payout.retired * annuity.in_force(year, payout.lives);
                flows.count = holding.count * in_force;
            } else {
                let exits = point.exits(year, basis.decrements, stress);
                let matures = self.annuity.is_none() && holding.term == Some(year);
                in_force = if matures { 0.0 } else { in_force * exits.stay };
                let premiums = (holding.premium - holding.units.premium) * in_force;
                (flows, result) = match self.annuity.filter(|_| holding.kind == PointKind::Rvd) {
                    Some(annuity) => deferred_year(opening.reserve, premiums, exits, annuity, year),
                    None => {
                        let rate = holding.technical_rate;
                        (savings_year(opening.reserve, premiums, exits, rate, matures), 0.0)
                    }
                };
                flows.count = (holding.count - holding.units.count) * in_force;
                if holding.units != Default::default() {
                    let premiums = holding.units.premium * in_force;
                    let rates = (basis.discount.during(year), holding.margin);
                    flows.units = unit_year(opening.units.reserve, premiums, exits, rates, matures);
                    flows.units.count = holding.units.count * in_force;
                }
                fees = flows.units.fees;
            }
            let margins = holding.margin * flows.reserve + fees;
            if self.annuity.is_some_and(|annuity| annuity.deferral == year) {
                convert_units(&mut flows);
            }
            let shock = 1.0 + stress.expenses;
            flows.expenses =
                (basis.expense_rate * opening.reserve + cost_per_contract * opening.count) * shock;
            flows.units.expenses_on_reserve = basis.expense_rate * opening.units.reserve * shock;
            flows.units.expenses_per_contract = cost_per_contract * opening.units.count * shock;
            record(year, &flows);

            discount_factor /= 1.0 + basis.discount.during(year);
            let expenses = flows.expenses + flows.units.expenses();
            worth.value += discount_factor * (margins - expenses + result);
            worth.mortality_result += discount_factor * result;
            cost_per_contract *= 1.0 + basis.expense_inflation + stress.expense_inflation;
            opening = flows;
        }
        worth
    }

    /// The annuity, if it is in payment in this year. It then cannot lapse.
    pub fn paying(&self, year: usize) -> Option<&Annuity> {
        self.annuity.filter(|annuity| year > annuity.deferral)
    }

    /// A mass lapse shows as surrenders. The units of those who retire at once are already sold.
    fn opening(&self, mass: f64) -> Year {
        let holding = &self.point.holding;
        let units = if self.paying(1).is_some() { Default::default() } else { holding.units };
        let (leaving, staying) = (self.share * mass, self.share * (1.0 - mass));
        Year {
            surrenders: (holding.reserve - units.reserve) * leaving,
            reserve: (holding.reserve - units.reserve) * staying,
            count: (holding.count - units.count) * staying,
            units: UnitYear {
                surrenders: units.reserve * leaving,
                exits: units.reserve * leaving,
                reserve: units.reserve * staying,
                count: units.count * staying,
                ..UnitYear::default()
            },
            ..Year::default()
        }
    }
}

impl Payout {
    /// The year's flows, and the insurer's gain on mortality and its fees, both at the year's end.
    fn year(
        &mut self,
        point: &Point,
        annuity: &Annuity,
        opening_reserve: f64,
        stress: &Stress,
        year: usize,
    ) -> (Year, f64, f64) {
        // The law may have no rate beyond the last death.
        let death = if self.lives.holder > 0.0 { point.death_rate(year, stress) } else { 1.0 };
        let spouse_death = stress.death_rate(annuity.spouse_death(year), year);
        let due = self.rights * annuity.payment(year, self.lives.after(0.5, death, spouse_death));
        self.lives = self.lives.after(1.0, death, spouse_death);
        let paid = due / (1.0 + annuity.options.annuity_fee);
        let drawn = paid / (1.0 + annuity.rate / 2.0);
        let flows = Year {
            maturities: paid,
            interest_on_exits: paid - drawn,
            interest_on_stock: (opening_reserve - drawn) * annuity.rate,
            reserve: (opening_reserve - drawn) * (1.0 + annuity.rate),
            ..Year::default()
        };
        let fees = (due - paid) / (1.0 + annuity.rate / 2.0) * (1.0 + annuity.rate);
        let (flows, kept) = with_reserve(flows, self.rights * annuity.reserve(year, self.lives));
        (flows, kept - fees, fees)
    }
}

impl Point {
    fn laws_under(&self, stress: &Stress) -> &Laws {
        self.second_laws.as_deref().filter(|_| stress.second_table).unwrap_or(&self.laws)
    }

    pub fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        let all =
            self.cohorts.is_empty().then_some(Part { point: self, share: 1.0, annuity: None });
        all.into_iter().chain(self.cohorts.iter().map(|cohort| Part {
            point: self,
            share: cohort.share,
            annuity: Some(&*cohort.annuity),
        }))
    }

    /// Whether all of it is annuities in payment, which cannot lapse.
    pub fn pays_annuity_in(&self, year: usize) -> bool {
        self.parts().all(|part| part.paying(year).is_some())
    }

    fn death_rate(&self, year: usize, stress: &Stress) -> f64 {
        stress.death_rate(self.laws_under(stress).mortality.after(year - 1), year)
    }

    fn exits(&self, year: usize, decrements: Decrements, stress: &Stress) -> Exits {
        let death = self.death_rate(year, stress);
        let surrender = stress.surrender_rate(self.laws_under(stress).lapse.after(year - 1), year);
        let partial = stress.partial_rate(self.laws_under(stress).partial.after(year - 1));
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
    let rights_kept = opening_reserve / annuity.price(year - 1) * (exits.stay - exits.partial);
    with_reserve(flows, rights_kept * annuity.price(year) + premiums * (1.0 + annuity.rate / 2.0))
}

/// Exits take the units' value at mid-year, and the fee is taken at the year's end.
fn unit_year(
    opening_reserve: f64,
    premiums: f64,
    exits: Exits,
    (growth, fee): (f64, f64),
    matures: bool,
) -> UnitYear {
    let kept = exits.stay - exits.partial;
    let (maturing, kept) = if matures { (kept, 0.0) } else { (0.0, kept) };
    let half_year = (1.0 + growth).sqrt();
    let at_mid_year = opening_reserve * half_year;
    let before_fees = (at_mid_year * kept + premiums) * half_year;
    UnitYear {
        premiums,
        deaths: at_mid_year * exits.death,
        surrenders: at_mid_year * exits.surrender,
        partials: at_mid_year * exits.partial,
        maturities: at_mid_year * maturing,
        exits: opening_reserve * (1.0 - kept),
        growth: before_fees - opening_reserve * kept - premiums,
        fees: fee * before_fees,
        reserve: (1.0 - fee) * before_fees,
        ..UnitYear::default()
    }
}

/// At retirement the units are sold, and buy an annuity in the fund.
fn convert_units(flows: &mut Year) {
    flows.units.converted = std::mem::take(&mut flows.units.reserve);
    flows.reserve += flows.units.converted;
    flows.count += std::mem::take(&mut flows.units.count);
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
