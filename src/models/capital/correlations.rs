//! Correlation matrices: the regulation's, or a company's own.

use nalgebra::DMatrix;

use super::modules::Module;
use super::published::published;
use crate::base::error::Result;
use crate::base::settings::{Key, Kind, Setting, Value, settings};

/// An eigenvalue this far below 0 comes from rounding in the arithmetic.
const ROUNDING: f64 = 1e-10;

settings! {
    pub struct Correlations {
        /// Between market, default, life, health and non_life.
        bscr: Matrix = published("correlations.bscr") => -1..=1,
        /// Between mortality, longevity, disability, expense, revision, lapse and catastrophe.
        life: Matrix = published("correlations.life") => -1..=1,
        /// Between rate, equity, property, spread, currency and concentration. An entry may be "A"
        /// or "B".
        market: Matrix = published("correlations.market") => -1..=1,
        /// "A" when the rate charge comes from a rise.
        a_up: f64 = published("correlations.a_up") => -1..=1,
        /// "A" otherwise.
        a_down: f64 = published("correlations.a_down") => -1..=1,
        /// "B", which is as "A" after a rise, when the rate charge comes from a fall.
        b_down: f64 = published("correlations.b_down") => -1..=1,
        /// Between the two types of equity.
        equity: f64 = published("correlations.equity") => -1..=1,
    }
}

/// Correlations whose matrices are known to be correlation matrices.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Consistent(Correlations);

