use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;

use super::cells::{Cell, Grid};
use super::count::{Basis, StepCount, count_steps};
use super::crude::{CrudeRate, Estimator, Z_95, crude_rates};
use super::lives::{Life, Lives, Window};
use crate::base::calendar::{Date, Step};
use crate::base::math::random::stream;
use crate::base::progress::Progress;
use crate::base::segments::Segments;
use crate::law::Axis;
use crate::models::backtest::outcome::{Outcome, Verdict};

pub fn date(year: i32, month: u32, day: u32) -> Date {
    Date::new(year, month, day).unwrap()
}

pub fn years(first: i32, last: i32, step: Step) -> Basis {
    Basis {
        window: Window { from: Date::first_of(first), to: Date::last_of(last) },
        axis: Axis::Duration,
        step,
    }
}

/// A contract that leaves after this many years.
pub fn lasting(issue: Date, years: f64, event: bool) -> Life {
    let whole = years.min(140.0) as i32;
    let (start, end) =
        (issue.anniversary(whole, Step::Year), issue.anniversary(whole + 1, Step::Year));
    let last_day = start.plus_days((years.fract() * f64::from(end.0 - start.0)) as i32);
    Life { issue, birth: issue.plus_days(-15_000), first_day: issue, last_day, event }
}

pub fn listed(lives: &[Life]) -> Lives {
    Lives::Listed(lives.iter().copied().map(Some).collect())
}

fn all(lives: &[Life]) -> Segments {
    Segments::group(&[], lives.len(), |_| true).unwrap()
}

fn count(lives: &[Life], basis: Basis) -> Vec<StepCount> {
    count_steps(&listed(lives), &all(lives), basis, &[basis.window], &Progress::default())
        .unwrap()
        .remove(0)
}

/// Contracts of 1 January 2001, each with the days before its entry and before its end.
fn in_days(spells: &[(i32, i32, bool)]) -> Vec<Life> {
    let issue = Date::first_of(2001);
    let life = |&(start, stop, event): &(i32, i32, bool)| Life {
        first_day: issue.plus_days(start),
        last_day: issue.plus_days(stop - 1),
        ..lasting(issue, 0.0, event)
    };
    spells.iter().map(life).collect()
}

#[test]
fn three_estimators_on_a_year_worked_by_hand() {
    // In fifths of the year: events at 1 and 3, a censoring at 3, an entry at 1, and two who stay.
    let spells = [
        (0, 73, true),
        (0, 219, true),
        (0, 219, false),
        (73, 365, false),
        (0, 365, false),
        (0, 365, false),
    ];
    let counts = count(&in_days(&spells), years(2001, 2001, Step::Year));
    let crude = |estimator| crude_rates(&counts, estimator)[0];
    // Five are at risk at both events: the entrant misses the first, and the censored one sees the
    // second.
    let product_limit = crude(Estimator::KaplanMeier);
    assert!((product_limit.rate - (1.0 - 0.8 * 0.8)).abs() < 1e-15);
    assert!((product_limit.survival_se - 0.64 * (2.0f64 / 20.0).sqrt()).abs() < 1e-15);
    assert_eq!((product_limit.central_exposure, product_limit.exposure), (4.2, 5.4));
    assert_eq!(crude(Estimator::Hoem).rate, 2.0 / 5.4);
    assert_eq!(crude(Estimator::Actuarial).rate, 2.0 / (5.0 + 0.5 - 0.5));
}

#[test]
fn a_gap_and_an_extinction_do_not_spoil_later_rates() {
    let lives = in_days(&[(0, 100, true), (740, 800, true), (740, 1095, false)]);
    let crude = crude_rates(&count(&lives, years(2001, 2003, Step::Year)), Estimator::KaplanMeier);
    assert_eq!(
        crude.iter().map(|point| (point.step, point.rate)).collect::<Vec<_>>(),
        [(0, 1.0), (2, 0.5)]
    );
    assert!(crude.iter().all(|point| point.survival == 0.0 && point.lower < point.upper));
}

#[test]
fn intervals_cover_the_true_rate_95_times_in_100() {
    let (hazard, mut covered, mut tried) = (0.12f64, [0; 4], 0);
    for book in 0..120 {
        let mut random = stream(11, book);
        let mut life = |_| {
            let issue = Date::first_of(2000).plus_days(random.random_range(0..3650));
            lasting(issue, -random.random::<f64>().ln() / hazard, true)
        };
        let counts =
            count(&(0..900).map(&mut life).collect::<Vec<_>>(), years(2005, 2009, Step::Year));
        let holds = |point: &&CrudeRate| (point.lower..=point.upper).contains(&-(-hazard).exp_m1());
        for (&estimator, covered) in Estimator::ALL.iter().zip(&mut covered) {
            *covered += crude_rates(&counts[..8], estimator).iter().filter(holds).count();
        }
        let fifth = crude_rates(&counts, Estimator::KaplanMeier)[4];
        covered[3] += 8 * usize::from(
            (fifth.survival - (-5.0 * hazard).exp()).abs() < Z_95 * fifth.survival_se,
        );
        tried += 8;
    }
    let shares = covered.map(|covered| covered as f64 / f64::from(tried));
    assert!(
        shares[..3].iter().all(|share| (0.93..0.97).contains(share)) && shares[3] > 0.9,
        "{shares:?}"
    );
}

