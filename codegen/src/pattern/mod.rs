//! Compiles the regular expressions of XML Schema, which are not those of Rust.

mod automaton;
mod classes;
mod parse;

use crate::leak::{leak, leak_str};
use epp_runtime::tables::Pattern;

/// Checks a pattern's syntax.
pub fn check(source: &str) -> Result<(), String> {
    parse::parse(source).map(drop)
}

/// Compiles a pattern. It stays in memory until the program ends.
///
/// # Errors
///
/// With the reason, if `source` is no pattern of XML Schema, or is too large.
pub fn compile(source: &str) -> Result<&'static Pattern, String> {
    let parse::Syntax { expression, sets } = parse::parse(source)?;
    let alphabet = classes::Alphabet::new(&sets)?;
    let mut ops = automaton::program(&expression)?;
    let width;
    let rows;
    if let Some(automaton) = automaton::determinize(&ops, &alphabet) {
        // A row has one more cell, which says whether its state accepts.
        width = alphabet.count + 1;
        rows = automaton;
        ops = Vec::new();
    } else {
        // The steps are run one by one, and a row says which classes a set has.
        width = alphabet.count;
        rows = alphabet.members.concat().into_iter().map(u16::from).collect();
    }
    Ok(leak(Pattern::new(
        leak_str(source),
        alphabet.starts.leak(),
        alphabet.classes.leak(),
        width,
        rows.leak(),
        ops.leak(),
    )))
}
