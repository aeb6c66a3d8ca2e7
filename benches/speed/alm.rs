//! Speed of the `alm` stages.

use lapselab::Study;

use crate::support::{folder, measure};

const STUDY: &str = r#"format = 1
[runoff]
points = "points.csv"
years = 60
lapse = 0.04
mortality = "TH00-02"
expense_rate = 0.002

[scenarios]
curve = 0.03
count = 10_000

[alm]
assets = "assets.csv"
scale_assets = true
fund = 2_000_000
loading = 0.005
margin = 0.005
tax = 0.25
dynamic_lapse = {}
"#;

const POINTS: &str = "id,reserve,count,duration,age,technical_rate,premium
saving,30000000,2500,2,38,0,1200000
retired,50000000,1200,11,66,0.015,0
";

pub fn run() {
    let folder = folder("alm");
    let assets = include_str!("../../sample-data/funds/rich-assets.csv");
    for (name, content) in [("study.toml", STUDY), ("points.csv", POINTS), ("assets.csv", assets)] {
        std::fs::write(folder.join(name), content).unwrap();
    }
    let time = |what: &str, table: &str, count: &str| {
        let mut study = Study::open(folder.join("study.toml")).unwrap();
        study.set("scenarios.count", count).unwrap();
        measure(what, |run| {
            study.set("scenarios.seed", &run.to_string()).unwrap();
            study.run(table).unwrap()
        });
    };
    time("alm.value, 1,000 scenarios of 60 years", "alm.value", "1000");
    time("alm.value, 10,000 scenarios", "alm.value", "10000");
    time("alm.flows and its fans, 10,000 scenarios", "alm.flows", "10000");
    time("alm.sensitivity, 16 runs of 1,000 scenarios", "alm.sensitivity", "1000");
    time("scenarios.martingale, 10,000 scenarios", "scenarios.martingale", "10000");
}
