//! The dynamic lapse law in one row, and year by year beside the laws that the ALM model may use.

use super::dynamic::{dynamic_fit, dynamic_window, why_not_identified};
use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::table::{Chart, Lines, Table};
use crate::base::text::counted;
use crate::book::rate_history::YearRates;
use crate::engine::Context;
use crate::models::alm::{Terms, lapses_after};
use crate::models::experience::dynamic::{DynamicFit, DynamicLaw, YearExcess};
use crate::sections::alm::settings::Alm;

#[derive(Clone, Copy)]
struct Row {
    year: YearExcess,
    alm: Option<f64>,
    corridor: f64,
}

fn lead(fit: &DynamicFit) -> String {
    match fit.identified() {
        Some(DynamicLaw { slope, threshold, interval: [lower, upper] }) => format!(
            "Each point of gap above {:.2}% adds {slope:.2} points of surrenders ({lower:.2} to \
             {upper:.2}), on {}.",
            100.0 * threshold,
            counted(fit.years.len(), "year")
        ),
        None => format!("Not identified: {}.", why_not_identified(fit).unwrap_or_default()),
    }
}

fn basis_note(cx: &Context) -> Result<String> {
    Ok(format!(
        "{}, in number; the gap is market less served, the year before.",
        dynamic_window(cx)?
    ))
}

pub fn law(cx: &Context) -> Result<Table> {
    let fit = dynamic_fit(cx)?;
    let plain = fit.laws.ok().map(|laws| laws.plain);
    let with_trend = fit.laws.ok().and_then(|laws| laws.with_trend);
    let verdict = if fit.identified().is_some() { "identified" } else { "not identified" };
    let table = Table::of("lapse.dynamic", &[()])
        .number("slope", "The hazard added for each unit of gap above the threshold.", |_| {
            Some(plain?.slope)
        })
        .main()
        .number("lower", "The lower end of its 95% interval, which counts years.", |_| {
            Some(plain?.interval[0])
        })
        .number("upper", "Its upper end.", |_| Some(plain?.interval[1]))
        .rate("threshold", "The gap above which surrenders rise.", |_| Some(plain?.threshold))
        .rate("gap_min", "The lowest gap ever seen.", |_| fit.gaps[0])
        .rate("gap_max", "The highest: beyond it the law is a guess.", |_| fit.gaps[1])
        .count("years", "The years observed that have a gap.", |_| fit.years.len())
        .text("verdict", "Identified if lower is above 0, with and without a trend.", |_| verdict)
        .main()
        .number("trend_slope", "The slope, if the level may drift with time.", |_| {
            Some(with_trend?.slope)
        })
        .number("trend_lower", "The lower end of its interval.", |_| Some(with_trend?.interval[0]))
        .rate("noise", "The standard deviation of a year's own level.", |_| {
            Some(fit.laws.ok()?.noise)
        })
        .flag(|_| fit.identified().is_none().then_some("the ALM model cannot use this law"))
        .done()?;
    let mut adoption = Vec::new();
    if fit.identified().is_some() && cx.has::<Alm>() {
        adoption.push(("alm.corridor".to_owned(), "\"fitted\"".to_owned()));
        if cx.read(|alm: &Alm| alm.terms.dynamic_lapse.is_some()) {
            adoption.push(("alm.dynamic_lapse.maximum".to_owned(), "0".to_owned()));
        }
    }
    let table = table.with_adoption(|_| adoption.clone());
    let [by_gap, by_year] = charts(&rows(cx, &fit))?;
    Ok(table
        .with_lead(lead(&fit))
        .with_note(basis_note(cx)?)
        .with_chart(by_gap)
        .with_chart(by_year))
}

