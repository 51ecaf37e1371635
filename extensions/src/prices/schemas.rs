//! The schemas of the drafts, as tables without types. A test keeps them current with `drafts/`.

macro_rules! tables {
    ($($name:ident)*) => {
        $(
            #[allow(dead_code, unused_imports)]
            #[rustfmt::skip]
            mod $name {
                include!(concat!("../../drafts/tables/", stringify!($name), ".tables.rs"));
            }
        )*

        /// The schemas of all versions, for a profile that is to check their elements.
        pub static SCHEMAS: &[&epp_types::Schema] = &[&crate::tables::fee::SCHEMA, $(&$name::SCHEMA),*];
    };
}

tables!(fee_0_5 fee_0_6 fee_0_7 fee_0_8 fee_0_9 fee_0_11 fee_0_12 fee_0_21 fee_0_23 fee_1_0 charge);
