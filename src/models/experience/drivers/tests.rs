use rand::RngExt;

use super::*;
use crate::base::calendar::Date;
use crate::base::math::distributions::normal_quantile;
use crate::base::math::random::stream;
use crate::base::table::Labels;
use crate::models::experience::count::count_movements;
use crate::models::experience::lives::Life;
use crate::models::experience::tests::{lasting, listed, years};

/// The drivers on 2010 to 2015 of lives that each have two labels.
fn drivers_of(book: &[([&str; 2], Life)]) -> Drivers {
    let [network, colour]: [Labels; 2] =
        [0, 1].map(|place| book.iter().map(|(labels, _)| labels[place]).collect());
    let groups =
        Segments::group(&[("network", &network), ("colour", &colour)], book.len(), |_| true)
            .unwrap();
    let (lives, progress) =
        (listed(&book.iter().map(|(_, life)| *life).collect::<Vec<_>>()), Progress::default());
    let basis = years(2010, 2015, Step::Year);
    let movements = count_movements(&lives, &groups, basis, &[basis.window], &progress).unwrap();
    duration_drivers(&groups, &movements, &progress).unwrap()
}

/// log T = 2 − 0.4 for the web + 0.7 W. Colour has no effect, and most contracts are older than the
/// window.
fn simulated(seed: u64, contracts: usize, noise: fn(f64) -> f64) -> Drivers {
    let mut random = stream(5, seed);
    let contract = |number: usize| {
        let issue = Date::first_of(2000).plus_days(random.random_range(0..5800));
        let years = (2.0 - 0.4 * (number % 2) as f64 + 0.7 * noise(random.random())).exp();
        (
            [["agency", "web"][number % 2], ["blue", "green", "red"][number % 3]],
            lasting(issue, years, true),
        )
    };
    drivers_of(&(0..contracts).map(contract).collect::<Vec<_>>())
}

fn extreme_value(uniform: f64) -> f64 {
    (-uniform.ln()).ln()
}

impl Drivers {
    fn coefficient(&self, model: &str, name: &str) -> &Coefficient {
        self.coefficients
            .iter()
            .find(|own| own.model == model && (own.variable == name || own.level == name))
            .unwrap()
    }

    fn test(&self, model: &str, variable: &str) -> &Test {
        self.tests.iter().find(|test| test.model == model && test.variable == variable).unwrap()
    }
}

#[test]
fn known_models_are_recovered_through_left_truncation() {
    for (model, noise) in
        [("weibull", extreme_value as fn(f64) -> f64), ("lognormal", normal_quantile)]
    {
        let drivers = simulated(0, 12_000, noise);
        for (name, truth) in
            [(INTERCEPT, 2.0), ("web", -0.4), ("red", 0.0), ("(log scale)", 0.7f64.ln())]
        {
            let found = drivers.coefficient(model, name);
            let error = found.standard_error.unwrap();
            assert!(error < 0.03 && (found.value - truth).abs() < 3.0 * error, "{found:?}");
        }
        assert!(drivers.test("log-rank", "network").p_value().unwrap() < 1e-20);
        assert_eq!(drivers.test(model, "colour").outcome.unwrap().1, 2);
    }
}

#[test]
fn intervals_cover_and_a_variable_with_no_effect_is_seldom_flagged() {
    let books: Vec<Drivers> = (1..=100).map(|seed| simulated(seed, 300, extreme_value)).collect();
    let covers = |drivers: &&Drivers| {
        drivers
            .coefficient("weibull", "web")
            .interval()
            .is_some_and(|[lower, upper]| lower < -0.4 && -0.4 < upper)
    };
    assert!((90..100).contains(&books.iter().filter(covers).count()));
    for model in ["weibull", "log-rank"] {
        let flagged = books
            .iter()
            .filter(|drivers| drivers.test(model, "colour").p_value().unwrap() < 0.05)
            .count();
        assert!((1..=10).contains(&flagged), "{model}: {flagged}");
    }
}

#[test]
fn the_leukaemia_trial_gives_its_published_statistics() {
    // Freireich et al. (1963), weeks in remission, here taken as days. A negative time is censored.
    let treated =
        [6, 6, 6, -6, 7, -9, 10, -10, -11, 13, 16, -17, -19, -20, 22, 23, -25, -32, -32, -34, -35];
    let placebo = [1, 1, 2, 2, 3, 4, 4, 5, 5, 8, 8, 8, 8, 11, 11, 12, 12, 15, 17, 22, 23];
    let issue = Date::first_of(2010);
    let patient = |arm, time: i32| {
        (
            [arm, ""],
            Life { last_day: issue.plus_days(time.abs() - 1), ..lasting(issue, 0.0, time > 0) },
        )
    };
    let drivers = drivers_of(
        &[
            treated.map(|time| patient("treated", time)),
            placebo.map(|time| patient("placebo", time)),
        ]
        .concat(),
    );
    assert!((drivers.test("log-rank", "network").outcome.unwrap().0 - 16.79).abs() < 0.005);
    // Nine relapses in 359 weeks against 21 in 182.
    assert!(
        (drivers.coefficient("exponential", "treated").value
            - (359.0 / 9.0 * 21.0 / 182.0f64).ln())
        .abs()
            < 1e-9
    );
    let weibull = drivers.coefficient("weibull", "treated");
    assert!(
        (weibull.value - 1.267).abs() < 1e-3
            && (weibull.standard_error.unwrap() - 0.311).abs() < 1e-3
    );
    assert_eq!(drivers.test("weibull", "colour").outcome, Err("only one value"));
}

#[test]
fn what_cannot_be_estimated_is_named() {
    let contract = |number: usize| {
        let name = ["a", "b", "quiet"][number % 3];
        ([name, name], lasting(Date::first_of(2010), 0.1 * (number + 1) as f64, name != "quiet"))
    };
    let drivers = drivers_of(&(0..30).map(contract).collect::<Vec<_>>());
    assert_eq!(drivers.without_events, ["network = quiet", "colour = quiet"]);
    assert_eq!(
        drivers.test("exponential", "network").outcome,
        Err("the variables cannot be told apart")
    );
    assert_eq!(drivers.test("log-rank", "network").outcome.unwrap().1, 2);
}
