//! Hosts. ICANN's cases epp-05, 11 to 13, 15, and 23 to 27.

use crate::harness::*;

const ADDRESS: &str = "<h:addr>192.0.2.1</h:addr>";

fn rename(name: &str) -> String {
    format!("<h:chg><h:name>{name}</h:name></h:chg>")
}

fn delegation(name: &str) -> String {
    format!("<d:add>{}</d:add>", host_objects(name))
}

#[test]
fn a_host_is_checked_created_read_changed_and_deleted() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    shop.create_domain("bakery.example", "");
    shop.host("check", "-ns.bakery.example", "").has_code(2005);
    shop.host("check", "ns.bakery.example", "").has("name@avail", "1");
    shop.host("create", "NS.Bakery.example", ADDRESS).has("name", "ns.bakery.example");
    shop.host("create", "ns.BAKERY.example", ADDRESS).has_code(2302);
    shop.host("check", "ns.bakery.EXAMPLE", "").has("name@avail", "0");
    shop.domain("info", "bakery.example", "").has("host", "ns.bakery.example");

    let change =
        format!("<h:add><h:addr ip='v6'>2001:db8::1</h:addr></h:add><h:rem>{ADDRESS}</h:rem>");
    shop.host("update", "ns.bakery.example", &change).has_code(1000);
    shop.host("info", "ns.bakery.example", "").has("addr", "2001:db8::1").has("upID", "shop");

    shop.domain("delete", "bakery.example", "").has_code(2305);
    shop.host("delete", "ns.bakery.example", "").has_code(1000);
    shop.host("info", "ns.bakery.example", "").has_code(2303);
    shop.domain("delete", "bakery.example", "").has_code(1000);
}

#[test]
fn only_a_domains_sponsor_puts_a_host_under_it_or_changes_that_host() {
    let sandbox = sandbox("");
    let mut shop = Registrar::new(&sandbox, "shop");
    let mut rival = Registrar::new(&sandbox, "rival");
    shop.host("create", "ns.bakery.example", ADDRESS).has_code(2303);
    shop.create_domain("bakery.example", "");
    shop.host("create", "ns.bakery.example", ADDRESS).has_code(1000);

    rival.host("create", "ns2.bakery.example", ADDRESS).has_code(2201);
    rival.host("create", "ns2.bakery.example", "").has_code(2201);
    rival.host("update", "ns.bakery.example", &rename("ns.rival.test")).has_code(2201);
    rival.host("delete", "ns.bakery.example", "").has_code(2201);
    rival.host("info", "ns.bakery.example", "").has("clID", "shop");
    rival.host("create", "ns.rival.test", "").has_code(1000);
    rival.host("update", "ns.rival.test", &rename("ns3.bakery.example")).has_code(2201);
}

#[test]
fn no_domain_is_delegated_to_a_host_of_the_zone_that_has_no_address() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    shop.create_domain("bakery.example", "");
    shop.host("create", "ns.bakery.example", "").has_code(1000);
    shop.domain("update", "bakery.example", &delegation("ns.bakery.example")).has_code(2306);
    shop.host("update", "ns.bakery.example", &format!("<h:add>{ADDRESS}</h:add>")).has_code(1000);
    shop.domain("update", "bakery.example", &delegation("ns.bakery.example")).has_code(1000);
    shop.host("update", "ns.bakery.example", &format!("<h:rem>{ADDRESS}</h:rem>")).has_code(2306);
}

