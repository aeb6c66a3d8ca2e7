//! Rates of partial surrender, as counts of equal contracts that the methods of smoothing can take.

use std::ops::AddAssign;

use super::count::StepCount;
use super::crude::{CrudeRate, Estimator, crude_rates};
use super::smooth::band::hazard_of;
use crate::book::ledger::Entry;

/// Sums over the ledger rows of one segment and duration.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Withdrawals {
    pub opening_reserve: f64,
    pub partial: f64,
    pub surrendered: f64,
    rows: f64,
    squared_reserves: f64,
    squared_partials: f64,
    products: f64,
}

impl From<Entry> for Withdrawals {
    fn from(Entry { opening_reserve, partial, surrendered, .. }: Entry) -> Withdrawals {
        Withdrawals {
            opening_reserve,
            partial,
            surrendered,
            rows: 1.0,
            squared_reserves: opening_reserve * opening_reserve,
            squared_partials: partial * partial,
            products: opening_reserve * partial,
        }
    }
}

impl AddAssign for Withdrawals {
    fn add_assign(&mut self, more: Withdrawals) {
        self.opening_reserve += more.opening_reserve;
        self.partial += more.partial;
        self.surrendered += more.surrendered;
        self.rows += more.rows;
        self.squared_reserves += more.squared_reserves;
        self.squared_partials += more.squared_partials;
        self.products += more.products;
    }
}

impl Withdrawals {
    pub fn rate(&self) -> Option<f64> {
        (self.opening_reserve > 0.0).then(|| self.partial / self.opening_reserve)
    }

    pub fn share(&self) -> f64 {
        self.partial / (self.partial + self.surrendered)
    }
}

/// A row's variance ÷ (rate × reserve²), from the scatter within cells. It is about the share of
/// its reserve that a withdrawal takes. With no scatter to go by it is 1, the most that it can be.
pub fn dispersion(cells: &mut dyn Iterator<Item = &Withdrawals>) -> f64 {
    let mut scatter = 0.0;
    let mut scale = 0.0;
    for cell in cells.filter(|cell| cell.rows > 1.0) {
        let Some(rate) = cell.rate().filter(|&rate| rate > 0.0) else { continue };
        scatter +=
            cell.squared_partials - rate * (2.0 * cell.products - rate * cell.squared_reserves);
        scale += rate * cell.squared_reserves * (1.0 - 1.0 / cell.rows);
    }
    Some(scatter / scale).filter(|&dispersion| dispersion > 1e-9).unwrap_or(1.0)
}

/// Of one segment's durations, in order. Rates are brought within 0 and 1.
pub fn partial_rates(cells: &[(usize, Withdrawals)], dispersion: f64) -> Vec<CrudeRate> {
    let exposed = || cells.iter().filter_map(|(step, cell)| Some((*step, cell, cell.rate()?)));
    let weight = |cell: &Withdrawals| dispersion * cell.squared_reserves / cell.opening_reserve;
    let count = |(step, cell, rate): (usize, &Withdrawals, f64)| {
        let rate = rate.clamp(0.0, 1.0);
        let exposure = cell.opening_reserve / weight(cell);
        // The time that gives the rate back as a hazard.
        let share_of_time = if rate > 0.0 && rate < 1.0 { rate / hazard_of(rate) } else { 1.0 };
        let central_exposure = exposure * share_of_time;
        StepCount {
            step,
            events: rate * exposure,
            exposure,
            central_exposure,
            ..StepCount::default()
        }
    };
    let mut rates = crude_rates(&exposed().map(count).collect::<Vec<_>>(), Estimator::Hoem);
    for (point, (_, cell, _)) in rates.iter_mut().zip(exposed()) {
        point.weight = Some(weight(cell));
    }
    rates
}
