//! Groups of contracts with their tariffs and laws, ready to be projected.

use std::ops::RangeInclusive;
use std::sync::Arc;

use foldhash::HashMap;

use super::policies::{Group, Premiums, Profile, Size};
use super::product::Product;
use super::projection::Cohort;
use super::tariff::Tariff;
use super::{Groups, LawOf, Movements, Now, ProductKind, Scaling};
use crate::base::error::{Error, Result, bail};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::book::policies::Policies;
use crate::law::{Law, LawSource, Rates};

/// Fixed, so that sums do not depend on the number of threads.
const COHORTS_PER_TASK: usize = 2048;
/// A given premium ÷ the tariff's. A half-yearly instalment is below, and a group's total above.
const USUAL_PREMIUMS: RangeInclusive<f64> = 0.6..=1.9;

pub struct Portfolio {
    pub products: Vec<Product>,
    policies: Policies,
    groups: Arc<Groups>,
    /// One for each group.
    cohorts: Vec<Cohort>,
}

/// A part of the book, by when it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Written {
    Ever,
    ThisYear,
    Earlier,
}

/// A row's premiums for a sum assured of 1, and its opening reserve.
#[derive(Clone, Copy, Debug)]
pub struct Pricing {
    pub pure: f64,
    pub inventory: f64,
    pub gross: f64,
    pub reserve: f64,
}

/// A product's laws for one segment and generation.
pub struct Laws<'a> {
    table: LawOf<'a>,
    lapse: LawOf<'a>,
    paid_up: Option<LawOf<'a>>,
    mortality: LawOf<'a>,
}

/// By the address of the table's rates, which are one product's own; then age at issue, term and
/// number of premiums.
pub type Tariffs = HashMap<(*const Rates, [usize; 3]), Arc<Tariff>>;

impl Product {
    pub fn laws(&self) -> impl Iterator<Item = &Law> {
        [&self.table, &self.lapse, &self.mortality].into_iter().chain(&self.paid_up)
    }

    fn laws_of(&self, groups: &Groups, profile: Profile) -> Result<Laws<'_>> {
        let labels = &groups.segments[usize::from(profile.segment)];
        let birth_year = profile.birth_year.map(i32::from);
        let of =
            |law| LawOf::new(law, &groups.columns, labels, birth_year, profile.issue_age.into());
        Ok(Laws {
            table: of(&self.table)?.by_age()?,
            lapse: of(&self.lapse)?,
            paid_up: self.paid_up.as_ref().map(of).transpose()?,
            mortality: of(&self.mortality)?,
        })
    }

    /// The years of cover.
    fn term(&self, profile: Profile, table: &LawOf) -> Result<usize> {
        let (issue_age, duration) = (usize::from(profile.issue_age), usize::from(profile.duration));
        if self.kind == ProductKind::WholeLife {
            if issue_age + duration > table.last_age() {
                return Err(table.past_the_table(issue_age + duration));
            }
            return Ok(table.last_age() + 1 - issue_age);
        }
        let Some(term) = profile.term.map(usize::from) else {
            bail!("term is empty, and only a whole-life product has none");
        };
        if duration >= term {
            bail!(
                "duration {duration} is at or past the term of {term} years, so the contract is \
                 not in force"
            );
        }
        // Rates typed in the study carry on; a table ends where it ends.
        let last_age = issue_age + term - 1;
        if last_age > table.last_age()
            && !matches!(
                self.design.table.as_ref().map(LawSource::unadjusted),
                Some(LawSource::Rates(_))
            )
        {
            let cover = format_args!("the cover runs from age {issue_age} to {last_age}");
            return Err(table
                .past_the_table(last_age.min(issue_age.max(table.last_age() + 1)))
                .within(cover));
        }
        Ok(term)
    }

    fn premium_term(&self, profile: Profile, term: usize) -> Result<usize> {
        match profile.premiums {
            Premiums::Given(given) if (1..=term).contains(&given.into()) => Ok(given.into()),
            Premiums::Given(given) => bail!(
                "premium_term is {given}; expected from 1, a single premium, to the term of {term}"
            ),
            Premiums::AsItsProduct | Premiums::PaidUp => {
                Ok(self.design.premium_term.map_or(term, |most| most.min(term)))
            }
        }
    }

    fn cohort(
        &self,
        place: usize,
        profile: Profile,
        laws: &Laws,
        tariffs: &mut Tariffs,
    ) -> Result<Cohort> {
        let (issue_age, duration) = (usize::from(profile.issue_age), usize::from(profile.duration));
        let term = self.term(profile, &laws.table)?;
        let premium_term = self.premium_term(profile, term)?;
        let key = (std::ptr::from_ref(laws.table.rates), [issue_age, term, premium_term]);
        let tariff = match tariffs.get(&key) {
            Some(tariff) => tariff.clone(),
            None => {
                let rate = |age| laws.table.rates.at(age).ok_or_else(|| laws.table.no_rate(age));
                let deaths: Vec<f64> =
                    (issue_age..issue_age + term).map(rate).collect::<Result<_>>()?;
                tariffs
                    .entry(key)
                    .or_insert(Arc::new(Tariff::new(self, &deaths, premium_term)?))
                    .clone()
            }
        };
        let now = Now { age: issue_age + duration, duration };
        laws.mortality.require_alive_at(now.age)?;
        let years = laws.mortality.years_lived(now, self.years.min(term - duration));
        let (lapse, mortality) = (laws.lapse.ahead(now, years)?, laws.mortality.ahead(now, years)?);
        let mortality_factor = self.mortality_factor;
        Ok(Cohort {
            product: place,
            tariff,
            issue_age,
            duration,
            years,
            is_paid_up: profile.premiums == Premiums::PaidUp,
            lapse,
            paid_up: laws.paid_up.as_ref().map(|law| law.ahead(now, years)).transpose()?,
            mortality,
            mortality_factor,
            commissions: self.commissions.clone(),
        })
    }
}

