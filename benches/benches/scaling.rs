//! Time and memory as a message grows, as its errors do, and for the worst shapes that are known.

use epp_benches::shapes::{self, Format};
use epp_benches::{check_response, memory, race};
use epp_types::{Limits, Message, Validator, Writer};
use std::hint::black_box;

fn main() {
    growth();
    worst_shapes();
    long_runs();
}

/// `ALL_SHAPES=1` adds the rows that show where each worst figure comes from.
fn shows_details() -> bool {
    std::env::var_os("ALL_SHAPES").is_some()
}

/// The most bytes of heap that a job holds, as a multiple of its input's size.
fn heap_ratio(input: &str, job: impl FnOnce(&str)) -> f64 {
    memory::measure(|| job(input)).peak as f64 / input.len() as f64
}

fn growth() {
    let validator = Validator::new().without_rules().with_limits(Limits::MAX);
    let one_line = |count: usize| check_response(count).lines().map(str::trim).collect::<String>();
    let read = |xml: &str| drop(black_box(validator.read::<Message>(xml).expect("it is valid")));
    println!(
        "\n| Names in a check response | Time for each name at 1,000 / 10,000 / 100,000 | Peak heap, as a multiple of the message's size |\n|---|---|---|"
    );
    print_growth("read, indented", check_response, read);
    print_growth("read, on one line", one_line, read);
    print_growth(
        "validate, an error in each name",
        |count| one_line(count).replace("avail=\"", "avail=\"x"),
        |xml| assert!(black_box(validator.validate(xml)).diagnostics().len() >= 1000),
    );
    print_growth(
        "read leniently, a deviation in each name",
        |count| one_line(count).replace("avail=", "note='x' avail="),
        |xml| {
            let message = black_box(validator.read_lenient(xml)).expect("it is well formed");
            assert!(message.deviations().len() >= 1000);
        },
    );
}

/// Prints the row of one job. `make` gives a message with that many names.
fn print_growth(name: &str, make: impl Fn(usize) -> String, job: impl Fn(&str)) {
    let counts = [1000, 10_000, 100_000];
    let inputs = counts.map(make);
    let job = &job;
    // Each batch handles 100,000 names in all, so that the three are comparable.
    let mut batches = [0, 1, 2].map(|index| {
        let input = &inputs[index];
        let repeats = 100_000 / counts[index];
        move || (0..repeats).for_each(|_| job(input))
    });
    let times = race(7, batches.each_mut().map(|batch| batch as &mut dyn FnMut()));
    let ratios = times.map(|time| format!("{:.2}", time / times[0]));
    let peaks = inputs.each_ref().map(|xml| format!("{:.2}", heap_ratio(xml, job)));
    println!("| {name} | {} | {} |", ratios.join(" / "), peaks.join(" / "));
}

/// What is done to an input. Each job goes on to what a program would do with the result.
struct Job {
    name: &'static str,
    /// The format of the ordinary message that it is compared on.
    format: Format,
    run: fn(&Validator, &str),
}

const JOBS: [Job; 6] = [
    Job {
        name: "validate",
        format: Format::Xml,
        run: |validator, input| drop(black_box(validator.clone().schema_only().validate(input))),
    },
    Job {
        name: "read and write",
        format: Format::Xml,
        run: |validator, input| {
            drop(black_box(validator.read(input).map(|message: Message| message.to_xml())))
        },
    },
    Job {
        name: "read to JSON",
        format: Format::Xml,
        run: |validator, input| {
            let message = validator.read::<Message>(input);
            drop(message.map(|message| serde_json::to_writer(std::io::sink(), &message)))
        },
    },
    Job {
        name: "read leniently, and write",
        format: Format::Xml,
        run: |validator, input| {
            let message = validator.read_lenient(input);
            drop(black_box(message.map(|message| Writer::new().write_lenient(&message))))
        },
    },
    Job {
        name: "redact",
        format: Format::Xml,
        run: |validator, input| drop(black_box(validator.redact(input))),
    },
    Job {
        name: "read JSON",
        format: Format::Json,
        run: |validator, input| drop(black_box(validator.read_json::<Message>(input))),
    },
];

/// The jobs for XML take any input, since a user may give them JSON by mistake.
fn jobs_for(input: &str) -> impl Iterator<Item = &'static Job> + use<> {
    let is_json = input.starts_with('{');
    JOBS.iter().filter(move |job| job.format == Format::Xml || is_json)
}

