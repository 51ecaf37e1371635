//! Checks a schema file as XML, and rewrites it into the plain form that xsd-parser reads exactly.
//!
//! xsd-parser keeps no positions, and leaves the prefixes of an XPath unresolved. So each element
//! gets an `id` that leads to its line and its documentation, and an XPath gets its namespaces
//! inline. Free text is percent-encoded, so that its white space and escapes arrive untouched.

use super::{comments, malformed, vocabulary};
use crate::error::{Error, Result};
use crate::position::Position;
use epp_runtime::document::{Document, Node};
use epp_runtime::tables::{XML, XSD};
use epp_runtime::{Limits, engine, lexical::is_nc_name};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

/// What xsd-parser would drop of a schema element.
#[derive(Debug, Clone, Default)]
pub struct Note {
    pub line: usize,
    pub doc: String,
    /// The element's `final`, or else the schema's `finalDefault`.
    pub finals: String,
    /// For a facet, whether it is `fixed`.
    pub is_fixed: bool,
    /// A value as `{namespace}name`, if it could be a qualified name.
    pub expanded: Option<String>,
}

/// Appended to a reference that means the original definition, and not its redefinition.
pub const REDEFINED: char = '\u{b7}';

pub struct Prepared {
    pub xml: String,
    pub notes: Vec<Note>,
    pub prefix: Option<String>,
}

fn encoded(text: &str) -> String {
    // A URN stays as it is. A URL does not, so xsd-parser treats no namespace as special.
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b':').remove(b'.').remove(b'-');
    utf8_percent_encode(text, ESCAPED).to_string()
}

/// The text of a value as the file has it.
pub fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

struct Rewriter<'a> {
    start: &'a Position,
    text: &'a str,
    line_starts: Vec<usize>,
    xml: String,
    notes: Vec<Note>,
    /// The namespaces that references use; the one at index `i` gets the prefix `n{i}`.
    namespaces: Vec<String>,
    target: &'a str,
    final_default: &'a str,
    redefining: Option<Redefinition>,
}

/// A definition inside `<redefine>`, and how it can refer to the original that it replaces.
struct Redefinition {
    name: String,
    /// The elements that can refer to the original.
    referrers: &'static [&'static str],
    /// Their attribute that holds the reference.
    attribute: &'static str,
}

impl Redefinition {
    fn of(definition: Node<'_>) -> Option<Self> {
        let name = definition.attribute("name")?.value().trim().to_owned();
        Some(match definition.name() {
            "group" => Self { name, referrers: &["group"], attribute: "ref" },
            "attributeGroup" => Self { name, referrers: &["attributeGroup"], attribute: "ref" },
            _ => Self { name, referrers: &["restriction", "extension"], attribute: "base" },
        })
    }
}

pub fn prepare(start: &Position, text: &str) -> Result<Prepared> {
    let reading = engine::read(text, engine::Options::unchecked(Limits::default()));
    let document = Document::new(text, &reading.tape);
    reading.problems.locate(&document).into_result().map_err(|error| malformed(start, error))?;
    let root = document.root().filter(|root| (root.uri(), root.name()) == (XSD, "schema"));
    let root = root.ok_or_else(|| {
        Error::in_schema_file(start, format!("the root is not <schema> in the namespace `{XSD}`"))
    })?;

    let line_starts = text.match_indices('\n').map(|(index, _)| index).collect();
    let setting = |name| root.attribute(name).map_or("", |attribute| attribute.value().trim());
    let target = setting("targetNamespace");
    let final_default = setting("finalDefault");
    let mut rewriter = Rewriter {
        target,
        final_default,
        redefining: None,
        start,
        text,
        line_starts,
        xml: String::new(),
        notes: Vec::new(),
        namespaces: Vec::new(),
    };
    rewriter.element(root, None)?;
    let declarations: String = rewriter
        .namespaces
        .iter()
        .enumerate()
        .map(|(index, uri)| format!(" xmlns:n{index}=\"{}\"", encoded(uri)))
        .collect();
    let xml = rewriter.xml.replacen(
        "<xs:schema",
        &format!("<xs:schema xmlns:xs=\"{XSD}\"{declarations}"),
        1,
    );
    let prefix = document
        .prefixes_of(target)
        .find(|prefix| !matches!(*prefix, "" | "tns"))
        .map(str::to_owned);
    Ok(Prepared { xml, notes: rewriter.notes, prefix })
}