impl Portfolio {
    /// `product_of` has each segment's place in `products`, and `at_row` says where an error is.
    pub fn new(
        products: Vec<Product>,
        product_of: &[usize],
        (policies, groups): (Policies, Arc<Groups>),
        at_row: impl Fn(usize, Error) -> Error,
    ) -> Result<Portfolio> {
        let (mut cohorts, mut tariffs) =
            (Vec::with_capacity(groups.groups.len()), Tariffs::default());
        let laws_key = |group: &Group| {
            (group.profile.segment, group.profile.birth_year, group.profile.issue_age)
        };
        for alike in groups.groups.chunk_by(|a, b| laws_key(a) == laws_key(b)) {
            let place = product_of[usize::from(alike[0].profile.segment)];
            let product = &products[place];
            let laws = product
                .laws_of(&groups, alike[0].profile)
                .map_err(|error| at_row(alike[0].first_row, error))?;
            for group in alike {
                let cohort = product.cohort(place, group.profile, &laws, &mut tariffs);
                cohorts.push(cohort.map_err(|error| at_row(group.first_row, error))?);
            }
        }
        Ok(Portfolio { products, policies, groups, cohorts })
    }

    /// The number of rows in the file.
    pub fn len(&self) -> usize {
        self.policies.len()
    }

    /// A row's place in `products`.
    pub fn product_of(&self, row: usize) -> usize {
        self.row(row).0.product
    }

    /// The first row of a whole-life product whose file gives it a term, which is not used.
    pub fn unused_term(&self) -> Option<usize> {
        let is_for_life =
            |cohort: &Cohort| self.products[cohort.product].kind == ProductKind::WholeLife;
        self.sized()
            .filter(|(cohort, group)| {
                is_for_life(cohort) && group.profile.term.is_some_and(|term| term > 0)
            })
            .map(|(_, group)| group.first_row)
            .min()
    }

    /// The first row of a whole-life product that the projection keeps alive to the end of its
    /// cover.
    pub fn outliving_its_table(&self) -> Option<usize> {
        let is_for_life =
            |cohort: &Cohort| self.products[cohort.product].kind == ProductKind::WholeLife;
        self.sized()
            .filter(|(cohort, _)| is_for_life(cohort) && cohort.has_survivors_at_term())
            .map(|(_, group)| group.first_row)
            .min()
    }

    /// The rows whose premium is 0 although one is still due, or returned on death.
    pub fn zero_premiums(&self) -> Vec<u32> {
        parallel::rows_where(self.len(), |row| {
            self.policies.has_zero_premium(row) && self.uses_premium(self.row(row).0)
        })
    }

