//! A content model in which one child can match two particles.

use epp_types::Xml;

#[allow(dead_code)]
mod bindings {
    epp_types::include_bindings!("ambiguous");
}

#[test]
fn it_is_a_warning_and_each_valid_message_is_typed_and_comes_back() {
    let generated = epp_codegen::Generator::new().schema("ambiguous").generate().unwrap();
    assert!(generated.warnings()[0].contains("the content model is ambiguous"));
    let id = "<id>1</id>";
    let born = "<born>2000-01-31</born>";
    let vat = "<vat>2</vat>";
    for (children, is_valid) in [
        (&[id][..], true),
        (&[id, born], true),
        (&[id, vat], true),
        (&[id, id, born], true),
        (&[id, born, id, vat], true),
        (&[id, born, vat], false),
        (&[id, id, id], false),
    ] {
        let xml = format!("<holder xmlns='urn:example:ambiguous'>{}</holder>", children.concat());
        let holder = bindings::ambiguous::Holder::from_xml(&xml);
        assert_eq!(holder.is_ok(), is_valid, "{xml}");
        if let Ok(holder) = holder {
            epp_types::testing::assert_same(holder.to_xml().unwrap(), xml);
        }
    }
}
