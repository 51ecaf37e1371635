//! instant-epp without its connection. It keeps its envelope private and has no types to write a
//! response with, so those are derived here, with the library that it uses.

use chrono::{DateTime, Utc};
use instant_epp::domain::{
    DomainAuthInfo, DomainContact, DomainCreate, InfoData, NameServers, Status, XMLNS,
};
use instant_xml::{FromXml, FromXmlOwned, ToXml};

const EPP: &str = epp_types::epp::NAMESPACE;

#[derive(FromXml, ToXml)]
#[xml(rename = "epp", ns(EPP))]
struct Envelope<T> {
    body: T,
}

/// Reads a message.
pub fn read<T: FromXmlOwned>(xml: &str) -> T {
    instant_xml::from_str::<Envelope<T>>(xml).expect("instant-epp reads the message").body
}

/// Writes a message by the steps that its client takes.
pub fn write(body: &impl ToXml) -> String {
    let xml = instant_xml::to_string(&Envelope { body }).expect("instant-epp writes the message");
    format!("{}\r\n{xml}", instant_epp::xml::EPP_XML_HEADER)
}

/// A domain create command.
#[derive(ToXml)]
#[xml(rename = "command", ns(EPP))]
pub struct Create<'a> {
    /// Its body.
    pub body: DomainCreate<'a>,
    /// Its transaction ID.
    #[xml(rename = "clTRID")]
    pub id: &'a str,
}

/// A domain info response.
#[derive(ToXml)]
#[xml(rename = "response", ns(EPP))]
pub struct InfoResponse {
    result: Outcome,
    data: ResData,
    ids: TrIds,
}

#[derive(ToXml)]
#[xml(rename = "result", ns(EPP))]
struct Outcome {
    #[xml(attribute)]
    code: u16,
    msg: String,
}

#[derive(ToXml)]
#[xml(rename = "resData", ns(EPP))]
struct ResData {
    data: InfData,
}

#[derive(ToXml)]
#[xml(rename = "trID", ns(EPP))]
struct TrIds {
    #[xml(rename = "clTRID")]
    client: Option<String>,
    #[xml(rename = "svTRID")]
    server: String,
}

#[derive(ToXml)]
#[xml(rename = "infData", ns(XMLNS), rename_all = "camelCase")]
struct InfData {
    name: String,
    roid: String,
    statuses: Option<Vec<Status>>,
    registrant: Option<String>,
    contacts: Option<Vec<DomainContact<'static>>>,
    ns: Option<NameServers<'static>>,
    host: Option<Vec<String>>,
    #[xml(rename = "clID")]
    cl_id: String,
    #[xml(rename = "crID")]
    cr_id: Option<String>,
    cr_date: Option<DateTime<Utc>>,
    #[xml(rename = "upID")]
    up_id: Option<String>,
    up_date: Option<DateTime<Utc>>,
    ex_date: Option<DateTime<Utc>>,
    auth_info: Option<DomainAuthInfo<'static>>,
}

impl InfoResponse {
    /// The response that instant-epp reads from `xml`.
    pub fn of(xml: &str) -> Self {
        let response: instant_epp::response::Response<InfoData, instant_epp::common::NoExtension> =
            read(xml);
        let info = response.res_data.expect("the response has data").into_inner();
        let data = InfData {
            name: info.name,
            roid: info.roid,
            statuses: info.statuses,
            registrant: info.registrant,
            contacts: info.contacts,
            ns: info.ns,
            host: info.hosts,
            cl_id: info.client_id,
            cr_id: info.creator_id,
            cr_date: info.created_at,
            up_id: info.updater_id,
            up_date: info.updated_at,
            ex_date: info.expiring_at,
            auth_info: info.auth_info,
        };
        let ids =
            TrIds { client: response.tr_ids.client_tr_id, server: response.tr_ids.server_tr_id };
        Self {
            result: Outcome { code: response.result.code as u16, msg: response.result.message },
            data: ResData { data },
            ids,
        }
    }
}
