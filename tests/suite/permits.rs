//! What each status lets a client do. The expected codes are written down from the RFCs' text.

use crate::common::{command, data, object};
use epp_types::{Message, Xml, domain, epp, host};

const PERMITTED: u16 = 1000;
const NAME: &str = "<name>a.example</name>";
const LOCK: &str = "<status s='clientUpdateProhibited'/>";
const RESTORE: &str =
    "<update xmlns='urn:ietf:params:xml:ns:rgp-1.0'><restore op='request'/></update>";

#[derive(Debug, Clone, Copy, PartialEq)]
enum Step {
    Check,
    Info,
    Delete,
    Renew,
    Change,
    Unlock,
    Restore,
    Request,
    Query,
    Approve,
    Reject,
    Cancel,
}

/// What a status says of a step by itself.
fn by_one_status(status: &str, step: Step) -> u16 {
    use Step::*;
    let is_transform = matches!(step, Delete | Renew | Change | Unlock | Restore | Request);
    match (status, step) {
        // RFC 5731 2.3, RFC 5732 2.3, RFC 5733 2.2: "Requests to ... the object MUST be rejected".
        ("clientDeleteProhibited" | "serverDeleteProhibited", Delete) => 2304,
        ("clientRenewProhibited" | "serverRenewProhibited", Renew) => 2304,
        ("clientTransferProhibited" | "serverTransferProhibited", Request) => 2304,
        // The same sections: "other than to remove this status". A restore modifies nothing
        // (RFC 3915 4.2.5), and is the only way back from a deletion (RFC 3915 2).
        ("clientUpdateProhibited", Change) => 2304,
        // The same sections: "A client MUST NOT alter status values set by the server".
        ("serverUpdateProhibited", Change | Unlock | Restore) => 2304,
        // RFC 5730 3, code 2300: the object "is pending transfer due to an earlier request".
        ("pendingTransfer", Request) => 2300,
        // RFC 3915 2, steps 4 and 5.
        ("pendingDelete", Restore) => PERMITTED,
        // The sections on statuses: an action "has not been completed", and no two are pending.
        _ if status.starts_with("pending") && is_transform => 2304,
        // RFC 5732 3.2.2, RFC 5733 3.2.2: not "if it is associated with other known objects".
        ("linked", Delete) => 2305,
        _ => PERMITTED,
    }
}

fn expected(statuses: &[&str], step: Step) -> u16 {
    match step {
        // RFC 5730 3, code 2301: the object "is not pending transfer".
        Step::Approve | Step::Reject | Step::Cancel if !statuses.contains(&"pendingTransfer") => {
            2301
        }
        // RFC 3915 2: only a deleted domain enters the redemption period.
        Step::Restore if !statuses.contains(&"pendingDelete") => 2304,
        _ => {
            let codes = statuses.iter().map(|status| by_one_status(status, step));
            codes.filter(|code| *code != PERMITTED).min().unwrap_or(PERMITTED)
        }
    }
}

fn key(mapping: &str) -> &'static str {
    if mapping == "contact" { "<id>c-100</id>" } else { NAME }
}

fn read(body: &str) -> epp::Command {
    match Message::from_xml(command(body)).unwrap() {
        Message::Command(command) => command,
        other => panic!("{other:?}"),
    }
}

fn update(mapping: &str, body: &str, extensions: &str) -> epp::Command {
    let object = object(mapping, "update", &format!("{}{body}", key(mapping)));
    match extensions {
        "" => read(&format!("<update>{object}</update>")),
        _ => read(&format!("<update>{object}</update><extension>{extensions}</extension>")),
    }
}

