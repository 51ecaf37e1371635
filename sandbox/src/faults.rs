//! What goes wrong on purpose, and when.

use crate::subject::{Object, Selector, Subject, Verb};
use epp_types::ResultCode;
use fastrand::Rng;
use std::{fmt, time::Duration};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The command is refused with this code, and not carried out.
    Code(ResultCode),
    /// The response comes late.
    Delay(Duration),
    /// Half of the frame is sent, and the connection drops.
    Cut,
    /// The frame is whole, and its XML is not.
    Malformed,
    /// The frame's header gives a length that no frame can have, and the connection drops.
    BadLength,
    /// The response's data is about another object.
    OtherName,
    DropBefore,
    DropAfter,
}

/// What a rule of the kind `any` picks from.
const ANY: [Fault; 10] = [
    Fault::Code(ResultCode::CommandFailed),
    Fault::Code(ResultCode::CommandFailedClosing),
    Fault::Code(ResultCode::SessionLimitExceeded),
    Fault::Delay(Duration::from_secs(1)),
    Fault::Cut,
    Fault::Malformed,
    Fault::BadLength,
    Fault::OtherName,
    Fault::DropBefore,
    Fault::DropAfter,
];

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Code(_) => f.write_str("this code"),
            Self::Delay(delay) => write!(f, "a delay of {delay:?}"),
            Self::Cut => f.write_str("the frame is cut"),
            Self::Malformed => f.write_str("the XML is malformed"),
            Self::BadLength => f.write_str("the frame has a wrong length"),
            Self::OtherName => f.write_str("the data is about another name"),
            Self::DropBefore => f.write_str("the connection drops first"),
            Self::DropAfter => f.write_str("the connection drops before the response"),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct FaultRule {
    pub selector: Selector,
    /// `None` picks any.
    pub fault: Option<Fault>,
    /// From 0 to 1.
    pub chance: f64,
    /// How often it strikes in all, if not without end.
    pub times: Option<u64>,
}

/// The rules, and how often each can still strike.
#[derive(Debug, Clone)]
pub(crate) struct Faults(pub Vec<FaultRule>);

impl Faults {
    /// The fault of the first rule that strikes.
    pub fn draw(&mut self, subject: &Subject, random: &mut Rng) -> Option<Fault> {
        let mut fitting = self.0.iter_mut().filter(|rule| {
            rule.times != Some(0)
                && rule.selector.matches(subject)
                && (rule.fault != Some(Fault::OtherName) || subject.verb.is_answered_with_name())
        });
        let rule = fitting.find(|rule| random.f64() < rule.chance)?;
        rule.times = rule.times.map(|times| times - 1);
        rule.fault.or_else(|| {
            let noticeable = ANY.into_iter().filter(|fault| is_noticeable(*fault, subject));
            random.choice(noticeable.collect::<Vec<_>>())
        })
    }
}

/// A server may pick a new contact's ID (RFC 5733 3.2.1), so no client could tell that fault.
fn is_noticeable(fault: Fault, subject: &Subject) -> bool {
    let creates_contact = subject.verb == Verb::Create && subject.object == Some(Object::Contact);
    fault != Fault::OtherName || (subject.verb.is_answered_with_name() && !creates_contact)
}

/// The response with another name in its data, if it has data. The name is the data's first text.
pub(crate) fn with_other_name(xml: &str, subject: &Subject) -> Option<String> {
    // The session has written the response on one line, so text is all that stands between tags.
    let mut name_start = xml.find("<resData>")?;
    while xml[name_start..].starts_with('<') {
        name_start += xml[name_start..].find('>')? + 1;
    }
    let name_end = name_start + xml[name_start..].find('<')?;
    let ending = if subject.object == Some(Object::Contact) { "" } else { ".example" };
    let is_asked = |name: &str| subject.names.iter().any(|asked| asked.eq_ignore_ascii_case(name));
    let other =
        (1..).map(|number| format!("other-{number}{ending}")).find(|name| !is_asked(name))?;
    Some(format!("{}{other}{}", &xml[..name_start], &xml[name_end..]))
}
