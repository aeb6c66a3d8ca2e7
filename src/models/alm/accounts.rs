//! A year's accounts, for the fund and for each product.

use std::ops::AddAssign;

use crate::base::lanes::{LANES, Lanes};
use crate::models::runoff::Year;

/// The fund's part of a [`Year`], in lanes.
#[derive(Clone, Copy, Debug, Default)]
pub struct YearLanes {
    pub premiums: Lanes,
    pub deaths: Lanes,
    pub surrenders: Lanes,
    pub partials: Lanes,
    pub maturities: Lanes,
    pub expenses: Lanes,
    pub interest_on_exits: Lanes,
    pub interest_on_stock: Lanes,
    pub reserve: Lanes,
    pub count: Lanes,
}

impl YearLanes {
    pub fn of(years: [&Year; LANES]) -> YearLanes {
        YearLanes {
            premiums: Lanes::of(|lane| years[lane].premiums),
            deaths: Lanes::of(|lane| years[lane].deaths),
            surrenders: Lanes::of(|lane| years[lane].surrenders),
            partials: Lanes::of(|lane| years[lane].partials),
            maturities: Lanes::of(|lane| years[lane].maturities),
            expenses: Lanes::of(|lane| years[lane].expenses),
            interest_on_exits: Lanes::of(|lane| years[lane].interest_on_exits),
            interest_on_stock: Lanes::of(|lane| years[lane].interest_on_stock),
            reserve: Lanes::of(|lane| years[lane].reserve),
            count: Lanes::of(|lane| years[lane].count),
        }
    }

    fn lane(&self, lane: usize) -> Year {
        Year {
            premiums: self.premiums.0[lane],
            deaths: self.deaths.0[lane],
            surrenders: self.surrenders.0[lane],
            partials: self.partials.0[lane],
            maturities: self.maturities.0[lane],
            expenses: self.expenses.0[lane],
            interest_on_exits: self.interest_on_exits.0[lane],
            interest_on_stock: self.interest_on_stock.0[lane],
            reserve: self.reserve.0[lane],
            count: self.count.0[lane],
            ..Year::default()
        }
    }

    #[inline(always)]
    pub fn benefits(&self) -> Lanes {
        self.deaths + self.surrenders + self.partials + self.maturities
    }

    #[inline(always)]
    pub fn net_outgo(&self) -> Lanes {
        self.benefits() + self.expenses - self.premiums
    }
}

impl AddAssign<&YearLanes> for YearLanes {
    #[inline(always)]
    fn add_assign(&mut self, other: &YearLanes) {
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

/// Declares a struct of a year's flows and other figures, which can be summed over scenarios and
/// averaged, and its twin in lanes.
macro_rules! figures {
    (
        $(#[$meta:meta])* $name:ident, $lanes:ident
        { $( $(#[$field_meta:meta])* $field:ident ),+ $(,)? }
    ) => {
        pub struct $lanes {
            pub flows: YearLanes,
            $( pub $field: Lanes ),+
        }

        impl $lanes {
            pub fn lane(&self, lane: usize) -> $name {
                $name { flows: self.flows.lane(lane), $( $field: self.$field.0[lane] ),+ }
            }
        }

        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default)]
        pub struct $name {
            /// After flexing. The reserve includes the bonus.
            pub flows: Year,
            $( $(#[$field_meta])* pub $field: f64 ),+
        }

        impl AddAssign<&$name> for $name {
            fn add_assign(&mut self, other: &$name) {
                self.flows += &other.flows;
                $( self.$field += other.$field; )+
            }
        }

        impl $name {
            pub(super) fn divided(&self, by: f64) -> $name {
                $name { flows: self.flows.divided(by), $( $field: self.$field / by ),+ }
            }
        }
    };
}

figures! {
    /// The horizon's settlement is in none of these.
    Accounts, AccountsLanes {
        /// Book income and the gains of mid-year, net of the capitalisation reserve.
        income,
        /// The gains realised at the year's end.
        realised_gains,
        charge,
        allocation,
        bonus,
        base,
        dynamic_lapse,
        fund,
        capitalisation_reserve,
        liquidity_provision,
        tax,
        profit,
        book_value,
        market_value,
        /// What the legal profit-sharing account carries forward.
        debit,
        /// The interest on stock and bonus that would meet every product's target.
        targeted,
        /// The closing value of the units, which are in none of the above.
        units,
        /// Their benefits and expenses, less their premiums.
        unit_outgo,
        fees,
        /// The fees less the units' expenses. It is taxed with the fund's result.
        unit_result,
        /// The units sold to buy annuities, which are in the closing reserve.
        converted,
    }
}

figures! {
    ProductYear, ProductYearLanes { bonus, base, dynamic_lapse, targeted }
}

impl Accounts {
    /// Technical interest and bonus, as a rate on the base. `NaN` when no contract is left.
    pub fn served_rate(&self) -> f64 {
        rate_on(self.flows.interest_on_stock + self.bonus, self.base)
    }

    pub fn target_rate(&self) -> f64 {
        rate_on(self.targeted, self.base)
    }

    pub fn liabilities(&self) -> f64 {
        self.flows.reserve + self.fund + self.capitalisation_reserve + self.liquidity_provision
    }
}

impl ProductYear {
    pub fn served_rate(&self) -> f64 {
        rate_on(self.flows.interest_on_stock + self.bonus, self.base)
    }

    pub fn target_rate(&self) -> f64 {
        rate_on(self.targeted, self.base)
    }
}

fn rate_on(amount: f64, base: f64) -> f64 {
    if base > 0.0 { amount / base } else { f64::NAN }
}
