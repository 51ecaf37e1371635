//! Gathers the value of one key: a string, a bare word, or all that a structure holds.

use super::key::{Key, Link, key_length};
use super::syntax::{
    bare_length, closes_string, dumped_by_php, is_structure, quoted_length,
    starts_with_escaped_syntax, stated_length, without_type,
};
use super::{BLANKS, LINE_ENDS, QUOTES};
use std::ops::Range;

/// How many bytes of a structure are searched.
const LONGEST_STRUCTURE: usize = 8192;

/// The bare words that stand for no value, or for a flag.
const NO_VALUES: [&str; 13] =
    ["", "null", "NULL", "None", "nil", "undef", "true", "false", "True", "False", "~", "{}", "[]"];

/// A text, and the values found in it so far. Each method that finds values returns where they end.
pub(super) struct Search<'a> {
    pub text: &'a str,
    pub found: Vec<Range<usize>>,
}

fn first_line(text: &str) -> &str {
    &text[..text.find(LINE_ENDS).unwrap_or(text.len())]
}

impl Search<'_> {
    /// Where a suffix of the text starts.
    fn offset(&self, rest: &str) -> usize {
        self.text.len() - rest.len()
    }

    /// Finds the value after the link that ends at `at`.
    pub fn value(&mut self, key: Key<'_>, link: Link, at: usize) -> usize {
        let rest = &self.text[at..];
        let written = if self.text[..at].ends_with("]=>") {
            dumped_by_php(rest).unwrap_or(rest.trim_ascii_start())
        } else if link == Link::Member {
            rest.trim_ascii_start()
        } else {
            rest.trim_start_matches(BLANKS)
        };
        let value = without_type(written);
        let start = self.offset(value);
        if starts_with_escaped_syntax(value) || (link != Link::Member && closes_string(value)) {
            return start;
        }
        if value.starts_with(QUOTES) {
            let length = stated_length(written, value).unwrap_or_else(|| quoted_length(value));
            return self.add(start + 1, length);
        }
        if is_structure(value) {
            let count_before = self.found.len();
            let end = self.structure(start);
            if self.found.len() > count_before || link == Link::Member {
                return end;
            }
        }
        let length = bare_length(written, link, key.head());
        match written[..length].trim_ascii_end() {
            "" | "|" | "|-" | "|+" | ">" | ">-" if link == Link::Line => {
                self.block(key, self.offset(written) + length)
            }
            _ => self.bare(self.offset(written), length),
        }
    }

    fn add(&mut self, start: usize, length: usize) -> usize {
        self.found.push(start..start + length);
        start + length
    }

    /// Adds a value without quotes, unless it stands for no value.
    fn bare(&mut self, start: usize, length: usize) -> usize {
        let word = self.text[start..start + length].trim_ascii_end().trim_end_matches([',', ';']);
        if NO_VALUES.contains(&word) { start + length } else { self.add(start, length) }
    }

    /// Finds the values between the bracket at `start` and its partner.
    fn structure(&mut self, start: usize) -> usize {
        let limit = self.text.floor_char_boundary(start + LONGEST_STRUCTURE);
        let mut depth = 0;
        let mut at = start;
        let mut has_public_key = false;
        while let Some(character) = self.text.get(at..limit).and_then(|rest| rest.chars().next()) {
            let rest = &self.text[at..limit];
            let mut length = character.len_utf8();
            let ends_link = || {
                let after = &rest[1..];
                let is_colon_in_word =
                    character == ':' && !after.starts_with(' ') && !self.text[..at].ends_with('"');
                !after.starts_with('>') && !is_colon_in_word
            };
            match character {
                '{' | '[' | '(' => depth += 1,
                '}' | ']' | ')' if depth == 1 => return at + 1,
                '}' | ']' | ')' => depth -= 1,
                '\\' if rest[1..].starts_with(QUOTES) => return at,
                '"' | '\'' => {
                    let string_length = quoted_length(rest);
                    let after = rest.get(string_length + 2..).unwrap_or_default();
                    let is_key = [":", "=>", "]=>"]
                        .iter()
                        .any(|link| after.trim_ascii_start().starts_with(link));
                    if !is_key && !has_public_key {
                        self.add(at + 1, string_length);
                    }
                    has_public_key =
                        is_key && matches!(&rest[1..=string_length], "roid" | "namespace");
                    length = rest.ceil_char_boundary(string_length + 2);
                }
                ':' | '=' | '>' if ends_link() => {
                    let value = without_type(rest[1..].trim_start_matches(BLANKS));
                    length = rest.len() - value.len();
                    let is_bare = !value.starts_with(|next| "\"'{[(\\".contains(next));
                    if is_bare {
                        let line = first_line(value);
                        let value_length = line
                            .find([',', '}'])
                            .unwrap_or_else(|| line.trim_end_matches([')', ']']).len());
                        length = self.bare(at + length, value_length) - at;
                    }
                }
                _ => {}
            }
            at += length;
        }
        limit
    }

    /// Finds the values on the lines that are indented below a key, as in YAML.
    fn block(&mut self, key: Key<'_>, key_line_end: usize) -> usize {
        let head = key.head();
        // The columns from the end of a logger's prefix up to and including the key's first.
        let margin = head.trim_end_matches([' ', '-', ':']).len()..head.len() + 1;
        let mut end = key_line_end;
        loop {
            let rest = &self.text[end..];
            let Some(next) = rest.strip_prefix("\r\n").or(rest.strip_prefix(LINE_ENDS)) else {
                return end;
            };
            let line = first_line(next);
            let is_indentation =
                |indent: &str| indent.ends_with("  ") || indent.trim_start_matches(' ').is_empty();
            // The items of a list need no indentation.
            let is_item = line.get(margin.start..).is_some_and(|rest| {
                rest.trim_start_matches(' ').starts_with("- ")
                    && line.get(head.len()..margin.end) == Some("-")
            });
            if !is_item && !line.get(margin.clone()).is_some_and(is_indentation) {
                return end;
            }
            let content = line[margin.end..].trim_start_matches(' ');
            let after_key = content[key_length(content)..]
                .strip_prefix(':')
                .filter(|rest| rest.is_empty() || rest.starts_with(' '));
            let value = after_key.unwrap_or(content).trim_start_matches(' ');
            end = self.offset(next) + line.len();
            let is_quoted =
                value.len() > 2 && value.starts_with(QUOTES) && value.ends_with(&value[..1]);
            if is_quoted {
                self.add(end - value.len() + 1, value.len() - 2);
            } else {
                self.bare(end - value.len(), value.len());
            }
        }
    }
}
