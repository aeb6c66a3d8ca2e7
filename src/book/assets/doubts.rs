//! What a file of assets may say, though it is more likely a slip.

use foldhash::HashMap;

use super::{Attributes, Line, Sector};
use crate::base::currency::Currency;

const EEA_CURRENCIES: [&str; 11] =
    ["EUR", "BGN", "CHF", "CZK", "DKK", "HUF", "ISK", "NOK", "PLN", "RON", "SEK"];
/// As they stand in an issuer's key.
const LEGAL_FORMS: [&str; 19] = [
    "sa", "s a", "se", "sas", "ag", "gmbh", "nv", "n v", "bv", "b v", "spa", "s p a", "plc", "ltd",
    "inc", "corp", "llc", "group", "groupe",
];
/// Only a negative yield takes a duration past the maturity, and then not by this factor.
const MOST_DURATION_TO_MATURITY: f64 = 1.2;

/// The first row with each kind of doubt, and what that is.
pub fn doubts(lines: &[Line], attributes: &[Attributes], home: &Currency) -> Vec<(usize, String)> {
    let all = [government(attributes, home), duration(lines, attributes), respelt(attributes)];
    all.into_iter().flatten().collect()
}

fn government(lines: &[Attributes], home: &Currency) -> Option<(usize, String)> {
    let row = lines.iter().position(|line| {
        let currency = line.currency.as_ref().unwrap_or(home);
        line.sector == Sector::Government && !EEA_CURRENCIES.contains(&currency.code())
    })?;
    let doubt = "the sector \"government\" is exempt from spread and concentration risk only for \
                 a state of the EEA in its own currency, which this is not";
    Some((row, doubt.to_owned()))
}

fn duration(lines: &[Line], attributes: &[Attributes]) -> Option<(usize, String)> {
    lines.iter().zip(attributes).enumerate().find_map(|(row, (line, attributes))| {
        let (duration, maturity) = (attributes.duration?, line.maturity as f64);
        let is_odd =
            duration > MOST_DURATION_TO_MATURITY * maturity || (duration < 1.0 && maturity > 2.0);
        (is_odd && attributes.sector != Sector::Government).then(|| {
            let doubt = format!(
                "a duration of {duration} does not suit a maturity of {maturity} years; give the \
                 duration to spreads, in years, or leave the cell empty"
            );
            (row, doubt)
        })
    })
}

/// An issuer that differs from an earlier one only by its spaces or its legal form.
fn respelt(lines: &[Attributes]) -> Option<(usize, String)> {
    let mut known = HashMap::default();
    lines.iter().enumerate().find_map(|(row, line)| {
        let (name, key) = line.issuer.as_deref().zip(line.issuer_key())?;
        let bare = LEGAL_FORMS.iter().find_map(|form| key.strip_suffix(form)?.strip_suffix(' '));
        let stem = bare.unwrap_or(&key).replace(' ', "");
        let (first, first_key) = known.entry(stem).or_insert((name, key.clone()));
        (*first_key != key).then(|| {
            let doubt = format!(
                "\"{name}\" and \"{first}\" count as two issuers, which lowers the charges; give \
                 one name to all the lines of a group"
            );
            (row, doubt)
        })
    })
}
