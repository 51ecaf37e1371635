//! The syntax of schema files: what stands where, how often, and with which attributes.

use super::grammar::{BARE, FORMS, Form, IGNORED, REFERENCES, TYPED, WORDS};
use crate::source::{FACETS, Source};
use epp_runtime::document::{Document, Node};
use epp_runtime::tables::{Type, XML, XSD, builtin};
use epp_runtime::{Limits, engine};
use std::collections::BTreeSet;

struct Checker<'a> {
    source: &'a Source,
    imported: BTreeSet<String>,
    ids: BTreeSet<String>,
    /// The notations and identity constraints of all files so far.
    names: &'a mut BTreeSet<UniqueName>,
    found: Vec<Finding>,
}

/// The name of a notation or of an identity constraint. The two kinds do not clash.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct UniqueName {
    is_notation: bool,
    namespace: String,
    name: String,
}

struct Finding {
    /// In bytes, from the start of the file.
    offset: usize,
    cause: String,
}

pub(super) fn check<'a>(sources: impl Iterator<Item = &'a Source>) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut names = BTreeSet::new();
    for source in sources {
        let reading = engine::read(&source.text, engine::Options::unchecked(Limits::default()));
        let document = Document::new(&source.text, &reading.tape);
        let imported = source
            .imports()
            .map(|import| import.uri)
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
        checker.found.sort_by_key(|finding| finding.offset);
        let mut line = 1;
        let mut from = 0;
        for Finding { offset, cause } in checker.found {
            line += source.text[from..offset].matches('\n').count();
            from = offset;
            warnings.push(format!("{}:{line}: {cause}", source.label()));
        }
    }
    warnings
}

fn has(words: &str, word: &str) -> bool {
    words.split([' ', '|']).any(|listed| listed == word || (listed == "FACET" && has(FACETS, word)))
}

fn value<'a>(node: Node<'a>, name: &str) -> Option<&'a str> {
    node.attribute(name).map(|attribute| attribute.value().trim())
}

impl Checker<'_> {
    fn warn(&mut self, node: Node<'_>, cause: String) {
        self.found.push(Finding { offset: node.offset(), cause });
    }

    fn element(&mut self, node: Node<'_>, parent: &str) {
        let name = node.name();
        let is_top = matches!(parent, "schema" | "redefine");
        node.attributes().for_each(|attribute| self.attribute(node, attribute));
        if matches!(name, "appinfo" | "documentation") {
            return;
        }
        let is_here = |place: &str| match place.strip_prefix('@') {
            Some(attribute) => node.attribute(attribute).is_some(),
            None => place.is_empty() || place == parent || (place == "top" && is_top),
        };
        let form = FORMS.iter().find(|form| has(form.elements, name) && is_here(form.place));
        let Form { mut forbidden, required, mut children, .. } =
            form.copied().unwrap_or(Form::of("", BARE));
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
        let name = node.name();
        let mut children = node.children().peekable();
        for part in form.split(' ') {
            let names = part.trim_end_matches(['?', '*', '+']);
            let most = if part.ends_with(['*', '+']) { usize::MAX } else { 1 };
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

    /// Checks the rules that the tables above cannot express.
    fn slip(&mut self, node: Node<'_>, parent: &str) -> Option<&'static str> {
        let name = node.name();
        let namespace = &self.source.namespace;
        let target =
            self.source.schema.target_namespace.as_ref().map_or("", |_| namespace.as_str());
        let count = |name| value(node, name).map_or(1, |text| text.parse().unwrap_or(u128::MAX));
        let is_new = |names: &mut BTreeSet<_>| {
            names.insert(UniqueName {
                is_notation: name == "notation",
                namespace: namespace.clone(),
                name: value(node, "name").unwrap_or_default().to_owned(),
            })
        };
        let derivation = || {
            node.children()
                .flat_map(|child| std::iter::once(child).chain(child.children()))
                .find_map(|descendant| value(descendant, "base"))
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
                if namespace.ends_with("/XMLSchema-instance")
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
                    && self_references().iter().any(|reference| {
                        ["minOccurs", "maxOccurs"]
                            .iter()
                            .any(|name| value(*reference, name).is_some_and(|count| count != "1"))
                    }) =>
            {
                "a redefined group must have itself exactly once"
            }
            _ if count("minOccurs") > count("maxOccurs") => "minOccurs is above maxOccurs",
            _ => return None,
        })
    }

    fn attribute(&mut self, owner: Node<'_>, node: Node<'_>) {
        let element = owner.name();
        let name = node.name();
        let text = node.value().trim();
        let is_valid = |ty: &Type| ty.simple().accepts(text);
        let words = WORDS
            .iter()
            .find(|list| list.element == element && list.attribute == name)
            .map(|list| list.words);
        let is_namespace = |word: &str| {
            matches!(word, "##local" | "##targetNamespace")
                || builtin::ANY_URI.simple().accepts(word)
        };
        let unimported = |word: &str| {
            let uri =
                owner.resolve(word.split_once(':').map_or("", |(prefix, _)| prefix)).unwrap_or(XML);
            let is_local = uri.is_empty() && self.source.schema.target_namespace.is_none();
            (!is_local && !self.imported.contains(uri)).then(|| {
                format!("`{word}` is in the namespace `{uri}`, which this file does not import")
            })
        };
        let wrong = |expected: &str| format!("`{name}` cannot be `{text}`; expected {expected}");
        let cause = match (node.uri(), name) {
            (XSD, _) => format!("the attribute `{name}` must have no prefix"),
            (XML, "lang") if !is_valid(&builtin::LANGUAGE) && !text.is_empty() => {
                wrong("a language tag")
            }
            ("", _)
                if IGNORED
                    .iter()
                    .any(|(ignored, names)| *ignored == element && !has(names, name)) =>
            {
                format!("<{element}> has no attribute `{name}`")
            }
            ("", _)
                if let Some((_, ty)) =
                    TYPED.iter().find(|(typed, ty)| *typed == name && !is_valid(ty)) =>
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
            ("", "fixed") if has(FACETS, element) && !is_valid(&builtin::BOOLEAN) => {
                wrong("`true` or `false`")
            }
            ("", "minOccurs" | "maxOccurs")
                if text != "unbounded" && !is_valid(&builtin::NON_NEGATIVE_INTEGER) =>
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
    let is_reference = |child: &Node<'_>| {
        child.name() == kind
            && value(*child, "ref").and_then(|reference| reference.rsplit(':').next()) == Some(name)
    };
    inner
        .flat_map(
            |child| {
                if is_reference(&child) { vec![child] } else { references_to(child, kind, name) }
            },
        )
        .collect()
}
