//! A command that awaits its response.

use crate::epp::TrId;
use crate::{Error, Reply, ReplyData, Schema, Validator};
use std::fmt;

pub(super) type Take<D> =
    dyn Fn(&mut Reply<()>, &Validator) -> Result<Option<D>, Error> + Send + Sync;

/// A command that has been sent, and whose response has the data `D`.
#[must_use = "give it to `Client::outcome` or `Client::receive` with the response"]
pub struct Pending<D> {
    pub(super) cl_trid: TrId,
    pub(super) schemas: &'static [&'static Schema],
    pub(super) take: Box<Take<D>>,
}

impl<D: ReplyData + 'static> Pending<D> {
    pub(super) fn new(cl_trid: TrId, schemas: &'static [&'static Schema]) -> Self {
        Self { cl_trid, schemas, take: Box::new(D::take) }
    }
}

impl<D: 'static> Pending<D> {
    /// The ID that the command was sent with.
    pub fn cl_trid(&self) -> &TrId {
        &self.cl_trid
    }

    /// Turns the data into another type, so that commands of several types go into one queue.
    pub fn map<T>(self, convert: impl Fn(D) -> T + Send + Sync + 'static) -> Pending<T> {
        let Self { cl_trid, schemas, take } = self;
        Pending {
            cl_trid,
            schemas,
            take: Box::new(move |reply, profile| Ok(take(reply, profile)?.map(&convert))),
        }
    }
}

impl<D> fmt::Debug for Pending<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Pending").field(&self.cl_trid).finish()
    }
}
