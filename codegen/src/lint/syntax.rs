//! The syntax of schema files: what stands where, how often, and with which attributes.

use crate::source::{FACETS, Source};
use epp_runtime::document::{Document, Node};
use epp_runtime::tables::{Type, XML, XSD, builtin};
use epp_runtime::{Limits, engine};
use std::collections::BTreeSet;

const LOCAL_TYPE: &str = "annotation? simpleType?";
const DERIVED: &str =
    "annotation? group|all|choice|sequence? attribute|attributeGroup* anyAttribute?";
const USES: &str = "annotation? attribute|attributeGroup* anyAttribute?";
const ELEMENT: &str = "annotation? simpleType|complexType? unique|key|keyref*";
const KEY: &str = "annotation? selector field+";
const BARE: &str = "annotation?";

/// An element, where it stands, the attributes that it cannot have there, those that it needs, and
/// its children. The first row that fits counts. The place is a parent, `top`, or `@` and an
/// attribute that the element has.
#[rustfmt::skip]
const FORMS: &[(&str, &str, &str, &str, &str)] = &[
    ("schema", "", "", "", "include|import|redefine|annotation* simpleType|complexType|group|attributeGroup|element|attribute|notation|annotation*"),
    ("redefine", "", "", "", "annotation|simpleType|complexType|group|attributeGroup*"),
    ("annotation", "", "", "", "appinfo|documentation*"),
    ("notation", "", "", "name", BARE),
    ("element", "top", "ref minOccurs maxOccurs form", "name", ELEMENT),
    ("element", "@ref", "name type nillable default fixed form block abstract final substitutionGroup", "", BARE),
    ("element", "", "abstract final substitutionGroup", "name", ELEMENT),
    ("attribute", "top", "ref use form", "name", LOCAL_TYPE),
    ("attribute", "@ref", "name type form", "", BARE),
    ("attribute", "", "", "name", LOCAL_TYPE),
    ("attributeGroup", "top", "ref", "name", USES),
    ("attributeGroup", "", "name", "ref", BARE),
    ("group", "top", "ref minOccurs maxOccurs", "name", "annotation? all|choice|sequence"),
    ("group", "", "name", "ref", BARE),
    ("all", "group", "minOccurs maxOccurs", "", "annotation? element*"),
    ("all", "", "", "", "annotation? element*"),
    ("choice sequence", "group", "minOccurs maxOccurs", "", "annotation? element|group|choice|sequence|any*"),
    ("choice sequence", "", "", "", "annotation? element|group|choice|sequence|any*"),
    ("simpleType", "top", "", "name", "annotation? restriction|list|union"),
    ("simpleType", "", "name final", "", "annotation? restriction|list|union"),
    ("complexType", "", "", "", DERIVED),
    ("simpleContent complexContent", "", "", "", "annotation? restriction|extension"),
    ("restriction", "simpleType", "", "", "annotation? simpleType? FACET*"),
    ("restriction", "simpleContent", "", "base", "annotation? simpleType? FACET* attribute|attributeGroup* anyAttribute?"),
    ("extension", "simpleContent", "", "base", USES),
    ("restriction extension", "", "", "base", DERIVED),
    ("list", "", "", "", LOCAL_TYPE),
    ("union", "", "", "", "annotation? simpleType*"),
    ("unique key", "", "", "name", KEY),
    ("keyref", "", "", "name refer", KEY),
    ("enumeration pattern", "", "fixed", "", BARE),
];

/// An element, an attribute, and the words that it can list.
const WORDS: &[(&str, &str, &str)] = &[
    ("schema", "blockDefault", "extension restriction substitution"),
    ("schema", "finalDefault", "extension restriction list union"),
    ("element", "block", "extension restriction substitution"),
    ("element", "final", "extension restriction"),
    ("complexType", "block", "extension restriction"),
    ("complexType", "final", "extension restriction"),
    ("simpleType", "final", "restriction list union"),
];

