//! Hellos, and commands that are given up.

use super::*;
use epp_types::{Execution, Logout, Message, ReplyError};

#[test]
fn a_hello_gets_a_new_greeting_and_leaves_the_session_as_it_is() {
    let mut client = session();
    let pending = send(&mut client, create("a.example"));
    assert_eq!(Message::from_xml(client.hello().unwrap()), Ok(Message::hello()));
    let answer = without_echo(&response(1000, ""));
    assert!(matches!(client.receive_greeting(&answer), Err(ReplyError::Unrelated(_))));
    done(client.outcome(&pending, &answer));

    let shorter = greeting(&[host::NAMESPACE], &[]);
    assert!(!client.receive_greeting(shorter).unwrap().offers(domain::NAMESPACE));
    assert!(client.agreed(domain::NAMESPACE));
    assert_eq!(client.in_doubt().count(), 0);
}

#[test]
fn the_refusal_of_a_hello_is_not_that_of_the_next_command() {
    let mut client = session();
    client.hello().unwrap();
    let pending = send(&mut client, create("a.example"));
    let refusal = without_echo(&response(2002, ""));
    assert!(matches!(client.receive(&pending, &refusal), Err(ReplyError::Unrelated(_))));
    assert!(matches!(client.receive_greeting(&refusal), Err(ReplyError::Failed(_))));
    done(client.outcome(&pending, without_echo(&response(1000, ""))));
}

#[test]
fn no_hello_follows_the_end_of_the_session() {
    let mut client = session();
    let logout = send(&mut client, Logout);
    done(client.outcome(&logout, response(1500, "")));
    assert_eq!(client.hello().unwrap_err().first().rule(), "command-order");
}

#[test]
fn the_late_reply_to_an_abandoned_command_settles_that_command() {
    let late_answer = response(1000, &created("domain", "a.example"));
    for late_answer in [without_echo(&late_answer), late_answer] {
        let mut client = session();
        let abandoned = send(&mut client, create("a.example"));
        client.abandon(&abandoned);
        assert_eq!(client.in_doubt().collect::<Vec<_>>(), [abandoned.cl_trid()]);

        let (_, next) = client.send(Command::new(create("b.example"))).unwrap();
        let error = client.receive(&next, late_answer).unwrap_err();
        assert_eq!(error.execution(), Execution::InDoubt);
        let ReplyError::Late(late) = error else { panic!("{error}") };
        assert_eq!(late.cl_trid, *abandoned.cl_trid());
        let data = done(late.outcome).response.find_data::<domain::CreData>();
        assert_eq!(data.unwrap().unwrap().name, "a.example");

        let answer = without_echo(&response(1000, &created("domain", "b.example")));
        assert_eq!(done(client.outcome(&next, answer)).data.unwrap().name, "b.example");
        assert_eq!(client.in_doubt().count(), 0);
    }
}

#[test]
fn an_abandoned_command_that_gets_no_reply_does_not_hold_up_the_next() {
    let mut client = session();
    let (_, abandoned) = client.send(Command::new(create("a.example"))).unwrap();
    client.abandon(&abandoned);
    let answer = response(1000, &created("domain", "b.example"));
    for answer in [without_echo(&answer), answer.clone(), without_echo(&answer)] {
        let next = send(&mut client, create("b.example"));
        assert!(done(client.outcome(&next, answer)).data.is_some());
    }
    let delete = send(&mut client, domain::Delete::new("b.example".parse().unwrap()));
    done(client.outcome(&delete, without_echo(&response(1000, ""))));
    assert_eq!(client.in_doubt().collect::<Vec<_>>(), [abandoned.cl_trid()]);

    done(client.outcome(&abandoned, echoing(&abandoned, &response(1000, ""))));
}

#[test]
fn a_late_reply_may_come_before_a_greeting() {
    let mut client = session();
    let abandoned = send(&mut client, create("a.example"));
    client.abandon(&abandoned);
    client.hello().unwrap();
    let Err(ReplyError::Late(late)) = client.receive_greeting(response(2302, "")) else { panic!() };
    assert!(matches!(late.outcome, CommandOutcome::Refused(_)));
    client.receive_greeting(greeting(&OBJECTS, &[])).unwrap();
}
