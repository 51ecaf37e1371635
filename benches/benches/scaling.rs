//! Time and memory as a message grows, as its errors do, and for the worst shapes that are known.

use epp_benches::{check_response, memory, race, shapes};
use epp_types::{Limits, Message, Validator, Writer};
use std::hint::black_box;

fn main() {
    growth();
    worst_shapes();
    long_runs();
}

fn growth() {
    let validator = Validator::new().without_rules().with_limits(Limits::MAX);
    let flawed = |count: usize| check_response(count).replace("avail=\"", "avail=\"x");
    let one_line = |xml: String| xml.lines().map(str::trim).collect::<String>();
    type Case<'a> = (&'a str, &'a dyn Fn(usize) -> String, &'a dyn Fn(&str));
    let cases: [Case<'_>; 4] = [
        ("read, indented", &check_response, &|xml| {
            drop(black_box(validator.read::<Message>(xml).expect("it is valid")))
        }),
        ("read, on one line", &|count| one_line(check_response(count)), &|xml| {
            drop(black_box(validator.read::<Message>(xml).expect("it is valid")))
        }),
        ("validate, an error in each name", &|count| one_line(flawed(count)), &|xml| {
            assert!(black_box(validator.validate(xml)).diagnostics().len() >= 1000)
        }),
        (
            "read leniently, a deviation in each name",
            &|count| one_line(check_response(count).replace("avail=", "note='x' avail=")),
            &|xml| {
                assert!(
                    black_box(validator.read_lenient(xml))
                        .expect("it is well formed")
                        .deviations()
                        .len()
                        >= 1000
                );
            },
        ),
    ];
    println!(
        "\n| Names in a check response | Time for each name at 1,000 / 10,000 / 100,000 | Peak heap, as a multiple of the message's size |\n|---|---|---|"
    );
    for (name, make, job) in cases {
        let counts = [1000, 10_000, 100_000];
        let inputs = counts.map(make);
        // Each job handles 100,000 names in all, so that the three are comparable.
        let mut jobs = [0, 1, 2].map(|index| {
            let input = &inputs[index];
            let repeats = 100_000 / counts[index];
            move || (0..repeats).for_each(|_| job(input))
        });
        let times = race(7, jobs.each_mut().map(|job| job as &mut dyn FnMut()));
        let peaks = inputs.each_ref().map(|xml| {
            format!("{:.2}", memory::measure(|| job(xml)).peak as f64 / xml.len() as f64)
        });
        println!(
            "| {name} | {} | {} |",
            times.map(|time| format!("{:.2}", time / times[0])).join(" / "),
            peaks.join(" / ")
        );
    }
}

type Job<'a> = Box<dyn Fn(&str) + 'a>;

/// What is done to an input, by name. Each job goes on to what a program would do with the result.
fn jobs(validator: &Validator) -> [(&'static str, Job<'_>); 6] {
    [
        (
            "validate",
            Box::new(|input| drop(black_box(validator.clone().schema_only().validate(input)))),
        ),
        (
            "read and write",
            Box::new(|input| {
                drop(black_box(validator.read(input).map(|message: Message| message.to_xml())))
            }),
        ),
        (
            "read to JSON",
            Box::new(|input| {
                drop(
                    validator
                        .read(input)
                        .map(|message: Message| serde_json::to_writer(std::io::sink(), &message)),
                )
            }),
        ),
        (
            "read leniently, and write",
            Box::new(|input| {
                drop(black_box(
                    validator
                        .read_lenient(input)
                        .map(|message| Writer::new().write_lenient(&message)),
                ))
            }),
        ),
        ("redact", Box::new(|input| drop(black_box(validator.redact(input))))),
        ("read JSON", Box::new(|input| drop(black_box(validator.read_json::<Message>(input))))),
    ]
}

/// Under the default limits. `ALL_SHAPES=1` gives each shape with each job, and not only its worst.
fn worst_shapes() {
    let validator = Validator::new().with_schemas(epp_extensions::SCHEMAS);
    println!(
        "\n| Shape, at 0.4 / 4 MB | Slowest job | Time, over an ordinary message's | Hungriest job | Peak heap, over the size |\n|---|---|---|---|---|"
    );
    for (shape, make) in shapes::ALL {
        let mut rows = Vec::new();
        for (name, job) in jobs(&validator)
            .iter()
            .filter(|(name, _)| *name != "read JSON" || make(1).starts_with('{'))
        {
            let [small, large] = [400_000, 4_000_000].map(|size| {
                let input = make(size);
                let ordinary = shapes::ordinary(input.len(), *name == "read JSON");
                let [worst, usual] = race(3, [&mut || job(&input), &mut || job(&ordinary)]);
                [worst / usual, memory::measure(|| job(&input)).peak as f64 / input.len() as f64]
            });
            rows.push((*name, small, large));
        }
        let cell = |(name, small, large): &(&str, [f64; 2], [f64; 2]), at: usize| {
            format!("{name} | {:.1} / {:.1}", small[at], large[at])
        };
        let worst = |at: usize| {
            rows.iter()
                .max_by(|a, b| a.1[at].max(a.2[at]).total_cmp(&b.1[at].max(b.2[at])))
                .map(|row| cell(row, at))
        };
        println!(
            "| {shape} | {} | {} |",
            worst(0).unwrap_or_default(),
            worst(1).unwrap_or_default()
        );
        for row in rows.iter().filter(|_| std::env::var_os("ALL_SHAPES").is_some()) {
            println!("| | {} | {} |", cell(row, 0), cell(row, 1));
        }
    }
}

/// Runs of one character or word in each place, up to the limit on a name. The worst for each run.
fn long_runs() {
    let validator = Validator::new().with_schemas(epp_extensions::SCHEMAS).with_secrets(&["pin"]);
    println!(
        "\n| A run of, 1.6 / 16 KB long | Slowest job | Time, over an ordinary message's |\n|---|---|---|"
    );
    let sizes = [(1600, 16_000), (16_000, 160_000)];
    let ordinary =
        [false, true].map(|is_json| sizes.map(|(_, size)| shapes::ordinary(size, is_json)));
    for run in shapes::RUNS {
        let mut worst = ("", [0.0, 0.0], String::new());
        for place in shapes::places() {
            let is_for = |name: &str| name != "read JSON" || place.starts_with('{');
            for (name, job) in jobs(&validator).iter().filter(|(name, _)| is_for(name)) {
                let ratios = [0, 1].map(|index| {
                    let (length, size) = sizes[index];
                    let input = shapes::with_runs(&place, run, length, size);
                    let usual = &ordinary[usize::from(*name == "read JSON")][index];
                    let times = race(3, [&mut || job(&input), &mut || job(usual)]);
                    (times[0] / input.len() as f64) / (times[1] / usual.len() as f64)
                });
                if ratios[0].max(ratios[1]) > f64::max(worst.1[0], worst.1[1]) {
                    worst = (name, ratios, place.clone());
                }
            }
        }
        println!("| `{run}` | {} | {:.1} / {:.1} |", worst.0, worst.1[0], worst.1[1]);
        if std::env::var_os("ALL_SHAPES").is_some() {
            println!("| | {} | |", worst.2);
        }
    }
}