/// The attributes whose values have a built-in type.
static TYPED: [(&str, &Type); 6] = [
    ("id", &builtin::NC_NAME),
    ("name", &builtin::NC_NAME),
    ("schemaLocation", &builtin::ANY_URI),
    ("source", &builtin::ANY_URI),
    ("system", &builtin::ANY_URI),
    ("targetNamespace", &builtin::ANY_URI),
];

/// The elements that lowering passes over, with their attributes.
const IGNORED: &[(&str, &str)] = &[
    ("annotation", "id"),
    ("appinfo", "source"),
    ("documentation", "source"),
    ("notation", "id name public system"),
];

const REFERENCES: [&str; 7] =
    ["type", "base", "ref", "itemType", "memberTypes", "refer", "substitutionGroup"];

struct Checker<'a> {
    source: &'a Source,
    imported: BTreeSet<String>,
    ids: BTreeSet<String>,
    /// The notations and identity constraints of all files, by kind, namespace and name.
    names: &'a mut BTreeSet<(bool, String, String)>,
    found: Vec<(usize, String)>,
}

pub(super) fn check<'a>(sources: impl Iterator<Item = &'a Source>) -> Vec<String> {
    let (mut warnings, mut names) = (Vec::new(), BTreeSet::new());
    for source in sources {
        let reading = engine::read(&source.text, engine::Options::unchecked(Limits::default()));
        let document = Document::new(&source.text, &reading.tape);
        let imported = source
            .imports()
            .map(|(uri, _)| uri)
            .chain([XSD.to_owned(), source.namespace.clone()])
            .collect();
        let mut checker = Checker {
            source,
            imported,
            ids: BTreeSet::new(),
            names: &mut names,
            found: Vec::new(),
        };
        document.root().into_iter().for_each(|root| checker.element(root, ""));
        checker.found.sort_by_key(|(offset, _)| *offset);
        let (mut line, mut from) = (1, 0);
        for (offset, cause) in checker.found {
            line += source.text[std::mem::replace(&mut from, offset)..offset].matches('\n').count();
            warnings.push(format!("{}:{line}: {cause}", source.label()));
        }
    }
    warnings
}

fn has(words: &str, word: &str) -> bool {
    words.split([' ', '|']).any(|own| own == word || (own == "FACET" && has(FACETS, word)))
}

fn value<'a>(node: Node<'a>, name: &str) -> Option<&'a str> {
    node.attribute(name).map(|attribute| attribute.value().trim())
}

