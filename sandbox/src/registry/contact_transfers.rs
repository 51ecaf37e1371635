//! Transfers of contacts (RFC 5733 3.1.3 and 3.2.4). They are free.

use super::Registry;
use super::auth_info::{password_to_check, required_password};
use super::call::Call;
use super::domain_transfers::{never_transferred, progress};
use super::objects::Contact;
use super::plan::{Change, Plan};
use super::poll::Notice;
use super::refusals::{At, Result};
use epp_types::contact::{Transfer, TrnData};
use epp_types::epp::TransferOp;
use epp_types::eppcom::ClId;
use epp_types::{Response, ResultCode};

impl Registry {
    pub(super) fn transfer_contact(
        &self,
        call: &Call,
        op: TransferOp,
        transfer: &Transfer,
    ) -> Result<Plan> {
        let contact = self.store.contact(&transfer.id).at(transfer, "id")?;
        match op {
            TransferOp::Request => self.request_contact(call, transfer, contact),
            TransferOp::Query => query(call, transfer, contact),
            _ => self.answer_contact_transfer(call, op, contact),
        }
    }

    fn request_contact(
        &self,
        call: &Call,
        request: &Transfer,
        mut contact: Contact,
    ) -> Result<Plan> {
        contact.data.check_auth_info(required_password(&request.auth_info)?)?;
        contact.data.permits(&call.command)?;
        let deadline = self.now.plus(self.settings.periods.transfer_approval).date_time();
        let data = contact.data.request_transfer(&call.client, self.now.date_time(), deadline)?;

        let notice = notice(&contact.data.cl_id, &data)?;
        let response = Response::from(ResultCode::ActionPending).with_data(data.clone());
        contact.transfer = Some(Box::new(data));
        Ok(Plan::new(response).with(contact).with(notice))
    }

    fn answer_contact_transfer(
        &self,
        call: &Call,
        op: TransferOp,
        mut contact: Contact,
    ) -> Result<Plan> {
        let mut data = *contact.transfer.take().ok_or_else(never_transferred)?;
        let losing = contact.data.cl_id.clone();
        contact.data.answer_transfer(&mut data, op, &call.client, self.now.date_time())?;

        let response = Response::from(ResultCode::Success).with_data(data.clone());
        Ok(Plan::new(response).with_all(ended(contact, data, &losing)?))
    }

    pub(super) fn approve_contact_at_deadline(&self, mut contact: Contact) -> Result<Vec<Change>> {
        let mut data = *contact.transfer.take().ok_or_else(never_transferred)?;
        let losing = contact.data.cl_id.clone();
        contact.data.approve_transfer_as_server(&mut data, self.now.date_time())?;
        ended(contact, data, &losing)
    }
}

fn query(call: &Call, query: &Transfer, contact: Contact) -> Result<Plan> {
    let is_party = |data: &TrnData| call.client == data.re_id || call.client == data.ac_id;
    match password_to_check(call, &contact.data.cl_id, &query.auth_info)? {
        _ if contact.transfer.as_deref().is_some_and(is_party) => {}
        Some(password) => contact.data.check_auth_info(password)?,
        None => call.require_sponsor(&contact.data.cl_id)?,
    }
    let data = contact.transfer.ok_or_else(never_transferred)?;
    Ok(Plan::new(Response::from(ResultCode::Success).with_data(*data)))
}

fn ended(mut contact: Contact, data: TrnData, losing: &ClId) -> Result<Vec<Change>> {
    let to_losing = notice(losing, &data)?;
    let to_gaining = notice(&data.re_id, &data)?;
    contact.transfer = Some(Box::new(data));
    Ok(vec![contact.into(), to_losing.into(), to_gaining.into()])
}

fn notice(client: &ClId, data: &TrnData) -> Result<Notice> {
    let text = format!("The transfer of the contact {} {}", data.id, progress(data.tr_status));
    Notice::about(client, &text, data.clone())
}
