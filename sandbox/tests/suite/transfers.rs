//! Transfers. ICANN's cases epp-19 and 20.

use crate::harness::*;
use epp_sandbox::Sandbox;

const NAME: &str = "bakery.example";

struct Parties {
    /// The sponsor of [`NAME`] and of the contact `baker-1`.
    shop: Registrar,
    rival: Registrar,
}

fn parties(sandbox: &Sandbox) -> Parties {
    let mut shop = Registrar::new(sandbox, "shop");
    shop.create_domain(NAME, "").has_code(1000);
    shop.create_contact("baker-1").has_code(1000);
    Parties { shop, rival: Registrar::new(sandbox, "rival") }
}

#[track_caller]
fn request(registrar: &mut Registrar, period: &str) -> Answer {
    registrar.domain("transfer request", NAME, &format!("{period}{}", auth_info("d", PASSWORD)))
}

#[test]
fn a_request_needs_the_auth_info_and_a_period_that_fits() {
    let Parties { mut shop, mut rival } = parties(&sandbox(""));
    rival.domain("transfer request", NAME, &auth_info("d", "a guess")).has_code(2202);
    rival.domain("transfer request", NAME, "").has_code(2003);
    request(&mut rival, &years(10)).has_code(2306);
    request(&mut shop, "").has_code(2106);
    shop.domain("transfer query", NAME, "").has_code(2301);
    shop.domain("transfer approve", NAME, "").has_code(2301);
    shop.domain("update", NAME, "<d:add><d:status s='clientTransferProhibited'/></d:add>");
    request(&mut rival, "").has_code(2304);
    shop.assert_no_notice();
}

#[test]
fn an_approved_transfer_moves_the_domain_with_its_hosts() {
    let sandbox = sandbox("");
    let Parties { mut shop, mut rival } = parties(&sandbox);
    shop.host("create", "ns.bakery.example", "");
    let requested = request(&mut rival, &years(2)).has_code(1001).has("fee", "20.00");
    requested.has("acDate", "2030-02-05T09:00:00Z").has("exDate", "2033-01-31T09:00:00Z");
    request(&mut rival, "").has_code(2300);
    shop.take_notice().has("trStatus", "pending").has("reID", "rival");
    shop.domain("info", NAME, "").has("status@s", "inactive pendingTransfer");
    shop.host("info", "ns.bakery.example", "").has("status@s", "pendingTransfer");
    shop.domain("delete", NAME, "").has_code(2304);
    rival.domain("transfer approve", NAME, "").has_code(2201);

    shop.domain("transfer approve", NAME, "").has_code(1000).has("trStatus", "clientApproved");
    rival.take_notice().has("trStatus", "clientApproved");
    shop.take_notice().has("trStatus", "clientApproved");
    rival
        .domain("info", NAME, "")
        .has("clID", "rival")
        .has("exDate", "2033-01-31T09:00:00Z")
        .has("rgpStatus@s", "transferPeriod")
        .lacks("pw");
    rival.host("info", "ns.bakery.example", "").has("clID", "rival").has("status@s", "ok");
    request(&mut shop, "").has_code(2202);
    shop.domain("transfer query", NAME, "").has("trStatus", "clientApproved");
}

#[test]
fn a_rejected_or_cancelled_transfer_changes_nothing_and_is_refunded() {
    let sandbox = sandbox("");
    let Parties { mut shop, mut rival } = parties(&sandbox);
    request(&mut rival, "").has_code(1001);
    shop.domain("transfer cancel", NAME, "").has_code(2201);
    shop.domain("transfer reject", NAME, "").has("trStatus", "clientRejected").lacks("exDate");
    rival.take_notice().has("trStatus", "clientRejected").has("credit", "-10.00");
    request(&mut rival, "").has_code(1001);
    rival.domain("transfer cancel", NAME, "").has("trStatus", "clientCancelled");
    rival.domain("transfer cancel", NAME, "").has_code(2301);

    pass_days(&sandbox, 10);
    let info = shop.domain("info", NAME, "").has("clID", "shop").has("status@s", "inactive");
    info.has("exDate", "2031-01-31T09:00:00Z");
    assert_eq!(balance(&sandbox, "rival"), "0.00");
}

