//! Grouping contracts into model points, and measuring what that costs.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{Book, Holding, Holdings, InForce, PointKind, Row, Stress, UnitHolding, Year, total};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::settings::settings;

/// Fixed, so that sums do not depend on the number of threads.
const ROWS_PER_TASK: usize = 1 << 18;
/// Lets contracts with no reserve weigh something in a group that has no other.
const LEAST_WEIGHT: f64 = 1e-9;

settings! {
    #[derive(Copy)]
    pub struct Bands {
        /// The years of age that share a model point. Pensions always keep their own age.
        age_band: usize = 5 => 1..=150,
        /// The years of duration that share a model point.
        duration_band: usize = 1 => 1..=150,
        /// The width of the technical rates, and of the margins, that share a model point; 0 keeps
        /// each apart.
        rate_band: f64 = 0.0025 => 0.0..=0.2,
    }
}

/// What the contracts of a model point have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    segment: u16,
    kind: PointKind,
    duration: u8,
    age: u8,
    birth_year: Option<i16>,
    term: Option<u8>,
    technical_rate: i64,
    margin: i64,
}

impl Bands {
    /// Only contracts that differ in nothing but size share a point, which is then exactly their
    /// sum.
    pub const EXACT: Bands = Bands { age_band: 1, duration_band: 1, rate_band: 0.0 };

    fn cell(&self, segment: usize, holding: &Holding) -> Cell {
        let age_band = if holding.kind.is_pension() { 1 } else { self.age_band };
        // The nudge keeps a rate that is a multiple of the band in the band that it opens.
        let band = |rate: f64| match self.rate_band {
            width if width < 1e-12 => rate.to_bits() as i64,
            width => (rate / width + 1e-9).floor() as i64,
        };
        Cell {
            segment: segment as u16,
            kind: holding.kind,
            duration: (holding.duration / self.duration_band) as u8,
            age: (holding.age / age_band) as u8,
            birth_year: holding.birth_year.filter(|_| age_band == 1).map(|year| year as i16),
            term: holding.term.map(|term| term as u8),
            technical_rate: band(holding.technical_rate),
            margin: band(holding.margin),
        }
    }
}

/// The totals of a group, and its traits weighted by reserve.
#[derive(Clone, Copy)]
struct Sums {
    first: Holding,
    reserve: f64,
    count: f64,
    premium: f64,
    units: UnitHolding,
    weight: f64,
    /// Each trait less that of `first`, so that one which all share comes back exactly.
    gaps: [f64; 5],
}

fn traits(holding: &Holding) -> [f64; 5] {
    let birth_year = f64::from(holding.birth_year.unwrap_or(0));
    [
        holding.duration as f64,
        holding.age as f64,
        birth_year,
        holding.technical_rate,
        holding.margin,
    ]
}

impl Sums {
    fn of(first: Holding) -> Sums {
        let Holding { reserve, count, premium, units, .. } = first;
        Sums {
            first,
            reserve,
            count,
            premium,
            units,
            weight: reserve.max(LEAST_WEIGHT),
            gaps: [0.0; 5],
        }
    }

    fn add(&mut self, other: &Sums) {
        let (own, others) = (traits(&self.first), traits(&other.first));
        for (place, gap) in self.gaps.iter_mut().enumerate() {
            *gap += other.gaps[place] + other.weight * (others[place] - own[place]);
        }
        self.reserve += other.reserve;
        self.count += other.count;
        self.premium += other.premium;
        self.units.reserve += other.units.reserve;
        self.units.count += other.units.count;
        self.units.premium += other.units.premium;
        self.weight += other.weight;
    }

    fn mean(&self) -> Holding {
        let own = traits(&self.first);
        let [duration, age, birth_year, technical_rate, margin] =
            std::array::from_fn(|place| own[place] + self.gaps[place] / self.weight);
        Holding {
            reserve: self.reserve,
            count: self.count,
            premium: self.premium,
            units: self.units,
            duration: duration.round() as usize,
            age: age.round() as usize,
            birth_year: self.first.birth_year.map(|_| birth_year.round() as i32),
            technical_rate,
            margin,
            ..self.first
        }
    }
}