    /// The rows whose own premium is far from the tariff's, on which their reserve still rests.
    pub fn odd_premiums(&self) -> Vec<u32> {
        let rows = if self.policies.premium.is_some() { self.len() } else { 0 };
        parallel::rows_where(rows, |row| {
            let (cohort, size) = self.row(row);
            let to_tariff = size.given_premiums / (size.sum_assured * cohort.tariff.gross);
            to_tariff > 0.0 && !USUAL_PREMIUMS.contains(&to_tariff) && self.uses_premium(cohort)
        })
    }

    fn uses_premium(&self, cohort: &Cohort) -> bool {
        let is_due = cohort.duration < cohort.tariff.premium_term;
        !cohort.is_paid_up && (is_due || self.products[cohort.product].design.return_premiums)
    }

    /// The products in which some contracts lapse and forfeit a reserve of savings.
    pub fn forfeiting(&self) -> impl Iterator<Item = &Product> {
        let lapses = |cohort: &Cohort| (0..cohort.years).any(|year| cohort.lapse.after(year) > 0.0);
        let products = self.products.iter().enumerate().filter(move |(place, product)| {
            !product.design.surrender_value
                && product.kind != ProductKind::Term
                && self.cohorts.iter().any(|cohort| cohort.product == *place && lapses(cohort))
        });
        products.map(|(_, product)| product)
    }

    pub fn pricing(&self, row: usize) -> Pricing {
        let (cohort, size) = self.row(row);
        let Tariff { pure, inventory, gross, .. } = *cohort.tariff;
        let reserve = size.sum_assured * cohort.opening_reserve();
        if cohort.is_paid_up {
            Pricing { pure: 0.0, inventory: 0.0, gross: 0.0, reserve }
        } else if size.at_tariff == size.sum_assured {
            Pricing { pure, inventory, gross, reserve }
        } else {
            Pricing { pure, inventory, gross: size.given_premiums / size.sum_assured, reserve }
        }
    }

    /// A row's age and duration at the start of the projection.
    pub fn age_and_duration(&self, row: usize) -> (usize, usize) {
        let (cohort, _) = self.row(row);
        (cohort.issue_age + cohort.duration, cohort.duration)
    }

    /// One row's movements, from year 1 for as long as it is in force.
    pub fn project_row(&self, row: usize) -> Vec<Movements> {
        let ((cohort, size), mut years) = (self.row(row), Vec::new());
        cohort.add_to(&mut years, size, Scaling::NONE);
        years
    }

    /// Each product's movements, from year 1 for as long as it has contracts in force.
    pub fn project(&self, scaling: Scaling, progress: &Progress) -> Result<Vec<Vec<Movements>>> {
        self.project_part(Written::Ever, scaling, progress)
    }

    pub fn project_part(
        &self,
        written: Written,
        scaling: Scaling,
        progress: &Progress,
    ) -> Result<Vec<Vec<Movements>>> {
        let counts = |cohort: &Cohort| match written {
            Written::Ever => true,
            Written::ThisYear => cohort.duration == 0,
            Written::Earlier => cohort.duration > 0,
        };
        progress.begin("Projecting policies", self.cohorts.len() as u64);
        let task = |(cohorts, groups): (&[Cohort], &[Group])| {
            let mut products = vec![Vec::new(); self.products.len()];
            for (cohort, group) in cohorts.iter().zip(groups).filter(|(cohort, _)| counts(cohort)) {
                cohort.add_to(&mut products[cohort.product], group.size, scaling);
            }
            progress.advance(cohorts.len() as u64).map(|()| products)
        };
        let parts = parallel::blocks(self.cohorts.len(), COHORTS_PER_TASK, |block| {
            task((&self.cohorts[block.clone()], &self.groups.groups[block]))
        });
        let mut products = vec![Vec::<Movements>::new(); self.products.len()];
        for part in parts {
            for (total, years) in products.iter_mut().zip(part?) {
                total.resize(total.len().max(years.len()), Movements::default());
                total.iter_mut().zip(&years).for_each(|(sum, year)| *sum += year);
            }
        }
        Ok(products)
    }

    fn row(&self, row: usize) -> (&Cohort, Size) {
        (&self.cohorts[self.groups.of_row[row] as usize], self.policies.size(row))
    }

    fn sized(&self) -> impl Iterator<Item = (&Cohort, &Group)> {
        self.cohorts.iter().zip(&self.groups.groups)
    }
}