#[test]
fn the_registry_approves_at_the_deadline() {
    let sandbox = sandbox("");
    let mut rival = parties(&sandbox).rival;
    request(&mut rival, "").has_code(1001);
    rival.contact("transfer request", "baker-1", &auth_info("c", PASSWORD)).has_code(1001);
    pass_days(&sandbox, 4);
    rival.assert_no_notice();
    pass_days(&sandbox, 3);
    for _ in ["the domain", "the contact"] {
        rival.take_notice().has("trStatus", "serverApproved").has("acDate", "2030-02-05T09:00:00Z");
    }
    rival.domain("info", NAME, "").has("trDate", "2030-02-05T09:00:00Z");
    rival.contact("info", "baker-1", "").has("clID", "rival");
}

#[test]
fn a_third_client_queries_a_transfer_only_with_the_auth_info() {
    let sandbox = sandbox("");
    let mut rival = parties(&sandbox).rival;
    request(&mut rival, "").has_code(1001);
    let mut third = Registrar::new(&sandbox, "third");
    third.domain("transfer query", NAME, "").has_code(2201);
    third.domain("transfer query", NAME, &auth_info("d", "")).has_code(2202);
    third.domain("transfer query", NAME, &auth_info("d", PASSWORD)).has("trStatus", "pending");
    third.domain("transfer reject", NAME, "").has_code(2201);
}

#[test]
fn a_transfer_replaces_an_automatic_renewal_even_one_that_comes_while_it_is_pending() {
    for day_of_request in [363, 370] {
        let sandbox = sandbox("");
        let mut rival = parties(&sandbox).rival;
        pass_days(&sandbox, day_of_request);
        request(&mut rival, "").has("exDate", "2032-01-31T09:00:00Z");
        pass_days(&sandbox, 5);
        let info = rival.domain("info", NAME, "");
        info.has("exDate", "2032-01-31T09:00:00Z").has("rgpStatus@s", "transferPeriod");
        assert_eq!(balance(&sandbox, "shop"), "-10.00");
    }
}

#[test]
fn a_transfer_without_a_period_adds_no_year_that_does_not_fit() {
    let Parties { mut shop, mut rival } = parties(&sandbox(""));
    shop.renew(NAME, "2031-01-31", 9).has_code(1000);
    request(&mut rival, "").has_code(1001).lacks("exDate");
    shop.domain("transfer approve", NAME, "").has_code(1000);
    rival.domain("info", NAME, "").has("exDate", "2040-01-31T09:00:00Z");
}

#[test]
fn a_transfer_lock_holds_a_new_domain() {
    let sandbox = sandbox("periods.transfer_lock = 'P60D'");
    let mut rival = parties(&sandbox).rival;
    request(&mut rival, "").has_code(2106);
    pass_days(&sandbox, 60);
    request(&mut rival, "").has_code(1001);
}

#[test]
fn a_contact_is_transferred_by_the_same_steps() {
    let Parties { mut shop, mut rival } = parties(&sandbox(""));
    rival.contact("transfer request", "baker-1", &auth_info("c", "a guess")).has_code(2202);
    for (step, status, sponsor) in
        [("reject", "clientRejected", "shop"), ("approve", "clientApproved", "rival")]
    {
        rival.contact("transfer request", "baker-1", &auth_info("c", PASSWORD)).has_code(1001);
        shop.take_notice().has("trStatus", "pending");
        shop.contact("delete", "baker-1", "").has_code(2304);
        shop.contact(&format!("transfer {step}"), "baker-1", "").has("trStatus", status);
        shop.take_notice().has("trStatus", status);
        rival.take_notice().has("trStatus", status);
        rival.contact("transfer query", "baker-1", "").has("trStatus", status);
        let mut sponsors = [&mut shop, &mut rival];
        let current = &mut sponsors[usize::from(sponsor == "rival")];
        current.contact("info", "baker-1", "").has("clID", sponsor).has("status@s", "ok");
    }
}
