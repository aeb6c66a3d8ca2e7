//! Which projections a change runs again.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::study::{Files, Study};

const PROJECTIONS: [&str; 7] = [
    "scenarios.set",
    "alm.valuation",
    "capital.balance_sheet",
    "capital.lapse_runs",
    "capital.life_runs",
    "capital.rate_runs",
    "capital.price_runs",
];

fn study() -> Study {
    let files = [
        ("points.csv", "id,reserve,count,duration,age,technical_rate\na,1000,10,2,50,0.01\n"),
        ("assets.csv", "class,book_value,market_value\ncash,800,800\nequity,200,240\n"),
    ];
    let embedded: BTreeMap<_, _> =
        files.iter().map(|(name, text)| (name.to_string(), text.as_bytes().into())).collect();
    let text = "format = 1
        scenarios = { curve = 0.03, count = 4 }
        alm = { assets = 'assets.csv', margin = 0.005 }
        [runoff]
        points = 'points.csv'
        years = 5
        lapse = 0.1
        mortality = 0.01
        expense_rate = 0.001
        [capital]";
    Study::from_text(text, Files { embedded: Arc::new(embedded), ..Files::default() }).unwrap()
}

#[test]
fn a_change_reruns_only_the_projections_that_it_touches() {
    let mut study = study();
    study.run("capital.summary").unwrap();
    let changes: [(&str, &str, &[&str]); 13] = [
        ("capital.surplus", "100", &[]),
        ("capital.given.market.spread", "30", &[]),
        ("capital.given.life.lapse", "30", &[]),
        ("capital.cost_of_capital", "0.0475", &[]),
        ("capital.correlations.a_down", "0.25", &[]),
        ("capital.symmetric_adjustment", "0.05", &["capital.price_runs"]),
        ("capital.lapse_shock", "{ up = 1 }", &["capital.lapse_runs"]),
        ("capital.shocks.life.mortality", "0.2", &["capital.life_runs"]),
        ("capital.shocks.rates.least_rise", "0.02", &["capital.rate_runs"]),
        ("capital.rules", "2027", &["capital.rate_runs"]),
        ("capital.subordinated", "10", &[]),
        ("runoff.lapse", "0.2", &PROJECTIONS[1..]),
        ("scenarios.seed", "77", &PROJECTIONS),
    ];
    for (key, value, expected) in changes {
        let before = PROJECTIONS.map(|stage| study.runs(stage));
        study.set(key, value).unwrap();
        for table in ["summary", "modules", "lapse", "runs", "risk_margin"] {
            study.run(&format!("capital.{table}")).unwrap();
        }
        let added: Vec<_> =
            PROJECTIONS.iter().zip(before).map(|(stage, runs)| study.runs(stage) - runs).collect();
        assert_eq!(
            added,
            PROJECTIONS.map(|stage| usize::from(expected.contains(&stage))),
            "after {key}"
        );
    }
}

#[test]
fn a_module_leads_to_its_runs_and_a_run_to_its_points() {
    let progress = Default::default();
    let modules = study().run("capital.summary").unwrap().drill(0, &progress).unwrap();
    let row_of = |name| {
        (0..modules.len())
            .find(|&row| modules.text(row, "module").as_deref() == Some(name))
            .unwrap()
    };
    let runs = modules.drill(row_of("life.lapse"), &progress).unwrap();
    assert_eq!((runs.len(), runs.text(2, "module").as_deref()), (3, Some("life.lapse_mass")));
    let points = runs.drill(2, &progress).unwrap();
    assert_eq!(points.text(0, "id").as_deref(), Some("a"));
    assert!((points.number(0, "net").unwrap() - runs.number(2, "net").unwrap()).abs() < 1e-9);
    assert!(modules.drill(row_of("health"), &progress).is_err());
}
