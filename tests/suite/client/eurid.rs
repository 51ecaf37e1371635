//! A real registry's conversation, through a `Client` and through the log checker.

use super::*;
use crate::common::shared;
use epp_types::epp::{self, Action};
use epp_types::{Message, ReplyError, Transferring, log, rules};

/// The registry's examples use this version, but its greeting offers only 2.4.
const OLD_EXTENSION: &str = "http://www.eurid.eu/xml/epp/domain-ext-2.3";
/// The one exchange whose response echoes another ID than its command has.
const WRONG_ECHO: &str = "domain-info12";

#[derive(serde::Deserialize)]
struct Exchange {
    name: String,
    command: String,
    response: String,
}

fn exchanges() -> Vec<Exchange> {
    let lines = std::fs::read_to_string(shared::path("conversations/eurid/exchanges.jsonl"));
    lines.unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The registry takes U-labels, and names without its zone.
fn profile() -> Validator {
    let schemas = epp_codegen::load(&[shared::path("conversations/eurid/xsd")], &[]).unwrap();
    Validator::new().with_dialect(schemas).allow(&rules::NAME_SYNTAX)
}

/// A command of an object that has no types here. Its data stays in the response.
struct Untyped(Action);

impl CommandBody for Untyped {
    type Data = ();

    fn into_action(self) -> Action {
        self.0
    }
}

/// Sends a command as a `B`, if it is one. The reply's data only says whether there is any.
fn send_as<B: CommandBody<Data: 'static>>(
    client: &mut Client,
    command: &epp::Command,
) -> Option<Pending<()>> {
    let typed = Command::<B>::try_from(command.clone()).ok()?;
    Some(client.send(typed).unwrap().1.map(drop))
}

fn send_typed(client: &mut Client, command: &epp::Command) -> Pending<()> {
    let senders = [
        send_as::<domain::Check>,
        send_as::<domain::Create>,
        send_as::<domain::Info>,
        send_as::<domain::Renew>,
        send_as::<Transferring<domain::Transfer>>,
        send_as::<contact::Create>,
        send_as::<contact::Info>,
        send_as::<Untyped>,
    ];
    senders.iter().find_map(|send| send(client, command)).unwrap()
}

/// A session with each service that the examples use.
fn logged_in(profile: &Validator, greeting: &str) -> Client {
    let mut client =
        Client::new(profile.clone().allow(&rules::SERVICE_NOT_OFFERED), greeting).unwrap();
    let menu = client.greeting().svc_menu.clone();
    let extensions: Vec<_> =
        menu.ext_uris.iter().map(|uri| uri.as_str()).chain([OLD_EXTENSION]).collect();
    let objects: Vec<_> = menu.obj_uris.iter().map(|uri| uri.as_str()).collect();
    let login = epp::Login::for_services("shop", "open-sesame", &objects, &extensions).unwrap();
    let login = send(&mut client, login);
    done(client.outcome(&login, response(1000, "")));
    client
}

/// Checks that a poll gives a notice with its payload just if the response delivers one.
fn replay_poll(client: &mut Client, command: epp::Command, exchange: &Exchange) {
    let (_, pending) = client.send(Command::<epp::Poll>::try_from(command).unwrap()).unwrap();
    let reply = done(client.outcome(&pending, &exchange.response));
    assert_eq!(reply.deviations, [], "{}", exchange.name);
    let payload = reply.data.unwrap().map(|notice| notice.payload.unwrap());
    assert_eq!(payload.is_some(), exchange.response.contains("1301"), "{}", exchange.name);
    assert!(payload.is_none_or(|payload| payload.namespace().ends_with("poll-1.2")));
}

#[test]
#[ignore = "needs the reference corpus"]
fn each_success_of_a_real_registry_has_its_data() {
    let profile = profile();
    let exchanges = exchanges();
    let greeting = &exchanges[0].response;
    let mut session = logged_in(&profile, greeting);
    let mut deviations = Vec::new();
    let mut pending_actions = Vec::new();
    for exchange in &exchanges {
        let name = exchange.name.as_str();
        let Message::Command(mut command) = profile.read(&exchange.command).unwrap() else {
            session.hello().unwrap();
            session.receive_greeting(&exchange.response).unwrap();
            continue;
        };
        let mut fresh = Client::new(profile.clone(), greeting).unwrap();
        let client = match command.action {
            Action::Login(_) => &mut fresh,
            Action::Poll(_) => {
                replay_poll(&mut session, command, exchange);
                continue;
            }
            _ => &mut session,
        };
        if name == WRONG_ECHO {
            let pending = send_typed(client, &command);
            let result = client.receive(&pending, &exchange.response);
            assert!(matches!(result, Err(ReplyError::Unrelated(_))), "{result:?}");
            client.abandon(&pending);
            command.cl_trid = profile.read_lenient(&exchange.response).unwrap().cl_trid().cloned();
        }
        let pending = send_typed(client, &command);
        let reply = match client.outcome(&pending, &exchange.response) {
            CommandOutcome::Done(reply) => reply,
            CommandOutcome::ActionPending(reply) => {
                pending_actions.push(name);
                reply
            }
            other => panic!("{name}: {other:?}"),
        };
        assert!(reply.data.is_some(), "{name}: {:?}", reply.deviations);
        // Only the data of the registry's own objects has no type here, and it stays in the response.
        let untyped = reply.response.data.iter().map(|data| data.namespace());
        assert!(untyped.clone().all(|namespace| namespace.contains("eurid.eu")), "{name}");
        if !exchange.response.contains("<domain:") && !exchange.response.contains("<contact:") {
            assert_eq!(untyped.count() == 1, exchange.response.contains("<resData"), "{name}");
        }
        deviations.extend(rules_of(&reply.deviations).iter().map(|rule| format!("{name} {rule}")));
    }
    assert_eq!(exchanges.len(), 108);
    assert_eq!(deviations, ["domain-infoDNSQuality01 date-time-utc"]);
    assert_eq!(
        pending_actions,
        ["domain-delete01", "domain-delete03", "domain-transfer04", "domain-transfer06"]
    );
    assert_eq!(session.in_doubt().map(|id| id.as_str()).collect::<Vec<_>>(), [WRONG_ECHO]);
}

#[test]
#[ignore = "needs the reference corpus"]
fn the_log_of_a_real_registry_has_only_deserved_findings() {
    let profile = profile();
    let exchanges = exchanges();
    let messages = exchanges.iter().flat_map(|exchange| [&*exchange.command, &exchange.response]);
    let text = messages.collect::<Vec<_>>().join("\n");
    let entries: Vec<_> = log::Reader::new(&profile, text.as_bytes()).map(Result::unwrap).collect();
    assert_eq!(entries.len(), 2 * exchanges.len());
    for (exchange, pair) in exchanges.iter().zip(entries.chunks(2)) {
        let name = exchange.name.as_str();
        for finding in pair.iter().flat_map(|entry| entry.report().diagnostics()) {
            println!("{name} {}", finding.rule());
            let is_deserved = match finding.rule() {
                // The schemas are of 2.5 and 2.6, the examples of 2.3 and 2.4, and the logins name 2.4.
                "unknown-namespace" | "service-not-agreed" => {
                    finding.path().contains("/extension/domain-ext")
                }
                "date-time-utc" => name == "domain-infoDNSQuality01",
                // RFC 5910 has no `<secDNS:create>` in a transfer.
                "extension-mismatch" => name == "domain-transfer06",
                "unpaired-response" => name == WRONG_ECHO,
                _ => false,
            };
            assert!(is_deserved, "{name}: {finding}");
        }
    }
}
