//! Steps over and compares short runs of bytes, eight at a time.
//!
//! Each function here saves measurable instructions; `docs/performance.md` has the counts. Each
//! gives the same result as a loop over single bytes, and the test below checks that.

use super::class;

/// Where the run of bytes of these classes ends.
#[inline(always)]
pub fn end_of(bytes: &[u8], mut at: usize, classes: u8) -> usize {
    // One bounds check for eight bytes.
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk::<8>) {
        if let Some(index) = chunk.iter().position(|byte| class::of(*byte) & classes == 0) {
            return at + index;
        }
        at += 8;
    }
    while at < bytes.len() && class::of(bytes[at]) & classes != 0 {
        at += 1;
    }
    at
}

/// Where the printable ASCII bytes of a class with `N` gaps end, or up to seven bytes before.
#[inline]
fn past_ascii<const CLASS: u8, const N: usize>(bytes: &[u8], mut at: usize) -> usize {
    let class::AsciiRange { least, gaps: stops } = const { class::ascii_range::<N>(CLASS) };
    let each = |byte: u8| u64::from_le_bytes([byte; 8]);
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        // Three steps set the top bit of each byte that ends the run: a byte that is not ASCII has
        // it already, one below `least` gets it by subtraction, and a stop becomes 0 by XOR and then
        // gets it by subtraction. A borrow may mark later bytes too, so only the first mark counts.
        let word = u64::from_le_bytes(*chunk);
        let outside = word | word.wrapping_sub(each(least));
        let stop = |found, stop: &u8| found | (word ^ each(*stop)).wrapping_sub(each(1));
        match stops.iter().fold(outside, stop) & each(0x80) {
            0 => at += 8,
            found => return at + found.trailing_zeros() as usize / 8,
        }
    }
    at
}

/// Where spaces end, or up to seven bytes before. Indentation goes eight at a time.
#[inline]
fn past_spaces(bytes: &[u8], mut at: usize) -> usize {
    while let Some(word) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        match u64::from_le_bytes(*word) ^ u64::from_le_bytes([b' '; 8]) {
            0 => at += 8,
            other => return at + other.trailing_zeros() as usize / 8,
        }
    }
    at
}

/// Where white space ends.
#[inline(always)]
pub fn end_of_blank(bytes: &[u8], mut at: usize) -> usize {
    match bytes.get(at..at + 2) {
        Some([b'<', _]) => return at,
        Some([b'\n', _]) => at += 1,
        Some(b"\r\n") => at += 2,
        _ => {}
    }
    at = past_spaces(bytes, at);
    if bytes.get(at) == Some(&b'<') { at } else { end_of(bytes, at, class::BLANK) }
}

/// The end of plain text.
#[derive(Clone, Copy)]
pub struct TextEnd {
    pub end: usize,
    /// Whether the text is known to be ASCII without white space.
    pub is_word: bool,
}

/// Where the plain text at `at` ends.
#[inline(always)]
pub fn end_of_text(bytes: &[u8], at: usize) -> TextEnd {
    let skipped = if bytes.get(at) == Some(&b'\n') {
        past_spaces(bytes, at + 1)
    } else {
        let word_end = past_ascii::<{ class::WORD }, 3>(bytes, at);
        if bytes.get(word_end) == Some(&b'<') {
            return TextEnd { end: word_end, is_word: true };
        }
        past_ascii::<{ class::TEXT }, 3>(bytes, word_end)
    };
    let is_at_markup = bytes.get(skipped) == Some(&b'<');
    let end = if is_at_markup { skipped } else { end_of(bytes, skipped, class::TEXT) };
    TextEnd { end, is_word: false }
}

/// Where the plain part of an attribute's value ends.
#[inline]
pub fn end_of_value(bytes: &[u8], at: usize) -> usize {
    end_of(bytes, past_ascii::<{ class::VALUE }, 4>(bytes, at), class::VALUE)
}

/// `left == right` without a call to `memcmp`, which is slow for short names. The first and the
/// last `N` bytes, which may overlap, cover the whole.
#[inline(always)]
pub fn same_bytes(left: &[u8], right: &[u8]) -> bool {
    fn ends<const N: usize>(left: &[u8], right: &[u8]) -> bool {
        left.first_chunk::<N>() == right.first_chunk::<N>()
            && left.last_chunk::<N>() == right.last_chunk::<N>()
    }
    left.len() == right.len()
        && match left.len() {
            0 => true,
            1 => left[0] == right[0],
            2..4 => ends::<2>(left, right),
            4..8 => ends::<4>(left, right),
            8..16 => ends::<8>(left, right),
            _ => left == right,
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_gives_what_a_plain_loop_gives() {
        let plain = |bytes: &[u8], classes| {
            bytes.iter().take_while(|byte| class::of(**byte) & classes != 0).count()
        };
        for (filler, length) in
            [b' ', b'a'].into_iter().flat_map(|filler| (1..20).map(move |length| (filler, length)))
        {
            let alike = vec![filler; length];
            for (at, odd) in (0..length).flat_map(|at| (0..=u8::MAX).map(move |odd| (at, odd))) {
                let mut bytes = alike.clone();
                bytes[at] = odd;
                assert_eq!(end_of_blank(&bytes, 0), plain(&bytes, class::BLANK));
                assert_eq!(end_of_text(&bytes, 0).end, plain(&bytes, class::TEXT));
                assert_eq!(end_of_value(&bytes, 0), plain(&bytes, class::VALUE));
                assert_eq!(same_bytes(&bytes, &alike), odd == filler);
            }
        }
    }
}
