//! What the RFCs settle for a server: transfers, renewals, auth info, and what an info shows.

use epp_types::domain::{self, AuthInfo, Hosts, Period, StatusValue};
use epp_types::epp::TransferOp;
use epp_types::eppcom::{ClId, PwAuthInfo, TrStatus};
use epp_types::xsd::DateTime;
use epp_types::{DomainName, Refusal, Xml, host};

fn time(text: &str) -> DateTime {
    text.parse().unwrap()
}

fn id(text: &str) -> ClId {
    text.parse().unwrap()
}

fn code<T: std::fmt::Debug>(result: Result<T, Refusal>) -> u16 {
    result.unwrap_err().code().code()
}

fn bakery() -> domain::InfData {
    let name = "bakery.example".parse().unwrap();
    domain::InfData::new(name, "D1-EX".parse().unwrap(), id("shop"))
        .with_statuses([StatusValue::Ok.into()])
        .with_registrant(id("owner-1"))
        .with_contact(domain::Contact::tech(id("tech-1")))
        .with_ns(domain::Ns::hosts(["ns1.mill.example"]).unwrap())
        .with_host("ns1.bakery.example".parse().unwrap())
        .with_cr_id(id("shop"))
        .with_ex_date(time("2031-01-31T23:30:00Z"))
        .with_auth_info(AuthInfo::password("k3y-of-mine").unwrap())
}

fn request(domain: &mut domain::InfData, client: &str) -> Result<domain::TrnData, Refusal> {
    domain.request_transfer(&id(client), time("2030-03-01T00:00:00Z"), time("2030-03-06T00:00:00Z"))
}

#[test]
fn a_transfer_is_requested_once_and_not_by_the_sponsor() {
    let mut domain = bakery();
    assert_eq!(code(request(&mut domain, "shop")), 2106);
    assert_eq!(domain, bakery());
    let transfer = request(&mut domain, "rival").unwrap();
    assert_eq!(transfer.tr_status, TrStatus::Pending);
    assert_eq!(transfer.re_id, "rival");
    assert_eq!(transfer.ac_id, "shop");
    assert_eq!(transfer.ac_date, time("2030-03-06T00:00:00Z"));
    assert_eq!(domain.statuses[..], [StatusValue::PendingTransfer.into()]);
    assert_eq!(code(request(&mut domain, "third")), 2300);
}

#[test]
fn each_step_of_a_transfer_is_one_clients_to_take() {
    let now = time("2030-03-02T00:00:00Z");
    let new_expiry = time("2032-01-31T23:30:00Z");
    let steps = [
        (TransferOp::Approve, "shop", TrStatus::ClientApproved),
        (TransferOp::Reject, "shop", TrStatus::ClientRejected),
        (TransferOp::Cancel, "rival", TrStatus::ClientCancelled),
    ];
    for (op, entitled, status) in steps {
        let mut domain = bakery();
        let mut transfer = request(&mut domain, "rival").unwrap().with_ex_date(new_expiry.clone());
        let pending = domain.clone();
        for other in ["shop", "rival", "third"].into_iter().filter(|client| *client != entitled) {
            let refused = domain.answer_transfer(&mut transfer, op, &id(other), now.clone());
            assert_eq!(code(refused), 2201, "{op} by {other}");
            assert_eq!(domain, pending);
        }
        domain.answer_transfer(&mut transfer, op, &id(entitled), now.clone()).unwrap();
        assert_eq!(transfer.tr_status, status);
        assert_eq!(transfer.ac_id, entitled);
        assert_eq!(transfer.ac_date, now);
        if op == TransferOp::Approve {
            assert_eq!(domain.cl_id, "rival");
            assert_eq!(domain.ex_date, Some(new_expiry.clone()));
            assert_eq!(domain.tr_date, Some(now.clone()));
            assert_eq!(domain.auth_info, None);
            assert!(domain.has_status(StatusValue::Ok));
        } else {
            assert_eq!(domain, bakery());
            assert_eq!(transfer.ex_date, None);
        }
        let again = domain.answer_transfer(&mut transfer, op, &id(entitled), now.clone());
        assert_eq!(code(again), 2301);
    }
}

#[test]
fn a_server_approves_only_a_pending_transfer() {
    let mut domain = bakery();
    let mut transfer = request(&mut domain, "rival").unwrap();
    let deadline = transfer.ac_date.clone();
    domain.approve_transfer_as_server(&mut transfer, deadline.clone()).unwrap();
    assert_eq!(transfer.tr_status, TrStatus::ServerApproved);
    assert_eq!(domain.cl_id, "rival");
    assert_eq!(domain.ex_date, bakery().ex_date);
    assert_eq!(code(domain.approve_transfer_as_server(&mut transfer, deadline)), 2301);
}

#[test]
fn a_renewal_names_the_day_of_expiry_in_its_own_time_zone() {
    let year = Period::years(1).unwrap();
    let renewal = |date: &str| domain::Renew::new(bakery().name, date.parse().unwrap());
    for date in ["2031-01-31", "2031-01-31Z", "2031-02-01+01:00", "2031-01-31-05:00"] {
        let mut domain = bakery();
        let data = domain.renew(&renewal(date), &year).unwrap();
        assert_eq!(data.ex_date, Some(time("2032-01-31T23:30:00Z")), "{date}");
        assert_eq!(domain.ex_date, data.ex_date);
        assert_eq!(code(domain.renew(&renewal(date), &year)), 2306, "a repeat renews nothing");
    }
    for date in ["2031-02-01", "2031-01-31+01:00", "2030-01-31"] {
        let mut domain = bakery();
        assert_eq!(code(domain.renew(&renewal(date), &year)), 2306, "{date}");
        assert_eq!(domain, bakery());
    }
    let for_a_month = renewal("2031-01-31").with_period(Period::months(1).unwrap());
    let data = bakery().renew(&for_a_month, &year).unwrap();
    assert_eq!(data.ex_date, Some(time("2031-02-28T23:30:00Z")));
}

