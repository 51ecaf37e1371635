//! Writing under a profile, and checking what was written.

use super::read::Coverage;
use crate::{Error, Message, Report, Validator, Xml, rules};
use epp_runtime::bind::{Field, write::write_as};
use epp_runtime::document::Document;
use epp_runtime::engine::{self, Settings};
use epp_runtime::report::Problems;
use epp_runtime::writer::{Out, Setup, Style, Written};

/// Whether what is written will be checked. Only checked output is held to the limits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Checking {
    Checked,
    Unchecked,
}

/// The style of a message that is sent.
pub(super) const ONE_LINE: Style = Style { declaration: true, indent: false, redact: false };

/// Sees the nodes of what was written, and may add to its findings.
type Look<'a> = dyn FnMut(&Document<'_>, &mut Problems) + 'a;

impl Validator {
    /// Every error and warning in a value. Positions refer to its indented XML.
    pub fn check<T: Xml>(&self, value: &T) -> Report {
        let style = Style { indent: true, ..ONE_LINE };
        self.judge::<T>(&mut self.written(value, style, Checking::Checked))
    }

    #[inline]
    pub(crate) fn written<T: Xml>(&self, value: &T, style: Style, checking: Checking) -> Written {
        write_as::<T>(self.setup(style, checking), &|out| value.write(out))
    }

    #[inline]
    pub(crate) fn setup(&self, style: Style, checking: Checking) -> Setup<'_> {
        Setup {
            style,
            schemas: &self.schemas,
            dialect: self.dialect.as_ref(),
            secrets: self.secrets(),
            spelling: self.spelling,
            limits: (checking == Checking::Checked).then_some(self.limits),
        }
    }

    /// Writes the message that has `part` as its element `name`, without making that message.
    pub(crate) fn write_part(&self, name: &str, part: &impl Field) -> Result<String, Error> {
        self.write_part_and(name, part, &mut |_, _| {})
    }

    /// As [`write_part`](Self::write_part), with a look at the message's nodes.
    pub(crate) fn write_part_and(
        &self,
        name: &str,
        part: &impl Field,
        look: &mut Look<'_>,
    ) -> Result<String, Error> {
        let setup = self.setup(ONE_LINE, Checking::Checked);
        let mut written =
            write_as::<Message>(setup, &|out: &mut Out| out.choose_element(name).field(part));
        self.judge_and::<Message>(&mut written, look).into_result()?;
        Ok(written.xml)
    }

    #[inline]
    pub(crate) fn checked<T: Xml>(&self, mut written: Written) -> Result<String, Error> {
        self.judge::<T>(&mut written).into_result()?;
        Ok(written.xml)
    }

    /// Checks what was written. Only where the types leave a doubt is it read again.
    pub(crate) fn judge<T: Xml>(&self, written: &mut Written) -> Report {
        self.judge_and::<T>(written, &mut |_, _| {})
    }

    fn judge_and<T: Xml>(&self, written: &mut Written, look: &mut Look<'_>) -> Report {
        let mut coverage = Coverage::Whole;
        let mut problems = Problems::new(self.limits.diagnostics);
        if let Some(limit) = written.loss.take_if(|loss| loss.breaks(&rules::LIMIT)) {
            return self.conclude(
                &written.xml,
                &mut written.tape,
                (*limit).into(),
                Coverage::Partial,
            );
        }
        // The writer does not look for the profile's secrets, which a finding must not show.
        if written.in_doubt || (!self.secrets().is_empty() && self.has_findings(written)) {
            let settings =
                Settings { any_dialect: self.dialect_for::<T>().is_some(), ..self.settings() };
            let reading =
                engine::read_with(&written.xml, self.options_for::<T>(&written.origins), settings);
            written.tape = reading.tape;
            problems = reading.problems;
            coverage = Coverage::of(reading.complete);
        }
        if let Some(loss) = written.loss.take() {
            problems.push(*loss);
        }
        if coverage == Coverage::Whole {
            look(&Document::new(&written.xml, &written.tape), &mut problems);
        }
        self.conclude(&written.xml, &mut written.tape, problems, coverage)
    }

    fn has_findings(&self, written: &mut Written) -> bool {
        let report =
            self.conclude(&written.xml, &mut written.tape, Problems::new(1), Coverage::Whole);
        !report.diagnostics().is_empty()
    }
}
