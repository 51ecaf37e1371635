//! Undoes the escapes of markup, and pads with spaces so that each offset stays the same.

/// The ways to escape one character, without the `\` or the `&` that starts them.
struct Escape {
    character: char,
    spellings: &'static [&'static str],
}

const BACKSLASH_ESCAPES: [Escape; 4] = [
    Escape { character: '<', spellings: &["u003c", "u003C"] },
    Escape { character: '>', spellings: &["u003e", "u003E"] },
    Escape { character: '/', spellings: &["/"] },
    Escape { character: '"', spellings: &["\""] },
];

/// Letter case does not count in these.
const REFERENCES: [Escape; 4] = [
    Escape { character: '<', spellings: &["lt;", "#60;", "#x3c;"] },
    Escape { character: '>', spellings: &["gt;", "#62;", "#x3e;"] },
    Escape { character: '"', spellings: &["quot;", "#34;", "#x22;"] },
    Escape { character: '\'', spellings: &["apos;", "#39;", "#x27;"] },
];

/// The character that an escape stands for, and the text after the escape.
struct Resolved<'a> {
    character: char,
    rest: &'a str,
}

/// `text` with its escaped markup made plain, at the same offsets. `None` if that changes nothing.
pub fn unescaped(text: &str) -> Option<String> {
    let plain = without_references(text);
    without_backslashes(plain.as_deref().unwrap_or(text)).or(plain)
}

/// Undoes the escapes of a JSON string, however often it was escaped.
fn without_backslashes(text: &str) -> Option<String> {
    let mut plain = String::new();
    let mut rest = text;
    while let Some(at) = rest.find('\\') {
        let written = rest[at..].trim_start_matches('\\');
        let known = BACKSLASH_ESCAPES.iter().find_map(|escape| {
            let rest =
                escape.spellings.iter().find_map(|spelling| written.strip_prefix(spelling))?;
            Some(Resolved { character: escape.character, rest })
        });
        let resolved = known.unwrap_or(Resolved { character: '\\', rest: written });
        let escape_length = rest.len() - at - resolved.rest.len();
        plain.push_str(&rest[..at]);
        push_padded(&mut plain, resolved.character, escape_length - 1);
        rest = resolved.rest;
    }
    (!plain.is_empty()).then(|| plain + rest).filter(|plain| plain != text)
}

/// Undoes the references of XML, however often it was escaped.
fn without_references(text: &str) -> Option<String> {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().filter(|first| first.len() < text.len())?.to_owned();
    for piece in pieces {
        let written = piece.trim_start_matches("amp;");
        let is_written = |spelling: &&&str| {
            written.get(..spelling.len()).is_some_and(|start| start.eq_ignore_ascii_case(spelling))
        };
        let known = REFERENCES.iter().find_map(|escape| {
            let spelling = escape.spellings.iter().find(is_written)?;
            Some(Resolved { character: escape.character, rest: &written[spelling.len()..] })
        });
        let Resolved { character, rest } =
            known.unwrap_or(Resolved { character: '&', rest: piece });
        push_padded(&mut plain, character, piece.len() - rest.len());
        plain.push_str(rest);
    }
    Some(plain).filter(|plain| plain != text)
}

/// The spaces go before a `<`, which must touch its name, and after any other character.
fn push_padded(plain: &mut String, character: char, padding: usize) {
    let spaces = std::iter::repeat_n(' ', padding);
    if character == '<' {
        plain.extend(spaces.chain([character]))
    } else {
        plain.extend([character].into_iter().chain(spaces))
    }
}
