//! The edits for one message. If it is valid, it stays so.

use super::edits::{self, Edit, same_shape};
use super::personal;
use super::values::values;
use crate::log::echoes::Echoes;
use crate::log::lines;
use crate::{Report, Validator, rules};
use epp_runtime::secrets::{self, MASK, Names};
use epp_runtime::tokens::markup::tags;
use std::ops::Range;

/// For types that do not take the usual mask.
const OTHER_MASKS: [&str; 6] =
    ["Redacted-1", "REDACTEDREDACTED", "REDACTEDREDACTEDREDACTEDREDACTED", "XX", "AAAA", "00"];
/// So many bytes may be validated in the search for masks that keep a message valid: this much for
/// each of its bytes.
const TRIALS: usize = 256;

/// What is hidden.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Secrets,
    SecretsAndPersonal,
}

/// Why a value is hidden.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    Declared,
    /// It repeats a recent value, which may be by chance.
    Echo,
}

struct Target {
    range: Range<usize>,
    reason: Reason,
    edits: Vec<Edit>,
}

impl Target {
    fn masked(range: Range<usize>, reason: Reason) -> Self {
        Self { edits: vec![Edit::mask(range.clone())], range, reason }
    }
}

pub(super) struct Redaction {
    pub edits: Vec<Edit>,
    /// An invalid message may have swallowed other lines of the log.
    pub is_valid: bool,
}

/// The parts of `spans` that are inside `values`. Both ascend.
fn within(spans: &[Range<usize>], values: &[Range<usize>]) -> Vec<Range<usize>> {
    let parts = |span: &Range<usize>| {
        let later = &values[values.partition_point(|value| value.end <= span.start)..];
        let overlapping = later.iter().take_while(|value| value.start < span.end);
        overlapping
            .map(|value| value.start.max(span.start)..value.end.min(span.end))
            .collect::<Vec<_>>()
    };
    spans.iter().flat_map(parts).collect()
}

/// A secret without the CDATA section that is all around it, if there is one.
pub(super) fn inside_cdata(text: &str, secret: &Range<usize>) -> Range<usize> {
    const OPEN: &str = "<![CDATA[";
    let content = text[secret.clone()].strip_prefix(OPEN).and_then(|rest| rest.strip_suffix("]]>"));
    match content.filter(|content| !content.contains("]]>")) {
        Some(content) => secret.start + OPEN.len()..secret.start + OPEN.len() + content.len(),
        None => secret.clone(),
    }
}

fn all_edits(targets: &[Target]) -> Vec<Edit> {
    let mut all: Vec<_> = targets.iter().flat_map(|target| target.edits.iter().cloned()).collect();
    edits::settle(&mut all);
    all
}

