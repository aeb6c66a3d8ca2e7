use super::separate::fit;
use super::series::{Failure, Part};
use super::settings::{Criterion, Weights};
use super::*;
use crate::base::calendar::Step;
use crate::models::experience::completion::close_coale_kisker;
use crate::models::experience::count::StepCount;
use crate::models::experience::crude::{CrudeRate, Estimator, crude_rates};
use crate::models::experience::goodness::Goodness;

/// Data with no noise: each step has exactly the events that its rate expects.
fn exact(rates: impl IntoIterator<Item = (usize, f64)>) -> Vec<CrudeRate> {
    let count = |(step, rate): (usize, f64)| {
        let central_exposure = if rate > 0.0 { 1000.0 * rate / -(-rate).ln_1p() } else { 1000.0 };
        StepCount {
            step,
            events: 1000.0 * rate,
            exposure: 1000.0,
            central_exposure,
            ..StepCount::default()
        }
    };
    crude_rates(&rates.into_iter().map(count).collect::<Vec<_>>(), Estimator::Hoem)
}

fn listed(rates: &[f64]) -> Vec<CrudeRate> {
    exact(rates.iter().copied().enumerate())
}

fn by(method: Method) -> Smoothing {
    Smoothing::separate(method)
}

#[track_caller]
fn assert_follows(law: &Fit, steps: std::ops::Range<usize>, truth: impl Fn(usize) -> f64) {
    assert!(law.outcome.is_ok(), "{:?}", law.outcome);
    for step in steps {
        let (found, expected) = (law.rate(step).unwrap(), truth(step));
        assert!(
            (found / expected - 1.0).abs() < 1e-6,
            "{} at {step}: {found}, not {expected}",
            law.method
        );
    }
}

fn with_fiscal_jump(step: Step, rho: f64) -> impl Fn(usize) -> f64 + Copy {
    let survival = move |steps: usize| match steps as f64 / step.per_year() as f64 {
        t if t <= 8.0 => (-0.05 * t.powf(0.8)).exp(),
        t => rho * (-0.05 * 8f64.powf(0.8) - 0.07 * (t - 8.0).powf(1.2)).exp(),
    };
    move |steps| 1.0 - survival(steps + 1) / survival(steps)
}

#[test]
fn whittaker_on_three_points_worked_by_hand() {
    // With d = (1, −2, 1), the solution is q − λ d (d·q) / (1 + 6λ), and d·q = −0.42.
    let crude = listed(&[0.1, 0.31, 0.1]);
    for (weights, lambda) in
        [(Weights::Equal, 1.0), (Weights::Exposure, 1.0), (Weights::Share, 1.0 / 3.0)]
    {
        let law = fit(
            &crude,
            &Smoothing { weights, lambda: Lambda::Given(lambda), ..by(Method::Whittaker) },
            Step::Year,
            5,
        );
        assert_follows(&law, 0..5, |step| if step == 1 { 0.19 } else { 0.16 });
        let goodness = Goodness::of(&law, &crude).unwrap();
        assert!(
            (goodness.fidelity - 0.0216).abs() < 1e-12
                && (goodness.regularity - 0.0018).abs() < 1e-12
        );
        assert!(
            (goodness.chi_square - 1000.0 * (2.0 * 0.0036 / 0.16 + 0.0144 / 0.19)).abs() < 1e-9
        );
        assert!((goodness.degrees - 6.0 / 7.0).abs() < 1e-12);
        assert_eq!((goodness.sign_changes, goodness.verdict()), (2, "too far from the data"));
    }
}

#[test]
fn the_likelihood_recovers_gompertz_across_a_gap_and_keeps_the_last_rate() {
    let gompertz = |age: usize| 1.0 - (-2e-5 * (0.1 * age as f64).exp()).exp();
    let crude =
        exact((50..=90).filter(|age| !(70..73).contains(age)).map(|age| (age, gompertz(age))));
    let law = fit(&crude, &by(Method::WhittakerLikelihood), Step::Year, 111);
    assert_follows(&law, 50..111, |age| gompertz(age.min(90)));
    assert_eq!(law.rate(49), None);
    assert!((law.outcome.unwrap().count - 2.0).abs() < 0.01);
}

