//! What a study says about its ledger.

use crate::base::error::{Error, Result};
use crate::base::settings::{FilePath, Flat, choices, settings};
use crate::input::{ColumnType, FileOptions, Reader};

settings! {
    pub struct LedgerFile {
        /// The file, with one row for each contract or segment and year. A list of files is read as
        /// one.
        path: Vec<FilePath> = Vec::new(),
        /// The file's names for the columns, where they differ from these.
        columns: Columns = Columns::default(),
        /// The share of rejected rows above which the run stops; by default, extract.reject_limit.
        reject_limit: Option<f64> = None => 0..=1,
        /// Dated transactions, which give the flows. The ledger then needs only id, year and
        /// opening_reserve.
        transactions: Option<TransactionsFile> = None,
        /// How the file is written.
        file: Flat<FileOptions> = Flat::default(),
    }
}

settings! {
    pub struct TransactionsFile {
        /// The file, with one row for each transaction, or a list of files. Reading settings go
        /// beside each name.
        path: Vec<FilePath> = Vec::new(),
        /// The file's names for the columns, where they differ from these.
        columns: TransactionColumnNames = TransactionColumnNames::default(),
        /// The file's words for each type, where they differ from these.
        types: TransactionTypes = TransactionTypes::default(),
        /// The first and last calendar years that the file covers; by default those of its dates.
        years: Option<[u32; 2]> = None => 1850.0..=2199.0,
    }
}

settings! {
    pub struct TransactionColumnNames {
        /// The contract's identifier, as the ledger has it.
        id: Option<String> = None,
        /// The day of the transaction.
        date: Option<String> = None,
        /// What kind of transaction it is.
        r#type: Option<String> = None,
        /// The amount paid.
        amount: Option<String> = None,
    }
}

settings! {
    pub struct TransactionTypes {
        /// Full surrenders.
        surrender: Vec<String> = Vec::new(),
        /// Partial surrenders.
        partial: Vec<String> = Vec::new(),
        /// Deaths.
        death: Vec<String> = Vec::new(),
        /// Whatever is not counted, such as premiums, fees and maturities.
        other: Vec<String> = Vec::new(),
    }
}

choices! {
    /// In the order of the ledger's amounts.
    pub enum Flow { Surrender = "surrender", Partial = "partial", Death = "death" }
}

impl TransactionTypes {
    pub fn of(&self, flow: Option<Flow>) -> &[String] {
        match flow {
            Some(Flow::Surrender) => &self.surrender,
            Some(Flow::Partial) => &self.partial,
            Some(Flow::Death) => &self.death,
            None => &self.other,
        }
    }
}

settings! {
    pub struct Columns {
        /// The calendar year.
        year: Option<String> = None,
        /// The reserve on 1 January.
        opening_reserve: Option<String> = None,
        /// The amount paid on full surrenders.
        surrendered: Option<String> = None,
        /// The amount paid on partial surrenders.
        partial: Option<String> = None,
        /// The amount paid on deaths.
        death: Option<String> = None,
        /// The contract's identifier, by which the extract supplies segments and issue dates.
        id: Option<String> = None,
        /// The contract's issue date, if the ledger has it.
        issue_date: Option<String> = None,
    }
}

choices! {
    /// The part that a column plays. The first three are needed.
    pub enum Part {
        Year = "year",
        OpeningReserve = "opening_reserve",
        Surrendered = "surrendered",
        Partial = "partial",
        Death = "death",
        Id = "id",
        IssueDate = "issue_date",
    }
}

impl Part {
    pub const AMOUNTS: [Part; 4] =
        [Part::OpeningReserve, Part::Surrendered, Part::Partial, Part::Death];

    pub fn column_type(self) -> ColumnType {
        match self {
            Part::Id => ColumnType::Text,
            Part::IssueDate => ColumnType::Date,
            _ => ColumnType::Number,
        }
    }
}

impl Columns {
    /// The column that plays a part: the one mapped, or else the one with the part's own name.
    pub fn find(&self, part: Part, reader: &Reader) -> Result<Option<usize>> {
        let mapped = match part {
            Part::Year => &self.year,
            Part::OpeningReserve => &self.opening_reserve,
            Part::Surrendered => &self.surrendered,
            Part::Partial => &self.partial,
            Part::Death => &self.death,
            Part::Id => &self.id,
            Part::IssueDate => &self.issue_date,
        };
        match mapped.as_deref().or((part <= Part::Surrendered).then_some(part.word())) {
            Some(name) => reader
                .require(name)
                .map(Some)
                .map_err(|error| Error::setting(format!("ledger.columns.{part}"), error)),
            None => Ok(reader.find(part.word())),
        }
    }
}
