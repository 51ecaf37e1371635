//! Writes Unicode's general categories as a table.
//!
//! Parsing them at run time would link all of regex-syntax's tables, whose many pointers a program
//! has to relocate each time that it starts.

use regex_syntax::hir::{Class, HirKind};
use std::{env, error::Error, fs, path::Path};

/// The set as an array of ranges, in Rust.
fn ranges(expression: &str) -> Option<String> {
    let ranges: Vec<(char, char)> = match regex_syntax::parse(expression).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(set)) => {
            set.iter().map(|range| (range.start(), range.end())).collect()
        }
        HirKind::Literal(literal) => std::str::from_utf8(&literal.0)
            .ok()?
            .chars()
            .next()
            .map(|character| vec![(character, character)])?,
        _ => return None,
    };
    let pair = |(first, last): (char, char)| {
        format!("('{}', '{}'),", first.escape_unicode(), last.escape_unicode())
    };
    Some(format!("[{}]", ranges.into_iter().map(pair).collect::<String>()))
}

fn main() -> Result<(), Box<dyn Error>> {
    let with_subcategories = |major: char| {
        ('a'..='z').map(move |minor| format!("{major}{minor}")).chain([major.to_string()])
    };
    let row =
        |name: String| Some(format!("({name:?}, &{}),", ranges(&format!(r"\p{{gc={name}}}"))?));
    let rows: String = ('A'..='Z').flat_map(with_subcategories).filter_map(row).collect();
    let word = ranges(r"[^\p{gc=P}\p{gc=Z}\p{gc=C}]").ok_or("regex-syntax lacks a category")?;
    let source = format!(
        "static CATEGORIES: &[(&str, &[(char, char)])] = &[{rows}];
        static WORD: &[(char, char)] = &{word};"
    );
    println!("cargo::rerun-if-changed=build.rs");
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("categories.rs"), source)?)
}