impl Checker<'_> {
    fn warn(&mut self, node: Node<'_>, cause: String) {
        self.found.push((node.offset(), cause));
    }

    fn element(&mut self, node: Node<'_>, parent: &str) {
        let (name, is_top) = (node.name(), matches!(parent, "schema" | "redefine"));
        node.attributes().for_each(|attribute| self.attribute(node, attribute));
        if matches!(name, "appinfo" | "documentation") {
            return;
        }
        let is_here = |place: &str| match place.strip_prefix('@') {
            Some(attribute) => node.attribute(attribute).is_some(),
            None => place.is_empty() || place == parent || (place == "top" && is_top),
        };
        let form = FORMS.iter().find(|(names, place, ..)| has(names, name) && is_here(place));
        let (_, _, mut forbidden, required, mut children) =
            form.copied().unwrap_or(("", "", "", "", BARE));
        if name == "complexType" {
            forbidden = if is_top { "" } else { "name abstract final block" };
            if node.children().any(|child| child.name().ends_with("Content")) {
                children = "annotation? simpleContent|complexContent";
            }
        }
        for attribute in forbidden.split_whitespace().filter_map(|name| node.attribute(name)) {
            self.warn(attribute, format!("<{name}> cannot have `{}` here", attribute.name()));
        }
        for attribute in required.split_whitespace().filter(|name| node.attribute(name).is_none()) {
            self.warn(node, format!("<{name}> lacks the attribute `{attribute}`"));
        }
        self.children(node, children);
        if let Some(cause) = self.slip(node, parent) {
            self.warn(node, cause.to_owned());
        }
        node.children()
            .filter(|child| child.uri() == XSD)
            .for_each(|child| self.element(child, name));
    }

    fn children(&mut self, node: Node<'_>, form: &str) {
        let (name, mut children) = (node.name(), node.children().peekable());
        for part in form.split(' ') {
            let (names, most) = (
                part.trim_end_matches(['?', '*', '+']),
                if part.ends_with(['*', '+']) { usize::MAX } else { 1 },
            );
            let taken = std::iter::from_fn(|| {
                children.next_if(|child| child.uri() == XSD && has(names, child.name()))
            });
            if taken.take(most).count() == 0
                && !part.ends_with(['?', '*'])
                && children.peek().is_none()
            {
                return self
                    .warn(node, format!("<{name}> lacks <{}>", names.replace('|', "> or <")));
            } else if !part.ends_with(['?', '*'])
                && node.children().all(|child| !has(names, child.name()))
            {
                break;
            }
        }
        if let Some(child) = children.next() {
            let order = form.replace("FACET", "facet");
            self.warn(
                child,
                format!(
                    "<{}> is misplaced or repeated in <{name}>; expected, in this order: {order}",
                    child.name()
                ),
            );
        }
    }

    /// What no table says.
    fn slip(&mut self, node: Node<'_>, parent: &str) -> Option<&'static str> {
        let (name, own) = (node.name(), &self.source.namespace);
        let target = self.source.schema.target_namespace.as_ref().map_or("", |_| own.as_str());
        let count = |name| value(node, name).map_or(1, |text| text.parse().unwrap_or(u128::MAX));
        let is_new = |names: &mut BTreeSet<_>| {
            names.insert((
                name == "notation",
                own.clone(),
                value(node, "name").unwrap_or_default().to_owned(),
            ))
        };
        let derivation = || {
            node.children()
                .flat_map(|child| std::iter::once(child).chain(child.children()))
                .find_map(|own| value(own, "base"))
        };
        let path = || value(node, "xpath").unwrap_or_default().replace("attribute::", "@");
        let self_references = || references_to(node, name, value(node, "name").unwrap_or_default());
        Some(match name {
            "schema" if value(node, "targetNamespace") == Some("") => {
                "`targetNamespace` cannot be empty; leave it out"
            }
            "import" if value(node, "namespace") == Some("") => {
                "`namespace` cannot be empty; leave it out"
            }
            "import" if value(node, "namespace").unwrap_or_default() == target => {
                "a schema cannot import its own namespace; use <include>"
            }
            "annotation" | "notation" if !node.text().trim().is_empty() => {
                "it cannot hold text; put that in <documentation>"
            }
            "notation" if node.attribute("public").or(node.attribute("system")).is_none() => {
                "<notation> needs `public` or `system`"
            }
            "notation" | "unique" | "key" | "keyref" if !is_new(self.names) => {
                "this name is already declared"
            }
            "all" if count("maxOccurs") != 1 => "<all> must have `maxOccurs=\"1\"`",
            "attribute"
                if value(node, "use") == Some("prohibited")
                    && node.attribute("default").is_some() =>
            {
                "a prohibited attribute cannot have a default"
            }
            "attribute"
                if own.ends_with("/XMLSchema-instance")
                    && (parent == "schema" || value(node, "form") == Some("qualified")) =>
            {
                "the namespace of `xsi` cannot be added to"
            }
            "selector" if path().contains('@') => "a selector cannot select attributes",
            "field"
                if path().split('|').any(|path| {
                    path.split_once('@').is_some_and(|(_, rest)| rest.contains('/'))
                }) =>
            {
                "an attribute must be a field's last step"
            }
            "simpleType" | "complexType"
                if parent == "redefine"
                    && derivation().and_then(|base| base.rsplit(':').next())
                        != value(node, "name") =>
            {
                "a redefined type must be derived from itself"
            }
            "group" | "attributeGroup" if parent == "redefine" && self_references().len() > 1 => {
                "a redefined group can refer to itself only once"
            }
            "group"
                if parent == "redefine"
                    && self_references().iter().any(|own| {
                        ["minOccurs", "maxOccurs"]
                            .iter()
                            .any(|name| value(*own, name).is_some_and(|count| count != "1"))
                    }) =>
            {
                "a redefined group must have itself exactly once"
            }
            _ if count("minOccurs") > count("maxOccurs") => "minOccurs is above maxOccurs",
            _ => return None,
        })
    }

    fn attribute(&mut self, owner: Node<'_>, node: Node<'_>) {
        let (element, name, text) = (owner.name(), node.name(), node.value().trim());
        let is = |ty: &Type| ty.simple().accepts(text);
        let words = WORDS.iter().find(|row| (row.0, row.1) == (element, name)).map(|row| row.2);
        let is_namespace = |word: &str| {
            matches!(word, "##local" | "##targetNamespace")
                || builtin::ANY_URI.simple().accepts(word)
        };
        let unimported = |word: &str| {
            let uri =
                owner.resolve(word.split_once(':').map_or("", |(prefix, _)| prefix)).unwrap_or(XML);
            let is_own = uri.is_empty() && self.source.schema.target_namespace.is_none();
            (!is_own && !self.imported.contains(uri)).then(|| {
                format!("`{word}` is in the namespace `{uri}`, which this file does not import")
            })
        };
        let wrong = |expected: &str| format!("`{name}` cannot be `{text}`; expected {expected}");
        let cause = match (node.uri(), name) {
            (XSD, _) => format!("the attribute `{name}` must have no prefix"),
            (XML, "lang") if !is(&builtin::LANGUAGE) && !text.is_empty() => wrong("a language tag"),
            ("", _) if IGNORED.iter().any(|(own, names)| *own == element && !has(names, name)) => {
                format!("<{element}> has no attribute `{name}`")
            }
            ("", _)
                if let Some((_, ty)) = TYPED.iter().find(|(own, ty)| *own == name && !is(ty)) =>
            {
                wrong(&ty.simple().describe())
            }
            ("", _)
                if let Some(words) = words.filter(|words| {
                    text != "#all" && !text.split_whitespace().all(|word| has(words, word))
                }) =>
            {
                wrong(&format!("`#all`, or any of: {words}"))
            }
            ("", "id") if !self.ids.insert(text.to_owned()) => {
                format!("the ID `{text}` is used twice")
            }
            ("", "fixed") if has(FACETS, element) && !is(&builtin::BOOLEAN) => {
                wrong("`true` or `false`")
            }
            ("", "minOccurs" | "maxOccurs")
                if text != "unbounded" && !is(&builtin::NON_NEGATIVE_INTEGER) =>
            {
                wrong("a count")
            }
            ("", "namespace")
                if !matches!(text, "##any" | "##other")
                    && !text.split_whitespace().all(is_namespace) =>
            {
                wrong(
                    "`##any`, `##other`, or a list of namespaces, `##local` and `##targetNamespace`",
                )
            }
            ("", "substitutionGroup") if text.contains(' ') => wrong("one name"),
            ("", _)
                if REFERENCES.contains(&name)
                    && let Some(cause) = text.split_whitespace().find_map(unimported) =>
            {
                cause
            }
            _ => return,
        };
        self.warn(node, cause);
    }
}

/// The references to a group's own name inside it.
fn references_to<'a>(node: Node<'a>, kind: &str, name: &str) -> Vec<Node<'a>> {
    let inner = node.children().filter(|child| child.name() != "element");
    let is_it = |child: &Node<'_>| {
        child.name() == kind
            && value(*child, "ref").and_then(|own| own.rsplit(':').next()) == Some(name)
    };
    inner
        .flat_map(
            |child| if is_it(&child) { vec![child] } else { references_to(child, kind, name) },
        )
        .collect()
}
