//! The framing of RFC 5734: each message follows four bytes that give its length, theirs included.
//!
//! [`split`] and [`encode`] do no I/O. [`read`] and [`write()`] are for `std::io`, and with the
//! feature `tokio` there is a `Codec`. A `limit` is the most bytes in a message, such as
//! [`Limits::size`](crate::Limits). After an error, the stream is out of step: close it.
//!
//! ```
//! use epp_types::frame;
//!
//! let mut received = frame::encode("<epp/>")?;
//! received.extend([0, 0]);
//! let (message, rest) = frame::split(&received, 1000)?.unwrap();
//! assert_eq!((message, frame::split(rest, 1000)?), (&b"<epp/>"[..], None));
//! # Ok::<(), std::io::Error>(())
//! ```

use std::io::{self, ErrorKind, Read, Write};

pub(crate) const HEADER: usize = 4;

/// The length of the message that follows a header.
fn length(header: [u8; HEADER], limit: usize) -> io::Result<usize> {
    let total = u32::from_be_bytes(header) as usize;
    let cause = match total.checked_sub(HEADER) {
        Some(length) if length <= limit => return Ok(length),
        Some(_) if header[0] == b'<' => {
            "the stream has XML where a frame's length should be".to_owned()
        }
        Some(_)
            if [b"HTTP", b"GET ", b"POST", b"HEAD", b"PUT ", b"OPTI", b"CONN", b"PRI "]
                .contains(&&header) =>
        {
            "the peer speaks HTTP, and not EPP over TCP".to_owned()
        }
        Some(_) if matches!(header, [0x15 | 0x16, 3, ..]) => {
            "the peer speaks TLS, and this stream does not".to_owned()
        }
        Some(length) => {
            format!("a frame has a message of {length} bytes, and the size limit is {limit}")
        }
        None => {
            format!("a frame's length is {total}, which is less than the four bytes that give it")
        }
    };
    Err(io::Error::new(ErrorKind::InvalidData, cause))
}

fn cut() -> io::Error {
    io::Error::new(ErrorKind::UnexpectedEof, "the stream ends inside a frame")
}

/// The first message in `buffer` and what follows it; `None` until that message is whole.
///
/// # Errors
///
/// `InvalidData` for a length under four or past the limit, as soon as its four bytes are there.
pub fn split(buffer: &[u8], limit: usize) -> io::Result<Option<(&[u8], &[u8])>> {
    let Some((header, rest)) = buffer.split_first_chunk() else { return Ok(None) };
    Ok(rest.split_at_checked(length(*header, limit)?))
}

/// A message with its header.
///
/// # Errors
///
/// `InvalidInput` if the frame would have 4 GiB or more.
pub fn encode(message: impl AsRef<[u8]>) -> io::Result<Vec<u8>> {
    let message = message.as_ref();
    let total = u32::try_from(message.len() + HEADER)
        .map_err(|_| io::Error::new(ErrorKind::InvalidInput, "a frame cannot hold 4 GiB"))?;
    Ok([&total.to_be_bytes(), message].concat())
}

/// Reads one message; `None` if the stream ends before another starts.
///
/// Memory grows with the bytes that arrive, and not with the length that is announced.
///
/// # Errors
///
/// The stream's error, `UnexpectedEof` if it ends inside a frame, or an error of [`split`].
pub fn read(stream: &mut (impl Read + ?Sized), limit: usize) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    if stream.take(HEADER as u64).read_to_end(&mut bytes)? == 0 {
        return Ok(None);
    }
    let length = length(*bytes.first_chunk().ok_or_else(cut)?, limit)?;
    bytes.clear();
    if stream.take(length as u64).read_to_end(&mut bytes)? < length {
        Err(cut())
    } else {
        Ok(Some(bytes))
    }
}

/// Writes one message in one piece, as some servers need it, and flushes the stream.
///
/// # Errors
///
/// The stream's error, or the error of [`encode`].
pub fn write(stream: &mut (impl Write + ?Sized), message: impl AsRef<[u8]>) -> io::Result<()> {
    stream.write_all(&encode(message)?)?;
    stream.flush()
}

#[cfg(feature = "tokio")]
pub use codec::Codec;

#[cfg(feature = "tokio")]
mod codec {
    use super::{HEADER, encode, split};
    use std::io;
    use tokio_util::bytes::{Buf, BytesMut};
    use tokio_util::codec::{Decoder, Encoder};

    /// Frames for `tokio_util::codec::Framed`. By default it has the default size limit.
    #[derive(Debug, Clone, Copy)]
    pub struct Codec {
        limit: usize,
    }

    impl Codec {
        /// A codec that refuses a message of more than `limit` bytes.
        pub fn new(limit: usize) -> Self {
            Self { limit }
        }
    }

    impl Default for Codec {
        fn default() -> Self {
            Self::new(crate::Limits::default().size)
        }
    }

    impl Decoder for Codec {
        type Item = BytesMut;
        type Error = io::Error;

        fn decode(&mut self, buffer: &mut BytesMut) -> io::Result<Option<BytesMut>> {
            let length = split(buffer, self.limit)?.map(|(message, _)| message.len());
            Ok(length.map(|length| {
                buffer.advance(HEADER);
                buffer.split_to(length)
            }))
        }

        fn decode_eof(&mut self, buffer: &mut BytesMut) -> io::Result<Option<BytesMut>> {
            match self.decode(buffer)? {
                None if !buffer.is_empty() => Err(super::cut()),
                message => Ok(message),
            }
        }
    }

    impl<M: AsRef<[u8]>> Encoder<M> for Codec {
        type Error = io::Error;

        fn encode(&mut self, message: M, buffer: &mut BytesMut) -> io::Result<()> {
            buffer.extend_from_slice(&encode(message)?);
            Ok(())
        }
    }
}
