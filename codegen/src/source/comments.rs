//! The XML comment that describes a declaration. Most registries' schemas have no other documentation.

use super::vocabulary::FACETS;

/// The schema element that a comment stands before.
pub struct Declaration<'a> {
    /// Its local name, such as `complexType`.
    pub kind: &'a str,
    /// The name that it declares; empty if it has none.
    pub name: &'a str,
    pub is_top_level: bool,
}

/// The schema elements that become items, fields or variants.
const DOCUMENTED: [&str; 10] = [
    "element",
    "attribute",
    "simpleType",
    "complexType",
    "group",
    "attributeGroup",
    "enumeration",
    "sequence",
    "choice",
    "any",
];

/// The other schema elements, facets aside, by which disabled markup is known.
const STRUCTURAL: [&str; 13] = [
    "all",
    "annotation",
    "anyAttribute",
    "complexContent",
    "documentation",
    "extension",
    "import",
    "include",
    "list",
    "restriction",
    "simpleContent",
    "union",
    "unique",
];

/// What the comment at the end of `before` says of the declaration that follows, if it is about that.
pub fn describing(declaration: &Declaration<'_>, before: &str) -> Option<String> {
    if !DOCUMENTED.contains(&declaration.kind) {
        return None;
    }
    let text = last_block(before)?;
    let is_description = text.contains(char::is_alphabetic)
        && !is_decorated(&text)
        && !is_heading(&text, declaration)
        && !is_legal_notice(&text)
        && !is_markup(&text);
    is_description.then_some(text)
}

/// A comment that only white space follows.
#[derive(Clone, Copy)]
struct Comment<'a> {
    before: &'a str,
    text: &'a str,
    line_breaks_after: usize,
}

impl<'a> Comment<'a> {
    fn ending(source: &'a str) -> Option<Self> {
        let trimmed = source.trim_end();
        let (before, text) = trimmed.strip_suffix("-->")?.rsplit_once("<!--")?;
        let line_breaks_after = source[trimmed.len()..].matches('\n').count();
        Some(Self { before, text, line_breaks_after })
    }

    fn is_one_line(self) -> bool {
        !self.text.contains('\n')
    }

    /// Whether it ends a line of markup, and so is about that line.
    fn is_trailing(self) -> bool {
        indentation(self.before).is_none() && self.line_breaks_after > 0
    }

    /// The comment that ends on the line above.
    fn above(self) -> Option<Self> {
        Self::ending(self.before).filter(|earlier| earlier.line_breaks_after == 1)
    }
}

/// The width of the last line of `source`, if that is blank.
fn indentation(source: &str) -> Option<usize> {
    let trimmed = source.trim_end_matches([' ', '\t']);
    trimmed.ends_with('\n').then_some(source.len() - trimmed.len())
}

/// The text of the last comment. One-line comments on neighbouring lines are one text.
fn last_block(source: &str) -> Option<String> {
    let is_prose =
        |comment: &Comment<'_>| !comment.is_trailing() && !is_markup(comment.text.trim());
    let mut first = Comment::ending(source).filter(is_prose)?;
    let mut block = vec![first];
    while first.is_one_line()
        && let Some(earlier) = first.above().filter(is_prose)
        && earlier.is_one_line()
    {
        block.push(earlier);
        first = earlier;
    }
    // A trailing comment may go on below itself, further in than the next declaration.
    if first.above().is_some_and(Comment::is_trailing)
        && let Some(margin) = indentation(source)
    {
        block.retain(|comment| indentation(comment.before).is_none_or(|width| width <= margin));
    }
    let lines = block.iter().rev().flat_map(|comment| comment.text.trim().lines());
    Some(joined(&without_margin(lines.map(str::trim).collect())))
}

/// Takes off a mark that starts each of several lines, such as ` * `.
fn without_margin(lines: Vec<&str>) -> Vec<&str> {
    let has_margin = |mark: &char| {
        let is_marked = |line: &&str| {
            line.strip_prefix(*mark).is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
        };
        lines.len() > 1 && lines.iter().all(is_marked)
    };
    match ['*', '#', '~'].into_iter().find(has_margin) {
        Some(mark) => lines.into_iter().map(|line| line[mark.len_utf8()..].trim()).collect(),
        None => lines,
    }
}

/// The lines as one text. Each item of a list gets a paragraph, or the docs would run them together.
fn joined(lines: &[&str]) -> String {
    let is_item = |line: &str| {
        let rest = line.trim_start_matches(|c: char| c.is_ascii_digit());
        let markers = if rest.len() < line.len() { [". ", ") "] } else { ["- ", "* "] };
        markers.iter().any(|marker| rest.starts_with(marker))
    };
    let has_list = lines.iter().filter(|line| is_item(line)).count() > 1;
    let mut text = String::new();
    for line in lines {
        text += if has_list && is_item(line) { "\n\n" } else { "\n" };
        text += line;
    }
    text.trim().to_owned()
}

