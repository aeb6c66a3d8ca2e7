//! Each module on a few lines, worked by hand.

use super::*;
use crate::book::assets::{CreditStep, Sector};

fn line(class: Class, market_value: f64, issuer: &str, step: Option<usize>) -> Exposure {
    let attributes = Attributes {
        issuer: Some(issuer.to_owned()).filter(|issuer| !issuer.is_empty()),
        rating: step.map_or(Rating::Unrated, |step| Rating::Step(CreditStep::new(step))),
        ..Attributes::default()
    };
    Exposure { class, market_value, duration: None, attributes }
}

fn in_sector(sector: Sector, mut line: Exposure) -> Exposure {
    line.attributes.sector = sector;
    line
}

#[track_caller]
fn assert_amounts(found: &[f64], expected: &[f64]) {
    let agree = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-9);
    assert!(agree && found.len() == expected.len(), "found {found:?}, expected {expected:?}");
}

#[test]
fn spread_follows_the_band_of_the_duration() {
    let cases = [
        (Sector::Corporate, Some(0), 0.2, 0.9),
        (Sector::Corporate, Some(3), 5.0, 12.5),
        (Sector::Corporate, Some(4), 20.0, 46.5),
        (Sector::Corporate, Some(4), 22.0, 47.6),
        (Sector::Corporate, Some(6), 12.0, 59.5),
        (Sector::Corporate, Some(5), 120.0, 100.0),
        (Sector::Corporate, None, 15.0, 29.5),
        (Sector::Covered, Some(1), 7.0, 5.5),
        (Sector::Covered, Some(2), 7.0, 8.4),
        (Sector::Government, Some(4), 7.0, 0.0),
    ];
    for (sector, step, duration, loss) in cases {
        let bond = in_sector(sector, line(Class::Bond, 100.0, "", step));
        let bond = Exposure { duration: Some(duration), ..bond };
        assert_amounts(&spread::losses(&[bond], &SpreadShocks::default()), &[loss]);
    }
}

#[test]
fn concentration_joins_an_issuers_lines_and_sets_covered_bonds_and_buildings_apart() {
    let lines = [
        line(Class::Bond, 75.0, "Bank", Some(1)),
        line(Class::Equity, 25.0, "BANK", None),
        in_sector(Sector::Covered, line(Class::Bond, 200.0, "Bank", Some(0))),
        line(Class::Property, 100.0, "Bank", None),
        in_sector(Sector::Government, line(Class::Bond, 400.0, "State", Some(3))),
        line(Class::EquityFund, 200.0, "", None),
        line(Class::Cash, 500.0, "Bank", Some(1)),
    ];
    // Of 1,000 without the cash. The bank's mean step is 2: 21% of (100 − 30) is 14.7. Its covered
    // bonds lose 12% of (200 − 150), and the building is just at its threshold.
    let share = 14.7f64.hypot(6.0) / 20.7;
    assert_amounts(
        &concentration::losses(&lines, &ConcentrationShocks::default()),
        &[11.025, 3.675, 6.0, 0.0, 0.0, 0.0, 0.0].map(|loss| loss * share),
    );
}

#[test]
fn each_currency_moves_the_way_that_hurts() {
    let held = [("USD", 100.0), ("USD", -20.0), ("GBP", -40.0), ("EUR", 500.0)];
    let lines = held.map(|(code, value)| {
        let mut cash = line(Class::Cash, value, "", None);
        cash.attributes.currency = Currency::from_code(code);
        cash
    });
    assert_amounts(&currency::losses(&lines, &Currency::default(), 0.25), &[25.0, -5.0, 10.0, 0.0]);
}

#[test]
fn one_banks_default_has_the_variance_of_a_coin() {
    // For one name the two terms of article 201 add up to p(1 − p)L².
    let cases = [(Some(2), 0.0005, 3.0), (None, 0.005, 5.0), (Some(4), 0.012, 5.0)];
    for (step, p, multiple) in cases {
        let lines = [600.0, 400.0].map(|value| line(Class::Cash, value, "Bank", step));
        let charge = multiple * f64::sqrt(p * (1.0 - p));
        let found = default::losses(&lines, &DefaultShocks::default());
        assert_amounts(&found, &[600.0 * charge, 400.0 * charge]);
    }
    let weak = [line(Class::Cash, 10.0, "Weak", Some(5)), line(Class::Cash, -3.0, "Lender", None)];
    assert_amounts(&default::losses(&weak, &DefaultShocks::default()), &[10.0, 0.0]);
}
