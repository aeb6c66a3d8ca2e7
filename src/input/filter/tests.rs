use rand::RngExt;

use super::*;
use crate::base::calendar::Date;

fn rows(condition: &str) -> Result<Vec<u32>> {
    let contracts = [
        ("Capi", Some(0.07), 1989),
        ("l'été", None, 1990),
        ("", Some(0.2), 2001),
        ("Euro", Some(0.01), 2005),
    ];
    let table = Table::of("contracts", &contracts)
        .text("product", "", |row| row.0)
        .rate("rate", "", |row| row.1)
        .date("Date d'effet", "", |row| Date::new(row.2, 1, 1))
        .done()?;
    matching_rows(&table, &Filter::parse(condition)?, &Progress::default())
}

#[test]
fn conditions_select_their_rows() {
    let cases: [(&str, &[u32]); 9] = [
        ("product != 'CAPI' and `date d'effet` >= 1990-01-01", &[1, 2, 3]),
        ("product = 'L''ÉTÉ' or rate = 7%", &[0, 1]),
        ("product = 'euro' or product = 'capi' and rate > 0.5", &[3]),
        ("not (product = 'euro' or rate < 0.1)", &[2]),
        ("product not in ('capi', \"euro\")", &[1, 2]),
        ("rate is missing or product is missing", &[1, 2]),
        ("rate != 0.2", &[0, 3]),
        ("\"Date d'effet\" between '1990-01-01' and 2001-01-01", &[1, 2]),
        ("PRODUCT contains 'UR'", &[3]),
    ];
    for (condition, expected) in cases {
        assert_eq!(rows(condition).unwrap(), expected, "{condition}");
    }
}

#[test]
fn faults_say_what_was_expected() {
    let cases = [
        ("product = Euro", "text in 'quotes'"),
        ("prodcut = 'a'", "the nearest is \"product\""),
        ("rate >", "ends early"),
        ("rate > 2012-02-30", "found \"2012-02-30\""),
        ("`Date d'effet` > 1990", "holds dates"),
        ("product = 'a", "not closed"),
        (&"(".repeat(100_000), "limit"),
    ];
    for (condition, words) in cases {
        let message = rows(condition).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn random_conditions_never_overlap_their_negation() {
    let pieces = [
        "rate",
        "product",
        "rate >",
        "product =",
        "0.05",
        "'euro'",
        "and",
        "or",
        "not",
        "(",
        ")",
        "in",
        ",",
        "is missing",
        "é",
        "'",
        "!",
        "1-1-1",
    ];
    let (mut random, mut valid) = (crate::base::math::random::stream(2, 0), 0);
    for _ in 0..20_000 {
        let words: Vec<_> = (0..random.random_range(0..7))
            .map(|_| pieces[random.random_range(0..pieces.len())])
            .collect();
        let condition = words.join(" ");
        if let Ok(kept) = rows(&condition) {
            assert!(
                rows(&format!("not ({condition})")).unwrap().iter().all(|row| !kept.contains(row)),
                "{condition}"
            );
            valid += 1;
        }
    }
    assert!(valid > 20);
}
