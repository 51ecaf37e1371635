//! The macros through which simple types are checked, parsed, shown and serialized.

/// What every simple type has: the conversions from text.
#[doc(hidden)]
#[macro_export]
macro_rules! value_traits {
    ($name:ident) => {
        impl ::core::str::FromStr for $name {
            type Err = $crate::values::ValueError;

            fn from_str(text: &str) -> ::core::result::Result<Self, $crate::values::ValueError> {
                $crate::values::parse(text)
            }
        }

        impl ::core::convert::TryFrom<&str> for $name {
            type Error = $crate::values::ValueError;

            fn try_from(text: &str) -> ::core::result::Result<Self, $crate::values::ValueError> {
                $crate::values::parse(text)
            }
        }

        impl ::core::convert::TryFrom<::std::string::String> for $name {
            type Error = $crate::values::ValueError;

            fn try_from(
                text: ::std::string::String,
            ) -> ::core::result::Result<Self, $crate::values::ValueError> {
                $crate::values::parse(&text)
            }
        }
    };
    (@display $name:ident) => {
        impl ::core::fmt::Display for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad($crate::values::Value::text(self, &mut ::std::string::String::new()))
            }
        }
    };
    (@serde $name:ident) => {
        impl $crate::serde::Serialize for $name {
            fn serialize<Format: $crate::serde::Serializer>(
                &self,
                serializer: Format,
            ) -> ::core::result::Result<Format::Ok, Format::Error> {
                serializer.serialize_str($crate::values::Value::text(
                    self,
                    &mut ::std::string::String::new(),
                ))
            }
        }

        impl<'de> $crate::serde::Deserialize<'de> for $name {
            fn deserialize<Format: $crate::serde::Deserializer<'de>>(
                deserializer: Format,
            ) -> ::core::result::Result<Self, Format::Error> {
                $crate::values::deserialize_text(deserializer)
            }
        }
    };
    (@hidden $name:ident) => {
        impl ::core::fmt::Debug for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_tuple(stringify!($name)).field(&$crate::values::Hidden).finish()
            }
        }
    };
}

/// Makes `struct Name(Str)` a checked text.
#[doc(hidden)]
#[macro_export]
macro_rules! text_value {
    ($name:ident, $table:expr, $secret:literal $(, $more:item)?) => {
        impl $name {
            /// The value for exactly this text.
            ///
            /// # Errors
            ///
            /// If the type does not allow the text, or a reader would change its white space.
            pub fn new(text: impl ::core::convert::AsRef<str>) -> ::core::result::Result<Self, $crate::values::ValueError> {
                $crate::values::parse(text.as_ref())
            }

            /// Applies the type's white-space rule as a reader does, then checks the text.
            ///
            /// # Errors
            ///
            /// If the type does not allow the normalized text.
            pub fn normalized(text: &str) -> ::core::result::Result<Self, $crate::values::ValueError> {
                $crate::values::parse(&$table.simple().normalize(text))
            }

            /// The text.
            #[inline]
            pub fn as_str(&self) -> &str {
                self.0.as_str()
            }
        }

        impl $crate::values::Value for $name {
            const NAME: &'static str = stringify!($name);
            const SECRET: bool = $secret;

            fn table() -> &'static $crate::tables::Simple {
                $table.simple()
            }

            #[inline]
            fn from_text(text: &str) -> ::core::option::Option<Self> {
                ::core::option::Option::Some(Self($crate::Str::new(text).into()))
            }

            $($more)?

            #[inline]
            fn as_text(&self) -> ::core::option::Option<&str> {
                ::core::option::Option::Some(self.as_str())
            }
        }

        impl ::core::convert::AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                self.as_str()
            }
        }

        impl ::core::cmp::PartialEq<str> for $name {
            fn eq(&self, other: &str) -> bool {
                self.as_str() == other
            }
        }

        impl ::core::cmp::PartialEq<&str> for $name {
            fn eq(&self, other: &&str) -> bool {
                self.as_str() == *other
            }
        }

        $crate::value_traits!($name);
        $crate::value_traits!(@serde $name);
    };
}

/// Makes `struct Name(Inner)` a checked number, date, binary value or list.
#[doc(hidden)]
#[macro_export]
macro_rules! restricted_value {
    ($name:ident, $inner:ty, $table:expr, $secret:literal) => {
        impl $name {
            /// Checks `value`.
            ///
            /// # Errors
            ///
            /// If the value breaks a facet of the type, such as a bound.
            pub fn new(value: $inner) -> ::core::result::Result<Self, $crate::values::ValueError> {
                $crate::values::checked(Self(value))
            }

            /// The value.
            pub fn get(self) -> $inner {
                self.0
            }
        }

        impl $crate::values::Value for $name {
            const NAME: &'static str = stringify!($name);
            const SECRET: bool = $secret;

            fn table() -> &'static $crate::tables::Simple {
                $table.simple()
            }

            fn from_text(text: &str) -> ::core::option::Option<Self> {
                $crate::values::Value::from_text(text).map(Self)
            }

            fn mend(text: &str) -> ::core::option::Option<Self> {
                $crate::values::Value::mend(text).map(Self)
            }

            fn text<'a>(&'a self, scratch: &'a mut ::std::string::String) -> &'a str {
                $crate::values::Value::text(&self.0, scratch)
            }
        }

        impl ::core::convert::AsRef<$inner> for $name {
            fn as_ref(&self) -> &$inner {
                &self.0
            }
        }

        impl ::core::convert::TryFrom<$inner> for $name {
            type Error = $crate::values::ValueError;

            fn try_from(value: $inner) -> ::core::result::Result<Self, $crate::values::ValueError> {
                Self::new(value)
            }
        }

        impl $crate::serde::Serialize for $name {
            fn serialize<Format: $crate::serde::Serializer>(
                &self,
                serializer: Format,
            ) -> ::core::result::Result<Format::Ok, Format::Error> {
                $crate::serde::Serialize::serialize(&self.0, serializer)
            }
        }

        impl<'de> $crate::serde::Deserialize<'de> for $name {
            fn deserialize<Format: $crate::serde::Deserializer<'de>>(
                deserializer: Format,
            ) -> ::core::result::Result<Self, Format::Error> {
                $crate::values::settle(Self($crate::serde::Deserialize::deserialize(deserializer)?))
            }
        }

        $crate::value_traits!($name);
    };
}

