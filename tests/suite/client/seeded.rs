//! Random sessions, in which the test knows whose each frame is, and what it held.

use super::*;
use epp_types::epp::{self, TrId};
use epp_types::{Execution, Payload, ReplyError, rgp};
use std::collections::{BTreeMap, VecDeque};

/// What a reply's data is reduced to, so that all commands wait in one list.
#[derive(Debug, Clone, PartialEq, Eq)]
enum Data {
    Name(String),
    EmptyQueue,
    Notice { id: String, has_payload: bool },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Damage {
    None,
    /// In a text or a payload. The code and the IDs can still be read.
    Payload,
    /// A byte anywhere, or the end cut off.
    Anywhere,
}

/// A frame from the server.
#[derive(Debug)]
struct Frame {
    /// `None` for a greeting.
    command: Option<TrId>,
    xml: String,
    code: u16,
    data: Option<Data>,
    has_extension: bool,
    damage: Damage,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Manner {
    InOrder,
    InOrderWithoutEcho,
    OutOfOrder,
}

struct Run {
    random: fastrand::Rng,
    manner: Manner,
    client: Client,
    awaited: Vec<Pending<Data>>,
    abandoned: Vec<TrId>,
    wire: VecDeque<Frame>,
    /// How often each kind of event has come about.
    counts: BTreeMap<&'static str, usize>,
}

impl Run {
    fn count(&mut self, event: &'static str) {
        *self.counts.entry(event).or_default() += 1;
    }

    fn send<B: CommandBody<Data: 'static>>(&mut self, body: B, reduce: fn(B::Data) -> Data) {
        let (_, pending) = self.client.send(Command::new(body)).unwrap();
        self.awaited.push(pending.map(reduce));
    }

    fn create_domain(&mut self, step: usize) {
        let name = format!("d{step}.example");
        self.send(create(&name), |data| Data::Name(data.name.to_string()));
        match [1000, 1001, 2302][self.random.usize(..3)] {
            2302 => self.answer(2302, String::new(), None),
            code => {
                let spelling = if self.random.bool() { name.to_uppercase() } else { name };
                self.answer(code, created("domain", &spelling), Some(Data::Name(spelling)));
            }
        }
    }

    fn create_contact(&mut self, step: usize) {
        self.send(create_contact("auto"), |data| Data::Name(data.id.to_string()));
        let assigned = format!("C-{step}");
        self.answer(1000, created("contact", &assigned), Some(Data::Name(assigned)));
    }

    fn poll(&mut self, step: usize) {
        self.send(epp::Poll::request(), |notice| {
            let Some(notice) = notice else { return Data::EmptyQueue };
            let transfer = notice.payload.map(|payload| payload.get::<domain::TrnData>());
            Data::Notice {
                id: notice.id.to_string(),
                has_payload: transfer.is_some_and(|found| found != Ok(None)),
            }
        });
        if self.random.bool() {
            return self.answer(1300, String::new(), Some(Data::EmptyQueue));
        }
        let id = format!("q-{step}");
        let body = format!("<msgQ count='1' id='{id}'/>{}", transfer_data("pending"));
        self.answer(1301, body, Some(Data::Notice { id, has_payload: true }));
    }

    fn hello(&mut self) {
        self.client.hello().unwrap();
        self.wire.push_back(Frame {
            command: None,
            xml: greeting(&OBJECTS, &[]),
            code: 0,
            data: None,
            has_extension: false,
            damage: Damage::None,
        });
    }

    /// Puts the response to the last command on the wire.
    fn answer(&mut self, code: u16, mut body: String, data: Option<Data>) {
        let has_extension = code < 2000 && self.random.bool();
        if has_extension {
            let grace = common::object("rgp", "infData", "<rgpStatus s='addPeriod'/>");
            body += &format!("<extension>{grace}</extension>");
        }
        let pending = self.awaited.last().unwrap();
        let command = Some(pending.cl_trid().clone());
        let mut xml = match self.manner {
            Manner::InOrderWithoutEcho => without_echo(&response(code, &body)),
            _ => echoing(pending, &response(code, &body)),
        };
        let damage = self.damage(&mut xml);
        self.wire.push_back(Frame { command, xml, code, data, has_extension, damage });
    }

    fn damage(&mut self, xml: &mut String) -> Damage {
        const DAMAGE: [(&str, &str); 7] = [
            ("Text", "a < b"),
            (NOW, "soon"),
            ("rival", "ri<val"),
            ("resData", "resdata"),
            ("extension>", "extensions>"),
            ("<rgpStatus s='addPeriod'/>", ""),
            ("'addPeriod'/>", "'addPeriod'>"),
        ];
        match self.random.u8(..8) {
            0 | 1 => {
                let (whole, damaged) = DAMAGE[self.random.usize(..DAMAGE.len())];
                *xml = xml.replace(whole, damaged);
                Damage::Payload
            }
            // Only an echo can pair what follows a frame of which nothing can be told.
            2 if self.manner == Manner::InOrder => {
                let start = self.random.usize(..xml.len());
                let end = if self.random.bool() { xml.len() } else { start + 1 };
                xml.replace_range(start..end, ["", "<", "&"][self.random.usize(..3)]);
                Damage::Anywhere
            }
            _ => Damage::None,
        }
    }

    fn abandon(&mut self) {
        if !self.awaited.is_empty() {
            let pending = self.awaited.remove(self.random.usize(..self.awaited.len()));
            self.client.abandon(&pending);
            self.abandoned.push(pending.cl_trid().clone());
        }
    }

