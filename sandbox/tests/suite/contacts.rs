//! Contacts. ICANN's cases epp-06 to 10, and 15.

use crate::harness::*;

#[test]
fn a_contact_is_checked_created_read_changed_and_deleted() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    shop.contact("check", "baker-1", "").has("id@avail", "1");
    shop.create_contact("baker-1").has_code(1000).has("crDate", "2030-01-31T09:00:00Z");
    shop.create_contact("baker-1").has_code(2302);
    shop.contact("check", "baker-1", "<c:id>baker-2</c:id>").has("id@avail", "0 1");
    shop.contact("check", "b", "").has_code(2004);
    shop.contact("info", "baker-1", "").has("city", "Town").has("status@s", "ok").lacks("upID");

    let change = "<c:chg><c:voice x='7'>+44.2079460000</c:voice><c:email>till@bakery.example</c:email></c:chg>";
    shop.contact("update", "baker-1", change).has_code(1000);
    let info = shop.contact("info", "baker-1", "");
    info.has("email", "till@bakery.example").has("voice@x", "7").has("upID", "shop");

    shop.contact("delete", "baker-1", "").has_code(1000);
    shop.contact("info", "baker-1", "").has_code(2303);
}

#[test]
fn another_client_sees_a_contact_only_with_its_auth_info_and_never_changes_it() {
    let sandbox = sandbox("");
    Registrar::new(&sandbox, "shop").create_contact("baker-1").has_code(1000);
    let mut rival = Registrar::new(&sandbox, "rival");
    rival.contact("info", "baker-1", "").has_code(2201);
    rival.contact("info", "baker-1", &auth_info("c", "")).has_code(2202);
    rival.contact("info", "baker-1", &auth_info("c", "a guess")).has_code(2202);
    rival.contact("info", "baker-1", &auth_info("c", PASSWORD)).has("city", "Town").lacks("pw");
    let change = "<c:chg><c:email>till@rival.example</c:email></c:chg>";
    rival.contact("update", "baker-1", change).has_code(2201);
    rival.contact("delete", "baker-1", "").has_code(2201);
}

#[test]
fn a_contact_is_linked_just_while_a_domain_names_it() {
    let mut shop = Registrar::new(&sandbox(""), "shop");
    let roles = "<d:registrant>baker-1</d:registrant><d:contact type='tech'>baker-1</d:contact>";
    shop.create_domain("bakery.example", roles).has_code(2303);
    shop.create_contact("baker-1");
    shop.create_domain("bakery.example", roles).has_code(1000);
    shop.contact("info", "baker-1", "").has("status@s", "ok linked");

    shop.domain("update", "bakery.example", "<d:chg><d:registrant/></d:chg>").has_code(1000);
    shop.contact("delete", "baker-1", "").has_code(2305);
    let removal = "<d:rem><d:contact type='tech'>baker-1</d:contact></d:rem>";
    shop.domain("update", "bakery.example", removal).has_code(1000);
    shop.contact("info", "baker-1", "").has("status@s", "ok");
    shop.contact("delete", "baker-1", "").has_code(1000);
}
