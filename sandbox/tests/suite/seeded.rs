//! Our client against the sandbox, with random commands, clock moves and faults.

use crate::harness::{PASSWORD, sandbox};
use epp_extensions::{fee, prices::Receipt};
use epp_sandbox::{Sandbox, Stream};
use epp_types::eppcom::{ClId, Label, TrStatus};
use epp_types::{Client, Command, CommandBody, CommandOutcome, Reply, ReplyError, Validator};
use epp_types::{contact, domain, epp, frame, host, rgp};
use fastrand::Rng;
use std::collections::{BTreeMap, HashSet};
use std::io::ErrorKind;
use std::time::Duration;

const CLIENTS: [&str; 2] = ["shop", "rival"];
const DOMAINS: [&str; 4] = ["rye.example", "oat.example", "slow.example", "doomed.example"];
const HOSTS: [&str; 4] = ["ns.rye.example", "ns.oat.example", "ns.slow.example", "ns.hosting.test"];
const CONTACTS: [&str; 2] = ["baker-1", "slow-2"];

const RULES: &str = "
    pending = [
        { verb = 'create', name = 'doomed*', outcome = 'reject' },
        { verb = 'create', name = '*slow*' },
        { verb = 'renew', name = '*slow*' },
        { verb = 'update', name = '*slow*' },
        { verb = 'delete', name = '*slow*' },
    ]
    fault = [{ kind = 'any', chance = 0.07 }]";

/// All objects that the test can make.
#[derive(Debug, PartialEq)]
struct State {
    domains: BTreeMap<&'static str, domain::InfData>,
    hosts: BTreeMap<&'static str, host::InfData>,
    contacts: BTreeMap<&'static str, contact::InfData>,
    balances: [i128; 2],
}

impl State {
    fn of(sandbox: &Sandbox) -> Self {
        Self {
            domains: DOMAINS
                .iter()
                .filter_map(|name| Some((*name, sandbox.domain(name)?)))
                .collect(),
            hosts: HOSTS.iter().filter_map(|name| Some((*name, sandbox.host(name)?))).collect(),
            contacts: CONTACTS.iter().filter_map(|id| Some((*id, sandbox.contact(id)?))).collect(),
            balances: CLIENTS.map(|client| sandbox.balance(client).unwrap().to_scaled(2).unwrap()),
        }
    }

    fn assert_links_hold(&self) {
        let mut linked = HashSet::new();
        for domain in self.domains.values() {
            for server in domain.ns.iter().flat_map(domain::Ns::names) {
                assert!(self.hosts.contains_key(server.as_str()), "{server} dangles");
                linked.insert(server.as_str());
            }
            if let Some(id) = &domain.registrant {
                assert!(self.contacts.contains_key(id.as_str()), "{id} dangles");
                linked.insert(id.as_str());
            }
            let suffix = format!(".{}", domain.name);
            let subordinates = self.hosts.keys().filter(|name| name.ends_with(&suffix));
            assert!(subordinates.copied().eq(domain.hosts.iter().map(Label::as_str)));
        }
        for (name, host) in &self.hosts {
            assert_eq!(host.has_status(host::StatusValue::Linked), linked.contains(name), "{name}");
            if name.ends_with(".example") {
                assert_eq!(host.cl_id, self.domains[&name["ns.".len()..]].cl_id, "{name}");
            }
        }
        for (id, contact) in &self.contacts {
            assert_eq!(
                contact.has_status(contact::StatusValue::Linked),
                linked.contains(id),
                "{id}"
            );
        }
    }
}

/// What a command has come to, as its client sees it.
enum Seen<D> {
    Done(Option<D>),
    Pending,
    Refused,
    InDoubt,
}

struct Session {
    stream: Stream,
    client: Client,
}

struct Registrar {
    id: &'static str,
    sandbox: Sandbox,
    session: Option<Session>,
    /// The balance by its receipts, in hundredths.
    balance: i128,
    /// Whether a response that may have had a receipt was lost or damaged.
    has_lost_a_receipt: bool,
    notices: HashSet<String>,
}

fn read(stream: &mut Stream) -> std::io::Result<Vec<u8>> {
    frame::read(stream, 1 << 20)?.ok_or(ErrorKind::UnexpectedEof.into())
}

