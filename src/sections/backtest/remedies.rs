//! `backtest.remedies`: what should replace the law, and what that costs.

use super::candidates::{Candidate, HeldOut, Remedy, are_set, candidates};
use super::laws::{self, NamedLaw, showing, with_law_switch};
use super::prices::{Prices, Projections};
use super::tested::{
    BookOutcome, RatesAlong, has_counts, outcomes_by, percent, risk, tolerance, trial, window,
};
use crate::base::error::{Error, Result, bail};
use crate::base::order::Order;
use crate::base::table::{Adoption, Chart, Lines, Sampled, Table, Unit};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::law::Law;
use crate::models::backtest::breakdown::Breakdown;
use crate::models::backtest::dispersion::interval;
use crate::models::backtest::pieces::Trial;
use crate::models::backtest::score::{Gain, Score, preferred};
use crate::models::experience::lives::Window;

/// A law that has no rate for more of the held-out year is not scored.
const MOST_UNRATED: f64 = 0.02;

struct Scored {
    score: Score,
    /// Along the axis of the chart.
    rates: Vec<Option<f64>>,
    /// The window and the segments of a fitted law.
    fit: Option<(Window, Vec<String>)>,
}

struct Row {
    candidate: Candidate,
    scored: Result<Scored>,
    /// Over the law as it is.
    gain: Option<Gain>,
    is_preferred: bool,
    /// The settings that put it in the projections.
    projected: Adoption,
    is_in_use: bool,
    prices: Option<Prices>,
}

struct Review {
    rows: Vec<Row>,
    held_out: Window,
    along: RatesAlong,
    projections: Projections,
    tested: NamedLaw,
    years_vary: bool,
}

pub fn remedies(cx: &Context) -> Result<Table> {
    let mut review = Review::scored(cx)?;
    if !review.projections.figures.is_empty() {
        // The two that the answer needs come first.
        let mut places: Vec<usize> =
            (0..review.rows.len()).filter(|&row| review.rows[row].scored.is_ok()).collect();
        places.order_by_key(|&row| row > 0 && !review.rows[row].is_preferred);
        for row in places {
            review.table(cx)?.show_early(cx.progress());
            review.rows[row].prices =
                Some(review.projections.price(cx, &review.rows[row].projected)?);
        }
    }
    review.table(cx)
}

impl Review {
    fn scored(cx: &Context) -> Result<Review> {
        let tested = laws::shown(cx)?;
        let law = tested.in_number(cx)?;
        let held_out = HeldOut::of(cx)?;
        let along = RatesAlong::of(cx, law.axis, window(cx)?)?;
        let flat = BookOutcome::of(cx, &Law::yearly("", law.axis, &[1.0]), held_out.year)?;
        let mean_rate = flat.total().ratio().unwrap_or(0.0);
        let projections = Projections::of(cx, risk(cx)?, &tested);
        let mut rows = Vec::new();
        for candidate in candidates(cx, &held_out, projections.law(cx))? {
            let scored = match candidate.failure.clone() {
                Some(failure) => Err(failure),
                None => cx.with_settings(&candidate.settings, |cx| {
                    score(cx, &candidate.law, held_out.year, mean_rate, &along)
                }),
            };
            cx.progress().check()?;
            // Keeping a law changes no fit, though its score needed one.
            let fit =
                if candidate.remedy == Remedy::AsItIs { &[] } else { &candidate.settings[..] };
            rows.push(Row {
                is_in_use: !projections.figures.is_empty()
                    && are_set(cx, fit)
                    && projections.differing(cx, &candidate.law).is_none(),
                projected: [fit, &projections.using(&candidate.law)].concat(),
                candidate,
                scored,
                gain: None,
                is_preferred: false,
                prices: None,
            });
        }
        let book = BookOutcome::of(cx, &law, window(cx)?)?;
        let (total, dispersion) = (book.total(), book.dispersion());
        let is_rejected = total.verdict(interval(&total, dispersion), tolerance(cx)).is_rejection();
        let scores: Vec<_> = rows.iter().map(|row| Some(row.scored.as_ref().ok()?.score)).collect();
        for (place, row) in rows.iter_mut().enumerate() {
            row.gain = scores[place].zip(scores[0]).map(|(own, kept)| own.gain_over(&kept));
            row.is_preferred = preferred(&scores, is_rejected) == Some(place);
        }
        let years_vary = dispersion.is_some_and(|dispersion| dispersion.is_beyond_chance());
        Ok(Review { rows, held_out: held_out.year, along, projections, tested, years_vary })
    }

