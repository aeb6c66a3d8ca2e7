//! The price and the payments of a life annuity, on the run-off's conventions: payments at
//! mid-year, simple interest within a year.

use crate::base::settings::settings;

/// Whatever the table says, the price assumes that nobody outlives this age.
pub const LAST_AGE: usize = 150;

settings! {
    #[derive(Copy)]
    pub struct AnnuityOptions {
        /// The share of an annuity that goes on to the spouse after the holder's death.
        reversion: f64 = 0.0 => 0..=1,
        /// The spouse's age less the holder's: -3 is a spouse three years younger.
        spouse_age_gap: i32 = 0 => -50..=50,
        /// The insurer's fee on each payment: with 0.03, a payment of 100 takes 103 of the reserve.
        annuity_fee: f64 = 0.0 => 0.0..=0.2,
        /// The years of an annuity that are paid in full whoever is alive.
        guaranteed_years: usize = 0 => 0..=60,
        /// The years after which an annuity stops; by default it is for life.
        annuity_years: Option<usize> = None => 1..=150,
    }
}

/// The tariff of a pension. Years are counted from now, and prices are for a yearly payment of 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Annuity {
    /// The technical rate of the annuity.
    pub rate: f64,
    /// The years before payments start.
    pub deferral: usize,
    pub options: AnnuityOptions,
    /// The spouse's death rates from the first payment. Empty with no reversion.
    spouse_deaths: Vec<f64>,
    /// From the first payment, the value of what is paid after the guaranteed years while the
    /// holder lives, while the spouse does, and while both do.
    on_holder: Vec<f64>,
    on_spouse: Vec<f64>,
    on_both: Vec<f64>,
    /// The price after each number of years up to the first payment.
    deferred: Vec<f64>,
}

/// The shares of those who retired, and of their spouses, who are alive. They die independently.
#[derive(Clone, Copy, Debug)]
pub struct Lives {
    pub holder: f64,
    pub spouse: f64,
}

impl Lives {
    pub const RETIRING: Lives = Lives { holder: 1.0, spouse: 1.0 };

    /// After this part of a year with these death rates.
    pub fn after(self, part: f64, holder_death: f64, spouse_death: f64) -> Lives {
        Lives {
            holder: self.holder * (1.0 - part * holder_death),
            spouse: self.spouse * (1.0 - part * spouse_death),
        }
    }

    fn widowed(self) -> f64 {
        (1.0 - self.holder) * self.spouse
    }
}

impl Annuity {
    /// `deaths` are the table's rates for the holder from now, and cover the deferral.
    /// `spouse_deaths` start at the first payment.
    pub fn new(
        deaths: &[f64],
        spouse_deaths: Vec<f64>,
        deferral: usize,
        rate: f64,
        options: AnnuityOptions,
    ) -> Annuity {
        let (before, retired) = deaths.split_at(deferral);
        let survival = |death: &f64| (1.0 - death / 2.0, 1.0 - death);
        let holder: Vec<_> = retired.iter().map(survival).collect();
        let spouse: Vec<_> = spouse_deaths.iter().map(survival).collect();
        let both: Vec<_> =
            holder.iter().zip(&spouse).map(|(a, b)| (a.0 * b.0, a.1 * b.1)).collect();
        let mut annuity = Annuity {
            rate,
            deferral,
            options,
            spouse_deaths,
            on_holder: life_annuity(&holder, rate, &options),
            on_spouse: life_annuity(&spouse, rate, &options),
            on_both: life_annuity(&both, rate, &options),
            deferred: Vec::new(),
        };
        let mut deferred = vec![annuity.reserve(deferral, Lives::RETIRING); deferral + 1];
        for (elapsed, death) in before.iter().enumerate().rev() {
            deferred[elapsed] = (1.0 - death) * deferred[elapsed + 1] / (1.0 + rate);
        }
        annuity.deferred = deferred;
        annuity
    }

    /// For someone alive after `elapsed` years, up to the first payment.
    pub fn price(&self, elapsed: usize) -> f64 {
        self.deferred[elapsed]
    }

    /// After `elapsed` years, for each of those who retired.
    pub fn reserve(&self, elapsed: usize, lives: Lives) -> f64 {
        let paid = elapsed - self.deferral;
        if !self.options.pays_after(paid) {
            return 0.0;
        }
        let at = |values: &[f64]| values[paid.min(values.len() - 1)];
        let certain = (paid..self.options.guaranteed_years)
            .filter(|&later| self.options.pays_after(later))
            .fold(0.0, |value, _| 1.0 / (1.0 + self.rate / 2.0) + value / (1.0 + self.rate));
        let reversion = lives.spouse * (at(&self.on_spouse) - lives.holder * at(&self.on_both));
        certain + lives.holder * at(&self.on_holder) + self.options.reversion * reversion
    }

    /// What is paid in the middle of `year`, when these are alive, for each of those who retired.
    pub fn payment(&self, year: usize, lives: Lives) -> f64 {
        self.served(year, lives, self.options.reversion)
    }

    /// The share of those who retired on whom anything is owed after `year`.
    pub fn in_force(&self, year: usize, lives: Lives) -> f64 {
        self.served(year + 1, lives, f64::from(self.options.reversion > 0.0))
    }

    /// The table's rate for the spouse in `year`. With no reversion there is no spouse.
    pub fn spouse_death(&self, year: usize) -> f64 {
        let rates = &self.spouse_deaths;
        rates.get(year - 1 - self.deferral).or(rates.last()).copied().unwrap_or(1.0)
    }

    fn served(&self, year: usize, lives: Lives, to_spouse: f64) -> f64 {
        match year - 1 - self.deferral {
            paid if !self.options.pays_after(paid) => 0.0,
            paid if paid < self.options.guaranteed_years => 1.0,
            _ => lives.holder + to_spouse * lives.widowed(),
        }
    }
}

impl AnnuityOptions {
    /// Whether there is another payment after this many.
    fn pays_after(&self, payments: usize) -> bool {
        self.annuity_years.is_none_or(|limit| payments < limit)
    }
}

/// The value of the payments that depend on a life, after each number of years. `survival` has each
/// year's chances of reaching its middle and its end.
fn life_annuity(survival: &[(f64, f64)], rate: f64, options: &AnnuityOptions) -> Vec<f64> {
    let due = |paid: usize| f64::from(paid >= options.guaranteed_years && options.pays_after(paid));
    let mut values = vec![due(survival.len()) * 0.5 / (1.0 + rate / 2.0); survival.len() + 1];
    for (paid, (to_middle, to_end)) in survival.iter().enumerate().rev() {
        values[paid] =
            due(paid) * to_middle / (1.0 + rate / 2.0) + to_end * values[paid + 1] / (1.0 + rate);
    }
    values
}
