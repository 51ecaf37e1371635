//! The serde form of generated structs and enums.
//!
//! Serde's derives do not serve, for two reasons. A format that goes by position misreads a struct
//! that leaves a field out, so only human-readable formats leave fields out. YAML cannot have one
//! derived enum directly inside another, so in human-readable formats an enum is a map with one key.

use super::serde_value::hide;
use serde::de::{self, DeserializeSeed, Deserializer, Visitor};
use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};
use std::{fmt, marker::PhantomData};

/// Reads one of the listed keys. The flag is `true` for a field's key and `false` for a variant's.
#[derive(Clone, Copy)]
pub struct Key(pub &'static [&'static str], pub bool);

impl<'de> DeserializeSeed<'de> for Key {
    type Value = &'static str;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Key {
    type Value = &'static str;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<Self::Value, E> {
        let Self(keys, is_field) = self;
        let unknown = if is_field { E::unknown_field } else { E::unknown_variant };
        keys.iter().copied().find(|known| *known == key).ok_or_else(|| unknown(key, keys))
    }

    fn visit_bytes<E: de::Error>(self, key: &[u8]) -> Result<Self::Value, E> {
        self.visit_str(&String::from_utf8_lossy(key))
    }

    fn visit_u64<E: de::Error>(self, index: u64) -> Result<Self::Value, E> {
        let Self(keys, _) = self;
        let key = usize::try_from(index).ok().and_then(|index| keys.get(index));
        key.copied().ok_or_else(|| E::invalid_value(de::Unexpected::Unsigned(index), &self))
    }
}

/// Reads a value. If it is secret, serde's own errors are replaced, since they quote the input.
pub struct Secret<T> {
    is_secret: bool,
    value: PhantomData<T>,
}

impl<T> Secret<T> {
    /// The reader for a value that is, or is not, secret.
    pub fn when(is_secret: bool) -> Self {
        Self { is_secret, value: PhantomData }
    }
}

impl<'de, T: Deserialize<'de>> DeserializeSeed<'de> for Secret<T> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        T::deserialize(deserializer)
            .map_err(|error| if self.is_secret { hide(error) } else { error })
    }
}

/// Serializes a variant, which is one of `keys`.
///
/// # Errors
///
/// The serializer's error.
pub fn tagged<T: Serialize, S: Serializer>(
    serializer: S,
    (name, keys): (&'static str, &[&str]),
    key: &'static str,
    value: &T,
) -> Result<S::Ok, S::Error> {
    if serializer.is_human_readable() {
        let mut map = serializer.serialize_map(Some(1))?;
        map.serialize_entry(key, value)?;
        return map.end();
    }
    let index = keys.iter().position(|known| *known == key).unwrap_or(0);
    serializer.serialize_newtype_variant(name, index as u32, key, value)
}

/// For each kind of field: whether a value is left out, and the value for an absent key.
pub mod presence {
    #![allow(missing_docs)]

    pub mod required {
        pub fn is_left_out<T>(_: &T) -> bool {
            false
        }

        pub fn absent<T>() -> Option<T> {
            None
        }
    }

    /// An `Option`, a list or mixed text.
    pub mod optional {
        pub fn is_left_out<T: Default + PartialEq>(value: &T) -> bool {
            *value == T::default()
        }

        pub fn absent<T: Default>() -> Option<T> {
            Some(T::default())
        }
    }

    /// An attribute with a default.
    pub mod preset {
        pub use super::required::is_left_out;

        pub fn absent<T: crate::values::Value>(text: &str) -> Option<T> {
            T::from_text(text)
        }
    }

    /// Text that is often empty, because the element's attributes carry its meaning.
    pub mod remark {
        pub use crate::values::has_no_text as is_left_out;

        pub fn absent<T: crate::values::Value>() -> Option<T> {
            T::from_text("")
        }
    }
}

/// Implements serde's traits for a struct. Each field has its [`presence`] and its key.
#[doc(hidden)]
#[macro_export]
macro_rules! serde_struct {
    ($name:ident $(<$life:lifetime>)? $(, $field:ident = $kind:ident($key:literal $(; $default:literal)?) $($secret:ident)?)* $(,)?) => {
        impl $(<$life>)? $crate::serde::Serialize for $name $(<$life>)? {
            #[allow(unused_mut, unused_variables)]
            fn serialize<__S: $crate::serde::Serializer>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                use $crate::serde::ser::SerializeStruct as __Fields;
                let is_whole = !serializer.is_human_readable();
                let count = 0 $(+ (is_whole || !$crate::values::presence::$kind::is_left_out(&self.$field)) as usize)*;
                let mut fields = serializer.serialize_struct(stringify!($name), count)?;
                $(if is_whole || !$crate::values::presence::$kind::is_left_out(&self.$field) {
                    __Fields::serialize_field(&mut fields, $key, &self.$field)?;
                })*
                __Fields::end(fields)
            }
        }

        impl<'de $(, $life)?> $crate::serde::Deserialize<'de> for $name $(<$life>)? {
            #[allow(unused_mut, unused_variables, clippy::never_loop, clippy::match_single_binding)]
            fn deserialize<__D: $crate::serde::Deserializer<'de>>(deserializer: __D) -> ::core::result::Result<Self, __D::Error> {
                use $crate::serde::de as __de;
                const __KEYS: &[&str] = &[$($key),*];
                struct __Visitor $(<$life>)? (::core::marker::PhantomData<$name $(<$life>)?>);

                impl<'de $(, $life)?> __de::Visitor<'de> for __Visitor $(<$life>)? {
                    type Value = $name $(<$life>)?;

                    fn expecting(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                        f.write_str(concat!("struct ", stringify!($name)))
                    }

                    fn visit_map<__A: __de::MapAccess<'de>>(self, mut map: __A) -> ::core::result::Result<Self::Value, __A::Error> {
                        $(let mut $field = ::core::option::Option::None;)*
                        while let ::core::option::Option::Some(key) = map.next_key_seed($crate::values::Key(__KEYS, true))? {
                            match key {
                                $($key if $field.is_none() => {
                                    let seed = $crate::values::Secret::when(!stringify!($($secret)?).is_empty());
                                    $field = ::core::option::Option::Some(map.next_value_seed(seed)?);
                                })*
                                _ => return ::core::result::Result::Err(__de::Error::duplicate_field(key)),
                            }
                        }
                        ::core::result::Result::Ok($name {$(
                            $field: match $field {
                                ::core::option::Option::None => $crate::values::presence::$kind::absent($($default)?),
                                given => given,
                            }.ok_or_else(|| __de::Error::missing_field($key))?,
                        )*})
                    }

                    // Only the place says which field is which, so none may be missing.
                    fn visit_seq<__A: __de::SeqAccess<'de>>(self, mut seq: __A) -> ::core::result::Result<Self::Value, __A::Error> {
                        ::core::result::Result::Ok($name {$(
                            $field: seq
                                .next_element_seed($crate::values::Secret::when(!stringify!($($secret)?).is_empty()))?
                                .ok_or_else(|| __de::Error::missing_field($key))?,
                        )*})
                    }
                }

                deserializer.deserialize_struct(stringify!($name), __KEYS, __Visitor(::core::marker::PhantomData))
            }
        }
    };
}

