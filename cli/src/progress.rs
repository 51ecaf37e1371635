//! A progress bar on standard error.
//!
//! indicatif would make every run load the maths library, a twentieth of the time for one file.

use crate::arguments::Verbosity;
use crate::output::tell;
use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

const SHOWN_AFTER: Duration = Duration::from_millis(300);
const WIDTH: usize = 30;

pub struct Progress {
    /// When the run began, unless it is to be quiet.
    started: Option<Instant>,
    /// How many columns the bar takes up now.
    shown: usize,
}

impl Progress {
    pub fn new(verbosity: Verbosity) -> Self {
        Self { started: (verbosity == Verbosity::Normal).then(Instant::now), shown: 0 }
    }

    /// Draws the bar, if this is a terminal and the run has become a wait.
    pub fn show(&mut self, done: usize, total: usize) {
        let is_slow = self.started.is_some_and(|started| started.elapsed() > SHOWN_AFTER);
        if is_slow && done < total && stderr().is_terminal() {
            let bar = bar(done, total);
            self.shown = bar.chars().count();
            tell(&bar);
        }
    }

    /// Clears the line for other output.
    pub fn hide(&mut self) {
        if self.shown > 0 {
            tell(&format!("\r{}\r", " ".repeat(std::mem::take(&mut self.shown))));
        }
    }
}

fn bar(done: usize, total: usize) -> String {
    format!("{:░<WIDTH$} {done}/{total} files", "█".repeat(WIDTH * done / total))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_bar_is_filled_by_the_share_that_is_done() {
        let expected = format!("{}{} 1024/3072 files", "█".repeat(10), "░".repeat(20));
        assert_eq!(super::bar(1024, 3072), expected);
    }
}
