//! One client's connection: its session, and the faults that strike it.

use crate::exchange::{Exchange, Then};
use crate::faults::{self, Fault};
use crate::registry::{Call, Origin};
use crate::respell::respell;
use crate::shared::{Seat, Shared};
use crate::subject::{Subject, Verb};
use epp_types::epp::{self, Action, Cause};
use epp_types::{Refusal, Request, Response, ResultCode, Server};
use fastrand::Rng;
use std::{fmt, sync::Arc};

/// At this many failed logins the connection is closed (RFC 5730 2.9.1.1).
const MAX_FAILED_LOGINS: u32 = 3;

/// The registry's side of one connection, without its I/O. Dropping it ends the session.
///
/// Use it to put a [`Sandbox`](crate::Sandbox) behind a transport of your own. In a test, a
/// [`Stream`](crate::Stream) is simpler.
///
/// ```
/// use epp_sandbox::{Sandbox, Settings, Then};
///
/// let sandbox = Sandbox::new(Settings::default(), std::time::SystemTime::now)?;
/// let mut connection = sandbox.connect();
/// assert!(connection.greet().message.unwrap().contains("<greeting>"));
///
/// let exchange = connection.receive(b"<epp");
/// assert_eq!(exchange.to_string(), "no command: 2001 Command syntax error");
/// assert_eq!(exchange.then, Then::Continue);
/// # Ok::<(), epp_sandbox::SettingsError>(())
/// ```
pub struct Connection {
    shared: Arc<Shared>,
    session: Server,
    seat: Option<Seat>,
    certificate: Option<[u8; 32]>,
    failed_logins: u32,
    random: Rng,
}

impl Connection {
    pub(crate) fn new(shared: Arc<Shared>) -> Self {
        let settings = &shared.settings;
        let number = {
            let mut state = shared.state();
            state.connections += 1;
            state.connections
        };
        let seed = Rng::with_seed(settings.seed.unwrap_or(0)).u64(..).wrapping_add(number);
        Self {
            session: Server::new(settings.profile.clone(), settings.greeting.clone()),
            seat: None,
            certificate: None,
            failed_logins: 0,
            random: Rng::with_seed(seed),
            shared,
        }
    }

    /// Gives the SHA-256 of the client's TLS certificate in DER, since an account may demand one.
    #[must_use]
    pub fn with_certificate(mut self, sha256: [u8; 32]) -> Self {
        self.certificate = Some(sha256);
        self
    }

    /// The greeting, which is sent before anything is read.
    pub fn greet(&mut self) -> Exchange {
        self.send_greeting(&Subject::bare(Verb::Greeting))
    }

    /// Answers a message, which is given without its frame header.
    pub fn receive(&mut self, message: &[u8]) -> Exchange {
        match self.session.receive(message) {
            Request::Hello => self.send_greeting(&Subject::bare(Verb::Hello)),
            Request::Command(command) => {
                let subject = Subject::of(&command);
                self.answer(&subject, |connection| connection.carry_out(command))
            }
            Request::Answer(response) if response.code() == ResultCode::EndingSession => {
                self.answer(&Subject::bare(Verb::Logout), |_| response)
            }
            Request::Answer(response) => {
                let rejection = self.session.rejection().cloned();
                // The line has the code alone. The rejection says why, at more length.
                let bare = Response::from(response.code());
                let summary = match Subject::of_refused(message) {
                    Some(subject) => self.summary(subject, &bare),
                    None => self.summary("no command", &bare),
                };
                let mut exchange = self.send(summary, response, None);
                exchange.rejection = rejection;
                exchange
            }
        }
    }

    /// A notice that answers no command and ends the session, with a code from 2500 to 2502.
    pub fn close(&mut self, code: ResultCode, reason: &str) -> Exchange {
        let notice = Response::from(Refusal::new(code, reason));
        let summary = self.summary("closing", &notice);
        let mut exchange = self.send(summary, notice, None);
        exchange.then = Then::Close;
        self.seat = None;
        exchange
    }

    fn send_greeting(&mut self, subject: &Subject) -> Exchange {
        let fault = self.draw_fault(subject);
        if let Some(Fault::Code(code)) = fault {
            let summary = self.summary(subject, &code.into());
            return self.send(summary, code.into(), fault);
        }
        let now = self.shared.state().registry.now();
        let summary = format!("{}{subject}", self.speaker());
        match self.session.greet(now.date_time()) {
            Ok(xml) => self.deliver(summary, xml, fault),
            Err(error) => Exchange::dropped(summary).with_remark(error),
        }
    }

