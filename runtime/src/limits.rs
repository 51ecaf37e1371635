//! Bounds on what one message may cost.

/// The most bytes in a local name.
pub const MAX_NAME: usize = 16 * 1024;
/// The most bytes in a namespace name. One declaration serves many elements, so a long name
/// would multiply the cost of a message.
pub(crate) const MAX_NAMESPACE: usize = 1024;

/// Bounds on what one message may cost. Input past a bound is refused under the rule `limit`.
///
/// ```
/// # use epp_runtime::Limits;
/// let mut limits = Limits::default();
/// limits.size = 64 * 1024;
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes in a message: 16 MiB. A setting above 256 MiB counts as 256 MiB.
    pub size: usize,
    /// Elements inside one another: 64. A setting above 256 counts as 256.
    pub depth: usize,
    /// Attributes on one element: 128.
    pub attributes: usize,
    /// Namespace declarations in force on one element, its ancestors' included: 256.
    pub namespaces: usize,
    /// Errors reported for one message, and as many warnings: 100.
    pub diagnostics: usize,
}

impl Limits {
    /// The most that the engine can do. Offsets are 31 bits, and binding recurses at each level.
    pub const MAX: Self = Self {
        size: 256 << 20,
        depth: 256,
        attributes: usize::MAX,
        namespaces: usize::MAX,
        diagnostics: usize::MAX,
    };

    /// These limits as they take effect: none above [`MAX`](Self::MAX), and one diagnostic at least.
    #[must_use]
    pub fn effective(mut self) -> Self {
        self.size = self.size.min(Self::MAX.size);
        self.depth = self.depth.min(Self::MAX.depth);
        self.diagnostics = self.diagnostics.max(1);
        self
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { size: 16 << 20, depth: 64, attributes: 128, namespaces: 256, diagnostics: 100 }
    }
}
