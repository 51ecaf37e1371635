//! The macros through which generated structs and enums get their behaviour. Bindings that a user
//! has checked in call them, so the forms that they take are kept.

/// Ties a type to its table.
#[macro_export]
macro_rules! typed {
    ($name:ident, $table:expr) => {
        impl $crate::bind::Typed for $name {
            fn ty() -> &'static $crate::tables::Type {
                &$table
            }
        }

        $crate::arbitrary_as!($name, {
            static HOLDER: $crate::tables::Element = $crate::arbitrary_values::holder(&$table);
            &HOLDER
        });
    };
}

/// Implements `Arbitrary` for a type that holds the content of the given element.
#[cfg(feature = "arbitrary")]
#[doc(hidden)]
#[macro_export]
macro_rules! arbitrary_as {
    ($name:ident, $element:expr) => {
        impl<'a> $crate::arbitrary::Arbitrary<'a> for $name {
            fn arbitrary(
                input: &mut $crate::arbitrary::Unstructured<'a>,
            ) -> $crate::arbitrary::Result<Self> {
                $crate::arbitrary_values::value(
                    input,
                    $element,
                    super::SCHEMAS,
                    ::core::option::Option::None,
                )
            }
        }
    };
}

/// Does nothing without the feature `arbitrary`.
#[cfg(not(feature = "arbitrary"))]
#[doc(hidden)]
#[macro_export]
macro_rules! arbitrary_as {
    ($name:ident, $element:expr) => {};
}

/// Binds a type whose values are text.
#[doc(hidden)]
#[macro_export]
macro_rules! bind_value {
    ($name:ty) => {
        impl $crate::bind::Bind for $name {
            const IS_VALUE: bool = true;

            #[inline]
            fn read(cursor: &mut $crate::bind::Cursor<'_>) -> $crate::bind::Bound<Self> {
                cursor.value()
            }

            #[inline]
            fn write(&self, out: &mut $crate::writer::Out) {
                out.value(self);
            }

            #[inline]
            fn ready_text(&self) -> ::core::option::Option<(&str, bool)> {
                ::core::option::Option::Some((
                    $crate::values::Value::as_text(self)
                        .filter(|_| !$crate::values::Value::is_verbatim(self))?,
                    $crate::values::Value::is_sound(self),
                ))
            }
        }
    };
}

/// Makes `struct Name(Str)` a checked text. A `secret` one has no `Display`, and hides in `Debug`
/// and in errors. A `hidden` one does too, but has a `Display`.
#[macro_export]
macro_rules! text {
    ($name:ident, $table:expr $(, $secrecy:ident)?) => {
        $crate::simple_type!(text_value($name, $table), $name, $table $(, $secrecy)?);
    };
}

/// Makes `struct Name(Inner)` a checked number, date, binary value or list, as [`text!`] does.
#[macro_export]
macro_rules! restricted {
    ($name:ident, $inner:ty, $table:expr $(, $secrecy:ident)?) => {
        $crate::simple_type!(restricted_value($name, $inner, $table), $name, $table $(, $secrecy)?);
    };
}

/// Calls the macro that makes a value, and adds what shows and binds it.
#[doc(hidden)]
#[macro_export]
macro_rules! simple_type {
    ($value:ident($($argument:tt)*), $name:ident, $table:expr) => {
        $crate::$value!($($argument)*, false);
        $crate::value_traits!(@display $name);
        $crate::bind_value!($name);
        $crate::typed!($name, $table);
    };
    ($value:ident($($argument:tt)*), $name:ident, $table:expr, secret) => {
        $crate::$value!($($argument)*, true);
        $crate::value_traits!(@hidden $name);
        $crate::bind_value!($name);
        $crate::typed!($name, $table);
    };
    ($value:ident($($argument:tt)*), $name:ident, $table:expr, hidden) => {
        $crate::simple_type!($value($($argument)*), $name, $table, secret);
        $crate::value_traits!(@display $name);
    };
}

/// Makes an enum an enumeration. Its last variant, not listed here, is `Unlisted(Unlisted)`.
#[macro_export]
macro_rules! enumeration {
    ($name:ident, $table:expr, $($variant:ident = $text:literal),+ $(,)?) => {
        $crate::enumeration_value!($name, $table, $($variant = $text),+);
        $crate::bind_value!($name);
        $crate::typed!($name, $table);
    };
}

/// Makes a type a global element.
#[macro_export]
macro_rules! global {
    ($name:ident, $element:expr) => {
        impl $crate::bind::Global for $name {
            fn element() -> &'static $crate::tables::Element {
                &$element
            }

            fn schemas() -> &'static [&'static $crate::tables::Schema] {
                super::SCHEMAS
            }
        }

        impl $crate::bind::Typed for $name {
            fn ty() -> &'static $crate::tables::Type {
                $element.ty()
            }
        }

        $crate::arbitrary_as!($name, &$element);
    };
}

/// Binds a struct. The fields are grouped by what they stand for, each group in the table's order.
#[macro_export]
macro_rules! sequence {
    (
        $name:ident
        $(, attributes($($attribute:ident),+ $(,)?))?
        $(, other_attributes($others:ident))?
        $(, value($value:ident))?
        $(, mixed($mixed:ident))?
        $(, children($($child:ident),+ $(,)?))?
        $(,)?
    ) => {
        impl $crate::bind::Bind for $name {
            fn read(cursor: &mut $crate::bind::Cursor<'_>) -> $crate::bind::Bound<Self> {
                cursor.enter();
                ::core::result::Result::Ok(Self {
                    $($($attribute: cursor.attribute()?,)+)?
                    $($others: cursor.other_attributes(),)?
                    $($value: cursor.value()?,)?
                    $($mixed: cursor.mixed(),)?
                    $($($child: cursor.field()?,)+)?
                })
            }

            fn write(&self, out: &mut $crate::writer::Out) {
                out.enter();
                $($(out.attribute(&self.$attribute);)+)?
                $(out.other_attributes(&self.$others);)?
                $(out.value(&self.$value);)?
                $(out.mixed(&self.$mixed);)?
                $($(out.field(&self.$child);)+)?
            }
        }
    };
}

