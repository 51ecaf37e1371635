//! Writing a server's receipt.

use super::agreement::subject;
use super::error::{PriceError, PriceErrorKind, refuse};
use super::price::{ChargeSet, Part, sign};
use super::write::{Element, Markup};
use super::{question::Question, receipt::Receipt, version::Version};
use crate::fee::Action;
use epp_types::{Response, epp};

impl Version {
    /// For a server: adds a receipt to the response to `command`. A refund is a negative amount.
    ///
    /// A version may have no place for the account or for the whole receipt; `docs/prices.md`
    /// lists those.
    ///
    /// # Errors
    ///
    /// - [`WrongCommand`](PriceErrorKind::WrongCommand) if the command does not change a domain.
    /// - [`InvalidAnswer`](PriceErrorKind::InvalidAnswer) if the receipt names no currency, or
    ///   has a delayed amount below zero.
    /// - [`Unsupported`](PriceErrorKind::Unsupported) if the version has no place for the amount:
    ///   a fee for a delete up to 0.11, a refund for another command up to 0.6, or a delayed fee in
    ///   0.5 and `charge-1.0`.
    pub fn receipt(
        self,
        response: Response,
        command: &epp::Command,
        receipt: &Receipt,
    ) -> Result<Response, PriceError> {
        let subject = subject(command)?;
        if sign(&receipt.delayed).is_lt() {
            return refuse(PriceErrorKind::InvalidAnswer, "a refund cannot be delayed");
        }
        if sign(&receipt.delayed).is_gt() && !self.has_delayed_fees() {
            let message = format!("{} has no delayed fees", self.namespace());
            return refuse(PriceErrorKind::Unsupported, message);
        }
        let markup = Markup::new(self);
        let data = if self == Self::Charge1_0 {
            list_price(markup, command, &subject, receipt)
        } else {
            fee_receipt(markup, subject.action, receipt)?
        };
        Ok(match data {
            Some(data) => response.with_extension(markup.finish_for_response(data)?),
            None => response,
        })
    }
}

fn fee_receipt(
    markup: Markup,
    action: Action,
    receipt: &Receipt,
) -> Result<Option<Element>, PriceError> {
    let version = markup.version;
    if receipt.currency.is_none() {
        let message = "a receipt must name its currency (RFC 8748 3.2)";
        return refuse(PriceErrorKind::InvalidAnswer, message);
    }
    let amounts = amounts(markup, action, receipt);
    if amounts.is_empty() && version.requires_credit_on_delete() {
        return Ok(None);
    }
    let data = markup
        .element(version.receipt_element(action))
        .children(markup.currency(receipt.currency.as_ref()))
        .children(amounts);
    if action == Action::Transfer && !version.has_account_after_transfer() {
        return Ok(Some(data));
    }
    let balance = markup.number("balance", receipt.balance.as_ref());
    let credit_limit = markup.number("creditLimit", receipt.credit_limit.as_ref());
    Ok(Some(data.children(balance).children(credit_limit)))
}

fn amounts(markup: Markup, action: Action, receipt: &Receipt) -> Vec<Element> {
    let grace_period = receipt.grace_period.as_ref();
    let delayed_fee = sign(&receipt.delayed).is_gt().then(|| {
        let fee = markup.fee(&Part::new(receipt.delayed.clone()), grace_period);
        fee.attribute("applied", Some("delayed"))
    });
    let mut amounts = Vec::from_iter(delayed_fee);
    if action == Action::Delete && sign(&receipt.charged).is_le() {
        // A credit must be negative (RFC 8748 3.4), so a delete that refunds nothing has none.
        let refund = Some(&receipt.charged).filter(|amount| sign(amount).is_lt());
        amounts.extend(markup.number("credit", refund));
    } else {
        amounts.extend(markup.amounts(&[Part::new(receipt.charged.clone())], grace_period));
    }
    amounts
}

/// What `charge-1.0` has in place of a receipt. The amount is a list price only for one year.
fn list_price(
    markup: Markup,
    command: &epp::Command,
    subject: &Question,
    receipt: &Receipt,
) -> Option<Element> {
    if subject.action == Action::Delete || subject.months() != Some(12) {
        return None;
    }
    let agreed = markup.version.agreement(command).ok().flatten();
    let class = agreed.and_then(|price| price.class);
    let set = markup.charge_set(&ChargeSet::of_class(class.as_deref()));
    let data = markup.element(markup.version.receipt_element(subject.action));
    Some(data.child(set.child(markup.charge(subject, &receipt.charged))))
}
