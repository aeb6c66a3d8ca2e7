//! The two macros that declare settings.

/// Declares a struct of settings. Each field is `name: Type = default`, then `=> low..=high` if its
/// numbers have a range, under a doc comment that becomes its help. A setting with no sensible
/// default is an `Option`.
macro_rules! settings {
    (
        $(#[$meta:meta])*
        $visibility:vis struct $name:ident {
            $(
                $(#[doc = $help:literal])+
                $field:ident : $kind:ty = $default:expr $(=> $range:expr)?
            ),* $(,)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        $visibility struct $name {
            $( $(#[doc = $help])+ pub $field: $kind ),*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $( $field: $default ),* }
            }
        }

        impl $crate::base::settings::Setting for $name {
            fn kind() -> $crate::base::settings::Kind {
                $crate::base::settings::Kind::Group(|| {
                    use $crate::base::settings::Field;
                    let default = Self::default();
                    let mut all = Vec::new();
                    $(
                        let (name, help) = (stringify!($field), concat!($($help),+));
                        let fields = Field::declare(name, help, &default.$field);
                        $( let fields = Field::within(fields, $range); )?
                        all.extend(fields);
                    )*
                    all
                })
            }

            fn read(
                value: &$crate::base::settings::Value,
                key: &$crate::base::settings::Key,
            ) -> $crate::base::error::Result<Self> {
                let given = $crate::base::settings::read_group::<Self>(value, key)?;
                let mut settings = Self::default();
                use $crate::base::settings::read_field;
                $( read_field(given, stringify!($field), key, &mut settings.$field)?; )*
                Ok(settings)
            }

            fn write(&self) -> Option<$crate::base::settings::Value> {
                let mut fields = $crate::base::settings::Fields::new();
                use $crate::base::settings::write_field;
                $( write_field(&mut fields, stringify!($field), &self.$field); )*
                Some(fields.into())
            }
        }
    };
}
pub(crate) use settings;

/// Declares an enum whose variants a study names with words: `Variant = "word"`.
macro_rules! choices {
    (
        $(#[$meta:meta])*
        $visibility:vis enum $name:ident {
            $( $(#[$variant_meta:meta])* $variant:ident = $word:literal ),+ $(,)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility enum $name { $( $(#[$variant_meta])* $variant ),+ }

        impl $name {
            pub const ALL: &[$name] = &[$( $name::$variant ),+];
            pub const WORDS: &[&str] = &[$( $word ),+];

            pub fn word(self) -> &'static str {
                Self::WORDS[self as usize]
            }

            pub fn from_word(word: &str) -> Option<Self> {
                let word = word.trim();
                Self::ALL.iter().copied().find(|choice| choice.word().eq_ignore_ascii_case(word))
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.word())
            }
        }

        impl $crate::base::settings::Setting for $name {
            fn kind() -> $crate::base::settings::Kind {
                $crate::base::settings::Kind::Choice(Self::WORDS)
            }

            fn read(
                value: &$crate::base::settings::Value,
                key: &$crate::base::settings::Key,
            ) -> $crate::base::error::Result<Self> {
                value.as_str().and_then(Self::from_word).ok_or_else(|| key.expected::<Self>(value))
            }

            fn write(&self) -> Option<$crate::base::settings::Value> {
                Some(self.word().into())
            }
        }
    };
}
pub(crate) use choices;
