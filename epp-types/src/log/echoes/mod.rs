//! The secrets of recent messages, to find them where a reply or a line of the log repeats them.

mod recent;

use super::lines;
use super::unwrap::{self, HTML, Unwrapped};
use epp_runtime::secrets::{self, Names};
use epp_runtime::tokens::markup::tags;
use recent::{LONGEST, Recent, SHORTEST_GUESS};
use std::ops::Range;

/// At least so much of the text between messages waits to be searched.
const RECENT_TEXT: usize = 256 * 1024;

#[derive(Default)]
pub(super) struct Echoes {
    /// The secrets of messages.
    declared: Recent,
    /// The secrets of dumps. A log may have very many, such as tokens, so they are kept apart.
    guessed: Recent,
    unsearched: Vec<u8>,
}

/// Whether a stretch of text that is no message is surely one value, and not a part of a sentence.
fn is_one_value(text: &str, range: &Range<usize>) -> bool {
    let value = &text[range.clone()];
    let before = &text[..range.start];
    let after = &text[range.end..];
    let is_enclosed = (before.ends_with(['"', '\'']) && after.starts_with(['"', '\'']))
        || (before.ends_with('>') && after.starts_with("</"));
    let is_word = !value.contains(' ')
        && value.contains(|letter: char| letter.is_ascii_digit())
        && before.trim_end_matches(' ').ends_with(['=', ':', '>']);
    value.len() >= SHORTEST_GUESS
        && !value.contains(['\n', '\r', '<'])
        && (is_enclosed || (is_word && !value.contains('\\')))
}

/// Whether a stretch only fills the lines between the tags in an auth info, as a logger's prefix does.
fn is_between_tags(text: &str, range: &Range<usize>) -> bool {
    let near = text.floor_char_boundary(range.start.saturating_sub(LONGEST));
    let Some(last) = tags(&text[near..range.start]).last() else { return false };
    let next = tags(&text[range.end..]).next().filter(|_| !text[range.clone()].contains('<'));
    next.is_some_and(|next| {
        let is_after_value = last.is_end && next.is_end && next.local() == "authInfo";
        let is_before_value = last.local() == "authInfo" && !next.is_end;
        let between = &text[near + last.start..range.end + next.start];
        (is_after_value || is_before_value) && between.contains('\n')
    })
}

impl Echoes {
    /// Keeps text that is in no message, since it may have the dump of a secret. The search is slow,
    /// so it waits for [`Self::search_overheard`].
    pub fn overhear(&mut self, text: &[u8]) {
        if self.unsearched.len() > 2 * RECENT_TEXT {
            self.unsearched.drain(..self.unsearched.len() - RECENT_TEXT);
        }
        self.unsearched.extend_from_slice(text);
    }

    /// Keeps the text before a message from joining the text after it.
    pub fn overhear_break(&mut self) {
        self.overhear(b"\n");
    }

    pub fn search_overheard(&mut self, names: Names<'_>) {
        let text = std::mem::take(&mut self.unsearched);
        self.remember_in_text(&text, names);
    }

    /// Remembers the secrets in text that is no valid message, however it is wrapped.
    pub fn remember_in_text(&mut self, bytes: &[u8], names: Names<'_>) {
        unwrap::each_layer(Unwrapped::new(bytes), |layer| {
            let text = lines::as_text(layer.text());
            for secret in secrets::find_in_text(&text, names) {
                if !is_one_value(&text, &secret) {
                    continue;
                }
                self.guessed.add(&layer.text()[secret.clone()]);
                // A query string has `+` for a space.
                if text[..secret.start].ends_with('=') && text[secret.clone()].contains('+') {
                    self.guessed.add(text[secret].replace('+', " ").as_bytes());
                }
            }
        });
    }

    /// Remembers a value as a message spells it.
    pub fn remember_written(&mut self, written: &[u8]) {
        let inside = written
            .strip_prefix(b"<![CDATA[")
            .and_then(|rest| rest.split(|byte| *byte == b']').next());
        let mut value = Unwrapped::new(inside.unwrap_or(written));
        HTML.undo(&mut value);
        self.remember(value.text());
    }

    /// The same for an invalid message, where a secret may be unclosed, or have a bare `<` in it.
    /// `text` is the message with the same offsets.
    pub fn remember_damaged(&mut self, message: &[u8], text: &str, secret: &Range<usize>) {
        if is_between_tags(text, secret) {
            return;
        }
        let stretch = &message[secret.clone()];
        let line = lines::first(stretch);
        self.remember_written(line);
        let mut texts =
            stretch.split(|byte| *byte == b'<').enumerate().filter_map(|(index, piece)| {
                let start = if index == 0 { 0 } else { memchr::memchr(b'>', piece)? + 1 };
                Some(piece[start..].trim_ascii())
            });
        if let Some(first) = texts.find(|text| !text.is_empty()) {
            self.remember_written(lines::first(first));
        }
    }

    /// Remembers each line of a message's secret.
    pub fn remember(&mut self, value: &[u8]) {
        lines::ranges(value).for_each(|line| self.declared.add(&value[line]));
    }

    fn is_empty(&self) -> bool {
        self.declared.is_empty() && self.guessed.is_empty()
    }

    /// Where `text` has one of the values as it is, ascending and apart.
    pub fn find_plain(&self, text: &[u8]) -> Vec<Range<usize>> {
        let mut found = Vec::new();
        let mut at = 0;
        while !self.is_empty() && at < text.len() {
            let longest = self.declared.longest_at(text, at).max(self.guessed.longest_at(text, at));
            found.extend(longest.map(|length| at..at + length));
            at += longest.unwrap_or(1);
        }
        found
    }

    /// Where `text` has one of the values, however it is escaped, ascending and apart.
    pub fn find(&self, text: &str) -> Vec<Range<usize>> {
        let mut found = Vec::new();
        if !self.is_empty() {
            unwrap::each_layer(Unwrapped::new(text.as_bytes()), |layer| {
                found.extend(
                    self.find_plain(layer.text())
                        .into_iter()
                        .flat_map(|echo| layer.stretches(echo)),
                );
            });
        }
        secrets::merged(text, found)
    }

    pub fn mask(&self, text: &str) -> String {
        secrets::mask(text, &self.find(text))
    }
}
