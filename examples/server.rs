//! A server's session over plain TCP: a login, and checking and creating domains.
//!
//! Run it with `cargo run --example server -- 127.0.0.1:0`. Any client ID logs in with the password
//! `open-sesame`. For a whole registry, read the crate `epp-sandbox`.

use epp_types::epp::{self, Action, Check, Create};
use epp_types::xsd::{DateTime, List};
use epp_types::{DomainName, Greeting, Limits, Refusal, Request, Response, ResultCode};
use epp_types::{Server, Validator, domain, frame};
use std::collections::HashSet;
use std::net::{TcpListener, TcpStream};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The names that are registered.
type Names = HashSet<DomainName>;

fn now() -> Result<DateTime> {
    Ok(SystemTime::now().try_into()?)
}

fn greeting() -> Result<Greeting> {
    let objects = List::parse([domain::NAMESPACE])?;
    let menu = epp::SvcMenu::new(epp::Version::V1_0, ["en".parse()?], objects);
    let purpose = epp::DcpPurpose::new().with_prov();
    let recipient = epp::DcpRecipient::new().with_public();
    let use_of_data = epp::DcpStatement::new(purpose, recipient, epp::DcpRetention::legal());
    let policy = epp::Dcp::new(epp::DcpAccess::all(), use_of_data);
    Ok(Greeting::new("Example registry".parse()?, now()?, menu, policy))
}

/// The session has checked the command, and that it comes in its turn. The rest is policy.
fn carry_out(command: epp::Command, names: &mut Names) -> Result<Response> {
    let success = Response::from(ResultCode::Success);
    Ok(match command.action {
        Action::Login(login) if login.pw != "open-sesame" => ResultCode::AuthenticationError.into(),
        Action::Login(login) if login.new_pw.is_some() => ResultCode::UnimplementedOption.into(),
        Action::Login(_) => success,
        Action::Check(Check::Domain(check)) => {
            let mut answers = Vec::new();
            for name in check.names {
                let is_free = !names.contains(&DomainName::try_from(&name)?);
                answers.push(domain::Cd::new(domain::CheckName::new(name, is_free)));
            }
            success.with_data(domain::ChkData::new(List::new(answers)?))
        }
        Action::Create(Create::Domain(create)) => {
            if names.insert(DomainName::try_from(&create.name)?) {
                success.with_data(domain::CreData::new(create.name, now()?))
            } else {
                Refusal::new(ResultCode::ObjectExists, "It is taken").at(&create, "name").into()
            }
        }
        _ => ResultCode::UnimplementedCommand.into(),
    })
}

fn converse(mut link: &TcpStream, names: &Mutex<Names>) -> Result<()> {
    let mut session = Server::new(Validator::new(), greeting()?);
    frame::write(&mut link, session.greet(now()?)?)?;
    while !session.has_ended() {
        let Some(input) = frame::read(&mut link, Limits::default().size)? else { break };
        let answer = match session.receive(input) {
            Request::Hello => session.greet(now()?)?,
            Request::Answer(response) => session.send(response)?,
            Request::Command(command) => {
                let mut names = names.lock().unwrap_or_else(PoisonError::into_inner);
                session.send(carry_out(command, &mut names)?)?
            }
        };
        frame::write(&mut link, answer)?;
    }
    Ok(())
}

/// Serves each connection on a thread of its own.
pub fn serve(listener: &TcpListener) {
    let names = &Mutex::default();
    std::thread::scope(|threads| {
        for link in listener.incoming().flatten() {
            threads.spawn(move || {
                if let Err(error) = converse(&link, names) {
                    eprintln!("{error}");
                }
            });
        }
    });
}

fn main() -> Result<()> {
    let address = std::env::args().nth(1).ok_or("give an address, such as 127.0.0.1:0")?;
    let listener = TcpListener::bind(address)?;
    println!("listening on {}", listener.local_addr()?);
    serve(&listener);
    Ok(())
}
