//! Bindings for all published schemas, and for dialects of the core. Their docs build without a warning.

epp_types::include_bindings!();

/// One registry's edited core schemas.
pub mod centralnic {
    epp_types::include_bindings!("centralnic");
}

/// The core under other namespaces, with periods of ten at most.
pub mod moved {
    epp_types::include_bindings!("moved");
}

/// A registry's whole set, which explains itself in XML comments.
pub mod eurid {
    epp_types::include_bindings!("eurid");
}

/// Comments that rustdoc would take for markup.
pub mod comments {
    epp_types::include_bindings!("comments");
}
