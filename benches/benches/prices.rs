//! The instructions for reading the same prices in each version.

use epp_benches::{check_response, instructions};
use epp_extensions::prices::{Action, NAMESPACES, Price, Prices, Question, Version};
use epp_types::{Lenient, Message, domain::Period};
use std::{error::Error, hint::black_box};

/// A check's response with so many prices for each of four names.
fn response(version: Version, count: usize) -> Result<String, Box<dyn Error>> {
    let Message::Response(plain) = Message::from_xml(check_response(4))? else { panic!() };
    let mut answers = Vec::new();
    for name in 0..4 {
        for action in &[Action::Create, Action::Renew, Action::Transfer, Action::Restore][..count] {
            let question = Question::new(format!("bakery-{name}.example").parse()?, *action)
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
    let mut jobs = Vec::new();
    for (version, count) in versions.clone().flat_map(|own| [(own, 1), (own, 4)]) {
        let xml = response(version, count)?;
        jobs.push((xml.len() as f64, move || {
            let message = Lenient::from_xml(&xml).expect("it is valid");
            let prices = black_box(Prices::of(message.response().expect("a response")));
            assert_eq!(prices.iter().count(), 4 * count);
        }));
    }
    let counts =
        instructions::count(&jobs.iter().map(|job| &job.1 as &dyn Fn()).collect::<Vec<_>>());
    println!(
        "\n| Version, over 1.0 | Instructions, one action | Four actions | Their bytes |\n|---|---|---|---|"
    );
    let last = jobs.len() - 2;
    for (at, version) in (0..).step_by(2).zip(versions) {
        let [one, four] = [0, 1].map(|own| counts[at + own] as f64 / counts[last + own] as f64);
        println!(
            "| {version:?} | {one:.2} | {four:.2} | {:.2} |",
            jobs[at + 1].0 / jobs[last + 1].0
        );
    }
    Ok(())
}