#[test]
fn a_renamed_host_keeps_its_links_and_changes_its_domain() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    shop.create_domain("bakery.example", "");
    shop.create_domain("mill.example", "");
    shop.host("create", "ns.bakery.example", ADDRESS);
    shop.host("create", "ns.hosting.test", "");
    shop.create_domain("cafe.example", &host_objects("NS.bakery.example")).has_code(1000);

    shop.host("update", "ns.bakery.example", &rename("ns.hosting.test")).has_code(2302);
    shop.host("update", "ns.bakery.example", &rename("ns.nowhere.example")).has_code(2303);
    shop.host("update", "ns.bakery.example", &rename("NS.mill.example")).has_code(1000);
    shop.host("info", "ns.bakery.example", "").has_code(2303);
    shop.host("info", "ns.mill.example", "").has("status@s", "ok linked");
    shop.host("delete", "ns.mill.example", "").has_code(2305);
    shop.domain("info", "cafe.example", "").has("hostObj", "ns.mill.example");
    shop.domain("info", "mill.example", "").has("host", "ns.mill.example");
    shop.domain("delete", "bakery.example", "").has_code(1000);

    shop.domain("delete", "cafe.example", "").has_code(1000);
    shop.host("delete", "ns.mill.example", "").has_code(1000);
}

#[test]
fn an_external_host_that_serves_another_client_cannot_be_renamed() {
    let sandbox = sandbox("");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.host("create", "ns.hosting.test", "");
    shop.create_domain("bakery.example", &host_objects("ns.hosting.test"));
    shop.host("update", "ns.hosting.test", &rename("ns2.hosting.test")).has_code(1000);
    Registrar::new(&sandbox, "rival")
        .create_domain("rival.example", &host_objects("ns2.hosting.test"));
    shop.host("update", "ns2.hosting.test", &rename("ns3.hosting.test")).has_code(2305);
}

#[test]
fn a_host_belongs_to_the_domain_under_the_longest_zone() {
    let mut shop = Registrar::new(&sandbox("zones = ['example', 'co.example']"), "shop");
    shop.create_domain("co.example", "").has_code(2306);
    shop.create_domain("bakery.co.example", "").has_code(1000);
    shop.host("create", "co.example", "").has_code(2306);
    shop.host("create", "a.b.bakery.co.example", ADDRESS).has_code(1000);
    shop.domain("info", "bakery.co.example", "").has("host", "a.b.bakery.co.example");
}

#[test]
fn glue_is_a_public_address_or_one_for_documentation_if_those_are_allowed() {
    let code = |keys, address: &str| {
        let mut shop = Registrar::new(&sandbox(keys), "shop");
        let kind = if address.contains(':') { "v6" } else { "v4" };
        shop.create_domain("bakery.example", "");
        shop.host("create", "ns.bakery.example", &format!("<h:addr ip='{kind}'>{address}</h:addr>"))
            .code()
    };
    for address in [
        "127.0.0.1",
        "10.0.0.1",
        "0.0.0.0",
        "224.0.0.1",
        "::1",
        "fe80::1",
        "fd00::1",
        "ff02::1",
        "::ffff:1.2.3.4",
    ] {
        assert_eq!(code("", address), 2306, "{address}");
    }
    // The examples of RFC 5732 use this range, which IANA has not given out.
    assert_eq!(code("", "1080::1"), 1000);
    for address in ["192.0.2.1", "2001:db8::1"] {
        assert_eq!(code("", address), 1000, "{address}");
        assert_eq!(code("policy.documentation_addresses = 'refused'", address), 2306, "{address}");
    }
}

#[test]
fn with_host_attributes_a_domain_keeps_its_servers_and_their_glue() {
    let mut shop = Registrar::new(&sandbox("hosts = 'attributes'"), "shop");
    let server = |address: &str| {
        format!(
            "<d:ns><d:hostAttr><d:hostName>ns.bakery.example</d:hostName>{address}</d:hostAttr></d:ns>"
        )
    };
    assert!(shop.create_domain("bakery.example", &host_objects("ns.hosting.test")).code() > 2000);
    shop.create_domain("bakery.example", &server("")).has_code(2003);
    shop.create_domain("bakery.example", &server("<d:hostAddr>192.0.2.1</d:hostAddr>"))
        .has_code(1000);
    shop.domain("info", "bakery.example", "").has("hostAddr", "192.0.2.1").has("status@s", "ok");
    shop.host("create", "ns.hosting.test", "").has_code(2307);
}
