//! What a logger puts before each line. Its words and numbers change, and its shape does not.

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte >= 0x80
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

fn run(text: &[u8], test: fn(u8) -> bool) -> usize {
    text.iter().take_while(|byte| test(**byte)).count()
}

/// How much of a model and of a line have the same shape.
struct Common {
    of_model: usize,
    of_line: usize,
}

/// The length of the word that `text` starts with. A name such as `epp-worker` is one word.
fn word_length(text: &[u8]) -> usize {
    let mut length = run(text, is_word);
    while length > 0
        && matches!(text[length..], [b'-' | b'_' | b'/' | b'.', next, ..] if is_word(next))
    {
        length += 1 + run(&text[length + 1..], is_word);
    }
    length
}

fn common(model: &[u8], line: &[u8]) -> Common {
    let mut common = Common { of_model: 0, of_line: 0 };
    while let Some(&byte) = model.get(common.of_model) {
        let model_rest = &model[common.of_model..];
        let line_rest = &line[common.of_line..];
        let padding = run(line_rest, is_space);
        if is_space(byte) {
            let spaces = run(model_rest, is_space);
            // Space after the prefix is the message's own indentation.
            common.of_line +=
                if spaces == model_rest.len() { spaces.min(padding) } else { padding };
            common.of_model += spaces;
        } else if is_word(byte) && word_length(line_rest) > 0 {
            common.of_model += word_length(model_rest);
            common.of_line += word_length(line_rest);
        } else if !is_word(byte) && line_rest.get(padding) == Some(&byte) {
            // Padding comes and goes, as in `[INFO ]` and `[DEBUG]`.
            common.of_model += 1;
            common.of_line += padding + 1;
        } else {
            break;
        }
    }
    common
}

/// The part of `head`, which stands before a message, that a later line of it has too.
pub(super) fn shared<'a>(head: &'a [u8], later_line: &[u8]) -> Option<&'a [u8]> {
    if is_in_step(head, later_line) {
        return Some(head).filter(|head| !head.trim_ascii().is_empty());
    }
    let common = common(head, later_line);
    let prefix = &head[..common.of_model];
    let rest = later_line[common.of_line..].trim_ascii_start();
    // A piece of a long string may start anywhere in the message.
    let is_content = matches!(rest, [b'<' | b'\'', ..] | [b'b', b'\'', ..]);
    let is_prefix =
        (prefix.len() == head.len() || is_content) && length(prefix, later_line).is_some();
    (is_prefix && !prefix.trim_ascii().is_empty()).then_some(prefix)
}

/// Whether a line starts with the prefix, but for some digits. That is how most prefixes differ.
pub(super) fn is_in_step(prefix: &[u8], line: &[u8]) -> bool {
    compare_digits(prefix, line, |_| {})
}

/// As [`is_in_step`], and calls `changed` with the offset of each digit that differs.
pub(super) fn compare_digits(prefix: &[u8], line: &[u8], mut changed: impl FnMut(usize)) -> bool {
    const CHUNK: usize = 8;
    let Some(line) = line.get(..prefix.len()) else { return false };
    // A last word that has changed may also have grown.
    if prefix.last().is_none_or(|last| is_word(*last)) {
        return line == prefix;
    }
    let mut are_alike = |start: usize, expected: &[u8], found: &[u8]| {
        for (index, (expected, found)) in expected.iter().zip(found).enumerate() {
            if expected != found {
                if !expected.is_ascii_digit() || !found.is_ascii_digit() {
                    return false;
                }
                changed(start + index);
            }
        }
        true
    };
    // This runs for each line, so it passes over equal chunks at once.
    let (prefix_chunks, prefix_rest) = prefix.as_chunks::<CHUNK>();
    let (line_chunks, line_rest) = line.as_chunks::<CHUNK>();
    let has_equal_end = prefix.last_chunk::<CHUNK>().is_some_and(|end| line.ends_with(end));
    let mut chunks = prefix_chunks.iter().zip(line_chunks).enumerate();
    chunks.all(|(index, (expected, found))| {
        expected == found || are_alike(index * CHUNK, expected, found)
    }) && (has_equal_end || are_alike(prefix.len() - prefix_rest.len(), prefix_rest, line_rest))
}

/// The length of the prefix on a line, if the line has it.
pub(super) fn length(prefix: &[u8], line: &[u8]) -> Option<usize> {
    if is_in_step(prefix, line) {
        return Some(prefix.len());
    }
    let common = common(prefix, line);
    // Bare words or numbers have the shape of any text, so they must be the same.
    let is_marked = prefix.iter().any(u8::is_ascii_punctuation)
        || (prefix.last().copied().is_some_and(is_space) && prefix.iter().any(u8::is_ascii_digit));
    (is_marked && common.of_model == prefix.len()).then_some(common.of_line)
}

/// The words of a prefix, in which a date or a time is one.
pub(super) fn words(prefix: &[u8]) -> impl Iterator<Item = std::ops::Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + prefix[end..].iter().position(|byte| is_word(*byte))?;
        end = start + word_length(&prefix[start..]);
        while matches!(prefix[end - 1..], [b'0'..=b'9', b':' | b',', b'0'..=b'9', ..]) {
            end += 1 + word_length(&prefix[end + 1..]);
        }
        Some(start..end)
    })
}