impl Registrar {
    fn log_in(&self) -> Option<Session> {
        let mut stream = self.sandbox.stream();
        let profile = Validator::new().with_schemas(epp_extensions::prices::SCHEMAS);
        let mut client = Client::new(profile, read(&mut stream).ok()?).ok()?;
        let services = [
            domain::NAMESPACE,
            host::NAMESPACE,
            contact::NAMESPACE,
            rgp::NAMESPACE,
            fee::NAMESPACE,
        ];
        let password = "open-sesame".parse().unwrap();
        let (xml, login) =
            client.login(self.id.parse().unwrap(), password, &services, &[]).unwrap();
        frame::write(&mut stream, xml).ok()?;
        client.receive(&login, read(&mut stream).ok()?).ok()?;
        Some(Session { stream, client })
    }

    /// `None` if no answer has come. A response that is late is given up on.
    fn exchange<B: CommandBody<Data: 'static>>(
        &mut self,
        command: Command<B>,
    ) -> Option<CommandOutcome<B::Data>> {
        let session = self.session.take().or_else(|| (0..100).find_map(|_| self.log_in()));
        let Session { mut stream, mut client } = session.expect("a login gets through");
        let (xml, pending) = client.send(command).unwrap();
        frame::write(&mut stream, xml).ok()?;
        let outcome = loop {
            match read(&mut stream) {
                Ok(bytes) => match client.outcome(&pending, bytes) {
                    CommandOutcome::InDoubt(ReplyError::Late(_)) => {}
                    CommandOutcome::InDoubt(_) => return None,
                    outcome => break Some(outcome),
                },
                Err(error) if error.kind() == ErrorKind::TimedOut => {
                    client.abandon(&pending);
                    break None;
                }
                Err(_) => return None,
            }
        };
        self.session = (!client.has_ended()).then_some(Session { stream, client });
        outcome
    }

    fn run<B: CommandBody<Data: 'static>>(&mut self, command: Command<B>) -> Seen<B::Data> {
        match self.exchange(command) {
            Some(CommandOutcome::Done(reply)) => {
                self.book(&reply);
                Seen::Done(reply.data)
            }
            Some(CommandOutcome::ActionPending(reply)) => {
                self.book(&reply);
                Seen::Pending
            }
            Some(CommandOutcome::Refused(_)) => Seen::Refused,
            Some(CommandOutcome::InDoubt(_)) | None => {
                self.has_lost_a_receipt = true;
                Seen::InDoubt
            }
        }
    }

    fn book<D>(&mut self, reply: &Reply<D>) {
        match Receipt::of(&reply.response) {
            Ok(Some(receipt)) => self.balance -= receipt.charged.to_scaled(2).unwrap(),
            Ok(None) => {}
            Err(_) => self.has_lost_a_receipt = true,
        }
    }

    /// Empties the queue, whatever the faults, and gives how many new notices there were.
    fn take_notices(&mut self) -> usize {
        let known = self.notices.len();
        for _ in 0..1000 {
            let Some(CommandOutcome::Done(reply)) =
                self.exchange(Command::new(epp::Poll::request()))
            else {
                continue;
            };
            match &reply.data {
                Some(None) => return self.notices.len() - known,
                Some(Some(notice)) if Receipt::of(&reply.response).is_ok() => {
                    if self.notices.insert(notice.id.to_string()) {
                        self.book(&reply);
                    }
                    self.exchange(Command::new(epp::Poll::ack(&notice.id)));
                }
                _ => {}
            }
        }
        panic!("the queue is jammed");
    }
}

/// How a step has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    Done,
    Pending,
    Refused,
    InDoubt,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Step {
    name: &'static str,
    end: End,
}

/// Holds what the client has seen against the registry. `is_done` is about the state afterwards.
fn judge<D>(
    name: &'static str,
    seen: Seen<D>,
    is_done: impl FnOnce(Option<D>) -> bool,
    is_pending: impl FnOnce() -> bool,
) -> Step {
    match seen {
        Seen::Done(data) => {
            assert!(is_done(data), "{name} is not done");
            Step { name, end: End::Done }
        }
        Seen::Pending => {
            assert!(is_pending(), "{name} is not pending");
            Step { name, end: End::Pending }
        }
        Seen::Refused => Step { name, end: End::Refused },
        Seen::InDoubt => Step { name, end: End::InDoubt },
    }
}

