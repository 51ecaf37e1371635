//! A difference between two versions of a schema, and whom it hurts.

use crate::position::Position;
use std::fmt;
use std::path::PathBuf;

/// Whom a change hurts. Each kind has a stable [name](Self::name).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// A message that was valid may be invalid now.
    OldMessagesRefused,
    /// The schema has another namespace, so no old message is valid under it. The other kinds,
    /// [`OldMessagesRefused`](Self::OldMessagesRefused) too, judge a message as if it had the new
    /// namespace.
    NamespaceChanges,
    /// Code that uses the generated types may no longer compile.
    ApiBreaks,
    /// Code still compiles, or JSON still opens, but it stands for other XML.
    MeaningChanges,
    /// A key of the JSON form is gone, or takes another kind of value.
    StoredJsonBreaks,
    /// What was kept out of logs is shown.
    SecretUncovered,
    /// A message that is valid now may be refused under the old schema.
    OldReadersRefuse,
    /// How a version that is added differs from the one that stays beside it.
    VersionAdded,
    /// None of the above.
    Harmless,
    /// The old side cannot be loaded, so nothing is compared. Only `epp diff` reports this:
    /// [`diff`](crate::diff()) gives the error.
    BrokenBase,
}

impl ChangeKind {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::OldMessagesRefused,
        Self::NamespaceChanges,
        Self::ApiBreaks,
        Self::MeaningChanges,
        Self::StoredJsonBreaks,
        Self::SecretUncovered,
        Self::OldReadersRefuse,
        Self::VersionAdded,
        Self::Harmless,
        Self::BrokenBase,
    ];

    /// What `epp diff --allow` and `--deny` call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::OldMessagesRefused => "old-messages-refused",
            Self::NamespaceChanges => "namespace-changes",
            Self::ApiBreaks => "api-breaks",
            Self::MeaningChanges => "meaning-changes",
            Self::StoredJsonBreaks => "stored-json-breaks",
            Self::SecretUncovered => "secret-uncovered",
            Self::OldReadersRefuse => "old-readers-refuse",
            Self::VersionAdded => "version-added",
            Self::Harmless => "harmless",
            Self::BrokenBase => "broken-base",
        }
    }

    /// Whether `epp diff` fails on it, unless it is told otherwise.
    pub fn is_breaking(self) -> bool {
        !matches!(self, Self::OldReadersRefuse | Self::VersionAdded | Self::Harmless)
    }
}

/// What it does, in a few words.
impl fmt::Display for ChangeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OldMessagesRefused => "rejects valid messages",
            Self::NamespaceChanges => "changes the namespace",
            Self::ApiBreaks => "changes the API",
            Self::MeaningChanges => "changes what a name means",
            Self::StoredJsonBreaks => "stored JSON no longer opens",
            Self::SecretUncovered => "uncovers a secret",
            Self::OldReadersRefuse => "old readers refuse new messages",
            Self::VersionAdded => "in the added version",
            Self::Harmless => "hurts nobody",
            Self::BrokenBase => "nothing is compared",
        })
    }
}

/// One difference between two versions of a schema.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The schema, by the name of its module.
    pub module: String,
    /// The component, as binding files name it; empty for the schema as a whole.
    pub component: String,
    /// What has changed.
    pub description: String,
    /// Whom it hurts: one kind at least, in the order of [`ChangeKind::ALL`].
    pub kinds: Vec<ChangeKind>,
    /// Whether a message that was valid may be invalid now.
    #[deprecated(note = "use `kinds`: `OldMessagesRefused` or `NamespaceChanges`")]
    pub rejects_messages: bool,
    /// Whether code that uses the generated types may no longer compile.
    #[deprecated(note = "use `kinds`: `ApiBreaks`")]
    pub breaks_api: bool,
    /// The schema or the binding file on the new side, or on the old if the new has none.
    pub file: PathBuf,
    /// The line in that file, from 1. A removal points at its parent's line.
    pub line: usize,
    /// The lines of the binding file that would keep the old names, secrets or pairings, if any would.
    ///
    /// If the new side has no binding file, the first cure of a report starts with `format = 1`.
    pub cure: Option<String>,
}

impl Change {
    /// A change to a schema as a whole.
    #[expect(deprecated, reason = "the old fields keep their values")]
    pub(crate) fn new(
        description: String,
        mut kinds: Vec<ChangeKind>,
        position: &Position,
    ) -> Self {
        kinds.retain(|kind| *kind != ChangeKind::Harmless);
        kinds.sort();
        kinds.dedup();
        if kinds.is_empty() {
            kinds.push(ChangeKind::Harmless);
        }
        Self {
            module: String::new(),
            component: String::new(),
            description,
            rejects_messages: kinds.contains(&ChangeKind::OldMessagesRefused)
                || kinds.contains(&ChangeKind::NamespaceChanges),
            breaks_api: kinds.contains(&ChangeKind::ApiBreaks),
            kinds,
            file: PathBuf::from(&*position.file),
            line: position.line.max(1),
            cure: None,
        }
    }

    /// Whether one of its kinds [is](ChangeKind::is_breaking).
    pub fn is_breaking(&self) -> bool {
        self.kinds.iter().any(|kind| kind.is_breaking())
    }

    /// What the kinds that pass the test do, as a mark to put after it.
    #[doc(hidden)]
    pub fn mark(&self, label: &str, test: impl Fn(ChangeKind) -> bool) -> String {
        let words: Vec<_> =
            self.kinds.iter().filter(|kind| test(**kind)).map(ToString::to_string).collect();
        if words.is_empty() { String::new() } else { format!(" [{label}{}]", words.join(", ")) }
    }

    /// Its place and what has changed, without a mark.
    #[doc(hidden)]
    pub fn summary(&self) -> String {
        let place = format!("{} {}", self.module, self.component);
        let summary = match place.trim_end() {
            "" => self.description.clone(),
            place => format!("{place}: {}", self.description),
        };
        epp_runtime::report::printable(&summary).into_owned()
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.summary(), self.mark("breaking: ", ChangeKind::is_breaking))
    }
}
