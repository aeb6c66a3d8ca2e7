//! The book that the run-off, the ALM model and the capital charges start from.

mod laws;
mod points;
pub mod section;
pub mod settings;
mod tables;

use std::sync::Arc;

use settings::{Runoff, Vintage};
pub use tables::flow_columns;

use crate::base::error::Result;
use crate::engine::Context;
use crate::models::runoff::{Book, Flows, Stress};

/// The model points with their laws.
pub fn book(cx: &Context) -> Result<Arc<Book>> {
    cx.stage("runoff.book", (), |cx, ()| book_under(cx, Vintage::Current))
}

/// Each product's name and central flows.
pub fn flows_by_product(cx: &Context) -> Result<Arc<Vec<(String, Flows)>>> {
    cx.stage("runoff.flows_by_product", (), |cx, ()| {
        Ok(book(cx)?.flows_by_product(|_| Stress::NONE))
    })
}

/// The horizon, which is known without reading any file.
pub fn years(cx: &Context) -> usize {
    cx.read(|runoff: &Runoff| runoff.basis.years)
}

fn book_under(cx: &Context, vintage: Vintage) -> Result<Book> {
    let source = points::source(cx)?;
    let laws = laws::resolve_all(cx, vintage)?;
    let columns = points::columns(cx, &source, vintage)?;
    match source {
        settings::PointSource::File(path) => {
            laws::apply(cx, &*points::from_file(cx, path, columns)?, &laws)
        }
        settings::PointSource::Extract => {
            laws::apply(cx, &points::grouped(cx, columns)?.holdings, &laws)
        }
    }
}
