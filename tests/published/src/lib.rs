//! Bindings for all published schemas, and for two dialects of the core.

epp_types::include_bindings!();

/// One registry's edited core schemas.
pub mod centralnic {
    epp_types::include_bindings!("centralnic");
}

/// The core under other namespaces, with periods of ten at most.
pub mod moved {
    epp_types::include_bindings!("moved");
}