/// The command for a step, if the mapping has that step.
fn command_for(mapping: &str, step: Step) -> Option<epp::Command> {
    let plain = |verb: &str, rest: &str| {
        let object = object(mapping, verb, &format!("{}{rest}", key(mapping)));
        read(&format!("<{verb}>{object}</{verb}>"))
    };
    Some(match step {
        Step::Check => plain("check", ""),
        Step::Info => plain("info", ""),
        Step::Delete => plain("delete", ""),
        Step::Change => update(mapping, "<add><status s='clientDeleteProhibited'/></add>", ""),
        Step::Unlock => update(mapping, &format!("<rem>{LOCK}</rem>"), ""),
        Step::Renew | Step::Restore if mapping != "domain" => return None,
        Step::Renew => plain("renew", "<curExpDate>2030-01-31</curExpDate>"),
        Step::Restore => update(mapping, "<chg/>", RESTORE),
        _ if mapping == "host" => return None,
        _ => {
            let op = format!("{step:?}").to_lowercase();
            let object = object(mapping, "transfer", key(mapping));
            read(&format!("<transfer op='{op}'>{object}</transfer>"))
        }
    })
}

fn stored<T: Xml>(mapping: &str, statuses: &[&str], rest: &str) -> T {
    let statuses: String = statuses.iter().map(|value| format!("<status s='{value}'/>")).collect();
    let body = format!(
        "{}<roid>X1-EX</roid>{statuses}{rest}<clID>shop</clID><crID>shop</crID>\
         <crDate>2030-01-31T09:00:00Z</crDate>",
        key(mapping)
    );
    match Message::from_xml(data(mapping, "infData", &body)).unwrap() {
        Message::Response(response) => response.find_data().unwrap().unwrap(),
        other => panic!("{other:?}"),
    }
}

fn domain_with(statuses: &[&str]) -> domain::InfData {
    stored("domain", statuses, "")
}

fn code(verdict: Result<(), epp_types::Refusal>) -> u16 {
    verdict.map_or_else(|refusal| refusal.code().code(), |()| PERMITTED)
}

/// Tries each step under each status and each pair. Returns how many cases that is.
fn try_table(
    mapping: &str,
    statuses: &[&str],
    permits: impl Fn(&[&str], &epp::Command) -> u16,
) -> usize {
    use Step::*;
    let steps = [
        Check, Info, Delete, Renew, Change, Unlock, Restore, Request, Query, Approve, Reject,
        Cancel,
    ];
    let mut count = 0;
    for step in steps {
        let Some(command) = command_for(mapping, step) else { continue };
        for (index, &first) in statuses.iter().enumerate() {
            for &second in &statuses[index..] {
                let mut held = vec![first, second];
                held.dedup();
                let verdict = permits(&held, &command);
                assert_eq!(verdict, expected(&held, step), "{mapping} {step:?} under {held:?}");
                count += 1;
            }
        }
    }
    count
}

#[test]
fn each_status_of_a_domain_alone_and_in_pairs_permits_what_the_rfcs_say() {
    let statuses: Vec<_> = domain::StatusValue::ALL.iter().map(|value| value.as_str()).collect();
    let permits = |held: &[&str], command: &_| code(domain_with(held).permits(command));
    assert_eq!(try_table("domain", &statuses, permits), 12 * 153);
}

#[test]
fn each_status_of_a_host_alone_and_in_pairs_permits_what_the_rfcs_say() {
    let statuses: Vec<_> = host::StatusValue::ALL.iter().map(|value| value.as_str()).collect();
    let permits = |held: &[&str], command: &_| {
        code(stored::<host::InfData>("host", held, "").permits(command))
    };
    assert_eq!(try_table("host", &statuses, permits), 5 * 55);
}

#[test]
#[cfg(feature = "contact")]
fn each_status_of_a_contact_alone_and_in_pairs_permits_what_the_rfcs_say() {
    use epp_types::contact;
    let details = "<postalInfo type='loc'><name>Desk</name><addr><city>Bonn</city><cc>DE</cc></addr>\
                   </postalInfo><email>desk@bakery.example</email>";
    let statuses: Vec<_> = contact::StatusValue::ALL.iter().map(|value| value.as_str()).collect();
    let permits = |held: &[&str], command: &_| {
        code(stored::<contact::InfData>("contact", held, details).permits(command))
    };
    assert_eq!(try_table("contact", &statuses, permits), 10 * 78);
}

