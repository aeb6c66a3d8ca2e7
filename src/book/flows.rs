//! The yearly flows of a run-off, which the ALM model deforms.

use std::ops::{AddAssign, SubAssign};

/// Indexed by projection year. Year 0 is the opening position: a reserve and a count, and no flows.
pub type Flows = Vec<Year>;

/// One year's flows in the fund, all at mid-year, and the position at its end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Year {
    pub premiums: f64,
    pub deaths: f64,
    pub surrenders: f64,
    pub partials: f64,
    /// Reserves that reach their term, and annuities paid.
    pub maturities: f64,
    pub expenses: f64,
    /// The technical interest included in the benefits.
    pub interest_on_exits: f64,
    pub interest_on_stock: f64,
    pub reserve: f64,
    pub count: f64,
    /// The unit-linked part, which is in none of the above.
    pub units: UnitYear,
}

/// A year of unit-linked savings.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct UnitYear {
    pub premiums: f64,
    pub deaths: f64,
    pub surrenders: f64,
    pub partials: f64,
    pub maturities: f64,
    /// What the units behind those four were worth at the year's start.
    pub exits: f64,
    pub expenses_per_contract: f64,
    pub expenses_on_reserve: f64,
    /// What the units that stay have earned.
    pub growth: f64,
    /// Taken at the year's end.
    pub fees: f64,
    /// Sold after the fees to buy annuities, which join the fund's reserve.
    pub converted: f64,
    pub reserve: f64,
    pub count: f64,
}

impl UnitYear {
    pub fn benefits(&self) -> f64 {
        self.deaths + self.surrenders + self.partials + self.maturities
    }

    pub fn expenses(&self) -> f64 {
        self.expenses_per_contract + self.expenses_on_reserve
    }
}

impl Year {
    pub fn benefits(&self) -> f64 {
        self.deaths + self.surrenders + self.partials + self.maturities
    }

    pub fn interest(&self) -> f64 {
        self.interest_on_exits + self.interest_on_stock
    }

    /// The reserve that this year's flows lead to from `opening_reserve`.
    pub fn rolled_from(&self, opening_reserve: f64) -> f64 {
        opening_reserve + self.premiums - self.benefits() + self.interest() + self.units.converted
    }

    /// Both parts together. The growth of the units, net of fees, stands as their interest.
    pub fn whole(&self) -> Year {
        let units = &self.units;
        Year {
            premiums: self.premiums + units.premiums,
            deaths: self.deaths + units.deaths,
            surrenders: self.surrenders + units.surrenders,
            partials: self.partials + units.partials,
            maturities: self.maturities + units.maturities,
            expenses: self.expenses + units.expenses(),
            interest_on_exits: self.interest_on_exits + (units.benefits() - units.exits),
            interest_on_stock: self.interest_on_stock + units.growth - units.fees,
            reserve: self.reserve + units.reserve,
            count: self.count + units.count,
            units: UnitYear::default(),
        }
    }

    /// Combines each amount with the same one of `other`.
    #[inline]
    fn combine(&mut self, other: &Year, apply: impl Fn(&mut f64, f64)) {
        apply(&mut self.premiums, other.premiums);
        apply(&mut self.deaths, other.deaths);
        apply(&mut self.surrenders, other.surrenders);
        apply(&mut self.partials, other.partials);
        apply(&mut self.maturities, other.maturities);
        apply(&mut self.expenses, other.expenses);
        apply(&mut self.interest_on_exits, other.interest_on_exits);
        apply(&mut self.interest_on_stock, other.interest_on_stock);
        apply(&mut self.reserve, other.reserve);
        apply(&mut self.count, other.count);
        let units = &mut self.units;
        apply(&mut units.premiums, other.units.premiums);
        apply(&mut units.deaths, other.units.deaths);
        apply(&mut units.surrenders, other.units.surrenders);
        apply(&mut units.partials, other.units.partials);
        apply(&mut units.maturities, other.units.maturities);
        apply(&mut units.exits, other.units.exits);
        apply(&mut units.expenses_per_contract, other.units.expenses_per_contract);
        apply(&mut units.expenses_on_reserve, other.units.expenses_on_reserve);
        apply(&mut units.growth, other.units.growth);
        apply(&mut units.fees, other.units.fees);
        apply(&mut units.converted, other.units.converted);
        apply(&mut units.reserve, other.units.reserve);
        apply(&mut units.count, other.units.count);
    }

    pub fn divided(mut self, by: f64) -> Year {
        self.combine(&Year::default(), |amount, _| *amount /= by);
        self
    }
}

impl AddAssign<&Year> for Year {
    fn add_assign(&mut self, other: &Year) {
        self.combine(other, |amount, more| *amount += more);
    }
}

impl SubAssign<&Year> for Year {
    fn sub_assign(&mut self, other: &Year) {
        self.combine(other, |amount, less| *amount -= less);
    }
}

/// Whether any of these flows are unit-linked.
pub fn has_units(flows: &[Year]) -> bool {
    flows.iter().any(|year| year.units != UnitYear::default())
}

/// The sum, year by year, of several run-offs.
pub fn total<'a>(parts: impl IntoIterator<Item = &'a Flows>) -> Flows {
    let mut total = Flows::new();
    for part in parts {
        total.resize(total.len().max(part.len()), Year::default());
        total.iter_mut().zip(part).for_each(|(sum, year)| *sum += year);
    }
    total
}
