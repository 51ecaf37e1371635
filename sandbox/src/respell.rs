//! The same message in other bytes: what XML and its schemas leave free is chosen by a seed.

use epp_types::epp;
use epp_types::xsd::{RawAttribute, RawElement, RawNode};
use fastrand::Rng;
use quick_xml::escape::{escape, partial_escape};

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

const DECLARATIONS: [&str; 4] = [
    r#"<?xml version="1.0" encoding="UTF-8"?>"#,
    r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>"#,
    "<?xml version='1.0' encoding='utf-8'?>",
    r#"<?xml version="1.0"?>"#,
];

/// The attributes of a response whose type is `boolean`.
const BOOLEANS: [&str; 4] = ["avail", "paResult", "flag", "exists"];

#[derive(Clone, Copy, PartialEq)]
enum Prefixes {
    /// `<epp>` and `<domain:name>`.
    Customary,
    /// `<epp>` and `<ns1:name>`.
    NumberedPayloads,
    /// `<ns0:epp>` and `<ns1:name>`.
    Numbered,
    /// `<epp>` and `<name>`, each in a default namespace.
    None,
}

#[derive(Clone, Copy)]
struct Layout {
    line_end: &'static str,
    indent: &'static str,
}

const ONE_LINE: Layout = Layout { line_end: "", indent: "" };

const LAYOUTS: [Layout; 4] = [
    ONE_LINE,
    Layout { line_end: "\n", indent: "  " },
    Layout { line_end: "\n", indent: "\t" },
    Layout { line_end: "\r\n", indent: "    " },
];

/// A prefix in force. The empty one is the default namespace's.
struct Binding {
    prefix: String,
    namespace: String,
}

struct Speller {
    prefixes: Prefixes,
    quote: char,
    spells_booleans_out: bool,
    spells_empty_elements_out: bool,
    bindings: Vec<Binding>,
    xml: String,
}

/// The message in a spelling of the seed's choice. Text that is no XML stays as it is.
pub(crate) fn respell(xml: String, random: &mut Rng) -> String {
    let Ok(root) = RawElement::from_xml(&xml) else { return xml };
    let prefixes =
        [Prefixes::Customary, Prefixes::NumberedPayloads, Prefixes::Numbered, Prefixes::None];
    let layout = pick(&LAYOUTS, random);
    let mut speller = Speller {
        prefixes: pick(&prefixes, random),
        quote: pick(&['"', '\''], random),
        spells_booleans_out: random.bool(),
        spells_empty_elements_out: random.bool(),
        bindings: vec![Binding { prefix: String::new(), namespace: String::new() }],
        xml: format!("{}{}", pick(&DECLARATIONS, random), layout.line_end),
    };
    speller.element(&root, layout, 0);
    speller.xml + layout.line_end
}

fn pick<T: Copy>(choices: &[T], random: &mut Rng) -> T {
    // A `u32` is drawn, so that a seed means the same on every platform.
    choices[random.u32(..) as usize % choices.len()]
}

impl Speller {
    fn element(&mut self, element: &RawElement, layout: Layout, depth: usize) {
        let outer_bindings = self.bindings.len();
        let prefix = self.prefix_of(element);
        let name = match prefix.as_str() {
            "" => element.name().to_owned(),
            prefix => format!("{prefix}:{}", element.name()),
        };
        self.xml += &format!("<{name}");
        self.bind(prefix, element.namespace());
        for attribute in element.content().attributes() {
            self.attribute(attribute);
        }
        if element.content().nodes().is_empty() && !self.spells_empty_elements_out {
            self.xml += "/>";
        } else {
            self.xml += ">";
            self.content(element, layout, depth);
            self.xml += &format!("</{name}>");
        }
        self.bindings.truncate(outer_bindings);
    }

    fn content(&mut self, element: &RawElement, layout: Layout, depth: usize) {
        let nodes = element.content().nodes();
        // Beside text, and wherever text may stand, white space would be content.
        let is_mixed = matches!(element.name(), "value" | "msg")
            || nodes.iter().any(|node| matches!(node, RawNode::Text(_)));
        let layout = if is_mixed || nodes.is_empty() { ONE_LINE } else { layout };
        for node in nodes {
            match node {
                RawNode::Text(text) => self.xml += &partial_escape(text.as_str()),
                RawNode::Element(child) => {
                    self.new_line(layout, depth + 1);
                    self.element(child, layout, depth + 1);
                }
            }
        }
        self.new_line(layout, depth);
    }

    fn new_line(&mut self, layout: Layout, depth: usize) {
        self.xml += layout.line_end;
        self.xml += &layout.indent.repeat(depth);
    }

    fn prefix_of(&self, element: &RawElement) -> String {
        let is_envelope = element.namespace() == epp::NAMESPACE;
        match self.prefixes {
            _ if element.namespace().is_empty() => String::new(),
            Prefixes::Customary => element.prefix().unwrap_or_default().to_owned(),
            Prefixes::NumberedPayloads if is_envelope => String::new(),
            Prefixes::NumberedPayloads | Prefixes::Numbered => self.numbered(element.namespace()),
            Prefixes::None => String::new(),
        }
    }

    /// A numbered prefix: the one that the namespace has already, or the next.
    fn numbered(&self, namespace: &str) -> String {
        let is_prefix_for_namespace =
            |binding: &Binding| binding.namespace == namespace && !binding.prefix.is_empty();
        let position =
            self.bindings.iter().position(is_prefix_for_namespace).unwrap_or(self.bindings.len());
        format!("ns{}", position - 1)
    }

    /// Declares the prefix, unless it stands for this namespace already.
    fn bind(&mut self, prefix: String, namespace: &str) {
        let in_force = self.bindings.iter().rfind(|binding| binding.prefix == prefix);
        if in_force.is_none_or(|binding| binding.namespace != namespace) {
            let name =
                if prefix.is_empty() { "xmlns".to_owned() } else { format!("xmlns:{prefix}") };
            self.write_attribute(&name, namespace);
            self.bindings.push(Binding { prefix, namespace: namespace.to_owned() });
        }
    }

    fn attribute(&mut self, attribute: &RawAttribute) {
        let name = match attribute.namespace() {
            "" => attribute.name().to_owned(),
            XML_NAMESPACE => format!("xml:{}", attribute.name()),
            namespace => {
                let prefix = self.numbered(namespace);
                self.bind(prefix.clone(), namespace);
                format!("{prefix}:{}", attribute.name())
            }
        };
        let is_spelt_out = self.spells_booleans_out && BOOLEANS.contains(&name.as_str());
        let value = match attribute.value() {
            "1" if is_spelt_out => "true",
            "0" if is_spelt_out => "false",
            value => value,
        };
        self.write_attribute(&name, value);
    }

    fn write_attribute(&mut self, name: &str, value: &str) {
        let quote = self.quote;
        self.xml += &format!(" {name}={quote}{}{quote}", escape(value));
    }
}
