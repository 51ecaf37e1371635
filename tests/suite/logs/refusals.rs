//! What a log says of commands that were refused or never answered.

use super::{entries, findings, log_of};
use crate::common::logs::Form;
use crate::common::{self, example};
use epp_types::{Validator, log};

fn delete(name: &str, id: &str) -> String {
    common::verb("domain", "delete", &format!("<name>{name}</name>")).replace("shop-1", id)
}

fn answer(code: u16, id: Option<&str>) -> String {
    let echo = id.map(|id| format!("<clTRID>{id}</clTRID>")).unwrap_or_default();
    let response = common::response(code, "").replace("<clTRID>shop-1</clTRID>", &echo);
    response.replace("reg-1", &format!("reg-{code}-{}", id.unwrap_or_default()))
}

/// For each refusal: the number of the message that has it, its code and its command.
fn refusals(messages: &[&str]) -> Vec<String> {
    let all = entries(log_of(Form::Banners, messages));
    let described = all.iter().enumerate().filter_map(|(number, entry)| {
        let refusal = entry.refused()?;
        let doubt =
            if refusal.command().is_some_and(|command| !command.is_certain()) { "?" } else { "" };
        Some(format!(
            "{number} {} {}{doubt}",
            refusal.code(),
            refusal.command().map(ToString::to_string).unwrap_or_default()
        ))
    });
    described.collect()
}

fn unanswered(messages: &[&str]) -> Vec<String> {
    let profile = Validator::new();
    let log = log_of(Form::Banners, messages);
    let mut reader = log::Reader::new(&profile, &log[..]);
    let held: Vec<_> =
        reader.by_ref().filter_map(|entry| entry.unwrap().unanswered().cloned()).collect();
    reader.unanswered().iter().chain(&held).map(ToString::to_string).collect()
}

const FIRST: &str = "domain delete `a.example` with clTRID `T-1`";
const SECOND: &str = "domain delete `b.example` with clTRID `T-2`";

#[test]
fn each_code_is_shown_with_its_command() {
    for code in [2000, 2001, 2104, 2201, 2303, 2306, 2400, 2502, 2999] {
        assert_eq!(
            refusals(&[&delete("a.example", "T-1"), &answer(code, Some("T-1"))]),
            [format!("0 {code} {FIRST}")]
        );
    }
}

#[test]
fn a_refusal_has_the_reasons_the_values_and_the_extensions_of_the_server() {
    let details = "</msg><extValue><value><x:ns xmlns:x='urn:x'>ns1</x:ns></value><reason>in\n use</reason></extValue>";
    let extension = "<extension><x:why xmlns:x='urn:x'>locked</x:why></extension>";
    let all = entries(common::response(2306, extension).replace("</msg>", details));
    assert_eq!(all[0].refused().unwrap().text(), "Text; in use; <x:ns> ns1; <x:why> locked");
}

#[test]
fn a_refusal_without_an_id_is_paired_only_as_far_as_the_log_shows() {
    let first = &*delete("a.example", "T-1");
    let second = &*delete("b.example", "T-2");
    let third = &*delete("c.example", "T-3");
    let anonymous = &*answer(2001, None);
    assert_eq!(refusals(&[anonymous]), ["0 2001 "]);
    assert_eq!(refusals(&[first, &answer(1000, Some("T-1")), anonymous]), ["2 2001 "]);
    assert_eq!(
        refusals(&[first, third, &answer(1000, Some("T-3")), second, anonymous]),
        [format!("3 2001 {SECOND}")]
    );
    assert_eq!(refusals(&[first, third, &answer(1000, Some("T-3")), anonymous]), ["3 2001 "]);
    assert_eq!(refusals(&[first, second, anonymous]), [format!("2 2001 {SECOND}?")]);
}

#[test]
fn a_refusal_that_is_late_or_damaged_is_shown_too() {
    let first = delete("a.example", "T-1");
    let refusal = answer(2303, Some("T-1"));
    let hello = common::message("<hello/>");
    let late: Vec<_> = [&*first].into_iter().chain([&*hello; 100]).chain([&*refusal]).collect();
    assert_eq!(refusals(&late), [format!("101 2303 {FIRST}")]);
    assert_eq!(refusals(&[&first, &refusal.replace("Text", "a & b")]), [format!("0 2303 {FIRST}")]);
}

