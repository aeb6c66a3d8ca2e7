//! The central flows as a projection reads them. Lanes that hold scenarios all have the same; lanes
//! may also hold different liabilities on one scenario.

use super::accounts::YearLanes;
use super::flexing::Pattern;
use super::opening::Opening;
use super::units::OpeningUnits;
use crate::base::lanes::{LANES, Lanes};
use crate::models::runoff::Year;

pub struct Central {
    /// Each product's, after the surrenders of time 0.
    pub reserves: Vec<Lanes>,
    /// Those surrenders, out of the fund.
    pub paid_at_once: Lanes,
    pub units: Vec<OpeningUnits>,
    /// Year after year, each product's.
    patterns: Vec<Pattern>,
}

impl Central {
    pub fn of_model(opening: &Opening) -> Central {
        let products = opening.model.products.iter();
        let flows: Vec<_> = products.map(|product| [product.flows.as_slice(); LANES]).collect();
        Central::new(opening, &flows)
    }

    /// From each product's flows in each lane.
    pub fn new(opening: &Opening, flows: &[[&[Year]; LANES]]) -> Central {
        let mut patterns = Vec::with_capacity(opening.years * flows.len());
        for year in 1..=opening.years {
            for own in flows {
                let opening_reserve = Lanes::of(|lane| own[lane][year - 1].reserve);
                let converted = Lanes::of(|lane| own[lane][year].units.converted);
                let central = YearLanes::of(own.map(|flows| &flows[year]));
                patterns.push(Pattern::new(opening_reserve, &central, converted));
            }
        }
        let units = |&(product, shock): &(usize, f64)| {
            OpeningUnits::new(product, shock, &flows[product], opening.years)
        };
        Central {
            reserves: flows.iter().map(|own| Lanes::of(|lane| own[lane][0].reserve)).collect(),
            paid_at_once: Lanes::of(|lane| flows.iter().map(|own| own[lane][0].surrenders).sum()),
            units: opening.unit_shocks.iter().map(units).collect(),
            patterns,
        }
    }

    #[inline(always)]
    pub fn patterns(&self, year: usize) -> &[Pattern] {
        let products = self.reserves.len();
        &self.patterns[(year - 1) * products..][..products]
    }
}
