//! Values through serde's formats: each comes back equal, or there is an error.

use crate::common::{example, examples, shared};
use epp_types::{Command, Lenient, Message, Reply, Validator, Writer, domain};
use serde::{Serialize, de::DeserializeOwned};
use std::fmt::Debug;

/// Asserts that no format changes the value and that all but postcard take it. Says if postcard does.
fn survives<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) -> bool {
    let mut cbor = Vec::new();
    ciborium::into_writer(value, &mut cbor).unwrap();
    let copies: [T; 5] = [
        serde_json::from_slice(&serde_json::to_vec(value).unwrap()).unwrap(),
        ciborium::from_reader(&cbor[..]).unwrap(),
        rmp_serde::from_slice(&rmp_serde::to_vec(value).unwrap()).unwrap(),
        rmp_serde::from_slice(&rmp_serde::to_vec_named(value).unwrap()).unwrap(),
        serde_yaml::from_str(&serde_yaml::to_string(value).unwrap()).unwrap(),
    ];
    copies.iter().for_each(|copy| assert_eq!(copy, value));
    let copy = postcard::to_allocvec(value).and_then(|bytes| postcard::from_bytes::<T>(&bytes));
    copy.map(|copy| assert_eq!(&copy, value)).is_ok()
}

#[test]
fn a_removal_does_not_become_an_addition() {
    let hold = domain::AddRem::new().with_statuses([domain::StatusValue::ClientHold.into()]);
    let update = domain::Update::new("a.example".parse().unwrap()).with_rem(hold);
    assert!(survives(&update) && survives(&Command::new(update)));
}

#[test]
fn the_examples_survive_strict_and_lenient() {
    for xml in examples().iter().map(|name| example(name)) {
        survives(&Message::from_xml(&xml).unwrap());
        survives(&Lenient::from_xml(&xml).unwrap());
    }
}

#[test]
fn a_command_and_its_reply_are_stored_with_their_types() {
    let command = Command::new(domain::Info::new("bakery.example".parse().unwrap()));
    let answer = example("domain-info-response").replace(">shop<", ">x<");
    let reply =
        command.read_response_with(&Validator::new().with_lenient_replies(), answer).unwrap();
    let json = serde_json::to_string(&reply).unwrap();
    assert!(
        reply.deviations.len() == 3
            && serde_json::from_str::<Reply<domain::InfData>>(&json).unwrap() == reply
    );
    let json = serde_json::to_string(&command).unwrap();
    assert!(survives(&command) && serde_json::from_str::<Command<domain::Check>>(&json).is_err());
}

#[test]
#[ignore = "needs ../shared"]
fn no_format_changes_a_message_of_the_corpus() {
    let messages: Vec<_> =
        shared::files().iter().filter_map(|case| Message::from_xml(&case.xml).ok()).collect();
    println!(
        "{} messages, {} through postcard",
        messages.len(),
        messages.iter().filter(|message| survives(*message)).count()
    );
    assert!(messages.len() > 650);
}

#[test]
#[ignore = "needs ../shared"]
#[cfg(all(feature = "contact", feature = "secdns", feature = "rgp"))]
fn every_message_that_the_first_release_stored_opens_whole() {
    let lines = std::fs::read_to_string(shared::path("messages/stored-format-1.jsonl")).unwrap();
    for line in lines.lines() {
        let stored: serde_json::Value = serde_json::from_str(line).unwrap();
        let json = stored["json"].to_string();
        let file = stored["file"].as_str().unwrap();
        let message = match stored["lenient"].as_bool().unwrap() {
            true => Validator::new().read_json_lenient(&json).expect(file),
            false => Message::from_json(&json).expect(file).into(),
        };
        assert_eq!(serde_json::to_value(&message).unwrap(), stored["json"], "{file}");
        assert_eq!(
            Writer::new().write_lenient(&message),
            stored["xml"].as_str().unwrap(),
            "{file}"
        );
        if message.deviations().is_empty() {
            let again =
                Message::from_xml(std::fs::read(shared::path("messages").join(file)).unwrap())
                    .unwrap();
            assert_eq!(serde_json::to_value(again).unwrap(), stored["json"], "{file}");
        }
    }
    assert_eq!(lines.lines().count(), 694);
}
