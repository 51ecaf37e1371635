//! The result code and the IDs of a message, whatever else is wrong with it.

use crate::epp::TrId;
use crate::xsd::RawElement;
use crate::{Message, ResultCode, eppcom};
use epp_runtime::document::{Document, Node};
use epp_runtime::tokens::markup::tags;
use epp_runtime::{bind::write, values::Value, writer::Style};
use std::ops::Range;

/// The most tags of one name that are read in a damaged response.
const MOST_TAGS: usize = 100;

/// What a client needs to go on. It is found by local names alone, wherever the rest went wrong.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub(crate) struct Essentials {
    pub code: Option<ResultCode>,
    pub message_id: Option<eppcom::MinToken>,
    pub cl_trid: Option<TrId>,
    pub sv_trid: Option<TrId>,
}

epp_runtime::serde_struct!(
    Essentials,
    code = optional("code"),
    message_id = optional("msgID"),
    cl_trid = optional("clTRID"),
    sv_trid = optional("svTRID")
);

fn value<T: Value>(text: &str) -> Option<T> {
    Some(T::table().normalize(text))
        .filter(|text| !text.is_empty())
        .and_then(|text| T::from_text(&text))
}

/// Text or an attribute's value as it is written, with its references resolved.
fn resolved(written: &str) -> Option<String> {
    Some(RawElement::from_xml(format!("<a>{written}</a>")).ok()?.text())
}

/// The text of the last element of this local name, if that element is whole.
pub(crate) fn last_text(text: &str, name: &str) -> Option<String> {
    let pairs = tags(text).zip(tags(text).skip(1));
    let (start, end) = pairs.filter(|(start, _)| !start.is_end && start.local() == name).last()?;
    if end.is_end && end.name == start.name { resolved(start.text()?) } else { None }
}

/// The code of the first failure, or else of the success.
fn decisive(codes: impl Iterator<Item = ResultCode>) -> Option<ResultCode> {
    codes.min_by_key(ResultCode::is_success)
}

fn parts<'a>(body: Node<'a>, name: &'static str) -> impl Iterator<Item = Node<'a>> {
    body.children().filter(move |part| part.name() == name)
}

/// The result code of a `<response>`.
pub(crate) fn code(body: Node<'_>) -> Option<ResultCode> {
    decisive(parts(body, "result").filter_map(|result| value(result.attribute("code")?.value())))
}

/// The `clTRID` or the `svTRID` of a `<response>` or a `<command>`.
pub(crate) fn transaction_id(body: Node<'_>, name: &'static str) -> Option<TrId> {
    let in_place = parts(body, "trID").filter_map(|ids| ids.child(name));
    in_place.chain(parts(body, name)).find_map(|id| value(&id.text()))
}

/// Whether a text has one `<response>`, apart from a whole copy of another among its payloads.
fn is_one_response(text: &str, payloads: Range<usize>) -> bool {
    let all: Vec<_> = tags(text).filter(|tag| tag.local() == "response").collect();
    if let [_outer_start, start, end, outer_end] = &all[..]
        && !start.is_end
        && end.is_end
        && outer_end.is_end
    {
        return payloads.contains(&start.start) && payloads.contains(&end.start);
    }
    all.iter().filter(|tag| !tag.is_end).count() == 1
}

impl Essentials {
    pub fn of(root: Node<'_>) -> Self {
        let body = root.child("response").or(root.child("command")).unwrap_or(root);
        Self {
            code: code(body),
            message_id: parts(body, "msgQ").find_map(|queue| value(queue.attribute("id")?.value())),
            cl_trid: transaction_id(body, "clTRID"),
            sv_trid: transaction_id(body, "svTRID"),
        }
    }

    pub fn of_message(message: &Message) -> Self {
        let written = write::document(message, &[], Style::default());
        Document::new(&written.xml, &written.tape).root().map(Self::of).unwrap_or_default()
    }

    /// What can be told of a whole response that is not well formed: only what stands where it
    /// belongs, in tags that are whole themselves.
    pub fn of_damaged(text: &str) -> Option<Self> {
        let starts =
            |name: &'static str| tags(text).filter(move |tag| !tag.is_end && tag.local() == name);
        let last = tags(text).last().filter(|tag| tag.is_end && tag.local() == "epp")?;
        let is_padding = |c: char| c == '\0' || c.is_ascii_whitespace();
        if !last.text()?.chars().all(is_padding) {
            return None;
        }
        // A payload may echo any tag, so the head ends before it, and the IDs are the last ones.
        let ids = starts("trID").last().map_or(text.len(), |tag| tag.start);
        let payloads = starts("resData").chain(starts("extension"));
        let head = payloads.map(|tag| tag.start).fold(ids, usize::min);
        if !is_one_response(text, head..ids) {
            return None;
        }
        let attributes = |name, key: &'static str| {
            let whole = starts(name).filter(|tag| tag.start < head && tag.end().is_some());
            whole.take(MOST_TAGS).filter_map(move |tag| {
                let (_name, written) = tag.attributes().find(|(name, _)| *name == key)?;
                resolved(written)
            })
        };
        let id = |name| value(&last_text(&text[ids..], name)?);
        Some(Self {
            code: Some(decisive(attributes("result", "code").filter_map(|code| value(&code)))?),
            message_id: attributes("msgQ", "id").last().and_then(|id| value(&id)),
            cl_trid: id("clTRID"),
            sv_trid: id("svTRID"),
        })
    }
}
