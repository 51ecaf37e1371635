//! instant-epp's own client, over an in-memory stream, against a server on epp-types: we read each
//! kind of command that it writes, and it reads our responses.

use epp_types::epp::{self, Action};
use epp_types::xsd::{DateTime, List};
use epp_types::{Message, Response, ResultCode, Validator, contact, domain, eppcom, host};
use instant_epp::{EppClient, client::Connector};
use std::{net::IpAddr, time::Duration};
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};

type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn postal() -> Outcome<contact::PostalInfo> {
    Ok(contact::PostalInfo::international(
        "Head office",
        contact::Address::from_lines(&["1 Example Street"], "Leeds", "GB")?,
    )?)
}

/// Answers from what the command holds, so that the client's checks show that it was read.
fn answer(command: &epp::Command) -> Outcome<Response> {
    let done = command.respond(ResultCode::Success, "reg-1".parse()?);
    let now: DateTime = "2030-01-31T09:00:00Z".parse()?;
    let shop: eppcom::ClId = "shop".parse()?;
    let roid: eppcom::Roid = "X1-EX".parse()?;
    Ok(match command.action.clone() {
        Action::Check(epp::Check::Domain(check)) => done.with_data(domain::ChkData::new(
            List::new(check.names.into_iter().map(domain::Cd::available))?,
        )),
        Action::Check(epp::Check::Host(check)) => done.with_data(host::ChkData::new(List::new(
            check.names.into_iter().map(host::Cd::unavailable),
        )?)),
        Action::Check(epp::Check::Contact(check)) => done.with_data(contact::ChkData::new(
            List::new(check.ids.into_iter().map(contact::Cd::available))?,
        )),
        Action::Create(epp::Create::Domain(create)) => {
            assert_eq!(
                (
                    create.auth_info.as_password(),
                    create.period.and_then(|period| period.in_months())
                ),
                (Some("rye&wheat"), Some(24))
            );
            done.with_data(domain::CreData::new(create.name, now))
        }
        Action::Create(epp::Create::Host(create)) => {
            assert!(IpAddr::try_from(&create.addrs[1])?.is_ipv6());
            done.with_data(host::CreData::new(create.name, now))
        }
        Action::Create(epp::Create::Contact(create)) => {
            assert_eq!(create.postal_info[0], postal()?);
            done.with_data(contact::CreData::new(create.id, now))
        }
        Action::Info(epp::Info::Domain(info)) => {
            let data = domain::InfData::new(info.name.value, roid, shop.clone())
                .with_statuses([domain::StatusValue::ClientHold.into()]);
            done.with_data(
                data.with_contact(domain::Contact::tech(shop))
                    .with_ns(domain::Ns::hosts(["ns.example"])?)
                    .with_auth_info(info.auth_info.ok_or("no auth info")?),
            )
        }
        Action::Info(epp::Info::Host(info)) => done.with_data(
            host::InfData::new(
                info.name,
                roid,
                [host::StatusValue::Linked.into()],
                shop.clone(),
                shop,
                now,
            )
            .with_addr("192.0.2.1".parse()?),
        ),
        Action::Info(epp::Info::Contact(info)) => done.with_data(contact::InfData::new(
            info.id,
            roid,
            [contact::StatusValue::Ok.into()],
            postal()?,
            "office@a.example".parse()?,
            shop.clone(),
            shop,
            now,
        )),
        Action::Renew(epp::Renew::Domain(renew)) => done.with_data(
            domain::RenData::new(renew.name)
                .with_ex_date(format!("{}T00:00:00Z", renew.cur_exp_date).parse()?),
        ),
        Action::Transfer(epp::Transfer {
            op,
            object: epp::TransferObject::Domain(transfer),
            ..
        }) => done.with_data(domain::TrnData::new(
            transfer.name,
            eppcom::TrStatus::Pending,
            op.as_str().parse()?,
            now.clone(),
            shop,
            now,
        )),
        Action::Update(epp::Update::Domain(domain::Update {
            add: Some(_),
            rem: Some(_),
            chg: Some(_),
            ..
        }))
        | Action::Update(epp::Update::Host(host::Update {
            add: Some(_),
            rem: Some(_),
            chg: Some(_),
            ..
        }))
        | Action::Update(epp::Update::Contact(contact::Update {
            add: Some(_),
            rem: Some(_),
            chg: Some(_),
            ..
        }))
        | Action::Delete(epp::Delete::Domain(_) | epp::Delete::Host(_) | epp::Delete::Contact(_)) => {
            done
        }
        _ => command.respond(ResultCode::UnimplementedCommand, "reg-1".parse()?),
    })
}

async fn serve(mut stream: DuplexStream) -> Outcome<()> {
    let mut xml = Message::from_xml(epp_benches::example("greeting"))?.to_xml()?;
    loop {
        stream
            .write_all(&[&u32::try_from(xml.len() + 4)?.to_be_bytes(), xml.as_bytes()].concat())
            .await?;
        let mut input = vec![0; stream.read_u32().await? as usize - 4];
        stream.read_exact(&mut input).await?;
        xml = match Validator::new().deny(&epp_types::rules::UNKNOWN_NAMESPACE).read(&input) {
            Ok(Message::Command(command)) => answer(&command)?.to_xml()?,
            Ok(other) => return Err(format!("{other:?} is no command").into()),
            Err(error) => Response::rejection(&error, &input, "reg-1".parse()?).to_xml()?,
        };
    }
}

struct InMemory;

#[async_trait::async_trait]
impl Connector for InMemory {
    type Connection = DuplexStream;

