//! Each example of the domain and host RFCs can be built through the API, with no XML.

use crate::common;
use epp_types::epp::{self, MsgQ, TrIds};
use epp_types::xsd::DateTime;
use epp_types::{
    Command, CommandBody, Logout, Response, ResultCode, domain, eppcom, host, testing,
};

type Built<T> = Result<T, Box<dyn std::error::Error>>;

fn send(body: impl CommandBody) -> Built<String> {
    Ok(Command::new(body).with_cl_trid("ABC-12345".parse()?).to_xml()?)
}

fn respond(code: ResultCode, server: u16) -> Built<Response> {
    Ok(Command::new(Logout)
        .with_cl_trid("ABC-12345".parse()?)
        .as_ref()
        .respond(code, format!("{server}-XYZ").parse()?))
}

fn at(year: u16, month: u8, day: u8, hour: u8) -> Built<DateTime> {
    Ok(DateTime::utc(year, month, day, hour, 0, 0)?)
}

fn notice(data: impl epp_types::IntoElement) -> Built<String> {
    let queue = MsgQ::delivering(
        5,
        "12345".parse()?,
        DateTime::utc(1999, 4, 4, 22, 1, 0)?,
        "Pending action completed successfully.",
    )?;
    let ids = TrIds::new("65432-WXY".parse()?).with_cl_trid("BCD-23456".parse()?);
    Ok(Response::new(epp::Outcome::from(ResultCode::AckToDequeue), ids)
        .with_msg_q(queue)
        .with_data(data)
        .to_xml()?)
}

fn domain_examples() -> Built<Vec<String>> {
    use domain::*;
    let name: eppcom::Label = "example.com".parse()?;
    let done = ResultCode::Success;
    let pending = ResultCode::ActionPending;
    let auth = AuthInfo::password("2fooBAR")?;
    let admin = Contact::admin("sh8013".parse()?);
    let tech = Contact::tech("sh8013".parse()?);
    let holders = AuthInfo::password_of("JD1234-REP".parse()?, "2fooBAR")?;
    let answers = [
        Cd::available(name.clone()),
        Cd::unavailable("example.net".parse()?).with_reason("In use".parse()?),
        Cd::available("example.org".parse()?),
    ];
    let brief = InfData::new(name.clone(), "EXAMPLE1-REP".parse()?, "ClientX".parse()?);
    let full = brief
        .clone()
        .with_statuses([StatusValue::Ok.into()])
        .with_registrant("jd1234".parse()?)
        .with_contact(admin.clone())
        .with_contact(tech.clone())
        .with_ns(Ns::hosts(["ns1.example.com", "ns1.example.net"])?)
        .with_host("ns1.example.com".parse()?)
        .with_host("ns2.example.com".parse()?)
        .with_cr_id("ClientY".parse()?)
        .with_cr_date(at(1999, 4, 3, 22)?)
        .with_up_id("ClientX".parse()?)
        .with_up_date(at(1999, 12, 3, 9)?)
        .with_ex_date(at(2005, 4, 3, 22)?)
        .with_tr_date(at(2000, 4, 8, 9)?)
        .with_auth_info(auth.clone());
    let transferred = |day: u8| -> Built<TrnData> {
        let data = TrnData::new(
            name.clone(),
            eppcom::TrStatus::Pending,
            "ClientX".parse()?,
            at(2000, 6, day, 22)?,
            "ClientY".parse()?,
            at(2000, 6, day + 5, 22)?,
        );
        Ok(data.with_ex_date(at(2002, 9, 8, 22)?))
    };
    let create = Create::new(name.clone(), auth.clone())
        .with_period(Period::years(2)?)
        .with_ns(Ns::hosts(["ns1.example.net", "ns2.example.net"])?)
        .with_registrant("jd1234".parse()?)
        .with_contact(admin)
        .with_contact(tech.clone());
    let created = CreData::new(name.clone(), at(1999, 4, 3, 22)?).with_ex_date(at(2001, 4, 3, 22)?);
    let hold = Status::new(StatusValue::ClientHold).with_text("Payment overdue.".parse()?);
    let update = Update::new(name.clone())
        .with_add(
            AddRem::new()
                .with_ns(Ns::hosts(["ns2.example.com"])?)
                .with_contact(Contact::tech("mak21".parse()?))
                .with_statuses(hold),
        )
        .with_rem(
            AddRem::new()
                .with_ns(Ns::hosts(["ns1.example.com"])?)
                .with_contact(tech)
                .with_statuses([StatusValue::ClientUpdateProhibited.into()]),
        )
        .with_chg(
            Chg::new()
                .with_registrant("sh8013".parse()?)
                .with_auth_info(AuthInfoChg::password("2BARfoo")?),
        );
    Ok(vec![
        send(Check::new([name.clone(), "example.net".parse()?, "example.org".parse()?]))?,
        respond(done, 54322)?.with_data(ChkData::new(answers)).to_xml()?,
        send(Info::new(name.clone().into()))?,
        send(Info::new(name.clone().into()).with_auth_info(auth))?,
        respond(done, 54322)?.with_data(full).to_xml()?,
        respond(done, 54322)?.with_data(brief).to_xml()?,
        send(Transfer::new(name.clone()).with_auth_info(holders.clone()).query())?,
        respond(done, 54322)?.with_data(transferred(6)?).to_xml()?,
        send(create)?,
        respond(done, 54321)?.with_data(created.clone()).to_xml()?,
        send(Delete::new(name.clone()))?,
        respond(done, 54321)?.to_xml()?,
        send(Renew::new(name.clone(), "2000-04-03".parse()?).with_period(Period::years(5)?))?,
        respond(done, 54322)?
            .with_data(RenData::new(name.clone()).with_ex_date(at(2005, 4, 3, 22)?))
            .to_xml()?,
        send(Transfer::new(name.clone()).with_period(Period::years(1)?).request(holders))?,
        respond(pending, 54322)?.with_data(transferred(8)?).to_xml()?,
        send(update)?,
        respond(done, 54321)?.to_xml()?,
        respond(pending, 54321)?.with_data(created).to_xml()?,
        notice(PanData::new(
            PaName::new(name.clone(), true),
            respond(done, 54321)?.tr_ids,
            at(1999, 4, 4, 22)?,
        ))?,
    ])
}

