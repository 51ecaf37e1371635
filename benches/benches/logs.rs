//! The time and the heap for checking and redacting large logs, which are made as they are read.

use epp_benches::{example, instructions, memory, race};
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
    let docker = exchange
        .lines()
        .map(|line| format!("{{\"log\":{:?},\"stream\":\"stdout\"}}\n", format!("{line}\n")))
        .collect();
    let mixed = prefixed
        .lines()
        .map(|line| format!("{line}\n{}\n", line.replace("(47)", "(48)")))
        .collect();
    let shapes = [
        ("between lines", exchange),
        ("behind prefixes", prefixed),
        ("in JSON", json),
        ("in Docker's records", docker),
        ("from two processes", mixed),
        ("commands without responses", command),
        ("`<epp` that never close", format!("<epp xmlns='urn:x'>{:480}\n", "")),
    ];
    overhead(&shapes[..5]);
    println!(
        "\n| Log | Job | Time for each byte at 500 MB, over that at 50 | Peak heap at 500 MB |\n|---|---|---|---|"
    );
    for (name, text) in &shapes {
        let check = |log| assert!(log::Reader::new(&profile, log).count() > 0);
        let redact = |log| {
            log::Redactor::new(&profile).copy(log, io::sink()).expect("it can be read");
        };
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
}

/// A log of about this size, and its messages.
fn sample(text: &str, size: usize) -> (Vec<u8>, Vec<log::Entry>) {
    let mut log = Vec::new();
    repeated(text, size).read_to_end(&mut log).expect("it can be read");
    let messages = log::Reader::new(&Validator::new(), &log[..]).flatten().collect();
    (log, messages)
}

/// Compares checking a log with checking its messages one by one.
fn overhead(shapes: &[(&str, String)]) {
    let profile = &Validator::new();
    let whole = |log: &[u8]| {
        assert!(
            log::Reader::new(profile, log)
                .flatten()
                .all(|entry| entry.report().diagnostics().is_empty())
        )
    };
    let alone = |messages: &[log::Entry]| {
        assert!(messages.iter().all(|message| profile.validate(message.xml()).is_valid()))
    };
    let small: Vec<_> = shapes.iter().map(|(_, text)| sample(text, 500_000)).collect();
    let jobs: Vec<_> =
        small.iter().map(|(log, messages)| (|| whole(log), || alone(messages))).collect();
    let counts = instructions::count(
        &jobs.iter().flat_map(|(a, b)| [a as &dyn Fn(), b]).collect::<Vec<_>>(),
    );
    println!("\n| Log, over its messages one by one | Time | Instructions |\n|---|---|---|");
    for ((name, text), counts) in shapes.iter().zip(counts.chunks(2)) {
        let (log, messages) = sample(text, 10_000_000);
        let [a, b] = race(15, [&mut || whole(&log), &mut || alone(&messages)]);
        println!("| {name} | {:.2} | {:.2} |", a / b, counts[0] as f64 / counts[1] as f64);
    }
}
