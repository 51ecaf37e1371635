//! Time and memory as a message grows, and as its errors do.

use epp_benches::{check_response, memory, race};
use epp_types::{Limits, Message, Validator};
use std::hint::black_box;

fn main() {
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
            let (input, repeats) = (&inputs[index], 100_000 / counts[index]);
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