/// Whether it starts or ends with a rule, or with a title between two: `== Types ==`.
fn is_decorated(text: &str) -> bool {
    let is_ornament = |c: char| "=*#~_+-/".contains(c);
    let is_banner = |line: &str| {
        let leading = line.chars().take_while(|c| is_ornament(*c)).count();
        let trailing = line.chars().rev().take_while(|c| is_ornament(*c)).count();
        let is_rule = line.len() > 3 && line.chars().all(|c| is_ornament(c) || c == ' ');
        is_rule || leading.min(trailing) >= 2 || leading.max(trailing) >= 5
    };
    text.lines().next().is_some_and(is_banner) || text.lines().next_back().is_some_and(is_banner)
}

/// Whether it is the title of a section of the file: "Utility types", "Start KeyInfo".
fn is_heading(text: &str, declaration: &Declaration<'_>) -> bool {
    let words: Vec<_> =
        text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_one_of =
        |word: &str, list: &[&str]| list.iter().any(|entry| entry.eq_ignore_ascii_case(word));
    let has_word = |wanted: &str| words.iter().any(|word| word.eq_ignore_ascii_case(wanted));
    let starts_with = |phrase: &str| words.join(" ").to_lowercase().starts_with(phrase);
    if !declaration.is_top_level {
        return false;
    }
    // The IETF's schemas have this title, and many registries' have copied it.
    if starts_with("child elements found in epp") && words.len() <= 10 {
        return true;
    }
    if words.len() > 7 {
        return false;
    }
    let marks_the_end = words.len() <= 4 && starts_with("end of") && has_word("schema");
    let marks_a_section = matches!(words[..], [first, second, ..]
        if is_one_of(first, &["start", "begin", "end"]) && second.starts_with(char::is_uppercase));
    let names_a_kind = words.len() <= 3
        && words.last().is_some_and(|last| is_one_of(last, &["types", "definitions"]));
    // A type holds elements, so only an element's comment speaks of several by being a title.
    let lists_elements =
        declaration.kind == "element" && has_word("elements") && !has_word(declaration.name);
    let is_bare_title = words.len() <= 2 && has_word("elements") && !text.contains('<');
    marks_the_end || is_bare_title || marks_a_section || names_a_kind || lists_elements
}

/// Whether it is a licence, a claim of copyright, or the stamp of a version control system.
fn is_legal_notice(text: &str) -> bool {
    const PHRASES: [&str; 13] = [
        "©",
        "copyright (c)",
        "all rights reserved",
        "licensed under",
        "licensed to the",
        "spdx-license-identifier",
        "permission is hereby granted",
        "redistribution and use",
        "general public license",
        "mit license",
        "apache license",
        "$id:",
        "$revision:",
    ];
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    let has_year = |rest: &str| rest.chars().take_while(char::is_ascii_digit).count() == 4;
    PHRASES.iter().any(|phrase| text.contains(phrase))
        || ["copyright ", "license:", "licence:"].iter().any(|start| text.starts_with(start))
        || ["copyright ", "(c) "].iter().any(|sign| text.split(sign).skip(1).any(has_year))
}

/// Whether it is markup that has been switched off. Prose may well name a tag, such as `<check>`.
fn is_markup(text: &str) -> bool {
    let is_all_tags = text.starts_with('<')
        && text.ends_with('>')
        && (text.contains("</") || text.contains("/>") || text.contains('='))
        && !has_words_between_tags(text);
    // An editor that comments a declaration out may take its first `<` for the comment's.
    is_all_tags
        || text.split('<').any(is_schema_tag)
        || is_lone_schema_tag(text)
        || is_rest_of_tag(text)
}

/// Whether several words stand before a start tag, as in "<a> is written as <a>1</a>".
fn has_words_between_tags(text: &str) -> bool {
    text.split('>')
        .filter_map(|rest| rest.split_once('<'))
        .any(|(words, tag)| words.split_whitespace().count() > 1 && !tag.starts_with('/'))
}

/// Whether it is only attributes, and perhaps the end of their tag: `minOccurs="0"/>`.
fn is_rest_of_tag(text: &str) -> bool {
    let pieces: Vec<_> = text.trim_end_matches(['/', '>', ' ']).split(['"', '\'']).collect();
    let is_attribute = |name_and_value: &[&str]| {
        name_and_value[0].trim().strip_suffix('=').is_some_and(|name| !name.trim().contains(' '))
    };
    let Some((last, attributes)) = pieces.split_last() else { return false };
    last.is_empty() && !attributes.is_empty() && attributes.chunks(2).all(is_attribute)
}

fn is_schema_name(qualified: &str) -> bool {
    let name = qualified.rsplit(':').next().unwrap_or(qualified);
    let is_facet = FACETS.split_whitespace().any(|facet| facet == name);
    DOCUMENTED.contains(&name) || STRUCTURAL.contains(&name) || is_facet
}

/// Whether what follows a `<` is an end tag of XML Schema, or a start tag with an attribute.
fn is_schema_tag(rest: &str) -> bool {
    let tag = rest.split('>').next().unwrap_or(rest);
    if let Some(name) = tag.strip_prefix('/') {
        return is_schema_name(name.trim());
    }
    let mut words = tag.split_whitespace();
    words.next().is_some_and(is_schema_name)
        && words.next().is_some_and(|word| word.contains("=\"") || word.contains("='"))
}

fn is_lone_schema_tag(text: &str) -> bool {
    text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).is_some_and(is_schema_name)
}
