//! The compiled bindings agree with the recorded verdicts, and hold the valid messages typed.

#[allow(dead_code)]
#[path = "../../common/shared.rs"]
mod shared;

use arbitrary::{Arbitrary, Unstructured};
use epp_published::{centralnic, moved};
use epp_types::xsd::RawElement;
use epp_types::{Command, IntoElement, Message, Payload, Validator, Writer, Xml, domain};
use serde::{Serialize, de::DeserializeOwned};
use std::fmt::Debug;

fn validator() -> Validator {
    Validator::new().schema_only().with_schemas(epp_published::SCHEMAS)
}

/// What can be done with one top-level type.
struct Root {
    /// The element again, after it was typed and stored as JSON; `None` if it is another element.
    retype: fn(&RawElement) -> Option<RawElement>,
    arbitrary: fn(&[u8]) -> Option<String>,
}

fn root<T: Xml + PartialEq + Debug + Serialize + DeserializeOwned + for<'a> Arbitrary<'a>>() -> Root
{
    Root {
        retype: |raw| {
            let typed: T = raw.get().unwrap()?;
            let json = serde_json::to_string(&typed).unwrap();
            assert_eq!(serde_json::from_str::<T>(&json).unwrap(), typed);
            assert!(!json.contains(r#""raw":"#), "{json}");
            Some(typed.into_raw())
        },
        arbitrary: |bytes| {
            let value = T::arbitrary(&mut Unstructured::new(bytes)).ok()?;
            let xml = Writer::new().with_validator(validator()).write(&value).unwrap();
            assert_eq!(T::from_xml(&xml).unwrap(), value);
            Some(xml)
        },
    }
}

fn roots() -> Vec<Root> {
    macro_rules! roots {
        ($($name:ty),*) => { vec![$(root::<$name>()),*] };
    }
    include!(concat!(env!("OUT_DIR"), "/roots.rs"))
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
    let (roots, mut count) = (roots(), 0);
    for case in cases().iter().filter(|case| case.published == Some(true)) {
        let message = RawElement::from_xml(&case.xml).unwrap();
        let holders = message
            .children()
            .flat_map(|body| body.children().chain([body]))
            .filter(|holder| !matches!(holder.name(), "hello" | "logout"));
        let is_core = |element: &RawElement| {
            shared::CORE.iter().any(|name| {
                element.namespace().strip_prefix("urn:ietf:params:xml:ns:") == Some(name)
            })
        };
        for payload in holders.flat_map(RawElement::children).filter(|payload| !is_core(payload)) {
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
    for (index, root) in roots().iter().enumerate() {
        let made = (0..10).filter_map(|seed| {
            let mut bytes = vec![0; 8192];
            fastrand::Rng::with_seed(seed).fill(&mut bytes);
            (root.arbitrary)(&bytes)
        });
        assert!(made.count() >= 8, "type {index} of roots.rs");
    }
}

#[test]
fn several_extensions_go_into_one_command_and_come_out_typed()
-> Result<(), Box<dyn std::error::Error>> {
    use epp_published::{allocation_token::AllocationToken, idn};
    let (token, table) = (AllocationToken("abc123".parse()?), idn::Data::new("de".parse()?));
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
