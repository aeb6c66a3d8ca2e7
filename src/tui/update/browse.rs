//! Moving among tables, and asking questions of the one in view.

use super::configure::section_with;
use crate::base::error::{Error, Result, bail};
use crate::base::progress::Progress;
use crate::base::table::query::{self, Direction, Rows, Search};
use crate::report::format_cell;
use crate::study::{TableSpec, table_spec};
use crate::tui::app::{App, Focus, Zoom};
use crate::tui::chart::picture::overlaid_column;
use crate::tui::dialog::item::Item;
use crate::tui::dialog::reply::Action;
use crate::tui::dialog::{Picker, Prompt};
use crate::tui::pane;
use crate::tui::sheet::{self, Arrangement, Sheet};
use crate::tui::work::{Lane, Product};

impl App {
    /// The table in view, unless it is about to be replaced.
    pub(super) fn settled_sheet(&self) -> Result<&Sheet> {
        let pane = self.pane();
        match pane.sheet() {
            Some(sheet) if pane.is_current || !pane.stack.is_empty() => Ok(sheet),
            _ if self.jobs.is_running(Lane::Pane(self.topic)) => {
                bail!("The table is still being computed.")
            }
            Some(_) => bail!("The table is stale; r runs it again."),
            None => bail!("There is no table in view; t picks one."),
        }
    }

    /// The same, once it has all its figures.
    pub(super) fn whole_sheet(&self) -> Result<&Sheet> {
        match self.settled_sheet()? {
            sheet if sheet.is_partial => bail!("Some of the table's figures are not computed yet."),
            sheet => Ok(sheet),
        }
    }

    fn query(
        &mut self,
        work: impl FnOnce(Sheet, &Progress) -> Result<Product> + Send + 'static,
    ) -> Result<()> {
        let sheet = self.settled_sheet()?.clone();
        self.jobs.start(Lane::Query(self.topic), move |progress| work(sheet, progress));
        self.focus = Focus::Table;
        Ok(())
    }

    pub(super) fn show_table(&mut self, name: &str) -> Result<()> {
        self.choose(table_spec(name)?);
        Ok(())
    }

    pub(super) fn choose(&mut self, table: &'static TableSpec) {
        let Some(section) = pane::section_of(table, self.study()) else { return };
        self.topic = section.topic;
        self.jobs.cancel(|lane| lane == Lane::Query(section.topic));
        let is_elsewhere = self
            .selected_setting()
            .is_some_and(|row| row.key.split('.').next() != Some(section.name));
        let brings_form = is_elsewhere && self.focus == Focus::Table;
        let pane = self.pane_mut();
        pane.chosen = Some(table);
        pane.stack.clear();
        if brings_form {
            pane.scroll_form_to(section.name.to_owned());
        }
    }

    pub(super) fn pick_table(&mut self) {
        let tables = pane::all_tables(self.topic, self.study());
        let items = tables.iter().map(|table| Item::new(table.name, table.help)).collect();
        let current = self.pane().table(self.topic, self.study()).map_or("", |table| table.name);
        let picker = Picker::one("Tables", items, |name| Action::Command(name.to_owned()));
        self.dialogs.push(picker.at(current).into());
    }

    pub(super) fn step_table(&mut self, step: isize) {
        let tables = pane::tables(self.topic, self.study());
        let current = self.pane().table(self.topic, self.study()).map(|table| table.name);
        let place = tables.iter().position(|table| Some(table.name) == current).unwrap_or(0);
        if !tables.is_empty() {
            self.choose(tables[(place as isize + step).rem_euclid(tables.len() as isize) as usize]);
        }
    }

    pub(super) fn next_chart(&mut self) -> Result<()> {
        let was_hidden = self.zoom.take_if(|zoom| *zoom == Zoom::Table).is_some();
        let Some(sheet) = self.pane_mut().sheet_mut() else { return Ok(()) };
        match sheet.table.charts().len() {
            0 => bail!("This table has no chart; F charts a column."),
            _ if was_hidden => {}
            1 => self.zoom = self.zoom.is_none().then_some(Zoom::Chart),
            count => sheet.chart = (sheet.chart + 1) % count,
        }
        Ok(())
    }

    pub(super) fn toggle_overlay(&mut self) -> Result<()> {
        self.zoom.take_if(|zoom| *zoom == Zoom::Table);
        let Some(sheet) = self.pane_mut().sheet_mut() else { return Ok(()) };
        let charts = sheet.table.charts();
        let count = charts.len();
        let mut from_current = (0..count).map(|step| (sheet.chart + step) % count);
        let Some(chart) = from_current.find(|&it| overlaid_column(&charts[it]).is_some()) else {
            bail!("This table has no chart by segment to overlay.");
        };
        sheet.is_overlaid = !sheet.is_overlaid || chart != sheet.chart % count;
        sheet.chart = chart;
        Ok(())
    }

