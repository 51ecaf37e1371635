//! Done, pending, refused or in doubt.

use super::*;
use epp_types::{Execution, ReplyError, ResultCode};
use std::error::Error;

#[test]
fn each_code_has_its_outcome() {
    let outcome = |code| {
        exchange(session(), create("a.example"), response(code, &created("domain", "a.example")))
    };
    assert!(matches!(outcome(1000), CommandOutcome::Done(reply) if reply.data.is_some()));
    assert!(matches!(outcome(1001), CommandOutcome::ActionPending(reply) if reply.data.is_some()));
    assert!(
        matches!(outcome(2302), CommandOutcome::Refused(failure) if failure.code() == ResultCode::ObjectExists)
    );
    assert!(matches!(outcome(3000), CommandOutcome::InDoubt(_)));
}

#[test]
fn a_damaged_1001_is_still_pending() {
    let answer = response(1001, "").replace("Text", "a < b");
    let delete = domain::Delete::new("a.example".parse().unwrap());
    assert!(matches!(exchange(session(), delete, answer), CommandOutcome::ActionPending(_)));
}

#[test]
fn a_requested_transfer_is_pending_while_its_status_says_so() {
    let transfer = || domain::Transfer::new("a.example".parse().unwrap());
    let request = || transfer().request(domain::AuthInfo::password("k3y-of-mine").unwrap());
    let outcome = |body, status| exchange(session(), body, response(1000, &transfer_data(status)));
    assert!(matches!(outcome(request(), "pending"), CommandOutcome::ActionPending(_)));
    assert!(matches!(outcome(request(), "serverApproved"), CommandOutcome::Done(_)));
    assert!(matches!(outcome(transfer().query(), "pending"), CommandOutcome::Done(_)));
    for unreadable in ["pendingTransfer", "", "a < b"] {
        let outcome = outcome(request(), unreadable);
        assert!(matches!(outcome, CommandOutcome::ActionPending(_)), "{unreadable}");
    }
    done(exchange(session(), request(), response(1000, "")));
}

#[test]
fn a_second_result_may_say_pending_or_close_the_session() {
    let two_results = |first, second| {
        let rest = format!("</result><result code='{second}'><msg>And</msg></result>");
        response(first, "").replace("</result>", &rest)
    };
    let outcome = exchange(session(), create("a.example"), two_results(1000, 1001));
    assert!(matches!(outcome, CommandOutcome::ActionPending(_)));

    let mut client = session();
    let pending = send(&mut client, create("a.example"));
    let outcome = client.outcome(&pending, two_results(2400, 2500));
    assert!(matches!(outcome, CommandOutcome::Refused(_)));
    assert!(client.has_ended());
}

#[test]
fn a_closing_code_ends_the_session_whichever_id_it_has() {
    for code in [2500, 2501, 2502] {
        let other = response(code, "").replace("shop-1", "none");
        for answer in [other.replace("Text", "a < b"), other] {
            let mut client = session();
            let pending = send(&mut client, create("a.example"));
            let error = client.receive(&pending, &answer).unwrap_err();
            assert_eq!(error.execution(), Execution::InDoubt);
            assert!(error.to_string().contains("closes the connection"), "{error}");
            assert!(client.has_ended());
            assert_eq!(client.in_doubt().collect::<Vec<_>>(), [pending.cl_trid()]);
            assert!(client.send(Command::new(create("b.example"))).is_err());
        }
    }
}

#[test]
fn an_error_gives_its_cause() {
    let mut client = session();
    let pending = send(&mut client, create("a.example"));
    let invalid = client.receive(&pending, "<epp").unwrap_err();
    assert!(matches!(invalid, ReplyError::Invalid(_)));
    assert!(invalid.source().unwrap().is::<epp_types::Error>());
    let refused = client.receive(&pending, response(2302, "")).unwrap_err();
    assert!(refused.source().unwrap().is::<epp_types::Failure>());
}
