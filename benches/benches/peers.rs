//! Reading and writing beside a bare quick-xml loop, instant-epp and libxml2, on the same bytes.

use criterion::Criterion;
use epp_benches::{check_response, core_schema, example, instant, libxml, memory};
use epp_types::{Message, testing};
use instant_epp::domain::{
    DomainContact, DomainCreate, HostInfo, HostObj, InfoData, TWO_YEARS, check::CheckData,
};
use instant_epp::{common::NoExtension, hello::Greeting, poll::PollData, response::Response};
use std::{hint::black_box, path::PathBuf, time::Duration};

struct Bench {
    criterion: Criterion,
    folder: PathBuf,
}

impl Bench {
    /// Criterion's median in nanoseconds, and the allocations of one run.
    fn run<T>(&mut self, message: &str, peer: &str, job: impl Fn() -> T) -> (f64, usize) {
        let name = format!("{message}, {peer}");
        self.criterion.bench_function(&name, |bencher| bencher.iter(&job));
        let estimates = std::fs::read(self.folder.join(name).join("new/estimates.json"))
            .expect("criterion saves its estimates");
        let estimates: serde_json::Value =
            serde_json::from_slice(&estimates).expect("they are JSON");
        (
            estimates["median"]["point_estimate"].as_f64().expect("they have a median"),
            memory::measure(|| drop(black_box(job()))).allocations,
        )
    }
}

fn bare_loop(xml: &str) {
    let mut reader = quick_xml::Reader::from_str(xml);
    while !matches!(
        black_box(reader.read_event().expect("it is well formed")),
        quick_xml::events::Event::Eof
    ) {}
}

fn mean(ratios: &[f64]) -> f64 {
    ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64)
}

fn reading(bench: &mut Bench) -> String {
    fn peer<T: instant_xml::FromXmlOwned>(xml: &str) {
        black_box(instant::read::<T>(xml));
    }
    let libxml = libxml::Validator::new(&core_schema(&bench.folder));
    let cases: [(_, _, fn(&str)); 5] = [
        ("greeting", example("greeting"), peer::<Greeting>),
        (
            "domain info response",
            example("domain-info-response"),
            peer::<Response<InfoData, NoExtension>>,
        ),
        ("check response, 1 name", check_response(1), peer::<Response<CheckData, NoExtension>>),
        (
            "check response, 500 names",
            check_response(500),
            peer::<Response<CheckData, NoExtension>>,
        ),
        ("poll message", example("poll-response"), peer::<Response<PollData, NoExtension>>),
    ];
    let mut table = "| Read | Time, as a multiple of the bare loop's | Faster than instant-epp | Faster than libxml2 | Allocations | instant-epp's |\n|---|---|---|---|---|---|\n".to_owned();
    let (mut bare, mut instant, mut native) = (Vec::new(), Vec::new(), Vec::new());
    for (name, xml, peer) in &cases {
        let ours = bench
            .run(name, "epp-types", || Message::from_xml(black_box(xml)).expect("it is valid"));
        let theirs = bench.run(name, "instant-epp", || peer(black_box(xml)));
        bare.push(ours.0 / bench.run(name, "bare loop", || bare_loop(black_box(xml))).0);
        native.push(
            bench.run(name, "libxml2", || assert!(libxml.is_valid(black_box(xml)))).0 / ours.0,
        );
        instant.push(theirs.0 / ours.0);
        let row = bare.len() - 1;
        table += &format!(
            "| {name} | {:.2} | {:.2}x | {:.2}x | {} | {} |\n",
            bare[row], instant[row], native[row], ours.1, theirs.1
        );
    }
    table
        + &format!(
            "| **geometric mean** | **{:.2}** | **{:.2}x** | **{:.2}x** | | |\n",
            mean(&bare),
            mean(&instant),
            mean(&native)
        )
}

fn writing(bench: &mut Bench) -> String {
    let hosts = ["ns1.dns.example", "ns2.dns.example"]
        .map(|name| HostInfo::Obj(HostObj { name: name.into() }));
    let contacts = [("admin", "office-1"), ("tech", "noc-1")]
        .map(|(role, id)| DomainContact { contact_type: role.into(), id: id.into() });
    let body = DomainCreate::new(
        "bakery.example",
        TWO_YEARS,
        Some(&hosts),
        Some("holder-1"),
        "rye&wheat-42",
        Some(&contacts),
    );
    let (create, info) = (
        instant::Create { body, id: "shop-3" },
        instant::InfoResponse::of(&example("domain-info-response")),
    );
    let cases: [(_, _, &dyn Fn() -> String); 2] = [
        ("domain create", example("domain-create"), &|| instant::write(black_box(&create))),
        ("domain info response", example("domain-info-response"), &|| {
            instant::write(black_box(&info))
        }),
    ];
    let mut table =
        "| Write | Faster than instant-epp | Allocations | instant-epp's |\n|---|---|---|---|\n"
            .to_owned();
    let mut ratios = Vec::new();
    for (name, xml, peer) in cases {
        testing::assert_same(peer(), &xml);
        let message = Message::from_xml(xml).expect("it is valid");
        let ours = bench.run(name, "written by epp-types", || {
            black_box(&message).to_xml().expect("it keeps the rules")
        });
        let theirs = bench.run(name, "written by instant-epp", peer);
        ratios.push(theirs.0 / ours.0);
        table += &format!("| {name} | {:.2}x | {} | {} |\n", theirs.0 / ours.0, ours.1, theirs.1);
    }
    table + &format!("| **geometric mean** | **{:.2}x** | | |\n", mean(&ratios))
}

fn main() {
    let scratch = tempfile::tempdir().expect("there is a temporary folder");
    let criterion = Criterion::default()
        .output_directory(scratch.path())
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_millis(1200));
    let mut bench = Bench { criterion, folder: scratch.path().to_owned() };
    let tables = [reading(&mut bench), writing(&mut bench)];
    println!("\n{}", tables.join("\n"));
}
