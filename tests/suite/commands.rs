//! Typed commands, replies, result codes and rejections.

use crate::common;
use crate::common::{command, data, example, object, response, verb};
use epp_types::epp::{self, ResData};
use epp_types::{
    Category, Command, LoginError, Logout, Message, ReplyError, Response, ResultCode, Validator,
    domain, host,
};
use std::net::IpAddr;

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[test]
fn a_reply_has_the_data_that_its_command_calls_for() -> Outcome {
    let info = Command::new(domain::Info::new("bakery.example".parse()?))
        .read_response(example("domain-info-response"))?;
    assert_eq!(info.data.ns.unwrap().names(), ["ns1.dns.example", "ns2.dns.example"]);
    let notice =
        Command::new(epp::Poll::request()).read_response(example("poll-response"))?.data.unwrap();
    assert_eq!(
        (notice.id.as_str(), notice.count, notice.msg.unwrap().text.to_string().as_str()),
        ("q-881", 2, "Transfer requested.")
    );
    assert!(
        matches!(notice.payload, Some(ResData::DomainTrnData(transfer)) if transfer.re_id == "rival")
    );
    assert_eq!(Command::new(epp::Poll::request()).read_response(response(1300, ""))?.data, None);
    Ok(())
}

#[test]
fn a_failure_is_an_error_with_its_code_reasons_and_transaction_ids() {
    let error = Command::new(Logout).read_response(example("error-response")).unwrap_err();
    assert_eq!(
        error.to_string(),
        "2306 Parameter value policy error; Ten years at most (clTRID shop-7, svTRID reg-707)"
    );
    let ReplyError::Failed(failure) = error else { panic!() };
    assert_eq!(
        (failure.code(), failure.reasons().count(), failure.tr_ids().sv_trid.as_str()),
        (ResultCode::ParameterValuePolicyError, 1, "reg-707")
    );
}

#[test]
fn an_answer_that_does_not_fit_its_command_says_how() -> Outcome {
    let info = Command::new(host::Info::new("ns.example".parse()?));
    assert!(matches!(
        info.read_response(example("domain-info-response")),
        Err(ReplyError::MissingData(_))
    ));
    assert!(matches!(info.read_response(example("greeting")), Err(ReplyError::Unrelated(_))));
    assert!(matches!(info.read_response(data("host", "infData", "")), Err(ReplyError::Invalid(_))));
    assert!(matches!(
        info.with_cl_trid("shop-2".parse()?).read_response(response(1000, "")),
        Err(ReplyError::Unrelated(_))
    ));
    Ok(())
}

