//! A client's session, against replies that the tests write.
#![cfg(all(feature = "contact", feature = "rgp", feature = "secdns"))]

mod eurid;
mod names;
mod outcomes;
mod polls;
mod secrets;
mod seeded;
mod sending;
mod unreadable;
mod waiting;

use crate::common;
use epp_types::{
    Client, Command, CommandBody, CommandOutcome, Deviation, Pending, Reply, Validator, contact,
    domain, host,
};

const NOW: &str = "2030-01-31T09:00:00Z";
const OBJECTS: [&str; 3] = [domain::NAMESPACE, host::NAMESPACE, contact::NAMESPACE];
const VENDOR: &str = "urn:example:vendor-1.0";

fn greeting(objects: &[&str], extensions: &[&str]) -> String {
    let listed = |name: &str, uris: &[&str]| -> String {
        uris.iter().map(|uri| format!("<{name}>{uri}</{name}>")).collect()
    };
    let mut services = listed("objURI", objects);
    if !extensions.is_empty() {
        services += &format!("<svcExtension>{}</svcExtension>", listed("extURI", extensions));
    }
    common::message(&format!(
        "<greeting><svID>Registry</svID><svDate>{NOW}</svDate>\
         <svcMenu><version>1.0</version><lang>en</lang>{services}</svcMenu>\
         <dcp><access><all/></access><statement><purpose><prov/></purpose>\
         <recipient><public/></recipient><retention><legal/></retention></statement></dcp></greeting>"
    ))
}

/// A response that echoes `shop-1`, the ID that [`send`] gives.
fn response(code: u16, body: &str) -> String {
    common::response(code, body)
}

fn echoing<D: 'static>(pending: &Pending<D>, response: &str) -> String {
    response.replace("shop-1", pending.cl_trid().as_str())
}

fn without_echo(response: &str) -> String {
    response.replace("<clTRID>shop-1</clTRID>", "")
}

fn res_data(mapping: &str, name: &str, body: &str) -> String {
    format!("<resData>{}</resData>", common::object(mapping, name, body))
}

fn created(mapping: &str, name: &str) -> String {
    let key = if mapping == "contact" { "id" } else { "name" };
    res_data(mapping, "creData", &format!("<{key}>{name}</{key}><crDate>{NOW}</crDate>"))
}

fn transfer_data(status: &str) -> String {
    let body = format!(
        "<name>a.example</name><trStatus>{status}</trStatus>\
         <reID>rival</reID><reDate>{NOW}</reDate><acID>shop</acID><acDate>{NOW}</acDate>"
    );
    res_data("domain", "trnData", &body)
}

fn session_with(profile: Validator, extensions: &[&str]) -> Client {
    let mut client = Client::new(profile, greeting(&OBJECTS, extensions)).unwrap();
    let id = "shop".parse().unwrap();
    let password = "open-sesame".parse().unwrap();
    let (_, login) = client.login(id, password, &OBJECTS, extensions).unwrap();
    client.receive(&login, echoing(&login, &response(1000, ""))).unwrap();
    client
}

fn session() -> Client {
    session_with(Validator::new(), &[])
}

fn send<B: CommandBody<Data: 'static>>(client: &mut Client, body: B) -> Pending<B::Data> {
    client.send(Command::new(body).with_cl_trid("shop-1".parse().unwrap())).unwrap().1
}

fn exchange<B: CommandBody<Data: 'static>>(
    mut client: Client,
    body: B,
    answer: impl AsRef<[u8]>,
) -> CommandOutcome<B::Data> {
    let pending = send(&mut client, body);
    client.outcome(&pending, answer)
}

#[track_caller]
fn done<D: std::fmt::Debug>(outcome: CommandOutcome<D>) -> Reply<Option<D>> {
    match outcome {
        CommandOutcome::Done(reply) => reply,
        other => panic!("{other:?}"),
    }
}

fn rules_of(deviations: &[Deviation]) -> Vec<&str> {
    deviations.iter().map(|deviation| deviation.rule()).collect()
}

fn create(name: &str) -> domain::Create {
    domain::Create::new(name.parse().unwrap(), domain::AuthInfo::unset())
}

fn create_contact(id: &str) -> contact::Create {
    let address = contact::Address::from_lines(&["1 Example Street"], "Leeds", "GB").unwrap();
    contact::Create::new(
        id.parse().unwrap(),
        contact::PostalInfo::international("Head office", address).unwrap(),
        "office@bakery.example".parse().unwrap(),
        contact::AuthInfo::unset(),
    )
}