fn documentation(node: Node<'_>) -> String {
    let annotations = node.children().filter(|child| child.name() == "annotation");
    let texts =
        annotations.flat_map(Node::children).filter(|child| child.name() == "documentation");
    texts.map(Node::text).collect::<Vec<_>>().join("\n\n")
}

impl Rewriter<'_> {
    /// `component` is the top-level declaration that holds `node`, if one does.
    fn element(&mut self, node: Node<'_>, component: Option<&str>) -> Result<()> {
        let name = node.name();
        let start = self.start;
        let line = self.line_starts.partition_point(|start| *start < node.offset()) + 1;
        let named = node.attribute("name").map(|given| format!("{name} `{}`", given.value()));
        let is_top_level = component.is_none();
        let component = component.or(named.as_deref());
        let error = |line: usize, cause: String| {
            let component = component.unwrap_or("the schema");
            Error::in_schema(&start.at_line(line), format!("in {component}: {cause}"))
        };

        self.xml.extend(["<xs:", name, " id=\"n", &self.notes.len().to_string(), "\""]);
        let value_of = |name| node.attribute(name).map(|attribute| attribute.value().trim());
        let expanded = |value: &str| {
            let (prefix, name) = value.split_once(':').unwrap_or(("", value));
            let uri = namespace(node, prefix).ok().filter(|_| is_nc_name(name))?;
            Some(if uri.is_empty() { name.to_owned() } else { format!("{{{uri}}}{name}") })
        };
        let mut doc = documentation(node);
        if doc.trim().is_empty() {
            let declaration = comments::Declaration {
                kind: name,
                name: value_of("name").unwrap_or_default(),
                is_top_level,
            };
            let before = self.text.get(..node.offset()).unwrap_or_default().trim_end_matches('<');
            doc = comments::describing(&declaration, before).unwrap_or(doc);
        }
        self.notes.push(Note {
            line,
            doc,
            finals: value_of("final").unwrap_or(self.final_default).to_owned(),
            is_fixed: matches!(value_of("fixed"), Some("true" | "1")),
            expanded: value_of("value")
                .or(value_of("default"))
                .or(value_of("fixed"))
                .and_then(expanded),
        });
        if let Some(required) = vocabulary::required_attribute(name)
            .filter(|required| node.attribute(required).is_none())
        {
            return Err(error(line, format!("<{name}> lacks the attribute `{required}`")));
        }
        for attribute in node
            .attributes()
            .filter(|attribute| attribute.uri().is_empty() && attribute.name() != "id")
        {
            let value = self
                .attribute(node, attribute.name(), attribute.value())
                .map_err(|cause| error(line, cause))?;
            if let Some(value) = value {
                self.xml.extend([" ", attribute.name(), "=\"", &value, "\""]);
            }
        }
        self.xml.push('>');
        if !node.text().trim().is_empty() {
            return Err(error(line, format!("<{name}> cannot hold text")));
        }
        for child in
            node.children().filter(|child| (child.uri(), child.name()) != (XSD, "annotation"))
        {
            let line = self.line_starts.partition_point(|start| *start < child.offset()) + 1;
            if child.uri() != XSD {
                return Err(error(
                    line,
                    format!("<{}> is not in the namespace of XML Schema", child.qualified_name()),
                ));
            }
            vocabulary::check_child(name, child.name()).map_err(|cause| error(line, cause))?;
            if name == "redefine" {
                self.redefining = Redefinition::of(child);
            }
            // What a local declaration refers to is the new definition, as anywhere else.
            let outer =
                self.redefining.take_if(|_| matches!(child.name(), "element" | "attribute"));
            // A notation does not affect which messages are valid.
            if child.name() != "notation" {
                self.element(child, component)?;
            }
            self.redefining = outer.or(self.redefining.take()).filter(|_| name != "redefine");
        }
        self.xml.extend(["</xs:", name, ">"]);
        Ok(())
    }

    /// The value to give xsd-parser; `None` if xsd-parser does not need the attribute.
    fn attribute(
        &mut self,
        owner: Node<'_>,
        name: &str,
        value: &str,
    ) -> std::result::Result<Option<String>, String> {
        let trimmed = value.trim();
        vocabulary::check_attribute(owner.name(), name, trimmed)?;
        let words = || trimmed.split_whitespace();
        Ok(Some(match name {
            "final" | "finalDefault" | "version" => return Ok(None),
            "fixed" if owner.attribute("value").is_some() => return Ok(None),
            "value" | "default" | "fixed" => encoded(value),
            "type" | "base" | "ref" | "itemType" | "refer" | "substitutionGroup" => {
                let (prefix, local) = trimmed.split_once(':').unwrap_or(("", trimmed));
                let is_original = self.redefining.as_ref().is_some_and(|redefinition| {
                    redefinition.referrers.contains(&owner.name())
                        && name == redefinition.attribute
                        && local == redefinition.name
                        && namespace(owner, prefix) == Ok(self.target)
                });
                self.reference(owner, trimmed)?
                    .chars()
                    .chain(is_original.then_some(REDEFINED))
                    .collect()
            }
            "memberTypes" => words()
                .map(|word| self.reference(owner, word))
                .collect::<std::result::Result<Vec<_>, _>>()?
                .join(" "),
            "namespace" if owner.name() != "import" => words()
                .map(|word| {
                    if word.starts_with("##") && is_nc_name(&word[2..]) {
                        word.to_owned()
                    } else {
                        encoded(word)
                    }
                })
                .collect::<Vec<_>>()
                .join(" "),
            "block" | "blockDefault" => words()
                .map(|word| if word == "#all" { word.to_owned() } else { encoded(word) })
                .collect::<Vec<_>>()
                .join(" "),
            "xpath" => encoded(&xpath(owner, trimmed)?),
            // No message within the size limit can tell a larger count from this one.
            "minOccurs" => trimmed.parse::<u32>().unwrap_or(u32::MAX - 1).to_string(),
            "maxOccurs" => {
                trimmed.parse::<i32>().map_or("unbounded".to_owned(), |count| count.to_string())
            }
            "name" => trimmed.to_owned(),
            _ => encoded(trimmed),
        }))
    }

    fn reference(&mut self, owner: Node<'_>, qname: &str) -> std::result::Result<String, String> {
        let (prefix, name) = qname.split_once(':').unwrap_or(("", qname));
        let uri = namespace(owner, prefix)?;
        if !is_nc_name(name) {
            return Err(format!("`{qname}` is not a valid name"));
        }
        if uri.is_empty() {
            return Ok(name.to_owned());
        }
        let index = self.namespaces.iter().position(|known| known == uri).unwrap_or_else(|| {
            self.namespaces.push(uri.to_owned());
            self.namespaces.len() - 1
        });
        Ok(format!("n{index}:{name}"))
    }
}

