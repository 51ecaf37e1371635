//! The prose rules of EPP itself.

use super::nodes::{changes, has_children, is_object, named, standard};
use super::{extensions, findings::Findings, objects, placement, prose::*};
use crate::ResultCode;
use epp_runtime::document::Node;
use epp_runtime::report::Problem;

const VERBS: [&str; 7] = ["check", "create", "delete", "info", "renew", "transfer", "update"];
const DATA: [&str; 6] = ["chkData", "creData", "infData", "panData", "renData", "trnData"];

pub(super) fn check(root: Node<'_>, findings: &mut Findings<'_>) {
    for body in root.children().filter(|body| body.is_valid()) {
        match body.name() {
            "hello" => empty(body, findings),
            "greeting" => greeting(body, findings),
            "command" => command(body, findings),
            "response" => response(body, findings),
            _ => payloads(body, findings),
        }
    }
}

/// Checks what a top-level element can show by itself.
pub(super) fn payload(element: Node<'_>, findings: &mut Findings<'_>) {
    if is_object(element) {
        objects::check(element, findings);
    } else {
        extensions::check(element, findings);
    }
}

fn payloads(holder: Node<'_>, findings: &mut Findings<'_>) {
    holder.children().for_each(|element| payload(element, findings));
}

fn empty(node: Node<'_>, findings: &mut Findings<'_>) {
    if node.children().next().is_some() || !node.text().trim_ascii().is_empty() {
        findings.add(
            node,
            Problem::new(&EMPTY_ELEMENT, format!("<{}> has content", node.name()))
                .allowed("an empty element"),
        );
    }
}

fn greeting(greeting: Node<'_>, findings: &mut Findings<'_>) {
    let parts = greeting
        .child("dcp")
        .into_iter()
        .flat_map(Node::children)
        .filter(|part| part.name() == "statement")
        .flat_map(Node::children);
    for part in parts.filter(|part| {
        matches!(part.name(), "purpose" | "recipient") && part.children().next().is_none()
    }) {
        findings.add(
            part,
            Problem::new(&EMPTY_POLICY, format!("<{}> is empty", part.name()))
                .allowed("one child element at least"),
        );
    }
}