#[derive(Clone, Debug, PartialEq)]
pub struct Matrix(Vec<Vec<Entry>>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Entry {
    Fixed(f64),
    /// These two depend on which way interest rates hurt (art. 164(3)).
    A,
    B,
}

/// What "A" and "B" stand for.
#[derive(Clone, Copy)]
struct Letters {
    a: f64,
    b: f64,
}

impl Consistent {
    /// √(x′Cx), for the amounts of the module's parts.
    pub fn combine(&self, module: Module, amounts: &[f64], rates_rise: bool) -> f64 {
        let Consistent(all) = self;
        let letters = all.letters(rates_rise);
        let correlation = |row: usize, column: usize| match all.matrix(module) {
            Some(matrix) => matrix.at(row, column, letters),
            None if row == column => 1.0,
            None => all.equity,
        };
        combined(amounts, &correlation)
    }
}

fn combined(amounts: &[f64], correlation: &dyn Fn(usize, usize) -> f64) -> f64 {
    let with_all =
        |row: usize| (0..amounts.len()).map(|to| correlation(row, to) * amounts[to]).sum::<f64>();
    (0..amounts.len()).map(|row| amounts[row] * with_all(row)).sum::<f64>().max(0.0).sqrt()
}

impl Correlations {
    fn letters(&self, rates_rise: bool) -> Letters {
        if rates_rise {
            Letters { a: self.a_up, b: self.a_up }
        } else {
            Letters { a: self.a_down, b: self.b_down }
        }
    }

    fn matrix(&self, module: Module) -> Option<&Matrix> {
        match module {
            Module::Bscr => Some(&self.bscr),
            Module::Life => Some(&self.life),
            Module::Market => Some(&self.market),
            _ => None,
        }
    }
}

impl Letters {
    /// For a matrix that has none.
    const UNUSED: Letters = Letters { a: 0.0, b: 0.0 };
}

impl Matrix {
    /// √(x′Cx), for a matrix that has passed [`Matrix::check_for`].
    pub(super) fn combine(&self, amounts: &[f64]) -> f64 {
        combined(amounts, &|row, column| self.at(row, column, Letters::UNUSED))
    }

    /// Whether these are correlations, all fixed, between those modules.
    pub(super) fn check_for(&self, parts: &[Module], key: &Key) -> Result<()> {
        self.check_shape(parts, key)?;
        self.check_definite(Letters::UNUSED, key)
    }

    fn at(&self, row: usize, column: usize, letters: Letters) -> f64 {
        match self.0[row][column] {
            Entry::Fixed(correlation) => correlation,
            Entry::A => letters.a,
            Entry::B => letters.b,
        }
    }

    fn has_letters(&self) -> bool {
        self.0.iter().flatten().any(|entry| !matches!(entry, Entry::Fixed(_)))
    }

    fn check_shape(&self, parts: &[Module], key: &Key) -> Result<()> {
        let Matrix(rows) = self;
        let names: Vec<_> = parts.iter().map(|part| part.short_name()).collect();
        let size = names.len();
        if rows.len() != size || rows.iter().any(|row| row.len() != size) {
            return Err(key.error(format_args!(
                "expected {size} rows of {size} entries, for {}",
                names.join(", ")
            )));
        }
        if self.has_letters() && parts != Module::Market.parts() {
            return Err(key.error("only the market matrix can hold \"A\" or \"B\""));
        }
        for (row, name) in names.iter().enumerate() {
            if rows[row][row] != Entry::Fixed(1.0) {
                return Err(key.error(format_args!(
                    "the diagonal must be 1, and is not in the row of {name}"
                )));
            }
            if let Some(column) = (0..row).find(|&column| rows[row][column] != rows[column][row]) {
                let other = names[column];
                let below = rows[row][column].value();
                let above = rows[column][row].value();
                return Err(key.error(format_args!(
                    "the matrix is not symmetric: {name} with {other} is {below}, but {other} with \
                     {name} is {above}"
                )));
            }
        }
        Ok(())
    }

    fn check_definite(&self, letters: Letters, key: &Key) -> Result<()> {
        let size = self.0.len();
        let least = DMatrix::from_fn(size, size, |row, column| self.at(row, column, letters))
            .symmetric_eigenvalues()
            .min();
        if least >= -ROUNDING {
            return Ok(());
        }
        let when = if self.has_letters() {
            format!(" when \"A\" is {}", letters.a)
        } else {
            String::new()
        };
        Err(key.error(format_args!(
            "the matrix is not positive semi-definite{when}: its least eigenvalue is {least:.3e}, \
             so no risks can have these correlations together"
        )))
    }
}

impl Entry {
    fn of(value: &Value) -> Option<Entry> {
        match value.as_str() {
            Some("A" | "a") => Some(Entry::A),
            Some("B" | "b") => Some(Entry::B),
            Some(_) => None,
            None => f64::read(value, &Key::default()).ok().map(Entry::Fixed),
        }
    }

    fn value(self) -> Value {
        match self {
            Entry::Fixed(correlation) => correlation.into(),
            Entry::A => "A".into(),
            Entry::B => "B".into(),
        }
    }
}

impl Setting for Matrix {
    fn kind() -> Kind {
        Kind::Other("a square matrix, as a list of rows")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let row = |row: &Value| row.as_array()?.iter().map(Entry::of).collect::<Option<Vec<_>>>();
        let rows = value.as_array().and_then(|rows| rows.iter().map(row).collect());
        rows.map(Matrix).ok_or_else(|| key.expected::<Self>(value))
    }

    fn write(&self) -> Option<Value> {
        let row = |row: &Vec<Entry>| Value::Array(row.iter().map(|entry| entry.value()).collect());
        Some(Value::Array(self.0.iter().map(row).collect()))
    }
}

impl Setting for Consistent {
    fn kind() -> Kind {
        Correlations::kind()
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let all = Correlations::read(value, key)?;
        for &module in Module::ALL {
            let (Some(matrix), key) = (all.matrix(module), key.child(module.word())) else {
                continue;
            };
            matrix.check_shape(module.parts(), &key)?;
            for rates_rise in [true, false] {
                matrix.check_definite(all.letters(rates_rise), &key)?;
            }
        }
        Ok(Consistent(all))
    }

    fn write(&self) -> Option<Value> {
        self.0.write()
    }
}
