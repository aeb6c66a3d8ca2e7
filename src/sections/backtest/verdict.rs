//! `backtest.verdict`: whether each law is still right, over the whole book.

use std::sync::Arc;

use super::amounts::book_amounts;
use super::grouping::regroup_switch;
use super::laws::{self, NamedLaw, showing, with_law_switch};
use super::settings::{Decrement, decrement};
use super::tested::{
    BookOutcome, RatesAlong, basis_note, percent, risk, seen_days, tolerance, until_data_end,
    window,
};
use crate::base::calendar::Date;
use crate::base::error::{ErrorKind, Result};
use crate::base::table::{Chart, Lines, Table};
use crate::base::text::{capitalised, grouped};
use crate::book::ledger::LedgerFile;
use crate::engine::Context;
use crate::law::Law;
use crate::models::backtest::dispersion::{Dispersion, interval};
use crate::models::backtest::outcome::{Outcome, Verdict};
use crate::models::experience::lives::Window;

const MOST_HELD_OUT_YEARS: i32 = 3;

struct Judged {
    named: NamedLaw,
    law: Arc<Law>,
    window: Window,
    /// In number, unless only the ledger can test the law.
    outcome: Outcome,
    is_in_amounts: bool,
    interval: Option<[f64; 2]>,
    dispersion: Option<Dispersion>,
    verdict: Verdict,
    amount_ratio: Option<f64>,
    /// The share of the window that the law was fitted on.
    in_sample: f64,
    /// The share that comes well after the last issue or exit.
    beyond_data: f64,
}

impl Judged {
    fn new(cx: &Context, named: NamedLaw) -> Result<Judged> {
        let law = named.resolve(cx)?;
        let amounts = cx.has::<LedgerFile>().then(|| book_amounts(cx, &named, &law));
        let counted = || {
            let window = window(cx)?;
            named.check_in_number(cx)?;
            Ok((BookOutcome::of(cx, &law, window)?, window))
        };
        let counted: Result<_> = counted();
        let is_in_amounts = counted.is_err();
        let (outcome, window, dispersion, interval) = match (counted, &amounts) {
            (Ok((book, window)), _) => {
                let total = book.total();
                (total, window, book.dispersion(), Some(interval(&total, book.dispersion())))
            }
            (Err(error), Some(amounts)) if error.kind() == ErrorKind::Missing => {
                let amounts = amounts.clone()?;
                (amounts.outcome, amounts.years, None, amounts.interval)
            }
            (Err(error), _) => return Err(error),
        };
        if let Some(Err(error)) = &amounts
            && error.kind() == ErrorKind::Invalid
        {
            cx.warn(format!("backtest.verdict has no ratio in amounts: {error}"));
        }
        let days = |window: Window| f64::from(window.to.0 - window.from.0 + 1);
        let verdict = match interval {
            Some(interval) if outcome != Outcome::default() => {
                outcome.verdict(interval, tolerance(cx))
            }
            _ => Verdict::Inconclusive,
        };
        let with_data = if is_in_amounts { window } else { until_data_end(cx, window)? };
        Ok(Judged {
            beyond_data: 1.0 - days(with_data) / days(window),
            in_sample: seen_days(cx, &named, window)?.map_or(0.0, days) / days(window),
            amount_ratio: amounts.and_then(|amounts| amounts.ok()?.outcome.ratio()),
            named,
            law,
            window,
            outcome,
            is_in_amounts,
            interval,
            dispersion,
            verdict,
        })
    }

    fn days(&self) -> Option<Window> {
        Some(self.window).filter(|window| *window != Window::UNDATED)
    }

    fn bounds(&self) -> Option<[f64; 2]> {
        self.outcome.ratio()?;
        Some(self.interval?.map(|end| end / self.outcome.expected))
    }

    /// If the law was fitted on all that it is tested on, where to split the years.
    fn first_year_to_hold_out(&self) -> Option<i32> {
        let days = self
            .days()
            .filter(|_| self.in_sample == 1.0 && self.beyond_data == 0.0 && !self.is_in_amounts)?;
        let held_out = ((days.to.year() - days.from.year() + 1) / 3).min(MOST_HELD_OUT_YEARS);
        (held_out > 0).then(|| days.to.year() + 1 - held_out)
    }