/// The slot that an element belongs in: the binding file's word, or else what its name suggests.
fn slot_of(element: Node<'_>) -> Option<&'static str> {
    let by_name = || {
        VERBS
            .into_iter()
            .find(|verb| *verb == element.name())
            .or(DATA.contains(&element.name()).then_some("data"))
    };
    element.global().map(|global| global.slot).filter(|slot| !slot.is_empty()).or_else(by_name)
}

fn command(command: Node<'_>, findings: &mut Findings<'_>) {
    findings.enter_command();
    let is_extended = command.child("extension").is_some();
    for part in command.children().filter(|part| part.is_valid()) {
        match part.name() {
            "login" => placement::login(part, command.child("extension"), findings),
            "clTRID" => {}
            "logout" => empty(part, findings),
            "extension" => {
                payloads(part, findings);
                placement::in_command(command, part, findings);
            }
            "poll" => {
                if part.attribute("op").is_some_and(|op| op.value() == "ack")
                    && part.attribute("msgID").is_none_or(|id| id.value().is_empty())
                {
                    findings.add(
                        part,
                        Problem::new(&POLL_ACK_ID, "the acknowledgement has no `msgID`")
                            .allowed("the `id` of the poll response's <msgQ>"),
                    );
                }
            }
            _ => part.children().for_each(|object| verb(part, object, is_extended, findings)),
        }
    }
}

fn verb(verb: Node<'_>, object: Node<'_>, is_extended: bool, findings: &mut Findings<'_>) {
    payload(object, findings);
    if let Some(slot) =
        slot_of(object).filter(|slot| *slot != verb.name() && VERBS.contains(&verb.name()))
    {
        let what = match slot {
            "data" => "response data".to_owned(),
            "extension" => "an extension".to_owned(),
            other => format!("for <{other}>"),
        };
        let summary =
            format!("<{}> holds <{}>, which is {what}", verb.name(), object.qualified_name());
        return findings.add(
            object,
            Problem::new(&VERB_MISMATCH, summary)
                .allowed(format!("an object's `{}` element", verb.name())),
        );
    }
    if verb.name() == "update" && !is_extended {
        update(object, findings);
    }
    if !is_object(object) {
        return;
    }
    let op = || verb.attribute("op").filter(|op| op.is_valid()).map(Node::value);
    let empty_password =
        || object.child("authInfo")?.child("pw").filter(|pw| pw.value().is_empty());
    match verb.name() {
        "transfer" if op() == Some("request") && empty_password().is_some() => {
            let problem =
                Problem::new(&TRANSFER_AUTH_INFO, "the transfer request has empty auth info")
                    .with_result_code(ResultCode::InvalidAuthInfo.code());
            findings
                .warn(object, problem.allowed("the password, since an empty one never matches"));
        }
        "transfer" if op() == Some("request") && object.child("authInfo").is_none() => {
            findings.add(
                object,
                Problem::new(&TRANSFER_AUTH_INFO, "the transfer request has no auth info")
                    .allowed("an `authInfo` element"),
            );
        }
        "transfer" => {
            if let Some((op, period)) =
                op().filter(|op| *op != "request").zip(object.child("period"))
            {
                findings.remark(
                    period,
                    Problem::new(
                        &TRANSFER_PERIOD,
                        format!("a transfer's `{op}` ignores the period"),
                    )
                    .help("remove it"),
                );
            }
        }
        _ => {}
    }
}

fn update(object: Node<'_>, findings: &mut Findings<'_>) {
    const WITH_CONTENT: &str = "something in `add`, `rem` or `chg`, or an extension";
    let is_organisation = || standard(object) == "epp:org-1.0";
    if changes(object).any(has_children) || !(is_object(object) || is_organisation()) {
        return;
    }
    let problem = Problem::new(&EMPTY_UPDATE, "the update changes nothing");
    match changes(object).next() {
        None if is_object(object) => {
            findings.add(object, problem.allowed("`add`, `rem` or `chg`, or an extension"))
        }
        // There, an empty `chg` is a finding of its own.
        _ if object.child("chg").is_some() && !matches!(object.mapping(), "domain" | "host") => {}
        None => findings.warn(object, problem.allowed(WITH_CONTENT)),
        Some(_) => findings.remark(object, problem.allowed(WITH_CONTENT)),
    }
}

fn code_of(result: Node<'_>) -> Option<u16> {
    result.attribute("code")?.value().parse().ok()
}

fn response(response: Node<'_>, findings: &mut Findings<'_>) {
    let (mut first, mut has_success, mut second, mut queue, mut notice) =
        (None, false, None, None, None);
    let is_poll = |first: Option<(Node<'_>, Option<u16>)>| matches!(first, Some((_, Some(1301))));
    for part in response.children().filter(|part| part.is_valid()) {
        match part.name() {
            "result" => {
                let code = code_of(part);
                has_success |= code.is_some_and(|code| code < 2000);
                (first, second) = (first.or(Some((part, code))), second.or(first.map(|_| part)));
                result_text(part, findings);
            }
            "msgQ" => queue = Some(part),
            "resData" => {
                notice = part.children().find(|data| data.name() == "panData");
                part.children().for_each(|element| data(element, is_poll(first), findings));
            }
            "extension" => {
                payloads(part, findings);
                placement::in_response(response, part, is_poll(first), findings);
            }
            _ => {}
        }
    }
    if let Some(second) = second.filter(|_| has_success) {
        findings.add(
            second,
            Problem::new(&RESULT_MIX, "a success stands beside another result")
                .allowed("one success, or failures only"),
        );
    }
    match (first.and_then(|(result, code)| Some((result, code?))), queue) {
        (Some((result, 1301)), None) => findings.add(
            result,
            Problem::new(&POLL_QUEUE, "code 1301 comes without <msgQ>")
                .allowed("<msgQ> with the ID to acknowledge"),
        ),
        (Some((_, 1300)), Some(queue)) => findings.add(
            queue,
            Problem::new(&POLL_QUEUE, "code 1300 says that no message waits, yet there is <msgQ>")
                .help("remove it"),
        ),
        (Some((_, code)), Some(queue)) => message_queue(queue, code == 1301, findings),
        (_, None) => notice.into_iter().for_each(|notice| {
            findings.add(
                notice,
                Problem::new(&QUEUE_DETAILS, "the notice comes without <msgQ> and its <msg>"),
            )
        }),
        _ => {}
    }
}

fn data(element: Node<'_>, is_poll: bool, findings: &mut Findings<'_>) {
    payload(element, findings);
    if !is_poll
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

fn message_queue(queue: Node<'_>, delivers: bool, findings: &mut Findings<'_>) {
    if let Some(count) = queue.attribute("count").filter(|count| count.value().parse() == Ok(0_i8))
    {
        findings.add(
            count,
            Problem::new(&EMPTY_QUEUE, "<msgQ> says that no message waits").help("leave it out"),
        );
    }
    match (delivers, queue.child("qDate"), queue.child("msg")) {
        (true, Some(_), Some(_)) | (false, None, None) => {}
        (true, ..) => findings.add(
            queue,
            Problem::new(&QUEUE_DETAILS, "the delivered message lacks its date or its text")
                .allowed("<qDate> and <msg>"),
        ),
        (false, ..) => findings.add(
            queue,
            Problem::new(
                &QUEUE_DETAILS,
                "only the answer to a poll request, with code 1301, has <qDate> and <msg>",
            ),
        ),
    }
}
