//! What a whole log is stored as: UTF-16, which is read as UTF-8, or a format that is not text.

use std::io::{self, ErrorKind, Read};

/// A format that no stage can look into.
pub(super) struct Container {
    pub magic: &'static [u8],
    pub name: &'static str,
    /// How to get text from it.
    pub remedy: &'static str,
}

const fn container(magic: &'static [u8], name: &'static str, remedy: &'static str) -> Container {
    Container { magic, name, remedy }
}

const EXPORT: &str = "export the frames of its TCP stream, as with Wireshark's Follow TCP Stream \
    (saved as Raw) or `tcpflow -r`";
const EXTRACT: &str = "unpack it, and give the files in it";

pub(super) const CONTAINERS: &[Container] = &[
    container(b"\x1f\x8b\x08", "gzip data", "unpack it with `gzip -dc`"),
    container(b"\xfd7zXZ\0", "xz data", "unpack it with `xz -dc`"),
    container(b"\x28\xb5\x2f\xfd", "zstd data", "unpack it with `zstd -dc`"),
    container(b"\x04\x22\x4d\x18", "lz4 data", "unpack it with `lz4 -dc`"),
    container(b"BZh91AY&SY", "bzip2 data", "unpack it with `bzip2 -dc`"),
    container(b"PK\x03\x04", "a zip archive", EXTRACT),
    container(b"7z\xbc\xaf\x27\x1c", "a 7z archive", EXTRACT),
    container(b"ustar\x0000", "a tar archive", EXTRACT),
    container(b"ustar  \0", "a tar archive", EXTRACT),
    container(b"\xd4\xc3\xb2\xa1", "a pcap capture", EXPORT),
    container(b"\xa1\xb2\xc3\xd4", "a pcap capture", EXPORT),
    container(b"\x4d\x3c\xb2\xa1", "a pcap capture", EXPORT),
    container(b"\xa1\xb2\x3c\x4d", "a pcap capture", EXPORT),
    container(b"\x4d\x3c\x2b\x1a", "a pcapng capture", EXPORT),
    container(b"\x1a\x2b\x3c\x4d", "a pcapng capture", EXPORT),
    container(b"SQLite format 3\0", "an SQLite database", "export its rows as text"),
    container(b"LPKSHHRH", "a systemd journal", "print it with `journalctl --file`"),
    container(b"%PDF-1.", "a PDF document", "give the text that it was made from"),
    container(b"\xff\xfe\0\0", "UTF-32", "save it as UTF-8"),
    container(b"\0\0\xfe\xff", "UTF-32", "save it as UTF-8"),
];

/// Where a pcapng capture has its magic number.
const PCAPNG_MAGIC_AT: usize = 8;

/// The container that `bytes` starts with.
pub(super) fn container_of(bytes: &[u8]) -> Option<&'static Container> {
    let start = match bytes {
        [b'\n', b'\r', b'\r', b'\n', ..] => bytes.get(PCAPNG_MAGIC_AT..)?,
        // The digit is the size of its blocks.
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => b"BZh91AY&SY",
        _ => bytes,
    };
    CONTAINERS.iter().find(|container| start.starts_with(container.magic))
}

/// The byte order of UTF-16.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Utf16 {
    Little,
    Big,
}