#[test]
fn auth_info_matches_only_the_whole_password_of_this_object() {
    let given = |text: &str| PwAuthInfo::new(text.parse().unwrap());
    let mut domain = bakery();
    domain.check_auth_info(&given("k3y-of-mine")).unwrap();
    domain.check_auth_info(&given("k3y-of-mine").with_roid("D1-EX".parse().unwrap())).unwrap();
    let of_a_contact = given("k3y-of-mine").with_roid("C1-EX".parse().unwrap());
    assert_eq!(code(domain.check_auth_info(&of_a_contact)), 2202);
    for wrong in ["", "k3y", "K3Y-OF-MINE", "k3y-of-mine ", "k3y-of-minek3y-of-mine"] {
        assert_eq!(code(domain.check_auth_info(&given(wrong))), 2202, "{wrong:?}");
    }
    for unset in [None, Some(AuthInfo::unset()), Some(AuthInfo::password("  ").unwrap())] {
        domain.auth_info = unset;
        for any in ["", "  ", "-", "k3y-of-mine"] {
            assert_eq!(code(domain.check_auth_info(&given(any))), 2202, "{any:?}");
        }
    }
}

#[test]
fn an_info_shows_the_hosts_that_are_asked_for() {
    let cases = [
        (Hosts::All, true, true),
        (Hosts::Delegated, true, false),
        (Hosts::Subordinate, false, true),
        (Hosts::None, false, false),
    ];
    for (hosts, has_servers, has_subordinates) in cases {
        let shown = bakery().showing_hosts(&hosts);
        assert_eq!(shown.ns.is_some(), has_servers, "{hosts}");
        assert_eq!(!shown.hosts.is_empty(), has_subordinates, "{hosts}");
    }
}

#[test]
fn a_stranger_sees_no_auth_info_and_no_contact() {
    let xml = bakery().for_stranger().to_xml().unwrap();
    for hidden in ["authInfo", "owner-1", "tech-1", "crID", "ns1.bakery.example"] {
        assert!(!xml.contains(hidden), "{hidden}");
    }
    for shown in ["D1-EX", "ns1.mill.example", "2031-01-31", "clID"] {
        assert!(xml.contains(shown), "{shown}");
    }
}

#[test]
fn ok_stands_beside_nothing_but_linked() {
    use host::StatusValue::{Linked, Ok, PendingUpdate};
    let name = "ns1.mill.example".parse().unwrap();
    let created = time("2030-01-31T09:00:00Z");
    let roid = "H1-EX".parse().unwrap();
    let mut host = host::InfData::new(name, roid, [Ok.into()], id("shop"), id("shop"), created);
    host.add_status(Linked).unwrap();
    host.add_status(Linked).unwrap();
    assert_eq!(host.statuses[..], [Ok.into(), Linked.into()]);
    host.add_status(PendingUpdate).unwrap();
    assert_eq!(host.statuses[..], [Linked.into(), PendingUpdate.into()]);
    host.remove_status(Linked);
    host.remove_status(PendingUpdate);
    assert_eq!(host.statuses[..], [Ok.into()]);
}

#[test]
fn a_host_is_subordinate_by_whole_labels() {
    let domain: DomainName = "bakery.example".parse().unwrap();
    let cases = [
        ("ns1.bakery.example", true),
        ("a.b.BAKERY.example", true),
        ("bakery.example", true),
        ("ns1.mybakery.example", false),
        ("bakery.example.net", false),
        ("example", false),
    ];
    for (host, expected) in cases {
        let host: DomainName = host.parse().unwrap();
        assert_eq!(host.is_subordinate_to(&domain), expected, "{host}");
    }
}

#[test]
fn an_object_never_gets_two_statuses_that_exclude_each_other() {
    let mut refused = 0;
    for &first in StatusValue::ALL {
        for &second in StatusValue::ALL {
            let mut domain = bakery();
            domain.add_status(first).unwrap();
            let before = domain.clone();
            if let Err(refusal) = domain.add_status(second) {
                assert_eq!(refusal.code().code(), 2304);
                assert_eq!(domain, before);
                refused += 1;
            }
            assert!(domain.to_xml().is_ok(), "{first} and {second}");
        }
    }
    // RFC 5731 2.3: two of the five pending statuses, or four of them with two prohibitions each.
    assert_eq!(refused, 5 * 4 + 2 * (4 * 2));

    let mut locked = bakery().with_statuses([StatusValue::ClientTransferProhibited.into()]);
    assert_eq!(code(request(&mut locked, "rival")), 2304);
}

#[test]
fn the_transfer_of_another_domain_gives_this_one_to_nobody() {
    let mut domain = bakery();
    let mut foreign = request(&mut domain, "rival").unwrap();
    foreign.name = "mill.example".parse().unwrap();
    assert_eq!(
        code(domain.approve_transfer_as_server(&mut foreign, time("2030-03-06T00:00:00Z"))),
        2301
    );
    assert_eq!(domain.cl_id, "shop");
}
