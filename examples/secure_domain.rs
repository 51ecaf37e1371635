//! Creates a contact, then a domain with DS data, then reads the domain's grace period.
//!
//! Run it with `cargo run --example secure_domain`.

use epp_types::epp::{self, Action};
use epp_types::{
    Command, CommandBody, Message, Reply, ResultCode, Validator, contact, domain, rgp, secdns,
};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Stands in for a registry that has one domain.
#[derive(Default)]
struct Registry {
    signing: Option<secdns::Create>,
}

impl Registry {
    fn exchange(&mut self, request: &str) -> Result<String> {
        let Message::Command(command) = Validator::new().read(request)? else {
            return Err("this is no command".into());
        };
        let success = command.respond(ResultCode::Success, "reg-1".parse()?);
        let now = "2030-01-31T09:00:00Z".parse()?;
        let response = match &command.action {
            Action::Create(epp::Create::Contact(create)) => {
                success.with_data(contact::CreData::new(create.id.clone(), now))
            }
            Action::Create(epp::Create::Domain(create)) => {
                self.signing = command.find_extension()?;
                success.with_data(domain::CreData::new(create.name.clone(), now))
            }
            Action::Info(epp::Info::Domain(info)) => success
                .with_data(domain::InfData::new(
                    info.name.value.clone(),
                    "D1-EX".parse()?,
                    "shop".parse()?,
                ))
                .with_extension(secdns::InfData::new(
                    self.signing.clone().ok_or("the domain is not signed")?.records,
                ))
                .with_extension(rgp::InfData::new([rgp::StatusValue::AddPeriod.into()])),
            _ => command.respond(ResultCode::UnimplementedCommand, "reg-1".parse()?),
        };
        Ok(response.to_xml()?)
    }

    /// The reply to a command that is complete. Each step below needs the one before it.
    fn call<B: CommandBody>(&mut self, command: &Command<B>) -> Result<Reply<B::Data>> {
        let reply = command.read_response(self.exchange(&command.to_xml()?)?)?;
        if reply.is_pending() {
            return Err("the action awaits review, and a poll message will decide".into());
        }
        Ok(reply)
    }
}

fn main() -> Result<()> {
    let mut registry = Registry::default();

    let address = contact::Address::from_lines(&["1 Example Street"], "Leeds", "GB")?
        .with_pc("LS1 1AA".parse()?);
    let postal = contact::PostalInfo::international("Head office", address)?
        .with_org("Example Bakery".parse()?);
    let holder = contact::Create::new(
        "holder-1".parse()?,
        postal,
        "office@bakery.example".parse()?,
        contact::AuthInfo::password("crust-19")?,
    )
    .with_voice("+44.1134960000".parse()?);
    // A registry may pick another ID than the one that is asked for.
    let holder = registry.call(&Command::new(holder))?.data.id;

    let create =
        domain::Create::new("bakery.example".parse()?, domain::AuthInfo::password("rye&wheat-42")?)
            .with_registrant(holder);
    let ds = secdns::DsData::from_hex(
        4711,
        13,
        2,
        "00112233445566778899aabbccddeeff 00112233445566778899aabbccddeeff",
    )?;
    let signing = secdns::Create::new(secdns::Records::ds(ds));
    let name = registry.call(&Command::new(create).with_extension(signing.clone()))?.data.name;

    let info = registry.call(&Command::new(domain::Info::new(name.into())))?;
    let grace = info.extension::<rgp::InfData>()?.ok_or("the registry reports no grace period")?;
    println!("{} is in its {}", info.data.name, grace.statuses[0].value);
    assert!(grace.has_status(rgp::StatusValue::AddPeriod));
    assert_eq!(
        info.extension::<secdns::InfData>()?.map(|data| data.records),
        Some(signing.records)
    );
    Ok(())
}

#[test]
fn a_signed_domain_is_created_and_shows_its_grace_period() -> Result<()> {
    main()
}
