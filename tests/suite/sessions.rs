//! A client's session and a server's, mostly with each other.

use crate::common::{self, shared};
use epp_types::epp::{self, Action};
use epp_types::{
    Client, Command, Execution, Greeting, Logout, Message, Refusal, Request, Response, ResultCode,
    Server, Validator, domain, host, xsd::List,
};

const NOW: &str = "2030-01-31T09:00:00Z";

fn greeting() -> Greeting {
    let Message::Greeting(mut greeting) = Message::from_xml(common::example("greeting")).unwrap()
    else {
        panic!()
    };
    greeting.svc_menu.obj_uris = List::parse([domain::NAMESPACE, host::NAMESPACE]).unwrap();
    greeting.svc_menu.ext_uris = vec!["urn:ietf:params:xml:ns:secDNS-1.1".parse().unwrap()];
    greeting
}

/// The two ends of one session.
struct Session {
    client: Client,
    server: Server,
}

fn greeted(profile: &Validator) -> Session {
    let mut server = Server::new(profile.clone(), greeting());
    let client = Client::new(profile.clone(), server.greet(NOW.parse().unwrap()).unwrap());
    Session { client: client.unwrap(), server }
}

fn logged_in(profile: &Validator, services: &[&str]) -> Session {
    let Session { mut client, mut server } = greeted(profile);
    let id = "shop".parse().unwrap();
    let password = "open-sesame".parse().unwrap();
    let (xml, login) = client.login(id, password, services, &["urn:x:absent-1.0"]).unwrap();
    client.receive(&login, answer(&mut server, &xml)).unwrap();
    Session { client, server }
}

/// Creates any domain but those that start with `t`.
fn answer(server: &mut Server, xml: &str) -> String {
    let response = match server.receive(xml) {
        Request::Command(command) => match command.action {
            Action::Create(epp::Create::Domain(new)) if new.name.as_str().starts_with('t') => {
                Refusal::new(ResultCode::ObjectExists, "Taken").at(&new, "name").into()
            }
            Action::Create(epp::Create::Domain(new)) => Response::from(ResultCode::Success)
                .with_data(domain::CreData::new(new.name, NOW.parse().unwrap())),
            _ => ResultCode::Success.into(),
        },
        Request::Answer(response) => response,
        Request::Hello => return server.greet(NOW.parse().unwrap()).unwrap(),
    };
    server.send(response).unwrap()
}

fn code(server: &mut Server, xml: &str) -> u16 {
    let answer = answer(server, xml);
    assert!(!answer.contains("schema"), "{answer}");
    epp_types::Lenient::from_xml(answer).unwrap().result_code().unwrap().code()
}

fn create(name: &str) -> Command<domain::Create> {
    Command::new(domain::Create::new(name.parse().unwrap(), domain::AuthInfo::unset()))
}

#[test]
fn a_server_answers_what_is_out_of_order_or_not_agreed() {
    let login = |objects: &[&str], extensions: &[&str]| {
        let login = epp::Login::for_services("shop", "open-sesame", objects, extensions);
        Command::new(login.unwrap()).to_xml().unwrap()
    };
    let mut server = greeted(&Validator::new()).server;
    let good = login(&[domain::NAMESPACE], &[]);
    let create = create("a.example").to_xml().unwrap();
    let extended =
        create.replace("</command>", "<extension><a xmlns='urn:x'/></extension></command>");
    for (xml, expected) in [
        (&create, 2002),
        (&login(&["urn:x"], &[]), 2307),
        (&login(&[domain::NAMESPACE], &["urn:x"]), 2103),
        (&good.replace(">en<", ">tlh<"), 2102),
        (&good, 1000),
        (&good, 2002),
        (&common::verb("host", "delete", "<name>a.example</name>"), 2307),
        (&extended, 2103),
        (&"<epp".to_owned(), 2001),
        (&create, 1000),
        (&common::command("<logout/>"), 1500),
        (&create, 2002),
    ] {
        assert_eq!(code(&mut server, xml), expected, "{xml}");
    }
    assert!(server.has_ended());
}

#[test]
#[cfg(feature = "secdns")]
#[expect(deprecated, reason = "the old names keep working")]
fn an_extension_needs_its_service_and_its_verb_and_stands_once() {
    use epp_types::secdns;
    let update = || {
        Command::new(
            domain::Update::new("a.example".parse().unwrap())
                .with_chg(domain::Chg::new().with_registrant("c-100".parse().unwrap())),
        )
    };
    let unsign = || secdns::Update::new().with_rem(secdns::Rem::All(true));
    let mut plain = logged_in(&Validator::new(), &[domain::NAMESPACE]).client;
    assert_eq!(
        plain.send(update().extend(unsign())).unwrap_err().first().rule(),
        "service-not-agreed"
    );
    let (unextended, _) = plain.send(plain.extend(update(), unsign())).unwrap();
    assert!(!unextended.contains("secDNS"));

    let Session { mut client, mut server } =
        logged_in(&Validator::new(), &[domain::NAMESPACE, secdns::NAMESPACE]);
    let (once, _) = client.send(client.extend(update(), unsign())).unwrap();
    let twice = update().with_extension(unsign()).with_extension(unsign()).to_xml_as_received();
    let misplaced = create("a.example").with_extension(unsign()).to_xml_as_received();
    assert!(once.contains("secDNS"));
    assert_eq!(
        [once, twice, misplaced].map(|xml| code(&mut server, &xml) < 2000),
        [true, false, false]
    );
}

