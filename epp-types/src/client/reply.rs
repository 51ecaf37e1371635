//! A response as the client that sent the command sees it.

use super::data::Purpose;
use crate::message::element;
use crate::message::unreadable;
use crate::profile::Reading;
use crate::{Deviation, Error, ReplyError, Response, ResultCode, Xml};
use epp_runtime::bind::Slot;
use epp_runtime::values::leniently;
use serde::{Deserialize, Deserializer, Serialize};

/// A successful response, with the data that its command calls for.
///
/// From a [`Client`](crate::Client), the data is an `Option`: a success whose data is missing,
/// unreadable or about another object is a success all the same.
///
/// ```
/// use epp_types::{Command, domain, rgp};
///
/// # let answer = std::fs::read_to_string("examples/messages/domain-info-response.xml")?;
/// let info = Command::new(domain::Info::new("bakery.example".parse()?));
/// let reply = info.read_response(answer)?;
/// assert_eq!(reply.data.cl_id, "shop");
/// match reply.extension::<rgp::InfData>() {
///     Ok(Some(grace)) => println!("in its {}", grace.statuses[0].value),
///     Ok(None) => println!("the registry names no grace period"),
///     Err(error) => println!("the grace period is unknown: {error}"),
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Reply<D> {
    /// The data.
    pub data: D,
    /// The rest of the response: its result, queue, extensions and transaction IDs.
    ///
    /// If it has a price or a receipt, it keeps a copy of the data, which says what those are for.
    /// A raw element `<unreadable>` stands for any data or extension that could not be read.
    pub response: Response,
    /// How the response departs from its schemas, and what had no place in the types. A
    /// [`Client`](crate::Client) always fills this. Without a session, it takes a profile that
    /// tolerates faults.
    pub deviations: Vec<Deviation>,
    #[serde(rename = "lenient")]
    pub(super) is_lenient: bool,
    /// What its command was for. It is known only while the data is being taken.
    #[serde(skip)]
    pub(super) purpose: Purpose,
}

/// Takes values past their facets, since a reply is what a registry sent.
impl<'de, D: Deserialize<'de>> Deserialize<'de> for Reply<D> {
    fn deserialize<F: Deserializer<'de>>(deserializer: F) -> Result<Self, F::Error> {
        #[derive(Deserialize)]
        #[serde(rename = "Reply", deny_unknown_fields)]
        struct Form<D> {
            data: D,
            response: Response,
            deviations: Vec<Deviation>,
            lenient: bool,
        }
        let Form { data, response, deviations, lenient } =
            leniently(|| Form::deserialize(deserializer))?;
        Ok(Self { data, response, deviations, is_lenient: lenient, purpose: Purpose::Other })
    }
}

impl<D> Reply<D> {
    /// Whether the action awaits review (1001). A [`Notice`](crate::Notice) will give the decision.
    ///
    /// [`Client::outcome`](crate::Client::outcome) makes that a case that cannot be overlooked. It
    /// also knows a transfer that waits although the code is 1000, which this does not.
    pub fn is_pending(&self) -> bool {
        self.response.results.iter().any(|result| result.code == ResultCode::ActionPending)
    }

    /// The first extension of this type; `None` only if the server has sent none. The server may
    /// have moved it into an `extValue` (RFC 9038).
    ///
    /// # Errors
    ///
    /// The extension breaks its schema, or a part of the response that may hold it could not be
    /// read. A lenient reply's extension is read leniently. That fails if it would lose a part for
    /// which the reply has no deviation: give the profile that extension's schemas.
    pub fn extension<T: Xml>(&self) -> Result<Option<T>, Error> {
        match self.each_extension().next() {
            Some(extension) => extension.map(Some),
            None => self.response.check_not_lost(T::element().name).map(|()| None),
        }
    }

    /// As [`extension`](Self::extension), for one that comes several times.
    ///
    /// # Errors
    ///
    /// Any one of them could not be read.
    pub fn extensions<T: Xml>(&self) -> Result<Vec<T>, Error> {
        self.response.check_not_lost(T::element().name)?;
        self.each_extension().collect()
    }

    fn each_extension<T: Xml>(&self) -> impl Iterator<Item = Result<T, Error>> {
        let in_place = self.response.extensions.iter().map(|element| self.convert(element));
        let moved = self.response.unhandled().map(|element| self.convert(element));
        in_place.chain(moved).flatten()
    }

    /// One of this reply's elements as a `T`, or `None` if it is another element.
    #[doc(hidden)]
    pub fn typed<T: Xml>(&self, element: &impl Slot) -> Result<Option<T>, Error> {
        unreadable::check(std::slice::from_ref(element), T::element().name)?;
        self.convert(element).transpose()
    }

    pub(super) fn reading(&self) -> Reading {
        if self.is_lenient { Reading::Lenient } else { Reading::Strict }
    }

    fn convert<T: Xml>(&self, element: &impl Slot) -> Option<Result<T, Error>> {
        element::is::<T>(element).then(|| {
            element::unless_lost(element::convert(element, self.reading())?, &self.deviations)
        })
    }
}

impl<D> Reply<Option<D>> {
    /// The data, for a caller that cannot go on without it.
    ///
    /// An action that is only [pending](Self::is_pending) has its data too. For a command that
    /// changes an object, use [`Client::outcome`](crate::Client::outcome).
    ///
    /// # Errors
    ///
    /// [`ReplyError::MissingData`] if there is none. The command was carried out all the same.
    pub fn into_data(self) -> Result<D, ReplyError> {
        self.require_data().map(|reply| reply.data)
    }

    /// As [`into_data`](Self::into_data), but the data stays beside the rest of the response. That
    /// is the reply as [`read_response`](crate::Command::read_response) gives it, and as
    /// `PollMessage::of` in `epp-extensions` takes it.
    ///
    /// # Errors
    ///
    /// [`ReplyError::MissingData`] if there is no data. The command was carried out all the same.
    pub fn require_data(self) -> Result<Reply<D>, ReplyError> {
        let Self { data, response, deviations, is_lenient, purpose } = self;
        match data {
            Some(data) => Ok(Reply { data, response, deviations, is_lenient, purpose }),
            None => Err(ReplyError::MissingData(Box::new(response))),
        }
    }
}

impl Reply<()> {
    pub(super) fn new(response: Response, deviations: Vec<Deviation>, reading: Reading) -> Self {
        let is_lenient = reading == Reading::Lenient;
        Self { data: (), response, deviations, is_lenient, purpose: Purpose::Other }
    }

    /// The reply of which only the code and the IDs could be read.
    pub(super) fn of_outline(mut outline: Response, deviations: Vec<Deviation>) -> Self {
        outline.mark_all_lost();
        Self::new(outline, deviations, Reading::Lenient)
    }

    pub(super) fn with<D>(self, data: D) -> Reply<D> {
        let Self { response, deviations, is_lenient, .. } = self;
        Reply { data, response, deviations, is_lenient, purpose: Purpose::Other }
    }
}
