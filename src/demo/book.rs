//! The demo's savings contracts and their ledger. Each contract is drawn from a stream of its own.

use std::io::{self, Write};

use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

use super::laws::{
    self, DRIFT_YEAR, MORTALITY_SHARE, NETWORKS, PARTIAL_CHANCE, PARTIAL_SHARE, REGIONS,
};
use crate::base::calendar::{Date, Step};
use crate::base::math::random::{Stream, stream};
use crate::base::parallel;
use crate::law::published::built_in;
use crate::law::{Curve, Rates};

pub const SEED: u64 = 2025;
const FIRST_ISSUE_YEAR: i32 = 2000;
const FIRST_LEDGER_YEAR: i32 = 2016;
/// The extract is taken on the last day of this year.
const LAST_YEAR: i32 = 2025;
const CREDITED_RATE: f64 = 0.025;
const CONTRACTS_PER_TASK: u32 = 2048;
const TASKS_PER_WRITE: u32 = 64;

struct Saver {
    id: String,
    network: &'static str,
    region: &'static str,
    sex: &'static str,
    birth: Date,
    issue: Date,
    exit: Option<(Date, Exit)>,
    /// From the year after issue.
    years: Vec<AccountYear>,
    last_reserve: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Surrender,
    Death,
}

struct AccountYear {
    year: i32,
    opening_reserve: f64,
    partial: f64,
}

pub fn write_contracts(contracts: u32, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "id,network,sex,birth_date,issue_date,exit_date,cause,reserve,region")?;
    write_each(contracts, out, |saver, out| {
        let Saver { id, network, region, sex, birth, issue, exit, last_reserve, .. } = saver;
        let (exit, cause) = match *exit {
            Some((date, Exit::Surrender)) => (date, "surrender"),
            Some((date, Exit::Death)) => (date, "death"),
            None => (Date::MISSING, "in force"),
        };
        writeln!(
            out,
            "{id},{network},{sex},{birth},{issue},{exit},{cause},{last_reserve:.0},{region}"
        )
    })
}

pub fn write_ledger(contracts: u32, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "id,year,opening_reserve,surrendered,partial,death")?;
    write_each(contracts, out, |saver, out| {
        saver.years.iter().filter(|account| account.year >= FIRST_LEDGER_YEAR).try_for_each(
            |AccountYear { year, opening_reserve, partial }| {
                let paid_on = |cause| {
                    if saver.exit.is_some_and(|(date, exit)| exit == cause && date.year() == *year)
                    {
                        saver.last_reserve
                    } else {
                        0.0
                    }
                };
                let surrendered = paid_on(Exit::Surrender);
                let death = paid_on(Exit::Death);
                writeln!(
                    out,
                    "{},{year},{opening_reserve:.0},{surrendered:.0},{partial:.0},{death:.0}",
                    saver.id
                )
            },
        )
    })
}

/// Draws in parallel and writes in order, a part at a time, so that a book of any size needs little
/// memory.
fn write_each(
    contracts: u32,
    out: &mut dyn Write,
    write: fn(&Saver, &mut Vec<u8>) -> io::Result<()>,
) -> io::Result<()> {
    let table = |name| match built_in(name) {
        Some(Curve::Period(rates)) => Ok(rates),
        _ => Err(io::Error::other(format!("no table {name}"))),
    };
    let mortality = [("F", table("TF00-02")?), ("M", table("TH00-02")?)];
    let task = |first: u32| {
        let mut lines = Vec::new();
        (first..contracts.min(first + CONTRACTS_PER_TASK))
            .try_for_each(|number| write(&draw(number, &mortality), &mut lines))
            .map(|()| lines)
    };
    let firsts: Vec<u32> = (0..contracts).step_by(CONTRACTS_PER_TASK as usize).collect();
    for firsts in firsts.chunks(TASKS_PER_WRITE as usize) {
        parallel::map(firsts, |&first| task(first))
            .into_iter()
            .collect::<io::Result<Vec<_>>>()?
            .iter()
            .try_for_each(|lines| out.write_all(lines))?;
    }
    Ok(())
}

