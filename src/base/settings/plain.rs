//! Numbers, words, dates, lists and maps as settings.

use std::collections::BTreeMap;

use super::{Key, Kind, Setting, Value};
use crate::base::calendar::{Date, Step};
use crate::base::error::Result;

/// Implements [`Setting`] from a kind, a reading that may find nothing, and a writing.
macro_rules! plain {
    ($type:ty, $kind:expr, $read:expr, $write:expr) => {
        impl Setting for $type {
            fn kind() -> Kind {
                $kind
            }

            fn read(value: &Value, key: &Key) -> Result<Self> {
                let read: fn(&Value) -> Option<Self> = $read;
                read(value).ok_or_else(|| key.expected::<Self>(value))
            }

            fn write(&self) -> Option<Value> {
                let write: fn(&Self) -> Option<Value> = $write;
                write(self)
            }
        }
    };
}

macro_rules! whole {
    ($($type:ty),*) => {$(
        plain!($type, Kind::Integer, |value| whole_number(value)?.try_into().ok(), |&number| {
            Some(Value::Integer(number as i64))
        });
    )*};
}

whole!(i32, u32, u64, usize);
plain!(bool, Kind::Switch, Value::as_bool, |&switch| Some(switch.into()));
plain!(f64, Kind::Number, finite_number, |&number| Some(number.into()));
plain!(String, Kind::Text, text, |text| Some(text.as_str().into()));
plain!(Date, Kind::Date, date, |date| date.to_string().parse().ok().map(Value::Datetime));
plain!(Step, Kind::Choice(&["year", "month"]), step, |&step| Some(
    if step == Step::Year { "year" } else { "month" }.into()
));

fn finite_number(value: &Value) -> Option<f64> {
    value
        .as_float()
        .or(value.as_integer().map(|number| number as f64))
        .filter(|number| number.is_finite())
}

/// `1e6` is a float in TOML, and a natural way to write a count.
fn whole_number(value: &Value) -> Option<i64> {
    value.as_integer().or(value
        .as_float()
        .filter(|number| number.fract() == 0.0 && number.abs() < 1e15)
        .map(|number| number as i64))
}

/// Codes such as causes and sheet names are often digits, which TOML reads as a number.
fn text(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned).or(value.as_integer().map(|number| number.to_string()))
}

fn date(value: &Value) -> Option<Date> {
    let moment = value.as_datetime().copied().or_else(|| value.as_str()?.trim().parse().ok())?;
    moment.date.and_then(|date| Date::new(date.year.into(), date.month.into(), date.day.into()))
}

fn step(value: &Value) -> Option<Step> {
    match crate::base::text::folded(value.as_str()?).as_str() {
        "year" => Some(Step::Year),
        "month" => Some(Step::Month),
        _ => None,
    }
}

impl<T: Setting> Setting for Option<T> {
    fn kind() -> Kind {
        T::kind()
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        T::read(value, key).map(Some)
    }

    fn write(&self) -> Option<Value> {
        self.as_ref()?.write()
    }
}

/// A single value stands for a list of one.
impl<T: Setting> Setting for Vec<T> {
    fn kind() -> Kind {
        Kind::List(Box::new(T::kind()))
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        let mut list = Vec::with_capacity(items.len());
        for item in items {
            list.push(T::read(item, key)?);
        }
        Ok(list)
    }

    fn write(&self) -> Option<Value> {
        Some(Value::Array(self.iter().filter_map(T::write).collect()))
    }
}

impl<T: Setting> Setting for [T; 2] {
    fn kind() -> Kind {
        Kind::Other("a pair, [first, last]")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        Vec::read(value, key)?.try_into().map_err(|_| key.expected::<Self>(value))
    }

    fn write(&self) -> Option<Value> {
        self.to_vec().write()
    }
}

impl<T: Setting> Setting for BTreeMap<String, T> {
    fn kind() -> Kind {
        Kind::Map(Box::new(T::kind()))
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let entries = value.as_table().ok_or_else(|| key.expected::<Self>(value))?;
        let mut map = BTreeMap::new();
        for (name, entry) in entries {
            map.insert(name.clone(), T::read(entry, &key.child(name))?);
        }
        Ok(map)
    }

    fn write(&self) -> Option<Value> {
        let mut entries = super::Fields::new();
        for (name, entry) in self {
            if let Some(value) = entry.write() {
                entries.insert(name.clone(), value);
            }
        }
        Some(Value::Table(entries))
    }
}