    /// Sends the response that `carry_out` gives, unless a fault comes first.
    fn answer(
        &mut self,
        subject: &Subject,
        carry_out: impl FnOnce(&mut Self) -> Response,
    ) -> Exchange {
        let fault = self.draw_fault(subject);
        let response = match fault {
            Some(Fault::DropBefore) => {
                let summary = format!("{}{subject}: not carried out", self.speaker());
                return self.deliver(summary, String::new(), fault);
            }
            Some(Fault::Code(code)) => code.into(),
            _ => carry_out(self),
        };
        let summary = self.summary(subject, &response);
        if fault == Some(Fault::OtherName) {
            return self.send_about_other_name(summary, response, subject);
        }
        self.send(summary, response, fault)
    }

    fn carry_out(&mut self, command: epp::Command) -> Response {
        if let Action::Login(login) = &command.action {
            return self.log_in(&command, login);
        }
        // Only a profile that allows `command-order` lets a command come before the login.
        let Some(client) = self.session.client() else { return ResultCode::CommandUseError.into() };
        let offered = self.shared.settings.services.iter().copied();
        let call = Call {
            client: client.clone(),
            command,
            tr_ids: self.session.tr_ids().clone(),
            services: offered.filter(|service| self.session.agreed(service)).collect(),
            origin: Origin::Client,
        };
        self.shared.state().registry.carry_out(&call).unwrap_or_else(Response::from)
    }

    fn log_in(&mut self, command: &epp::Command, login: &epp::Login) -> Response {
        let Some(seat) = Seat::take(&self.shared, &login.cl_id) else {
            let limit = self.shared.settings.limits.sessions;
            let reason = format!("A client can hold {limit} sessions at once");
            return Refusal::new(ResultCode::SessionLimitExceeded, reason).into();
        };
        let certificate = self.certificate.as_ref();
        let outcome = self.shared.state().registry.log_in(command, login, certificate);
        let response = outcome.unwrap_or_else(Response::from);
        if response.code().is_success() {
            self.seat = Some(seat);
        } else if response.code() == ResultCode::AuthenticationError {
            self.failed_logins += 1;
            if self.failed_logins >= MAX_FAILED_LOGINS {
                return ResultCode::AuthenticationErrorClosing.into();
            }
        }
        response
    }

    fn draw_fault(&mut self, subject: &Subject) -> Option<Fault> {
        if self.shared.settings.faults.is_empty() {
            return None;
        }
        self.shared.state().faults.draw(subject, &mut self.random)
    }

    fn send(&mut self, summary: String, response: Response, fault: Option<Fault>) -> Exchange {
        match self.session.send(response) {
            Ok(xml) => self.deliver(summary, xml, fault),
            // The command may have been carried out, so a refusal would be untrue. The client is
            // left in doubt.
            Err(error) => Exchange::dropped(summary).with_remark(error),
        }
    }

    fn send_about_other_name(
        &mut self,
        summary: String,
        response: Response,
        subject: &Subject,
    ) -> Exchange {
        match self.session.send(response) {
            Ok(xml) => match faults::with_other_name(&xml, subject) {
                Some(renamed) => self.deliver(summary, renamed, Some(Fault::OtherName)),
                // A refusal has no data.
                None => self.deliver(summary, xml, None),
            },
            Err(error) => Exchange::dropped(summary).with_remark(error),
        }
    }

    fn deliver(&mut self, summary: String, mut xml: String, fault: Option<Fault>) -> Exchange {
        if self.shared.settings.seed.is_some() {
            xml = respell(xml, &mut self.random);
        }
        let then = if self.session.has_ended() { Then::Close } else { Then::Continue };
        let mut exchange = Exchange::new(summary, xml, then);
        if let Some(fault) = fault {
            exchange = exchange.with_fault(fault);
        }
        // The client may log in again at once, before the transport has dropped this connection.
        if exchange.then != Then::Continue {
            self.seat = None;
        }
        exchange
    }

    /// The client's ID, as a summary starts with it.
    fn speaker(&self) -> String {
        self.session.client().map(|client| format!("{client}: ")).unwrap_or_default()
    }

    fn summary(&self, subject: impl fmt::Display, response: &Response) -> String {
        let code = response.code();
        let mut summary = format!("{}{subject}: {code} {}", self.speaker(), code.text());
        if let Some(Cause::ExtValue(cause)) = response.results[0].causes.first()
            && cause.reason.value != code.text()
        {
            summary += &format!("; {}", cause.reason.value);
        }
        summary
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connection").field("client", &self.session.client()).finish_non_exhaustive()
    }
}
