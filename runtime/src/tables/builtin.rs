//! The built-in types of XML Schema 1.0.

use super::{
    Namespaces, Pattern, Process, Simple, Type, UNBOUNDED, Variety, Wildcard, any, complex, list,
    restrict, sequence,
};
use crate::lexical::{Calendar, Primitive, WhiteSpace};

const fn atomic(name: &'static str, base: &'static Type, primitive: Primitive) -> Simple {
    Simple { variety: Variety::Atomic(primitive), ..restrict(name, base) }
        .white_space(WhiteSpace::Collapse)
}

const fn primitive(name: &'static str, primitive: Primitive) -> Simple {
    atomic(name, &ANY_SIMPLE_TYPE, primitive)
}

const LAX: Wildcard = Wildcard::new(Namespaces::Any, Process::Lax);
const SKIP: Wildcard = Wildcard::new(Namespaces::Any, Process::Skip);

/// `anyType`: any attributes and content, checked where they are declared.
pub static ANY_TYPE: Type = Type::Complex(
    complex("anyType")
        .mixed()
        .any_attribute(LAX)
        .content(sequence(&[any(LAX).occurs(0, UNBOUNDED)])),
);
/// The type of an element that is not checked at all.
pub(crate) static SKIPPED: Type = Type::Complex(
    complex("").mixed().any_attribute(SKIP).content(sequence(&[any(SKIP).occurs(0, UNBOUNDED)])),
);

static UNDECLARABLE: Pattern =
    Pattern::new("(the name of a declared entity)", &[0], &[0], 2, &[0; 4], &[]);

macro_rules! simple_types {
    ($($name:ident = $definition:expr;)*) => {
        $(
            #[doc = concat!("The built-in type `", stringify!($name), "`.")]
            pub static $name: Type = Type::Simple($definition);
        )*
        /// Every built-in type, with the name of its static.
        pub static ALL: &[(&str, &Type)] = &[("ANY_TYPE", &ANY_TYPE), $((stringify!($name), &$name)),*];
    };
}

simple_types! {
    ANY_SIMPLE_TYPE = Simple::ANY;
    STRING = restrict("string", &ANY_SIMPLE_TYPE);
    NORMALIZED_STRING = restrict("normalizedString", &STRING).white_space(WhiteSpace::Replace);
    TOKEN = atomic("token", &NORMALIZED_STRING, Primitive::String);
    LANGUAGE = atomic("language", &TOKEN, Primitive::Language);
    NAME = atomic("Name", &TOKEN, Primitive::Name);
    NC_NAME = atomic("NCName", &NAME, Primitive::NcName);
    ID = atomic("ID", &NC_NAME, Primitive::Id);
    ID_REF = atomic("IDREF", &NC_NAME, Primitive::IdRef);
    ID_REFS = list("IDREFS", &ID_REF).length(1, UNBOUNDED);
    NM_TOKEN = atomic("NMTOKEN", &TOKEN, Primitive::NmToken);
    NM_TOKENS = list("NMTOKENS", &NM_TOKEN).length(1, UNBOUNDED);
    ANY_URI = primitive("anyURI", Primitive::AnyUri);
    Q_NAME = primitive("QName", Primitive::QName);
    BOOLEAN = primitive("boolean", Primitive::Boolean);
    FLOAT = primitive("float", Primitive::Float);
    DOUBLE = primitive("double", Primitive::Double);
    DECIMAL = primitive("decimal", Primitive::Decimal);
    INTEGER = atomic("integer", &DECIMAL, Primitive::Integer);
    NON_POSITIVE_INTEGER = restrict("nonPositiveInteger", &INTEGER).at_most("0");
    NEGATIVE_INTEGER = restrict("negativeInteger", &NON_POSITIVE_INTEGER).at_most("-1");
    NON_NEGATIVE_INTEGER = restrict("nonNegativeInteger", &INTEGER).at_least("0");
    POSITIVE_INTEGER = restrict("positiveInteger", &NON_NEGATIVE_INTEGER).at_least("1");
    LONG = restrict("long", &INTEGER).at_least("-9223372036854775808").at_most("9223372036854775807");
    INT = restrict("int", &LONG).at_least("-2147483648").at_most("2147483647");
    SHORT = restrict("short", &INT).at_least("-32768").at_most("32767");
    BYTE = restrict("byte", &SHORT).at_least("-128").at_most("127");
    UNSIGNED_LONG = restrict("unsignedLong", &NON_NEGATIVE_INTEGER).at_most("18446744073709551615");
    UNSIGNED_INT = restrict("unsignedInt", &UNSIGNED_LONG).at_most("4294967295");
    UNSIGNED_SHORT = restrict("unsignedShort", &UNSIGNED_INT).at_most("65535");
    UNSIGNED_BYTE = restrict("unsignedByte", &UNSIGNED_SHORT).at_most("255");
    DURATION = primitive("duration", Primitive::Duration);
    DATE_TIME = primitive("dateTime", Primitive::Calendar(Calendar::DateTime));
    DATE = primitive("date", Primitive::Calendar(Calendar::Date));
    TIME = primitive("time", Primitive::Calendar(Calendar::Time));
    G_YEAR_MONTH = primitive("gYearMonth", Primitive::Calendar(Calendar::YearMonth));
    G_YEAR = primitive("gYear", Primitive::Calendar(Calendar::Year));
    G_MONTH_DAY = primitive("gMonthDay", Primitive::Calendar(Calendar::MonthDay));
    G_DAY = primitive("gDay", Primitive::Calendar(Calendar::Day));
    G_MONTH = primitive("gMonth", Primitive::Calendar(Calendar::Month));
    HEX_BINARY = primitive("hexBinary", Primitive::HexBinary);
    BASE64_BINARY = primitive("base64Binary", Primitive::Base64Binary);
    NOTATION = primitive("NOTATION", Primitive::QName);
    // Only a DOCTYPE could declare an entity, so no message has a value of these.
    ENTITY = restrict("ENTITY", &NC_NAME).patterns(&[&UNDECLARABLE]);
    ENTITIES = list("ENTITIES", &ENTITY).length(1, UNBOUNDED);
}

pub(crate) fn named(name: &str) -> Option<&'static Type> {
    ALL.iter().map(|(_, ty)| *ty).find(|ty| ty.name() == name)
}