    /// The setting that the selected row is about, in a table that lists settings.
    pub fn setting_of_row(&self) -> Option<String> {
        let sheet = self.pane().sheet().filter(|sheet| !sheet.table.can_drill())?;
        let key = sheet.table.text(sheet.row()?, "setting")?;
        section_with(&key).is_ok().then_some(key)
    }

    pub(super) fn open_row(&mut self) -> Result<()> {
        if self.pane().sheet().is_none() && self.pane().error.is_some() {
            return self.take_next_step();
        }
        let sheet = self.settled_sheet()?;
        if let Some(key) = self.setting_of_row() {
            return self.edit_in_place(&key);
        }
        let Some(row) = sheet.row().filter(|_| sheet.table.can_drill()) else {
            self.dialogs.push(super::pages::details(self));
            return Ok(());
        };
        self.zoom.take_if(|zoom| *zoom == Zoom::Chart);
        self.query(move |sheet, progress| {
            let baseline = (sheet.comparison.as_ref()).and_then(|comparison| {
                Some(comparison.baseline.drill(comparison.baseline_row(row)?, progress))
            });
            let drilled = Sheet::compared(sheet.table.drill(row, progress)?, baseline, progress)?;
            let title = Some(sheet.table.row_name(row)).filter(|name| !name.is_empty());
            Ok(Sheet { title: title.unwrap_or(drilled.title.clone()), ..drilled }.into())
        })
    }

    pub(super) fn go_back(&mut self) {
        let query = Lane::Query(self.topic);
        if !self.jobs.cancel(|lane| lane == query).is_empty()
            || self.pane_mut().stack.pop().is_some()
        {
            return;
        }
        if self.zoom.take().is_none()
            && let Some(sheet) = self
                .pane_mut()
                .sheet_mut()
                .filter(|sheet| sheet.arrangement != Arrangement::default())
        {
            let row = sheet.row().unwrap_or(0);
            sheet.arrange(Arrangement::default(), Rows::All(sheet.table.len()));
            sheet.place = row;
        }
    }

    pub(super) fn ask_search(&mut self) -> Result<()> {
        self.settled_sheet()?;
        let help =
            "Any part of a cell, in any case. Then n and N go to the next and previous match.";
        self.dialogs
            .push(Prompt::new("Search", help, |text| Action::Search(text.to_owned())).into());
        Ok(())
    }

    pub(super) fn start_search(&mut self, text: String) -> Result<()> {
        if !text.is_empty() {
            self.search = text;
        }
        self.find(true, 0)
    }

    pub(super) fn find(&mut self, forward: bool, skip: usize) -> Result<()> {
        let text = self.search.clone();
        if text.is_empty() {
            bail!("There is nothing to look for yet; / starts a search.");
        }
        self.query(move |sheet, progress| {
            let count = sheet.rows.len().max(1);
            let start =
                if forward { sheet.place + skip } else { sheet.place + count - skip } % count;
            match Search::new(&sheet.table, &text, format_cell).next(
                &sheet.rows,
                start,
                forward,
                progress,
            )? {
                Some((place, column)) => Ok(Product::Found(place, column)),
                None => Err(Error::new(format!("No row holds \"{text}\"."))),
            }
        })
    }

    pub(super) fn ask_filter(&mut self) -> Result<()> {
        let current = self.settled_sheet()?.arrangement.filter.clone().unwrap_or_default();
        let help = "A text that rows must hold, or a condition: rate > 0.05 and network = 'Bank'. \
            Put a name with spaces in `backquotes`. Empty shows all rows.";
        self.dialogs.push(
            Prompt::new("Filter", help, |text| Action::Filter(text.to_owned()))
                .holding(&current)
                .into(),
        );
        Ok(())
    }

    pub(super) fn filter(&mut self, text: String) -> Result<()> {
        let sheet = self.settled_sheet()?;
        let filter = Some(text).filter(|text| !text.is_empty());
        if let Some(text) = &filter {
            sheet::check_filter(&sheet.table, text)?;
        }
        self.rearrange(Arrangement { filter, ..sheet.arrangement.clone() })
    }

    pub(super) fn sort(&mut self, direction: Direction) -> Result<()> {
        let sheet = self.settled_sheet()?;
        let Some(column) = sheet.selected_column().filter(|column| column.is_exported()) else {
            bail!("A sparkline has no order; move to another column.");
        };
        self.rearrange(Arrangement {
            sort: Some((column.name.clone(), direction)),
            ..sheet.arrangement.clone()
        })
    }

    fn rearrange(&mut self, arrangement: Arrangement) -> Result<()> {
        self.query(|sheet, progress| {
            let rows = arrangement.rows_of(&sheet.table, progress)?;
            Ok(Product::Arranged(arrangement, rows))
        })
    }

    pub(super) fn count_values(&mut self) -> Result<()> {
        self.zoom = None;
        self.query(|sheet, progress| {
            let Some(column) = sheet.selected_column() else { bail!("The table has no column.") };
            let counts = query::frequency(&sheet.own_table(), column, &sheet.rows, progress)?;
            Ok(Sheet { title: format!("frequency of {}", column.name), ..Sheet::new(counts) }
                .into())
        })
    }
}
