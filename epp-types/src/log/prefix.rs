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

/// How much of `model` and of `line` have the same shape.
fn common(model: &[u8], line: &[u8]) -> (usize, usize) {
    let (mut m, mut l) = (0, 0);
    while let Some(&byte) = model.get(m) {
        let (own, other) = if is_word(byte) {
            (run(&model[m..], is_word), run(&line[l..], is_word))
        } else if is_space(byte) {
            (run(&model[m..], is_space), run(&line[l..], is_space))
        } else {
            // Padding comes and goes, as in `[INFO ]` and `[DEBUG]`.
            let padding = run(&line[l..], is_space);
            (1, if line.get(l + padding) == Some(&byte) { padding + 1 } else { 0 })
        };
        if other == 0 && !is_space(byte) {
            break;
        }
        m += own;
        // Space after the prefix is the message's own indentation.
        l += if is_space(byte) && m == model.len() { own.min(other) } else { other };
    }
    (m, l)
}

/// The part of `head`, which stands before a message, that each of its lines has too.
pub(super) fn of<'a>(head: &'a [u8], second_line: &[u8]) -> Option<&'a [u8]> {
    let (shared, length) = common(head, second_line);
    let (prefix, rest) = (&head[..shared], second_line[length..].trim_ascii_start());
    let is_prefix = (shared == head.len() || rest.starts_with(b"<"))
        && self::length(prefix, second_line).is_some();
    (is_prefix && !prefix.trim_ascii().is_empty()).then_some(prefix)
}

/// This is how most prefixes differ. It runs for each line, so it passes over eight equal bytes at once.
fn differ_only_in_digits(a: &[u8], b: &[u8]) -> bool {
    let are_alike = |a: &[u8], b: &[u8]| {
        a.iter().zip(b).all(|(a, b)| a == b || (a.is_ascii_digit() && b.is_ascii_digit()))
    };
    let ((a, rest_of_a), (b, rest_of_b)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    a.iter().zip(b).all(|(a, b)| a == b || are_alike(a, b)) && are_alike(rest_of_a, rest_of_b)
}

/// The length of the prefix on a line, if the line has it.
pub(super) fn length(prefix: &[u8], line: &[u8]) -> Option<usize> {
    let is_closed = prefix.last().is_some_and(|last| !is_word(*last));
    if line.get(..prefix.len()).is_some_and(|own| {
        if is_closed { differ_only_in_digits(prefix, own) } else { own == prefix }
    }) {
        return Some(prefix.len());
    }
    let (shared, length) = common(prefix, line);
    // Bare words or numbers have the shape of any text, so they must be the same.
    let is_marked = prefix.iter().any(u8::is_ascii_punctuation)
        || (prefix.ends_with(b" ") && prefix.iter().any(u8::is_ascii_digit));
    (is_marked && shared == prefix.len()).then_some(length)
}