    fn change(&self, row: &Row, figure: usize) -> Option<Sampled> {
        Some(row.level(figure)?.since(self.rows[0].level(figure)?))
    }

    fn table(&self, cx: &Context) -> Result<Table> {
        let mut table = Table::of("backtest.remedies", &self.rows)
            .label("remedy", "Fitted on the years before the last tested one.", |row| {
                &row.candidate.name
            })
            .text(
                "verdict",
                "Against the law as it is; the best is the simplest unbeaten.",
                Row::verdict,
            )
            .main()
            .rate("ratio", "Actual ÷ expected in the last tested year.", Row::ratio)
            .main();
        let listed = laws::all(cx);
        let figures = || self.projections.figures.iter().enumerate();
        for (place, figure) in figures() {
            let help = format!("The change in {} from the law as it is.", figure.title);
            let name = format!("{}_change", figure.name);
            table =
                table.column(&name, figure.unit, &help, |row| Some(self.change(row, place)?.value));
        }
        for (place, figure) in figures() {
            let help = format!("With this law, {}.", figure.title);
            table =
                table.column(figure.name, figure.unit, &help, |row| Some(row.level(place)?.value));
        }
        for (place, figure) in figures() {
            let error = |row: &Row| self.change(row, place)?.error().filter(|&error| error > 0.0);
            if self.rows.iter().any(|row| error(row).is_some()) {
                let name = format!("{}_change_error", figure.name);
                table =
                    table.column(&name, figure.unit, "The standard error of that change.", error);
            }
        }
        let mut table = table
            .number("gain", "The fall in that year's deviance from the law as it is.", |row| {
                Some(row.gain?.deviance)
            })
            .text("clear", "Whether the gain is beyond noise.", |row| {
                if row.gain.is_some_and(|gain| gain.is_better()) { "yes" } else { "" }
            })
            .number("gain_error", "The standard error of the gain.", |row| Some(row.gain?.error))
            .text("kind", "Keep, scale, refit, or another named law.", |row| {
                row.candidate.remedy.word()
            })
            .number("factor", "What a scaled law is multiplied by.", |row| row.candidate.factor)
            .date("fitted_from", "The first day of the fit.", |row| Some(row.fit()?.0.from))
            .date("fitted_to", "Its last day.", |row| Some(row.fit()?.0.to))
            .text("by", "Its segments.", |row| {
                row.fit().map(|fit| fit.1.join(", ")).unwrap_or_default()
            })
            .date("scored_from", "The first day held out.", |_| Some(self.held_out.from))
            .date("scored_to", "The last.", |_| Some(self.held_out.to))
            .text(
                "in_use",
                "Whether the study projects with it; adopted if it tests it too.",
                |row| match row.is_in_use {
                    true if listed.iter().any(|law| law.source == row.candidate.law.source)
                        && row.candidate.remedy != Remedy::AsItIs =>
                    {
                        "adopted"
                    }
                    true => "yes",
                    false => "",
                },
            )
            .text("status", "Why a score or a cost is missing.", |row| {
                row.failure().unwrap_or_default()
            })
            .flag(Row::failure)
            .flag(|row| {
                let is_noise = |(place, _): &(usize, _)| {
                    self.change(row, *place).is_some_and(|it| it.is_noise())
                };
                figures()
                    .find(is_noise)
                    .map(|(_, figure)| format!("the change in {} is within noise", figure.title))
            })
            .done()?
            .with_lead(self.lead())
            .opening_on(self.rows.iter().position(|row| row.is_preferred).unwrap_or(0))
            .with_chart(self.chart()?)
            .with_adoption(|row| self.adoption(cx, &self.rows[row]));
        if let Some(reason) = self.rows[0].prices.as_ref().and_then(|it| it.provisional.as_ref()) {
            table = table.with_provisional(format!("the solvency ratio rests on {reason}"));
        }
        for note in self.notes(cx) {
            table = table.with_note(note);
        }
        Ok(with_law_switch(cx, table))
    }

