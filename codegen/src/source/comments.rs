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
        let starts_line = before.trim_end_matches([' ', '\t']).ends_with('\n');
        // One that ends a line of markup is about that line.
        (starts_line || line_breaks_after == 0).then_some(Self { before, text, line_breaks_after })
    }

    fn is_one_line(&self) -> bool {
        !self.text.contains('\n')
    }
}

/// The text of the last comment. One-line comments on neighbouring lines are one text.
fn last_block(source: &str) -> Option<String> {
    let mut first = Comment::ending(source)?;
    let mut texts = vec![first.text];
    while first.is_one_line()
        && let Some(earlier) = Comment::ending(first.before)
        && earlier.is_one_line()
        && earlier.line_breaks_after == 1
        && !is_markup(earlier.text.trim())
    {
        texts.push(earlier.text);
        first = earlier;
    }
    let lines: Vec<_> = texts.iter().rev().flat_map(|text| text.lines()).map(str::trim).collect();
    Some(lines.join("\n").trim().to_owned())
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
    let is_one_of = |word: &str, list: &[&str]| list.iter().any(|it| it.eq_ignore_ascii_case(word));
    let has_word = |wanted: &str| words.iter().any(|word| word.eq_ignore_ascii_case(wanted));
    if !declaration.is_top_level || words.len() > 7 {
        return false;
    }
    let marks_a_section = matches!(words[..], [first, second, ..]
        if is_one_of(first, &["start", "begin", "end"]) && second.starts_with(char::is_uppercase));
    let names_a_kind = words.len() <= 3
        && words.last().is_some_and(|last| is_one_of(last, &["types", "definitions"]));
    // A type holds elements, so only an element's comment speaks of several by being a title.
    let lists_elements =
        declaration.kind == "element" && has_word("elements") && !has_word(declaration.name);
    marks_a_section || names_a_kind || lists_elements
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
    let has_year = |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit());
    PHRASES.iter().any(|phrase| text.contains(phrase))
        || ["copyright ", "license:", "licence:"].iter().any(|start| text.starts_with(start))
        || text.split("copyright ").skip(1).any(has_year)
}

/// Whether it is markup that has been switched off. Prose may well name a tag, such as `<check>`.
fn is_markup(text: &str) -> bool {
    let is_all_tags = text.starts_with('<')
        && text.ends_with('>')
        && (text.contains("</") || text.contains("/>") || text.contains('='));
    // An editor that comments a declaration out may take its first `<` for the comment's.
    is_all_tags || text.split('<').any(is_schema_tag) || is_lone_schema_tag(text)
}

fn is_schema_name(qualified: &str) -> bool {
    let name = qualified.rsplit(':').next().unwrap_or(qualified);
    DOCUMENTED.contains(&name) || STRUCTURAL.contains(&name) || FACETS.contains(&name)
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
