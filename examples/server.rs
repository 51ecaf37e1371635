//! A registry in memory, over plain TCP: domains, hosts, contacts, DNSSEC and poll.
//!
//! Run it with `cargo run --example server -- 127.0.0.1:0`. Any client ID logs in with the password
//! `open-sesame`. Each new domain leaves a poll message. It has no transfers.

use epp_types::ResultCode::{self, *};
use epp_types::epp::{self, Action, Check, Create, Delete, Info, Renew, Update};
use epp_types::eppcom::{ClId, Label, Roid};
use epp_types::xsd::{DateTime, List};
use epp_types::{Greeting, Limits, Refusal, Request, Response, Server, Validator, frame};
use epp_types::{contact, domain, host, secdns};
use std::collections::{HashMap, VecDeque};
use std::net::{TcpListener, TcpStream};
use std::sync::{Mutex, PoisonError};

/// A [`Refusal`] goes to the client. Any other error is the server's own.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Domains and hosts are kept under their names in lower case.
#[derive(Default)]
struct Registry {
    domains: HashMap<String, (domain::InfData, Option<secdns::InfData>)>,
    hosts: HashMap<String, host::InfData>,
    contacts: HashMap<String, contact::InfData>,
    queues: HashMap<ClId, VecDeque<epp::MsgQ>>,
    serial: u64,
}

fn key(name: &Label) -> String {
    name.as_str().to_ascii_lowercase()
}

fn find<'a, T>(objects: &'a mut HashMap<String, T>, key: &str) -> Result<&'a mut T> {
    Ok(objects.get_mut(key).ok_or(Refusal::from(ObjectDoesNotExist))?)
}

fn require(condition: bool, otherwise: ResultCode) -> Result<()> {
    if condition { Ok(()) } else { Err(Refusal::from(otherwise).into()) }
}

fn servers(domain: &domain::InfData) -> &[Label] {
    if let Some(domain::Ns::HostObj(names)) = &domain.ns { names } else { &[] }
}

fn contacts(domain: &domain::InfData) -> impl Iterator<Item = &ClId> {
    domain.registrant.iter().chain(domain.contacts.iter().map(|contact| &contact.id))
}

impl Registry {
    fn roid(&mut self) -> Result<Roid> {
        self.serial += 1;
        Ok(format!("R{}-EX", self.serial).parse()?)
    }

    fn any_domain(&self, test: impl Fn(&domain::InfData) -> bool) -> bool {
        self.domains.values().any(|(domain, _)| test(domain))
    }

    /// Stores a domain, if all that it refers to exists.
    fn store(&mut self, domain: domain::InfData, keys: Option<secdns::InfData>) -> Result<()> {
        let has_hosts = servers(&domain).iter().all(|name| self.hosts.contains_key(&key(name)));
        let has_contacts = contacts(&domain).all(|id| self.contacts.contains_key(id.as_str()));
        require(has_hosts && has_contacts, ObjectDoesNotExist)?;
        self.domains.insert(key(&domain.name), (domain, keys));
        Ok(())
    }

    fn check(&self, check: &Check) -> Result<Response> {
        let done = Response::from(Success);
        Ok(match check {
            Check::Domain(check) => {
                let free = |name| !self.domains.contains_key(&key(name));
                let names = check.names.iter().map(|n| domain::CheckName::new(n.clone(), free(n)));
                done.with_data(domain::ChkData::new(List::new(names.map(domain::Cd::new))?))
            }
            Check::Host(check) => {
                let free = |name| !self.hosts.contains_key(&key(name));
                let names = check.names.iter().map(|n| host::CheckName::new(n.clone(), free(n)));
                done.with_data(host::ChkData::new(List::new(names.map(host::Cd::new))?))
            }
            Check::Contact(check) => {
                let free = |id: &ClId| !self.contacts.contains_key(id.as_str());
                let ids = check.ids.iter().map(|id| contact::CheckId::new(id.clone(), free(id)));
                done.with_data(contact::ChkData::new(List::new(ids.map(contact::Cd::new))?))
            }
            _ => UnimplementedObjectService.into(),
        })
    }

