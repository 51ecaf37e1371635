//! Steps over and compares short runs of bytes, eight at a time.
//!
//! These are the tricks that an instruction count repays; `docs/performance.md` has the counts.
//! Each gives just what a loop over single bytes would, and the tests below hold it to that.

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
    let (least, stops) = const { class::gaps::<N>(CLASS) };
    let each = |byte: u8| u64::from_le_bytes([byte; 8]);
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        // A byte's top bit is set if it is not ASCII, and by a subtraction if it is below `least` or,
        // after the XOR, was a stop. A borrow may set later ones too, so only the first counts.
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

/// Where plain text ends, and whether it is one ASCII word.
#[inline(always)]
pub fn end_of_text(bytes: &[u8], at: usize) -> (usize, bool) {
    let line = if bytes.get(at) == Some(&b'\n') {
        past_spaces(bytes, at + 1)
    } else {
        match past_ascii::<{ class::WORD }, 3>(bytes, at) {
            word if bytes.get(word) == Some(&b'<') => return (word, true),
            word => past_ascii::<{ class::TEXT }, 3>(bytes, word),
        }
    };
    (if bytes.get(line) == Some(&b'<') { line } else { end_of(bytes, line, class::TEXT) }, false)
}

/// Where the plain part of an attribute's value ends.
#[inline]
pub fn end_of_value(bytes: &[u8], at: usize) -> usize {
    end_of(bytes, past_ascii::<{ class::VALUE }, 4>(bytes, at), class::VALUE)
}

/// `a == b` without a call to `memcmp`, which costs more than a name is long. Two loads that may
/// overlap cover each.
#[inline(always)]
pub fn same_bytes(a: &[u8], b: &[u8]) -> bool {
    fn ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk::<N>() && a.last_chunk::<N>() == b.last_chunk::<N>()
    }
    a.len() == b.len()
        && match a.len() {
            0 => true,
            1 => a[0] == b[0],
            2..4 => ends::<2>(a, b),
            4..8 => ends::<4>(a, b),
            8..16 => ends::<8>(a, b),
            _ => a == b,
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_gives_what_a_plain_loop_gives() {
        let plain = |bytes: &[u8], own| {
            bytes.iter().take_while(|byte| class::of(**byte) & own != 0).count()
        };
        for (filler, length) in
            [b' ', b'a'].into_iter().flat_map(|filler| (1..20).map(move |n| (filler, n)))
        {
            let alike = vec![filler; length];
            for (at, odd) in (0..length).flat_map(|at| (0..=u8::MAX).map(move |odd| (at, odd))) {
                let mut bytes = alike.clone();
                bytes[at] = odd;
                assert_eq!(end_of_blank(&bytes, 0), plain(&bytes, class::BLANK));
                assert_eq!(end_of_text(&bytes, 0).0, plain(&bytes, class::TEXT));
                assert_eq!(end_of_value(&bytes, 0), plain(&bytes, class::VALUE));
                assert_eq!(same_bytes(&bytes, &alike), odd == filler);
            }
        }
    }
}
