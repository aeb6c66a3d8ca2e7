use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::calibration::Calibration;
use super::coverage::coverage;
use super::history::{Series, Year};
use super::large::LargeModel;
use super::laws::{Family, RateLaw};
use super::method::{LawSetting, Method, Portfolio, Quantile, Severity};
use crate::base::progress::Progress;

/// Each year is a list of contracts: an opening reserve and an amount surrendered.
fn ledger(years: &[Vec<(f64, f64)>], method: &Method) -> Series {
    let year = |(contracts, year): (&Vec<(f64, f64)>, i32)| {
        let mut year = Year { year, ..Year::default() };
        contracts
            .iter()
            .for_each(|&(reserve, amount)| year.record(reserve, amount, method.large, String::new));
        year
    };
    Series::select(&years.iter().zip(2001..).map(year).collect::<Vec<_>>(), method).unwrap()
}

fn calibrate(rates: &[f64], method: &Method) -> Calibration {
    let years: Vec<_> = rates.iter().map(|&rate| vec![(1.0, rate)]).collect();
    Calibration::of(&ledger(&years, method), method, &Progress::default()).unwrap()
}

#[test]
fn a_normal_series_worked_by_hand() {
    // The mean is 10%, s = 2% and z = 2.575829. The extreme year is one of six.
    let rates = [0.08, 0.12, 0.10, 0.08, 0.12];
    let method = Method { law: LawSetting::Normal, ..Method::default() };
    let up = calibrate(&rates, &method).shocks.up;
    assert!((up.estimation() - 2.575_829 * 0.2 / 5f64.sqrt()).abs() < 1e-6);
    assert!((up.process() - 2.575_829 * 0.2 / 6.0).abs() < 1e-6);
    assert_eq!(up.rounded(), 0.25);

    // Student's quantile with 4 degrees of freedom is 4.604095.
    let up = calibrate(&rates, &Method { quantile: Quantile::Student, ..method }).shocks.up;
    assert!((up.estimation() - 4.604_095 * 0.2 / 5f64.sqrt()).abs() < 1e-6);
    assert!((up.process() - 4.604_095 * 1.2f64.sqrt() * 0.2 / 6.0).abs() < 1e-6);
}

#[test]
fn a_series_that_fits_no_law_is_bootstrapped() {
    // A resampled mean is 1% + k × 1%, with k binomial(8, 1/8): P(k ≤ 3) = 98.9% and P(k ≤ 4) =
    // 99.9%.
    let found = calibrate(&[0.01, 0.01, 0.01, 0.09, 0.01, 0.01, 0.01, 0.01], &Method::default());
    assert_eq!(found.choice.law, RateLaw::Bootstrap);
    assert!((found.shocks.up.estimation() - 1.5).abs() < 1e-9);
    assert!((found.shocks.down.estimation() + 0.5).abs() < 1e-9);
    assert!((found.shocks.up.annual_quantile - (0.01 + 0.965 * 0.08)).abs() < 1e-12);
}

#[test]
fn a_flat_series_has_no_shock() {
    let found = calibrate(&[0.1; 7], &Method::default());
    assert_eq!((found.shocks.up.rounded(), found.shocks.down.rounded()), (0.0, 0.0));
}

#[test]
fn coverage_follows_students_law() {
    let rates = [0.08, 0.12, 0.10, 0.09, 0.11, 0.10, 0.07, 0.13];
    let found = coverage(
        RateLaw::Parametric(Family::Normal),
        &rates,
        &Method::default(),
        &Progress::default(),
    );
    // With 7 degrees of freedom, P(t > z) and P(t > z ÷ √(9/8)); Student's quantile is exact.
    for (row, expected) in found.unwrap().iter().zip([0.018_347, 0.022_760, 0.005, 0.005]) {
        for side in [row.exceeded.up, row.exceeded.down] {
            assert!((side.value - expected).abs() < 3.5 * side.error, "{row:?}");
        }
    }
}

#[test]
fn simulated_large_lapses_have_the_mean_of_theory() {
    // One lapse a year, of a quarter or three quarters, among ten contracts that hold half of the
    // reserve.
    let year =
        |amount| [vec![(400.0, amount)], vec![(400.0, 0.0); 9], vec![(80.0, 1.0); 50]].concat();
    let years = [100.0, 300.0, 100.0, 300.0, 100.0, 300.0].map(year);
    let closed = Method { large: Some(100.0), draws: 4000, ..Method::default() };
    let open = Method { portfolio: Portfolio::Open, ..closed.clone() };
    let observed = Method { severity: Severity::Observed, ..open.clone() };
    let fixed = Method { severity: Severity::Constant(0.4), ..open.clone() };
    // Over 20 years each contract is drawn twice on average, and escapes with a chance of e⁻².
    let cases = [
        (closed, (1.0 - (-2f64).exp()) * 0.5 / 20.0),
        (open, 0.05),
        (observed, 0.025),
        (fixed, 0.02),
    ];
    for (method, expected) in cases {
        let model = LargeModel::fit(&ledger(&years, &method), &method);
        let simulated = model.simulate(&Progress::default()).unwrap().mean;
        assert!((model.mean() - expected).abs() < 1e-15);
        assert!(
            (simulated.value - expected).abs() < 3.5 * simulated.error,
            "{method:?}: {simulated:?}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn shocks_are_signed_bounded_and_free_of_scale(rates in prop::collection::vec(0.0001..0.4f64, 5..20)) {
        let method = Method { draws: 100, ..Method::default() };
        let shocks = calibrate(&rates, &method).shocks;
        prop_assert!((0.0..0.01).contains(&(shocks.up.rounded() - shocks.up.combined())));
        prop_assert!((-1.0..0.0).contains(&shocks.down.rounded()));
        let halved: Vec<f64> = rates.iter().map(|rate| rate / 2.0).collect();
        prop_assert!((calibrate(&halved, &method).shocks.up.combined() - shocks.up.combined()).abs() < 1e-9);
    }
}
