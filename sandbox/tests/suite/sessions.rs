//! Greetings, logins, the poll queue and a test's controls. ICANN's cases epp-02, 03 and 17.

use crate::harness::*;
use epp_sandbox::{Sandbox, Then};
use std::time::Duration;

fn try_login(sandbox: &Sandbox, client: &str, passwords: &str, extension: &str) -> Answer {
    let mut registrar = Registrar::connect(sandbox.connect());
    let login = registrar.login(client, passwords, |_| true);
    registrar.send(&format!("{login}{extension}"))
}

#[test]
fn the_greeting_has_the_time_and_the_services_that_icann_asks_for() {
    let greeting = Registrar::connect(sandbox("").connect()).greeting;
    assert_eq!(greeting.sv_date.as_str(), "2030-01-31T09:00:00Z");
    assert_eq!(greeting.svc_menu.obj_uris.len(), 3);
    let services = [
        "secDNS-1.1",
        "rgp-1.0",
        "launch-1.0",
        "changePoll-1.0",
        "epp:secure-authinfo-transfer-1.0",
        "epp:unhandled-namespaces-1.0",
        "epp:loginSec-1.0",
    ];
    for service in services {
        assert!(greeting.offers(&format!("urn:ietf:params:xml:ns:{service}")), "{service}");
    }
    assert!(epp_extensions::prices::NAMESPACES.iter().all(|uri| greeting.offers(uri)));
}

#[test]
fn the_settings_narrow_the_greeting() {
    let sandbox = sandbox("hosts = 'attributes'\nservices = ['domain-1.0', 'fee-1.0']");
    let menu = Registrar::connect(sandbox.connect()).greeting.svc_menu;
    assert_eq!(menu.obj_uris.len(), 1);
    assert_eq!(menu.ext_uris, ["urn:ietf:params:xml:ns:epp:fee-1.0"]);
}

#[test]
fn a_login_needs_its_account_its_password_and_its_certificate() {
    let sandbox = sandbox(&format!(
        "[[account]]\nid = 'shop'\npassword = 'rye-and-wheat'\ncertificate_sha256 = '{}'",
        "07".repeat(32)
    ));
    let code = |client, password, certificate: Option<u8>| {
        let mut connection = sandbox.connect();
        if let Some(byte) = certificate {
            connection = connection.with_certificate([byte; 32]);
        }
        let mut registrar = Registrar::connect(connection);
        let login = registrar.login(client, &format!("<pw>{password}</pw>"), |_| true);
        registrar.send(&login).code()
    };
    assert_eq!(code("nobody", "open-sesame", Some(7)), 2200);
    assert_eq!(code("shop", "open-sesame", Some(7)), 2200);
    assert_eq!(code("shop", "rye-and-wheat", Some(8)), 2200);
    assert_eq!(code("shop", "rye-and-wheat", None), 2200);
    assert_eq!(code("shop", "rye-and-wheat", Some(7)), 1000);
}

#[test]
fn the_third_failed_login_closes_the_connection() {
    let mut registrar = Registrar::connect(sandbox("").connect());
    let login = registrar.login("shop", "<pw>not-the-one</pw>", |_| true);
    registrar.send(&login).has_code(2200);
    registrar.send(&login).has_code(2200);
    let last = registrar.exchange(&login);
    assert_eq!(last.then, Then::Close);
    assert!(last.to_string().contains("2501"), "{last}");
}

#[test]
fn a_login_changes_its_password_also_to_a_long_one() {
    let sandbox = sandbox("");
    let long = |name| {
        format!(
            "<extension><login:loginSec><login:{name}>a password of many words</login:{name}>\
             </login:loginSec></extension>"
        )
    };
    try_login(&sandbox, "shop", "<pw>open-sesame</pw><newPW>second-one</newPW>", "").has_code(1000);
    try_login(&sandbox, "shop", "<pw>open-sesame</pw>", "").has_code(2200);
    let change = "<pw>second-one</pw><newPW>[LOGIN-SECURITY]</newPW>";
    try_login(&sandbox, "shop", change, &long("newPW")).has_code(1000);
    try_login(&sandbox, "shop", "<pw>[LOGIN-SECURITY]</pw>", &long("pw")).has_code(1000);
    try_login(&sandbox, "rival", "<pw>open-sesame</pw>", "").has_code(1000);
}

#[test]
fn a_password_that_expires_is_warned_of_and_then_must_be_changed() {
    let sandbox = sandbox("[[account]]\nid = 'shop'\npassword_expires = 2030-04-01T00:00:00Z");
    let log_in = |passwords| try_login(&sandbox, "shop", passwords, "");
    log_in("<pw>open-sesame</pw>").has_code(1000).lacks("event");
    pass_days(&sandbox, 40);
    log_in("<pw>open-sesame</pw>").has_code(1000).has("event@level", "warning");
    pass_days(&sandbox, 40);
    log_in("<pw>open-sesame</pw>").has_code(2200).has("event@level", "error");
    log_in("<pw>open-sesame</pw><newPW>second-one</newPW>").has_code(1000).lacks("event");
}

