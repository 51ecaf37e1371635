//! The prose rules of responses (RFC 5730 2.6).

use super::nodes::{Delivery, is_object, named, standard};
use super::payloads::VERBS;
use super::{findings::Findings, payloads, placement, prose::*};
use crate::ResultCode;
use epp_runtime::document::Node;
use epp_runtime::report::Problem;

/// What the rules need of a response's results.
#[derive(Default)]
struct Results<'a> {
    first: Option<Node<'a>>,
    first_code: Option<u16>,
    second: Option<Node<'a>>,
    has_success: bool,
}

impl<'a> Results<'a> {
    fn add(&mut self, result: Node<'a>) {
        let code = code_of(result);
        self.has_success |= code.is_some_and(|code| code < 2000);
        if self.first.is_none() {
            self.first = Some(result);
            self.first_code = code;
        } else if self.second.is_none() {
            self.second = Some(result);
        }
    }

    fn delivery(&self) -> Delivery {
        if self.first_code == Some(1301) { Delivery::Poll } else { Delivery::Direct }
    }
}

fn code_of(result: Node<'_>) -> Option<u16> {
    result.attribute("code")?.value().parse().ok()
}

pub(super) fn check(response: Node<'_>, findings: &mut Findings<'_>) {
    let mut results = Results::default();
    let mut queue = None;
    let mut notice = None;
    for part in response.children().filter(|part| part.is_valid()) {
        match part.name() {
            "result" => {
                results.add(part);
                result_text(part, findings);
            }
            "msgQ" => queue = Some(part),
            "resData" => {
                notice = part.children().find(|data| data.name() == "panData");
                part.children().for_each(|element| data(element, results.delivery(), findings));
            }
            "extension" => {
                payloads::check_children(part, findings);
                placement::in_response(response, part, results.delivery(), findings);
            }
            _ => {}
        }
    }
    if let Some(second) = results.second.filter(|_| results.has_success) {
        let problem = Problem::new(&RESULT_MIX, "a success stands beside another result");
        findings.add(second, problem.allowed("one success, or failures only"));
    }
    match queue {
        Some(queue) => with_queue(queue, &results, findings),
        None => without_queue(notice, &results, findings),
    }
}

fn with_queue(queue: Node<'_>, results: &Results<'_>, findings: &mut Findings<'_>) {
    match results.first_code {
        Some(1300) => {
            let summary = "code 1300 says that no message waits, yet there is <msgQ>";
            findings.add(queue, Problem::new(&POLL_QUEUE, summary).help("remove it"));
        }
        Some(_) => queue_details(queue, results.delivery(), findings),
        None => {}
    }
}

fn without_queue(notice: Option<Node<'_>>, results: &Results<'_>, findings: &mut Findings<'_>) {
    if let Some(result) = results.first.filter(|_| results.delivery() == Delivery::Poll) {
        let problem = Problem::new(&POLL_QUEUE, "code 1301 comes without <msgQ>");
        findings.add(result, problem.allowed("<msgQ> with the ID to acknowledge"));
    } else if let Some(notice) = notice {
        let summary = "the notice comes without <msgQ> and its <msg>";
        findings.add(notice, Problem::new(&QUEUE_DETAILS, summary));
    }
}

fn queue_details(queue: Node<'_>, delivery: Delivery, findings: &mut Findings<'_>) {
    let is_zero = |count: &Node<'_>| count.value().parse() == Ok(0_i8);
    if let Some(count) = queue.attribute("count").filter(is_zero) {
        let problem = Problem::new(&EMPTY_QUEUE, "<msgQ> says that no message waits");
        findings.add(count, problem.help("leave it out"));
    }
    let problem = match (delivery, queue.child("qDate"), queue.child("msg")) {
        (Delivery::Poll, Some(_), Some(_)) | (Delivery::Direct, None, None) => return,
        (Delivery::Poll, ..) => {
            Problem::new(&QUEUE_DETAILS, "the delivered message lacks its date or its text")
                .allowed("<qDate> and <msg>")
        }
        (Delivery::Direct, ..) => Problem::new(
            &QUEUE_DETAILS,
            "only the answer to a poll request, with code 1301, has <qDate> and <msg>",
        ),
    };
    findings.add(queue, problem);
}

fn data(element: Node<'_>, delivery: Delivery, findings: &mut Findings<'_>) {
    payloads::check(element, findings);
    if delivery == Delivery::Direct
        && !is_object(element)
        && standard(element) == "epp:maintenance-1.0"
        && let Some(kind) = named(element, "item").find_map(|item| item.child("pollType"))
    {
        findings.add(kind, Problem::new(&QUEUE_DETAILS, "only a poll message has <pollType>"));
    }
    // Some extensions answer with an element that is named like a verb, so only a binding counts.
    if element.global().is_some_and(|global| VERBS.contains(&global.slot)) {
        findings.add(
            element,
            Problem::new(&RESPONSE_DATA, format!("<{}> is a command", element.qualified_name()))
                .allowed("response data"),
        );
    }
}

fn result_text(result: Node<'_>, findings: &mut Findings<'_>) {
    let Some(msg) = result.child("msg") else { return };
    let quoted = msg.value().trim_ascii().strip_prefix('"').and_then(|text| text.strip_suffix('"'));
    if quoted.is_some()
        && quoted == code_of(result).and_then(ResultCode::from_code).map(|code| code.text())
    {
        findings.add(
            msg,
            Problem::new(&QUOTED_RESULT, "the result's text is in quotes").help("remove them"),
        );
    }
}
