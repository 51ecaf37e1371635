//! The envelope that a dialect brings along has sound names, and still answers to its first ones.

use epp_types::Xml;

#[allow(dead_code)]
mod both {
    epp_types::include_bindings!("both");
}

#[test]
fn the_sound_names_and_the_former_ones_are_of_the_same_items() {
    let xml = include_str!("../../../../examples/messages/domain-check-response.xml");
    let message: both::xml::Message = both::ietf_epp::Message::from_xml(xml).unwrap();
    let both::xml::Message::Response(response) = message else { panic!() };
    let both::xml::ResData::UrnIetfParamsXmlNsDomain10ChkData(data) = &response.data[0] else {
        panic!()
    };
    let former: &both::urn_ietf_params_xml_ns_domain_1_0::ChkData = data;
    let sound: Option<&both::ietf_domain::ChkData> = response.data[0].as_ietf_domain_chk_data();
    assert_eq!(sound, Some(former));
}
