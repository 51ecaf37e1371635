//! Seeded property tests.

use crate::common;
use crate::common::{robustness, shared};
use arbitrary::{Arbitrary, Unstructured};
use epp_types::xsd::{MixedText, RawElement};
use epp_types::{Message, Response, ResultCode, Validator, Writer, domain, epp, testing};
use fastrand::Rng;

fn bytes(seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; 16 * 1024];
    Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

fn written(message: &Message) -> String {
    let writer = Writer::new().with_validator(Validator::new().schema_only());
    let xml = writer.write(message).unwrap();
    let read = Message::from_xml(&xml).unwrap();
    assert_eq!((&read, &writer.write(&read).unwrap()), (message, &xml));
    xml
}

fn arbitrary_messages(count: u64) -> Vec<Message> {
    (0..count)
        .map(|seed| Message::arbitrary(&mut Unstructured::new(&bytes(seed))).unwrap())
        .collect()
}

fn awkward_text(rng: &mut Rng) -> String {
    let pieces = [
        "a", "Z9", "-", "_", " ", "  ", "&", "<", ">", "\"", "'", "]]>", "&amp;", "<!--", "é",
        "😀", "\t", "\n", "\r", "\r\n", "\u{85}", "\u{0}", "\u{ffff}",
    ];
    (0..rng.usize(0..6)).map(|_| rng.choice(pieces).unwrap()).collect()
}

/// Messages that constructors make of awkward text, where they take it.
fn constructed_messages(count: u64) -> Vec<Message> {
    let build = |seed: u64| -> Result<Message, epp_types::ValueError> {
        let mut rng = Rng::with_seed(seed);
        let ids = epp::TrIds::new("reg-1".parse()?);
        let text = awkward_text(&mut rng);
        let response = Response::new(epp::Outcome::from(ResultCode::CommandFailed), ids);
        let info = domain::InfData::new("a.example".parse()?, "D1-EX".parse()?, "shop".parse()?);
        Ok(Message::from(match seed % 7 {
            0 => response.with_data(domain::InfData::new(
                text.parse()?,
                format!("{}-EX", awkward_text(&mut rng)).parse()?,
                "shop".parse()?,
            )),
            1 => response.with_data(info.with_auth_info(domain::AuthInfo::password(&text)?)),
            2 => response.with_data(info.with_statuses([
                domain::Status::new(domain::StatusValue::Ok).with_text(text.parse()?),
            ])),
            3 => response.with_msg_q(epp::MsgQ::new(rng.u64(..), text.parse()?)),
            4 => response.with_msg_q(
                epp::MsgQ::new(1, "q".parse()?)
                    .with_msg(epp::QueueMsg::new().with_text(MixedText::new(text)?)),
            ),
            5 => response.with_reason(
                RawElement::new("urn:example:a", "a")?
                    .with_attribute("b", &text)?
                    .with_text(&text)?,
                "Why".parse()?,
            ),
            _ => response.with_reason(
                RawElement::new("", "a")?,
                epp::Msg::new(epp_types::xsd::NormalizedString::normalized(&text)?),
            ),
        }))
    };
    (0..count).filter_map(|seed| build(seed).ok()).collect()
}

