//! Grace periods, redemption, restores and the automatic renewal. ICANN's cases epp-21 and 22.

use crate::harness::*;
use epp_sandbox::Sandbox;

const NAME: &str = "bakery.example";
const REQUEST: &str = "<rgp:update><rgp:restore op='request'/></rgp:update>";
const REPORT: &str = "<rgp:update><rgp:restore op='report'><rgp:report><rgp:preData>Before</rgp:preData>\
    <rgp:postData>After</rgp:postData><rgp:delTime>2030-02-10T09:00:00Z</rgp:delTime>\
    <rgp:resTime>2030-02-11T09:00:00Z</rgp:resTime><rgp:resReason>A slip</rgp:resReason>\
    <rgp:statement>Not for resale</rgp:statement><rgp:statement>It is true</rgp:statement>\
    </rgp:report></rgp:restore></rgp:update>";

/// A domain that is deleted ten days after its creation.
fn deleted(sandbox: &Sandbox) -> Registrar {
    let mut shop = Registrar::new(sandbox, "shop");
    shop.create_domain(NAME, "");
    pass_days(sandbox, 10);
    shop.domain("info", NAME, "").lacks("rgpStatus");
    shop.domain("delete", NAME, "").has_code(1001).lacks("credit");
    shop
}

fn restore(shop: &mut Registrar, step: &str) -> Answer {
    shop.on("d", "update", NAME, "<d:chg/>", step)
}

#[test]
fn a_delete_in_the_add_grace_period_purges_and_refunds() {
    let sandbox = sandbox("");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_domain(NAME, &years(3)).has("fee", "30.00").has("fee@grace-period", "P5D");
    pass_days(&sandbox, 4);
    shop.domain("delete", NAME, "").has_code(1000).has("credit", "-30.00").has("balance", "0.00");
    shop.domain("check", NAME, "").has("name@avail", "1");
}

#[test]
fn a_later_delete_goes_through_redemption_to_the_purge() {
    let sandbox = sandbox("");
    let mut shop = deleted(&sandbox);
    let info = shop.domain("info", NAME, "");
    info.has("status@s", "inactive pendingDelete").has("rgpStatus@s", "redemptionPeriod");
    shop.host("create", "ns.bakery.example", "").has_code(2304);
    pass_days(&sandbox, 30);
    shop.domain("info", NAME, "").has("rgpStatus@s", "pendingDelete");
    restore(&mut shop, REQUEST).has_code(2304);
    pass_days(&sandbox, 100);
    shop.domain("info", NAME, "").has_code(2303);
    shop.take_notice().has("name@paResult", "1").has("paDate", "2030-03-17T09:00:00Z");
}

#[test]
fn a_restore_is_requested_and_reported_and_paid_once() {
    let sandbox = sandbox("");
    let mut shop = deleted(&sandbox);
    restore(&mut shop, REQUEST).has("rgpStatus@s", "pendingRestore").has("fee", "40.00");
    restore(&mut shop, REQUEST).has_code(2304);
    restore(&mut shop, REPORT).has_code(1000).lacks("rgpStatus");
    shop.domain("info", NAME, "").has("status@s", "inactive").lacks("rgpStatus");
    restore(&mut shop, REPORT).has_code(2304);
    assert_eq!(balance(&sandbox, "shop"), "-50.00");
}

#[test]
fn a_report_alone_restores_and_so_does_a_request_where_no_report_is_wanted() {
    for (keys, step) in [("", REPORT), ("periods.restore_report = 'PT0S'", REQUEST)] {
        let mut shop = deleted(&sandbox(keys));
        restore(&mut shop, step).has("fee", "40.00");
        shop.domain("info", NAME, "").has("status@s", "inactive").lacks("rgpStatus");
    }
}

#[test]
fn a_restore_without_its_report_lapses() {
    let sandbox = sandbox("");
    let mut shop = deleted(&sandbox);
    restore(&mut shop, REQUEST).has_code(1000);
    pass_days(&sandbox, 7);
    shop.take_notice().has("rgpStatus@s", "redemptionPeriod").has("operation", "update");
    pass_days(&sandbox, 22);
    shop.domain("info", NAME, "").has("rgpStatus@s", "redemptionPeriod");
}

#[test]
fn a_delete_takes_back_a_renewal_in_its_grace_period() {
    let sandbox = sandbox("");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_domain(NAME, "");
    shop.renew(NAME, "2031-01-31", 2).has_code(1000);
    shop.domain("delete", NAME, "").has_code(1001).has("credit", "-20.00");
    shop.domain("info", NAME, "").has("exDate", "2031-01-31T09:00:00Z");
}

#[test]
fn a_domain_is_renewed_at_each_expiry_with_a_notice_and_a_receipt() {
    let sandbox = sandbox("");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_domain(NAME, "");
    pass_days(&sandbox, 2 * 365 + 1);
    let first = shop.take_notice().has("qDate", "2031-01-31T09:00:00Z");
    first.has("exDate", "2032-01-31T09:00:00Z").has("fee", "10.00").has("balance", "-20.00");
    shop.take_notice().has("exDate", "2033-01-31T09:00:00Z");
    shop.domain("info", NAME, "").has("rgpStatus@s", "autoRenewPeriod");

    shop.domain("delete", NAME, "").has("credit", "-10.00");
    restore(&mut shop, REPORT).has_code(1000);
    shop.domain("info", NAME, "").has("exDate", "2033-01-31T09:00:00Z");
    assert_eq!(balance(&sandbox, "shop"), "-70.00");
}

#[test]
fn a_step_that_is_taken_back_returns_to_the_29th_of_february() {
    let keys = format!(
        "[[domain]]\nname = '{NAME}'\nsponsor = 'shop'\nauth_info = '{PASSWORD}'\n\
         expires = 2032-02-29T09:00:00Z"
    );
    for step in ["renewal", "automatic renewal", "transfer"] {
        let sandbox = sandbox(&keys);
        let mut sponsor = Registrar::new(&sandbox, "shop");
        match step {
            "renewal" => _ = sponsor.renew(NAME, "2032-02-29", 1).has_code(1000),
            "automatic renewal" => pass_days(&sandbox, 770),
            _ => {
                sponsor = Registrar::new(&sandbox, "rival");
                sponsor.domain("transfer request", NAME, &auth_info("d", PASSWORD)).has_code(1001);
                pass_days(&sandbox, 6);
            }
        }
        sponsor.domain("info", NAME, "").has("exDate", "2033-02-28T09:00:00Z");
        sponsor.domain("delete", NAME, "").has_code(1001);
        sponsor.domain("info", NAME, "").has("exDate", "2032-02-29T09:00:00Z");
    }
}
