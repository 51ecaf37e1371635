//! Damage whose meaning is clear: lenient reading reports it, and reads on.

use super::syntax::{self, Outcome, malformed};
use super::{Content, Engine};
use crate::document::NONE;
use crate::lexical::{is_blank, is_name_char, is_xml_char};
use crate::problem::Problem;
use crate::tables::XSI;

/// What stands for a character that XML cannot carry.
fn stand_in(character: char) -> char {
    match character {
        _ if is_xml_char(character) => character,
        '\u{b}' | '\u{c}' => ' ',
        _ => char::REPLACEMENT_CHARACTER,
    }
}

/// A bare `&`, or a reference to a character that XML cannot carry.
struct BrokenReference {
    /// The character that was meant.
    character: char,
    /// The bytes that it takes in the source.
    length: usize,
    /// The finding for a reference. A bare `&` gets its finding only if that will be reported.
    problem: Option<Box<Problem>>,
}

/// The broken reference that `text` starts with. `&name;` is none, since it may mean an entity.
fn broken_reference(text: &str, at: usize) -> Option<BrokenReference> {
    let rest = text.strip_prefix('&')?;
    let digits = rest.strip_prefix('#').unwrap_or(rest);
    let length = rest.len() - digits.trim_start_matches(is_name_char).len();
    if length == 0 || !rest[length..].starts_with(';') {
        return Some(BrokenReference { character: '&', length: 1, problem: None });
    }
    let name = &rest[..length];
    let problem = syntax::reference(&rest[..length], at).err()?;
    let code = match name.strip_prefix("#x") {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => name.strip_prefix('#')?.parse(),
    };
    let character = char::from_u32(code.ok()?)?;
    Some(BrokenReference { character, length: length + "&;".len(), problem: Some(problem) })
}

impl Engine<'_> {
    /// Reports damage at the open element. Inside a secret, nothing of it is quoted.
    #[cold]
    pub(super) fn repaired(&mut self, mut problem: Problem) {
        if self.problems.is_full() {
            return;
        }
        let document = self.document();
        let secret = self.frames.iter().find(|frame| document.node(frame.node).is_secret());
        if secret.is_some() {
            problem = *malformed(
                problem.offset.unwrap_or(0),
                "a character in a secret is not allowed there",
                "escape it",
            );
        }
        let node = secret.or(self.frames.last()).map_or(NONE, |frame| frame.node);
        self.problems.push(problem.on(node));
    }

    fn repaired_reference(&mut self, problem: Option<Box<Problem>>, at: usize) {
        if !self.problems.is_full() {
            self.repaired(*problem.unwrap_or_else(|| syntax::bare_ampersand(at)));
        }
    }

    /// Reads the damage at `at` that quick-xml would stop at, and returns where it ends.
    #[cold]
    pub(super) fn repair(&mut self, at: usize) -> Option<usize> {
        let rest = &self.source[at..];
        if self.frames.is_empty() {
            let nul = rest.trim_ascii_start();
            let is_padding = !self.tape.nodes.is_empty() && nul.starts_with('\0');
            if !is_padding || !nul.bytes().all(|byte| byte == 0 || byte.is_ascii_whitespace()) {
                return None;
            }
            self.repaired(*malformed(
                self.source.len() - nul.len(),
                "a NUL follows the message",
                "remove it",
            ));
            return Some(self.source.len());
        }
        let BrokenReference { character, length, problem } = broken_reference(rest, at)?;
        self.repaired_reference(problem, at);
        self.append_repaired(at, character.encode_utf8(&mut [0; 4]));
        Some(at + length)
    }

    /// Adds text that has characters which XML cannot carry. Between elements they mean nothing.
    pub(super) fn append_repaired(&mut self, at: usize, piece: &str) {
        let is_layout =
            matches!(self.frames.last().map(|frame| frame.content), Some(Content::Elements(_)));
        if !(is_layout && is_blank(&piece.replace(|character| !is_xml_char(character), ""))) {
            self.append_rewritten(at, &piece.chars().map(stand_in).collect::<String>());
        }
    }

    /// An attribute's value, which is `raw` at `offset`.
    pub(super) fn repaired_value(&mut self, raw: &str, offset: usize) -> Outcome<String> {
        let mut value = String::new();
        let mut from = 0;
        for (at, _) in raw.match_indices('&') {
            if let Some(BrokenReference { character, length, problem }) =
                broken_reference(&raw[at..], offset + at)
            {
                self.repaired_reference(problem, offset + at);
                value += &syntax::attribute_value(&raw[from..at], offset + from)?;
                value.push(character);
                from = at + length;
            }
        }
        value += &syntax::attribute_value(&raw[from..], offset + from)?;
        Ok(value.chars().map(stand_in).collect())
    }

    /// The namespace for a prefix that is not declared: the namespace that customarily has this
    /// prefix, or else a made-up one.  `None` inside a secret, where the tag is probably text.
    pub(super) fn assumed_namespace(&self, prefix: &str) -> Option<String> {
        let is_text = |frame: &super::Frame| matches!(frame.content, Content::Text(_));
        let in_secret = self
            .frames
            .last()
            .is_some_and(|frame| is_text(frame) && self.document().node(frame.node).is_secret());
        if !self.settings.repair || in_secret || prefix == "xmlns" || prefix.len() > 64 {
            return None;
        }
        let mut namespaces = self.options.schemas.iter().map(|schema| schema.namespace);
        let known = namespaces
            .find(|namespace| namespace.prefix == prefix || namespace.mapping == prefix)
            .map(|namespace| namespace.uri);
        Some(
            known
                .or((prefix == "xsi").then_some(XSI))
                .map_or_else(|| format!("urn:undeclared:{prefix}"), str::to_owned),
        )
    }
}
