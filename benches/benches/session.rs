//! What a session adds to an exchange, in instructions, and whether its memory grows.

use epp_benches::{example, instructions, memory};
use epp_types::epp::TrId;
use epp_types::{
    Client, Command, Message, Request, Response, ResultCode, Server, Validator, domain,
};
use std::{cell::RefCell, error::Error, hint::black_box};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Both sides of a connection that is logged in.
struct Session {
    client: Client,
    server: Server,
}

impl Session {
    fn start() -> Result<Self> {
        let Message::Greeting(greeting) = Message::from_xml(example("greeting"))? else {
            return Err("the example is no greeting".into());
        };
        let mut server = Server::new(Validator::new(), greeting.clone());
        let mut client = Client::new(Validator::new(), server.greet(greeting.sv_date)?)?;
        let (xml, login) =
            client.login("shop".parse()?, "open-sesame".parse()?, &[domain::NAMESPACE], &[])?;
        server.receive(xml);
        client.receive(&login, server.send(ResultCode::Success.into())?)?;
        Ok(Self { client, server })
    }
}

fn info(data: &domain::InfData) -> Command<domain::Info> {
    Command::new(domain::Info::new(data.name.clone().into()))
}

fn count_instructions(answer: &str, data: &domain::InfData, id: &TrId) -> Result<()> {
    let refusal = format!(
        "<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><response>\
         <result code='2303'><msg>Object does not exist</msg></result>\
         <trID><clTRID>{id}</clTRID><svTRID>reg-1</svTRID></trID></response></epp>"
    );
    let reworded = refusal.replace("Object does not exist", "There is no such domain");
    let client = RefCell::new(Session::start()?.client);
    let alone = |answer: &str| {
        let command = info(data).with_cl_trid(id.clone());
        black_box(command.to_xml().expect("it is valid"));
        black_box(command.read_response(answer)).is_ok()
    };
    let in_session = |answer: &str| {
        let mut client = client.borrow_mut();
        let (xml, pending) = client.send(info(data).with_cl_trid(id.clone())).expect("it is valid");
        black_box(xml);
        black_box(client.receive(&pending, answer)).is_ok_and(|reply| reply.data.is_some())
    };
    let counts = instructions::count(&[
        &|| assert!(alone(answer)),
        &|| assert!(in_session(answer)),
        &|| assert!(!alone(&refusal)),
        &|| assert!(!in_session(&refusal)),
        &|| assert!(!alone(&reworded)),
        &|| assert!(!in_session(&reworded)),
    ]);
    println!("| A domain info | Instructions alone | In a session | Ratio |\n|---|---|---|---|");
    let cases = ["answered", "refused", "refused, in the server's words"];
    let (pairs, _) = counts.as_chunks::<2>();
    for (case, [alone, in_session]) in cases.iter().zip(pairs) {
        let ratio = *in_session as f64 / *alone as f64;
        println!("| {case} | {alone} | {in_session} | {ratio:.2} |");
    }
    Ok(())
}

fn measure_heap(data: &domain::InfData) -> Result<()> {
    let Session { mut client, mut server } = Session::start()?;
    for count in [1_000, 1_000_000] {
        let usage = memory::measure(|| {
            for _ in 0..count {
                let (xml, pending) = client.send(info(data)).expect("it is valid");
                assert!(matches!(server.receive(xml), Request::Command(_)));
                let xml = server.send(Response::from(ResultCode::Success).with_data(data.clone()));
                client.receive(&pending, xml.expect("it is valid")).expect("it is a success");
            }
        });
        println!("Peak heap of both sides over {count} exchanges: {} bytes", usage.peak);
    }
    Ok(())
}

fn main() -> Result<()> {
    let answer = example("domain-info-response");
    let Message::Response(response) = Message::from_xml(&answer)? else {
        return Err("the example is no response".into());
    };
    let data: domain::InfData = response.find_data()?.ok_or("the example has no data")?;
    let id = response.tr_ids.cl_trid.ok_or("the example echoes no ID")?;
    count_instructions(&answer, &data, &id)?;
    measure_heap(&data)
}
