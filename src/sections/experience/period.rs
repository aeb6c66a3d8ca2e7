//! A span of days that a section observes.

use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::settings::settings;
use crate::engine::Context;
use crate::law::MOST_YEARS;
use crate::models::experience::lives::Window;
use crate::sections::extract;

/// A window that outlasts the data by more than this is probably a mistake.
const QUIET_DAYS: i32 = 92;

settings! {
    pub struct Period {
        /// The first day of a second window, to overlay on the first.
        from: Option<Date> = None,
        /// The last day of that second window.
        to: Option<Date> = None,
    }
}

impl Period {
    /// The days of the extract to observe. `key` is the table that holds `from` and `to`.
    pub fn window(&self, cx: &Context, key: &str) -> Result<Window> {
        self.check_order(key)?;
        let (first, last) = extract::contracts(cx)?.span();
        let window = Window { from: self.from.unwrap_or(first), to: self.to.unwrap_or(last) };
        if window.from > window.to {
            let end = if self.from.is_some() { "from" } else { "to" };
            let message = format!(
                "nothing is observed from {window}, as the data run from {first} to {last}"
            );
            return Err(Error::setting(format!("{key}.{end}"), message));
        }
        if window.to.year() - window.from.year().max(first.year()) >= MOST_YEARS as i32 {
            let message =
                format!("the window from {window} is over the limit of {MOST_YEARS} years");
            return Err(Error::setting(format!("{key}.to"), message));
        }
        if window.to > last.plus_days(QUIET_DAYS) {
            cx.warn(format!(
                "{key}.to is {}, but the extract is as of {last}: the time between \
                 counts as exposure with no events",
                window.to
            ));
        }
        Ok(window)
    }

    pub fn check_order(&self, key: &str) -> Result<()> {
        match self.from.zip(self.to).filter(|(from, to)| from > to) {
            Some((from, to)) => Err(Error::setting(
                format!("{key}.from"),
                format_args!("{from} is after {key}.to, {to}"),
            )),
            None => Ok(()),
        }
    }

    /// Whether any day of the year is in the period.
    pub fn touches(&self, year: i32) -> bool {
        self.from.is_none_or(|from| from <= Date::last_of(year))
            && self.to.is_none_or(|to| to >= Date::first_of(year))
    }

    /// Warns if the period cuts one of these years, since a ledger's year cannot be cut.
    pub fn warn_of_cut_years(&self, cx: &Context, key: &str, has_year: impl Fn(i32) -> bool) {
        self.warn_of_whole_years(cx, key, "the amounts of the ledger", &has_year);
    }

    /// The same for any `figures` that come by calendar year.
    pub fn warn_of_whole_years(
        &self,
        cx: &Context,
        key: &str,
        figures: &str,
        has_year: &dyn Fn(i32) -> bool,
    ) {
        let from = self
            .from
            .filter(|from| *from != Date::first_of(from.year()))
            .map(|from| ("from", from));
        let to = self.to.filter(|to| *to != Date::last_of(to.year())).map(|to| ("to", to));
        for (end, day) in from.into_iter().chain(to).filter(|(_, day)| has_year(day.year())) {
            cx.warn(format!(
                "{key}.{end} is {day}, but {figures} are those of the whole of {}",
                day.year()
            ));
        }
    }
}
