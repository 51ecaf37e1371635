//! Checks a name with its price, creates it at that price during claims, then handles a change poll.
//!
//! Run it with `cargo run --example premium_claims`.

use epp_extensions::prices::{Prices, Question, Receipt, Version};
use epp_extensions::{PollMessage, change_poll, fee, launch};
use epp_types::epp::{self, Action, ResData};
use epp_types::{
    Command, CommandBody, Message, Reply, ResultCode, Validator, domain, eppcom::Label,
};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const NAME: &str = "gold.example";
const NOW: &str = "2030-01-31T09:00:00Z";

fn run() -> Result<Vec<String>> {
    let name: Label = NAME.parse()?;
    let mut log = Vec::new();

    let question = Question::new(name.clone(), fee::Action::Create);
    let price_check = Version::Fee1_0.ask(std::slice::from_ref(&question))?.remove(0);
    let answer = Prices::of(&call(&price_check)?.response).get(&question);
    let price = answer.price().ok_or("no price")?;
    let currency = price.question.currency.as_ref().ok_or("no currency")?;
    let is_premium = price.is_premium == Some(true);
    log.push(format!("{} {currency}, premium: {is_premium}", price.amount()));

    let check = Command::new(domain::Check::new([name.clone()]));
    let (_, claims) = call(&check.extend(launch::Check::claims()))?.data;
    let claim = claims.as_ref().and_then(|claims| claims.claim(NAME)).ok_or("no claim")?;
    log.push(format!("show the notice for {}", claim.claim_keys[0].value));
    let notice =
        launch::Notice::new("notice-7".parse()?, "2030-02-02T09:00:00Z".parse()?, NOW.parse()?);

    let create =
        Command::new(domain::Create::new(name.clone(), domain::AuthInfo::password("k3y-of-mine")?))
            .extend(launch::Create::claims(notice));
    let reply = call(&price.agree(create)?)?;
    let receipt = Receipt::of(&reply.response)?.ok_or("no receipt")?;
    let (created, _application) = reply.data;
    log.push(format!("{} cost {}", created.name, receipt.charged));

    let reply = call(&Command::new(epp::Poll::request()))?;
    if let Some(PollMessage::Change(change, Some(ResData::DomainInfData(info)))) =
        PollMessage::of(&reply)?
    {
        log.push(format!("{}: {} by {}", info.name, change.operation.value, change.who));
    }
    call(&Command::new(epp::Poll::ack(&reply.data.ok_or("no message")?.id)))?;
    Ok(log)
}

/// The reply to a command that is complete.
fn call<B: CommandBody>(command: &Command<B>) -> Result<Reply<B::Data>> {
    let reply = command.read_response(registry(&command.to_xml()?)?)?;
    if reply.is_pending() {
        return Err("the action awaits review, and a poll message will decide".into());
    }
    Ok(reply)
}

/// Stands in for a registry that has one premium name, which matches a mark.
fn registry(request: &str) -> Result<String> {
    let Message::Command(command) =
        Validator::new().with_schemas(epp_extensions::SCHEMAS).read(request)?
    else {
        return Err("this is no command".into());
    };
    let id: epp::TrId = "reg-1".parse()?;
    let name: Label = NAME.parse()?;
    let respond = |code| command.respond(code, id.clone());
    let quote = fee::Quote::new(fee::Action::Create)
        .with_period(domain::Period::years(1)?)
        .with_fee("250.00".parse()?)
        .with_fee("0.18".parse()?);
    let response = match &command.action {
        Action::Check(_) if command.find_extension::<launch::Check>()?.is_some() => {
            let key = launch::ClaimKey::new("2030013100/1/a".parse()?);
            let claim =
                launch::Claim::new(launch::ClaimedName::new(name, true)).with_claim_key(key);
            respond(ResultCode::Success).with_extension(launch::ChkData::new([claim]))
        }
        Action::Check(_) => {
            let prices =
                fee::Prices::new(fee::ObjectId::new(name.clone())).with_class("premium".parse()?);
            respond(ResultCode::Success)
                .with_data(domain::ChkData::new([domain::Cd::available(name)]))
                .with_extension(fee::ChkData::new("EUR".parse()?, [prices.with_quote(quote)]))
        }
        Action::Create(_) => {
            let agreed = command.find_extension::<fee::Create>()?.map(|agreed| agreed.total());
            let notices =
                command.find_extension::<launch::Create>()?.map(|launch| launch.notices.len());
            if (agreed, notices) != (Some(quote.total()), Some(1)) {
                return Ok(respond(ResultCode::ParameterValuePolicyError).to_xml()?);
            }
            let mut receipt = fee::CreData::new().with_currency("EUR".parse()?);
            receipt.fees = quote.fees;
            respond(ResultCode::Success)
                .with_data(domain::CreData::new(name, NOW.parse()?))
                .with_extension(receipt)
        }
        Action::Poll(poll) if poll.msg_id.is_none() => {
            let operation = change_poll::Operation::new(change_poll::OperationKind::Update);
            let change = change_poll::ChangeData::new(
                operation,
                NOW.parse()?,
                id.clone(),
                "the abuse desk".parse()?,
            );
            let queue = epp::MsgQ::delivering(1, "q-1".parse()?, NOW.parse()?, "Changed")?;
            respond(ResultCode::AckToDequeue)
                .with_msg_q(queue)
                .with_data(domain::InfData::new(name, "D1-EX".parse()?, "shop".parse()?))
                .with_extension(change)
        }
        _ => respond(ResultCode::Success),
    };
    Ok(response.to_xml()?)
}

fn main() -> Result<()> {
    run()?.iter().for_each(|line| println!("{line}"));
    Ok(())
}

#[test]
fn the_name_is_bought_at_its_price_and_the_change_is_told() {
    assert_eq!(
        run().unwrap(),
        [
            "250.18 EUR, premium: true",
            "show the notice for 2030013100/1/a",
            "gold.example cost 250.18",
            "gold.example: update by the abuse desk"
        ]
    );
}
