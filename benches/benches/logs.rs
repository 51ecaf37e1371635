//! The time and the heap for checking and redacting large logs, which are made as they are read.

use epp_benches::{example, memory, race};
use epp_types::{Validator, log};
use std::io::{self, Read};
use std::time::Instant;

/// A text again and again up to a size, with a new number for each `########`.
struct Repeated {
    text: Vec<u8>,
    places: Vec<usize>,
    at: usize,
    left: usize,
}

fn repeated(text: &str, size: usize) -> Repeated {
    let places = text.match_indices("########").map(|(at, _)| at).collect();
    Repeated { text: text.into(), places, at: 0, left: size / text.len() }
}

impl Read for Repeated {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() && self.left > 0 {
            for place in if self.at == 0 { &self.places[..] } else { &[] } {
                self.text[*place..][..8].copy_from_slice(format!("{:08}", self.left).as_bytes());
            }
            let count = (&self.text[self.at..]).read(&mut buffer[filled..])?;
            (filled, self.at) = (filled + count, (self.at + count) % self.text.len());
            self.left -= usize::from(self.at == 0);
        }
        Ok(filled)
    }
}

fn numbered(name: &str) -> String {
    let ids = ["clTRID", "svTRID"].into_iter();
    ids.fold(example(name), |xml, id| match xml.split(&format!("{id}>")).nth(1) {
        Some(old) => xml.replace(&format!("<{id}>{old}"), &format!("<{id}>########</")),
        None => xml,
    })
}

fn main() {
    let profile = Validator::new();
    let (command, response) = (numbered("domain-create"), numbered("domain-info-response"));
    let info = r#"<info><info xmlns="urn:ietf:params:xml:ns:domain-1.0"><name>bakery.example</name></info></info>"#;
    let query = format!(
        "<epp xmlns=\"{}\">\n<command>\n{info}\n<clTRID>########</clTRID>\n</command>\n</epp>\n",
        epp_types::epp::NAMESPACE
    );
    let exchange = format!("{query}{response}");
    let prefixed: String = exchange
        .lines()
        .enumerate()
        .map(|(n, line)| format!("2030-01-31 09:00:{n:02} (47) S: {line}\n"))
        .collect();
    let json = [&query, &response].map(|xml| format!("{{\"xml\":{xml:?}}}\n")).concat();
    let shapes = [
        ("between lines", exchange, true),
        ("behind prefixes", prefixed, true),
        ("in JSON", json, true),
        ("commands without responses", command, false),
        ("`<epp` that never close", format!("<epp xmlns='urn:x'>{:480}\n", ""), false),
    ];
    println!(
        "\n| Log | Job | Time for each byte at 500 MB, over that at 50 | Peak heap at 500 MB |\n|---|---|---|---|"
    );
    for (name, text, _) in &shapes {
        let check = |log| assert!(log::Reader::new(&profile, log).count() > 0);
        let redact = |log| log::redact(&profile, log, io::sink()).expect("it can be read");
        for (job, run) in [("check", &check as &dyn Fn(Repeated)), ("redact", &redact)] {
            let [small, large] = [50_000_000, 500_000_000].map(|size| {
                let start = Instant::now();
                let peak = memory::measure(|| run(repeated(text, size))).peak;
                (start.elapsed().as_secs_f64() / size as f64, peak)
            });
            println!(
                "| {name} | {job} | {:.2} | {:.1} MB |",
                large.0 / small.0,
                large.1 as f64 / 1e6
            );
        }
    }
    println!("\n| Log | Time, over checking its messages one by one |\n|---|---|");
    for (name, text, _) in shapes.iter().filter(|shape| shape.2) {
        let mut log = Vec::new();
        repeated(text, 10_000_000).read_to_end(&mut log).expect("it can be read");
        let messages: Vec<_> = log::Reader::new(&profile, &log[..]).flatten().collect();
        assert!(messages.iter().all(|own| own.report().diagnostics().is_empty()));
        let [whole, alone] = race(
            9,
            [
                &mut || assert_eq!(log::Reader::new(&profile, &log[..]).count(), messages.len()),
                &mut || assert!(messages.iter().all(|own| profile.validate(own.xml()).is_valid())),
            ],
        );
        println!("| {name} | {:.2} |", whole / alone);
    }
}
