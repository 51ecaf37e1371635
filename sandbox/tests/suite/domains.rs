//! Domains. ICANN's cases epp-04, 14, 16, 18 and 21.

use crate::harness::*;

const DS: &str = "<sec:dsData><sec:keyTag>4711</sec:keyTag><sec:alg>13</sec:alg><sec:digestType>2</sec:digestType>\
    <sec:digest>0123456789ABCDEF0123456789ABCDEF0123456789ABCDEF0123456789ABCDEF</sec:digest></sec:dsData>";

fn new_password(password: &str) -> String {
    format!("<d:chg>{}</d:chg>", auth_info("d", password))
}

#[test]
fn a_check_says_what_a_create_would_find() {
    let mut shop = Registrar::new(&sandbox("reserved = ['nic.example', 'gov-*']"), "shop");
    shop.create_domain("bakery.example", "");
    let cases = [
        ("mill.example", 1000),
        ("xn--bcker-gra.example", 1000),
        ("BAKERY.example", 2302),
        ("nic.example", 2306),
        ("gov-tax.example", 2306),
        ("bakery.test", 2306),
        ("shop.bakery.example", 2306),
        ("ab--cd.example", 2005),
        ("xn--a.example", 2005),
        ("xn--7dvaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa.example", 2306),
    ];
    for (name, code) in cases {
        shop.domain("check", name, "").has("name@avail", if code == 1000 { "1" } else { "0" });
        shop.create_domain(name, "").has_code(code);
    }
    shop.domain("check", "-bakery.example", "").has_code(2005);
}

#[test]
fn an_info_shows_what_was_created() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    shop.create_contact("baker-1");
    shop.host("create", "ns.hosting.test", "");
    let fields = format!(
        "{}{}<d:registrant>baker-1</d:registrant>{}",
        years(2),
        host_objects("ns.hosting.test"),
        auth_info("d", "")
    );
    shop.on("d", "create", "Bakery.example", &fields, &format!("<sec:create>{DS}</sec:create>"))
        .has("exDate", "2032-01-31T09:00:00Z");
    shop.domain("info", "bakery.example", "")
        .has("name", "bakery.example")
        .has("status@s", "ok")
        .has("registrant", "baker-1")
        .has("hostObj", "ns.hosting.test")
        .has("clID", "shop")
        .has("crID", "shop")
        .has("crDate", "2030-01-31T09:00:00Z")
        .has("keyTag", "4711")
        .has("rgpStatus@s", "addPeriod")
        .lacks("pw");
    let without_hosts =
        "<info><d:info><d:name hosts='none'>bakery.example</d:name></d:info></info>";
    shop.send(without_hosts).has_code(1000).lacks("hostObj");
}

#[test]
fn a_period_is_whole_years_up_to_ten() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    let months = |count| format!("<d:period unit='m'>{count}</d:period>");
    shop.create_domain("bakery.example", &years(11)).has_code(2306);
    shop.create_domain("bakery.example", &months(18)).has_code(2306);
    shop.create_domain("bakery.example", &months(24)).has("exDate", "2032-01-31T09:00:00Z");
}

#[test]
fn an_update_is_made_whole_or_not_at_all() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    shop.create_domain("bakery.example", "");
    shop.host("create", "ns.hosting.test", "");
    let change =
        format!("<d:add>{}<d:status s='clientHold'/></d:add>", host_objects("ns.hosting.test"));
    let dnssec = |part| format!("<sec:update><sec:{part}>{DS}</sec:{part}></sec:update>");

    shop.on("d", "update", "bakery.example", &change, &dnssec("rem")).has_code(2306);
    shop.domain("info", "bakery.example", "").has("status@s", "inactive").lacks("upID");
    shop.host("info", "ns.hosting.test", "").has("status@s", "ok");

    shop.on("d", "update", "bakery.example", &change, &dnssec("add")).has_code(1000);
    shop.domain("info", "bakery.example", "").has("status@s", "clientHold").has("keyTag", "4711");
    shop.on("d", "update", "bakery.example", "", &dnssec("rem")).has_code(1000);
    shop.domain("info", "bakery.example", "").lacks("keyTag").has("upID", "shop");
}

