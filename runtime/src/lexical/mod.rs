//! How the primitive types are written, compared and measured.

mod binary;
mod calendar;
pub(crate) mod class;
mod duration;
mod names;
mod number;
pub(crate) mod runs;
mod space;
mod uri;

pub(crate) use binary::{decode_base64, decode_hex, encode_base64, encode_hex};
pub use calendar::Calendar;
pub(crate) use calendar::Moment;
pub(crate) use duration::Span;
pub use names::{NAME_PART, NAME_START, is_nc_name, is_xml_char};
pub(crate) use names::{is_name, is_name_char, split_qname};
pub(crate) use number::{Number, parse_float};
pub use space::WhiteSpace;
pub(crate) use space::{is_blank, is_space};
use std::{borrow::Cow, cmp::Ordering};

/// A primitive type, or a built-in type with a syntax of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Primitive {
    /// `string`
    String,
    /// `language`
    Language,
    /// `Name`
    Name,
    /// `NCName`
    NcName,
    /// `ID`
    Id,
    /// `IDREF`
    IdRef,
    /// `NMTOKEN`
    NmToken,
    /// `anyURI`
    AnyUri,
    /// `QName`
    QName,
    /// `boolean`
    Boolean,
    /// `decimal`
    Decimal,
    /// `integer`
    Integer,
    /// `float`
    Float,
    /// `double`
    Double,
    /// `duration`
    Duration,
    /// A date, a time or a part of a date.
    Calendar(Calendar),
    /// `hexBinary`
    HexBinary,
    /// `base64Binary`
    Base64Binary,
}

/// How a diagnostic speaks of a primitive.
pub(crate) struct Words {
    /// What the type is called.
    pub noun: &'static str,
    /// What a value looks like.
    pub description: &'static str,
}

pub(crate) fn parse_boolean(text: &str) -> Option<bool> {
    match text {
        "1" | "true" => Some(true),
        "0" | "false" => Some(false),
        _ => None,
    }
}

impl Primitive {
    pub(crate) fn accepts(self, text: &str) -> bool {
        match self {
            Self::String => true,
            Self::Language => names::is_language(text),
            Self::Name => is_name(text),
            Self::NcName | Self::Id | Self::IdRef => is_nc_name(text),
            Self::NmToken => !text.is_empty() && text.chars().all(is_name_char),
            Self::AnyUri => uri::is_reference(text),
            Self::QName => split_qname(text).is_some(),
            Self::Boolean => parse_boolean(text).is_some(),
            Self::Decimal => Number::parse(text).is_some(),
            Self::Integer => number::is_integer(text),
            Self::Float | Self::Double => parse_float(text).is_some(),
            Self::Duration => Span::parse(text).is_some(),
            Self::Calendar(kind) => Moment::parse(text, kind).is_some(),
            Self::HexBinary => decode_hex(text).is_some(),
            Self::Base64Binary => decode_base64(text).is_some(),
        }
    }

    /// Whether its values are text, to be compared character by character.
    pub fn is_text(self) -> bool {
        matches!(
            self,
            Self::String
                | Self::Language
                | Self::Name
                | Self::NcName
                | Self::Id
                | Self::IdRef
                | Self::NmToken
                | Self::AnyUri
        )
    }

    /// The primitive of XML Schema that this type derives from.
    pub(crate) fn family(self) -> Self {
        match self {
            Self::Integer => Self::Decimal,
            _ if self.is_text() && self != Self::AnyUri => Self::String,
            _ => self,
        }
    }

    /// Whether the range facets apply.
    pub fn is_ordered(self) -> bool {
        matches!(
            self,
            Self::Decimal
                | Self::Integer
                | Self::Float
                | Self::Double
                | Self::Duration
                | Self::Calendar(_)
        )
    }

