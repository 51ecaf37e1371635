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
    let is_inside = |at: usize| {
        is_word(text[at])
            || (at > 0
                && matches!(text[at..], [b'-' | b'_' | b'/' | b'.', next, ..] if is_word(next)))
    };
    (0..text.len()).take_while(|at| is_inside(*at)).count()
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
    let is_prefix = (prefix.len() == head.len() || rest.starts_with(b"<"))
        && length(prefix, later_line).is_some();
    (is_prefix && !prefix.trim_ascii().is_empty()).then_some(prefix)
}

/// This is how most prefixes differ. It runs for each line, so it passes over eight equal bytes at once.
pub(super) fn differ_only_in_digits(model: &[u8], line: &[u8]) -> bool {
    let are_alike = |a: &[u8], b: &[u8]| {
        a.iter().zip(b).all(|(a, b)| a == b || (a.is_ascii_digit() && b.is_ascii_digit()))
    };
    let (model_chunks, model_rest) = model.as_chunks::<8>();
    let (line_chunks, line_rest) = line.as_chunks::<8>();
    model_chunks.iter().zip(line_chunks).all(|(a, b)| a == b || are_alike(a, b))
        && are_alike(model_rest, line_rest)
}

/// Whether a line starts with the prefix, but for some digits.
pub(super) fn is_in_step(prefix: &[u8], line: &[u8]) -> bool {
    let is_closed = prefix.last().is_some_and(|last| !is_word(*last));
    let is_same = |start: &[u8]| {
        if is_closed { differ_only_in_digits(prefix, start) } else { start == prefix }
    };
    line.get(..prefix.len()).is_some_and(is_same)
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
