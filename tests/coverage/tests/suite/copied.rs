//! A folder with its own copy of a standard schema.

use epp_types::{Command, Xml, contact};

#[allow(dead_code)]
mod bindings {
    epp_types::include_bindings!("copied");
}

#[test]
fn an_extension_pairs_with_the_copy_and_with_the_standard_type() {
    let badge = || {
        bindings::badge::Create::from_xml("<create xmlns='urn:example:badge-1.0'>gold</create>")
            .unwrap()
    };
    let whole = include_str!("../../../../examples/messages/contact-create.xml");
    let start = whole.find("<contact:create").unwrap();
    let xml = &whole[start..whole.find("</create>").unwrap()];
    let standard = Command::new(contact::Create::from_xml(xml).unwrap()).extend(badge());
    let copy = Command::new(bindings::contact::Create::from_xml(xml).unwrap()).extend(badge());
    assert!(standard.to_xml().unwrap().contains("gold"));
    assert_eq!(standard.to_xml(), copy.to_xml());
}
