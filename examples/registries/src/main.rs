//! One function logs in, checks, creates, reads and polls at four registries that all differ.
//!
//! Run it with `cargo run --example registries`.

mod registry;

/// A registry with IDs and passwords of up to 64 characters.
mod roomy {
    epp_types::include_bindings!("roomy");
}

/// A registry with its own namespaces, an optional `authInfo` in create, and `vat` in contacts.
mod island {
    epp_types::include_bindings!("island");
}

use epp_types::epp::{self, ResData};
use epp_types::{Command, CommandBody, Message, Reply, Validator, domain, rules};
use registry::{Care, Registry};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// All that a program knows of a registry.
struct Account {
    profile: Validator,
    id: &'static str,
    password: &'static str,
    server: Registry,
}

impl Account {
    fn call<B: CommandBody>(&mut self, body: B) -> Result<Reply<B::Data>> {
        let command = Command::new(body);
        let answer = self.server.exchange(&command.to_xml_with(&self.profile)?)?;
        Ok(command.read_response_with(&self.profile, answer)?)
    }
}

fn register(account: &mut Account, name: &str) -> Result<String> {
    let profile = &account.profile;
    let Message::Greeting(greeting) = profile.read(account.server.greeting()?)? else {
        return Err("the server did not greet".into());
    };
    let id = profile.value(account.id)?;
    let password = profile.value(account.password)?;
    account.call(epp::Login::for_greeting(&greeting, id, password, "en", &[domain::NAMESPACE])?)?;

    if !account.call(domain::Check::new([name.parse()?]))?.data.cds[0].is_available() {
        return Err("the name is taken".into());
    }
    account.call(domain::Create::new(name.parse()?, domain::AuthInfo::password("k3y-of-mine")?))?;
    let info = account.call(domain::Info::new(name.parse()?))?;

    let notice = account.call(epp::Poll::request())?.data.ok_or("the queue is empty")?;
    let Some(ResData::DomainPanData(decision)) = &notice.payload else {
        return Err("the message is no decision".into());
    };
    account.call(epp::Poll::ack(&notice.id))?;
    let expiry = info.data.ex_date.ok_or("no expiry")?;
    let deviations = info.deviations.len();
    Ok(format!(
        "{} is {}'s until {expiry}; deviations: {deviations}",
        decision.name.value, info.data.cl_id
    ))
}

/// What the island has beyond the standard goes through its own types, in the same `Command`.
fn use_own_types(account: &mut Account) -> Result<String> {
    use island::contact;
    let created = account.call(island::domain::Create::new("open.example".parse()?))?.data;

    let address = contact::Address::new("Harbour".parse()?, "IS".parse()?);
    let postal =
        contact::PostalInfo::new(contact::Form::International, "The Bakery".parse()?, address);
    let auth_info = contact::AuthInfo::Pw(island::eppcom::PwAuthInfo::new("k3y-of-mine".parse()?));
    let create = contact::Create::new(
        "holder-1".parse()?,
        [postal],
        "post@bakery.example".parse()?,
        auth_info,
    );
    account.call(create.with_vat("IS-123".parse()?))?;
    let holder = account.call(contact::Info::new("holder-1".parse()?))?.data;
    Ok(format!(
        "{} has no auth info, and {} has the number {}",
        created.name,
        holder.id,
        holder.vat.ok_or("no number")?
    ))
}

fn run() -> Result<Vec<String>> {
    let account = |profile: Validator, id, password, care| Account {
        server: Registry::new(profile.clone(), care),
        profile,
        id,
        password,
    };
    let long_id = "a-registrar-of-20-ch";
    let long_password = "a password of 27 characters";
    let mut standard = account(Validator::new(), "shop", "open-sesame", Care::Exact);
    let mut roomy =
        account(Validator::new().with_dialect(roomy::SCHEMAS), long_id, long_password, Care::Exact);
    let mut island =
        account(Validator::new().with_dialect(island::SCHEMAS), "shop", "open-sesame", Care::Exact);
    let unwritten =
        Validator::new().waive(&rules::VALUE_LENGTH, "login/pw")?.allow(&rules::NAME_SYNTAX);
    let mut sloppy = account(unwritten.with_lenient_replies(), "shop", long_password, Care::Sloppy);
    Ok(vec![
        register(&mut standard, "bakery.example")?,
        register(&mut roomy, "bakery.example")?,
        register(&mut island, "bakery.example")?,
        register(&mut sloppy, "bäckerei.example")?,
        use_own_types(&mut island)?,
    ])
}

fn main() -> Result<()> {
    run()?.iter().for_each(|line| println!("{line}"));
    Ok(())
}

#[test]
fn one_function_serves_all_four() {
    assert_eq!(
        run().unwrap(),
        [
            "bakery.example is shop's until 2031-01-31T09:00:00Z; deviations: 0",
            "bakery.example is a-registrar-of-20-ch's until 2031-01-31T09:00:00Z; deviations: 0",
            "bakery.example is shop's until 2031-01-31T09:00:00Z; deviations: 0",
            "bäckerei.example is shop's until 2031-01-31T00:00:00Z; deviations: 3",
            "open.example has no auth info, and holder-1 has the number IS-123",
        ]
    );
}
