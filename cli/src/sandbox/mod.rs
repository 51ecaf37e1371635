//! `epp sandbox`: the sockets, TLS and output around the registry of the crate `epp-sandbox`.

// Each uses only those before it.

mod printer;

mod transcript;

mod judge;

mod report;

mod socket;

mod certificates;

mod tls;

mod channel;

mod connections;

mod session;

mod listener;

mod http;

mod control;

mod settings;

mod signals;

mod wrapped;

use crate::Status;
use crate::arguments::Sandbox as Arguments;
use epp_sandbox::{ClientCertificate, Sandbox, Settings};
use judge::Judge;
use listener::Listener;
use printer::Patience;
use report::Report;
use session::Service;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, mpsc};
use std::time::SystemTime;
use tls::Tls;
use transcript::Transcript;
use wrapped::Addresses;

const DEFAULT_PORT: u16 = 7700;

/// What stops a run before it has begun, or keeps it from writing its results.
type Trouble = Box<dyn std::error::Error>;

/// Serves until the wrapped command ends or a signal comes, and gives the exit status.
pub fn run(arguments: &Arguments) -> Result<u8, Trouble> {
    let settings = settings::load(arguments)?;
    let limits = settings.limits.clone();
    let judge = Judge::new(&settings.profile, &arguments.rules.deny);

    // No file is written before both ports are ours: it may belong to a sandbox that has them.
    let listener = Listener::bind(address(arguments))?;
    let control = control::Port::bind(arguments.control)?;
    let tls = tls(arguments, &settings, listener.address())?;
    let sandbox = Sandbox::new(settings, SystemTime::now)
        .map_err(|error| settings::explain(arguments, &error))?;
    if let Some(tls) = &tls
        && let Some(path) = &arguments.ca_file
    {
        certificates::write(path, tls.trusted_pem())?;
    }
    let transcript = arguments.transcript.as_deref().map(Transcript::create).transpose()?;
    let report = Report::new(arguments, judge, transcript)?;

    let addresses =
        Addresses { epp: listener::reachable(listener.address()), control_url: control.url() };
    let (sender, events) = mpsc::channel();
    signals::forward(sender.clone())?;
    report.announce(&format!(
        "listening on {}\ncontrol at {}\n",
        listener.address(),
        addresses.control_url
    ));
    if !listener.address().ip().is_loopback() {
        report.warn("the sandbox is no production registry, and other machines can reach it");
    }
    if arguments.plain && arguments.ca_file.is_some() {
        report.warn("`--ca-file` is not written, since `--plain` has no certificate");
    }

    let service = Arc::new(Service { sandbox, tls, limits, report });
    control.serve(Arc::clone(&service))?;
    let listening = listener.serve(Arc::clone(&service))?;
    let command_status = if arguments.command.is_empty() {
        _ = events.recv();
        Ok(wrapped::Ending { status: 0, was_signalled: true })
    } else {
        wrapped::run(arguments, &addresses, &service, sender, &events)
    };
    // From here on, a signal ends the process at once.
    drop(events);
    listening.stop();

    let ending = command_status?;
    let patience = if ending.was_signalled { Patience::Short } else { Patience::Endless };
    match service.report.finish(patience)? {
        // A command often fails because of its invalid message, so the message comes first.
        Status::Fine => Ok(ending.status),
        status => Ok(status as u8),
    }
}

/// A wrapped command is told the port, so runs side by side need not agree on one.
fn address(arguments: &Arguments) -> SocketAddr {
    let port = if arguments.command.is_empty() { DEFAULT_PORT } else { 0 };
    arguments.listen.unwrap_or((Ipv4Addr::LOCALHOST, port).into())
}

fn tls(
    arguments: &Arguments,
    settings: &Settings,
    address: SocketAddr,
) -> Result<Option<Tls>, Trouble> {
    if !arguments.plain {
        return Tls::new(&settings.tls, address.ip()).map(Some);
    }
    if matches!(settings.tls.client_certificate, ClientCertificate::Required) {
        return Err("the settings require a client's certificate, and `--plain` has no TLS".into());
    }
    Ok(None)
}
