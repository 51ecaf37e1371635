//! Counts instructions by running the bench again under callgrind.

use std::process::Command;

/// How many runs are counted. As many come first, to pay for such things as building an automaton.
const RUNS: u64 = 20;

/// Holds the job's index and the number of runs, for the process under callgrind.
const ORDER_VARIABLE: &str = "COUNTED_JOB";

/// The instructions for one run of each job. Under callgrind, it runs one job and exits.
pub fn count(jobs: &[&dyn Fn()]) -> Vec<u64> {
    if let Ok(order) = std::env::var(ORDER_VARIABLE) {
        let (index, runs) = order.split_once(' ').expect("the order has two numbers");
        let job = jobs[index.parse::<usize>().expect("the index is a number")];
        let runs: u64 = runs.parse().expect("the count is a number");
        (0..runs).for_each(|_| job());
        std::process::exit(0);
    }
    // The difference leaves out the program's start and the first runs.
    (0..jobs.len()).map(|job| (collected(job, 2 * RUNS) - collected(job, RUNS)) / RUNS).collect()
}

/// The instructions of a whole process that runs a job this many times.
fn collected(job: usize, runs: u64) -> u64 {
    let output = Command::new("valgrind")
        .args(["--tool=callgrind", "--callgrind-out-file=/dev/null"])
        .arg(std::env::current_exe().expect("the bench has a path"))
        .env(ORDER_VARIABLE, format!("{job} {runs}"))
        .output()
        .expect("valgrind is installed");
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{log}");
    let count = log.split("Collected : ").nth(1).and_then(|rest| rest.lines().next());
    count.and_then(|count| count.parse().ok()).expect("callgrind gives its count")
}