#[test]
fn another_client_changes_nothing_and_sees_contacts_only_with_auth_info() {
    let sandbox = sandbox("");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_contact("baker-1");
    shop.create_domain("bakery.example", "<d:registrant>baker-1</d:registrant>");
    let mut rival = Registrar::new(&sandbox, "rival");
    rival.domain("update", "bakery.example", &new_password(PASSWORD)).has_code(2201);
    rival.renew("bakery.example", "2031-01-31", 1).has_code(2201);
    rival.domain("delete", "bakery.example", "").has_code(2201);

    rival.domain("info", "bakery.example", "").has("clID", "shop").lacks("registrant").lacks("pw");
    rival.domain("info", "bakery.example", &auth_info("d", "a guess")).has_code(2202);
    rival.domain("info", "bakery.example", &auth_info("d", "")).has_code(2202);
    shop.domain("info", "bakery.example", &auth_info("d", "")).has("registrant", "baker-1");
    let authorized = rival.domain("info", "bakery.example", &auth_info("d", PASSWORD));
    authorized.has("registrant", "baker-1").lacks("pw");

    shop.domain("update", "bakery.example", &new_password("")).has_code(1000);
    rival.domain("info", "bakery.example", &auth_info("d", PASSWORD)).has_code(2202);
    let roid = sandbox.contact("baker-1").unwrap().roid;
    let of_registrant = format!("<d:authInfo><d:pw roid='{roid}'>{PASSWORD}</d:pw></d:authInfo>");
    rival.domain("info", "bakery.example", &of_registrant).has("registrant", "baker-1");
}

#[test]
fn auth_info_is_hidden_and_must_not_be_weak_only_for_a_login_that_names_rfc_9154() {
    let sandbox = sandbox("");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_domain("bakery.example", "");
    assert_eq!(shop.domain("info", "bakery.example", "").all("pw"), [""]);
    shop.domain("update", "bakery.example", &new_password("password")).has_code(2202);
    shop.domain("update", "bakery.example", &new_password("4ryeBUN")).has_code(1000);
    let mut plain = Registrar::with_extensions(&sandbox, "shop", |_| false);
    plain.domain("update", "bakery.example", &new_password("password")).has_code(1000);
    plain.domain("info", "bakery.example", "").has("pw", "password");
}

#[test]
fn a_password_of_only_white_space_is_never_stored() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    shop.domain("create", "bakery.example", &auth_info("d", " ")).has_code(1000);
    shop.domain("info", "bakery.example", "").lacks("pw");
    shop.domain("update", "bakery.example", &new_password(PASSWORD)).has_code(1000);
    shop.domain("update", "bakery.example", &new_password("\n  ")).has_code(2306);
}

#[test]
fn the_policy_can_hold_every_session_to_rfc_9154() {
    let sandbox = sandbox("policy.secure_auth_info = 'always'");
    let mut plain = Registrar::with_extensions(&sandbox, "shop", |_| false);
    plain.create_domain("bakery.example", "");
    assert_eq!(plain.domain("info", "bakery.example", "").all("pw"), [""]);
    for weak in ["4ryeBUN", "Rye-and-wheat-42", &"a".repeat(30)] {
        plain.domain("update", "bakery.example", &new_password(weak)).has_code(2202);
    }
    for strong in [PASSWORD, "0123456789abcdef0123456789abcdef"] {
        plain.domain("update", "bakery.example", &new_password(strong)).has_code(1000);
    }
}

#[test]
fn the_policy_can_take_rfc_9154_out_of_the_greeting() {
    let mut shop = Registrar::new(&sandbox("policy.secure_auth_info = 'never'"), "shop");
    assert!(!shop.greeting.offers(epp_types::SECURE_AUTH_INFO));
    shop.create_domain("bakery.example", "");
    shop.domain("update", "bakery.example", &new_password("password")).has_code(1000);
    shop.domain("info", "bakery.example", "").has("pw", "password");
}