#[test]
fn smoothing_leaves_the_jump_alone_and_warns_if_it_carries_on() {
    let crude = listed(&[0.04, 0.04, 0.04, 0.04, 0.2, 0.04, 0.04, 0.04]);
    for method in [Method::Whittaker, Method::WhittakerLikelihood, Method::WhittakerWeibull] {
        let law = fit(&crude, &Smoothing { jump: Some(4.0), ..by(method) }, Step::Year, 40);
        assert_follows(&law, 0..40, |step| if step == 4 { 0.2 } else { 0.04 });
    }
    let law = fit(
        &crude[..5],
        &Smoothing { jump: Some(4.0), ..by(Method::WhittakerLikelihood) },
        Step::Year,
        40,
    );
    assert_follows(&law, 0..40, |step| if step >= 4 { 0.2 } else { 0.04 });
    assert!(law.remark_above_range(false).unwrap().contains("ends on the jump"));
}

#[test]
fn weibull_with_a_jump_is_recovered_by_both_criteria_and_goes_on() {
    for (step, first) in [(Step::Year, 0), (Step::Year, 3), (Step::Month, 0), (Step::Month, 30)] {
        let (truth, per_year) = (with_fiscal_jump(step, 0.9), step.per_year());
        let crude = exact((first..18 * per_year).map(|step| (step, truth(step))));
        for &criterion in Criterion::ALL {
            for start in [first, 6 * per_year, 8 * per_year, 10 * per_year] {
                let range = Some([start, 17 * per_year]);
                let smoothing =
                    Smoothing { jump: Some(8.0), fit: criterion, range, ..by(Method::WeibullJump) };
                let law = fit(&crude, &smoothing, step, 40 * per_year);
                assert_follows(&law, first..40 * per_year, truth);
                assert!(law.outcome.unwrap().rho.is_none_or(|rho| (rho - 0.9).abs() < 1e-6));
            }
        }
    }
}

#[test]
fn no_more_than_all_stay_through_the_jump() {
    let truth = with_fiscal_jump(Step::Year, 1.04);
    let crude = exact((0..18).map(|step| (step, truth(step))));
    let law =
        fit(&crude, &Smoothing { jump: Some(8.0), ..by(Method::WeibullJump) }, Step::Year, 40);
    assert_eq!(law.outcome.unwrap().rho, Some(1.0));
}

#[test]
fn rates_that_fall_fast_after_the_jump_have_a_law_with_no_drop() {
    let jump = |fit| Smoothing { jump: Some(3.0), fit, ..by(Method::WeibullJump) };
    let falling = listed(&[0.04, 0.04, 0.04, 0.3, 0.12, 0.05, 0.02, 0.01]);
    for &criterion in Criterion::ALL {
        let law = fit(&falling, &jump(criterion), Step::Year, 40);
        assert!((law.rate(3).unwrap() - 0.3).abs() < 0.03, "{criterion}");
        assert_eq!(law.outcome.unwrap().rho, Some(1.0));
    }
    // Here the shape runs away upwards, and a law with no drop is not the likeliest.
    let late = listed(&[0.04, 0.04, 0.04, 0.1, 0.0, 0.0, 0.0, 0.3]);
    assert_eq!(
        fit(&late, &jump(Criterion::Likelihood), Step::Year, 40).outcome.err(),
        Some(Failure::NoConvergence)
    );
}

#[test]
fn weibull_copes_with_the_steep_shape_of_mortality() {
    let truth =
        |age: usize| 1.0 - ((age as f64 / 85.0).powi(9) - ((age + 1) as f64 / 85.0).powi(9)).exp();
    let crude = exact((55..95).map(|age| (age, truth(age))));
    assert_follows(&fit(&crude, &by(Method::Weibull), Step::Year, 111), 55..111, truth);
}