    /// The length that the length facets see, where they apply.
    pub(crate) fn length(self, text: &str) -> Option<usize> {
        match self {
            Self::HexBinary => Some(text.len() / 2),
            Self::Base64Binary => decode_base64(text).map(|bytes| bytes.len()),
            Self::QName => None,
            _ => Some(text.chars().count()),
        }
    }

    fn float(self, text: &str) -> Option<f64> {
        parse_float(text)
            .map(|value| if self == Self::Float { f64::from(value as f32) } else { value })
    }

    /// The order of two values, where they have one.
    #[inline]
    pub fn compare(self, left: &str, right: &str) -> Option<Ordering> {
        match self {
            Self::Decimal | Self::Integer => number::compare(left, right),
            Self::Float | Self::Double => self.float(left)?.partial_cmp(&self.float(right)?),
            Self::Duration => Span::parse(left)?.compare(&Span::parse(right)?),
            Self::Calendar(kind) => {
                Moment::parse(left, kind)?.compare(&Moment::parse(right, kind)?)
            }
            _ => None,
        }
    }

    /// A text that is equal for equal values, however they are written.
    pub(crate) fn key(self, text: &str) -> Cow<'_, str> {
        let key = match self {
            Self::Boolean => parse_boolean(text).map(|value| value.to_string()),
            Self::Decimal | Self::Integer => Number::parse(text).map(|number| number.to_string()),
            Self::Float | Self::Double => self.float(text).map(|value| (value + 0.0).to_string()),
            Self::Duration => Span::parse(text).map(|span| span.key()),
            Self::Calendar(kind) => {
                Moment::parse(text, kind).map(|moment| format!("{:?}", moment.key()))
            }
            Self::HexBinary => Some(text.to_ascii_uppercase()),
            Self::Base64Binary => Some(text.replace(' ', "")),
            _ => None,
        };
        key.map_or(Cow::Borrowed(text), Cow::Owned)
    }

    /// How a diagnostic speaks of this type.
    pub(crate) fn words(self) -> Words {
        let words = |noun, description| Words { noun, description };
        match self {
            Self::String => words("text", "text"),
            Self::Language => words("language tag", "a language tag such as `en` or `pt-BR`"),
            Self::Name => words("XML name", "an XML name"),
            Self::NcName | Self::Id | Self::IdRef => {
                words("XML name", "an XML name without a colon")
            }
            Self::NmToken => words("name token", "letters, digits, `.`, `-`, `_` or `:`"),
            Self::AnyUri => words("URI", "a URI"),
            Self::QName => words("qualified name", "an XML name with one prefix at most"),
            Self::Boolean => words("boolean", "`true`, `false`, `1` or `0`"),
            Self::Decimal => words("decimal number", "a decimal number such as `12.50`"),
            Self::Integer => words("integer", "an integer"),
            Self::Float | Self::Double => words(
                "floating-point number",
                "a number such as `1.5e3`, or `INF`, `-INF` or `NaN`",
            ),
            Self::Duration => words("duration", "a duration such as `P1Y6M` or `PT36H`"),
            Self::Calendar(Calendar::DateTime) => {
                words("date-time", "a date-time such as `2030-01-31T09:00:00Z`")
            }
            Self::Calendar(Calendar::Date) => words("date", "a date such as `2030-01-31`"),
            Self::Calendar(Calendar::Time) => words("time", "a time such as `09:00:00`"),
            Self::Calendar(Calendar::YearMonth) => {
                words("year and month", "a year and month such as `2030-01`")
            }
            Self::Calendar(Calendar::Year) => words("year", "a year such as `2030`"),
            Self::Calendar(Calendar::MonthDay) => {
                words("month and day", "a month and day such as `--01-31`")
            }
            Self::Calendar(Calendar::Day) => words("day", "a day such as `---31`"),
            Self::Calendar(Calendar::Month) => words("month", "a month such as `--01`"),
            Self::HexBinary => words("hexadecimal string", "pairs of hexadecimal digits"),
            Self::Base64Binary => words("base64 string", "base64 with its padding"),
        }
    }
}
