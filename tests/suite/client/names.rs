//! Which names in a response are those of its command, in a session and in a log.

use super::*;
use epp_types::{log, rules};

fn profile() -> Validator {
    Validator::new().allow(&rules::NAME_SYNTAX)
}

/// Whether the session gives the data. The session and a log must report a mismatch just if not.
fn gives_data<B: CommandBody<Data: std::fmt::Debug + 'static>>(body: B, answer: &str) -> bool {
    let profile = profile();
    let mut client = session_with(profile.clone(), &[]);
    let command = Command::new(body).with_cl_trid("shop-1".parse().unwrap());
    let (xml, pending) = client.send(command).unwrap();
    let reply = done(client.outcome(&pending, answer));
    let is_withheld = reply.data.is_none();
    assert_eq!(rules_of(&reply.deviations).contains(&"response-mismatch"), is_withheld, "{answer}");

    let text = format!("{xml}\n{answer}\n");
    let last = log::Reader::new(&profile, text.as_bytes()).last().unwrap().unwrap();
    let mut findings = last.report().diagnostics().iter();
    assert_eq!(findings.any(|found| found.rule() == "response-mismatch"), is_withheld, "{answer}");
    !is_withheld
}

#[test]
fn a_domain_is_known_in_another_spelling() {
    for (asked, answered) in [
        ("Bakery.example", "bakery.EXAMPLE"),
        ("bakery.example", "bakery.example."),
        ("bakery", "bakery.example"),
        ("bakery", "bakery.co.example"),
        ("bücher.example", "xn--bcher-kva.example"),
        ("xn--bcher-kva.example", "BÜCHER.example"),
        ("bücher", "XN--BCHER-KVA.example"),
        ("пример.ею", "xn--e1afmkfd.xn--e1a4c"),
    ] {
        let answer = response(1000, &created("domain", answered));
        assert!(gives_data(create(asked), &answer), "{asked} {answered}");
    }
}

#[test]
fn data_about_another_domain_is_withheld() {
    for (asked, answered) in [
        ("bakery.example", "butcher.example"),
        ("bakery.example", "bakery.test"),
        ("bakery.co", "bakery.co.example"),
        ("bakery", "bakery-2.example"),
        ("bakery.example", "www.bakery.example"),
        ("bücher.example", "bucher.example"),
        ("bücher.example", "bächer.example"),
        ("bücher.example", "xn--bcher-gra.example"),
    ] {
        let answer = response(1000, &created("domain", answered));
        assert!(!gives_data(create(asked), &answer), "{asked} {answered}");
    }
}

#[test]
fn every_a_label_is_known_as_its_u_label() {
    let alphabets = ["abcäöüéñ-1", "αβγδεζηθικλμ", "абвгдежзиклмн", "日本語中文網域名稱"];
    let mut random = fastrand::Rng::with_seed(1);
    let mut compared = 0;
    for alphabet in alphabets.repeat(30) {
        let letters: Vec<_> = alphabet.chars().collect();
        let length = random.usize(1..14);
        let label: String = (0..length).map(|_| letters[random.usize(..letters.len())]).collect();
        let name = format!("{label}.example");
        let Ok(encoded) = epp_types::DomainName::from_unicode(&name) else { continue };
        let answer = response(1000, &created("domain", encoded.as_str()));
        assert!(gives_data(create(&name), &answer), "{name}");
        compared += 1;
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn a_server_may_pick_the_id_of_a_new_contact() {
    let answer = response(1000, &created("contact", "C-9001"));
    assert!(gives_data(create_contact("auto"), &answer));
    let reply = done(exchange(session(), create_contact("auto"), without_echo(&answer)));
    assert_eq!(reply.data.unwrap().id, "C-9001");
}

#[test]
fn an_existing_contact_keeps_its_id() {
    let check = || contact::Check::new(["holder-1".parse().unwrap()]);
    let answer = |id: &str| {
        response(
            1000,
            &res_data("contact", "chkData", &format!("<cd><id avail='1'>{id}</id></cd>")),
        )
    };
    assert!(gives_data(check(), &answer("HOLDER-1")));
    assert!(!gives_data(check(), &answer("holder-2")));
    assert!(!gives_data(check(), &answer("holder-1.example")));
}

#[test]
fn a_check_that_leaves_a_name_out_has_its_data_and_a_deviation() {
    let check = domain::Check::new(["a.example".parse().unwrap(), "b.example".parse().unwrap()]);
    let data = res_data("domain", "chkData", "<cd><name avail='1'>B.example</name></cd>");
    let reply = done(exchange(session(), check, response(1000, &data)));
    assert_eq!(rules_of(&reply.deviations), ["response-mismatch"]);
    assert_eq!(reply.data.unwrap().cds.len(), 1);
}

#[test]
fn a_profile_that_allows_a_mismatch_gives_the_data() {
    let answer = response(1000, &created("domain", "b.example"));
    for answer in [without_echo(&answer), answer] {
        let client = session_with(Validator::new().allow(&rules::RESPONSE_MISMATCH), &[]);
        let reply = done(exchange(client, create("a.example"), answer));
        assert_eq!(reply.deviations, []);
        assert_eq!(reply.data.unwrap().name, "b.example");
    }
}

#[test]
fn a_final_dot_makes_no_other_name_server() {
    let body = "<name>a.example</name><roid>D1-EX</roid><status s='ok'/>\
                <ns><hostObj>ns1.dns.example.</hostObj></ns><clID>shop</clID>";
    let info = domain::Info::new(domain::InfoName::new("a.example".parse().unwrap()));
    let answer = response(1000, &res_data("domain", "infData", body));
    let data = done(exchange(session(), info, answer)).data.unwrap();
    let wanted = domain::Ns::hosts(["NS1.dns.example"]).unwrap();
    assert_eq!(data.update_to(Some(&wanted), &[], &[]), Ok(None));
}