impl Job {
    /// Its time on `input`, over its time on `ordinary`.
    fn time_ratio(&self, validator: &Validator, input: &str, ordinary: &str) -> f64 {
        let run = self.run;
        let [costly, usual] =
            race(3, [&mut || run(validator, input), &mut || run(validator, ordinary)]);
        costly / usual
    }
}

/// What a job costs on a small and on a large input, as ratios.
#[derive(Clone, Copy, Default)]
struct Cost {
    job: &'static str,
    small: f64,
    large: f64,
}

impl Cost {
    fn of(job: &Job, [small, large]: [f64; 2]) -> Self {
        Self { job: job.name, small, large }
    }

    fn higher_ratio(self) -> f64 {
        self.small.max(self.large)
    }

    fn worst(costs: &[Self]) -> Self {
        let worst =
            costs.iter().max_by(|left, right| left.higher_ratio().total_cmp(&right.higher_ratio()));
        *worst.expect("each input has a job")
    }
}

/// Two cells of a table.
impl std::fmt::Display for Cost {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} | {:.1} / {:.1}", self.job, self.small, self.large)
    }
}

/// The worst job for each shape, under the default limits.
fn worst_shapes() {
    let validator = &Validator::new().with_schemas(epp_extensions::SCHEMAS);
    println!(
        "\n| Shape, at 0.4 / 4 MB | Slowest job | Time, over an ordinary message's | Hungriest job | Peak heap, over the size |\n|---|---|---|---|---|"
    );
    for shape in shapes::ALL {
        let inputs = [400_000, 4_000_000].map(shape.make);
        let mut times = Vec::new();
        let mut heaps = Vec::new();
        for job in jobs_for(&inputs[0]) {
            let time = |input: &String| {
                job.time_ratio(validator, input, &shapes::ordinary(input.len(), job.format))
            };
            let heap = |input: &String| heap_ratio(input, |input| (job.run)(validator, input));
            times.push(Cost::of(job, inputs.each_ref().map(time)));
            heaps.push(Cost::of(job, inputs.each_ref().map(heap)));
        }
        println!("| {} | {} | {} |", shape.name, Cost::worst(&times), Cost::worst(&heaps));
        if shows_details() {
            for (time, heap) in times.iter().zip(&heaps) {
                println!("| | {time} | {heap} |");
            }
        }
    }
}

/// A length of runs, and ordinary messages as large as an input with ten such runs.
struct Scale {
    run_length: usize,
    size: usize,
    xml: String,
    json: String,
}

impl Scale {
    fn new(run_length: usize) -> Self {
        let size = 10 * run_length;
        let xml = shapes::ordinary(size, Format::Xml);
        let json = shapes::ordinary(size, Format::Json);
        Self { run_length, size, xml, json }
    }

    fn ordinary(&self, format: Format) -> &str {
        match format {
            Format::Xml => &self.xml,
            Format::Json => &self.json,
        }
    }
}

/// Runs of one character or word in each place, up to the limit on a name. The worst for each run.
fn long_runs() {
    let validator = &Validator::new().with_schemas(epp_extensions::SCHEMAS).with_secrets(&["pin"]);
    println!(
        "\n| A run of, 1.6 / 16 KB long | Slowest job | Time, over an ordinary message's |\n|---|---|---|"
    );
    let scales = [1600, 16_000].map(Scale::new);
    for run in shapes::RUNS {
        let mut worst = Cost::default();
        let mut worst_place = String::new();
        for place in shapes::places() {
            for job in jobs_for(&place) {
                let time_for_each_byte = |scale: &Scale| {
                    let input = shapes::with_runs(&place, run, scale.run_length, scale.size);
                    let ordinary = scale.ordinary(job.format);
                    let size_ratio = input.len() as f64 / ordinary.len() as f64;
                    job.time_ratio(validator, &input, ordinary) / size_ratio
                };
                let cost = Cost::of(job, scales.each_ref().map(time_for_each_byte));
                if cost.higher_ratio() > worst.higher_ratio() {
                    worst = cost;
                    worst_place = place.clone();
                }
            }
        }
        println!("| `{run}` | {worst} |");
        if shows_details() {
            println!("| | {worst_place} | |");
        }
    }
}
