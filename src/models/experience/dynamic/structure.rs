//! The structural hazard as a product of factors, learnt from the contrasts within each year.

use super::DatedCell;
use crate::base::order::Order;

/// A year's factor starts from one event that agrees with the law, so that it is never 0.
const PRIOR_EVENTS: f64 = 1.0;

pub struct Structure {
    /// The calendar years, in order.
    pub years: Vec<i32>,
    /// For each cell, the place of its year.
    places: Vec<usize>,
    of_segment: Vec<f64>,
    of_duration: Vec<f64>,
    of_year: Vec<f64>,
}

impl Structure {
    pub fn new(cells: &[DatedCell]) -> Structure {
        let mut years = Vec::new();
        for cell in cells {
            if !years.contains(&cell.year) {
                years.push(cell.year);
            }
        }
        years.order();
        let count = |of: fn(&DatedCell) -> usize| cells.iter().map(of).max().unwrap_or(0) + 1;
        Structure {
            places: cells.iter().map(|it| years.partition_point(|&year| year < it.year)).collect(),
            of_segment: vec![1.0; count(|cell| cell.segment)],
            of_duration: vec![1.0; count(|cell| cell.duration)],
            of_year: vec![1.0; years.len()],
            years,
        }
    }

    /// Without the year's own factor.
    pub fn hazard(&self, cell: &DatedCell) -> f64 {
        self.of_segment[cell.segment] * self.of_duration[cell.duration]
    }

    pub fn by_year(&self, cells: &[DatedCell], value: &dyn Fn(&DatedCell) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.years.len()];
        cells.iter().zip(&self.places).for_each(|(cell, &place)| sums[place] += value(cell));
        sums
    }

    /// One round of expectation and maximisation: each cell's events are shared between the two
    /// hazards, and each family of factors is fitted to the structural share in turn.
    pub fn improve(&mut self, cells: &[DatedCell], dynamic: &dyn Fn(f64) -> f64) {
        let share = |(cell, &place): (&DatedCell, &usize)| {
            let structural = self.hazard(cell) * self.of_year[place];
            if structural > 0.0 {
                cell.events * structural / (structural + dynamic(cell.gap))
            } else {
                0.0
            }
        };
        let events: Vec<f64> = cells.iter().zip(&self.places).map(share).collect();
        let ratios = |own: &Structure, len, prior, key: &dyn Fn(&DatedCell, usize) -> usize| {
            let mut sums = vec![[prior; 2]; len];
            for ((cell, &place), events) in cells.iter().zip(&own.places).zip(&events) {
                let sum: &mut [f64; 2] = &mut sums[key(cell, place)];
                sum[0] += events;
                sum[1] += cell.exposure * own.hazard(cell) * own.of_year[place];
            }
            sums.into_iter().map(|[seen, due]| if due > 0.0 { seen / due } else { 0.0 })
        };
        let moves = ratios(self, self.of_segment.len(), 0.0, &|cell, _| cell.segment);
        self.of_segment.iter_mut().zip(moves).for_each(|(factor, ratio)| *factor *= ratio);
        let moves = ratios(self, self.of_duration.len(), 0.0, &|cell, _| cell.duration);
        self.of_duration.iter_mut().zip(moves).for_each(|(factor, ratio)| *factor *= ratio);
        self.of_year.fill(1.0);
        self.of_year = ratios(self, self.years.len(), PRIOR_EVENTS, &|_, place| place).collect();
    }
}
