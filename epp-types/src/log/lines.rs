//! Lines and columns. LF, CRLF and a lone CR each end a line.

use std::ops::Range;

/// Each line, with its line end.
pub(super) fn ranges(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end;
        end += first(&text[start..]).len();
        end += match text[end..] {
            [] => 0,
            [b'\r', b'\n', ..] => 2,
            // Text that was converted twice has CR CR LF, which editors count as one line end.
            [b'\r', b'\r', b'\n', ..] => 3,
            _ => 1,
        };
        (end > start).then_some(start..end)
    })
}

/// The first line, without its line end.
pub(super) fn first(text: &[u8]) -> &[u8] {
    &text[..memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())]
}

/// What follows the last line end.
pub(super) fn last(text: &[u8]) -> &[u8] {
    &text[memchr::memrchr2(b'\n', b'\r', text).map_or(0, |at| at + 1)..]
}

/// A stretch of `text` without the white space around it.
pub(super) fn trimmed(text: &[u8], range: Range<usize>) -> Range<usize> {
    let inside = &text[range.clone()];
    let start = range.end - inside.trim_ascii_start().len();
    start..start + inside.trim_ascii().len()
}

/// The bytes as text with the same offsets.
pub(super) fn as_text(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    text.into()
}

/// Where a short `part` first stands. In a line, that is found before `memmem` has been set up.
#[inline]
pub(super) fn find(text: &[u8], part: &[u8]) -> Option<usize> {
    if text.len() > 512 {
        return memchr::memmem::find(text, part);
    }
    memchr::memchr_iter(*part.first()?, text).find(|at| text[*at..].starts_with(part))
}

#[inline]
pub(super) fn contains(text: &[u8], part: &[u8]) -> bool {
    find(text, part).is_some()
}

/// A place in a log. Both numbers count from 1, and the column counts characters.
#[derive(Debug, Clone, Copy)]
pub(super) struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    /// The place after `text`, which starts here.
    pub fn after(self, text: &[u8]) -> Self {
        let last_line = last(text);
        let characters = if last_line.is_ascii() {
            last_line.len()
        } else {
            last_line.iter().filter(|byte| **byte & 0xc0 != 0x80).count()
        };
        if last_line.len() == text.len() {
            return Self { line: self.line, column: self.column + characters };
        }
        let ends = match memchr::memchr(b'\r', text) {
            Some(_) => ranges(&text[..text.len() - last_line.len()]).count(),
            None => memchr::memchr_iter(b'\n', text).count(),
        };
        Self { line: self.line + ends, column: 1 + characters }
    }
}
