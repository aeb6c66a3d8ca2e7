//! The three lapse shocks of each segment: standard, calibrated or given.

use super::liabilities::Liabilities;
use super::life::LifeShock;
use super::modules::Module;
use super::regulation::StandardLapse;
use crate::base::error::{Error, Result};
use crate::base::settings::{Key, Kind, Setting, Value, settings};
use crate::base::text::{quoted_list, same_name};
use crate::models::runoff::{MassTiming, Stress};

const KEY: &str = "capital.lapse_shock";

#[derive(Clone, Debug, PartialEq)]
pub enum LapseShock {
    Standard,
    Calibrated,
    Own(OwnShock),
}

settings! {
    /// What is left out is as in the standard shock.
    pub struct OwnShock {
        /// The relative rise in surrender rates.
        up: Option<f64> = None => 0..=20,
        /// Their relative fall, as a negative number.
        down: Option<f64> = None => -1..=0,
        /// The share that surrenders in a mass lapse.
        mass: Option<f64> = None => 0..=1,
        /// When it does, in place of `capital.mass_timing`.
        mass_timing: Option<MassTiming> = None,
    }
}

settings! {
    pub struct LapseOptions {
        /// Whether lapse up and down move the partial rate too, as the regulation asks.
        partials: bool = true,
        /// Whether a mass lapse is paid at once, or added to the first year's surrender rate.
        mass_timing: MassTiming = MassTiming::AtOnce,
        /// The products whose standard mass lapse is that of group pensions.
        group_pensions: Vec<String> = Vec::new(),
    }
}

/// A calibrated segment.
pub struct SegmentShock<'a> {
    pub labels: &'a [String],
    pub up: f64,
    pub down: f64,
}

#[derive(Clone, Copy)]
struct Sizes {
    up: f64,
    down: f64,
    largest_fall: f64,
    mass: f64,
}

impl Sizes {
    const NONE: Sizes =
        Sizes { up: 0.0, down: 0.0, largest_fall: Stress::NONE.largest_lapse_fall, mass: 0.0 };
}

/// Article 142(2), (3) and (6).
pub fn standard_lapse_shocks(
    liabilities: &Liabilities,
    standard: &StandardLapse,
    options: &LapseOptions,
) -> Result<Vec<LifeShock>> {
    let StandardLapse { up, down, largest_fall, .. } = *standard;
    shocks(liabilities, standard, options, |_, mass| Ok(Sizes { up, down, largest_fall, mass }))
}

pub fn own_lapse_shocks(
    liabilities: &Liabilities,
    standard: &StandardLapse,
    options: &LapseOptions,
    own: &OwnShock,
) -> Result<Vec<LifeShock>> {
    let options = LapseOptions {
        mass_timing: own.mass_timing.unwrap_or(options.mass_timing),
        ..options.clone()
    };
    let largest_fall =
        if own.down.is_some() { Sizes::NONE.largest_fall } else { standard.largest_fall };
    let up = own.up.unwrap_or(standard.up);
    let down = own.down.unwrap_or(standard.down);
    shocks(liabilities, standard, &options, |_, mass| {
        Ok(Sizes { up, down, largest_fall, mass: own.mass.unwrap_or(mass) })
    })
}

/// Each point takes the shocks of the segment that has its labels in `columns`.
pub fn calibrated_lapse_shocks(
    liabilities: &Liabilities,
    standard: &StandardLapse,
    options: &LapseOptions,
    columns: &[String],
    segments: &[SegmentShock],
) -> Result<Vec<LifeShock>> {
    let holders = liabilities.holders();
    shocks(liabilities, standard, options, |place, mass| {
        let label = |column: &String| {
            liabilities.label(place, column).ok_or_else(|| {
                let fix = "add it to them, or calibrate on columns that they have";
                Error::setting(
                    KEY,
                    format_args!("the liabilities have no column \"{column}\" of shocks.by: {fix}"),
                )
            })
        };
        let labels = columns.iter().map(label).collect::<Result<Vec<_>>>()?;
        let find = |same: fn(&str, &str) -> bool| {
            segments.iter().find(|segment| {
                segment.labels.iter().zip(&labels).all(|(own, label)| same(own, label))
            })
        };
        let id = holders[place].id;
        let name = labels.join(", ");
        match find(|a, b| a == b).or_else(|| find(same_name)) {
            Some(&SegmentShock { up, down, .. }) if up.is_finite() && down.is_finite() => {
                Ok(Sizes { up, down, mass, ..Sizes::NONE })
            }
            Some(_) => Err(Error::setting(
                KEY,
                format_args!("shocks.result has no shocks for the point \"{id}\""),
            )),
            None => {
                let known = quoted_list(segments.iter().map(|segment| segment.labels.join(", ")));
                let fault = format!(
                    "the point \"{id}\" is in the segment \"{name}\", which has no calibrated \
                     shocks"
                );
                Err(Error::setting(KEY, format_args!("{fault}; shocks.result has {known}")))
            }
        }
    })
}

