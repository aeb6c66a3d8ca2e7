//! The yearly flows of a run-off, which the ALM model deforms.

use std::ops::AddAssign;

/// Indexed by projection year. Year 0 is the opening position: a reserve and a count, and no flows.
pub type Flows = Vec<Year>;

/// One year's flows, all at mid-year, and the position at its end.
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
        opening_reserve + self.premiums - self.benefits() + self.interest()
    }
}

impl AddAssign<&Year> for Year {
    fn add_assign(&mut self, other: &Year) {
        self.premiums += other.premiums;
        self.deaths += other.deaths;
        self.surrenders += other.surrenders;
        self.partials += other.partials;
        self.maturities += other.maturities;
        self.expenses += other.expenses;
        self.interest_on_exits += other.interest_on_exits;
        self.interest_on_stock += other.interest_on_stock;
        self.reserve += other.reserve;
        self.count += other.count;
    }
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
