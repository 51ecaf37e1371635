//! What a registry's profile tells the engine. A document keeps it, for reading a part again.

use super::Waiver;

/// The parts of a profile that bear on reading.
#[derive(Debug, Clone, Default)]
pub struct Profile {
    /// The faults that it lets pass.
    pub waivers: Vec<Waiver>,
    /// Names that are secret, declared or not.
    pub secrets: Vec<&'static str>,
    /// The schemas that the registry uses under other namespaces.
    pub moves: Vec<Move>,
}

/// A schema that a registry uses under another namespace.
#[derive(Debug, Clone, Copy)]
pub struct Move {
    /// The schema's target namespace.
    pub from: &'static str,
    /// The namespace in the registry's XML.
    pub to: &'static str,
}
