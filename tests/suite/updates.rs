//! Updates, as a server applies them.

use epp_types::domain::{self, StatusValue::*};
use epp_types::{Command, Message, host, xsd::List};

fn domain() -> domain::InfData {
    domain::InfData::new(
        "a.example".parse().unwrap(),
        "D1-EX".parse().unwrap(),
        "shop".parse().unwrap(),
    )
}

#[test]
fn applying_update_to_gives_what_was_asked_for() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut data = domain();
        for _ in 0..6 {
            let mut names = vec!["ns1.example", "ns2.example", "ns3.example"];
            names.retain(|_| random.bool());
            let spelled = names
                .iter()
                .map(|name| if random.bool() { name.to_uppercase() } else { name.to_string() });
            let ns = List::parse(spelled).ok().map(domain::Ns::HostObj);
            let id = || "c-100".parse().unwrap();
            let mut contacts = vec![domain::Contact::admin(id()), domain::Contact::tech(id())];
            contacts.retain(|_| random.bool());
            let mut statuses = vec![ClientHold, ClientDeleteProhibited, ClientRenewProhibited];
            statuses.retain(|_| random.bool());
            if let Some(update) = data.update_to(ns.as_ref(), &contacts, &statuses).unwrap() {
                data.apply(&update).unwrap();
            }
            let mut stored_names: Vec<_> = match &data.ns {
                Some(domain::Ns::HostObj(servers)) => {
                    servers.iter().map(|name| name.as_str().to_lowercase()).collect()
                }
                _ => Vec::new(),
            };
            stored_names.sort();
            assert_eq!(stored_names, names, "seed {seed}");
            assert!(
                data.contacts.len() == contacts.len()
                    && contacts.iter().all(|contact| data.contacts.contains(contact))
            );
            for status in [ClientHold, ClientDeleteProhibited, ClientRenewProhibited] {
                assert_eq!(data.has_status(status), statuses.contains(&status), "seed {seed}");
            }
        }
    }
}

#[test]
fn a_refused_update_changes_nothing_and_addresses_compare_by_value() {
    let name = || "ns1.example".parse().unwrap();
    let id = || "shop".parse().unwrap();
    let addr = |text: &str| host::Addr::new(text.parse().unwrap()).with_ip(host::IpKind::V6);
    let ok = [host::StatusValue::Ok.into()];
    let now = "2030-01-31T09:00:00Z".parse().unwrap();
    let mut data = host::InfData::new(name(), "H1-EX".parse().unwrap(), ok, id(), id(), now)
        .with_addr(addr("2001:db8::1"));
    let before = data.clone();
    let part = host::AddRem::new().with_addr(addr("2001:DB8:0::01"));
    assert_eq!(
        data.apply(&host::Update::new(name()).with_add(part.clone())).unwrap_err().code().code(),
        2306
    );
    assert_eq!(data, before);
    data.apply(&host::Update::new(name()).with_rem(part)).unwrap();
    assert!(data.addrs.is_empty());
}

#[test]
fn an_empty_password_unsets_auth_info_and_a_blank_one_is_refused() {
    let setting = |password| {
        let chg =
            domain::Chg::new().with_auth_info(domain::AuthInfoChg::password(password).unwrap());
        domain::Update::new(domain().name).with_chg(chg)
    };
    let mut data = domain();
    data.apply(&setting(" k3y ")).unwrap();
    let before = data.clone();
    assert_eq!(data.apply(&setting("   ")).unwrap_err().code().code(), 2306);
    assert_eq!(data, before);
    data.apply(&setting("")).unwrap();
    assert_eq!(data.auth_info, None);
}

#[test]
fn a_refusal_displays_the_part_at_fault() {
    let servers = domain::Ns::hosts(["ns1.example"]).unwrap();
    for (part, expected) in [
        (domain::AddRem::new().with_ns(servers), "(at hostObj `ns1.example`)"),
        (domain::AddRem::new().with_statuses([ClientHold.into()]), "(at status `clientHold`)"),
    ] {
        let refusal =
            domain().apply(&domain::Update::new(domain().name).with_rem(part)).unwrap_err();
        assert!(refusal.to_string().ends_with(expected), "{refusal}");
    }
}