#[test]
fn a_session_beyond_the_limit_is_refused_until_another_ends() {
    let sandbox = sandbox("[limits]\nsessions = 1");
    let mut first = Registrar::new(&sandbox, "shop");
    try_login(&sandbox, "shop", "<pw>open-sesame</pw>", "").has_code(2502);
    try_login(&sandbox, "rival", "<pw>open-sesame</pw>", "").has_code(1000);
    first.send("<logout/>").has_code(1500);
    try_login(&sandbox, "shop", "<pw>open-sesame</pw>", "").has_code(1000);
}

#[test]
fn every_connection_sees_the_same_objects() {
    let sandbox = sandbox("");
    let mut first = Registrar::new(&sandbox, "shop");
    let mut second = Registrar::new(&sandbox, "shop");
    first.create_domain("bakery.example", "").has_code(1000);
    let data = |registrar: &mut Registrar| {
        registrar.domain("info", "bakery.example", "").has_code(1000).response.data
    };
    assert_eq!(data(&mut first), data(&mut second));
}

#[test]
fn each_client_has_a_queue_that_keeps_a_notice_until_it_is_acknowledged() {
    let sandbox = sandbox("");
    let mut shop = Registrar::new(&sandbox, "shop");
    let mut rival = Registrar::new(&sandbox, "rival");
    let first = sandbox.add_notice("shop", "First & foremost").unwrap();
    let second = sandbox.add_notice("shop", "Second").unwrap();
    let ack = |id: &str| format!("<poll op='ack' msgID='{id}'/>");

    rival.assert_no_notice();
    rival.send(&ack(first.as_str())).has_code(2303);
    shop.send(&ack(&format!("0{first}"))).has_code(2303);
    for _ in 0..2 {
        let notice = shop.send("<poll op='req'/>").has_code(1301).has("msgQ@count", "2");
        assert_eq!(notice.all("msg")[1], "First & foremost");
    }
    shop.send(&ack(first.as_str())).has_code(1000).has("msgQ@count", "1");
    shop.send(&ack(first.as_str())).has_code(2303);
    shop.send(&ack(second.as_str())).has_code(1000).lacks("msgQ");
    shop.assert_no_notice();
}

#[test]
fn a_reset_returns_to_the_start_and_keeps_the_sessions() {
    let sandbox = sandbox("[[domain]]\nname = 'old.example'\nsponsor = 'shop'");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_domain("new.example", "").has_code(1000);
    shop.domain("delete", "old.example", "").has_code(1001);
    pass_days(&sandbox, 400);
    sandbox.reset();
    assert_eq!(sandbox.now().as_str(), "2030-01-31T09:00:00Z");
    assert_eq!(balance(&sandbox, "shop"), "0.00");
    shop.domain("info", "new.example", "").has_code(2303);
    shop.domain("info", "old.example", "").has("status@s", "inactive");
    shop.assert_no_notice();
}

#[test]
fn the_controls_refuse_what_cannot_be_done() {
    let sandbox = sandbox("[[account]]\nid = 'shop'");
    assert_eq!(sandbox.advance(Duration::MAX).unwrap_err().code().code(), 2004);
    assert_eq!(sandbox.add_notice("nobody", "Hello").unwrap_err().code().code(), 2303);
    assert_eq!(sandbox.add_notice("shop", "\0").unwrap_err().code().code(), 2005);
    assert_eq!(sandbox.balance("nobody"), None);
}

#[test]
fn a_full_registry_refuses_a_create_and_its_queues_stop_growing() {
    let sandbox = sandbox("[limits]\nobjects = 4");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_domain("bakery.example", "").has_code(1000);
    pass_days(&sandbox, 3660);
    shop.create_domain("mill.example", "").has_code(2308);
    shop.take_notice().has("msgQ@count", "2").has("exDate", "2040-01-31T09:00:00Z");
    shop.create_domain("mill.example", "").has_code(1000);
}

#[test]
fn the_line_of_an_invalid_command_names_its_verb_and_its_object() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    let mut line = |body: &str| shop.exchange(body).to_string();
    assert_eq!(
        line(&body("d", "create", "bakery.example", "", "")),
        "shop: domain create bakery.example: 2003 Required parameter missing"
    );
    let swallowed = body("d", "info", &auth_info("d", PASSWORD), "", "");
    assert!(line(&swallowed).starts_with("shop: domain info: 2"));
    assert!(line("<bake/>").starts_with("shop: no command: 2"));
}
