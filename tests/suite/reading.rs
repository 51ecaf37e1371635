//! Strict reading: what a diagnostic says, and where.

use crate::common;
use crate::common::{broken, command, data, message, object, response, verb};
use epp_types::{Message, Validator, epp};

fn first(xml: &str) -> String {
    Message::from_xml(xml).unwrap_err().first().message().to_owned()
}

#[test]
fn a_diagnostic_has_its_rule_path_position_and_what_is_found_and_allowed() {
    let xml = verb("domain", "create", "<name>é.example</name>\r\n<contact>abc</contact>\n é<contact type='tec'>abc</contact><authInfo><pw/></authInfo>").replace(" é<", "\t <");
    let error = Message::from_xml(xml).unwrap_err();
    let found = error.first();
    assert_eq!(
        (found.rule(), found.line(), found.column(), found.result_code()),
        ("value-enumeration", 3, 12, 2005)
    );
    assert_eq!(found.path(), "/epp/command/create/domain:create/domain:contact[2]/@type");
    assert_eq!(
        (found.found(), found.allowed(), found.help()),
        (Some("tec"), Some("`admin`, `billing` or `tech`"), Some("did you mean `tech`?"))
    );
}

#[test]
fn columns_count_characters() {
    let xml = format!("{}\n<!--é😀--><nope/></epp>", common::EPP);
    assert_eq!(Message::from_xml(xml).unwrap_err().first().column(), 10);
}

#[test]
fn every_error_is_reported_in_the_order_of_the_text() {
    let xml = verb(
        "domain",
        "create",
        "<name/><period unit='d'>100</period><registrant>x</registrant>stray<authInfo a='1'><pw/></authInfo>",
    );
    assert_eq!(
        broken(&xml),
        [
            "value-length",
            "value-range",
            "value-enumeration",
            "value-length",
            "unexpected-text",
            "unexpected-attribute"
        ]
    );
    assert!(
        Message::from_xml(&xml).unwrap_err().to_string().ends_with("[value-length] (and 5 more)")
    );
}

#[test]
fn one_fault_in_the_children_gives_one_diagnostic_that_names_it() {
    let name = "<name>a.example</name>";
    let date = "<crDate>2030-01-31T09:00:00Z</crDate>";
    for (body, expected) in [
        (
            format!("{date}{name}"),
            "<domain:name> is out of order; expected it before <domain:crDate>",
        ),
        (date.to_owned(), "<domain:creData> lacks <domain:name>"),
        (
            format!("{name}{name}{date}"),
            "<domain:name> is one too many in <domain:creData>; expected at most 1",
        ),
        (
            format!("<nmae>a</nmae>{date}"),
            "<domain:nmae> is not allowed in <domain:creData>; expected <domain:name>; did you mean `name`?",
        ),
        (
            format!("<name xmlns=''>a</name>{date}"),
            "<name> is in no namespace; expected <domain:name>; put it in the namespace `urn:ietf:params:xml:ns:domain-1.0`",
        ),
        (
            format!("<name>a<b/></name>{date}"),
            "<domain:b> is not allowed in <domain:name>; expected text only",
        ),
    ] {
        let xml = data("domain", "creData", &body);
        assert_eq!((first(&xml).as_str(), broken(&xml).len()), (expected, 1));
    }
    let both = verb(
        "domain",
        "update",
        &format!(
            "{name}<add><ns><hostObj>b.example</hostObj><hostAttr><hostName>c.example</hostName></hostAttr></ns></add>"
        ),
    );
    assert_eq!(
        first(&both),
        "<domain:hostAttr> cannot stand beside <domain:hostObj>; expected only one of the two"
    );
}

#[test]
fn lengths_count_characters_and_enumerations_compare_values() {
    let login = |id: &str| common::example("login").replace(">shop<", &format!(">{id}<"));
    assert_eq!(
        [" a \n\t b ", &"😀".repeat(16), &"😀".repeat(17), " ab "]
            .map(|id| broken(login(id)).len()),
        [0, 0, 1, 1]
    );
    let Ok(Message::Response(padded)) =
        Message::from_xml(response(1000, "").replace("1000", " +01000 "))
    else {
        panic!()
    };
    assert_eq!(padded.code(), epp::ResultCode::Success);
}

#[test]
fn an_unknown_namespace_is_kept_warned_about_or_refused() {
    let xml = command(
        "<logout/><extension><f:fee xmlns:f='urn:example:fee-1.0' a='1'> <f:b>2</f:b></f:fee></extension>",
    );
    let Ok(Message::Command(read)) = Message::from_xml(&xml) else { panic!() };
    let [epp::Extension::Other(raw)] = &read.extensions[..] else { panic!() };
    assert_eq!(raw.to_xml(), r#"<f:fee xmlns:f="urn:example:fee-1.0" a="1"> <f:b>2</f:b></f:fee>"#);
    assert!(Validator::new().validate(&xml).is_valid() && broken(&xml) == ["unknown-namespace"]);
    assert_eq!(Validator::new().schema_only().validate(&xml).errors().count(), 1);
    assert_eq!(
        broken(command(&format!("<renew>{}</renew>", object("host", "renew", "")))),
        ["undeclared-element"]
    );
}

#[test]
fn flags_take_what_any_type_takes_and_what_is_declared_in_them_is_checked() {
    let Ok(Message::Hello(content)) = Message::from_xml(message("<hello a='1'>x<b/></hello>"))
    else {
        panic!()
    };
    assert_eq!((content.attributes().len(), content.nodes().len()), (1, 2));
    assert_eq!(
        first(&message(&format!("<hello>{}</hello>", object("host", "info", "")))),
        "<host:info> lacks <host:name>"
    );
}

#[test]
fn what_quick_xml_lets_through_is_still_not_well_formed() {
    for body in [
        "<hello>\u{1}</hello>",
        "<hello>\u{fffe}</hello>",
        "<hello>&#0;</hello>",
        "<hello>&#xD800;</hello>",
        "<hello>&#X41;</hello>",
        "<hello>&nbsp;</hello>",
        "<hello>]]></hello>",
        "<hello a='1' a='2'/>",
        "<hello a='1'b='2'/>",
        "<hello a=1/>",
        "<hello a/>",
        "<hello a='<'/>",
        "<hello a='&'/>",
        "<hello 1a='1'/>",
        "<hello xmlns:a='u' xmlns:b='u' a:x='1' b:x='2'/>",
        "<x:hello/>",
        "<hello x:a='1'/>",
        "<hello xmlns:a=''/>",
        "<hello xmlns:a='u' xmlns:a='v'/>",
        "<hello xmlns:xml='u'/>",
        "<hello/a></hello/a>",
        "<hello/ >",
        "<hello//>",
        "<hello><1/></hello>",
        "<hello><a:b:c xmlns:a='u'/></hello>",
        "<hello><!-- a -- b --></hello>",
        "<hello><?xml version='1.0'?></hello>",
        "<hello>",
        "<hello></Hello>",
    ] {
        assert_eq!(broken(message(body)), ["xml-syntax"], "{body}");
    }
    let hello = message("<hello/>");
    for xml in [
        format!("{hello}x"),
        format!("{hello}&amp;"),
        format!("<![CDATA[ ]]>{hello}"),
        format!("<?xml encoding='UTF-8'?>{hello}"),
        common::EPP.to_owned(),
    ] {
        assert_eq!(broken(&xml), ["xml-syntax"], "{xml}");
    }
}
