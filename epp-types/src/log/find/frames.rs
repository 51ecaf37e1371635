//! Messages in the frames of RFC 5734, whose headers may be wrong.

use super::extent::{self, Extent};
use crate::frame::HEADER;
use crate::log::encoding::Utf16;
use crate::rules;
use epp_runtime::report::Problem;

/// Enough bytes to tell whether a frame starts.
pub(super) const PEEK: usize = HEADER + 16;

/// What stands before a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::log) enum Framing {
    /// It is in text.
    None,
    /// A header with this length, which is right or cannot be judged.
    Header(u32),
    /// A header with a length that is not the message's and its own.
    Wrong { stated: u32, actual: usize },
    /// A header with its bytes in the wrong order.
    Reversed,
    /// No header, though the message beside it has one.
    Missing,
}

impl Framing {
    /// The length in its header, if the message starts with one.
    pub fn stated(self) -> Option<u32> {
        match self {
            Self::Header(stated) | Self::Wrong { stated, .. } => Some(stated),
            Self::None | Self::Reversed | Self::Missing => None,
        }
    }

    /// It is an error only where the header cuts the message, and so makes it invalid.
    pub fn problem(self) -> Option<Problem> {
        let problem = |summary: String| Problem::new(&rules::FRAME, summary);
        let problem = match self {
            Self::None | Self::Header(_) => return None,
            Self::Missing => problem("the frame header is missing".into()).as_warning(),
            Self::Reversed => {
                problem("the frame header has its bytes in the wrong order".into()).as_warning()
            }
            Self::Wrong { stated, actual } if stated as usize + HEADER == actual => {
                problem(format!(
                    "the frame header does not count its own four bytes: it says {stated}, and the frame has {actual}"
                ))
            }
            Self::Wrong { stated, actual } => {
                let problem = problem(format!(
                    "the frame header says {stated} bytes, and the frame has {actual}"
                ));
                if stated as usize > actual { problem.as_warning() } else { problem }
            }
        };
        Some(
            problem.help(
                "before each message, send its length in bytes plus 4, as four big-endian bytes",
            ),
        )
    }
}

/// The length in the header that `bytes` starts with, if XML follows it.
pub(super) fn stated_length(bytes: &[u8]) -> Option<u32> {
    let (header, rest) = bytes.split_first_chunk::<HEADER>()?;
    let start = rest[..rest.len().min(PEEK - HEADER)].trim_ascii_start();
    let is_xml = matches!(
        start,
        [b'<', b'?' | b'!' | b'A'..=b'z', ..]
            | [0xef, 0xbb, ..]
            | [0xff, 0xfe, ..]
            | [0xfe, 0xff, ..]
    );
    Some(u32::from_be_bytes(*header)).filter(|length| is_xml && (8..1 << 24).contains(length))
}

/// Where a message ends, and what its header has turned out to be.
pub(super) struct Frame {
    pub end: usize,
    pub framing: Framing,
}

/// Whether more bytes may follow the ones that are given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Supply {
    MayGoOn,
    Ended,
}

/// The frame that `bytes` starts with, unless that takes more bytes to tell. A frame that is cut off
/// ends where the next starts.
pub(super) fn measure(bytes: &[u8], stated: u32, supply: Supply) -> Option<Frame> {
    let is_header = |at: &usize| {
        stated_length(&bytes[*at..]).is_some()
            && extent::may_start(bytes[at + HEADER..].trim_ascii_start())
    };
    let as_stated = |end: usize| Some(Frame { end, framing: Framing::Header(stated) });
    let claimed = stated as usize;
    let near = &bytes[..bytes.len().min(claimed)];
    let next = memchr::memchr_iter(0, near).filter(|at| *at >= HEADER).find(is_header);
    if next.is_none() && near.len() == claimed {
        let is_closed = near.trim_ascii_end().ends_with(b"epp>");
        if is_closed
            || Utf16::of(&near[HEADER..]).is_some()
            || stated_length(&bytes[claimed..]).is_some()
        {
            return as_stated(claimed);
        }
    }
    let next =
        next.or_else(|| memchr::memchr_iter(0, bytes).filter(|at| *at >= HEADER).find(is_header));
    let content = &bytes[HEADER..next.unwrap_or(bytes.len())];
    let is_all = supply == Supply::Ended || next.is_some();
    let wrong = |end: usize| {
        // A line end after the message may be inside the frame.
        let spaces = bytes[end..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        let actual = if (end..=end + spaces).contains(&(claimed + HEADER)) {
            claimed + HEADER
        } else {
            end + spaces
        };
        Some(Frame { end: actual, framing: Framing::Wrong { stated, actual } })
    };
    match extent::of(content) {
        Extent::Whole(length) if HEADER + length > claimed => wrong(HEADER + length),
        Extent::Whole(_) if HEADER + content.len() >= claimed => as_stated(claimed),
        Extent::Whole(length) if is_all => wrong(HEADER + length),
        Extent::Cut(length) => as_stated(HEADER + length),
        // A length that is too short may split a secret, so the stray text goes with the frame.
        Extent::Open(length) if is_all => as_stated(HEADER + length),
        _ if is_all => as_stated(HEADER + content.len()),
        _ => None,
    }
}
