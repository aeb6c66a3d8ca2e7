//! The cells of one worksheet, whatever the workbook's format.

use calamine::{DataRef, Dimensions};

use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::table::{Cell, Texts};
use crate::input::cells::{Epoch, trim};
use crate::input::limits::{self, TextAllowance};

/// Stands in a cell whose formula was never calculated, so that it is unreadable and not empty.
pub const NO_RESULT: &str = "formula with no saved result";

/// The cells of a worksheet that hold something, row by row.
#[derive(Default)]
pub struct Sheet {
    pub(super) cells: Vec<FilledCell>,
    texts: Texts,
    pub(super) merged: Vec<Dimensions>,
}

#[derive(Clone, Copy)]
pub(super) struct FilledCell {
    pub row: u32,
    pub column: u32,
    content: CellContent,
}

#[derive(Clone, Copy)]
enum CellContent {
    Number(f64),
    Date(Date),
    Text(usize),
}

impl FilledCell {
    fn position(&self) -> (u32, u32) {
        (self.row, self.column)
    }

    pub fn line(&self) -> u64 {
        u64::from(self.row) + 1
    }
}

impl Sheet {
    /// Each cell that is not empty with its row and column, from 0, row by row.
    pub fn cells(&self) -> impl Iterator<Item = (u32, u32, Cell<'_>)> {
        self.cells.iter().map(|cell| (cell.row, cell.column, self.content(cell)))
    }

    /// Rows and columns are counted from 0.
    pub fn cell(&self, row: u32, column: u32) -> Cell<'_> {
        self.among(&self.cells, (row, column))
    }

    pub(super) fn among(&self, cells: &[FilledCell], position: (u32, u32)) -> Cell<'_> {
        find(cells, position).map_or(Cell::Empty, |cell| self.content(cell))
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[FilledCell]> {
        self.cells.chunk_by(|a, b| a.row == b.row)
    }

    fn content(&self, cell: &FilledCell) -> Cell<'_> {
        match cell.content {
            CellContent::Number(number) => Cell::Number(number),
            CellContent::Date(date) => Cell::Date(date),
            CellContent::Text(place) => Cell::Text(self.texts.get(place)),
        }
    }

    /// Copies the value of each merged region that `wanted` accepts to the region's other cells in
    /// these `columns`. Gives the first number that was copied, which could be counted twice.
    pub(super) fn fill_merged(
        &mut self,
        columns: &[u32],
        wanted: &dyn Fn(&Dimensions) -> Option<Dimensions>,
        file_size: u64,
    ) -> Result<Option<FilledCell>> {
        let (mut copies, mut first_number) = (Vec::new(), None::<FilledCell>);
        let mut visited = 0;
        let starts: foldhash::HashSet<_> = self.merged.iter().map(|region| region.start).collect();
        for Dimensions { start, end } in self.merged.iter().filter_map(wanted) {
            let Some(&value) = find(&self.cells, start) else { continue };
            let from_top = &self.cells[self.cells.partition_point(|cell| cell.row < start.0)..];
            let within = &from_top[..from_top.partition_point(|cell| cell.row <= end.0)];
            let across = &columns[columns.partition_point(|&column| column < start.1)..];
            // pandas writes OpenDocument regions that run on over those below them.
            let is_own = |row: &&[FilledCell]| {
                row[0].row == start.0 || !starts.contains(&(row[0].row, start.1))
            };
            for row in within.chunk_by(|a, b| a.row == b.row).take_while(is_own) {
                visited += row.len();
                for &column in across.iter().take_while(|&&column| column <= end.1) {
                    visited += 1;
                    if find(row, (row[0].row, column)).is_none() {
                        limits::reserve(&mut copies, 1)?;
                        copies.push(FilledCell { row: row[0].row, column, ..value });
                        if matches!(value.content, CellContent::Number(_)) {
                            first_number = first_number.filter(|first| first.row < value.row);
                            first_number.get_or_insert(value);
                        }
                    }
                }
                limits::check_cells(visited, 1, file_size)?;
            }
        }
        if !copies.is_empty() {
            limits::reserve(&mut self.cells, copies.len())?;
            self.cells.append(&mut copies);
            sort(&mut self.cells);
            self.cells.dedup_by_key(|cell| cell.position());
        }
        Ok(first_number)
    }
}

