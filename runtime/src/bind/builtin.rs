//! Binds the built-in types and the containers.

use super::{Bind, Bound, Cursor};
use crate::document::flag;
use crate::tables::{XSI, builtin};
use crate::values::*;
use crate::writer::Out;

macro_rules! bind {
    ($($name:ident $(= $table:ident)?),* $(,)?) => {$(
        crate::bind_value!($name);
        $(crate::typed!($name, builtin::$table);)?
    )*};
}

bind! {
    bool, i8, i16, i32, i64, u8, u16, u32, u64, QName,
    Text = STRING, NormalizedString = NORMALIZED_STRING, Token = TOKEN, Language = LANGUAGE,
    Name = NAME, NcName = NC_NAME, Id = ID, IdRef = ID_REF, IdRefs = ID_REFS, NmToken = NM_TOKEN,
    NmTokens = NM_TOKENS, AnyUri = ANY_URI, HexBinary = HEX_BINARY, Base64Binary = BASE64_BINARY,
    Decimal = DECIMAL, Integer = INTEGER, Float = FLOAT, Double = DOUBLE,
    PositiveInteger = POSITIVE_INTEGER, NonNegativeInteger = NON_NEGATIVE_INTEGER,
    NegativeInteger = NEGATIVE_INTEGER, NonPositiveInteger = NON_POSITIVE_INTEGER,
    DateTime = DATE_TIME, Date = DATE, Time = TIME, GYearMonth = G_YEAR_MONTH, GYear = G_YEAR,
    GMonthDay = G_MONTH_DAY, GDay = G_DAY, GMonth = G_MONTH, Duration = DURATION,
}

impl<T: Bind> Bind for Nillable<T> {
    const KEEPS: u8 = T::KEEPS | flag::NIL;

    fn read(cursor: &mut Cursor<'_>) -> Bound<Self> {
        if !cursor.is_nil() {
            return T::read(cursor).map(Self::Value);
        }
        let content = cursor.any_content();
        // A nil element may have no content, and the value of `xsi:type` would lose its prefix.
        if !content.nodes().is_empty()
            || content
                .attributes()
                .iter()
                .any(|attribute| attribute.namespace() == XSI && attribute.name() == "type")
        {
            return Err(cursor.unbound());
        }
        Ok(Self::Nil(
            content
                .attributes()
                .iter()
                .filter(|attribute| attribute.namespace() != XSI)
                .cloned()
                .collect(),
        ))
    }

    fn write(&self, out: &mut Out) {
        match self {
            Self::Nil(attributes) => out.nil(attributes),
            Self::Value(value) => value.write(out),
        }
    }
}

impl Bind for AnyContent {
    const KEEPS: u8 = flag::RETYPED;

    fn read(cursor: &mut Cursor<'_>) -> Bound<Self> {
        Ok(cursor.any_content())
    }

    fn write(&self, out: &mut Out) {
        out.any_content(self);
    }
}

impl Bind for RawElement {
    const OPEN: bool = true;

    fn read(cursor: &mut Cursor<'_>) -> Bound<Self> {
        Ok(cursor.raw())
    }

    fn write(&self, out: &mut Out) {
        out.raw(self);
    }
}
