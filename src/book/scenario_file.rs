//! Reading and checking a file of scenarios.

use std::sync::Arc;

use crate::base::error::{Result, bail};
use crate::base::order::Order;
use crate::input::{ColumnType, Records, loose_name};

/// The longest projection, and the longest maturity.
pub const MAX_YEARS: usize = 150;
pub const MAX_SCENARIOS: usize = 1_000_000;
/// The columns of the middle of a year have the names of those of its end, after this.
pub const MID_YEAR: &str = "mid_";
const INDICES: [&str; 3] = ["equity", "property", "inflation"];
/// How far the rates of year 0 may be from one another, and from the study's curve.
pub const BASIS_POINT: f64 = 1e-4;

pub struct ScenarioFile {
    pub name: String,
    pub years: usize,
    other_maturities: Vec<usize>,
    /// 0 if the file has a row for time 0, or else 1.
    first_year: usize,
    /// The file's rows, scenario after scenario and year after year.
    rows: Vec<usize>,
    ends: Columns,
    middles: Option<Columns>,
}

/// The first years of a file.
pub struct Excerpt<'a> {
    file: &'a ScenarioFile,
    years: usize,
}

/// The market at one date of one scenario.
#[derive(Clone, Copy, Debug)]
pub struct Quotes {
    pub deflator: f64,
    pub short_rate: f64,
    pub rate_1y: f64,
    pub rate_10y: f64,
    pub equity: f64,
    pub property: f64,
    pub inflation: f64,
}

pub struct Observation {
    pub quotes: Quotes,
    /// The annual zero rates at the set's other maturities.
    pub other_rates: Vec<f64>,
}

type Column = Arc<Vec<f64>>;

struct Columns {
    deflator: Column,
    short_rate: Column,
    /// At 1 and 10 years, then at the other maturities.
    rates: Vec<Column>,
    indices: Vec<Column>,
}

pub fn read(records: &Records) -> Result<ScenarioFile> {
    let maturity =
        |name: &String| loose_name(name).strip_prefix("rate ")?.strip_suffix('y')?.parse().ok();
    let mut other_maturities: Vec<usize> = records.names().iter().filter_map(maturity).collect();
    other_maturities.retain(|years| (2..=MAX_YEARS).contains(years) && *years != 10);
    other_maturities.order();
    other_maturities.dedup();
    records.prefetch(
        &records.names().iter().map(|name| (name.as_str(), ColumnType::Number)).collect::<Vec<_>>(),
    )?;
    let (rows, first_year, years) = ordered_rows(records)?;
    let year = records.filled_numbers("year")?;
    let middles = if records
        .names()
        .iter()
        .any(|name| loose_name(name).replace(' ', "_").starts_with(MID_YEAR))
    {
        Some(Columns::read(records, MID_YEAR, &other_maturities, |row| year[row] > 0.0)?)
    } else {
        None
    };
    let ends = Columns::read(records, "", &other_maturities, |_| true)?;
    let file = ScenarioFile {
        name: records.name().to_owned(),
        years,
        other_maturities,
        first_year,
        rows,
        ends,
        middles,
    };
    file.check_start(records)?;
    Ok(file)
}

/// The rows in order, the first year and the last. Every scenario must have each year once.
fn ordered_rows(records: &Records) -> Result<(Vec<usize>, usize, usize)> {
    let (scenario, year) = (records.filled_numbers("scenario")?, records.filled_numbers("year")?);
    if let Some(row) =
        year.iter().position(|year| year.fract() != 0.0 || !(0.0..=MAX_YEARS as f64).contains(year))
    {
        return Err(records.error(
            row,
            format_args!("the year is {}, not a whole number from 0 to {MAX_YEARS}", year[row]),
        ));
    }
    let first = usize::from(!year.contains(&0.0));
    let last = year.iter().fold(1, |last, &year| last.max(year as usize));
    let mut rows: Vec<usize> = (0..records.len()).collect();
    rows.sort_by(|&a, &b| scenario[a].total_cmp(&scenario[b]).then(year[a].total_cmp(&year[b])));
    for own in rows.chunk_by(|&a, &b| scenario[a] == scenario[b]) {
        let fault = |row: usize, fault: String| {
            records.error(row, format_args!("scenario {} {fault}", scenario[row]))
        };
        if let Some(pair) = own.windows(2).find(|pair| year[pair[0]] == year[pair[1]]) {
            return Err(fault(pair[1], format!("has year {} twice", year[pair[1]])));
        }
        let has = |wanted: &usize| {
            own.get(wanted - first).is_some_and(|&row| year[row] == *wanted as f64)
        };
        if let Some(lacking) = (first..=last).find(|wanted| !has(wanted)) {
            let near = own[(lacking - first).min(own.len() - 1)];
            return Err(fault(
                near,
                format!("lacks year {lacking}: each needs every year from {first} to {last}"),
            ));
        }
    }
    if rows.len() / (last + 1 - first) > MAX_SCENARIOS {
        bail!("{}: the limit is 1,000,000 scenarios", records.name());
    }
    Ok((rows, first, last))
}

