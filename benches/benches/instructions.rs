//! Instructions for the jobs of `peers`, counted by callgrind. Unlike times, they repeat exactly.

use epp_benches::{check_response, dialect, example, instructions, priced_response};
use epp_extensions::fee;
use epp_types::{Lenient, Message, Validator, Writer};
use std::hint::black_box;

struct Job {
    name: String,
    run: Box<dyn Fn()>,
}

fn job<T>(name: impl Into<String>, run: impl Fn() -> T + 'static) -> Job {
    Job { name: name.into(), run: Box::new(move || drop(black_box(run()))) }
}

fn message(name: &str) -> Message {
    Message::from_xml(example(name)).expect("it is valid")
}

fn reading(name: &str, xml: String) -> Job {
    job(format!("read: {name}"), move || Message::from_xml(&xml).expect("valid"))
}

fn jobs() -> Vec<Job> {
    let mut jobs = vec![
        reading("greeting", example("greeting")),
        reading("domain info response", example("domain-info-response")),
        reading("check response, 1 name", check_response(1)),
        reading("check response, 500 names", check_response(500)),
        reading("poll message", example("poll-response")),
    ];
    for name in ["domain-create", "domain-info-response"] {
        let message = message(name);
        let name = format!("write: {}", name.replace('-', " "));
        jobs.push(job(name, move || message.to_xml().expect("it is valid")));
    }
    let xml = priced_response();
    jobs.push(job("read leniently: prices", move || {
        Lenient::from_xml(&xml).expect("it is valid").find::<fee::ChkData>().expect("it has them")
    }));
    let profile = Validator::new().with_dialect(dialect::SCHEMAS);
    let writer = Writer::new().with_validator(profile.clone());
    let info = message("domain-info-response");
    let xml = writer.write(&info).expect("it is valid");
    jobs.push(job("read under a dialect", move || profile.read::<Message>(&xml).expect("valid")));
    jobs.push(job("write under a dialect", move || writer.write(&info).expect("it is valid")));
    jobs
}

fn main() {
    let jobs = jobs();
    let runs: Vec<_> = jobs.iter().map(|job| &*job.run).collect();
    let counts = instructions::count(&runs);
    println!("\n| Job | Instructions |\n|---|---|");
    for (job, count) in jobs.iter().zip(counts) {
        println!("| {} | {count} |", job.name);
    }
}
