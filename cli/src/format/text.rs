//! Diagnostics as a compiler writes them.

use super::{Tally, counted};
use crate::output::Colour;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use epp_runtime::report::printable;
use epp_types::{Diagnostic, Severity, Source};
use std::path::Path;

/// What is allowed goes under the caret if it is this short, and else in a note.
const LONGEST_LABEL: usize = 60;

pub fn render(
    path: &Path,
    diagnostic: &Diagnostic,
    source: Option<&Source<'_>>,
    colour: Colour,
) -> String {
    let name = if crate::input::is_stdin(path) { "<stdin>".into() } else { path.to_string_lossy() };
    let name = printable(&name);
    let level =
        if diagnostic.severity() == Severity::Error { Level::ERROR } else { Level::WARNING };
    let mut group =
        Group::with_title(level.primary_title(diagnostic.summary()).id(diagnostic.rule()));

    let line = diagnostic.line();
    let mut column = diagnostic.column();
    let excerpt = source
        .map(|source| source.excerpt(diagnostic))
        .filter(|excerpt| !excerpt.text.trim().is_empty());
    let mut expected = diagnostic.allowed().map(|allowed| format!("expected {allowed}"));
    if let Some(excerpt) = &excerpt {
        let caret = AnnotationKind::Primary
            .span(excerpt.highlight.clone())
            .label(expected.take_if(|text| text.len() <= LONGEST_LABEL));
        group = group.element(
            Snippet::source(&excerpt.text).path(&*name).line_start(line).annotation(caret),
        );
        column = excerpt.text[..excerpt.highlight.start].chars().count() + 1;
    } else {
        group = group.element(Origin::path(&*name).line(line).char_column(column));
    }
    let place = (diagnostic.path() != "/").then(|| format!("at {}", diagnostic.path()));
    group = group.elements(expected.into_iter().chain(place).map(|note| Level::NOTE.message(note)));
    group = group.elements(diagnostic.help().map(|help| Level::HELP.message(help)));
    let renderer = match colour {
        Colour::On => Renderer::styled(),
        Colour::Off => Renderer::plain(),
    };
    // The renderer counts the column in the excerpt, which may be a window with secrets masked.
    let position = |column: usize| format!("{name}:{line}:{column}\n");
    renderer.term_width(400).render(&[group]).replacen(
        &position(column),
        &position(diagnostic.column()),
        1,
    ) + "\n"
}

pub fn summary(tally: &Tally, noun: &str) -> String {
    let passed = tally.files - tally.failed - tally.unreadable;
    let if_any = |count: usize, verdict: &str| {
        if count > 0 { format!(", {count} {verdict}") } else { String::new() }
    };
    let others = if_any(tally.failed, "invalid") + &if_any(tally.unreadable, "unreadable");
    let found = if tally.errors + tally.warnings > 0 {
        format!(" ({}, {})", counted(tally.errors, "error"), counted(tally.warnings, "warning"))
    } else {
        String::new()
    };
    format!("{} checked: {passed} valid{others}{found}\n", counted(tally.files, noun))
}