#[test]
fn a_true_law_fails_its_back_test_about_one_time_in_twenty() {
    let rate = 0.04f64;
    let holds = |&book: &u64| {
        let mut random = stream(12, book);
        let life =
            |_| lasting(date(2004, 7, 1), random.random::<f64>().ln() / (-rate).ln_1p(), true);
        let counts = count(&(0..700).map(life).collect::<Vec<_>>(), years(2005, 2007, Step::Year));
        let mut outcome = Outcome::default();
        counts
            .iter()
            .for_each(|count| outcome += Outcome::new(count.exposure, count.events, Some(rate)));
        outcome.verdict(outcome.count_interval(), 0.0) == Verdict::Holds
    };
    // An exact interval errs on the safe side.
    assert!((279..=296).contains(&(0..300).filter(holds).count()));
}

/// The definitions, one contract and one step at a time: events, exposure, central exposure and
/// Kaplan-Meier's rate.
fn by_definition(lives: &[Life], basis: Basis, step: usize) -> [f64; 4] {
    let spell = |life: Life| {
        let age = |day| life.origin(basis.axis).age_on(day, basis.step).exact();
        (age(life.first_day), age(life.last_day.plus_days(1)), life.event)
    };
    let spells: Vec<_> =
        lives.iter().filter_map(|life| life.within(basis.window)).map(spell).collect();
    let (low, high) = (step as f64, step as f64 + 1.0);
    let mut times: Vec<f64> =
        spells.iter().filter(|s| s.2 && low < s.1 && s.1 <= high).map(|s| s.1).collect();
    let central: f64 = spells.iter().map(|s| (s.1.min(high) - s.0.max(low)).max(0.0)).sum();
    let (events, run_on) = (times.len() as f64, times.iter().map(|time| high - time).sum::<f64>());
    times.sort_by(f64::total_cmp);
    let at_risk = |time: f64| spells.iter().filter(|s| s.0 < time && time <= s.1).count() as f64;
    let stay: f64 = times
        .chunk_by(|a, b| a == b)
        .map(|tied| 1.0 - tied.len() as f64 / at_risk(tied[0]))
        .product();
    [events, central + run_on, central, 1.0 - stay]
}

fn any_book() -> impl Strategy<Value = (Vec<Life>, Basis)> {
    let life = (0..500, 0..300i32, 0..900, 0..700i32, any::<bool>()).prop_map(
        |(issue, wait, stay, age, event)| {
            let issue = date(2003, 1, 25).plus_days(issue);
            let (first_day, last_day) =
                (issue.plus_days((wait - 200).max(0)), issue.plus_days(stay));
            Life { issue, birth: issue.plus_days(-age), first_day, last_day, event }
        },
    );
    let basis = (0..500, 0..900, any::<[bool; 2]>()).prop_map(|(from, days, [monthly, by_age])| {
        let from = date(2003, 1, 1).plus_days(from);
        Basis {
            window: Window { from, to: from.plus_days(days) },
            axis: if by_age { Axis::Age } else { Axis::Duration },
            step: if monthly { Step::Month } else { Step::Year },
        }
    });
    (prop::collection::vec(life, 1..60), basis)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn counts_follow_the_definitions((lives, basis) in any_book()) {
        let counts = count(&lives, basis);
        for step in 0..60 {
            let found = counts.iter().find(|count| count.step == step);
            let found = found.map(|own| [own.events, own.exposure, own.central_exposure, 1.0 - own.product_limit]);
            let expected = by_definition(&lives, basis, step);
            prop_assert_eq!(found.is_some(), expected[2] > 0.0);
            prop_assert!(found.unwrap_or_default().iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9));
        }
    }

    #[test]
    fn each_calendar_year_is_a_window_of_its_own((lives, basis) in any_book()) {
        let grid = Grid { basis, by_year: true, by_other_axis: true, cohorts: Some(crate::law::Cohorts::BirthYear) };
        let cells = grid.count(&listed(&lives), &all(&lives), &Progress::default()).unwrap();
        let mut left = cells.len();
        for (year, window) in (2003..2008).filter_map(|year| Some((year, basis.window.overlap(Window::year(year))?))) {
            for count in count(&lives, Basis { window, ..basis }) {
                let own = || cells.iter().filter(|cell| i32::from(cell.place.year) == year && cell.step == count.step);
                let total = |of: fn(&Cell) -> f64| own().map(of).sum::<f64>();
                prop_assert!((total(|cell| cell.exposure) - count.exposure).abs() < 1e-9);
                prop_assert_eq!(total(|cell| cell.events), count.events);
                left -= own().count();
            }
        }
        prop_assert_eq!(left, 0);
    }
}