    fn create(&mut self, command: &epp::Command, client: &ClId, now: DateTime) -> Result<Response> {
        let (done, roid, by) = (Response::from(Success), self.roid()?, || client.clone());
        match command.action.clone() {
            Action::Create(Create::Domain(new)) => {
                require(!self.domains.contains_key(&key(&new.name)), ObjectExists)?;
                let expiry = new.period.unwrap_or(domain::Period::years(1)?).after(&now)?;
                let mut data = domain::InfData::new(new.name.clone(), roid, by());
                (data.ns, data.registrant, data.contacts) = (new.ns, new.registrant, new.contacts);
                (data.cr_date, data.ex_date) = (Some(now.clone()), Some(expiry.clone()));
                data.auth_info =
                    Some(new.auth_info).filter(|own| *own != domain::AuthInfo::unset());
                // Any update sets `ok` or `inactive`, an empty one too.
                data.apply(&domain::Update::new(new.name.clone()))?;
                let keys = command.find_extension::<secdns::Create>()?;
                self.store(data, keys.map(|keys| secdns::InfData::new(keys.records)))?;
                let (id, text) = (self.serial.to_string(), format!("{} is yours", new.name));
                let notice = epp::MsgQ::delivering(1, id.parse()?, now.clone(), &text)?;
                self.queues.entry(by()).or_default().push_back(notice);
                Ok(done.with_data(domain::CreData::new(new.name, now).with_ex_date(expiry)))
            }
            Action::Create(Create::Host(host::Create { name, addrs, .. })) => {
                require(!self.hosts.contains_key(&key(&name)), ObjectExists)?;
                let ok = [host::StatusValue::Ok.into()];
                let mut data = host::InfData::new(name.clone(), roid, ok, by(), by(), now.clone());
                data.addrs = addrs;
                self.hosts.insert(key(&name), data);
                Ok(done.with_data(host::CreData::new(name, now)))
            }
            Action::Create(Create::Contact(new)) => {
                require(!self.contacts.contains_key(new.id.as_str()), ObjectExists)?;
                let (id, ok, at) = (new.id.clone(), [contact::StatusValue::Ok.into()], now.clone());
                let mut data =
                    contact::InfData::new(id, roid, ok, new.postal_info, new.email, by(), by(), at);
                (data.voice, data.fax, data.disclose) = (new.voice, new.fax, new.disclose);
                data.auth_info =
                    Some(new.auth_info).filter(|own| *own != contact::AuthInfo::unset());
                self.contacts.insert(new.id.to_string(), data);
                Ok(done.with_data(contact::CreData::new(new.id, now)))
            }
            _ => Ok(UnimplementedObjectService.into()),
        }
    }

    /// Only its sponsor may see or change an object.
    fn answer(&mut self, command: &epp::Command, client: &ClId, now: DateTime) -> Result<Response> {
        let mut done = Response::from(Success);
        macro_rules! own {
            ($objects:ident, $key:expr $(, $part:tt)?) => {{
                let found = find(&mut self.$objects, &$key)?;
                require(found$(.$part)?.cl_id == *client, AuthorizationError)?;
                found$(.$part)?.permits(command)?;
                found
            }};
        }
        match &command.action {
            Action::Check(check) => return self.check(check),
            Action::Create(_) => return self.create(command, client, now),
            Action::Info(Info::Domain(info)) => {
                let (data, keys) = own!(domains, key(&info.name.value), 0).clone();
                done = keys.into_iter().fold(done.with_data(data), Response::with_extension);
            }
            Action::Info(Info::Host(it)) => {
                done = done.with_data(own!(hosts, key(&it.name)).clone())
            }
            Action::Info(Info::Contact(it)) => {
                done = done.with_data(own!(contacts, it.id.as_str()).clone());
            }
            Action::Update(Update::Domain(update)) => {
                let (mut data, mut keys) = own!(domains, key(&update.name), 0).clone();
                data.apply(update)?;
                if let Some(update) = command.find_extension::<secdns::Update>()? {
                    update.apply_to(&mut keys)?;
                }
                self.store(data, keys)?;
            }
            Action::Update(Update::Host(update)) if update.chg.is_some() => {
                let refusal = Refusal::new(UnimplementedOption, "A host cannot be renamed");
                return Ok(refusal.at(update, "chg/name").into());
            }
            Action::Update(Update::Host(it)) => own!(hosts, key(&it.name)).apply(it)?,
            Action::Update(Update::Contact(it)) => own!(contacts, it.id.as_str()).apply(it)?,
            Action::Renew(Renew::Domain(renew)) => {
                let (data, _) = own!(domains, key(&renew.name), 0);
                let (old, stated) = (data.ex_date.clone().unwrap_or(now), &renew.cur_exp_date);
                require(
                    old.as_str().get(..10) == stated.as_str().get(..10),
                    ParameterValuePolicyError,
                )?;
                let new = renew.period.clone().unwrap_or(domain::Period::years(1)?).after(&old)?;
                data.ex_date = Some(new.clone());
                done = done.with_data(domain::RenData::new(data.name.clone()).with_ex_date(new));
            }
            Action::Delete(Delete::Domain(delete)) => {
                own!(domains, key(&delete.name), 0);
                self.domains.remove(&key(&delete.name));
            }
            Action::Delete(Delete::Host(delete)) => {
                let name = key(&own!(hosts, key(&delete.name)).name);
                let is_used = self.any_domain(|own| servers(own).iter().any(|ns| key(ns) == name));
                require(!is_used, AssociationProhibitsOperation)?;
                self.hosts.remove(&name);
            }
            Action::Delete(Delete::Contact(delete)) => {
                own!(contacts, delete.id.as_str());
                let is_used = self.any_domain(|own| contacts(own).any(|id| *id == delete.id));
                require(!is_used, AssociationProhibitsOperation)?;
                self.contacts.remove(delete.id.as_str());
            }
            Action::Poll(poll) => return self.poll(poll, client),
            _ => return Ok(UnimplementedCommand.into()),
        }
        Ok(done)
    }