    fn lead(&self) -> String {
        let year = match self.held_out == Window::year(self.held_out.to.year()) {
            true => self.held_out.to.year().to_string(),
            false => self.held_out.to_string(),
        };
        let ratio = |row: &Row| row.ratio().map_or("no ratio".to_owned(), percent);
        let kept = &self.rows[0];
        let Some(best) = self.rows.iter().find(|row| row.is_preferred) else {
            return format!("No law could be scored on {year}.");
        };
        if best.candidate.remedy == Remedy::AsItIs {
            return format!(
                "No remedy does clearly better on {year} than {}, at {}.",
                self.tested.phrase(),
                ratio(kept)
            );
        }
        let caution = match best.gain {
            _ if self.years_vary => ", on weak evidence since years vary",
            Some(gain) if !gain.is_better() => ", though one year does not prove it",
            _ => "",
        };
        let against = kept.ratio().map(|it| format!(" against {} as it is", percent(it)));
        format!(
            "\"{}\"{} foresees {year} best, at {}{}{caution}.{}",
            best.candidate.name,
            if best.is_in_use { ", now in use," } else { "" },
            ratio(best),
            against.unwrap_or_default(),
            self.effect(best).unwrap_or_default()
        )
    }

    /// What a remedy does to the first two figures. If the study projects with a third law,
    /// adopting the remedy moves them from that one's.
    fn effect(&self, row: &Row) -> Option<String> {
        let in_use = self.rows[1..].iter().find(|other| other.is_in_use && !row.is_in_use);
        let mut parts = Vec::new();
        for (place, figure) in self.projections.figures.iter().enumerate() {
            let Some(change) = self.change(row, place) else { continue };
            let mut part = format!("{} {}", figure.name, signed(change.value, figure.unit));
            if figure.unit == Unit::Rate {
                let error = change.error().filter(|&error| error > 0.0);
                part.extend(error.map(|error| format!(" ±{}", grouped(100.0 * error, 2))));
                part += " points";
            }
            let step = in_use.and_then(|it| Some(row.level(place)?.since(it.level(place)?)));
            match step.filter(|_| parts.is_empty()) {
                Some(step) if step.is_noise() => part += " (as with the law in use)",
                Some(step) => {
                    part += &format!(" ({} from the law in use)", signed(step.value, figure.unit));
                }
                None => {}
            }
            parts.push(part);
        }
        parts.truncate(2);
        (!parts.is_empty()).then(|| format!(" Effect: {}.", parts.join(", ")))
    }

    fn notes(&self, cx: &Context) -> Vec<String> {
        let mut notes = Vec::new();
        if self.projections.differing(cx, &self.tested).is_some() {
            notes.push(format!(
                "Changes are from {}, which the projections do not use.",
                self.tested.phrase()
            ));
        }
        if self.projections.figures.is_empty() {
            notes.push("With a [runoff] section, each remedy is also priced.".to_owned());
        }
        notes.push(format!("Each law is scored on {}, which its fit has not seen.", self.held_out));
        notes
    }

