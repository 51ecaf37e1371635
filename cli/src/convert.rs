//! `epp convert`

use crate::arguments::{Convert, Form, Verbosity};
use crate::format::text;
use crate::output::{self, Colour, Layout, Output};
use crate::{Outcome, Status, input, schemas};
use epp_types::{Error, Lenient, Limits, Message, Validator, Writer, rules};

/// How much of the input is looked at to tell JSON from XML.
const SNIFFED_BYTES: usize = 4096;

/// One conversion.
struct Job<'a> {
    arguments: &'a Convert,
    profile: Validator,
    input: Vec<u8>,
    is_json: bool,
}

pub fn run(arguments: &Convert, output: &mut Output) -> Outcome {
    let profile = schemas::profile(&arguments.registry, &arguments.limits, Verbosity::Normal)?
        .without_rules();
    let path = &arguments.path;
    let mut input = Vec::new();
    input::read(path, profile.limits().size, &mut input)
        .map_err(|error| format!("{}: {error}", path.display()))?;
    let start = epp_runtime::xml::decode_lossy(&input[..input.len().min(SNIFFED_BYTES)]);
    let is_json = start.trim_start().starts_with(['{', '[']);
    let job = Job { arguments, profile, input, is_json };
    let Err(error) = job.convert(output) else { return Ok(Status::Fine) };
    let source = (!is_json).then(|| job.profile.source(&job.input, error.report()));
    let colour = Colour::for_stream(std::io::stderr());
    for diagnostic in error.report().errors() {
        output::tell(&text::render(path, diagnostic, source.as_ref(), colour));
    }
    Ok(Status::Found)
}

impl Job<'_> {
    fn convert(&self, output: &mut Output) -> Result<(), Error> {
        if self.arguments.lenient || self.profile.has_lenient_replies() {
            let message = self.read_leniently()?;
            let is_from_server = message.result_code().is_some()
                || matches!(message.message(), Ok(Message::Greeting(_)));
            if self.arguments.lenient || is_from_server {
                return self.lenient(message, output);
            }
        }
        let message = if self.is_json {
            self.profile.read_json(&self.input)
        } else {
            self.profile.read(&self.input)
        }?;
        self.strict(&message, output)
    }

    /// It fails for XML that cannot be read without a guess, since nothing could be converted.
    fn read_leniently(&self) -> Result<Lenient, Error> {
        if self.is_json {
            return self.profile.read_json_lenient(&self.input);
        }
        let message = self.profile.read_lenient(&self.input)?;
        let is_unreadable = message.deviations().iter().any(|deviation| {
            let is_malformed =
                deviation.breaks(&rules::XML_SYNTAX) || deviation.breaks(&rules::ENCODING);
            is_malformed && deviation.text().is_some()
        });
        if is_unreadable {
            let mut report = self.profile.validate(&self.input);
            *report.diagnostics_mut() =
                message.deviations().iter().map(|deviation| (**deviation).clone()).collect();
            return Err(report.into_error());
        }
        Ok(message)
    }

    fn writer(&self) -> Writer {
        let unbounded = self.profile.clone().with_limits(Limits::MAX);
        let writer = Writer::new().with_validator(unbounded);
        if self.arguments.compact { writer } else { writer.indented() }
    }

    fn layout(&self) -> Layout {
        if self.arguments.compact { Layout::OneLine } else { Layout::Indented }
    }

    fn strict(&self, message: &Message, output: &mut Output) -> Result<(), Error> {
        match self.arguments.to {
            Form::Xml if self.arguments.redact => {
                xml(&self.writer().write_redacted(message), output);
            }
            Form::Xml => xml(&self.writer().write(message)?, output),
            Form::Json if self.arguments.redact => {
                let redacted = self.profile.redact_lenient(&Lenient::from(message.clone()))?;
                output.json(&redacted, self.layout());
            }
            Form::Json => output.json(message, self.layout()),
        }
        Ok(())
    }

    fn lenient(&self, message: Lenient, output: &mut Output) -> Result<(), Error> {
        // No excerpts here: a message with deviations is a result, not a fault to look at.
        let mut notes = String::new();
        for deviation in message.deviations() {
            let is_lost = self.arguments.to == Form::Xml && deviation.text().is_some();
            let lost = if is_lost {
                "\n  = note: it is left out of the XML; `--to json` keeps it"
            } else {
                ""
            };
            notes += &format!("deviation: {deviation}{lost}\n");
        }
        output::tell(&notes);
        let message =
            if self.arguments.redact { self.profile.redact_lenient(&message)? } else { message };
        match self.arguments.to {
            Form::Xml => xml(&self.writer().write_lenient(&message), output),
            Form::Json => output.json(&message, self.layout()),
        }
        Ok(())
    }
}

fn xml(text: &str, output: &mut Output) {
    output.write(text.trim_end());
    output.write("\n");
}
