//! The instructions for reading the same prices in each version.

use epp_benches::{check_response, instructions};
use epp_extensions::prices::{Action, NAMESPACES, Price, Prices, Question, Version};
use epp_types::{Lenient, Message, domain::Period};
use std::{error::Error, hint::black_box};

/// Four prices for each of four names.
fn response(version: Version) -> Result<String, Box<dyn Error>> {
    let Message::Response(plain) = Message::from_xml(check_response(4))? else { panic!() };
    let mut answers = Vec::new();
    for name in 0..4 {
        for action in [Action::Create, Action::Renew, Action::Transfer, Action::Restore] {
            let question = Question::new(format!("bakery-{name}.example").parse()?, action)
                .with_period(Period::years(1)?);
            let price =
                Price::new(version, question.clone(), "12.50".parse()?).with_class("premium");
            answers.push((question, price.into()));
        }
    }
    Ok(version.answer(plain, &"EUR".parse()?, &answers)?.to_xml()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let versions = NAMESPACES.iter().filter_map(|own| Version::best(|other| other == *own));
    let messages = versions.clone().map(response).collect::<Result<Vec<_>, _>>()?;
    let read = |xml: &String| {
        let message = Lenient::from_xml(xml).expect("it is valid");
        assert_eq!(
            black_box(Prices::of(message.response().expect("a response"))).iter().count(),
            16
        );
    };
    let jobs: Vec<_> = messages.iter().map(|xml| move || read(xml)).collect();
    let counts = instructions::count(&jobs.iter().map(|job| job as &dyn Fn()).collect::<Vec<_>>());
    let (size, count) =
        (messages[messages.len() - 1].len() as f64, counts[counts.len() - 1] as f64);
    println!("\n| Version | Bytes, over 1.0's | Instructions, over 1.0's |\n|---|---|---|");
    for ((version, xml), own) in versions.zip(&messages).zip(&counts) {
        println!("| {version:?} | {:.2} | {:.2} |", xml.len() as f64 / size, *own as f64 / count);
    }
    Ok(())
}
