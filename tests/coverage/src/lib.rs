//! Bindings for schemas that use every supported construct of XML Schema.

epp_types::include_bindings!();