#[test]
fn a_client_is_refused_before_it_sends() {
    let rule = |result: Result<_, epp_types::Error>| {
        result.map(|_: (_, epp_types::Pending<_>)| ()).unwrap_err().first().rule().to_owned()
    };
    assert_eq!(rule(greeted(&Validator::new()).client.send(create("a.example"))), "command-order");
    let mut client = logged_in(&Validator::new(), &[host::NAMESPACE]).client;
    assert_eq!(rule(client.send(create("a.example"))), "service-not-agreed");
    assert!(client.agreed(host::NAMESPACE) && client.in_doubt().next().is_none());
    let _ = client.send(Command::new(Logout)).unwrap();
    assert_eq!(rule(client.send(create("a.example"))), "command-order");
}

#[test]
fn the_best_offered_version_is_chosen() {
    let fee = |version| format!("urn:ietf:params:xml:ns:{version}");
    let all = ["fee-0.9", "fee-0.11", "fee-1.0", "epp:fee-1.0"].map(fee);
    let mut greeting = greeting();
    for count in 1..=all.len() {
        greeting.svc_menu.ext_uris = all[..count].iter().map(|uri| uri.parse().unwrap()).collect();
        let chosen = greeting.choose(&[], &all.each_ref().map(String::as_str)).unwrap();
        assert_eq!(chosen, [&all[count - 1]]);
    }
    assert!(greeting.choose(&["urn:x"], &[]).is_err());
}

#[test]
fn data_that_is_not_agreed_is_moved_whole() {
    let Session { mut client, mut server } = logged_in(&Validator::new(), &[host::NAMESPACE]);
    let (xml, poll) = client.send(Command::new(epp::Poll::request())).unwrap();
    assert!(matches!(server.receive(xml), Request::Command(_)));
    let data = domain::InfData::new(
        "a.example".parse().unwrap(),
        "D1-EX".parse().unwrap(),
        "shop".parse().unwrap(),
    )
    .with_auth_info(domain::AuthInfo::password("k3y-of-mine").unwrap());
    let queue =
        epp::MsgQ::delivering(1, "q-1".parse().unwrap(), NOW.parse().unwrap(), "News").unwrap();
    let response =
        Response::from(ResultCode::AckToDequeue).with_msg_q(queue).with_data(data.clone());
    let xml = server.send(response).unwrap();
    assert!(!xml.contains("resData") && xml.contains("domain-1.0 not in login services"), "{xml}");
    let notice = client.receive(&poll, xml).unwrap().into_data().unwrap().unwrap();
    assert_eq!(notice.payload, Some(data.into()));
}

#[test]
fn a_success_is_never_a_failure() {
    let profiles = [
        Validator::new(),
        Validator::new().with_lenient_replies(),
        Validator::new().with_namespace("domain", "urn:x:domain").unwrap(),
    ];
    for profile in profiles {
        let Session { mut client, mut server } = logged_in(&profile, &[domain::NAMESPACE]);
        for (from, to, has_data) in [
            ("00Z", "00+02:00", true),
            ("T09:00:00Z", " at nine", false),
            ("creData", "madeUp", false),
            ("a.example", "b.example", false),
            ("Command completed", "<Command", false),
        ] {
            let (xml, pending) = client.send(create("a.example")).unwrap();
            let reply = client.receive(&pending, answer(&mut server, &xml).replace(from, to));
            let reply = reply.unwrap_or_else(|error| panic!("{to}: {error}"));
            assert_eq!(
                (reply.data.is_some(), reply.deviations.is_empty()),
                (has_data, false),
                "{to}"
            );
        }
    }
}

#[test]
#[ignore = "needs the reference corpus"]
fn every_real_reply_has_the_outcome_of_its_code() {
    let mut count = 0;
    for case in shared::files() {
        let Ok(message) = epp_types::Lenient::from_xml(&case.xml) else { continue };
        let Some(code) = message.result_code() else { continue };
        let mut client = logged_in(&Validator::new(), &[domain::NAMESPACE]).client;
        let id = message.cl_trid().map_or("shop-1", |id| id.as_str());
        let Ok(id) = id.parse() else { continue };
        let poll = client.send(Command::new(epp::Poll::request()).with_cl_trid(id)).unwrap().1;
        match client.receive(&poll, &case.xml) {
            Ok(_) => assert!(code.is_success(), "{}", case.name),
            Err(error) => assert!(
                !code.is_success() && error.execution() == Execution::Refused,
                "{}: {error}",
                case.name
            ),
        }
        count += 1;
    }
    assert!(count > 250, "{count}");
}

#[test]
fn a_server_answers_any_order_of_damaged_commands() {
    let mut inputs: Vec<_> = common::examples().iter().map(|name| common::example(name)).collect();
    let login = epp::Login::for_services("shop", "open-sesame", &[domain::NAMESPACE], &[]).unwrap();
    inputs.extend([Command::new(login).to_xml().unwrap(), common::command("<logout/>")]);
    for seed in 0..100 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut server = greeted(&Validator::new()).server;
        for _ in 0..20 {
            let mut input = inputs[random.usize(..inputs.len())].clone().into_bytes();
            if random.u8(..3) == 0 {
                input.remove(random.usize(..input.len()));
            }
            let was_logged_in = server.client().is_some();
            let response = match server.receive(&input) {
                Request::Command(command) => {
                    assert_ne!(matches!(command.action, Action::Login(_)), was_logged_in);
                    ResultCode::Success.into()
                }
                Request::Answer(response) => response,
                Request::Hello => continue,
            };
            Message::from_xml(server.send(response).unwrap()).unwrap();
        }
    }
}
