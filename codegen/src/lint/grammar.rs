//! The grammar of schema files as tables, which `syntax` checks a file against.

use epp_runtime::tables::{Type, builtin};

const LOCAL_TYPE: &str = "annotation? simpleType?";
const DERIVED: &str =
    "annotation? group|all|choice|sequence? attribute|attributeGroup* anyAttribute?";
const USES: &str = "annotation? attribute|attributeGroup* anyAttribute?";
const ELEMENT: &str = "annotation? simpleType|complexType? unique|key|keyref*";
const KEY: &str = "annotation? selector field+";
pub(super) const BARE: &str = "annotation?";

/// What a schema element must look like in one place. Lists of names are apart by spaces.
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub elements: &'static str,
    /// The parent's name, `top`, or `@` and an attribute that the element has. Empty for anywhere.
    pub place: &'static str,
    pub forbidden: &'static str,
    pub required: &'static str,
    /// The children in order, with `|`, `?`, `*` and `+` as in a DTD.
    pub children: &'static str,
}

impl Form {
    pub const fn of(elements: &'static str, children: &'static str) -> Self {
        Self { elements, place: "", forbidden: "", required: "", children }
    }

    const fn at(self, place: &'static str) -> Self {
        Self { place, ..self }
    }

    const fn forbids(self, forbidden: &'static str) -> Self {
        Self { forbidden, ..self }
    }

    const fn requires(self, required: &'static str) -> Self {
        Self { required, ..self }
    }
}

/// The first form that fits an element applies.
pub(super) const FORMS: &[Form] = &[
    Form::of(
        "schema",
        "include|import|redefine|annotation* simpleType|complexType|group|attributeGroup|element|attribute|notation|annotation*",
    ),
    Form::of("redefine", "annotation|simpleType|complexType|group|attributeGroup*"),
    Form::of("annotation", "appinfo|documentation*"),
    Form::of("notation", BARE).requires("name"),
    Form::of("element", ELEMENT).at("top").forbids("ref minOccurs maxOccurs form").requires("name"),
    Form::of("element", BARE)
        .at("@ref")
        .forbids("name type nillable default fixed form block abstract final substitutionGroup"),
    Form::of("element", ELEMENT).forbids("abstract final substitutionGroup").requires("name"),
    Form::of("attribute", LOCAL_TYPE).at("top").forbids("ref use form").requires("name"),
    Form::of("attribute", BARE).at("@ref").forbids("name type form"),
    Form::of("attribute", LOCAL_TYPE).requires("name"),
    Form::of("attributeGroup", USES).at("top").forbids("ref").requires("name"),
    Form::of("attributeGroup", BARE).forbids("name").requires("ref"),
    Form::of("group", "annotation? all|choice|sequence")
        .at("top")
        .forbids("ref minOccurs maxOccurs")
        .requires("name"),
    Form::of("group", BARE).forbids("name").requires("ref"),
    Form::of("all", "annotation? element*").at("group").forbids("minOccurs maxOccurs"),
    Form::of("all", "annotation? element*"),
    Form::of("choice sequence", "annotation? element|group|choice|sequence|any*")
        .at("group")
        .forbids("minOccurs maxOccurs"),
    Form::of("choice sequence", "annotation? element|group|choice|sequence|any*"),
    Form::of("simpleType", "annotation? restriction|list|union").at("top").requires("name"),
    Form::of("simpleType", "annotation? restriction|list|union").forbids("name final"),
    Form::of("complexType", DERIVED),
    Form::of("simpleContent complexContent", "annotation? restriction|extension"),
    Form::of("restriction", "annotation? simpleType? FACET*").at("simpleType"),
    Form::of(
        "restriction",
        "annotation? simpleType? FACET* attribute|attributeGroup* anyAttribute?",
    )
    .at("simpleContent")
    .requires("base"),
    Form::of("extension", USES).at("simpleContent").requires("base"),
    Form::of("restriction extension", DERIVED).requires("base"),
    Form::of("list", LOCAL_TYPE),
    Form::of("union", "annotation? simpleType*"),
    Form::of("unique key", KEY).requires("name"),
    Form::of("keyref", KEY).requires("name refer"),
    Form::of("enumeration pattern", BARE).forbids("fixed"),
];

/// The words that one attribute of one element can list.
pub(super) struct WordList {
    pub element: &'static str,
    pub attribute: &'static str,
    pub words: &'static str,
}

pub(super) const WORDS: &[WordList] = &[
    WordList {
        element: "schema",
        attribute: "blockDefault",
        words: "extension restriction substitution",
    },
    WordList {
        element: "schema",
        attribute: "finalDefault",
        words: "extension restriction list union",
    },
    WordList {
        element: "element",
        attribute: "block",
        words: "extension restriction substitution",
    },
    WordList { element: "element", attribute: "final", words: "extension restriction" },
    WordList { element: "complexType", attribute: "block", words: "extension restriction" },
    WordList { element: "complexType", attribute: "final", words: "extension restriction" },
    WordList { element: "simpleType", attribute: "final", words: "restriction list union" },
];

/// The attributes whose values have a built-in type.
pub(super) static TYPED: [(&str, &Type); 6] = [
    ("id", &builtin::NC_NAME),
    ("name", &builtin::NC_NAME),
    ("schemaLocation", &builtin::ANY_URI),
    ("source", &builtin::ANY_URI),
    ("system", &builtin::ANY_URI),
    ("targetNamespace", &builtin::ANY_URI),
];

/// The elements that lowering passes over, with their attributes.
pub(super) const IGNORED: &[(&str, &str)] = &[
    ("annotation", "id"),
    ("appinfo", "source"),
    ("documentation", "source"),
    ("notation", "id name public system"),
];

pub(super) const REFERENCES: [&str; 7] =
    ["type", "base", "ref", "itemType", "memberTypes", "refer", "substitutionGroup"];