/// Messages that serde makes of JSON with one value replaced or removed, where it takes that.
fn deserialized_messages(count: u64) -> Vec<Message> {
    fn change(value: &mut serde_json::Value, rng: &mut Rng) {
        use serde_json::Value::{Array, Number, Object, String};
        match value {
            Object(map) if !map.is_empty() => {
                let key = map.keys().nth(rng.usize(..map.len())).unwrap().clone();
                if rng.u8(..10) == 0 { _ = map.remove(&key) } else { change(&mut map[&key], rng) }
            }
            Array(items) if !items.is_empty() => match (rng.u8(..6), rng.usize(..items.len())) {
                (0, _) => items.clear(),
                (1, index) => items.resize(rng.usize(..14), items[index].clone()),
                (_, index) => change(&mut items[index], rng),
            },
            String(text) => {
                *text = [
                    awkward_text(rng),
                    text.repeat(rng.usize(..9)),
                    text.clone() + &awkward_text(rng),
                ][rng.usize(..3)]
                .clone()
            }
            Number(number) => *number = rng.i32(-1..3000).into(),
            _ => {}
        }
    }
    let originals: Vec<_> = common::examples()
        .iter()
        .map(|name| {
            serde_json::to_value(Message::from_xml(common::example(name)).unwrap()).unwrap()
        })
        .collect();
    // Raw elements are only checked in writing, so messages that have one are left to other tests.
    let originals: Vec<_> =
        originals.into_iter().filter(|json| !json.to_string().contains(r#""raw""#)).collect();
    let mutate = |seed: u64| {
        let mut json = originals[seed as usize % originals.len()].clone();
        change(&mut json, &mut Rng::with_seed(seed));
        serde_json::from_value(json).ok()
    };
    (0..count).filter_map(mutate).collect()
}

fn all_that_can_be_built() -> Vec<String> {
    let sets = [arbitrary_messages(1500), constructed_messages(3000), deserialized_messages(3000)];
    assert!(sets.iter().all(|set| set.len() > 500), "{:?}", sets.each_ref().map(Vec::len));
    sets.iter().flatten().map(written).collect()
}

#[test]
fn any_value_that_can_be_built_is_written_and_read_back_equal() {
    let all = all_that_can_be_built().concat();
    for seen in [
        "<greeting>",
        "<hello",
        "<login>",
        "<domain:hostAttr>",
        "<host:panData",
        "<extValue>",
        "]]&gt;",
        "&#xD;",
    ] {
        assert!(all.contains(seen), "no message has {seen}");
    }
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn xmllint_accepts_any_value_that_can_be_built_under_the_published_schemas() {
    let mut documents = all_that_can_be_built();
    macro_rules! each {
        ($feature:literal: $($root:ty),*) => {$(
            #[cfg(feature = $feature)]
            documents.extend((0..200).map(|seed| {
                let value = <$root>::arbitrary(&mut Unstructured::new(&bytes(seed))).unwrap();
                Writer::new().with_validator(Validator::new().schema_only()).write(&value).unwrap()
            }));
        )*};
    }
    each!("contact": epp_types::contact::Create, epp_types::contact::Update, epp_types::contact::InfData, epp_types::contact::TrnData);
    each!("secdns": epp_types::secdns::Create, epp_types::secdns::Update, epp_types::secdns::InfData);
    each!("rgp": epp_types::rgp::Update, epp_types::rgp::InfData, epp_types::rgp::UpData);
    documents.dedup();
    println!("{} documents", documents.len());
    shared::assert_xmllint_accepts(
        &shared::path("schemas/published"),
        shared::BUILT_IN,
        &documents,
    );
}

#[test]
fn sendable_messages_keep_the_prose_rules() {
    let all: String = (0..300)
        .map(|seed| {
            testing::sendable_message(&mut Unstructured::new(&bytes(seed)))
                .unwrap()
                .to_xml()
                .unwrap()
        })
        .collect();
    assert!(all.contains("<domain:") && all.contains("<host:") && all.contains("<response>"));
}

#[test]
fn a_value_can_be_made_of_no_input_at_all() {
    assert_eq!(
        domain::Period::arbitrary(&mut Unstructured::new(&[])),
        Ok(domain::Period::years(1).unwrap())
    );
    written(&Message::arbitrary(&mut Unstructured::new(&[])).unwrap());
}

/// Runs `check` on each original with a few bytes or tokens changed.
fn damage(originals: &[String], rounds: u64, check: fn(&[u8])) {
    let tokens = [
        "<",
        ">",
        "/",
        "&",
        "\"",
        ":",
        "\r",
        "\u{1b}",
        "\u{9b}",
        "<!--",
        "<![CDATA[",
        "]]>",
        "<a>",
        "<a/>",
        " a='1'",
        "&#",
        "{",
        "[",
        "\\",
        "é",
        "0",
        "(",
        "*",
        "-",
    ];
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let mut input = originals[seed as usize % originals.len()].clone().into_bytes();
        for _ in 0..rng.usize(1..3) {
            let at = rng.usize(..=input.len());
            let from = rng.usize(..=input.len());
            let line = |at: usize| {
                input[..at].iter().rposition(|byte| *byte == b'\n').unwrap_or(0)
                    ..input[at..]
                        .iter()
                        .position(|byte| *byte == b'\n')
                        .map_or(input.len(), |end| at + end)
            };
            let (range, with) = match rng.u8(..6) {
                0 => (at..at, vec![rng.u8(..)]),
                1 => (at..input.len().min(at + rng.usize(1..8)), Vec::new()),
                2 => (line(at), Vec::new()),
                3 | 4 => (line(at).end..line(at).end, input[line(from)].to_vec()),
                _ => (at..at, rng.choice(tokens).unwrap().into()),
            };
            input.splice(range, with);
        }
        let outcome = std::panic::catch_unwind(|| check(&input));
        assert!(outcome.is_ok(), "seed {seed}: {:?}", String::from_utf8_lossy(&input));
    }
}

fn examples() -> Vec<String> {
    common::examples().iter().map(|name| common::example(name)).collect()
}

#[test]
fn strict_reading_survives_damaged_messages() {
    damage(&examples(), 3000, robustness::strict);
}

#[test]
fn lenient_reading_survives_damaged_messages() {
    damage(&examples(), 3000, robustness::lenient);
}

#[test]
fn waivers_writing_secrets_and_short_cuts_hold_under_random_profiles() {
    let rounds = std::env::var("ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap());
    let spaced: Vec<_> = examples().iter().map(|xml| xml.replace(">shop<", "> 42 <")).collect();
    damage(&[examples(), spaced].concat(), rounds, common::profiles::check);
}

#[test]
fn json_reading_survives_damaged_messages() {
    let json =
        |xml: &String| serde_json::to_string_pretty(&Message::from_xml(xml).unwrap()).unwrap();
    damage(&examples().iter().map(json).collect::<Vec<_>>(), 3000, robustness::json);
}

#[test]
fn the_pattern_compiler_survives_damaged_patterns() {
    let patterns = [
        "(\\+[0-9]{1,3}\\.[0-9]{1,14})?\n+44.1",
        "[a-z-[aeiou]]+|\\i\\c*\nxyz",
        "(a|b*)*c?\\p{IsGreek}{2,}\nabαβ",
    ];
    damage(&patterns.map(str::to_owned), 300, robustness::pattern);
}
