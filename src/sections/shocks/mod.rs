//! The company's own lapse shocks, as the capital charges take them.

mod book;
mod evidence;
mod governance;
mod large;
mod rates;
mod results;
pub mod section;
pub mod settings;
mod sources;

use std::sync::Arc;

use settings::Shocks;

use crate::base::error::Result;
use crate::base::segments::segment_name;
use crate::base::text::quoted_list;
use crate::engine::Context;
use crate::models::shocks::side::Side;

/// The shocks that the capital charge applies.
pub struct Calibrated {
    /// The names of the segment variables.
    pub columns: Vec<String>,
    pub segments: Vec<SegmentShocks>,
}

pub struct SegmentShocks {
    /// One for each segment variable.
    pub labels: Vec<String>,
    pub rounded_up: f64,
    /// From −1 to 0.
    pub rounded_down: f64,
}

pub fn calibrated(cx: &Context) -> Result<Arc<Calibrated>> {
    cx.require::<Shocks>("it calibrates the company's own lapse shocks")?;
    let (book, calibrations) = (book::book(cx)?, book::calibrations(cx)?);
    let segments = calibrations.iter().map(|row| SegmentShocks {
        labels: row.segment.labels.clone(),
        rounded_up: row.shocks.up.rounded(),
        rounded_down: row.shocks.down.rounded(),
    });
    let standard = book.left_out.iter().map(|segment| SegmentShocks {
        labels: segment.labels.clone(),
        rounded_up: Side::Up.standard_shock(),
        rounded_down: Side::Down.standard_shock(),
    });
    if !book.left_out.is_empty() {
        let names = quoted_list(book.left_out.iter().map(|segment| segment_name(&segment.labels)));
        cx.warn(format!("with no calibrated shocks, {names} take the standard formula's ±50%"));
    }
    let segments = segments.chain(standard).collect();
    Ok(Arc::new(Calibrated { columns: book.columns.clone(), segments }))
}
