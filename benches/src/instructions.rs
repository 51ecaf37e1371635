//! Counts instructions by running the bench again under callgrind.

use std::process::Command;

/// Enough to spread what only the first run pays, such as building an automaton.
const RUNS: u64 = 20;

/// The instructions for one run of each job. Under callgrind, it runs the job and exits.
pub fn count(jobs: &[&dyn Fn()]) -> Vec<u64> {
    if let Ok(order) = std::env::var("COUNTED_JOB") {
        let numbers: Vec<usize> = order.split(' ').flat_map(str::parse).collect();
        (0..numbers[1]).for_each(|_| jobs[numbers[0]]());
        std::process::exit(0);
    }
    (0..jobs.len()).map(|job| (collected(job, 2 * RUNS) - collected(job, RUNS)) / RUNS).collect()
}

fn collected(job: usize, runs: u64) -> u64 {
    let output = Command::new("valgrind")
        .args(["--tool=callgrind", "--callgrind-out-file=/dev/null"])
        .arg(std::env::current_exe().expect("the bench has a path"))
        .env("COUNTED_JOB", format!("{job} {runs}"))
        .output()
        .expect("valgrind is installed");
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{log}");
    let count = log.split("Collected : ").nth(1).and_then(|rest| rest.lines().next());
    count.and_then(|count| count.parse().ok()).expect("callgrind gives its count")
}
