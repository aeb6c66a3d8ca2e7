use crate::Study;

#[test]
fn a_new_smoothing_or_estimator_counts_no_contract_again() {
    let mut study = Study::open(concat!(env!("CARGO_MANIFEST_DIR"), "/sample-data/demo/study.toml")).unwrap();
    study.set("backtest.from", "2024-01-01").unwrap();
    let mut work_after = |key: &str, value: &str| {
        study.set(key, value).unwrap();
        for table in ["lapse.summary", "lapse.methods", "backtest.summary", "backtest.rolling"] {
            study.run(table).unwrap();
        }
        (["contracts", "counts", "cells", "rolling counts"].map(|stage| study.runs(stage)), study.runs("fitted laws"))
    };
    let (counting, fits) = work_after("lapse.smooth", "{ method = 'weibull' }");
    assert!(counting.iter().all(|&runs| runs > 0));
    assert_eq!(work_after("lapse.smooth.method", "whittaker"), (counting, fits + 1));
    assert_eq!(work_after("lapse.estimator", "actuarial"), (counting, fits + 2));
    assert_eq!(work_after("lapse.drivers", "['sex']"), (counting, fits + 2));
}
