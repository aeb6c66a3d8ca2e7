//! Reading the file of assets.

use std::sync::Arc;

use super::settings::Alm;
use crate::base::error::{Error, Result};
use crate::book::assets::{Line, read_lines};
use crate::engine::Context;
use crate::sections::records::from_records;

pub fn assets(cx: &Context) -> Result<Arc<Vec<Line>>> {
    let path = cx.read(|alm: &Alm| alm.assets.clone());
    let path = path.ok_or_else(|| Error::missing("alm.assets", "the file of the fund's assets"))?;
    cx.stage("alm.lines", path, |cx, path| {
        from_records(cx, cx.file(path), |records| {
            if !records.has("market_value") {
                cx.warn(format!(
                    "{} has no column market_value, so its bonds are priced on the curve",
                    records.name()
                ));
            }
            read_lines(records)
        })
    })
}
