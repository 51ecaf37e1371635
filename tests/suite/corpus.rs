//! The verdicts of Xerces and libxml2 on the reference corpus, and what must survive a round trip.

use crate::common;
use crate::common::shared::{self, Case};
use epp_types::{Lenient, Message, Validator, Writer, xsd::RawElement};

fn assert_verdicts(
    validator: &Validator,
    cases: &[Case],
    expected: impl Fn(&Case) -> Option<bool>,
) -> usize {
    let judged: Vec<_> = cases.iter().filter_map(|case| Some((case, expected(case)?))).collect();
    for (case, is_valid) in &judged {
        let report = validator.validate(&case.xml);
        assert_eq!(report.is_valid(), *is_valid, "{}: {report:?}", case.name);
    }
    judged.len()
}

fn everything() -> Vec<Case> {
    [shared::files(), shared::mutants("core"), shared::mutants("published")]
        .into_iter()
        .flatten()
        .collect()
}

/// Whether the message is whole without any schema but the built-in ones.
fn needs_no_other_schema(case: &Case) -> bool {
    fn is_known(element: &RawElement) -> bool {
        epp_types::SCHEMAS.iter().any(|schema| schema.namespace() == element.namespace())
            && element.children().all(is_known)
    }
    RawElement::from_xml(&case.xml).is_ok_and(|root| is_known(&root))
}

/// A case's message, which is checked to come back equal from its JSON.
fn stored(case: &Case) -> Message {
    let message =
        Message::from_xml(&case.xml).unwrap_or_else(|error| panic!("{}: {error}", case.name));
    let stored = Message::from_json(serde_json::to_vec(&message).unwrap()).unwrap();
    assert_eq!(stored, message, "{}", case.name);
    stored
}

fn rewrite(message: &Message) -> String {
    let writer = Writer::new().indented().with_validator(Validator::new().without_rules());
    writer.write(message).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn the_built_in_schemas_give_the_core_verdicts() {
    let validator = Validator::new().schema_only();
    assert_eq!(assert_verdicts(&validator, &shared::mutants("core"), |case| case.core), 3999);
    assert_eq!(
        assert_verdicts(&validator, &shared::files(), |case| case
            .core
            .filter(|_| case.core == case.published)),
        532
    );
}

#[test]
#[ignore = "needs ../shared"]
fn loaded_schemas_give_the_published_verdicts() {
    let schemas =
        epp_codegen::Generator::new().schema(shared::path("schemas/published")).load().unwrap();
    assert_eq!(
        assert_verdicts(
            &Validator::new().schema_only().with_schemas(schemas),
            &everything(),
            |case| case.published
        ),
        2694
    );
}

#[test]
#[ignore = "needs ../shared"]
#[cfg(all(feature = "contact", feature = "secdns", feature = "rgp"))]
fn the_built_in_schemas_give_the_published_verdicts_on_their_namespaces_and_type_all_of_it() {
    let cases: Vec<_> = everything()
        .into_iter()
        .filter(|case| case.published.is_some() && needs_no_other_schema(case))
        .collect();
    println!("{} cases", cases.len());
    assert!(assert_verdicts(&Validator::new().schema_only(), &cases, |case| case.published) > 1000);
    for case in cases.iter().filter(|case| case.published == Some(true)) {
        let message = stored(case);
        assert!(!rewrite(&message).is_empty());
        let json = serde_json::to_string(&message).unwrap();
        assert!(!json.contains(r#""raw":"#), "{}: {json}", case.name);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_typed_reader_agrees_but_keeps_unknown_namespaces() {
    for case in everything() {
        let report = Validator::new().schema_only().validate(&case.xml);
        let is_unknown_only = report.errors().all(|error| {
            error.summary().starts_with("no schema") && error.path().matches('/').count() > 1
        });
        assert_eq!(
            Message::from_xml(&case.xml).is_ok(),
            is_unknown_only,
            "{}: {report:?}",
            case.name
        );
    }
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn valid_messages_go_through_json_with_nothing_lost_and_xmllint_accepts_them() {
    let mut core = Vec::new();
    for case in
        everything().iter().filter(|case| case.core == Some(true) || case.published == Some(true))
    {
        let xml = rewrite(&stored(case));
        shared::assert_nothing_lost(&case.name, &case.xml, &xml);
        core.extend((case.core == Some(true)).then_some(xml));
    }
    assert_eq!(core.len(), 335 + 1535);
    shared::assert_xmllint_accepts(&shared::path("schemas/published"), shared::CORE, &core);
}

#[test]
#[ignore = "needs ../shared"]
fn no_valid_example_of_the_rfcs_breaks_a_prose_rule() {
    let examples: Vec<_> = shared::files()
        .into_iter()
        .filter(|case| case.name.starts_with("rfc") && case.core == Some(true))
        .collect();
    assert!(assert_verdicts(&Validator::new(), &examples, |_| Some(true)) > 40);
}

#[test]
#[ignore = "needs ../shared"]
fn lenient_reading_finds_deviations_in_exactly_the_invalid_messages_and_loses_no_value() {
    fn values(element: &RawElement) -> Vec<String> {
        let attributes = element
            .content()
            .attributes()
            .iter()
            .filter(|attribute| attribute.name() != "schemaLocation");
        let direct =
            attributes.map(|attribute| attribute.value().to_owned()).chain([element.text()]);
        direct.chain(element.children().flat_map(values)).collect()
    }
    for case in everything() {
        common::robustness::lenient(case.xml.as_bytes());
        let (Ok(root), Ok(lenient)) =
            (RawElement::from_xml(&case.xml), Lenient::from_xml(&case.xml))
        else {
            assert!(
                RawElement::from_xml(&case.xml).is_err() && case.name.ends_with(".xml"),
                "{}",
                case.name
            );
            continue;
        };
        if let Some(is_valid) =
            case.published.or(case.core).filter(|_| needs_no_other_schema(&case))
        {
            assert_eq!(lenient.deviations().is_empty(), is_valid, "{}", case.name);
        }
        let code = root
            .find("response/result")
            .and_then(|result| result.attribute("code"))
            .filter(|code| (1..40).contains(&code.trim().len()));
        assert!(code.is_none() || lenient.result_code().is_some(), "{}", case.name);

        // Letters and digits are compared, since JSON and XML escape the rest differently.
        let json = serde_json::to_string(&lenient).unwrap().to_lowercase();
        let words = values(&root).join(" ").to_lowercase();
        for word in words.split(|c: char| !c.is_alphanumeric()).filter(|word| word.len() > 1) {
            assert!(
                json.contains(word.trim_start_matches('0')),
                "{}: `{word}` is not in {json}",
                case.name
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_long_client_id_needs_the_centralnic_schemas_and_diff_says_so() {
    let dialect = shared::path("schemas/dialects/centralnic");
    let login = common::example("login").replace("<clID>shop<", "<clID>a-registrar-of-20-ch<");
    assert_eq!(common::broken(&login), ["value-length"]);
    let schemas = epp_codegen::Generator::new().schema(&dialect).load().unwrap();
    assert!(Validator::new().with_schemas(schemas).validate(&login).is_valid());

    let changes = epp_codegen::diff(
        shared::path("schemas/published/eppcom-1.0.xsd"),
        dialect.join("eppcom-1.0.xsd"),
    )
    .unwrap();
    assert_eq!(
        changes.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["eppcom clIDType: maxLength changes from 16 to 64"]
    );
}
