//! What a command has cost.

use super::error::{PriceError, unreadable};
use super::{parts, price::total, version::Version};
use crate::fee::Currency;
use epp_types::xsd::{Decimal, Duration, RawElement};
use epp_types::{Response, ResultCode, epp::ResData, eppcom::TrStatus};

/// What a server has charged, and how the account stands then.
///
/// ```
/// use epp_extensions::prices::Receipt;
///
/// let xml = r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><response>
///   <result code="1001"><msg>Applied for</msg></result>
///   <extension><creData xmlns="urn:ietf:params:xml:ns:epp:fee-1.0">
///     <currency>EUR</currency><fee>25</fee><fee applied="delayed">300</fee>
///   </creData></extension>
///   <trID><svTRID>reg-1</svTRID></trID>
/// </response></epp>"#;
/// # let message = epp_types::Lenient::from_xml(xml)?;
/// # let response = message.response().ok_or("no response")?;
/// let receipt = Receipt::of(response)?.ok_or("no receipt")?;
/// assert_eq!(receipt.charged, 25.into());
/// assert_eq!(receipt.delayed, 300.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Receipt {
    /// What is charged now: the fees that are not delayed, less the credits.
    pub charged: Decimal,
    /// What is charged later, if the action goes through (RFC 8748 3.4.4). It is zero for most.
    pub delayed: Decimal,
    /// The currency, if the server has named it.
    pub currency: Option<Currency>,
    /// The account's balance.
    pub balance: Option<Decimal>,
    /// How far below zero that may go.
    pub credit_limit: Option<Decimal>,
    /// For how long a delete refunds the fees, if the server names one period for all of them.
    pub grace_period: Option<Duration>,
}

impl Receipt {
    /// For a server: a receipt that has no delayed fee, and does not show the account.
    pub fn new(charged: Decimal, currency: Currency) -> Self {
        Self {
            charged,
            delayed: 0.into(),
            currency: Some(currency),
            balance: None,
            credit_limit: None,
            grace_period: None,
        }
    }

    /// The receipt in a response; `None` only if the server has not said what it has charged.
    ///
    /// `charge-1.0` never says so. It repeats the name's list prices, and
    /// [`Prices::of`](crate::prices::Prices::of) gives those.
    ///
    /// # Errors
    ///
    /// [`Unreadable`](crate::prices::PriceErrorKind::Unreadable) if the receipt, or a part of the response
    /// that may hold one, cannot be read without a guess. The command was carried out all the same.
    pub fn of(response: &Response) -> Result<Option<Self>, PriceError> {
        let mut found: Option<Self> = None;
        for element in parts::in_response(response) {
            if parts::is_unknown(element) {
                return unreadable("an element about prices is not known, and may be a receipt");
            }
            let is_fee = Version::of(element.namespace())
                .is_some_and(|version| version != Version::Charge1_0);
            if !is_fee || !parts::RECEIPTS.contains(&element.name()) {
                continue;
            }
            let receipt = Self::read(element, response)?;
            if found.as_ref().is_some_and(|first| first.contradicts(&receipt)) {
                return unreadable("the response has two receipts that differ");
            }
            found.get_or_insert(receipt);
        }
        if found.is_none() {
            parts::require_not_lost(response, &parts::RECEIPTS)?;
        }
        Ok(found)
    }

    fn contradicts(&self, other: &Self) -> bool {
        let currencies = self.currency.as_ref().zip(other.currency.as_ref());
        self.charged != other.charged
            || self.delayed != other.delayed
            || currencies.is_some_and(|(first, second)| first != second)
    }

    fn read(data: &RawElement, response: &Response) -> Result<Self, PriceError> {
        parts::has_only(data, &["currency", "period", "fee", "credit", "balance", "creditLimit"])?;
        let is_forecast = is_forecast(data, response);
        let mut charged = Vec::new();
        let mut delayed = Vec::new();
        for element in parts::fees_and_credits(data) {
            let is_delayed = is_delayed(element)?.unwrap_or(is_forecast);
            let amounts = if is_delayed { &mut delayed } else { &mut charged };
            amounts.push(parts::part(element)?);
        }
        let number = |name| parts::one(data, name)?.map(parts::amount).transpose();
        Ok(Self {
            charged: total(&charged),
            delayed: total(&delayed),
            currency: parts::currency(data)?,
            balance: number("balance")?,
            credit_limit: number("creditLimit")?,
            grace_period: parts::grace_period(data),
        })
    }
}

/// What the attribute `applied` says, if it is there.
fn is_delayed(amount: &RawElement) -> Result<Option<bool>, PriceError> {
    let applied = amount.attribute("applied").map(|word| word.trim().to_ascii_lowercase());
    match applied.as_deref() {
        None => Ok(None),
        Some("immediate") => Ok(Some(false)),
        Some("delayed") => Ok(Some(true)),
        Some(_) => unreadable("`applied` is neither immediate nor delayed"),
    }
}

/// Whether it tells what a pending transfer will cost, as a poll message or a transfer query does.
/// Only the answer to a query has a period (RFC 8748 5.1.2 and 5.2.4).
fn is_forecast(data: &RawElement, response: &Response) -> bool {
    let is_pending = |data: &ResData| match data {
        ResData::DomainTrnData(transfer) => transfer.tr_status == TrStatus::Pending,
        _ => false,
    };
    let is_report = match response.code() {
        ResultCode::Success => parts::named(data, "period").next().is_some(),
        code => code == ResultCode::AckToDequeue,
    };
    is_report && response.data.iter().any(is_pending)
}
