//! Moves a change from the line of its simple type to that of its facet, which the model lacks.

use crate::change::Change;
use crate::source::read_text;
use std::collections::BTreeMap;

/// What the line of a change's facet has, if it is about one.
fn clue(change: &Change) -> Option<String> {
    let words: Vec<_> = change.description.splitn(3, ' ').collect();
    Some(match words[..] {
        ["the", "enumeration", rest] => {
            rest.strip_suffix("` is added")?.split_once('`')?.1.to_owned() + "\""
        }
        ["the", "maximum", _] => "max".to_owned(),
        ["the", "minimum", _] => "min".to_owned(),
        ["the", "pattern", _] => "pattern ".to_owned(),
        [facet, "changes", _] => format!("{facet} "),
        _ => return None,
    })
}

pub(super) fn refine(changes: &mut [Change]) {
    /// A type with more facets than this keeps its changes at its own line, and the work linear.
    const MOST_LINES: usize = 1000;
    let mut files = BTreeMap::<_, Vec<String>>::new();
    for change in changes {
        let Some(clue) = clue(change) else { continue };
        let lines = files.entry(change.file.clone()).or_insert_with(|| {
            read_text(&change.file)
                .unwrap_or_default()
                .lines()
                .map(|line| line.replace('\'', "\""))
                .collect()
        });
        for (offset, line) in lines.iter().skip(change.line - 1).take(MOST_LINES).enumerate() {
            if line.contains(&clue) && line.contains("value") {
                change.line += offset;
                break;
            } else if line.contains("/simpleType") || line.contains("restriction>") {
                break;
            }
        }
    }
}