fn find(cells: &[FilledCell], position: (u32, u32)) -> Option<&FilledCell> {
    cells.binary_search_by_key(&position, FilledCell::position).ok().map(|place| &cells[place])
}

fn sort(cells: &mut [FilledCell]) {
    cells.sort_unstable_by_key(FilledCell::position);
}

/// The columns in which these cells are, in order.
pub(super) fn used_columns(cells: &[FilledCell]) -> Result<Vec<u32>> {
    // Collecting would make room for as many columns as there are cells.
    let mut columns = foldhash::HashSet::default();
    cells.iter().for_each(|cell| _ = columns.insert(cell.column));
    limits::check_columns(columns.len())?;
    let mut columns = Vec::from_iter(columns);
    columns.order();
    Ok(columns)
}

/// Takes cells as a format's reader finds them.
pub struct SheetBuilder {
    sheet: Sheet,
    epoch: Epoch,
    allowance: TextAllowance,
    file_size: u64,
    most_rows: usize,
    rows: usize,
}

impl SheetBuilder {
    pub fn new(epoch: Epoch, file_size: u64, most_rows: usize) -> SheetBuilder {
        let allowance = TextAllowance::new(file_size);
        SheetBuilder { sheet: Sheet::default(), epoch, allowance, file_size, most_rows, rows: 0 }
    }

    /// Whether the rows that were asked for are all there.
    pub fn is_full(&self) -> bool {
        self.rows > self.most_rows
    }

    pub fn push(&mut self, (row, column): (u32, u32), data: &DataRef) -> Result<()> {
        let Some(content) = self.keep(data)? else { return Ok(()) };
        let cells = &mut self.sheet.cells;
        self.rows += usize::from(cells.last().is_none_or(|last| last.row != row));
        limits::check_cells(cells.len(), 1, self.file_size)?;
        limits::reserve(cells, 1)?;
        cells.push(FilledCell { row, column, content });
        Ok(())
    }

    /// Counts a cell that the file repeats as the bytes that it would take written out.
    pub fn spend_on_cell(&mut self) -> Result<()> {
        self.allowance.spend(size_of::<FilledCell>())
    }

    pub fn merge(&mut self, regions: impl IntoIterator<Item = Dimensions>) {
        self.sheet.merged.extend(regions);
    }

    fn keep(&mut self, data: &DataRef) -> Result<Option<CellContent>> {
        let mut text = |text: &str| {
            self.allowance.spend(text.len())?;
            Ok(Some(trim(text)).filter(|text| !text.is_empty()).map(|text| {
                self.sheet.texts.push(text);
                CellContent::Text(self.sheet.texts.len() - 1)
            }))
        };
        match data {
            DataRef::Empty => Ok(None),
            DataRef::Int(number) => Ok(Some(CellContent::Number(*number as f64))),
            DataRef::Float(number) => Ok(Some(CellContent::Number(*number))),
            DataRef::DateTime(moment) => {
                let date = self.epoch.date(moment.as_f64()).filter(|_| moment.is_datetime());
                Ok(Some(date.map_or(CellContent::Number(moment.as_f64()), CellContent::Date)))
            }
            DataRef::SharedString(string) => text(string),
            DataRef::String(string)
            | DataRef::DateTimeIso(string)
            | DataRef::DurationIso(string) => text(string),
            DataRef::Bool(truth) => text(if *truth { "TRUE" } else { "FALSE" }),
            DataRef::Error(error) => text(&error.to_string()),
        }
    }

    pub fn finish(mut self) -> Result<Sheet> {
        sort(&mut self.sheet.cells);
        match self.sheet.cells.windows(2).find(|pair| pair[0].position() == pair[1].position()) {
            Some(pair) => {
                Err(corrupt(format_args!("row {} has two cells in one place", pair[0].line())))
            }
            None => Ok(self.sheet),
        }
    }
}

pub const FORMAT: &str = "workbook";

pub fn corrupt(detail: impl std::fmt::Display) -> Error {
    Error::new(format!("this workbook is cut or corrupt ({detail})"))
}
