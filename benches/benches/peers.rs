//! Reading and writing beside a bare quick-xml loop, instant-epp and libxml2, on the same bytes.

use criterion::Criterion;
use epp_benches::{
    check_response, dialect, example, extended_schema, instant, libxml, memory, priced_response,
    race,
};
use epp_extensions::fee;
use epp_types::{Lenient, Message, Response as Answer, Validator, Writer, Xml, testing};
use instant_epp::domain::{
    DomainContact, DomainCreate, HostInfo, HostObj, InfoData, TWO_YEARS, check::CheckData,
};
use instant_epp::extensions::rgp::request::RgpRequestResponse;
use instant_epp::{common::NoExtension, hello::Greeting, poll::PollData, response::Response};
use std::{hint::black_box, time::Duration};

const GRACE: &str = r#"</resData>
    <extension>
      <rgp:infData xmlns:rgp="urn:ietf:params:xml:ns:rgp-1.0">
        <rgp:rgpStatus s="addPeriod"/>
      </rgp:infData>
    </extension>"#;

#[derive(Clone, Copy)]
struct Job<'a> {
    name: &'a str,
    run: &'a dyn Fn(),
}

impl<'a> Job<'a> {
    fn new(name: &'a str, run: &'a dyn Fn()) -> Self {
        Self { name, run }
    }
}

/// What one job cost.
struct Cost {
    /// The median seconds of a batch. All jobs of one measurement have batches of the same size.
    time: f64,
    allocations: usize,
}

/// Gives each job to criterion, and returns its cost for the table.
///
/// Criterion runs one job after another, and on a shared machine the speed drifts in between. So
/// the times for the ratios come from short rounds in which the jobs take turns.
fn measure<const N: usize>(
    criterion: &mut Criterion,
    message: &str,
    jobs: [Job<'_>; N],
) -> [Cost; N] {
    const BATCH_SECONDS: f64 = 0.001;
    for Job { name, run } in jobs {
        criterion.bench_function(&format!("{message}, {name}"), |bencher| bencher.iter(run));
    }
    let [first_job_time] = race(5, [&mut || (jobs[0].run)()]);
    let repeats = (BATCH_SECONDS / first_job_time).ceil() as usize;
    let mut batches = jobs.map(|job| move || (0..repeats).for_each(|_| (job.run)()));
    let times = race(401, batches.each_mut().map(|batch| batch as &mut dyn FnMut()));
    std::array::from_fn(|index| Cost {
        time: times[index],
        allocations: memory::measure(jobs[index].run).allocations,
    })
}

fn bare_loop(xml: &str) {
    let mut reader = quick_xml::Reader::from_str(xml);
    while !matches!(
        black_box(reader.read_event().expect("it is well formed")),
        quick_xml::events::Event::Eof
    ) {}
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64)
}

/// A message, and how instant-epp reads it.
struct ReadingCase {
    name: &'static str,
    xml: String,
    peer: fn(&str),
}

impl ReadingCase {
    /// `T` is instant-epp's type for the message.
    fn new<T: instant_xml::FromXmlOwned>(name: &'static str, xml: String) -> Self {
        Self { name, xml, peer: |xml| drop(black_box(instant::read::<T>(xml))) }
    }
}

