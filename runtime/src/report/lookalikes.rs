//! Characters that pass for others, as text from a web page or a word processor has them.

use crate::problem::{Audience, Hint, Problem, rules};

/// What a character is called, and what to do about it.
fn describe(c: char) -> Option<(&'static str, &'static str)> {
    const SPACE: &str = "replace it with a plain space";
    Some(match c {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("no-break space", SPACE),
        '\u{2000}'..='\u{200a}' | '\u{205f}' | '\u{3000}' => ("typographic space", SPACE),
        '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}' => ("character without width", "remove it"),
        '\u{2018}'..='\u{201f}' | '«' | '»' | '\u{2033}' => {
            ("curly quote", "replace it with a straight one, `\"`")
        }
        '\u{2010}'..='\u{2015}' | '\u{2212}' => ("typographic dash", "replace it with `-`"),
        _ => return None,
    })
}

/// Names such a character in the help, where one is the likely cause of the problem.
pub(super) fn explain(mut problem: Problem, source: &str) -> Problem {
    let suspects = match (problem.offset, &problem.found) {
        (Some(at), _) if problem.breaks(&rules::XML_SYNTAX) => {
            let near = source.get(at..source.floor_char_boundary(at + 80)).unwrap_or_default();
            near.split('>').next().unwrap_or_default()
        }
        (_, Some(found)) if !problem.breaks(&rules::VALUE_LENGTH) => found,
        _ => return problem,
    };
    // Among other letters beyond ASCII, it is probably meant.
    let odd = suspects.chars().filter(|c| !c.is_ascii());
    if odd.clone().all(|c| describe(c).is_some())
        && let Some(c) = odd.clone().next()
        && let Some((name, cure)) = describe(c)
    {
        let text = format!("it has a {name} (U+{:04X}): {cure}", u32::from(c));
        problem.wording.hints.insert(0, Hint { text, audience: Audience::Sender });
    }
    problem
}
