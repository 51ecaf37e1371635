//! The instructions for reading the same prices in each version.

use epp_benches::{check_response, instructions};
use epp_extensions::prices::{Action, Price, Prices, Question, Version};
use epp_types::{Lenient, Message, domain::Period};
use std::{error::Error, hint::black_box};

/// A check's response with `count` prices for each of four names.
fn response(version: Version, count: usize) -> Result<String, Box<dyn Error>> {
    let Message::Response(plain) = Message::from_xml(check_response(4))? else {
        return Err("the example is no response".into());
    };
    let mut answers = Vec::new();
    for number in 0..4 {
        for action in &[Action::Create, Action::Renew, Action::Transfer, Action::Restore][..count] {
            let question = Question::new(format!("bakery-{number}.example").parse()?, *action)
                .with_period(Period::years(1)?);
            let price =
                Price::new(version, question.clone(), "12.50".parse()?).with_class("premium");
            answers.push((question, price.into()));
        }
    }
    Ok(version.answer(plain, &"EUR".parse()?, &answers)?.to_xml()?)
}

/// Reading one response.
struct Job {
    xml: String,
    actions: usize,
}

impl Job {
    fn run(&self) {
        let message = Lenient::from_xml(&self.xml).expect("it is valid");
        let prices = black_box(Prices::of(message.response().expect("a response")));
        assert_eq!(prices.iter().count(), 4 * self.actions);
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut jobs = Vec::new();
    for version in Version::ALL {
        for actions in [1, 4] {
            jobs.push(Job { xml: response(*version, actions)?, actions });
        }
    }
    let runs: Vec<_> = jobs.iter().map(|job| move || job.run()).collect();
    let counts = instructions::count(&runs.iter().map(|run| run as &dyn Fn()).collect::<Vec<_>>());
    println!(
        "\n| Version, over 1.0 | Instructions, one action | Four actions | Their bytes |\n|---|---|---|---|"
    );
    // Each version has two jobs, and 1.0 comes last.
    let (counts, _) = counts.as_chunks::<2>();
    let (jobs, _) = jobs.as_chunks::<2>();
    let [standard_one, standard_four] = *counts.last().ok_or("there is no version")?;
    let [_, standard_job] = jobs.last().ok_or("there is no version")?;
    for (index, version) in Version::ALL.iter().enumerate() {
        let [count_one, count_four] = counts[index];
        let [_, job] = &jobs[index];
        let one = count_one as f64 / standard_one as f64;
        let four = count_four as f64 / standard_four as f64;
        let bytes = job.xml.len() as f64 / standard_job.xml.len() as f64;
        println!("| {version:?} | {one:.2} | {four:.2} | {bytes:.2} |");
    }
    Ok(())
}