/// Implements serde's traits for an enum whose variants each hold one value.
#[doc(hidden)]
#[macro_export]
macro_rules! serde_enum {
    ($name:ident $(, $(#[$gate:meta])? $variant:ident = $key:literal $($secret:ident)?)+ $(,)?) => {
        const _: () = {
            use $crate::serde::de as __de;
            // Gated variants keep their places, so that an index means the same in every build.
            const __KEYS: &[&str] = &[$($key),+];

            impl $crate::serde::Serialize for $name {
                fn serialize<__S: $crate::serde::Serializer>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                    match self {
                        $($(#[$gate])? Self::$variant(value) => $crate::values::tagged(serializer, (stringify!($name), __KEYS), $key, value),)+
                    }
                }
            }

            struct __Variant(&'static str);

            impl<'de> __de::DeserializeSeed<'de> for __Variant {
                type Value = $name;

                fn deserialize<__D: __de::Deserializer<'de>>(self, deserializer: __D) -> ::core::result::Result<$name, __D::Error> {
                    match self.0 {
                        $($(#[$gate])? $key => {
                            let seed = $crate::values::Secret::when(!stringify!($($secret)?).is_empty());
                            __de::DeserializeSeed::deserialize(seed, deserializer).map($name::$variant)
                        })+
                        key => ::core::result::Result::Err(__de::Error::custom(format_args!("`{key}` needs the feature of its module"))),
                    }
                }
            }

            impl<'de> $crate::serde::Deserialize<'de> for $name {
                fn deserialize<__D: __de::Deserializer<'de>>(deserializer: __D) -> ::core::result::Result<Self, __D::Error> {
                    $crate::values::untagged(deserializer, (stringify!($name), __KEYS), __Variant)
                }
            }
        };
    };
}

struct VariantVisitor<S> {
    name: &'static str,
    key: Key,
    variant: fn(&'static str) -> S,
}

impl<'de, S: DeserializeSeed<'de>> Visitor<'de> for VariantVisitor<S> {
    type Value = S::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an object with one key for {}", self.name)
    }

    fn visit_enum<A: de::EnumAccess<'de>>(self, data: A) -> Result<S::Value, A::Error> {
        let (key, value) = data.variant_seed(self.key)?;
        de::VariantAccess::newtype_variant_seed(value, (self.variant)(key))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<S::Value, A::Error> {
        let key =
            map.next_key_seed(self.key)?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        let value = map.next_value_seed((self.variant)(key))?;
        match map.next_key::<de::IgnoredAny>()? {
            Some(_) => Err(de::Error::invalid_length(2, &self)),
            None => Ok(value),
        }
    }
}

/// Deserializes what [`tagged`] gave. `variant` reads the value for a key.
///
/// # Errors
///
/// If the input is not one of `keys` with a valid value.
pub fn untagged<'de, S: DeserializeSeed<'de>, D: Deserializer<'de>>(
    deserializer: D,
    (name, keys): (&'static str, &'static [&'static str]),
    variant: fn(&'static str) -> S,
) -> Result<S::Value, D::Error> {
    let visitor = VariantVisitor { name, key: Key(keys, false), variant };
    if deserializer.is_human_readable() {
        deserializer.deserialize_any(visitor)
    } else {
        deserializer.deserialize_enum(name, keys, visitor)
    }
}