    fn poll(&mut self, poll: &epp::Poll, client: &ClId) -> Result<Response> {
        let queue = self.queues.entry(client.clone()).or_default();
        let (Some(mut first), count) = (queue.front().cloned(), queue.len() as u64) else {
            let is_request = poll.op == epp::PollOp::Request;
            return Ok(if is_request { NoMessages } else { ObjectDoesNotExist }.into());
        };
        if poll.op == epp::PollOp::Request {
            first.count = count;
            return Ok(Response::from(AckToDequeue).with_msg_q(first));
        }
        require(
            poll.msg_id.as_ref().is_some_and(|id| *id == first.id.as_str()),
            ObjectDoesNotExist,
        )?;
        queue.pop_front();
        let mut done = Response::from(Success);
        done.msg_q = (count > 1).then(|| epp::MsgQ::new(count - 1, first.id));
        Ok(done)
    }
}

fn now() -> Result<DateTime> {
    Ok(std::time::SystemTime::now().try_into()?)
}

fn greeting() -> Result<Greeting> {
    let objects = List::parse([domain::NAMESPACE, host::NAMESPACE, contact::NAMESPACE])?;
    let mut menu = epp::SvcMenu::new(epp::Version::V1_0, ["en".parse()?], objects);
    menu.ext_uris.push(secdns::NAMESPACE.parse()?);
    let (purpose, recipient) = (epp::DcpPurpose::new(), epp::DcpRecipient::new().with_public());
    let use_of_data =
        epp::DcpStatement::new(purpose.with_prov(), recipient, epp::DcpRetention::legal());
    let policy = epp::Dcp::new(epp::DcpAccess::all(), use_of_data);
    Ok(Greeting::new("Sandbox registry".parse()?, now()?, menu, policy))
}

fn converse(mut link: &TcpStream, registry: &Mutex<Registry>) -> Result<()> {
    let mut session = Server::new(Validator::new(), greeting()?);
    frame::write(&mut link, session.greet(now()?)?)?;
    while !session.has_ended() {
        let Some(input) = frame::read(&mut link, Limits::default().size)? else { break };
        let response = match (session.receive(input), session.client()) {
            (Request::Hello, _) => {
                frame::write(&mut link, session.greet(now()?)?)?;
                continue;
            }
            (Request::Answer(response), _) => response,
            (Request::Command(command), None) => match command.action {
                Action::Login(login) if login.pw != "open-sesame" => AuthenticationError.into(),
                Action::Login(login) if login.new_pw.is_some() => UnimplementedOption.into(),
                _ => Success.into(),
            },
            (Request::Command(command), Some(client)) => {
                let mut registry = registry.lock().unwrap_or_else(PoisonError::into_inner);
                registry.answer(&command, client, now()?).unwrap_or_else(|error| {
                    let failed = |own: Box<dyn std::error::Error>| {
                        Refusal::new(CommandFailed, own.to_string())
                    };
                    error.downcast().map_or_else(failed, |refusal| *refusal).into()
                })
            }
        };
        let xml = session.send(response).or_else(|_| session.send(CommandFailed.into()))?;
        frame::write(&mut link, xml)?;
    }
    Ok(())
}

/// Serves each connection on a thread of its own.
pub fn serve(listener: &TcpListener) {
    let registry = &Mutex::default();
    std::thread::scope(|threads| {
        for link in listener.incoming().flatten() {
            threads.spawn(move || converse(&link, registry).unwrap_or_else(|e| eprintln!("{e}")));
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
