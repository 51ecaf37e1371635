//! The framing of RFC 5734.

use epp_types::frame;
use std::io::ErrorKind;
use tokio_util::bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};

const MESSAGES: [&[u8]; 3] = [b"<a/>", b"", b"<longer/>"];

fn stream() -> Vec<u8> {
    let mut bytes = Vec::new();
    MESSAGES.iter().for_each(|message| frame::write(&mut bytes, message).unwrap());
    bytes
}

#[test]
fn back_to_back_frames_come_apart_however_the_bytes_arrive() {
    assert!(stream().starts_with(b"\0\0\0\x08<a/>\0\0\0\x04"));
    for size in 1..=stream().len() {
        let mut codec = frame::Codec::new(9);
        let mut buffer = BytesMut::new();
        let mut found = Vec::new();
        for chunk in stream().chunks(size) {
            buffer.extend_from_slice(chunk);
            found.extend(std::iter::from_fn(|| codec.decode(&mut buffer).unwrap()));
        }
        assert_eq!(found, MESSAGES);
        MESSAGES.iter().for_each(|message| codec.encode(message, &mut buffer).unwrap());
        assert_eq!(buffer, stream());
    }
}

#[test]
fn a_stream_may_end_between_frames_and_nowhere_else() {
    for end in 0..=stream().len() {
        let mut rest = &stream()[..end];
        let all: Result<Vec<_>, _> =
            std::iter::from_fn(|| frame::read(&mut rest, 9).transpose()).collect();
        let whole = [0, 8, 12, 25].iter().position(|boundary| *boundary == end);
        assert_eq!(
            all.map(|all| all.len()).map_err(|error| error.kind()),
            whole.ok_or(ErrorKind::UnexpectedEof)
        );
    }
}

#[test]
fn an_impossible_length_is_refused_from_the_header_alone() {
    for (header, cause) in [
        ([0, 0, 0, 3], "less than"),
        ([0, 0, 0, 14], "limit is 9"),
        ([255; 4], "limit"),
        (*b"<epp", "has XML"),
    ] {
        assert!(frame::split(&header, 9).unwrap_err().to_string().contains(cause));
        assert_eq!(frame::read(&mut &header[..], 9).unwrap_err().kind(), ErrorKind::InvalidData);
    }
}
