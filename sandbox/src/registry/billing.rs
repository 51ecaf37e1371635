//! What a command costs, whether its client has agreed to that and can pay, and its receipt.

use super::Registry;
use super::call::{Call, Origin};
use super::refusals::{Result, refuse};
use crate::amount::Amount;
use crate::settings::Agreement;
use crate::time::schema_duration;
use epp_extensions::prices::{Action, Currency, PriceError, PriceErrorKind, Receipt, Version};
use epp_types::eppcom::{ClId, Label};
use epp_types::{Refusal, Response, ResultCode, epp};
use std::time::Duration;

#[derive(Clone, Copy)]
pub(super) struct Cost {
    /// A refund is negative.
    pub amount: Amount,
    /// For how long a delete refunds it.
    pub grace: Duration,
}

impl Cost {
    pub fn refund(amount: Amount) -> Self {
        Self { amount: -amount, grace: Duration::ZERO }
    }
}

/// The price of one action on one name: for a year, or for one restore.
pub(super) struct Rate<'a> {
    pub amount: Amount,
    /// The class of a premium price.
    pub premium_class: Option<&'a str>,
}

pub(super) fn price_refusal(error: PriceError) -> Refusal {
    Refusal::new(error.result_code(), error.to_string())
}

/// Adds a receipt, unless the version has no place for it, as the oldest have none for a refund.
pub(super) fn add_receipt(
    response: Response,
    version: Version,
    command: &epp::Command,
    receipt: &Receipt,
) -> Result<Response> {
    match version.receipt(response.clone(), command, receipt) {
        Err(error) if error.kind() == PriceErrorKind::Unsupported => Ok(response),
        outcome => outcome.map_err(price_refusal),
    }
}

impl Registry {
    pub(super) fn rate(&self, name: &Label, action: Action) -> Rate<'_> {
        let prices = &self.settings.prices;
        let ordinary = match action {
            Action::Create => prices.create,
            Action::Renew => prices.renew,
            Action::Transfer => prices.transfer,
            Action::Restore => prices.restore,
            _ => Amount::ZERO,
        };
        let entry = self.settings.premium.iter().find(|entry| entry.name.matches(name.as_str()));
        let premium_rate = entry.and_then(|entry| {
            let amount = match action {
                Action::Create => entry.create,
                Action::Renew => entry.renew,
                Action::Transfer => entry.transfer,
                Action::Restore => entry.restore,
                _ => None,
            };
            let class = entry.class.as_ref().map_or("premium", |class| class.as_str());
            Some(Rate { amount: amount?, premium_class: Some(class) })
        });
        premium_rate.unwrap_or(Rate { amount: ordinary, premium_class: None })
    }

    pub(super) fn grace_period(&self, action: Action) -> Duration {
        let periods = &self.settings.periods;
        match action {
            Action::Create => periods.add_grace,
            Action::Renew => periods.renew_grace,
            Action::Transfer => periods.transfer_grace,
            _ => Duration::ZERO,
        }
    }

    /// Whether a command must name its price (RFC 8748 4).
    pub(super) fn needs_agreement(&self, rate: &Rate<'_>) -> bool {
        match self.settings.prices.agreement {
            Agreement::Premium => rate.premium_class.is_some(),
            Agreement::Always => rate.amount > Amount::ZERO,
            Agreement::Never => false,
        }
    }

    /// The action's rate, `count` times. It fails if the client has not agreed to it, or cannot pay.
    pub(super) fn cost(
        &self,
        call: &Call,
        name: &Label,
        action: Action,
        count: u16,
    ) -> Result<Cost> {
        let grace = self.grace_period(action);
        if call.origin == Origin::Settings {
            return Ok(Cost { amount: Amount::ZERO, grace });
        }
        let rate = self.rate(name, action);
        let amount = rate.amount.times(count);
        self.require_agreement(call, &rate, amount)?;
        self.require_credit(&call.client, amount)?;
        Ok(Cost { amount, grace })
    }

    fn require_agreement(&self, call: &Call, rate: &Rate<'_>, total: Amount) -> Result<()> {
        let currency = &self.settings.prices.currency;
        let agreement = match call.price_version() {
            Some(version) => version.agreement(&call.command).map_err(price_refusal)?,
            None => None,
        };
        let Some(agreed) = agreement else {
            if self.needs_agreement(rate) && total > Amount::ZERO {
                let reason = format!("The command must agree to its price of {total} {currency}");
                return refuse(ResultCode::RequiredParameterMissing, reason);
            }
            return Ok(());
        };
        self.require_currency(agreed.question.currency.as_ref())?;
        // `charge-1.0` agrees to the list price, whatever the period.
        let due = if agreed.version == Version::Charge1_0 { rate.amount } else { total };
        if agreed.amount() < due.to_decimal() {
            let reason = format!("The price is {due} {currency}");
            return refuse(ResultCode::ParameterValueRangeError, reason);
        }
        Ok(())
    }

    /// A server must not convert currencies (RFC 8748 3.2).
    pub(super) fn require_currency(&self, named: Option<&Currency>) -> Result<()> {
        let currency = &self.settings.prices.currency;
        if named.is_some_and(|named| named != currency) {
            let reason = format!("The currency is {currency}");
            return refuse(ResultCode::ParameterValueRangeError, reason);
        }
        Ok(())
    }

    fn require_credit(&self, client: &ClId, amount: Amount) -> Result<()> {
        let Some(limit) = self.credit_limit(client) else { return Ok(()) };
        let available = self.balance(client) + limit;
        if amount > Amount::ZERO && amount > available {
            let reason = format!("It costs {amount}, and the account can pay {available}");
            return refuse(ResultCode::BillingFailure, reason);
        }
        Ok(())
    }

    /// The receipt of a cost that is about to be booked.
    pub(super) fn receipt(&self, client: &ClId, cost: Cost) -> Receipt {
        let currency = self.settings.prices.currency.clone();
        let mut receipt = Receipt::new(cost.amount.to_decimal(), currency);
        receipt.balance = Some((self.balance(client) - cost.amount).to_decimal());
        receipt.credit_limit = self.credit_limit(client).map(Amount::to_decimal);
        receipt.grace_period = schema_duration(cost.grace);
        receipt
    }

    pub(super) fn with_receipt(
        &self,
        response: Response,
        call: &Call,
        cost: Option<Cost>,
    ) -> Result<Response> {
        let Some(cost) = cost else { return Ok(response) };
        let Some(version) = call.price_version() else { return Ok(response) };
        add_receipt(response, version, &call.command, &self.receipt(&call.client, cost))
    }

    pub(super) fn book(&mut self, client: &ClId, amount: Amount) {
        let account = self.account_mut(client);
        account.balance = account.balance - amount;
    }
}
