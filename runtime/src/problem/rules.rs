//! The rules of XML and XML Schema. Their names are stable.

use serde::{Deserialize, Serialize};
use std::fmt;

/// Whether a finding makes a message invalid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// The message is valid, but probably not what was meant, or not checked in full.
    Warning,
    /// The message is invalid.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Error { "error" } else { "warning" })
    }
}

/// One thing that a message can get wrong.
#[derive(Debug, PartialEq, Eq)]
pub struct Rule {
    name: &'static str,
    severity: Severity,
    result_code: u16,
    description: &'static str,
}

impl Rule {
    #[doc(hidden)]
    pub const fn new(
        name: &'static str,
        severity: Severity,
        result_code: u16,
        description: &'static str,
    ) -> Self {
        Self { name, severity, result_code, description }
    }

    /// The stable name, as diagnostics and `--allow` have it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether breaking it makes a message invalid.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The usual EPP result code. A diagnostic may carry a more exact one.
    pub fn result_code(&self) -> u16 {
        self.result_code
    }

    /// What the rule demands, in a sentence.
    pub fn description(&self) -> &'static str {
        self.description
    }
}

/// The rules about one value, as opposed to the structure around it.
#[doc(hidden)]
pub static OF_VALUES: [&Rule; 6] =
    [&VALUE_SYNTAX, &VALUE_LENGTH, &VALUE_PATTERN, &VALUE_ENUMERATION, &VALUE_RANGE, &VALUE_DIGITS];

/// Defines rules as statics, and `ALL` to list them.
#[macro_export]
macro_rules! rules {
    ($($constant:ident $name:literal $severity:ident $code:literal $description:literal)*) => {
        $(
            #[doc = $description]
            pub static $constant: $crate::problem::Rule =
                $crate::problem::Rule::new($name, $crate::problem::Severity::$severity, $code, $description);
        )*
        /// Every rule of this module.
        pub static ALL: &[&$crate::problem::Rule] = &[$(&$constant),*];
    };
}

rules! {
    ENCODING "encoding" Error 2001 "The bytes are in a supported encoding, and in the one that is declared."
    XML_SYNTAX "xml-syntax" Error 2001 "The input is one well-formed XML document that declares its prefixes."
    JSON_INPUT "json-input" Error 2001 "JSON input is well formed and describes a valid message."
    DOCTYPE "doctype" Error 2001 "A message has no DOCTYPE."
    LIMIT "limit" Error 2001 "A message stays within the limits on size, depth, attributes, namespaces and diagnostics."
    FRAME "frame" Error 2500 "On a stream, four bytes before each message give its length, their own included, and the whole message follows."
    UNDECLARED_ELEMENT "undeclared-element" Error 2001 "The root, and each element in a strict wildcard, is declared by a schema."
    UNEXPECTED_ELEMENT "unexpected-element" Error 2001 "An element is one that its parent may have."
    MISSING_ELEMENT "missing-element" Error 2003 "Each required element is there."
    ELEMENT_ORDER "element-order" Error 2001 "Elements are in the schema's order."
    TOO_MANY "too-many" Error 2001 "An element occurs no more often than the schema allows."
    UNEXPECTED_TEXT "unexpected-text" Error 2001 "Text stands only where the schema allows text."
    UNEXPECTED_ATTRIBUTE "unexpected-attribute" Error 2001 "An attribute is one that its element may have."
    MISSING_ATTRIBUTE "missing-attribute" Error 2003 "Each required attribute is there."
    VALUE_SYNTAX "value-syntax" Error 2005 "A value is written as its type demands."
    VALUE_LENGTH "value-length" Error 2004 "A value is neither too short nor too long."
    VALUE_PATTERN "value-pattern" Error 2005 "A value matches its type's pattern."
    VALUE_ENUMERATION "value-enumeration" Error 2005 "A value is one of those listed, or the fixed one."
    VALUE_RANGE "value-range" Error 2004 "A value is within its type's bounds."
    VALUE_DIGITS "value-digits" Error 2004 "A number has no more digits than its type allows."
    INSTANCE_TYPE "instance-type" Error 2001 "`xsi:type`, `xsi:nil` and abstract declarations are used as the schema allows."
    IDENTITY "identity" Error 2001 "IDs and keys are unique, and references to them resolve."
    UNREPRESENTABLE "unrepresentable" Error 2102 "The content has a place in the generated types."
    UNKNOWN_NAMESPACE "unknown-namespace" Warning 2103 "An element is in a namespace for which a schema is loaded."
}
