//! The book that the run-off, the ALM model and the capital charges start from.

mod laws;
mod points;
pub mod section;
pub mod settings;
mod tables;

use std::sync::Arc;

use settings::{ByProduct, Runoff, Vintage};
pub use tables::flow_columns;

use crate::base::error::Result;
use crate::engine::Context;
use crate::law::Law;
use crate::models::runoff::{Book, Flows, ProductLaws, Stress};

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

/// The book, in which each point also knows another mortality. The tariffs stay as they are.
pub fn book_with_second_table(cx: &Context, mortality: &Law) -> Result<Book> {
    let mut laws = ByProduct::clone(&*laws::resolve_all(cx, Vintage::Current)?);
    for own in laws.own.iter_mut().map(|(_, own)| own).chain([&mut laws.common]) {
        own.mortality = Some(mortality.in_years());
    }
    Ok(book(cx)?.with_second_laws(book_following(cx, Vintage::Current, &laws)?))
}

fn book_under(cx: &Context, vintage: Vintage) -> Result<Book> {
    // A study with no points is told so before anything is said of its laws.
    points::source(cx)?;
    book_following(cx, vintage, &*laws::resolve_all(cx, vintage)?)
}

fn book_following(cx: &Context, vintage: Vintage, laws: &ByProduct<ProductLaws>) -> Result<Book> {
    let source = points::source(cx)?;
    let columns = points::columns(cx, &source, vintage)?;
    match source {
        settings::PointSource::File(path) => {
            laws::apply(cx, &*points::from_file(cx, path, columns)?, laws)
        }
        settings::PointSource::Extract => {
            laws::apply(cx, &points::grouped(cx, columns)?.holdings, laws)
        }
    }
}
