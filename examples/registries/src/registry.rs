//! Stands in for a registry. A server takes the same profile as its clients.

use crate::{Result, island};
use epp_types::epp::{self, Action};
use epp_types::xsd::DateTime;
use epp_types::{Message, Payload, Response, ResultCode, Validator, Writer, domain, eppcom};

#[derive(Clone, Copy, PartialEq)]
pub enum Care {
    Exact,
    /// It spoils what it sends.
    Sloppy,
}

pub struct Registry {
    profile: Validator,
    care: Care,
    client: Option<eppcom::ClId>,
    domain: Option<eppcom::Label>,
    holder: Option<island::contact::Create>,
}

const NOW: &str = "2030-01-31T09:00:00Z";

impl Registry {
    pub fn new(profile: Validator, care: Care) -> Self {
        Self { profile, care, client: None, domain: None, holder: None }
    }

    pub fn greeting(&self) -> Result<String> {
        self.write(Message::from_xml(include_str!("../../messages/greeting.xml"))?)
    }

    fn write(&self, message: Message) -> Result<String> {
        Ok(Writer::new().with_validator(self.profile.clone()).write(&message)?)
    }

    pub fn exchange(&mut self, request: &str) -> Result<String> {
        let Message::Command(command) = self.profile.read(request)? else {
            return Err("this is no command".into());
        };
        let response = self.answer(&command)?;
        let xml = self.write(response.into())?;
        Ok(if self.care == Care::Sloppy {
            xml.replace("<domain:roid>D1-EX</domain:roid>", "")
                .replace("T09:00:00Z</domain:exDate>", "</domain:exDate>")
                .replace("</msg></result>", " & all is well</msg></result>")
        } else {
            xml
        })
    }

    fn answer(&mut self, command: &epp::Command) -> Result<Response> {
        let id: epp::TrId = "reg-1".parse()?;
        let now: DateTime = NOW.parse()?;
        let success = command.respond(ResultCode::Success, id.clone());
        Ok(match (&command.action, self.client.clone(), self.domain.clone()) {
            (Action::Login(login), ..) => {
                self.client = Some(login.cl_id.clone());
                success
            }
            (_, None, _) => command.respond(ResultCode::CommandUseError, id),
            (Action::Check(epp::Check::Domain(check)), _, taken) => {
                let name = domain::CheckName::new(
                    check.names[0].clone(),
                    taken.as_ref() != Some(&check.names[0]),
                );
                success.with_data(domain::ChkData::new([domain::Cd::new(name)]))
            }
            (Action::Create(epp::Create::Domain(create)), ..) => {
                self.domain = Some(create.name.clone());
                success.with_data(domain::CreData::new(create.name.clone(), now))
            }
            // What does not fit the standard types comes whole, for the dialect's own.
            (Action::Create(other), ..) => match other.get::<island::domain::Create>()? {
                Some(create) => success.with_data(island::domain::CreData::new(create.name, now)),
                None => {
                    self.holder = other.get()?;
                    let id = self.holder.as_ref().ok_or("this is no contact")?.id.clone();
                    success.with_data(island::contact::CreData::new(id, now))
                }
            },
            (Action::Info(epp::Info::Domain(_)), Some(client), Some(name)) => {
                let data = domain::InfData::new(name, "D1-EX".parse()?, client);
                success.with_data(data.with_ex_date("2031-01-31T09:00:00Z".parse()?))
            }
            (Action::Info(epp::Info::Contact(_)), ..) => success.with_data(self.holder_data(now)?),
            (Action::Poll(poll), _, Some(name)) if poll.msg_id.is_none() => {
                let decision = domain::PanData::new(
                    domain::PaName::new(name, true),
                    success.tr_ids,
                    now.clone(),
                );
                let queue = epp::MsgQ::delivering(1, "q-1".parse()?, now, "Approved.")?;
                command.respond(ResultCode::AckToDequeue, id).with_msg_q(queue).with_data(decision)
            }
            _ => success,
        })
    }

    fn holder_data(&self, now: DateTime) -> Result<island::contact::InfData> {
        use island::contact::{InfData, Status, StatusValue};
        let holder = self.holder.clone().ok_or("there is no contact")?;
        let client = || "shop".parse();
        let statuses = [Status::new(StatusValue::Ok)];
        let mut data = InfData::new(
            holder.id,
            "C1-EX".parse()?,
            statuses,
            holder.postal_info,
            holder.email,
            client()?,
            client()?,
            now,
        );
        data.vat = holder.vat;
        Ok(data)
    }
}
