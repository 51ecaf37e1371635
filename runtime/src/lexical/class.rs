//! Classes of bytes. For the short texts of EPP, one look-up for each byte beats vector searches.

/// White space.
pub const BLANK: u8 = 1;
/// An ASCII character of a name, but the colon.
pub const NAME: u8 = 2;
/// A byte that stands for itself in text.
pub const TEXT: u8 = 4;
/// A byte that stands for itself in an attribute's value, and is no quote.
pub const VALUE: u8 = 8;
/// A byte that is written without an escape, in text and in attributes.
pub const UNESCAPED: u8 = 16;
/// A byte that no white-space rule changes.
pub const SOLID: u8 = 32;
/// An ASCII byte that is both [`TEXT`] and [`SOLID`].
pub const WORD: u8 = 64;
/// Any byte but a tab or a line end.
pub const FLAT: u8 = 128;

static CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut index = 0;
    while index < 256 {
        let byte = index as u8;
        let is_blank = matches!(byte, b' ' | b'\t' | b'\n' | b'\r');
        // 0xEF leads U+FFFE and U+FFFF, which XML cannot carry.
        classes[index] = (BLANK * is_blank as u8)
            | (NAME * (byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b'_')) as u8)
            | (TEXT * !matches!(byte, ..b'\t' | 0x0b..b' ' | b'<' | b'&' | b']' | 0xef) as u8)
            | (VALUE * !matches!(byte, ..b' ' | b'<' | b'&' | b'"' | b'\'' | 0xef) as u8)
            // 0xC2 leads the C1 control characters.
            | (UNESCAPED * !matches!(byte, ..b' ' | b'<' | b'&' | b'>' | b'"' | 0x7f | 0xc2) as u8)
            | (SOLID * !is_blank as u8)
            | (FLAT * (!is_blank || byte == b' ') as u8);
        classes[index] |=
            WORD * (byte.is_ascii() && classes[index] & (TEXT | SOLID) == TEXT | SOLID) as u8;
        index += 1;
    }
    classes
};

/// The classes of a byte.
#[inline]
pub fn of(byte: u8) -> u8 {
    CLASSES[usize::from(byte)]
}

/// The classes that every byte of `text` is of.
#[inline(always)]
pub fn shared(text: impl AsRef<[u8]>) -> u8 {
    let text = text.as_ref();
    let of_chunk = |chunk: &[u8; 4]| (of(chunk[0]) & of(chunk[1])) & (of(chunk[2]) & of(chunk[3]));
    // The last four bytes may overlap the others, which spares a loop for the rest.
    match text.last_chunk() {
        Some(last) => {
            let (chunks, _) = text.as_chunks();
            chunks.iter().fold(of_chunk(last), |shared, chunk| shared & of_chunk(chunk))
        }
        None => text.iter().fold(u8::MAX, |shared, byte| shared & of(*byte)),
    }
}

/// Whether every byte of `text` is of `class`.
#[inline]
pub fn all(text: impl AsRef<[u8]>, class: u8) -> bool {
    shared(text) & class != 0
}

/// The printable ASCII bytes of a class, as a range with `N` exceptions.
pub struct AsciiRange<const N: usize> {
    /// The first printable byte of the class.
    pub least: u8,
    /// The ASCII bytes after `least` that are not of the class.
    pub gaps: [u8; N],
}

/// The printable ASCII bytes of `class`, which must have exactly `N` gaps.
pub const fn ascii_range<const N: usize>(class: u8) -> AsciiRange<N> {
    let least = if CLASSES[b' ' as usize] & class == 0 { b'!' } else { b' ' };
    let mut gaps = [0; N];
    let mut count = 0;
    let mut byte = least;
    while byte.is_ascii() {
        if CLASSES[byte as usize] & class == 0 {
            gaps[count] = byte;
            count += 1;
        }
        byte += 1;
    }
    assert!(count == N);
    AsciiRange { least, gaps }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_of_a_text_has_a_say_in_its_classes() {
        assert_eq!(shared(""), u8::MAX);
        for length in 1..=17 {
            assert_eq!(shared(vec![b'a'; length]), of(b'a'));
            for (at, odd) in (0..length).flat_map(|at| [(at, b'&'), (at, b' ')]) {
                let mut text = vec![b'a'; length];
                text[at] = odd;
                let expected = if length == 1 { of(odd) } else { of(b'a') & of(odd) };
                assert_eq!(shared(text), expected, "byte {at} of {length}");
            }
        }
    }
}