/// `sizes_of` is given the place of one point of each segment that can lapse, and its standard mass
/// lapse.
fn shocks(
    liabilities: &Liabilities,
    standard: &StandardLapse,
    options: &LapseOptions,
    sizes_of: impl Fn(usize, f64) -> Result<Sizes>,
) -> Result<Vec<LifeShock>> {
    let masses = standard_masses(&liabilities.products(), standard, &options.group_pensions)?;
    let mut sizes = vec![None; liabilities.segments()];
    for (place, holder) in liabilities.holders().iter().enumerate() {
        if holder.can_lapse && sizes[holder.segment].is_none() {
            sizes[holder.segment] = Some(sizes_of(place, masses[holder.product])?);
        }
    }
    let base =
        Stress { partials: options.partials, mass_timing: options.mass_timing, ..Stress::NONE };
    let shock = |module, stress: &dyn Fn(Sizes) -> Stress| LifeShock {
        module,
        spares_none: false,
        by_segment: sizes.iter().map(|sizes| stress(sizes.unwrap_or(Sizes::NONE))).collect(),
    };
    Ok(vec![
        shock(Module::LapseUp, &|sizes| Stress { lapse: sizes.up, ..base }),
        shock(Module::LapseDown, &|sizes| Stress {
            lapse: sizes.down,
            largest_lapse_fall: sizes.largest_fall,
            ..base
        }),
        shock(Module::LapseMass, &|sizes| Stress { mass: sizes.mass, ..base }),
    ])
}

/// For each product. Group pensions take the higher shock of article 142(6)(a).
fn standard_masses(
    products: &[&str],
    standard: &StandardLapse,
    group_pensions: &[String],
) -> Result<Vec<f64>> {
    if let Some(unknown) =
        group_pensions.iter().find(|name| !products.iter().any(|known| same_name(name, known)))
    {
        let message = format!(
            "there is no product \"{unknown}\"; the liabilities have {}",
            quoted_list(products)
        );
        return Err(Error::setting("capital.group_pensions", message));
    }
    let is_group = |product| group_pensions.iter().any(|name| same_name(name, product));
    Ok(products
        .iter()
        .map(|product| if is_group(product) { standard.group_mass } else { standard.mass })
        .collect())
}

impl LapseShock {
    pub fn word(&self) -> &'static str {
        match self {
            LapseShock::Standard => "standard",
            LapseShock::Calibrated => "calibrated",
            LapseShock::Own(_) => "given",
        }
    }
}

impl Setting for LapseShock {
    fn kind() -> Kind {
        Kind::Other(
            "\"standard\", \"calibrated\" or a table such as { up = 0.6, down = -0.4, mass = 0.3 }",
        )
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        if value.is_table() {
            return OwnShock::read(value, key).map(LapseShock::Own);
        }
        let is_named =
            |shock: &LapseShock| value.as_str().is_some_and(|word| same_name(word, shock.word()));
        [LapseShock::Standard, LapseShock::Calibrated]
            .into_iter()
            .find(is_named)
            .ok_or_else(|| key.expected::<Self>(value))
    }

    fn write(&self) -> Option<Value> {
        match self {
            LapseShock::Own(own) => own.write(),
            named => Some(named.word().into()),
        }
    }
}
