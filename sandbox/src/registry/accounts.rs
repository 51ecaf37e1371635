//! The clients' accounts. Unless the settings list them, one is opened when it is first needed.

use super::Registry;
use super::poll::QueuedNotice;
use super::refusals::{Result, refuse};
use crate::amount::Amount;
use crate::settings::AccountEntry;
use crate::time::Moment;
use epp_types::ResultCode;
use epp_types::eppcom::ClId;
use std::collections::VecDeque;

const DEFAULT_PASSWORD: &str = "open-sesame";

#[derive(Clone)]
pub(super) struct Account {
    pub password: String,
    pub password_expires: Option<Moment>,
    pub certificate_sha256: Option<[u8; 32]>,
    pub balance: Amount,
    /// How far below zero the balance may go, if there is a limit.
    pub credit_limit: Option<Amount>,
    pub queue: VecDeque<QueuedNotice>,
}

impl Default for Account {
    fn default() -> Self {
        Self {
            password: DEFAULT_PASSWORD.to_owned(),
            password_expires: None,
            certificate_sha256: None,
            balance: Amount::ZERO,
            credit_limit: None,
            queue: VecDeque::new(),
        }
    }
}

impl From<&AccountEntry> for Account {
    fn from(entry: &AccountEntry) -> Self {
        let password = entry.password.as_ref().map_or(DEFAULT_PASSWORD, |given| given.as_str());
        Self {
            password: password.to_owned(),
            password_expires: entry.password_expires,
            certificate_sha256: entry.certificate_sha256,
            balance: entry.balance.unwrap_or_default(),
            // An account that is given money can spend only that.
            credit_limit: entry.credit_limit.or(entry.balance.map(|_| Amount::ZERO)),
            queue: VecDeque::new(),
        }
    }
}

impl Registry {
    pub fn require_account(&self, client: &ClId) -> Result<()> {
        if !self.settings.accounts.is_empty() && !self.accounts.contains_key(client) {
            return refuse(ResultCode::ObjectDoesNotExist, format!("There is no account {client}"));
        }
        Ok(())
    }

    pub fn balance(&self, client: &ClId) -> Amount {
        self.accounts.get(client).map_or(Amount::ZERO, |account| account.balance)
    }

    pub(super) fn credit_limit(&self, client: &ClId) -> Option<Amount> {
        self.accounts.get(client)?.credit_limit
    }

    pub(super) fn account_mut(&mut self, client: &ClId) -> &mut Account {
        self.accounts.entry(client.clone()).or_default()
    }
}