#[test]
fn a_command_without_a_response_is_named() {
    let first = &*delete("a.example", "T-1");
    let second = &*delete("b.example", "T-2");
    assert_eq!(unanswered(&[first, second, &answer(1000, Some("T-1"))]), [SECOND]);
    let greeting = example("greeting");
    let long_ago: Vec<_> = [first].into_iter().chain([&*greeting; 300]).collect();
    assert_eq!(unanswered(&long_ago), [FIRST]);
    assert_eq!(unanswered(&[first, second]), [SECOND], "a log of commands alone");
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn a_password_that_the_reply_repeats_is_in_no_report() {
    let login = example("login").replace("open-sesame", "far-too-long&amp;secret");
    let echo = "'far-too-long&amp;secret' is bad";
    let refusal = answer(2001, None).replace(
        "<msg>Text</msg>",
        &format!("<msg lang='{}'>{echo}</msg>{echo}", echo.replace('\'', "")),
    );
    let profile = Validator::new();
    let all = entries(log_of(Form::Banners, &[login, refusal]));
    let source = profile.source(all[1].xml(), all[1].report());
    let excerpts: Vec<_> =
        all[1].report().diagnostics().iter().map(|finding| source.excerpt(finding)).collect();
    let shown = format!("{all:?} {:?} {excerpts:?}", all[0].refusal());
    assert!(shown.contains("'REDACTED' is bad") && !shown.contains("too-long"), "{shown}");
}

#[test]
fn sessions_side_by_side_each_keep_their_own_services() {
    let greeting = &*example("greeting");
    let login = |object: &str, id: &str| {
        let login =
            epp_types::epp::Login::for_services("shop", "open-sesame", &[object], &[]).unwrap();
        epp_types::Command::new(login).with_cl_trid(id.parse().unwrap()).to_xml().unwrap()
    };
    let host = common::verb("host", "delete", "<name>a.example</name>");
    let messages = [
        greeting,
        greeting,
        &login(epp_types::domain::NAMESPACE, "L-1"),
        &login(epp_types::host::NAMESPACE, "L-2"),
        &answer(1000, Some("L-2")),
        &answer(1000, Some("L-1")),
        &delete("a.example", "T-1"),
        &host,
        &answer(2303, Some("T-1")),
        &answer(1000, Some("shop-1")),
    ];
    assert_eq!(findings(&messages), [""; 0]);
}

#[test]
#[cfg(feature = "contact")]
fn an_id_that_the_server_picks_is_no_mismatch() {
    let info = "<postalInfo type='loc'><name>Desk</name><addr><city>Leeds</city><cc>GB</cc></addr></postalInfo>";
    let create = common::verb(
        "contact",
        "create",
        &format!("<id>auto</id>{info}<email>a@b.example</email><authInfo><pw>k3y</pw></authInfo>"),
    );
    let created =
        common::data("contact", "creData", "<id>AE1234</id><crDate>2030-01-31T09:00:00Z</crDate>");
    assert_eq!(findings(&[&create, &created]), [""; 0]);
}

#[test]
#[cfg(feature = "contact")]
fn a_value_that_fails_a_common_pattern_gets_an_example() {
    let update = |voice: &str| {
        common::verb(
            "contact",
            "update",
            &format!("<id>c-100</id><chg><voice>{voice}</voice></chg>"),
        )
    };
    let info = |roid: &str| {
        common::verb(
            "domain",
            "info",
            &format!("<name>a.example</name><authInfo><pw roid='{roid}'>k3y</pw></authInfo>"),
        )
    };
    for message in [&update as &dyn Fn(&str) -> String, &info] {
        let report = Validator::new().validate(message("02079460000"));
        let example = report.diagnostics()[0].allowed().unwrap().split("such as ").nth(1).unwrap();
        assert!(Validator::new().validate(message(example.trim_matches('`'))).is_valid());
    }
}