    fn years_vary(&self) -> bool {
        self.dispersion.is_some_and(|dispersion| dispersion.is_beyond_chance())
    }

    fn unrated_share(&self) -> f64 {
        let unrated = self.outcome.unrated_exposure;
        if unrated > 0.0 { unrated / (unrated + self.outcome.exposure) } else { 0.0 }
    }

    fn sentence(&self, decrement: Decrement, tolerance: f64) -> String {
        let law = self.named.phrase();
        let exits = decrement.plural();
        let Some(ratio) = self.outcome.ratio() else {
            return match self.verdict {
                Verdict::TooLow => format!(
                    "{} is too low: it expects no {exits}, and there are some.",
                    capitalised(&law)
                ),
                Verdict::NoRate => {
                    format!("No verdict on {law}: it has no rate for these contracts.")
                }
                _ => format!("No verdict on {law}: it expects no {exits} from {}.", self.window),
            };
        };
        let facts = match self.is_in_amounts {
            true => format!("{exits} are {} of the amount expected", percent(ratio)),
            false if self.outcome.actual < 2.0 => {
                format!("{exits} are {} of those expected", percent(ratio))
            }
            false => format!(
                "the {} {exits} are {} of those expected",
                grouped(self.outcome.actual, 0),
                percent(ratio)
            ),
        };
        let Some([lower, upper]) = self.bounds() else {
            return format!("No verdict on {law}: {facts}, and one year gives no interval.");
        };
        let range = format!("{} to {}", percent(lower), percent(upper));
        let sentence = match self.verdict {
            Verdict::TooLow => format!("{law} is too low: {facts} ({range})"),
            Verdict::TooHigh => format!("{law} is too high: {facts} ({range})"),
            Verdict::Holds if self.in_sample > 0.5 => {
                format!("{law} fits the days that it was fitted on, which is no test: {facts}")
            }
            Verdict::Holds if tolerance > 0.0 => format!("{law} holds: {facts} ({range})"),
            Verdict::Holds => {
                format!("{law} is not rejected: {facts}, and the truth may be {range}")
            }
            _ if self.years_vary() => format!(
                "no verdict on {law}: {facts}, but the years vary so much that the truth may be \
                 {range}"
            ),
            _ => format!(
                "no verdict on {law}: {facts}, but on this evidence the truth may be {range}"
            ),
        };
        match self.beyond_data > 0.0 {
            true => {
                capitalised(&sentence) + ". But the window runs past the data: see backtest.to."
            }
            false => capitalised(&sentence) + ".",
        }
    }
}

