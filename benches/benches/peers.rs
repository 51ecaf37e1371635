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

type Job<'a> = (&'a str, &'a dyn Fn());

/// Gives each job to criterion, and returns its time and its allocations for the table.
///
/// Criterion runs one job after another, and on a shared machine the speed drifts in between. So
/// the times for the ratios come from short rounds in which the jobs take turns.
fn measure<const N: usize>(
    criterion: &mut Criterion,
    message: &str,
    jobs: [Job<'_>; N],
) -> ([f64; N], [usize; N]) {
    for (peer, job) in jobs {
        criterion.bench_function(&format!("{message}, {peer}"), |bencher| bencher.iter(job));
    }
    let repeats = (0.001 / race(5, [&mut || jobs[0].1()])[0]).ceil() as usize;
    let mut batches = jobs.map(|(_, job)| move || (0..repeats).for_each(|_| job()));
    (
        race(401, batches.each_mut().map(|batch| batch as &mut dyn FnMut())),
        jobs.map(|(_, job)| memory::measure(job).allocations),
    )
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

fn reading(criterion: &mut Criterion) -> String {
    fn peer<T: instant_xml::FromXmlOwned>(xml: &str) {
        black_box(instant::read::<T>(xml));
    }
    let scratch = tempfile::tempdir().expect("there is a temporary folder");
    let libxml = libxml::Validator::new(&extended_schema(scratch.path()));
    let cases = [
        ("greeting", example("greeting"), peer::<Greeting> as fn(&str)),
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
        (
            "domain info with a grace period",
            example("domain-info-response").replace("</resData>", GRACE),
            peer::<Response<InfoData, RgpRequestResponse>>,
        ),
    ];
    let mut table = "| Read and validate | Time, over the bare loop's | Faster than instant-epp | Faster than libxml2 | Allocations | instant-epp's |\n".to_owned();
    table += "|---|---|---|---|---|---|\n";
    let mut bare = Vec::new();
    let mut instant = Vec::new();
    let mut native = Vec::new();
    for (row, (name, xml, peer)) in cases.iter().enumerate() {
        let jobs: [Job<'_>; 4] = [
            ("epp-types", &|| {
                drop(black_box(Message::from_xml(black_box(xml)).expect("it is valid")))
            }),
            ("instant-epp", &|| peer(black_box(xml))),
            ("bare loop", &|| bare_loop(black_box(xml))),
            ("libxml2", &|| assert!(libxml.is_valid(black_box(xml)))),
        ];
        let (times, [ours, theirs, ..]) = measure(criterion, name, jobs);
        instant.push(times[1] / times[0]);
        bare.push(times[0] / times[2]);
        native.push(times[3] / times[0]);
        table += &format!(
            "| {name} | {:.2} | {:.2}x | {:.2}x | {ours} | {theirs} |\n",
            bare[row], instant[row], native[row]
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

fn writing(criterion: &mut Criterion) -> String {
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
    let create = instant::Create { body, id: "shop-3" };
    let info = instant::InfoResponse::of(&example("domain-info-response"));
    let cases: [(_, _, &dyn Fn() -> String); 2] = [
        ("domain create", example("domain-create"), &|| instant::write(black_box(&create))),
        ("domain info response", example("domain-info-response"), &|| {
            instant::write(black_box(&info))
        }),
    ];
    let mut table = "| Check and write | Faster than instant-epp | Allocations | instant-epp's |\n|---|---|---|---|\n".to_owned();
    let mut ratios = Vec::new();
    for (name, xml, peer) in cases {
        testing::assert_same(peer(), &xml);
        let message = Message::from_xml(xml).expect("it is valid");
        let jobs: [Job<'_>; 2] = [
            ("written by epp-types", &|| {
                drop(black_box(black_box(&message).to_xml().expect("it keeps the rules")))
            }),
            ("written by instant-epp", &|| drop(black_box(peer()))),
        ];
        let (times, [ours, theirs]) = measure(criterion, name, jobs);
        ratios.push(times[1] / times[0]);
        table += &format!("| {name} | {:.2}x | {ours} | {theirs} |\n", times[1] / times[0]);
    }
    table + &format!("| **geometric mean** | **{:.2}x** | | |\n", mean(&ratios))
}

fn response(message: Result<Message, epp_types::Error>) -> Answer {
    let Ok(Message::Response(response)) = message else { panic!("it is a valid response") };
    response
}

/// A type from outside the envelope's set. `PRICES` names a file to take in place of the built-in message.
fn extension(criterion: &mut Criterion) -> String {
    let given = std::env::var_os("PRICES")
        .map(|path| std::fs::read_to_string(path).expect("the file can be read"));
    let xml = &given.unwrap_or_else(priced_response);
    let scratch = tempfile::tempdir().expect("there is a temporary folder");
    let libxml = libxml::Validator::new(&extended_schema(scratch.path()));
    let knowing = Validator::new().without_rules().with_schemas(epp_extensions::SCHEMAS);
    let find = |message| {
        response(message).find_extension::<fee::ChkData>().ok().flatten().expect("it has prices")
    };
    let jobs: [Job<'_>; 5] = [
        ("`from_xml`, then `find_extension`", &|| {
            drop(black_box(find(Message::from_xml(black_box(xml)))))
        }),
        ("the same, with the schemas given beforehand", &|| {
            drop(black_box(find(knowing.read(black_box(xml)))))
        }),
        ("`Lenient::from_xml`, then `find`", &|| {
            let message = Lenient::from_xml(black_box(xml)).expect("it is well formed");
            black_box(message.find::<fee::ChkData>().expect("it has prices"));
        }),
        ("libxml2, which only validates", &|| assert!(libxml.is_valid(black_box(xml)))),
        ("bare loop", &|| bare_loop(black_box(xml))),
    ];
    let (times, allocations) = measure(criterion, "prices", jobs);
    let mut table =
        "| A check response with prices | Time | Over | Allocations |\n|---|---|---|---|\n"
            .to_owned();
    for row in 0..4 {
        table += &format!(
            "| {} | {:.2} | the bare loop's | {} |\n",
            jobs[row].0,
            times[row] / times[4],
            allocations[row]
        );
    }
    let mut plain = response(Message::from_xml(xml));
    let prices = find(Message::from_xml(xml));
    plain.extensions.clear();
    // Adding an extension takes both values, so the rival has to copy them too.
    let parts = || black_box((plain.clone(), prices.clone()));
    let jobs: [Job<'_>; 2] = [
        ("`with_extension`, then `to_xml`", &|| {
            let (plain, prices) = parts();
            black_box(plain.with_extension(prices).to_xml().expect("it is valid"));
        }),
        ("the parts alone", &|| {
            let (plain, prices) = parts();
            black_box((
                plain.to_xml().expect("it is valid"),
                prices.to_xml().expect("it is valid"),
            ));
        }),
    ];
    let copying: Job<'_> = ("the copies", &|| drop(parts()));
    let ([whole, alone, copies], allocations) =
        measure(criterion, "prices", [jobs[0], jobs[1], copying]);
    let ratio = (whole - copies) / (alone - copies);
    let allocations = allocations[0] - allocations[2];
    table
        + &format!("| {} | {ratio:.2} | writing the two parts alone | {allocations} |\n", jobs[0].0)
}

fn dialects(criterion: &mut Criterion) -> String {
    let profiles = [Validator::new().with_dialect(dialect::SCHEMAS), Validator::new()];
    let [moved, standard] =
        profiles.clone().map(|profile| Writer::new().with_validator(profile).indented());
    let mut table =
        "| Time under a dialect, over that without | Read | Write |\n|---|---|---|\n".to_owned();
    for name in ["greeting", "domain-create", "domain-info-response", "domain-check-response"] {
        let message = Message::from_xml(example(name)).expect("it is valid");
        let write =
            |writer: &Writer| black_box(writer.write(black_box(&message)).expect("it is valid"));
        let texts = [write(&moved), write(&standard)];
        let read = |side: usize| {
            drop(black_box(
                profiles[side].read::<Message>(black_box(&texts[side])).expect("it is valid"),
            ))
        };
        let jobs: [Job<'_>; 4] = [
            ("read under a dialect", &|| read(0)),
            ("read without", &|| read(1)),
            ("written under a dialect", &|| drop(write(&moved))),
            ("written without", &|| drop(write(&standard))),
        ];
        let (times, _) = measure(criterion, name, jobs);
        table += &format!(
            "| {} | {:.2} | {:.2} |\n",
            name.replace('-', " "),
            times[0] / times[1],
            times[2] / times[3]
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
