//! What a session adds to an exchange, in instructions, and whether its memory grows.

use epp_benches::{example, instructions, memory};
use epp_types::{Client, Command, Request, Response, ResultCode, Server, Validator, domain};
use epp_types::{Message, epp::TrId};
use std::{cell::RefCell, error::Error, hint::black_box};

fn main() -> Result<(), Box<dyn Error>> {
    let Message::Greeting(greeting) = Message::from_xml(example("greeting"))? else { panic!() };
    let mut server = Server::new(Validator::new(), greeting.clone());
    let mut client = Client::new(Validator::new(), server.greet(greeting.sv_date)?)?;
    let (xml, login) =
        client.login("shop".parse()?, "open-sesame".parse()?, &[domain::NAMESPACE], &[])?;
    server.receive(xml);
    client.receive(&login, server.send(ResultCode::Success.into())?)?;

    let answer = example("domain-info-response");
    let Message::Response(response) = Message::from_xml(&answer)? else { panic!() };
    let data: domain::InfData = response.find_data()?.expect("it has data");
    let id: TrId = response.tr_ids.cl_trid.expect("it echoes an ID");
    let command = || Command::new(domain::Info::new(data.name.clone().into()));
    let client = RefCell::new(client);
    let alone = || {
        let command = command().with_cl_trid(id.clone());
        black_box((
            command.to_xml().expect("valid"),
            command.read_response(&answer).expect("valid"),
        ));
    };
    let in_session = || {
        let mut client = client.borrow_mut();
        let (xml, pending) = client.send(command().with_cl_trid(id.clone())).expect("valid");
        black_box((
            xml,
            client.receive(&pending, &answer).expect("valid").data.expect("it has data"),
        ));
    };
    let counts = instructions::count(&[&alone, &in_session]);
    println!(
        "A domain info in a session, over `to_xml` and `read_response`: {:.2}",
        counts[1] as f64 / counts[0] as f64
    );

    let mut client = client.into_inner();
    for count in [1_000, 1_000_000] {
        let usage = memory::measure(|| {
            for _ in 0..count {
                let (xml, pending) = client.send(command()).expect("valid");
                assert!(matches!(server.receive(xml), Request::Command(_)));
                let xml = server.send(Response::from(ResultCode::Success).with_data(data.clone()));
                client.receive(&pending, xml.expect("valid")).expect("a success");
            }
        });
        println!("Peak heap of both sides over {count} exchanges: {} bytes", usage.peak);
    }
    Ok(())
}