/// Also remembers the message's secrets, for the replies and the lines that follow.
pub(super) fn redact(
    xml: &[u8],
    profile: &Validator,
    scope: Scope,
    echoes: &mut Echoes,
) -> Redaction {
    let text = &*lines::as_text(xml);
    let is_valid = profile.validate(xml).is_valid();
    let mut secrets = profile.secrets_in(text);
    secrets.iter_mut().for_each(|secret| *secret = inside_cdata(text, secret));
    secrets.retain(|secret| text[secret.clone()] != *rules::PASSWORD_PLACEHOLDER);
    let is_command = tags(text).take(4).any(|tag| tag.local() == "command");
    let mut changeable = Vec::new();
    // A mark is hidden with its code, but it is public, and so is no secret elsewhere.
    let mut private = Vec::new();
    if !secrets.is_empty() || !is_command {
        let values = values(text).into_iter().filter(|value| value.attribute != Some("roid"));
        for value in values {
            private.extend((!value.is_in_mark).then(|| value.range.clone()));
            changeable.push(value.range);
        }
    }
    let secret_values = within(&secrets, &changeable);
    if is_valid {
        within(&secrets, &private)
            .into_iter()
            .for_each(|value| echoes.remember_written(&xml[value]));
    } else {
        secrets.iter().for_each(|secret| echoes.remember_damaged(xml, text, secret));
        echoes.remember_in_text(xml, Names::listing(&profile.secret_names()));
    }

    let mut others = Vec::new();
    if scope == Scope::SecretsAndPersonal {
        for datum in personal::in_markup(text).into_iter().chain(personal::addresses(text)) {
            echoes.remember_written(&xml[datum.range.clone()]);
            others.push(Target {
                edits: datum.edits(text),
                range: datum.range,
                reason: Reason::Declared,
            });
        }
    }
    if !is_command {
        let known = secrets::merged(
            text,
            others.iter().map(|target| target.range.clone()).chain(secrets.clone()).collect(),
        );
        let repeated = within(&echoes.find(text), &changeable).into_iter();
        let unknown =
            repeated.filter(|echo| within(std::slice::from_ref(echo), &known) != [echo.clone()]);
        others.extend(unknown.map(|echo| Target::masked(echo, Reason::Echo)));
    }

    let declared = |ranges: Vec<Range<usize>>| {
        ranges.into_iter().map(|range| Target::masked(range, Reason::Declared))
    };
    let mut edits = all_edits(&others);
    edits.extend(secrets.into_iter().map(Edit::mask));
    edits::settle(&mut edits);
    if is_valid && !edits.is_empty() && !profile.validate(edits::apply(xml, &edits)).is_valid() {
        edits = fitted(xml, text, profile, declared(secret_values).chain(others).collect());
    }
    Redaction { edits, is_valid }
}

/// Whether the errors say that the value is one of a list, and so no secret.
fn is_from_list(report: &Report) -> bool {
    report
        .errors()
        .all(|error| error.breaks(&rules::VALUE_ENUMERATION) || error.breaks(&rules::COUNTRY_CODE))
}

/// Other ways to hide a value, for a type that does not take its first.
fn alternatives(text: &str, range: &Range<usize>) -> Vec<Vec<Edit>> {
    let mut all: Vec<_> =
        OTHER_MASKS.iter().map(|mask| vec![Edit::new(range.clone(), *mask)]).collect();
    let value = &text[range.clone()];
    if !value.contains('&') {
        all.push(same_shape(text, range.clone(), Some('a'), '1'));
    }
    // The letters of a date-time are its syntax.
    if value.bytes().all(|byte| byte.is_ascii_digit() || b"-:.+TZ".contains(&byte)) {
        all.push(same_shape(text, range.clone(), None, '1'));
    }
    all
}

/// Hides each value in turn, in the first way that keeps the message valid. If there is none, a
/// secret is masked all the same.
fn fitted(xml: &[u8], text: &str, profile: &Validator, mut targets: Vec<Target>) -> Vec<Edit> {
    let all_at_once = all_edits(&targets);
    if profile.validate(edits::apply(xml, &all_at_once)).is_valid() {
        return all_at_once;
    }
    let mut trials = TRIALS;
    let mut accepted = Vec::new();
    let mut forced = Vec::new();
    for Target { range, reason, edits: first } in targets.drain(..) {
        let mut try_out = |edits: &[Edit]| {
            trials = trials.checked_sub(1)?;
            let mut all = [&accepted[..], edits].concat();
            edits::settle(&mut all);
            Some(profile.validate(edits::apply(xml, &all)))
        };
        let report = try_out(&first);
        let fitting = match &report {
            Some(report) if report.is_valid() => Some(first.clone()),
            Some(report) if is_from_list(report) => continue,
            _ if reason == Reason::Echo && range.len() < MASK.len() && report.is_some() => continue,
            _ => alternatives(text, &range)
                .into_iter()
                .find(|edits| try_out(edits).is_some_and(|report| report.is_valid())),
        };
        match fitting {
            Some(edits) => accepted.extend(edits),
            None => forced.extend(first),
        }
    }
    accepted.extend(forced);
    edits::settle(&mut accepted);
    accepted
}