#[test]
fn all_result_codes_have_a_text_and_a_category() {
    assert_eq!(ResultCode::ALL.len(), 34);
    assert_eq!(
        ResultCode::ALL
            .iter()
            .map(ResultCode::text)
            .collect::<std::collections::BTreeSet<_>>()
            .len(),
        34
    );
    let codes = |test: fn(&ResultCode) -> bool| {
        ResultCode::ALL.iter().filter(|code| test(code)).map(ResultCode::code).collect::<Vec<_>>()
    };
    assert_eq!(codes(ResultCode::is_success), [1000, 1001, 1300, 1301, 1500]);
    assert_eq!(codes(ResultCode::closes_connection), [1500, 2500, 2501, 2502]);
    assert_eq!(codes(|code| code.category() == Category::Security), [2200, 2201, 2202]);
    assert_eq!(
        codes(|code| code.category() == Category::Other || code.text() == "Unknown result"),
        [0; 0]
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_result_texts_are_the_standards() {
    let rfc = std::fs::read_to_string(common::shared::path("rfc/rfc3730.txt"))
        .unwrap()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    ResultCode::ALL
        .iter()
        .for_each(|code| assert!(rfc.contains(&format!("{code} \"{}\"", code.text())), "{code}"));
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn a_rejection_has_the_exact_code_the_element_and_the_transaction_id() {
    let name = "<name>a.example</name>";
    for (xml, code, element) in [
        (command("<frobnicate/>"), 2000, "frobnicate"),
        (command("<logout/><oops/>"), 2001, "oops"),
        (verb("domain", "check", "<name>a & b</name>"), 2001, "name"),
        (verb("domain", "create", name), 2003, "create"),
        (
            verb(
                "domain",
                "renew",
                &format!("{name}<curExpDate>2030-01-31</curExpDate><period unit='y'>100</period>"),
            ),
            2004,
            "period",
        ),
        (verb("domain", "check", "<name>-a.example</name>"), 2005, "name"),
        (example("login").replace(">1.0<", ">2.0<"), 2100, "version"),
        (command("<logout/><extension><fee xmlns='urn:example:fee'/></extension>"), 2103, "fee"),
        (command(&format!("<check>{}</check>", object("thing", "check", ""))), 2307, "check"),
        (format!("\n<?xml version='1.0'?>{}", command("<logout/>")), 2001, "undef"),
    ] {
        let error =
            Validator::new().denying_unknown_namespaces().read::<Message>(&xml).unwrap_err();
        let Ok(Message::Response(rejection)) = Message::from_xml(
            Response::rejection(&error, &xml, "reg-1".parse().unwrap()).to_xml().unwrap(),
        ) else {
            panic!()
        };
        let [epp::Cause::ExtValue(cause)] = &rejection.results[0].causes[..] else {
            panic!("{rejection:?}")
        };
        assert_eq!((rejection.code().code(), cause.value.element.name()), (code, element), "{xml}");
        let unknown = format!(
            "this server does not implement the namespace `{}`",
            cause.value.element.namespace()
        );
        let reason = if matches!(code, 2103 | 2307) { &unknown } else { error.first().message() };
        assert_eq!(
            (cause.reason.value.as_str(), rejection.tr_ids.cl_trid.unwrap().as_str()),
            (reason, "shop-1")
        );
    }
}

#[test]
fn a_rejection_has_a_result_for_each_code_and_echoes_no_invalid_id() {
    let xml = verb("domain", "check", "<name/><name>-</name><name/>").replace("shop-1", "x");
    let rejection = Response::rejection(
        &Validator::new().read::<Message>(&xml).unwrap_err(),
        &xml,
        "reg-1".parse().unwrap(),
    );
    assert_eq!(
        rejection
            .results
            .iter()
            .map(|result| (result.code.code(), result.causes.len()))
            .collect::<Vec<_>>(),
        [(2004, 3), (2005, 1)]
    );
    assert_eq!(rejection.tr_ids.cl_trid, None);
}

#[test]
fn a_login_is_checked_against_its_greeting() -> Outcome {
    let Message::Greeting(greeting) = Message::from_xml(example("greeting"))? else { panic!() };
    let rgp = "urn:ietf:params:xml:ns:rgp-1.0";
    let login = |lang, services: &[&str]| {
        epp::Login::for_greeting(
            &greeting,
            "shop".parse().unwrap(),
            "open-sesame".parse().unwrap(),
            lang,
            services,
        )
    };
    let made = login("DE", &[rgp, host::NAMESPACE])?;
    assert!(
        made.options.lang == "de"
            && made.svcs.obj_uris[..] == [host::NAMESPACE]
            && made.svcs.ext_uris == [rgp]
    );
    assert_eq!(login("fr", &[host::NAMESPACE]), Err(LoginError::Language("fr".into())));
    assert_eq!(login("en", &[host::NAMESPACE, "urn:x"]), Err(LoginError::Service("urn:x".into())));
    assert_eq!(login("en", &[rgp]), Err(LoginError::NoObject));
    Ok(())
}

#[test]
fn addresses_convert_from_and_to_ip_addresses() -> Outcome {
    for text in ["192.0.2.1", "2001:db8::1", "::", "::ffff:192.0.2.1"] {
        let address: IpAddr = text.parse()?;
        assert_eq!(IpAddr::try_from(&host::Addr::from(address))?, address);
        Command::new(host::Create::new("ns.example".parse()?).with_addr(text.parse()?)).to_xml()?;
    }
    assert!(
        IpAddr::try_from(&host::Addr::new("2001:db8::1".parse()?)).is_err()
            && "192.0.2".parse::<host::Addr>().is_err()
    );
    Ok(())
}

#[test]
fn the_five_transfer_operations_and_the_two_removals_are_written() -> Outcome {
    let transfer = || domain::Transfer::new("a.example".parse().unwrap());
    let all = [
        transfer().approve(),
        transfer().cancel(),
        transfer().query(),
        transfer().reject(),
        transfer().request(domain::AuthInfo::password("x")?),
    ];
    for (body, op) in all.into_iter().zip(epp::TransferOp::ALL) {
        assert!(Command::new(body).to_xml()?.contains(&format!(r#"<transfer op="{op}">"#)));
    }
    let update = domain::Update::new("a.example".parse()?)
        .with_chg(domain::Chg::new().removing_registrant().removing_auth_info());
    assert!(Command::new(update).to_xml()?.contains("<domain:chg><domain:registrant/><domain:authInfo><domain:null/></domain:authInfo></domain:chg>"));
    Ok(())
}

#[test]
#[cfg(feature = "contact")]
fn a_contact_is_built_with_everyday_constructors() -> Outcome {
    use epp_types::contact::*;
    let address =
        Address::from_lines(&["Beispielstraße 1"], "Köln", "DE")?.with_pc("50667".parse()?);
    assert!(
        PostalInfo::international("Office", address.clone()).is_err()
            && Address::from_lines(&[""; 4], "Köln", "DE").is_err()
    );
    let postal =
        PostalInfo::local("Geschäftsführung", address)?.with_org("Beispielbäckerei".parse()?);
    let create = Create::new(
        "holder-1".parse()?,
        postal,
        "office@bakery.example".parse()?,
        AuthInfo::password("pumpernickel-9")?,
    )
    .with_voice("+49.2215550100".parse::<Phone>()?.with_extension("12".parse()?))
    .with_disclose(Disclose::new(false).with_addrs(DisclosedForm::new(Form::Local)).with_voice());
    assert!(!format!("{create:?}").contains("pumpernickel"));
    epp_types::testing::assert_same(
        Command::new(create).with_cl_trid("shop-8".parse()?).to_xml()?,
        example("contact-create"),
    );
    Ok(())
}

#[test]
#[cfg(feature = "secdns")]
fn dnssec_data_is_built_from_the_text_of_its_records() -> Outcome {
    use epp_types::secdns::*;
    let ds = DsData::from_hex(4711, 13, 2, &"00112233445566778899aabbccddeeff ".repeat(2))?;
    let update = Command::new(domain::Update::new("bakery.example".parse()?))
        .with_extension(Update::replacing_all(Records::ds(ds)));
    epp_types::testing::assert_same(
        update.with_cl_trid("shop-9".parse()?).to_xml()?,
        example("domain-update-dnssec"),
    );
    assert_eq!(KeyData::from_base64(257, 3, 13, "AQ ID")?.pub_key.get().0, [1, 2, 3]);
    assert!(
        DsData::from_hex(1, 13, 2, "abc").is_err() && KeyData::from_base64(257, 3, 13, "").is_err()
    );
    Ok(())
}

#[test]
#[cfg(feature = "rgp")]
fn a_restore_is_requested_and_reported() -> Outcome {
    use epp_types::rgp::*;
    let request = Update::request().for_domain("bakery.example".parse()?);
    assert!(request.to_xml()?.contains(r#"<rgp:restore op="request"/>"#));
    assert_eq!(
        request
            .read_response(example("restore-response"))?
            .extension::<UpData>()?
            .unwrap()
            .statuses[0]
            .value,
        StatusValue::PendingRestore
    );
    let deleted = "2030-01-01T00:00:00Z".parse()?;
    let restored = "2030-01-09T00:00:00Z".parse()?;
    let report = Report::new(
        "Before".parse()?,
        "After".parse()?,
        deleted,
        restored,
        "A slip & a fall".parse()?,
        ["One".parse()?, "Two".parse()?],
    );
    assert!(
        Update::report(report)
            .for_domain("bakery.example".parse()?)
            .to_xml()?
            .contains(">A slip &amp; a fall</rgp:resReason>")
    );
    Ok(())
}

#[test]
fn the_update_to_a_wanted_state_has_only_the_difference() {
    use domain::StatusValue::{ClientDeleteProhibited, ClientHold, ServerHold};
    let info = Command::new(domain::Info::new("a.example".parse().unwrap()));
    let info = info.read_response(common::example("domain-info-response")).unwrap().data;
    let ns = domain::Ns::hosts(["NS1.dns.example", "ns3.dns.example"]).unwrap();
    let update = info
        .update_to(Some(&ns), &info.contacts[1..], &[ClientDeleteProhibited, ClientHold])
        .unwrap()
        .unwrap();
    let expected = "<name>bakery.example</name><add><ns><hostObj>ns3.dns.example</hostObj></ns><status s='clientHold'/></add>\
        <rem><ns><hostObj>ns2.dns.example</hostObj></ns><contact type='admin'>office-1</contact><status s='clientTransferProhibited'/></rem>";
    assert_eq!(Ok(update), epp_types::Xml::from_xml(common::object("domain", "update", expected)));
    let current: Vec<_> = info.statuses.iter().map(|status| status.value).collect();
    assert_eq!(info.update_to(info.ns.as_ref(), &info.contacts, &current), Ok(None));
    assert!(info.update_to(None, &[], &[ServerHold]).is_err());
}