fn draw(number: u32, mortality: &[(&'static str, Rates); 2]) -> Saver {
    let random = &mut stream(SEED, number.into());
    let (network, _, network_effect) = NETWORKS[usize::from(!random.random_bool(NETWORKS[0].1))];
    let (sex, death_rates) = &mortality[random.random_range(0..2)];
    let last_day = Date::last_of(LAST_YEAR);
    let issue = Date(random.random_range(Date::first_of(FIRST_ISSUE_YEAR).0..=last_day.0));
    let age = std::iter::repeat_with(|| 51.0 + 17.0 * random.sample::<f64, _>(StandardNormal))
        .find(|age| (18.0..86.0).contains(age));
    let birth = issue.plus_days(-(365.25 * age.unwrap_or_default()) as i32);
    let age = birth.age_on(issue, Step::Year);

    // Each reason to surrender has its own day, and the first one counts.
    let effect = network_effect * laws::age_band(age.steps).1;
    let after =
        |hazard: f64, more: f64| day_at(issue, laws::years_to_surrender(hazard + more / effect));
    let usual = after(0.0, random.sample(Exp1));
    let others = &mut stream(SEED + 1, number.into());
    let region = REGIONS[others.random_range(0..REGIONS.len())];
    let drift = (region == REGIONS[0]).then(|| {
        let start = Date::first_of(DRIFT_YEAR).max(issue);
        let years = issue.age_on(start, Step::Year).exact();
        after(laws::hazard_to(years), others.sample(Exp1)).max(start)
    });
    let dynamic = day_of_dynamic_surrender(issue, others);
    let first = drift.into_iter().chain(dynamic).fold(usual, Date::min);
    let surrender = (first, Exit::Surrender);
    let death =
        (day_at(birth, age_at_death(age.exact(), death_rates, random)).max(issue), Exit::Death);
    let exit = Some(if surrender.0 <= death.0 { surrender } else { death })
        .filter(|(date, _)| *date <= last_day);

    let mut reserve = (9.6 + 0.9 * random.sample::<f64, _>(StandardNormal)).exp().round();
    let mut years = Vec::new();
    for year in issue.year() + 1..=exit.map_or(LAST_YEAR, |(date, _)| date.year()) {
        let partial = if random.random_bool(PARTIAL_CHANCE) {
            (PARTIAL_SHARE * reserve).round()
        } else {
            0.0
        };
        years.push(AccountYear { year, opening_reserve: reserve, partial });
        let leaves = exit.is_some_and(|(date, _)| date.year() == year);
        reserve = ((reserve - partial)
            * (1.0 + if leaves { CREDITED_RATE / 2.0 } else { CREDITED_RATE }))
        .round();
    }
    Saver {
        id: format!("{:06}", number + 1),
        network,
        region,
        sex,
        birth,
        issue,
        exit,
        years,
        last_reserve: reserve,
    }
}

fn day_of_dynamic_surrender(issue: Date, random: &mut Stream) -> Option<Date> {
    let mut left: f64 = random.sample(Exp1);
    (issue.year()..=LAST_YEAR).find_map(|year| {
        let start = issue.max(Date::first_of(year));
        let days = f64::from(Date::first_of(year + 1).0 - start.0);
        let daily = laws::dynamic_hazard(year) / 365.25;
        let day = (left < daily * days).then(|| start.plus_days((left / daily) as i32));
        left -= daily * days;
        day
    })
}

/// The day that holds an exact age or duration.
fn day_at(origin: Date, years: f64) -> Date {
    let years = years.min(200.0);
    let start = origin.anniversary(years as i32, Step::Year);
    let end = origin.anniversary(years as i32 + 1, Step::Year);
    start.plus_days((years.fract() * f64::from(end.0 - start.0)) as i32)
}

/// With a constant force of mortality within each year of age.
fn age_at_death(mut age: f64, rates: &Rates, random: &mut Stream) -> f64 {
    let mut hazard: f64 = random.sample(Exp1);
    loop {
        let force = -(1.0 - MORTALITY_SHARE * rates.at(age as usize).unwrap_or(1.0)).ln();
        let rest_of_year = 1.0 - age.fract();
        if hazard < force * rest_of_year {
            return age + hazard / force;
        }
        hazard -= force * rest_of_year;
        age = age.floor() + 1.0;
    }
}