/// Model points made from contracts.
#[derive(Clone, Debug)]
pub struct Grouping {
    pub holdings: Holdings,
    bands: Bands,
    /// One for each point.
    cells: Vec<Cell>,
}

pub fn group(contracts: &InForce, bands: Bands, progress: &Progress) -> Result<Grouping> {
    progress.begin("Grouping contracts", contracts.rows() as u64);
    let task = |task: usize| {
        let mut sums = HashMap::<Cell, Sums>::default();
        for row in task * ROWS_PER_TASK..contracts.rows().min((task + 1) * ROWS_PER_TASK) {
            if let Some((segment, holding)) = contracts.holding(row)? {
                let one = Sums::of(holding);
                sums.entry(bands.cell(segment, &holding))
                    .and_modify(|sums| sums.add(&one))
                    .or_insert(one);
            }
        }
        progress.advance(ROWS_PER_TASK as u64).map(|()| sums)
    };
    let parts: Vec<Result<_>> = parallel::tasks(contracts.rows().div_ceil(ROWS_PER_TASK), task);
    let mut points = BTreeMap::<Cell, Sums>::new();
    for part in parts {
        for (cell, more) in part? {
            points.entry(cell).and_modify(|sums| sums.add(&more)).or_insert(more);
        }
    }
    let row = |(number, (cell, sums)): (usize, (&Cell, &Sums))| {
        let segment = usize::from(cell.segment);
        Row {
            id: format!("P{number}"),
            segment,
            product: contracts.product_of[segment],
            holding: sums.mean(),
        }
    };
    let holdings = Holdings {
        columns: contracts.segments.columns.clone(),
        segments: contracts.segments.labels.clone(),
        products: contracts.products.clone(),
        rows: (1..).zip(&points).map(row).collect(),
        ages_are_given: false,
    };
    Ok(Grouping { holdings, bands, cells: points.into_keys().collect() })
}

impl Grouping {
    /// The extract's rows behind a point.
    pub fn members(&self, point: usize, contracts: &InForce) -> Vec<u32> {
        let is_member = |row: &u32| match contracts.holding(*row as usize) {
            Ok(Some((segment, holding))) => self.bands.cell(segment, &holding) == self.cells[point],
            _ => false,
        };
        parallel::rows_where(contracts.rows(), |row| is_member(&(row as u32)))
    }
}

/// One figure, from contracts and from model points.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub measure: String,
    pub contracts: f64,
    pub points: f64,
}

pub fn compare(contracts: &Book, points: &Book) -> Vec<Comparison> {
    let pair = |((measure, contracts), (_, points))| Comparison { measure, contracts, points };
    measures(contracts).into_iter().zip(measures(points)).map(pair).collect()
}

fn measures(book: &Book) -> Vec<(String, f64)> {
    let flows = total(book.flows_by_product(|_| Stress::NONE).iter().map(|(_, flows)| flows));
    let flows: Vec<Year> = flows.iter().map(Year::whole).collect();
    let sum = |name: &str, of: fn(&Year) -> f64| (name.to_owned(), flows.iter().map(of).sum());
    let mut measures = vec![
        ("value".to_owned(), book.value_by_product().iter().sum()),
        sum("premiums", |year| year.premiums),
        sum("deaths", |year| year.deaths),
        sum("surrenders", |year| year.surrenders + year.partials),
        sum("maturities", |year| year.maturities),
        sum("expenses", |year| year.expenses),
    ];
    let horizon = book.basis.years;
    let years = [1, 5, 10].into_iter().filter(|&year| year < horizon).chain([horizon]);
    measures.extend(
        years.filter_map(|year| Some((format!("reserve, year {year}"), flows.get(year)?.reserve))),
    );
    measures
}
