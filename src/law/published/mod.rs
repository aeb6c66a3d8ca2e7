//! Published mortality tables: the French regulatory ones, built in, and any other from an XTbML
//! file.

mod xtbml;

pub use xtbml::read_xtbml;

use crate::law::{Curve, Rates};

pub const NAMES: [&str; 8] =
    ["TH00-02", "TF00-02", "TD88-90", "TV88-90", "TD73-77", "PM60-64", "TGH05", "TGF05"];

const PERIOD: &str = include_str!("period.txt");
const GENERATIONAL: &str = include_str!("generational.txt");

/// The built-in table of that name. Case, spaces and hyphens do not count: `TH 00-02` is `TH00-02`.
pub fn built_in(name: &str) -> Option<Curve> {
    let bare = |name: &str| name.replace([' ', '-', '_'], "").to_uppercase();
    let name = NAMES.into_iter().find(|known| bare(known) == bare(name))?;
    let lines = |data: &'static str| {
        let numbers = |line: &str| {
            line.split_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<f64>>()
        };
        data.lines().filter_map(move |line| line.strip_prefix(name)).map(numbers)
    };
    if let Some(rates) = lines(PERIOD).next() {
        return Some(Curve::Period(Rates::new(rates.into_iter().map(Some))));
    }
    let first_birth_year = lines(GENERATIONAL).next()?[0] as i32;
    let generations =
        lines(GENERATIONAL).map(|line| rates_of_survivors(line[1] as usize, &line[2..])).collect();
    Some(Curve::Generational { first_birth_year, generations })
}

/// Nobody outlives the last age, and there is no rate before the first.
fn rates_of_survivors(first_age: usize, survivors: &[f64]) -> Rates {
    let next = survivors.iter().skip(1).chain([&0.0]);
    let rates = survivors
        .iter()
        .zip(next)
        .take_while(|(alive, _)| **alive > 0.0)
        .map(|(alive, next)| Some(1.0 - next / alive));
    Rates::new(std::iter::repeat_n(None, first_age).chain(rates))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_table_has_rates_and_ends_in_certain_death() {
        for name in NAMES {
            let all = match built_in(name).unwrap() {
                Curve::Period(rates) => vec![rates],
                Curve::Generational { generations, .. } => generations,
                Curve::Select { by_issue_age, .. } => by_issue_age,
            };
            for rates in all {
                assert!(
                    (0..rates.len())
                        .filter_map(|age| rates.at(age))
                        .all(|rate| (0.0..=1.0).contains(&rate)),
                    "{name}"
                );
                assert!(rates.len() > 100 && rates.at(125) == Some(1.0), "{name}");
            }
        }
    }

    #[test]
    fn a_generation_gives_its_published_survivors_back() {
        let Some(Curve::Generational { first_birth_year: 1900, generations }) = built_in("tgh 05")
        else {
            panic!()
        };
        // Men born in 1960: 100,000 at 36 and 94,702 at 65.
        let survival: f64 = (36..65).map(|age| 1.0 - generations[60].at(age).unwrap()).product();
        assert!((survival - 0.94702).abs() < 1e-12);
        assert_eq!((generations.len(), generations[60].at(35)), (106, None));
    }
}