    /// Offers the next frame to the awaited commands in a random order, and then as a greeting.
    fn deliver(&mut self) {
        let is_in_order = self.manner != Manner::OutOfOrder;
        let next = if is_in_order { 0 } else { self.random.usize(..=self.wire.len()) };
        let Some(frame) = self.wire.remove(next) else { return };
        self.random.shuffle(&mut self.awaited);
        for index in 0..self.awaited.len() {
            match self.client.outcome(&self.awaited[index], &frame.xml) {
                CommandOutcome::InDoubt(error) => {
                    if self.take_if_late(&frame, error) {
                        return;
                    }
                }
                outcome => {
                    let taker = self.awaited.remove(index);
                    assert_eq!(Some(taker.cl_trid()), frame.command.as_ref(), "{frame:?}");
                    frame.assert_outcome(&outcome);
                    return self.check_data(&frame, outcome);
                }
            }
        }
        match self.client.receive_greeting(&frame.xml).map(drop) {
            Ok(()) => {
                assert_eq!(frame.command, None, "{frame:?}");
                self.count("greeting");
            }
            Err(error) => {
                let is_taken = self.take_if_late(&frame, error);
                assert!(is_taken || frame.damage == Damage::Anywhere, "lost: {frame:?}");
            }
        }
    }

    fn take_if_late(&mut self, frame: &Frame, error: ReplyError) -> bool {
        assert_eq!(error.execution(), Execution::InDoubt, "{frame:?}");
        let ReplyError::Late(late) = error else { return false };
        assert_eq!(Some(&late.cl_trid), frame.command.as_ref(), "{frame:?}");
        frame.assert_outcome(&late.outcome);
        let position = self.abandoned.iter().position(|id| *id == late.cl_trid);
        self.abandoned.remove(position.expect("it was abandoned"));
        self.count("late reply");
        true
    }

    fn check_data(&mut self, frame: &Frame, outcome: CommandOutcome<Data>) {
        let (CommandOutcome::Done(reply) | CommandOutcome::ActionPending(reply)) = outcome else {
            return self.count("refusal");
        };
        let extension = reply.extension::<rgp::InfData>();
        match (frame.damage, &frame.data) {
            (Damage::None, _) => {
                assert_eq!(reply.data, frame.data, "{frame:?}");
                assert_eq!(extension.map(|found| found.is_some()), Ok(frame.has_extension));
                return self.count("whole reply");
            }
            // A byte may be missing from an ID or a namespace, which no reader can tell.
            (Damage::Anywhere, expected) => {
                let reads_as_empty = reply.data == Some(Data::EmptyQueue);
                assert!(!reads_as_empty || reply.data == *expected, "{frame:?}");
                return self.count("reply with damage anywhere");
            }
            (Damage::Payload, Some(Data::Name(_))) if reply.data.is_none() => {
                assert_ne!(reply.deviations, [], "{frame:?}");
                self.count("unreadable data");
            }
            (Damage::Payload, expected) => assert_eq!(reply.data, *expected, "{frame:?}"),
        }
        assert!(!frame.has_extension || extension != Ok(None), "{frame:?}");
        if extension.is_err() {
            self.count("unreadable extension");
        }
    }
}

impl Frame {
    fn assert_outcome<D: std::fmt::Debug>(&self, outcome: &CommandOutcome<D>) {
        let is_right = match outcome {
            CommandOutcome::Done(_) => self.code < 2000 && self.code != 1001,
            CommandOutcome::ActionPending(_) => self.code == 1001,
            CommandOutcome::Refused(_) => self.code >= 2000,
            CommandOutcome::InDoubt(_) => false,
        };
        assert!(is_right, "{outcome:?} for {self:?}");
    }
}

#[test]
fn no_reply_is_lost_or_mispaired_and_nothing_unreadable_reads_as_absent() {
    let manners = [Manner::InOrder, Manner::InOrderWithoutEcho, Manner::OutOfOrder];
    let mut counts = BTreeMap::new();
    for (seed, manner) in (0..600).zip(manners.into_iter().cycle()) {
        println!("seed {seed}, {manner:?}");
        let mut run = Run {
            random: fastrand::Rng::with_seed(seed),
            manner,
            client: session_with(Validator::new(), &[rgp::NAMESPACE]),
            awaited: Vec::new(),
            abandoned: Vec::new(),
            wire: VecDeque::new(),
            counts,
        };
        // The connection is lost after any number of steps.
        for step in 0..run.random.usize(..50) {
            match run.random.u8(..12) {
                0 | 1 => run.create_domain(step),
                2 => run.create_contact(step),
                3 => run.poll(step),
                4 => run.hello(),
                5 => run.abandon(),
                _ => run.deliver(),
            }
        }
        let awaited = run.awaited.iter().map(Pending::cl_trid);
        let mut unanswered: Vec<_> = awaited.chain(&run.abandoned).map(TrId::as_str).collect();
        let mut in_doubt: Vec<_> = run.client.in_doubt().map(TrId::as_str).collect();
        unanswered.sort_unstable();
        in_doubt.sort_unstable();
        assert_eq!(in_doubt, unanswered);
        counts = run.counts;
    }
    println!("{counts:?}");
    assert!(counts.len() == 7 && counts.values().all(|count| *count >= 10), "{counts:?}");
}
