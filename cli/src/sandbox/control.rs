//! The control port, at which a test in any language moves the clock, adds a notice or resets the state.

use super::connections::Connections;
use super::http::{Request, Response, Status};
use super::listener::Listener;
use super::session::Service;
use super::socket::Socket;
use epp_runtime::report::quote;
use epp_sandbox::Sandbox;
use epp_types::{domain::Period, xsd};
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::time::Duration;
use std::{io, thread};

pub struct Port(Listener);

impl Port {
    pub fn bind(address: SocketAddr) -> Result<Self, String> {
        Listener::bind(address).map(Self)
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.0.address())
    }

    /// Serves until the process ends.
    pub fn serve(self, service: Arc<Service>) -> io::Result<()> {
        // A request takes no seat, so only the bound on all open connections applies.
        let connections = Connections::new(0);
        let accept = move || {
            for number in 1.. {
                let stream = Arc::new(self.0.accept(&service).0);
                let started = connections.admit(number, &stream).and_then(|ticket| {
                    let service = Arc::clone(&service);
                    let work = move || {
                        serve_request(stream, &service);
                        drop(ticket);
                    };
                    thread::Builder::new().spawn(work).ok()
                });
                if started.is_none() {
                    service
                        .report
                        .warn("the control port has too many requests, and has closed one");
                }
            }
        };
        thread::Builder::new().spawn(accept).map(drop)
    }
}

fn serve_request(stream: Arc<TcpStream>, service: &Service) {
    let mut socket = Socket::new(stream, service.limits.message_time);
    let response = match Request::read(&mut socket) {
        Ok(request) => answer(&request, service),
        Err(refusal) => refusal,
    };
    socket.allow(service.limits.message_time);
    // A client that does not take its response has nothing more to be told.
    _ = response.write(&mut socket);
    socket.close();
}

fn answer(request: &Request, service: &Service) -> Response {
    let response = match carry_out(request, &service.sandbox) {
        Ok(text) => Status::Ok.saying(text),
        Err(refusal) => refusal,
    };
    let Request { method, path, .. } = request;
    let status = response.status.line();
    service.report.control(&format!("{method} {path}: {status}; {}", response.text));
    response
}

fn carry_out(request: &Request, sandbox: &Sandbox) -> Result<String, Response> {
    let only = |allowed| {
        Status::MethodNotAllowed { allowed }.saying(format!("{} takes {allowed}", request.path))
    };
    match (request.method.as_str(), request.path.as_str()) {
        ("GET", "/clock") => {
            no_parameters(request)?;
            Ok(sandbox.now().to_string())
        }
        ("POST", "/clock") => {
            let by = interval(sole_parameter(request, "advance", "P5D")?, &sandbox.now())?;
            Ok(sandbox.advance(by).map_err(bad_value)?.to_string())
        }
        ("POST", "/notices") => {
            let client = sole_parameter(request, "client", "shop")?;
            let text = str::from_utf8(&request.body).ok().filter(|text| !text.trim().is_empty());
            let text = text
                .ok_or(Status::BadRequest.saying("the body must be the notice's text, in UTF-8"))?;
            Ok(sandbox.add_notice(client, text).map_err(bad_value)?.to_string())
        }
        ("POST", "/reset") => {
            no_parameters(request)?;
            sandbox.reset();
            Ok(sandbox.now().to_string())
        }
        (_, "/clock") => Err(only("GET, POST")),
        (_, "/notices" | "/reset") => Err(only("POST")),
        _ => Err(Status::NotFound.saying("the paths are /clock, /notices and /reset")),
    }
}

fn no_parameters(request: &Request) -> Result<(), Response> {
    if request.parameters.is_empty() {
        return Ok(());
    }
    Err(Status::BadRequest
        .saying(format!("{} {} takes no parameter", request.method, request.path)))
}

fn sole_parameter<'a>(
    request: &'a Request,
    name: &str,
    example: &str,
) -> Result<&'a str, Response> {
    match &request.parameters[..] {
        [parameter] if parameter.name == name => Ok(&parameter.value),
        _ => Err(Status::BadRequest
            .saying(format!("expected one parameter, as in {}?{name}={example}", request.path))),
    }
}

/// How long a duration of XML Schema is from `now`. Years and months go by the calendar.
fn interval(text: &str, now: &xsd::DateTime) -> Result<Duration, Response> {
    let duration = text.parse::<xsd::Duration>().ok().filter(|duration| !duration.is_negative());
    let duration = duration.ok_or_else(|| {
        Status::BadRequest.saying(format!(
            "{} is no duration forwards; expected one such as P5D, PT90M or P1Y",
            quote(text)
        ))
    })?;
    let too_long =
        |_| Status::BadRequest.saying("the clock moves by less than 100 years at a time");
    let years = u16::try_from(duration.months() / 12).unwrap_or(u16::MAX);
    let months = (duration.months() % 12) as u16;

    let mut then = now.clone();
    if years > 0 {
        then = Period::years(years).map_err(too_long)?.after(&then).map_err(bad_value)?;
    }
    if months > 0 {
        then = Period::months(months).and_then(|period| period.after(&then)).map_err(bad_value)?;
    }
    let calendar_part = Duration::from_secs(then.unix_seconds().abs_diff(now.unix_seconds()));
    Ok(calendar_part.saturating_add(duration.days_and_time()))
}

fn bad_value(error: impl ToString) -> Response {
    Status::BadRequest.saying(error)
}