/// Makes an enum an enumeration. Its last variant, not listed here, is `Unlisted(Unlisted)`.
#[doc(hidden)]
#[macro_export]
macro_rules! enumeration_value {
    ($name:ident, $table:expr, $($variant:ident = $text:literal),+ $(,)?) => {
        impl $name {
            /// Every value that the schema lists, in its order.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The value as it is written.
            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $text,)+
                    Self::Unlisted(text) => text.as_str(),
                }
            }
        }

        impl $crate::values::Value for $name {
            const NAME: &'static str = stringify!($name);

            fn table() -> &'static $crate::tables::Simple {
                $table.simple()
            }

            #[inline]
            fn from_text(text: &str) -> ::core::option::Option<Self> {
                match text {
                    $($text => ::core::option::Option::Some(Self::$variant),)+
                    _ => $crate::values::Unlisted::resolve(text, Self::ALL, Self::Unlisted),
                }
            }

            #[inline]
            fn is_sound(&self) -> bool {
                !matches!(self, Self::Unlisted(_))
            }

            #[inline]
            fn as_text(&self) -> ::core::option::Option<&str> {
                ::core::option::Option::Some(self.as_str())
            }
        }

        impl ::core::convert::AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                self.as_str()
            }
        }

        impl $crate::serde::Serialize for $name {
            fn serialize<Format: $crate::serde::Serializer>(&self, serializer: Format) -> ::core::result::Result<Format::Ok, Format::Error> {
                $crate::values::serialize_listed::<Self, Format>(self.as_str(), serializer)
            }
        }

        impl<'de> $crate::serde::Deserialize<'de> for $name {
            fn deserialize<Format: $crate::serde::Deserializer<'de>>(deserializer: Format) -> ::core::result::Result<Self, Format::Error> {
                $crate::values::deserialize_listed(deserializer)
            }
        }

        $crate::value_traits!($name);
        $crate::value_traits!(@display $name);
    };
}

/// Gives a secret struct or enum a `Debug` that shows nothing but its name.
#[macro_export]
macro_rules! hidden {
    ($name:ident) => {
        $crate::value_traits!(@hidden $name);
    };
}

/// A built-in type that keeps its text, and compares by a key that is worked out from it.
macro_rules! by_value {
    ($(#[$doc:meta])* $name:ident, $table:ident, $text:ident => $is_held:expr, $key:expr $(, mend: $mend:expr)?) => {
        $(#[$doc])*
        #[derive(Clone)]
        pub struct $name($crate::Str);

        impl $name {
            /// The value as it is written.
            pub fn as_str(&self) -> &str {
                &self.0
            }

            fn key(&self) -> impl Ord + std::hash::Hash {
                let $text = self.as_str();
                $key
            }
        }

        impl $crate::values::Value for $name {
            const NAME: &'static str = stringify!($name);

            fn table() -> &'static $crate::tables::Simple {
                $crate::tables::builtin::$table.simple()
            }

            fn from_text($text: &str) -> Option<Self> {
                $is_held.then(|| Self($text.into()))
            }

            $(fn mend(text: &str) -> Option<Self> {
                $mend(text)
            })?

            /// The one thing that lenient reading lets into these types is a space for a `T`.
            #[inline]
            fn is_sound(&self) -> bool {
                self.0.as_bytes().get(10) == Some(&b'T') || !self.0.contains(' ')
            }

            #[inline]
            fn from_node(node: $crate::document::Node<'_>) -> Option<Self> {
                if node.is_valid() && !node.value().is_empty() { Some(Self(node.value().into())) } else { Self::from_text(node.value()) }
            }

            #[inline]
            fn as_text(&self) -> ::core::option::Option<&str> {
                ::core::option::Option::Some(self.as_str())
            }
        }

        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }

        impl Eq for $name {}

        impl PartialOrd for $name {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl Ord for $name {
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                self.key().cmp(&other.key())
            }
        }

        impl std::hash::Hash for $name {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                std::hash::Hash::hash(&self.key(), state);
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}({})", stringify!($name), self.0)
            }
        }

        $crate::value_traits!($name);
        $crate::value_traits!(@display $name);
        $crate::value_traits!(@serde $name);
    };
}

pub(super) use by_value;
