//! Structs of settings: their fields, unknown keys, ranges and overrides.
//!
//! There are hundreds of fields, so the generic functions only call others that are compiled once.

use std::marker::PhantomData;
use std::ops::{Deref, RangeInclusive};

use super::{Fields, FilePath, Key, Kind, Setting, Value};
use crate::base::error::Result;

/// One declared setting.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    pub default: Option<Value>,
    /// Holds for every number in the setting, those in lists included.
    pub range: Option<RangeInclusive<f64>>,
}

impl Field {
    /// The field itself, or those of a [`Flat`] one.
    pub fn declare<T: Setting>(name: &'static str, help: &'static str, default: &T) -> Vec<Field> {
        Field::declared(name, help, Shape::of::<T>(), default.write())
    }

    #[inline(never)]
    fn declared(
        name: &'static str,
        help: &'static str,
        shape: Shape,
        default: Option<Value>,
    ) -> Vec<Field> {
        if shape.is_flat {
            let default_of = |name| default.as_ref().and_then(|written| written.get(name)).cloned();
            let with_default = |field: Field| Field { default: default_of(field.name), ..field };
            return shape.fields().into_iter().map(with_default).collect();
        }
        let kind = (shape.kind)();
        vec![Field { name: unescaped(name), help: help.trim(), kind, default, range: None }]
    }

    #[inline(never)]
    pub fn within<N: Into<f64>>(mut fields: Vec<Field>, range: RangeInclusive<N>) -> Vec<Field> {
        let (low, high) = range.into_inner();
        let range = low.into()..=high.into();
        fields.iter_mut().for_each(|field| field.range = Some(range.clone()));
        fields
    }
}

/// What is the same for every value of a setting's type.
#[derive(Clone, Copy)]
struct Shape {
    kind: fn() -> Kind,
    is_flat: bool,
}

impl Shape {
    fn of<T: Setting>() -> Shape {
        Shape { kind: T::kind, is_flat: T::FLAT }
    }

    fn fields(self) -> Vec<Field> {
        match (self.kind)() {
            Kind::Group(fields) | Kind::Overrides(fields) => fields(),
            _ => Vec::new(),
        }
    }
}

/// `where` is written `r#where` in Rust.
fn unescaped(name: &str) -> &str {
    name.trim_start_matches("r#")
}

/// The table given for a struct, once its keys and ranges are checked.
pub fn read_group<'a, T: Setting>(value: &'a Value, key: &Key) -> Result<&'a Fields> {
    checked(value.as_table().ok_or_else(|| key.expected::<T>(value))?, key, Shape::of::<T>())
}

#[inline(never)]
fn checked<'a>(given: &'a Fields, key: &Key, shape: Shape) -> Result<&'a Fields> {
    let fields = shape.fields();
    for (name, value) in given {
        let Some(field) = fields.iter().find(|field| field.name == name) else {
            return Err(key.unknown(name, fields.iter().map(|field| field.name)));
        };
        if let Some(range) = &field.range {
            check_range(value, range, &key.child(name))?;
        }
    }
    Ok(given)
}

fn check_range(value: &Value, range: &RangeInclusive<f64>, key: &Key) -> Result<()> {
    let number = match value {
        Value::Integer(number) => *number as f64,
        Value::Float(number) => *number,
        Value::Array(items) => {
            return items.iter().try_for_each(|item| check_range(item, range, key));
        }
        Value::Table(entries) if !FilePath::is_table(value) => {
            return entries
                .iter()
                .try_for_each(|(name, entry)| check_range(entry, range, &key.child(name)));
        }
        _ => return Ok(()),
    };
    if range.contains(&number) {
        return Ok(());
    }
    let typed_in_per_cent = *range.end() <= 1.0 && range.contains(&(number / 100.0));
    let hint = if typed_in_per_cent {
        format!("; rates are fractions, so {value}% is {}", (number * 1e8).round() / 1e10)
    } else {
        String::new()
    };
    Err(key.error(format_args!(
        "{value} is outside the limits, {} to {}{hint}",
        range.start(),
        range.end()
    )))
}

#[inline(never)]
pub fn read_field<T: Setting>(given: &Fields, name: &str, key: &Key, field: &mut T) -> Result<()> {
    if let Some((value, key)) = given_for(given, name, key, Shape::of::<T>(), &|| field.write()) {
        *field = T::read(&value, &key)?;
    }
    Ok(())
}

/// What the study gives for a field, and under which key.
#[inline(never)]
fn given_for(
    given: &Fields,
    name: &str,
    key: &Key,
    shape: Shape,
    default: &dyn Fn() -> Option<Value>,
) -> Option<(Value, Key)> {
    if shape.is_flat {
        let own = |field: Field| Some((field.name.to_owned(), given.get(field.name)?.clone()));
        return Some((
            Value::Table(shape.fields().into_iter().filter_map(own).collect()),
            key.clone(),
        ));
    }
    let name = unescaped(name);
    let value = given.get(name)?;
    // A group that is given in part keeps the rest of the defaults declared where it is used.
    let value = match ((shape.kind)(), default()) {
        (Kind::Group(_), Some(default)) => merged(default, value),
        _ => value.clone(),
    };
    Some((value, key.child(name)))
}

#[inline(never)]
pub fn write_field<T: Setting>(fields: &mut Fields, name: &str, field: &T) {
    insert(fields, name, field.write(), T::FLAT);
}

#[inline(never)]
fn insert(fields: &mut Fields, name: &str, value: Option<Value>, is_flat: bool) {
    match value {
        Some(Value::Table(inner)) if is_flat => fields.extend(inner),
        Some(value) => drop(fields.insert(unescaped(name).to_owned(), value)),
        None => {}
    }
}

fn merged(base: Value, changes: &Value) -> Value {
    let (Value::Table(mut base), Value::Table(changes)) = (base, changes) else {
        return changes.clone();
    };
    for (name, change) in changes {
        // Another file does not inherit the reading settings of the one that it replaces.
        let earlier = base.remove(name).filter(|_| !FilePath::is_table(change));
        let value = earlier.map_or_else(|| change.clone(), |value| merged(value, change));
        base.insert(name.clone(), value);
    }
    base.into()
}

/// A struct of settings whose fields stand directly among those of the struct that holds it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flat<T>(pub T);

impl<T> Deref for Flat<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Setting> Setting for Flat<T> {
    const FLAT: bool = true;

    fn kind() -> Kind {
        T::kind()
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        T::read(value, key).map(Flat)
    }

    fn write(&self) -> Option<Value> {
        self.0.write()
    }
}

/// Some of the settings of `T`, given again for one segment or product.
#[derive(Clone, Debug, PartialEq)]
pub struct Overrides<T> {
    given: Fields,
    of: PhantomData<T>,
}

impl<T> Default for Overrides<T> {
    fn default() -> Self {
        Overrides { given: Fields::new(), of: PhantomData }
    }
}

impl<T: Setting> Overrides<T> {
    /// `base`, with the settings given here in place of its own.
    pub fn applied_to(&self, base: &T) -> Result<T> {
        match base.write() {
            Some(written) if !self.given.is_empty() => {
                T::read(&merged(written, &self.given.clone().into()), &Key::default())
            }
            _ => Ok(base.clone()),
        }
    }
}

impl<T: Setting> Setting for Overrides<T> {
    fn kind() -> Kind {
        Kind::Overrides(|| Shape::of::<T>().fields())
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        T::read(value, key)?;
        Ok(Overrides { given: value.as_table().cloned().unwrap_or_default(), of: PhantomData })
    }

    fn write(&self) -> Option<Value> {
        Some(self.given.clone().into())
    }
}