#[test]
fn statuses_prohibit_commands() {
    let name = || "a.example".parse().unwrap();
    let lock = domain::AddRem::new().with_statuses([ClientUpdateProhibited.into()]);
    let read = |xml: Result<String, _>| match Message::from_xml(xml.unwrap()).unwrap() {
        Message::Command(command) => command,
        other => panic!("{other:?}"),
    };
    let commands = [
        read(Command::new(domain::Delete::new(name())).to_xml()),
        read(Command::new(domain::Update::new(name()).with_rem(lock.clone())).to_xml()),
        read(Command::new(domain::Update::new(name()).with_add(lock)).to_xml()),
        read(
            Command::new(
                domain::Transfer::new(name()).request(domain::AuthInfo::password("k3y").unwrap()),
            )
            .to_xml(),
        ),
        read(Command::new(domain::Transfer::new(name()).approve()).to_xml()),
    ];
    for (status, expected) in [
        (ServerDeleteProhibited, [2304, 0, 0, 0, 2301]),
        (ClientUpdateProhibited, [0, 0, 2304, 0, 2301]),
        (ServerUpdateProhibited, [0, 2304, 2304, 0, 2301]),
        (PendingTransfer, [2304, 2304, 2304, 2300, 0]),
    ] {
        let data = domain().with_statuses([status.into()]);
        let code =
            |command| data.permits(command).map_or_else(|refusal| refusal.code().code(), |()| 0);
        assert_eq!(commands.each_ref().map(code), expected, "{status}");
    }
}

#[test]
fn a_period_ends_on_a_day_that_the_month_has() {
    let after = domain::Period::years(1).unwrap().after(&"2028-02-29T23:00:00Z".parse().unwrap());
    assert_eq!(after.unwrap().as_str(), "2029-02-28T23:00:00Z");
}

#[test]
#[cfg(feature = "secdns")]
fn a_signature_lifetime_is_kept_or_refused() {
    use epp_types::{Xml, secdns};
    let update = |body: &str| {
        let xml = format!("<update xmlns='{}'>{body}</update>", secdns::NAMESPACE);
        secdns::Update::from_xml(xml).unwrap()
    };
    let record = "<dsData><keyTag>1</keyTag><alg>13</alg><digestType>9</digestType><digest>AB</digest></dsData>";
    let change = "<chg><maxSigLife>3600</maxSigLife></chg>";
    let mut data = None;
    assert_eq!(update(change).apply_to(&mut data).unwrap_err().code().code(), 2306);
    let two_lifetimes = format!("<add><maxSigLife>60</maxSigLife>{record}</add>{change}");
    assert!(update(&two_lifetimes).apply_to(&mut data).is_err());
    assert_eq!(data, None);

    update(&format!("<add>{record}</add>{change}")).apply_to(&mut data).unwrap();
    let signed = data.clone();
    assert_eq!(signed.as_ref().unwrap().max_sig_life.as_ref().unwrap().to_string(), "3600");
    assert!(update(&format!("<rem><all>true</all></rem>{change}")).apply_to(&mut data).is_err());
    assert_eq!(data, signed);
}

#[test]
#[cfg(feature = "contact")]
fn a_change_to_a_contact_that_cannot_be_stored_whole_is_refused() {
    use crate::common::object;
    use epp_types::{Xml, contact};
    let body = "<id>c-100</id><roid>C1-EX</roid><status s='ok'/><postalInfo type='loc'><name>Desk</name>\
                <addr><city>Bonn</city><cc>DE</cc></addr></postalInfo><email>a@b.example</email>\
                <clID>shop</clID><crID>shop</crID><crDate>2030-01-31T09:00:00Z</crDate>";
    let stored = contact::InfData::from_xml(object("contact", "infData", body)).unwrap();
    let rename = |form: &str| format!("<postalInfo type='{form}'><name>Till</name></postalInfo>");
    for (change, expected) in [
        (rename("loc"), None),
        (rename("loc").repeat(2), Some(2306)),
        (rename("int"), Some(2003)),
        ("<authInfo><pw>\n  </pw></authInfo>".to_owned(), Some(2306)),
        (rename("loc") + "<voice x='12'/>", Some(2306)),
    ] {
        let xml = object("contact", "update", &format!("<id>c-100</id><chg>{change}</chg>"));
        let mut data = stored.clone();
        let refusal = data.apply(&contact::Update::from_xml(xml).unwrap()).err();
        assert_eq!(refusal.map(|refusal| refusal.code().code()), expected, "{change}");
        assert_eq!(data == stored, expected.is_some(), "{change}");
    }
}