pub fn verdict(cx: &Context) -> Result<Table> {
    let shown = laws::shown(cx)?;
    let judged = laws::all(cx).into_iter().map(|law| Judged::new(cx, law));
    let judged = judged.collect::<Result<Vec<_>>>()?;
    let own = judged.iter().find(|it| it.named == shown).unwrap_or(&judged[0]);
    let tolerance = tolerance(cx);
    let held_out_from = own.first_year_to_hold_out().filter(|_| judged.len() == 1);
    let table = Table::of("backtest.verdict", &judged)
        .label("law", "The law under test.", |it| &it.named.name)
        .count("actual", "The exits that happened.", |it| it.outcome.shown().1)
        .count("expected", "Σ exposure × the law's rate.", |it| it.outcome.shown().2)
        .rate("ratio", "Actual ÷ expected.", |it| it.outcome.ratio())
        .main()
        .rate("lower", "The lower end of its 95% interval, wider if the years vary.", |it| {
            Some(it.bounds()?[0])
        })
        .rate("upper", "Its upper end.", |it| Some(it.bounds()?[1]))
        .number("dispersion", "The variance between years, over that of chance.", |it| {
            Some(it.dispersion?.factor)
        })
        .text("verdict", "The law holds if the interval is within the tolerance.", |it| {
            it.verdict.words()
        })
        .main()
        .rate("amount_ratio", "Actual ÷ expected in money, from the ledger.", |it| it.amount_ratio)
        .text("interval", "Exact for independent exits, or from the years, or in amounts.", |it| {
            match (it.is_in_amounts, it.years_vary()) {
                (true, _) => "amounts",
                (false, true) => "years",
                (false, false) => "poisson",
            }
        })
        .rate("in_sample", "The share of the window that the law was fitted on.", |it| it.in_sample)
        .rate(
            "unrated",
            "The share of exposure that the law has no rate for.",
            Judged::unrated_share,
        )
        .rate("beyond_data", "The share of the window after the last issue or exit.", |it| {
            it.beyond_data
        })
        .date("from", "The first day tested.", |it| it.days().map(|days| days.from))
        .date("to", "The last day tested.", |it| it.days().map(|days| days.to))
        .text("shown", "The law that the other tables show.", |it| {
            if it.named == shown { "yes" } else { "" }
        })
        .flag(|it| it.verdict.is_rejection().then_some("the interval leaves out 100%"))
        .flag(|it| (it.beyond_data > 0.0).then_some("the window runs past the data"))
        .flag(|it| match held_out_from {
            Some(year) => Some(format!("fitted on the tested days: adopt to test it from {year}")),
            None => (it.in_sample > 0.0).then(|| "it was fitted on tested days".to_owned()),
        })
        .flag(|it| {
            let share = it.unrated_share();
            (share >= 0.0005).then(|| format!("no rate for {} of the exposure", percent(share)))
        })
        .done()?;
    let mut table = table.with_lead(own.sentence(decrement(cx), tolerance));
    if judged.len() > 1 {
        table = table.with_adoption(|row| vec![showing(&judged[row].named)]);
    } else if let Some(year) = held_out_from {
        let settings = [
            (risk(cx)?.key("to"), Date::last_of(year - 1)),
            ("backtest.from".to_owned(), Date::first_of(year)),
        ];
        table = table.with_adoption(|_| {
            settings.iter().map(|(key, day)| (key.clone(), day.to_string())).collect()
        });
    }
    if own.dispersion.is_none() && !own.is_in_amounts && own.outcome.actual > 0.0 {
        table = table
            .with_note("The variance between years is not measured, and would widen the interval.");
    }
    table = table.with_note(basis_note(cx, &own.named, own.window)?);
    if tolerance > 0.0 {
        let [low, high] = [1.0 - tolerance, 1.0 + tolerance].map(percent);
        table =
            table.with_note(format!("A law holds if its interval lies within {low} to {high}."));
    }
    if !own.is_in_amounts {
        table = table.with_chart(overlay(cx, &judged, own)?);
    }
    Ok(with_law_switch(cx, table.with_switch(regroup_switch(cx, &own.law)?)))
}

/// Every law on the crude rates of the tested window.
fn overlay(cx: &Context, judged: &[Judged], shown: &Judged) -> Result<Chart> {
    let along = RatesAlong::of(cx, shown.law.axis, shown.window)?;
    let axis = along.axis.word();
    let steps: Vec<_> = along.crude.iter().enumerate().collect();
    let mut data = Table::of("backtest.rates", &steps)
        .index(axis, "In whole years.", |(_, (step, _))| *step)
        .rate("crude", "Exits ÷ exposure.", |(_, (_, crude))| crude.ratio())
        .count("exposure", "In years.", |(_, (_, crude))| crude.exposure);
    let mut lines = Lines::against(axis).points("crude").volume("exposure");
    for Judged { named, law, window, .. } in judged {
        let rates = along.of_law(cx, law, *window)?;
        let is_taken = [axis, "crude", "exposure"].contains(&named.name.as_str())
            || lines.lines.contains(&named.name);
        let name = if is_taken { &named.key } else { &named.name };
        data = data.rate(name, "Expected exits ÷ exposure.", |(place, _)| rates[*place]);
        lines = lines.line(name);
    }
    Ok(Chart::new("The laws on the crude rates", lines).data(data.done()?))
}
