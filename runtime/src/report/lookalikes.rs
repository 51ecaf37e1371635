//! Characters that pass for others, as text from a web page or a word processor has them.

use crate::problem::{Audience, Hint, Problem, rules};

/// What a character is called, and what to do about it.
struct Lookalike {
    name: &'static str,
    cure: &'static str,
}

fn lookalike(character: char) -> Option<Lookalike> {
    let space = |name| Lookalike { name, cure: "replace it with a plain space" };
    Some(match character {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => space("no-break space"),
        '\u{2000}'..='\u{200a}' | '\u{205f}' | '\u{3000}' => space("typographic space"),
        '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}' => {
            Lookalike { name: "character without width", cure: "remove it" }
        }
        '\u{2018}'..='\u{201f}' | '«' | '»' | '\u{2033}' => {
            Lookalike { name: "curly quote", cure: "replace it with a straight one, `\"`" }
        }
        '\u{2010}'..='\u{2015}' | '\u{2212}' => {
            Lookalike { name: "typographic dash", cure: "replace it with `-`" }
        }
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
    let mut beyond_ascii = suspects.chars().filter(|character| !character.is_ascii());
    if let Some(first) = beyond_ascii.next()
        && let Some(Lookalike { name, cure }) = lookalike(first)
        && beyond_ascii.all(|character| lookalike(character).is_some())
    {
        let text = format!("it has a {name} (U+{:04X}): {cure}", u32::from(first));
        problem.wording.hints.insert(0, Hint { text, audience: Audience::Sender });
    }
    problem
}
