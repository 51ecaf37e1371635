//! JSON input, with the care that XML input gets: encodings, limits, positions and secrets.

use crate::{Error, Limits, Message, Validator, rules};
use epp_runtime::report::Problem;
use epp_runtime::tokens::json::{Token, tokens};
use epp_runtime::xml;
use serde::de::DeserializeOwned;

/// The levels of JSON for each level of XML: an object and its array.
const LEVELS_PER_ELEMENT: usize = 2;
/// The levels of JSON that may stand around the elements.
const OUTER_LEVELS: usize = 16;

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

pub(crate) fn parse<T: DeserializeOwned>(input: &[u8], limits: Limits) -> Result<T, Error> {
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
        Level::Object(key) => {
            (!key.is_empty()).then(|| format!("/{}", key.chars().take(80).collect::<String>()))
        }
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
    // Serde quotes a value of the wrong type, and nothing says that it is no secret.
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