fn reading(criterion: &mut Criterion) -> String {
    type Plain<Data> = Response<Data, NoExtension>;
    let scratch = tempfile::tempdir().expect("there is a temporary folder");
    let libxml = libxml::Validator::new(&extended_schema(scratch.path()));
    let info = example("domain-info-response");
    let cases = [
        ReadingCase::new::<Greeting>("greeting", example("greeting")),
        ReadingCase::new::<Plain<InfoData>>("domain info response", info.clone()),
        ReadingCase::new::<Plain<CheckData>>("check response, 1 name", check_response(1)),
        ReadingCase::new::<Plain<CheckData>>("check response, 500 names", check_response(500)),
        ReadingCase::new::<Plain<PollData>>("poll message", example("poll-response")),
        ReadingCase::new::<Response<InfoData, RgpRequestResponse>>(
            "domain info with a grace period",
            info.replace("</resData>", GRACE),
        ),
    ];
    let mut table = "| Read and validate | Time, over the bare loop's | Faster than instant-epp | Faster than libxml2 | Allocations | instant-epp's |\n".to_owned();
    table += "|---|---|---|---|---|---|\n";
    let mut bare_ratios = Vec::new();
    let mut instant_ratios = Vec::new();
    let mut libxml_ratios = Vec::new();
    for ReadingCase { name, xml, peer } in &cases {
        let read = || drop(black_box(Message::from_xml(black_box(xml)).expect("it is valid")));
        let [ours, instant, bare, native] = measure(
            criterion,
            name,
            [
                Job::new("epp-types", &read),
                Job::new("instant-epp", &|| peer(black_box(xml))),
                Job::new("bare loop", &|| bare_loop(black_box(xml))),
                Job::new("libxml2", &|| assert!(libxml.is_valid(black_box(xml)))),
            ],
        );
        let bare_ratio = ours.time / bare.time;
        let instant_ratio = instant.time / ours.time;
        let libxml_ratio = native.time / ours.time;
        table += &format!(
            "| {name} | {bare_ratio:.2} | {instant_ratio:.2}x | {libxml_ratio:.2}x | {} | {} |\n",
            ours.allocations, instant.allocations
        );
        bare_ratios.push(bare_ratio);
        instant_ratios.push(instant_ratio);
        libxml_ratios.push(libxml_ratio);
    }
    table += &format!(
        "| **geometric mean** | **{:.2}** | **{:.2}x** | **{:.2}x** | | |\n",
        geometric_mean(&bare_ratios),
        geometric_mean(&instant_ratios),
        geometric_mean(&libxml_ratios)
    );
    table
}

/// A message, and how instant-epp writes it.
struct WritingCase<'a> {
    name: &'static str,
    xml: String,
    peer: &'a dyn Fn() -> String,
}

fn writing(criterion: &mut Criterion) -> String {
    let hosts = ["ns1.dns.example", "ns2.dns.example"]
        .map(|name| HostInfo::Obj(HostObj { name: name.into() }));
    let contacts = [
        DomainContact { contact_type: "admin".into(), id: "office-1".into() },
        DomainContact { contact_type: "tech".into(), id: "noc-1".into() },
    ];
    let body = DomainCreate::new(
        "bakery.example",
        TWO_YEARS,
        Some(&hosts),
        Some("holder-1"),
        "rye&wheat-42",
        Some(&contacts),
    );
    let create = instant::Create { body, id: "shop-3" };
    let info = instant::InfoResponse::of(&example("domain-info-response"));
    let cases = [
        WritingCase {
            name: "domain create",
            xml: example("domain-create"),
            peer: &|| instant::write(black_box(&create)),
        },
        WritingCase {
            name: "domain info response",
            xml: example("domain-info-response"),
            peer: &|| instant::write(black_box(&info)),
        },
    ];
    let mut table = "| Check and write | Faster than instant-epp | Allocations | instant-epp's |\n|---|---|---|---|\n".to_owned();
    let mut ratios = Vec::new();
    for WritingCase { name, xml, peer } in cases {
        testing::assert_same(peer(), &xml);
        let message = Message::from_xml(xml).expect("it is valid");
        let write = || drop(black_box(black_box(&message).to_xml().expect("it keeps the rules")));
        let write_with_peer = || drop(black_box(peer()));
        let jobs = [
            Job::new("written by epp-types", &write),
            Job::new("written by instant-epp", &write_with_peer),
        ];
        let [ours, theirs] = measure(criterion, name, jobs);
        let ratio = theirs.time / ours.time;
        table +=
            &format!("| {name} | {ratio:.2}x | {} | {} |\n", ours.allocations, theirs.allocations);
        ratios.push(ratio);
    }
    table + &format!("| **geometric mean** | **{:.2}x** | | |\n", geometric_mean(&ratios))
}

fn response(message: Result<Message, epp_types::Error>) -> Answer {
    let Ok(Message::Response(response)) = message else { panic!("it is a valid response") };
    response
}

fn prices_of(message: Result<Message, epp_types::Error>) -> fee::ChkData {
    response(message).find_extension().ok().flatten().expect("it has prices")
}

/// A type from outside the envelope's set. `PRICES` names a file to take in place of the built-in message.
fn extension(criterion: &mut Criterion) -> String {
    let given = std::env::var_os("PRICES")
        .map(|path| std::fs::read_to_string(path).expect("the file can be read"));
    let xml = given.unwrap_or_else(priced_response);
    let head = "| A check response with prices | Time | Over | Allocations |\n|---|---|---|---|\n";
    [head, &reading_prices(criterion, &xml), &writing_prices(criterion, &xml)].concat()
}