impl Utf16 {
    /// By its mark, or else by the zeros in its first characters.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let is_ascii_in = |order: &Self| {
            let units = bytes.as_chunks().0.iter().take(SNIFFED / 2);
            let is_ascii = |pair: &&[u8; 2]| matches!(order.unit(**pair), 9..=126);
            units.filter(is_ascii).count() >= SNIFFED / 2 - 2
        };
        match bytes {
            [0xff, 0xfe, ..] => Some(Self::Little),
            [0xfe, 0xff, ..] => Some(Self::Big),
            _ => [Self::Little, Self::Big].into_iter().find(is_ascii_in),
        }
    }

    pub fn unit(self, pair: [u8; 2]) -> u16 {
        match self {
            Self::Little => u16::from_le_bytes(pair),
            Self::Big => u16::from_be_bytes(pair),
        }
    }

    pub fn encode(self, utf8: &[u8]) -> Vec<u8> {
        let pair = match self {
            Self::Little => u16::to_le_bytes,
            Self::Big => u16::to_be_bytes,
        };
        String::from_utf8_lossy(utf8).encode_utf16().flat_map(pair).collect()
    }

    /// How many bytes a character takes.
    pub fn length_of(character: char) -> usize {
        2 * character.len_utf16()
    }

    /// The character that `bytes` starts with, unless it is cut off.
    pub fn character(self, bytes: &[u8]) -> Option<char> {
        let mut units = bytes.as_chunks().0.iter().map(|pair| self.unit(*pair)).peekable();
        if matches!(units.peek()?, 0xd800..0xdc00) && bytes.len() < 4 {
            return None;
        }
        Some(char::decode_utf16(units).next()?.unwrap_or(char::REPLACEMENT_CHARACTER))
    }
}

/// So many bytes tell the encoding.
const SNIFFED: usize = 16;
/// So many characters in a row that would be ASCII in another encoding are no UTF-16 text.
const MOST_ODD_CHARACTERS: usize = 16;

/// A log as bytes that are ASCII where its text is.
pub(super) struct Decoder<R> {
    input: R,
    is_sniffed: bool,
    utf16: Option<Utf16>,
    /// What has been read and not decoded, and what has been decoded and not given out.
    undecoded: Vec<u8>,
    decoded: io::Cursor<Vec<u8>>,
    odd_characters: usize,
}

impl<R: Read> Decoder<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            is_sniffed: false,
            utf16: None,
            undecoded: Vec::new(),
            decoded: io::Cursor::default(),
            odd_characters: 0,
        }
    }

    /// The byte order, if the log has turned out to be UTF-16.
    pub fn utf16(&self) -> Option<Utf16> {
        self.utf16
    }

    fn sniff(&mut self) -> io::Result<()> {
        let missing = SNIFFED.saturating_sub(self.undecoded.len());
        self.input.by_ref().take(missing as u64).read_to_end(&mut self.undecoded)?;
        if let Some(Container { name, remedy, .. }) = container_of(&self.undecoded) {
            return Err(io::Error::new(ErrorKind::InvalidData, format!("it is {name}; {remedy}")));
        }
        self.is_sniffed = true;
        self.utf16 = Utf16::of(&self.undecoded);
        if self.utf16.is_none() {
            self.decoded = io::Cursor::new(std::mem::take(&mut self.undecoded));
        }
        Ok(())
    }

    fn decode(&mut self, order: Utf16) -> io::Result<()> {
        let mut text = String::with_capacity(self.undecoded.len());
        let mut used = 0;
        while let Some(character) = order.character(&self.undecoded[used..]) {
            let [high, low] =
                order.unit([self.undecoded[used], self.undecoded[used + 1]]).to_be_bytes();
            let is_odd = matches!((high, low), (9..=126, 0 | 9..=126));
            self.odd_characters = if is_odd { self.odd_characters + 1 } else { 0 };
            if self.odd_characters > MOST_ODD_CHARACTERS {
                let cause =
                    "it starts as UTF-16 and goes on in another encoding; save each part as UTF-8";
                return Err(io::Error::new(ErrorKind::InvalidData, cause));
            }
            text.push(character);
            used += Utf16::length_of(character);
        }
        self.undecoded.drain(..used);
        self.decoded = io::Cursor::new(text.into_bytes());
        Ok(())
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.is_sniffed {
            self.sniff()?;
        }
        loop {
            let count = self.decoded.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let Some(order) = self.utf16 else { return self.input.read(buffer) };
            if order.character(&self.undecoded).is_none() {
                let count = self.input.read(buffer)?;
                if count == 0 && self.undecoded.is_empty() {
                    return Ok(0);
                } else if count == 0 {
                    // The log ends inside a character.
                    self.undecoded = order.encode("\u{fffd}".as_bytes());
                }
                self.undecoded.extend_from_slice(&buffer[..count]);
            }
            self.decode(order)?;
        }
    }
}
