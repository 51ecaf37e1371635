//! Reading what registries really send.

use crate::common;
use crate::common::{data, example, message, object, response};
use epp_types::epp::{Poll, ResData};
use epp_types::{Command, Lenient, Message, ResultCode, Validator, Writer, domain};

fn read(xml: &str, rules: &[&str]) -> Lenient {
    common::robustness::lenient(xml.as_bytes());
    let lenient = Lenient::from_xml(xml).unwrap();
    assert_eq!(
        lenient.deviations().iter().map(|deviation| deviation.rule()).collect::<Vec<_>>(),
        rules
    );
    lenient
}

/// An info response that was read leniently.
struct Info {
    data: domain::InfData,
    lenient: Lenient,
}

fn info(from: &str, to: &str, rules: &[&str]) -> Info {
    assert!(example("domain-info-response").contains(from));
    let lenient = read(&example("domain-info-response").replacen(from, to, 1), rules);
    Info { data: lenient.find().unwrap(), lenient }
}

fn clean() -> domain::InfData {
    info("", "", &[]).data
}

fn texts(lenient: &Lenient) -> Vec<&str> {
    lenient.deviations().iter().filter_map(|deviation| deviation.text()).collect()
}

#[test]
fn children_out_of_order_stay_typed() {
    let dates = "<name>a.example</name><exDate>2031-01-31T09:00:00Z</exDate><crDate>2030-01-31T09:00:00Z</crDate>";
    let xml = response(
        1301,
        &format!(
            "<resData>{}</resData><msgQ count='1' id='q-1'/>",
            object("domain", "creData", dates)
        ),
    );
    let lenient = read(&xml, &["element-order", "element-order"]);
    let created: domain::CreData = lenient.find().unwrap();
    assert_eq!((created.cr_date.year(), created.ex_date.unwrap().year()), (2030, 2031));
    assert_eq!(lenient.response().unwrap().msg_q.as_ref().unwrap().id, "q-1");
}

#[test]
fn values_past_their_facets_stay_typed() {
    assert_eq!(info("D40417_SANDBOX-EX", "ROID123", &["value-pattern"]).data.roid, "ROID123");
    assert_eq!(
        info("clID>shop<", "clID>a-registrar-with-a-long-id<", &["value-length"]).data.cl_id,
        "a-registrar-with-a-long-id"
    );
    assert_eq!(info("clID>shop<", "clID>x<", &["value-length"]).data.cl_id, "x");
    let reason = "r".repeat(40);
    let checked = read(
        &data(
            "domain",
            "chkData",
            &format!("<cd><name avail='0'>a.example</name><reason>{reason}</reason></cd>"),
        ),
        &["value-length"],
    );
    assert_eq!(
        checked.find::<domain::ChkData>().unwrap().cds[0].reason.as_ref().unwrap().value.as_str(),
        reason
    );
}

#[test]
fn unknown_enumeration_values_stay_typed() {
    assert_eq!(
        info("\"admin\"", "\"onsite\"", &["value-enumeration"]).data.contacts[0]
            .role
            .unwrap()
            .as_str(),
        "onsite"
    );
    assert!(
        matches!(info("clientDeleteProhibited", "vendorLock", &["value-enumeration"]).data.statuses[0].value, domain::StatusValue::Unlisted(text) if text.as_str() == "vendorLock")
    );
    let transfer = read(
        &example("poll-response").replace(">pending<", ">Transferred<"),
        &["value-enumeration"],
    );
    assert_eq!(transfer.find::<domain::TrnData>().unwrap().tr_status.as_str(), "Transferred");
    let code = read(&response(2999, ""), &["value-enumeration"]).response().unwrap().code();
    assert_eq!((code.code(), code.is_success()), (2999, false));
}

#[test]
fn lists_past_their_bounds_stay_typed() {
    let status = r#"<domain:status s="clientDeleteProhibited"/>"#;
    assert_eq!(info(status, &status.repeat(12), &["too-many"]).data.statuses.len(), 13);
}