#[test]
fn poisson_recovers_a_polynomial_and_crude_rates_stand_below_the_range() {
    let truth = |step: usize| (-3.0 + 0.1 * step as f64 - 0.006 * (step as f64).powi(2)).exp();
    let crude = exact((1..20).map(|step| (step, if step < 3 { 0.5 } else { truth(step) })));
    let law =
        fit(&crude, &Smoothing { range: Some([3, 19]), ..by(Method::Poisson) }, Step::Year, 40);
    assert_follows(&law, 3..40, truth);
    assert_eq!(
        [0, 1, 2].map(|step| law.rates[step].map(|it| it.rate)),
        [None, Some(0.5), Some(0.5)]
    );
    assert_eq!(law.survival()[..3], [None, Some(0.5), Some(0.25)]);
    assert!(law.remark_above_range(false).unwrap().contains("runs away"));
}

#[test]
fn a_failed_fit_has_a_reason_and_no_rate() {
    let few = Failure::TooFewPoints { part: Part::Whole, found: 2, needed: 3 };
    let cases = [
        (&[][..], Method::None, Failure::NoExposure),
        (&[0.0; 6], Method::Whittaker, Failure::NoEvents(Part::Whole)),
        (&[0.1, 0.2], Method::WhittakerLikelihood, few),
        // The likelihood keeps rising as the later rates go to zero.
        (&[0.1, 0.0, 0.0, 0.0], Method::WhittakerLikelihood, Failure::NoConvergence),
        (&[0.1, 0.0, 0.0, 0.0], Method::Weibull, Failure::NoConvergence),
        (&[0.0, 0.0, 0.0, 0.0, 0.0, 0.1], Method::Poisson, Failure::NoConvergence),
        (
            &[0.1; 10],
            Method::WeibullJump,
            Failure::TooFewPoints { part: Part::AfterJump, found: 1, needed: 2 },
        ),
    ];
    for (rates, method, failure) in cases {
        let law = fit(&listed(rates), &Smoothing { jump: Some(8.0), ..by(method) }, Step::Year, 40);
        assert_eq!(law.outcome.err(), Some(failure), "{method}");
        assert_eq!(law.rates, [None; 40]);
    }
}

#[test]
fn coale_kisker_from_age_79_reaches_a_hazard_of_one_at_110() {
    // With μ = exp(−3 + 0.1 (x − 79)): g = 0.1 and s = −0.1/465. Closing after 80 stays on the
    // authors' path.
    for step in [Step::Year, Step::Month] {
        let per_year = step.per_year();
        let rate = |place: usize| {
            1.0 - (-(-3.0 + 0.1 * ((place / per_year) as f64 - 79.0)).exp() / per_year as f64).exp()
        };
        let crude = exact((60 * per_year..81 * per_year).map(|place| (place, rate(place))));
        let mut law = fit(&crude, &by(Method::None), step, 111 * per_year);
        assert_eq!(close_coale_kisker(&mut law, step), None);
        let at_109 = -(1.0 - law.rate(109 * per_year).unwrap()).ln() * per_year as f64;
        assert!((at_109 * (0.1 - 30.0 * 0.1 / 465.0f64).exp() - 1.0).abs() < 1e-9);
        assert_eq!(law.rate(110 * per_year), Some(1.0));

        let mut short = fit(&crude[..15 * per_year], &by(Method::None), step, 111 * per_year);
        assert!(
            close_coale_kisker(&mut short, step).is_some() && short.rate(90 * per_year).is_none()
        );
    }
}

#[test]
fn coale_kisker_reads_the_law_outside_a_short_range() {
    let hazard =
        |age: usize| 1e-9 * ((age + 1) as f64).powi(5) / 5.0 - 1e-9 * (age as f64).powi(5) / 5.0;
    let crude = exact((55..=95).map(|age| (age, 1.0 - (-hazard(age)).exp())));
    let growth = (hazard(80) / hazard(65)).ln() / 15.0;
    let slope = -(hazard(79).ln() + 31.0 * growth) / 465.0;
    for (first, last) in [(55, 75), (70, 95)] {
        let mut law = fit(
            &crude,
            &Smoothing { range: Some([first, last]), ..by(Method::Weibull) },
            Step::Year,
            111,
        );
        assert_eq!(close_coale_kisker(&mut law, Step::Year).is_some(), first > 65);
        let next = hazard(last) * (growth + slope * (last as f64 - 79.0)).exp();
        assert_follows(&law, last + 1..last + 2, |_| 1.0 - (-next).exp());
    }
}
