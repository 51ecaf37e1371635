//! What XML Schema 1.0 lets each of its elements have. xsd-parser reads 1.1 too, and does not say
//! where a file goes wrong.

use epp_runtime::report::nearest;

pub const FACETS: &str = "minExclusive minInclusive maxExclusive maxInclusive totalDigits fractionDigits length minLength maxLength enumeration whiteSpace pattern";
const PARTICLES: &str = "group all choice sequence";
const ATTRIBUTES: &str = "attribute attributeGroup anyAttribute";
const XSD_1_1: &str = "assert assertion alternative openContent defaultOpenContent override explicitTimezone \
    notNamespace notQName defaultAttributes defaultAttributesApply xpathDefaultNamespace inheritable";

/// The attributes that an element can have, apart by spaces.
fn attributes_of(element: &str) -> &'static str {
    match element {
        "schema" => {
            "targetNamespace version finalDefault blockDefault attributeFormDefault elementFormDefault"
        }
        "include" | "redefine" => "schemaLocation",
        "import" => "namespace schemaLocation",
        "element" => {
            "name ref type substitutionGroup minOccurs maxOccurs default fixed nillable abstract final block form"
        }
        "attribute" => "name ref type use default fixed form",
        "attributeGroup" => "name ref",
        "simpleType" => "name final",
        "complexType" => "name mixed abstract final block",
        "simpleContent" => "",
        "complexContent" => "mixed",
        "restriction" | "extension" => "base",
        "list" => "itemType",
        "union" => "memberTypes",
        "group" => "name ref minOccurs maxOccurs",
        "all" | "choice" | "sequence" => "minOccurs maxOccurs",
        "any" => "namespace processContents minOccurs maxOccurs",
        "anyAttribute" => "namespace processContents",
        "unique" | "key" => "name",
        "keyref" => "name refer",
        "selector" | "field" => "xpath",
        _facet => "value fixed",
    }
}

/// The children that an element can have, as lists of names apart by spaces.
fn children_of(element: &str) -> &'static [&'static str] {
    match element {
        "schema" => &[
            "include import redefine simpleType complexType group attributeGroup element attribute notation",
        ],
        "redefine" => &["simpleType complexType group attributeGroup"],
        "element" => &["simpleType complexType unique key keyref"],
        "attribute" | "list" | "union" => &["simpleType"],
        "attributeGroup" => &[ATTRIBUTES],
        "simpleType" => &["restriction list union"],
        "complexType" => &["simpleContent complexContent", PARTICLES, ATTRIBUTES],
        "simpleContent" | "complexContent" => &["restriction extension"],
        "restriction" => &["simpleType", FACETS, PARTICLES, ATTRIBUTES],
        "extension" => &[PARTICLES, ATTRIBUTES],
        "group" => &["all choice sequence"],
        "all" => &["element"],
        "choice" | "sequence" => &["element group choice sequence any"],
        "unique" | "key" | "keyref" => &["selector field"],
        _ => &[],
    }
}

fn check<'a>(
    name: &str,
    complaint: String,
    allowed: impl Iterator<Item = &'a str> + Clone,
) -> Result<(), String> {
    match name {
        _ if allowed.clone().any(|allowed| allowed == name) => Ok(()),
        _ if XSD_1_1.split_whitespace().any(|word| word == name) => {
            Err(format!("`{name}` is XML Schema 1.1, which is not supported"))
        }
        _ => Err(complaint
            + &nearest(name, allowed)
                .map(|near| format!("; did you mean `{near}`?"))
                .unwrap_or_default()),
    }
}

pub fn check_child(parent: &str, child: &str) -> Result<(), String> {
    check(
        child,
        format!("<{child}> is not allowed in <{parent}>"),
        children_of(parent).iter().flat_map(|names| names.split(' ')),
    )
}

pub fn check_attribute(element: &str, attribute: &str, value: &str) -> Result<(), String> {
    check(
        attribute,
        format!("<{element}> has no attribute `{attribute}`"),
        attributes_of(element).split(' '),
    )?;
    let is_count = !value.is_empty()
        && value.trim_start_matches('+').bytes().all(|byte| byte.is_ascii_digit());
    let expected = match attribute {
        "name" if !epp_runtime::lexical::is_nc_name(value) => "a name without a colon",
        "name" if value.len() > epp_runtime::MAX_NAME => {
            return Err(format!("a name can have {} bytes at most", epp_runtime::MAX_NAME));
        }
        "name" if (element, value) == ("attribute", "xmlns") => "a name that XML does not reserve",
        "minOccurs" if !is_count => "a count",
        "maxOccurs" if !is_count => "unbounded|a count",
        "use" => "optional|required|prohibited",
        "form" | "elementFormDefault" | "attributeFormDefault" => "qualified|unqualified",
        "processContents" => "strict|lax|skip",
        "mixed" | "abstract" | "nillable" => "true|false|1|0",
        _ => return Ok(()),
    };
    if expected.split('|').any(|word| word == value && !word.contains(' ')) {
        return Ok(());
    }
    Err(format!("`{attribute}` cannot be `{value}`; expected {}", expected.replace('|', ", ")))
}

/// The attribute that an element cannot do without.
pub fn required_attribute(element: &str) -> Option<&'static str> {
    match element {
        "include" | "redefine" => Some("schemaLocation"),
        "extension" => Some("base"),
        "selector" | "field" => Some("xpath"),
        _ => FACETS.split(' ').any(|facet| facet == element).then_some("value"),
    }
}
