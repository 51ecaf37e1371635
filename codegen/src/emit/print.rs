//! Lays out source text and documentation.

use crate::error::{Error, ErrorKind, Result};
use proc_macro2::TokenStream;
use quote::quote;
use std::fmt;

const WIDTH: usize = 92;

/// Source that the generator has put together. Anything else would fail in [`Source::item`].
pub fn tokens(source: &str) -> TokenStream {
    source.parse().unwrap_or_else(|_| quote!(#source))
}

/// Formatted items with blank lines between them.
#[derive(Default)]
pub struct Source(String);

impl Source {
    pub fn item(&mut self, item: TokenStream) -> Result<()> {
        let file = syn::parse2(item).map_err(|error| {
            Error::new(
                ErrorKind::Unsupported,
                format!("the generator made source that does not parse: {error}"),
            )
            .caused_by(error)
        })?;
        let mut previous = "";
        let text = prettyplease::unparse(&file);
        self.0.push('\n');
        for line in text.lines() {
            if previous == "    }" && line != "}" {
                self.0.push('\n');
            }
            self.0.extend([line, "\n"]);
            previous = line;
        }
        Ok(())
    }

    /// Puts the next call behind a feature.
    pub fn gate(&mut self, feature: Option<&str>) {
        self.0.extend(feature.map(|feature| format!("#[cfg(feature = {feature:?})]\n")));
    }

    /// Calls a macro of the runtime. prettyplease cannot know how its arguments are best laid out.
    pub fn call(&mut self, name: &str, arguments: &[String]) {
        if !self.0.lines().next_back().is_some_and(|line| {
            line.starts_with("rt::") || line.starts_with("#[cfg") || line == ");"
        }) {
            self.0.push('\n');
        }
        let line = format!("rt::{name}!({});\n", arguments.join(", "));
        if line.len() <= WIDTH + 8 {
            return self.0.push_str(&line);
        }
        self.0 += &format!("rt::{name}!(\n");
        for argument in arguments {
            self.0 += &format!(
                "    {}",
                wrap(argument.split_inclusive(", ").map(str::trim_end)).join("\n        ")
            );
            self.0 +=
                if std::ptr::eq(argument, &arguments[arguments.len() - 1]) { "\n" } else { ",\n" };
        }
        self.0 += ");\n";
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

fn wrap<'a>(words: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH || is_marker(word) => {
                line.extend([" ", word])
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// Whether Markdown would take a line that starts with this word for a list, a heading or the like.
fn is_marker(word: &str) -> bool {
    word.starts_with(['-', '+', '*', '#', '>', '=', '|', '~', '<'])
        || word.strip_suffix(['.', ')']).is_some_and(|number| number.parse::<u32>().is_ok())
}

/// Text in which nothing is markup. An address becomes code, since rustdoc warns of a bare one.
fn prose(text: &str) -> String {
    let escape_word = |word: &str| {
        if word.contains("://") {
            return format!("`{}`", word.replace('`', ""));
        }
        let mut escaped = String::new();
        for (offset, character) in word.char_indices() {
            let before = &word[..offset];
            let after = &word[offset + character.len_utf8()..];
            let is_markup = match character {
                '_' => {
                    !before.ends_with(char::is_alphanumeric)
                        || !after.starts_with(char::is_alphanumeric)
                }
                '&' => after.contains(';'),
                _ => "\\<>[]*`~|".contains(character),
            };
            escaped.extend(is_markup.then_some('\\'));
            escaped.push(character);
        }
        escaped
    };
    text.split(' ').map(escape_word).collect::<Vec<_>>().join(" ")
}

/// A schema's prose as Markdown that says the same. Text between backticks stays code.
fn markdown(paragraph: &str) -> String {
    let text =
        epp_runtime::report::printable(&paragraph.split_whitespace().collect::<Vec<_>>().join(" "))
            .into_owned();
    let has_code = text.matches('`').count().is_multiple_of(2) && !text.contains("``");
    let mut escaped = String::new();
    for (index, piece) in text.split(|character| has_code && character == '`').enumerate() {
        let piece = if index % 2 == 1 { format!("`{piece}`") } else { prose(piece) };
        // Two spans of code that touch would not end where they should.
        if escaped.ends_with('`') && piece.starts_with('`') {
            escaped.push(' ');
        }
        escaped += &piece;
    }
    let text = escaped;
    match text.split(' ').next().filter(|word| is_marker(word)) {
        Some(word) => {
            let at = word.find(|character: char| !character.is_ascii_digit()).unwrap_or(0);
            format!("{}\\{}", &text[..at], &text[at..])
        }
        None => text,
    }
}

/// Doc comments for these texts, whose paragraphs are apart by blank lines.
pub fn docs(texts: &[&str]) -> TokenStream {
    let joined = texts.join("\n\n").lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let paragraphs = joined.split("\n\n").map(markdown).filter(|paragraph| !paragraph.is_empty());
    let text = paragraphs
        .map(|paragraph| wrap(paragraph.split(' ')).join("\n"))
        .collect::<Vec<_>>()
        .join("\n\n");
    let lines =
        text.lines().map(|line| if line.is_empty() { String::new() } else { format!(" {line}") });
    quote!(#(#[doc = #lines])*)
}
