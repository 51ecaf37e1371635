//! `epp convert`

use crate::arguments::{Convert, Form};
use crate::format::text;
use crate::output::{self, Output};
use crate::{Outcome, Status, input};
use epp_types::{Error, Lenient, Limits, Message, Validator, Writer};

pub fn run(arguments: &Convert, output: &mut Output) -> Outcome {
    let (path, limits, mut bytes) = (&arguments.path, arguments.limits.get(), Vec::new());
    input::read(path, limits.size, &mut bytes)
        .map_err(|error| format!("{}: {error}", path.display()))?;
    let validator = Validator::new().with_limits(limits).without_rules();
    let is_json = epp_runtime::xml::decode_lossy(&bytes[..bytes.len().min(4096)])
        .trim_start()
        .starts_with(['{', '[']);
    let colour = output::wants_colour(std::io::stderr());

    let converted = match (arguments.lenient, is_json) {
        (false, false) => validator.read(&bytes).and_then(|message| strict(&message, arguments)),
        (false, true) => {
            validator.read_json(&bytes).and_then(|message| strict(&message, arguments))
        }
        (true, _) => if is_json {
            validator.read_json_lenient(&bytes)
        } else {
            validator.read_lenient(&bytes)
        }
        .and_then(|message| {
            // No excerpts here: a message with deviations is a result, not a fault to look at.
            for deviation in message.deviations() {
                let lost = if arguments.to == Form::Xml && deviation.text().is_some() {
                    "\n  = note: it is left out of the XML; `--to json` keeps it"
                } else {
                    ""
                };
                output::tell(&format!("deviation: {deviation}{lost}\n"));
            }
            lenient(message, arguments)
        }),
    };
    match converted {
        Ok(text) => output.write(&(text.trim_end().to_owned() + "\n")),
        Err(error) => {
            let source = (!is_json).then(|| validator.source(&bytes, error.report()));
            error.report().errors().for_each(|diagnostic| {
                output::tell(&text::render(path, diagnostic, source.as_ref(), colour))
            });
            return Ok(Status::Found);
        }
    }
    Ok(Status::Fine)
}

fn unbounded() -> Validator {
    Validator::new().with_limits(Limits::MAX).without_rules()
}

fn writer(arguments: &Convert) -> Writer {
    let writer = Writer::new().with_validator(unbounded());
    if arguments.compact { writer } else { writer.indented() }
}

fn strict(message: &Message, arguments: &Convert) -> Result<String, Error> {
    Ok(match (arguments.to, arguments.redact) {
        (Form::Xml, false) => writer(arguments).write(message)?,
        (Form::Xml, true) => writer(arguments).write_redacted(message),
        (Form::Json, false) => output::json(message, !arguments.compact),
        (Form::Json, true) => {
            output::json(&unbounded().read_lenient(message.to_redacted_xml())?, !arguments.compact)
        }
    })
}

fn lenient(message: Lenient, arguments: &Convert) -> Result<String, Error> {
    let message = if arguments.redact { message.redacted()? } else { message };
    Ok(match arguments.to {
        Form::Xml => writer(arguments).write_lenient(&message),
        Form::Json => output::json(&message, !arguments.compact),
    })
}