#[test]
fn an_unlock_or_a_restore_is_permitted_only_if_it_is_nothing_else() {
    let locked = domain_with(&["clientUpdateProhibited"]);
    let deleted = domain_with(&["pendingDelete"]);
    let unlock = format!("<rem>{LOCK}</rem>");
    for (namespace, expected) in [
        ("urn:ietf:params:xml:ns:epp:ttl-1.0", 2304),
        ("urn:ietf:params:xml:ns:secDNS-1.1", 2304),
        ("http://www.verisign.com/epp/sync-1.0", 2304),
        ("urn:example:never-heard-of", 2304),
        ("urn:ietf:params:xml:ns:epp:fee-1.0", PERMITTED),
        ("urn:ietf:params:xml:ns:fee-0.6", PERMITTED),
    ] {
        let extension = format!("<update xmlns='{namespace}'/>");
        let unlocking = update("domain", &unlock, &extension);
        assert_eq!(code(locked.permits(&unlocking)), expected, "{namespace}");
        let restoring = update("domain", "<chg/>", &format!("{RESTORE}{extension}"));
        assert_eq!(code(deleted.permits(&restoring)), expected, "{namespace}");
    }
    for (body, expected) in [
        (format!("<add/>{unlock}<chg/>"), PERMITTED),
        (format!("<rem>{LOCK}<status s='clientDeleteProhibited'/></rem>"), PERMITTED),
        (format!("<rem>{LOCK}<status s='clientHold'/></rem>"), 2304),
        (format!("<rem><contact type='tech'>c-100</contact>{LOCK}</rem>"), 2304),
        (format!("{unlock}<chg><registrant/></chg>"), 2304),
        (format!("<add><status s='clientHold'/></add>{unlock}"), 2304),
    ] {
        assert_eq!(code(locked.permits(&update("domain", &body, ""))), expected, "{body}");
        assert_eq!(code(deleted.permits(&update("domain", &body, RESTORE))), 2304, "{body}");
    }
}

#[test]
fn an_undecided_application_can_be_changed_and_withdrawn() {
    let application = |verb: &str| {
        let body = "<phase>sunrise</phase><applicationID>a-1</applicationID>";
        format!("<{verb} xmlns='urn:ietf:params:xml:ns:launch-1.0'>{body}</{verb}>")
    };
    let change = update("domain", "<chg><registrant/></chg>", &application("update"));
    let delete = object("domain", "delete", NAME);
    let withdrawal =
        read(&format!("<delete>{delete}</delete><extension>{}</extension>", application("delete")));
    for (held, expected) in [
        (&["pendingCreate"][..], [PERMITTED, PERMITTED]),
        (&["pendingCreate", "clientUpdateProhibited"], [2304, PERMITTED]),
        (&["pendingCreate", "serverDeleteProhibited"], [PERMITTED, 2304]),
        (&["pendingTransfer"], [2304, 2304]),
    ] {
        let verdict = |command| code(domain_with(held).permits(command));
        assert_eq!([&change, &withdrawal].map(verdict), expected, "{held:?}");
    }
}

#[test]
fn a_domain_with_subordinate_hosts_cannot_be_deleted() {
    let parent: domain::InfData = stored("domain", &["ok"], "<host>ns1.a.example</host>");
    let verdict = |step| code(parent.permits(&command_for("domain", step).unwrap()));
    assert_eq!([Step::Delete, Step::Renew].map(verdict), [2305, PERMITTED]);
}

#[test]
fn whatever_statuses_a_sponsor_sets_it_can_unlock_the_domain_or_restore_it() {
    let settable = domain::StatusValue::ALL.iter().map(|value| value.as_str());
    let settable: Vec<_> = settable.filter(|status| status.starts_with("client")).collect();
    let is_permitted = |held: &[&str], step| {
        domain_with(held).permits(&command_for("domain", step).unwrap()).is_ok()
    };
    let mut deletions = 0;
    for subset in 0..1 << settable.len() {
        let chosen = settable.iter().enumerate().filter(|(index, _)| subset >> index & 1 == 1);
        let mut held: Vec<_> = chosen.map(|(_, status)| *status).collect();
        assert!(is_permitted(&held, Step::Unlock), "{held:?}");
        if is_permitted(&held, Step::Delete) {
            held.push("pendingDelete");
            assert!(is_permitted(&held, Step::Restore), "{held:?}");
            deletions += 1;
        }
    }
    assert_eq!(deletions, 16);
}
