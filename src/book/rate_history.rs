//! The rates that the company served and those of the market, by year and segment.

use std::collections::BTreeMap;

use crate::base::error::{Result, bail};
use crate::base::segments::segment_name;
use crate::base::text::{folded, quoted_list};
use crate::input::Records;

const COLUMNS: [&str; 3] = ["year", "served", "market"];
/// A yearly rate beyond this was written in per cent.
const HIGHEST_RATE: f64 = 0.5;

pub struct RateHistory {
    pub name: String,
    /// The segment variables, if any.
    pub columns: Vec<String>,
    /// Under the folded labels of a segment, and then the year.
    rates: BTreeMap<Vec<String>, BTreeMap<i32, YearRates>>,
}

#[derive(Clone, Copy, Debug)]
pub struct YearRates {
    pub served: f64,
    pub market: f64,
}

impl RateHistory {
    pub fn read(records: &Records) -> Result<RateHistory> {
        if let Some(name) = COLUMNS.iter().find(|name| !records.has(name)) {
            bail!(
                "{}: a history of rates needs the columns year, served and market, and {name} is \
                 not among {}",
                records.name(),
                quoted_list(records.names())
            );
        }
        let is_segment = |name: &&String| !COLUMNS.contains(&folded(name).as_str());
        let columns: Vec<String> = records.names().iter().filter(is_segment).cloned().collect();
        let labels = columns.iter().map(|name| records.labels(name)).collect::<Result<Vec<_>>>()?;
        let years = records.filled_numbers("year")?;
        let served = records.filled_numbers("served")?;
        let market = records.filled_numbers("market")?;
        let mut rates = BTreeMap::<Vec<String>, BTreeMap<i32, YearRates>>::new();
        for row in 0..records.len() {
            let year = years[row];
            if year.fract() != 0.0 || !(1800.0..=2200.0).contains(&year) {
                return Err(records.error(row, format!("{year} is not a year of four digits")));
            }
            if let Some(rate) = [served[row], market[row]].iter().find(|it| it.abs() > HIGHEST_RATE)
            {
                let message =
                    format!("{rate} is not a yearly rate; write 2.5% as 0.025 or as 2.5%");
                return Err(records.error(row, message));
            }
            let segment = labels.iter().map(|labels| folded(labels.get(row))).collect();
            let own = rates.entry(segment).or_default();
            if own
                .insert(year as i32, YearRates { served: served[row], market: market[row] })
                .is_some()
            {
                return Err(records.error(row, format!("{year} already has rates")));
            }
        }
        Ok(RateHistory { name: records.name().to_owned(), columns, rates })
    }

    /// The rates by year of the segment with these labels, given in the order of `columns`.
    pub fn rates(&self, labels: &[String]) -> Result<&BTreeMap<i32, YearRates>> {
        match self.rates.get(&labels.iter().map(|label| folded(label)).collect::<Vec<_>>()) {
            Some(rates) => Ok(rates),
            None => {
                bail!("{} has no rates for the segment \"{}\"", self.name, segment_name(labels))
            }
        }
    }
}
