//! The commands on contacts (RFC 5733), but for transfers.

use super::Registry;
use super::auth_info::password_to_check;
use super::call::Call;
use super::names::{MAX_CHECKED_NAMES, Obstacle};
use super::objects::Contact;
use super::plan::{Change, Plan};
use super::refusals::{At, OrFail, Result, require_at_most};
use epp_types::contact::{AuthInfo, Cd, ChkData, CreData, InfData, StatusValue};
use epp_types::xsd::List;
use epp_types::{Response, ResultCode, contact};

impl Registry {
    pub(super) fn check_contacts(&self, check: &contact::Check) -> Result<Plan> {
        require_at_most(MAX_CHECKED_NAMES, check.ids.len(), "IDs in one check")?;
        let mut answers = Vec::new();
        for id in &check.ids {
            answers.push(if self.store.has_contact(id) {
                Cd::unavailable(id.clone()).with_reason(Obstacle::InUse.to_reason()?)
            } else {
                Cd::available(id.clone())
            });
        }
        let data = ChkData::new(List::new(answers).or_fail()?);
        Ok(Plan::new(Response::from(ResultCode::Success).with_data(data)))
    }

    /// A contact is personal data, so only its sponsor sees it without its auth info.
    pub(super) fn contact_info(&self, call: &Call, info: &contact::Info) -> Result<Plan> {
        let mut data = self.store.contact(&info.id).at(info, "id")?.data;
        match password_to_check(call, &data.cl_id, &info.auth_info)? {
            Some(password) => data.check_auth_info(password)?,
            None => call.require_sponsor(&data.cl_id)?,
        }

        let auth_info = data.auth_info.take().filter(|_| call.client == data.cl_id);
        data.auth_info = self.shown_auth_info(call, auth_info, AuthInfo::unset());
        Ok(Plan::new(Response::from(ResultCode::Success).with_data(data)))
    }

    pub(super) fn create_contact(&self, call: &Call, create: &contact::Create) -> Result<Plan> {
        if self.store.has_contact(&create.id) {
            return Err(Obstacle::InUse.into()).at(create, "id");
        }
        let auth_info = self.first_auth_info(call, &create.auth_info).at(create, "authInfo")?;
        self.require_room()?;

        let mut data = InfData::new(
            create.id.clone(),
            self.next_roid('C')?,
            [StatusValue::Ok.into()],
            create.postal_info.clone(),
            create.email.clone(),
            call.client.clone(),
            call.client.clone(),
            self.now.date_time(),
        );
        let has_number = |phone: &contact::Phone| !phone.value.as_str().is_empty();
        data.voice = create.voice.clone().filter(has_number);
        data.fax = create.fax.clone().filter(has_number);
        data.disclose.clone_from(&create.disclose);
        data.auth_info = auth_info;
        let created = CreData::new(data.id.clone(), data.cr_date.clone());
        let response = Response::from(ResultCode::Success).with_data(created);
        Ok(Plan::new(response).with(Contact { data, transfer: None }))
    }

    pub(super) fn update_contact(&self, call: &Call, update: &contact::Update) -> Result<Plan> {
        let mut contact = self.store.contact(&update.id).at(update, "id")?;
        call.require_sponsor(&contact.data.cl_id)?;
        contact.data.permits(&call.command)?;
        if let Some(chg) = &update.chg {
            self.require_fit_to_set(call, &chg.auth_info).at(update, "chg/authInfo")?;
        }
        contact.data.apply(update)?;

        contact.data.up_id = Some(call.client.clone());
        contact.data.up_date = Some(self.now.date_time());
        Ok(Plan::new(ResultCode::Success).with(contact))
    }

    pub(super) fn delete_contact(&self, call: &Call, delete: &contact::Delete) -> Result<Plan> {
        let contact = self.store.contact(&delete.id).at(delete, "id")?;
        call.require_sponsor(&contact.data.cl_id)?;
        contact.data.permits(&call.command)?;

        Ok(Plan::new(ResultCode::Success).with(Change::RemoveContact(contact.data.id)))
    }
}
