//! The parts from which a finding's text is made. The text is made last, and never read back.

/// Who can act on a hint.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Audience {
    /// Whoever wrote the message, on whichever side of a connection.
    Sender,
    /// Whoever runs the check, and has its files, schemas and flags.
    Operator,
}

/// One way to mend a fault.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Hint {
    pub text: String,
    pub audience: Audience,
}

/// A line of the message that a summary names, and the words that follow its number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct CitedLine {
    pub number: usize,
    pub rest: &'static str,
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub(crate) struct Wording {
    /// What is wrong, up to the cited line if there is one.
    pub fault: String,
    pub cited_line: Option<CitedLine>,
    pub allowed: Option<String>,
    /// Alternatives, the likeliest first.
    pub hints: Vec<Hint>,
}

impl Wording {
    pub fn new(fault: String) -> Self {
        Self { fault, ..Self::default() }
    }

    pub fn summary(&self) -> String {
        match self.cited_line {
            Some(CitedLine { number, rest }) => format!("{} line {number}{rest}", self.fault),
            None => self.fault.clone(),
        }
    }

    /// The hints that a reader can act on. An operator has the message too, so gets them all.
    pub fn help(&self, reader: Audience) -> Option<String> {
        self.hints
            .iter()
            .filter(|hint| reader == Audience::Operator || hint.audience == reader)
            .map(|hint| hint.text.clone())
            .reduce(|help, hint| format!("{help}, or {hint}"))
    }

    /// The summary, what is allowed and the help, in one line.
    pub fn message(&self, reader: Audience) -> String {
        let mut message = self.summary();
        if let Some(allowed) = &self.allowed {
            message.extend(["; expected ", allowed]);
        }
        if let Some(help) = self.help(reader) {
            message.extend(["; ", &help]);
        }
        message
    }

    /// Each part that may hold a piece of the input.
    pub fn texts_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let hints = self.hints.iter_mut().map(|hint| &mut hint.text);
        std::iter::once(&mut self.fault).chain(&mut self.allowed).chain(hints)
    }
}