fn namespace<'a>(owner: Node<'a>, prefix: &str) -> std::result::Result<&'a str, String> {
    owner
        .resolve(prefix)
        .or((prefix == "xml").then_some(XML))
        .ok_or_else(|| format!("the prefix `{prefix}` is not declared"))
}

/// An XPath as one line for each path, with tabs between its steps. A step is `//`, or a
/// namespace and a name with a space between them, after `@` for an attribute.
fn xpath(owner: Node<'_>, text: &str) -> std::result::Result<String, String> {
    let compact =
        text.replace(char::is_whitespace, "").replace("child::", "").replace("attribute::", "@");
    let step = |step: &str| {
        let mark = if step.starts_with('@') { "@" } else { "" };
        let test = &step[mark.len()..];
        match test.split_once(':') {
            None if test == "*" => Ok(format!("{mark}* *")),
            None if is_nc_name(test) => Ok(format!("{mark} {test}")),
            Some((prefix, name)) if name == "*" || is_nc_name(name) => {
                Ok(format!("{mark}{} {name}", namespace(owner, prefix)?))
            }
            _ => Err(format!("`{text}` is not in the XPath subset of XML Schema")),
        }
    };
    let path = |path: &str| {
        let descend = path.starts_with(".//").then(|| Ok("//".to_owned()));
        let rest = path.strip_prefix(".//").unwrap_or(path);
        let steps =
            descend.into_iter().chain(rest.split('/').filter(|step| *step != ".").map(step));
        Ok(steps.collect::<std::result::Result<Vec<_>, String>>()?.join("\t"))
    };
    Ok(compact.split('|').map(path).collect::<std::result::Result<Vec<_>, String>>()?.join("\n"))
}
