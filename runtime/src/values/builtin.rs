//! The built-in types that are text, a boolean or a machine integer.

use super::{Value, aside::Aside};
use crate::lexical::parse_boolean;
use crate::secrets::mask_any_echo;
use crate::tables::{Simple, builtin};
use crate::{Str, text_value, value_traits};
use std::fmt::Write;

macro_rules! texts {
    ($($(#[$doc:meta])* $name:ident($text:ident) = $table:ident $(, $more:item)?;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name($text);
        text_value!($name, builtin::$table, false $(, $more)?);
        value_traits!(@display $name);

        /// Free text may echo a message, secrets and all.
        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple(stringify!($name)).field(&mask_any_echo(self.as_str())).finish()
            }
        }
    )*};
}

texts! {
    /// `string`: any text that XML can carry.
    Text(Str) = STRING;
    /// `normalizedString`: text without tabs or line ends.
    NormalizedString(Str) = NORMALIZED_STRING;
    /// `token`: text with single spaces between its words, and none at its ends.
    Token(Str) = TOKEN;
    /// `language`: a language tag, such as `en` or `pt-BR`.
    Language(Str) = LANGUAGE;
    /// `Name`: an XML name.
    Name(Str) = NAME;
    /// `NCName`: an XML name without a colon.
    NcName(Str) = NC_NAME;
    /// `ID`: a name that is unique in its message. Writing checks that.
    Id(Str) = ID;
    /// `IDREF`: the [`Id`] of an element of the same message. Writing checks that.
    IdRef(Str) = ID_REF;
    /// `IDREFS`: one or more [`IdRef`]s with spaces between them.
    IdRefs(Str) = ID_REFS;
    /// `NMTOKEN`: the characters of a name, in any order.
    NmToken(Str) = NM_TOKEN;
    /// `NMTOKENS`: one or more [`NmToken`]s with spaces between them.
    NmTokens(Str) = NM_TOKENS;
    /// `anyURI`: a URI, or a relative reference.
    AnyUri(Uri) = ANY_URI, fn is_verbatim(&self) -> bool { self.0.is_verbatim.0 };
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Uri {
    text: Str,
    is_verbatim: Aside<bool>,
}

impl Uri {
    fn as_str(&self) -> &str {
        &self.text
    }
}

impl From<Str> for Uri {
    fn from(text: Str) -> Self {
        Self { text, is_verbatim: Aside(false) }
    }
}

impl AnyUri {
    /// Keeps a dialect from changing this URI. If a greeting offers a standard namespace as it is,
    /// the login must name exactly that namespace.
    #[doc(hidden)]
    pub fn set_verbatim(&mut self) {
        self.0.is_verbatim = Aside(true);
    }
}

/// Only lenient reading or a profile lets another letter case come this far.
#[cold]
fn parse_boolean_in_any_case(text: &str) -> Option<bool> {
    parse_boolean(&text.to_ascii_lowercase())
}

impl Value for bool {
    const NAME: &'static str = "bool";

    fn table() -> &'static Simple {
        builtin::BOOLEAN.simple()
    }

    #[inline]
    fn from_text(text: &str) -> Option<Self> {
        parse_boolean(text).or_else(|| parse_boolean_in_any_case(text))
    }

    #[inline]
    fn as_text(&self) -> Option<&str> {
        Some(if *self { "1" } else { "0" })
    }

    #[inline]
    fn is_sound(&self) -> bool {
        true
    }
}

macro_rules! integers {
    ($($name:ident = $table:ident),*) => {$(
        impl Value for $name {
            const NAME: &'static str = stringify!($name);

            fn table() -> &'static Simple {
                builtin::$table.simple()
            }

            fn from_text(text: &str) -> Option<Self> {
                // `-0` is a value of the unsigned types too.
                text.parse().ok().or_else(|| (text.parse() == Ok(0_i8)).then_some(0))
            }

            fn text<'a>(&'a self, scratch: &'a mut String) -> &'a str {
                _ = write!(scratch, "{self}");
                scratch
            }
        }
    )*};
}

integers!(
    i8 = BYTE,
    i16 = SHORT,
    i32 = INT,
    i64 = LONG,
    u8 = UNSIGNED_BYTE,
    u16 = UNSIGNED_SHORT,
    u32 = UNSIGNED_INT,
    u64 = UNSIGNED_LONG
);