pub fn years(cx: &Context) -> Result<Table> {
    let fit = dynamic_fit(cx)?;
    let rows = rows(cx, &fit);
    let [by_gap, by_year] = charts(&rows)?;
    let outside = |law: &dyn Fn(&Row) -> Option<f64>| {
        let years = rows.iter().filter(|row| law(row).is_some_and(|law| row.rules_out(law)));
        years.count()
    };
    let own = match rows.iter().any(|row| row.alm.is_some()) {
        true => format!("the study's ALM law is off in {}, ", outside(&|row| row.alm)),
        false => String::new(),
    };
    let lead = format!(
        "Of {}, {own}the supervisor's corridor is off in {}.",
        counted(rows.len(), "year"),
        outside(&|row| Some(row.corridor))
    );
    let table = laid_out(&rows)?.with_lead(lead).with_note(basis_note(cx)?);
    Ok(table.with_chart(by_gap).with_chart(by_year))
}

impl Row {
    fn rules_out(&self, law: f64) -> bool {
        (self.year.excess() - law).abs() > self.year.margin
    }
}

fn rows(cx: &Context, fit: &DynamicFit) -> Vec<Row> {
    let rates =
        |year: &YearExcess| YearRates { served: year.market - year.gap, market: year.market };
    let history: Vec<YearRates> = fit.years.iter().map(rates).collect();
    let corridor = lapses_after(&Terms::with_supervisors_corridor(), &history);
    let terms = cx.has::<Alm>().then(|| cx.read(|alm: &Alm| alm.terms.0.clone()));
    let own = terms.and_then(|mut terms| {
        if terms.has_fitted_corridor() {
            let law = fit.identified()?;
            terms.corridor = terms.corridor.map(|own| own.with_line(law.slope, law.threshold));
        }
        Some(lapses_after(&terms, &history))
    });
    let row = |(place, &year): (usize, &YearExcess)| Row {
        year,
        alm: own.as_ref().map(|own| own[place]),
        corridor: corridor[place],
    };
    fit.years.iter().enumerate().map(row).collect()
}

fn laid_out(rows: &[Row]) -> Result<Table> {
    Table::of("lapse.dynamic_years", rows)
        .index("year", "The calendar year of the surrenders.", |row| row.year.year)
        .rate("gap", "Market less served in the year before.", |row| row.year.gap)
        .rate("excess", "The year's hazard less the structural one.", |row| row.year.excess())
        .main()
        .rate("lower", "The lower end of a 95% interval, with the year's own noise.", |row| {
            row.year.excess() - row.year.margin
        })
        .rate("upper", "Its upper end.", |row| row.year.excess() + row.year.margin)
        .rate("fitted", "What the fitted law adds at this gap.", |row| row.year.fitted)
        .rate("alm", "What the law of [alm] adds after the same rates.", |row| row.alm)
        .rate("corridor", "The same for the supervisor's corridor.", |row| row.corridor)
        .rate("structural", "The hazard with no dynamic lapses.", |row| row.year.structural)
        .count("events", "The full surrenders.", |row| row.year.events)
        .count("central_exposure", "The years observed.", |row| row.year.exposure)
        .flag(|row| {
            let law = row.alm.filter(|&law| row.rules_out(law))?;
            Some(if law > row.year.excess() {
                "the ALM law is too high"
            } else {
                "the ALM law is too low"
            })
        })
        .done()
}

fn charts(rows: &[Row]) -> Result<[Chart; 2]> {
    let lines = |x: &str| {
        let lines = Lines::against(x).points("excess").line("fitted").line("corridor");
        // A law that remembers earlier years is no curve of the gap.
        match (rows.iter().any(|row| row.alm.is_some()), x) {
            (false, _) => lines,
            (true, "gap") => lines.points("alm"),
            (true, _) => lines.line("alm"),
        }
    };
    let mut by_gap = rows.to_vec();
    by_gap.order_by(|a, b| a.year.gap.total_cmp(&b.year.gap));
    Ok([
        Chart::new("Each year's excess against its gap", lines("gap")).data(laid_out(&by_gap)?),
        Chart::new("The excess, year by year", lines("year")).data(laid_out(rows)?),
    ])
}