impl Columns {
    fn read(
        records: &Records,
        prefix: &str,
        others: &[usize],
        needed: impl Fn(usize) -> bool,
    ) -> Result<Columns> {
        let checked =
            |name: &str, valid: fn(f64) -> bool, expected: &str| {
                let name = format!("{prefix}{name}");
                let numbers = records.numbers_with_gaps(&name)?;
                match (0..records.len()).find(|&row| needed(row) && !valid(numbers[row])) {
                    Some(row) if numbers[row].is_nan() => {
                        Err(records.error(row, format_args!("{name} is empty")))
                    }
                    Some(row) => Err(records
                        .error(row, format_args!("{name} is {}, not {expected}", numbers[row]))),
                    None => Ok(numbers),
                }
            };
        let level = |name: &str| {
            checked(name, |level| level > 0.0 && level.is_finite(), "a positive level")
        };
        let rate = |years: &usize| {
            checked(
                &format!("rate_{years}y"),
                |rate| rate > -1.0 && rate < 1.0,
                "a fraction between -1 and 1",
            )
        };
        Ok(Columns {
            deflator: level("deflator")?,
            short_rate: records.numbers_or(&format!("{prefix}short_rate"), f64::NAN)?,
            rates: [1, 10].iter().chain(others).map(rate).collect::<Result<_>>()?,
            indices: INDICES.into_iter().map(level).collect::<Result<_>>()?,
        })
    }
}

impl ScenarioFile {
    pub fn has_mid_years(&self) -> bool {
        self.middles.is_some()
    }

    pub fn up_to(&self, years: usize) -> Result<Excerpt<'_>> {
        if years > self.years {
            bail!(
                "{} stops at year {}, and the projection runs for {years}: complete it, or set \
                 scenarios.years = {}",
                self.name,
                self.years,
                self.years
            );
        }
        Ok(Excerpt { file: self, years })
    }

    fn rows_each(&self) -> usize {
        self.years + 1 - self.first_year
    }

    /// All scenarios start from the same market.
    fn check_start(&self, records: &Records) -> Result<()> {
        let Columns { deflator, rates, indices, .. } = &self.ends;
        let inflation = &indices[2];
        for &row in self.rows.iter().step_by(self.rows_each()) {
            let differs = |rates: &Column| (rates[row] - rates[self.rows[0]]).abs() > BASIS_POINT;
            let fault = match self.first_year {
                0 if (deflator[row] - 1.0).abs() > 1e-9 => "the deflator of year 0 must be 1",
                0 if rates.iter().any(differs) => {
                    "the rates of year 0 must be the same in every scenario"
                }
                1 if indices.iter().any(|index| index[row] > 20.0) => {
                    "without a year 0, indices must start from 1"
                }
                _ if inflation[row] < 0.5 => {
                    "inflation must be a price index that starts at 1, not a rate"
                }
                _ => continue,
            };
            return Err(records.error(row, fault));
        }
        Ok(())
    }
}

impl Excerpt<'_> {
    pub fn count(&self) -> usize {
        self.file.rows.len() / self.file.rows_each()
    }

    pub fn years(&self) -> usize {
        self.years
    }

    /// The maturities quoted besides 1 and 10 years, in years.
    pub fn other_maturities(&self) -> &[usize] {
        &self.file.other_maturities
    }

    /// Every year's end has an observation. Time 0 and the middles of years may have none.
    pub fn at(&self, scenario: usize, step: usize) -> Option<Observation> {
        let file = self.file;
        let rows = &file.rows[scenario * file.rows_each()..];
        let row = rows[step.div_ceil(2).checked_sub(file.first_year)?];
        let columns = if step.is_multiple_of(2) { &file.ends } else { file.middles.as_ref()? };
        let start = |index: usize| {
            if file.first_year == 0 { file.ends.indices[index][rows[0]] } else { 1.0 }
        };
        let [equity, property, inflation] =
            [0, 1, 2].map(|index| columns.indices[index][row] / start(index));
        let quotes = Quotes {
            deflator: columns.deflator[row],
            short_rate: columns.short_rate[row],
            rate_1y: columns.rates[0][row],
            rate_10y: columns.rates[1][row],
            equity,
            property,
            inflation,
        };
        Some(Observation {
            quotes,
            other_rates: columns.rates[2..].iter().map(|rates| rates[row]).collect(),
        })
    }
}
