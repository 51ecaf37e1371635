//! The compiled bindings agree with the recorded verdicts, and hold the valid messages typed.

use crate::roots;
use crate::shared;

use epp_published::{centralnic, moved};
use epp_types::xsd::RawElement;
use epp_types::{Command, Message, Validator, Writer, Xml, domain};

fn validator() -> Validator {
    Validator::new().schema_only().with_schemas(epp_published::SCHEMAS)
}

fn cases() -> Vec<shared::Case> {
    shared::files().into_iter().chain(shared::mutants("published")).collect()
}

#[test]
fn compiled_bindings_give_the_published_verdicts() {
    assert_eq!((epp_published::SCHEMAS.len(), cases().len()), (72, 2694));
    for case in cases() {
        assert_eq!(
            Some(validator().validate(&case.xml).is_valid()),
            case.published,
            "{}",
            case.name
        );
        assert_eq!(
            Some(validator().read::<Message>(&case.xml).is_ok()),
            case.published,
            "{}",
            case.name
        );
    }
}

#[test]
fn each_payload_of_a_valid_message_goes_through_its_type_and_json_with_nothing_lost() {
    let roots = roots::published();
    let mut count = 0;
    for case in cases().iter().filter(|case| case.published == Some(true)) {
        let message = RawElement::from_xml(&case.xml).unwrap();
        for payload in roots::payloads(&message) {
            let again = roots
                .iter()
                .find_map(|root| (root.retype)(payload))
                .unwrap_or_else(|| panic!("{}: no type for {payload:?}", case.name));
            shared::assert_nothing_lost(&case.name, &payload.to_xml(), &again.to_xml());
            count += 1;
        }
    }
    println!("{count} payloads");
    assert!(count > 900);
}

#[test]
fn arbitrary_values_of_every_top_level_type_come_back_equal() {
    for (index, root) in roots::published().iter().enumerate() {
        let made = (0..10).filter_map(root.arbitrary);
        assert!(made.count() >= 8, "type {index} of epp_published.rs");
    }
}

#[test]
fn several_extensions_go_into_one_command_and_come_out_typed()
-> Result<(), Box<dyn std::error::Error>> {
    use epp_published::{allocation_token::AllocationToken, idn};
    let token = AllocationToken("abc123".parse()?);
    let table = idn::Data::new("de".parse()?);
    let command = Command::new(domain::Check::new(["a.example".parse()?]))
        .with_extension(token.clone())
        .with_extension(table.clone());
    let Message::Command(read) = validator().read(command.to_xml()?)? else { panic!() };
    assert_eq!((read.find_extension()?, read.find_extension()?), (Some(token), Some(table)));
    Ok(())
}

#[test]
fn a_long_client_id_is_refused_by_default_and_taken_by_the_dialect_both_ways()
-> Result<(), Box<dyn std::error::Error>> {
    let id = "a-registrar-of-20-ch";
    let xml = std::fs::read_to_string("../../examples/messages/login.xml")?
        .replace(">shop<", &format!(">{id}<"));
    assert!(Message::from_xml(&xml).is_err() && epp_types::eppcom::ClId::new(id).is_err());
    let message = centralnic::epp::Message::from_xml(&xml)?;
    assert!(matches!(&message, centralnic::epp::Message::Command(command)
        if matches!(&command.action, centralnic::epp::Action::Login(login) if login.cl_id == centralnic::eppcom::ClId::new(id)?)));
    assert_eq!(Writer::new().indented().write(&message)?, xml);
    assert!(!format!("{message:?}").contains("sesame"));
    Ok(())
}

#[test]
fn a_core_under_other_namespaces_has_its_own_facets_and_the_prose_rules()
-> Result<(), Box<dyn std::error::Error>> {
    use moved::{domain, epp};
    let renew = |name: &str| -> Result<_, epp_types::ValueError> {
        let body = domain::Renew::new(name.parse()?, "2030-01-31".parse()?);
        Ok(epp::Message::Command(epp::Command::new(epp::Action::Renew(body.into()))))
    };
    let xml = renew("a.example")?.to_xml()?;
    assert!(xml.contains(r#"<epp xmlns="https://registry.example/xml/epp-1.0"><command><renew><domain:renew xmlns:domain="https:"#), "{xml}");
    assert_eq!(epp::Message::from_xml(&xml)?, renew("a.example")?);
    assert_eq!(renew("-.example")?.to_xml().unwrap_err().first().rule(), "name-syntax");
    assert!(
        domain::PeriodLength::new(11).is_err() && epp_types::domain::PeriodLength::new(11).is_ok()
    );
    Ok(())
}
