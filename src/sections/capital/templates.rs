//! The figures under their codes, for the supervisor's forms.

use super::basis::marked;
use super::caveats::warn_of_caveats;
use super::charges::{self, Approach, basis_note};
use crate::base::error::Result;
use crate::base::table::Table;
use crate::engine::Context;
use crate::models::capital::template_cells;

pub fn templates(cx: &Context) -> Result<Table> {
    let approach = Approach::of_study(cx);
    let solvency = charges::solvency(cx, &approach)?;
    if approach.internal.departs() {
        cx.warn("these forms are the standard formula's, and life risks follow [capital.internal]");
    }
    warn_of_caveats(cx, &solvency);
    let cells = template_cells(&solvency);
    let table = Table::of("capital.templates", &cells)
        .label("template", "The supervisor's form.", |cell| cell.template)
        .label("row", "The row's code in the form.", |cell| cell.row)
        .label("column", "The column's code in the form.", |cell| cell.column)
        .amount("value", "The figure; empty if it is not computed.", |cell| cell.value)
        .main()
        .text("item", "What the cell holds.", |cell| &cell.item)
        .done()?;
    let lead = match cells.iter().filter(|cell| cell.value.is_none()).count() {
        0 => format!("All {} cells of the four forms are filled.", cells.len()),
        empty => format!("{empty} of the {} cells are empty, not being computed.", cells.len()),
    };
    marked(cx, table.with_lead(lead).with_note(basis_note(cx)?), &solvency)
}
