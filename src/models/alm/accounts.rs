//! A year's accounts, for the fund and for each product.

use std::ops::AddAssign;

use crate::models::runoff::Year;

/// Declares a struct of a year's flows and other figures, which can be summed over scenarios and
/// averaged.
macro_rules! figures {
    ($(#[$meta:meta])* $name:ident { $( $(#[$field_meta:meta])* $field:ident ),+ $(,)? }) => {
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
    Accounts {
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
    ProductYear { bonus, base, dynamic_lapse, targeted }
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
