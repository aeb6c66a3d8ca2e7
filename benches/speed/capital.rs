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
}
