//! Each client's queue of notices (RFC 5730 2.9.2.3).

use super::Registry;
use super::billing::{Cost, add_receipt};
use super::call::Call;
use super::plan::{Change, Plan};
use super::refusals::{OrFail, Result, refuse};
use crate::amount::Amount;
use crate::time::Moment;
use epp_extensions::prices::Receipt;
use epp_types::epp::{self, MsgQ, PollOp, QueueMsg};
use epp_types::eppcom::{ClId, MinToken};
use epp_types::xsd::MixedText;
use epp_types::{Response, ResultCode};
use std::collections::VecDeque;

/// A notice to queue.
pub(super) struct Notice {
    client: ClId,
    text: MixedText,
    /// What delivers it, so far without a `msgQ`.
    pub response: Response,
    charge: Option<Charge>,
}

/// Money that moves outside a command. It is booked when its notice is queued.
struct Charge {
    /// The kind of command whose receipt it gets.
    action: epp::Action,
    cost: Cost,
}

#[derive(Clone)]
pub(super) struct QueuedNotice {
    id: u64,
    date: Moment,
    text: MixedText,
    response: Response,
    bill: Option<Box<Bill>>,
}

/// A receipt that is written on delivery, in the version of the session that then polls.
#[derive(Clone)]
struct Bill {
    command: epp::Command,
    receipt: Receipt,
}

impl Notice {
    pub fn new(client: &ClId, text: MixedText) -> Self {
        let response = ResultCode::AckToDequeue.into();
        Self { client: client.clone(), text, response, charge: None }
    }

    pub fn about(client: &ClId, text: &str, data: impl Into<epp::ResData>) -> Result<Self> {
        let mut notice = Self::new(client, MixedText::new(text).or_fail()?);
        notice.response.data.push(data.into());
        Ok(notice)
    }

    /// Charges its client, unless the amount is zero.
    pub fn costing(self, cost: Cost, action: epp::Action) -> Self {
        let charge = (cost.amount != Amount::ZERO).then_some(Charge { action, cost });
        Self { charge, ..self }
    }
}

fn message_id(id: u64) -> Result<MinToken> {
    id.to_string().parse().or_fail()
}

impl Registry {
    pub(super) fn poll(&self, call: &Call, poll: &epp::Poll) -> Result<Plan> {
        let no_notices = VecDeque::new();
        let queue = self.accounts.get(&call.client).map_or(&no_notices, |account| &account.queue);
        if poll.op == PollOp::Ack { acknowledge(call, poll, queue) } else { deliver(call, queue) }
    }

    /// Queues a notice that has only a text, and gives its ID.
    pub fn add_notice(&mut self, client: &ClId, text: MixedText) -> Result<MinToken> {
        self.require_account(client)?;
        self.require_room()?;
        let id = message_id(self.serial)?;
        self.commit(vec![Notice::new(client, text).into()]);
        Ok(id)
    }

    pub(super) fn enqueue(&mut self, notice: Notice) {
        let Notice { client, text, response, charge } = notice;
        let bill = charge.map(|charge| {
            let receipt = self.receipt(&client, charge.cost);
            self.book(&client, charge.cost.amount);
            Box::new(Bill { command: epp::Command::new(charge.action), receipt })
        });
        // Time goes on in a full registry, so there a new notice takes the place of the oldest.
        if self.is_full() {
            self.dequeue(&client, 0);
        }
        let queued = QueuedNotice { id: self.serial, date: self.now, text, response, bill };
        self.account_mut(&client).queue.push_back(queued);
        self.notice_count += 1;
    }

    pub(super) fn dequeue(&mut self, client: &ClId, position: usize) {
        if self.account_mut(client).queue.remove(position).is_some() {
            self.notice_count -= 1;
        }
    }
}

fn deliver(call: &Call, queue: &VecDeque<QueuedNotice>) -> Result<Plan> {
    let Some(notice) = queue.front() else { return Ok(Plan::new(ResultCode::NoMessages)) };
    let msg_q = MsgQ::new(queue.len() as u64, message_id(notice.id)?)
        .with_q_date(notice.date.date_time())
        .with_msg(QueueMsg::new().with_text(notice.text.clone()));
    let mut response = notice.response.clone().with_msg_q(msg_q);
    if let Some(bill) = &notice.bill
        && let Some(version) = call.price_version()
    {
        response = add_receipt(response, version, &bill.command, &bill.receipt)?;
    }
    Ok(Plan::new(response))
}

fn acknowledge(call: &Call, poll: &epp::Poll, queue: &VecDeque<QueuedNotice>) -> Result<Plan> {
    let Some(given_id) = &poll.msg_id else {
        return refuse(ResultCode::RequiredParameterMissing, "An ack needs a msgID");
    };
    // An ID is a text, so `07` is not `7`.
    let id = given_id.as_str().parse::<u64>().ok().filter(|id| *given_id == *id.to_string());
    let position = id.and_then(|id| queue.binary_search_by_key(&id, |notice| notice.id).ok());
    let Some(position) = position else {
        return refuse(ResultCode::ObjectDoesNotExist, "Your queue has no message with this ID");
    };

    let mut response = Response::from(ResultCode::Success);
    let remaining = queue.len() as u64 - 1;
    if remaining > 0 {
        response = response.with_msg_q(MsgQ::new(remaining, message_id(queue[position].id)?));
    }
    Ok(Plan::new(response).with(Change::Dequeue { client: call.client.clone(), position }))
}
