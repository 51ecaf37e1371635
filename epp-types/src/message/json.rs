//! JSON input, with the care that XML input gets: encodings, limits, positions and secrets.

use crate::profile::Checking;
use crate::{Error, Lenient, Limits, Message, Validator, Writer, Xml, rules};
use epp_runtime::document::Document;
use epp_runtime::report::{Problem, Problems};
use epp_runtime::tokens::json::{Token, tokens};
use epp_runtime::values::leniently;
use epp_runtime::xml;
use serde::de::DeserializeOwned;

/// The levels of JSON for each level of XML: an object and its array.
const LEVELS_PER_ELEMENT: usize = 2;
/// The levels of JSON that may stand around the elements.
const OUTER_LEVELS: usize = 16;
/// The most characters of a key that a path shows.
const LONGEST_KEY: usize = 80;

impl Message {
    /// Reads the JSON form, checked against the schemas as XML would be.
    ///
    /// To write it, use `serde_json` as for any type.
    ///
    /// # Errors
    ///
    /// The input is not the JSON form of a message, breaks a schema or is past a limit.
    pub fn from_json(input: impl AsRef<[u8]>) -> Result<Self, Error> {
        Validator::new().without_rules().read_json(input)
    }
}

impl Validator {
    /// As [`read`](Self::read), for the JSON form.
    ///
    /// A fault that only the whole message shows, such as a prose rule's, has its place in the XML.
    ///
    /// # Errors
    ///
    /// If the input is not the JSON form of a `T`, is past a limit, or breaks a schema or a rule.
    pub fn read_json<T: Xml + DeserializeOwned>(
        &self,
        input: impl AsRef<[u8]>,
    ) -> Result<T, Error> {
        let read = || parse(input.as_ref(), self.limits);
        // A profile may allow what the types refuse, so the check of the XML below decides.
        let value = if self.departs() { leniently(read)? } else { read()? };
        let mut written = Writer::new()
            .indented()
            .with_validator(self.clone())
            .written(&value, Checking::Checked);
        // Reading it as XML applies the limits on depth, attributes and namespaces.
        written.in_doubt = true;
        self.judge::<T>(&mut written).into_result()?;
        Ok(value)
    }

    /// As [`read_lenient`](Self::read_lenient), for the JSON form of a [`Lenient`] or of a message.
    ///
    /// # Errors
    ///
    /// If the input is not the JSON form of a [`Lenient`] or of a message, or is past a limit.
    pub fn read_json_lenient(&self, input: impl AsRef<[u8]>) -> Result<Lenient, Error> {
        let stored: Lenient = parse(input.as_ref(), self.limits)?;
        let mut unbounded = self.clone();
        unbounded.limits.size = Limits::MAX.size;
        let written = Writer::new()
            .indented()
            .with_validator(self.clone())
            .lenient(&stored, Checking::Checked);
        if let Some(limit) = written.loss.filter(|loss| loss.breaks(&rules::LIMIT)) {
            return Err(Problems::from(*limit)
                .locate(&Document::new(&written.xml, &written.tape))
                .into_error());
        }
        let fresh = unbounded.read_lenient(written.xml)?;
        // Stored deviations may hold what the message had no place for. Without any, it is judged anew.
        let is_sound = stored.message().is_ok() && fresh.deviations().is_empty();
        Ok(if is_sound || !stored.deviations().is_empty() { stored } else { fresh })
    }
}

fn parse<T: DeserializeOwned>(input: &[u8], limits: Limits) -> Result<T, Error> {
    let text = xml::decode(input, limits.size)?;
    if let Err(offset) =
        outline(&text, text.len(), limits.depth * LEVELS_PER_ELEMENT + OUTER_LEVELS)
    {
        return Err(Problem::limit("depth", "the JSON is nested too deeply", limits.depth)
            .at_offset(offset)
            .into_error(&text));
    }
    let mut deserializer = serde_json::Deserializer::from_str(&text);
    deserializer.disable_recursion_limit();
    let value = T::deserialize(&mut deserializer).map_err(|error| explain(&text, &error, None))?;
    deserializer
        .end()
        .map_err(|error| explain(&text, &error, Some("put each message in a file of its own")))?;
    Ok(value)
}

/// The keys and indexes that lead to `end`; or the offset where nesting passes `deepest`.
fn outline(text: &str, end: usize, deepest: usize) -> Result<String, usize> {
    enum Level<'a> {
        Object(&'a str),
        Array(usize),
    }
    let mut levels = Vec::new();
    for (token, span) in tokens(text).take_while(|(_, span)| span.start < end) {
        let offset = span.start;
        match (token, levels.last_mut()) {
            (Token::OpenObject, _) => levels.push(Level::Object("")),
            (Token::OpenArray, _) => levels.push(Level::Array(0)),
            (Token::Close, _) => _ = levels.pop(),
            (Token::Key, Some(Level::Object(key))) if span.end + 1 < end => *key = &text[span],
            (Token::Comma, Some(Level::Object(key))) => *key = "",
            (Token::Comma, Some(Level::Array(index))) => *index += 1,
            _ => {}
        }
        if levels.len() > deepest {
            return Err(offset);
        }
    }
    let steps = levels.iter().filter_map(|level| match level {
        Level::Object(key) => (!key.is_empty())
            .then(|| format!("/{}", key.chars().take(LONGEST_KEY).collect::<String>())),
        Level::Array(index) => Some(format!("/{index}")),
    });
    Ok(steps.collect())
}

#[cold]
fn explain(text: &str, error: &serde_json::Error, help: Option<&str>) -> Error {
    let line_start: usize =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = text.floor_char_boundary(line_start + error.column().saturating_sub(1));
    let full = error.to_string();
    let position = format!(" at line {} column {}", error.line(), error.column());
    let message = full.strip_suffix(&position).unwrap_or(&full);
    // Serde quotes a value of the wrong type, and that value may be a secret.
    let summary = match (message.strip_prefix("invalid type: "), message.rsplit_once(", expected "))
    {
        _ if text.trim().is_empty() => "the input is empty".to_owned(),
        (Some(found), Some((_, expected))) => format!(
            "the value has the wrong type ({}); expected {expected}",
            found.split([' ', ',']).next().unwrap_or_default()
        ),
        _ => message.to_owned(),
    };
    let problem = Problem::new(&rules::JSON_INPUT, summary).at_offset(offset);
    let mut report =
        help.into_iter().fold(problem, Problem::operator_help).into_error(text).report().clone();
    let path = outline(text, offset, usize::MAX).unwrap_or_default();
    report
        .diagnostics_mut()
        .iter_mut()
        .for_each(|diagnostic| diagnostic.set_path(if path.is_empty() { "/" } else { &path }));
    report.into_error()
}
