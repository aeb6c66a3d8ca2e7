//! Speed of the chain from a change of setting to the new solvency ratio.

use lapselab::Study;

use crate::support::{demo, measure};

pub fn run() {
    let path = demo(100_000);
    let opened = || {
        let mut study = Study::open(&path).unwrap();
        study.set("scenarios.count", "1000").unwrap();
        study
    };
    let ratio = |study: &Study| study.run("capital.summary").unwrap().number(0, "ratio").unwrap();
    let mut warm = Vec::new();
    measure("100,000 contracts, 1,000 scenarios: files to the ratio", |_| {
        let study = opened();
        warm.push((ratio(&study), study));
    });
    // Each run has a study of its own, so that none finds its result in the cache.
    let mut after = |what: &str, key: &str, value: &str| {
        measure(what, |run| {
            let (before, study) = &mut warm[run];
            study.set(key, value).unwrap();
            assert_ne!(ratio(study), *before, "{key} should move the ratio");
            *before = ratio(study);
        })
    };
    after("a change of smoothing to the new ratio", "lapse.smooth.method", "none");
    after("a change of seed", "scenarios.seed", "7");
    after("a change of lapse shocks", "capital.lapse_shock", "{ up = 2, down = -0.9, mass = 0.6 }");
    after("a change of symmetric adjustment", "capital.symmetric_adjustment", "-0.07");
    after("a change of a given module", "capital.given.default", "1234567");
    large_book();
    calibration();
}

fn large_book() {
    let mut study = Study::open(demo(4_845_250)).unwrap();
    let ratio = |study: &Study| study.run("capital.summary").unwrap().number(0, "ratio").unwrap();
    let mut before = ratio(&study);
    measure("4,845,250 contracts: a change of smoothing (target: 300 ms)", |run| {
        study.set("lapse.smooth.lambda", &(100 << run).to_string()).unwrap();
        let now = ratio(&study);
        assert_ne!(now, std::mem::replace(&mut before, now));
    });
}

/// An invented surface that no parameters fit exactly.
fn calibration() {
    let mut quotes = "expiry,tenor,volatility\n".to_owned();
    for expiry in [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0f64] {
        for tenor in [1.0, 2.0, 5.0, 10.0, 15.0, 20.0] {
            let points = 80.0 - 0.6 * expiry - 0.55 * tenor - 4.0 / expiry;
            quotes += &format!("{expiry},{tenor},{}\n", points / 1e4);
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("study.toml");
    std::fs::write(folder.path().join("swaptions.csv"), quotes).unwrap();
    let study = "format = 2\n[scenarios]\ncurve = 0.03\ncalibrate.swaptions = 'swaptions.csv'";
    std::fs::write(&path, study).unwrap();
    measure("48 swaptions: the file to the fitted rates", |_| {
        assert_eq!(Study::open(&path).unwrap().run("scenarios.swaptions").unwrap().len(), 48);
    });
}
