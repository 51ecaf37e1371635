//! The time and the heap for checking and redacting large logs, which are made as they are read.

use epp_benches::{example, instructions, memory, race};
use epp_types::{Validator, log};
use std::io::{self, Read};
use std::time::Instant;

/// Each repeat of a text has its own number in the place of this.
const NUMBER: &str = "########";

/// A form of log.
struct Shape {
    name: &'static str,
    /// The log is this text again and again.
    text: String,
}

/// A shape's text again and again, up to a size.
struct Repeated {
    text: Vec<u8>,
    /// Where the text has its number.
    places: Vec<usize>,
    /// How much of this repeat has been read.
    done: usize,
    repeats_left: usize,
}

impl Shape {
    fn log(&self, size: usize) -> Repeated {
        Repeated {
            text: self.text.clone().into(),
            places: self.text.match_indices(NUMBER).map(|(at, _)| at).collect(),
            done: 0,
            repeats_left: size / self.text.len(),
        }
    }
}

impl Read for Repeated {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() && self.repeats_left > 0 {
            if self.done == 0 {
                let number = format!("{:08}", self.repeats_left);
                for place in &self.places {
                    self.text[*place..][..NUMBER.len()].copy_from_slice(number.as_bytes());
                }
            }
            let count = (&self.text[self.done..]).read(&mut buffer[filled..])?;
            filled += count;
            self.done = (self.done + count) % self.text.len();
            self.repeats_left -= usize::from(self.done == 0);
        }
        Ok(filled)
    }
}

/// An example with `NUMBER` for its transaction IDs.
fn numbered(name: &str) -> String {
    let ids = ["clTRID", "svTRID"].into_iter();
    ids.fold(example(name), |xml, id| match xml.split(&format!("{id}>")).nth(1) {
        Some(old) => xml.replace(&format!("<{id}>{old}"), &format!("<{id}>{NUMBER}</")),
        None => xml,
    })
}

/// A domain info and its response, in several forms.
fn exchanges() -> Vec<Shape> {
    let response = numbered("domain-info-response");
    let info = r#"<info><info xmlns="urn:ietf:params:xml:ns:domain-1.0"><name>bakery.example</name></info></info>"#;
    let command = format!(
        "<epp xmlns=\"{}\">\n<command>\n{info}\n<clTRID>{NUMBER}</clTRID>\n</command>\n</epp>\n",
        epp_types::epp::NAMESPACE
    );
    let exchange = format!("{command}{response}");
    let prefixed: String = exchange
        .lines()
        .enumerate()
        .map(|(second, line)| format!("2030-01-31 09:00:{second:02} (47) S: {line}\n"))
        .collect();
    let json = [&command, &response].map(|xml| format!("{{\"xml\":{xml:?}}}\n")).concat();
    let docker = exchange
        .lines()
        .map(|line| format!("{{\"log\":{:?},\"stream\":\"stdout\"}}\n", format!("{line}\n")))
        .collect();
    let mixed = prefixed
        .lines()
        .map(|line| format!("{line}\n{}\n", line.replace("(47)", "(48)")))
        .collect();
    vec![
        Shape { name: "between lines", text: exchange },
        Shape { name: "behind prefixes", text: prefixed },
        Shape { name: "in JSON", text: json },
        Shape { name: "in Docker's records", text: docker },
        Shape { name: "from two processes", text: mixed },
    ]
}

fn main() {
    let profile = Validator::new();
    let mut shapes = exchanges();
    compare_with_messages(&profile, &shapes);
    shapes.extend([
        Shape { name: "commands without responses", text: numbered("domain-create") },
        Shape { name: "`<epp` that never close", text: format!("<epp xmlns='urn:x'>{:480}\n", "") },
    ]);
    println!(
        "\n| Log | Job | Time for each byte at 500 MB, over that at 50 | Peak heap at 500 MB |\n|---|---|---|---|"
    );
    for shape in &shapes {
        compare_sizes(shape, "check", |log| assert!(log::Reader::new(&profile, log).count() > 0));
        compare_sizes(shape, "redact", |log| {
            log::Redactor::new(&profile).copy(log, io::sink()).expect("it can be read");
        });
    }
}

/// What a job has taken for one log.
struct Cost {
    seconds_per_byte: f64,
    peak_heap: usize,
}

fn compare_sizes(shape: &Shape, job_name: &str, job: impl Fn(Repeated)) {
    let cost = |size: usize| {
        let start = Instant::now();
        let peak_heap = memory::measure(|| job(shape.log(size))).peak;
        Cost { seconds_per_byte: start.elapsed().as_secs_f64() / size as f64, peak_heap }
    };
    let small = cost(50_000_000);
    let large = cost(500_000_000);
    println!(
        "| {} | {job_name} | {:.2} | {:.1} MB |",
        shape.name,
        large.seconds_per_byte / small.seconds_per_byte,
        large.peak_heap as f64 / 1e6
    );
}

/// A log in memory, and its messages.
struct Sample<'a> {
    profile: &'a Validator,
    log: Vec<u8>,
    messages: Vec<log::Entry>,
}

impl<'a> Sample<'a> {
    fn new(profile: &'a Validator, shape: &Shape, size: usize) -> Self {
        let mut log = Vec::new();
        shape.log(size).read_to_end(&mut log).expect("it can be read");
        let messages = log::Reader::new(profile, &log[..]).flatten().collect();
        Self { profile, log, messages }
    }

    fn check_log(&self) {
        let mut entries = log::Reader::new(self.profile, &self.log[..]).flatten();
        assert!(entries.all(|entry| entry.report().diagnostics().is_empty()));
    }

    fn check_one_by_one(&self) {
        let is_valid = |message: &log::Entry| self.profile.validate(message.xml()).is_valid();
        assert!(self.messages.iter().all(is_valid));
    }
}

/// Compares checking a log with checking its messages one by one.
fn compare_with_messages(profile: &Validator, shapes: &[Shape]) {
    let small: Vec<_> = shapes.iter().map(|shape| Sample::new(profile, shape, 500_000)).collect();
    let mut jobs: Vec<Box<dyn Fn()>> = Vec::new();
    for sample in &small {
        jobs.push(Box::new(|| sample.check_log()));
        jobs.push(Box::new(|| sample.check_one_by_one()));
    }
    let counts = instructions::count(&jobs.iter().map(AsRef::as_ref).collect::<Vec<_>>());

    println!("\n| Log, over its messages one by one | Time | Instructions |\n|---|---|---|");
    for (shape, [log_count, messages_count]) in shapes.iter().zip(counts.as_chunks().0) {
        let large = Sample::new(profile, shape, 10_000_000);
        let [log_time, messages_time] =
            race(15, [&mut || large.check_log(), &mut || large.check_one_by_one()]);
        println!(
            "| {} | {:.2} | {:.2} |",
            shape.name,
            log_time / messages_time,
            *log_count as f64 / *messages_count as f64
        );
    }
}