fn reading_prices(criterion: &mut Criterion, xml: &str) -> String {
    let scratch = tempfile::tempdir().expect("there is a temporary folder");
    let libxml = libxml::Validator::new(&extended_schema(scratch.path()));
    let with_schemas = Validator::new().without_rules().with_schemas(epp_extensions::SCHEMAS);
    let read = || drop(black_box(prices_of(Message::from_xml(black_box(xml)))));
    let read_with_schemas = || drop(black_box(prices_of(with_schemas.read(black_box(xml)))));
    let read_leniently = || {
        let message = Lenient::from_xml(black_box(xml)).expect("it is well formed");
        black_box(message.find::<fee::ChkData>().expect("it has prices"));
    };
    let validate = || assert!(libxml.is_valid(black_box(xml)));
    let scan = || bare_loop(black_box(xml));
    let jobs = [
        Job::new("`from_xml`, then `find_extension`", &read),
        Job::new("the same, with the schemas given beforehand", &read_with_schemas),
        Job::new("`Lenient::from_xml`, then `find`", &read_leniently),
        Job::new("libxml2, which only validates", &validate),
        Job::new("bare loop", &scan),
    ];
    let [costs @ .., bare] = measure(criterion, "prices", jobs);
    let mut rows = String::new();
    for (job, cost) in jobs.iter().zip(costs) {
        let ratio = cost.time / bare.time;
        rows +=
            &format!("| {} | {ratio:.2} | the bare loop's | {} |\n", job.name, cost.allocations);
    }
    rows
}

fn writing_prices(criterion: &mut Criterion, xml: &str) -> String {
    const NAME: &str = "`with_extension`, then `to_xml`";
    let mut plain = response(Message::from_xml(xml));
    plain.extensions.clear();
    let prices = prices_of(Message::from_xml(xml));
    // Adding an extension consumes both values, so each job copies them, and that is subtracted.
    let copy_plain = || black_box(plain.clone());
    let copy_prices = || black_box(prices.clone());
    let write_whole = || {
        black_box(copy_plain().with_extension(copy_prices()).to_xml().expect("it is valid"));
    };
    let write_parts = || {
        black_box(copy_plain().to_xml().expect("it is valid"));
        black_box(copy_prices().to_xml().expect("it is valid"));
    };
    let copy = || {
        copy_plain();
        copy_prices();
    };
    let jobs = [
        Job::new(NAME, &write_whole),
        Job::new("the parts alone", &write_parts),
        Job::new("the copies", &copy),
    ];
    let [whole, parts, copies] = measure(criterion, "prices", jobs);
    let ratio = (whole.time - copies.time) / (parts.time - copies.time);
    let allocations = whole.allocations - copies.allocations;
    format!("| {NAME} | {ratio:.2} | writing the two parts alone | {allocations} |\n")
}

fn dialects(criterion: &mut Criterion) -> String {
    let dialect = Validator::new().with_dialect(dialect::SCHEMAS);
    let standard = Validator::new();
    let dialect_writer = Writer::new().with_validator(dialect.clone()).indented();
    let standard_writer = Writer::new().with_validator(standard.clone()).indented();
    let mut table =
        "| Time under a dialect, over that without | Read | Write |\n|---|---|---|\n".to_owned();
    for name in ["greeting", "domain-create", "domain-info-response", "domain-check-response"] {
        let message = Message::from_xml(example(name)).expect("it is valid");
        let write =
            |writer: &Writer| black_box(writer.write(black_box(&message)).expect("it is valid"));
        let read = |validator: &Validator, xml: &str| {
            drop(black_box(validator.read::<Message>(black_box(xml)).expect("it is valid")))
        };
        let dialect_xml = write(&dialect_writer);
        let standard_xml = write(&standard_writer);
        let [dialect_read, standard_read, dialect_write, standard_write] = measure(
            criterion,
            name,
            [
                Job::new("read under a dialect", &|| read(&dialect, &dialect_xml)),
                Job::new("read without", &|| read(&standard, &standard_xml)),
                Job::new("written under a dialect", &|| drop(write(&dialect_writer))),
                Job::new("written without", &|| drop(write(&standard_writer))),
            ],
        );
        table += &format!(
            "| {} | {:.2} | {:.2} |\n",
            name.replace('-', " "),
            dialect_read.time / standard_read.time,
            dialect_write.time / standard_write.time
        );
    }
    table
}

fn main() {
    let criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    let mut criterion = criterion.configure_from_args();
    let tables = [reading, writing, extension, dialects].map(|table| table(&mut criterion));
    println!("\n{}", tables.join("\n"));
}