/// Binds an enum whose variants are the arms of a choice.
#[macro_export]
macro_rules! choice {
    ($name:ident, $($variant:ident = $arm:literal),+ $(,)?) => {
        impl $crate::bind::Bind for $name {
            fn read(cursor: &mut $crate::bind::Cursor<'_>) -> $crate::bind::Bound<Self> {
                match cursor.choose()? {
                    $($arm => cursor.field().map(Self::$variant),)+
                    _ => ::core::result::Result::Err(cursor.unbound()),
                }
            }

            fn write(&self, out: &mut $crate::writer::Out) {
                match self {
                    $(Self::$variant(value) => out.choose($arm).field(value),)+
                }
            }
        }
    };
}

/// Binds a global element whose struct only wraps its content.
#[macro_export]
macro_rules! wrapper {
    ($name:ident, $inner:ty) => {
        impl $crate::bind::Bind for $name {
            const KEEPS: u8 = <$inner as $crate::bind::Bind>::KEEPS;

            fn read(cursor: &mut $crate::bind::Cursor<'_>) -> $crate::bind::Bound<Self> {
                $crate::bind::Bind::read(cursor).map(Self)
            }

            fn write(&self, out: &mut $crate::writer::Out) {
                $crate::bind::Bind::write(&self.0, out);
            }
        }
    };
}

/// Binds an enum of the types that `xsi:type` can select; each comes with its namespace.
#[macro_export]
macro_rules! derived {
    ($name:ident, $($variant:ident($namespace:expr)),+ $(,)?) => {
        impl $crate::bind::Bind for $name {
            const KEEPS: u8 = $crate::bind::KEEPS_TYPE;

            fn read(cursor: &mut $crate::bind::Cursor<'_>) -> $crate::bind::Bound<Self> {
                $(if let ::core::option::Option::Some(value) = cursor.derived() {
                    return value.map(|value| Self::$variant(::std::boxed::Box::new(value)));
                })+
                ::core::result::Result::Err(cursor.unbound())
            }

            fn write(&self, out: &mut $crate::writer::Out) {
                match self {
                    $(Self::$variant(value) => out.derived(&$namespace, &**value),)+
                }
            }
        }
    };
}

/// Binds an enum of global elements whose last variant is `Other(RawElement)`.
#[macro_export]
macro_rules! slot {
    ($name:ident $(, $(#[$gate:meta])? $variant:ident($member:ty))* $(,)?) => {
        $($(#[$gate])? impl ::core::convert::From<$member> for $name {
            fn from(element: $member) -> Self {
                Self::$variant(element.into())
            }
        })*

        impl ::core::convert::From<$crate::values::RawElement> for $name {
            fn from(element: $crate::values::RawElement) -> Self {
                Self::Other(element)
            }
        }

        impl $crate::bind::Bind for $name {
            const OPEN: bool = true;

            fn read(cursor: &mut $crate::bind::Cursor<'_>) -> $crate::bind::Bound<Self> {
                $($(#[$gate])? if let ::core::option::Option::Some(element) = cursor.payload::<$member>() {
                    return ::core::result::Result::Ok(element.into());
                })*
                ::core::result::Result::Ok(Self::Other(cursor.raw()))
            }

            fn write(&self, out: &mut $crate::writer::Out) {
                match self {
                    $($(#[$gate])? Self::$variant(element) => out.global::<$member>(element),)*
                    Self::Other(element) => out.raw(element),
                }
            }
        }

        impl $crate::bind::IntoElement for $name {
            fn into_raw(self) -> $crate::values::RawElement {
                $crate::bind::Slot::to_raw(&self)
            }
        }

        impl $crate::bind::Slot for $name {
            fn from_element<__Given: $crate::bind::IntoElement>(element: __Given) -> Self {
                let element = match $crate::values::cast::<__Given, Self>(element) {
                    ::core::result::Result::Ok(same) => return same,
                    ::core::result::Result::Err(element) => element,
                };
                $($(#[$gate])? let element = match $crate::values::cast::<__Given, $member>(element) {
                    ::core::result::Result::Ok(known) => return known.into(),
                    ::core::result::Result::Err(element) => element,
                };)*
                Self::Other(element.into_raw())
            }

            fn name(&self) -> (&str, &str) {
                match self {
                    $($(#[$gate])? Self::$variant(_) => {
                        let element = <$member as $crate::bind::Global>::element();
                        (element.namespace.uri, element.name)
                    })*
                    Self::Other(element) => (element.namespace(), element.name()),
                }
            }

            fn as_any(&self) -> &dyn ::core::any::Any {
                match self {
                    $($(#[$gate])? Self::$variant(element) => ::core::borrow::Borrow::<$member>::borrow(element),)*
                    Self::Other(element) => element,
                }
            }

            fn into_any(self) -> ::std::boxed::Box<dyn ::core::any::Any> {
                match self {
                    $($(#[$gate])? Self::$variant(element) => ::core::convert::Into::<::std::boxed::Box<$member>>::into(element),)*
                    Self::Other(element) => ::std::boxed::Box::new(element),
                }
            }

            fn to_raw(&self) -> $crate::values::RawElement {
                match self {
                    $($(#[$gate])? Self::$variant(element) => $crate::bind::write::to_raw::<$member>(element),)*
                    Self::Other(element) => element.clone(),
                }
            }
        }
    };
}
