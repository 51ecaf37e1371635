//! Each type of a list is replaced by each other one, and the validator says what `diff` must report.

use crate::common::{is_valid, single};
use epp_codegen::{ChangeKind, Generator};

/// Checks each pair of `types`, which are the contents of element declarations.
fn check_pairs(types: &[String], contents: &[String]) {
    let element = |name: String, ty: &String| format!("<element name='{name}'>{ty}</element>\n");
    let all: String =
        types.iter().enumerate().map(|(index, ty)| element(format!("e{index}"), ty)).collect();
    let all = single(&all);
    let schemas = Generator::new().schema(&all).load().unwrap();
    let takes = |index: usize, content: &String| {
        is_valid(schemas, &format!("<e{index} xmlns='urn:t'>{content}</e{index}>"))
    };
    let verdicts: Vec<Vec<_>> = (0..types.len())
        .map(|index| contents.iter().map(|content| takes(index, content)).collect())
        .collect();
    let mut misses = Vec::new();
    for (new, replacement) in types.iter().enumerate() {
        let replaced: String =
            (0..types.len()).map(|old| element(format!("e{old}"), replacement)).collect();
        let changes = epp_codegen::diff(&all, single(&replaced)).unwrap();
        for (old, original) in types.iter().enumerate() {
            let component = format!("<e{old}>");
            let is_reported = |kind| {
                changes.iter().any(|change| {
                    change.component.starts_with(&component) && change.kinds.contains(&kind)
                })
            };
            for (index, content) in contents.iter().enumerate() {
                let kind = match (verdicts[old][index], verdicts[new][index]) {
                    (true, false) => ChangeKind::OldMessagesRefused,
                    (false, true) => ChangeKind::OldReadersRefuse,
                    _ => continue,
                };
                if !is_reported(kind) {
                    misses.push(format!("{kind:?} for {content:?}: {original} to {replacement}"));
                    break;
                }
            }
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
#[ignore = "takes several seconds"]
fn a_simple_type_that_takes_other_texts_is_reported() {
    let restricted = |base: &str, facet: &str| {
        let facet = facet.split_once('=').map(|(name, value)| format!("<{name} value='{value}'/>"));
        format!(
            "<simpleType><restriction base='{base}'>{}</restriction></simpleType>",
            facet.unwrap_or_default()
        )
    };
    let plain = "string token NCName NMTOKEN NMTOKENS language anyURI boolean decimal integer byte \
        unsignedByte float date dateTime gYear hexBinary base64Binary";
    let mut types: Vec<_> = plain.split(' ').map(|base| restricted(base, "")).collect();
    for base in ["string", "normalizedString", "token", "hexBinary", "base64Binary", "NMTOKENS"] {
        types.extend(["maxLength=2", "minLength=2"].map(|facet| restricted(base, facet)));
    }
    for base in ["string", "token", "int", "decimal"] {
        types.extend(["enumeration=1", "pattern=[0-9]"].map(|facet| restricted(base, facet)));
    }
    for base in ["int", "decimal", "float"] {
        types.extend(["maxInclusive=1", "maxExclusive=2"].map(|facet| restricted(base, facet)));
    }
    types.extend(["totalDigits=1", "fractionDigits=0"].map(|facet| restricted("decimal", facet)));
    for body in
        ["union memberTypes='int date'", "union memberTypes='boolean int'", "list itemType='int'"]
    {
        types.push(format!("<simpleType><{body}/></simpleType>"));
    }
    let texts = "| |1| 1 |01|+1|1.0|1.5|1.|-1|-0|2|300|1e0|INF|1 2|1  2|1 2 3|a|a |ab|a b|a:b|true|en-GB|abcd|YQ==|YWI=|\
        0aff|0aff0a|%|2030|2030-01-01|2030-01-01T00:00:00Z|\t1|99999999999";
    check_pairs(&types, &texts.split('|').map(str::to_owned).collect::<Vec<_>>());
}

#[test]
#[ignore = "takes several seconds"]
fn a_content_model_that_takes_other_children_is_reported() {
    let mut types = vec![
        "<complexType/>".to_owned(),
        "<complexType mixed='true'/>".to_owned(),
        "<complexType><choice/></complexType>".to_owned(),
        "<simpleType><restriction base='token'/></simpleType>".to_owned(),
        "<complexType><simpleContent><extension base='token'/></simpleContent></complexType>".to_owned(),
        "<complexType><sequence><any processContents='lax'/></sequence></complexType>".to_owned(),
        "<complexType><sequence><any processContents='skip' maxOccurs='2'/></sequence></complexType>".to_owned(),
        String::new(),
    ];
    let counts = ["", "minOccurs='0'", "maxOccurs='2'"];
    let child = |name: &str, count: &str| format!("<element name='{name}' type='token' {count}/>");
    for group in ["sequence", "choice"] {
        for count in counts {
            let around = |children: String| {
                format!("<complexType><{group} {count}>{children}</{group}></complexType>")
            };
            types.extend(counts.map(|count| around(child("a", count) + &child("b", ""))));
            types.push(around(child("b", "") + &child("a", "")));
            types.push(around(child("a", "")));
            types.push(around(format!(
                "{}<choice>{}{}</choice>",
                child("c", ""),
                child("a", ""),
                child("b", "")
            )));
        }
    }
    types.push(format!(
        "<complexType><all>{}{}</all></complexType>",
        child("a", ""),
        child("b", counts[1])
    ));
    let mut contents = vec![String::new()];
    for index in 0..40 {
        let start = contents[index].clone();
        contents.extend(["a", "b", "c"].map(|name| format!("{start}<{name}/>")));
    }
    contents.extend(["text", " ", "<a><b/></a>"].map(str::to_owned));
    check_pairs(&types, &contents);
}
