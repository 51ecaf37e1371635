//! One connection, from its handshake to its end.

use super::channel::{Arrival, Channel};
use super::connections::Ticket;
use super::report::{Moment, Report};
use super::socket::Socket;
use super::tls::{self, Tls};
use epp_sandbox::{Connection, Exchange, Limits, Sandbox, Then};
use epp_types::ResultCode;
use rustls::ServerConnection;
use std::io::ErrorKind;
use std::net::TcpStream;
use std::sync::Arc;
use std::time::Duration;

/// A TLS client speaks first, and a plain one waits for the greeting. Only silence tells them apart.
const SUSPICIOUS_SILENCE: Duration = Duration::from_secs(1);
const USE_PLAIN: &str = "start the sandbox with `--plain`, or have the client use TLS";

/// What all connections share.
pub struct Service {
    pub sandbox: Sandbox,
    pub tls: Option<Tls>,
    pub limits: Limits,
    pub report: Report,
}

struct Session<'a> {
    service: &'a Service,
    ticket: &'a mut Ticket,
    /// How many messages the client has begun.
    messages: u64,
}

/// How a connection ends.
enum End {
    Close,
    Cut,
}

impl Service {
    pub fn serve(&self, stream: Arc<TcpStream>, mut ticket: Ticket) {
        let socket = Socket::new(stream, self.limits.message_time);
        Session { service: self, ticket: &mut ticket, messages: 0 }.run(socket);
    }
}

impl Session<'_> {
    fn run(&mut self, mut socket: Socket) {
        let is_within_limit = self.ticket.take_seat();
        let handshake = self.service.tls.as_ref().map(|tls| self.shake_hands(tls, &mut socket));
        let tls = match handshake.transpose() {
            Ok(tls) => tls,
            Err(cause) => {
                if !self.ticket.is_cut_off() {
                    self.warn(&cause);
                }
                self.ticket.leave_seat();
                return socket.close();
            }
        };
        let mut connection = self.service.sandbox.connect();
        if let Some(fingerprint) = tls.as_ref().and_then(tls::fingerprint) {
            connection = connection.with_certificate(fingerprint);
        }
        let mut channel = Channel::new(socket, tls);

        let greeting = connection.greet();
        self.service.report.notice(&self.moment(), &greeting);
        let mut end = self.send(&mut channel, &greeting);
        if end.is_none() && !is_within_limit {
            // After the greeting, a client reads this as the response to its login.
            let limit = self.service.limits.connections;
            self.warn(&format!("refused: the limit of {limit} connections is reached"));
            let reason = format!("The limit of {limit} connections is reached");
            let code = ResultCode::SessionLimitExceeded;
            end = Some(self.dismiss(&mut channel, &mut connection, code, &reason));
        }
        while end.is_none() {
            end = self.answer(&mut channel, &mut connection);
        }

        // Closing takes a while, in which the client may be back.
        drop(connection);
        self.ticket.leave_seat();
        self.service.report.event(&self.moment(), "closed");
        match end {
            Some(End::Cut) => channel.cut(),
            _ => channel.close(),
        }
    }

    fn shake_hands(&self, tls: &Tls, socket: &mut Socket) -> Result<ServerConnection, String> {
        let time = self.service.limits.message_time;
        socket.allow(time.min(SUSPICIOUS_SILENCE));
        let mut first_byte = socket.peek();
        socket.allow(time);
        if first_byte.as_ref().is_err_and(|error| error.kind() == ErrorKind::TimedOut) {
            self.warn(&format!(
                "the client has begun no TLS handshake; if it speaks plain TCP and waits for the greeting, {USE_PLAIN}"
            ));
            socket.allow(time.saturating_sub(SUSPICIOUS_SILENCE));
            first_byte = socket.peek();
        }
        match first_byte {
            Ok(Some(tls::HANDSHAKE_RECORD)) => tls.accept(socket),
            Ok(Some(_)) => {
                Err(format!("the client speaks plain TCP, and this port TLS; {USE_PLAIN}"))
            }
            Err(error) if error.kind() == ErrorKind::TimedOut => {
                Err(format!("closed: no TLS handshake within the limit of {time:?}"))
            }
            Ok(None) | Err(_) => Err(format!(
                "the client has left with no TLS handshake; if it speaks plain TCP, {USE_PLAIN}"
            )),
        }
    }

    /// Waits for one message and answers it. `None` if the session goes on.
    fn answer(&mut self, channel: &mut Channel, connection: &mut Connection) -> Option<End> {
        let Service { limits, report, .. } = self.service;
        let reason = match channel.receive(limits) {
            Arrival::Message(message) => {
                self.messages += 1;
                let exchange = connection.receive(&message);
                report.exchange(&self.moment(), &message, &exchange);
                return self.send(channel, &exchange);
            }
            Arrival::End => return Some(End::Close),
            Arrival::Handshake => {
                self.warn(
                    "the client speaks TLS, and this port plain TCP; start the sandbox without `--plain`",
                );
                return Some(End::Close);
            }
            Arrival::Failure(error) => {
                self.warn(&format!("cannot read from the client: {error}"));
                return Some(End::Cut);
            }
            Arrival::Silence => format!("No message came within the limit of {:?}", limits.idle),
            Arrival::BrokenFrame(_) if self.ticket.is_cut_off() => return Some(End::Close),
            Arrival::BrokenFrame(cause) => {
                self.messages += 1;
                report.broken_frame(&self.moment(), &cause);
                format!("Broken frame: {cause}")
            }
        };
        Some(self.dismiss(channel, connection, ResultCode::CommandFailedClosing, &reason))
    }

    /// Tells the client why the connection ends.
    fn dismiss(
        &self,
        channel: &mut Channel,
        connection: &mut Connection,
        code: ResultCode,
        reason: &str,
    ) -> End {
        let notice = connection.close(code, reason);
        self.service.report.notice(&self.moment(), &notice);
        self.send(channel, &notice).unwrap_or(End::Close)
    }

    /// Writes the server's side of an exchange. `None` if the session goes on.
    fn send(&self, channel: &mut Channel, exchange: &Exchange) -> Option<End> {
        self.ticket.sleep(exchange.delay);
        let time = self.service.limits.message_time;
        if let Err(error) = channel.send(&exchange.bytes, time) {
            self.warn(&match error.kind() {
                ErrorKind::TimedOut => {
                    format!(
                        "closed: the client has not read its response within the limit of {time:?}"
                    )
                }
                _ => format!("cannot write to the client: {error}"),
            });
            return Some(End::Cut);
        }
        match exchange.then {
            Then::Continue => None,
            Then::Close => Some(End::Close),
            Then::Drop => Some(End::Cut),
        }
    }

    fn moment(&self) -> Moment {
        let time = self.service.sandbox.now();
        Moment { time, connection: self.ticket.number(), message: self.messages }
    }

    fn warn(&self, text: &str) {
        self.service.report.warn(&format!("connection {}: {text}", self.ticket.number()));
    }
}
