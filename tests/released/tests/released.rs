//! Checked-in bindings of the first release, on today's library.

use epp_released::{coverage::all, dialect, extension::voucher};
use epp_types::{Command, Message, Validator, Writer, Xml, domain};

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn an_extension_goes_into_a_command_comes_out_typed_and_stays_secret() {
    let redeem = voucher::Redeem::new("GIFT-2030".parse().unwrap());
    let command = Command::new(domain::Delete::new("a.example".parse().unwrap()))
        .with_extension(redeem.clone());
    let Message::Command(read) = Message::from_xml(command.to_xml().unwrap()).unwrap() else {
        panic!()
    };
    assert_eq!(read.find_extension(), Ok(Some(redeem)));
    assert!(!command.to_redacted_xml().contains("GIFT"));
}

#[test]
fn a_dialect_has_its_own_message_and_serves_as_a_profile() {
    let standard = include_str!("../../../examples/messages/domain-create.xml");
    let moved = standard.replace("urn:ietf:params:xml:ns:", "https://reg.example/");
    let message = dialect::epp::Message::from_xml(&moved).unwrap();
    assert_eq!(Writer::new().indented().write(&message).unwrap(), moved);
    assert_eq!(
        serde_json::from_value::<dialect::epp::Message>(serde_json::to_value(&message).unwrap())
            .unwrap(),
        message
    );
    assert_eq!(
        Validator::new().with_dialect(dialect::SCHEMAS).read(&moved),
        Message::from_xml(standard)
    );
}

#[test]
fn the_constructs_are_checked_and_written() {
    let xml =
        |byte: &str| format!("<builtins xmlns='urn:example:all'><byte>{byte}</byte></builtins>");
    assert!(all::Builtins::from_xml(xml("-128")).unwrap().to_xml().unwrap().contains(">-128<"));
    assert_eq!(all::Builtins::from_xml(xml("128")).unwrap_err().first().rule(), "value-range");
}

#[test]
fn tables_that_complete_a_dialect_still_compile() {
    use epp_types::__private::tables::{Namespace, Schema};
    static NAMESPACE: Namespace = Namespace::new("urn:example:a", "a");
    static SCHEMA: Schema = Schema::new(&NAMESPACE, &[], &[], &[]).filler(true);
    assert_eq!(SCHEMA.namespace(), "urn:example:a");
}
