//! The settings' file: its errors, its objects, and the stored sample of format 1.

use crate::harness::*;
use epp_sandbox::{Sandbox, Settings, SettingsError, SettingsErrorKind};

fn error(text: &str) -> SettingsError {
    let outcome = text.parse::<Settings>().and_then(|settings| Sandbox::new(settings, start));
    outcome.expect_err(text)
}

#[test]
fn a_fault_in_the_settings_has_its_kind_and_its_line() {
    use SettingsErrorKind::{Format, Key, Object, Syntax};
    assert_eq!(error("zones = ['test']").kind(), Format);
    assert_eq!(error("format = 2\nnew_key = 1").kind(), Format);
    // Each text follows `format = 1` and an empty line.
    let cases = [
        ("zones = = 1", Syntax, 3),
        ("zone = ['test']", Key, 3),
        ("zones = []", Key, 3),
        ("zones = ['-test']", Key, 3),
        ("services = ['domain-1.0', 'host-1.0',\n'fee-9']", Key, 4),
        ("services = ['domain-1.0', 'host-1.0']\npolicy.secure_auth_info = 'always'", Key, 3),
        ("policy.secure_auth_info = 'never'\nservices = ['secure-authinfo-transfer-1.0']", Key, 4),
        ("reserved = ['nic']", Key, 3),
        ("[periods]\nredemption = 'P1M'", Key, 4),
        ("[prices]\n\ncreate = 1.005", Key, 5),
        ("[[fault]]\nkind = 'code'\ncode = 1000", Key, 3),
        ("[[fault]]\nkind = 'cut'\nverb = 'renew'\nobject = 'host'", Key, 3),
        ("[[pending]]\nverb = 'info'", Key, 3),
        ("[[account]]\nid = 'shop'\n[[account]]\nid = 'shop'", Key, 5),
        ("[[domain]]\nname = 'bakery.test'\nsponsor = 'shop'", Object, 3),
        ("[[domain]]\nname = 'a.example'\nsponsor = 'shop'\nregistrant = 'nobody'", Object, 3),
        (
            "[[domain]]\nname = 'a.example'\nsponsor = 'shop'\nstatuses = ['pendingDelete']",
            Object,
            3,
        ),
        ("[[domain]]\nname = 'a.example'\nsponsor = 'shop'\nds = ['1 13 2 00']", Object, 3),
        (
            "[[domain]]\nname = 'a.example'\nsponsor = 'shop'\ncreated = 2040-01-01T00:00:00Z",
            Object,
            3,
        ),
        ("[[contact]]\nid = 'baker-1'\nsponsor = 'shop'\nemail = '@'", Object, 3),
        ("[[account]]\nid = 'shop'\n[[host]]\nname = 'ns.a.test'\nsponsor = 'rival'", Object, 5),
        ("[[notice]]\nclient = 'shop'\ntext = 'Hi'\ndata = '<a xmlns=\"urn:a\"/>'", Object, 3),
    ];
    for (text, kind, line) in cases {
        let error = error(&format!("format = 1\n\n{text}"));
        assert_eq!((error.kind(), error.line()), (kind, line), "{text}: {error}");
    }
}

#[test]
fn an_error_says_in_plain_words_what_would_be_right() {
    for (text, expected) in [
        ("format = '1'", "`format = 1`, without quotes"),
        ("format\u{a0}= 1", "a no-break space"),
        ("format = 1\nname = “Bakery”", "curly quotes"),
        ("format = 1\nlimits.connections = 0", "line 2: expected a whole number from 1"),
        ("format = 1\nperiods.max_years = -1", "line 2: expected a number of years"),
    ] {
        let error = error(text).to_string();
        assert!(error.contains(expected), "{text}: {error}");
    }
}

#[test]
fn no_error_and_no_debug_text_shows_a_password() {
    let too_short = error("format = 1\n[[account]]\nid = 'shop'\npassword = 'rye42'");
    assert!(!format!("{too_short} {too_short:?}").contains("rye42"), "{too_short:?}");
    let settings = settings("[[account]]\nid = 'shop'\npassword = 'rye-and-wheat'");
    assert!(!format!("{settings:?}").contains("rye-and-wheat"));
}

#[test]
fn the_stored_settings_of_format_1_give_their_objects() {
    let settings = include_str!("../../../tests/stored/sandbox-settings.toml").parse().unwrap();
    let sandbox = Sandbox::new(settings, start).unwrap();
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.domain("info", "bakery.example", "")
        .has("status@s", "clientTransferProhibited serverHold")
        .has("contact@type", "admin billing tech")
        .has("hostObj", "ns1.bakery.example")
        .has("keyTag", "4711")
        .has("crDate", "2020-06-01T00:00:00Z")
        .has("exDate", "2030-06-01T00:00:00Z")
        .lacks("rgpStatus")
        .lacks("upID");
    shop.domain("info", "mill.co.example", "").has("rgpStatus@s", "redemptionPeriod");
    shop.host("info", "ns1.bakery.example", "").has("status@s", "clientDeleteProhibited linked");
    shop.contact("info", "baker-1", "").has("city", "Köln").has("postalInfo@type", "loc");
    shop.take_notice().has("exDate", "2031-01-01T00:00:00Z");
    shop.assert_no_notice();
    assert_eq!(balance(&sandbox, "shop"), "500.00");
}

#[test]
fn each_sample_of_the_manual_is_valid() {
    let manual = include_str!("../../../docs/sandbox-settings.md");
    let samples = manual.split("```toml").skip(1).map(|rest| rest.split("```").next().unwrap());
    assert_eq!(samples.map(sandbox).count(), 4);
}