    async fn connect(&self, _: Duration) -> Result<DuplexStream, instant_epp::Error> {
        let (near, far) = tokio::io::duplex(1 << 16);
        tokio::spawn(serve(far));
        Ok(near)
    }
}

async fn client() -> Outcome<EppClient<InMemory>> {
    let client = EppClient::new(InMemory, "sandbox".into(), Duration::from_secs(10)).await?;
    assert_eq!(client.greeting()?.service_id, "Sandbox registry");
    Ok(client)
}

/// The data of the response to a command.
macro_rules! data {
    ($client:ident, $command:expr) => {
        $client.transact(&$command, "shop-1").await?.res_data.ok_or("no data")?.into_inner()
    };
}

#[tokio::test]
async fn each_domain_command_is_read_and_its_response_too() -> Outcome<()> {
    use instant_epp::domain::{update::*, *};
    let mut client = client().await?;
    let name = "a.example";
    let hosts = [HostInfo::Obj(HostObj { name: "ns.example".into() })];
    let contacts = [DomainContact { contact_type: "tech".into(), id: "shop".into() }];
    assert!(data!(client, DomainCheck { domains: &[name, "b.example"] }).list[1].name.available);
    assert_eq!(
        data!(
            client,
            DomainCreate::new(
                name,
                TWO_YEARS,
                Some(&hosts),
                Some("holder-1"),
                "rye&wheat",
                Some(&contacts)
            )
        )
        .name,
        name
    );
    let info = data!(client, DomainInfo::new(name, Some("rye&wheat")));
    assert_eq!(
        (info.statuses, info.auth_info.ok_or("no auth info")?.password.as_ref()),
        (Some(vec![Status::ClientHold]), "rye&wheat")
    );
    let expiry = chrono::NaiveDate::from_ymd_opt(2031, 2, 3).ok_or("no date")?;
    assert_eq!(
        data!(client, DomainRenew::new(name, expiry, ONE_YEAR))
            .expiring_at
            .map(|at| at.date_naive()),
        Some(expiry)
    );
    let transfers = [
        DomainTransfer::approve(name),
        DomainTransfer::cancel(name),
        DomainTransfer::query(name, "x"),
        DomainTransfer::reject(name),
        DomainTransfer::new(name, Some(ONE_YEAR), "x"),
    ];
    for (transfer, op) in transfers.into_iter().zip(epp::TransferOp::ALL) {
        assert_eq!(data!(client, transfer).requester_id, op.as_str());
    }
    let mut update = DomainUpdate::new(name);
    update.add(DomainAdd {
        ns: Some(NameServers { ns: hosts[..].into() }),
        contacts: None,
        statuses: Some(&[Status::ClientHold]),
    });
    update.remove(DomainRemove { ns: None, contacts: Some(&contacts), statuses: None });
    update.info(DomainChangeInfo {
        registrant: Some("holder-2"),
        auth_info: Some(DomainAuthInfo::new("new")),
    });
    client.transact(&update, "shop-1").await?;
    client.transact(&DomainDelete::new(name), "shop-1").await?;
    let refused = client
        .transact(&DomainDelete::new("-bad-"), "shop-1")
        .await
        .err()
        .ok_or("a bad name was taken")?;
    assert!(
        matches!(refused, instant_epp::Error::Command(status) if status.result.code as u16 == 2005 && status.result.ext_values[0].reason.text.contains("hyphen"))
    );
    Ok(())
}

#[tokio::test]
async fn each_host_command_is_read_and_its_response_too() -> Outcome<()> {
    use instant_epp::host::{update::*, *};
    let mut client = client().await?;
    let name = "ns.a.example";
    let addresses: [IpAddr; 2] = ["192.0.2.1".parse()?, "2001:db8::1".parse()?];
    assert!(!data!(client, HostCheck { hosts: &[name] }).list[0].name.available);
    assert_eq!(data!(client, HostCreate::new(name, Some(&addresses))).name, name);
    assert_eq!(data!(client, HostInfo::new(name)).addresses, addresses[..1]);
    let mut update = HostUpdate::new(name);
    update.add(HostAdd { addresses: Some(&addresses), statuses: None });
    update
        .remove(HostRemove { addresses: None, statuses: Some(&[Status::ClientDeleteProhibited]) });
    update.info(HostChangeInfo { name: "ns.b.example" });
    client.transact(&update, "shop-1").await?;
    client.transact(&HostDelete::new(name), "shop-1").await?;
    Ok(())
}

#[tokio::test]
async fn each_contact_command_is_read_and_its_response_too() -> Outcome<()> {
    use instant_epp::contact::*;
    let mut client = client().await?;
    let id = "holder-1";
    let postal = PostalInfo::new(
        InfoType::International,
        "Head office",
        None,
        Address::new(&["1 Example Street"], "Leeds", None, None, "GB".parse()?),
    );
    assert!(data!(client, ContactCheck { contact_ids: &[id] }).list[0].id.available);
    assert_eq!(
        data!(
            client,
            ContactCreate::new(
                id,
                "office@a.example",
                postal.clone(),
                Some(Voice::new("+44.1134960000")),
                "crust-19"
            )
        )
        .id,
        id
    );
    assert_eq!(data!(client, ContactInfo::new(id, "crust-19")).postal_info.address.city, "Leeds");
    let mut update = ContactUpdate::new(id);
    update.set_info("new@a.example", postal, Voice::new("+44.1134960001"), "crust-20");
    update.add(&[Status::ClientDeleteProhibited]);
    update.remove(&[Status::ClientUpdateProhibited]);
    client.transact(&update, "shop-1").await?;
    client.transact(&ContactDelete::new(id), "shop-1").await?;
    Ok(())
}