fn pick(names: &[&'static str], random: &mut Rng) -> &'static str {
    random.choice(names).unwrap()
}

fn domain_step(registrar: &mut Registrar, random: &mut Rng) -> Step {
    use domain::StatusValue::*;
    let sandbox = registrar.sandbox.clone();
    let client = registrar.id;
    let name: Label = pick(&DOMAINS, random).parse().unwrap();
    let stored = || sandbox.domain(name.as_str());
    let has = |status| stored().is_some_and(|domain| domain.has_status(status));
    let before = stored();
    let server = domain::Ns::hosts([pick(&HOSTS, random)]).unwrap();
    let registrant: ClId = pick(&CONTACTS, random).parse().unwrap();
    let password = domain::AuthInfo::password(PASSWORD).unwrap();
    let update = domain::Update::new(name.clone());
    let transfer = domain::Transfer::new(name.clone());
    match random.u8(..13) {
        0 | 1 => {
            let mut create = domain::Create::new(name.clone(), password);
            create.registrant = random.bool().then_some(registrant);
            let seen = registrar.run(Command::new(create));
            let is_done = |data: Option<domain::CreData>| {
                let domain = stored().unwrap();
                before.is_none()
                    && domain.cl_id == client
                    && data.is_none_or(|data| data.ex_date == domain.ex_date)
            };
            judge("create", seen, is_done, || has(PendingCreate))
        }
        2 => {
            let seen = registrar.run(Command::new(domain::Check::new([name.clone()])));
            let is_right = |data: domain::ChkData| data.cds[0].is_available() == before.is_none();
            judge("check", seen, |data| data.is_none_or(is_right), || false)
        }
        3 => {
            let seen = registrar.run(Command::new(domain::Info::new(name.clone().into())));
            let is_right = |data: domain::InfData| data.statuses == stored().unwrap().statuses;
            judge("info", seen, |data| data.is_none_or(is_right), || false)
        }
        4 => {
            let old_expiry = before.and_then(|domain| domain.ex_date).unwrap_or(sandbox.now());
            let seen =
                registrar.run(Command::new(domain::Renew::new(name.clone(), old_expiry.date())));
            let is_done = |_| stored().unwrap().ex_date.unwrap().year() == old_expiry.year() + 1;
            judge("renew", seen, is_done, || has(PendingRenew))
        }
        5 => {
            let seen = registrar.run(Command::new(domain::Delete::new(name.clone())));
            judge("delete", seen, |_| stored().is_none(), || has(PendingDelete))
        }
        6 => {
            let seen = registrar.run(rgp::Update::request().for_domain(name.clone()));
            judge("restore", seen, |_| !has(PendingDelete), || false)
        }
        7 => {
            let change = domain::AddRem::new().with_ns(server.clone());
            let is_added = random.bool();
            let update = if is_added { update.with_add(change) } else { update.with_rem(change) };
            let seen = registrar.run(Command::new(update));
            let has_server =
                || stored().unwrap().ns.is_some_and(|ns| ns.names().contains(&server.names()[0]));
            judge("delegate", seen, |_| has_server() == is_added, || has(PendingUpdate))
        }
        8 => {
            let change = domain::Chg::new().with_auth_info(password.into());
            let seen = registrar.run(Command::new(update.with_chg(change)));
            judge(
                "set auth info",
                seen,
                |_| stored().unwrap().auth_info.is_some(),
                || has(PendingUpdate),
            )
        }
        9 => {
            let lock = random.choice([ClientUpdateProhibited, ClientDeleteProhibited]).unwrap();
            let change = domain::AddRem::new().with_statuses([lock.into()]);
            let was_locked = has(lock);
            let update = if was_locked { update.with_rem(change) } else { update.with_add(change) };
            let seen = registrar.run(Command::new(update));
            judge("lock", seen, |_| has(lock) != was_locked, || has(PendingUpdate))
        }
        10 => {
            let seen = registrar.run(Command::new(transfer.request(password)));
            judge("request", seen, |_| false, || has(PendingTransfer))
        }
        11 => {
            let seen = registrar.run(Command::new(transfer.approve()));
            judge("approve", seen, |_| stored().unwrap().cl_id != client, || false)
        }
        _ => {
            let step = if random.bool() { transfer.reject() } else { transfer.cancel() };
            let seen = registrar.run(Command::new(step));
            let is_done = |data: Option<domain::TrnData>| {
                stored().unwrap().cl_id == before.unwrap().cl_id
                    && !has(PendingTransfer)
                    && data.is_none_or(|data| data.tr_status != TrStatus::Pending)
            };
            judge("withdraw", seen, is_done, || false)
        }
    }
}

fn host_step(registrar: &mut Registrar, random: &mut Rng) -> Step {
    use host::StatusValue::{PendingCreate, PendingDelete, PendingUpdate};
    let sandbox = registrar.sandbox.clone();
    let name: Label = pick(&HOSTS, random).parse().unwrap();
    let stored = || sandbox.host(name.as_str());
    let has = |status| stored().is_some_and(|host| host.has_status(status));
    match random.u8(..3) {
        0 => {
            let create = host::Create::new(name.clone()).with_addr("192.0.2.1".parse().unwrap());
            let seen = registrar.run(Command::new(create));
            judge("create host", seen, |_| stored().is_some(), || has(PendingCreate))
        }
        1 => {
            let roid = stored().map(|host| host.roid);
            let new_name = pick(&HOSTS, random);
            let change = host::Chg::new(new_name.parse().unwrap());
            let seen =
                registrar.run(Command::new(host::Update::new(name.clone()).with_chg(change)));
            let is_done = |_| sandbox.host(new_name).map(|host| host.roid) == roid;
            judge("rename host", seen, is_done, || has(PendingUpdate))
        }
        _ => {
            let seen = registrar.run(Command::new(host::Delete::new(name.clone())));
            judge("delete host", seen, |_| stored().is_none(), || has(PendingDelete))
        }
    }
}

fn contact_step(registrar: &mut Registrar, random: &mut Rng) -> Step {
    use contact::StatusValue::{PendingCreate, PendingDelete, PendingTransfer};
    let sandbox = registrar.sandbox.clone();
    let id: ClId = pick(&CONTACTS, random).parse().unwrap();
    let stored = || sandbox.contact(id.as_str());
    let has = |status| stored().is_some_and(|contact| contact.has_status(status));
    let password = contact::AuthInfo::password(PASSWORD).unwrap();
    match random.u8(..3) {
        0 => {
            let address = contact::Address::from_lines(&[], "Town", "GB").unwrap();
            let postal = contact::PostalInfo::international("Front desk", address).unwrap();
            let email = "desk@bakery.example".parse().unwrap();
            let seen = registrar.run(Command::new(contact::Create::new(
                id.clone(),
                postal,
                email,
                password,
            )));
            judge("create contact", seen, |_| stored().is_some(), || has(PendingCreate))
        }
        1 => {
            let seen =
                registrar.run(Command::new(contact::Transfer::new(id.clone()).request(password)));
            judge("request contact", seen, |_| false, || has(PendingTransfer))
        }
        _ => {
            let seen = registrar.run(Command::new(contact::Delete::new(id.clone())));
            judge("delete contact", seen, |_| stored().is_none(), || has(PendingDelete))
        }
    }
}

fn move_clock(sandbox: &Sandbox, random: &mut Rng) -> Step {
    let days = random.choice([1, 1, 2, 6, 40, 200]).unwrap();
    sandbox.advance(Duration::from_hours(24 * days)).unwrap();
    Step { name: "move the clock", end: End::Done }
}

fn play(seed: u64, step_count: usize) -> HashSet<Step> {
    let sandbox = sandbox(&format!("seed = {seed}\nperiods.restore_report = 'PT0S'\n{RULES}"));
    let mut random = Rng::with_seed(seed);
    let mut registrars = CLIENTS.map(|id| Registrar {
        id,
        sandbox: sandbox.clone(),
        session: None,
        balance: 0,
        has_lost_a_receipt: false,
        notices: HashSet::new(),
    });
    let mut steps = HashSet::new();
    let mut before = State::of(&sandbox);
    for number in 0..step_count {
        let registrar = &mut registrars[usize::from(random.bool())];
        let step = match random.u8(..20) {
            0 => move_clock(&sandbox, &mut random),
            1 | 2 => contact_step(registrar, &mut random),
            3..=5 => host_step(registrar, &mut random),
            _ => domain_step(registrar, &mut random),
        };
        let place = format!("seed {seed}, step {number}: {step:?}");
        let after = State::of(&sandbox);
        let notice_count: usize = registrars.iter_mut().map(Registrar::take_notices).sum();
        after.assert_links_hold();
        if step.end == End::Refused {
            assert_eq!((&after, notice_count), (&before, 0), "{place}");
        }
        for (registrar, balance) in registrars.iter_mut().zip(after.balances) {
            if std::mem::take(&mut registrar.has_lost_a_receipt) {
                registrar.balance = balance;
            }
            assert_eq!(registrar.balance, balance, "{place}");
        }
        steps.insert(step);
        before = after;
    }
    steps
}

#[test]
fn the_client_and_the_registry_agree_through_faults_and_time() {
    let seeds = std::env::var("SANDBOX_SEEDS").map_or(4, |count| count.parse().unwrap());
    let steps: HashSet<_> = (0..seeds).flat_map(|seed| play(seed, 600)).collect();
    let done =
        ["create", "renew", "delete", "restore", "delegate", "approve", "withdraw", "rename host"];
    for name in done {
        assert!(steps.contains(&Step { name, end: End::Done }), "{name} never succeeds");
    }
    for end in [End::Pending, End::Refused, End::InDoubt] {
        assert!(steps.contains(&Step { name: "create", end }), "no create is {end:?}");
    }
}
