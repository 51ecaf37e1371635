//! Instructions for the jobs of `peers`, counted by callgrind. Unlike times, they repeat exactly.

use epp_benches::{check_response, dialect, example, instructions, priced_response};
use epp_extensions::fee;
use epp_types::{Lenient, Message, Validator, Writer};
use std::hint::black_box;

type Job = (String, Box<dyn Fn()>);

fn job<T>(name: impl Into<String>, run: impl Fn() -> T + 'static) -> Job {
    (name.into(), Box::new(move || drop(black_box(run()))))
}

fn message(name: &str) -> Message {
    Message::from_xml(example(name)).expect("it is valid")
}

fn jobs() -> Vec<Job> {
    let mut jobs = Vec::new();
    for (name, xml) in [
        ("greeting", example("greeting")),
        ("domain info response", example("domain-info-response")),
        ("check response, 1 name", check_response(1)),
        ("check response, 500 names", check_response(500)),
        ("poll message", example("poll-response")),
    ] {
        jobs.push(job(format!("read: {name}"), move || Message::from_xml(&xml).expect("valid")));
    }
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
    let counts = instructions::count(&jobs.iter().map(|(_, run)| &**run).collect::<Vec<_>>());
    println!("\n| Job | Instructions |\n|---|---|");
    for ((name, _), count) in jobs.iter().zip(counts) {
        println!("| {name} | {count} |");
    }
}
