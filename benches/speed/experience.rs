//! Speed of the `experience` stages, on a book as large as the largest in the literature.

use lapselab::Study;

use crate::support::{demo, measure, ratio};

const CONTRACTS: usize = 4_845_250;

pub fn run() {
    let path = demo(CONTRACTS).with_file_name("experience.toml");
    std::fs::write(&path, STUDY).unwrap();
    let load = measure("load and clean 4,845,250 contracts", |_| {
        Study::open(&path).unwrap().run("data.cleaning").unwrap()
    });

    let loaded = Study::open(&path).unwrap();
    loaded.run("lapse.crude").unwrap();
    // Each run changes a setting that the work depends on, so that nothing comes from the cache.
    let time =
        |what: &str, table: &str, settings: &dyn Fn(usize) -> Vec<(&'static str, String)>| {
            measure(what, |run| {
                let mut study = loaded.clone();
                settings(run).iter().for_each(|(key, value)| study.set(key, value).unwrap());
                study.run(table).unwrap()
            })
        };
    let day = |key: &'static str, month: &'static str| {
        move |run: usize| vec![(key, format!("{month}-0{}", run + 2))]
    };

    time("count by month, nine segments", "lapse.crude", &day("lapse.from", "2016-01"));
    for method in ["whittaker-likelihood", "weibull-jump", "whittaker-weibull"] {
        let refit = |run| {
            vec![
                ("lapse.smooth.method", method.to_owned()),
                ("lapse.smooth.range", format!("[0, {}]", 236 + run)),
            ]
        };
        let seconds = time(&format!("refit nine monthly laws, {method}"), "lapse.law", &refit);
        ratio("  over the load time (target: under 0.1)", seconds, load);
    }
    let drivers = time(
        "three duration models and log-rank tests",
        "lapse.drivers",
        &day("lapse.from", "2016-01"),
    );
    ratio("  over the load time (target: at most 2)", drivers, load);
    time("rank the methods, with a held-out year", "lapse.methods", &day("lapse.from", "2016-02"));
    time("back-test three years, by year", "backtest.summary", &day("backtest.from", "2023-01"));
    time("count and fit mortality", "mortality.law", &day("mortality.from", "2016-01"));
}

const STUDY: &str = r#"
format = 1

[extract]
path = "contracts.csv"
columns = { id = "id", issue_date = "issue_date", exit_date = "exit_date", cause = "cause", birth_date = "birth_date" }
causes = { surrender = ["surrender"], death = ["death"], in_force = ["in force"] }
bands.age_band = { of = "issue_age", breaks = [30, 35, 40, 45, 50, 55, 60, 65] }

[lapse]
from = 2016-01-01
by = ["age_band"]
step = "month"
drivers = ["network", "sex", "age_band"]
smooth = { jump = 8 }

[backtest]
by = ["age_band", "year"]
"#;
