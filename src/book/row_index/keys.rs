//! What tells one row from another.

use crate::base::table::Texts;

/// Each row's identifier, and its year if that is part of the key. An empty identifier is no key.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    pub ids: &'a Texts,
    pub years: Option<&'a [u16]>,
}

impl<'a> Keys<'a> {
    pub fn of(ids: &'a Texts) -> Keys<'a> {
        Keys { ids, years: None }
    }

    #[inline(always)]
    pub fn year(&self, row: usize) -> u16 {
        self.years.map_or(0, |years| years[row])
    }
}