fn host_examples() -> Built<Vec<String>> {
    use host::*;
    let name: eppcom::Label = "ns1.example.com".parse()?;
    let done = ResultCode::Success;
    let addrs: [Addr; 3] =
        ["192.0.2.2".parse()?, "192.0.2.29".parse()?, "1080:0:0:0:8:800:200C:417A".parse()?];
    let answers = [
        Cd::available(name.clone()),
        Cd::unavailable("ns2.example2.com".parse()?).with_reason("In use".parse()?),
        Cd::available("ns3.example3.com".parse()?),
    ];
    let statuses = [StatusValue::Linked.into(), StatusValue::ClientUpdateProhibited.into()];
    let info = InfData::new(
        name.clone(),
        "NS1_EXAMPLE1-REP".parse()?,
        statuses,
        "ClientY".parse()?,
        "ClientX".parse()?,
        at(1999, 4, 3, 22)?,
    )
    .with_up_id("ClientX".parse()?)
    .with_up_date(at(1999, 12, 3, 9)?)
    .with_tr_date(at(2000, 4, 8, 9)?);
    let created = CreData::new(name.clone(), at(1999, 4, 3, 22)?);
    let update = Update::new(name.clone())
        .with_add(
            AddRem::new()
                .with_addr("192.0.2.22".parse()?)
                .with_statuses([StatusValue::ClientUpdateProhibited.into()]),
        )
        .with_rem(AddRem::new().with_addr(addrs[2].clone()))
        .with_chg(Chg::new("ns2.example.com".parse()?));
    Ok(vec![
        send(Check::new([name.clone(), "ns2.example.com".parse()?, "ns3.example.com".parse()?]))?,
        respond(done, 54322)?.with_data(ChkData::new(answers)).to_xml()?,
        send(Info::new(name.clone()))?,
        respond(done, 54322)?
            .with_data(addrs.clone().into_iter().fold(info, InfData::with_addr))
            .to_xml()?,
        send(addrs.into_iter().fold(Create::new(name.clone()), Create::with_addr))?,
        respond(done, 54322)?.with_data(created.clone()).to_xml()?,
        send(Delete::new(name.clone()))?,
        respond(done, 54321)?.to_xml()?,
        send(update)?,
        respond(done, 54321)?.to_xml()?,
        respond(ResultCode::ActionPending, 54322)?.with_data(created).to_xml()?,
        notice(PanData::new(
            PaName::new(name, true),
            respond(done, 54322)?.tr_ids,
            at(1999, 4, 4, 22)?,
        ))?,
    ])
}

#[test]
#[ignore = "needs ../shared"]
fn each_example_can_be_built_and_means_what_the_rfc_prints() -> Built<()> {
    for (folder, built) in [("rfc5731", domain_examples()?), ("rfc4932", host_examples()?)] {
        let folder = common::shared::path("messages").join(folder);
        assert_eq!(built.len(), std::fs::read_dir(&folder)?.count());
        for (xml, number) in built.iter().zip(1..) {
            assert_eq!(
                testing::difference(xml, std::fs::read(folder.join(format!("{number:02}.xml")))?),
                None,
                "{folder:?} {number}"
            );
        }
    }
    Ok(())
}
