//! The demo's traditional policies, the assets behind its savings, and its yield curve.

use std::io::{self, Write};

use rand::RngExt;
use rand_distr::StandardNormal;

use super::book::SEED;
use super::laws::{NETWORKS, REGIONS, age_band};
use crate::base::math::random::stream;

const SAVERS_PER_POLICY: u32 = 10;

/// Each product's name, its terms (none for life), and the median sum assured.
const PRODUCTS: [(&str, Option<[u32; 2]>, f64); 5] = [
    ("endowment", Some([12, 25]), 20_000.0),
    ("term", Some([10, 25]), 90_000.0),
    ("funeral", None, 4_500.0),
    ("deferred", Some([10, 25]), 25_000.0),
    ("education", Some([8, 18]), 15_000.0),
];

/// The study scales these to its reserves, so they read as thousandths of the book value.
/// The companies and all the ratings are invented.
pub const ASSETS: &str = "\
class,book_value,market_value,nominal,coupon,maturity,issuer,rating,sector,currency
bond,60,,60,0.0325,2,France,AA-,government,
bond,70,,70,0.02,6,France,AA-,government,
bond,90,,90,0.03,8,Belgium,AA,government,
bond,100,,100,0.035,11,France,AA-,government,
bond,90,,90,0.0375,15,Spain,A,government,
linker,40,41,40,0.01,8,France,AA-,government,
bond,60,,60,0.02,6,Mortgage bank,AAA,covered,
bond,50,,50,0.0325,2,,A-,corporate,
bond,85,,85,0.025,4,,A,corporate,
bond,35,,35,0.025,4,Utility,A-,corporate,
bond,40,,40,0.03,8,,BBB,corporate,
bond,20,,20,0.035,11,Carmaker,BBB+,corporate,
bond_fund,50,52,,,5,,A,,
equity,70,92,,,,,,,
equity_fund,25,31,,,,,,,
equity_fund,15,19,,,,,,,USD
property,60,72,,,,,,,
cash,25,25,,,,Main bank,A+,,
cash,15,15,,,,Second bank,A,,
";

/// Shaped like the euro curve of late 2025.
pub const CURVE: &str =
    "maturity,rate\n1,0.021\n2,0.022\n3,0.023\n5,0.025\n7,0.0265\n10,0.0285\n15,0.031\n20,0.032\n";

pub fn write_policies(savers: u32, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "id,product,network,age_band,sex,issue_age,term,duration,sum_assured,region")?;
    for number in 0..savers.div_ceil(SAVERS_PER_POLICY).max(PRODUCTS.len() as u32) {
        let random = &mut stream(SEED + 1, number.into());
        let (product, terms, median) = PRODUCTS[number as usize % PRODUCTS.len()];
        let network = NETWORKS[usize::from(!random.random_bool(NETWORKS[0].1))].0;
        let sex = ["F", "M"][random.random_range(0..2)];
        let age = if terms.is_some() {
            random.random_range(30..=55)
        } else {
            random.random_range(50..=75)
        };
        let term = terms.map(|[shortest, longest]| random.random_range(shortest..=longest));
        let duration = random.random_range(0..term.unwrap_or(20));
        let sum_assured = (median * (0.4 * random.sample::<f64, _>(StandardNormal)).exp() / 100.0)
            .round()
            * 100.0;
        let region = REGIONS[random.random_range(0..REGIONS.len())];
        let band = age_band(age).0;
        let term = term.map(|term| term.to_string()).unwrap_or_default();
        writeln!(
            out,
            "T{:05},{product},{network},{band},{sex},{age},{term},{duration},{sum_assured},{region}",
            number + 1
        )?;
    }
    Ok(())
}
