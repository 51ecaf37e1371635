//! Commands that end as pending.

use crate::harness::*;

const NAME: &str = "bakery.example";

#[test]
fn a_pending_create_is_approved_in_a_notice_that_names_its_transaction() {
    let sandbox = sandbox("[[pending]]\nverb = 'create'\nname = 'bakery.*'");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_domain("mill.example", "").has_code(1000);
    let created = shop.create_domain(NAME, "").has_code(1001);
    shop.domain("info", NAME, "").has("status@s", "inactive pendingCreate");
    shop.domain("delete", NAME, "").has_code(2304);
    shop.assert_no_notice();

    pass_days(&sandbox, 1);
    let notice = shop.take_notice().has("name@paResult", "1");
    assert_eq!(notice.all("svTRID")[0], created.all("svTRID")[0]);
    shop.domain("info", NAME, "").has("status@s", "inactive");
}

#[test]
fn a_rejected_create_is_undone_and_refunded() {
    let sandbox = sandbox("[[pending]]\nverb = 'create'\noutcome = 'reject'");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_contact("baker-1").has_code(1001);
    shop.host("create", "ns.hosting.test", "").has_code(1001);
    shop.create_domain(NAME, &host_objects("ns.hosting.test")).has_code(2304);
    shop.create_domain(NAME, "<d:registrant>baker-1</d:registrant>").has_code(2304);
    shop.create_domain(NAME, "").has_code(1001).has("fee", "10.00");

    pass_days(&sandbox, 1);
    shop.take_notice().has("id@paResult", "0");
    shop.take_notice().has("name", "ns.hosting.test");
    shop.take_notice().has("name@paResult", "0").has("credit", "-10.00");
    assert!(sandbox.domain(NAME).is_none() && sandbox.host("ns.hosting.test").is_none());
    assert!(sandbox.contact("baker-1").is_none());
}

#[test]
fn a_pending_renewal_is_carried_out_and_charged_when_it_is_approved() {
    let sandbox = sandbox("[[pending]]\nverb = 'renew'");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_domain(NAME, "");
    shop.renew(NAME, "2040-01-31", 1).has_code(2306);
    shop.renew(NAME, "2031-01-31", 1).has_code(1001).lacks("exDate").lacks("fee");
    shop.domain("info", NAME, "").has("status@s", "inactive pendingRenew");
    pass_days(&sandbox, 1);
    shop.take_notice().has("name@paResult", "1").has("fee", "10.00");
    shop.domain("info", NAME, "").has("exDate", "2032-01-31T09:00:00Z");
}

#[test]
fn a_pending_update_fails_if_it_no_longer_fits_and_an_unlock_is_never_held() {
    let sandbox = sandbox("[[pending]]\nverb = 'update'\nobject = 'domain'");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_domain(NAME, "");
    shop.host("create", "ns.hosting.test", "");
    shop.domain("update", NAME, &format!("<d:add>{}</d:add>", host_objects("ns.hosting.test")))
        .has_code(1001);
    shop.host("delete", "ns.hosting.test", "").has_code(1000);
    pass_days(&sandbox, 1);
    shop.take_notice().has("name@paResult", "0");

    let lock = "<d:status s='clientUpdateProhibited'/>";
    shop.domain("update", NAME, &format!("<d:add>{lock}</d:add>")).has_code(1001);
    pass_days(&sandbox, 1);
    shop.domain("info", NAME, "").has("status@s", "inactive clientUpdateProhibited");
    shop.domain("update", NAME, &format!("<d:rem>{lock}</d:rem>")).has_code(1000);
}

#[test]
fn a_pending_delete_keeps_its_object_until_it_is_approved() {
    let sandbox = sandbox("[[pending]]\nverb = 'delete'");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_contact("baker-1");
    shop.contact("delete", "baker-1", "").has_code(1001);
    shop.contact("info", "baker-1", "").has("status@s", "pendingDelete");
    pass_days(&sandbox, 1);
    shop.take_notice().has("id@paResult", "1");
    shop.contact("info", "baker-1", "").has_code(2303);
}
