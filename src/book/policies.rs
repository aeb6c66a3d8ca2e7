//! The file of traditional contracts.

use std::sync::Arc;

use super::rows;
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::settings::Key;
use crate::base::table::{Labels, Texts};
use crate::base::text::{natural_order, quoted_list, same_name, unaccented};
use crate::input::{ColumnType, Records};

const NUMBERS: [&str; 9] = [
    "issue_age",
    "duration",
    "sum_assured",
    "term",
    "count",
    "premium_term",
    "premium",
    "birth_year",
    "reduced_sum_assured",
];

/// What `status` may say, without case, accents or anything but letters.
const PAID_UP: [&str; 6] =
    ["paidup", "reduced", "reduit", "reduite", "reduction", "misenreduction"];
const PAYING: [&str; 8] =
    ["", "paying", "premiumpaying", "inforce", "active", "actif", "encours", "envigueur"];

/// One number for each row, `NaN` where the cell is empty.
pub type Column = Arc<Vec<f64>>;

#[derive(Clone, Debug)]
pub struct Policies {
    pub issue_age: Column,
    pub duration: Column,
    pub sum_assured: Column,
    pub term: Option<Column>,
    pub count: Option<Column>,
    pub premium_term: Option<Column>,
    /// The gross premium of one contract, in place of the tariff's.
    pub premium: Option<Column>,
    pub birth_year: Option<Column>,
    /// If the file has a `status`.
    pub paid_up: Option<Arc<Vec<bool>>>,
    /// Of a paid-up contract, in place of `sum_assured`.
    pub reduced_sum_assured: Option<Column>,
}

pub struct PoliciesFile {
    /// For names and lines only: it cannot read more once the request that opened it is cancelled.
    pub records: Records,
    pub ids: Arc<Texts>,
    pub products: Arc<Labels>,
    pub policies: Policies,
    unknown_statuses: Vec<String>,
}

impl PoliciesFile {
    pub fn read(records: Records) -> Result<PoliciesFile> {
        let numbers = NUMBERS.into_iter().map(|name| (name, ColumnType::Number));
        let texts = [("id", ColumnType::Text), ("product", ColumnType::Label)];
        records.prefetch(&texts.into_iter().chain(numbers).collect::<Vec<_>>())?;
        let optional = |name| rows::optional_numbers(&records, name);
        let is_filled = |labels: &Arc<Labels>| labels.names.iter().any(|name| !name.is_empty());
        let statuses = records.optional_labels("status")?.filter(is_filled);
        let policies = Policies {
            issue_age: records.filled_numbers("issue_age")?,
            duration: records.filled_numbers("duration")?,
            sum_assured: records.filled_numbers("sum_assured")?,
            term: optional("term")?,
            count: optional("count")?,
            premium_term: optional("premium_term")?,
            premium: optional("premium")?,
            birth_year: optional("birth_year")?,
            paid_up: statuses.as_deref().map(paid_up_rows),
            reduced_sum_assured: optional("reduced_sum_assured")?,
        };
        let ids = records.texts("id")?;
        let products = records.labels("product")?;
        records.warn_of_misnamed(&["count", "premium_term", "premium", "status"]);
        let names = statuses.iter().flat_map(|statuses| &statuses.names);
        let unknown_statuses =
            names.filter(|name| !says(name, &PAID_UP) && !says(name, &PAYING)).cloned().collect();
        Ok(PoliciesFile { records, ids, products, policies, unknown_statuses })
    }

    pub fn warnings(&self) -> Vec<String> {
        let repeat = rows::repeated_id(&self.records, &self.ids);
        let unknown = (!self.unknown_statuses.is_empty()).then(|| {
            format!(
                "{}: the status {} is not known, so those contracts pay their premiums; write \
                 \"paid-up\" or \"paying\"",
                self.records.name(),
                quoted_list(&self.unknown_statuses)
            )
        });
        let own = [repeat, unknown].into_iter().flatten().chain(self.reduced_sum_doubts());
        own.chain(self.records.warnings()).collect()
    }

    /// The first row with each kind of doubt about its reduced sum.
    fn reduced_sum_doubts(&self) -> Vec<String> {
        let Policies { paid_up, reduced_sum_assured, sum_assured, .. } = &self.policies;
        let reduced = |row: usize| reduced_sum_assured.as_ref().map_or(f64::NAN, |sums| sums[row]);
        let first = |is_odd: &dyn Fn(usize) -> bool, doubt: &str| {
            let row = (0..sum_assured.len()).find(|&row| is_odd(row))?;
            Some(format!("{}: {doubt}", self.records.place(row)))
        };
        let Some(paid_up) = paid_up else {
            let doubt = "reduced_sum_assured is not used, since no column status says which \
                         contracts are \"paid-up\"";
            return Vec::from_iter(first(&|row| reduced(row) > 0.0, doubt));
        };
        let doubts = [
            first(
                &|row| paid_up[row] && reduced(row).is_nan(),
                "a paid-up contract has no reduced_sum_assured, so its sum_assured is taken as \
                 already reduced; fill that column to confirm it",
            ),
            first(
                &|row| paid_up[row] && reduced(row) == 0.0 && sum_assured[row] > 0.0,
                "a paid-up contract has a reduced_sum_assured of 0, so it has no reserve and pays \
                 nothing; fill that cell, or remove the contract if it has ended",
            ),
            first(
                &|row| paid_up[row] && reduced(row) > sum_assured[row] && sum_assured[row] > 0.0,
                "reduced_sum_assured is more than sum_assured; both are for one contract",
            ),
        ];
        doubts.into_iter().flatten().collect()
    }

    pub fn error(&self, row: usize, error: Error) -> Error {
        error.within(format_args!("{} (\"{}\")", self.records.place(row), self.ids.get(row)))
    }

    /// The declared products that the file uses, in order.
    pub fn used(&self, declared: &[String]) -> Result<Vec<String>> {
        let mut used = Vec::new();
        for (code, label) in self.products.names.iter().enumerate() {
            let name = declared.iter().find(|name| *name == label);
            if let Some(name) = name.or_else(|| declared.iter().find(|name| same_name(name, label)))
            {
                used.push(name.clone());
            } else if let Some(row) =
                self.products.codes.iter().position(|&own| own as usize == code)
            {
                let key = Key::new("value.products").child(label);
                let known = quoted_list(declared);
                let message = format!(
                    "the product \"{label}\" is unknown: add [{key}], or use one of: {known}"
                );
                return Err(self.error(row, Error::new(message)));
            }
        }
        used.order_by(|a, b| natural_order(a, b));
        used.dedup();
        Ok(used)
    }
}

fn says(status: &str, words: &[&str]) -> bool {
    let mut letters = unaccented(status).to_lowercase();
    letters.retain(char::is_alphanumeric);
    words.contains(&letters.as_str())
}

fn paid_up_rows(statuses: &Labels) -> Arc<Vec<bool>> {
    let of_code: Vec<bool> = statuses.names.iter().map(|name| says(name, &PAID_UP)).collect();
    Arc::new(statuses.codes.iter().map(|&code| of_code[code as usize]).collect())
}