    /// The new law joins the tested ones, and the review stays on the old.
    fn adoption(&self, cx: &Context, row: &Row) -> Adoption {
        if row.scored.is_err() {
            return Adoption::new();
        }
        let mut settings = row.projected.clone();
        let listed = laws::all(cx);
        let law = &row.candidate.law;
        if !listed.iter().any(|known| known.source == law.source) {
            let is_taken = |name: &String| listed.iter().any(|known| known.name == *name);
            let numbered = (2..).map(|number| format!("proposed-{number}"));
            let name = ["proposed".to_owned()].into_iter().chain(numbered).find(|it| !is_taken(it));
            settings.extend(
                name.map(|name| (format!("backtest.laws.{name}"), law.written().to_string())),
            );
            if self.tested.key != "backtest.law" {
                settings.push(showing(&self.tested));
            } else if self.tested.name == "fitted" {
                settings
                    .push(("backtest.laws.fitted".to_owned(), self.tested.written().to_string()));
            }
        }
        settings
    }

    fn chart(&self) -> Result<Chart> {
        let axis = self.along.axis.word();
        let steps = || self.along.crude.iter().enumerate();
        let points: Vec<_> =
            self.rows.iter().flat_map(|row| steps().map(move |it| (row, it))).collect();
        let rate = |row: &Row, place: usize| row.scored.as_ref().ok()?.rates[place];
        let data = Table::of("backtest.rates", &points)
            .label("remedy", "The remedy.", |(row, _)| &row.candidate.name)
            .index(axis, "In whole years.", |(_, (_, (step, _)))| *step)
            .rate("crude", "Exits ÷ exposure.", |(_, (_, (_, crude)))| crude.ratio())
            .rate("as it is", "The tested law.", |(_, (place, _))| rate(&self.rows[0], *place))
            .rate("proposed", "The remedy's law.", |(row, (place, _))| rate(row, *place))
            .done()?;
        let lines = Lines::against(axis).line("as it is").line("proposed").points("crude");
        Ok(Chart::new("The laws on the crude rates", lines).data(data).by(&["remedy".into()]))
    }
}

/// A rate's change is in points.
fn signed(change: f64, unit: Unit) -> String {
    let size = if unit == Unit::Rate { grouped(100.0 * change, 1) } else { grouped(change, 0) };
    if change > 0.0 { format!("+{size}") } else { size }
}

fn score(
    cx: &Context,
    named: &NamedLaw,
    year: Window,
    mean_rate: f64,
    along: &RatesAlong,
) -> Result<Scored> {
    let law = named.in_number(cx)?;
    let score = if has_counts(cx)? {
        let cells = Breakdown::of_columns(&law.columns).with(law.axis.word());
        Score::of_cells(&outcomes_by(cx, &law, year, &cells)?, law.step, mean_rate)
    } else {
        let trial = Trial { window: year, ..trial(cx, &law, &law.columns, false)? };
        Score::of(&trial, mean_rate, cx.progress())?
    };
    let unrated = score.outcome.unrated_exposure;
    let share = unrated / (unrated + score.outcome.exposure);
    if share > MOST_UNRATED {
        bail!("it has no rate for {} of the year's exposure", percent(share));
    }
    let fit = match named.is_fitted() {
        true => Some((risk(cx)?.basis(cx)?.window, law.columns.clone())),
        false => None,
    };
    Ok(Scored { score, rates: along.of_law(cx, &law, window(cx)?)?, fit })
}

impl Row {
    fn ratio(&self) -> Option<f64> {
        self.scored.as_ref().ok()?.score.outcome.ratio()
    }

    fn fit(&self) -> Option<&(Window, Vec<String>)> {
        self.scored.as_ref().ok()?.fit.as_ref()
    }

    fn level(&self, figure: usize) -> Option<&Sampled> {
        self.prices.as_ref()?.levels[figure].as_ref()
    }

    fn verdict(&self) -> &'static str {
        match self.gain {
            _ if self.is_preferred => "best",
            _ if self.scored.is_err() => "failed",
            _ if self.candidate.remedy == Remedy::AsItIs => "beaten",
            Some(gain) if gain.is_better() => "better",
            Some(gain) if gain.is_worse() => "worse",
            _ => "unclear",
        }
    }

    fn failure(&self) -> Option<String> {
        let of_prices = || self.prices.as_ref()?.failure.as_ref();
        self.scored.as_ref().err().or_else(of_prices).map(Error::to_string)
    }
}
