//! The extensions in a client's session: poll messages, and what must not be left out.

use crate::common::*;
use crate::shared;
use epp_extensions::{PollMessage, fee, launch};
use epp_types::{
    Client, Command, CommandBody, CommandOutcome, Notice, Reply, ReplyError, Validator, contact,
    domain, epp, rgp, rules,
};

fn log_in(profile: Validator, greeting: &str, wanted: &[&str]) -> Client {
    let mut client = Client::new(profile, greeting).unwrap();
    let id = "shop".parse().unwrap();
    let password = "open-sesame".parse().unwrap();
    let (_, login) = client.login(id, password, &[domain::NAMESPACE], wanted).unwrap();
    client.receive(&login, success("", "")).unwrap();
    client
}

fn session() -> Client {
    let menu =
        format!("<version>1.0</version><lang>en</lang><objURI>{}</objURI>", domain::NAMESPACE);
    let greeting = format!(
        "<greeting><svID>Registry</svID><svDate>{DATE}</svDate><svcMenu>{menu}</svcMenu></greeting>"
    );
    log_in(Validator::new(), &element("epp-1.0", "epp", &greeting), &[])
}

fn create() -> domain::Create {
    let password = domain::AuthInfo::password("k3y-of-mine").unwrap();
    domain::Create::new("gold.example".parse().unwrap(), password)
}

fn poll(answer: &str) -> Result<Reply<Option<Notice>>, ReplyError> {
    let mut client = session();
    let (_, pending) = client.send(Command::new(epp::Poll::request())).unwrap();
    client.receive(&pending, answer).unwrap().require_data()
}

#[test]
fn a_poll_message_of_a_session_has_its_kind_or_an_error() {
    let head = "<result code='1301'><msg>Ack</msg></result><msgQ count='1' id='q-1'/>";
    let info = "<name>a.example</name><roid>D1-EX</roid><clID>shop</clID>";
    let info = element("domain-1.0", "infData", info);
    let whole = response(head, &info, &change("<operation>update</operation>"));
    assert!(matches!(
        PollMessage::of(&poll(&whole).unwrap()),
        Ok(Some(PollMessage::Change(_, Some(_))))
    ));
    let empty = response("<result code='1300'><msg>None</msg></result>", "", "");
    assert_eq!(PollMessage::of(&poll(&empty).unwrap()), Ok(None));

    for (intact, damaged) in [("Ack", "a < b"), ("extension>", "extensions>"), (DATE, "soon")] {
        let reply = poll(&whole.replace(intact, damaged)).unwrap();
        assert!(PollMessage::of(&reply).is_err(), "{damaged}");
        assert_eq!(reply.data.unwrap().id, "q-1");
    }
    for queue in ["", "<msgQ count='1'/>", "<msgQ count='1' id=''/>", "<msgQ count='1' id=' '/>"] {
        for code in ["'1301'", "'1000'"] {
            let answer = whole.replace("<msgQ count='1' id='q-1'/>", queue).replace("'1301'", code);
            let Err(ReplyError::MissingData(response)) = poll(&answer) else { panic!("{answer}") };
            assert_eq!(response.data.len(), 1);
        }
    }
}

#[test]
fn a_stored_poll_reply_needs_no_type_annotation() {
    let empty = response("<result code='1300'><msg>None</msg></result>", "", "");
    let json = serde_json::to_string(&poll(&empty).unwrap()).unwrap();
    assert_eq!(PollMessage::of(&serde_json::from_str(&json).unwrap()), Ok(None));
}

#[test]
fn a_price_that_is_not_agreed_is_left_out_and_a_launch_is_not() {
    let mut client = session();
    let check = || Command::new(domain::Check::new(["a.example".parse().unwrap()]));
    let priced = client.extend(check(), fee::Check::new([fee::Action::Create.into()]));
    assert!(!client.send(priced).unwrap().0.contains("fee"));
    let claims = client.extend(check(), launch::Check::claims());
    assert_eq!(client.send(claims).unwrap_err().first().rule(), "service-not-agreed");
}

fn fault(name: &str) -> Vec<u8> {
    std::fs::read(shared::path(&format!("faults/client/{name}.xml"))).unwrap()
}

fn faults_session(profile: Validator, greeting: &str) -> Client {
    log_in(profile, &String::from_utf8(fault(greeting)).unwrap(), &[contact::NAMESPACE])
}

struct Answered<D> {
    outcome: CommandOutcome<D>,
    /// The session afterwards.
    client: Client,
}

/// Sends a command, and answers it with the file of this name.
fn answered<B: CommandBody<Data: 'static>>(body: B, name: &str) -> Answered<B::Data> {
    let mut client = faults_session(Validator::new(), "greeting");
    let (_, pending) =
        client.send(Command::new(body).with_cl_trid("ECHO".parse().unwrap())).unwrap();
    Answered { outcome: client.outcome(&pending, fault(name)), client }
}

fn reply<B: CommandBody<Data: 'static>>(body: B, name: &str) -> Reply<Option<B::Data>> {
    let CommandOutcome::Done(reply) = answered(body, name).outcome else { panic!("{name}") };
    reply
}

#[test]
#[ignore = "needs the reference corpus"]
fn each_reply_that_the_client_once_got_wrong_has_its_right_result() {
    for name in ["contact-assigned-id", "contact-assigned-id-no-echo"] {
        let address = contact::Address::from_lines(&["1 Example Street"], "Leeds", "GB").unwrap();
        let create = contact::Create::new(
            "auto".parse().unwrap(),
            contact::PostalInfo::international("Head office", address).unwrap(),
            "office@bakery.example".parse().unwrap(),
            contact::AuthInfo::unset(),
        );
        assert_eq!(reply(create, name).data.unwrap().id, "C-9001");
    }

    let transfer =
        PollMessage::of(&reply(epp::Poll::request(), "poll-transfer").require_data().unwrap());
    assert!(matches!(transfer, Ok(Some(PollMessage::DomainTransfer(_)))));
    for name in ["poll-damaged", "poll-code-1000"] {
        assert_eq!(reply(epp::Poll::request(), name).data.flatten().unwrap().id, "q-7");
    }
    for name in ["create-damaged-receipt", "create-latin1-receipt"] {
        let receipt = epp_extensions::prices::Receipt::of(&reply(create(), name).response);
        assert!(!matches!(receipt, Ok(None)), "{name}");
    }

    assert!(matches!(
        answered(create(), "create-pending").outcome,
        CommandOutcome::ActionPending(_)
    ));
    assert!(answered(create(), "closing-other-id").client.has_ended());
    let CommandOutcome::Refused(failure) = answered(create(), "refusal-quotes-secret").outcome
    else {
        panic!("it is a refusal")
    };
    assert!(!format!("{failure} {failure:?} {}", failure.message()).contains("k3y"));

    let info = domain::Info::new(domain::InfoName::new("gold.example".parse().unwrap()));
    let data = reply(info, "info-ns-dot").data.unwrap();
    let same_server = domain::Ns::hosts(["ns1.dns.example"]).unwrap();
    assert_eq!(data.update_to(Some(&same_server), &[], &[]), Ok(None));

    let mut client = faults_session(Validator::new(), "greeting");
    let update = domain::Update::new(data.name).with_chg(domain::Chg::new());
    assert!(client.send(client.extend(Command::new(update), rgp::Update::request())).is_err());

    let profile = Validator::new().allow(&rules::SERVICE_NOT_OFFERED);
    assert!(faults_session(profile, "greeting-no-version").agreed(domain::NAMESPACE));
}
