//! Bands of the opening reserve, which follow a contract from year to year.

use std::sync::Arc;

use crate::base::error::Result;
use crate::base::table::{Labels, Values};
use crate::base::text::same_name;
use crate::book::extract::Extract;
use crate::book::ledger::{Ledger, LedgerFile};
use crate::engine::Context;

/// Whether one of these variables is such a band, and there is a ledger for it to follow.
pub fn is_by_size(cx: &Context, by: &[String]) -> bool {
    let sizes = cx.read(|extract: &Extract| {
        let bands = extract.bands.iter().filter(|(_, band)| band.is_of_opening_reserve());
        bands.map(|(name, _)| name.clone()).collect::<Vec<_>>()
    });
    by.iter().any(|name| sizes.iter().any(|size| same_name(size, name))) && cx.has::<LedgerFile>()
}

/// Each ledger row's band, if `name` is such a band.
pub fn size_labels(cx: &Context, ledger: &Ledger, name: &String) -> Result<Option<Arc<Labels>>> {
    if !is_by_size(cx, std::slice::from_ref(name)) {
        return Ok(None);
    }
    let bands = cx.read(|extract: &Extract| extract.bands.clone());
    let Some((_, band)) = bands.iter().find(|(own, _)| same_name(own, name)) else {
        return Ok(None);
    };
    band.checked_source(name)?;
    let reserve = |row| ledger.get(row).map_or(f64::NAN, |entry| entry.opening_reserve);
    let reserves = Values::Numbers(Arc::new((0..ledger.len()).map(reserve).collect()));
    Ok(Some(Arc::new(band.apply(&reserves))))
}