#[test]
fn empty_optional_elements_read_as_absent() {
    assert_eq!(info(">holder-1<", "><", &["value-length"]).data.registrant, None);
    assert_eq!(info("2030-02-01T14:30:00.0Z", "", &["value-syntax"]).data.up_date, None);
    assert_eq!(
        info("<domain:pw>sourdough-77</domain:pw>", "", &["missing-element"]).data.auth_info,
        None
    );
}

#[test]
fn what_has_no_field_is_in_a_deviation_with_its_text() {
    let kept = |from: &str, to: &str, rule: &str, text: &str| {
        let Info { data, lenient } = info(from, to, &[rule]);
        assert_eq!(texts(&lenient), [text]);
        assert!(
            serde_json::to_string(&lenient)
                .unwrap()
                .contains(&serde_json::to_string(text).unwrap())
        );
        data
    };
    let element = |name: &str, text: &str| {
        format!(r#"<domain:{name} xmlns:domain="{}">{text}</domain:{name}>"#, domain::NAMESPACE)
    };
    assert_eq!(
        kept("<domain:name>", "<domain:name idn='de'>", "unexpected-attribute", "de"),
        clean()
    );
    assert_eq!(
        kept(
            "</domain:name>",
            "</domain:name><domain:zone>eu</domain:zone>",
            "unexpected-element",
            &element("zone", "eu")
        ),
        clean()
    );
    assert_eq!(
        kept(
            "</domain:clID>",
            "</domain:clID><domain:clID>twin</domain:clID>",
            "too-many",
            &element("clID", "twin")
        ),
        clean()
    );
    assert_eq!(
        kept("</domain:roid>\n        ", "</domain:roid>oops", "unexpected-text", "oops"),
        clean()
    );
    assert_eq!(
        kept("2032-01-31T09:00:05.0Z", "never", "value-syntax", &element("exDate", "never"))
            .ex_date,
        None
    );
}

#[test]
fn date_times_with_a_space_or_no_zone_stay_typed_and_cannot_be_sent() {
    for (text, rules, refusal) in [
        ("2032-01-31 09:00:05Z", &["value-syntax"][..], "value-syntax"),
        ("2032-01-31T09:00:05", &[], "date-time-utc"),
    ] {
        let Info { data, lenient } = info("2032-01-31T09:00:05.0Z", text, rules);
        assert_eq!(data.ex_date.unwrap().to_utc().ok(), clean().ex_date);
        assert_eq!(lenient.message().unwrap().to_xml().unwrap_err().first().rule(), refusal);
    }
}

#[test]
fn a_payload_without_a_required_date_is_raw_and_the_rest_stays_typed() {
    let date = "<domain:reDate>2030-03-01T08:00:00.0Z</domain:reDate>";
    let lenient = read(&example("poll-response").replace(date, ""), &["missing-element"]);
    let response = lenient.response().unwrap();
    let [ResData::Other(raw)] = &response.data[..] else { panic!() };
    assert_eq!(raw.find("reID").unwrap().text(), "rival");
    assert_eq!(
        (response.code(), response.tr_ids.sv_trid.as_str()),
        (ResultCode::AckToDequeue, "reg-706")
    );
    assert_eq!(
        response.to_xml().unwrap_err().first().path(),
        "/epp/response/resData/domain:trnData"
    );
}

#[test]
fn a_payload_without_a_required_text_is_typed_and_not_written() {
    let roid = "<domain:roid>D40417_SANDBOX-EX</domain:roid>";
    let lenient = read(&example("domain-info-response").replace(roid, ""), &["missing-element"]);
    let response = lenient.response().unwrap();
    let [ResData::DomainInfData(info)] = &response.data[..] else { panic!() };
    assert_eq!((info.name.as_str(), info.roid.as_str()), ("bakery.example", ""));
    assert!(response.to_xml().is_err());
}

#[test]
fn a_broken_envelope_does_not_cost_the_payload() {
    let xml =
        example("poll-response").replace("count=\"2\"", "").replace("<svTRID>reg-706</svTRID>", "");
    let lenient = read(&xml, &["missing-attribute", "missing-element"]);
    assert_eq!((lenient.message_id().unwrap().as_str(), lenient.sv_trid()), ("q-881", None));
    assert_eq!(lenient.find::<domain::TrnData>().unwrap().re_id, "rival");
}

#[test]
fn the_code_the_message_id_and_the_transaction_ids_can_always_be_had() {
    let no_namespace =
        example("poll-response").replace(r#" xmlns="urn:ietf:params:xml:ns:epp-1.0""#, "");
    let scrambled = message(
        "<response><svTRID>reg-706</svTRID><trID><x/><clTRID>shop-6</clTRID></trID><msgQ id='q-881' count='many'/><result code='1301'/></response>",
    );
    for xml in [no_namespace, scrambled] {
        common::robustness::lenient(xml.as_bytes());
        let lenient = Lenient::from_xml(xml).unwrap();
        assert_eq!(lenient.result_code(), Some(ResultCode::AckToDequeue));
        let ids = [
            lenient.message_id().unwrap().as_str(),
            lenient.cl_trid().unwrap().as_str(),
            lenient.sv_trid().unwrap().as_str(),
        ];
        assert_eq!(ids, ["q-881", "shop-6", "reg-706"]);
    }
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn an_odd_value_is_refused_with_its_path_and_can_be_echoed_as_received() {
    let Info { data, lenient } =
        info(">holder-1<", ">a-contact-with-a-long-id<", &["value-length"]);
    let create = domain::Create::new(data.name, domain::AuthInfo::password("x").unwrap())
        .with_registrant(data.registrant.unwrap());
    assert_eq!(
        Command::new(create.clone()).to_xml().unwrap_err().first().path(),
        "/epp/command/create/domain:create/domain:registrant"
    );
    assert!(Command::new(create).to_xml_as_received().contains(">a-contact-with-a-long-id<"));
    assert!(Writer::new().write_lenient(&lenient).contains(">a-contact-with-a-long-id<"));
    assert!(
        serde_json::from_value::<Message>(
            serde_json::to_value(lenient.message().unwrap()).unwrap()
        )
        .is_err()
    );
    assert!(
        Command::new(Poll::ack(
            Lenient::from_xml(example("poll-response")).unwrap().message_id().unwrap()
        ))
        .to_xml()
        .unwrap()
        .contains(r#"msgID="q-881""#)
    );
}

#[test]
fn lenient_json_lets_neither_an_invalid_value_nor_a_control_character_out() {
    let stored = std::fs::read_to_string("tests/stored/lenient.json").unwrap();
    let stored = stored
        .replace(r#""Transferred""#, r#""pending""#)
        .replace("rival", "ab ")
        .replace("is not", r"\u001b");
    let lenient: Lenient = serde_json::from_str(&stored).unwrap();
    assert_eq!(lenient.message().unwrap().to_xml().unwrap_err().first().rule(), "value-length");
    assert!(lenient.deviations()[0].to_string().contains(r"\u{1b}"));
}

#[test]
fn lenient_json_gains_no_prefix_from_text_that_only_looks_like_a_name() {
    let lenient = read(&message("<extension><a xmlns='urn:fee-1.0'>fee:b</a></extension>"), &[]);
    let stored = Validator::new().read_json_lenient(serde_json::to_vec(&lenient).unwrap()).unwrap();
    assert!(!serde_json::to_string(&stored).unwrap().contains("prefixes"));
}

#[test]
fn past_the_limit_on_diagnostics_reading_goes_on_and_nothing_is_lost() {
    let answers: String = (0..300)
        .map(|index| {
            format!("<cd><name avail='0'>a{index}.example</name><price>{index}</price></cd>")
        })
        .collect();
    let lenient = Validator::new().read_lenient(data("domain", "chkData", &answers)).unwrap();
    assert_eq!(
        (lenient.find::<domain::ChkData>().unwrap().cds.len(), texts(&lenient).len()),
        (300, 300)
    );
}

#[test]
fn an_undeclared_prefix_is_a_deviation_each_time_however_the_tag_is_spaced() {
    let [space, tab] = [" ", "\t"].map(|gap| {
        let hosts = format!("<host{gap}x:a='1'>h.a.example</host>").repeat(3);
        let body = format!("<name>a.example</name><roid>D1-EX</roid>{hosts}<clID>shop</clID>");
        Lenient::from_xml(common::data("domain", "infData", &body)).unwrap()
    });
    assert_eq!((space.deviations().len(), &space), (6, &tab));
}