#[test]
fn without_secure_auth_info_the_sponsor_sees_the_password() {
    let mut shop = Registrar::new(&sandbox("services = ['domain-1.0', 'host-1.0']"), "shop");
    shop.create_domain("bakery.example", "");
    shop.domain("info", "bakery.example", "").has("pw", PASSWORD).lacks("rgpStatus");
}

#[test]
fn the_policy_can_demand_a_registrant_keys_and_empty_auth_info() {
    let create = |keys, extension: &str| {
        let mut shop = Registrar::new(&sandbox(keys), "shop");
        shop.on("d", "create", "bakery.example", &auth_info("d", PASSWORD), extension).code()
    };
    assert_eq!(create("policy.registrant = 'required'", ""), 2003);
    assert_eq!(create("policy.auth_info_at_creation = 'refused'", ""), 2306);
    assert_eq!(create("policy.dnssec = 'keys'", &format!("<sec:create>{DS}</sec:create>")), 2306);
}

#[test]
fn data_of_an_extension_comes_only_to_a_client_that_wants_it() {
    let sandbox = sandbox("");
    let mut plain = Registrar::with_extensions(&sandbox, "shop", |_| false);
    plain.create_domain("bakery.example", "").lacks("extension");
    plain.domain("info", "bakery.example", "").lacks("rgpStatus");
    let mut curious = Registrar::with_extensions(&sandbox, "shop", |uri| uri.contains("unhandled"));
    let info = curious.domain("info", "bakery.example", "").has("rgpStatus@s", "addPeriod");
    assert!(info.response.extensions.is_empty());
}

#[test]
fn a_renewal_names_the_expiry_and_stays_within_ten_years() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    shop.create_domain("bakery.example", "");
    shop.renew("bakery.example", "2031-01-31", 10).has_code(2306);
    shop.renew("bakery.example", "2031-01-31", 9).has("exDate", "2040-01-31T09:00:00Z");
    shop.renew("bakery.example", "2031-01-31", 1).has_code(2306);
    let info = shop.domain("info", "bakery.example", "");
    info.has("exDate", "2040-01-31T09:00:00Z").has("rgpStatus@s", "renewPeriod");
}

#[test]
fn a_lock_holds_until_it_is_lifted() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    let locks = "<d:status s='clientUpdateProhibited'/><d:status s='clientDeleteProhibited'/>";
    shop.create_domain("bakery.example", "");
    shop.domain("update", "bakery.example", &format!("<d:add>{locks}</d:add>")).has_code(1000);
    shop.domain("update", "bakery.example", &new_password(PASSWORD)).has_code(2304);
    shop.domain("delete", "bakery.example", "").has_code(2304);
    shop.domain("update", "bakery.example", &format!("<d:rem>{locks}</d:rem>")).has_code(1000);
    shop.domain("delete", "bakery.example", "").has_code(1000);
    shop.domain("info", "bakery.example", "").has_code(2303);
}

#[test]
fn the_launch_phase_is_open_and_no_name_has_a_claim() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    let phase =
        |verb, name| format!("<launch:{verb}><launch:phase>{name}</launch:phase></launch:{verb}>");
    let claims = shop.on("d", "check", "bakery.example", "", &phase("check", "claims"));
    claims.has("name@exists", "0").lacks("resData");
    let password = auth_info("d", PASSWORD);
    shop.on("d", "create", "bakery.example", &password, &phase("create", "sunrise")).has_code(2306);
    shop.on("d", "create", "bakery.example", &password, &phase("create", "open")).has_code(1000);
    shop.on("d", "info", "bakery.example", "", &phase("info", "open")).has("phase", "open");
}

#[test]
fn an_extension_that_is_offered_and_not_carried_out_is_refused() {
    let sandbox = sandbox("services = ['domain-1.0', 'host-1.0', 'allocationToken-1.0']");
    let token =
        "<allocationToken xmlns='urn:ietf:params:xml:ns:allocationToken-1.0'>abc</allocationToken>";
    Registrar::new(&sandbox, "shop").on("d", "check", "bakery.example", "", token).has_code(2103);
}
